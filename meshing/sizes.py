"""Size fields: how large the elements should be, place by place.

    first mesh      size proportional to the least, over slopes, loads and piles, of (its length + 1.5 distance)
    adapted mesh    size proportional to strain^(-1/2)

Each is scaled to the number of elements wanted, which is the integral of dA / (TRIANGLE_AREA size^2).
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from skfem import Mesh, MeshTri

from slipcheck.meshing.plan import bar_lines, pile_lines
from slipcheck.model.arrays import Floats, Ints
from slipcheck.model.geometry.faces import Batter, low_batters
from slipcheck.model.section import Section

TRIANGLE_AREA = 0.41
"""Area of a typical Gmsh triangle over its size squared."""
GRADING = 0.45
"""The most that size may grow per unit distance."""
RIGID_GRADING = 3
"""The factor on that in rigid ground. It never shears, so its elements may grow as fast as Gmsh can grade them."""
GROWTH_WITH_DISTANCE = 1.5
"""Of `relative_sizes`."""
PILE_ELEMENTS = 0.4
BAR_ELEMENTS = 0.12
"""The least number of elements along a pile or a bar, over the square root of the mesh's."""
BACKGROUND_THINNING = 10
"""No place in an adapted mesh is coarser than in a first mesh with this many times fewer elements, so that a mechanism
that is nearly critical is not lost from sight."""
MOST_REFINEMENT = 4
"""The most that size may shrink by from one mesh to the next, as a coarse mesh places a shear band only roughly."""
COUNT_TOLERANCE = 0.03
MOST_LOW_FACES = 4


class SizeField(NamedTuple):
    background: Mesh
    sizes: Floats
    """At the background's vertices."""


class _Feature(NamedTuple):
    """A line near which a slide can start."""

    line: shapely.LineString
    slide_size: float


def signed_areas(mesh: MeshTri) -> Floats:
    """Positive where a triangle's corners run anticlockwise."""
    (ax, bx), (ay, by) = mesh.p[:, mesh.t[1:]] - mesh.p[:, None, mesh.t[0]]
    return np.asarray((ax * by - ay * bx) / 2)


def areas(mesh: MeshTri) -> Floats:
    return np.abs(signed_areas(mesh))


def first_sizes(section: Section, elements: int) -> SizeField:
    """About `elements` triangles, finest where a slide can start: on slopes, under loads and along piles."""
    grid = _background_grid(section)
    inside = shapely.contains_xy(section.outline, *grid.p[:, grid.t].mean(axis=1))
    area = np.where(inside, areas(grid), 0.0)
    relative = relative_sizes(section, grid.p)
    return SizeField(grid, relative * np.sqrt(_count(grid, area, relative) / elements))


def adapted_sizes(section: Section, mesh: MeshTri, strain: Floats, elements: int) -> SizeField:
    """About `elements` triangles, finest where the `strain` of this mesh's elements is greatest."""
    area = areas(mesh)
    nodal_strain = nodal_mean(mesh, area, strain)
    relative = (nodal_strain / nodal_strain.max() + 1e-12) ** -0.5
    mean_area = np.bincount(mesh.t.ravel(), np.tile(area, 3)) / np.bincount(mesh.t.ravel())
    present = np.sqrt(mean_area / TRIANGLE_AREA)
    smallest = np.maximum(present / MOST_REFINEMENT, least_sizes(section, mesh.p))
    largest = _largest_sizes(section, mesh, area, elements)

    x, y = mesh.p[:, mesh.t].mean(axis=1)
    rigid = section.soils["rigid"][section.soil_at(x, y)]
    either_side = np.where(mesh.f2t < 0, mesh.f2t[0], mesh.f2t)
    lengths = np.hypot(*np.diff(mesh.p[:, mesh.facets], axis=1)[:, 0])
    lengths *= np.where(rigid[either_side].all(axis=0), RIGID_GRADING, 1)

    def count(sizes: Floats) -> float:
        return _count(mesh, area, sizes)

    return SizeField(mesh, scaled_to_count(relative, smallest, largest, mesh.facets, lengths, count, elements))


def scaled_to_count(
    relative: Floats,
    smallest: Floats | float,
    largest: Floats,
    edges: Ints,
    lengths: Floats,
    count: Callable[[Floats], float],
    elements: float,
) -> Floats:
    """Nodal sizes in proportion to `relative`, limited and graded, whose `count` is `elements`. By bisection."""
    low = np.min(smallest) / relative.max()
    high = largest.max()
    while True:
        scale = np.sqrt(low * high)
        sizes = _graded(edges, lengths, np.minimum(np.maximum(scale * relative, smallest), largest))
        surplus = count(sizes) / elements - 1
        limits_decide = high < 1.01 * low
        if abs(surplus) < COUNT_TOLERANCE or limits_decide:
            return sizes
        if surplus > 0:
            low = scale
        else:
            high = scale


def nodal_mean(mesh: Mesh, weights: Floats, values: Floats) -> Floats:
    """At each vertex, the weighted mean of a value of the elements that meet there."""
    vertices = mesh.t.ravel()
    corners = len(mesh.t)
    total = np.bincount(vertices, np.tile(weights * values, corners))
    return np.asarray(total / np.bincount(vertices, np.tile(weights, corners)))


def relative_sizes(section: Section, points: Floats) -> Floats:
    """At each of (2, n) points, a length that grows with the distance from wherever a slide can start."""
    places = shapely.points(points.T)
    by_feature = [size + GROWTH_WITH_DISTANCE * shapely.distance(line, places) for line, size in _features(section)]
    return np.asarray(np.min(by_feature, axis=0))


def least_sizes(section: Section, points: Floats) -> Floats:
    """The smallest element at each of (2, n) points. Round a low face it goes by that face, and not by the section.

    Piles, bars and facings find their nodes to within the section's tolerance, so they need elements well above it.
    """
    least = np.full(points.shape[1], max(section.height / 1000, 4 * section.tolerance))
    if section.model.piles or section.reinforcement or section.panels:
        return least
    for batter in low_batters(section):
        distance = shapely.distance(shapely.LineString([batter.crest, batter.toe]), shapely.points(points.T))
        least = np.minimum(least, (batter.length + distance) / 100)
    return least


def strain_along(mesh: MeshTri, line: Floats) -> Floats:
    """For each element, a strain as if the soil sheared along this line alone. Its integral is 1."""
    path = shapely.LineString(line)
    triangles = shapely.polygons(mesh.p.T[mesh.t.T])
    crossed = shapely.STRtree(triangles).query(path, "intersects")
    lengths = np.zeros(len(triangles))
    lengths[crossed] = shapely.length(shapely.intersection(triangles[crossed], path))
    return np.asarray(lengths / (lengths.sum() or 1) / areas(mesh))


def _largest_sizes(section: Section, mesh: MeshTri, area: Floats, elements: int) -> Floats:
    relative = relative_sizes(section, mesh.p)
    largest = relative * np.sqrt(_count(mesh, area, relative) / (elements / BACKGROUND_THINNING))
    vertices = shapely.points(mesh.p.T)
    # A pile or a bar needs elements along its embedment too, where the soil does not shear.
    for lines, least_count in ((pile_lines(section), PILE_ELEMENTS), (bar_lines(section), BAR_ELEMENTS)):
        for line in map(shapely.LineString, lines):
            on_line = line.length / (least_count * np.sqrt(elements))
            largest = np.minimum(largest, on_line + GRADING * shapely.distance(line, vertices))
    return np.asarray(largest)


def _background_grid(section: Section) -> MeshTri:
    """A rectangular grid over the section, with lines close enough round the features to carry their sizes."""
    feature_ends = shapely.get_coordinates([feature.line for feature in _features(section)])
    round_low_faces = [
        corner + heights * batter.height
        for batter in _short_faces(section)
        for corner in (batter.crest, batter.toe)
        for heights in (-1.5, 0, 1.5)
    ]
    exact_x, exact_y = np.reshape(round_low_faces, (-1, 2)).T
    x = _grid_lines(section, np.linspace(section.left, section.right, 30), feature_ends[:, 0], exact_x)
    y = _grid_lines(section, np.linspace(section.bottom, section.top, 12), feature_ends[:, 1], exact_y)
    return MeshTri.init_tensor(x, y)


def _grid_lines(section: Section, even: Floats, feature_ends: Floats, exact: Floats) -> Floats:
    """Along one axis: the `even` lines and more about the features, rounded to a step, with the `exact` ones added."""
    low, high = even[0], even[-1]
    step = section.height / 40
    offsets = section.height * np.array([0, -0.1, 0.1, -0.4, 0.4, -1, 1, -2, 2])
    at_most_twenty = feature_ends[:: 1 + len(feature_ends) // 20]
    lines = np.r_[even, (at_most_twenty[:, None] + offsets).ravel()]
    rounded = np.unique(np.round((lines - low) / step)) * step + low
    lines = np.union1d(rounded, exact)
    return np.asarray(np.r_[low - step, lines[(lines > low) & (lines < high)], high + step])


def _short_faces(section: Section) -> list[Batter]:
    """The weakest faces that are too short for a mesh graded to the slope's height. Each takes tens of elements."""
    return [batter for batter in low_batters(section) if batter.length < section.height / 4][:MOST_LOW_FACES]


def _features(section: Section) -> list[_Feature]:
    """Sloping ground, loads, piles, short faces and narrow outcrops of cohesionless soil."""
    height = section.height
    ground = shapely.get_coordinates(shapely.LineString(section.ground).simplify(height / 100))
    slopes = [np.array([start, end]) for start, end in pairwise(ground) if abs(end[1] - start[1]) > height / 50]
    loads = [np.array([[x, section.ground_at(x)] for x in load.x]) for load in section.model.loads]
    loads += [load.line for load in section.spread_loads]
    on_ground = slopes + loads or [ground]
    found = []
    for line in map(shapely.LineString, on_ground + pile_lines(section)):
        found.append(_Feature(line, float(np.clip(line.length, height / 10, height))))
    for face in _short_faces(section):
        found.append(_Feature(shapely.LineString([face.crest, face.toe]), face.length))
    return found + _cohesionless_outcrops(section)


def _cohesionless_outcrops(section: Section) -> list[_Feature]:
    """Cohesionless soil can slide wherever it comes out on a slope, however narrow the outcrop."""
    height = section.height
    found = []
    for polygon, soil in zip(section.polygons, section.region_soils, strict=True):
        x, y = shapely.get_coordinates(polygon).T
        if section.strength(x, y, np.array(soil)).cohesion.all() or section.soils["rigid"][soil]:
            continue
        outcrops = shapely.LineString(section.ground).intersection(polygon.buffer(section.tolerance))
        for outcrop in shapely.get_parts(outcrops):
            _, bottom, _, top = outcrop.bounds
            if top - bottom > height / 200 and outcrop.length < height / 2:
                found.append(_Feature(outcrop, max(outcrop.length, height / 50)))
    return found


def _count(mesh: MeshTri, area: Floats, sizes: Floats) -> float:
    return float((area / sizes[mesh.t].mean(axis=0) ** 2).sum() / TRIANGLE_AREA)


def _graded(edges: Ints, lengths: Floats, sizes: Floats) -> Floats:
    """The sizes, lowered in place until none exceeds a neighbour's by much more than GRADING allows."""
    node = edges.ravel()
    neighbour = edges[::-1].ravel()
    allowed_rise = GRADING * np.tile(lengths, 2)
    while True:
        before = sizes.copy()
        np.minimum.at(sizes, node, sizes[neighbour] + allowed_rise)
        if (sizes > 0.98 * before).all():
            return sizes
