"""The return mapping on a concave envelope, as a search over Mohr-Coulomb returns. Tension is positive here.

The return to one tangent of R(p) is the answer if it lands where that tangent touches. If it lands to one side, the
answer is on that side too, since the distance from the trial is convex in p. `curved_envelopes.py` has R.

A smooth law has hundreds of small corners. Soil that flows sits in them, where it has no stiffness, and Newton's method
then takes ten times the iterations. So for Newton's method each corner is rounded, from the inside, by a parabola.
With kappa = -R'' there, lambda the plastic multiplier and a = dp / dsigma, the tangent D of a line's return becomes

    D - (D a) (D a)^T / (a . D a + 1 / (lambda kappa))
"""

import numpy as np

from slipcheck.fem.plasticity.curved_envelopes import SIN_PHI, START, K, line_at, radius_at
from slipcheck.fem.plasticity.mohr_coulomb import (
    Return,
    Stress,
    Tangent,
    Triple,
    in_plane,
    onto_edge,
    plus_rank_one,
    principal_axes,
    return_principal,
)
from slipcheck.model.arrays import Floats
from slipcheck.model.kernels import kernel

ROUNDING = 1.5e-4
"""For Newton's method: the most that is cut off a corner, as a share of R. It lets a smooth law's parabolas meet."""
ITERATIONS = 40
TOLERANCE = 1e-8
"""Of the search within a rounded corner, as a share of its width."""


@kernel
def return_curved(
    trial: Stress, outline: Floats, count: int, rounding: float, lame: float, shear: float
) -> tuple[Stress, Tangent]:
    """As `return_stress`, for the `count` lines of an outline."""
    axes = principal_axes(trial)
    found, line = _onto_outline(axes[0], outline, count, lame, shear)
    p = _centre(found)
    for corner in range(max(line, 1), min(line + 2, count)):
        half_width = _half_width(outline, count, corner, rounding)
        if abs(p - outline[START, corner]) < half_width:
            found, curvature = _onto_parabola(axes[0], p, outline, corner, half_width, lame, shear)
            stress, tangent = in_plane(trial, axes, found, lame, shear)
            w, v = _softening(axes[0], found, curvature, lame, shear)
            return stress, plus_rank_one(tangent, trial, axes, w, v)
    return in_plane(trial, axes, found, lame, shear)


@kernel
def _centre(found: Return) -> float:
    """p, with compression positive."""
    return -(found[0][0] + found[0][2]) / 2


@kernel
def _onto_outline(trial: Triple, outline: Floats, count: int, lame: float, shear: float) -> tuple[Return, int]:
    """The exact return, and the line on which it lies, or at whose start."""
    low = 0
    high = count - 1
    line = line_at(outline, count, -(trial[0] + trial[2]) / 2)
    while low <= high:
        found = return_principal(trial, outline[K, line], outline[SIN_PHI, line], np.inf, lame, shear)
        p = _centre(found)
        if line + 1 < count and p > outline[START, line + 1]:
            low = line + 1
        elif p < outline[START, line]:
            high = line - 1
        else:
            return found, line
        # The line on which it landed is mostly near the answer. If that is already ruled out, the range is halved.
        line = line_at(outline, count, p)
        if not low <= line <= high:
            line = (low + high) // 2

    # Two neighbours each point to the other. At their corner the circle is fixed, and only s2 is free.
    p = outline[START, low]
    radius = max(radius_at(outline, low, p), 0.0)
    s1 = radius - p
    s3 = -radius - p
    return onto_edge(trial, (s1, 0.0, s3), (0.0, 1.0, 0.0), s3, s1, lame, shear), low


@kernel
def _half_width(outline: Floats, count: int, corner: int, rounding: float) -> float:
    """Of the parabola at the start of a line. It cuts half_width * turn / 4 off the corner, and overlaps no other."""
    p = outline[START, corner]
    radius = radius_at(outline, corner, p)
    turn = outline[SIN_PHI, corner - 1] - outline[SIN_PHI, corner]
    room = min(radius, p - outline[START, corner - 1])
    if corner + 1 < count:
        room = min(room, outline[START, corner + 1] - p)
    half_width: float = min(4 * rounding * radius / turn, room / 2)
    return half_width


@kernel
def _onto_parabola(
    trial: Triple, first_p: float, outline: Floats, corner: int, half_width: float, lame: float, shear: float
) -> tuple[Return, float]:
    """The return to the tangent on whose own p it lands, by the secant method within a bracket; and kappa."""
    steep = outline[SIN_PHI, corner - 1]
    curvature = (steep - outline[SIN_PHI, corner]) / (2 * half_width)
    start = outline[START, corner] - half_width
    low = start
    high = start + 2 * half_width
    p = last_p = first_p
    last_miss = 0.0
    for iteration in range(ITERATIONS):
        along = p - start
        sin_phi = steep - curvature * along
        k = outline[K, corner - 1] + curvature * along * (start + along / 2)
        found = return_principal(trial, k, sin_phi, np.inf, lame, shear)
        miss = _centre(found) - p
        if abs(miss) < TOLERANCE * half_width or miss == last_miss:
            break
        if miss > 0:
            low = p
        else:
            high = p
        next_p = p - miss * (p - last_p) / (miss - last_miss) if iteration else p + miss
        last_p = p
        last_miss = miss
        p = next_p if low < next_p < high else (low + high) / 2
    return found, curvature


@kernel
def _softening(trial: Triple, found: Return, curvature: float, lame: float, shear: float) -> tuple[float, Triple]:
    """(w, v) of the w * outer(v, v) that the curvature adds to the tangent."""
    s, elastic, w, v = found
    # On a plane and on an edge alike, the multiplier is the sum of the sizes of the principal plastic strains.
    lateral = lame / (3 * lame + 2 * shear) * (trial[0] + trial[1] + trial[2] - s[0] - s[1] - s[2])
    relief = abs(trial[0] - s[0] - lateral) + abs(trial[1] - s[1] - lateral) + abs(trial[2] - s[2] - lateral)
    compliance = curvature * relief / (2 * shear)

    along_v = w * (v[0] + v[2]) / 2
    in_circle = elastic * (lame + shear)
    da = (in_circle + along_v * v[0], elastic * lame + along_v * v[1], in_circle + along_v * v[2])
    return -compliance / (compliance * (da[0] + da[2]) / 2 + 1), da
