"""A mesh with thin layers of elements under the ground, for the sharp front that rain or a changing level sends in.

The nodes lie on lines normal to the ground. So the layers are rectangles cut in two, which have no obtuse angle however
thin they are. The section's own mesh fills the rest.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

import numpy as np
import shapely
from scipy.interpolate import LinearNDInterpolator

from slipcheck.meshing.generate import SectionMesh, generate
from slipcheck.meshing.plan import patches
from slipcheck.meshing.sizes import TRIANGLE_AREA, SizeField, areas, first_sizes, nodal_mean
from slipcheck.model.arrays import Floats
from slipcheck.model.section import Section

ELEMENTS = 1500
"""Of the mesh before the layers are added."""
TOP_LAYER = 0.025
"""In metres, or else this share of the elements' size along the ground if that is less."""
GROWTH = 1.06
"""From one layer to the next. At 1.15 a front 2 m down is so smeared that F is 2% too high."""
THICKEST = 0.6
"""The layers end when they are this share of the elements' size."""
SPACING = 0.9
"""Of the normals, as a share of that size, so that Gmsh puts no node between them."""
CLEARANCE = 0.55
"""And the least distance of any other node from them."""
NEAREST = 0.98
"""A normal ends where other ground is nearer than this share of its length, as under a crest."""


def layered_mesh(section: Section, extra: Sequence[Floats] = ()) -> SectionMesh:
    """With elements of `[mesh] size` along the ground, or else graded. They also follow the `extra` lines."""
    sizes = section.model.mesh.size or first_sizes(section, ELEMENTS)
    normals = list(_normals(section, sizes, extra))
    plain = generate(section, sizes, extra).triangles
    # The plain mesh gives the nodes under the layers. Those on its lines are made again.
    lines = [line for patch in patches(section, extra) for line in (*patch.rings, *patch.inner_edges)]
    taken = shapely.STRtree([shapely.LineString(line) for line in (*lines, *normals)])
    _, clearance = taken.query_nearest(shapely.points(plain.p.T), return_distance=True, all_matches=False)
    size = np.sqrt(nodal_mean(plain, areas(plain), areas(plain)) / TRIANGLE_AREA)
    return generate(section, sizes, [*extra, *normals], plain.p.T[clearance > CLEARANCE * size])


def _normals(section: Section, sizes: SizeField | float, extra: Sequence[Floats]) -> Iterator[Floats]:
    """(nodes, 2) lines into the ground, each with a point at the bottom of every layer."""
    origin = section.ground[0]
    field = LinearNDInterpolator(sizes.background.p.T - origin, sizes.sizes) if isinstance(sizes, SizeField) else None

    def size_at(points: Floats) -> Floats:
        return np.asarray(field(points - origin)) if field else np.full(len(points), sizes)

    stations, normals = _stations(_corners(section, extra), size_at)
    along = size_at(stations)
    top = max(TOP_LAYER * min(section.units.metre, along.min()), 3 * section.tolerance)
    thickness = top * GROWTH ** np.arange(200)
    ground = shapely.LineString(section.ground)
    sides = section.outline.boundary.difference(ground.buffer(section.tolerance))
    inner_lines = shapely.union_all(shapely.boundary(section.polygons)).difference(ground.buffer(section.tolerance))
    for station, normal, size in zip(stations, normals, along, strict=True):
        layers = thickness[thickness < THICKEST * size]
        depths = np.cumsum(layers)
        points = station + depths[:, None] * normal
        places = shapely.points(points)
        inside = shapely.dwithin(section.outline, places, section.tolerance)
        reached = np.logical_and.accumulate(inside & (shapely.distance(ground, places) > NEAREST * depths))
        # A boundary that the line crosses takes the place of the node nearest to it.
        on_side = shapely.dwithin(sides, places, section.tolerance)
        kept = reached & (on_side | (shapely.distance(inner_lines, places) > layers / 3))
        if kept.any():
            yield np.vstack([station, points[kept]])


def _corners(section: Section, extra: Sequence[Floats]) -> Floats:
    """The ground line with a point wherever the mesh must have a node on it."""
    ground = shapely.LineString(section.ground)
    loaded = [[x, section.ground_at(x)] for load in section.model.loads for x in load.x]
    heads = [[pile.x, section.ground_at(pile.x)] for pile in section.model.piles]
    others = np.vstack([shapely.get_coordinates(section.polygons), *extra, np.reshape(loaded + heads, (-1, 2))])
    points = np.vstack([section.ground, others[shapely.dwithin(ground, shapely.points(others), section.tolerance)]])
    distance = shapely.line_locate_point(ground, shapely.points(points))
    order = np.argsort(distance, kind="stable")
    return np.asarray(points[order][np.diff(distance[order], prepend=-np.inf) > 2 * section.tolerance])


def _stations(corners: Floats, size_at: Callable[[Floats], Floats]) -> tuple[Floats, Floats]:
    """Points along the ground, and the way into it at each. At a corner that is a mitre, and longer than 1."""
    parts = [corners[:1]]
    for start, end in pairwise(corners):
        share = np.linspace(0, 1, 101)
        density = np.hypot(*(end - start)) / (SPACING * size_at(start + share[:, None] * (end - start)))
        count = np.r_[0, np.cumsum(density[1:] + density[:-1])] / 200
        even = np.linspace(0, count[-1], int(np.ceil(count[-1])) + 1)[1:]
        parts.append(start + np.interp(even, count, share)[:, None] * (end - start))
    stations = np.vstack(parts)
    tangents = _unit(np.diff(stations, axis=0))
    between = _unit(np.vstack([tangents[:1], tangents[:-1] + tangents[1:], tangents[-1:]]))
    between /= np.maximum((between * np.vstack([tangents, tangents[-1:]])).sum(axis=1), 0.3)[:, None]
    return stations, np.column_stack([between[:, 1], -between[:, 0]])


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.hypot(*vectors.T)[:, None])
