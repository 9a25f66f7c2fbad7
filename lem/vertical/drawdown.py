"""Rapid drawdown in three stages, on each trial surface (Duncan, Wright and Wong, 1990):

1. Under the high water, drained. Each base consolidates under s = N' / l and t = (c' + s tan phi') / F1.
2. Under the low water. A base in soil with `consolidated_undrained` has phi = 0 and c = tff(s, t).
3. Such a base whose drained strength under the normal force of stage 2 is lower takes c' and phi' instead.

F is the lower of F2 and F3. tff is in `model/physics/drawdown.py`.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from slipcheck.lem.methods import METHODS, Method
from slipcheck.lem.vertical.screening import screened
from slipcheck.lem.vertical.slicing import DrawdownStages, Slices, cut
from slipcheck.lem.vertical.solution import Solution
from slipcheck.model.arrays import Floats, Mask
from slipcheck.model.findings import Finding, caution, note
from slipcheck.model.physics.curves import Tangent
from slipcheck.model.physics.drawdown import undrained_strength
from slipcheck.model.results.factors import SliceResult
from slipcheck.model.schema.values import Face
from slipcheck.model.section import Section
from slipcheck.surfaces.frame import Frame
from slipcheck.surfaces.rejection import Rejection
from slipcheck.surfaces.trace import Traces

Solve = Callable[[Method, Slices], Solution]


def in_three_stages(solve: Solve, method: Method, drained: Slices) -> tuple[Slices, Solution]:
    """`drained` has every force under the low water, and c' and phi'. The slices returned have the strengths used."""
    traces = drained.traces
    frame = traces.frame
    isotropic = frame.section.isotropic_envelope(*frame.to_section(drained.table["x"], drained.table["y"]), traces.soil)
    holds_water = np.isfinite(isotropic.cohesion)
    effective = Tangent(drained.table["cohesion"], drained.table["tan_friction"])

    first_factor, s, t, stood_in = _consolidation(solve, method, traces)
    tff = np.where(holds_water, undrained_strength(s, t, effective, isotropic), np.nan)

    slices = _undrained_where(holds_water, drained, tff)
    solution = solve(method, slices)
    unconsolidated = np.isnan(traces.total(np.where(holds_water, s, 0)))
    solution.factor[unconsolidated] = np.nan
    solution.rejection[unconsolidated] = Rejection.NO_ROOT
    second_factor = solution.factor.copy()

    drained_is_lower = effective.cohesion + _effective_normal(slices, solution) * effective.tan_friction < tff
    changed = np.logical_or.reduceat(drained_is_lower, traces.first[:-1]) & (solution.rejection == Rejection.NONE)
    third_factor = second_factor.copy()
    if changed.any():
        checked = _undrained_where(holds_water & ~drained_is_lower, drained, tff).pick(changed)
        third = solve(method, checked)
        third_factor[changed] = third.factor
        # With no root in stage 3 the surface has no F, since that of stage 2 may be too high.
        governs = changed & ~(third_factor > second_factor)
        own = governs[changed]
        lower = Solution(
            third.factor[own], third.rejection[own], third.scale[own], third.forces[checked.traces.spread(own)]
        )
        solution.take(slices, governs, traces.spread(governs), checked.pick(own), lower)
    factors = np.column_stack([first_factor, second_factor, third_factor])
    return slices._replace(drawdown=DrawdownStages(factors, stood_in, s, t, tff)), solution


def with_stages(result: SliceResult, stages: DrawdownStages) -> SliceResult:
    """The result on a single surface, with what its stages showed."""
    first, second, third = map(float, stages.factors[0])
    factors = (None if np.isnan(first) else first, second, third)
    return replace(result.with_findings(*_findings(stages)), drawdown_factors=factors)


def _findings(stages: DrawdownStages) -> Iterator[Finding]:
    if np.isnan(stages.undrained_strength).all():
        yield note("drains_freely", "it passes through no soil that has consolidated_undrained, so F is drained")
    elif stages.stood_in[0]:
        text = "before the drawdown it has no sound root, so the soil consolidates as with level side forces"
        yield note("no_root_before_drawdown", text)
    if stages.factors[0, 0] < 1:
        text = (
            f"F is {stages.factors[0, 0]:.3f} before the drawdown, with no supports; "
            "the soil is taken to have consolidated on the verge of failure"
        )
        yield caution("unstable_before_drawdown", text)


def _consolidation(solve: Solve, method: Method, traces: Traces) -> tuple[Floats, Floats, Floats, Mask]:
    """F1 of each surface, s and t on each base, and whether a simpler method had to stand in for each surface.

    A search must not lose a surface because of its state before the drawdown. So where the method has no sound root,
    level side forces give the stresses; and where nothing drives the mass, they are those of its weight alone.
    """
    slices = cut(_under_high_water(traces), kh=0.0)
    solution = solve(method, slices)
    stood_in = ~np.isin(screened(method, slices, solution), (Rejection.NONE, Rejection.NOT_DRIVEN))
    has_centres = not np.isnan(traces.trials.centre[:, 0]).any()
    simple = METHODS["bishop" if has_centres else "janbu"]
    stood_in &= method is not simple
    if stood_in.any():
        part = slices.pick(stood_in)
        solution.take(slices, stood_in, traces.spread(stood_in), part, solve(simple, part))

    table = slices.table
    s = _effective_normal(slices, solution)
    t = (table["cohesion"] + s * table["tan_friction"]) / traces.spread(solution.factor)
    at_rest = traces.spread(solution.rejection == Rejection.NOT_DRIVEN)
    s[at_rest] = (table["vertical"] / table["width"] - table["pore"])[at_rest]
    t[at_rest] = 0
    s[np.isnan(t)] = np.nan
    return solution.factor, s, t, stood_in


def _under_high_water(traces: Traces) -> Traces:
    """The same bases in the section before the drawdown. Slices are cut at the sides of its strips too."""
    low = traces.frame
    high = _frame_before(low.section, low.face)
    x, y = traces.middles
    pieces = traces.pieces.copy()
    # Just inside its own cell, so that a base along a boundary keeps its soil.
    levels = low.columns.at(low.columns.levels, x)
    bottom, top = (levels[np.arange(len(x)), pieces["cell"] + step] for step in (0, 1))
    inside = np.clip(y, bottom + 1e-3 * (top - bottom), top - 1e-3 * (top - bottom))
    pieces["strip"], across = high.columns.locate(x)
    pieces["cell"] = high.columns.cell_at(pieces["strip"], across, inside)
    return traces._replace(frame=high, pieces=pieces)


@lru_cache(maxsize=8)
def _frame_before(section: Section, face: Face) -> Frame:
    assert section.before_drawdown
    return Frame(section.before_drawdown, face)


def _effective_normal(slices: Slices, solution: Solution) -> Floats:
    return np.asarray(solution.forces["normal"] / slices.table["length"] - slices.table["pore"])


def _undrained_where(where: Mask, drained: Slices, tff: Floats) -> Slices:
    slices = drained.pick(np.ones(len(drained.first) - 1, dtype=bool))
    slices.table["cohesion"][where] = np.nan_to_num(tff[where])
    slices.table["tan_friction"][where] = 0
    return slices
