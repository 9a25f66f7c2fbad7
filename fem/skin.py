"""A guard for what no mesh can resolve: a slide of no thickness on a cohesionless face."""

from typing import NamedTuple

import numpy as np

from slipcheck.model.errors import point_text
from slipcheck.model.section import SIGN, Section
from slipcheck.model.soils import cohesion_at


class Skin(NamedTuple):
    factor: float
    x: float
    y: float


def skin_warnings(section: Section, factor: float, within_limits: bool = False) -> list[str]:
    """A warning if such a slide is clearly weaker than `factor`: anywhere, or `within_limits` of the search."""
    skin = weakest_skin(section, within_limits)
    if skin is None or section.model.search.min_depth or skin.factor > 0.98 * factor:
        return []
    return [
        f"a surface slide in cohesionless soil at {point_text(skin.x, skin.y)}, too thin for the mesh, "
        f"has F = {skin.factor:.3f} by the infinite-slope formula"
    ]


def weakest_skin(section: Section, within_limits: bool = False) -> Skin | None:
    """The least infinite-slope factor over bare cohesionless ground, with its seepage force and the earthquake."""
    columns, seismic, inside = section.columns, section.model.seismic, 0.1 * section.tolerance
    strip, top = np.arange(len(columns.cells)), columns.cells - 1
    x, y = (columns.edges[:-1] + columns.edges[1:]) / 2, columns.levels[:, -1].mean(axis=1)
    width, soil = np.diff(columns.edges), columns.soil[strip, top]
    slope = np.diff(columns.levels[:, -1])[:, 0] / width
    soils, unit_weight = section.soils[soil], columns.unit_weight[strip, top]

    pore = section.pore_pressure(x, y - inside, soil)
    uphill = (section.pore_pressure(x + np.sign(slope) * inside, y - inside, soil) - pore) / inside
    down = (section.pore_pressure(x, y - 2 * inside, soil) - pore) / inside
    # The effective body force, with x turned downhill.
    push = section.shaking.at(y) * unit_weight + uphill
    weight, fall = unit_weight * (1 - seismic.kv) - down, np.abs(slope)
    driving, normal = weight * fall + push, weight - push * fall

    held = (columns.vertical_load + columns.normal_load).any(axis=1)
    held |= section.water_pressure(x, y) > pore + 1e-6 * unit_weight * section.height
    exposed = (cohesion_at(soils, y) == 0) & ~soils["rigid"] & ~held & (driving > 0) & (width > section.tolerance)
    exposed &= soils["reduced"] & np.isin(-np.sign(slope), [0, *(SIGN[face] for face in section.faces)])
    for span in filter(None, (section.model.search.entry, section.model.search.exit) if within_limits else ()):
        exposed &= (columns.edges[1:] > span[0]) & (columns.edges[:-1] < span[1])
    for panel in section.panels:
        exposed &= (columns.edges[:-1] < panel.line[:, 0].min() - section.tolerance) | (
            columns.edges[1:] > panel.line[:, 0].max() + section.tolerance
        )
    if not exposed.any():
        return None
    factor = np.where(exposed, soils["tan_friction"] * np.maximum(normal, 0) / np.where(exposed, driving, 1), np.inf)
    worst = int(factor.argmin())
    return Skin(float(factor[worst]), float(x[worst]), float(y[worst]))
