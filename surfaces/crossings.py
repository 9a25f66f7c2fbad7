"""Where slip surfaces cross the pile rows, and the force that each row gives there."""

from typing import NamedTuple

import numpy as np

from slipcheck.model.arrays import Floats, Ints
from slipcheck.model.pile_resistance import MODES, resistance
from slipcheck.model.results import PileForce
from slipcheck.model.section import Section
from slipcheck.surfaces.trace import Traces


class Crossing(NamedTuple):
    """One row's crossings; surfaces that miss it are left out."""

    surface: Ints
    piece: Ints
    depth: Floats
    force: Floats
    """Per unit width of slope."""
    y: Floats
    """The force's elevation in the frame."""


def pieces_at(traces: Traces, x: float) -> tuple[Ints, Ints, Floats]:
    """The surfaces whose mass stands on the line at x, which is a strip's edge; a piece of each there; and its y.

    A mass that ends at x counts if it ends in a vertical face, but not if it thins out there or starts at a crack.
    """
    pieces, tolerance = traces.pieces, traces.frame.section.tolerance
    hair = 1e-3 * tolerance
    (piece,) = np.nonzero((pieces["x0"] <= x + hair) & (x + hair < pieces["x1"]))
    surface = np.searchsorted(traces.first, piece, side="right") - 1
    faced = (pieces["top0"][piece] - pieces["y0"][piece] > tolerance) & ~traces.cracked[surface]
    inside = (pieces["x0"][traces.first[surface]] < x - hair) | faced
    last = traces.first[1:] - 1
    (ending,) = np.nonzero(
        (np.abs(pieces["x1"][last] - x) <= hair) & (pieces["top1"][last] - pieces["y1"][last] > tolerance)
    )
    y = np.r_[pieces["y0"][piece[inside]], pieces["y1"][last[ending]]]
    return np.r_[surface[inside], ending], np.r_[piece[inside], last[ending]], y


class PileRows:
    """Building one raises NoAnswer if a row's force cannot be computed."""

    def __init__(self, section: Section) -> None:
        self._section, self._piles = section, section.model.piles
        self._tables = [resistance(section, pile) for pile in self._piles]
        self._heads = [section.ground_at(pile.x) for pile in self._piles]

    def crossings(self, traces: Traces) -> list[Crossing]:
        frame, found = traces.frame, []
        for pile, table, head in zip(self._piles, self._tables, self._heads, strict=True):
            surface, piece, y = pieces_at(traces, frame.local_x(pile.x))
            depth = head - frame.origin[1] - y
            force = np.interp(depth, table.depth, table.force) / pile.spacing
            crossing = (surface, piece, depth, force, y + np.interp(depth, table.depth, table.arm))
            found.append(Crossing._make(part[depth < pile.length] for part in crossing))
        return found

    def describe(self, traces: Traces) -> tuple[PileForce, ...]:
        """The forces on a single surface."""
        rows = zip(self._section.model.pile_names, self._piles, self._tables, self.crossings(traces), strict=True)
        return tuple(
            PileForce(
                name=name,
                slip_depth=float(depth),
                force_per_pile=float(force * pile.spacing),
                force_per_width=float(force),
                ito_matsui_per_pile=float(np.interp(depth, table.depth, table.flow_force))
                if pile.force is None
                else None,
                limited_by=MODES[table.mode[np.abs(table.depth - depth).argmin()]],
                action=pile.action,
            )
            for name, pile, table, crossing in rows
            for depth, force in zip(crossing.depth, crossing.force, strict=True)
        )
