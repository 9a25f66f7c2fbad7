"""Make the regions' polygons fit exactly, or say where they do not."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Polygon

from slipcheck.model import limits
from slipcheck.model.arrays import Floats, Ints
from slipcheck.model.errors import ModelError, point_text, refuse
from slipcheck.model.ground_schema import Region
from slipcheck.model.thinning import ROUGHNESS_METRES, ROUGHNESS_SHARE, Thinning, thin
from slipcheck.model.values import Point

FINER = (1, 4, 16, 64)
"""The tolerance is divided by each in turn, until no seam is lost."""
MOST_FAULTS = 20


class Allowance(NamedTuple):
    """How far thinning may move a line."""

    given: float | None
    metre: float

    def of(self, relief: float, tolerance: float) -> float:
        usual = max(tolerance, min(ROUGHNESS_SHARE * relief, ROUGHNESS_METRES * self.metre))
        return usual if self.given is None else self.given


class Tiling(NamedTuple):
    polygons: list[Polygon]
    """One for each region, with a hole for each lens, and in parts if it pinches off. Neighbours share vertices."""
    outline: Polygon
    tolerance: float
    """Points nearer than this are the same point."""
    largest_snap: float
    thinning: Thinning
    lenses: list[tuple[int, int]]
    """The indices of each region that lies inside another, and of that other."""


@lru_cache(maxsize=8)
def tile(regions: tuple[Region, ...], allowance: Allowance, labels: tuple[str, ...], laid: Thinning | None) -> Tiling:
    """`labels` name the regions in messages. If they were laid under a ground line, `laid` is how that was thinned."""
    drawn = _drawn(regions, labels)
    standard = standard_tolerance(shapely.total_bounds(drawn), "regions")
    if shapely.area(drawn).sum() > limits.NESTING * shapely.union_all(drawn).area:
        refuse(_misfits(labels, drawn, standard))  # such a heap would take minutes to weld
    too_thin: list[str] = []
    first_misfits: list[str] = []
    for finer in FINER:
        tolerance = standard / finer
        snapped = _snapped(drawn, tolerance)
        if lost := _lost(drawn, snapped, tolerance, finer < FINER[-1]):
            too_thin = [f"{labels[index]}: is thinner than {tolerance:.2g} in places; thicken it" for index in lost]
            continue
        polygons, lenses = _without_lenses(snapped, tolerance)
        if misfits := _misfits(labels, polygons, tolerance):
            first_misfits = first_misfits or misfits
            continue
        polygons, thinning = _thinned(labels, polygons, allowance, tolerance, laid or Thinning())
        outline = shapely.union_all(polygons)
        if laid is None:
            refuse(_slits(labels, polygons, outline, standard, thinning.distance))
        moved = largest_move(shapely.boundary(drawn), shapely.boundary(snapped), tolerance)
        return Tiling(polygons, outline, tolerance, moved, thinning, lenses)
    raise ModelError(*first_misfits or too_thin)


def standard_tolerance(bounds: Sequence[float], place: str) -> float:
    left, bottom, right, top = bounds
    if max(map(abs, bounds)) > limits.COORDINATE:
        raise ModelError(f"{place}: reaches beyond {limits.COORDINATE:g}, the limit for a coordinate; move the origin")
    tolerance = float(min(1e-4 * np.hypot(right - left, top - bottom), 5e-4 * (top - bottom)))
    if tolerance < 1e-12 * max(1, *map(abs, bounds)):
        raise ModelError(f"{place}: the section has next to no height; check its coordinates")
    return tolerance


def refuse_too_many(points: int, place: str) -> None:
    if points > limits.POINTS:
        raise ModelError(f"{place}: have {points:,} points, and the limit is {limits.POINTS:,}; use fewer")


def checked_polygon(points: Sequence[Point], label: str) -> Polygon:
    polygon = Polygon(points)
    if polygon.convex_hull.area == 0:
        raise ModelError(f"{label}: the polygon has no area; give three or more points that are not in line")
    if not polygon.is_valid:
        x, y = shapely.is_valid_reason(polygon).partition("[")[2].rstrip("]").split()
        where = point_text(float(x), float(y))
        raise ModelError(f"{label}: the polygon crosses itself at {where}; list its points in order round the edge")
    return polygon


def areas_of(shape: shapely.Geometry) -> list[Polygon]:
    return [part for part in shapely.get_parts(shapely.get_parts(shape)) if part.area > 0]


def rings_of(shapes: shapely.Geometry | Sequence[shapely.Geometry]) -> list[Floats]:
    """The closed outlines of all the parts, each followed by its holes."""
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(shapes))]


def thickness(area: Polygon) -> float:
    """The mean thickness, if it is long and thin."""
    return float(2 * area.area / area.length)


def inside_text(shape: shapely.Geometry) -> str:
    largest = max(shapely.get_parts(shape), key=lambda part: part.area)
    return point_text(*largest.representative_point().coords[0])


def weld(shapes: Sequence[Floats], tolerance: float) -> list[Floats]:
    """Lines of points, changed so that near vertices coincide and a vertex near an edge becomes part of it.

    Earlier shapes keep their place; later ones move to them.
    """
    points = np.concatenate(shapes)
    leader = _leaders(points, tolerance)
    vertices = points[np.unique(leader)]
    tree = shapely.STRtree(shapely.points(vertices))
    merged = np.split(points[leader], np.cumsum([len(shape) for shape in shapes])[:-1])
    return [_insert_near(line, vertices, tree, tolerance) for line in merged]


def largest_move(before: Sequence[shapely.Geometry], after: Sequence[shapely.Geometry], tolerance: float) -> float:
    """How far welding moved any of these lines. The tail that a pinch-out lost does not count."""
    moves = [0.0]
    for pair in zip(before, after, strict=True):
        old, new = (set(map(tuple, shapely.get_coordinates(one).tolist())) for one in pair)
        for points, other in ((old - new, pair[1]), (new - old, pair[0])):
            moves += list(shapely.distance(shapely.points(np.reshape(list(points), (-1, 2))), other))
    return float(min(max(moves), tolerance))


def _leaders(points: Floats, tolerance: float) -> Ints:
    """For each point, the first within the tolerance that follows no other. A grid keeps a crowd of them cheap."""
    places, leader = points.tolist(), np.arange(len(points))
    cells: dict[tuple[int, int], list[int]] = {}
    for index, (i, j) in enumerate(((points - points[0]) // (tolerance or 1)).astype(np.int64).tolist()):
        around = (other for a in (i - 1, i, i + 1) for b in (j - 1, j, j + 1) for other in cells.get((a, b), ()))
        leader[index] = min(
            (one for one in around if math.dist(places[one], places[index]) <= tolerance), default=index
        )
        if leader[index] == index:
            cells.setdefault((i, j), []).append(index)
    return leader


def _insert_near(line: Floats, vertices: Floats, tree: shapely.STRtree, tolerance: float) -> Floats:
    line = line[np.r_[True, np.diff(line, axis=0).any(axis=1)]]
    if len(line) < 2:
        return line
    edge, near = tree.query(shapely.linestrings(np.stack([line[:-1], line[1:]], axis=1)), "dwithin", tolerance)
    run = line[edge + 1] - line[edge]
    along = ((vertices[near] - line[edge]) * run).sum(axis=1) / (run**2).sum(axis=1)
    new = (along > 0) & (along < 1)
    order = np.argsort(np.r_[np.arange(len(line)), (edge + along)[new]], kind="stable")
    return np.concatenate([line, vertices[near[new]]])[order]


def _drawn(regions: Sequence[Region], labels: Sequence[str]) -> list[Polygon]:
    refuse_too_many(sum(len(region.polygon) for region in regions), "regions")
    polygons, problems = [], list[str]()
    for region, label in zip(regions, labels, strict=True):
        try:
            polygons.append(checked_polygon(region.polygon, label))
        except ModelError as error:
            problems += error.problems
    refuse(problems)
    return polygons


def _snapped(polygons: list[Polygon], tolerance: float) -> list[Polygon]:
    """Where the two sides of a pinch-out are welded together, the tail between them goes."""
    rings = weld([shapely.get_coordinates(polygon) for polygon in polygons], tolerance)
    welded = [Polygon(ring) if len(ring) > 3 else Polygon() for ring in rings]
    return [
        one if one.is_valid else shapely.make_valid(one, method="structure", keep_collapsed=False) for one in welded
    ]


def _lost(drawn: list[Polygon], snapped: list[Polygon], tolerance: float, tails_too: bool) -> list[int]:
    """The regions that welding changed by over a tenth in area, or robbed of a long tail that may be a weak seam."""
    area, length = shapely.area(drawn), shapely.length(drawn)
    shortened = length - shapely.length(snapped) > np.maximum(0.1 * length, 200 * tolerance)
    return list(np.flatnonzero((np.abs(shapely.area(snapped) - area) > 0.1 * area) | (shortened & tails_too)))


def _without_lenses(polygons: list[Polygon], tolerance: float) -> tuple[list[Polygon], list[tuple[int, int]]]:
    """A region that shares an edge with the one round it is left to be refused as an overlap."""
    hosts, guests = shapely.STRtree(polygons).query(polygons, "contains")
    carved, lenses = list(polygons), []
    for host, guest in zip(hosts.tolist(), guests.tolist(), strict=True):
        if host != guest and (polygons[host].boundary & polygons[guest].boundary).length < tolerance:
            carved[host] = carved[host].difference(polygons[guest])
            lenses.append((guest, host))
    return carved, lenses


def _thinned(
    labels: Sequence[str], polygons: list[Polygon], allowance: Allowance, tolerance: float, earlier: Thinning
) -> tuple[list[Polygon], Thinning]:
    rings = rings_of(polygons)
    x, y = shapely.get_coordinates(shapely.union_all(polygons)).T
    # Without its ends and its floor, the outline is the ground.
    ground = y[(x > x.min() + tolerance) & (x < x.max() - tolerance) & (y > y.min() + tolerance)]
    allowed = allowance.of(float(np.ptp(ground)) if len(ground) else 0, tolerance) - earlier.distance
    while (thinning := thin(rings, allowed, polygons)).dropped and allowed > tolerance / 100:
        if all(len(thinning.of(ring)) > 3 for ring in rings):
            fewer = [_rebuilt(polygon, thinning) for polygon in polygons]
            if shapely.is_valid(fewer).all() and not _misfits(labels, fewer, tolerance):
                return fewer, Thinning(earlier.dropped | thinning.dropped, earlier.distance + thinning.distance)
        allowed = thinning.distance / 4
    return polygons, earlier


def _rebuilt(polygon: Polygon, thinning: Thinning) -> Polygon:
    thinned = [[thinning.of(ring) for ring in rings_of(part)] for part in areas_of(polygon)]
    parts = [Polygon(shell, holes) for shell, *holes in thinned]
    return parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)


def _misfits(labels: Sequence[str], polygons: list[Polygon], tolerance: float) -> list[str]:
    found = []
    for first, second in sorted(zip(*shapely.STRtree(polygons).query(polygons).tolist(), strict=True)):
        if first < second and (shared := polygons[first] & polygons[second]).area > 1e-3 * tolerance**2:
            found.append(
                f"{labels[first]} and {labels[second]} overlap around {inside_text(shared)}, "
                f"by an area of {shared.area:.3g}; move their points so that they only share an edge"
            )
        if len(found) == MOST_FAULTS:
            return found
    main, *others = sorted(areas_of(shapely.union_all(polygons)), key=lambda part: -part.area)
    gaps = [shapely.shortest_line(main, other) for other in others] + [Polygon(ring) for ring in main.interiors]
    return found + [_gap_text(labels, polygons, gap, tolerance) for gap in gaps[:MOST_FAULTS]]


def _slits(
    labels: Sequence[str], polygons: list[Polygon], outline: Polygon, tolerance: float, roughness: float
) -> Iterator[str]:
    # Growing and shrinking the outline closes slits, and notches sharper than about 10 degrees.
    reach, sharp = 20 * tolerance, {"join_style": "mitre", "mitre_limit": 12}
    closed = outline.buffer(reach, **sharp).buffer(-reach, **sharp)
    gaps = areas_of(closed.difference(outline.buffer(tolerance / 10, **sharp)))
    # Rough ground has short notches of its own.
    slits = [
        gap
        for gap in gaps
        if 10 * tolerance**2 <= gap.area < gap.length**2 / 30
        and gap.length > 20 * roughness
        and (gap.length > 200 * tolerance or shapely.dwithin(polygons, gap, tolerance).sum() > 1)
    ]
    return (_gap_text(labels, polygons, gap, tolerance) for gap in slits[:MOST_FAULTS])


def _gap_text(labels: Sequence[str], polygons: list[Polygon], gap: shapely.Geometry, tolerance: float) -> str:
    beside = [label for label, polygon in zip(labels, polygons, strict=True) if polygon.dwithin(gap, tolerance)]
    return (
        f"there is a gap at {inside_text(gap) if gap.area else point_text(*gap.coords[0])}, beside "
        f"{' and '.join(beside)}; move their points so that they share an edge, or fill the gap with a region"
    )
