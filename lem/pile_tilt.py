"""How much of the rows' force a search may count, given that a pile has one distribution of pressure for all surfaces.

Viggiani's modes give each slip surface the best that the pile can do for that surface alone. But a pile that holds one
surface back leans on the ground above and below, and drives the surfaces there: under a free head its shear sums to
zero over its length. Unless those surfaces have strength to spare, the ground shears over the pile's whole length, and
the pile tilts with it.

So the weakest surfaces that cross each row at each depth are gathered. With F0 the factor of one without the rows, P
the force of a row on it and M that force's moment about the crossing, a linear program finds the greatest F with

    F <= F0 + sum (a P + b M)        on every surface, for one state of equilibrium of each pile

The slices divide a row's force by F, but in frictional soil the limit pressure falls faster than the strength does. So
the program has the limit at the reduced strength, where that is less.

The gains a and b come from the slices. The rows' forces are then scaled so that those surfaces give that F.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from slipcheck.lem.methods import METHODS, Method
from slipcheck.lem.vertical.equilibrium import screened_factors, solve_slices
from slipcheck.lem.vertical.supports import apply_force
from slipcheck.model.arrays import Floats
from slipcheck.model.errors import NoAnswer
from slipcheck.model.physics.failure_kinds import slide_depth
from slipcheck.model.physics.pile_resistance import depths_along, limit_pressure
from slipcheck.model.physics.pile_statics import PileStatics
from slipcheck.model.physics.row_force import RowForce, rows_of
from slipcheck.model.physics.unpiled import without_piles
from slipcheck.model.section import SIGN, Section
from slipcheck.surfaces.critical_surface import ALONG_SEAMS, critical_surface
from slipcheck.surfaces.crossings import PileCrossing, PileRows
from slipcheck.surfaces.evaluator import Evaluator
from slipcheck.surfaces.found import follows_a_seam
from slipcheck.surfaces.frame import Frame
from slipcheck.surfaces.given import given_trials
from slipcheck.surfaces.searches.circular import angle_to_vertical, arcs
from slipcheck.surfaces.trace import Traces, Trials, trace

DEPTHS = 20
"""Steps down each pile."""
SLICES = 25
GRID = 5
ZOOMS = 4
"""The ends of the circles through one depth are sought on a grid, which closes in on its best so many times."""
PROBE = 0.01
"""The force by which a gain is measured, over the weight of the mass."""
PASSES = 3
"""Each takes the limit at the F of the last. They fall on either side of the answer in turn, and the third is low."""
NEGLIGIBLE = 0.005
"""A smaller fall in F is within the error of these sums."""


class _Surfaces(NamedTuple):
    """The surfaces of one batch, as the linear program takes them."""

    unpiled: Floats
    """F0."""
    whole: Floats
    """What the rows add to F0 by Viggiani's modes."""
    gains: Floats
    """(surfaces, unknowns of all the piles) what each unknown adds to F0."""


@lru_cache(maxsize=8)
def rows_in_search(section: Section, kh: float) -> PileRows:
    """Raises NoAnswer if a row's force cannot be computed."""
    if section.overhang or all(pile.force is not None for pile in section.model.piles):
        return PileRows(section)
    unpiled = PileRows(section, dict.fromkeys(SIGN, 0.0))
    seams = _seam_slides(without_piles(section), kh)
    return PileRows(section, {face: _share(Frame(section, face), kh, unpiled, seams) for face in section.faces})


def _share(frame: Frame, kh: float, unpiled: PileRows, seams: list[Traces]) -> float:
    rows = {number: row[frame.face] for number, row in enumerate(rows_of(frame.section))}
    rows = {number: row for number, row in rows.items() if row.pile.force is None}
    circles = [trials for row in rows.values() for trials in _weakest_circles(frame, row, kh, unpiled)]
    others = [trace(frame, trials, SLICES)[0] for trials in given_trials(frame, SLICES)]
    others += [trace(frame, traces.trials, SLICES)[0] for traces in seams if traces.frame.face == frame.face]
    batches = [(METHODS["bishop"], trace(frame, trials, SLICES)[0]) for trials in circles]
    batches += [(METHODS["spencer"], traces) for traces in others if len(traces.depth)]
    if not batches:
        return 1.0

    nodes = {}
    for number, row in rows.items():
        slips = [z for traces in others if len(traces.depth) for z in unpiled.crossings(traces)[number].depth]
        nodes[number] = _nodes(frame.section, row, [z for z in slips if 0 < z < row.pile.length])

    def statics_at(factor: float) -> dict[int, PileStatics]:
        return {number: _statics(frame.section, row, nodes[number], factor) for number, row in rows.items()}

    statics = statics_at(1)
    parts = [_linearised(method, traces, kh, unpiled, statics) for method, traces in batches]
    F0, whole, gains = (np.concatenate(values) for values in zip(*parts, strict=True))
    if not (whole > 0).any():
        return 1.0

    by_modes = factor = float((F0 + whole).min())
    for _ in range(PASSES):
        factor = _greatest_factor(F0, gains, list(statics_at(max(factor, 1)).values()), by_modes)
        if factor > (1 - NEGLIGIBLE) * by_modes:
            return 1.0
    return float(np.clip(((factor - F0)[whole > 0] / whole[whole > 0]).max(), 0, 1))


def _statics(section: Section, row: RowForce, nodes: Floats, factor: float) -> PileStatics:
    """With the limit as it was before the slices divided it by this factor."""
    depth = row.table().depth
    middles = (depth[:-1] + depth[1:]) / 2
    full, reduced = (limit_pressure(section, row.pile, middles, one) for one in (1, factor))
    running_sum = np.r_[0, np.cumsum(np.minimum(full, factor * reduced) * np.diff(depth))]
    return PileStatics(row.pile, nodes, np.diff(np.interp(nodes, depth, running_sum)), row.ties)


def _greatest_factor(F0: Floats, gains: Floats, statics: list[PileStatics], at_most: float) -> float:
    from scipy import sparse
    from scipy.optimize import linprog

    # The last unknown is F.
    equations = sparse.block_diag([*(one.equations for one in statics), np.zeros((1, 1))])
    bounds = np.vstack([*(one.bounds for one in statics), [-np.inf, at_most]])
    best = linprog(
        np.r_[np.zeros(len(bounds) - 1), -1],
        A_ub=np.column_stack([-gains, np.ones(len(F0))]),
        b_ub=F0,
        A_eq=equations,
        b_eq=np.zeros(equations.shape[0]),
        bounds=bounds,
    )
    if not best.success:
        raise NoAnswer(f"the pressure on the piles could not be found: {best.message}")
    return float(best.x[-1])


def _nodes(section: Section, row: RowForce, slips: list[float]) -> Floats:
    return depths_along(section, row.pile, DEPTHS, [*slips, *(tie.depth for tie in row.ties)])


@lru_cache(maxsize=8)
def _seam_slides(section: Section, kh: float) -> list[Traces]:
    if len(set(section.region_soils)) > 1:
        with suppress(NoAnswer):
            objective = partial(screened_factors, METHODS["spencer"], kh, PileRows(section))
            found = critical_surface(section, ALONG_SEAMS, objective, SLICES, least_depth=slide_depth(section))
            return [found.traces] if follows_a_seam(found) else []
    return []


def _weakest_circles(frame: Frame, row: RowForce, kh: float, unpiled: PileRows) -> Iterator[Trials]:
    """From each grid, the circle with the lowest F0 through each node of the pile."""
    section = frame.section
    objective = partial(screened_factors, METHODS["bishop"], kh, unpiled)
    evaluator = Evaluator(frame, objective, SLICES, slide_depth(section))
    x = frame.local_x(row.pile.x)
    ground = section.ground_at(row.pile.x) - frame.origin[1]
    # Just above each node, so that a circle stays in the soil over a hard layer, and crosses the pile at its tip.
    y = section.head_of(row.pile) - frame.origin[1] - _nodes(section, row, []) + 1e-6 * row.pile.length
    y = y[y < ground - section.tolerance]
    station = float(frame.station_of(np.array([x]), np.array([ground]))[0])

    # Each end is placed by the logarithm of its distance from the pile, along the ground.
    farthest = np.log(np.maximum([station, frame.stations[-1] - station], section.tolerance))
    nearest = np.minimum(np.log((ground - y) / 2)[:, None], farthest)
    middle = (nearest + farthest) / 2
    reach = (farthest - nearest) / 2
    grid = np.stack(np.meshgrid(*2 * [np.linspace(-1, 1, GRID)]), axis=-1).reshape(-1, 2)
    for _ in range(ZOOMS):
        places = np.minimum(middle[:, None] + reach[:, None] * grid, farthest)
        ends = station + np.exp(places.reshape(-1, 2)) * [-1, 1]
        bulge = _bulge_through(frame, ends, x, np.repeat(y, len(grid)))
        possible = (bulge > 0) & (bulge <= 1)
        factors = np.full(len(ends), np.inf)
        factors[possible] = evaluator.evaluate(arcs(frame, ends[possible], bulge[possible], SLICES))
        best = np.arange(len(y)) * len(grid) + factors.reshape(len(y), -1).argmin(axis=1)
        found = best[np.isfinite(factors[best])]
        if not len(found):
            return
        yield arcs(frame, ends[found], bulge[found], SLICES)
        middle = places.reshape(-1, 2)[best]
        reach = reach * 2 / (GRID - 1)


def _bulge_through(frame: Frame, ends: Floats, x: float, y: Floats) -> Floats:
    """Of the arcs between these stations that pass through (x, y). The chord turns there by half the arc's angle."""
    end_x, end_y = frame.ends_at(ends)
    upper, lower = (end_x + 1j * end_y).T
    point = x + 1j * y
    return np.asarray(np.angle((lower - point) * np.conj(point - upper)) / angle_to_vertical(np.angle(lower - upper)))


def _linearised(
    method: Method, traces: Traces, kh: float, unpiled: PileRows, statics: dict[int, PileStatics]
) -> _Surfaces:
    """Those of the surfaces that have a factor and cross a row."""
    frame = traces.frame
    slices, solution = solve_slices(method, traces, kh, unpiled)
    probe = PROBE * traces.total(slices.table["weight"])

    def gain(crossing: PileCrossing, x: float, height: float) -> Floats:
        """In F, from a unit force per unit width at this height above the slip surface."""
        probed = slices._replace(table=slices.table.copy())
        force = probe[crossing.surface]
        apply_force(probed, crossing.piece, (x, crossing.y + height), (-force, 0), passive=True)
        return np.asarray((method.solve(probed).factor - solution.factor)[crossing.surface] / force)

    crossings = PileRows(frame.section).crossings(traces)
    without = unpiled.crossings(traces)
    crosses = np.zeros(len(probe), dtype=bool)
    whole = np.zeros(len(probe))
    gains = []
    for number, one in statics.items():
        row = rows_of(frame.section)[number][frame.face]
        pile = row.pile
        crossing = crossings[number]
        a = gain(crossing, frame.local_x(pile.x), 0)
        b = (gain(crossing, frame.local_x(pile.x), pile.length) - a) / pile.length
        crosses[crossing.surface] = True
        for hold, in_F0 in zip(crossing.holds, without[number].holds, strict=True):
            whole[crossing.surface] += (hold.force - in_F0.force) * (a + b * (hold.y - crossing.y))
        force, moment = one.above(crossing.depth)
        # What an anchor takes from within the mass is no help to it, and what it gives by its bond is in F0 already.
        force[:, one.pull] = (crossing.anchor_shares - 1 - crossing.bonded_shares).T
        moment[:, one.pull] = force[:, one.pull] * (crossing.depth[:, None] - [tie.depth for tie in row.ties])
        gains.append(np.zeros((len(probe), len(one.bounds))))
        gains[-1][crossing.surface] = (a[:, None] * force + b[:, None] * moment) / pile.spacing
    counts = crosses & np.isfinite(solution.factor + whole)
    return _Surfaces(solution.factor[counts], whole[counts], np.hstack(gains)[counts])
