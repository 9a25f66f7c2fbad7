"""Finite elements. Never imports `lem`: the two sides check each other."""
