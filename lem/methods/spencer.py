"""Spencer's method: parallel forces between slices, X = lambda E, and full equilibrium."""

import numpy as np

from slipcheck.lem.interslice import balance_all
from slipcheck.lem.slicing import Slices
from slipcheck.lem.solution import Solution


def solve(slices: Slices) -> Solution:
    return balance_all(slices, np.ones(len(slices.table)))
