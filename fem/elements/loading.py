"""Nodal forces on the soil skeleton.

The unknown stress sigma' is effective and tension-positive, so the total stress is sigma' - u I and the pore pressure
u is one of the loads. By virtual work, with N the shape functions and y upwards:

    integral B^T sigma' dV  =  integral N b dV  +  integral u grad N dV  +  integral N t dS

    b = gamma (kh, kv - 1)      gamma is the total unit weight, saturated below the water line
    t = -p n                    for ponded water or a normal load p, on ground whose outward normal is n
    t = (0, -q n_y)             for a vertical load q per unit of plan area
    t = P / w                   for a line load P that is spread over a length w of ground
"""

from typing import Any, NamedTuple

import numpy as np
import shapely
from skfem import FacetBasis, LinearForm

from slipcheck.fem.elements.continuum import Body, facet_ends
from slipcheck.model.arrays import Floats
from slipcheck.model.errors import NoAnswer
from slipcheck.model.physics.pore_pressure import pore_pressure_in
from slipcheck.model.section import Section

POND_IN_SIZE = 1e-3
"""How much of a pond's force counts in `Loading.size`. Pore pressure balances it, so it drives next to nothing."""
JUMP = 50
"""A change of head by this many of the section's tolerances, within two of them, is a jump."""
VERTICAL = 1e-9
"""An edge is vertical if the y part of its unit normal is smaller than this."""

_distributed = LinearForm(lambda v, w: w.intensity * v)
_pressure_on_skeleton = LinearForm(lambda v, w: w.pressure * v.grad[w.axis])


class _Tractions(NamedTuple):
    """At the integration points of the open edges."""

    position: Floats
    """(edges, points) from 0 at an edge's first end to 1 at its second."""
    pond: Floats
    """(x and y, edges, points)."""
    surcharge: Floats


class Loading:
    def __init__(self, body: Body) -> None:
        section = body.section
        basis = body.basis
        self._dimension = body.dimension

        submerged = section.saturated(body.x.mean(axis=1), body.y.mean(axis=1), body.soil)
        unit_weight = np.where(submerged, body.soils["saturated_unit_weight"], body.soils["unit_weight"])
        self._unit_weight = np.where(body.placed, unit_weight, 0.0)
        self._kh = section.kh_profile.at(body.y)
        self._kv = section.model.seismic.kv
        self.uniform_in_elements = not np.ptp(self._kh, axis=1).any()
        """Whether the body force is constant in each element."""
        self._weight = _distributed.assemble(basis, intensity=self._unit_weight[:, None] * np.ones_like(body.x))
        self._inertia = _distributed.assemble(basis, intensity=self._unit_weight[:, None] * self._kh)

        self.corner_pressure = np.where(body.placed[:, None], _corner_pore_pressure(body), 0.0)
        """(elements, corners) of the pore water."""
        self.pore_pressure = self.corner_pressure @ body.linear_shapes
        """At the integration points."""
        by_axis = [
            _pressure_on_skeleton.assemble(basis, pressure=self.pore_pressure, axis=axis)
            for axis in range(body.dimension)
        ]
        by_axis[1] = by_axis[1] - self._weight

        pond = np.zeros(body.unknowns)
        self._surcharge = np.zeros(body.unknowns)
        self.end_tractions = np.zeros((2, 0, 2))
        """(x and y, open edges, their two ends) of ponded water and surface loads together, in plane strain."""
        if len(body.open_edges):
            edges = FacetBasis(basis.mesh, basis.elem, facets=body.open_edges, intorder=4)
            tractions = _edge_tractions(section, edges)
            pond = self._on_edges(edges, tractions.pond)
            self._surcharge = self._on_edges(edges, tractions.surcharge)
            if body.dimension == 2:
                self.end_tractions = _at_ends(tractions.position, tractions.pond + tractions.surcharge)

        self.gravity = self._interleaved(*by_axis) + pond
        """Weight, pore pressure and ponded water."""
        self.size = float(self._weight.sum() + np.abs(self._surcharge).sum() + np.abs(pond).sum() * POND_IN_SIZE)
        """The scale of the forces that can cause a slide."""

    def total(self, sign: int) -> Floats:
        """Gravity, surface loads and the earthquake, with kh acting along x in the direction `sign`."""
        return self.gravity + self._surcharge + self._interleaved(sign * self._inertia, self._kv * self._weight)

    def body_force(self, sign: int) -> Floats:
        """(2, elements) b, on the soil and its water together."""
        return np.array([sign * self._kh.mean(axis=1) * self._unit_weight, (self._kv - 1) * self._unit_weight])

    def _on_edges(self, edges: Any, traction: Floats) -> Floats:
        return self._interleaved(*(_distributed.assemble(edges, intensity=component) for component in traction))

    def _interleaved(self, *by_axis: Floats) -> Floats:
        """Nodal forces along x, y and perhaps z, in the order of the unknowns."""
        return np.pad(np.column_stack(by_axis), ((0, 0), (0, self._dimension - len(by_axis)))).ravel()


def _at_ends(position: Floats, values: Floats) -> Floats:
    """Values that are linear along each edge, from its integration points out to its ends."""
    gradient = (values[..., -1] - values[..., 0]) / (position[:, -1] - position[:, 0])
    return np.asarray(values[..., :1] + gradient[..., None] * (np.array([0, 1]) - position[:, :1]))


def _just_beside(section: Section, x: Floats, towards: Floats) -> Floats:
    """x moved slightly to one side, because the ground and the water line may each have a vertical step there."""
    shift = 1e-3 * section.tolerance
    return np.asarray(x + np.clip(towards, -shift, shift))


def _corner_pore_pressure(body: Body) -> Floats:
    """Taken as linear in each element between its corners, it balances the pond on the ground exactly."""
    section = body.section
    cells = body.basis.mesh
    corner_x, corner_y = cells.p[:2, cells.t]
    x = _just_beside(section, corner_x, corner_x.mean(axis=0) - corner_x).ravel()
    y = corner_y.ravel()
    soil = np.tile(body.soil, len(cells.t))

    # A node may be slightly off the ground, or off a computed field's own mesh. That error must not lift the soil, so
    # on the ground u is worked out from the pond, which is all the overburden there.
    open_ground = bool(section.water and section.water.open_ground)
    is_open = open_ground & section.groundwater_sources.by_main[soil]
    share_of_pond = pore_pressure_in(section.soils[soil], is_open.astype(float), 1.0)
    on_ground = (section.depth(x, y) < section.tolerance) & (share_of_pond > 0)
    pressure = np.where(on_ground, share_of_pond * section.water_pressure(x, y), section.pore_pressure(x, y, soil))
    if section.reference_lines:
        # u may jump at one, and a corner that lies on it must have the u of its own side.
        shift = np.clip(corner_y.mean(axis=0) - corner_y, -2 * section.tolerance, 2 * section.tolerance).ravel()
        inside = section.pore_pressure(x, y + shift, soil)
        jumps = np.abs(inside - pressure) > JUMP * section.water_unit_weight * section.tolerance
        pressure = np.where(jumps, inside, pressure)
    return pressure.reshape(cells.t.shape).T


def _edge_tractions(section: Section, edges: Any) -> _Tractions:
    x, y = np.asarray(edges.global_coordinates())[:2]
    nx, ny = np.asarray(edges.normals)[:2]
    end_x, end_y = facet_ends(edges.mesh, edges.find)
    length = np.hypot(end_x[1] - end_x[0], end_y[1] - end_y[0])
    position = np.hypot(x - end_x[0, :, None], y - end_y[0, :, None]) / length[:, None]

    # The pond against a vertical face is the water outside it; on any other edge, that over the edge itself.
    towards = np.where(np.abs(ny[:, 0]) < VERTICAL, nx[:, 0], end_x.mean(axis=0) - end_x)
    at_ends = section.water_pressure(_just_beside(section, end_x, towards).ravel(), end_y.ravel())
    first, second = at_ends.reshape(2, -1, 1)
    pond = first + (second - first) * position

    # Loads bear on the top of the ground, and not on a floor under an overhang.
    columns = section.columns
    depth = section.depth(x.ravel(), y.ravel()).reshape(x.shape)
    on_top = (depth * ny < 2 * section.tolerance) & (ny > VERTICAL)
    vertical = np.where(on_top, columns.at(columns.vertical_load, x.ravel()).reshape(x.shape), 0.0)
    normal = np.where(on_top, columns.at(columns.normal_load, x.ravel()).reshape(x.shape), 0.0)
    surcharge = -np.array([normal * nx, (normal + vertical) * ny])
    surcharge += _spread_tractions(section, end_x.mean(axis=0), end_y.mean(axis=0), length)[..., None]
    return _Tractions(position, -pond * np.array([nx, ny]), surcharge)


def _spread_tractions(section: Section, x: Floats, y: Floats, length: Floats) -> Floats:
    """(x and y, edges) of the line loads, on the edges of a plane mesh with these middles and lengths."""
    tractions = np.zeros((2, len(x)))
    for load in section.spread_loads:
        line = shapely.LineString(load.line)
        middles = shapely.points(x, y)
        along = shapely.line_locate_point(line, middles, normalized=True)
        under = shapely.dwithin(line, middles, 2 * section.tolerance) & (along > 1e-9) & (along < 1 - 1e-9)
        if not under.any():
            raise NoAnswer(f"the mesh has no edge under line_loads[{load.number}]; make it wider")
        # Meshing may move its ends by the tolerance, which must not change the force.
        tractions[:, under] += load.force[:, None] / length[under].sum()
    return tractions
