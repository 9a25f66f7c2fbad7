"""Rigorous lower and upper bounds by finite-element limit analysis."""
