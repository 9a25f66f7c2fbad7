"""The cone program that both bounds solve, each with its own equations of equilibrium.

The unknowns are the effective stresses at the corners of the triangles, as (p, (sxx - syy) / 2, sxy) with p
compression-positive, and the margin m = ln(F / trial factor), which is maximised. The strength is linearised in m:

    radius of Mohr's circle <= k + p sin phi - m (k + p' sin phi) cos^2 phi        k = c cos phi

where p' is an estimate of p. At m = 0 this is exact, so the sign of m says whether the trial factor stands.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from slipcheck.model.arrays import Floats, Mask

GREATEST_MARGIN = 0.5
REGULARISATIONS = (1e-8, 2e-7)
"""The second is less exact, and is for when the solver breaks down with the first."""


class Optimum(NamedTuple):
    stress: Floats
    """(points, 3)"""
    multipliers: Floats
    """Of the equations: where those are virtual work, the velocities."""
    margin: float
    binding: Floats
    """For each point, its share in what holds the margin back."""


def widest_margin(
    equations: sparse.sparray, load: Floats, strength: Floats, reduced: Mask, pressure: Floats, scale: float
) -> Optimum:
    """`strength` is (points, 3) k, sin phi and the tensile strength, at the trial factor. `scale` is a typical stress.

    The solver's status is not looked at: its answer is only a proposal, which the caller checks.
    """
    import clarabel

    k, sine, tensile = strength.T
    shear, cut_off = np.flatnonzero(np.isfinite(k)), np.flatnonzero(np.isfinite(tensile) & (k > 0))
    point = np.r_[shear, cut_off]
    intercept, slope = np.r_[k[shear], tensile[cut_off]] / scale, np.r_[sine[shear], np.ones(len(cut_off))]
    rate = (
        np.r_[((k + sine * np.maximum(pressure, 0)) * (1 - sine**2))[shear], tensile[cut_off]] * reduced[point] / scale
    )
    cones, count = len(point), 3 * len(k)
    rows, ones = np.arange(3 * cones), np.ones(cones)
    columns = (3 * point[:, None] + np.arange(3)).ravel()
    inside = sparse.csc_array((-np.column_stack([slope, ones, ones]).ravel(), (rows, columns)), (3 * cones, count))
    margin = sparse.csc_array((rate, (rows[::3], np.zeros(cones, dtype=int))), (3 * cones, 1))
    size = sparse.linalg.norm(equations, axis=1)
    blocks = [[sparse.diags_array(1 / size) @ equations, None], [None, sparse.eye_array(1)], [inside, margin]]
    matrix = sparse.csc_matrix(sparse.block_array(blocks))
    matrix.eliminate_zeros()
    limits = np.r_[load / size / scale, GREATEST_MARGIN, np.outer(intercept, [1, 0, 0]).ravel()]
    kinds = [clarabel.ZeroConeT(len(load)), clarabel.NonnegativeConeT(1), *[clarabel.SecondOrderConeT(3)] * cones]
    # Weighted so that the multipliers of the cones are of the order of one.
    cost = np.r_[np.zeros(count), -0.1 * rate.sum()]
    nothing = sparse.csc_matrix((count + 1, count + 1))
    for regularisation in REGULARISATIONS:
        found = clarabel.DefaultSolver(nothing, cost, matrix, limits, kinds, _settings(regularisation)).solve()
        x, z = np.array(found.x), np.array(found.z)
        if np.abs(matrix @ x + found.s - limits).max() < 1e-3:
            break
    binding = np.bincount(point, np.nan_to_num(z[len(load) + 1 :: 3]) * rate, len(k))
    return Optimum(scale * x[:-1].reshape(-1, 3), -z[: len(load)] / size, float(x[-1]), binding / (binding.sum() or 1))


def _settings(regularisation: float) -> object:
    import clarabel

    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_iter, settings.max_threads = False, 80, 1
    settings.direct_solve_method = "qdldl"
    settings.tol_gap_rel = settings.tol_gap_abs = 1e-4
    settings.static_regularization_constant = regularisation
    settings.equilibrate_enable = False  # the rows are scaled already
    return settings
