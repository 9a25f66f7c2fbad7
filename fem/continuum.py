"""The meshed soil: its basis, its supports and its outer edges."""

import numpy as np
import shapely
from skfem import Basis, ElementTriP2

from slipcheck.meshing.generate import SectionMesh
from slipcheck.model.arrays import Floats, Ints, Mask
from slipcheck.model.errors import NoAnswer
from slipcheck.model.section import Section


class Continuum:
    """Six-node triangles with three integration points. The underside is fixed; the two ends are on rollers."""

    def __init__(self, section: Section, mesh: SectionMesh) -> None:
        self.section, self.mesh = section, mesh
        self.basis = Basis(mesh.triangles, ElementTriP2(), intorder=2)
        self.nodes = np.ascontiguousarray(self.basis.element_dofs.T, dtype=np.int64)
        self.gradients = np.array([shape[0].grad for shape in self.basis.basis]).transpose(2, 3, 0, 1).copy()
        self.weights: Floats = np.ascontiguousarray(self.basis.dx)
        self.x, self.y = np.asarray(self.basis.global_coordinates())
        self.soils = section.soils[mesh.soil]
        poisson = self.soils["poisson"]
        shear = self.soils["modulus"] / (2 * (1 + poisson))
        self.moduli = np.column_stack([2 * shear * poisson / (1 - 2 * poisson), shear])
        """Lame's two constants for each element."""
        self.placed = np.ones(len(self.nodes), dtype=bool)
        """The elements that exist yet."""
        self.unknowns = 2 * int(self.basis.N)

        triangles = mesh.triangles
        outer = triangles.boundary_facets()
        ends = triangles.p[:, triangles.facets[:, outer]]
        on_floor = self._on_floor(ends)
        sides = (np.abs(ends[0] - side).max(axis=0) <= section.tolerance for side in (section.left, section.right))
        on_roller = np.logical_or(*sides)
        self.open_edges = outer[~on_floor & ~on_roller]
        self.floor_edges, self.roller_edges = outer[on_floor], outer[on_roller & ~on_floor]
        self.roller_nodes = self.basis.get_dofs(outer[on_roller]).flatten()
        self.fixed = np.zeros(self.unknowns, dtype=bool)
        self.fixed[2 * self.roller_nodes] = True
        self.fixed.reshape(-1, 2)[self.basis.get_dofs(outer[on_floor]).flatten()] = True

    def nodes_along(self, line: Floats, what: str) -> tuple[Ints, Floats]:
        """The corner and middle nodes on a line that the mesh follows, in order, and their distances from the first."""
        mesh, path, nodes_at = self.mesh.triangles, shapely.LineString(line), self.mesh.nodes
        dots = shapely.points(nodes_at)
        near = shapely.dwithin(path, dots, 1.001 * self.section.tolerance)
        edges = np.flatnonzero(near[mesh.facets].all(axis=0) & near[mesh.nvertices :])
        nodes = np.r_[np.unique(mesh.facets[:, edges]), mesh.nvertices + edges].astype(np.int64)
        if len(nodes) != 2 * len(edges) + 1:
            raise NoAnswer(f"the mesh does not follow {what}; move it clear of nearby boundaries")
        nodes = nodes[np.argsort(shapely.line_locate_point(path, dots[nodes]))]
        return nodes, np.r_[0, np.cumsum(np.hypot(*np.diff(nodes_at[nodes], axis=0).T))]

    def _on_floor(self, ends: Floats) -> Mask:
        section = self.section
        dots = shapely.points(np.stack([ends[:, 0].T, ends[:, 1].T, ends.mean(axis=1).T]))

        def lies_on(line: Floats) -> Mask:
            return np.asarray(shapely.dwithin(shapely.LineString(line), dots, section.tolerance).all(axis=0))

        found = lies_on(section.floor)
        for face in section.undercut_faces:
            found &= ~lies_on(face)
        return found
