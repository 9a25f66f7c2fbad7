"""The ground behind a pile and in front of it, which differ where the pile stands at a step."""

from typing import NamedTuple

import numpy as np

from slipcheck.model.arrays import Floats
from slipcheck.model.physics.pile_pressure import PileGround, ground_along
from slipcheck.model.schema.piles import Pile
from slipcheck.model.section import SIGN, Section

STEEPEST_SLOPE = 4
"""A steeper piece of the ground or of the water line, within the pile's thickness, is a step at the pile."""
CLEARANCE = 0.01
"""From a step, in the section's tolerances."""


class Side(NamedTuple):
    x: float
    """At which its ground is read."""
    outward: int
    """The direction along x from the pile into it."""


class Sides(NamedTuple):
    behind: Side
    in_front: Side

    @property
    def differ(self) -> bool:
        return self.behind.x != self.in_front.x


def sides_of(section: Section, pile: Pile) -> Sides:
    reach = pile.diameter / 2 + section.tolerance
    steps = []
    for line in (section.ground, *section.water_lines.values()):
        run, rise = np.abs(np.diff(line, axis=0)).T
        near = np.abs(line[:, 0] - pile.x) <= reach
        (steep,) = np.nonzero(near[:-1] & near[1:] & (rise > STEEPEST_SLOPE * run + section.tolerance))
        steps += [*line[steep, 0], *line[steep + 1, 0]]
    left = Side(float(min(steps) - CLEARANCE * section.tolerance) if steps else pile.x, -1)
    right = Side(float(max(steps) + CLEARANCE * section.tolerance) if steps else pile.x, 1)
    return Sides(left, right) if SIGN[section.face_of(pile)] > 0 else Sides(right, left)


def before_digging(section: Section, sides: Sides) -> Sides:
    """At a step, with the higher ground on both sides."""
    higher = max(sides, key=lambda side: section.ground_at(side.x))
    return Sides(higher, higher) if sides.differ else sides


def ground_beside(section: Section, pile: Pile, x: float, depth: Floats) -> PileGround:
    """The ground at x, at depths below the pile's head."""
    return ground_along(section, pile.model_copy(update={"x": x, "head_level": section.head_of(pile)}), depth)


def boundaries(section: Section, pile: Pile, sides: Sides) -> list[float]:
    """The depths of the ground, the water table and the boundaries of strata on either side, from the top down."""
    levels = section.columns.at(section.columns.levels, np.array([side.x for side in sides]))
    return [float(depth) for depth in np.unique(section.head_of(pile) - levels)]
