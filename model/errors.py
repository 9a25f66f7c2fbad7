"""The two ways an analysis ends without a number."""

from collections.abc import Iterable
from difflib import get_close_matches


class ModelError(ValueError):
    """Bad input. The message names the place and the mend."""


class NoAnswer(Exception):
    """Valid input that an analysis cannot answer. It reaches users as a result's status and reason."""

    def __init__(self, reason: str, status: str = "no_solution") -> None:
        super().__init__(reason)
        self.status = status


def require(condition: bool, mend: str) -> None:
    if not condition:
        raise ModelError(mend)


def suggest(name: str, known: Iterable[str]) -> str:
    """The mend for an unknown name: the nearest known one, or else all of them."""
    names = list(known)
    nearest = get_close_matches(name.lower(), names, n=1, cutoff=0.6)
    return f"did you mean '{nearest[0]}'?" if nearest else f"use one of: {', '.join(names)}"


def point_text(x: float, y: float) -> str:
    """Coordinates for a message, with digits enough for a survey grid."""
    return f"({round(x, 3) + 0:.10g}, {round(y, 3) + 0:.10g})"
