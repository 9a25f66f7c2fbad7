"""The meshes of the bounds for one direction of kh, each made fine where the gap between them arose on the last.

Any mesh's bound is a bound, so the best of each is kept, whichever mesh it came from. The upper bound is only estimated
here, as its proof is needed just once. See docs/theory/bounds.md.
"""

import numpy as np

from slipcheck.fem.bounds.lines import extra_lines
from slipcheck.fem.bounds.lower import LowerBound, LowerSolution
from slipcheck.fem.bounds.lower_check import StaticField
from slipcheck.fem.bounds.problem import Problem
from slipcheck.fem.bounds.upper import UpperBound
from slipcheck.fem.refinement import MeshSequence
from slipcheck.meshing.generate import SectionMesh, generate
from slipcheck.meshing.sizes import adapted_sizes, areas, first_sizes
from slipcheck.model.arrays import Floats
from slipcheck.model.progress import Progress
from slipcheck.model.schema.values import Face
from slipcheck.model.section import Section

PILOT_ELEMENTS = 500
"""Of a mesh that only finds the mechanism."""
FIRST_ELEMENTS = 1200
MOST_ELEMENTS = 20_000
MOST_WITHOUT_LOWER_BOUND = 2500
"""If no stresses pass on a mesh this fine, a finer one is not tried."""
GROWTH = (1.5, 2.5)
"""The least and the most by which a mesh is larger than the last."""
STALLED = 1.001
MOST_STALLS = 2
"""After this many meshes on which the lower bound rose by less than STALLED, only the upper is refined."""
RELINEARISATIONS = 2
NO_FINER = "no finer mesh is tried"


class UpperSequence(MeshSequence[SectionMesh]):
    """The upper bound alone, on meshes that follow its mechanism, for a section that has no lower bound."""

    def __init__(self, section: Section, kh_direction: Face) -> None:
        super().__init__(section, kh_direction)
        self._lines = extra_lines(section)
        pilot = generate(section, first_sizes(section, PILOT_ELEMENTS), self._lines)
        self._last = UpperBound(Problem(section, pilot, kh_direction), None)
        self.upper = self._last
        """The lowest so far."""
        self._indicator: Floats = self._last.mechanism().refinement_indicator
        """For each element of the last mesh, the density of elements wanted there."""
        self._elements = FIRST_ELEMENTS
        self._growth = 1.0
        """The next mesh has this many times the elements."""

    @property
    def high(self) -> float:
        return self.upper.estimate.collapse_factor

    def _uniform_mesh(self, size: float) -> SectionMesh:
        return generate(self.section, size, self._lines)

    def _adapted_mesh(self) -> SectionMesh:
        self._elements = min(round(self._elements * self._growth), MOST_ELEMENTS)
        sizes = adapted_sizes(self.section, self._last.problem.mesh.triangles, self._indicator, self._elements)
        return generate(self.section, sizes, self._lines)

    def _solve(self, mesh: SectionMesh, progress: Progress) -> None:
        progress(f"bounds: {len(mesh.soil):,} elements{self._so_far()}")
        self._last = UpperBound(Problem(self.section, mesh, self.kh_direction), self.high)
        if self._last.estimate.collapse_factor < self.high:
            self.upper = self._last
        self._indicator = self._last.mechanism().refinement_indicator
        self._growth = 2

    def _reason_to_stop(self) -> str | None:
        return NO_FINER if self._growth * self._elements > MOST_WITHOUT_LOWER_BOUND else None

    def _so_far(self) -> str:
        return ""


class BoundsSequence(UpperSequence):
    """Both bounds."""

    def __init__(self, section: Section, kh_direction: Face, gap: float) -> None:
        """`gap` is the share by which the upper bound may exceed the lower."""
        super().__init__(section, kh_direction)
        self._gap = gap
        self.lowest_upper = self.high
        """Among all directions of kh. The lower bound need come no closer than the gap to that."""
        self.lower: tuple[LowerBound, StaticField] | None = None
        """The highest so far."""
        self.last_checked: StaticField
        self._stalls = 0

    @property
    def low(self) -> float:
        return self.lower[1].factor if self.lower else 0.0

    def extend_lower_bound_to(self, kh_direction: Face) -> None:
        """Make the lower bound hold with kh this other way too. That no mechanism was found there proves nothing."""
        if self.lower is None:
            return
        own, static = self.lower
        other = LowerBound(Problem(self.section, own.problem.mesh, kh_direction), self._last.scale)
        self.last_checked = other.solve(static.factor, -static.stress[..., :2].mean(axis=2)).static
        if self.last_checked.factor < static.factor:
            self.lower = (other, self.last_checked) if self.last_checked.factor else None

    def _solve(self, mesh: SectionMesh, progress: Progress) -> None:
        super()._solve(mesh, progress)
        target = min(self.lowest_upper, self.high) / (1 + self._gap)
        if self._stalls >= MOST_STALLS or self.low >= target:
            return  # the gap is the mechanism's, as in a surface slide in sand, and its meshes are far cheaper to solve
        before = self.low
        solution = self._solve_lower(target)
        if self.low < STALLED * before:
            self._stalls += 1
        self._indicator = self._gap_indicator(solution)
        # The next mesh is sized as if the gap fell as one over the number of elements, with 30% to spare.
        gap_on_this_mesh = self._last.estimate.collapse_factor / solution.predicted_factor - 1
        self._growth = float(np.clip(1.3 * gap_on_this_mesh / self._gap, *GROWTH))

    def _solve_lower(self, target: float) -> LowerSolution:
        """Linearised just above the factor that would close the gap, and then, if it pays, about its own answer."""
        before = self.low
        lower = LowerBound(self._last.problem, self._last.scale)
        solution = lower.solve(max(before, target * 1.0003), self._last.pressure)
        self._keep_if_best(lower, solution.static)
        for _ in range(RELINEARISATIONS):
            if not self._is_worth_repeating(solution, target):
                break
            pressure = -solution.static.stress[..., :2].mean(axis=2)
            solution = lower.solve(solution.predicted_factor * 0.9995, pressure, again=True)
            self._keep_if_best(lower, solution.static)
            if solution.static.factor < before:
                break
        return solution

    def _is_worth_repeating(self, solution: LowerSolution, target: float) -> bool:
        """The stresses prove less than was predicted by as much as the linearised strength was out."""
        proved = solution.static.factor
        predicted = solution.predicted_factor
        as_predicted = proved > 0.998 * predicted
        if self._is_last_mesh():
            return not as_predicted
        if as_predicted and proved > target:
            return False
        could_close_the_gap = predicted > 1.001 * target
        far_out = proved < 0.9 * predicted
        return could_close_the_gap or far_out

    def _keep_if_best(self, lower: LowerBound, static: StaticField) -> None:
        self.last_checked = static
        if static.factor > self.low:
            self.lower = lower, static

    def _gap_indicator(self, solution: LowerSolution) -> Floats:
        """An element's part of the gap falls about as its size cubed, so it is split in (part)^(2/3) elements.

        Yield can also limit the stresses where the mechanism does not move, as at the outcrop of a seam. And some
        elements stay along the mechanism, for the upper bound.
        """
        by_gap = np.nan_to_num(self._last.elemental_gap(solution.static.stress)) ** (2 / 3)
        by_yield = solution.sensitivity ** (2 / 3)
        share = by_gap / (by_gap.sum() or 1) + 0.6 * by_yield / (by_yield.sum() or 1)
        along_mechanism = self._indicator
        return np.asarray(share / areas(self._last.problem.mesh.triangles) + 0.2 * along_mechanism)

    def _is_last_mesh(self) -> bool:
        return bool(self.section.model.mesh.size) or self._elements >= MOST_ELEMENTS

    def _reason_to_stop(self) -> str | None:
        no_stresses_pass = self.lower is None and self._elements > MOST_WITHOUT_LOWER_BOUND
        return NO_FINER if self._is_last_mesh() or no_stresses_pass else None

    def _so_far(self) -> str:
        return f", {self.low:.3f} to {self.high:.3f} so far" if self.lower else ""
