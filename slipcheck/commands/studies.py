"""The commands that run many cases."""

import typer

app = typer.Typer()
