"""A dam check: F in each load case, and what else it found."""

from collections.abc import Iterator
from dataclasses import replace

from slipcheck.comparisons.verdict.names import CASE_NAMES
from slipcheck.model.errors import point_text
from slipcheck.model.results.dam import DamCell, DamResult
from slipcheck.model.results.factors import ReductionResult, Result
from slipcheck.model.results.modes import KIND_NAMES, label_of
from slipcheck.model.units import Units
from slipcheck.output.tables.blocks import (
    BLANK_LINE,
    Block,
    Cell,
    Column,
    Table,
    Text,
    factor_cell,
    number,
    number_column,
    pass_or_fail,
    term,
    text_columns,
)

COMPARED = {
    ("srm", None): number_column("srm"),
    ("fe_stress", "circular"): number_column("fe_stress"),
    ("spencer", "circular"): number_column("Spencer", "circle"),
    ("spencer", "noncircular"): number_column("Spencer", "polyline"),
}
"""The method and the search of each column of factors."""
CASES = CASE_NAMES | {"end_of_construction_total_stress": "  total stress", "drawdown_three_stage": "  three-stage"}
"""Each of these is set in under the case whose variant it is."""


def compared_slides(cell: DamCell) -> dict[str, Result | None]:
    """The lowest slide for each column of factors, under its label."""
    return {label_of(method, surface): cell.slide_by(method, surface) for method, surface in COMPARED}


def load_cases(dam: DamResult, units: Units) -> Iterator[Block]:
    table = Table(
        [*text_columns("Load case", "Face", "Quake"), *COMPARED.values(), number_column("Required"), Column("Verdict")]
    )
    for cell in dam.cells:
        table.add(
            term(CASES.get(cell.case, cell.case)),
            term(cell.face),
            "yes" if cell.earthquake else "",
            *map(_factor, compared_slides(cell).values()),
            number(cell.required, ".3f"),
            tuple(_verdict(cell)),
        )
    yield table
    yield from map(Text, _remarks(dam, units))
    yield BLANK_LINE


def _factor(slide: Result | None) -> Cell:
    if slide and slide.factor_of_safety:
        return factor_cell(f"{slide.factor_of_safety:.3f}", slide.unsafe)
    return "-"


def _verdict(cell: DamCell) -> Iterator[Text]:
    decided = cell.verdict in ("pass", "fail")
    if decided:
        verdict = pass_or_fail(cell.verdict == "pass")
    else:
        verdict = Text(cell.verdict.replace("_", " "), "note" if cell.verdict == "no_requirement" else "undecided")
    yield replace(verdict, is_term=True)
    if decided:
        yield Text(f", by {cell.decided_by}")
    if cell.modes and cell.modes[0].kind != "slide":
        lowest = cell.modes[0]
        words = f"; {KIND_NAMES[lowest.kind]} {lowest.factor_of_safety:.3f}"
        yield Text(words, "note" if cell.verdict == "no_requirement" else "plain")
    if cell.reason:
        yield Text(f"; {cell.reason}", verdict.meaning)


def _remarks(dam: DamResult, units: Units) -> Iterator[str]:
    slides = [result.slide for cell in dam.cells for result in cell.results]
    reductions = [slide for slide in slides if isinstance(slide, ReductionResult)]
    for held in dict.fromkeys(held for reduction in reductions for held in reduction.held_back):
        yield f"Held back in srm: {held}"
    worst = dam.worst_level
    if worst:
        yield f"Worst steady level upstream: {worst.level:.4g} {units.length}, F = {worst.upstream:.3f}"
    settlement = dam.settlement
    if settlement.at:
        x, y = settlement.at
        where = point_text(round(x, 1), round(y, 1))
        yield f"Greatest settlement in construction: {settlement.greatest:.3g} {units.length} at {where}"
    if settlement.reason:
        yield f"Settlement: {settlement.reason}"
