"""A figure as it is declared, and how it is laid out at a given width."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from unicodedata import bidirectional

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from slipcheck.output.plotting.numbers import label_of, plotted_numbers
from slipcheck.output.plotting.style import DOUBLE, MM, SMALL_POINTS, TITLE_POINTS, PaperFigure, paper
from slipcheck.output.storage.safe_files import Writer
from slipcheck.output.text import printable, write_csv

NARROWEST_PANEL = 34
Y_LABELS = 13
TALLEST_SECTION = 130
"""All three in mm."""
LEGEND_HANDLE = 0.49
"""In inches: the room that an entry's line and the gaps beside it take."""
MOST_LEGEND_COLUMNS = 6
FITTED = 2e-3
"""In inches: a panel this near its height needs no further round."""
FITTING_ROUNDS = 3
"""The height and the margins depend on each other, and settle in this many."""
LONGEST_NAME = 240
"""Characters of a title or a legend entry; the CSV has all of them."""


@dataclass(frozen=True, kw_only=True)
class Plot:
    """One figure. Each panel draws on the axes that it is given, and labels both axes with their units.

    An artist with a `label` goes into the legend and the CSV. One with only a `gid` goes into the CSV.
    """

    name: str
    """The stem of its files."""
    caption: str
    panels: Mapping[str, Callable[[Axes], object]]
    title: str = ""
    columns: int = 1
    """Panels side by side, where the width allows."""
    width: float = DOUBLE
    height: float = 55
    """Of one panel's frame, in mm. A panel of equal aspect sets its own."""
    share_y: bool = False
    routine: bool = True
    """If not, it adds little for this model: `plot` draws it, but a result folder and its report go without."""

    def figure(self, width: float | None = None, make: Callable[..., Figure] = PaperFigure) -> Figure:
        """All the panels and one legend, `width` mm wide."""
        width = width or self.width
        narrowest = NARROWEST_PANEL if self.share_y else NARROWEST_PANEL + Y_LABELS
        rows = math.ceil(len(self.panels) / max(min(self.columns, int(width // narrowest)), 1))
        columns = math.ceil(len(self.panels) / rows)
        with paper():
            figure = make(figsize=(width * MM, rows * 4 + 4), layout="constrained")
            axes: list[Axes] = []
            for number, draw in enumerate(self.panels.values()):
                shared = axes[0] if axes and self.share_y else None
                axes.append(figure.add_subplot(rows, columns, number + 1, sharey=shared))
                draw(axes[-1])
                if self.share_y and number % columns:
                    axes[-1].yaxis.label.set_visible(False)
                    axes[-1].tick_params(labelleft=False)
            if self.title:
                figure.suptitle(wrapped(self.title, 0.92 * width * MM, TITLE_POINTS))
            entries = _entries(axes)
            if entries:
                names, count = _legend_columns(list(entries), 0.96 * width * MM)
                legend = figure.legend(entries.values(), names, loc="outside lower center", ncols=count)
                figure.set_figheight(figure.get_figheight() + legend.get_window_extent().height / figure.dpi)
            _fit_height(figure, axes, rows, self.height * MM)
        return figure

    def on(self, axes: Sequence[Axes]) -> None:
        """Draw on someone else's axes, one for each panel, with the legend under the first."""
        with paper():
            for ax, draw in zip(axes, self.panels.values(), strict=True):
                draw(ax)
            entries = _entries(axes)
            if entries:
                first = axes[0]
                names, count = _legend_columns(list(entries), max(first.bbox.width / first.figure.dpi, 2.5))
                first.legend(
                    entries.values(), names, ncols=count, loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=5.5
                )

    def writers(self, formats: Sequence[str] = ("png",), width: float | None = None) -> dict[str, Writer]:
        """A file in each format, and the plotted numbers as CSV. It is drawn once, and let go after the last."""
        drawn: list[Figure] = []

        def write(file: Path) -> None:
            if not drawn:
                drawn.append(self.figure(width))
                drawn[0].set_layout_engine("none")
            if file.suffix == ".csv":
                write_csv(plotted_numbers(drawn.pop()), file)
            else:
                drawn[0].savefig(file)

        return {f"{self.name}.{ending}": write for ending in (*formats, "csv")}


def wrapped(text: str, inches: float, points: float) -> str:
    """Users' text, broken into lines no wider than `inches` in type of that size."""
    text = printable(text)
    if len(text) > LONGEST_NAME:
        text = f"{text[:LONGEST_NAME]}…"
    text = _left_to_right(text)
    if _inches(text, points) <= inches:
        return text
    lines = [""]
    for word in text.split():
        longer = f"{lines[-1]} {word}".strip()
        if _inches(longer, points) <= inches:
            lines[-1] = longer
            continue
        if lines[-1]:
            lines.append("")
        for letter in word:  # a word may be longer than a whole line
            if _inches(lines[-1] + letter, points) > inches:
                lines.append("")
            lines[-1] += letter
    return "\n".join(lines)


def _left_to_right(text: str) -> str:
    """A line that starts in Persian would be set from right to left as a whole, with the numbers after its colon."""
    if ": " not in text or not any(bidirectional(letter) in ("R", "AL") for letter in text):
        return text
    mark = "\N{LEFT-TO-RIGHT MARK}"
    return mark + text.replace(": ", f"{mark}: ")


def numbered(name: str, number: int) -> str:
    """The name of one of several figures of a kind, counted from 1: `piles`, `piles_2` and so on."""
    return name if number == 1 else f"{name}_{number}"


def _inches(text: str, points: float) -> float:
    return float(text_to_path.get_text_width_height_descent(text, FontProperties(size=points), False)[0] / 72)


def _entries(axes: Sequence[Axes]) -> dict[str, Artist]:
    """Listed here, because a legend that finds its own entries skips names that start with an underscore."""
    entries: dict[str, Artist] = {}
    for ax in axes:
        for artist in ax.get_children():
            label = label_of(artist)
            if label:
                entries.setdefault(label, artist)
    return entries


def _legend_columns(labels: list[str], inches: float) -> tuple[list[str], int]:
    """The labels wrapped to fit, and the most columns that they can be set in."""
    names = [wrapped(label, inches - LEGEND_HANDLE, SMALL_POINTS) for label in labels]
    widths = np.array([max(_inches(line, SMALL_POINTS) for line in name.split("\n")) for name in names])
    fitting = [
        count
        for count in range(1, min(len(names), MOST_LEGEND_COLUMNS) + 1)
        if sum(column.max() + LEGEND_HANDLE for column in np.array_split(widths, count)) <= inches
    ]
    return names, max(fitting, default=1)


def _fit_height(figure: Figure, axes: Sequence[Axes], rows: int, panel_height: float) -> None:
    """Make the figure as tall as its panels need, once the labels and the legend have taken their room."""
    engine = figure.get_layout_engine()
    first = axes[0]
    assert engine is not None
    to_scale = [ax for ax in axes if ax.get_aspect() == 1]
    for ax in to_scale:
        ax.set_aspect("auto")
    for attempt in range(1, FITTING_ROUNDS + 1):
        if attempt == FITTING_ROUNDS:
            # Or the ticks could change with the height, the margin with the ticks, and the height with the margin.
            for ax in to_scale:
                ax.locator_params(axis="y", nbins=int(np.clip(ax.yaxis.get_tick_space(), 1, 9)))
        engine.execute(figure)
        wide, tall = first.get_position().size * figure.get_size_inches()
        if first in to_scale:
            panel_height = min(wide * first.get_data_ratio(), TALLEST_SECTION * MM)
        if abs(panel_height - tall) < FITTED:
            break
        figure.set_figheight(figure.get_figheight() + rows * (panel_height - tall))
    else:
        engine.execute(figure)
    for ax in to_scale:
        ax.set_aspect("equal")
