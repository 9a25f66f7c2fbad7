"""One elastoplastic step to equilibrium, by Newton's method with the consistent tangent.

With associated flow, equilibrium minimises a convex energy, so a line search on its slope always makes headway.
"""

from collections.abc import Callable

import numpy as np

from slipcheck.fem.system import Limits, State, System, Tangent
from slipcheck.model.arrays import Floats

TOLERANCE = 1e-3
"""No node may be out of balance by more than this share of the load it carries.

The test is local because a global norm would overlook a small slide, such as the skin of a sand slope.
"""


def work(force: Floats, displacement: Floats) -> float:
    """A dot product that does not wake BLAS's threads, which would then spin beside the factorisation."""
    return float(np.einsum("i,i", force, displacement))


def equilibrate(
    system: System,
    old: State,
    load: Floats,
    load_size: float,
    limits: Limits,
    iterations: int = 80,
    guess: Floats | float = 0,
) -> State | None:
    """The state after `old` that balances `load`, or None if none was found, which is no proof of collapse.

    `guess` is a first estimate of the displacement that the step adds.
    """

    def attempt(displacement: Floats) -> tuple[State, Tangent, Floats]:
        state, tangent = system.respond(old, displacement, limits)
        return state, tangent, (load - system.internal_force(state.stress, state.link_force)) * system.free

    allowed = TOLERANCE * load_size * system.load_share
    state, tangent, residual = attempt(old.displacement + guess)
    damping = 1e-3  # the share of elastic stiffness that keeps yielded soil from making the tangent singular
    for _ in range(iterations):
        if (np.abs(residual) <= allowed).all() or not np.isfinite(residual).all():
            break
        try:
            system.matrix.factorise(system.stiffness(tangent.plus(damping, system.elastic)))
        except ArithmeticError:
            damping *= 100
            continue
        length, (state, tangent, residual) = _line_search(attempt, state, system.matrix.solve(residual), residual)
        if length < 0.3:
            damping = min(3 * damping, 1)
        elif length > 0.7:
            damping = max(damping / 5, 1e-9)
    return state if (np.abs(residual) <= allowed).all() else None


def _line_search(
    attempt: Callable[[Floats], tuple[State, Tangent, Floats]], start: State, direction: Floats, residual: Floats
) -> tuple[float, tuple[State, Tangent, Floats]]:
    """The step length at which the energy has nearly stopped falling, and what `attempt` gives there."""
    first = work(residual, direction)
    short, short_slope, long, long_slope, length = 0.0, first, np.inf, 0.0, 1.0
    for _ in range(12):
        found = attempt(start.displacement + length * direction)
        slope = work(found[2], direction)
        if abs(slope) < 0.1 * first or (slope > 0 and length >= 4):
            break
        if slope > 0:
            short, short_slope = length, slope
        else:
            long, long_slope = length, slope
        share = min(max(short_slope / (short_slope - long_slope), 0.2), 0.8)
        length = 2 * length if long == np.inf else short + share * (long - short)
    return length, found
