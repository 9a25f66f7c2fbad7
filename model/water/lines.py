"""The water lines of a model as a section takes them, and which of them each material follows."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import shapely

from slipcheck.model.arrays import Floats
from slipcheck.model.errors import Place, Problem, suggest
from slipcheck.model.geometry.columns import line_across
from slipcheck.model.geometry.layout import water_line_of
from slipcheck.model.schema.inputs import Inputs, Material
from slipcheck.model.schema.loads import MAIN, NO_WATER
from slipcheck.model.schema.values import Line

UNKNOWN_LINE = "unknown_water_line"


def named_lines(model: Inputs) -> dict[str, Line]:
    """As they were typed, the main one first."""
    water = model.water
    return ({MAIN: water.piezometric_line} if water.piezometric_line else {}) | dict(water.lines)


def lines_by_place(model: Inputs) -> dict[Place, Line]:
    """Those, that before a drawdown, and the reference lines."""
    references = enumerate(model.water.reference_lines)
    named = {place_of(name): line for name, line in named_lines(model).items()}
    if model.water.before_drawdown:
        named["water", "before_drawdown"] = model.water.before_drawdown
    return named | {("water", "reference_lines", index, "line"): one.line for index, one in references}


def across_section(model: Inputs, points: Line, left: float, right: float, tolerance: float) -> Floats:
    """A typed line, thinned, and carried on level to each of these two x that it stops short of."""
    line, _ = water_line_of(model, points)
    before = [[left, line[0, 1]]] if line[0, 0] > left + tolerance else []
    after = [[right, line[-1, 1]]] if line[-1, 0] < right - tolerance else []
    return np.vstack([*before, line, *after]) if before or after else line


def place_of(name: str) -> Place:
    """Where a line is typed."""
    return ("water", "piezometric_line") if name == MAIN else ("water", "lines", name)


def lines_of(material: Material) -> tuple[str, ...]:
    """The names of the lines that a material asks for, the upper first. One that does not ask has the main line."""
    if material.water == NO_WATER:
        return ()
    return material.water if isinstance(material.water, tuple) else (material.water or MAIN,)


def problems_of_water(model: Inputs, left: float, right: float) -> Iterator[Problem]:
    """Of the materials that are in place, in a section that runs from `left` to `right`."""
    water = model.water
    span = f"the section runs from x = {left:.10g} to {right:.10g}"
    for place, points in lines_by_place(model).items():
        if points[-1][0] <= left or points[0][0] >= right:
            yield Problem(place, f"lies outside, as {span}; move it, or check its unit")
    if water.points and not any(left - (right - left) < x < right + (right - left) for x, _, _ in water.points):
        yield Problem(("water", "points"), f"lie far outside, as {span}; move them, or check their unit")

    named: list[tuple[Place, str]] = []
    for name in dict.fromkeys(region.material for region in model.regions):
        material = model.materials[name]
        if material.water:
            named += [(("materials", name, "water"), line) for line in lines_of(material)]
        elif water.points and not water.piezometric_line and _weighs_more_wet(material):
            text = "needs a water table to be used below; add water.piezometric_line beside the points, or remove it"
            yield Problem(("materials", name, "saturated_unit_weight"), text)
    for index, reference in enumerate(water.reference_lines):
        named += [(("water", "reference_lines", index, "head"), line) for line in reference.heads]
        named.append((("water", "reference_lines"), MAIN))
    named += [(("water", "phreatic_correction"), line) for line in water.corrected_lines]
    for place, line in dict.fromkeys(named):
        if line != MAIN and line not in water.lines:
            known = [MAIN, *water.lines, *([NO_WATER] if place[0] == "materials" else [])]
            mend = suggest(line, known) if water.lines else "add it to [water.lines]"
            yield Problem(place, f"there is no water line '{line}'; {mend}", UNKNOWN_LINE)
        elif line == MAIN and not (water.piezometric_line or water.seepage):
            text = "needs the main line, water.piezometric_line, which is missing; add it, or name only other lines"
            yield Problem(place, text, UNKNOWN_LINE)


def _weighs_more_wet(material: Material) -> bool:
    return material.saturated_unit_weight not in (None, material.unit_weight)


def tables_across(model: Inputs, lines: Mapping[str, Floats], edges: Floats, dry: Floats) -> Floats:
    """(strips, materials, 2) the level of each material's water table, which is its upper line; or else `dry`."""
    levels = {name: line_across(line, edges) for name, line in lines.items()}
    upper = [next(iter(lines_of(material)), NO_WATER) for material in model.materials.values()]
    return np.stack([levels.get(name, dry) for name in upper], axis=1)


def breaks_along_x(
    model: Inputs, polygons: Sequence[shapely.Polygon], lines: Mapping[str, Floats], references: Sequence[Floats]
) -> list[float]:
    """The x at which a line bends, or meets a boundary or a reference line. Between them, nothing changes order."""
    boundaries = list(shapely.boundary(polygons))
    found = []
    for name, line in lines.items():
        own = boundaries if name == MAIN else list(shapely.boundary(_regions_with(model, polygons, name)))
        found += _bends_and_crossings(line, own)
    for line in references:
        others = [shapely.LineString(other) for other in (lines[MAIN], *references) if other is not line]
        found += _bends_and_crossings(line, boundaries + others)
    return found


def kinks_within(
    model: Inputs, polygons: Sequence[shapely.Polygon], lines: Mapping[str, Floats], references: Sequence[Floats]
) -> Iterator[tuple[Floats, shapely.Geometry]]:
    """Each line but the main one, with the ground in which the weight or the pressure changes its law along it."""
    for name, line in lines.items():
        if name != MAIN:
            yield line, shapely.union_all(_regions_with(model, polygons, name))
    by_default = [one for one, material in _with_materials(model, polygons) if not material.water]
    yield from ((line, shapely.union_all(by_default)) for line in references)


def _with_materials(model: Inputs, polygons: Sequence[shapely.Polygon]) -> Iterator[tuple[shapely.Polygon, Material]]:
    return zip(polygons, (model.materials[region.material] for region in model.regions), strict=True)


def _regions_with(model: Inputs, polygons: Sequence[shapely.Polygon], name: str) -> list[shapely.Polygon]:
    """Those whose water table is the line of this name."""
    return [polygon for polygon, material in _with_materials(model, polygons) if lines_of(material)[:1] == (name,)]


def _bends_and_crossings(line: Floats, others: list[shapely.Geometry]) -> list[float]:
    crossings = shapely.intersection(others, shapely.LineString(line))
    return [*line[:, 0], *shapely.get_coordinates(crossings)[:, 0]]
