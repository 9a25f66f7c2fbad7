"""The soil's springs on a continuous wall. No soil flows through a wall, so each side lies between two limits.

With y the soil's movement past the wall, and u the water's pressure, on a unit area:

    p = [u + clip(at rest + k y, active, passive)] behind  -  [u + clip(at rest - k y, active, passive)] in front

The wall is smooth. The limits are Coulomb's, from trial wedges under the real ground and its loads, with the strength
of the soil at each depth. Under level ground they are Rankine's: K sv' -+ 2 c sqrt(K).
"""

from typing import NamedTuple

import numpy as np
from scipy.integrate import cumulative_trapezoid

from slipcheck.lem.piles.equilibrium import Law, elastic_plastic
from slipcheck.lem.piles.sides import Side, Sides, ground_beside
from slipcheck.model.arrays import Floats
from slipcheck.model.errors import NoAnswer
from slipcheck.model.geometry.spread_loads import SpreadLoad
from slipcheck.model.physics.pile_pressure import PileGround, bending_stiffness_at, lateral_limit, shaft_strength
from slipcheck.model.schema.piles import Pile
from slipcheck.model.section import SIGN, Section

ACTIVE = 1
PASSIVE = -1
WIDTHS = np.geomspace(1 / 30, 30, 161)
"""Of the trial wedges, over that of Rankine's."""


class _Pressures(NamedTuple):
    """Of one side, on a unit area. The soil's are effective, unless it is undrained."""

    water: Floats
    at_rest: Floats
    active: Floats
    passive: Floats
    stiffness: Floats


def wall_springs(section: Section, pile: Pile, sides: Sides, nodes: Floats, factor: float) -> Law:
    """One between each two `nodes`, as a force on a unit length of a piece of wall as wide as `spacing`."""
    behind, front = (_pressures(section, pile, side, nodes, factor) for side in sides)
    stiffness = pile.spacing * (behind.stiffness + front.stiffness)
    if pile.lateral_limit == "none" or not isinstance(pile.lateral_limit, str):
        if sides.differ:
            why = "a wall at a step is loaded by earth pressure, which its lateral_limit would replace; remove that key"
            raise NoAnswer(why, "unsupported")
        ground = ground_beside(section, pile, pile.x, (nodes[:-1] + nodes[1:]) / 2)
        limit = lateral_limit(pile, ground, *ground.strength.line, factor)
        return elastic_plastic(stiffness, -limit, limit)
    if not sides.differ:
        h = np.diff(nodes)
        behind, front = _leaning_on(behind, front, h), _leaning_on(front, behind, h)
        # The ground stood before the wall went in, so both sides start from one pressure, if their limits allow it.
        shared = np.clip(
            behind.at_rest, np.maximum(behind.active, front.active), np.minimum(behind.passive, front.passive)
        )
        behind = behind._replace(at_rest=shared)
        front = front._replace(at_rest=shared)
    water = behind.water - front.water
    pushing, holding = (
        elastic_plastic(side.stiffness, side.active, side.passive, np.clip(side.at_rest, side.active, side.passive))
        for side in (behind, front)
    )
    return Law(
        force=lambda y: pile.spacing * (water + pushing.force(y) - holding.force(-y)),
        stiffness=stiffness,
        least=pile.spacing * (water + behind.active - front.passive),
        greatest=pile.spacing * (water + behind.passive - front.active),
    )


def subgrade_modulus(modulus: Floats, bending_stiffness: Floats) -> Floats:
    """k of one side, per unit area, from EI per unit width: 2.1 E^(4/3) / EI^(1/3).

    This is Schmitt's (1995), as commonly quoted. A stiffer wall strains a greater depth of soil, which so gives more.
    """
    return np.asarray(2.1 * modulus ** (4 / 3) / bending_stiffness ** (1 / 3))


def _leaning_on(side: _Pressures, other: _Pressures, h: Floats) -> _Pressures:
    """In a slope, one side's active pressure may exceed the other's passive at some depths.

    That loads the wall only as far as the thrusts do so too, summed from the top. Until then the ground stands by
    itself, and the excess is moved up to where there is passive pressure to spare.
    """
    excess = np.nan_to_num(side.active - other.passive, neginf=0)  # rigid ground has neither
    unbalanced = np.maximum.accumulate(np.r_[0, np.cumsum(excess * h)])
    moved = np.maximum(excess - np.diff(unbalanced) / h, 0)
    above_an_excess = np.cumsum(excess[::-1] > 0)[::-1] > 0
    spare = np.maximum(-excess, 0) * above_an_excess
    if not spare.any():
        return side
    active = side.active - moved + spare * (moved @ h) / (spare @ h)
    return side._replace(active=np.minimum(active, other.passive + np.diff(unbalanced) / h))


def _pressures(section: Section, pile: Pile, side: Side, nodes: Floats, factor: float) -> _Pressures:
    x, outward = side
    depth = (nodes[:-1] + nodes[1:]) / 2
    ground = ground_beside(section, pile, x, depth)
    stress = ground.vertical_stress
    buried = ground.below_ground > 0
    along = np.full_like(depth, x)
    water = np.where(buried, section.overburden(along, ground.y) - stress, section.water_pressure(along, ground.y))

    wedges = _Wedges(section, x, outward, SIGN[section.face_of(pile)], ground, np.diff(nodes))
    lines = np.array(ground.tangents()) / factor
    active = np.max([wedges.pressure(ACTIVE, *line) for line in lines], axis=0)
    passive = np.maximum(np.min([wedges.pressure(PASSIVE, *line) for line in lines], axis=0), 0)
    # What slopes and loads add to the active pressure, they add to that at rest too.
    root_Ka = np.tan(np.pi / 4 - np.arctan(lines[:, 1]) / 2)
    added = active - (root_Ka**2 * stress - 2 * lines[:, 0] * root_Ka).max(axis=0)
    at_rest = shaft_strength(ground)[1] + added
    # Where undrained soil parts from the wall, water fills the gap.
    undrained = np.array([one.in_total_stress for one in section.model.materials.values()])[ground.strength.soil]
    in_gap = np.where(undrained, np.maximum(section.standing_water(along, ground.y, ground.soil) - water, 0), 0)
    active = np.minimum(np.maximum(active, in_gap), passive)

    if pile.subgrade_stiffness:
        stiffness = np.full_like(depth, pile.subgrade_stiffness / pile.spacing / 2)
    else:
        stiffness = subgrade_modulus(ground.soils["modulus"], bending_stiffness_at(section, pile, depth) / pile.spacing)
    rigid = ground.soils["rigid"]
    of_soil = np.where(rigid, np.array([[0], [-np.inf], [np.inf]]), [at_rest, active, passive])
    return _Pressures(water, *np.where(buried, [*of_soil, stiffness], 0))


class _Wedges:
    """Plane wedges from each depth z on the wall, to the ground at a distance b from it.

        P = W tan(a - s phi) + H - s c L cos(phi) / cos(a - s phi)

    a and L are the plane's angle and length, W the weight with the loads, and H the level forces towards the wall.
    s is 1 for the active thrust, the greatest P, and -1 for the passive, the least. The pressure is dP/dz.
    """

    def __init__(self, section: Section, x: float, outward: int, downslope: int, ground: PileGround, h: Floats) -> None:
        self._h = h
        self._z = np.maximum(ground.below_ground, h / 2)
        self._kv = section.model.seismic.kv
        self._kh = -outward * downslope * section.kh_profile.peak
        along = np.full_like(h, x)
        pond = section.water_pressure(along, np.full_like(h, section.ground_at(x)))
        self._mean_weight = ground.vertical_stress / self._z
        self._mean_total_weight = (section.overburden(along, ground.y) - pond) / self._z
        self._top_weight = self._mean_weight[np.argmax(ground.below_ground > 0)]

        # A corner of the ground or the edge of a load is often the critical exit, so each is tried as well.
        model = section.model
        corners = [*section.ground[:, 0], *section.load_ends[:, 0]]
        distances = outward * (np.array([*corners, *(load.x for load in model.line_loads)]) - x)
        self._corners = np.outer(distances[distances > 0], [1 - 1e-9, 1 + 1e-9]).ravel()
        self._b = np.union1d(np.r_[0, np.geomspace(1e-4, 100, 4000) * self._z.max()], self._corners)
        out = np.clip(x + outward * self._b, section.left, section.right)
        columns = section.columns
        self._rise = np.r_[0, columns.at(columns.levels[:, -1], out[1:]) - section.ground_at(x)]
        self._area = cumulative_trapezoid(self._rise, self._b, initial=0)
        normal = columns.at(columns.normal_load, out)
        self._down = cumulative_trapezoid(columns.at(columns.vertical_load, out) + normal, self._b, initial=0)
        self._inward = -cumulative_trapezoid(normal, self._rise, initial=0)
        for spread in section.spread_loads:
            on_wedge = _length_within(spread, x, outward, self._b, section.tolerance)
            self._down -= spread.traction[1] * on_wedge
            self._inward -= outward * spread.traction[0] * on_wedge
        for load in (load for load in model.line_loads if load.width is None):
            distance = outward * (load.x - x)
            force = np.where((distance > 0) & (self._b >= distance), load.force, 0)
            self._down += force * np.cos(np.radians(load.angle))
            self._inward -= outward * force * np.sin(np.radians(load.angle))

    def pressure(self, s: int, cohesion: Floats, tan_friction: Floats) -> Floats:
        """The mean over each element. The same soil serves for its top and its bottom."""
        top, bottom = (self._thrust(s, self._z + half, cohesion, tan_friction) for half in (-self._h / 2, self._h / 2))
        top = np.where(self._z < 0.51 * self._h, 0, top)
        bounded = np.isfinite(top) & np.isfinite(bottom)
        return np.asarray(np.subtract(bottom, top, out=np.full_like(top, np.inf), where=bounded) / self._h)

    def _thrust(self, s: int, depth: Floats, cohesion: Floats, tan_friction: Floats) -> Floats:
        z = np.maximum(depth, 1e-6 * self._h)[:, None]
        phi = np.arctan(tan_friction)[:, None]
        b = z * np.tan(np.pi / 4 - s * phi / 2) * WIDTHS
        b = np.sort(np.column_stack([b, np.tile(self._corners, (len(b), 1))]))
        rise, area, down, inward = (
            np.interp(b, self._b, of) for of in (self._rise, self._area, self._down, self._inward)
        )
        a = np.arctan2(z + rise, b)
        under_level_ground = z * b / 2
        above_level = self._top_weight * (area - rise * b / 2)
        weight, total_weight = (
            np.maximum(mean[:, None] * under_level_ground + above_level, 0)
            for mean in (self._mean_weight, self._mean_total_weight)
        )
        W = weight - self._kv * total_weight + down
        H = self._kh * total_weight + inward
        P = (
            W * np.tan(a - s * phi)
            + H
            - s * cohesion[:, None] * np.hypot(z + rise, b) * np.cos(phi) / np.cos(a - s * phi)
        )
        in_ground = a <= np.minimum.accumulate(a, axis=1)
        can_slide = np.abs(a - s * phi) < np.pi / 2
        return np.asarray(s * np.where(in_ground & can_slide, s * P, -np.inf).max(axis=1))


def _length_within(load: SpreadLoad, x: float, outward: int, b: Floats, tolerance: float) -> Floats:
    """Of the loaded ground, between the wall at x and each distance b from it."""
    distance = outward * (load.line[:, 0] - x)
    near = np.minimum(distance[:-1], distance[1:])
    far = np.maximum(distance[:-1], distance[1:])
    upright = far - near < 1e-3 * tolerance
    if (upright & (np.abs(near) < tolerance)).any():
        why = f"line_loads[{load.number}] bears on the wall itself; give it as head_shear and head_moment"
        raise NoAnswer(why, "unsupported")
    covered = np.maximum(np.minimum(b[:, None], far) - np.maximum(near, 0), 0)
    share = np.where(upright, (near > 0) & (b[:, None] >= near), covered / np.where(upright, 1, far - near))
    return np.asarray(share @ load.lengths)
