"""Line loads that have a width, laid along the ground."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from shapely.ops import substring

from slipcheck.model.arrays import Floats
from slipcheck.model.errors import Problem, point_text, refuse
from slipcheck.model.geometry.tiling import REACH
from slipcheck.model.schema.inputs import Inputs
from slipcheck.model.schema.loads import LineLoad


class SpreadLoad(NamedTuple):
    number: int
    """Among the model's line loads, from 1."""
    line: Floats
    """(points, 2) the loaded stretch of ground, in the order of the ground line."""
    force: Floats
    """Its x and y parts, per unit width of slope."""

    @property
    def ends(self) -> Floats:
        """(2, 2) points."""
        return self.line[[0, -1]]

    @property
    def lengths(self) -> Floats:
        """Of each straight part."""
        return np.asarray(np.hypot(*np.diff(self.line, axis=0).T))

    @property
    def traction(self) -> Floats:
        """x and y, per unit length of ground."""
        return np.asarray(self.force / self.lengths.sum())

    def vertical_pressure(self, x: Floats) -> Floats:
        """Its downward force over its length in plan, at each x. On a vertical face it has none."""
        left, right = self.ends[:, 0]
        return np.where((left < x) & (x < right), max(-self.force[1], 0) / ((right - left) or np.inf), 0.0)


def spread_loads_of(model: Inputs, ground: Floats, tolerance: float, thinned_by: float) -> list[SpreadLoad]:
    """Each is centred on its point, with its width measured along the ground. Raises ModelError."""
    surface = shapely.LineString(ground)
    spread = []
    for index, load in enumerate(model.line_loads):
        if load.width is None:
            continue
        point = shapely.Point(load.x, _top_at(ground, load.x, tolerance) if load.level is None else load.level)
        refuse(_misfits(index, load, point, surface, tolerance, thinned_by))
        middle = surface.project(point)
        line = substring(surface, max(middle - load.width / 2, 0), middle + load.width / 2)
        points = shapely.get_coordinates(line)
        # An end that all but meets a corner of the ground ends there.
        first = int(len(points) > 2 and np.hypot(*(points[1] - points[0])) < tolerance)
        last = len(points) - int(len(points) > 2 and np.hypot(*(points[-1] - points[-2])) < tolerance)
        angle = np.radians(load.angle)
        force = load.force * np.array([np.sin(angle), -np.cos(angle)])
        spread.append(SpreadLoad(index + 1, points[first:last], force))
    return spread


def _top_at(ground: Floats, x: float, tolerance: float) -> float:
    """The ground's elevation; at a vertical face, that of its top."""
    return float(np.interp(x + 1e-6 * tolerance * np.array([-1, 1]), *ground.T).max())


def _misfits(
    index: int, load: LineLoad, point: shapely.Point, surface: shapely.LineString, tolerance: float, thinned_by: float
) -> Iterator[Problem]:
    assert load.width is not None
    place = ("line_loads", index)
    middle = surface.project(point)
    room = 2 * min(middle, surface.length - middle)
    narrowest = 5 * tolerance
    if load.level is not None and surface.distance(point) > REACH * tolerance + thinned_by:
        nearest = point_text(*surface.interpolate(middle).coords[0])
        text = f"{point_text(load.x, load.level)} is not on the ground, which is nearest at {nearest}; move it there"
        yield Problem((*place, "level"), text)
    elif load.width > room + 2 * tolerance:
        text = f"reaches past the end of the section, as it is centred on x; move it, or make it at most {room:.4g}"
        yield Problem((*place, "width"), text)
    elif load.width < narrowest:
        yield Problem((*place, "width"), f"is too narrow to mesh in this section; make it over {narrowest:.2g}")
