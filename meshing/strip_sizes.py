"""How large the tetrahedra of a strip should be, place by place."""

import numpy as np
from skfem import MeshTet, MeshTri

from slipcheck.meshing.sizes import TRIANGLE_AREA, SizeField, graded, remoteness_of
from slipcheck.meshing.strip import StripMesh, generate_strip, prisms, volumes
from slipcheck.model.arrays import Floats
from slipcheck.model.section import Section

TETRAHEDRON_VOLUME = 0.2
"""Volume of a typical Gmsh tetrahedron over its size cubed."""
FOCUS = 0.85
"""Size goes as strain to minus this power. Tetrahedra cost too much to spend on soil that hardly shears."""
COARSEST = 0.25
"""No element is larger than this share of its remoteness from where slides start, lest one be lost from sight."""


def extruded(mesh: MeshTri, strain: Floats, width: float) -> tuple[MeshTet, Floats]:
    """A plane mesh and its elements' strain, carried across the strip."""
    points = np.hstack([np.vstack([mesh.p, np.full(mesh.nvertices, z)]) for z in (0, width)])
    return MeshTet(points, prisms(mesh.t, mesh.nvertices + np.arange(mesh.nvertices))), np.tile(strain, 3)


def elements_per_volume(size: Floats | float, width: float) -> Floats:
    """However large the elements, it takes three of them to cross the strip under each triangle."""
    return np.asarray(1 / (TETRAHEDRON_VOLUME * size**3) + 3 / (TRIANGLE_AREA * size**2 * width))


def adapted_strip(section: Section, background: MeshTet, strain: Floats, elements: int) -> StripMesh:
    """About `elements` tetrahedra, finest where the `strain` of the background's elements is greatest."""
    width = float(np.ptp(background.p[2]))
    mesh = generate_strip(section, width, _sizes(section, background, strain, elements))
    # The piles and their interfaces take elements that the size field does not know of.
    if abs(surplus := len(mesh.soil) - elements) > 0.1 * elements:
        asked = max(elements - surplus, elements / 3)
        mesh = generate_strip(section, width, _sizes(section, background, strain, asked))
    return mesh


def _sizes(section: Section, mesh: MeshTet, strain: Floats, elements: float) -> SizeField:
    volume, width = volumes(mesh), float(np.ptp(mesh.p[2]))
    nodal = np.bincount(mesh.t.ravel(), np.tile(volume * strain, 4)) / np.bincount(mesh.t.ravel(), np.tile(volume, 4))
    shape = (nodal / nodal.max() + 1e-12) ** -FOCUS
    # Coarse elements round a pile would lock the soil there, and hide the very flow that is looked for.
    for pile in section.model.piles:
        clear = np.hypot(mesh.p[0] - pile.x, mesh.p[2]) / pile.diameter - 0.5
        shape *= np.clip(0.5 + clear / 2, 0.5, 1)
    largest = COARSEST * remoteness_of(section, mesh.p[:2])
    smallest = max(
        min([section.height / 100, *(pile.diameter / 8 for pile in section.model.piles)]), 4 * section.tolerance
    )
    lengths = np.linalg.norm(np.diff(mesh.p[:, mesh.edges], axis=1)[:, 0], axis=0)
    low, high = smallest / shape.max(), largest.max()
    while True:
        scale = np.sqrt(low * high)
        sizes = graded(mesh.edges, lengths, np.minimum(np.maximum(scale * shape, smallest), largest))
        surplus = (volume * elements_per_volume(sizes[mesh.t].mean(axis=0), width)).sum() / elements - 1
        if abs(surplus) < 0.03 or high < 1.01 * low:
            return SizeField(mesh, sizes)
        low, high = (scale, high) if surplus > 0 else (low, scale)
