"""The flow net; or, where there is rain or the flow is transient, the pore pressure and the suction."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation

from slipcheck.comparisons.verdict.times import when
from slipcheck.model.results.fields import Fields
from slipcheck.model.results.modes import KIND_NAMES, with_factor
from slipcheck.model.results.result_set import ResultSet
from slipcheck.model.results.seepage import SeepageResult
from slipcheck.model.section import Section
from slipcheck.output.figures.section import on_section
from slipcheck.output.plotting.plot import Plot
from slipcheck.output.plotting.style import COLOURS, WATER

DROPS = 12
"""Equal drops of head between the highest and the lowest."""
CHANNELS = 6
"""Each carries an equal share of the discharge."""


def flow_net_plots(results: ResultSet) -> Iterator[Plot]:
    seepage = results.seepage
    given = results.model.water.seepage
    if seepage and seepage.fields and given and (given.transient or given.rain):
        time = f"at {when(results)}" if results.history else "under steady rain"
        caption = f"Pore pressure and suction {time}. Soil under the water line has its saturated weight."
        yield on_section(results, "seepage", caption, partial(_draw_pressure, results, seepage.fields))
    elif seepage and seepage.fields:
        caption = "The flow net of steady seepage, and the phreatic line."
        yield on_section(results, "seepage", caption, lambda ax, section: _draw_net(ax, seepage, section.units.length))


def _draw_net(ax: Axes, seepage: SeepageResult, length: str) -> None:
    if seepage.fields is None or not seepage.discharge:
        return
    corners = seepage.fields.triangles[:, :3]
    values = seepage.fields.point_data
    wet = (values["pore_pressure"][corners] > 0).any(axis=1)
    mesh = Triangulation(seepage.fields.points[:, 0], seepage.fields.points[:, 1], corners, mask=~wet)
    saturated = values["total_head"][values["pore_pressure"] > 0]
    heads, step = np.linspace(saturated.min(), saturated.max(), DROPS + 1, retstep=True)
    flows = np.linspace(0, seepage.discharge, CHANNELS + 1)
    for key, levels, colour, dash, name in (
        ("total_head", heads, COLOURS[4], "--", f"equal heads, {step:.3g} {length} apart"),
        ("stream_function", flows, COLOURS[0], "-", f"flow lines, {flows[1]:.3g} {length}² per unit time apart"),
    ):
        ax.tricontour(mesh, values[key], levels[1:-1], colors=colour, linestyles=dash, linewidths=0.7).set_gid(key)
        ax.plot([], [], color=colour, linestyle=dash, lw=0.7, label=name)


def _draw_pressure(results: ResultSet, fields: Fields, ax: Axes, section: Section) -> None:
    corners = fields.triangles[:, :3]
    pressure = section.water_unit_weight * (fields.point_data["total_head"] - fields.points[:, 1])
    has_curves = np.array([material.has_suction_curve for material in section.model.materials.values()])
    unit = section.units.stress
    mesh = Triangulation(fields.points[:, 0], fields.points[:, 1], corners)
    # Without a curve there is no suction to show.
    unsaturated = Triangulation(mesh.x, mesh.y, corners, mask=~has_curves[fields.cell_data["material"].astype(int) - 1])
    if pressure.max() > 0:
        ax.tricontourf(mesh, pressure, [0, pressure.max()], colors=[WATER], alpha=0.25)
        ax.fill([], [], color=WATER, alpha=0.25, lw=0, label="saturated")
    for part, values, colour, dash, name in (
        (mesh, pressure, COLOURS[0], "-", "pore pressure"),
        (unsaturated, -pressure, COLOURS[4], "--", "suction"),
    ):
        greatest = values[part.get_masked_triangles()].max(initial=0)
        levels = [level for level in MaxNLocator(CHANNELS).tick_values(0, greatest) if 0 < level < greatest]
        if levels:
            lines = ax.tricontour(part, values, levels, colors=colour, linestyles=dash, linewidths=0.7)
            lines.set_gid(name.replace(" ", "_"))
            ax.clabel(lines, fmt="%g", fontsize=6)
            ax.plot([], [], color=colour, linestyle=dash, lw=0.7, label=f"{name} ({unit})")
    for mode, points in [(mode, mode.points) for mode in results.modes if mode.points is not None][:1]:
        name = with_factor(f"{KIND_NAMES[mode.kind]}, by {mode.label}", mode.factor_of_safety, mode.unsafe)
        ax.plot(*points.T, color=COLOURS[1], lw=1.4, zorder=4, label=name)
    if results.history:
        ax.set_title(f"At {when(results)}")
