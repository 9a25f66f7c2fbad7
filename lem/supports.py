"""Forces at a point of a slice: piles, reinforcement and line loads."""

import numpy as np

from slipcheck.lem.slicing import Slices
from slipcheck.model.arrays import Floats, Ints
from slipcheck.model.reinforcement_schema import Reinforcement
from slipcheck.surfaces.crossings import PileRows, pieces_at


def add_point_forces(slices: Slices, piles: PileRows) -> None:
    traces = slices.traces
    frame, model = traces.frame, traces.frame.section.model
    for pile, crossing in zip(model.piles, piles.crossings(traces), strict=True):
        _apply(
            slices, crossing.piece, (frame.local_x(pile.x), crossing.y), (-crossing.force, 0), pile.action == "passive"
        )
    for load in model.line_loads:
        x, angle = frame.local_x(load.x), np.radians(load.angle)
        force = (frame.sign * load.force * np.sin(angle), -load.force * np.cos(angle))
        piece = pieces_at(traces, x)[1]
        _apply(slices, piece, (x, frame.section.ground_at(load.x) - frame.origin[1]), force, False)
    for element in frame.section.reinforcement:
        _add_reinforcement(slices, element)


def available_tension(element: Reinforcement, distance: Floats) -> Floats:
    """Per unit width, at a distance from `start`: the least of rupture and of pull-out on either side."""
    tension = np.full_like(distance, element.tensile_strength)
    if element.bond_strength is not None:
        length = np.hypot(*np.subtract(element.end, element.start))
        tension = np.minimum(tension, element.bond_strength * (length - distance))
        if element.head_capacity is not None:
            tension = np.minimum(tension, element.head_capacity + element.bond_strength * distance)
    return tension / (element.spacing or 1)


def _add_reinforcement(slices: Slices, element: Reinforcement) -> None:
    frame, pieces = slices.traces.frame, slices.traces.pieces
    start, end = (frame.line(np.array([point]))[0] for point in (element.start, element.end))
    length = np.hypot(*(end - start))
    ux, uy = (end - start) / length
    before, after = (ux * (pieces[f"y{i}"] - start[1]) - uy * (pieces[f"x{i}"] - start[0]) for i in (0, 1))
    # Neighbouring pieces' ends may differ by rounding; a crossing there must count exactly once.
    inner = np.ones(len(pieces), dtype=bool)
    inner[slices.first[:-1]] = False
    before[inner] = after[np.flatnonzero(inner) - 1]
    (piece,) = np.nonzero((before < 0) != (after < 0))
    share = before[piece] / (before[piece] - after[piece])
    x, y = (pieces[f"{axis}0"][piece] * (1 - share) + pieces[f"{axis}1"][piece] * share for axis in "xy")
    distance = ux * (x - start[0]) + uy * (y - start[1])
    sin, cos = slices.table["sin"][piece], slices.table["cos"][piece]
    outward = -np.sign(ux * sin + uy * cos)  # which way along the element leads out of the mass
    # An element that the slide would shorten carries nothing. A tangent one is flexible, and is bent into tension.
    stretched = outward * (ux * cos - uy * sin) < 0 if element.orientation == "axial" else outward * ux < 0
    tension = available_tension(element, distance) * (stretched & (distance > 0) & (distance < length))
    pull = (outward * ux, outward * uy) if element.orientation == "axial" else (-cos, sin)
    _apply(slices, piece, (x, y), (tension * pull[0], tension * pull[1]), element.action == "passive")


def _apply(
    slices: Slices,
    piece: Ints,
    point: tuple[Floats | float, Floats | float],
    force: tuple[Floats | float, Floats | float],
    passive: bool,
) -> None:
    """Add a force (x, y components) at a point to each of these slices."""
    table, prefix = slices.table, "passive_" if passive else ""
    table[f"{prefix}horizontal"][piece] += force[0]
    table[f"{prefix}vertical"][piece] -= force[1]
    table[f"{prefix}moment"][piece] += (point[0] - table["x"][piece]) * force[1] - (
        point[1] - table["y"][piece]
    ) * force[0]
