"""Small triangles over a section, on which any value can be contoured with its jumps kept sharp.

They never cross the side of a strip or the boundary of a cell, which is where materials, water tables and loads change.
"""

from typing import NamedTuple

import numpy as np
from matplotlib.tri import Triangulation

from slipcheck.model.arrays import Floats, Ints, Mask
from slipcheck.model.geometry.columns import AIR
from slipcheck.model.section import Section

ACROSS = 160
DOWN = 80
"""About as many divisions of the section's width, and of its height."""
INSIDE = 1e-6
"""Values are read this share of a cell's size inside it, so that each cell has its own."""
SAME_VALUE = 1e-4
"""Of the greatest. Nodes that agree as closely are joined, so that contours run on from cell to cell."""


class Lattice(NamedTuple):
    x: Floats
    y: Floats
    soil: Ints
    """Of the nodes. Each cell has its own."""
    triangles: Ints

    def part(self, values: Floats, where: Mask | None = None) -> tuple[Triangulation, Floats] | None:
        """The triangles whose nodes all have a value, and are `where`; and the values at their nodes."""
        known = np.isfinite(values) if where is None else np.isfinite(values) & where
        triangles = self.triangles[known[self.triangles].all(axis=1)]
        if not len(triangles):
            return None
        nodes = np.column_stack([self.x, self.y, np.where(known, values, 0)])
        steps = [20 * INSIDE * np.ptp(self.x), 20 * INSIDE * np.ptp(self.y), SAME_VALUE * abs(nodes[:, 2]).max() or 1]
        # The odd offset keeps round numbers off the edges of the bins.
        _, first, joined = np.unique(np.floor(nodes / steps + 0.371), axis=0, return_index=True, return_inverse=True)
        triangles = joined[triangles]
        triangles = triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]
        x, y, value = nodes[first].T
        return (Triangulation(x, y, triangles), value) if len(triangles) else None


def lattice_of(section: Section) -> Lattice:
    columns = section.columns
    counts = np.ceil(np.diff(columns.edges) * ACROSS / (section.right - section.left)).astype(int)
    strip = np.repeat(np.arange(len(counts)), counts)
    within = np.concatenate([np.arange(count) for count in counts])
    across = (within[:, None] + [INSIDE, 1 - INSIDE]) / counts[strip, None]
    sides = columns.edges[strip, None] + np.diff(columns.edges)[strip, None] * across
    left, right = columns.levels[strip, :, :1], columns.levels[strip, :, 1:]
    levels = left + (right - left) * across[:, None, :]
    in_place = np.arange(columns.soil.shape[1]) < columns.cells[strip, None]

    parts = []
    nodes = 0
    for soil in np.setdiff1d(columns.soil, AIR):
        column, cell = np.nonzero(in_place & (columns.soil[strip] == soil))
        if not len(column):
            continue
        bottom, top = levels[column, cell], levels[column, cell + 1]
        # One number of rows for a material, so that its cells have the same nodes where they meet.
        rows = max(int(np.ceil((top - bottom).max() * DOWN / (section.top - section.bottom))), 2)
        y = bottom[..., None] + (top - bottom)[..., None] * np.linspace(INSIDE, 1 - INSIDE, rows + 1)
        x = np.broadcast_to(sides[column, :, None], y.shape)
        number = nodes + np.arange(y.size).reshape(y.shape)
        low_left, low_right = number[:, 0, :-1].ravel(), number[:, 1, :-1].ravel()
        triangles = np.hstack([[low_left, low_right, low_right + 1], [low_left, low_right + 1, low_left + 1]]).T
        parts.append((x.ravel(), y.ravel(), np.full(y.size, soil), triangles))
        nodes += y.size
    return Lattice(*map(np.concatenate, zip(*parts, strict=True)))
