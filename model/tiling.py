"""Make the regions' polygons fit exactly, or say where they do not."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Polygon

from slipcheck.model.arrays import Floats
from slipcheck.model.errors import ModelError, point_text
from slipcheck.model.schema import Region


class Tiling(NamedTuple):
    polygons: list[Polygon]
    """One for each region. Neighbours share every vertex on their common edges."""
    outline: Polygon
    tolerance: float
    """Points nearer than this are the same point."""
    largest_snap: float


def tile(regions: Sequence[Region]) -> Tiling:
    drawn = [_polygon(region, _label(regions, index)) for index, region in enumerate(regions)]
    left, bottom, right, top = shapely.total_bounds(drawn)
    tolerance = float(min(1e-4 * np.hypot(right - left, top - bottom), 5e-4 * (top - bottom)))
    polygons = _snap(drawn, tolerance)
    for index, (before, after) in enumerate(zip(drawn, polygons, strict=True)):
        if not after.is_valid or abs(after.area - before.area) > 0.1 * before.area:
            raise ModelError(f"{_label(regions, index)}: is thinner than {tolerance:.2g} in places; thicken it")
    _refuse_overlaps(regions, polygons, tolerance)
    outline = shapely.union_all(polygons)
    _refuse_gaps(regions, polygons, outline, tolerance)
    moved = max(shapely.hausdorff_distance([p.exterior for p in drawn], [p.exterior for p in polygons]))
    return Tiling(polygons, outline, tolerance, float(moved))


def weld(shapes: Sequence[Floats], tolerance: float) -> list[Floats]:
    """Lines of points, changed so that near vertices coincide and a vertex near an edge becomes part of it.

    Earlier shapes keep their place; later ones move to them.
    """
    points = np.concatenate(shapes)
    dots = shapely.points(points)
    this, near = shapely.STRtree(dots).query(dots, "dwithin", tolerance)
    leader = np.arange(len(points))
    for follower, candidate in sorted(zip(this[near < this], near[near < this], strict=True)):
        if leader[follower] == follower and leader[candidate] == candidate:
            leader[follower] = candidate
    vertices = points[np.unique(leader)]
    tree = shapely.STRtree(shapely.points(vertices))
    merged = np.split(points[leader], np.cumsum([len(shape) for shape in shapes])[:-1])
    return [_insert_near(line, vertices, tree, tolerance) for line in merged]


def _insert_near(line: Floats, vertices: Floats, tree: shapely.STRtree, tolerance: float) -> Floats:
    line = line[np.r_[True, np.diff(line, axis=0).any(axis=1)]]
    if len(line) < 2:
        return line
    edge, near = tree.query(shapely.linestrings(np.stack([line[:-1], line[1:]], axis=1)), "dwithin", tolerance)
    run = line[edge + 1] - line[edge]
    along = ((vertices[near] - line[edge]) * run).sum(axis=1) / (run**2).sum(axis=1)
    own = set(map(tuple, line))
    new = np.array([tuple(vertex) not in own for vertex in vertices[near]], dtype=bool) & (along > 0) & (along < 1)
    order = np.argsort(np.r_[np.arange(len(line)), (edge + along)[new]], kind="stable")
    return np.concatenate([line, vertices[near[new]]])[order]


def _snap(polygons: list[Polygon], tolerance: float) -> list[Polygon]:
    rings = weld([shapely.get_coordinates(polygon) for polygon in polygons], tolerance)
    return [Polygon(ring) if len(ring) > 3 else Polygon() for ring in rings]


def _label(regions: Sequence[Region], index: int) -> str:
    return f"regions[{index + 1}] ('{regions[index].material}')"


def _inside(shape: shapely.Geometry) -> str:
    largest = max(shapely.get_parts(shape), key=lambda part: part.area)
    return point_text(*largest.representative_point().coords[0])


def _polygon(region: Region, label: str) -> Polygon:
    polygon = Polygon(region.polygon)
    if polygon.convex_hull.area == 0:
        raise ModelError(f"{label}: the polygon has no area; give three or more points that are not in line")
    if not polygon.is_valid:
        x, y = shapely.is_valid_reason(polygon).partition("[")[2].rstrip("]").split()
        where = point_text(float(x), float(y))
        raise ModelError(f"{label}: the polygon crosses itself at {where}; list its points in order round the edge")
    return polygon


def _refuse_overlaps(regions: Sequence[Region], polygons: list[Polygon], tolerance: float) -> None:
    for first, second in combinations(range(len(polygons)), 2):
        shared = polygons[first].intersection(polygons[second])
        if shared.area > 1e-3 * tolerance**2:
            raise ModelError(
                f"{_label(regions, first)} and {_label(regions, second)} overlap around {_inside(shared)}, "
                f"by an area of {shared.area:.3g}; move their points so that they only share an edge"
            )


def _refuse_gaps(regions: Sequence[Region], polygons: list[Polygon], outline: Polygon, tolerance: float) -> None:
    if outline.geom_type != "Polygon":
        main, *others = sorted(outline.geoms, key=lambda part: -part.area)
        gap = shapely.shortest_line(main, shapely.MultiPolygon(others))
        where = point_text(*gap.coords[0])
    elif outline.interiors:
        gap = Polygon(outline.interiors[0])
        where = _inside(gap)
    else:
        # Growing and shrinking the outline closes slits, and notches sharper than about 10 degrees.
        reach, sharp = 20 * tolerance, {"join_style": "mitre", "mitre_limit": 12}
        closed = outline.buffer(reach, **sharp).buffer(-reach, **sharp)
        gap = closed.difference(outline.buffer(tolerance / 10, **sharp))
        if gap.area < 10 * tolerance**2:
            return
        where = _inside(gap)
    beside = [_label(regions, index) for index, polygon in enumerate(polygons) if polygon.dwithin(gap, tolerance)]
    raise ModelError(
        f"there is a gap at {where}, beside {' and '.join(beside)}; "
        "move their points so that they share an edge, or fill the gap with a region"
    )
