"""Vertical slices and the known forces on them: the one slicing that every method shares.

The mass slides towards +x. The base angle a is positive where the base descends. On a slice of width b and weight W,

    V = (1 - kv) W + (p + q) b        downward
    H = kh W + p dy                   in the direction of sliding

p is the pressure normal to the ground, from a pond or a load, dy is the ground's rise across the slice, and q is the
vertical surcharge. M is their moment, anticlockwise about the middle of the base. Forces are per unit width of slope.
`side_water.py` and `supports.py` add to all three.
"""

from math import sqrt
from typing import NamedTuple

import numpy as np

from slipcheck.lem.vertical.envelopes import Chords, first_chords
from slipcheck.lem.vertical.side_water import add_side_water
from slipcheck.lem.vertical.weighing import kh_integrals
from slipcheck.model.arrays import Floats, Ints, Mask, Records
from slipcheck.model.geometry.columns import Columns
from slipcheck.model.kernels import kernel
from slipcheck.model.physics.pore_pressure import pore_pressure_in, water_pressure
from slipcheck.model.physics.strength import coulomb_line
from slipcheck.surfaces.trace import Traces

SLICE = np.dtype(
    [
        ("x", float),  # of the middle of the base
        ("y", float),
        ("width", float),  # b
        ("length", float),  # l, of the base
        ("sin", float),  # of a
        ("cos", float),
        ("height", float),  # of the downslope side, as far as the next slice touches it
        ("weight", float),  # W
        ("vertical", float),  # V
        ("horizontal", float),  # H
        ("moment", float),  # M
        ("passive_vertical", float),  # the same three, of the supports that are divided by F
        ("passive_horizontal", float),
        ("passive_moment", float),
        ("cohesion", float),  # c, on the base
        ("tan_friction", float),
        ("chord", np.int64),  # where the envelope is curved, the one that gives those two; otherwise 0
        ("suction_cohesion", float),  # the part of c that is added to a chord's
        ("pore", float),  # u, the pore pressure on the base
        ("pond_thrust", float),  # the hydrostatic force on the downslope side, which E leaves out
        ("reinforcement", float),  # the tension of the elements that cross the base
    ]
)


class DrawdownStages(NamedTuple):
    """How the slices of a three-stage drawdown came by their strength."""

    factors: Floats
    """(surfaces, 3) F of each stage. The first is NaN where nothing drives the mass under the high water."""
    stood_in: Mask
    """(surfaces) whether the first stage had to take level side forces, in place of the method's own."""
    normal: Floats
    """(slices) s, the effective stress under which each base consolidated."""
    shear: Floats
    """t"""
    undrained_strength: Floats
    """tff; NaN in soil that drains."""


class Slices(NamedTuple):
    """Surface i owns table[first[i] : first[i + 1]]."""

    table: Records
    first: Ints
    traces: Traces
    chords: Chords = None
    """Of the curved envelopes. Solving leaves each base with the c and tan phi of its own."""
    drawdown: DrawdownStages | None = None

    def pick(self, which: Mask) -> "Slices":
        """A copy of some of the surfaces."""
        traces = self.traces.pick(which)
        return Slices(self.table[self.traces.spread(which)], traces.first, traces, self.chords)


def cut(traces: Traces, kh: float) -> Slices:
    """Slices with their weight, water, distributed loads and earthquake forces. `kh` is the greatest at any height."""
    frame = traces.frame
    section = frame.section
    table = np.zeros(len(traces.pieces), dtype=SLICE)
    is_last = np.zeros(len(table), dtype=bool)
    is_last[traces.first[1:] - 1] = True
    kh_levels, kh_shape = frame.kh_profile
    _fill_table(
        frame.columns,
        frame.soils,
        traces.pieces,
        is_last,
        section.water_unit_weight,
        kh_levels,
        kh * kh_shape,
        section.model.seismic.kv,
        table,
    )
    if not section.plain_water:
        table["pore"] = section.pore_pressure(*frame.to_section(table["x"], table["y"]), traces.soil)
    chords = None
    if not section.plain_strength:
        vertical = table["vertical"] / table["width"] - table["pore"]
        strength = section.strength(*frame.to_section(table["x"], table["y"]), traces.soil, vertical)
        table["cohesion"], table["tan_friction"] = strength.line
        if strength.curves:
            chords, table["chord"] = first_chords(strength, vertical)
            table["suction_cohesion"] = strength.curve_cohesion
    add_side_water(traces, table)
    return Slices(table, traces.first, traces, chords)


@kernel
def _fill_table(
    columns: Columns,
    soils: Records,
    pieces: Records,
    is_last: Mask,
    gamma_w: float,
    kh_levels: Floats,
    kh: Floats,
    kv: float,
    table: Records,
) -> None:
    """No boundary bends or meets the base within a slice, so the column over its middle gives its exact weight."""
    edges, cells, levels, soil_of, unit_weight, water_line, vertical_load, normal_load = columns
    for i in range(len(pieces)):
        piece = pieces[i]
        strip = piece["strip"]
        width = piece["x1"] - piece["x0"]
        drop = piece["y0"] - piece["y1"]
        length = sqrt(width * width + drop * drop)
        x, y = piece["x0"] + width / 2, piece["y0"] - drop / 2
        across = (x - edges[strip]) / (edges[strip + 1] - edges[strip])

        # Up the column, per unit of b, with heights measured from the base.
        overburden = seismic_force = seismic_moment = bottom = 0.0
        for cell in range(piece["cell"], cells[strip]):
            left = levels[strip, cell + 1, 0]
            top = max(left + (levels[strip, cell + 1, 1] - left) * across - y, bottom)
            cell_weight = unit_weight[strip, cell] * (top - bottom)
            if len(kh) == 1:
                seismic_force += kh[0] * cell_weight
                seismic_moment += kh[0] * cell_weight * (top + bottom) / 2
            else:
                integral, first_moment = kh_integrals(kh_levels, kh, y + bottom, y + top)
                seismic_force += unit_weight[strip, cell] * integral
                seismic_moment += unit_weight[strip, cell] * (first_moment - integral * y)
            overburden += cell_weight
            bottom = top
        column_height = bottom

        head = water_line[strip, 0] + (water_line[strip, 1] - water_line[strip, 0]) * across
        pond_pressure = water_pressure(gamma_w, head - y, column_height)
        p = pond_pressure + normal_load[strip, 0] + (normal_load[strip, 1] - normal_load[strip, 0]) * across
        q = vertical_load[strip, 0] + (vertical_load[strip, 1] - vertical_load[strip, 0]) * across
        push_on_ground = p * (piece["top1"] - piece["top0"])

        s = table[i]
        s["x"] = x
        s["y"] = y
        s["width"] = width
        s["length"] = length
        s["sin"] = drop / length
        s["cos"] = width / length
        s["height"] = piece["top1"] - piece["y1"]
        if not is_last[i]:
            s["height"] = min(s["height"], pieces[i + 1]["top0"] - piece["y1"])
        s["weight"] = overburden * width
        s["vertical"] = (overburden * (1 - kv) + p + q) * width
        s["horizontal"] = seismic_force * width + push_on_ground
        s["moment"] = -seismic_moment * width - push_on_ground * column_height
        soil = soils[soil_of[strip, piece["cell"]]]
        s["cohesion"], s["tan_friction"] = coulomb_line(soil, y)
        s["pore"] = pore_pressure_in(soil, water_pressure(gamma_w, head, y), overburden + pond_pressure)
