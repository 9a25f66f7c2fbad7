"""Mesh and field files, through meshio."""

from pathlib import Path

import numpy as np

from slipcheck.model.arrays import Floats
from slipcheck.model.results import Fields

FORMATS = {".vtu": "vtu", ".vtk": "vtk", ".msh": "gmsh22"}


def write_fields(fields: Fields, file: Path) -> None:
    """Write six-node triangles in the format that the file's ending names. A `.msh` holds only the materials."""
    import meshio

    kind = FORMATS[file.suffix.lower()]
    mesh = meshio.Mesh(_spatial(fields.points), [("triangle6", fields.triangles)])
    if kind == "gmsh22":
        mesh.cell_data = {tag: [fields.cell_data["material"]] for tag in ("gmsh:physical", "gmsh:geometrical")}
    else:
        mesh.point_data = {name: _spatial(values) for name, values in fields.point_data.items()}
        mesh.cell_data = {name: [values] for name, values in fields.cell_data.items()}
    meshio.write(file, mesh, file_format=kind)


def _spatial(values: Floats) -> Floats:
    """VTK wants three components in a vector."""
    return np.pad(values, ((0, 0), (0, 1))) if values.ndim == 2 else values
