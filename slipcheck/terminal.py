"""What every command does round its analysis: progress, errors, printing and the exit status."""

import json
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

import typer
from rich.console import Console
from rich.text import Text

from slipcheck.comparisons.folder import prepare, staging
from slipcheck.comparisons.outcome import Results
from slipcheck.comparisons.tables import render
from slipcheck.comparisons.text import printable
from slipcheck.model.compiled import on_first_compile
from slipcheck.model.errors import ModelError, NoAnswer
from slipcheck.model.reading import load
from slipcheck.model.results import Progress, Result
from slipcheck.model.schema import Model

BAD_INPUT, NO_ANSWER = 2, 3
PIPED_WIDTH = 120


def report(study: Callable[[Model, Progress], Results], file: Path, out: Path | None, as_json: bool) -> None:
    """Run a study on a model file, print it, and save it in `out`."""
    with exit_on_error():
        model = load(file)
        if out:
            prepare(out)
        with show_progress() as progress, naming(file):
            try:
                results = study(model, progress)
            except NoAnswer as why:  # only seepage, on which every analysis depends, gets this far
                results = Results(model=model, results=(Result.without_answer("seepage", None, why),))
        # Printed first, so that a full disk does not take the numbers with it.
        if as_json:
            typer.echo(json.dumps(results.to_dict()))
        else:
            console = Console()
            console.width = console.width if console.is_terminal else PIPED_WIDTH
            console.print(render(results))
        if out:
            with show_progress() as progress:
                progress("writing figures and fields")
                files = results.save(out)
            typer.echo(printable(f"Wrote {', '.join(file.name for file in files)} in {out}"), err=as_json)
    if not results.answered:
        raise typer.Exit(NO_ANSWER)


@contextmanager
def exit_on_error() -> Iterator[None]:
    try:
        yield
    except (ModelError, NoAnswer) as error:
        typer.echo(printable(f"error: {error}"), err=True)
        raise typer.Exit(BAD_INPUT if isinstance(error, ModelError) else NO_ANSWER) from None


@contextmanager
def write_file(out: Path, endings: Collection[str]) -> Iterator[Path]:
    """A draft to write, which takes the place of `out` only when it is whole."""
    if out.suffix.lower() not in endings:
        raise ModelError(f"--out {out}: unknown kind of file; end its name in {', '.join(endings)}")
    with staging(out.parent) as stage:
        yield stage / out.name
        (stage / out.name).replace(out)


@contextmanager
def naming(file: Path) -> Iterator[None]:
    try:
        yield
    except ModelError as error:
        raise ModelError(f"{file}: {error}") from None


@contextmanager
def show_progress() -> Iterator[Progress]:
    """A spinner on a terminal, or else a line for each step; always on standard error."""
    console = Console(stderr=True)

    def line(message: str) -> None:
        console.print(Text(printable(message), "dim"), soft_wrap=True)

    with on_first_compile(lambda: line("Compiling the numerical kernels. This happens once, and takes some seconds.")):
        if not console.is_terminal:
            yield line
            return
        with console.status("") as status:
            yield lambda message: status.update(Text(printable(message)))
