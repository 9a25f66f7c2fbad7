"""An envelope typed as points, straight between them and carried on along its first and its last stretch."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, Field

from slipcheck.model.arrays import Floats
from slipcheck.model.laws.law import Envelope
from slipcheck.model.schema.values import Point, Points

STEEPEST_END = 55
"""In degrees. A steeper last stretch suggests that the two columns were swapped."""


def _checked(points: Sequence[Point]) -> tuple[Point, ...]:
    for (normal, shear), (next_normal, next_shear) in pairwise(points):
        if next_normal <= normal:
            raise ValueError(f"sigma_n = {next_normal:g} follows {normal:g}; list [sigma_n, tau] with sigma_n rising")
        if next_shear < shear:
            raise ValueError(f"tau falls from {shear:g} to {next_shear:g}; it may stay level, but not fall")
    first_normal, first_shear = points[0]
    if first_normal > 0:
        raise ValueError(
            f"starts at sigma_n = {first_normal:g}, and shallow slides depend on the strength below that; "
            "add a point at sigma_n = 0, such as [0, 0]"
        )
    if first_shear < 0 or not points[-1][1] > 0:
        raise ValueError("tau must not be negative, nor zero throughout")
    return tuple(points)


EnvelopePoints = Annotated[Points, Field(min_length=2), AfterValidator(_checked)]


class TypedEnvelope(Envelope):
    word = "table"
    title = "typed envelope"
    straight_in_tension = True

    points: EnvelopePoints

    @classmethod
    def key(cls) -> str:
        return "envelope"

    @classmethod
    def of(cls, value: Any) -> Self:
        return cls.model_construct(points=value)

    def shear_strength(self, normal: Floats) -> Floats:
        sigma, tau = np.array(self.points).T
        first, last = (np.diff(tau) / np.diff(sigma))[[0, -1]]
        beyond = first * np.minimum(normal - sigma[0], 0) + last * np.maximum(normal - sigma[-1], 0)
        return np.asarray(np.maximum(np.interp(normal, sigma, tau) + beyond, 0))

    @property
    def tension_limit(self) -> float:
        (sigma, tau), (next_sigma, next_tau) = self.points[:2]
        return sigma - tau * (next_sigma - sigma) / (next_tau - tau) if next_tau > tau else -np.inf

    @property
    def tested_to(self) -> float:
        return self.points[-1][0]

    def doubts(self, kilopascal: float) -> list[str]:
        run, rise = np.diff(self.points[-2:], axis=0)[0]
        angle = np.degrees(np.arctan2(rise, run))
        return (
            [f"it ends at {angle:.0f} degrees; see that each point is [sigma_n, tau]"] if angle > STEEPEST_END else []
        )

    def knots(self, kilopascal: float) -> Floats:
        return np.array(self.points, dtype=float)[:, 0]
