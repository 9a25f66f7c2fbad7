"""One mesh for a whole history: it covers all the ground that any stage has, and follows the lines of each."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree
from skfem import MeshTri

from slipcheck.meshing.generate import SectionMesh, generate
from slipcheck.meshing.plan import water_lines
from slipcheck.meshing.sizes import adapted_sizes, areas, first_sizes, relative_sizes
from slipcheck.model.arrays import Floats
from slipcheck.model.geometry.reinforcement import bar_line
from slipcheck.model.geometry.shapes import rings_of
from slipcheck.model.schema.reinforcement import Reinforcement
from slipcheck.model.section import Section


class Mechanism(NamedTuple):
    """Where one stage shears as it collapses."""

    mesh: MeshTri
    strain: Floats
    """For each element."""


def envelope_of(sections: Sequence[Section]) -> Section:
    """All their ground as one region, with every pile and bar. It is for meshing alone: its material means nothing."""
    last = sections[-1]
    if len(sections) == 1:
        return last
    outline = shapely.union_all([section.outline for section in sections])
    elements = {element.name: _as_meshed(element, section) for section in sections for element in section.reinforcement}
    keys = {
        "regions": [{"material": last.model.regions[0].material, "polygon": outline.exterior.coords[:-1]}],
        "mesh": last.model.mesh.model_copy(update={"thinning": 0}),
        "piles": [pile.model_copy(update={"head_level": last.head_of(pile)}) for pile in last.model.piles],
        "reinforcement": list(elements.values()),
    }
    dry = {name: material.model_copy(update={"water": None}) for name, material in last.model.materials.items()}
    return Section(last.model.model_copy(update=keys | {"materials": dry, "water": {}, "loads": (), "line_loads": ()}))


def history_mesh(sections: Sequence[Section], mechanisms: Sequence[Mechanism], elements: int) -> SectionMesh:
    """About `elements` triangles, or those of `[mesh] size` if `elements` is 0.

    Half of them are graded towards slopes, loads and piles, for the displacements at full strength. The other half go
    along the mechanisms, for those near collapse.
    """
    envelope = envelope_of(sections)
    lines = list(_lines_of(sections)) if len(sections) > 1 else []
    if not elements:
        return generate(envelope, envelope.model.mesh.size or 0, lines)
    background = generate(envelope, first_sizes(envelope, elements), lines).triangles
    centres = _centres(background)
    graded = np.min([relative_sizes(section, centres.T) for section in sections], axis=0) ** -2.0
    area = areas(background)
    strain = graded / (graded @ area)
    for mechanism in mechanisms:
        along = _carried_to(background, mechanism)
        strain += along / (along @ area) / len(mechanisms)
    return generate(envelope, adapted_sizes(envelope, background, strain, elements), lines)


def part_of(mesh: SectionMesh, section: Section) -> SectionMesh:
    """The triangles that lie in one stage's section, as a mesh of their own."""
    x, y = _centres(mesh.triangles).T
    inside = shapely.contains_xy(section.outline, x, y)
    return SectionMesh(mesh.triangles.restrict(np.flatnonzero(inside)), section.soil_at(x[inside], y[inside]))


def _as_meshed(element: Reinforcement, section: Section) -> Reinforcement:
    """With its head on the face of its own stage, which the envelope may not have."""
    start, end = bar_line(element, section.outline, section.tolerance).tolist()
    return element.model_copy(update={"start": start, "end": end})


def _lines_of(sections: Sequence[Section]) -> Iterator[Floats]:
    """Region boundaries, water lines and the ends of loads, each once."""
    seen = set()
    for section in sections:
        lines = rings_of(section.polygons) + water_lines(section)
        lines += list(section.load_ends[:, None])
        for line in lines:
            if line.tobytes() not in seen:
                seen.add(line.tobytes())
                yield line


def _carried_to(mesh: MeshTri, mechanism: Mechanism) -> Floats:
    """Each element takes the strain of the nearest, and the sum of any smaller ones, so that no thin band is lost."""
    centres = _centres(mesh)
    sources = _centres(mechanism.mesh)
    nearest = mechanism.strain[KDTree(sources).query(centres)[1]]
    gathered = np.bincount(KDTree(centres).query(sources)[1], mechanism.strain * areas(mechanism.mesh), len(centres))
    return np.asarray(np.maximum(nearest, gathered / areas(mesh)))


def _centres(mesh: MeshTri) -> Floats:
    return np.asarray(mesh.p[:, mesh.t].mean(axis=1).T)
