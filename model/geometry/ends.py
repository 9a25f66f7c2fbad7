"""Tell an end of the section that is drawn a little out of plumb from a steep face, and make the end vertical.

A vertical end is held, since the ground goes on beyond it. Anything else is free to fall, so the two give very
different factors. Holding a real face is the unsafe mistake, so an end that may well be one is left as it is drawn.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from slipcheck.model.arrays import Floats
from slipcheck.model.geometry.gaps_overlaps import gaps_and_overlaps
from slipcheck.model.geometry.shapes import areas_of
from slipcheck.model.geometry.tiling import REACH, Tiling
from slipcheck.model.geometry.wall import tiers
from slipcheck.model.schema.inputs import Inputs
from slipcheck.model.schema.values import Face

LEAN = 0.05
"""An end that is out of plumb by no more than this share of its height is made vertical."""
DOUBTFUL_LEAN = 0.3
"""A face down to the floor that is steeper than this may have been meant as an end."""
BATTER = 0.02
"""Walls and cuts are seldom built with less lean than this."""
SLOPE_GRADIENT = 1 / 8
SLOPE_SHARE = 0.1
"""Ground is a slope if it is steeper than that gradient, through this share of the end's height."""

_OUTWARD: dict[Face, int] = {"left": -1, "right": 1}


class End(NamedTuple):
    """A steep stretch of the outline, from the underside up to the ground, that is not vertical."""

    side: Face
    line: Floats
    """As it was drawn, from its foot to its top."""
    plumbed: bool = False

    @property
    def x(self) -> float:
        """Of its top, where the ground ends."""
        return float(self.line[-1, 0])

    @property
    def height(self) -> float:
        return float(self.line[-1, 1] - self.line[0, 1])

    @property
    def offset(self) -> float:
        """The furthest that it lies from the vertical through its top."""
        return float(np.abs(self.line[:, 0] - self.x).max())

    @property
    def near_plumb(self) -> bool:
        return self.offset <= LEAN * self.height * (1 + 1e-6)

    def beyond(self, x: Floats | float) -> Floats:
        """How far outside its top these x lie."""
        return np.asarray(_OUTWARD[self.side] * (x - self.x))

    def moved(self, points: Floats, reach: float) -> Floats:
        """The points, with those within `reach` of it, or in the soil that is cut off, put on the vertical."""
        on_it = shapely.dwithin(shapely.LineString(self.line), shapely.points(points), reach)
        beyond = self.beyond(points[:, 0])
        cut_off = (beyond > 0) & (beyond <= self.beyond(self.line[:, 0]).max() + reach)
        return np.column_stack([np.where(on_it | cut_off, self.x, points[:, 0]), points[:, 1]])


def with_plumb_ends(model: Inputs, tiling: Tiling) -> tuple[Tiling, list[End]]:
    """The tiling with its ends made vertical; and those ends, with any face that may have been meant as one."""
    ends = [end for side in _OUTWARD if (end := _leaning_end(tiling, side))]
    if not ends or model.slope:
        return tiling, []
    whole = _ground_between(tiling.outline, ends)
    unclaimed = [end for end in ends if end.near_plumb and not _is_built_on(model, end, whole, tiling.tolerance)]
    outline = tiling.outline
    found = []
    for end in ends:
        doubtful = any(end is other for other in unclaimed)
        # An end that is surely a face is a slope of the section. One that is itself in doubt is not.
        ground = _ground_between(outline, [end, *unclaimed])
        # The points of a [ground] line are ground because the user says so.
        meant = doubtful and not model.ground and _is_far_end(end, ground)
        if meant and (plumbed := _plumbed(tiling, end)):
            tiling = plumbed
            found.append(end._replace(plumbed=True))
            continue
        # With nothing else that could fail, nobody can have meant it as an end.
        other_slope = np.ptp(ground[:, 1]) > BATTER * end.height
        loaded = model.loads or any(load.width for load in model.line_loads)
        if other_slope or (doubtful and (len(unclaimed) > 1 or loaded)):
            found.append(end)
    return tiling, found


def _leaning_end(tiling: Tiling, side: Face) -> End | None:
    ring = shapely.get_coordinates(shapely.orient_polygons(tiling.outline).exterior)[:-1]
    # In this order the ring climbs that end.
    ring = ring[:: _OUTWARD[side]]
    outermost = int(np.argmax(_OUTWARD[side] * ring[:, 0]))
    upward = np.roll(ring, -outermost, axis=0)
    downward = np.roll(upward[::-1], 1, axis=0)
    above = _steep_points(tiling, upward, 1)
    below = _steep_points(tiling, downward, -1)
    end = End(side, np.concatenate([below[:0:-1], above]))
    if end.height > REACH * tiling.tolerance and 1e-3 * tiling.tolerance < end.offset <= DOUBTFUL_LEAN * end.height:
        return end
    return None


def _steep_points(tiling: Tiling, path: Floats, climbing: int) -> Floats:
    """The start of a path along the outline, as far as it keeps going steeply up (1) or down (-1).

    It goes on over the ledge that is left where one layer is drawn a little longer than the next.
    """
    _, bottom, _, top = tiling.outline.bounds
    last = 0
    for index in range(1, len(path)):
        run, rise = path[index] - path[index - 1]
        if abs(run) <= DOUBTFUL_LEAN * climbing * rise:
            if index - 1 > last and not _joins_layers(tiling, path[[last, index - 1]]):
                break
            last = index
        elif np.hypot(*(path[index] - path[last])) > LEAN * (top - bottom):
            break
    return path[: last + 1]


def _joins_layers(tiling: Tiling, ledge: Floats) -> bool:
    regions_at = [shapely.dwithin(tiling.polygons, point, tiling.tolerance).sum() for point in shapely.points(ledge)]
    return bool(max(regions_at) > 1)


def _ground_between(outline: shapely.Polygon, ends: Sequence[End]) -> Floats:
    """The top of the outline from left to right, without these ends."""
    ring = shapely.get_coordinates(shapely.orient_polygons(outline).exterior)[-2::-1]
    corners = {}
    for side, outward in _OUTWARD.items():
        corners[side] = int(np.lexsort((ring[:, 1], outward * ring[:, 0]))[-1])
    for end in ends:
        corners[end.side] = int(np.argmin(np.hypot(*(ring - end.line[-1]).T)))
    count = (corners["right"] - corners["left"]) % len(ring) + 1
    return np.asarray(np.roll(ring, -corners["left"], axis=0)[:count])


def _is_far_end(end: End, ground: Floats) -> bool:
    """Whether the slope of the section is elsewhere, and this is only where the drawing stops."""
    if np.ptp(ground[:, 0]) < end.height:
        return False  # so narrow a body is a wall or a gravity dam
    if end.beyond(end.line[0, 0]) > BATTER * end.height * (1 + 1e-6):
        behind = end.x - _OUTWARD[end.side] * end.height / 2
        if np.interp(behind, *ground.T) - end.line[-1, 1] > SLOPE_GRADIENT * end.height / 2:
            return False  # a battered face with a slope or another tier on top
    smooth = shapely.LineString(ground).simplify(SLOPE_SHARE * end.height / 4, preserve_topology=False)
    run, rise = np.abs(np.diff(shapely.get_coordinates(smooth), axis=0)).T
    return bool(rise[rise >= SLOPE_GRADIENT * run].sum() >= SLOPE_SHARE * end.height)


def _is_built_on(model: Inputs, end: End, ground: Floats, tolerance: float) -> bool:
    """Whether the model puts something on it that only a face can have."""
    line = shapely.LineString(end.line)
    if any(line.dwithin(shapely.Point(element.start), REACH * tolerance) for element in model.reinforcement):
        return True
    if any(end.beyond(pile.x) > -tolerance for pile in model.piles):
        return True
    if any(end.beyond(load.x) > tolerance for load in model.line_loads):
        return True
    if any(limits and end.beyond(np.array(limits)).min() >= 0 for limits in (model.search.entry, model.search.exit)):
        return True
    for face, level in _levels_on_faces(model):
        ways = [face] if face else list(_OUTWARD)
        if end.side in ways and end.line[0, 1] - tolerance <= level <= end.line[-1, 1]:
            others = [tier for way in ways for tier in tiers(ground, way)]
            if not any(tier[0, 1] - tolerance <= level <= tier[-1, 1] + tolerance for tier in others):
                return True
    return False


def _levels_on_faces(model: Inputs) -> Iterator[tuple[Face | None, float]]:
    for group in model.reinforcement_sets:
        yield group.face, group.first_level
    for facing in model.facings:
        yield facing.face, sum(facing.levels) / 2


def _plumbed(tiling: Tiling, end: End) -> Tiling | None:
    """None if that would take much of a region away, such as a skin of blocks on a face."""
    polygons = []
    for polygon in tiling.polygons:
        moved = shapely.transform(polygon, lambda points: end.moved(points, 1e-3 * tiling.tolerance))
        if not moved.is_valid:
            moved = shapely.make_valid(moved, method="structure", keep_collapsed=False)
        if not areas_of(moved) or abs(moved.area / polygon.area - 1) > 0.25:
            return None
        polygons.append(moved)
    if gaps_and_overlaps([""] * len(polygons), polygons, tiling.tolerance):
        return None
    return tiling._replace(polygons=polygons, outline=shapely.union_all(polygons))
