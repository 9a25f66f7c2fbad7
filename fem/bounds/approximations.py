"""The inputs that are not what the bounds take them to be: linear in each triangle, or for kh constant.

With any of them, the bounds are those of a slightly different problem, and are not reported as rigorous.
"""

import numpy as np

from slipcheck.fem.bounds.lines import follows_strength
from slipcheck.fem.bounds.problem import Problem
from slipcheck.model.physics.strength import steepest_gradient


def approximations(problem: Problem) -> list[str]:
    """Each in words, for a finding."""
    section = problem.section
    found = []
    pressure_error = _pore_pressure_error(problem)
    if section.water:
        found.append("the pore pressure comes from a seepage solution, itself approximate")
    elif pressure_error > section.tolerance * section.columns.unit_weight.max():
        amount = f"{pressure_error:.2g} {section.units.stress}"
        found.append(f"the pore pressure is taken as linear in each element, which is out by up to {amount}")
    if not problem.loading.uniform_in_elements:
        found.append("kh is taken as constant in each element")
    if section.plain_strength and _cohesion_has_kinks(problem):
        found.append("cohesion is taken as linear in each element")
    if problem.strengths.bent[problem.active].any() and not follows_strength(section):
        found.append("cohesion bends in too many places for the mesh to follow, so it is only sampled in each element")
    if problem.strengths.mixed[problem.active].any():
        found.append("an element that is only partly above the water has the strength of its centre")
    return found


def _pore_pressure_error(problem: Problem) -> float:
    """The greatest at the integration points, in soil whose strength depends on it."""
    continuum = problem.continuum
    actual = problem.section.pore_pressure(continuum.x.ravel(), continuum.y.ravel(), np.repeat(problem.mesh.soil, 3))
    error = np.abs(actual.reshape(-1, 3) - problem.loading.pore_pressure)
    frictional = problem.strengths.least.tan_friction.any(axis=1)
    return float(error[problem.active & frictional].max(initial=0))


def _cohesion_has_kinks(problem: Problem) -> bool:
    """Whether, at any integration point, it is not what the corners' values give."""
    continuum = problem.continuum
    interpolated = problem.strengths.least.cohesion @ continuum.linear_shapes
    actual = continuum.strength.cohesion
    allowed = problem.section.tolerance * steepest_gradient(continuum.soils) + 1e-9 * interpolated.max()
    return bool(np.abs(interpolated - actual).max() > allowed)
