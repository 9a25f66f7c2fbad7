"""Moment equilibrium of the whole mass about a centre, with no shear between slices.

The arms are general, so that a surface may leave its circle to follow a hard layer (Fredlund and Krahn's form):

    sum [moment of the known forces + N f - S r] = 0
    S = C + N t        t = tan phi / F        C = (c - u tan phi) l / F

Moments are anticlockwise, which drives the slide. On a circle r is the radius and f is zero. With V and H the known
forces, downward and in the direction of sliding, and a the base angle,

    N = (V - C sin a) / m_alpha        m_alpha = cos a + t sin a        resolved vertically (Bishop)
    N = V cos a - H sin a                                               resolved normal to the base (ordinary)
"""

from math import isnan, nan

from slipcheck.lem.vertical.envelopes import Chords, take_chord
from slipcheck.lem.vertical.slicing import Slices
from slipcheck.lem.vertical.solution import LEAST_K, MOST_K, Solution, next_guess
from slipcheck.model.arrays import Floats, Ints, Records
from slipcheck.model.kernels import kernel
from slipcheck.surfaces.rejection import Rejection

FIRST_K = 0.6
"""1 / F is first tried here, at about the F of a designed slope."""
MOST_ITERATIONS = 80
TOLERANCE = 1e-9
"""Of the residual moment, over the driving moment."""


def balance_moments(slices: Slices, vertically: bool) -> Solution:
    """N comes from each slice's equilibrium `vertically`, or else normal to its base."""
    solution = Solution.blank(slices)
    _solve_all(slices.table, slices.chords, slices.first, slices.traces.trials.centre, vertically, solution)
    return solution


def from_centre(slices: Slices) -> tuple[Floats, Floats]:
    """x and y of the middle of each base, measured from its surface's centre."""
    traces = slices.traces
    centre = traces.trials.centre
    return slices.table["x"] - traces.spread(centre[:, 0]), slices.table["y"] - traces.spread(centre[:, 1])


def base_arms(slices: Slices) -> tuple[Floats, Floats]:
    """f and r: the arms about the centre of each base's normal force and of its shear."""
    table = slices.table
    dx, dy = from_centre(slices)
    return dx * table["cos"] - dy * table["sin"], -dx * table["sin"] - dy * table["cos"]


def driving_moments(slices: Slices) -> Floats:
    """The moment about each surface's centre of the known forces that are not passive."""
    table = slices.table
    dx, dy = from_centre(slices)
    return slices.traces.total(table["moment"] - dx * table["vertical"] - dy * table["horizontal"])


def leftover_moment(slices: Slices, k: float) -> float:
    """The driving moment that one surface's strength, times k, leaves unbalanced in Bishop's method."""
    xc, yc = slices.traces.trials.centre[0]
    return _residual_moment(slices.table.copy(), slices.chords, xc, yc, True, k, Solution.blank(slices).forces)


@kernel
def _residual_moment(
    table: Records, chords: Chords, xc: float, yc: float, vertically: bool, k: float, forces: Records
) -> float:
    """Fill in one surface's `forces` for F = 1 / k, and return the sum; NaN if any m_alpha is not positive."""
    total = 0.0
    for i in range(len(table)):
        s = table[i]
        V = s["vertical"] + k * s["passive_vertical"]
        H = s["horizontal"] + k * s["passive_horizontal"]
        if chords is not None and s["chord"]:
            if vertically:
                take_chord(s, chords, s["cos"], k * s["sin"], V / s["length"] - s["pore"] * s["cos"])
            else:
                take_chord(s, chords, 1.0, 0.0, (V * s["cos"] - H * s["sin"]) / s["length"] - s["pore"])
        t = k * s["tan_friction"]
        C = (k * s["cohesion"] - t * s["pore"]) * s["length"]
        m_alpha = s["cos"] + s["sin"] * t if vertically else 1.0
        if m_alpha <= 0:
            return nan
        N = (V - C * s["sin"]) / m_alpha if vertically else V * s["cos"] - H * s["sin"]
        S = C + N * t

        dx = s["x"] - xc
        dy = s["y"] - yc
        f = dx * s["cos"] - dy * s["sin"]
        r = -(dx * s["sin"] + dy * s["cos"])
        total += s["moment"] + k * s["passive_moment"] - dx * V - dy * H
        total += N * f - S * r
        forces[i]["normal"] = N
        forces[i]["m_alpha"] = m_alpha
    return total


@kernel
def _solve_all(
    table: Records, chords: Chords, first: Ints, centre: Floats, vertically: bool, solution: Solution
) -> None:
    factor, rejection, _, all_forces = solution
    for n in range(len(centre)):
        own = table[first[n] : first[n + 1]]
        forces = all_forces[first[n] : first[n + 1]]
        xc = centre[n, 0]
        yc = centre[n, 1]
        driving = _residual_moment(own, chords, xc, yc, vertically, LEAST_K, forces)  # with next to no strength
        if not driving > 0:
            rejection[n] = Rejection.NOT_DRIVEN.value
            continue

        rejection[n] = Rejection.NO_ROOT.value
        low, high = LEAST_K, MOST_K
        old_k = LEAST_K
        old_residual = driving
        k = FIRST_K
        for _iteration in range(MOST_ITERATIONS):
            residual = _residual_moment(own, chords, xc, yc, vertically, k, forces)
            if abs(residual) < TOLERANCE * driving:
                factor[n] = 1 / k
                rejection[n] = Rejection.NONE.value
                break
            if residual > 0:
                low = k
            else:
                high = k
            guess = next_guess(low, high, k, residual, old_k, old_residual)
            if not isnan(residual):
                old_k = k
                old_residual = residual
            k = guess
