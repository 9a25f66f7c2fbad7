"""The shear strength of the vertical sides between slices:

    X_f = c h + (E - U) tan phi = f E + g

h is the side's height, and c and tan phi are means over it. U is the force of the pore water on the side. Like E, it
is net of a pond's hydrostatic thrust.
"""

import numpy as np

from slipcheck.lem.vertical.slicing import Slices
from slipcheck.model.arrays import Floats, Records
from slipcheck.model.geometry.columns import Columns
from slipcheck.model.kernels import kernel
from slipcheck.model.physics.pore_pressure import pore_pressure_in, water_pressure
from slipcheck.model.physics.strength import coulomb_line
from slipcheck.surfaces.pieces import between

SAMPLES = 6
"""Points up a side at which a pore pressure from seepage is read."""


def side_strength(slices: Slices, undrained: bool = False) -> tuple[Floats, Floats]:
    """f and g of each slice's downslope side. The last side of a surface is free, and carries no shear.

    With `undrained`, soil that cannot drain in a three-stage drawdown has the lower of its two envelopes.
    """
    frame = slices.traces.frame
    cohesion_force, tan_friction, water_force = _integrate(
        frame.columns, frame.soils, slices.traces.pieces, slices.table, frame.section.water_unit_weight
    )
    if not frame.section.plain_water:
        water_force = _sampled_water_force(slices)
    if not frame.section.plain_strength or undrained:
        cohesion_force, tan_friction = _sampled_strength(slices, undrained)
    f = tan_friction
    g = cohesion_force - (water_force - slices.table["pond_thrust"]) * tan_friction
    last = slices.first[1:] - 1
    f[last] = g[last] = 0
    return f, g


def _sampled_water_force(slices: Slices) -> Floats:
    """U by the midpoint rule, just inside each slice."""
    frame = slices.traces.frame
    section = frame.section
    pieces = slices.traces.pieces
    height = slices.table["height"]
    x, base = frame.to_section(pieces["x1"] - 1e-3 * section.tolerance, pieces["y1"])
    levels = [base + height * (step + 0.5) / SAMPLES for step in range(SAMPLES)]
    pressures = [section.pore_pressure(x, y, section.soil_at(x, y)) for y in levels]
    return np.asarray(height * np.mean(pressures, axis=0))


def _sampled_strength(slices: Slices, undrained: bool) -> tuple[Floats, Floats]:
    """c h and the mean tan phi, from the middle of the side's part in each cell.

    A curved envelope gives its tangent at the vertical effective stress, which lies between the active and the passive.
    """
    frame = slices.traces.frame
    section = frame.section
    columns = frame.columns
    pieces = slices.traces.pieces
    height = slices.table["height"]
    just_inside = pieces["x1"] - np.minimum(1e-3 * section.tolerance, slices.table["width"] / 2)
    base = pieces["y1"][:, None]
    levels = np.clip(columns.at(columns.levels, just_inside), base, base + np.maximum(height, 0)[:, None])
    side, cell = np.nonzero(np.diff(levels, axis=1) > 0)
    thickness = levels[side, cell + 1] - levels[side, cell]
    x, y = frame.to_section(just_inside[side], levels[side, cell] + thickness / 2)
    soil = columns.soil[pieces["strip"][side], cell]
    cohesion, tan_friction = section.strength(x, y, soil, section.effective_overburden(x, y, soil)).line
    if undrained and section.before_drawdown:
        su = section.least_undrained_strength(x, y, soil)
        cohesion, tan_friction = np.where(np.isnan(su), [cohesion, tan_friction], [su, 0 * x])
    cohesion_force = np.bincount(side, cohesion * thickness, len(pieces)).astype(float)
    return cohesion_force, np.bincount(side, tan_friction * thickness, len(pieces)) / np.maximum(height, 1e-300)


@kernel
def _integrate(
    columns: Columns, soils: Records, pieces: Records, table: Records, gamma_w: float
) -> tuple[Floats, Floats, Floats]:
    """c h, the mean tan phi and U of each side, summed cell by cell from the ground down."""
    edges, cells, levels, soil_of, unit_weight, water_line, _, _ = columns
    cohesion_force = np.zeros(len(pieces))
    tan_friction = np.zeros(len(pieces))
    water_force = np.zeros(len(pieces))
    for i in range(len(pieces)):
        strip = pieces[i]["strip"]
        base = pieces[i]["y1"]
        height = table[i]["height"]
        across = (pieces[i]["x1"] - edges[strip]) / (edges[strip + 1] - edges[strip])
        head = between(water_line[strip], across)
        top = pieces[i]["top1"]
        overburden = water_pressure(gamma_w, head, top)
        for cell in range(cells[strip] - 1, pieces[i]["cell"] - 1, -1):
            bottom = min(max(between(levels[strip, cell], across), base), top)
            contact_top = max(min(top, base + height), bottom)  # a vertical face above that is free
            thickness = contact_top - bottom
            middle = (contact_top + bottom) / 2
            soil = soils[soil_of[strip, cell]]

            c, tan_phi = coulomb_line(soil, middle)
            cohesion_force[i] += c * thickness
            tan_friction[i] += tan_phi * thickness / max(height, 1e-300)
            vertical_stress = overburden + unit_weight[strip, cell] * (top - middle)
            u = pore_pressure_in(soil, water_pressure(gamma_w, head, middle), vertical_stress)
            water_force[i] += u * thickness

            overburden = overburden + unit_weight[strip, cell] * (top - bottom)
            top = bottom
    return cohesion_force, tan_friction, water_force
