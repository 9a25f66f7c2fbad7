"""One pile as a beam on springs, loaded by the movement of the soil (Poulos's uncoupled analysis) and at its head.

    (EI y'')'' = p(soil movement - y)        M = EI y'', up to the moment capacity        V = M'

y is the pile's deflection, positive downslope, and primes are derivatives in depth. The beam is in central differences:
short straight pieces with a spring in bending at each joint, so that any joint can hinge, and a soil spring at the
middle of each piece. There are joints at the slip surface and the boundaries of strata, so that no jump is smeared.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from slipcheck.lem.piles.earth_pressure import wall_springs
from slipcheck.lem.piles.equilibrium import Constraint, Law, Solution, Springs, either, elastic_plastic
from slipcheck.lem.piles.p_y import row_springs
from slipcheck.lem.piles.sides import Sides, before_digging, boundaries, sides_of
from slipcheck.model.arrays import Floats
from slipcheck.model.errors import NoAnswer
from slipcheck.model.geometry.reinforcement import STRAIN_AT_RUPTURE
from slipcheck.model.physics.pile_pressure import (
    bearing_factors,
    bending_stiffness_at,
    ground_along,
    pile_stiffness,
    shaft_strength,
    strata_along,
)
from slipcheck.model.physics.row_force import pull_at_head
from slipcheck.model.schema.piles import Pile
from slipcheck.model.schema.reinforcement import Reinforcement
from slipcheck.model.section import SIGN, Section

PIECES = (160, 1000)
"""The fewest and the most."""
PIECES_IN_ELASTIC_LENGTH = 15
"""That length is (EI / k)^(1/4). So many keep the error of the differences near 0.1%."""
PIECES_OF_WALL = 300


class Variation(NamedTuple):
    """Of the soil's elastic properties, to show how much a displacement depends on them."""

    stiffness: float = 1
    """A factor on that of every soil spring. Their limits stay."""
    poissons_ratio: float = 0
    """Added to it."""


AS_GIVEN = Variation()


class Deflection(NamedTuple):
    """Of one pile."""

    profile: dict[str, Floats]
    head_reaction: float | None
    anchor_forces: dict[str, float]


class SpringBeam:
    """One pile in soil whose strength is divided by `factor`. `breaks` are depths that must be joints.

    Its unknowns start at `first`: the slope y' of the head, then y at each joint. Under a cap, which pushes and pulls
    on its piles, the upward movement of each joint follows. Any other pile is taken not to move along its axis.
    """

    def __init__(
        self, section: Section, pile: Pile, factor: float, breaks: Sequence[float], first: int = 0, capped: bool = False
    ) -> None:
        self.section = section
        self.pile = pile
        self.factor = factor
        self.capped = capped
        self.sign = SIGN[section.face_of(pile)]
        self.anchors = section.anchors[row_number(section, pile)]
        self.sides = sides_of(section, pile)
        self.depth = _joints(pile.length, [*breaks, *self._own_breaks()], _pieces(section, pile))
        self.points: Floats = (self.depth[:-1] + self.depth[1:]) / 2
        """The depths of the soil's springs."""
        self._h = np.diff(self.depth)
        self._anchored = [int(np.abs(self.depth - anchor.depth).argmin()) for anchor in self.anchors]

        self.head_slope = first
        self.sideways = first + 1 + np.arange(len(self.depth))
        self.upward = self.sideways + len(self.depth) if capped else self.sideways[:0]
        self.end = first + 1 + len(self.sideways) + len(self.upward)
        self._soil = self._soil_law(self.sides, factor)

    @property
    def under_earth_pressure(self) -> bool:
        """Whether the ground or the water loads it with no movement at all, as at a step."""
        return bool(self._soil.force(np.zeros_like(self.points)).any())

    def springs(self, variation: Variation, locking_off: bool = False) -> dict[object, Springs]:
        """While the anchors are locked off, they pull with their prestress, in whole ground at full strength."""
        soil = self._soil_law(before_digging(self.section, self.sides), 1) if locking_off else self._soil
        factor = 1 if locking_off else self.factor
        softened = soil._replace(force=lambda y: soil.force(variation.stiffness * y))
        pieces = np.column_stack([self.sideways[:-1], self.sideways[1:]])
        groups = {
            "soil": Springs(pieces, np.array([-0.5, -0.5]), softened, self._h / self.pile.spacing),
            "bending": self._bending(),
        }
        if self.anchors:
            groups["anchors"] = self._anchor_springs(locking_off)
        if self.capped:
            groups |= self._along_axis(variation, factor)
        return {(self, name): group for name, group in groups.items()}

    def supports(self) -> list[Constraint]:
        held = {
            "free": [],
            "no_rotation": [self.head_slope],
            "pinned": [self.sideways[0]],
            "fixed": [self.sideways[0], self.head_slope],
        }
        return [(np.array([unknown]), np.ones(1)) for unknown in held[self.pile.head]]

    def add_head_loads(self, load: Floats) -> None:
        """A moment that tips the head downslope makes y' negative, as depth runs down."""
        load[self.sideways[0]] += self.pile.head_shear / self.pile.spacing
        load[self.head_slope] -= self.pile.head_moment / self.pile.spacing

    def deflection(self, solution: Solution) -> Deflection:
        """By statics from the free tip upward, so that whatever holds the head is included."""
        pile = self.pile
        pressure = solution.force[self, "soil"]
        tension = solution.force.get((self, "anchors"), np.zeros(0))
        pull = np.zeros_like(self.depth)
        for (element, _), joint, force in zip(self.anchors, self._anchored, tension, strict=True):
            pull[joint] += force * self.sign * _direction(element)[0] * pile.spacing / (element.spacing or 1)

        soil_force = np.r_[0, np.cumsum(pressure * self._h)]
        from_above = soil_force + np.cumsum(pull)
        shear = from_above - from_above[-1]  # just below each joint
        mean_shear = shear[:-1] + pressure * self._h / 2
        moment = -np.r_[np.cumsum((mean_shear * self._h)[::-1])[::-1], 0]
        capacity = pile.moment_capacity or np.inf
        profile = {
            "depth": self.depth,
            "displacement": solution.displacement[self.sideways],
            "moment": np.clip(moment, -capacity, capacity),
            "shear": shear,
            "soil_pressure": np.interp(self.depth, self.points, pressure),
            "soil_force": soil_force,
        }
        if self.capped:
            profile["axial_force"] = -np.interp(self.depth, self.points, solution.force[self, "axial"])
        # The shear jumps at an anchor, so that joint is listed twice.
        twice = np.flatnonzero(pull[1:]) + 1
        above = profile | {"shear": shear - pull}
        profile = {key: np.insert(values, twice, above[key][twice]) for key, values in profile.items()}

        held = self.capped or pile.head in ("pinned", "fixed")
        return Deflection(
            profile,
            head_reaction=float(pile.head_shear + pull[0] - shear[0]) if held else None,
            anchor_forces={str(one.element.name): float(T) for one, T in zip(self.anchors, tension, strict=True)},
        )

    def _own_breaks(self) -> list[float]:
        tables = [table for table in (self.pile.lateral_limit, self.pile.bending_stiffness) if isinstance(table, tuple)]
        return [
            *(anchor.depth for anchor in self.anchors),
            *boundaries(self.section, self.pile, self.sides),
            *(depth for table in tables for depth, _ in table),
        ]

    def _soil_law(self, sides: Sides, factor: float) -> Law:
        if self.pile.is_wall:
            return wall_springs(self.section, self.pile, sides, self.depth, factor)
        row = row_springs(self.section, self.pile, sides, self.points, factor)
        exposed = self.section.head_of(self.pile) - self.points > self.section.ground_at(sides.in_front.x)
        if not (sides.differ and exposed.any()):
            return row
        # Over the height of a step, lagging or arching brings it the earth pressure on its whole spacing.
        as_wall = self.pile.model_copy(update={"lateral_limit": "ito_matsui"})
        return either(exposed, wall_springs(self.section, as_wall, sides, self.depth, factor), row)

    def _bending(self) -> Springs:
        """At each joint but the tip. The stretch is the change of slope there, and the force is M."""
        y = self.sideways
        h = self._h
        unknowns = np.column_stack([np.r_[self.head_slope, y[:-2]], y[:-1], y[1:]])
        coefficients = np.column_stack([np.r_[-1, 1 / h[:-1]], -1 / h - np.r_[0, 1 / h[:-1]], 1 / h])
        half = h / 2 / bending_stiffness_at(self.section, self.pile, self.points)
        capacity = self.pile.moment_capacity or np.inf
        law = elastic_plastic(1 / (half + np.r_[0, half[:-1]]), -capacity, capacity)
        return Springs(unknowns, coefficients, law, 1 / self.pile.spacing)

    def _anchor_springs(self, locking_off: bool) -> Springs:
        """The force is the tension in one anchor, whose bonded end does not move."""
        elements = [anchor.element for anchor in self.anchors]
        stiffness, capacity = np.array([_anchor_spring(element, self.factor) for element in elements]).T
        prestress = np.array([element.prestress for element in elements])
        least, greatest = (prestress, prestress) if locking_off else (0, capacity)
        unknowns = [self.sideways, self.upward] if self.capped else [self.sideways]
        towards_bond = np.array([_direction(element) for element in elements]) * [self.sign, 1]
        return Springs(
            np.column_stack(unknowns)[self._anchored],
            -towards_bond[:, : len(unknowns)],
            elastic_plastic(stiffness, least, greatest, prestress),
            1 / np.array([element.spacing or 1 for element in elements]),
        )

    def _along_axis(self, variation: Variation, factor: float) -> dict[str, Springs]:
        """The pile as a bar, on springs along its shaft and at its tip. The soil does not move up or down.

        Round the shaft the soil shears in concentric cylinders, out to half the spacing or to Randolph and Wroth's
        2.5 L (1 - nu). Beyond that the row acts as a wall, which is taken to shear soil as wide as half its length.
        """
        pile = self.pile
        d = pile.diameter
        ground = ground_along(self.section, pile, self.points)
        nu = np.clip(ground.soils["poisson"] + variation.poissons_ratio, 0, 0.5)
        G = variation.stiffness * ground.soils["modulus"] / (2 * (1 + nu))
        cylinders = np.log(np.clip(5 * pile.length * (1 - nu), d, pile.spacing) / d) / (2 * np.pi)
        shaft = G / (cylinders + pile.length / (4 * pile.spacing)) * (ground.below_ground > 0)
        tip = 2 * G[-1:] * d / (1 - nu[-1])

        cohesion, tan_friction = ground.strength.line
        stress = ground.vertical_stress
        on_shaft, at_rest = shaft_strength(ground)
        perimeter = 2 * pile.spacing if pile.is_wall else np.pi * d
        Nc, Nq = bearing_factors(tan_friction / factor)
        limits = [
            perimeter * on_shaft.shear_strength(at_rest) / factor,
            np.pi * d**2 / 4 * (cohesion / factor * Nc + stress * Nq),
        ]
        friction, bearing = np.where(ground.soils["rigid"], np.inf, limits)
        friction = np.where(ground.below_ground > 0, friction, 0)

        pieces = np.column_stack([self.upward[:-1], self.upward[1:]])
        _, EA = pile_stiffness(self.section, pile)
        row = 1 / pile.spacing
        return {
            "axial": Springs(pieces, np.array([1.0, -1.0]), elastic_plastic(EA / self._h, -np.inf, np.inf), row),
            "shaft": Springs(pieces, np.array([0.5, 0.5]), elastic_plastic(shaft, -friction, friction), row * self._h),
            "tip": Springs(self.upward[-1:, None], np.array([-1.0]), elastic_plastic(tip, 0, bearing[-1]), row),
        }


def row_number(section: Section, pile: Pile) -> int:
    """Which of the section's rows this is, or is a variant of. No two stand at one x."""
    return [row.x for row in section.model.piles].index(pile.x)


def _direction(element: Reinforcement) -> Floats:
    return np.asarray(np.subtract(element.end, element.start) / math.dist(element.start, element.end))


def _anchor_spring(element: Reinforcement, factor: float) -> tuple[float, float]:
    """EA over the free length, and the least of what the tendon, the bond and the head can take.

    With no free length, the whole length stretches. A passive element's capacity is divided by the factor.
    """
    length = math.dist(element.start, element.end)
    EA = element.axial_stiffness or element.tensile_strength / STRAIN_AT_RUPTURE
    capacity = pull_at_head(element) * (element.spacing or 1)
    if element.prestress > capacity * (1 + 1e-9):
        why = f"anchor '{element.name}' holds only {capacity:.4g}, and cannot be locked off at {element.prestress:.4g}"
        raise NoAnswer(why, "collapsed")
    return EA / (element.free_length or length), capacity / (factor if element.action == "passive" else 1)


def _pieces(section: Section, pile: Pile) -> int:
    if pile.is_wall:
        return PIECES_OF_WALL
    k = pile.subgrade_stiffness or max(section.soils["modulus"][soil] for soil, _, _ in strata_along(section, pile))
    elastic_length = (pile_stiffness(section, pile)[0] / k) ** 0.25
    return int(np.clip(PIECES_IN_ELASTIC_LENGTH * pile.length / elastic_length, *PIECES))


def _joints(length: float, breaks: Sequence[float], pieces: int) -> Floats:
    """Earlier breaks win where two are too close for a piece between them."""
    kept = [0.0, length]
    for depth in breaks:
        if 0 < depth < length and min(abs(depth - other) for other in kept) > length / 2000:
            kept.append(depth)
    spans = [np.linspace(a, b, 1 + math.ceil(pieces * (b - a) / length - 1e-6))[1:] for a, b in pairwise(sorted(kept))]
    return np.concatenate([[0], *spans])
