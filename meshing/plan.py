"""The lines that a mesh must follow: region boundaries, the water line, the piles and the reinforcement."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from slipcheck.model.arrays import Floats
from slipcheck.model.geometry.reinforcement import bar_line
from slipcheck.model.geometry.shapes import rings_of
from slipcheck.model.geometry.snapping import weld
from slipcheck.model.schema.reinforcement import Reinforcement
from slipcheck.model.section import Section

NEAREST_JOINT = 0.1
"""In diameters. A node that is nearer than this to an end of a pile would only make slivers."""


class Patch(NamedTuple):
    """An area of one material that no line of the plan divides."""

    rings: list[Floats]
    """The closed outline, then any holes."""
    inner_edges: list[Floats]
    """(2, 2) edges that reach into the patch without dividing it: parts of piles, bars and drains."""
    soil: int


def pile_lines(section: Section) -> list[Floats]:
    """Top and tip of the part of each row that is in the ground."""
    lines = []
    for pile in section.model.piles:
        head = section.head_of(pile)
        lines.append(np.array([[pile.x, min(head, section.ground_at(pile.x))], [pile.x, head - pile.length]]))
    return lines


def bonded_line(section: Section, element: Reinforcement) -> Floats:
    """(2, 2) from the end of an element's free length, or else from its head, to its far end."""
    start, end = bar_line(element, section.outline, section.tolerance)
    return np.array([start + (end - start) * (element.free_length or 0) / np.hypot(*(end - start)), end])


def bar_lines(section: Section) -> list[Floats]:
    """The bonded part of each reinforcing element. One that starts on a pile may begin outside the ground."""
    lines = []
    for element in section.reinforcement:
        line = bonded_line(section, element)
        starts_in_air = not section.outline.dwithin(shapely.Point(line[0]), section.tolerance)
        if starts_in_air and element in section.joined_to_piles:
            lines += parts_within(line, section.outline, section.tolerance)
        else:
            lines.append(line)
    return lines


def anchor_heads(section: Section) -> list[Floats]:
    """(1, 2) points for the mesh to have a node at: where an anchor is joined to a pile, or bears on the ground."""
    points = []
    for pile, anchors, (top, tip) in zip(section.model.piles, section.anchors, pile_lines(section), strict=True):
        clear = NEAREST_JOINT * pile.diameter
        levels = (section.head_of(pile) - anchor.depth for anchor in anchors)
        points += [np.array([[pile.x, y]]) for y in levels if tip[1] + clear < y < top[1] - clear]
    on_plates = [one for one in section.reinforcement if one.free_length and one not in section.joined_to_piles]
    return points + [bar_line(element, section.outline, section.tolerance)[:1] for element in on_plates]


def water_lines(section: Section) -> list[Floats]:
    """An element astride a water line would feel a false seepage force, enough to fail a cohesionless face."""
    kinks = [(line, ground) for line, ground in section.water_kinks if len(line) > 1]
    return [part for line, ground in kinks for part in parts_within(line, ground, section.tolerance)]


def patches(section: Section, extra: Sequence[Floats] = ()) -> list[Patch]:
    """`extra` are more lines, or single points on the outline, to follow."""
    network = _network(section, extra)
    areas, *loose_lines = shapely.polygonize_full(shapely.get_parts(network))
    paths = [shapely.get_coordinates(line) for line in shapely.get_parts(loose_lines)]
    loose_edges = [np.array(ends) for path in paths for ends in pairwise(path)]
    middles = np.reshape([edge.mean(axis=0) for edge in loose_edges], (-1, 2))
    found = []
    for area in shapely.get_parts(areas):
        region = int(np.argmin(shapely.distance(section.polygons, area.representative_point())))
        inner_edges = [loose_edges[number] for number in np.flatnonzero(shapely.contains_xy(area, *middles.T))]
        found.append(Patch(rings_of(area), inner_edges, section.region_soils[region]))
    return found


def _network(section: Section, extra: Sequence[Floats]) -> shapely.Geometry:
    """Every line to follow, snapped together and split wherever two meet."""
    lines = rings_of(section.polygons) + pile_lines(section) + bar_lines(section)
    lines += water_lines(section)
    # An extra line may run along the outline, where rounding must not cut it into pieces.
    widened = section.outline.buffer(section.tolerance / 2, join_style="mitre")
    for line in extra:
        if len(line) > 1:
            lines += parts_within(line, widened, section.tolerance)
    load_ends = list(section.load_ends[:, None])
    panel_ends = [panel.line[[end]] for panel in section.panels for end in (0, -1)]
    extra_points = [point for point in extra if len(point) == 1]
    network = _noded(weld(lines + load_ends + panel_ends + anchor_heads(section) + extra_points, section.tolerance))

    # Three lines through one point cross at three that differ by rounding.
    rounding = 1e-3 * section.tolerance
    parts = shapely.get_parts(network)
    if shapely.length(parts).min() < rounding:
        network = _noded(weld([shapely.get_coordinates(part) for part in parts], rounding))
    return network


def parts_within(line: Floats, polygon: shapely.Geometry, tolerance: float) -> list[Floats]:
    parts = shapely.get_parts(shapely.intersection(shapely.LineString(line), polygon))
    return [shapely.get_coordinates(part) for part in parts if part.length > 2 * tolerance]


def _noded(lines: Sequence[Floats]) -> shapely.Geometry:
    return shapely.union_all([shapely.LineString(line) for line in lines if len(line) > 1])
