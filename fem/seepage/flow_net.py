"""What an engineer reads from a flow: discharge, exit point, exit gradient and the flow net.

    velocity = -k grad h        in saturated soil, by Darcy's law

The flow between two lines of constant stream function is the difference of their values.
"""

import numpy as np
from scipy.sparse import coo_array, eye_array
from scipy.sparse.linalg import spsolve

from slipcheck.fem.seepage.analysis import Heads
from slipcheck.fem.seepage.boundaries import conditions
from slipcheck.model.arrays import Floats, Mask
from slipcheck.model.physics.pore_pressure import water_pressure
from slipcheck.model.results.fields import Fields
from slipcheck.model.results.seepage import SeepageResult, WaterBalance

AVERAGED_OVER = 0.05
"""The gradient is unbounded at a corner, so it is averaged within this share of the slope's height."""
LEAST_OUTFLOW = 1e-6
"""A node is an outlet if it passes more than this share of all the water that leaves."""


def summary(heads: Heads, balance: WaterBalance | None = None) -> SeepageResult:
    """`balance` is that so far, if the flow is transient. It then has no stream function."""
    flow = heads.flow
    state = heads.state
    mesh = flow.mesh.triangles
    edge_flows = flow.edge_flows(state.head, state.fringe).flow
    inflow = flow.inflow(edge_flows)
    given = conditions(flow.section, flow.mesh, heads.seepage)
    prescribed = np.isfinite(given.head) | state.seeping

    discharge = 0.0
    imbalance = balance.imbalance if balance else 0.0
    outlet = np.zeros_like(prescribed)
    if balance or given.rain.any() or np.ptp(state.head[prescribed]) >= flow.section.tolerance:  # or else it is still
        entering = float(inflow[prescribed & (inflow > 0)].sum() + given.rain[~prescribed].sum())
        leaving = abs(float(inflow[prescribed & (inflow < 0)].sum()))
        discharge = leaving if balance else entering
        imbalance = imbalance if balance else float(np.divide(abs(entering - leaving), entering))
        outlet = prescribed & (inflow < -LEAST_OUTFLOW * leaving)

    exit_nodes = np.intersect1d(np.flatnonzero(outlet), mesh.boundary_nodes())
    exit_gradient, exit_gradient_at = _exit_gradient(heads, prescribed, outlet)
    return SeepageResult(
        discharge=discharge,
        imbalance=imbalance,
        exit_elevation=float(flow.y[exit_nodes].max()) if len(exit_nodes) else None,
        exit_gradient=exit_gradient,
        exit_gradient_at=exit_gradient_at,
        elements=mesh.nelements,
        phreatic_line=heads.phreatic_line,
        fields=_fields(heads, None if balance else edge_flows),
    )


def _exit_gradient(heads: Heads, prescribed: Mask, outlet: Mask) -> tuple[float | None, tuple[float, float] | None]:
    """The greatest averaged gradient on the edges through which water leaves the outline, and its place."""
    mesh = heads.flow.mesh.triangles
    outer = mesh.boundary_facets()
    outer_nodes = mesh.facets[:, outer]
    exits = outer[prescribed[outer_nodes].all(axis=0) & outlet[outer_nodes].any(axis=0)]
    if not len(exits):
        return None, None
    ends = mesh.p.T[mesh.facets[:, exits]]
    middles = ends.mean(axis=0)
    lengths = np.hypot(*(ends[1] - ends[0]).T)
    near = np.linalg.norm(middles - middles[:, None], axis=2) <= AVERAGED_OVER * heads.flow.section.height
    weights = np.where(near, lengths, 0.0)
    averages = weights @ np.hypot(*heads.gradients[:, mesh.f2t[0, exits]]) / weights.sum(axis=1)
    x, y = middles[averages.argmax()]
    return float(averages.max()), (float(x), float(y))


def _fields(heads: Heads, edge_flows: Floats | None) -> Fields:
    section = heads.flow.section
    mesh = heads.flow.mesh

    def with_midside_nodes(values: Floats) -> Floats:
        return np.concatenate([values, values[mesh.triangles.facets].mean(axis=0)])

    head = with_midside_nodes(heads.state.head)
    at_nodes = {
        "total_head": head,
        "pore_pressure": water_pressure(section.water_unit_weight, head, mesh.nodes[:, 1]),
    }
    if edge_flows is not None:
        at_nodes["stream_function"] = with_midside_nodes(_stream_function(heads, edge_flows))
    if heads.flow.has_curves.any():
        counts = np.isin(np.arange(len(heads.flow.y)), mesh.triangles.t[:, heads.flow.has_curves[mesh.soil]])
        suction = np.where(counts, heads.flow.suction(heads.state.head), 0.0)
        at_nodes["suction"] = section.water_unit_weight * with_midside_nodes(suction)
    soils = section.soils[mesh.soil]
    saturated = heads.pressure_head[mesh.triangles.t].mean(axis=0) > 0
    in_elements = {
        "velocity_x": np.where(saturated, -soils["kx"] * heads.gradients[0], 0.0),
        "velocity_y": np.where(saturated, -soils["ky"] * heads.gradients[1], 0.0),
    }
    return mesh.fields(at_nodes, in_elements)


def _stream_function(heads: Heads, edge_flows: Floats) -> Floats:
    """At the vertices. Between two triangles it differs by the flow along the edge that they share."""
    mesh = heads.flow.mesh.triangles
    along_facets = np.bincount(heads.flow.edges, edge_flows, mesh.nfacets)
    start = mesh.p[:, mesh.facets[0]]
    chord = mesh.p[:, mesh.facets[1]] - start
    to_first_triangle = mesh.p[:, mesh.t[:, mesh.f2t[0]]].mean(axis=1) - start
    side = np.sign(chord[0] * to_first_triangle[1] - chord[1] * to_first_triangle[0])
    jump = along_facets * side  # from an edge's second triangle to its first

    # By least squares, as the jumps round an inner drain do not sum to zero. The small diagonal fixes the constant.
    inner = np.flatnonzero(mesh.f2t[1] >= 0)
    places = (np.tile(np.arange(len(inner)), 2), mesh.f2t[:, inner].ravel())
    difference = coo_array((np.repeat([1.0, -1.0], len(inner)), places), shape=(len(inner), mesh.nelements)).tocsr()
    normal_matrix = difference.T @ difference + 1e-12 * eye_array(mesh.nelements)
    in_triangles = spsolve(normal_matrix.tocsc(), difference.T @ jump[inner])

    # A vertex has the mean of its triangles; on the outline, the mean of the values just outside its two edges.
    values = np.bincount(mesh.t.ravel(), np.tile(in_triangles, 3)) / np.bincount(mesh.t.ravel())
    outer = mesh.boundary_facets()
    outside = in_triangles[mesh.f2t[0, outer]] - jump[outer]
    outside_sum = np.bincount(mesh.facets[:, outer].ravel(), np.tile(outside, 2), len(values))
    values[mesh.boundary_nodes()] = outside_sum[mesh.boundary_nodes()] / 2

    x, y = mesh.p
    middle_of_underside = np.argmin(y + 1e-6 * np.abs(x - x.mean()))
    values -= values[middle_of_underside]
    return np.asarray(-values if values.mean() < 0 else values)
