"""The public names for making and reading models."""

__all__: list[str] = []
