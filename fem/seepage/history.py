"""The flow from time 0 to the end of `[water.seepage.transient]`, with an account of all its water.

The steps are backward Euler's, and end on every time at which a level or the rain turns. Each is as long as keeps its
error small. That error is about half the difference between the new heads and those foreseen from the last two steps.
"""

from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from slipcheck.fem.scope import SEEPAGE
from slipcheck.fem.seepage.analysis import Heads, layered_flow, steady_start
from slipcheck.fem.seepage.boundaries import Conditions, conditions
from slipcheck.fem.seepage.flow import Flow
from slipcheck.fem.seepage.phreatic_line import with_ponds
from slipcheck.fem.seepage.solver import FlowState, time_step
from slipcheck.model.arrays import Floats
from slipcheck.model.errors import NoAnswer
from slipcheck.model.physics.timeline import seepage_at, sudden_times, turning_times
from slipcheck.model.progress import Progress, quiet
from slipcheck.model.results.seepage import WaterBalance
from slipcheck.model.schema.dam import Seepage
from slipcheck.model.schema.flow import Transient
from slipcheck.model.section import Section

LEAST_STEPS = 60
"""In the whole duration."""
FIRST_STEP = 1e-3
SHORTEST_STEP = 1e-8
"""These two as shares of the time until the next turn."""
MOST_STEPS = 20_000
GROWTH = 1.6
CONTENT_ERROR = 0.01
"""Allowed in one step: of the water content at any node, as a share of all that can drain from it."""
HEAD_ERROR = 0.001
"""And of the head in saturated soil that stores water under pressure, as a share of the slope's height."""
REPEATED_ABOVE = 4
"""A step with this many times the allowed error is taken again, shorter."""


class Instant(NamedTuple):
    time: float
    heads: Heads
    balance: WaterBalance
    """From the start until this time."""


def flow_history(section: Section, seepage: Seepage, progress: Progress = quiet) -> list[Instant]:
    """The start, and the end of every step. Raises NoAnswer if a step cannot be solved."""
    SEEPAGE.check(section)
    transient = seepage.transient
    assert transient is not None
    flow = layered_flow(section, seepage)
    state = _initial_state(flow, seepage, transient)
    instants = [Instant(0.0, Heads(flow, seepage, state), WaterBalance())]
    for instant in _steps(instants[0], seepage, transient):
        instants.append(instant)
        if len(instants) > MOST_STEPS:
            raise NoAnswer(f"the flow needs over {MOST_STEPS:,} steps; shorten the duration, or list fewer changes")
        if len(instants) % 25 == 0:
            progress(f"seepage: {instant.time / transient.duration:.0%} of the time")
    return instants


def _initial_state(flow: Flow, seepage: Seepage, transient: Transient) -> FlowState:
    """Steady flow, or still water under a given table; in either, no more suction than `initial_max_suction`."""
    section = flow.section
    at_start = conditions(section, flow.mesh, seepage)
    seeping = np.zeros(len(flow.y), dtype=bool)
    fringe = flow.least_fringe
    if transient.initial_water_table:
        x = np.r_[section.left, np.clip(np.array(transient.initial_water_table)[:, 0], section.left, section.right)]
        x = np.unique(np.r_[x, section.right])
        table = np.column_stack([x, np.interp(x, *np.array(transient.initial_water_table).T)])
        head = np.interp(flow.mesh.triangles.p[0], *with_ponds(section, seepage, table).T)
    elif seepage.has_source:
        head, seeping, fringe = steady_start(flow, seepage)
    else:
        head = np.full_like(flow.y, -np.inf)
    if transient.initial_max_suction is not None:
        head = np.maximum(head, flow.y - transient.initial_max_suction / section.water_unit_weight)
    head = np.where(at_start.may_seep, np.minimum(head, flow.y), head)
    return FlowState(np.where(np.isfinite(at_start.head), at_start.head, head), seeping, fringe)


def _steps(start: Instant, seepage: Seepage, transient: Transient) -> Iterator[Instant]:
    flow = start.heads.flow
    turns = [*(time for time in turning_times(seepage) if time < transient.duration), transient.duration]
    stops = sorted({*turns, *transient.times, transient.at or 0})
    sudden = {0, *sudden_times(seepage)}
    longest = transient.duration / LEAST_STEPS
    before = now = start
    duration = longest
    known: tuple[Seepage, Conditions] | None = None
    for stop in stops[1:]:
        following = bisect_right(turns, now.time)
        interval = turns[following] - turns[following - 1]
        if now.time == turns[following - 1]:
            before = now  # what went before a turn foretells nothing
            duration = min(duration, interval * FIRST_STEP if now.time in sudden else interval)
        while now.time < stop:
            # In equal steps, so that none is left tiny.
            count = np.ceil((stop - now.time) / duration - 1e-6)
            time = stop if count <= 1 else float(now.time + (stop - now.time) / count)
            table = seepage_at(seepage, time)
            if known is None or known[0] != table:
                known = table, conditions(flow.section, flow.mesh, table)
            taken = time - now.time
            state = time_step(flow, now.heads.state, known[1], taken)
            if state is None:
                duration = taken / 3
                if duration < SHORTEST_STEP * interval:
                    raise NoAnswer(f"the transient seepage did not converge at time {now.time:g}", "undecided")
                continue
            error = _error(before, now, state, taken)
            shortest = FIRST_STEP * min(interval, longest * 10)
            duration = float(np.clip(0.9 * taken / np.sqrt(error + 1e-9), taken / 4, GROWTH * max(taken, duration)))
            duration = min(max(duration, min(shortest, GROWTH * taken)), longest)
            if error > REPEATED_ABOVE and duration < taken / 2:
                continue
            before, now = now, Instant(time, Heads(flow, table, state), _balance(now, state, known[1], taken))
            yield now


def _error(before: Instant, now: Instant, new: FlowState, duration: float) -> float:
    """The step's error over that which is allowed."""
    flow = now.heads.flow
    ahead = duration / (now.time - before.time) if now.time > before.time else 0.0
    share = ahead / (1 + ahead) if ahead else 0.5
    heads = [before.heads.state.head, now.heads.state.head, new.head]

    def surprise(first: Floats, second: Floats, third: Floats) -> Floats:
        return np.asarray(share * np.abs(third - second - ahead * (second - first)))

    contents = [flow.storage(np.minimum(head, flow.y), new.fringe)[0] for head in heads]
    in_content = surprise(*contents) / (flow.drainable + 1e-300)
    stores = (flow.specific_storage > 0) & (np.min(heads, axis=0) > flow.y)
    in_head = np.where(stores, surprise(*heads), 0.0) / flow.section.height
    return float(max(_nearly_greatest(in_content) / CONTENT_ERROR, _nearly_greatest(in_head) / HEAD_ERROR))


def _nearly_greatest(values: Floats) -> float:
    """A few nodes are always just filling or emptying, and would keep every step short."""
    return float(np.quantile(values, 0.99))


def _balance(old: Instant, new: FlowState, given: Conditions, duration: float) -> WaterBalance:
    """The water that crosses the boundary at a node is what its edges carry away, and what it stores."""
    flow = old.heads.flow
    stored = flow.storage(new.head, new.fringe)[0] - flow.storage(old.heads.state.head, new.fringe)[0]
    needed = flow.inflow(flow.edge_flows(new.head, new.fringe).flow) * duration + stored
    rain = given.rain * duration
    entering = np.where(np.isfinite(given.head) | new.seeping, needed, rain)
    soaked = np.clip(entering, 0, rain)
    total = old.balance
    return WaterBalance(
        rain=total.rain + float(rain.sum()),
        runoff=total.runoff + float((rain - soaked).sum()),
        inflow=total.inflow + float(np.maximum(entering - soaked, 0).sum()),
        outflow=total.outflow + float(np.maximum(-entering, 0).sum()),
        stored=total.stored + float(stored.sum()),
        moved=total.moved + float(np.abs(stored).sum()) / 2,
    )
