"""Numba kernels whose cache on disk cannot go stale."""

import hashlib
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable
from platformdirs import user_cache_dir

from slipcheck.model.physics.pore_pressure import pore_pressure_in, water_pressure
from slipcheck.model.physics.strength import coulomb_line, linear_cohesion
from slipcheck.model.scratch import try_writing
from slipcheck.model.source_digest import source_digest

# Kernels call the very functions that NumPy code calls, so that a law cannot differ between the two.
for _law in (coulomb_line, linear_cohesion, water_pressure, pore_pressure_in):
    register_jitable(_law)

_Function = TypeVar("_Function", bound=Callable[..., Any])
_ONE_AT_A_TIME = threading.Lock()

LONGEST_NAME = 100
"""Of a file in the cache, with the ending that Numba gives it while writing. A test holds every kernel to it."""
MOST_BYTES = 100 * 2**20
"""Of the cache: room for all the kernels of several releases."""


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use and keep it on disk.

    Numba notices a change only in a kernel's own file, not in the kernels it calls. So the cached files are named
    after all the source that the kernel can reach, and an upgrade can never run old machine code.
    """
    with _ONE_AT_A_TIME:
        usual = numba.config.CACHE_LOCATOR_CLASSES
        numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}.{CacheLocator.__name__}"
        try:
            can_keep = cache_folder() is not None
            return cast(_Function, numba.njit(cache=can_keep, nogil=True, error_model="numpy")(function))
        finally:
            numba.config.CACHE_LOCATOR_CLASSES = usual


@cache
def cache_folder() -> Path | None:
    """The first that takes our files: the user's choice, the installed package, the user's cache; or else none.

    Windows refuses a path of over 259 characters, and so the package is passed over if it is installed too deep.
    """
    in_package = Path(__file__).parent / "__pycache__"
    for parent in filter(None, (numba.config.CACHE_DIR, in_package, user_cache_dir("slipcheck", appauthor=False))):
        folder = Path(parent).absolute() / "slipcheck-kernels"
        with suppress(OSError):
            try_writing(folder, LONGEST_NAME)
            return folder
    return None


class CacheLocator:
    """Tells Numba where a kernel is kept and under what name. The methods are those that Numba calls."""

    def __init__(self, function: Callable[..., Any], file: str) -> None:
        self._digest = source_digest(function.__module__)
        self._py_file = file  # Numba reads it for its warnings

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "CacheLocator":
        return cls(function, file)

    def get_cache_path(self) -> str:
        return str(cache_folder())

    def get_source_stamp(self) -> str:
        """With the kernel's own file as it is now, in case that was edited after the digest was taken."""
        return self._digest + hashlib.sha256(Path(self._py_file).read_bytes()).hexdigest()

    def get_disambiguator(self) -> str:
        return self._digest[:12]

    def ensure_cache_path(self) -> None:
        """Called just before a newly compiled kernel is saved."""
        folder = Path(self.get_cache_path())
        folder.mkdir(parents=True, exist_ok=True)
        _make_room(folder)


def _make_room(folder: Path) -> None:
    """Remove the oldest files beyond MOST_BYTES. A kernel that is still wanted is only compiled again."""
    files = []
    for file in folder.glob("*.nb[ic]*"):
        with suppress(OSError):  # another process may have just removed it
            status = file.stat()
            files.append((status.st_mtime, status.st_size, file))
    total = 0
    for _, size, file in sorted(files, reverse=True):
        total += size
        if total > MOST_BYTES:
            with suppress(OSError):
                file.unlink()


@contextmanager
def on_first_compile(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` once if, inside the block, a kernel has to be compiled rather than read from disk."""

    class Listener(event.Listener):  # type: ignore[misc]
        told = False

        def on_start(self, _: object) -> None:
            if not self.told:
                self.told = True
                announce()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
