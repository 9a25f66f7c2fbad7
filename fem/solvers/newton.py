"""One elastoplastic step to equilibrium, by damped Newton iterations with the consistent tangent K_t:

    r = f - B^T sigma(u)        (K_t + damping K_elastic) du = r        u <- u + length du

With associated flow, equilibrium minimises a convex energy whose gradient is -r. So a line search for the length at
which r . du = 0 always makes headway. The damping keeps the matrix regular where yielded soil has no stiffness.
"""

from collections.abc import Callable
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from slipcheck.fem.plasticity.curved_return import ROUNDING
from slipcheck.fem.system import Limits, State, Structure, Tangent
from slipcheck.model.arrays import Floats

TOLERANCE = 1e-3
"""No node may be out of balance by more than this share of the load it carries.

The test is local because a global norm would overlook a small slide, such as that of the surface of a sand slope.
"""
MOST_ROUNDING = 1e-6
"""As a share of the whole load, the most that is put down to rounding. A runaway displacement must not pass for it."""
FIRST_DAMPING = 1e-3
LEAST_DAMPING = 1e-9
SHORT_STEP = 0.3
"""A step cut to less than this shows that the tangent was too soft, so the damping is raised."""
LONG_STEP = 0.7
"""After a step longer than this the damping is lowered, which restores quadratic convergence."""

LINE_SEARCH_TRIALS = 12
SLOPE_LEFT = 0.1
"""The line search ends when the slope of the energy has fallen to this share of its first value."""
LONGEST_STEP = 4


class _Trial(NamedTuple):
    """The response to one trial displacement."""

    state: State
    tangent: Tangent
    residual: Floats


def work(force: Floats, displacement: Floats) -> float:
    """A dot product that does not wake BLAS's threads, which would then spin beside the factorisation."""
    return float(np.einsum("i,i", force, displacement))


def equilibrate(
    system: Structure,
    old: State,
    load: Floats,
    load_size: float,
    limits: Limits,
    iterations: int = 120,
    guess: Floats | float = 0,
) -> State | None:
    """The state after `old` that balances `load`, or None if none was found, which is no proof of collapse.

    `load_size` is the total force that the tolerance refers to. `guess` estimates the displacement that the step adds.
    With no iterations, this only tests whether the stresses of `old`, returned to the yield surface, are in balance.
    """
    if iterations and limits.curves:
        limits = limits._replace(curves=limits.curves._replace(rounding=ROUNDING))

    def respond(displacement: Floats) -> _Trial:
        state, tangent = system.respond(old, displacement, limits)
        residual = load - system.internal_force(state.stress, state.spring_force)
        return _Trial(state, tangent, residual * system.free)

    allowed = TOLERANCE * load_size * system.load_share

    def in_balance(trial: _Trial) -> bool:
        excess = np.abs(trial.residual) - allowed
        if (excess <= 0).all():
            return True
        rounding = np.minimum(system.springs.rounding(trial.state.displacement), MOST_ROUNDING * load_size)
        return bool((excess <= rounding).all())

    current = respond(old.displacement + guess)
    damping = FIRST_DAMPING
    local_damping = np.zeros(old.stress.shape[:2])  # more of it, at the points that a step has overshot
    for _ in range(iterations):
        if in_balance(current) or not np.isfinite(current.residual).all():
            break
        damped = current.tangent.plus(system.elastic, damping + local_damping, damping)
        try:
            system.matrix.factorise(system.stiffness(damped))
        except ArithmeticError:
            damping *= 100
            continue
        direction = system.matrix.solve(current.residual)
        full_step = respond(current.state.displacement + direction)
        stress_change = full_step.state.stress - current.state.stress
        length, current = _line_search(respond, current, direction, full_step)
        missed = _stiffness_missed(system, direction, stress_change, current.tangent)
        local_damping = np.maximum(local_damping / 10, missed)
        damping = _next_damping(damping, length)
    return current.state if in_balance(current) else None


def _next_damping(damping: float, step_length: float) -> float:
    if step_length < SHORT_STEP:
        return min(3 * damping, 1)
    if step_length > LONG_STEP:
        return max(damping / 5, LEAST_DAMPING)
    return damping


def _stiffness_missed(system: Structure, step: Floats, stress_change: Floats, tangent: Tangent) -> Floats:
    """(elements, points) by how much the secant stiffness over a step exceeds `tangent`, over the elastic stiffness:

        (dsigma . de - de . D_t de) / (de . D_elastic de)

    Points at the apex or in a crack have no stiffness until they close. Left undamped, they cut every step short.
    """
    strain = system.strain(step)
    components = strain.shape[2]
    # A tangent holds only its upper triangle, so each product off the diagonal counts twice.
    upper_triangle = combinations_with_replacement(range(components), 2)
    products = np.stack([(1 if i == j else 2) * strain[..., i] * strain[..., j] for i, j in upper_triangle], axis=2)
    secant_work = (stress_change[..., :components] * strain).sum(axis=2)
    tangent_work = (tangent.soil * products).sum(axis=2)
    elastic_work = (system.elastic.soil * products).sum(axis=2)
    return np.asarray((secant_work - tangent_work) / (elastic_work + 1e-300))


def _line_search(
    respond: Callable[[Floats], _Trial], start: _Trial, direction: Floats, full_step: _Trial
) -> tuple[float, _Trial]:
    """The step length at which the energy has nearly stopped falling, and the response there.

    The energy falls at the rate r . du. The length is doubled until that changes sign, and then found by regula falsi.
    """
    first_slope = work(start.residual, direction)
    too_short = 0.0
    short_slope = first_slope
    too_long = np.inf
    long_slope = 0.0
    length = 1.0
    trial = full_step
    for _ in range(LINE_SEARCH_TRIALS):
        slope = work(trial.residual, direction)
        if abs(slope) < SLOPE_LEFT * first_slope or (slope > 0 and length >= LONGEST_STEP):
            break
        if slope > 0:
            too_short = length
            short_slope = slope
        else:
            too_long = length
            long_slope = slope
        if too_long == np.inf:
            length = 2 * length
        else:
            # Kept off the ends of the interval, where regula falsi would creep.
            share = min(max(short_slope / (short_slope - long_slope), 0.2), 0.8)
            length = too_short + share * (too_long - too_short)
        trial = respond(start.state.displacement + length * direction)
    return length, trial
