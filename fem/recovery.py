"""A continuous stress field from the integration points, fitted material by material and never across a boundary."""

import numpy as np
from matplotlib.tri import Triangulation
from scipy.spatial import KDTree
from skfem import Basis, ElementTriP1, MeshTri

from slipcheck.fem.continuum import Continuum
from slipcheck.model.arrays import Floats, Ints


class StressField:
    """The least-squares fit of a field that is linear in each triangle. It is exact for a linear stress."""

    def __init__(self, continuum: Continuum, stress: Floats) -> None:
        mesh, self._soil = continuum.mesh.triangles, continuum.mesh.soil
        # Giving each material its own copy of a shared vertex lets the stress jump there.
        copies, triangles = np.unique(mesh.t + mesh.nvertices * self._soil, return_inverse=True)
        basis = Basis(MeshTri(mesh.p[:, copies % mesh.nvertices].copy(), triangles), ElementTriP1(), intorder=2)
        nodal = np.column_stack([basis.project(stress[..., component]) for component in range(3)])
        self._origin = mesh.p.min(axis=1)
        points = mesh.p.T - self._origin
        corners = np.concatenate([np.ones((mesh.nelements, 3, 1)), points[mesh.t.T]], axis=2)
        self._planes = np.linalg.solve(corners, nodal[triangles.T])
        self._find = Triangulation(points[:, 0], points[:, 1], mesh.t.T).get_trifinder()
        self._members = {int(soil): np.flatnonzero(self._soil == soil) for soil in np.unique(self._soil)}
        centres = points[mesh.t.T].mean(axis=1)
        self._nearest = {soil: KDTree(centres[members]) for soil, members in self._members.items()}

    def at(self, x: Floats, y: Floats, soil: Ints) -> Floats:
        """(3, n) effective xx, yy and xy, tension positive, on the side of any boundary where `soil` is."""
        x, y = x - self._origin[0], y - self._origin[1]
        element = np.asarray(self._find(x, y))
        astray = (element < 0) | (self._soil[element] != soil)
        for material in np.unique(soil[astray]):
            these = astray & (soil == material)
            nearest = self._nearest[material].query(np.column_stack([x[these], y[these]]))[1]
            element[these] = self._members[material][nearest]
        plane = self._planes[element]
        return np.asarray(plane[:, 0].T + plane[:, 1].T * x + plane[:, 2].T * y)
