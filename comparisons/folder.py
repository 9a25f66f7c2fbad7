"""The result folder. Files appear whole or not at all, and only our own are ever replaced."""

import csv
import json
import math
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from slipcheck.comparisons import dam_views
from slipcheck.comparisons.outcome import Results
from slipcheck.comparisons.text import inert
from slipcheck.meshing.files import write_fields
from slipcheck.model.dam_results import DamResult
from slipcheck.model.errors import ModelError
from slipcheck.model.results import DesignScan, ReductionResult, SliceResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure

INDEX = "results.json"
NAMES = (
    INDEX,
    "model.json",
    "srm.vtu",
    "srm_davis.vtu",
    "stresses.vtu",
    "slices.csv",
    "section.png",
    "piles.png",
    "design.png",
    "seepage.png",
    "seepage.vtu",
    "dam.csv",
    "life.png",
    "construction.vtu",
    "design.csv",
)


def prepare(folder: Path) -> set[str]:
    """Make sure that results can be saved here, and return the names of those that an earlier run left."""
    with _reporting(folder):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    try:
        index = json.loads((folder / INDEX).read_text(encoding="utf-8"))
        ours = set(index["files"]) & set(NAMES) if "slipcheck" in index else set()
    except (OSError, ValueError, KeyError, TypeError):
        ours = set()
    for name in NAMES:
        if name not in ours and (folder / name).exists():
            raise ModelError(f"{folder / name} is in the way, and slipcheck did not write it; choose another folder")
    return ours


def save(results: Results, folder: Path) -> list[Path]:
    earlier, writers = prepare(folder), _writers(results)
    document = results.to_dict() | {"files": [INDEX, *writers]}
    with staging(folder) as stage:
        for name, write in writers.items():
            write(stage / name)
        (stage / INDEX).write_text(json.dumps(document, indent=1), encoding="utf-8")
        for name in earlier.difference(document["files"]):
            (folder / name).unlink(missing_ok=True)
        for name in document["files"]:
            (stage / name).replace(folder / name)
    return [folder / name for name in document["files"]]


@contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """A scratch folder from which finished files can be renamed into `folder`."""
    with _reporting(folder), tempfile.TemporaryDirectory(prefix=".slipcheck-", dir=folder) as stage:
        yield Path(stage)


@contextmanager
def _reporting(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ModelError(f"cannot write in {folder} ({error.strerror}); choose another folder") from None


def _writers(results: Results) -> dict[str, Callable[[Path], object]]:
    from slipcheck.comparisons.pile_figure import design_figure, pile_figure
    from slipcheck.comparisons.section_figure import section_figure
    from slipcheck.comparisons.seepage_figure import seepage_figure

    keys = {"format": results.model.format} | results.model.model_dump(mode="json", exclude_unset=True)
    writers: dict[str, Callable[[Path], object]] = {
        "model.json": lambda file: file.write_text(json.dumps(keys, indent=1), encoding="utf-8"),
    }
    if results.model.regions:
        writers["section.png"] = partial(_write_figure, section_figure, results)
    if results.seepage and results.seepage.fields:
        writers["seepage.png"] = partial(_write_figure, seepage_figure, results)
        writers["seepage.vtu"] = partial(write_fields, results.seepage.fields)
    if results.dam:
        writers["section.png"] = partial(_write_figure, dam_views.surfaces_figure, results)
        writers["life.png"] = partial(_write_figure, dam_views.life_figure, results)
        writers["dam.csv"] = partial(_write_matrix, results.dam)
        if results.dam.settlement.fields:
            writers["construction.vtu"] = partial(write_fields, results.dam.settlement.fields)
    if results.design:
        writers["design.png"] = partial(_write_figure, design_figure, results)
        writers["design.csv"] = partial(_write_design, results.design)
    if any(pile.status == "ok" for pile in results.piles):
        writers["piles.png"] = partial(_write_figure, pile_figure, results)
    for result in results.results:
        if isinstance(result, ReductionResult) and result.fields:
            writers[f"{result.method}.vtu"] = partial(write_fields, result.fields)
    if results.stresses:
        writers["stresses.vtu"] = partial(write_fields, results.stresses)
    if sliced := [result for result in results.results if isinstance(result, SliceResult) and result.slice_table]:
        writers["slices.csv"] = partial(_write_slices, sliced)
    return writers


def _write_figure(draw: "Callable[[Results], Figure]", results: Results, file: Path) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the gap shows in the figure itself
        draw(results).savefig(file, dpi=150)


@contextmanager
def _csv(file: Path, columns: list[str]) -> "Iterator[csv.DictWriter[str]]":
    with file.open("w", newline="", encoding="utf-8-sig") as stream:  # the mark tells Excel that it is UTF-8
        writer = csv.DictWriter(stream, columns)
        writer.writeheader()
        yield writer


def _write_design(scan: DesignScan, file: Path) -> None:
    columns = ["x", "spacing", "length", "factor_of_safety", "head_displacement", "reason"]
    with _csv(file, columns) as writer:
        writer.writerows({key: getattr(one, key) for key in columns} for one in scan.alternatives)


def _write_matrix(dam: DamResult, file: Path) -> None:
    columns = ["case", "face", "earthquake", "required", "verdict", "factor_of_safety", "decided_by", "reason"]
    with _csv(file, [*columns, *dam_views.COLUMNS]) as writer:
        for cell in dam.cells:
            factors = dict(zip(dam_views.COLUMNS, dam_views.factors_of(cell), strict=True))
            writer.writerow({key: getattr(cell, key) for key in columns} | factors)


def _write_slices(results: list[SliceResult], file: Path) -> None:
    columns = dict.fromkeys(name for result in results for name in result.slice_table or ())
    with _csv(file, ["method", "surface", "factor_of_safety", "slice", *columns]) as writer:
        for result in results:
            table, surface = result.slice_table or {}, inert(str(result.surface))
            head = {"method": result.method, "surface": surface, "factor_of_safety": result.factor_of_safety}
            for number, row in enumerate(zip(*table.values(), strict=True), 1):
                cells = {
                    name: f"{value + 0:.10g}" for name, value in zip(table, row, strict=True) if math.isfinite(value)
                }
                writer.writerow({**head, "slice": number, **cells})
