"""One limit-equilibrium method on one surface or search."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from slipcheck.lem.factor_search import FactorSearch
from slipcheck.lem.layered.analysis import LayeredAnalysis
from slipcheck.lem.layered.methods import LAYER_METHODS
from slipcheck.lem.methods import METHODS
from slipcheck.lem.screening import doubts, screened, signs_of
from slipcheck.lem.slice_table import slice_table
from slipcheck.lem.slicing import Slices, cut
from slipcheck.lem.solution import Solution
from slipcheck.lem.supports import add_point_forces, add_reinforcement
from slipcheck.model.arrays import Floats, Ints
from slipcheck.model.errors import NoAnswer
from slipcheck.model.results import SliceResult
from slipcheck.model.section import Section
from slipcheck.surfaces.crossings import PileRows
from slipcheck.surfaces.survey import is_search, shape_of
from slipcheck.surfaces.trace import Traces

SLICES = 50
METHOD_NAMES = (*METHODS, *LAYER_METHODS)


class Analysis(FactorSearch):
    """By vertical slices. Building one raises NoAnswer if the method cannot take the surface or the section."""

    def __init__(self, section: Section, method: str, surface: str, slices: int, seeds: Sequence[Floats] = ()) -> None:
        super().__init__(section, method, surface, slices, seeds)
        self._method, self._searched = METHODS[method], is_search(section.model, surface)
        self.three_blocks, straight = self._method.blocks, shape_of(section.model, surface) in ("plane", "polyline")
        if self._method.balances == "moments" and straight:
            raise NoAnswer("it takes moments about a centre, and a polyline has none", "not_applicable")
        if self._method.blocks and not straight:
            raise NoAnswer("it needs straight blocks: give a polyline, or search with 'noncircular'", "not_applicable")
        self._piles = PileRows(section)

    def solve(self, traces: Traces, kh: float) -> tuple[Slices, Solution]:
        slices = cut(traces, kh)
        add_point_forces(slices, self._piles)
        if not self._method.own_reinforcement:
            add_reinforcement(slices)
        return slices, self._method.solve(slices)

    def factors(self, traces: Traces, kh: float) -> tuple[Floats, Ints]:
        slices, solution = self.solve(traces, kh)
        return solution.factor, screened(self._method, slices, solution) if self._searched else solution.fault

    def detailed(self, result: SliceResult, traces: Traces, kh: float) -> SliceResult:
        slices, solution = self.solve(traces, kh)
        own_way = ["its formula fixes how the reinforcement counts, whatever its action"]
        own_way *= self._method.own_reinforcement and bool(self.section.reinforcement)
        return replace(
            result,
            warnings=(*doubts(self._method, slices, solution), *own_way),
            pile_forces=self._piles.describe(traces),
            slices=len(slices.table),
            interslice_scale=None if np.isnan(solution.scale[0]) else float(solution.scale[0]),
            least_m_alpha=float(signs_of(slices, solution).least_m_alpha[0]),
            slice_table=slice_table(self._method, slices, solution),
        )


def analyse(
    section: Section,
    method: str,
    surface: str,
    slices: int = SLICES,
    seeds: Sequence[Floats] = (),
    with_yield: bool = False,
) -> SliceResult:
    """`seeds` are left-to-right lines from which a non-circular search also starts."""
    try:
        analysis = (Analysis if method in METHODS else LayeredAnalysis)(section, method, surface, slices, seeds)
        result = analysis.result()
    except NoAnswer as why:
        return SliceResult.without_answer(method, surface, why)
    if not with_yield:
        return result
    try:
        return replace(result, yield_coefficient=analysis.yield_coefficient())
    except NoAnswer as why:
        return replace(result, warnings=(*result.warnings, f"there is no yield coefficient, as {why}"))
