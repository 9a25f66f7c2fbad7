"""Concave envelopes in Mohr's plane, with compression positive.

A concave `Curve` is the least of its lines, and each line is a Mohr-Coulomb soil. So a Mohr's circle with its centre at
p is within yield up to the radius

    R(p) = min over the lines of (k + p sin phi)        k = c cos phi, both reduced by F

R is concave, and straight between its corners. A line may have no part in it: no circle can touch an envelope where
that bends more sharply than the circle does. The *outline* is the lines that do have a part, in the order of p, and all
the functions here search it by bisection. See docs/theory/interior-point.md.
"""

from typing import NamedTuple

import numpy as np

from slipcheck.model.arrays import Floats, Ints
from slipcheck.model.kernels import kernel

K, SIN_PHI, START = range(3)
"""The rows of an outline: each line, and the p from which it is the least."""
CUT_OFF = -1
"""In place of a row of `ReducedCurves.lines`."""


class ReducedCurves(NamedTuple):
    """The integration points that have a curved envelope, and their strength at one F."""

    points: Ints
    """Their places among all the points, counted element by element."""
    first_line: Ints
    last_line: Ints
    """Each one's own rows of `lines`."""
    added_cohesion: Floats
    """From suction and props. It is not yet reduced."""
    tensile: Floats
    lines: Floats
    """(lines, 3) k, what a unit of added cohesion adds to k, and sin phi. Each envelope has its steepest first."""
    order: Ints
    """That in which to visit the points, so that those with the same outline come together."""
    rounding: float = 0.0
    """The most that the return mapping may cut off a corner, as a share of R. See `curved_return.py`."""

    def line(self, rows: Ints) -> tuple[Floats, Floats]:
        """k and sin phi at each point, of one of its lines."""
        k, k_per_cohesion, sin_phi = self.lines.T.take(rows, axis=1)
        return k + self.added_cohesion * k_per_cohesion, sin_phi


class Chords(NamedTuple):
    """(2, points) straight cones that stand for the envelopes near p.

    The lines of an outline are dealt out in turn to two cones. So the two lines at any corner are in different cones,
    which hold it exactly. Each cone is the chord of its own lines from p - reach to p + reach. In that range, a circle
    that is within both is within yield.
    """

    row: Ints
    """Of the cone's line that is the least at p."""
    intercept: Floats
    slope: Floats
    curvature: Floats
    """The mean of -R'' over the range."""


@kernel
def empty_outline(curves: ReducedCurves) -> tuple[Floats, Ints]:
    """Room for any outline, and for the row of `lines` that each of its lines came from."""
    most = len(curves.lines) + 1
    return np.empty((3, most)), np.empty(most, dtype=np.int64)


@kernel
def starts_anew(curves: ReducedCurves, turn: int) -> bool:
    """Whether the point at this place in the `order` needs another outline than the last."""
    i = curves.order[turn]
    last = curves.order[turn - 1]
    return bool(
        turn == 0
        or curves.first_line[i] != curves.first_line[last]
        or curves.added_cohesion[i] != curves.added_cohesion[last]
        or curves.tensile[i] != curves.tensile[last]
    )


@kernel
def draw_outline(curves: ReducedCurves, i: int, tensile: float, outline: Floats, rows: Ints) -> int:
    """Fill in the outline of point i, and return its number of lines. A tension cut-off is the line R = tensile + p."""
    lines = curves.lines
    added = curves.added_cohesion[i]
    count = 0
    if tensile < np.inf:
        outline[K, 0] = tensile
        outline[SIN_PHI, 0] = 1.0
        outline[START, 0] = -np.inf
        rows[0] = CUT_OFF
        count = 1
    for row in range(curves.first_line[i], curves.last_line[i] + 1):
        k = lines[row, 0] + added * lines[row, 1]
        sin_phi = lines[row, 2]
        # It takes over where it crosses the last line. If that one has not begun by then, it has no part.
        start = -np.inf
        while count:
            flatter_by = outline[SIN_PHI, count - 1] - sin_phi
            higher_by = k - outline[K, count - 1]
            if flatter_by > 0:
                start = higher_by / flatter_by
            elif higher_by >= 0:  # of two parallel lines, only the lower has a part
                start = np.inf
            else:
                start = -np.inf
            if start > outline[START, count - 1]:
                break
            count -= 1
        if start < np.inf:
            outline[K, count] = k
            outline[SIN_PHI, count] = sin_phi
            outline[START, count] = start
            rows[count] = row
            count += 1
    return count


@kernel
def line_at(outline: Floats, count: int, p: float) -> int:
    low = 0
    high = count - 1
    while low < high:
        middle = (low + high + 1) // 2
        if outline[START, middle] <= p:
            low = middle
        else:
            high = middle - 1
    return low


@kernel
def radius_at(outline: Floats, line: int, p: float) -> float:
    radius: float = outline[K, line] + outline[SIN_PHI, line] * p
    return radius


@kernel
def _every_other(outline: Floats, count: int, first: int, half: Floats) -> int:
    """Fill in the outline that every other line makes, from the `first`, and return its number of lines."""
    kept = 0
    for line in range(first, count, 2):
        half[K, kept] = outline[K, line]
        half[SIN_PHI, kept] = outline[SIN_PHI, line]
        if kept:
            higher_by = outline[K, line] - outline[K, line - 2]
            half[START, kept] = higher_by / (outline[SIN_PHI, line - 2] - outline[SIN_PHI, line])
        kept += 1
    return kept


@kernel
def _nearest_line(outline: Floats, count: int, sin_phi: float) -> int:
    """The line of the outline whose slope is nearest."""
    low = 0
    high = count - 1
    while low < high:
        middle = (low + high) // 2
        if outline[SIN_PHI, middle] + outline[SIN_PHI, middle + 1] > 2 * sin_phi:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def chords(curves: ReducedCurves, p: Floats, reach: Floats, last_row: Ints) -> Chords:
    """The tension cut-off is left out, as it has a cone of its own. `reach` and `last_row` are (2, points).

    Lines come and go as F changes, which could swap the two cones under the solver's feet. So the cone with the shorter
    reach, which is the nearer to yield, is always dealt the line that it had last time.
    """
    shape = reach.shape
    found = Chords(np.empty(shape, dtype=np.int64), np.empty(shape), np.empty(shape), np.empty(shape))
    outline, rows = empty_outline(curves)
    halves = np.empty((2, *outline.shape))
    firsts = np.zeros(2, dtype=np.int64)
    counts = np.zeros(2, dtype=np.int64)
    count = 0
    for turn, i in enumerate(curves.order):
        if starts_anew(curves, turn):
            count = draw_outline(curves, i, np.inf, outline, rows)
            for parity in range(2):
                firsts[parity] = min(parity, count - 1)
                counts[parity] = _every_other(outline, count, firsts[parity], halves[parity])
        leading = int(reach[1, i] < reach[0, i])
        kept = _nearest_line(outline, count, curves.lines[last_row[leading, i], 2])
        for cone in range(2):
            parity = (kept + cone + leading) % 2
            half = halves[parity]
            low = p[i] - reach[cone, i]
            high = p[i] + reach[cone, i]
            steep = line_at(half, counts[parity], low)
            flat = line_at(half, counts[parity], high)
            slope = half[SIN_PHI, steep]
            if flat != steep:
                slope = (radius_at(half, flat, high) - radius_at(half, steep, low)) / (high - low)
            found.row[cone, i] = rows[firsts[parity] + 2 * line_at(half, counts[parity], p[i])]
            found.intercept[cone, i] = half[K, steep] + (half[SIN_PHI, steep] - slope) * low
            found.slope[cone, i] = slope
            found.curvature[cone, i] = (half[SIN_PHI, steep] - half[SIN_PHI, flat]) / (2 * reach[cone, i])
    return found


@kernel
def dissipations(curves: ReducedCurves, compression: Floats, shear: Floats, cap: Floats) -> Floats:
    """At each point, the greatest p * compression + R(p) * shear, for R not negative and p within `cap` of zero."""
    found = np.empty(len(shear))
    outline, rows = empty_outline(curves)
    count = 0
    apex = 0.0
    for turn, i in enumerate(curves.order):
        if starts_anew(curves, turn):
            count = draw_outline(curves, i, curves.tensile[i], outline, rows)
            apex = -np.inf
            for line in range(count):
                if outline[SIN_PHI, line] > 0:
                    apex = max(apex, -outline[K, line] / outline[SIN_PHI, line])
        # The work rises with p along every line that is steeper than the strain dilates, and falls along the rest.
        low = 0
        high = count
        while low < high:
            middle = (low + high) // 2
            if outline[SIN_PHI, middle] * shear[i] + compression[i] > 0:
                low = middle + 1
            else:
                high = middle
        p = outline[START, low] if low < count else np.inf
        p = min(max(p, apex, -cap[i]), cap[i])
        found[i] = p * compression[i] + radius_at(outline, line_at(outline, count, p), p) * shear[i]
    return found
