"""The figures and tables of the reinforced-slope methods and the bounds."""

from collections.abc import Callable, Iterable

from slipcheck.comparisons.figures.plot import Plot
from slipcheck.comparisons.outcome import Results
from slipcheck.comparisons.text import Row

FIGURES: dict[str, Callable[[Results], Iterable[Plot]]] = {}
TABLES: dict[str, Callable[[Results], Iterable[Row]]] = {}
ASSUMPTIONS: dict[str, str] = {}
"""For the report: what each method takes for granted, in a sentence or two."""
