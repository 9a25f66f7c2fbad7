"""The analyses of a model, alone or side by side."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from slipcheck.comparisons import notes
from slipcheck.comparisons.outcome import Results
from slipcheck.comparisons.parts import (
    deflected,
    dry_section,
    flow_note,
    joined,
    listed,
    reduced,
    section_of,
    slice_methods,
    sliced,
)
from slipcheck.model.errors import ModelError, NoAnswer, require, suggest
from slipcheck.model.results import (
    BoundResult,
    Fields,
    NonAssociatedResult,
    Progress,
    ReductionResult,
    StressResult,
    quiet,
)
from slipcheck.model.schema import Model
from slipcheck.model.section import Section

if TYPE_CHECKING:
    from slipcheck.fem.stress_method import StressMethod

DEFAULT_METHODS = ("ordinary", "bishop", "spencer")
REINFORCED_METHODS = ("horizontal_2n", "horizontal_2n1", "shahgholi", "inclined", "aashto", "leshchinsky_bishop")
SLICE_RANGE = (3, 2000)
FLOWS = ("associated", "non-associated")
GAP = 0.02
GAPS, TOLERANCES = (0.003, 0.5), (0.001, 0.1)


def run(
    model: Model, *, methods: Sequence[str] | None = None, bounds: bool = False, progress: Progress = quiet
) -> Results:
    """Strength reduction, the stress method, limit equilibrium and the piles, side by side.

    `methods` are slice methods to run besides the usual ones. A disagreement of over 5% is explained.
    """
    from slipcheck.comparisons.disagreement import explain
    from slipcheck.fem.mechanism_line import mechanism_lines

    asked = slice_methods(methods)
    section, water = section_of(model, progress)
    reduction, refiner = reduced(section, progress, with_davis=True)
    moved = deflected(section, reduction.results[0], refiner.mesh if refiner else None, progress)
    mechanisms = [one for one in reduction.results if isinstance(one, ReductionResult)]
    seeds = [
        line for one in mechanisms if one.fields and one.face for line in mechanism_lines(section, one.fields, one.face)
    ]
    surfaces = [*(surface.name for surface in model.surfaces), "circular"]
    offered = [name for name in _for_reinforcement(section) if name not in asked]
    slices = sliced(
        section, listed([*DEFAULT_METHODS, *offered, *asked]), surfaces, progress, also_searched=["noncircular"]
    )
    polyline = sliced(section, ["spencer"], ["noncircular"], progress, seeds=seeds)
    stressed, stresses = _stressed(section, surfaces, False, progress)
    parts = [
        water,
        reduction,
        *([_bounded(section, GAP, progress)] if bounds else []),
        moved,
        stressed,
        slices,
        polyline,
    ]
    parts.append(explain(section, joined(section, *parts), stresses, progress))
    parts.append(Results(model=model, notes=tuple(notes.on_formula_inputs(section))))
    return replace(joined(section, *parts), offered=tuple(offered))


def strength_reduction(
    model: Model,
    *,
    mesh_size: float | None = None,
    tolerance: float | None = None,
    flow: str = "associated",
    progress: Progress = quiet,
) -> Results:
    """`srm`, and `srm_davis` where a dilation angle is below the friction angle.

    `mesh_size` fixes a uniform mesh. `tolerance` refines until F changes by less than that share from mesh to mesh.
    With `flow="non-associated"` there is `srm_nonassociated` too.
    """
    if flow not in FLOWS:
        raise ModelError(f"flow: unknown value '{flow}'; {suggest(flow, FLOWS)}")
    if tolerance is not None:
        _check_share("tolerance", tolerance, TOLERANCES)
        require(
            not dry_section(model, mesh_size).model.mesh.size,
            "tolerance: a fixed mesh size cannot be refined; drop one",
        )
    section, water = section_of(model, progress, mesh_size)
    if flow == "associated":
        return joined(section, water, reduced(section, progress, True, tolerance)[0])
    return joined(section, water, _non_associated(section, tolerance, progress))


def bounds(model: Model, *, gap: float = GAP, progress: Progress = quiet) -> Results:
    """`lower_bound` and `upper_bound` on F, refined until the upper is less than the share `gap` above the lower."""
    _check_share("gap", gap, GAPS)
    section, water = section_of(model, progress)
    return joined(section, water, _bounded(section, gap, progress))


def _for_reinforcement(section: Section) -> list[str]:
    """AASHTO's formula is for level layers; it gives dipping nails almost no credit."""
    level = all(element.start[1] == element.end[1] for element in section.reinforcement)
    return [name for name in REINFORCED_METHODS if section.reinforcement and (level or name != "aashto")]


def _check_share(name: str, share: float, limits: tuple[float, float]) -> None:
    low, high = limits
    require(
        low <= share <= high, f"{name}: {share:g} is out of range; use {low:g} to {high:g} ({low:.1%} to {high:.0%})"
    )


def _bounded(section: Section, gap: float, progress: Progress) -> Results:
    from slipcheck.fem.bounds.bracket import bracket

    try:
        found = bracket(section, gap, progress)
    except NoAnswer as why:
        found = (
            BoundResult.without_answer("lower_bound", None, why),
            BoundResult.without_answer("upper_bound", None, why),
        )
        return Results(model=section.model, results=found)
    return Results(model=section.model, results=found, notes=(*notes.on_elements(section), *notes.on_bounds(section)))


def _non_associated(section: Section, tolerance: float | None, progress: Progress) -> Results:
    from slipcheck.fem.non_associated import non_associated

    materials, warnings = section.model.materials, []
    if unset := [name for name, one in materials.items() if one.dilation_angle is None and one.friction_angle]:
        warnings.append(
            f"there is no dilation_angle for {', '.join(unset)}, so srm_nonassociated and srm_davis take it as zero"
        )
        section = section.varied(
            materials={
                **materials,
                **{name: materials[name].model_copy(update={"dilation_angle": 0}) for name in unset},
            }
        )
    reduction, refiner = reduced(section, progress, True, tolerance)
    srm = reduction.results[0]
    try:
        if refiner is None:
            raise NoAnswer(str(srm.reason), srm.status)
        if section.model.search.min_depth or any("face" in held for held in getattr(srm, "held_back", ())):
            raise NoAnswer(
                "it cannot hold back a face or shallow slides; remove search.face and min_depth", "unsupported"
            )
        result = non_associated(section, refiner.mesh, refiner.shaking, progress)
    except NoAnswer as why:
        result = NonAssociatedResult.without_answer("srm_nonassociated", None, why)
    return replace(reduction, results=(*reduction.results, result), notes=(*reduction.notes, *warnings))


def limit_equilibrium(
    model: Model,
    *,
    methods: Sequence[str] | None = None,
    surfaces: Sequence[str] | None = None,
    slices: int | None = None,
    yield_coefficient: bool = False,
    progress: Progress = quiet,
) -> Results:
    """Each method on each surface: a name from the model, "circular" or "noncircular".

    The defaults are the given surfaces and the circular search, by those of ordinary, Bishop and Spencer that apply.
    """
    from slipcheck.lem.methods import METHODS
    from slipcheck.surfaces.survey import surface_names

    methods, surfaces = slice_methods(methods), listed(surfaces)
    if slices is not None and not SLICE_RANGE[0] <= slices <= SLICE_RANGE[1]:
        raise ModelError(f"slices: {slices} is out of range; use {SLICE_RANGE[0]} to {SLICE_RANGE[1]}")
    names, parts = surface_names(dry_section(model).model, surfaces), []
    section, water = section_of(model, progress)
    for method in methods or DEFAULT_METHODS:
        # A method of blocks has no use for the default circular search.
        own = [*names[:-1], "noncircular"] if method in METHODS and METHODS[method].blocks and not surfaces else names
        parts.append(sliced(section, [method], own, progress, slices, with_yield=yield_coefficient))
    if not methods:
        parts = [part for part in parts if any(result.status != "not_applicable" for result in part.results)]
    caution = notes.on_pile_forces([result for part in parts for result in part.results])
    return joined(section, water, *parts, Results(model=model, notes=tuple(caution)))


def stress_method(
    model: Model, *, surfaces: Sequence[str] | None = None, elastic: bool = False, progress: Progress = quiet
) -> Results:
    """`fe_stress` on each surface; by default the given ones and the circular search."""
    from slipcheck.surfaces.survey import surface_names

    names = surface_names(dry_section(model).model, listed(surfaces))
    section, water = section_of(model, progress)
    return joined(section, water, _stressed(section, names, elastic, progress)[0])


def seepage(model: Model, *, progress: Progress = quiet) -> Results:
    """Steady seepage alone. Every other analysis of a model with `[water.seepage]` includes it."""
    if not dry_section(model).model.water.seepage:
        raise ModelError("water.seepage: is missing; add it, with left_level and right_level")
    return joined(*section_of(model, progress))


def _stressed(
    section: Section, names: Sequence[str], elastic: bool, progress: Progress
) -> "tuple[Results, StressMethod | None]":
    from slipcheck.fem.stress_method import StressMethod

    model = section.model
    try:
        method = StressMethod(section, elastic, progress)
    except NoAnswer as why:
        results = tuple(StressResult.without_answer("fe_stress", name, why) for name in names)
        return Results(model=model, results=results), None
    results = tuple(method.on(name) for name in names)
    face = min(results, key=lambda result: result.factor_of_safety or np.inf).face
    warnings = [*notes.on_elements(section)]
    if not elastic:
        warnings += flow_note(section, "the stress method's stresses")
    if len(set(section.region_soils)) > 1 or model.piles or section.reinforcement:
        warnings += notes.on_stiffness(section, "the stress method's stresses")
    return Results(model=model, results=results, stresses=method.fields(face), notes=tuple(warnings)), method


def mesh(model: Model, *, mesh_size: float | None = None) -> Fields:
    """The stress method's mesh: `mesh_size`, or `[mesh] size`, or graded towards slopes, loads and piles."""
    from slipcheck.meshing.generate import standard_mesh

    return standard_mesh(section_of(model, quiet, mesh_size)[0]).fields({}, {})
