"""The force that a pile row can put on a sliding mass, for a slip surface at any depth.

It is the least shear T at the slip surface in Viggiani's six modes of failure, with Ito and Matsui's limit pressure.
For a pressure p that is constant over a length l on one side of the slip surface, that side needs there the moment

    (p l + T)^2 / (4 p) - p l^2 / 2        if it rotates rigidly
    T^2 / (2 p) - My                       if it hinges, My being the moment capacity

and a mode's T makes the two sides' moments sum to zero. Here p varies with depth, so the same is done by integration.

An anchor, a load or a support at the head adds many more modes. The least of them all is the greatest force that
statics allows, so for such a pile that is found instead, by linear programming. The force is always the sum of the
soil's pressure above the slip surface: the shear there, with what holds the head, less what loads it.
"""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from slipcheck.model.arrays import Floats, Ints, Mask
from slipcheck.model.errors import NoAnswer
from slipcheck.model.physics.pile_pressure import ground_along, lateral_limit, strata_along
from slipcheck.model.physics.pile_statics import PileStatics, Tie
from slipcheck.model.schema.piles import Pile
from slipcheck.model.section import Section


class Mode(IntEnum):
    """What limits the force. The first six are Viggiani's."""

    FLOW = 0
    DRAGGED = 1
    ROTATION = 2
    HINGE_ABOVE = 3
    HINGE_BELOW = 4
    TWO_HINGES = 5
    SHEAR_CAPACITY = 6
    GIVEN = 7
    TILT = 8


MODE_TEXT = {
    Mode.FLOW: "soil flows between the piles (C)",
    Mode.DRAGGED: "the pile is dragged through the stable soil (A)",
    Mode.ROTATION: "the pile rotates rigidly (B)",
    Mode.HINGE_ABOVE: "a hinge forms above the slip surface (B1)",
    Mode.HINGE_BELOW: "a hinge forms below the slip surface (B2)",
    Mode.TWO_HINGES: "two hinges form (BY)",
    Mode.SHEAR_CAPACITY: "shear_capacity",
    Mode.GIVEN: "the given force",
    Mode.TILT: "the weakened ground round the pile, which gives way or tilts with it",
}
HINGED = (Mode.HINGE_ABOVE, Mode.HINGE_BELOW, Mode.TWO_HINGES)
STEPS = 400
"""Down the pile."""
STATIC_STEPS = 40
"""Down a pile that takes a linear program for each."""
BISECTIONS = 40
SOCKET_STRENGTH = 1e4
"""Rigid ground presses this many times as hard as the strongest soil, which for these sums is as good as infinite."""
STEEPEST_AT_WALL = 1.0
"""Where the ground falls from a wall more steeply than 45 degrees, it is a retaining wall."""
ABOVE = -1
BELOW = 1


class Resistance(NamedTuple):
    """Values for slip surfaces at closely spaced depths, from the head to the tip."""

    depth: Floats
    force: Floats
    """Horizontal, per pile, at full soil strength."""
    arm: Floats
    """Height of the force above the slip surface."""
    mode: Ints
    """The Mode that limits the force."""
    flow_force: Floats
    """The soil's whole pressure above the slip surface, before the pile and its embedment cap it."""


def resistance(
    section: Section,
    pile: Pile,
    exact_depths: Sequence[float] = (),
    ties: Sequence[Tie] = (),
    head_loads: Sequence[float] | None = None,
) -> Resistance:
    """The soil's limit, capped by what the pile and its embedment carry; or the given `force`, at the slip surface.

    `head_loads` are a shear and a moment in the slide's direction. Raises NoAnswer if the pile cannot carry them.
    """
    exact_depths = [*exact_depths, *(tie.depth for tie in ties)]
    depth = depths_along(section, pile, STEPS, exact_depths)
    if pile.force is not None:
        force = np.full_like(depth, pile.force)
        arm = np.zeros_like(depth)
        flow_force = np.full_like(depth, np.nan)
        mode = np.full(len(depth), Mode.GIVEN.value)
    else:
        pressure = limit_pressure(section, pile, (depth[:-1] + depth[1:]) / 2)
        flow_force, moment = _integrals(depth, pressure)
        arm = depth - moment / np.maximum(flow_force, 1e-300)
        if ties or head_loads or pile.head in ("pinned", "fixed"):
            nodes = depths_along(section, pile, STATIC_STEPS, exact_depths)
            statics = PileStatics(pile, nodes, np.diff(np.interp(nodes, depth, flow_force)), ties, head_loads or (0, 0))
            return _by_statics(statics, depth, arm, flow_force)
        shears = ultimate_shears(depth, pressure, pile.moment_capacity or np.inf, pile.head == "no_rotation")
        force = shears.min(axis=0)
        mode = shears.argmin(axis=0)
    if pile.shear_capacity is not None:
        mode = np.where(force > pile.shear_capacity, Mode.SHEAR_CAPACITY.value, mode)
        force = np.minimum(force, pile.shear_capacity)
    return Resistance(depth, force, arm, mode, flow_force)


def depths_along(section: Section, pile: Pile, steps: int, exact_depths: Sequence[float] = ()) -> Floats:
    """Even steps, and the top of each stratum: a slide often runs there, and the force below may be far greater."""
    exact = np.unique([0, pile.length, *exact_depths, *(top for _, top, _ in strata_along(section, pile))])
    exact = exact[np.diff(exact, prepend=-np.inf) > 1e-9 * pile.length]
    even = np.linspace(0, pile.length, steps + 1)
    clear = np.abs(even[:, None] - exact).min(axis=1) > 0.1 * pile.length / steps
    return np.union1d(even[clear], exact)


def _by_statics(statics: PileStatics, depth: Floats, flow_arm: Floats, flow_force: Floats) -> Resistance:
    """The greatest force for a slip at each node of `statics`, all in one program, and read off at `depth`."""
    from scipy import sparse
    from scipy.optimize import linprog

    nodes = statics.depth
    count = len(nodes)
    to_force, to_moment = statics.above(nodes)
    equations = sparse.block_diag([statics.equations] * count)
    bounds = np.tile(statics.bounds, (count, 1))
    best = linprog(-to_force.ravel(), A_eq=equations, b_eq=np.zeros(equations.shape[0]), bounds=bounds)
    if not best.success:
        raise NoAnswer("a pile cannot carry its head_shear and head_moment, even with no slide", "unstable")
    unknowns = best.x.reshape(count, -1)
    force = (to_force * unknowns).sum(axis=1)
    moment = (to_moment * unknowns).sum(axis=1)
    arm = np.clip(np.divide(moment, force, out=np.zeros(count), where=force > 0), 0, nodes)
    # A limit is part of the mode if raising it would raise the force.
    binds = (np.abs(best.lower.marginals) + np.abs(best.upper.marginals) > 1e-9).reshape(count, -1)
    modes = np.array([_mode(statics, unknowns[slip], binds[slip], slip) for slip in range(count)])

    # What falls short of the flow force is smooth in depth, and is zero wherever the soil flows.
    shortfall = np.interp(nodes, depth, flow_force) - force
    nearest = np.abs(depth[:, None] - nodes).argmin(axis=1)
    force = np.minimum(flow_force - np.interp(depth, nodes, shortfall), np.interp(depth, nodes, force))
    # The higher of the two levels has the shorter lever about a circle's centre.
    return Resistance(depth, force, np.maximum(np.interp(depth, nodes, arm), flow_arm), modes[nearest], flow_force)


def _mode(statics: PileStatics, unknowns: Floats, binds: Mask, slip: int) -> Mode:
    """Of the solution for a slip at the node of that number."""
    soil_force = unknowns[statics.soil_force]
    limit = (1 - 1e-6) * statics.bounds[statics.soil_force, 1]
    binds = binds & (statics.bounds[:, 0] < statics.bounds[:, 1])
    hinges = np.flatnonzero(binds[statics.moment])
    if (soil_force >= limit)[:slip].all():
        return Mode.FLOW
    if binds[statics.shear].any():
        return Mode.SHEAR_CAPACITY
    if len(hinges) > 1:
        return Mode.TWO_HINGES
    if len(hinges):
        return Mode.HINGE_ABOVE if hinges[0] < slip else Mode.HINGE_BELOW
    least, most = statics.bounds[statics.shear][0]
    head_gives = least == most and (unknowns >= (1 - 1e-6) * statics.bounds[:, 1])[statics.pull].all()
    return Mode.DRAGGED if head_gives and (soil_force <= -limit)[slip:].all() else Mode.ROTATION


def ultimate_shears(depth: Floats, pressure: Floats, moment_capacity: float, head_held: bool) -> Floats:
    """(6, depths) T in each of Viggiani's modes, in the order of Mode; infinite where a mode cannot occur.

    `pressure` is the limit between consecutive depths. The soil's full pressure acts from the slip surface to a
    turning point on each side. A side that rotates rigidly has it reversed beyond; one that hinges has its hinge there.
    """
    force, moment = _integrals(depth, pressure)
    force_above = force
    force_below = force[-1] - force

    def moment_to(turn: Floats) -> Floats:
        """Moment about the slip surface of the pressure between it and the depth where `force` equals `turn`."""
        step = np.clip(np.searchsorted(force, turn) - 1, 0, len(pressure) - 1)
        rest = turn - force[step]
        moment_at_turn = moment[step] + rest * (depth[step] + rest / (2 * np.maximum(pressure[step], 1e-300)))
        return np.asarray(moment_at_turn - moment - depth * (turn - force))

    def moment_needed(T: Floats, side: int, hinged: bool) -> Floats:
        if hinged:
            return moment_to(force + side * T) - moment_capacity
        whole = force_above if side == ABOVE else force_below
        rotating = 2 * moment_to(force + side * (T + whole) / 2) - moment_to(force + side * whole)
        return rotating - moment_capacity if side == ABOVE and head_held else rotating

    shears = [force_above, force_below]
    most = np.minimum(force_above, force_below)
    for hinge_above, hinge_below in ((False, False), (True, False), (False, True), (True, True)):
        low, high = np.zeros_like(most), most
        for _ in range(BISECTIONS):
            T = (low + high) / 2
            fails = moment_needed(T, ABOVE, hinge_above) + moment_needed(T, BELOW, hinge_below) > 0
            low, high = np.where(fails, low, T), np.where(fails, T, high)
        shears.append(np.where(high < most, high, np.inf))
    return np.array(shears)


def _integrals(depth: Floats, pressure: Floats) -> tuple[Floats, Floats]:
    """The pressure's running sum from the head down, and its running moment about the head."""
    share = pressure * np.diff(depth)
    return np.r_[0, np.cumsum(share)], np.r_[0, np.cumsum(share * (depth[:-1] + depth[1:]) / 2)]


def limit_pressure(section: Section, pile: Pile, depth: Floats, factor: float = 1.0) -> Floats:
    """The most force on a unit length of one pile, with the strength divided by `factor`.

    It is the pile's `lateral_limit`, or the default for "none".
    """
    ground = ground_along(section, pile, depth)
    rigid = ground.soils["rigid"]
    cohesion, tan_friction = np.array(ground.strength.line) / factor
    if pile.lateral_limit == "none":
        pile = pile.model_copy(update={"lateral_limit": "ito_matsui"})
    pressure = lateral_limit(pile, ground, cohesion, tan_friction, factor)
    in_rock = rigid & (pressure > 0)
    if pile.is_wall and isinstance(pile.lateral_limit, str):
        soil = ~rigid & (pressure > 0)
        slope = _slope_at_wall(section, pile)
        net = net_earth_pressure(cohesion[soil], tan_friction[soil], ground.vertical_stress[soil], slope)
        pressure[soil] = net * pile.spacing
    return np.where(in_rock, SOCKET_STRENGTH * pressure[~rigid].max(initial=1.0), pressure)


def net_earth_pressure(cohesion: Floats, tan_friction: Floats, stress: Floats, slope: float) -> Floats:
    """Passive less active pressure on a smooth wall that is pushed down a slope, of this angle b in radians.

        p = Kp sv + 2 c sqrt(Kp) - max(Ka sv - 2 c sqrt(Ka), 0)
        sqrt(Kp) = cos phi / [1 - sqrt(sin phi sin(phi - b) / cos b)]

    These are Coulomb's factors, with the ground falling in front and rising behind; Ka has a plus for the first minus.
    Pushed uphill the wall meets more, so the one value errs low both ways.
    """
    phi = np.arctan(tan_friction)
    root = np.sqrt(np.sin(phi) * np.maximum(np.sin(phi - slope), 0) / np.cos(slope))
    sqrt_Kp = np.cos(phi) / (1 - root)
    sqrt_Ka = np.cos(phi) / (1 + root)
    passive = sqrt_Kp**2 * stress + 2 * cohesion * sqrt_Kp
    return np.asarray(passive - np.maximum(sqrt_Ka**2 * stress - 2 * cohesion * sqrt_Ka, 0))


def _slope_at_wall(section: Section, pile: Pile) -> float:
    """The steepest line from the wall to the ground within its length. Raises NoAnswer for a retaining wall."""
    reach = np.linspace(0, pile.length, 101)[1:]
    level = section.ground_at(pile.x)
    beside = np.array([np.interp(pile.x + sign * reach, *section.ground.T) for sign in (-1, 1)])
    gradient = float((np.abs(beside - level) / reach).max())
    if gradient > STEEPEST_AT_WALL * (1 + 1e-6):
        name = section.model.pile_names[[one.x for one in section.model.piles].index(pile.x)]
        raise NoAnswer(
            f"pile '{name}' is a wall beside a face steeper than 45 degrees, where the slices have no earth pressure "
            "for it; give its force",
            "unsupported",
        )
    return float(np.arctan(gradient))
