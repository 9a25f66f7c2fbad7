"""The section to scale, with the finite-element mechanism under the slip surfaces."""

import textwrap
from collections.abc import Callable
from itertools import cycle

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

from slipcheck.comparisons.outcome import Results
from slipcheck.comparisons.text import printable
from slipcheck.model.results import ReductionResult, SurfaceResult
from slipcheck.model.section import Section

SOIL_COLOURS = ("#efe6d2", "#d5dfcb", "#dfd3c3", "#d3dbe3", "#e8dade", "#e6e6c4", "#cfe0dc", "#dcd6e6")
LINE_COLOURS = ("#003f88", "#009e73", "#000000", "#b0408f", "#00a6d6", "#7a5c00")
DASHES = ("-", (0, (6, 2)), (0, (1.5, 1.5)), (0, (6, 2, 1.5, 2)), (0, (3, 3)))
WATER = "#5b9bd5"
STRAIN = LinearSegmentedColormap.from_list("strain", [(1, 0.8, 0.3, 0), (0.96, 0.55, 0.1, 0.75), (0.7, 0.12, 0, 0.95)])


def section_figure(results: Results) -> Figure:
    def draw(ax: Axes, section: Section) -> None:
        _draw_mechanism(ax, results)
        _draw_surfaces(ax, section, results)

    return on_section(results, draw)


def on_section(results: Results, draw: Callable[[Axes, Section], None]) -> Figure:
    """The section with its water, loads and supports, and whatever `draw` adds. An artist's gid is its legend entry."""
    section = Section(results.model)
    if results.seepage:
        section = section.varied(water={"piezometric_line": results.seepage.phreatic_line})
    figure = Figure(layout="constrained")
    ax = figure.add_subplot()
    _draw_soils(ax, section)
    _draw_water(ax, section)
    _draw_loads(ax, section)
    _draw_supports(ax, section)
    draw(ax, section)
    ax.set(aspect="equal", xlabel=f"x ({section.units.length})", ylabel=f"y ({section.units.length})")
    ax.margins(0.02, 0.05)
    ax.ticklabel_format(useOffset=False, style="plain")
    ax.set_title(textwrap.fill(printable(results.model.title), 90), parse_math=False)
    # Listed by hand, because a legend that finds its own entries skips names that start with an underscore.
    entries = [artist for artist in ax.get_children() if artist.get_gid()]
    legend = figure.legend(
        entries,
        [printable(str(artist.get_gid())) for artist in entries],
        loc="outside lower center",
        ncols=3,
        frameon=False,
        fontsize=9,
        handlelength=3,
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
    shape = np.ptp(ax.get_ylim()) / np.ptp(ax.get_xlim())
    figure.set_size_inches(10, 1.2 + min(8.4 * shape, 7) + 0.21 * np.ceil(len(entries) / 3))
    return figure


def _draw_soils(ax: Axes, section: Section) -> None:
    names, listed = list(section.model.materials), set()
    for polygon, soil in zip(section.polygons, section.region_soils, strict=True):
        colour = "#c4c4c4" if section.soils["rigid"][soil] else SOIL_COLOURS[soil % len(SOIL_COLOURS)]
        name = None if soil in listed else names[soil]
        ax.add_patch(Polygon(shapely.get_coordinates(polygon), facecolor=colour, edgecolor="0.35", lw=0.7, gid=name))
        listed.add(soil)
    ax.autoscale_view()


def _draw_mechanism(ax: Axes, results: Results) -> None:
    srm = next((result for result in results.results if isinstance(result, ReductionResult) and result.fields), None)
    if srm is None or srm.fields is None:
        return
    corners, (x, y) = srm.fields.triangles[:, :3], srm.fields.points.T
    strain = np.asarray(srm.fields.cell_data["shear_strain"], dtype=float)
    # A few elements at a corner strain without bound, and would wash out the band.
    top = np.quantile(strain[strain > 1e-3], 0.9)
    ax.triplot(x, y, corners, color="0.3", lw=0.15, alpha=0.25)
    cells = ax.tripcolor(x, y, corners, facecolors=strain / top, cmap=STRAIN, vmin=0, vmax=1)
    cells.set_alpha(None)  # leaves the colour map its own transparency
    cells.sticky_edges.x.clear()
    cells.sticky_edges.y.clear()
    bar = ax.figure.colorbar(cells, cax=ax.inset_axes((1.015, 0, 0.015, 1)), ticks=[0, 1], extend="max")
    bar.set_label("relative shear strain", fontsize=9)
    ax.fill([], [], color=STRAIN(0.7), gid=f"{srm.method} mechanism: F = {srm.factor_of_safety:.3f}")


def _draw_water(ax: Axes, section: Section) -> None:
    if section.water_line is None:
        return
    columns = section.columns
    x = np.column_stack([columns.edges[:-1], columns.edges[1:]]).ravel()
    level, ground = columns.water.ravel(), columns.levels[:, -1].ravel()
    ax.fill_between(x, ground, np.maximum(level, ground), color=WATER, alpha=0.15, lw=0)
    ax.plot(x, np.where(level >= section.bottom, level, np.nan), color=WATER, lw=1, gid="water line")


def _draw_loads(ax: Axes, section: Section) -> None:
    model, units, size = section.model, section.units, section.height / 12
    strongest = max((np.max(load.pressure) for load in model.loads), default=0) or 1
    for load in model.loads:
        x = np.linspace(*load.x, 40)
        pressures = np.broadcast_to(load.pressure, 2)
        ground = np.interp(x, *section.ground.T)
        amount = " to ".join(dict.fromkeys(f"{pressure:g}" for pressure in pressures))
        ax.fill_between(
            x,
            ground,
            ground + size * np.linspace(pressures[0], pressures[1], 40) / strongest,
            facecolor="none",
            edgecolor="0.25",
            hatch="|||",
            lw=0.6,
            gid=f"{load.direction} load, {amount} {units.stress}",
        )
    for line_load in model.line_loads:
        tip, angle = np.array([line_load.x, section.ground_at(line_load.x)]), np.radians(line_load.angle)
        tail = tip + 2 * size * np.array([-np.sin(angle), np.cos(angle)])
        ax.annotate("", tuple(tip), tuple(tail), arrowprops={"arrowstyle": "-|>", "color": "0.2"})
        ax.plot(
            *np.array([tail, tip]).T,
            color="0.2",
            lw=1,
            gid=f"line load, {line_load.force:g} {units.force}/{units.length}",
        )


def _draw_supports(ax: Axes, section: Section) -> None:
    for name, pile in zip(section.model.pile_names, section.model.piles, strict=True):
        head, side = section.ground_at(pile.x), pile.diameter / 2
        x, y = pile.x + side * np.array([-1, 1, 1, -1]), head - pile.length * np.array([0, 0, 1, 1])
        ax.fill(x, y, facecolor="0.55", edgecolor="0.15", lw=0.8, zorder=2.5, gid=f"piles: {name}")
    for number, element in enumerate(section.reinforcement):
        x, y = np.array([element.start, element.end]).T
        ax.plot(x, y, color="0.25", lw=1.2, gid=None if number else "reinforcement")


def _draw_surfaces(ax: Axes, section: Section, results: Results) -> None:
    styles = zip(cycle(LINE_COLOURS), cycle(DASHES))
    found = [result for result in results.results if isinstance(result, SurfaceResult) and result.slip_surface]
    given, drawn = {surface.name for surface in results.model.surfaces}, set()
    for result in found:
        if result.slip_surface is None or result.surface in drawn:
            continue
        points = result.slip_surface.points
        if results.model.tension_crack:
            points = np.vstack([[points[0, 0], np.interp(points[0, 0], *section.ground.T)], points])
        if result.surface in given:
            drawn.add(result.surface)
            factors = sorted(other.factor_of_safety or 0 for other in found if other.surface == result.surface)
            span = " to ".join(dict.fromkeys(f"{factor:.3f}" for factor in (factors[0], factors[-1])))
            ax.plot(
                *points.T,
                color="0.4",
                lw=1,
                dashes=(4 + 4 * len(drawn), 2),
                zorder=3,
                gid=f"{result.surface}: F = {span}",
            )
        else:
            colour, dash = next(styles)
            name = f"{result.label}: F = {result.factor_of_safety:.3f}"
            # A surface slide can be too small to see as a line.
            small = np.ptp(points, axis=0).max() < np.ptp(section.ground[:, 0]) / 40
            (line,) = ax.plot(*points.T, color=colour, linestyle=dash, lw=1.5, zorder=4, gid=name)
            if small:
                line.set(marker="o", markevery=[len(points) // 2], fillstyle="none", markersize=10)
