"""Limit equilibrium. Never imports `fem`: the two sides check each other."""
