"""Figures on request: on matplotlib axes, or as files."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from slipcheck.comparisons.sweeps.study import StudyResults
from slipcheck.model.errors import ModelError, require, suggest
from slipcheck.model.model import Model
from slipcheck.model.portable import model_hash
from slipcheck.model.progress import Progress, quiet
from slipcheck.model.results.result_set import ResultSet
from slipcheck.output.storage.safe_files import INDEX, Writer, read_index, save_files

if TYPE_CHECKING:
    from slipcheck.output.plotting.plot import Plot

FIGURES_INDEX = "figures.json"
LEAST_WIDTH = 70
GREATEST_WIDTH = 400
"""Both in mm."""
BY_WATER = ("pore_pressure", "strength", "profiles")
"""The figures of a model that need its pore pressure."""
NEEDS = {
    "pore_pressure": "it needs pore pressure that counts in some material",
    "strength": "it needs a cohesion that varies with place. If that follows from seepage, plot the model instead",
    "envelopes": "it needs a strength law, or a slide by vertical slices or the stress method",
}


def plot(
    source: Model | ResultSet | StudyResults, figure: str | None = None, *, panel: str | None = None, ax: Any = None
) -> Any:
    """Draw a figure on `ax`, or on a new pyplot figure, and return the axes. docs/figures.md names the figures.

    A figure of several panels takes and returns a list of axes, unless `panel` picks one.
    """
    from slipcheck.output.plotting.style import PaperFigure

    plots = available(source, [figure] if figure else [])
    chosen = plots[figure] if figure else plots.get("section") or next(iter(plots.values()))
    if panel is not None:
        require(panel in chosen.panels, f"'{chosen.name}' has no panel '{panel}'; {suggest(panel, chosen.panels)}")
        chosen = replace(chosen, panels={panel: chosen.panels[panel]}, width=chosen.width / min(chosen.columns, 2))
    if ax is None:
        from matplotlib import pyplot

        axes = chosen.figure(make=lambda **keys: pyplot.figure(FigureClass=PaperFigure, **keys)).axes
        return axes[0] if len(chosen.panels) == 1 else axes[: len(chosen.panels)]
    axes = np.ravel(ax).tolist()
    if len(axes) != len(chosen.panels):
        raise ModelError(
            f"'{chosen.name}' has {len(chosen.panels)} panels, and ax has {len(axes)}; "
            f"give axes for each, or one panel= of: {', '.join(chosen.panels)}"
        )
    chosen.on(axes)
    return ax


def available(
    source: Model | ResultSet | StudyResults, names: Sequence[str], progress: Progress = quiet
) -> "dict[str, Plot]":
    """The figures of these names, or with none all that there are."""
    from slipcheck.output.figures.catalogue import plots_of
    from slipcheck.output.figures.sweeps import study_plots

    if isinstance(source, ResultSet | StudyResults):
        plots = plots_of(source) if isinstance(source, ResultSet) else study_plots(source)
        require(bool(plots), "these results have nothing to draw")
    else:
        plots = _of_model(source, names, progress)
    for name in names:
        known = [*plots, "mesh"] if isinstance(source, Model) else plots
        why = f"; {NEEDS[name]}" if name in NEEDS else ""
        require(name in plots, f"there is no figure '{name}' here{why}; {suggest(name, known)}")
    return {name: plots[name] for name in names or plots}


def _of_model(model: Model, names: Sequence[str], progress: Progress) -> "dict[str, Plot]":
    """It is meshed, and its seepage is solved, only for a figure that is named."""
    from slipcheck.comparisons.preparation import dry_section
    from slipcheck.meshing.generate import standard_mesh
    from slipcheck.output.figures.catalogue import FIGURES
    from slipcheck.output.figures.ground.analysed import has_seepage, with_solved_seepage
    from slipcheck.output.figures.mechanism import mesh_plot

    section = dry_section(model)
    bare = ResultSet(model=model)
    solves = has_seepage(section) and any(name.startswith(BY_WATER) for name in names)
    wet = with_solved_seepage(model, progress) if solves else bare
    plots = [*FIGURES["model"](bare), *(plot for name in BY_WATER for plot in FIGURES[name](wet))]
    plots += FIGURES["envelopes"](bare)
    if "mesh" in names:
        plots.append(mesh_plot(bare, "The mesh of the stress method", standard_mesh(section).fields({}, {})))
    return {plot.name: plot for plot in plots}


def save_figures(
    source: Model | ResultSet,
    folder: Path,
    names: Sequence[str] = (),
    formats: Sequence[str] = (),
    width: float | None = None,
    *,
    own_folder: bool = False,
    progress: Progress = quiet,
) -> list[Path]:
    """Add figures to the results' `own_folder`, or to a folder of figures. The defaults are all, in every format."""
    from slipcheck.output.plotting.style import FORMATS
    from slipcheck.output.tables.csv_files import TABLES

    formats = list(dict.fromkeys(kind.lower().lstrip(".") for kind in formats or FORMATS))
    for kind in formats:
        require(kind in FORMATS, f"--format: unknown format '{kind}'; use one of: {', '.join(FORMATS)}")
    require(
        width is None or LEAST_WIDTH <= width <= GREATEST_WIDTH, f"--width: use {LEAST_WIDTH} to {GREATEST_WIDTH} mm"
    )
    writers: dict[str, Writer] = {}
    for chosen in available(source, names, progress).values():
        writers |= chosen.writers(formats, width)
    if own_folder:
        writers = {name: write for name, write in writers.items() if name not in {f"{t}.csv" for t in TABLES}}
        return save_files(folder, writers, read_index(folder) or {}, adding=True, progress=progress)[1:]
    require(not read_index(folder, INDEX), f"{folder} holds the results of a run; choose another folder")
    results = source if isinstance(source, ResultSet) else ResultSet(model=source)
    # Figures of another model, or of another run, must not stay beside these as if they belonged.
    subject = [model_hash(results.model), *([one.label, one.factor_of_safety] for one in results.results)]
    earlier = read_index(folder, FIGURES_INDEX) or {}
    same = earlier.get("subject") == subject
    document = earlier if same else {"subject": subject}
    return save_files(folder, writers, document, index=FIGURES_INDEX, adding=same, progress=progress)[1:]
