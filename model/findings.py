"""What an analysis has to say about its own numbers, ranked by how much it matters."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

Severity = Literal["unsafe", "caution", "note"]
SEVERITIES: tuple[Severity, ...] = ("unsafe", "caution", "note")
"""The gravest first."""
Place = tuple[float, float] | None


@dataclass(frozen=True)
class Finding:
    code: str
    """What programs test. It stays the same when the text is reworded."""
    severity: Severity
    text: str
    at: tuple[float, float] | None = None
    """x and y on the section, if it has a place."""


def unsafe(code: str, text: str, at: Place = None) -> Finding:
    """The number may be too high. The text says by about how much, or gives the better one."""
    return Finding(code, "unsafe", text, at)


def caution(code: str, text: str, at: Place = None) -> Finding:
    """It changes how a result should be read."""
    return Finding(code, "caution", text, at)


def note(code: str, text: str, at: Place = None) -> Finding:
    """An input that a method does not use, or a default."""
    return Finding(code, "note", text, at)


def cautions(code: str, texts: Iterable[str]) -> list[Finding]:
    return [caution(code, text) for text in texts]


def with_unranked(findings: Iterable[Finding], texts: Iterable[str]) -> tuple[Finding, ...]:
    """The findings, and a caution for each text that is in none of them, as in a folder saved with warnings alone."""
    ranked = {finding.text: finding for finding in findings}
    unranked = [text for text in dict.fromkeys(texts) if text not in ranked]
    return (*ranked.values(), *cautions("unranked", unranked))


def unsafe_text(findings: Iterable[Finding]) -> str:
    """For a table's cell: why the number may be too high; empty if nothing says so."""
    return "; ".join(finding.text for finding in findings if finding.severity == "unsafe")


def ranked(findings: Iterable[Finding]) -> list[Finding]:
    """Each once, the gravest first."""
    return sorted(dict.fromkeys(findings), key=lambda finding: SEVERITIES.index(finding.severity))
