"""A dam check as a table and as figures."""

from collections.abc import Iterator
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
from rich.console import RenderableType
from rich.text import Text

from slipcheck.comparisons.outcome import Results
from slipcheck.comparisons.text import literal, plain_table
from slipcheck.model.dam_results import DamCell, DamResult
from slipcheck.model.errors import point_text
from slipcheck.model.results import ReductionResult, SurfaceResult
from slipcheck.model.units import UNITS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

COLUMNS = ("srm", "fe_stress (circular)", "spencer (circular)", "spencer (noncircular)")
CASES = {
    "end_of_construction": "construction",
    "end_of_construction_total_stress": "  total stress",
    "half_full": "half full",
}
VERDICTS = {"pass": ("pass", "green"), "fail": ("FAIL", "bold red"), "no_requirement": ("no requirement", "dim")}


def factors_of(cell: DamCell) -> list[float | None]:
    found = {result.label: result.factor_of_safety for result in cell.results}
    return [found.get(label) for label in COLUMNS]


def matrix(results: Results, dam: DamResult) -> Iterator[RenderableType]:
    length = UNITS[results.model.units].length
    table = plain_table(
        "Load case", "Face", "Quake", right=("srm", "fe_stress", "Spencer\ncircle", "Spencer\npolyline", "Required")
    )
    table.add_column("Verdict")
    for cell in dam.cells:
        numbers = [f"{factor:.3f}" if factor else "-" for factor in (*factors_of(cell), cell.required)]
        verdict = Text(*VERDICTS.get(cell.verdict, (cell.verdict.replace("_", " "), "yellow")))
        if cell.verdict in ("pass", "fail"):
            verdict.append(f", by {cell.decided_by}", "not bold default")
        if cell.reason:
            verdict.append_text(literal(f"; {cell.reason}"))
        table.add_row(CASES.get(cell.case, cell.case), cell.face, "yes" * cell.earthquake, *numbers, verdict)
    yield table
    reductions = [result for cell in dam.cells for result in cell.results if isinstance(result, ReductionResult)]
    for held in dict.fromkeys(held.partition(" (")[0] for result in reductions for held in result.held_back):
        yield literal(f"Held back in srm: {held}")
    if dam.worst_level:
        yield literal(
            f"Worst steady level upstream: {dam.worst_level.level:.4g} {length}, F = {dam.worst_level.upstream:.3f}"
        )
    settlement = dam.settlement
    if settlement.at:
        x, y = settlement.at
        where = point_text(round(x, 1), round(y, 1))
        yield literal(f"Greatest settlement in construction: {settlement.greatest:.3g} {length} at {where}")
    if settlement.reason:
        yield literal(f"Settlement: {settlement.reason}")
    yield Text()


def life_figure(results: Results) -> "Figure":
    """F on both faces through construction, filling, operation and drawdown."""
    from matplotlib.figure import Figure

    dam, length = results.dam, UNITS[results.model.units].length
    assert dam is not None
    figure = Figure(figsize=(11, 4.4), layout="constrained")
    axes = figure.subplots(1, 4, sharey=True, width_ratios=[3, 3, 1, 3])
    building, filling, falling = (
        [p for p in dam.life if p.stage == stage] for stage in ("construction", "filling", "drawdown")
    )
    panels = (
        ("construction", "top of the fill", building, "end_of_construction"),
        ("filling, with steady seepage", "reservoir level", filling, "half_full"),
        ("operation", "full", filling[-1:], "full"),
        ("drawdown", "reservoir level", filling[-1:] + falling, "drawdown"),
    )
    entries = {}
    for ax, (title, label, points, case) in zip(axes, panels, strict=True):
        for face, colour, marker in (("upstream", "#003f88", "o"), ("downstream", "#d55e00", "s")):
            level, factor = np.array([(point.level, getattr(point, face)) for point in points], float).T
            (entries[face],) = ax.plot(level, factor, color=colour, marker=marker, markersize=4)
            if required := getattr(getattr(results.model.dam.required, case), face):
                dash = (0, (4, 4)) if face == "upstream" else (4, (4, 4))
                entries[f"required, {face}"] = ax.axhline(required, color=colour, linestyle=dash, lw=1)
        ax.set(title=title, xlabel=f"{label} ({length})")
    axes[2].set_xticks([filling[-1].level])
    axes[3].invert_xaxis()
    axes[0].set_ylabel("F by Spencer's circles, no earthquake")
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=4, frameon=False)
    return figure


def surfaces_figure(results: Results) -> "Figure":
    """Spencer's lowest surface in each cell that has a requirement and no earthquake."""
    from slipcheck.comparisons.section_figure import DASHES, LINE_COLOURS, on_section

    def draw(ax: "Axes", _: object) -> None:
        judged = [cell for cell in (results.dam.cells if results.dam else ()) if cell.required and not cell.earthquake]
        for cell, colour, dash in zip(judged, cycle(LINE_COLOURS), cycle(DASHES), strict=False):
            found = [
                r for r in cell.results if isinstance(r, SurfaceResult) and r.method == "spencer" and r.slip_surface
            ]
            lowest = min(found, key=lambda result: result.factor_of_safety or 0, default=None)
            if lowest and lowest.slip_surface:
                name = f"{CASES.get(cell.case, cell.case).strip()}, {cell.face}: F = {lowest.factor_of_safety:.3f}"
                ax.plot(*lowest.slip_surface.points.T, color=colour, linestyle=dash, lw=1.4, zorder=4, gid=name)

    return on_section(results, draw)
