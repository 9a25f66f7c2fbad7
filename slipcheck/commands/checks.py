"""The commands that check a factor of safety, or slipcheck itself."""

import typer

app = typer.Typer()
