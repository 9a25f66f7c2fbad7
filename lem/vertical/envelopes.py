"""Curved envelopes in the methods of vertical slices.

For a trial F, a method's equilibrium of one slice comes down to an equation in the effective normal stress on its base:

    p sigma + q tau(sigma) = r

On a chain of chords that is solved exactly. The slice then takes the c and tan phi of the chord on which the root lies,
and the method goes on as it would in Mohr-Coulomb soil. So every trial F has the envelope's own strengths.
"""

from functools import lru_cache

import numpy as np

from slipcheck.model.arrays import Floats, Ints, Records
from slipcheck.model.kernels import kernel
from slipcheck.model.physics.curves import Curve
from slipcheck.model.physics.strength import Strength

CHORD = np.dtype(
    [
        ("start", float),  # the normal stresses between which it holds; those of a curve run from -inf to inf
        ("end", float),
        ("cohesion", float),
        ("tan_friction", float),
        ("parted", np.int64),  # the index of its curve's chord of no strength, beyond the tension limit; or 0
    ]
)
Chords = Records | None
"""None if no envelope is curved. The kernels are then compiled without this step, which would slow them by a tenth."""


def first_chords(strength: Strength, normal: Floats) -> tuple[Records, Ints]:
    """The chords of all the curves, and the index of each point's at this normal stress."""
    chords, starts = _chords_of(strength.curves)
    index = np.zeros(len(normal), dtype=np.int64)
    for number, (curve, start) in enumerate(zip(strength.curves, starts, strict=True)):
        own = strength.curve == number
        index[own] = start + curve.chord_at(normal[own])
    return chords, index


@lru_cache(maxsize=64)
def _chords_of(curves: tuple[Curve, ...]) -> tuple[Records, list[int]]:
    """With the index at which each curve's own chords start."""
    chords: list[tuple[float, ...]] = [(0, 0, 0, 0, 0)]  # never used, so that index 0 can mean a straight envelope
    starts = []
    for curve in curves:
        limit, parted = -np.inf, 0
        if not curve.law.straight_in_tension:
            limit, parted = curve.normal[0], len(chords)
            chords.append((-np.inf, limit, 0, 0, parted))
        starts.append(len(chords))
        corners = curve.normal[1:-1]
        chords += [(*chord, parted) for chord in zip([limit, *corners], [*corners, np.inf], *curve.lines, strict=True)]
    return np.array(chords, dtype=CHORD), starts


@kernel
def take_chord(s: Records, chords: Records, p: float, q: float, r: float) -> None:
    """Give the slice `s` the chord of the root, by walking there from the one that it has.

    Where the base rises, q is negative, and steep chords make the left side fall. No root on those is sound, as they
    are the ones whose m_alpha is negative, so they are passed over.
    """
    r -= q * float(s["suction_cohesion"])
    i = int(s["chord"])
    parted = chords[i]["parted"]
    if parted and p * chords[parted]["end"] >= r:
        i = parted
    else:
        while chords[i]["end"] < np.inf:
            slope = p + q * chords[i]["tan_friction"]
            if slope > 0 and slope * chords[i]["end"] + q * chords[i]["cohesion"] >= r:
                break
            i += 1
        while chords[i]["start"] > -np.inf:
            if (p + q * chords[i]["tan_friction"]) * chords[i]["start"] + q * chords[i]["cohesion"] <= r:
                break
            i -= 1
    s["chord"] = i
    s["cohesion"] = chords[i]["cohesion"] + s["suction_cohesion"]
    s["tan_friction"] = chords[i]["tan_friction"]
