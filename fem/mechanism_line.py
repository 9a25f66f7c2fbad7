"""Slip surfaces traced from a finite-element mechanism."""

import numpy as np
import shapely

from slipcheck.model.arrays import Floats
from slipcheck.model.results import Fields
from slipcheck.model.section import SIGN, Section
from slipcheck.model.values import Face

SPEEDS = (0.1, 0.25, 0.5)
"""Meanings of 'moves', as shares of the mechanism's typical speed."""
ENTRY, EXIT = np.radians([80, 50])


def mechanism_lines(section: Section, fields: Fields, face: Face) -> list[Floats]:
    """Left-to-right lines, concave upward, under the soil that moves. Each end is taken up to the ground."""
    speed, lines = np.hypot(*fields.point_data["mechanism"].T), []
    halves = fields.triangles[:, [0, 3, 3, 1, 1, 4, 4, 2, 2, 5, 5, 0]].reshape(-1, 2)
    for least in SPEEDS:
        near, far = halves[(speed[halves] > least).sum(axis=1) == 1].T
        share = (least - speed[near]) / (speed[far] - speed[near])
        points = fields.points[near] + share[:, None] * (fields.points[far] - fields.points[near])
        hull = shapely.multipoints(points).convex_hull.simplify(section.height / 2000)
        ring = shapely.get_coordinates(shapely.orient_polygons(hull))
        rightward = np.flatnonzero(np.diff(ring[:, 0]) > section.tolerance)
        line = np.unique(ring[np.r_[rightward, rightward + 1]], axis=0)
        if len(line) > 1:
            left, right = (ENTRY, EXIT)[:: SIGN[face]]
            lines.append(
                np.vstack(
                    [
                        _daylight(section, line[0], -1, left),
                        line,
                        _daylight(section, line[-1], 1, right),
                    ]
                )
            )
    return lines


def _daylight(section: Section, end: Floats, side: int, angle: float) -> Floats:
    """No point if `end` is on the ground; or else one above the ground, up a line at that angle to that side."""
    if shapely.LineString(section.ground).distance(shapely.Point(end)) < section.tolerance:
        return np.empty((0, 2))
    return np.asarray(
        end
        + np.array([[side * np.cos(angle), np.sin(angle)]]) * (section.top - end[1] + section.tolerance) / np.sin(angle)
    )
