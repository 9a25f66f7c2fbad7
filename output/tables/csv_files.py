"""The CSV tables of a result folder, other than the figures' own."""

from collections.abc import Callable, Iterable, Iterator, Mapping

from slipcheck.model.arrays import Floats
from slipcheck.model.findings import unsafe_text
from slipcheck.model.results.factors import Result, SliceResult
from slipcheck.model.results.result_set import ResultSet
from slipcheck.output.tables.dam import compared_slides
from slipcheck.output.tables.history import history_rows
from slipcheck.output.tables.readings import difference_rows, fit_rows
from slipcheck.output.text import Row


def _columns(source: object, *names: str) -> dict[str, object]:
    return {name: getattr(source, name) for name in names}


def _slice_rows(table: Mapping[str, Floats]) -> Iterator[dict[str, object]]:
    for number, values in enumerate(zip(*table.values(), strict=True), 1):
        yield {"slice": number, **dict(zip(table, values, strict=True))}


def _slices(results: Iterable[Result | None]) -> Iterator[Row]:
    for result in results:
        if isinstance(result, SliceResult) and result.slice_table:
            head = _columns(result, "method", "surface", "factor_of_safety")
            warning = {"unsafe": unsafe_text(result.findings)} if result.unsafe else {}
            for row in _slice_rows(result.slice_table):
                yield head | row | warning


def _design(results: ResultSet) -> Iterator[Row]:
    for one in results.design.alternatives if results.design else ():
        by_slices = _columns(one, "x", "spacing", "length", "factor_of_safety", "head_displacement", "reason", "slide")
        yield by_slices | _columns(one, "solved", "srm_factor", "max_moment", "shortfall")


def _dam(results: ResultSet) -> Iterator[Row]:
    names = ("case", "face", "earthquake", "required", "verdict", "factor_of_safety", "decided_by", "reason")
    for cell in results.dam.cells if results.dam else ():
        slides = compared_slides(cell)
        factors = {label: slide.factor_of_safety if slide else None for label, slide in slides.items()}
        unsafe = [f"{one.label}: {unsafe_text(one.findings)}" for one in slides.values() if one and one.unsafe]
        yield _columns(cell, *names) | factors | {"unsafe": " | ".join(unsafe)}


def _stages(results: ResultSet) -> Iterator[Row]:
    names = ("factor_of_safety", "decided_by", "required", "verdict", "reason", "ground_displacement")
    for stage in results.stages:
        row = {"stage": stage.name} | _columns(stage, *names) | {"unsafe": unsafe_text(stage.findings)}
        for pile in results.piles:
            if pile.stage == stage.name:
                values = _columns(
                    pile, "head_displacement", "max_displacement", "max_moment", "max_shear", "force_per_pile"
                )
                row |= {f"{pile.name}: {key}": value for key, value in values.items()}
        yield row | {f"{name}: tension": force for name, force in stage.reinforcement_forces.items()}


def _modes(results: ResultSet) -> Iterator[Row]:
    names = ("kind", "face", "depth", "factor_of_safety", "method", "surface", "min_depth")
    for mode in results.modes:
        yield _columns(mode, *names) | {"unsafe": unsafe_text(mode.findings)}


def _layers(results: ResultSet) -> Iterator[Row]:
    for forces in results.reinforcement:
        head = _columns(forces, "method", "surface", "face", "at_factor", "total", "coefficient", "reason")
        if not forces.layers:
            yield head
        for layer in forces.layers:
            yield head | {"layer": layer.name} | _columns(layer, "level", "force", "capacity", "limited_by")


def _layer_slices(results: ResultSet) -> Iterator[Row]:
    for forces in results.reinforcement:
        head = _columns(forces, "method", "surface", "face", "at_factor")
        for row in _slice_rows(forces.slice_table or {}):
            yield head | row


TABLES: dict[str, Callable[[ResultSet], Iterable[Row]]] = {
    "modes": _modes,
    "slices": lambda results: _slices(results.results),
    "slices_behind": lambda results: _slices(result.behind for result in results.results),
    "design": _design,
    "fits": fit_rows,
    "differences": difference_rows,
    "dam": _dam,
    "stages": _stages,
    "time": history_rows,
    "layers": _layers,
    "layer_slices": _layer_slices,
}
"""One with no rows has no file. One with a figure's name stands in for that figure's numbers."""
