"""The result folder."""

import re
import shutil
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from pydantic_core import to_json

from slipcheck.meshing.files import write_fields
from slipcheck.model.errors import ModelError
from slipcheck.model.model import Model
from slipcheck.model.portable import MODEL, model_file
from slipcheck.model.readers.model_file import load
from slipcheck.model.results.fields import Fields
from slipcheck.model.results.result_set import ResultSet
from slipcheck.model.schema.inputs import Inputs
from slipcheck.output.documents import results_document
from slipcheck.output.storage.fields_and_tables import named_fields, outside_json
from slipcheck.output.storage.locks import locked_unless_held
from slipcheck.output.storage.safe_files import INDEX, Writer, claim, read_index, rescuing, save_files, writing
from slipcheck.output.text import write_csv

REPORT = "report.html"
DETAILS = "details.json"
EARLIER = "earlier"
USUAL_FIELDS = ("srm", "srm_behind", "srm_davis", "srm_davis_behind", "stresses", "seepage", "construction")


def prepare(folder: Path, model: Model) -> set[str]:
    """Before solving: make sure that results can be saved here. Returns the files that an earlier run left."""
    from slipcheck.output.figures.catalogue import FIGURES
    from slipcheck.output.tables.csv_files import TABLES

    likely = re.compile(rf"({'|'.join(FIGURES)})(_\d+)?\.(png|csv)|({'|'.join(TABLES)})\.csv")
    with writing(folder):
        present = [file.name for file in folder.iterdir()] if folder.is_dir() else []
    names = [MODEL, REPORT, DETAILS, *(f"{stem}.vtu" for stem in USUAL_FIELDS), *filter(likely.fullmatch, present)]
    return claim(folder, names, spared=_spared(folder, model))


def has_numbers(results: ResultSet) -> bool:
    """Whether anything at all got an answer."""

    def holds_one(part: object) -> bool:
        if isinstance(part, dict):
            return part.get("status") == "ok" or any(map(holds_one, part.values()))
        return isinstance(part, list) and any(map(holds_one, part))

    return results.answered or holds_one(results_document(results))


def save(results: ResultSet, folder: Path) -> list[Path]:
    """Results with an answer missing take the place of whole ones only once those are copied to `earlier`."""
    document, writers = _contents(results)
    with rescuing(folder, writers, document), locked_unless_held(folder):
        spared = _spared(folder, results.model)
        ours = claim(folder, writers, spared=spared) - {INDEX}
        earlier = read_index(folder)
        kept = []
        if earlier and earlier.get("answered", True) and not results.answered:
            copies = {name: partial(shutil.copyfile, folder / name) for name in earlier["files"] if name in ours}
            save_files(folder / EARLIER, copies, earlier)
            kept = [folder / EARLIER]
        return save_files(folder, writers, document, spared=spared) + kept


def _spared(folder: Path, model: Inputs) -> list[str]:
    """An edited `model.json` may be written again if it is the very model that was run."""
    with suppress(ModelError):
        if (folder / MODEL).is_file() and load(folder / MODEL) == model:
            return [MODEL]
    return []


def _contents(results: ResultSet) -> tuple[dict[str, Any], dict[str, Writer]]:
    from slipcheck.output.figures.catalogue import plots_of
    from slipcheck.output.report.page import write_report
    from slipcheck.output.tables.csv_files import TABLES

    document = results_document(results)
    plots = {name: plot for name, plot in plots_of(results).items() if plot.routine}
    meshes = named_fields(results)
    details = {place: value for place, value in outside_json(results, document) if not isinstance(value, Fields)}
    writers: dict[str, Writer] = {
        MODEL: lambda file: file.write_bytes(model_file(results.model)),
        DETAILS: lambda file: file.write_bytes(to_json(details, inf_nan_mode="null", fallback=lambda v: v.tolist())),
    }
    for plot in plots.values():
        writers |= plot.writers()
    for name, table in TABLES.items():
        if rows := list(table(results)):
            writers[f"{name}.csv"] = partial(write_csv, rows)
    writers |= {f"{stem}.vtu": partial(write_fields, fields) for stem, (_, fields) in meshes.items()}
    writers[REPORT] = partial(write_report, results, plots)
    places = {place: f"{stem}.vtu" for stem, (place, _) in meshes.items()}
    return document | {"answered": results.answered, "fields": places}, writers
