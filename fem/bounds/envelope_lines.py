"""A few Mohr-Coulomb lines that stand for a curved envelope at each corner, for the cone program to search with.

They are close together round the stress that the corner is expected to have, and far apart elsewhere. The lower bound
takes chords, which lie inside the envelope, and the upper takes tangents, which lie outside it. A poor choice can only
cost sharpness: the checks judge each field against the law itself.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from slipcheck.model.arrays import Floats, Ints, Mask
from slipcheck.model.physics.curves import Curve
from slipcheck.model.physics.strength import Strength

CHORD_ENDS = np.array([0.06, 0.3, 0.7, 1, 1.5, 4, 20])
TANGENT_POINTS = np.array([0.55, 1, 1.8])
"""Normal stresses, over the expected one. Both count from the start of the envelope."""
LEAST_EXPECTED = 1e-3
"""As a share of a typical stress."""
FAR = 1e3
"""No stress is expected to reach this many typical stresses."""


class Lines(NamedTuple):
    """hypot(q, t) <= k + p sin phi, with the strength reduced. A corner has as many as it needs."""

    point: Ints
    k: Floats
    sin_phi: Floats
    pressure: Floats
    """The expected p, or the nearest to it at which this line would govern."""


_Spans = Callable[[Curve, Floats, Floats, float], tuple[Ints, Ints, Mask]]
"""From the expected normal stresses, the added cohesion and a typical stress: (corners, lines) the knots at which each
line starts and ends, and whether it is wanted."""


def chords_inside(strength: Strength, factor: float, pressure: Floats, scale: float) -> Lines:
    """`strength` and the expected p are for a flat list of corners. `scale` is a typical stress."""
    return _lines(_chord_spans, strength, factor, pressure, scale)


def tangents_outside(strength: Strength, factor: float, pressure: Floats, scale: float) -> Lines:
    """As `chords_inside`. A tangent is one of the curve's own fine chords, carried on."""
    return _lines(_tangent_spans, strength, factor, pressure, scale)


def lost_to_chords(strength: Strength, factor: float, chords: Lines, pressure: Floats, scale: float) -> Floats:
    """For each corner, about how much more ln F the envelope would allow than these chords do, at this p."""
    tangents = tangents_outside(strength, factor, pressure, scale)
    inside, outside = np.full((2, len(pressure)), np.inf)
    np.minimum.at(inside, chords.point, chords.k + chords.sin_phi * pressure[chords.point])
    radii = tangents.k + tangents.sin_phi * pressure[tangents.point]
    np.minimum.at(outside, tangents.point, radii)
    touching = (radii == outside[tangents.point]) & (radii > LEAST_EXPECTED * scale)
    point = tangents.point[touching]
    lost = np.zeros(len(pressure))
    lost[point] = (1 - inside[point] / outside[point]) / (1 - tangents.sin_phi[touching] ** 2)
    return np.clip(lost, 0, 1)


def _lines(spans: _Spans, strength: Strength, factor: float, pressure: Floats, scale: float) -> Lines:
    parts = [Lines(np.empty(0, dtype=np.int64), np.empty(0), np.empty(0), np.empty(0))]
    for index, curve in enumerate(strength.curves):
        (points,) = np.nonzero((strength.curve == index) & ~strength.rigid)
        F = np.where(strength.reduced[points], factor, 1.0)
        added = strength.curve_cohesion[points]
        start, end, wanted = spans(curve, _touching_stress(curve, pressure[points], added, F), added, scale)

        own, _ = np.nonzero(wanted)
        ends = np.array([start[wanted], end[wanted]])
        sigma = curve.normal[ends]
        tau = (curve.shear[ends] + added[own]) / F[own]
        tan_phi = (tau[1] - tau[0]) / (sigma[1] - sigma[0])
        cos_phi = 1 / np.hypot(1, tan_phi)
        cohesion = np.maximum(tau[0] - sigma[0] * tan_phi, 0)
        least, most = sigma + tau * tan_phi  # the centres of the circles that touch it at its ends
        least[ends[0] == 0] = -np.inf
        most[ends[1] == len(curve.normal) - 1] = np.inf
        expected = np.clip(pressure[points[own]], least, most)
        parts.append(Lines(points[own], cohesion * cos_phi, tan_phi * cos_phi, expected))
    return Lines._make(np.concatenate(column) for column in zip(*parts, strict=True))


def _touching_stress(curve: Curve, pressure: Floats, added: Floats, F: Floats) -> Floats:
    """sigma_n at which the circle about p touches the reduced envelope: p = sigma_n + tau tan phi. By bisection."""
    low = np.minimum(curve.normal[0], pressure)
    high = pressure
    for _ in range(16):
        sigma = (low + high) / 2
        cohesion, tan_phi = curve.tangent(sigma)
        beyond = sigma + (cohesion + added + sigma * tan_phi) * tan_phi / F**2 > pressure
        low = np.where(beyond, low, sigma)
        high = np.where(beyond, sigma, high)
    return high


def _knots_near(curve: Curve, expected: Floats, ratios: Floats, scale: float) -> Ints:
    """(corners, ratios) the last knot before each stress. An envelope with no more knots than ratios keeps them all."""
    last = len(curve.normal) - 1
    if last <= len(ratios):
        return np.tile(np.arange(last), (len(expected), 1))
    above_start = np.maximum(expected - curve.normal[0], LEAST_EXPECTED * scale)
    stresses = curve.normal[0] + np.outer(above_start, ratios)
    return np.asarray(np.searchsorted(curve.normal[1:-1], stresses, side="right"))


def _chord_spans(curve: Curve, expected: Floats, added: Floats, scale: float) -> tuple[Ints, Ints, Mask]:
    """From end to end of the envelope. Beyond an end that a circle can reach, only its own stretch is inside it."""
    last = len(curve.normal) - 1
    first_stretch = (curve.shear[0] + added > 0).astype(np.int64)
    last_stretch = np.full_like(first_stretch, last - 1 if curve.normal[-1] < FAR * scale else last)
    near = _knots_near(curve, expected, CHORD_ENDS, scale)
    knots = np.column_stack([first_stretch, near, last_stretch])
    knots = np.pad(np.sort(knots, axis=1), ((0, 0), (1, 1)), constant_values=(0, last))
    return knots[:, :-1], knots[:, 1:], np.diff(knots) > 0


def _tangent_spans(curve: Curve, expected: Floats, added: Floats, scale: float) -> tuple[Ints, Ints, Mask]:
    """The first stretch is always among them, as it limits the tension."""
    knots = np.pad(_knots_near(curve, expected, TANGENT_POINTS, scale), ((0, 0), (1, 0)))
    return knots, knots + 1, np.diff(knots, prepend=-1) > 0
