"""Values that are linear in each triangle of a mesh, read at any points.

A point's value is its triangle's corner values, weighted by its barycentric coordinates L. These solve

    L [1, x_i, y_i] = [1, x, y]        over the corners i
"""

import numpy as np
from matplotlib.tri import Triangulation
from scipy.spatial import KDTree

from slipcheck.meshing.generate import SectionMesh
from slipcheck.model.arrays import Floats, Ints
from slipcheck.model.geometry.columns import AIR

CANDIDATES = 6
"""How many of the triangles with the nearest centroids are tried for a point that is outside its material."""
AMONG_THIN = 60
JUST_OUTSIDE = -0.05
"""Thin triangles crowd their centroids. So if none of those holds the point to this coordinate, more are tried."""


class Locator:
    """Finds the triangle of a point. One that is just outside the mesh, or its material, gets the nearest."""

    def __init__(self, mesh: SectionMesh) -> None:
        self._soil = mesh.soil
        self._origin = mesh.triangles.p.min(axis=1)  # survey coordinates would cost digits
        triangles = mesh.triangles.t.T
        points = mesh.triangles.p.T - self._origin
        self._inverse = np.linalg.inv(np.concatenate([np.ones((len(triangles), 3, 1)), points[triangles]], axis=2))
        self._find = Triangulation(points[:, 0], points[:, 1], triangles).get_trifinder()
        self._elements_of = {int(soil): np.flatnonzero(self._soil == soil) for soil in np.unique(self._soil)}
        self._elements_of[AIR] = np.arange(len(triangles))  # where there is no material, any will do
        self._centroids_of = {
            soil: KDTree(points[triangles[elements]].mean(axis=1)) for soil, elements in self._elements_of.items()
        }

    def read(self, corner_values: Floats, x: Floats, y: Floats, soil: Ints) -> Floats:
        """The values at points of the given materials, from (elements, 3, ...) values at the triangles' corners."""
        x, y = x - self._origin[0], y - self._origin[1]
        element = np.asarray(self._find(x, y))
        outside = (element < 0) | ((self._soil[element] != soil) & (soil != AIR))
        for material in np.unique(soil[outside]):
            these = np.flatnonzero(outside & (soil == material))
            element[these] = self._nearest(material, x[these], y[these])
        return np.asarray(np.einsum("nc,nc...->n...", self._barycentric(element, x, y), corner_values[element]))

    def _nearest(self, material: int, x: Floats, y: Floats) -> Ints:
        """The triangle of this material that each point is least outside."""
        element, coordinate = self._best_of(CANDIDATES, material, x, y)
        if len(missed := np.flatnonzero(coordinate < JUST_OUTSIDE)):
            other, coordinate = self._best_of(AMONG_THIN, material, x[missed], y[missed])
            element[missed] = np.where(coordinate < JUST_OUTSIDE, element[missed], other)
        return element

    def _best_of(self, count: int, material: int, x: Floats, y: Floats) -> tuple[Ints, Floats]:
        """Of so many triangles with the nearest centroids, and the point's least coordinate in it."""
        elements = self._elements_of[material]
        ranks = range(1, min(count, len(elements)) + 1)
        _, nearest = self._centroids_of[material].query(np.column_stack([x, y]), ranks)
        candidates = elements[nearest]
        least_coordinate = self._barycentric(candidates, x[:, None], y[:, None]).min(axis=2)
        return candidates[np.arange(len(x)), least_coordinate.argmax(axis=1)], least_coordinate.max(axis=1)

    def _barycentric(self, element: Ints, x: Floats, y: Floats) -> Floats:
        inverse = self._inverse[element]
        return np.asarray(inverse[..., 0, :] + inverse[..., 1, :] * x[..., None] + inverse[..., 2, :] * y[..., None])
