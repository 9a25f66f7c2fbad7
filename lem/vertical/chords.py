"""Curved envelopes as the slice kernels hold them, and the tangents with which the slices start."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from slipcheck.model.arrays import Floats, Ints, Records
from slipcheck.model.kernels import kernel
from slipcheck.model.physics.curves import Curve
from slipcheck.model.physics.strength import Strength

FIRST_FACTOR = 1.3
"""The F for which the first normal stresses are estimated. They depend on it only a little."""
FIRST_STEPS = 3
LEAST_KEPT = 0.1
"""A smooth envelope is vertical at its tension limit, so a tangent keeps this share of its distance from there."""
BASE = np.dtype(
    [
        ("curve", np.int64),  # negative where the envelope is straight
        ("cohesion", float),  # added to the curve, by suction
        ("normal", float),  # the effective stress at which the tangent touches
    ]
)


class Chords(NamedTuple):
    """Those of all the curves, end to end. Curve n owns those from first[n] up to first[n + 1]."""

    first: Ints
    start: Floats
    """The normal stress from which each holds."""
    cohesion: Floats
    tan_friction: Floats
    tension_limit: Floats
    """(curves) below it there is no strength. It is minus infinity where the first chord is carried on."""


class CurvedBases(NamedTuple):
    chords: Chords
    bases: Records
    """A BASE record for each slice."""


def curved_bases(strength: Strength, table: Records) -> CurvedBases:
    """Also gives the `table` of slices its first tangents."""
    bases = np.empty(len(table), dtype=BASE)
    bases["curve"] = strength.curve
    bases["cohesion"] = strength.curve_cohesion
    chords = _chords_of(strength.curves)
    _first_tangents(table, chords, bases)
    return CurvedBases(chords, bases)


@lru_cache(maxsize=64)
def _chords_of(curves: tuple[Curve, ...]) -> Chords:
    return Chords(
        first=np.cumsum([0, *(len(curve.normal) - 1 for curve in curves)]),
        start=np.concatenate([curve.normal[:-1] for curve in curves]),
        cohesion=np.concatenate([curve.lines.cohesion for curve in curves]),
        tan_friction=np.concatenate([curve.lines.tan_friction for curve in curves]),
        tension_limit=np.array([-np.inf if curve.law.straight_in_tension else curve.normal[0] for curve in curves]),
    )


@kernel
def chord_at(chords: Chords, base: Records, normal: float) -> tuple[float, float]:
    """c and tan phi of a base at an effective normal stress."""
    curve = base["curve"]
    if normal < chords.tension_limit[curve]:
        return base["cohesion"], 0.0  # type: ignore[return-value]
    low = chords.first[curve]
    high = chords.first[curve + 1]
    while high - low > 1:
        middle = (low + high) // 2
        if normal < chords.start[middle]:
            high = middle
        else:
            low = middle
    return chords.cohesion[low] + base["cohesion"], chords.tan_friction[low]


@kernel
def towards(chords: Chords, base: Records, normal: float) -> float:
    """Where a base's tangent goes next. It passes the tension limit only from the chord that starts there."""
    curve = base["curve"]
    limit = chords.tension_limit[curve]
    if limit == -np.inf or base["normal"] < chords.start[chords.first[curve] + 1]:
        return normal
    return float(max(normal, limit + LEAST_KEPT * (base["normal"] - limit)))


@kernel
def _first_tangents(table: Records, chords: Chords, bases: Records) -> None:
    """From each slice's vertical equilibrium by itself:  sigma_n' + tau tan a / F = V / b - u."""
    for i in range(len(table)):
        s = table[i]
        base = bases[i]
        if base["curve"] < 0:
            continue
        vertical = s["vertical"] / s["width"] - s["pore"]
        lift = s["sin"] / s["cos"] / FIRST_FACTOR
        base["normal"] = vertical if lift > 0 else 2 * vertical  # from above, where the tangent is flatter
        for _ in range(FIRST_STEPS):
            c, tan_phi = chord_at(chords, base, base["normal"])
            base["normal"] = towards(chords, base, (vertical - c * lift) / max(1 + tan_phi * lift, 0.2))
        s["cohesion"], s["tan_friction"] = chord_at(chords, base, base["normal"])
