"""The commands that draw a model or a finished run."""

import typer

app = typer.Typer()
