"""Gmsh's global state, opened and closed safely."""

import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from slipcheck.model.arrays import Floats, Ints
from slipcheck.model.errors import NoAnswer

SYSTEM_PACKAGES = (
    "libglu1-mesa libgl1 libxrender1 libxcursor1 libxfixes3 libxext6 libxft2 libfontconfig1 libxinerama1 libx11-6 "
    "libgomp1"
)
_ONE_AT_A_TIME = threading.Lock()


@contextmanager
def gmsh_session() -> Iterator[Any]:
    """The gmsh module, silent and with an empty model."""
    try:
        import gmsh
    except OSError as error:
        raise NoAnswer(
            f"Gmsh cannot start ({error}); on Debian or Ubuntu run: sudo apt-get install {SYSTEM_PACKAGES}",
            "unavailable",
        ) from None
    with _ONE_AT_A_TIME:
        if gmsh.isInitialized():
            raise NoAnswer("Gmsh is already in use in this program; call gmsh.finalize() first", "unavailable")
        # Left interruptible, Gmsh fails in a thread and takes Python's Ctrl-C handler away for good.
        gmsh.initialize(readConfigFiles=False, interruptible=False)
        try:
            gmsh.option.setNumber("General.Terminal", 0)
            yield gmsh
        finally:
            gmsh.finalize()


def meshed(gmsh: Any, entities: Iterable[int], dimension: int) -> tuple[Floats, Ints, list[int]]:
    """The points and the triangles or tetrahedra of these surfaces or volumes, and how many each has."""
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    kind = gmsh.model.mesh.getElementType("triangle" if dimension == 2 else "tetrahedron", 1)
    corners = [gmsh.model.mesh.getElementsByType(kind, entity)[1].reshape(-1, dimension + 1) for entity in entities]
    used, cells = np.unique(np.concatenate(corners), return_inverse=True)
    order = np.argsort(tags)
    points = coordinates.reshape(-1, 3)[order[np.searchsorted(tags[order], used)], :dimension]
    return points, cells, [len(block) for block in corners]
