"""The second-order cone program that both bounds solve, each with its own equations of equilibrium A sigma = b.

The unknowns are the effective stresses at the corners of the triangles, (p, q, t) = (-(sxx + syy) / 2, (sxx - syy) / 2,
sxy), and the margin m = ln(F / trial factor). With k = c cos phi, and the strength reduced by the trial factor:

    maximise m        subject to        A sigma = b
                                        hypot(q, t) <= k + p sin phi - m (k + p' sin phi) cos^2 phi
                                        hypot(q, t) <= tensile + p - m tensile

The strength is linearised in m, and p' is an estimate of p. At m = 0 that is exact, so the sign of m says whether the
trial factor is stable. A point with a curved envelope has several lines in place of the first. It gets one more unknown
r, with hypot(q, t) <= r, so that each line is only a linear limit on r. Clarabel solves it; see docs/theory/bounds.md.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from slipcheck.fem.bounds.envelope_lines import Lines
from slipcheck.model.arrays import Floats, Ints, Mask
from slipcheck.model.memory import require_memory

GREATEST_MARGIN = 0.5
"""It keeps the program bounded, where the trial factor is far too low."""
BYTES_PER_ENTRY = 400
"""Clarabel's memory for each entry of the matrix. It took 220 to 350 on programs of 20,000 to 1.2 million entries."""
REGULARISATIONS = (1e-8, 2e-7)
"""The second is less exact, and is for when the solver breaks down with the first."""
BREAKDOWN = 1e-3
"""A residual above this share of a typical stress shows that it has."""
GAP_TOLERANCE = 1e-4
MOST_ITERATIONS = 80


class Optimum(NamedTuple):
    stress: Floats
    """(points, 3) p, q and t."""
    multipliers: Floats
    """Of the equations. Where those are virtual work, these are the velocities."""
    margin: float
    sensitivity: Floats
    """For each point, its share in the change of m if all the strength changes: where yield limits the margin."""


class _Cones(NamedTuple):
    """hypot(q, t) <= intercept + slope p - rate m, with stresses in units of the typical one."""

    point: Ints
    intercept: Floats
    slope: Floats
    rate: Floats


def widest_margin(
    equations: sparse.sparray,
    load: Floats,
    strength: Floats,
    curved: Lines,
    reduced: Mask,
    pressure: Floats,
    scale: float,
) -> Optimum:
    """Solve for A = `equations` and b = `load`. The solver's status is ignored, because the caller checks the field.

    `strength` is (points, 3) k, sin phi and the tensile strength at the trial factor, and `reduced` says where F
    divides it. `curved` replaces k and sin phi at its points. `pressure` is p', and `scale` a typical stress.
    """
    import clarabel

    points = len(strength)
    curved_points, owner, lines_each = np.unique(curved.point, return_inverse=True, return_counts=True)
    cones = _yield_cones(strength, curved_points, reduced, pressure, scale)
    on_stresses, on_margin = _cone_rows(cones, points)
    line_rate = np.where(reduced[curved.point], _shear_rate(curved.k, curved.sin_phi, curved.pressure), 0) / scale
    row_norms = sparse.linalg.norm(equations, axis=1)

    # Clarabel minimises cost . x, where x is the stresses, each r and then m, with limits - matrix x in the `kinds`.
    blocks = [
        [sparse.diags_array(1 / row_norms) @ equations, None, None],
        [None, None, sparse.eye_array(1)],
        [on_stresses, None, on_margin],
        [*_radius_rows(curved_points, points), None],
        _line_rows(curved, owner, line_rate, points),
    ]
    matrix = sparse.csc_matrix(sparse.block_array(blocks))
    matrix.eliminate_zeros()
    of_cones = np.r_[np.outer(cones.intercept, [1, 0, 0]).ravel(), np.zeros(3 * len(curved_points))]
    limits = np.r_[load / row_norms / scale, GREATEST_MARGIN, of_cones, curved.k / scale]
    kinds = [clarabel.ZeroConeT(len(load)), clarabel.NonnegativeConeT(1)]
    kinds += [clarabel.SecondOrderConeT(3)] * (len(of_cones) // 3)
    if len(owner):
        kinds.append(clarabel.NonnegativeConeT(len(owner)))
    cost = np.zeros(matrix.shape[1])
    cost[-1] = -0.1 * (cones.rate.sum() + (line_rate / lines_each[owner]).sum())  # for multipliers of order one
    unknowns, multipliers = _solve(cost, matrix, limits, kinds)

    of_yield = np.nan_to_num(multipliers[len(load) + 1 :])
    shares = np.r_[of_yield[: 3 * len(cones.point) : 3] * cones.rate, of_yield[len(of_cones) :] * line_rate]
    sensitivity = np.bincount(np.r_[cones.point, curved.point], shares, points)
    return Optimum(
        stress=scale * unknowns[: 3 * points].reshape(-1, 3),
        multipliers=-multipliers[: len(load)] / row_norms,
        margin=float(unknowns[-1]),
        sensitivity=sensitivity / (sensitivity.sum() or 1),
    )


def _yield_cones(strength: Floats, curved_points: Ints, reduced: Mask, pressure: Floats, scale: float) -> _Cones:
    """Those of Mohr-Coulomb, and then those of the tension cut-off."""
    k, sin_phi, tensile = strength.T
    shear = np.setdiff1d(np.flatnonzero(np.isfinite(k)), curved_points)
    cut_off = np.flatnonzero(np.isfinite(tensile) & (k > 0))  # without cohesion there is no tension to cut off
    point = np.r_[shear, cut_off]
    shear_rate = _shear_rate(k, sin_phi, pressure)
    return _Cones(
        point=point,
        intercept=np.r_[k[shear], tensile[cut_off]] / scale,
        slope=np.r_[sin_phi[shear], np.ones(len(cut_off))],
        rate=np.where(reduced[point], np.r_[shear_rate[shear], tensile[cut_off]], 0) / scale,
    )


def _shear_rate(k: Floats, sin_phi: Floats, pressure: Floats) -> Floats:
    """By how much the greatest radius about p' falls with m."""
    return np.asarray((k + sin_phi * np.maximum(pressure, 0)) * (1 - sin_phi**2))


def _radius_rows(curved_points: Ints, points: int) -> tuple[sparse.sparray, sparse.sparray]:
    """Three rows for each curved point, (-r, -q, -t): their columns for the stresses, and their columns for r."""
    count = len(curved_points)
    rows = np.arange(3 * count).reshape(-1, 3)
    q_and_t = rows[:, 1:].ravel(), (3 * curved_points[:, None] + [1, 2]).ravel()
    on_stresses = sparse.csc_array((-np.ones(2 * count), q_and_t), shape=(3 * count, 3 * points))
    on_radii = sparse.csc_array((-np.ones(count), (rows[:, 0], np.arange(count))), shape=(3 * count, count))
    return on_stresses, on_radii


def _line_rows(lines: Lines, owner: Ints, rate: Floats, points: int) -> list[sparse.sparray]:
    """A row for each line, r - p sin phi + rate m: its columns for the stresses, for r and for m."""
    count = len(owner)
    rows = np.arange(count)
    return [
        sparse.csc_array((-lines.sin_phi, (rows, 3 * lines.point)), shape=(count, 3 * points)),
        sparse.csc_array((np.ones(count), (rows, owner)), shape=(count, owner.max(initial=-1) + 1)),
        sparse.csc_array(rate[:, None]),
    ]


def _cone_rows(cones: _Cones, points: int) -> tuple[sparse.sparray, sparse.sparray]:
    """Three rows for each cone, (rate m - slope p, -q, -t): their columns for the stresses, and their column for m."""
    count = len(cones.point)
    rows = np.arange(3 * count)
    columns = (3 * cones.point[:, None] + np.arange(3)).ravel()
    entries = -np.column_stack([cones.slope, np.ones(count), np.ones(count)]).ravel()
    on_stresses = sparse.csc_array((entries, (rows, columns)), shape=(3 * count, 3 * points))
    on_margin = sparse.csc_array((cones.rate, (rows[::3], np.zeros(count, dtype=int))), shape=(3 * count, 1))
    return on_stresses, on_margin


def _solve(cost: Floats, matrix: sparse.csc_matrix, limits: Floats, kinds: list[object]) -> tuple[Floats, Floats]:
    """The unknowns, and the multipliers of the rows."""
    import clarabel

    require_memory(BYTES_PER_ENTRY * matrix.nnz)  # Clarabel ends the whole process if it is refused any
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_iter = MOST_ITERATIONS
    settings.max_threads = 1
    settings.direct_solve_method = "qdldl"
    settings.tol_gap_rel = settings.tol_gap_abs = GAP_TOLERANCE
    settings.equilibrate_enable = False  # the rows are scaled already
    no_quadratic_cost = sparse.csc_matrix((len(cost), len(cost)))
    for regularisation in REGULARISATIONS:
        settings.static_regularization_constant = regularisation
        solution = clarabel.DefaultSolver(no_quadratic_cost, cost, matrix, limits, kinds, settings).solve()
        unknowns = np.array(solution.x)
        if np.abs(matrix @ unknowns + solution.s - limits).max() < BREAKDOWN:
            break
    return unknowns, np.array(solution.z)
