"""The independent pieces of a dam check: one cell of the matrix, or one moment of the dam's life."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from slipcheck.comparisons.dam.states import DamStates
from slipcheck.comparisons.guided_reduction import reduce, settle
from slipcheck.comparisons.preparation import chosen_slices, listed
from slipcheck.comparisons.verdict.conclusions import concluded
from slipcheck.comparisons.verdict.judging import judge
from slipcheck.fem.scope import dilation_below_friction
from slipcheck.fem.stress_method import StressMethod
from slipcheck.lem.analysis import analyse
from slipcheck.lem.bishop_minima import bishop_seeds
from slipcheck.meshing.generate import standard_mesh
from slipcheck.model.errors import NoAnswer
from slipcheck.model.model import Model
from slipcheck.model.results.dam import TOTAL_STRESS, DamCell, LifePoint, Settlement
from slipcheck.model.results.factors import ReductionResult, Result, StressResult
from slipcheck.model.results.fields import Fields
from slipcheck.model.results.modes import Mode
from slipcheck.model.section import Section

END_OF_CONSTRUCTION = "end_of_construction"
THREE_STAGE = "drawdown_three_stage"
VARIANT_OF = {TOTAL_STRESS: END_OF_CONSTRUCTION, THREE_STAGE: "drawdown"}
"""A variant is judged against the requirement of that case."""


class Cell(NamedTuple):
    case: str
    face: str
    earthquake: bool

    def __str__(self) -> str:
        return f"{self.case}, {self.face}, earthquake" if self.earthquake else f"{self.case}, {self.face}"

    @property
    def at_end_of_construction(self) -> bool:
        return self.case in (END_OF_CONSTRUCTION, TOTAL_STRESS)

    def required(self, states: DamStates) -> float | None:
        row = getattr(states.model.dam.required, VARIANT_OF.get(self.case, self.case))
        least: float | None = getattr(row, f"{self.face}_earthquake" if self.earthquake else self.face)
        return least

    def work(self, states: DamStates) -> DamCell:
        if self.earthquake and not states.model.seismic.horizontal:
            return self._not_run(states, "there is no seismic.kh")
        try:
            section = facing(states, self._section(states), self.face, self.earthquake)
        except NoAnswer as why:
            return self._not_run(states, str(why))
        found = reduce(section)
        methods = listed(["spencer", *chosen_slices(states.model)])
        slices: list[Result] = [analyse(section, method, "circular") for method in methods]
        # The slow search goes where there is a verdict to give.
        if self.required(states):
            found, slices = settle(found, [*slices, analyse(section, "spencer", "noncircular", seeds=found.lines())])
        results = [found.result, self._stressed(states, section), *slices]
        if dilation_below_friction(section):
            results.append(reduce(section, davis=True).result)
        results, modes, _ = concluded(section, results, as_typed=self.case != TOTAL_STRESS)
        return self.judged(states.model, self.required(states), [result.mapped(_light) for result in results], modes)

    def judged(self, model: Model, required: float | None, results: Sequence[Result], modes: Sequence[Mode]) -> DamCell:
        judgement = judge(model, results, modes, required)
        governing = judgement.governing
        # The first statement is of the factor itself, which the cell shows anyway unless it is in doubt.
        gaps = [
            statement.text.removesuffix(".")
            for number, statement in enumerate(judgement.statements)
            if statement.status == "undecided" or (number and statement.status == "fail")
        ]
        gaps += [f"{result.label}: {result.slide.reason}" for result in results if result.slide.reason]
        return DamCell(
            **self._asdict(),
            required=required,
            verdict=judgement.status if required else "no_requirement",
            factor_of_safety=governing and governing.factor,
            decided_by=governing and governing.label,
            reason=next(iter(gaps), None),
            results=tuple(results),
            modes=tuple(modes),
        )

    def _not_run(self, states: DamStates, reason: str) -> DamCell:
        required = self.required(states)
        verdict = "not_run" if required else "no_requirement"
        return DamCell(
            **self._asdict(),
            required=required,
            verdict=verdict,
            reason=reason,
            results=(),
            factor_of_safety=None,
            decided_by=None,
        )

    def _section(self, states: DamStates) -> Section:
        if self.at_end_of_construction:
            return states.built_to(states.dry.top, self.case == TOTAL_STRESS)
        if self.case == THREE_STAGE:
            return states.drawn_down_in_three_stages()
        if self.case == "drawdown":
            return states.drawn_down(states.drawdown_levels()[-1])
        return states.impounded(states.full_level if self.case == "full" else states.half_level)

    def _stressed(self, states: DamStates, section: Section) -> Result:
        try:
            built = self.at_end_of_construction
            method = lifted_method(states, section, self.case == TOTAL_STRESS) if built else StressMethod(section)
            return method.on("circular", seeds=partial(bishop_seeds, section))
        except NoAnswer as why:
            return StressResult.without_answer("fe_stress", "circular", why)


class Moment(NamedTuple):
    """`level` is the top of the fill during construction, and the reservoir's afterwards."""

    stage: str
    level: float

    def __str__(self) -> str:
        return f"{self.stage} at level {self.level:.4g}"

    def work(self, states: DamStates) -> LifePoint:
        section_at = {"construction": states.built_to, "filling": states.impounded, "drawdown": states.drawn_down}
        try:
            section = section_at[self.stage](self.level)
        except NoAnswer as why:
            return LifePoint(stage=self.stage, level=self.level, reason=str(why))
        up, down = (
            analyse(facing(states, section, face, False), "spencer", "circular").slide
            for face in ("upstream", "downstream")
        )
        factors = {"upstream": up.factor_of_safety, "downstream": down.factor_of_safety}
        return LifePoint(stage=self.stage, level=self.level, reason=up.reason or down.reason, **factors)


class Settling:
    def __str__(self) -> str:
        return "settlement"

    def work(self, states: DamStates) -> Settlement:
        try:
            method = lifted_method(states, facing(states, states.built_to(states.dry.top), "upstream", False), False)
        except NoAnswer as why:
            return Settlement(reason=str(why))
        built: Fields = method.fields(None)
        drop = -built.point_data["displacement"][:, 1]
        x, y = built.points[drop.argmax()]
        return Settlement(
            greatest=float(drop.max()), at=(float(x), float(y)), reason=method.fallback(None), fields=built
        )


def facing(states: DamStates, section: Section, face: str, earthquake: bool) -> Section:
    side = states.upstream if face == "upstream" else states.downstream
    exits = (states.crest_x, section.left if side == "left" else section.right)
    search = states.model.search.model_copy(update={"face": side, "entry": None, "exit": exits})
    return section.varied(search=search, seismic=states.model.seismic if earthquake else {}, surfaces=())


def lifted_method(states: DamStates, finished: Section, total_stress: bool) -> StressMethod:
    """The stress method on the stresses that the lifts leave."""
    levels = [level for level in states.lift_levels[:-1] if level > finished.bottom + finished.tolerance]
    lifts = [*(states.built_to(level, total_stress) for level in levels), finished]
    joints = [np.array([[finished.left, level], [finished.right, level]]) for level in levels]
    return StressMethod(finished, mesh=standard_mesh(finished, joints), lifts=lifts)


def _light(result: Result) -> Result:
    """Without its mesh: a dam has dozens of results. Its slices stay, for the figure of the envelopes."""
    return replace(result, fields=None) if isinstance(result, ReductionResult) else result
