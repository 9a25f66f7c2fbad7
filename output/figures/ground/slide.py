"""The slide whose stresses the figures of the ground show."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from slipcheck.comparisons.verdict.modes import is_credible, lowest_slide
from slipcheck.comparisons.verdict.names import cell_name
from slipcheck.model.arrays import Floats
from slipcheck.model.results.dam import TOTAL_STRESS
from slipcheck.model.results.factors import Result, SliceResult, SurfaceResult
from slipcheck.model.results.modes import Mode
from slipcheck.model.results.result_set import ResultSet


class Slide(NamedTuple):
    result: SurfaceResult
    name: str
    """With its F."""
    bases: Mapping[str, Floats]
    """Those of `stresses_along_surface`, each base's `strength`, and the other columns of its table."""
    total_stress: bool = False
    """Whether it is of that load case of a dam."""


def governing_slide(results: ResultSet) -> Slide | None:
    """Of a dam, that of the load case which is nearest to its required F."""
    if not results.dam:
        return _lowest(results.results, results.modes, "")
    cells = [cell for cell in results.dam.cells if cell.factor_of_safety]
    cells.sort(key=lambda cell: (not cell.required, (cell.factor_of_safety or 0) / (cell.required or 1)))
    for cell in cells:
        if slide := _lowest(cell.results, cell.modes, f"{cell_name(cell)}, "):
            return slide._replace(total_stress=cell.case == TOTAL_STRESS)
    return None


def _lowest(results: Sequence[Result], modes: Sequence[Mode], case: str) -> Slide | None:
    """Strength reduction has no surface, so the lowest credible one of the governing mode stands for it."""
    governing = lowest_slide(modes)
    found = []
    for result in (result.slide for result in results):
        along = result.stresses_along_surface()
        if not (along and isinstance(result, SurfaceResult) and result.factor_of_safety):
            continue
        if isinstance(result, SliceResult) and result.slice_table:
            table = result.slice_table
            along = {**table, **along, "strength": table["shear_strength"] / table["base_length"]}
        if "material" in along:  # which horizontal slices, and folders of earlier releases, lack
            found.append(Slide(result, result.caption_for(case + result.label), along))

    def rank(slide: Slide) -> tuple[bool, bool, float]:
        in_mode = governing is not None and slide.result.label in governing.factors
        return not is_credible(slide.result), not in_mode, slide.result.factor_of_safety or 0

    return min(found, key=rank, default=None)
