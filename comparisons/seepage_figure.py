"""The flow net."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation

from slipcheck.comparisons.outcome import Results
from slipcheck.comparisons.section_figure import on_section
from slipcheck.model.results import SeepageResult
from slipcheck.model.units import UNITS

DROPS, CHANNELS = 12, 6


def seepage_figure(results: Results) -> Figure:
    return on_section(results, lambda ax, _: _draw_net(ax, results.seepage, UNITS[results.model.units].length))


def _draw_net(ax: Axes, seepage: SeepageResult | None, length: str) -> None:
    if seepage is None or seepage.fields is None or not seepage.discharge:
        return
    corners, values = seepage.fields.triangles[:, :3], seepage.fields.point_data
    wet = (values["pore_pressure"][corners] > 0).any(axis=1)
    mesh = Triangulation(seepage.fields.points[:, 0], seepage.fields.points[:, 1], corners, mask=~wet)
    saturated = values["total_head"][values["pore_pressure"] > 0]
    heads, step = np.linspace(saturated.min(), saturated.max(), DROPS + 1, retstep=True)
    flows = np.linspace(0, seepage.discharge, CHANNELS + 1)
    for key, levels, colour, dash, name in (
        ("total_head", heads, "#b0408f", "--", f"equal heads, {step:.3g} {length} apart"),
        ("stream_function", flows, "#003f88", "-", f"flow lines, {flows[1]:.3g} {length}2 per unit time apart"),
    ):
        lines = ax.tricontour(mesh, values[key], levels[1:-1], colors=colour, linestyles=dash, linewidths=0.9)
        lines.sticky_edges.x.clear()
        lines.sticky_edges.y.clear()
        ax.plot([], [], color=colour, linestyle=dash, lw=0.9, gid=name)
