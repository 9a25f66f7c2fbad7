"""What a dam check returns."""

from dataclasses import dataclass, field
from typing import Self

from slipcheck.model.results import BULKY, Fields, Result


@dataclass(frozen=True, kw_only=True, eq=False)
class DamCell:
    """One load case on one face."""

    case: str
    face: str
    """Upstream or downstream."""
    earthquake: bool
    required: float | None
    verdict: str
    """One of pass, fail, undecided, no_requirement and not_run."""
    factor_of_safety: float | None
    """The lowest of the methods'."""
    decided_by: str | None
    reason: str | None
    results: tuple[Result, ...] = field(repr=False)

    @classmethod
    def judged(
        cls,
        case: str,
        face: str,
        earthquake: bool,
        required: float | None,
        results: tuple[Result, ...],
        why: str | None,
    ) -> Self:
        """One low factor is enough to fail. To pass, every method must have answered. `why` says why none ran."""
        answers = [result for result in results if result.factor_of_safety]
        lowest = min(answers, key=lambda result: result.factor_of_safety or 0, default=None)
        factor = lowest.factor_of_safety if lowest else None
        reason = why or next((f"{result.label}: {result.reason}" for result in results if result.reason), None)
        if required is None:
            verdict = "no_requirement"
        elif factor and factor < required:
            verdict = "fail"
        else:
            verdict = "not_run" if not results else "undecided" if reason else "pass"
        return cls(
            case=case,
            face=face,
            earthquake=earthquake,
            required=required,
            verdict=verdict,
            factor_of_safety=factor,
            decided_by=lowest.label if lowest else None,
            reason=reason,
            results=results,
        )


@dataclass(frozen=True, kw_only=True)
class LifePoint:
    """F on each face by Spencer's circles, with no earthquake."""

    stage: str
    """One of construction, filling and drawdown."""
    level: float
    upstream: float | None = None
    downstream: float | None = None
    reason: str | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Settlement:
    """During construction, counted at each point from when it was placed."""

    greatest: float | None = None
    at: tuple[float, float] | None = None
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
