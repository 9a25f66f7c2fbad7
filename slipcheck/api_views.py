"""The public names for figures, reports and studies of many cases."""

from slipcheck.comparisons.plotting import plot
from slipcheck.comparisons.reopening import open_results
from slipcheck.comparisons.sweeps.running import reliability, sweep
from slipcheck.comparisons.sweeps.study import Study

__all__ = ["Study", "open_results", "plot", "reliability", "sweep"]
