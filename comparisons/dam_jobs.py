"""The independent pieces of a dam check: one cell of the matrix, or one moment of the dam's life."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slipcheck.comparisons.dam_states import DamStates
from slipcheck.fem.lifts import LiftedHistory
from slipcheck.fem.staging import History
from slipcheck.fem.strength_reduction import reduce_strength
from slipcheck.fem.stress_method import StressMethod
from slipcheck.lem.analysis import analyse
from slipcheck.meshing.generate import SectionMesh, standard_mesh
from slipcheck.model.dam_results import DamCell, LifePoint, Settlement
from slipcheck.model.errors import NoAnswer
from slipcheck.model.results import Fields, ReductionResult, Result, StressResult
from slipcheck.model.section import Section
from slipcheck.model.values import Face

TOTAL_STRESS = "end_of_construction_total_stress"


class Cell(NamedTuple):
    case: str
    face: str
    earthquake: bool

    def __str__(self) -> str:
        return f"{self.case}, {self.face}{', earthquake' * self.earthquake}"

    def required(self, states: DamStates) -> float | None:
        row = getattr(states.model.dam.required, self.case.removesuffix("_total_stress"))
        least: float | None = getattr(row, self.face + "_earthquake" * self.earthquake)
        return least

    def work(self, states: DamStates) -> DamCell:
        required = self.required(states)
        if self.earthquake and not states.model.seismic.horizontal:
            return DamCell.judged(*self, required, (), "there is no seismic.kh")
        try:
            section = facing(states, self._section(states), self.face, self.earthquake)
        except NoAnswer as why:
            return DamCell.judged(*self, required, (), str(why))
        # The slow search goes where there is a verdict to give.
        searches = ("circular", "noncircular") if required else ("circular",)
        results = [_reduced(section), self._stressed(states, section)]
        results += [replace(analyse(section, "spencer", search), slice_table=None) for search in searches]
        return DamCell.judged(*self, required, tuple(results), None)

    def _section(self, states: DamStates) -> Section:
        if self.case.startswith("end_of_construction"):
            return states.built_to(states.dry.top, self.case == TOTAL_STRESS)
        if self.case == "drawdown":
            return states.drawn_down(states.drawdown_levels()[-1])
        return states.impounded(states.full_level if self.case == "full" else states.half_level)

    def _stressed(self, states: DamStates, section: Section) -> Result:
        try:
            if not self.case.startswith("end_of_construction"):
                return StressMethod(section).on("circular")
            return lifted_method(states, section, self.case == TOTAL_STRESS).on("circular")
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
            analyse(facing(states, section, face, False), "spencer", "circular") for face in ("upstream", "downstream")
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
        fields: Fields = method.fields(None)
        drop = -fields.point_data["displacement"][:, 1]
        x, y = fields.points[drop.argmax()]
        return Settlement(
            greatest=float(drop.max()), at=(float(x), float(y)), reason=method.fallback(None), fields=fields
        )


def facing(states: DamStates, section: Section, face: str, earthquake: bool) -> Section:
    side = states.upstream if face == "upstream" else states.downstream
    exits = (states.crest_x, section.left if side == "left" else section.right)
    search = states.model.search.model_copy(update={"face": side, "entry": None, "exit": exits})
    return section.varied(search=search, seismic=states.model.seismic if earthquake else {}, surfaces=())


def lifted_method(states: DamStates, finished: Section, total_stress: bool) -> StressMethod:
    """The stress method on the stresses that the lifts leave."""
    levels = [level for level in states.lift_levels[:-1] if level > finished.bottom + finished.tolerance]
    stages = [*(states.built_to(level, total_stress) for level in levels), finished]
    joints = [np.array([[finished.left, level], [finished.right, level]]) for level in levels]

    def history(_: Section, mesh: SectionMesh, shaking: Face) -> History:
        return LiftedHistory(stages, mesh, shaking)

    return StressMethod(finished, mesh=standard_mesh(finished, joints), history=history)


def _reduced(section: Section) -> Result:
    try:
        return replace(reduce_strength(section).result(), fields=None)
    except NoAnswer as why:
        return ReductionResult.without_answer("srm", None, why)
