"""One limit-equilibrium method on one surface or search."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from slipcheck.lem.methods import METHODS
from slipcheck.lem.screening import doubts, screened, signs_of
from slipcheck.lem.slice_table import slice_table
from slipcheck.lem.slicing import Slices, cut
from slipcheck.lem.solution import Solution
from slipcheck.lem.supports import add_point_forces
from slipcheck.model.arrays import Floats, Ints
from slipcheck.model.errors import NoAnswer
from slipcheck.model.results import SliceResult
from slipcheck.model.section import Section
from slipcheck.model.seismic_schema import MOST_KH
from slipcheck.surfaces.crossings import PileRows
from slipcheck.surfaces.prospect import Objective
from slipcheck.surfaces.survey import SEARCHES, Found, survey
from slipcheck.surfaces.trace import Traces

SLICES = 50
LEAST_FACTOR = 0.01


class Analysis:
    """Building one raises NoAnswer if the method cannot take the surface or the section."""

    def __init__(self, section: Section, method: str, surface: str, slices: int, seeds: Sequence[Floats] = ()) -> None:
        self._section, self._name, self._method = section, method, METHODS[method]
        self._surface, self._slices, self._seeds = surface, slices, seeds
        given = next((item for item in section.model.surfaces if item.name == surface), None)
        straight = bool(given.polyline) if given else surface == "noncircular"
        if self._method.balances == "moments" and straight:
            raise NoAnswer("it takes moments about a centre, and a polyline has none", "not_applicable")
        if self._method.blocks and not straight:
            raise NoAnswer("it needs straight blocks: give a polyline, or search with 'noncircular'", "not_applicable")
        self._piles = PileRows(section)

    def solve(self, traces: Traces, kh: float) -> tuple[Slices, Solution]:
        slices = cut(traces, kh)
        add_point_forces(slices, self._piles)
        return slices, self._method.solve(slices)

    def objective(self, kh: float) -> Objective:
        def factors(traces: Traces) -> tuple[Floats, Ints]:
            slices, solution = self.solve(traces, kh)
            faults = screened(self._method, slices, solution) if self._surface in SEARCHES else solution.fault
            return solution.factor, faults

        return factors

    def find(self, kh: float) -> Found:
        section, blocks = self._section, self._method.blocks
        return survey(section, self._surface, self.objective(kh), self._slices, seeds=self._seeds, three_blocks=blocks)

    def result(self) -> SliceResult:
        kh = self._section.shaking.peak
        found = self.find(kh)
        if found.factor < LEAST_FACTOR:
            raise NoAnswer(f"F is below {LEAST_FACTOR}: look for a steep face where pore pressure cancels the strength")
        slices, solution = self.solve(found.traces, kh)
        return SliceResult(
            method=self._name,
            surface=self._surface,
            factor_of_safety=found.factor,
            face=found.face,
            warnings=(*found.warnings, *doubts(self._method, slices, solution)),
            slip_surface=found.slip_surface,
            pile_forces=self._piles.describe(found.traces),
            surfaces_tried=found.tried,
            rejected=found.rejected,
            surface_slide=found.surface_slide,
            slices=len(slices.table),
            interslice_scale=None if np.isnan(solution.scale[0]) else float(solution.scale[0]),
            least_m_alpha=float(signs_of(slices, solution).least_m_alpha[0]),
            slice_table=slice_table(self._method, slices, solution),
        )

    def yield_coefficient(self) -> float:
        """The kh at which F is 1, with kv as given. The critical surface is searched anew for each kh tried."""
        from scipy.optimize import brentq

        def excess(kh: float) -> float:
            return 1 - 1 / self.find(kh).factor

        try:
            if (static := excess(0)) < 0:
                raise NoAnswer("F is below 1 with no earthquake at all", "unstable")
        except NoAnswer as why:
            if why.status == "unstable":
                raise
            static = 1  # level ground has no static factor, but it does yield
        low, high = 0.0, 0.25
        while excess(high) > 0:
            low, high = high, 2 * high
            if high > MOST_KH:
                raise NoAnswer(f"F is still above 1 at kh = {MOST_KH:g}")
        kh = float(brentq(lambda kh: excess(kh) if kh else static, low, high, xtol=1e-5))
        if abs(excess(kh)) > 5e-3:
            raise NoAnswer(f"F jumps past 1 near kh = {kh:.3f}")
        return kh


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
        analysis = Analysis(section, method, surface, slices, seeds)
        result = analysis.result()
    except NoAnswer as why:
        return SliceResult.without_answer(method, surface, why)
    if not with_yield:
        return result
    try:
        return replace(result, yield_coefficient=analysis.yield_coefficient())
    except NoAnswer as why:
        return replace(result, warnings=(*result.warnings, f"there is no yield coefficient, as {why}"))
