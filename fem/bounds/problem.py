"""One mesh and one direction of kh, as the bounds see them."""

import copy

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from skfem import Basis, ElementTriP2

from slipcheck.fem.bounds.element_strength import element_strength
from slipcheck.fem.elements.continuum import Continuum, gradients_of
from slipcheck.fem.elements.loading import Loading
from slipcheck.fem.plasticity.reduced_strength import Reduction
from slipcheck.meshing.generate import SectionMesh
from slipcheck.model.arrays import Floats, Mask
from slipcheck.model.physics.strength import Strength
from slipcheck.model.schema.values import Face
from slipcheck.model.section import SIGN, Section

_CORNER_RULE = (np.array([[0.0, 1, 0], [0, 0, 1]]), np.full(3, 1 / 6))
"""Integration points and weights on the reference triangle."""


class Problem:
    def __init__(self, section: Section, mesh: SectionMesh, kh_direction: Face) -> None:
        self.section = section
        self.mesh = mesh
        self.kh_sign = SIGN[kh_direction]
        self.continuum = Continuum(section, mesh)
        self.loading = Loading(self.continuum)
        self.load = self.loading.total(self.kh_sign)
        """The nodal forces of the six-node triangles."""
        self.corners = mesh.triangles.p.T[mesh.triangles.t.T]
        """(elements, 3, 2) x and y. Corner c of element e has the number 3 e + c."""
        self.strengths = element_strength(section, self.corners, mesh.soil)
        self.active = ~self._bedrock()
        """The elements that take part. Bedrock only acts as a support."""
        self.active_corners = np.repeat(self.active, 3)
        self.reduced = np.repeat(self.continuum.soils["reduced"][self.active], 3)
        """Which active corners have their strength divided by F."""

    def at_active_corners(self, strength: Strength) -> Strength:
        """An (elements, 3) strength as a flat list."""
        return strength[np.nonzero(self.active_corners.reshape(-1, 3))]

    def corner_strength(self, factor: float) -> Floats:
        """(active corners, 3) the lower bound's reduced c cos phi, sin phi and tensile strength."""
        return Reduction(factor).yield_surface(self.strengths.least)[self.active].reshape(-1, 3)

    def corner_continuum(self) -> Continuum:
        """The continuum of the upper bound: its integration points are the corners, and its bedrock is fixed.

        Strain is linear and the dissipation d convex, so this rule overstates d, as an upper bound needs. The strength
        is read at (x_i + x_1 + x_2 + x_3) / 4, which integrates a linear cohesion c times a linear d exactly:

            integral of c d = area / 12 * sum of d_i (c_i + c_1 + c_2 + c_3)
        """
        continuum = copy.copy(self.continuum)
        continuum.gradients = gradients_of(Basis(self.mesh.triangles, ElementTriP2(), quadrature=_CORNER_RULE))
        drawn_inwards = (self.corners + self.corners.sum(axis=1, keepdims=True)) / 4
        continuum.x, continuum.y = np.moveaxis(drawn_inwards, 2, 0)
        continuum.strength = self.strengths.most
        continuum.fixed = continuum.fixed.copy()
        continuum.fixed.reshape(-1, 2)[continuum.nodes[~self.active]] = True
        return continuum

    def _bedrock(self) -> Mask:
        """Rigid elements that are joined to the fixed base through other rigid ones. A rigid wall or boulder is not."""
        rigid = self.continuum.soils["rigid"]
        neighbours = self.mesh.triangles.f2t  # (2, edges), with -1 beyond the outline
        joined = neighbours[:, (neighbours[1] >= 0) & rigid[neighbours].all(axis=0)]
        graph = sparse.coo_array((np.ones(joined.shape[1]), joined), shape=(len(rigid), len(rigid)))
        _, body = connected_components(graph)
        bodies_on_base = body[neighbours[0, self.continuum.floor_edges]]
        return np.asarray(rigid & np.isin(body, bodies_on_base))
