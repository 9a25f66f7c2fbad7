"""Groundwater that is typed and not computed: water lines, heads between them, and pore pressure at points."""
