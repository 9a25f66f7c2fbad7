"""Slices between parallel lines that dip into the slope, each with a chord of the slip surface as its base.

The mass slides towards +x. With the dip theta, the slices have axes of their own:

    u = x cos theta + y sin theta        along the slices, outward
    s = y cos theta - x sin theta        across them, upward: a slice's *level*

Slices are numbered from the top. Horizontal ones are those with theta = 0.
"""

from math import sqrt
from typing import NamedTuple

import numpy as np

from slipcheck.lem.vertical.weighing import SUM_COUNT, SUMS, weigh_above
from slipcheck.model.arrays import Floats, Ints, Mask, Records
from slipcheck.model.geometry.columns import Columns
from slipcheck.model.kernels import kernel
from slipcheck.model.physics.pore_pressure import follows_overburden
from slipcheck.surfaces.rejection import Rejection
from slipcheck.surfaces.trace import Traces

CHORD = np.dtype(
    [
        ("x0", float),  # the upper end
        ("y0", float),
        ("x1", float),  # the lower end
        ("y1", float),
        ("arc", float),  # the length of the slip surface that it stands for
        ("soil", int),
    ]
)
THINNEST = 1e-7
"""No slice is thinner than this share of the mass."""


class HorizontalSlices(NamedTuple):
    """The slices of a batch of surfaces. Surface i owns chords[first[i] : first[i + 1]]."""

    traces: Traces
    first: Ints
    dip: float
    """theta, in radians."""
    chords: Records
    own: dict[str, Floats]
    """The SUMS of each slice."""
    above: dict[str, Floats]
    """The SUMS of all that stands over each slice's lower side."""
    face_x: Floats
    """The x at which that side comes out of the ground."""

    def total(self, values: Floats) -> Floats:
        """Sum a value of the slices over each surface."""
        return np.add.reduceat(values, self.first[:-1])

    def spread(self, values: Floats) -> Floats:
        """Repeat a value of the surfaces for each of its slices."""
        return np.repeat(values, np.diff(self.first), axis=0)

    def on_top(self, values: Floats) -> Floats:
        """From values on the lower sides, those on the upper sides: zero on top of each mass."""
        upper = np.roll(values, 1)
        upper[self.first[:-1]] = 0
        return upper

    def turned(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """u and s of a point or of a force."""
        return x * np.cos(self.dip) + y * np.sin(self.dip), y * np.cos(self.dip) - x * np.sin(self.dip)

    @property
    def middle(self) -> tuple[Floats, Floats]:
        """x and y of the middle of each base."""
        return (self.chords["x0"] + self.chords["x1"]) / 2, (self.chords["y0"] + self.chords["y1"]) / 2

    @property
    def levels(self) -> tuple[Floats, Floats]:
        """s of the upper and of the lower sides."""
        _, upper = self.turned(self.chords["x0"], self.chords["y0"])
        _, lower = self.turned(self.chords["x1"], self.chords["y1"])
        return upper, lower

    @property
    def side_width(self) -> Floats:
        """Of each lower side, in plan."""
        return np.asarray(self.face_x - self.chords["x1"])

    def thickness_between(self, low: float, high: float) -> Floats:
        """How much of each slice lies between two levels."""
        upper, lower = self.levels
        return np.asarray(np.maximum(np.minimum(upper, high) - np.maximum(lower, low), 0))

    def strength(self) -> tuple[Floats, Floats, Floats]:
        """c, tan phi and the pore pressure at the middle of each base."""
        frame = self.traces.frame
        soil = self.chords["soil"]
        x, y = self.middle
        wet = frame.section.has_groundwater or follows_overburden(frame.soils).any()
        pore = frame.section.pore_pressure(*frame.to_section(x, y), soil) if wet else np.zeros_like(x)
        return *frame.section.strength(*frame.to_section(x, y), soil).line, pore


def shape_rejections(traces: Traces, dip: float) -> Ints:
    """Each surface's Rejection, unless every line of the slices meets it just once, and from inside the mass."""
    pieces = traces.pieces
    run = pieces["x1"] - pieces["x0"]
    rise = pieces["y1"] - pieces["y0"]
    du = run * np.cos(dip) + rise * np.sin(dip)
    ds = rise * np.cos(dip) - run * np.sin(dip)
    rounding = 1e-9 * np.hypot(run, rise)
    dips = np.logical_or.reduceat(ds > -rounding, traces.first[:-1])
    overhangs = np.logical_or.reduceat(du < -rounding, traces.first[:-1])
    uphill = traces.total(rise) > 0
    return np.select(
        [uphill, dips, overhangs], [Rejection.NOT_DRIVEN, Rejection.DIPS, Rejection.OVERHANGS], Rejection.NONE
    )


def cut_slices(traces: Traces, dip: float, count: int, levels: Floats | None = None) -> HorizontalSlices:
    """`count` slices of equal thickness, also cut at `levels` of s, where the soil changes and where a polyline turns.

    With a count of zero, a polyline's turns are passed over. Every surface must have passed `shape_rejections`.
    """
    frame = traces.frame
    pieces = traces.pieces
    levels = np.empty(0) if levels is None else levels
    soil = traces.soil
    cut_after = np.diff(soil, append=-1) != 0
    if count > 0:
        direction = np.arctan2(pieces["y1"] - pieces["y0"], pieces["x1"] - pieces["x0"])
        turns = np.abs(np.diff(direction, append=0)) > 1e-6
        cut_after |= turns & traces.spread(np.isnan(traces.trials.centre[:, 0]))

    chords = np.empty((count + len(levels) + 1) * len(traces.depth) + cut_after.sum(), dtype=CHORD)
    first = _cut(pieces, traces.first, soil, cut_after, np.sin(dip), np.cos(dip), count, levels, chords)
    chords = chords[: first[-1]]
    own, above, face_x = _weigh(frame.columns, *frame.kh_profile, chords, first, np.tan(dip))
    own_sums = dict(zip(SUMS, own.T, strict=True))
    above_sums = dict(zip(SUMS, above.T, strict=True))
    return HorizontalSlices(traces, first, dip, chords, own_sums, above_sums, face_x)


@kernel
def _cut(
    pieces: Records,
    first: Ints,
    soil: Ints,
    cut_after: Mask,
    sin: float,
    cos: float,
    count: int,
    levels: Floats,
    chords: Records,
) -> Ints:
    """Walk down each surface, and close a chord at each cut. Returns the index of each surface's first chord."""
    first_chord = np.zeros_like(first)
    made = 0
    for n in range(len(first) - 1):
        head = pieces[first[n]]
        foot = pieces[first[n + 1] - 1]
        top = head["y0"] * cos - head["x0"] * sin
        bottom = foot["y1"] * cos - foot["x1"] * sin
        thinnest = THINNEST * (top - bottom)
        cuts = np.sort(np.concatenate((np.linspace(bottom, top, count + 1), levels)))
        next_cut = len(cuts) - 1

        # The chord that is open starts at (x, y), on this level.
        x, y = head["x0"], head["y0"]
        level = top
        arc = 0.0
        for i in range(first[n], first[n + 1]):
            piece = pieces[i]
            run = piece["x1"] - piece["x0"]
            rise = piece["y1"] - piece["y0"]
            piece_top = piece["y0"] * cos - piece["x0"] * sin
            fall = run * sin - rise * cos
            is_last = i == first[n + 1] - 1
            walked = 0.0  # as a share of the piece
            while walked < 1:
                while next_cut >= 0 and cuts[next_cut] > level - thinnest:
                    next_cut -= 1
                meets_cut = next_cut >= 0 and cuts[next_cut] > max(piece_top - fall, bottom + thinnest)
                share = max((piece_top - cuts[next_cut]) / fall, walked) if meets_cut else 1.0
                arc += (share - walked) * sqrt(run * run + rise * rise)
                walked = share
                here = piece_top - share * fall
                if meets_cut or is_last or (cut_after[i] and bottom + thinnest < here < level - thinnest):
                    chord = chords[made]
                    chord["x0"] = x
                    chord["y0"] = y
                    x, y = piece["x0"] + share * run, piece["y0"] + share * rise
                    chord["x1"] = x
                    chord["y1"] = y
                    chord["arc"] = arc
                    chord["soil"] = soil[i]
                    made += 1
                    level = here
                    arc = 0.0
        first_chord[n + 1] = made
    return first_chord


@kernel
def _weigh(
    columns: Columns, kh_levels: Floats, kh_shape: Floats, chords: Records, first: Ints, tan_dip: float
) -> tuple[Floats, Floats, Floats]:
    """A slice is what stands over its base and over its lower side, less what stands over its upper side."""
    own = np.zeros((len(chords), SUM_COUNT))
    above = np.zeros((len(chords), SUM_COUNT))
    face_x = np.empty(len(chords))
    for n in range(len(first) - 1):
        exit_x = chords[first[n + 1] - 1]["x1"]
        for i in range(first[n], first[n + 1]):
            x0 = chords[i]["x0"]
            y0 = chords[i]["y0"]
            x1 = chords[i]["x1"]
            y1 = chords[i]["y1"]
            weigh_above(columns, kh_levels, kh_shape, x0, y0, x1, (y1 - y0) / (x1 - x0), own[i])
            face_x[i] = weigh_above(columns, kh_levels, kh_shape, x1, y1, exit_x, tan_dip, above[i])
            for k in range(SUM_COUNT):
                own[i, k] += above[i, k] - (above[i - 1, k] if i > first[n] else 0.0)
    return own, above, face_x
