"""Newton's method for the equations of `fem/seepage/flow.py`. At each node whose head is not prescribed,

    r = sum of Q out of the node + (theta - theta_old) area / dt - rain = 0

by backward Euler, or with no second term in steady flow. Elsewhere r is the other water that enters. On a
possible seepage face either h = y and r <= 0, or h <= y and r = 0; each iteration revises which nodes are which.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.linalg import splu

from slipcheck.fem.seepage.boundaries import Conditions
from slipcheck.fem.seepage.flow import Flow
from slipcheck.model.arrays import Floats, Ints, Mask
from slipcheck.model.errors import NoAnswer
from slipcheck.model.memory import is_out_of_memory

ITERATIONS = 60
TOLERANCE = 1e-8
"""On the change of head in an iteration, as a share of the section's full height."""
LOOSER = 1e4
"""The factor on that tolerance for a time step, and for a fringe that only leads on to a thinner one."""
LOST_WATER = 5e-4
MOST_POLISHING = 8
"""A time step takes up to this many more iterations while it loses over that share of the water that moves."""

FIRST_FRINGE = 90
"""In heights of the section. So thick a fringe leaves kr near 1 everywhere, and the equations nearly linear."""
FASTEST_THINNING = 3.0
SLOWEST_THINNING = 1.02
"""The bounds on the ratio of one fringe to the next. It rises after a success, and falls after a failure."""
FURTHER_HALVINGS = 4
UNCHANGED_FLOW = 0.99
"""A halving of the fringe that leaves this share of the flow has made no difference."""

SUCTION_RATIO = 1.6
"""The most that (suction + fringe) may grow or shrink by in an iteration, as kr would then be far from its tangent."""
FIRST_SUCTION = 0.05
"""In fringes: where a node that starts to drain stops. At saturation kr is level, and gives Newton's method no hint."""
OSCILLATION = 0.7
"""A node oscillates if its step turns back by more than this share of the last."""


class FlowState(NamedTuple):
    head: Floats
    seeping: Mask
    """The nodes of the seepage face."""
    fringe: float
    """The thickness of the capillary fringe with which it was solved."""


class _TimeStep(NamedTuple):
    stored_before: Floats
    duration: float


class _Linearised(NamedTuple):
    """The residual r, and dr/dh as entries that are to be summed. The last of them are one for each diagonal place."""

    residual: Floats
    rows: Ints
    columns: Ints
    values: Floats
    row_size: Floats
    """The sum of each row's absolute entries. Permeabilities differ by many orders, so rows are divided by it."""


def steady_state(flow: Flow, conditions: Conditions, fringe: float) -> FlowState:
    """By continuation from a thick fringe down to this one, or to a thinner one where that changes the flow."""
    level = np.nanmax(conditions.head) if not conditions.rain.any() else flow.section.top + flow.section.height
    height = flow.section.top - flow.section.bottom
    state = FlowState(np.full_like(flow.y, level), conditions.may_seep & (flow.y < level), FIRST_FRINGE * height)
    ratio = FASTEST_THINNING
    while state.fringe > fringe:
        next_fringe = max(state.fringe / ratio, fringe)
        found = _newton(flow, state._replace(fringe=next_fringe), conditions, loose=next_fringe > fringe)
        if found:
            state = found
            ratio = min(FASTEST_THINNING, ratio**1.5)
        else:
            ratio = ratio**0.4
            if ratio < SLOWEST_THINNING:
                reason = "the seepage analysis did not converge; try a smaller permeability contrast"
                raise NoAnswer(reason, "undecided")

    # Open rockfill can siphon over a core through the fringe, so thin it for as long as that changes the flow.
    for _ in range(FURTHER_HALVINGS):
        thinner = _newton(flow, state._replace(fringe=state.fringe / 2), conditions, loose=False)
        if thinner is None or _flow_in_and_out(flow, thinner) >= UNCHANGED_FLOW * _flow_in_and_out(flow, state):
            break
        state = thinner
    return state


def time_step(flow: Flow, old: FlowState, conditions: Conditions, duration: float) -> FlowState | None:
    """One backward Euler step, or None if it is too long."""
    stored, _ = flow.storage(old.head, old.fringe)
    return _newton(flow, old, conditions, loose=True, time=_TimeStep(stored, duration))


def _flow_in_and_out(flow: Flow, state: FlowState) -> float:
    return float(np.abs(flow.inflow(flow.edge_flows(state.head, state.fringe).flow)).sum())


def _newton(
    flow: Flow, start: FlowState, conditions: Conditions, loose: bool, time: _TimeStep | None = None
) -> FlowState | None:
    """With the fringe of `start`. None if it does not converge."""
    y = flow.y
    small_head = TOLERANCE * (flow.section.top - flow.section.bottom)
    allowed = small_head * LOOSER if loose else small_head
    local_fringe = flow.suction_scale(start.fringe)
    given = np.isfinite(conditions.head)
    head = np.where(given, conditions.head, start.head)
    seeping = start.seeping & conditions.may_seep
    relaxation = np.ones(len(y))
    last_step = np.zeros(len(y))
    settled = None
    polished = 0
    for _ in range(ITERATIONS):
        head = np.where(seeping, y, head)
        equations = _linearise(flow, head, start.fringe, conditions.rain, time)

        was_seeping = seeping
        takes_no_water_in = equations.residual < small_head * equations.row_size * 1e-3
        under_pressure = head > y + small_head
        seeping = conditions.may_seep & np.where(seeping, takes_no_water_in, under_pressure)
        prescribed = given | seeping

        change = _solve(
            equations, prescribed, np.where(seeping, y - head, 0.0), flow.elimination_rank if time else None
        )
        if change is None:
            break
        new = np.where(prescribed, head + change, _limited(flow, head, change, local_fringe, bool(time)))
        step = new - head

        # A node that jumps to and fro across a kink, such as a change of upstream side, takes shorter steps.
        oscillates = (step * last_step < 0) & (np.abs(step) > OSCILLATION * np.abs(last_step))
        relaxation = np.where(oscillates, relaxation / 2, np.minimum(1.5 * relaxation, 1))
        head = np.where(prescribed, new, head + relaxation * step)
        last_step = step

        # The head of dry soil matters, and is determined, less the drier it is.
        error = np.abs(step) / (1 + flow.suction(new) / local_fringe) ** 2
        if error.max() < allowed and (seeping == was_seeping).all():
            settled = FlowState(head, seeping, start.fringe)
            polished += 1
            if not time or polished > MOST_POLISHING or _keeps_its_water(flow, settled, conditions, time):
                break
    return settled


def _keeps_its_water(flow: Flow, state: FlowState, conditions: Conditions, time: _TimeStep) -> bool:
    """Near saturation a head can be right to a millimetre, and the flow still wrong."""
    storing = (flow.storage(state.head, state.fringe)[0] - time.stored_before) / time.duration
    needed = flow.inflow(flow.edge_flows(state.head, state.fringe).flow) + storing
    free = np.isnan(conditions.head) & ~state.seeping
    lost = (needed - conditions.rain)[free].sum()
    return bool(abs(lost) <= LOST_WATER * (np.abs(needed).sum() + np.abs(storing).sum()) / 2)


def _linearise(flow: Flow, head: Floats, fringe: float, rain: Floats, time: _TimeStep | None) -> _Linearised:
    flows, by_drop, by_upstream, upstream, by_downstream, downstream = flow.edge_flows(head, fringe)
    residual = flow.inflow(flows) - rain
    diagonal = np.zeros(len(head))
    if time:
        stored, capacity = flow.storage(head, fringe)
        residual = residual + (stored - time.stored_before) / time.duration
        diagonal = capacity / time.duration
    i = flow.first
    j = flow.second
    nodes = np.arange(len(head))
    by_i = by_drop + np.where(downstream == i, by_downstream, 0.0)
    by_j = np.where(downstream == j, by_downstream, 0.0) - by_drop
    rows = np.r_[i, i, i, j, j, j, nodes]
    columns = np.r_[i, j, upstream, i, j, upstream, nodes]
    values = np.r_[by_i, by_j, by_upstream, -by_i, -by_j, -by_upstream, diagonal]
    row_size = np.asarray(np.bincount(rows, np.abs(values)), float)
    return _Linearised(residual, rows, columns, values, row_size)


def _solve(equations: _Linearised, prescribed: Mask, prescribed_change: Floats, rank: Ints | None) -> Floats | None:
    """Newton's change of head, or None if the matrix is singular. A prescribed node has a row of the identity.

    Storage makes the diagonal of a time step strong. So its nodes can be eliminated by a `rank` that is found once,
    which takes a third of the time.
    """
    residual, rows, columns, values, row_size = equations
    values = np.where(prescribed[rows], 0.0, values) / row_size[rows]
    values[-len(residual) :][prescribed] = 1.0
    right_side = np.where(prescribed, prescribed_change, -residual / row_size)
    try:
        if rank is None:
            change: Floats = splu(coo_array((values, (rows, columns))).tocsc()).solve(right_side)
        else:
            matrix = coo_array((values, (rank[rows], rank[columns]))).tocsc()
            factors = splu(matrix, "NATURAL", diag_pivot_thresh=0.01, relax=1, panel_size=1)
            change = factors.solve(right_side[np.argsort(rank)])[rank]
    except RuntimeError as error:  # a singular matrix, unless it is this
        if is_out_of_memory(error):
            raise
        return None
    return change if np.isfinite(change).all() else None


def _limited(flow: Flow, old: Floats, change: Floats, fringe: Floats, stores: bool) -> Floats:
    """The new heads, kept from making any node much drier or wetter than it was."""
    suction = flow.suction(old)
    most_suction = np.where(suction > 0, (suction + fringe) * SUCTION_RATIO - fringe, FIRST_SUCTION * fringe)
    least_suction = (suction + fringe) / SUCTION_RATIO - fringe
    if stores:
        by_content = flow.wetted(old, change)
        least_suction = np.where(np.isnan(by_content), least_suction, by_content)
    highest = np.where(least_suction > 0, flow.y - least_suction, np.inf)
    return np.asarray(np.clip(old + change, flow.y - most_suction, highest))
