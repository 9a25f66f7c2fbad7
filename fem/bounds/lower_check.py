"""What a stress field proves, wherever it came from. By the static theorem the true factor is at least F if

    the total stress, effective less pore pressure, meets every equation of `equilibrium.py`
    hypot((sxx - syy) / 2, sxy) <= min(c_F cos phi_F + p sin phi_F,  tensile_F + p)        p = -(sxx + syy) / 2

at every corner. Stress and cohesion are linear in a triangle and the criterion is convex, so it then holds everywhere.
A curved envelope is concave, so a circle is within it if it is within every chord of a fine chain along the law.
Nothing of the cone program is used here: neither its matrices, its linearised strength, nor its solver's status.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slipcheck.fem.bounds.equilibrium import Equations
from slipcheck.fem.bounds.problem import Problem
from slipcheck.fem.elements import triangles
from slipcheck.fem.plasticity.reduced_strength import Reduction
from slipcheck.fem.solvers.interior_point import FACTORS
from slipcheck.model.arrays import Floats
from slipcheck.model.physics.strength import Strength

BALANCE = 1e-6
YIELD = 1e-7
"""What rounding may leave out of balance, and outside the yield surface, as shares of a typical stress."""
GUARD = 1e-4
"""The share taken off the factor, so that this rounding cannot lift it above the true one."""
FACTOR_TOLERANCE = 1e-7
BATCH = 256
"""Corners that are tried against every chord at once."""


class StaticField(NamedTuple):
    factor: float
    """The highest at which these stresses are nowhere beyond yield; zero if they fail a check."""
    stress: Floats
    """(elements, 3, 3) effective xx, yy and xy at the corners, tension positive."""
    imbalance: float
    excess: float
    """The worst residual of equilibrium, and the furthest beyond yield, as shares of a typical stress."""


def check_stresses(problem: Problem, equations: list[Equations], stress: Floats, scale: float) -> StaticField:
    """`scale` is a typical stress."""
    strength = governing_lines(problem, stress, scale)

    def excess_at(factor: float) -> float:
        return _beyond_yield(stress[problem.active], strength, factor) / scale

    imbalance = _imbalance(problem, equations, stress) / scale
    admissible, too_high = FACTORS
    if not (imbalance <= BALANCE and excess_at(admissible) <= YIELD):
        return StaticField(0.0, stress, imbalance, excess_at(admissible))
    while too_high > admissible * (1 + FACTOR_TOLERANCE):
        middle = np.sqrt(admissible * too_high)
        if excess_at(middle) <= YIELD:
            admissible = middle
        else:
            too_high = middle
    return StaticField(float(admissible) * (1 - GUARD), stress, imbalance, excess_at(admissible))


def governing_lines(problem: Problem, stress: Floats, scale: float) -> Strength:
    """The strength of the active corners, with each curved envelope replaced by the chord that fails first as F rises.

    A circle with the centre p and the radius R touches the line (c + sigma_n tan phi) / F when

        F^2 = ((c + p tan phi) / R)^2 - tan^2 phi
    """
    strength = problem.at_active_corners(problem.strengths.least)
    xx, yy, xy = stress[problem.active].reshape(-1, 3).T
    p = -(xx + yy) / 2
    radius = np.maximum(np.hypot((xx - yy) / 2, xy) - YIELD * scale, 0)
    cohesion = strength.cohesion.copy()
    tan_friction = strength.tan_friction.copy()
    for index, curve in enumerate(strength.curves):
        sigma = curve.law.knots(problem.section.units.kilopascal)
        tau = curve.law.shear_strength(sigma)
        tan_phi = np.diff(tau) / np.diff(sigma)
        c = tau[:-1] - sigma[:-1] * tan_phi
        points = np.flatnonzero(strength.curve == index)
        for own in np.array_split(points, len(points) // BATCH + 1):
            at_centre = c + strength.curve_cohesion[own, None] + p[own, None] * tan_phi
            chord = (at_centre * np.abs(at_centre) - (radius[own, None] * tan_phi) ** 2).argmin(axis=1)
            cohesion[own] = c[chord] + strength.curve_cohesion[own]
            tan_friction[own] = tan_phi[chord]
    return replace(strength, cohesion=cohesion, tan_friction=tan_friction)


def _imbalance(problem: Problem, equations: list[Equations], stress: Floats) -> float:
    """The worst residual, as a stress."""
    xx, yy, xy = stress.reshape(-1, 3).T
    pore_pressure = problem.loading.corner_pressure.ravel()
    total = np.array([[xx - pore_pressure, xy], [xy, yy - pore_pressure]])
    residuals = []
    for corners, vectors, value, axes in equations:
        sums = np.einsum("ijet,etj->ei", total[:, :, corners], vectors)
        residuals.append((sums - value)[:, axes].ravel())
    if (
        problem.loading.uniform_in_elements
    ):  # otherwise the two take kh differently, and the bound is reported as not rigorous
        residuals.append(_virtual_work_residuals(problem, stress))
    return float(np.abs(np.concatenate(residuals)).max())


def _virtual_work_residuals(problem: Problem, stress: Floats) -> Floats:
    """B^T sigma - f of the six-node triangles, over the size of the elements at each free node.

    Exact equilibrium implies this weak form, whose loads are assembled apart. So it tests the equations themselves.
    """
    continuum = problem.continuum
    at_points = np.einsum("cq,eci->eqi", continuum.linear_shapes, stress)
    with_zz = np.pad(at_points, ((0, 0), (0, 0), (0, 1)))
    internal = triangles.nodal_forces(
        continuum.gradients, continuum.weights, continuum.nodes, with_zz, continuum.unknowns
    )
    residual = internal - problem.load
    residual.reshape(-1, 2)[continuum.nodes[~problem.active]] = 0  # the reactions of bedrock
    element_size = np.ptp(problem.corners, axis=1).sum(axis=1)
    size_at_node = np.bincount(continuum.nodes.ravel(), np.repeat(element_size, 6))
    return np.asarray((residual / np.repeat(size_at_node, 2))[~continuum.fixed])


def _beyond_yield(stress: Floats, strength: Strength, factor: float) -> float:
    """The furthest that any corner's Mohr's circle reaches beyond the strength at this factor."""
    xx, yy, xy = stress.reshape(-1, 3).T
    k, sin_phi, tensile = Reduction(factor).yield_surface(strength).T
    p = -(xx + yy) / 2
    radius = np.hypot((xx - yy) / 2, xy)
    in_shear = radius - k - sin_phi * p
    # With no tensile strength a free surface is on the cut-off itself, so that is only held as well as equilibrium.
    in_tension = (radius - tensile - p) * YIELD / BALANCE
    return float(np.maximum(in_shear, in_tension).max(initial=0))
