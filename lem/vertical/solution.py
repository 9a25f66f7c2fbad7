"""What a method finds for a batch of surfaces, and the root finding that all of them share.

Methods solve for k = 1 / F, the share of the strength that is mobilised, in which their equations are nearly linear.
"""

from typing import NamedTuple

import numpy as np

from slipcheck.lem.vertical.slicing import Slices
from slipcheck.model.arrays import Floats, Ints, Mask, Records
from slipcheck.model.kernels import kernel

LEAST_K = 1e-3
MOST_K = 1e3
"""A root is sought between these, so F lies between 0.001 and 1000."""
FORCES = np.dtype(
    [
        ("normal", float),  # N, the total normal force on the base
        ("m_alpha", float),  # the divisor in the equation for N
        ("thrust", float),  # E on the downslope side, compression positive
        ("shear", float),  # X on that side, upward on this slice
        ("thrust_moment", float),  # E times its height above the slip surface
    ]
)


class Solution(NamedTuple):
    factor: Floats
    """(surfaces) F; NaN where there is none."""
    rejection: Ints
    """(surfaces) a Rejection."""
    scale: Floats
    """(surfaces) lambda, or whatever single number the method assumes about the interslice forces; NaN if none."""
    forces: Records
    """(slices) FORCES."""

    @classmethod
    def blank(cls, slices: Slices) -> "Solution":
        count = len(slices.first) - 1
        return cls(
            factor=np.full(count, np.nan),
            rejection=np.zeros(count, dtype=np.int64),
            scale=np.full(count, np.nan),
            forces=np.zeros(len(slices.table), dtype=FORCES),
        )

    def take(self, slices: Slices, surfaces: Ints | Mask, bases: Ints | Mask, part: Slices, solved: "Solution") -> None:
        """Put in the solution of a `part` of the slices, with the strengths that it ended with."""
        for key in ("cohesion", "tan_friction"):
            slices.table[key][bases] = part.table[key]
        self.factor[surfaces] = solved.factor
        self.rejection[surfaces] = solved.rejection
        self.scale[surfaces] = solved.scale
        self.forces[bases] = solved.forces


@kernel
def next_guess(low: float, high: float, k: float, residual: float, old_k: float, old_residual: float) -> float:
    """The secant step, if it stays in the bracket from `low` to `high` and does not leap.

    Otherwise bisect, or triple k while the bracket is still open above.
    """
    secant = k - residual * (k - old_k) / (residual - old_residual)
    if low < secant < min(high, 8 * k):
        return secant
    if high >= MOST_K:
        return 3 * k
    return (low + high) / 2
