"""The strength-reduction factor, on meshes that refine themselves along the mechanism."""

from itertools import pairwise
from typing import NamedTuple

from slipcheck.fem.collapse import WIDTH
from slipcheck.fem.continuum import Continuum
from slipcheck.fem.holding_back import Wanted, wanted_collapse
from slipcheck.fem.scope import refuse_unsupported, shaking_faces
from slipcheck.fem.skin import skin_warnings
from slipcheck.meshing.generate import SectionMesh, generate
from slipcheck.meshing.sizes import adapted_sizes, first_sizes
from slipcheck.model.arrays import Floats
from slipcheck.model.errors import NoAnswer
from slipcheck.model.results import Progress, ReductionResult, Refinement, quiet
from slipcheck.model.section import Section
from slipcheck.model.values import Face

BUDGETS = (500, 1200, 2600, 5000, 8500, 17_000, 34_000, 68_000)
"""Elements asked of each mesh in turn."""
OUT_OF_CONTENTION = 1.5
"""A direction of shaking whose F is this many times the other's on the second mesh is not refined further."""


class Stopping(NamedTuple):
    change: float = 0.006
    """Refinement stops when F changes by less. Each mesh about halves the error, so as much again remains."""
    meshes: int = 5
    width: float = WIDTH
    """Of each mesh's bracket."""

    @classmethod
    def within(cls, tolerance: float) -> "Stopping":
        return cls(tolerance, len(BUDGETS), min(WIDTH, tolerance / 3))


USUAL = Stopping()


def mesh_warnings(change: float | None, settled: float) -> list[str]:
    if change is None:
        return ["the mesh is fixed, so its error is unknown; a coarse mesh overstates F"]
    return [f"F had not settled: it changed by {change:+.2%} on the last mesh, and may be lower"] * (
        abs(change) >= settled
    )


class Refiner:
    """The sequence of meshes for one direction of shaking."""

    def __init__(self, section: Section, shaking: Face, davis: bool, stopping: Stopping) -> None:
        self._stopping = stopping
        self.section, self.shaking, self._davis = section, shaking, davis
        self.method = "srm_davis" if davis else "srm"
        self.history: list[Refinement] = []
        self.stopped: str | None = None
        self.mesh: SectionMesh
        self._wanted: Wanted

    @property
    def factor(self) -> float:
        return self.history[-1].factor_of_safety

    @property
    def change(self) -> float | None:
        return self.factor / self.history[-2].factor_of_safety - 1 if len(self.history) > 1 else None

    @property
    def refinement(self) -> Floats:
        """For each element of the last mesh, the strain by which the next is sized."""
        return self._wanted.mechanism.refinement

    def refine(self, progress: Progress) -> None:
        """Solve the next mesh, or raise NoAnswer: a coarser mesh's factor would be on the unsafe side."""
        section, done = self.section, len(self.history)
        try:
            mesh = self._next_mesh()
            so_far = f", F = {self.factor:.3f} so far" if done else ""
            progress(f"{self.method}: mesh {done + 1}, {len(mesh.soil):,} elements{so_far}")
            guesses = self._wanted.factors if done else []
            wanted = wanted_collapse(Continuum(section, mesh), self.shaking, self._davis, guesses, self._stopping.width)
        except NoAnswer as why:
            if not done:
                raise
            raise NoAnswer(f"F was {self.factor:.3f} on a coarse mesh, but on a finer one {why}", why.status) from None
        collapse, self.mesh, self._wanted = wanted.collapse, mesh, wanted
        self.history.append(
            Refinement(
                elements=len(mesh.soil),
                factor_of_safety=collapse.factor,
                bracket=(collapse.stands, collapse.runs),
                factorisations=wanted.factorisations,
            )
        )
        if section.model.mesh.size:
            self.stopped = "the mesh size is fixed"
        elif self._settled():
            self.stopped = f"F changed by less than {100 * self._stopping.change:g}%"
        elif len(self.history) == self._stopping.meshes:
            self.stopped = "the element budget is spent"

    def result(self) -> ReductionResult:
        mechanism, last = self._wanted.mechanism, self.history[-1]
        warnings = mechanism.warnings() + skin_warnings(self.section, self.factor)
        warnings += mesh_warnings(self.change, self._stopping.change or USUAL.change)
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
            held_back=self._wanted.held_back,
            mechanism_depth=mechanism.depth,
            fields=mechanism.fields(),
        )

    def _settled(self) -> bool:
        """One small change straight after a large one is more likely luck than convergence."""
        changes = [abs(new.factor_of_safety / old.factor_of_safety - 1) for old, new in pairwise(self.history)]
        return len(changes) > 1 and max(changes[-1], changes[-2] / 5) < self._stopping.change

    def _next_mesh(self) -> SectionMesh:
        section, budget = self.section, BUDGETS[len(self.history)]
        if self.history:
            return generate(section, adapted_sizes(section, self.mesh.triangles, self.refinement, budget))
        return generate(section, section.model.mesh.size or first_sizes(section, budget))


def reduce_strength(
    section: Section, davis: bool = False, progress: Progress = quiet, stopping: Stopping = USUAL
) -> Refiner:
    """The finished sequence with the lowest factor. Raises NoAnswer if any direction of shaking is undecided."""
    refuse_unsupported(section)
    rivals = [Refiner(section, face, davis, stopping) for face in shaking_faces(section)]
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
