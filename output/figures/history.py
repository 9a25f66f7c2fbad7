"""F against time, under the rain and the water levels that drive it."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from slipcheck.model.physics.timeline import TimeScale, is_rained_on, level_at, level_histories, rain_history
from slipcheck.model.quantities import seconds_in
from slipcheck.model.results.result_set import ResultSet
from slipcheck.model.results.seepage import History
from slipcheck.model.schema.dam import Seepage
from slipcheck.model.schema.inputs import Inputs
from slipcheck.model.units import UNITS
from slipcheck.output.plotting.plot import Plot
from slipcheck.output.plotting.style import COLOURS, MARKERS, WATER

HEADROOM = 1.25
"""The axis of F ends at this many times the highest F of the lowest slide."""
DASHES = ("-", "--", ":", "-.")


def history_plots(results: ResultSet) -> Iterator[Plot]:
    history = results.history
    model = results.model
    seepage = model.water.seepage
    if not (history and history.series and seepage):
        return
    panels: dict[str, Callable[[Axes], object]] = {}
    if is_rained_on(seepage):
        panels["rain"] = partial(_draw_rain, model, seepage, history)
    if level_histories(seepage):
        panels["levels"] = partial(_draw_levels, model, seepage, history)
    panels["factors"] = partial(_draw_factors, model, history)
    caption = (
        "F against time, under what drives it. Marks are the times that were searched; between them, F is the lowest "
        "on the surfaces that those searches found."
    )
    yield Plot(name="time", caption=caption, panels=panels, title=model.title, height=40)


def _draw_rain(model: Inputs, seepage: Seepage, history: History, ax: Axes) -> None:
    scale = TimeScale.of(model)
    end = history.moments[-1].time
    times, intensities = np.array([point for point in rain_history(seepage) if point[0] < end]).T
    unit, in_one_length = UNITS[model.units].small_length
    hourly = intensities * in_one_length * seconds_in("h") / seconds_in(model.time_unit or "s")
    x = np.repeat(np.r_[times, end] / scale.size, 2)[1:-1]
    ax.plot(x, np.repeat(hourly, 2), color=WATER, lw=0.9, gid="rain")
    ax.fill_between(x, np.repeat(hourly, 2), color=WATER, alpha=0.2, lw=0)
    ax.set_ylim(bottom=0)
    _time_axis(ax, scale, history, f"rain ({unit}/h)")


def _draw_levels(model: Inputs, seepage: Seepage, history: History, ax: Axes) -> None:
    scale = TimeScale.of(model)
    end = history.moments[-1].time
    for number, (key, points) in enumerate(level_histories(seepage).items()):
        times, levels = np.array([*(point for point in points if point[0] < end), (end, level_at(points, end))]).T
        ax.plot(times / scale.size, levels, color=WATER, ls=DASHES[number % len(DASHES)], label=key.replace("_", " "))
    _time_axis(ax, scale, history, f"water level ({UNITS[model.units].length})")


def _draw_factors(model: Inputs, history: History, ax: Axes) -> None:
    scale = TimeScale.of(model)
    times = np.array([moment.time for moment in history.moments]) / scale.size
    searched = [moment.searched for moment in history.moments]
    for number, (key, name) in enumerate(history.series.items()):
        factors = np.array([getattr(moment, key) for moment in history.moments], float)
        ax.plot(
            times, factors, color=COLOURS[number], marker=MARKERS[number], markevery=searched, markersize=3, label=name
        )
    slides = [moment.slide for moment in history.moments if moment.slide]
    lowest, highest = ax.dataLim.intervaly
    if slides and highest > (top := HEADROOM * max(slides)):  # a dry skin is far safer than anything of interest
        bottom = min(lowest, model.design.target_factor or lowest)
        ax.set_ylim(bottom - 0.05 * (top - bottom), top)
    if required := model.design.target_factor:
        ax.axhline(required, color="k", linestyle="--", lw=0.9, label=f"required, {required:g}")
    _time_axis(ax, scale, history, "factor of safety F (-)")


def _time_axis(ax: Axes, scale: TimeScale, history: History, y_label: str) -> None:
    name = f"worst time, {scale.text(history.time)}"
    ax.axvline(scale.shown(history.time), color="0.4", linestyle=":", lw=0.9, label=name)
    end = scale.shown(history.moments[-1].time)
    ax.set(xlim=(-0.01 * end, 1.01 * end), xlabel=f"time ({scale.unit})", ylabel=y_label)
