"""The public names for figures, reports and studies of many cases."""

__all__: list[str] = []
