"""The public names for figures, reports and studies of many cases."""

from slipcheck.comparisons.plotting import plot
from slipcheck.comparisons.reopening import open_results

__all__ = ["open_results", "plot"]
