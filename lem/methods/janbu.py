"""Janbu's simplified method: horizontal forces between slices, and force equilibrium only."""

import numpy as np

from slipcheck.lem.interslice import balance_forces
from slipcheck.lem.slicing import Slices
from slipcheck.lem.solution import Solution


def solve(slices: Slices) -> Solution:
    return balance_forces(slices, np.zeros(len(slices.table)))
