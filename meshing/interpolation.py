"""Values that are linear in each triangle of a mesh, read at any points."""

import numpy as np
from matplotlib.tri import Triangulation
from scipy.spatial import KDTree

from slipcheck.meshing.generate import SectionMesh
from slipcheck.model.arrays import Floats, Ints


class Locator:
    """Finds the triangle of a point. One that is a hair outside the mesh, or its material, gets the nearest."""

    def __init__(self, mesh: SectionMesh) -> None:
        self._soil, triangles = mesh.soil, mesh.triangles.t.T
        self._origin = mesh.triangles.p.min(axis=1)
        points = mesh.triangles.p.T - self._origin
        self._inverse = np.linalg.inv(np.concatenate([np.ones((len(triangles), 3, 1)), points[triangles]], axis=2))
        self._find = Triangulation(points[:, 0], points[:, 1], triangles).get_trifinder()
        self._members = {int(soil): np.flatnonzero(self._soil == soil) for soil in np.unique(self._soil)}
        self._nearest = {soil: KDTree(points[triangles[own]].mean(axis=1)) for soil, own in self._members.items()}

    def read(self, corner_values: Floats, x: Floats, y: Floats, soil: Ints) -> Floats:
        """The values at points of the given materials, from (elements, 3, ...) values at the triangles' corners."""
        x, y = x - self._origin[0], y - self._origin[1]
        element = np.asarray(self._find(x, y))
        astray = (element < 0) | (self._soil[element] != soil)
        for material in np.unique(soil[astray]):
            (these,) = np.nonzero(astray & (soil == material))
            members = self._members[material]
            _, near = self._nearest[material].query(
                np.column_stack([x[these], y[these]]), range(1, min(6, len(members)) + 1)
            )
            inside = self._shares(members[near], x[these, None], y[these, None]).min(axis=2)
            element[these] = members[near[np.arange(len(these)), inside.argmax(axis=1)]]
        return np.asarray(np.einsum("nc,nc...->n...", self._shares(element, x, y), corner_values[element]))

    def _shares(self, element: Ints, x: Floats, y: Floats) -> Floats:
        inverse = self._inverse[element]
        return np.asarray(inverse[..., 0, :] + inverse[..., 1, :] * x[..., None] + inverse[..., 2, :] * y[..., None])
