"""Results as terminal tables. Users' text goes in as `Text`, never as markup."""

import io
import unicodedata

from rich import box
from rich.console import Console, Group, RenderableType
from rich.table import Table
from rich.text import Text

from slipcheck.comparisons.outcome import Results
from slipcheck.model.results import ReductionResult, Result, SliceResult, StressResult, SurfaceResult
from slipcheck.model.units import UNITS, Units

STATES = {"working": "full strength", "target": "target", "near_collapse": "near collapse"}


def printable(text: str) -> str:
    """Control characters, which a terminal would obey, become spaces."""
    return "".join(" " if unicodedata.category(character) == "Cc" else character for character in text)


def render(results: Results) -> RenderableType:
    parts: list[RenderableType] = [_text(results.model.title, "bold")] if results.model.title else []
    parts.append(_factors(results))
    if results.piles:
        parts.append(_piles(results))
    if results.warnings:
        warnings = Table.grid(padding=(0, 1))
        for warning in results.warnings:
            warnings.add_row(Text("!", "yellow"), _text(warning))
        parts.append(warnings)
    return Group(*parts)


def as_text(results: Results) -> str:
    text = io.StringIO()
    Console(file=text, width=110, color_system=None, force_jupyter=False).print(render(results))
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())


def _text(text: str, style: str = "") -> Text:
    return Text(printable(text), style, overflow="fold")


def _factors(results: Results) -> Table:
    units, target = UNITS[results.model.units], results.model.design.target_factor
    srm = next((result.factor_of_safety for result in results.results if result.method == "srm"), None)
    compared = srm if len(results.results) > 1 else None
    table = Table("Method", "Surface", box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for heading in ["F", *["vs srm"] * bool(compared)]:
        table.add_column(heading, justify="right", no_wrap=True)
    table.add_column("Details")
    table.columns[0].no_wrap = True
    for result in results.results:
        factor = result.factor_of_safety
        cells = [_text(result.method), _text(result.surface or ""), _text(f"{factor:.3f}" if factor else "-", "bold")]
        if compared:
            cells.append(_text(f"{factor / compared - 1:+.1%}" if factor and result.method != "srm" else ""))
        if factor is None:
            details = [f"no answer: {result.reason}"]
        else:
            details = ([f"BELOW TARGET {target:g}"] if target and factor < target else []) + _details(result, units)
        table.add_row(*cells, _text("; ".join(details)))
    return table


def _details(result: Result, units: Units) -> list[str]:
    details = ["surface slide"] * getattr(result, "surface_slide", False)
    if isinstance(result, ReductionResult) and result.bracket:
        details += [f"slides {result.face}", f"{result.bracket[0]:.3f} stands, {result.bracket[1]:.3f} collapses"]
        change = "" if result.last_change is None else f", {result.last_change:+.2%} on the last mesh"
        details += [f"{result.elements:,} elements{change}", f"stopped as {result.stopped}"]
    if isinstance(result, SurfaceResult) and result.slip_surface:
        details.append(f"slides {result.face}, {result.slip_surface.depth:.3g} {units.length} deep")
        details += [f"{pile.name}: {pile.force_per_pile:,.0f} {units.force} per pile" for pile in result.pile_forces]
    if isinstance(result, StressResult):
        details += ["elastic stresses"] * (result.stresses == "elastic")
    if isinstance(result, SliceResult) and result.yield_coefficient is not None:
        details.append(f"yields at kh = {result.yield_coefficient:.3f}")
    return details


def _piles(results: Results) -> Table:
    units = UNITS[results.model.units]
    small, per_length = units.small_length
    table = Table("Pile row", "State", box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    moment, shear = f"Max moment\n{units.force} {units.length} per pile", f"Max shear\n{units.force} per pile"
    for heading in ("at F", f"Head displacement\n{small}", moment, shear):
        table.add_column(heading, justify="right")
    reasons = []
    for pile in results.piles:
        numbers = ["-"] * 3
        if pile.head_displacement is None:
            reasons.append(f"{pile.name} at F = {pile.at_factor:g}: no answer: {pile.reason}")
        else:
            numbers = [
                f"{per_length * pile.head_displacement:.2f}",
                f"{pile.max_moment:,.1f}",
                f"{pile.max_shear:,.1f}",
            ]
        table.add_row(_text(pile.name), STATES[pile.state], f"{pile.at_factor:.3f}", *numbers)
    stiffness = {pile.name: pile.bending_stiffness for pile in results.piles if pile.bending_stiffness}
    lines = [f"{name}: EI = {value:.4g} {units.force} {units.length}2 per pile" for name, value in stiffness.items()]
    table.caption, table.caption_justify = Text("\n").join(map(_text, [*reasons, *lines, ""])), "left"
    return table
