"""What a dam check returns."""

from dataclasses import dataclass, field

from slipcheck.model.results.annotations import BULKY, Number
from slipcheck.model.results.factors import AnyResult, Result, SurfaceResult
from slipcheck.model.results.fields import Fields
from slipcheck.model.results.modes import Mode

TOTAL_STRESS = "end_of_construction_total_stress"
"""The load case in which `undrained_cohesion` replaces a material's strength."""


@dataclass(frozen=True, kw_only=True, eq=False)
class DamCell:
    """One load case on one face."""

    case: str
    face: str
    """Upstream or downstream."""
    earthquake: bool
    required: Number | None
    verdict: str
    """One of pass, fail, undecided, no_requirement and not_run."""
    factor_of_safety: Number | None
    """The governing one."""
    decided_by: str | None
    reason: str | None
    results: tuple[AnyResult, ...] = field(repr=False)
    modes: tuple[Mode, ...] = field(default=(), repr=False)

    def slide_by(self, method: str, surface: str | None) -> Result | None:
        """The lowest slide by that method and search, if they were run."""
        slides = {(result.method, result.surface): result.slide for result in self.results}
        return slides.get((method, surface))

    def critical_surface_by(self, method: str) -> SurfaceResult | None:
        """The lowest of that method's slides that have a slip surface."""
        slides = [result.slide for result in self.results if result.method == method]
        found = [slide for slide in slides if isinstance(slide, SurfaceResult) and slide.slip_surface]
        return min(found, key=lambda slide: slide.factor_of_safety or 0, default=None)


@dataclass(frozen=True, kw_only=True)
class LifePoint:
    """F of the lowest slide on each face by Spencer's circles, with no earthquake."""

    stage: str
    """One of construction, filling and drawdown."""
    level: Number
    upstream: Number | None = None
    downstream: Number | None = None
    reason: str | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Settlement:
    """During construction, counted at each point from when it was placed."""

    greatest: Number | None = None
    at: tuple[Number, Number] | None = None
    reason: str | None = None
    """Why there is none, or why it is elastic."""
    fields: Fields | None = field(default=None, repr=False, metadata=BULKY)


@dataclass(frozen=True, kw_only=True, eq=False)
class DamResult:
    cells: tuple[DamCell, ...]
    life: tuple[LifePoint, ...]
    worst_level: LifePoint | None
    """The steady reservoir level at which the upstream face is least safe."""
    settlement: Settlement
