"""The ordinary method (Fellenius): no forces between slices, so N' = W cos a - u l.

It is far too low for deep circles with high pore pressure.
"""

from slipcheck.lem.rotation import balance_moments
from slipcheck.lem.slicing import Slices
from slipcheck.lem.solution import Solution


def solve(slices: Slices) -> Solution:
    return balance_moments(slices, vertically=False)
