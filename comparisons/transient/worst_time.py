"""The section at the one time of a transient flow that the analyses take: the worst, or that which the model names."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from slipcheck.comparisons.transient.tracking import Tracker
from slipcheck.fem.seepage.flow_net import summary
from slipcheck.fem.seepage.history import Instant, flow_history
from slipcheck.model.findings import Finding, caution, unsafe
from slipcheck.model.physics.consolidation import Past
from slipcheck.model.physics.timeline import level_histories, sudden_times, wetted
from slipcheck.model.progress import Progress
from slipcheck.model.results.result_set import ResultSet
from slipcheck.model.results.seepage import LATE, POOR_BALANCE, History, Moment
from slipcheck.model.schema.dam import Seepage
from slipcheck.model.section import Section

EVEN_SEARCHES = 4
"""The first searches include this many, between which the pore pressure changes equally."""
MOST_TURNS = 4
"""And the ends of this many of the greatest changes of level."""
WETTEST_WITHIN = (0.03, 0.1, 0.3)
"""And the times at which the ground is wettest down to each of these shares of the slope's height."""
NEARLY_ALL = 0.95

_last_flow: dict[str, list[Instant]] = {}
"""Kept because one model is often analysed by several methods, or at several times."""


def at_worst_time(section: Section, meshed_as: Section, progress: Progress) -> tuple[Section, ResultSet]:
    """`meshed_as` is the same section with the `[mesh]` that the flow is to have."""
    seepage = section.model.water.seepage
    assert seepage and seepage.transient
    instants = _flow(meshed_as, seepage, progress)
    times = [instant.time for instant in instants]
    model = wetted(section.model, seepage)
    # An undrained strength has no time to follow the water, and stays as the soil had consolidated at the start.
    past = Past(Section(section.model, instants[0].heads.water())) if section.remembers else None

    def section_at(step: int) -> Section:
        return Section(model, instants[step].heads.water(), section.given, past)

    balance = instants[-1].balance
    if seepage.transient.at is not None:
        step = times.index(seepage.transient.at)
        history = History(time=times[step], chosen_as="given", balance=balance)
        then = section_at(step)
    else:
        sections = [section_at(step) for step in range(len(instants))]
        tracker = Tracker(sections, progress)
        settled = tracker.settle(_first_searches(seepage, instants))
        worst = tracker.worst_step()
        step = len(instants) - 1 if worst is None else worst
        rivals = {} if worst is None else tracker.rivals(worst)
        history = History(
            time=times[step],
            chosen_as="last" if worst is None else "worst" if settled else "lowest_found",
            balance=balance,
            moments=tuple(_moment(tracker, number, instant) for number, instant in enumerate(instants)),
            rivals=tuple((times[rival], factor) for rival, factor in rivals.items()),
        )
        then = sections[step]
    flow = summary(instants[step].heads, instants[step].balance)
    if past:
        history = replace(history, start=summary(instants[0].heads, instants[0].balance))
    findings = tuple(_findings(history))
    return then, ResultSet(model=section.model, seepage=flow, history=history, own_findings=findings)


def _flow(section: Section, seepage: Seepage, progress: Progress) -> list[Instant]:
    assert seepage.transient
    given = seepage.transient.at
    key = section.model.model_dump_json(exclude={"water": {"seepage": {"transient": {"at"}}}})
    # A time that is not listed ends a step of its own, and so changes the steps a little.
    own_key = key if given in (None, 0, *seepage.transient.times) else f"{key} at {given}"
    instants = _last_flow.get(own_key) or _last_flow.get(key)
    if instants is None or (given is not None and all(instant.time != given for instant in instants)):
        _last_flow.clear()
        progress("seepage")
        instants = _last_flow[own_key] = flow_history(section, seepage, progress)
    return instants


def _first_searches(seepage: Seepage, instants: Sequence[Instant]) -> set[int]:
    """The steps at which some way of failing is likely to be at its worst, and those that the model lists."""
    assert seepage.transient
    times = np.array([instant.time for instant in instants])
    flow = instants[0].heads.flow
    section = flow.section
    steps = {0, len(times) - 1, *np.searchsorted(times, seepage.transient.times).tolist()}
    if section.model.piles:  # between searches their forces are too rough to tell whether F is still falling
        steps.add(int(np.searchsorted(times, LATE * times[-1], side="right")) - 1)

    # A deep suction can change by much, and matter little.
    pressures = np.maximum([instant.heads.pressure_head for instant in instants], -section.height / 2)
    travelled = np.r_[0, np.cumsum(np.abs(np.diff(pressures, axis=0)).mean(axis=1))]
    steps |= set(np.searchsorted(travelled, np.linspace(0, travelled[-1], EVEN_SEARCHES + 2)[1:-1]).tolist())
    depth = section.depth(*flow.mesh.triangles.p) / section.height
    for top, bottom in zip((-1, *WETTEST_WITHIN), WETTEST_WITHIN, strict=False):
        steps.add(int(pressures[:, (depth > top) & (depth <= bottom)].sum(axis=1).argmax()))

    changes = [
        (abs(after[1] - before[1]), after[0])
        for points in level_histories(seepage).values()
        for before, after in pairwise(points)
        if after[0] < times[-1] and after[1] != before[1]
    ]
    for _, time in sorted(changes, reverse=True)[:MOST_TURNS]:
        steps.add(int(np.searchsorted(times, time)) + (time in sudden_times(seepage)))
    return steps


def _moment(tracker: Tracker, step: int, instant: Instant) -> Moment:
    lowest = tracker.lowest[step]
    factors = {name: one.factor if one.factor < math.inf else None for name, one in lowest.items()}
    slide = min(lowest["left"], lowest["right"], key=lambda one: one.factor)
    return Moment(
        time=instant.time,
        searched=step in tracker.searched,
        left=factors["left"],
        right=factors["right"],
        shallow=factors["shallow"],
        depth=slide.depth if slide.factor < math.inf else None,
        balance=instant.balance,
    )


def _findings(history: History) -> Iterator[Finding]:
    if history.balance.imbalance > POOR_BALANCE:
        text = f"{history.balance.imbalance:.1%} of the water is not accounted for, so the pore pressures are in doubt"
        yield unsafe("poor_water_balance", f"{text}; try another mesh.size")
    if history.balance.runoff > NEARLY_ALL * history.balance.rain > 0:
        text = f"{history.balance.runoff / history.balance.rain:.1%} of the rain runs off"
        yield caution("rain_runs_off", f"{text}; check the permeability and its unit, and allow for cracks")
    if history.is_still_falling:
        text = "F is still falling when the duration ends, and the worst time may come later; lengthen the duration"
        yield caution("still_falling", text)
