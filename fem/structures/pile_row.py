"""A row of piles as an Euler-Bernoulli beam with unknowns of its own, joined to the soil by springs that can yield.

With x the pile's sideways displacement, and primes for derivatives by depth:

    (EI x'')'' = p      p = k (x_soil - x), up to the lateral limit either way        M = EI x''        V = M'

A beam tied to the soil would be a wall. Here soil can flow past once it presses on the pile with its limit.

The springs stand for the soil's movement round one pile, which a plane mesh cannot show. With d the diameter, S the
spacing, and G and nu the soil's:

    lateral     8 pi G (1 - nu) / ((3 - 4 nu) ln(S / d))      Kelvin's line load, from radius d / 2 out to S / 2
    shaft       2 pi G / ln(S / d)                            concentric cylinders in shear, between the same radii
    tip         2 G d / (1 - nu)                              a rigid disc on a half-space

They stiffen into a tie as the gap closes. The row is smeared over its spacing: every spring's stiffness and limit is
per unit width of slope. There are none where no ground is in place. Ground that is on one side only can push on the
pile, and cannot pull it. docs/pile-elements.md gives the limits.
"""

from collections.abc import Hashable

import numpy as np

from slipcheck.fem.elements.continuum import Continuum
from slipcheck.fem.plasticity.reduced_strength import Reduction
from slipcheck.fem.structures.pile_line import pile_line
from slipcheck.fem.structures.springs import Springs, segment_ends, tributary_lengths, unlimited
from slipcheck.model.arrays import Floats, Ints
from slipcheck.model.errors import NoAnswer
from slipcheck.model.physics.pile_pressure import (
    bearing_factors,
    bending_stiffness_at,
    ground_along,
    lateral_limit,
    pile_stiffness,
    shaft_strength,
)
from slipcheck.model.schema.piles import Pile
from slipcheck.model.section import SIGN

LEAST_LOG_SPACING = 0.02
"""Of ln(S / d), which keeps the springs of a wall finite."""
HEAD_FIXITY = 1e5
"""The stiffness against rotation of a head that may not turn, over EI / L. It is a spring so that it can hinge."""
STIFFNESS_SAMPLES = 16
"""Points in each element at which EI is read."""


class PileRow:
    """Each node has three unknowns: x, y, and the slope x'.

    The springs come in this order, with n the number of beam elements: 2 n lateral and 2 n on the shaft, one at either
    end of an element so that a boundary between strata is sharp; the tip; n each for the beam's moment, shear and axial
    force; and one against the head's rotation, if that is prevented.
    """

    def __init__(self, continuum: Continuum, pile: Pile, first_unknown: int) -> None:
        self.pile = pile
        self.section = continuum.section
        self.head = np.array([pile.x, self.section.head_of(pile)])
        self.bending_stiffness, self.axial_stiffness = pile_stiffness(self.section, pile)
        self.depth, self.soil_nodes, soil_beside = pile_line(continuum, pile)
        self.lengths = np.diff(self.depth)
        self._element_stiffness = self._bending_stiffness_of_elements()
        self.head_fixity = HEAD_FIXITY * self._element_stiffness[0] / pile.length
        self.own_unknowns = first_unknown + np.arange(3 * len(self.depth))
        self.sideways, self.vertical, self.slope = self.own_unknowns.reshape(-1, 3).T
        self.fixed = [self.sideways[0]] if pile.head in ("pinned", "fixed") else []
        self._head_springs = 1 if pile.head in ("no_rotation", "fixed") else 0

        self._spring_node = segment_ends(len(self.lengths))
        self._spring_length = tributary_lengths(self.lengths)
        self._tip_spring = 2 * len(self._spring_node)
        self._soil_on_left, self._soil_on_right = np.repeat(soil_beside, 2, axis=1)
        self._in_soil = self._soil_on_left | self._soil_on_right
        self._ground = ground_along(self.section, pile, self._depths_inside_elements())
        self._shaft = shaft_strength(self._ground)

    @property
    def key(self) -> Hashable:
        return "pile", self.pile.x

    def load_share(self, nodal: Floats) -> Floats:
        """The slope's unknown takes a moment, so it has the pile's length as a lever arm."""
        return np.outer(nodal[self.soil_nodes], [1, 1, self.pile.length]).ravel()

    def springs(self) -> Springs:
        of_one_pile = Springs.joined([*self._soil_springs(), *self._beam_springs()])
        return of_one_pile._replace(stiffness=of_one_pile.stiffness / self.pile.spacing)

    def limits(self, reduction: Reduction) -> Floats:
        """(2, springs) least and greatest force. The soil's limits are reduced; the pile's capacities are not."""
        pile = self.pile
        elements = len(self.lengths)
        if not reduction.factor:
            return unlimited(self._tip_spring + 1 + 3 * elements + self._head_springs)
        lateral, shaft, bearing = self._soil_limits(reduction)
        moment = pile.moment_capacity or np.inf
        shear = pile.shear_capacity or np.inf
        beam = np.repeat([moment, shear, np.inf, moment], [elements, elements, elements, self._head_springs])
        greatest = np.r_[lateral * self._spring_length, shaft * self._spring_length, bearing[-1], beam]
        least = -greatest
        least[self._tip_spring] = 0  # the tip cannot pull
        leftward, rightward = np.minimum(lateral, self._most_pull()) * self._spring_length
        least[: 2 * elements] = -leftward
        greatest[: 2 * elements] = rightward
        return np.array([least / pile.spacing, greatest / pile.spacing])

    def head_loads(self) -> tuple[Ints, Floats]:
        """The head's unknowns, and the loads on them per unit width. A head that tips to the right has x' < 0."""
        pile = self.pile
        loads = SIGN[self.section.face_of(pile)] * np.array([pile.head_shear, -pile.head_moment]) / pile.spacing
        return np.array([self.sideways[0], self.slope[0]]), loads

    def require_strength_above_ground(self) -> None:
        """For a free head with no cap or anchor, where statics alone gives the forces. Raises NoAnswer if it breaks."""
        pile = self.pile
        projection = max(self.head[1] - self.section.ground_at(pile.x), 0)
        moment = max(abs(pile.head_moment), abs(pile.head_moment + pile.head_shear * projection))
        for key, force, capacity in (
            ("moment_capacity", moment, pile.moment_capacity),
            ("shear_capacity", abs(pile.head_shear), pile.shear_capacity),
        ):
            if capacity and force > capacity:
                reason = f"the pile at x = {pile.x:g} breaks under its head loads, whatever the soil's strength"
                raise NoAnswer(f"{reason}; it needs a {key} of over {force:.4g}", "no_solution")

    def movement_along(self, direction: Floats, depth: float) -> tuple[Ints, Floats]:
        """Unknowns, and the weights by which they add up to the pile's movement in a direction at some depth.

        Between two nodes it is interpolated, which shares a force there between them by the lever rule.
        """
        upper = int(np.clip(np.searchsorted(self.depth, depth) - 1, 0, len(self.lengths) - 1))
        share = np.clip((depth - self.depth[upper]) / self.lengths[upper], 0, 1)
        nodes = [upper, upper + 1]
        return np.r_[self.sideways[nodes], self.vertical[nodes]], np.outer(direction, [1 - share, share]).ravel()

    def profile(self, displacement: Floats, force: Floats) -> dict[str, Floats]:
        """x, M, V, p, the sum of p from the head, and the axial compression, of one pile, from its springs' forces.

        Each pair of elements lists its three nodes, so that values can jump between strata and at an anchor.
        """
        h = self.lengths
        elements = len(h)
        force = force * self.pile.spacing
        lateral, shaft = force[: 4 * elements].reshape(2, elements, 2)
        mean_moment, shear, tension = force[self._tip_spring + 1 :][: 3 * elements].reshape(3, elements, 1)
        top_and_bottom = np.array([-1, 1])
        above_middle = lateral.cumsum()[::2, None]
        at_ends = {
            "depth": self.depth[self._spring_node],
            "displacement": displacement[self.sideways[self._spring_node]],
            "moment": mean_moment + top_and_bottom * shear * h[:, None] / 2,
            "shear": shear + top_and_bottom * lateral,
            "axial_force": -(tension + top_and_bottom * shaft),
            "soil_pressure": lateral.ravel() / self._spring_length,
            "soil_force": above_middle + top_and_bottom * lateral,
        }
        return {key: _at_three_nodes(values) for key, values in at_ends.items()}

    def _bending_stiffness_of_elements(self) -> Floats:
        """It is 1 / EI that adds up along a beam, so a step in EI needs no node."""
        shares = (np.arange(STIFFNESS_SAMPLES) + 0.5) / STIFFNESS_SAMPLES
        depth = self.depth[:-1, None] + np.outer(self.lengths, shares)
        return np.asarray(1 / (1 / bending_stiffness_at(self.section, self.pile, depth)).mean(axis=1))

    def _depths_inside_elements(self) -> Floats:
        """Where each spring takes its soil from: just inside its own element, as its node may be on a boundary."""
        least_offset = min(1.01 * self.section.tolerance, self.lengths.min() / 2)
        offset = np.maximum(1e-3 * np.repeat(self.lengths, 2), least_offset)
        down_then_up = np.resize([1, -1], len(offset))
        top_of_ground = self.head[1] - self.section.ground_at(self.pile.x)
        return np.asarray(np.maximum(self.depth[self._spring_node], top_of_ground) + down_then_up * offset)

    def _soil_springs(self) -> list[Springs]:
        pile = self.pile
        nu = self._ground.soils["poisson"]
        G = self._ground.soils["modulus"] / (2 * (1 + nu))
        log_spacing = max(np.log(pile.spacing / pile.diameter), LEAST_LOG_SPACING)
        lateral = pile.lateral_stiffness or 8 * np.pi * G * (1 - nu) / ((3 - 4 * nu) * log_spacing)
        shaft = 2 * np.pi * G / log_spacing
        tip = 2 * G[-1:] * pile.diameter / (1 - nu[-1])

        soil_x = 2 * self.soil_nodes[self._spring_node]
        soil_y = soil_x + 1
        x = self.sideways[self._spring_node]
        y = self.vertical[self._spring_node]
        return [
            Springs.between([soil_x, x], [1, -1], lateral * self._spring_length).only(self._in_soil),
            Springs.between([soil_y, y], [1, -1], shaft * self._spring_length).only(self._in_soil),
            Springs.between([soil_y[-1:], y[-1:]], [1, -1], tip).only(self._in_soil[-1:]),
        ]

    def _beam_springs(self) -> list[Springs]:
        """The first two make up a cubic beam element exactly. Their forces are its mean moment and its shear."""
        h = self.lengths
        L = self.pile.length
        EI = self._element_stiffness
        x, y = self.sideways, self.vertical
        slope = self.slope
        head = slope[: self._head_springs]
        return [
            Springs.between([slope[:-1], slope[1:]], [-1, 1], EI / h, lever=L),
            Springs.between([x[:-1], x[1:], slope[:-1], slope[1:]], [1, -1, h / 2, h / 2], 12 * EI / h**3),
            Springs.between([y[:-1], y[1:]], [1, -1], self.axial_stiffness / h),
            Springs.between([head], [1], np.full(len(head), self.head_fixity), lever=L),
        ]

    def _soil_limits(self, reduction: Reduction) -> Floats:
        """(3, springs) lateral and shaft limits per unit length of pile, and the bearing capacity of a tip there."""
        pile = self.pile
        ground = self._ground
        stress = ground.vertical_stress
        c, tan_phi = reduction.shear_strength(ground.strength)
        lateral = lateral_limit(pile, ground, c, tan_phi, reduction.factor)
        on_shaft, at_rest = self._shaft
        adhesion, tan_friction = reduction.shear_strength(on_shaft)
        shaft = np.pi * pile.diameter * (adhesion + at_rest * tan_friction)
        bearing = np.pi * pile.diameter**2 / 4 * _bearing_pressure(c, tan_phi, stress)
        along_axis = np.where(ground.soils["rigid"] | pile.is_wall, np.inf, [shaft, bearing])
        # A spring that is joined to nothing needs no limit.
        return np.where(self._in_soil, np.vstack([lateral, along_axis]), np.inf)

    def _most_pull(self) -> Floats:
        """(leftward and rightward, springs) per unit length of pile: no limit, except where one side is open.

        Ponded water on that side is a load on the soil's face, though it is the wall that it presses on. So the springs
        of a wall may pull by that pressure, and no more.
        """
        y = self._ground.y
        pulls = []
        for side, is_open in ((1, ~self._soil_on_right), (-1, ~self._soil_on_left)):
            x = np.full_like(y, self.pile.x + side * 1e-3 * self.section.tolerance)
            water = self.section.water_pressure(x, y) * self.pile.spacing * self.pile.is_wall
            pulls.append(np.where(is_open & self._in_soil, water, np.inf))
        return np.array(pulls)


def _at_three_nodes(at_ends: Floats) -> Floats:
    """From values at both ends of every element, those at the top, the middle and the bottom of every pair."""
    top, above_middle, below_middle, bottom = at_ends.reshape(-1, 4).T
    return np.column_stack([top, (above_middle + below_middle) / 2, bottom]).ravel()


def _bearing_pressure(c: Floats, tan_phi: Floats, vertical_stress: Floats) -> Floats:
    """c Nc + sv' Nq, with no credit for shape or depth."""
    Nc, Nq = bearing_factors(tan_phi)
    return np.asarray(c * Nc + vertical_stress * Nq)
