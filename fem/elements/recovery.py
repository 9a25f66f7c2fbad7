"""A continuous stress field s from the stresses sigma at the integration points, by L2 projection:

    minimise  integral (s - sigma)^2 dA        with s linear in each triangle

It is exact for a linear stress. Each material is fitted by itself, as the stress along a boundary jumps across it.
"""

import numpy as np
from skfem import Basis, ElementTriP1, MeshTri

from slipcheck.fem.elements.continuum import Continuum
from slipcheck.meshing.interpolation import Locator
from slipcheck.model.arrays import Floats, Ints


def normal_and_shear(stress: Floats, sin: Floats, cos: Floats) -> tuple[Floats, Floats]:
    """sigma_n and tau under a mass that slides towards +x, given the sine and cosine of its base's descent."""
    xx, yy, xy = stress
    normal = -(xx * sin**2 + yy * cos**2 + 2 * xy * sin * cos)
    shear = (xx - yy) * sin * cos + xy * (cos**2 - sin**2)
    return normal, shear


class StressField:
    def __init__(self, continuum: Continuum, stress: Floats) -> None:
        mesh = continuum.mesh.triangles
        # Giving each material its own copy of a shared vertex lets the stress jump there.
        copies, triangles = np.unique(mesh.t + mesh.nvertices * continuum.mesh.soil, return_inverse=True)
        split_mesh = MeshTri(mesh.p[:, copies % mesh.nvertices].copy(), triangles)
        basis = Basis(split_mesh, ElementTriP1(), intorder=2)
        at_vertices = np.column_stack([basis.project(stress[..., term]) for term in range(3)])
        self._at_corners = at_vertices[triangles.T]
        self._locator = Locator(continuum.mesh)

    def at(self, x: Floats, y: Floats, soil: Ints) -> Floats:
        """(3, n) effective xx, yy and xy, tension positive, on the side of any boundary where `soil` is."""
        return self._locator.read(self._at_corners, x, y, soil).T
