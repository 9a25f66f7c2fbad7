"""The commands that check a factor of safety, or slipcheck itself."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

import slipcheck
from slipcheck.commands.options import Json

if TYPE_CHECKING:
    from slipcheck.comparisons.tabulated import Tabulated
    from slipcheck.model.results import Progress

app = typer.Typer()
_Study = TypeVar("_Study", bound="Tabulated")


@app.command()
def accuracy(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to save.")] = Path("accuracy_results"),
    as_json: Json = False,
) -> None:
    """Khodaparast's study of vertical and horizontal slices, with finite elements."""
    from slipcheck.terminal import NO_ANSWER

    study = _tabulate(lambda progress: slipcheck.accuracy_study(progress=progress), "accuracy", out, as_json)
    if any(row.reason for row in study.rows):
        raise typer.Exit(NO_ANSWER)


def _tabulate(work: "Callable[[Progress], _Study]", name: str, out: Path | None, as_json: bool) -> _Study:
    from slipcheck.comparisons.safe_files import claim
    from slipcheck.terminal import announce, exit_on_error, show, show_progress

    with exit_on_error():
        if out:
            claim(out, [f"{name}.csv"], f"{name}.json")
        with show_progress() as progress:
            study = work(progress)
        show(study.to_dict() if as_json else study)
        if out:
            announce(study.save(out), out, as_json)
    return study
