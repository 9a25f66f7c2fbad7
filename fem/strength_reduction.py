"""The strength-reduction factor, on meshes that refine themselves along the mechanism."""

from itertools import pairwise

import numpy as np

from slipcheck.fem.collapse import Collapse, find_collapse
from slipcheck.fem.continuum import Continuum
from slipcheck.fem.loading import Loading
from slipcheck.fem.mechanism import Mechanism
from slipcheck.fem.restraint import restraint
from slipcheck.fem.scope import refuse_unsupported, shaking_faces
from slipcheck.fem.skin import skin_warnings
from slipcheck.fem.strength import Reduction
from slipcheck.fem.system import System
from slipcheck.meshing.generate import SectionMesh, generate
from slipcheck.meshing.sizes import adapted_sizes, first_sizes
from slipcheck.model.errors import NoAnswer
from slipcheck.model.results import Progress, ReductionResult, Refinement, quiet
from slipcheck.model.section import SIGN, Section
from slipcheck.model.values import Face

BUDGETS = (500, 1200, 2600, 5000, 8500)
"""Elements asked of each mesh in turn."""
SETTLED = 0.006
"""Refinement stops when F changes by less than this. Each mesh about halves the error, so as much again remains."""
SKIN_MARGIN = 0.97
OUT_OF_CONTENTION = 1.5
"""A direction of shaking whose F is this many times the other's on the second mesh is not refined further."""


class Refiner:
    """The sequence of meshes for one direction of shaking."""

    def __init__(self, section: Section, shaking: Face, davis: bool) -> None:
        self.section, self.shaking, self._davis = section, shaking, davis
        self.method = "srm_davis" if davis else "srm"
        self.history: list[Refinement] = []
        self.stopped: str | None = None
        self._held_back: list[str] = []
        self._unhindered: float | None = None
        self.mesh: SectionMesh
        self._mechanism: Mechanism

    @property
    def factor(self) -> float:
        return self.history[-1].factor_of_safety

    @property
    def change(self) -> float | None:
        return self.factor / self.history[-2].factor_of_safety - 1 if len(self.history) > 1 else None

    def refine(self, progress: Progress) -> None:
        """Solve the next mesh, or raise NoAnswer: a coarser mesh's factor would be on the unsafe side."""
        section, done = self.section, len(self.history)
        try:
            mesh = self._next_mesh()
            so_far = f", F = {self.factor:.3f} so far" if done else ""
            progress(f"{self.method}: mesh {done + 1}, {len(mesh.soil):,} elements{so_far}")
            system, collapse = self._collapse_on(mesh)
        except NoAnswer as why:
            if not done:
                raise
            raise NoAnswer(f"F was {self.factor:.3f} on a coarse mesh, but on a finer one {why}", why.status) from None
        self.mesh, self._mechanism = mesh, Mechanism(system, collapse)
        self.history.append(
            Refinement(
                elements=len(mesh.soil),
                factor_of_safety=collapse.factor,
                bracket=(collapse.stands, collapse.runs),
                factorisations=system.matrix.factorisations,
            )
        )
        if section.model.mesh.size:
            self.stopped = "the mesh size is fixed"
        elif self._settled():
            self.stopped = f"F changed by less than {SETTLED:.1%}"
        elif len(self.history) == len(BUDGETS):
            self.stopped = "the element budget is spent"

    def result(self) -> ReductionResult:
        mechanism, last = self._mechanism, self.history[-1]
        warnings = mechanism.warnings() + skin_warnings(self.section, self.factor)
        if self.change is None:
            warnings.append("the mesh is fixed, so its error is unknown; a coarse mesh overstates F")
        elif abs(self.change) >= SETTLED:
            warnings.append(f"F had not settled: it changed by {self.change:+.1%} on the last mesh, and may be lower")
        return ReductionResult(
            method=self.method,
            factor_of_safety=self.factor,
            face=mechanism.face,
            warnings=tuple(warnings),
            bracket=last.bracket,
            elements=last.elements,
            last_change=self.change,
            stopped=self.stopped,
            refinements=tuple(self.history),
            surface_slide=mechanism.surface_slide,
            held_back=tuple(self._held_back),
            mechanism_depth=mechanism.depth,
            fields=mechanism.fields(),
        )

    def _collapse_on(self, mesh: SectionMesh) -> tuple[System, Collapse]:
        section, search = self.section, self.section.model.search
        continuum = Continuum(section, mesh)
        restraints = None if search.face == "both" else restraint(continuum, search.face)
        system, loading = System(continuum, section.model.piles, restraints), Loading(continuum)
        load, reduction = system.padded(loading.total(SIGN[self.shaking])), Reduction(1.0, self._davis)
        used = section.soils[section.region_soils]
        self._held_back = ["the strength of materials with reduced = false"] * (not used["reduced"].all())
        if restraints and len(restraints.lever):
            self._held_back.append("the face that was not asked for, by supports that only push")
        collapse = find_collapse(system, load, loading.size, self._unhindered, reduction)
        self._unhindered = collapse.factor
        if search.min_depth and Mechanism(system, collapse).depth < search.min_depth:
            # The least that stops shallow slides: any more strength in the skin would also flatter the deep ones.
            most = SKIN_MARGIN * collapse.factor
            shallow = (
                section.depth(continuum.x.ravel(), continuum.y.ravel()).reshape(continuum.x.shape) < search.min_depth
            )
            reduction = reduction._replace(ceiling=np.where(shallow, most, np.inf))
            collapse = find_collapse(system, load, loading.size, self.factor if self.history else None, reduction)
            self._held_back.append(
                f"slides shallower than search.min_depth (that soil is reduced only to F = {most:.3f})"
            )
        return system, collapse

    def _settled(self) -> bool:
        """One small change straight after a large one is more likely luck than convergence."""
        changes = [abs(new.factor_of_safety / old.factor_of_safety - 1) for old, new in pairwise(self.history)]
        return len(changes) > 1 and changes[-1] < SETTLED and changes[-2] < 5 * SETTLED

    def _next_mesh(self) -> SectionMesh:
        section, budget = self.section, BUDGETS[len(self.history)]
        if self.history:
            return generate(section, adapted_sizes(section, self.mesh.triangles, self._mechanism.refinement, budget))
        return generate(section, section.model.mesh.size or first_sizes(section, budget))


def reduce_strength(section: Section, davis: bool = False, progress: Progress = quiet) -> Refiner:
    """The finished sequence with the lowest factor. Raises NoAnswer if any direction of shaking is undecided."""
    refuse_unsupported(section)
    rivals = [Refiner(section, face, davis) for face in shaking_faces(section)]
    while unfinished := [rival for rival in rivals if not rival.stopped]:
        for rival in unfinished:
            try:
                rival.refine(progress)
            except NoAnswer as why:
                if why.status != "no_collapse" or len(rivals) == 1:
                    raise
                rivals.remove(rival)
        lowest = min(rival.factor for rival in rivals)
        rivals = [rival for rival in rivals if len(rival.history) < 2 or rival.factor < OUT_OF_CONTENTION * lowest]
    return min(rivals, key=lambda rival: rival.factor)
