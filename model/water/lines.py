"""The water lines of a model as a section takes them, and which of them each material follows."""

from collections.abc import Iterator

import numpy as np

from slipcheck.model.arrays import Floats
from slipcheck.model.errors import Place, Problem, suggest
from slipcheck.model.geometry.layout import water_line_of
from slipcheck.model.schema.inputs import Inputs, Material
from slipcheck.model.schema.loads import MAIN, NO_WATER, Water
from slipcheck.model.schema.values import Line

UNKNOWN_LINE = "unknown_water_line"


def named_lines(water: Water) -> dict[str, Line]:
    """As they were typed, the main one first."""
    return ({MAIN: water.piezometric_line} if water.piezometric_line else {}) | dict(water.lines)


def lines_by_place(water: Water) -> dict[Place, Line]:
    """Those, that before a drawdown, and the reference lines."""
    references = enumerate(water.reference_lines)
    named = {place_of(name): line for name, line in named_lines(water).items()}
    if water.before_drawdown:
        named["water", "before_drawdown"] = water.before_drawdown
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
    for place, points in lines_by_place(water).items():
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
