"""The boundary conditions that `[water.seepage]` and its ponds put on the mesh's nodes.

under standing water, or at a given head      h = that level
other open ground, and drains                 a possible seepage face: h <= y, and water leaves only where h = y
the rest of the outline                       no flow

Rain falls on the open ground. Where that is saturated, what it cannot take runs off, and is not seen again.
"""

from typing import NamedTuple

import numpy as np
import shapely

from slipcheck.meshing.generate import SectionMesh
from slipcheck.model.arrays import Floats, Mask
from slipcheck.model.errors import ModelError
from slipcheck.model.physics.ponds import Pond, end_ponds, lagoons
from slipcheck.model.schema.dam import Seepage
from slipcheck.model.section import Section


class Conditions(NamedTuple):
    """At each node."""

    head: Floats
    """NaN where it is not given."""
    may_seep: Mask
    """Water may leave here at zero pressure, and never enter."""
    rain: Floats
    """The flow that falls on each node of the open ground."""


def lines_to_follow(section: Section, seepage: Seepage) -> list[Floats]:
    """The boundaries' lines, and the points where each water level meets the outline."""
    lines = [section.placing.line(boundary.line) for boundary in seepage.boundaries]
    for pond in end_ponds(section, seepage) + lagoons(section, seepage).ponds:
        for x in (pond.start, pond.end):
            if section.outline.exterior.dwithin(shapely.Point(x, pond.level), section.tolerance):
                lines.append(np.array([[x, pond.level]]))
    return lines


def conditions(section: Section, mesh: SectionMesh, seepage: Seepage) -> Conditions:
    """Later ones take the place of earlier: the two levels, then water standing on the ground, then the boundaries."""
    x, y = mesh.triangles.p
    points = shapely.points(x, y)
    tolerance = 1.01 * section.tolerance
    on_outline = np.isin(np.arange(len(x)), mesh.triangles.boundary_nodes())

    def on(line: Floats) -> Mask:
        return np.asarray(shapely.dwithin(shapely.LineString(line), points, tolerance))

    def within(pond: Pond) -> Mask:
        return np.asarray((x > pond.start - tolerance) & (x < pond.end + tolerance))

    def head_below(level: float, nodes: Mask) -> Floats:
        """Above the level, these nodes are left as a possible seepage face."""
        return np.where(y[nodes] < level + tolerance, level, np.nan)

    on_ground = on_outline & on(section.ground)
    is_open = on_ground.copy()
    for end, level in ((section.left, seepage.left_level), (section.right, seepage.right_level)):
        if level is not None:
            is_open |= on_outline & (np.abs(x - end) < tolerance)

    head = np.full(len(x), np.nan)
    for pond in end_ponds(section, seepage):
        head[is_open & within(pond) & (y < pond.level + tolerance)] = pond.level
    for pond in lagoons(section, seepage).ponds:
        bed = on_ground & within(pond)
        head[bed] = head_below(pond.level, bed)
    for number, boundary in enumerate(seepage.boundaries, 1):
        nodes = on(section.placing.line(boundary.line))
        if boundary.kind == "closed" and not on_outline[nodes].all():
            raise ModelError(
                f"water.seepage.boundaries[{number}]: only the outline can be closed; "
                "draw a wall inside as a thin region of low permeability"
            )
        is_open[nodes] = boundary.kind != "closed"
        head[nodes] = np.nan if boundary.head is None else head_below(boundary.head, nodes)
    if np.isnan(head).all() and not (seepage.rain or seepage.transient):
        raise ModelError("water.seepage: no water reaches the section; raise a level above its underside")
    may_seep = is_open & np.isnan(head)
    return Conditions(head, may_seep, np.where(may_seep, seepage.rain * _catchments(mesh, on_ground), 0.0))


def _catchments(mesh: SectionMesh, on_ground: Mask) -> Floats:
    """The level width of ground that each node stands for."""
    triangles = mesh.triangles
    edges = triangles.facets[:, triangles.boundary_facets()]
    edges = edges[:, on_ground[edges].all(axis=0)]
    widths = np.abs(np.diff(triangles.p[0, edges], axis=0))[0]
    return np.asarray(np.bincount(edges.ravel(), np.tile(widths / 2, 2), len(on_ground)), float)
