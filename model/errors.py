"""The two ways an analysis ends without a number."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

from slipcheck.model.numerals import plain

# Keyboards and code pages give either the Arabic or the Persian form of these two letters.
_PERSIAN = str.maketrans("\u064a\u0643", "\u06cc\u06a9")


class ModelError(ValueError):
    """Bad input. The message names the place and the mend. Of several problems, it gives the first."""

    @property
    def problems(self) -> tuple[str, ...]:
        return self.args

    def within(self, place: object) -> "ModelError":
        return ModelError(*(f"{place}: {problem}" for problem in self.problems))

    def __str__(self) -> str:
        others = len(self.args) - 1
        return "".join(map(str, self.args[:1])) + f" (and {others} more; `slipcheck check` lists all)" * (others > 0)


class NoAnswer(Exception):
    """Valid input that an analysis cannot answer. It reaches users as a result's status and reason."""

    def __init__(self, reason: str, status: str = "no_solution") -> None:
        super().__init__(reason)
        self.status = status


def require(condition: bool, mend: str) -> None:
    if not condition:
        raise ModelError(mend)


def refuse(problems: Iterable[str]) -> None:
    if found := tuple(problems):
        raise ModelError(*found)


def folded(name: str) -> str:
    """A name without what people do not count as a difference: letter case, and spaces or hyphens for underscores."""
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", plain(name)).translate(_PERSIAN).strip().casefold())


def matched(name: str, known: Iterable[str]) -> str:
    """The one known name that `name` stands for, or else `name` itself."""
    names = list(known)
    alike = [] if name in names else [other for other in names if folded(other) == folded(name)]
    return alike[0] if len(alike) == 1 else name


def suggest(name: str, known: Iterable[str]) -> str:
    """The mend for an unknown name: the nearest known one, or else all of them."""
    names = list(known)
    nearest = get_close_matches(name.lower(), names, n=1, cutoff=0.6)
    return f"did you mean '{nearest[0]}'?" if nearest else f"use one of: {', '.join(names)}"


def point_text(x: float, y: float) -> str:
    """Coordinates for a message, with digits enough for a survey grid."""
    return f"({round(x, 3) + 0:.10g}, {round(y, 3) + 0:.10g})"
