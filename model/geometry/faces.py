"""The faces of the ground at every scale, so that neither the searches nor the mesh overlook a low one."""

from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from slipcheck.model.arrays import Floats
from slipcheck.model.physics.failure_kinds import cohesionless
from slipcheck.model.schema.values import Face
from slipcheck.model.section import Section

MOST_COHESIVE = 10
MOST_COHESIONLESS = 3
"""A survey has hundreds of little faces. So many of the weakest are kept."""


class Batter(NamedTuple):
    """A stretch of ground that falls one way."""

    crest: Floats
    toe: Floats
    face: Face

    @property
    def height(self) -> float:
        return float(self.crest[1] - self.toe[1])

    @property
    def length(self) -> float:
        return float(np.hypot(*(self.crest - self.toe)))


@lru_cache(maxsize=8)
def low_batters(section: Section) -> list[Batter]:
    """The faces under half the slope's height that could be the weakest, the likeliest first."""
    batters = _batters(section)
    if not batters:
        return []
    factors, loose = _rough_factors(section, batters)
    chosen: dict[bool, list[Batter]] = {False: [], True: []}
    for index in np.argsort(factors):
        batter = batters[index]
        alike = chosen[bool(loose[index])]
        room = len(alike) < (MOST_COHESIONLESS if loose[index] else MOST_COHESIVE)
        if room and np.isfinite(factors[index]) and not any(_same(batter, other) for other in alike):
            alike.append(batter)
    return chosen[False] + chosen[True]


def _batters(section: Section) -> list[Batter]:
    """The straight stretches of the ground as it looks from ever further away."""
    ground = shapely.LineString(section.ground)
    stretches: set[tuple[tuple[float, float], ...]] = set()
    blur = section.tolerance
    while blur < section.height / 8:
        corners = ground.simplify(blur, preserve_topology=False).coords
        stretches |= {
            pair for pair in pairwise(corners) if 4 * blur < abs(pair[1][1] - pair[0][1]) < section.height / 2
        }
        blur *= 3
    return [
        Batter(left, right, "right") if left[1] > right[1] else Batter(right, left, "left")
        for left, right in np.array(sorted(stretches))
    ]


def _rough_factors(section: Section, batters: list[Batter]) -> tuple[Floats, Floats]:
    """A factor good enough to rank the faces by, in the weakest soil on each; and whether that is cohesionless.

    It is the sum of the infinite slope's factor in friction and of Culmann's wedge in cohesion.
    """
    crest = np.array([batter.crest for batter in batters])
    toe = np.array([batter.toe for batter in batters])
    run, height = np.abs(crest - toe).T
    angle = np.arctan2(height, run)
    points = toe + np.array([0.15, 0.5, 0.85])[:, None, None] * (crest - toe)
    x = points[..., 0] + np.array([1 if batter.face == "left" else -1 for batter in batters]) * section.tolerance
    y = points[..., 1] - section.tolerance
    soil = section.soil_at(x.ravel(), y.ravel()).reshape(x.shape)
    soils = section.soils[soil]
    weight = np.maximum(soils["unit_weight"], 1e-9) * height
    cohesion, tan_friction = section.strength(x, y, soil).line
    factors = tan_friction * run / height + 4 * cohesion / (weight * np.tan(angle / 2))
    factors = np.where(soils["rigid"], np.inf, factors)
    weakest = factors.argmin(axis=0), np.arange(len(batters))
    return factors[weakest], cohesionless(section, x, y, soil)[weakest]


def _same(one: Batter, other: Batter) -> bool:
    apart = np.hypot(*(one.crest - other.crest)) + np.hypot(*(one.toe - other.toe))
    return bool(apart < 0.5 * max(one.length, other.length))
