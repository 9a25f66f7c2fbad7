"""Stress, pore pressure and strength down three verticals, on which thin layers can be read as they cannot to scale."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from slipcheck.model.arrays import Floats, Ints
from slipcheck.model.geometry.columns import AIR
from slipcheck.model.geometry.wall import Wall
from slipcheck.model.results.result_set import ResultSet
from slipcheck.model.section import Section
from slipcheck.output.figures.ground import values
from slipcheck.output.figures.ground.analysed import analysed_section
from slipcheck.output.figures.ground.contours import has_own_water, has_varying_strength, has_water, occasion_of
from slipcheck.output.figures.ground.slide import governing_slide
from slipcheck.output.figures.section import soil_style
from slipcheck.output.ground_words import is_simple
from slipcheck.output.plotting.plot import Plot
from slipcheck.output.plotting.style import COLOURS, WATER

POINTS = 120
"""About as many down the whole height of the section."""
LOG_WIDTH = 0.07
"""The layers are drawn down the left of a panel, on this share of its width."""


def profile_plots(results: ResultSet) -> Iterator[Plot]:
    if not results.model.regions:
        return
    water = has_water(results)
    strength = has_varying_strength(results)
    if not (water or strength):
        return
    section = analysed_section(results)
    simple = all(map(is_simple, values.materials_in_use(section).values()))
    draw = partial(_draw_profile, section, water, strength)
    yield Plot(
        name="profiles",
        caption=f"Down three verticals{occasion_of(results)}. The overburden counts ponds, but no loads.",
        panels={
            place: partial(draw, x) for place, x in zip(("left", "middle", "right"), _places(results), strict=True)
        },
        title=results.model.title,
        columns=3,
        height=70,
        share_y=True,
        routine=(water and has_own_water(section)) or (strength and not simple),
    )


def _places(results: ResultSet) -> Floats:
    """Through the governing slide; or else behind, on and before the highest face."""
    section = analysed_section(results)
    slide = governing_slide(results)
    if slide:
        first, last = slide.bases["x"].min(), slide.bases["x"].max()
        places = first + (last - first) * np.array([0.2, 0.5, 0.85])
    elif wall := Wall.tallest(section.ground, section.faces):
        face = max(wall.tiers, key=lambda tier: float(np.ptp(tier[:, 1])))
        first, last = sorted(face[[0, -1], 0])
        places = np.array([first - wall.height / 4, (first + last) / 2, last + wall.height / 4])
    else:
        places = np.linspace(section.left, section.right, 5)[1:-1]
    # Round numbers, and off the ends, where the section may have no thickness.
    margin = 0.01 * (section.right - section.left)
    step = 10 ** (np.floor(np.log10(max(np.ptp(places), margin / 10))) - 1)
    inside = np.ceil((section.left + margin) / step), np.floor((section.right - margin) / step)
    return np.asarray(step * np.clip(np.round(places / step), *inside))


def _draw_profile(section: Section, water: bool, strength: bool, at: float, ax: Axes) -> None:
    layers = _layers(section, at)
    y, soil = _points(section, layers)
    x = np.full(len(y), at)
    ax.plot(section.overburden(x, y), y, color="0.35", lw=0.8, dashes=(5, 2), label="overburden")
    if water:
        ax.plot(values.pore_pressure(section, x, y, soil), y, color=WATER, label="pore pressure")
    if strength:
        by_stress = values.sets_strength(section)[section.strength(x, y, soil).soil]
        if by_stress.any():
            stress = np.where(by_stress, section.consolidation_stress(x, y, soil), np.nan)
            ax.plot(stress, y, color=COLOURS[3], dashes=(6, 1.5, 1, 1.5), label="effective stress that sets su")
        name = values.cohesion_name(section)
        ax.plot(values.cohesion(section, x, y, soil), y, color=COLOURS[1], lw=1.8, label=name)

    low = min(ax.dataLim.x0, 0.0)
    high = max(ax.dataLim.x1, section.units.kilopascal)
    width = LOG_WIDTH * (high - low)
    left = low - 1.4 * width
    names = list(section.model.materials)
    for bottom, top, own in reversed(layers):
        outline = left + width * np.array([0, 1, 1, 0]), [bottom, bottom, top, top]
        ax.fill(*outline, label=names[own], **soil_style(section, own))
        ax.axhline(bottom, color="0.85", lw=0.4, zorder=0)
    ax.axvline(0, color="0.6", lw=0.4, zorder=0)
    units = section.units
    ax.set(xlim=(left, high + width / 2), xlabel=f"stress ({units.stress})", ylabel=f"y ({units.length})")
    ax.set_ylim(section.bottom, section.top + 0.02 * (section.top - section.bottom))
    ax.set_title(f"x = {at:z.10g} {units.length}")
    ax.locator_params(axis="x", nbins=5)


def _layers(section: Section, x: float) -> list[tuple[float, float, int]]:
    """The bottom, the top and the material of each, from the lowest up."""
    columns = section.columns
    (strip,), _ = columns.locate(np.array([x]))
    (levels,) = columns.at(columns.levels, np.array([x]))
    layers: list[tuple[float, float, int]] = []
    for cell, soil in enumerate(columns.soil[strip, : columns.cells[strip]].tolist()):
        bottom = layers.pop()[0] if layers and layers[-1][2] == soil else levels[cell]
        layers.append((bottom, levels[cell + 1], soil))
    return [layer for layer in layers if layer[2] != AIR and layer[1] > layer[0]]


def _points(section: Section, layers: list[tuple[float, float, int]]) -> tuple[Floats, Ints]:
    """y and the material. Each layer has its own points at its top and bottom, so that jumps stay sharp."""
    step = (section.top - section.bottom) / POINTS
    parts = [low + (high - low) * np.linspace(1e-6, 1 - 1e-6, 3 + int((high - low) / step)) for low, high, _ in layers]
    return np.concatenate(parts), np.repeat([soil for _, _, soil in layers], [len(part) for part in parts])
