"""Every load case of a dam, on both faces, with and without the earthquake."""

from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import cache
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from slipcheck.comparisons.preparation import require_section
from slipcheck.comparisons.verdict import consolidation, notes
from slipcheck.comparisons.verdict.modes import with_behind
from slipcheck.comparisons.verdict.times import on_flow_inputs
from slipcheck.comparisons.workers.local import local_pool
from slipcheck.comparisons.workers.pool import Pool, as_finished
from slipcheck.comparisons.workers.tasks import Crashed, Task
from slipcheck.model.errors import ModelError
from slipcheck.model.findings import Finding, Severity, caution
from slipcheck.model.model import Model
from slipcheck.model.progress import Progress, quiet
from slipcheck.model.results.dam import TOTAL_STRESS, DamCell, DamResult, LifePoint, Settlement
from slipcheck.model.results.result_set import ResultSet

if TYPE_CHECKING:
    from slipcheck.comparisons.dam.jobs import Cell, Moment, Settling
    from slipcheck.comparisons.dam.states import DamStates

    Job = Cell | Moment | Settling

LEVELS = 6
"""Steps from an empty reservoir to a full one."""
HEIGHTS = 4
"""Steps from the base to the crest, during construction."""
STAGES = ("construction", "filling", "drawdown")


def dam_check(model: Model, *, workers: int = 1, progress: Progress = quiet) -> ResultSet:
    """The matrix of load cases, the settlement, and F through the dam's life.

    With more than one worker, the load cases are solved in processes of their own.
    """
    from slipcheck.comparisons.dam.jobs import Moment, Settling
    from slipcheck.comparisons.dam.states import DamStates
    from slipcheck.fem.seepage.flow_net import summary

    if workers < 1:
        raise ModelError(f"workers: {workers} is too few; use 1 or more")
    require_section(model)
    states = DamStates(model)
    progress("seepage")
    seepage = summary(states.heads(states.full_level))
    cells = _cells(model)
    levels = np.linspace(states.empty_level, states.full_level, LEVELS + 1).tolist()
    heights = np.linspace(states.base_level, states.dry.top, HEIGHTS + 1)[1:].tolist()
    moments = [Moment("construction", height) for height in heights]
    moments += [Moment("filling", level) for level in levels]
    moments += [Moment("drawdown", level) for level in states.drawdown_levels()]

    with local_pool(workers) if workers > 1 else nullcontext() as pool:
        solver = _Solver(states, pool, progress)
        settlement, *done = solver.solve([Settling(), *cells, *moments])
        life: list[LifePoint] = done[len(cells) :]
        if worst := _worst(life):
            half_step = (levels[1] - levels[0]) / 2
            beside = (worst.level - half_step, worst.level + half_step)
            life += solver.solve([Moment("filling", level) for level in beside if levels[0] < level < levels[-1]])
    life.sort(key=_in_time)
    dam = DamResult(cells=tuple(done[: len(cells)]), life=tuple(life), worst_level=_worst(life), settlement=settlement)
    findings = [*_cell_findings(dam), *notes.on_dam(states.dry), *notes.on_model(states.dry, dam=True)]
    findings += on_flow_inputs(states.dry)
    findings += consolidation.on_dam(states.dry, states.base_level)
    findings += [caution("not_solved", f"{job} was not solved: {why}") for job, why in solver.lost]
    if states.uneven_toes:
        text = f"the toes are at two levels; soil above y = {states.base_level:g} counts as fill (dam.base_level)"
        findings.append(caution("uneven_toes", text))
    return ResultSet(model=model, dam=dam, seepage=seepage, own_findings=tuple(findings))


def _cells(model: Model) -> "list[Cell]":
    from slipcheck.comparisons.dam.jobs import END_OF_CONSTRUCTION, THREE_STAGE, Cell

    cases = [END_OF_CONSTRUCTION]
    if any(material.undrained_cohesion is not None for material in model.materials.values()):
        cases.append(TOTAL_STRESS)
    cases += ["half_full", "full", "drawdown"]
    if any(material.consolidated_undrained for material in model.materials.values()):
        cases.append(THREE_STAGE)
    return [Cell(*cell) for cell in product(cases, ("upstream", "downstream"), (False, True))]


def _in_time(point: LifePoint) -> tuple[int, float]:
    """The level rises with time, except in drawdown."""
    return STAGES.index(point.stage), -point.level if point.stage == "drawdown" else point.level


def _worst(life: Sequence[LifePoint]) -> LifePoint | None:
    filling = [point for point in life if point.stage == "filling" and point.upstream]
    return min(filling, key=lambda point: point.upstream or 0, default=None)


def _cell_findings(dam: DamResult) -> Iterator[Finding]:
    """Each kind once, as it reads in the first load case that has it; the JSON has them case by case."""
    from slipcheck.comparisons.dam.jobs import Cell

    first: dict[tuple[str, Severity], Finding] = {}
    places: dict[tuple[str, Severity], list[tuple[str, str]]] = {}
    for cell in dam.cells:
        for result in with_behind(cell.results):
            for finding in result.findings:
                kind = finding.code, finding.severity
                first.setdefault(kind, finding)
                places.setdefault(kind, []).append((result.label, str(Cell(cell.case, cell.face, cell.earthquake))))
    for kind, ((label, case), *others) in places.items():
        more = f" (and the like on {len(others)} more {'result' if len(others) == 1 else 'results'})" if others else ""
        yield replace(first[kind], text=f"{label} in {case}: {first[kind].text}{more}")


class _Solver:
    """Does jobs, on a pool or else in this process, and returns their results in order."""

    def __init__(self, states: "DamStates", pool: Pool | None, progress: Progress) -> None:
        self._states = states
        self._pool = pool
        self._progress = progress
        self.lost: list[tuple[Job, Crashed]] = []

    def solve(self, jobs: "Sequence[Job]") -> list[Any]:
        return self._on_pool(self._pool, jobs) if self._pool else self._here(jobs)

    def _here(self, jobs: "Sequence[Job]") -> list[Any]:
        found = []
        for number, job in enumerate(jobs, 1):
            self._progress(f"dam: {number} of {len(jobs)}: {job}")
            found.append(job.work(self._states))
        return found

    def _on_pool(self, pool: Pool, jobs: "Sequence[Job]") -> list[Any]:
        model = self._states.model.model_dump_json(exclude_unset=True)
        results: dict[int, Any] = {}
        for index, result in as_finished(pool, enumerate(Task(_work, (model, job)) for job in jobs)):
            results[index] = result
            self._progress(f"dam: {len(results)} of {len(jobs)} done: {jobs[index]}")
        for index, job in enumerate(jobs):
            if isinstance(results[index], Crashed):
                self.lost.append((job, results[index]))
                results[index] = _without_answer(job, self._states, str(results[index]))
        return [results[index] for index in range(len(jobs))]


def _without_answer(job: "Job", states: "DamStates", reason: str) -> DamCell | LifePoint | Settlement:
    """What stands for a job that had to be given up. A load case is then undecided, and so is the dam."""
    from slipcheck.comparisons.dam.jobs import Cell, Moment

    if isinstance(job, Moment):
        return LifePoint(stage=job.stage, level=job.level, reason=reason)
    if not isinstance(job, Cell):
        return Settlement(reason=reason)
    required = job.required(states)
    return DamCell(
        **job._asdict(),
        required=required,
        verdict="undecided" if required else "no_requirement",
        reason=reason,
        results=(),
        factor_of_safety=None,
        decided_by=None,
    )


def _work(model: str, job: "Job") -> object:
    return job.work(_states_of(model))


@cache
def _states_of(model: str) -> "DamStates":
    """Kept in each worker, so that its jobs share their seepage solutions."""
    from slipcheck.comparisons.dam.states import DamStates

    return DamStates(Model.model_validate_json(model))
