"""The commands that write and check models."""

import typer

app = typer.Typer()
