"""Janbu's simplified F times f0 = 1 + b [d/L - 1.4 (d/L)^2], the usual fit to his chart.

L is the chord between the surface's ends and d its greatest distance from that chord. b is 0.69 where the base has
no friction, 0.31 where it has no cohesion, and 0.5 otherwise.
"""

import numpy as np

from slipcheck.lem.methods import janbu
from slipcheck.lem.vertical.slicing import Slices
from slipcheck.lem.vertical.solution import Solution
from slipcheck.model.arrays import Floats
from slipcheck.surfaces.trace import Traces

PEAK = 1 / 2.8
"""The fit turns down beyond this d/L, where the chart has ended."""
LEAST_FRICTION = 1e-4
"""A smaller tan phi counts as none."""


def solve(slices: Slices) -> Solution:
    simplified = janbu.solve(slices)
    starts = slices.first[:-1]
    frictional = np.maximum.reduceat(slices.table["tan_friction"], starts) > LEAST_FRICTION
    cohesive = np.maximum.reduceat(slices.table["cohesion"], starts) > 0
    b = np.where(frictional, np.where(cohesive, 0.5, 0.31), 0.69)
    d_over_L = np.clip(_depth_over_chord(slices.traces), 0, PEAK)
    f0 = 1 + b * (d_over_L - 1.4 * d_over_L**2)
    return simplified._replace(factor=simplified.factor * f0, scale=f0)


def _depth_over_chord(traces: Traces) -> Floats:
    upper, lower = traces.end_pieces
    run = lower["x1"] - upper["x0"]
    rise = lower["y1"] - upper["y0"]
    x = traces.pieces["x1"] - traces.spread(upper["x0"])
    y = traces.pieces["y1"] - traces.spread(upper["y0"])
    d_times_L = np.maximum.reduceat(x * traces.spread(rise) - y * traces.spread(run), traces.first[:-1])
    return np.asarray(d_times_L / (run**2 + rise**2))
