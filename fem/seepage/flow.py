"""Flow with a free surface, on linear triangles. The unknown is the total head h; h - y is the pressure head.

Richards' equation, in the mixed form that conserves water (see docs/finite-elements.md for the source):

    d(theta)/dt = div(kr k grad h)

    kr    = [1 + (2.5 suction / fringe)^2]^-2.5             suction = max(y - h, 0)
    theta = Sy sqrt(kr) + Ss max(h - y, 0)                  Sy the specific yield, Ss the specific storage

That is for a soil with no curves of its own; `retention.py` has the others. Its capillary fringe is a numerical one:
half an element thick in the least permeable soil. In kr it is thinner in the others. The conductance matrix is written
as flows along the edges, with the storage lumped at the nodes:

    Q_ij = kr C_ij (h_i - h_j)        C_ij = -integral grad N_i . k grad N_j dA

Each edge takes kr from its upstream node. That conserves water exactly, keeps still water still, and lets a trickle
from a clay core fall through open rockfill. In a soil with curves the downstream node has a share too, which nears
a half as the edge gets short enough to resolve the curve.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, diags_array
from scipy.sparse.linalg import splu
from skfem import Basis, BilinearForm, ElementTriP1, LinearForm

from slipcheck.fem.seepage.retention import Retention, retentions
from slipcheck.meshing.generate import SectionMesh
from slipcheck.meshing.interpolation import Locator
from slipcheck.model.arrays import Floats, Ints
from slipcheck.model.section import Section

POWER = 5
"""Far above the water table, kr falls as the suction to minus this power."""
SUCTION_SCALE = 2.5
"""The factor on suction / fringe in kr. Conductivity and storage must share it."""

_darcy = BilinearForm(lambda u, v, w: w.kx * u.grad[0] * v.grad[0] + w.ky * u.grad[1] * v.grad[1])
_lumped = LinearForm(lambda v, w: w.value * v)


class EdgeFlows(NamedTuple):
    flow: Floats
    """Q, from each edge's first node to its second."""
    by_head_drop: Floats
    """Its derivative by h_i - h_j, at constant kr."""
    by_upstream_head: Floats
    """Its derivative, through kr, by the head at the upstream node."""
    upstream: Ints
    by_downstream_head: Floats
    downstream: Ints


class _Curved(NamedTuple):
    """A soil with curves of its own, and its part of the mesh."""

    retention: Retention
    edges: Ints
    """Among those of the Flow."""
    downstream_weight: Floats
    nodes: Ints
    areas: Floats
    """Of this soil, at each of those nodes."""


class Flow:
    """The discrete equations on one mesh. `fem/seepage/solver.py` solves them.

    They start from a thick fringe, and thin it to `least_fringe`. Until then, the soils' curves are stretched as much.
    """

    def __init__(self, section: Section, mesh: SectionMesh, least_fringe: float) -> None:
        self.section = section
        self.mesh = mesh
        self.least_fringe = least_fringe
        triangles = mesh.triangles
        self.y: Floats = triangles.p[1]
        self.basis = Basis(triangles, ElementTriP1(), intorder=1)
        soils = section.soils[mesh.soil][:, None]
        curves = retentions(section)
        self.has_curves = np.isin(np.arange(len(section.soils)), list(curves))
        """For each material."""
        plain = ~self.has_curves[mesh.soil]
        self.specific_storage = self._at_nodes(soils["storage"][:, 0])
        """Ss times the area of each node."""
        self._specific_yield = self._at_nodes(soils["yield"][:, 0] * plain)

        # Suction that lets a trickle through open soil must stay small, or it would drain the tight soil beside it.
        permeability = np.sqrt(soils["kx"] * soils["ky"])[:, 0]
        fringe_share = (permeability.min() / permeability) ** (1 / POWER)
        self._node_fringe_share = np.full(triangles.nvertices, np.inf)
        """The fringe at each node, as a share of that in the least permeable soil."""
        np.minimum.at(self._node_fringe_share, triangles.t[:, plain], np.tile(fringe_share[plain], (3, 1)))

        groups = [(plain & (fringe_share == share), share) for share in np.unique(fringe_share[plain])]
        groups += [(mesh.soil == soil, 1.0) for soil in curves]
        by_soil = []
        for elements, share in groups:
            in_soil = elements[:, None] * np.ones_like(self.basis.dx)
            matrix = _darcy.assemble(self.basis, kx=soils["kx"] * in_soil, ky=soils["ky"] * in_soil)
            conductance = -matrix[*triangles.facets].A1
            edges = np.flatnonzero(conductance)
            by_soil.append((edges, conductance[edges], np.full(len(edges), share)))
        self.edges, self._conductance, self._edge_fringe_share = map(np.concatenate, zip(*by_soil, strict=True))
        """Facets of the mesh; one between two soils comes once for each."""
        self.first, self.second = triangles.facets[:, self.edges]

        self._negative_edges = np.flatnonzero(self._conductance < 0)
        either_side = triangles.f2t[:, self.edges[self._negative_edges]]
        either_side = np.where(either_side < 0, either_side[0], either_side)  # an outer edge has only one
        self._nodes_round_negative = triangles.t[:, either_side].reshape(6, -1)

        by_group = np.split(np.arange(len(self.edges)), np.cumsum([len(edges) for edges, _, _ in by_soil])[:-1])
        own_edges = by_group[len(groups) - len(curves) :]
        self._curved = [self._part_of(*one, edges) for one, edges in zip(curves.items(), own_edges, strict=True)]
        self.drainable = self._specific_yield.copy()
        """The water that each node can give up."""
        for part in self._curved:
            self.drainable[part.nodes] += part.retention.drainable * part.areas

    @cached_property
    def locator(self) -> Locator:
        return Locator(self.mesh)

    @cached_property
    def elimination_rank(self) -> Ints:
        """Each node's place in an order of elimination that keeps the factors sparse: that of least degree."""
        first, second = self.mesh.triangles.facets
        links = coo_array((np.ones(2 * len(first)), (np.r_[first, second], np.r_[second, first])))
        return np.asarray(splu((diags_array(1 + links.sum(axis=0)) - links).tocsc(), "MMD_AT_PLUS_A").perm_c)

    def edge_flows(self, head: Floats, fringe: float) -> EdgeFlows:
        suction = self.suction(head)
        saturated_flow = self._conductance * (head[self.first] - head[self.second])
        upstream = np.where(saturated_flow > 0, self.first, self.second)
        downstream = self.first + self.second - upstream
        # An obtuse angle or anisotropy makes an edge conduct negatively, offsetting the paths round it. It must dry
        # out as soon as they do, or it would pump water uphill. So it takes kr from the driest node near it.
        near = self._nodes_round_negative
        upstream[self._negative_edges] = near[suction[near].argmax(axis=0), np.arange(near.shape[1])]

        scale = fringe * self._edge_fringe_share / SUCTION_SCALE
        s = suction[upstream] / scale
        kr = (1 + s**2) ** (-POWER / 2)
        by_upstream = saturated_flow * POWER * kr * s / ((1 + s**2) * scale)
        by_downstream = np.zeros_like(kr)
        stretch = self._stretch(fringe)
        for retention, edges, weight, _, _ in self._curved:
            at_nodes, slope = retention.permeability(suction / stretch)
            up = upstream[edges]
            down = downstream[edges]
            kr[edges] = (1 - weight) * at_nodes[up] + weight * at_nodes[down]
            by_upstream[edges] = saturated_flow[edges] * (1 - weight) * slope[up] / stretch
            by_downstream[edges] = saturated_flow[edges] * weight * slope[down] / stretch
        return EdgeFlows(saturated_flow * kr, self._conductance * kr, by_upstream, upstream, by_downstream, downstream)

    def inflow(self, flows: Floats) -> Floats:
        """What must enter each node from outside to feed these edge flows."""
        nodes = len(self.y)
        return np.asarray(np.bincount(self.first, flows, nodes) - np.bincount(self.second, flows, nodes), float)

    def storage(self, head: Floats, fringe: float) -> tuple[Floats, Floats]:
        """The water at each node, theta times its area, and the derivative of that by the head."""
        suction = self.suction(head)
        scale = fringe / SUCTION_SCALE
        s = suction / scale
        water = self._specific_yield * (1 + s**2) ** (-POWER / 4)
        capacity = np.where(s > 0, POWER / 2 * water * s / ((1 + s**2) * scale), self.specific_storage)
        for retention, _, _, nodes, areas in self._curved:
            content, slope = retention.content(suction[nodes])
            water[nodes] += areas * content
            capacity[nodes] += areas * slope
        return water + self.specific_storage * np.maximum(head - self.y, 0), capacity

    def suction(self, head: Floats) -> Floats:
        """As a height of water."""
        return np.maximum(self.y - head, 0)

    def suction_scale(self, fringe: float) -> Floats:
        """At each node, a suction that makes a clear difference to kr."""
        scale = fringe * self._node_fringe_share
        for part in self._curved:
            scale[part.nodes] = np.minimum(scale[part.nodes], part.retention.scale * self._stretch(fringe))
        return scale

    def wetted(self, head: Floats, change: Floats) -> Floats:
        """The least suction after the head rises by `change`, if each soil gains only the water that was foreseen.

        Dry soil stores little for each unit of head, so Newton's change would flood it. NaN where there is no curve.
        """
        suction = self.suction(head)
        least = np.full_like(head, np.nan)
        for retention, _, _, nodes, _ in self._curved:
            content, slope = retention.content(suction[nodes])
            own = np.where(slope > 0, retention.suction_at(content + slope * change[nodes]), np.nan)
            least[nodes] = np.fmax(least[nodes], np.minimum(own, suction[nodes]))
        return least

    def _stretch(self, fringe: float) -> float:
        return max(fringe / self.least_fringe, 1.0)

    def _at_nodes(self, in_elements: Floats) -> Floats:
        """The integral of a value of the elements, shared among the nodes."""
        return np.asarray(_lumped.assemble(self.basis, value=in_elements[:, None] * np.ones_like(self.basis.dx)))

    def _part_of(self, soil: int, retention: Retention, edges: Ints) -> _Curved:
        ends = self.mesh.triangles.p[:, [self.first[edges], self.second[edges]]]
        peclet = retention.steepest * np.hypot(*(ends[:, 1] - ends[:, 0]))
        # This weight is exact for steady flow straight down through soil whose kr is exponential.
        peclet = np.clip(peclet, 1e-3, 500)
        weight = np.where(self._conductance[edges] > 0, 1 / peclet - 1 / np.expm1(peclet), 0.0)
        areas = self._at_nodes(1.0 * (self.mesh.soil == soil))
        nodes = np.flatnonzero(areas)
        return _Curved(retention, edges, weight, nodes, areas[nodes])
