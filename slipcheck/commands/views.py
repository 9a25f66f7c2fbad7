"""The commands that draw a model or a finished run."""

from pathlib import Path
from typing import Annotated

import typer

import slipcheck

app = typer.Typer()


@app.command()
def plot(
    source: Annotated[Path, typer.Argument(metavar="MODEL|FOLDER", help="A model, or the folder of a finished run.")],
    figures: Annotated[
        list[str] | None, typer.Option("--figure", metavar="NAME", help="Repeat for more. Default: all there are.")
    ] = None,
    formats: Annotated[
        list[str] | None, typer.Option("--format", metavar="KIND", help="png, svg or pdf. Default: all three.")
    ] = None,
    width: Annotated[
        float | None, typer.Option(metavar="MM", help="Default: 90 or 190, one or two journal columns.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Default: the run's own folder, or MODEL_figures.")
    ] = None,
) -> None:
    """Draw a model before any analysis, or a finished run without solving it again."""
    from slipcheck.comparisons.plotting import save_figures
    from slipcheck.comparisons.reopening import folder_named, open_results
    from slipcheck.terminal import announce, exit_on_error, show_progress

    with exit_on_error(), show_progress() as progress:
        run = folder_named(source)
        subject = open_results(run) if run else slipcheck.load(source)
        folder = out or run or Path(f"{source.stem}_figures")
        own = bool(run and folder.resolve() == run.resolve())
        files = save_figures(subject, folder, figures or (), formats or (), width, own_folder=own, progress=progress)
    announce(files, folder)
