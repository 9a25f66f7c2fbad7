"""Where water stands against the section, and what that and `[water.seepage]` make of the mesh's nodes."""

from typing import NamedTuple

import numpy as np
import shapely

from slipcheck.fem.flow import Conditions
from slipcheck.meshing.generate import SectionMesh
from slipcheck.model.arrays import Floats, Mask
from slipcheck.model.dam_schema import Seepage
from slipcheck.model.errors import ModelError
from slipcheck.model.section import Section


class Pond(NamedTuple):
    """Water at one end. It covers any lower ground from `start` to `end`, which may coincide."""

    level: float
    start: float
    end: float


def ponds(section: Section, seepage: Seepage) -> list[Pond]:
    """Each side's water covers all ground below it on that side of the highest point."""
    found = []
    for level, ground in ((seepage.left_level, section.ground), (seepage.right_level, section.ground[::-1])):
        if level is None:
            continue
        crest = int(ground[:, 1].argmax())
        (wet,) = np.nonzero(ground[: crest + 1, 1] <= level + section.tolerance)
        shore = ground[0, 0]
        if len(wet):
            bank = ground[wet[-1] : wet[-1] + 2]
            shore = ground[-1, 0] if wet[-1] == crest else np.interp(level, bank[:, 1], bank[:, 0])
        found.append(Pond(level, float(min(ground[0, 0], shore)), float(max(ground[0, 0], shore))))
    if len(found) == 2 and found[0].end > found[1].start and found[0].level != found[1].level:
        raise ModelError(
            "water.seepage: the water is over the crest, so the two levels must be equal; lower the higher"
        )
    return found


def lines_to_follow(section: Section, seepage: Seepage) -> list[Floats]:
    """The boundaries' lines, and the points where each water level meets the outline."""
    points = [np.array([[x, pond.level]]) for pond in ponds(section, seepage) for x in (pond.start, pond.end)]
    on_outline = [
        point for point in points if section.outline.exterior.dwithin(shapely.Point(*point), section.tolerance)
    ]
    return [np.array(boundary.line, dtype=float) for boundary in seepage.boundaries] + on_outline


def conditions(section: Section, mesh: SectionMesh, seepage: Seepage) -> Conditions:
    (x, y), reach = mesh.triangles.p, 1.01 * section.tolerance
    dots, outer = shapely.points(x, y), np.isin(np.arange(len(x)), mesh.triangles.boundary_nodes())

    def on(line: Floats) -> Mask:
        return np.asarray(shapely.dwithin(shapely.LineString(line), dots, reach))

    is_open = outer & on(section.ground)
    for side, level in ((section.left, seepage.left_level), (section.right, seepage.right_level)):
        is_open |= outer & (np.abs(x - side) < reach) & (level is not None)
    head = np.full(len(x), np.nan)
    for pond in ponds(section, seepage):
        head[is_open & (x > pond.start - reach) & (x < pond.end + reach) & (y < pond.level + reach)] = pond.level
    for number, boundary in enumerate(seepage.boundaries, 1):
        nodes = on(np.array(boundary.line))
        if boundary.kind == "closed" and not outer[nodes].all():
            raise ModelError(
                f"water.seepage.boundaries[{number}]: only the outline can be closed; "
                "draw a wall inside as a thin region of low permeability"
            )
        is_open[nodes] = boundary.kind != "closed"
        # Above a given head, its line is a possible seepage face, as it is above a pond.
        head[nodes] = (
            np.nan if boundary.head is None else np.where(y[nodes] < boundary.head + reach, boundary.head, np.nan)
        )
    if np.isnan(head).all():
        raise ModelError("water.seepage: no water reaches the section; raise a level above its underside")
    return Conditions(head, is_open & np.isnan(head))
