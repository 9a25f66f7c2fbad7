"""The wedge (sliding block) method: force equilibrium of blocks with vertical interfaces, on which

    X = f [c h + (E - water force) tan phi] / F

f is `[interslice] wedge_shear`: 0 is conservative and 1 can be unsafe. A block is a straight stretch of base in one
soil. Forces inside it cancel, so the slices that make it up give exactly the block's equation.
"""

from slipcheck.lem.vertical.interslice import balance_forces
from slipcheck.lem.vertical.sides import side_strength
from slipcheck.lem.vertical.slicing import Slices
from slipcheck.lem.vertical.solution import Solution


def solve(slices: Slices) -> Solution:
    share = slices.traces.frame.section.model.interslice.wedge_shear
    f, g = side_strength(slices, undrained=slices.traces.frame.section.in_three_stages)
    solution = balance_forces(slices, share * f, share * g, divided=True)
    solution.scale[:] = share
    return solution
