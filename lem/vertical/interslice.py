"""Equilibrium slice by slice, with the interslice shear X = lambda (f E + g). Each method is a choice of f and g.

E and X act on a slice's downslope side: E in compression, and X upward. E' and X' act on its upslope side. V and H are
the known forces, downward and in the direction of sliding, and a is the base angle. With

    t = tan phi / F        A = cos a + t sin a        B = sin a - t cos a        C = (c - u tan phi) l / F

the base carries the shear S = C + N t, and the slice balances when

    E (A + B lambda f) = A (H + E') + B (V + X' - lambda g) - C
    N = (V + X' - X) cos a - (H + E' - E) sin a
    E z = E' z' + [(E + E') l sin a - (X + X') b] / 2 - M

z is the height of E above the slip surface, b the width, and M the known forces' moment about the middle of the base.
Marching down from E' = 0, the mass balances in force when the last E is zero, and in moment when the last E z is too.
"""

from math import inf, isfinite, isnan, nan, sqrt, tan

import numpy as np

from slipcheck.lem.vertical.envelopes import Chords, take_chord
from slipcheck.lem.vertical.slicing import Slices
from slipcheck.lem.vertical.solution import LEAST_K, MOST_K, Solution, next_guess
from slipcheck.model.arrays import Floats, Ints, Records
from slipcheck.model.kernels import kernel
from slipcheck.surfaces.rejection import Rejection

FIRST_K = 0.7
"""1 / F is first tried here, at about the F of a designed slope."""
MOST_ITERATIONS = 60
FORCE_TOLERANCE = 1e-11
"""Of the last E, over the load on the mass. It is the tighter one, as it is solved inside the moment iteration."""
MOMENT_TOLERANCE = 1e-9
"""Of the last E z, over that load times the width of the mass."""

# Lambda is sought as the angle theta = atan(lambda), in radians.
STEEPEST_THETA = 1.35
"""77 degrees, either way."""
LONGEST_STEP = 0.2
SHORTEST_STEP = 2e-3
DIFFERENCE_STEP = 0.01
"""For the sign of the slope of the residual moment."""


def balance_forces(slices: Slices, f: Floats, g: Floats | None = None, divided: bool = False) -> Solution:
    """F from force equilibrium alone, with lambda = 1, or 1 / F if the shear is to be `divided` like strength."""
    solution = Solution.blank(slices)
    g = np.zeros_like(f) if g is None else g
    _solve_all(slices.table, slices.chords, slices.first, f, g, divided=divided, moments=False, solution=solution)
    return solution


def balance_all(slices: Slices, f: Floats, g: Floats | None = None) -> Solution:
    """F and lambda from force and moment equilibrium."""
    solution = Solution.blank(slices)
    g = np.zeros_like(f) if g is None else g
    _solve_all(slices.table, slices.chords, slices.first, f, g, divided=False, moments=True, solution=solution)
    return solution


def side_positions(slices: Slices) -> Floats:
    """Where each slice's downslope side is, from 0 at the upper end of its surface to 1 at the lower."""
    traces = slices.traces
    start = traces.pieces["x0"][slices.first[:-1]]
    end = traces.pieces["x1"][slices.first[1:] - 1]
    return np.asarray((traces.pieces["x1"] - traces.spread(start)) / traces.spread(end - start))


@kernel
def march(table: Records, chords: Chords, f: Floats, g: Floats, scale: float, k: float, forces: Records) -> float:
    """Fill in one surface's `forces` for lambda = `scale` and F = 1 / k, and return the last E.

    If a divisor is not positive, E has passed through a pole. It is then returned as infinite, with the sign that
    leads k back. `m_alpha` is left as A + B lambda f.
    """
    E_upslope = X_upslope = thrust_moment = 0.0
    for i in range(len(table)):
        s = table[i]
        lambda_f = scale * f[i]
        horizontal = s["horizontal"] + k * s["passive_horizontal"] + E_upslope
        vertical = s["vertical"] + k * s["passive_vertical"] + X_upslope
        if chords is not None and s["chord"]:  # resolved at right angles to the force on the downslope side
            of_normal = s["cos"] + lambda_f * s["sin"]
            of_shear = s["sin"] - lambda_f * s["cos"]
            known = (vertical - scale * g[i] - lambda_f * horizontal) / s["length"] - s["pore"] * of_normal
            take_chord(s, chords, of_normal, k * of_shear, known)

        t = k * s["tan_friction"]
        A = s["cos"] + t * s["sin"]
        B = s["sin"] - t * s["cos"]
        C = (k * s["cohesion"] - t * s["pore"]) * s["length"]
        divisor = A + B * lambda_f
        if divisor <= 0:
            grows_with_k = t * (s["sin"] - lambda_f * s["cos"]) > 0
            return inf if grows_with_k else -inf

        E = (A * horizontal + B * (vertical - scale * g[i]) - C) / divisor
        X = lambda_f * E + scale * g[i]
        thrust_moment += (s["length"] * s["sin"] * (E_upslope + E) - s["width"] * (X_upslope + X)) / 2
        thrust_moment -= s["moment"] + k * s["passive_moment"]

        solved = forces[i]
        solved["normal"] = (vertical - X) * s["cos"] - (horizontal - E) * s["sin"]
        solved["m_alpha"] = divisor
        solved["thrust"] = E
        solved["shear"] = X
        solved["thrust_moment"] = thrust_moment
        E_upslope = E
        X_upslope = X
    return E_upslope


@kernel
def load_of(table: Records) -> float:
    """The scale against which a mass's residual force is small."""
    total = 0.0
    for i in range(len(table)):
        total += abs(table[i]["vertical"]) + abs(table[i]["horizontal"])
    return total


@kernel
def force_root(
    table: Records,
    chords: Chords,
    f: Floats,
    g: Floats,
    scale: float,
    divided: bool,
    k: float,
    load: float,
    forces: Records,
) -> float:
    """The k near the one given at which the last E vanishes, or NaN. `forces` is left at that root."""
    low, high = LEAST_K, MOST_K
    old_k = old_residual = nan
    for _ in range(MOST_ITERATIONS):
        residual = march(table, chords, f, g, scale * k if divided else scale, k, forces)
        if abs(residual) < FORCE_TOLERANCE * load:
            return k
        if residual > 0:
            low = k
        else:
            high = k
        closed_on_a_pole = high - low < 1e-3 * k and not isfinite(residual)
        if high - low < 1e-13 * k or closed_on_a_pole:
            break
        guess = next_guess(low, high, k, residual, old_k, old_residual)
        if isfinite(residual):
            if isnan(old_k):  # a secant needs a second point
                guess = k * (1.01 if residual > 0 else 0.99)
            old_k = k
            old_residual = residual
        k = guess
    return nan


@kernel
def _next_moment_root(
    table: Records,
    chords: Chords,
    f: Floats,
    g: Floats,
    start: float,
    k: float,
    direction: float,
    load: float,
    forces: Records,
) -> tuple[float, float]:
    """k and theta of the first root of the moment from theta = `start` in a `direction` of 1 or -1; or NaN.

    At each theta, k balances the forces. Secant steps are taken until the moment changes sign. The bracket from
    `latest` to `opposite` is then closed by false position, with the value at the end that is kept scaled down.
    """
    tolerance = MOMENT_TOLERANCE * load * (table[-1]["x"] - table[0]["x"] + table[0]["width"])
    theta = latest = start
    latest_k = k
    latest_moment = opposite = opposite_moment = nan
    longest = LONGEST_STEP
    for _ in range(MOST_ITERATIONS):
        k = (
            force_root(table, chords, f, g, tan(theta), False, latest_k, load, forces)
            if abs(theta) < STEEPEST_THETA
            else nan
        )
        if isnan(k):  # the forces cannot balance here, so try a shorter step
            longest = abs(theta - latest) / 3
            if longest < SHORTEST_STEP or not isnan(opposite):
                break
            theta = latest + direction * longest
            continue
        moment = forces[-1]["thrust_moment"]
        if abs(moment) < tolerance:
            return k, theta

        if moment * latest_moment < 0:
            opposite = latest
            opposite_moment = latest_moment
        elif abs(moment) < abs(latest_moment):
            opposite_moment *= 1 - moment / latest_moment
        else:
            opposite_moment *= 0.5
        secant_step = direction * moment * (latest - theta) / (moment - latest_moment)
        latest = theta
        latest_moment = moment
        latest_k = k
        if isnan(opposite):
            theta += direction * (min(secant_step, longest) if secant_step > 0 else longest)
        else:
            theta = (latest * opposite_moment - opposite * latest_moment) / (opposite_moment - latest_moment)
    return nan, nan


@kernel
def _moment_root(
    table: Records, chords: Chords, f: Floats, g: Floats, k_level: float, load: float, forces: Records
) -> tuple[float, float]:
    """k and lambda that balance moments too, or NaN. `k_level` and `forces` are the solution for lambda = 0."""
    level_moment = forces[-1]["thrust_moment"]
    k = force_root(table, chords, f, g, tan(DIFFERENCE_STEP), False, k_level, load, forces)
    shrinks = isnan(k) or (forces[-1]["thrust_moment"] - level_moment) * level_moment < 0
    direction = 1.0 if shrinks else -1.0
    k, theta = _next_moment_root(table, chords, f, g, 0.0, k_level, direction, load, forces)
    if isnan(k):
        k, theta = _next_moment_root(table, chords, f, g, 0.0, k_level, -direction, load, forces)
    if isnan(k):
        return nan, nan

    # More shear should lessen the moment. Where it adds to it, this is the lower and false one of a pair of roots.
    shear_couple = 0.0  # sum(X b) / lambda
    for i in range(len(table) - 1):
        shear_couple += (f[i] * forces[i]["thrust"] + g[i]) * table[i]["width"]
    k_beyond = force_root(table, chords, f, g, tan(theta + DIFFERENCE_STEP), False, k, load, forces)
    if forces[-1]["thrust_moment"] * shear_couple > 0 and not isnan(k_beyond):
        upper_k, upper_theta = _next_moment_root(
            table, chords, f, g, theta + DIFFERENCE_STEP, k_beyond, 1.0, load, forces
        )
        if not isnan(upper_k):
            k = upper_k
            theta = upper_theta
    march(table, chords, f, g, tan(theta), k, forces)
    return k, tan(theta)


@kernel
def _solve_all(
    table: Records,
    chords: Chords,
    first: Ints,
    all_f: Floats,
    all_g: Floats,
    divided: bool,
    moments: bool,
    solution: Solution,
) -> None:
    factor, rejection, scales, all_forces = solution
    for n in range(len(first) - 1):
        start = first[n]
        end = first[n + 1]
        own = table[start:end]
        f = all_f[start:end]
        g = all_g[start:end]
        forces = all_forces[start:end]
        load = load_of(own)
        scale = 0.0 if moments else 1.0

        thrust_without_strength = march(own, chords, f, g, scale * LEAST_K if divided else scale, LEAST_K, forces)
        if -inf < thrust_without_strength <= 0:
            rejection[n] = Rejection.NOT_DRIVEN.value
            continue
        k = force_root(own, chords, f, g, scale, divided, FIRST_K, load, forces)
        if moments and not isnan(k):
            k, scale = _moment_root(own, chords, f, g, k, load, forces)
            scales[n] = scale
        factor[n] = 1 / k
        rejection[n] = Rejection.NO_ROOT.value if isnan(k) else Rejection.NONE.value

        # With tan theta = lambda f, this leaves m_alpha = cos(a - theta) + t sin(a - theta).
        for i in range(len(own)):
            forces[i]["m_alpha"] /= sqrt(1 + (f[i] * (scale * k if divided else scale)) ** 2)
