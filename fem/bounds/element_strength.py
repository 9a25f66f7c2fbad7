"""The strength of each triangle as the bounds need it: one material, with a cohesion that is linear.

A cohesion that is not linear there, as SHANSEP's or one from suction, is sampled on a lattice. The lower bound then
takes a plane below it, and the upper a plane above. On a curved envelope, the cohesion is that which suction adds.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slipcheck.model.arrays import Floats, Ints, Mask
from slipcheck.model.physics.strength import STRAIGHT, Strength
from slipcheck.model.section import Section

DIVISIONS = 8
"""Of each side, by the lattice."""
ALLOWANCE = 1.5
"""On the greatest departure from a plane that the lattice finds. Any copy of the triangle that is shrunk to
2 / DIVISIONS holds a point of the lattice, so a departure that is convex or concave is at most 4 / 3 of that found."""
INSETS = (1e-3, 2.0)
"""In tolerances. The lattice keeps so far from the sides, at which the strength may jump. The second is for an element
whose side was moved off the water line in meshing."""
ROUNDING = 1e-9
"""Of the greatest cohesion."""

_STEPS = [(i, j, DIVISIONS - i - j) for i in range(DIVISIONS + 1) for j in range(DIVISIONS + 1 - i)]
_LATTICE = np.array(_STEPS) / DIVISIONS
"""(points, 3) the weights of the corners."""
_CORNERS = _LATTICE.argmax(axis=0)
_INWARDS = (np.eye(3) + 1) / 4
"""Takes values at the corners to the points at which the upper bound reads them."""


class ElementStrength(NamedTuple):
    """A curved envelope has its first stretch as its `cohesion` and `tan_friction`."""

    least: Strength
    """(elements, 3) at the corners. Between them it is nowhere above the true strength."""
    most: Strength
    """(elements, 3) at (x_i + x_1 + x_2 + x_3) / 4, of a strength that is nowhere below the true one."""
    bent: Mask
    """The elements in which the two differ."""
    mixed: Mask
    """Those that lie partly above the water and partly below, with a strength for each. They have their centre's."""


def element_strength(section: Section, corners: Floats, soil: Ints) -> ElementStrength:
    """`corners` is (elements, 3, 2)."""
    if section.plain_strength:  # the mesh follows every level at which such a cohesion bends
        least, most = (_strength_at(section, points, soil) for points in (corners, _INWARDS @ corners))
        nowhere = np.zeros(len(soil), dtype=bool)
        return ElementStrength(least, most, nowhere, nowhere)

    middle = corners.mean(axis=1, keepdims=True)
    at_middle = _strength_at(section, np.repeat(middle, 3, axis=1), soil)
    samples = np.repeat(_varying_part(at_middle)[:, :1], len(_LATTICE), axis=1)
    size = np.ones((len(soil), 1))
    """Of the lattice, over that of its triangle."""
    mixed = np.ones(len(soil), dtype=bool)
    for inset in INSETS:
        (left,) = np.nonzero(mixed)
        if not len(left):
            break
        size[left, 0] = np.maximum(1 - inset * section.tolerance / _clearance(corners[left]), 0.5)
        points = middle[left] + size[left, None] * (_LATTICE @ (corners - middle)[left])
        sampled = _strength_at(section, points, soil[left])
        whole = (sampled.soil == at_middle.soil[left, :1]).all(axis=1)
        samples[left[whole]] = _varying_part(sampled)[whole]
        mixed[left[whole]] = False

    below, above, bent = _planes(samples, size)
    return ElementStrength(_with_part(at_middle, below), _with_part(at_middle, above @ _INWARDS), bent, mixed)


def _planes(samples: Floats, size: Floats) -> tuple[Floats, Floats, Mask]:
    """(elements, 3) the corner values of a plane below the samples and of one above, and where the two differ."""
    rounding = ROUNDING * samples.max(axis=1, keepdims=True)
    inner_corners = samples[:, _CORNERS]
    departure = samples - inner_corners @ _LATTICE.T
    departure[np.abs(departure) <= 1e3 * rounding] = 0
    mean = inner_corners.mean(axis=1, keepdims=True)
    plane = mean + (inner_corners - mean) / size
    plane[plane <= 1e3 * rounding] = 0
    below = plane + ALLOWANCE * departure.min(axis=1, keepdims=True)
    above = plane + ALLOWANCE * departure.max(axis=1, keepdims=True)

    # Across a jump a level plane is closer, and it is never negative.
    lowest = samples.min(axis=1, keepdims=True)
    bent = departure.any(axis=1)
    level_is_better = bent & ((below.min(axis=1) < 0) | (below.mean(axis=1) < lowest[:, 0]))
    return np.where(level_is_better[:, None], lowest, below), above, bent


def _strength_at(section: Section, points: Floats, soil: Ints) -> Strength:
    return section.strength(points[..., 0], points[..., 1], soil[:, None])


def _varying_part(strength: Strength) -> Floats:
    return np.where(strength.curve == STRAIGHT, strength.cohesion, strength.curve_cohesion)


def _with_part(strength: Strength, part: Floats) -> Strength:
    cohesion = part.copy()
    tan_friction = strength.tan_friction.copy()
    for index, curve in enumerate(strength.curves):
        own = strength.curve == index
        cohesion[own] += max(curve.lines.cohesion[0], 0)
        tan_friction[own] = curve.lines.tan_friction[0]
    on_curves = np.where(strength.curve == STRAIGHT, 0.0, part)
    return replace(strength, cohesion=cohesion, tan_friction=tan_friction, curve_cohesion=on_curves)


def _clearance(corners: Floats) -> Floats:
    """From each triangle's centroid to its nearest side, which is a third of its least height."""
    sides = corners - np.roll(corners, 1, axis=1)
    twice_area = np.abs(np.linalg.det(sides[:, :2]))
    return np.asarray(twice_area / (3 * np.linalg.norm(sides, axis=2).max(axis=1)))
