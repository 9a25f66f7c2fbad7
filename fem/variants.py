"""A section with one input changed, to show how much a displacement owes to that input.

Each function takes the sections of all the stages, and changes them alike.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
import shapely

from slipcheck.model.arrays import Floats, Ints
from slipcheck.model.geometry.shapes import area_to_level, areas_of
from slipcheck.model.physics.pile_pressure import at_upper_limit
from slipcheck.model.results.piles import LARGER, POISSON_STEP, SOFTER
from slipcheck.model.section import Section, WaterField

MOST_POISSON = 0.49
"""Above this, six-node triangles begin to lock."""

Change = Callable[[Sequence[Section]], list[Section]]


def at_upper_limits(sections: Sequence[Section]) -> list[Section]:
    """With the high estimate of the most that soil can press on each pile."""
    return [section.varied(piles=[at_upper_limit(pile) for pile in section.model.piles]) for section in sections]


def softer(sections: Sequence[Section]) -> list[Section]:
    """A typed `lateral_stiffness` stands for the soil too, and is scaled with it."""
    found = []
    for section in sections:
        piles = [
            pile.model_copy(update={"lateral_stiffness": pile.lateral_stiffness and SOFTER * pile.lateral_stiffness})
            for pile in section.model.piles
        ]
        materials = _with_each(section, "youngs_modulus", SOFTER * section.soils["modulus"])
        found.append(section.varied(materials=materials, piles=piles))
    return found


def other_poisson(step: float, sections: Sequence[Section]) -> list[Section]:
    given = sections[0].soils["poisson"]
    changed = np.clip(given + step, 0, np.maximum(given, MOST_POISSON))
    return [section.varied(materials=_with_each(section, "poissons_ratio", changed)) for section in sections]


def larger(sections: Sequence[Section]) -> list[Section]:
    """The lowest layers are carried on downwards, and then both ends are carried on level."""
    left, bottom, right, top = shapely.total_bounds([section.outline for section in sections])
    wider = (LARGER - 1) * (right - left) / 2
    return [_extended(section, left - wider, right + wider, top - LARGER * (top - bottom)) for section in sections]


VARIANTS: dict[str, Change] = {
    "modulus": softer,
    "lower_poissons_ratio": partial(other_poisson, -POISSON_STEP),
    "higher_poissons_ratio": partial(other_poisson, POISSON_STEP),
    "extent": larger,
}
"""By the keys of `CHANGES`."""


def _with_each(section: Section, key: str, values: Floats) -> dict[str, object]:
    materials = section.model.materials.items()
    return {name: one.model_copy(update={key: value}) for (name, one), value in zip(materials, values, strict=True)}


def _extended(section: Section, left: float, right: float, bottom: float) -> Section:
    wider = _extended_alone(section, left, right, bottom)
    if section.past is None:
        return wider
    past = section.past.mapped(lambda state: _extended_alone(state, left, right, bottom), every=True)
    return Section(wider.model, wider.water, past=past)


def _extended_alone(section: Section, left: float, right: float, bottom: float) -> Section:
    model = section.model
    regions = []
    for region, polygon in zip(model.regions, section.polygons, strict=True):
        deeper = shapely.union_all([polygon, *_below(section, polygon, bottom)])
        whole = shapely.union_all([deeper, *_beside(section, deeper, left, right)])
        regions += [{"material": region.material, "polygon": part.exterior.coords[:-1]} for part in areas_of(whole)]
    keys = {"regions": regions, "mesh": model.mesh.model_copy(update={"thinning": 0})}
    if section.water_line is None:
        return section.varied(**keys)

    inside = section.water_line[(section.water_line[:, 0] > left) & (section.water_line[:, 0] < right)]
    ends = np.interp([left, right], *section.water_line.T)
    line = np.vstack([[left, ends[0]], inside, [right, ends[1]]])
    if section.water is None:
        return section.varied(**keys, water=model.water.model_copy(update={"piezometric_line": line}))
    field = section.water

    def pressure(x: Floats, y: Floats, soil: Ints) -> Floats:
        """The head is carried on unchanged, outwards and downwards."""
        x = np.clip(x, section.left, section.right)
        above_floor = np.maximum(y, np.interp(x, *section.floor.T))
        return np.asarray(field.pressure(x, above_floor, soil) + section.water_unit_weight * (above_floor - y))

    return Section(model.model_copy(update=keys), WaterField(line, pressure, field.open_ground))


def _edges(shape: shapely.Geometry) -> Iterator[Floats]:
    for part in areas_of(shape):
        ring = shapely.get_coordinates(part.exterior)
        yield from np.stack([ring[:-1], ring[1:]], axis=1)


def _below(section: Section, polygon: shapely.Geometry, bottom: float) -> Iterator[shapely.Geometry]:
    floor = shapely.LineString(section.floor)
    for edge in _edges(polygon):
        if floor.dwithin(shapely.points([*edge, edge.mean(axis=0)]), section.tolerance).all():
            yield area_to_level(edge, bottom)


def _beside(section: Section, shape: shapely.Geometry, left: float, right: float) -> Iterator[shapely.Geometry]:
    for edge in _edges(shape):
        for end, new_end in ((section.left, left), (section.right, right)):
            if np.abs(edge[:, 0] - end).max() < section.tolerance:
                yield shapely.Polygon([*edge, (new_end, edge[1, 1]), (new_end, edge[0, 1])])
