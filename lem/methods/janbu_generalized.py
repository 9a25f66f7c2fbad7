"""Janbu's generalized method: full equilibrium, with the line of thrust a third of the way up each side.

Janbu's own iteration differentiates E numerically and diverges as the slices get thin. Here the shear is a sine series,

    X = load * sum(a_j sin(j pi s))        s from 0 at the upper end to 1 at the lower

and Gauss-Newton finds the a_j and k = 1 / F that

    minimise  sum(b (E z - E h / 3)^2)        subject to  E = 0 and E z = 0 on the last side

z is the height of the thrust E on a side of height h, and b is the width of the slices beside it.
"""

from math import inf, isfinite

import numpy as np

from slipcheck.lem.methods import janbu
from slipcheck.lem.vertical.envelopes import Chords
from slipcheck.lem.vertical.interslice import load_of, march, side_positions
from slipcheck.lem.vertical.slicing import Slices
from slipcheck.lem.vertical.solution import Solution
from slipcheck.model.arrays import Floats, Ints, Records
from slipcheck.model.kernels import kernel
from slipcheck.surfaces.rejection import Rejection

TERMS = 8
K = TERMS
"""The place of k among the unknowns, after the a_j."""
MOST_ITERATIONS = 40
DIFFERENCE_STEP = 1e-7
K_TOLERANCE = 1e-6
"""Of the last change in k, over k."""
EQUILIBRIUM_TOLERANCE = 1e-10
FIT_DAMPING = 1e-12
CONSTRAINT_DAMPING = 1e-14
"""These keep the matrix regular where there are fewer slices than terms."""


def solve(slices: Slices) -> Solution:
    solution = janbu.solve(slices)
    sines = np.sin(np.pi * np.arange(1, TERMS + 1)[:, None] * side_positions(slices))
    _refine_all(slices.table, slices.chords, slices.first, sines, solution)
    return solution


@kernel
def _residuals(
    table: Records, chords: Chords, sines: Floats, unknowns: Floats, load: float, forces: Records, residual: Floats
) -> bool:
    """Fill in each side's departure from the third point, then the last E and E z, all scaled. False past a pole."""
    X = np.zeros(len(table))
    for term in range(TERMS):
        for i in range(len(table)):
            X[i] += load * unknowns[term] * sines[term, i]
    last_thrust = march(table, chords, np.zeros(len(table)), X, 1.0, unknowns[K], forces)
    span = table[-1]["x"] - table[0]["x"] + table[0]["width"]
    for i in range(len(table)):
        departure = forces[i]["thrust_moment"] - forces[i]["thrust"] * table[i]["height"] / 3
        share = (table[i]["width"] + table[min(i + 1, len(table) - 1)]["width"]) / span
        residual[i] = departure / (load * span) * share**0.5
    residual[-2] = last_thrust / load
    residual[-1] = forces[-1]["thrust_moment"] / (load * span)
    return isfinite(last_thrust)


@kernel
def _gauss_newton_step(jacobian: Floats, residual: Floats) -> Floats:
    """Solve the normal equations of the fit, bordered by the two conditions of equilibrium.

    `jacobian` is (unknowns, residuals). The step is followed by two Lagrange multipliers.
    """
    size = len(jacobian)
    sides = len(residual) - 2
    matrix = np.zeros((size + 2, size + 2))
    right = np.zeros(size + 2)
    for j in range(size):
        for i in range(sides):
            right[j] -= jacobian[j, i] * residual[i]
            for m in range(j + 1):
                matrix[j, m] = matrix[m, j] = matrix[j, m] + jacobian[j, i] * jacobian[m, i]
        matrix[j, j] += FIT_DAMPING
    for condition in range(2):
        row = size + condition
        for j in range(size):
            matrix[j, row] = matrix[row, j] = jacobian[j, sides + condition]
        matrix[row, row] = -CONSTRAINT_DAMPING
        right[row] = -residual[sides + condition]
    return np.asarray(np.linalg.solve(matrix, right))


@kernel
def _refine(table: Records, chords: Chords, sines: Floats, k: float, forces: Records) -> float:
    """One surface's k, starting from that of the simplified method; NaN if it does not converge."""
    load = load_of(table)
    unknowns = np.zeros(TERMS + 1)
    unknowns[K] = k
    residual = np.empty(len(table) + 2)
    jacobian = np.empty((len(unknowns), len(residual)))
    k_change = inf
    for _ in range(MOST_ITERATIONS):
        # Forward differences. The unperturbed residuals come last, so that `forces` is left at the unknowns.
        for j in range(len(unknowns)):
            unknowns[j] += DIFFERENCE_STEP
            if not _residuals(table, chords, sines, unknowns, load, forces, jacobian[j]):
                return np.nan
            unknowns[j] -= DIFFERENCE_STEP
        if not _residuals(table, chords, sines, unknowns, load, forces, residual):
            return np.nan
        if k_change < K_TOLERANCE and abs(residual[-2]) + abs(residual[-1]) < EQUILIBRIUM_TOLERANCE:
            return float(unknowns[K])
        for j in range(len(unknowns)):
            for i in range(len(residual)):
                jacobian[j, i] = (jacobian[j, i] - residual[i]) / DIFFERENCE_STEP

        step = _gauss_newton_step(jacobian, residual)
        k_change = abs(step[K] / unknowns[K])
        shortening = max(1.0, 3 * k_change)  # so that k changes by a third at most
        for j in range(len(unknowns)):
            unknowns[j] += step[j] / shortening
    return np.nan


@kernel
def _refine_all(table: Records, chords: Chords, first: Ints, sines: Floats, solution: Solution) -> None:
    factor, rejection, _, forces = solution
    for n in range(len(factor)):
        if rejection[n] == Rejection.NONE.value:
            own = slice(first[n], first[n + 1])
            factor[n] = 1 / _refine(table[own], chords, sines[:, own], 1 / factor[n], forces[own])
            rejection[n] = Rejection.NONE.value if isfinite(factor[n]) else Rejection.NO_ROOT.value
