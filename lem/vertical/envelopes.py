"""Curved envelopes in any method of vertical slices, by Newton's method on the bases' normal stresses.

Each base takes c and tan phi from the tangent to its envelope at a trial stress. The method is solved, and the tangents
are moved to the stresses that it found, until the strength that they give is that of the envelopes. The error falls
with the square of the change in stress, so two or three solutions are enough.
"""

import itertools
from collections.abc import Callable, Iterator
from math import isfinite

import numpy as np

from slipcheck.lem.vertical.chords import Chords, chord_at, towards
from slipcheck.lem.vertical.slicing import Slices
from slipcheck.lem.vertical.solution import Solution
from slipcheck.model.arrays import Floats, Ints, Mask, Records
from slipcheck.model.findings import Finding
from slipcheck.model.kernels import kernel
from slipcheck.model.physics.strength_findings import on_stresses_used
from slipcheck.surfaces.rejection import Rejection

TOLERANCE = 1e-4
"""Of the tangents' error in strength, summed along a surface, over its strength. F is then as near."""
MOST_SOLUTIONS = 25
UNDAMPED = 5
"""After so many solutions a tangent moves only half way, as it may be going to and fro across a corner."""
WORTH_PICKING = 0.6
"""With a larger share of the surfaces unsettled, it is quicker to solve them all again than to pick those out."""


def on_envelopes(equations: Callable[[Slices], Solution], slices: Slices) -> Solution:
    """Solve a method's `equations`. The table is left with the tangents that go with the solution."""
    solution = equations(slices)
    if slices.curved is None:
        return solution
    # `part` holds the surfaces that are still being solved. `surfaces` and `bases` are their places in the whole.
    part, latest = slices, solution
    surfaces = np.arange(len(solution.factor))
    bases = np.arange(len(slices.table))
    for count in itertools.count(1):
        assert part.curved is not None
        step = 1.0 if count <= UNDAMPED else 0.5
        moved = _move_tangents(part.table, part.first, *part.curved, latest.factor, latest.forces, step)
        if not moved.any() or count == MOST_SOLUTIONS:
            break
        if part is slices and moved.mean() > WORTH_PICKING:
            latest = solution = equations(slices)
            continue
        surfaces = surfaces[moved]
        bases = bases[part.traces.spread(moved)]
        part = part.pick(moved)
        latest = equations(part)
        solution.take(slices, surfaces, bases, part, latest)
    solution.factor[surfaces[moved]] = np.nan
    solution.rejection[surfaces[moved]] = Rejection.NO_ROOT
    return solution


def envelope_findings(slices: Slices, solution: Solution) -> Iterator[Finding]:
    """About a single surface."""
    frame = slices.traces.frame
    if not frame.section.plain_strength:
        table = slices.table
        normal = solution.forces["normal"] / table["length"] - table["pore"]
        x, y = frame.to_section(table["x"], table["y"])
        yield from on_stresses_used(frame.section, x, y, slices.traces.soil, normal, table["length"])


@kernel
def _move_tangents(
    table: Records, first: Ints, chords: Chords, bases: Records, factor: Floats, forces: Records, step: float
) -> Mask:
    """Move those of each solved surface that are not yet where its stresses are, and say which surfaces they were."""
    moved = np.zeros(len(factor), dtype=np.bool_)
    for n in range(len(factor)):
        if not isfinite(factor[n]):
            continue
        error = strength = 0.0
        for i in range(first[n], first[n + 1]):
            s = table[i]
            normal = forces[i]["normal"] / s["length"] - s["pore"]
            used = s["cohesion"] + normal * s["tan_friction"]
            strength += abs(used) * s["length"]
            if bases[i]["curve"] >= 0:
                c, tan_phi = chord_at(chords, bases[i], normal)
                error += abs(used - c - normal * tan_phi) * s["length"]
        moved[n] = error > TOLERANCE * strength
        for i in range(first[n], first[n + 1] if moved[n] else 0):
            s = table[i]
            base = bases[i]
            if base["curve"] >= 0:
                normal = forces[i]["normal"] / s["length"] - s["pore"]
                base["normal"] = towards(chords, base, base["normal"] + step * (normal - base["normal"]))
                s["cohesion"], s["tan_friction"] = chord_at(chords, base, base["normal"])
    return moved
