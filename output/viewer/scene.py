"""Fields for pyvista: as a grid, and as the views that `slipcheck view` steps through."""

import os
import pickle
import subprocess
import sys
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from slipcheck.comparisons.verdict.names import state_name
from slipcheck.comparisons.workers.processes import python_running
from slipcheck.meshing.files import spatial
from slipcheck.model.arrays import Floats
from slipcheck.model.construction import section_at_end
from slipcheck.model.errors import ModelError, NoAnswer, require, suggest
from slipcheck.model.results.fields import Fields
from slipcheck.model.results.pile_3d import SolidFields
from slipcheck.model.results.result_set import ResultSet
from slipcheck.model.section import SIGN, Section
from slipcheck.output.storage.fields_and_tables import named_fields

GL_PACKAGES = "libegl1 libegl-mesa0 libgl1-mesa-dri"
MOVEMENTS = ("displacement", "mechanism")
LABELS = {
    "displacement": "displacement ({length})",
    "mechanism": "relative speed",
    "shear_strain": "relative plastic shear strain at collapse",
    "plastic_shear_strain": "plastic shear strain",
    "pore_pressure": "pore pressure ({stress})",
    "suction": "suction ({stress})",
    "total_head": "total head ({length})",
    "stream_function": "stream function ({length}2 per unit time)",
    "material": "material, counted from 1",
    **{f"velocity_{axis}": f"velocity {axis} ({{length}} per unit time)" for axis in "xy"},
    "part": "0 soil, 1 interface, 2 pile",
    **{
        f"stress_{ij}": f"effective stress {ij} ({{stress}}), compression positive"
        for ij in ("xx", "yy", "zz", "xy", "yz", "xz")
    },
}


@dataclass(frozen=True, eq=False)
class View:
    label: str
    fields: Fields | None
    array: str
    piles: tuple[Floats, ...] = ()
    """In place of fields: x, y, displacement along x, moment and diameter down each pile."""

    @property
    def solid(self) -> bool:
        return isinstance(self.fields, SolidFields)


@dataclass(frozen=True, eq=False)
class Scene:
    views: dict[str, View]
    first: str
    outlines: list[Floats]
    """The regions and the supports, undeformed."""
    height: float
    scale: float | None
    """By which movements are magnified; with None, until they show."""


def grid_of(results: ResultSet, name: str | None = None) -> Any:
    """A `pyvista.UnstructuredGrid` of one set of fields, named as its `.vtu` file is; by default the first."""
    named = named_fields(results)
    require(bool(named), "these results have no fields; they come from run, srm, stress, seepage and dam")
    name = name or next(iter(named))
    require(name in named, f"there are no fields '{name}' in these results; {suggest(name, named)}")
    return to_grid(named[name][1])


def to_grid(fields: Fields) -> Any:
    import pyvista

    kinds = pyvista.CellType
    solid = {kinds.QUADRATIC_TETRA: fields.tetrahedra} if isinstance(fields, SolidFields) else None
    grid = pyvista.UnstructuredGrid(solid or {kinds.QUADRATIC_TRIANGLE: fields.triangles}, spatial(fields.points))
    for name, values in fields.point_data.items():
        grid.point_data[name] = spatial(values).copy()
    for name, cells in fields.cell_data.items():
        grid.cell_data[name] = cells.copy()
    return grid


def scene_of(results: ResultSet, field: str | None = None, scale: float | None = None) -> Scene:
    """`field` is `SET.ARRAY`, or only one of the two."""
    require(scale is None or 0 <= scale < np.inf, "--scale: give a number, from 0 for no deformation")
    named = named_fields(results)
    require(bool(named), "there are no fields to view; they come from run, srm, stress, piles, seepage and dam")
    section = section_at_end(results.model)
    views = {}
    for stem, (_, fields) in named.items():
        arrays = sorted(
            [*fields.point_data, *fields.cell_data], key=lambda name: (name != "shear_strain", name == "material")
        )
        for array in arrays:
            label = LABELS.get(array, array.replace("_", " ")).format(**section.units._asdict())
            views[f"{stem}.{array}"] = View(label, fields, array)
    views |= _pile_views(results, section)
    first = _view_named(field, views) if field else next(iter(views))
    # Plane and solid fields need different windows.
    views = {name: view for name, view in views.items() if view.solid == views[first].solid}
    return Scene(views, first, _outlines(section), section.height, scale)


def _view_named(field: str, views: Collection[str]) -> str:
    # The stress method's stresses are those at full strength, which is what a bare name asks for.
    for name in sorted(views, key=lambda name: not name.startswith(("stresses.", "piles.target"))):
        if field in (name, *name.split(".")):
            return name
    known = views if "." in field else dict.fromkeys(part for name in views for part in name.split("."))
    raise ModelError(f"--field: there is no '{field}' here; {suggest(field, known)}")


def _pile_views(results: ResultSet, section: Section) -> dict[str, View]:
    units = section.units
    rows = dict(zip(section.model.pile_names, section.model.piles, strict=True))
    states: dict[str, list[Floats]] = {}
    labels = {}
    for pile in results.piles:
        if pile.method == "fem" and pile.profile and pile.face and pile.state != "stage":
            row = rows[pile.name]
            depth = pile.profile["depth"]
            y = section.head_of(row) - depth
            moved = SIGN[pile.face] * pile.profile["displacement"]
            columns = np.broadcast_arrays(row.x, y, moved, pile.profile["moment"], row.diameter)
            states.setdefault(pile.state, []).append(np.column_stack(columns))
            labels[pile.state] = f"moment ({units.force} {units.length} per pile), {state_name(pile.state)}"
    return {f"piles.{state}": View(labels[state], None, "moment", tuple(piles)) for state, piles in states.items()}


def _outlines(section: Section) -> list[Floats]:
    lines = [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(section.polygons))]
    for pile in section.model.piles:
        head = section.head_of(pile)
        side = pile.diameter / 2
        lines.append(shapely.get_coordinates(shapely.box(pile.x - side, head - pile.length, pile.x + side, head)))
    lines += [np.array([element.start, element.end]) for element in section.reinforcement]
    return lines + [panel.line for panel in section.panels]


def require_display() -> None:
    if sys.platform.startswith("linux") and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        raise NoAnswer("there is no display to open a window on; save a picture with --out FILE.png", "unavailable")


def show(scene: Scene, picture: Path | None) -> None:
    """Open a window, or save a picture. VTK crashes where there is no GL, so it gets a process of its own."""
    done = subprocess.run(
        python_running(f"slipcheck.output.viewer.{'pile_3d_window' if scene.views[scene.first].solid else 'window'}"),
        input=pickle.dumps((scene, picture)),
        capture_output=True,
        check=False,
    )
    if not done.returncode:
        return
    last = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
    if done.returncode == 1:
        raise NoAnswer(f"pyvista could not draw ({last})", "unavailable")
    raise NoAnswer(
        f"pyvista could not start OpenGL. On Debian or Ubuntu run: sudo apt-get install {GL_PACKAGES}. "
        "slipcheck plot needs none, and ParaView opens the .vtu files on another machine",
        "unavailable",
    )
