"""A curved envelope as solvers take it: a chain of chords, so fine that it stands for the law itself."""

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from slipcheck.model.arrays import Floats, Ints
from slipcheck.model.laws.law import Envelope

ROUNDING = 1e-3
"""A slope may rise by this share from one chord to the next, as it does where a straight line was typed rounded."""


class Tangent(NamedTuple):
    """The line tau = cohesion + sigma_n' tan_friction that touches an envelope. Nothing is divided by F yet."""

    cohesion: Floats
    tan_friction: Floats


class Curve:
    def __init__(self, law: Envelope, kilopascal: float) -> None:
        self.law = law
        self.normal = law.knots(kilopascal)
        self.shear = law.shear_strength(self.normal)
        slopes = np.diff(self.shear) / np.diff(self.normal)
        self.lines = Tangent(self.shear[:-1] - slopes * self.normal[:-1], slopes)
        """Each chord, as a Mohr-Coulomb line. The first and the last also hold beyond the knots."""

    @cached_property
    def is_concave(self) -> bool:
        """Whether it only ever flattens. It is then the least of its lines, and a convex yield surface."""
        slopes = self.lines.tan_friction
        return bool((slopes[1:] <= np.minimum.accumulate(slopes)[:-1] * (1 + ROUNDING) + 1e-12).all())

    def chord_at(self, normal: Floats) -> Ints:
        """The index into `lines` of the chord under each normal stress."""
        return np.searchsorted(self.normal[1:-1], normal, side="right")

    def tangent(self, normal: Floats) -> Tangent:
        chord = self.chord_at(normal)
        return Tangent(self.lines.cohesion[chord], self.lines.tan_friction[chord])


@lru_cache(maxsize=256)
def curve_of(law: Envelope, kilopascal: float) -> Curve:
    return Curve(law, kilopascal)
