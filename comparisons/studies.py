"""The analyses of a model, alone or side by side."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from slipcheck.comparisons import notes
from slipcheck.comparisons.outcome import Results
from slipcheck.comparisons.parts import deflected, dry_section, flow_note, joined, listed, reduced, section_of, sliced
from slipcheck.model.arrays import Floats
from slipcheck.model.errors import ModelError, NoAnswer, suggest
from slipcheck.model.results import Fields, Progress, ReductionResult, StressResult, quiet
from slipcheck.model.schema import Model
from slipcheck.model.section import Section

DEFAULT_METHODS = ("ordinary", "bishop", "spencer")
REINFORCED_METHODS = ("horizontal_2n", "horizontal_2n1", "shahgholi", "inclined", "aashto", "leshchinsky_bishop")
SLICE_RANGE = (3, 2000)


def run(model: Model, *, methods: Sequence[str] | None = None, progress: Progress = quiet) -> Results:
    """Strength reduction, the stress method, limit equilibrium and the piles, side by side.

    `methods` are slice methods to run besides the usual ones.
    """
    from slipcheck.fem.displacement_curve import displacement_curve

    asked = _slice_methods(methods)
    section, water = section_of(model, progress)
    reduction, adapted = reduced(section, progress, with_davis=True)
    piles = deflected(section, reduction.results[0], adapted, progress)
    piles = replace(piles, notes=(*piles.notes, *notes.on_formula_inputs(section)))
    seeds = _mechanism_surfaces(reduction)
    surfaces = [*(surface.name for surface in model.surfaces), "circular"]
    offered = [name for name in REINFORCED_METHODS if section.reinforcement and name not in asked]
    slices = sliced(
        section, listed([*DEFAULT_METHODS, *offered, *asked]), surfaces, progress, also_searched=["noncircular"]
    )
    polyline = sliced(section, ["spencer"], ["noncircular"], progress, seeds=seeds)
    results = joined(section, water, reduction, piles, _stressed(section, surfaces, False, progress), slices, polyline)
    srm, curve = reduction.results[0], None
    if adapted and srm.face and not model.piles:
        curve = displacement_curve(section, adapted, srm.face, progress)
    moved = [*notes.on_stiffness(section, "displacements"), *flow_note(section, "displacements")] if curve else []
    return replace(results, offered=tuple(offered), displacement_curve=curve, notes=(*results.notes, *moved))


def strength_reduction(model: Model, *, mesh_size: float | None = None, progress: Progress = quiet) -> Results:
    """`srm`, and `srm_davis` where a dilation angle is below the friction angle. `mesh_size` fixes a uniform mesh."""
    section, water = section_of(model, progress, mesh_size)
    return joined(section, water, reduced(section, progress, with_davis=True)[0])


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

    methods, surfaces = _slice_methods(methods), listed(surfaces)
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
    return joined(section, water, _stressed(section, names, elastic, progress))


def seepage(model: Model, *, progress: Progress = quiet) -> Results:
    """Steady seepage alone. Every other analysis of a model with `[water.seepage]` includes it."""
    if not dry_section(model).model.water.seepage:
        raise ModelError("water.seepage: is missing; add it, with left_level and right_level")
    return joined(*section_of(model, progress))


def _stressed(section: Section, names: Sequence[str], elastic: bool, progress: Progress) -> Results:
    from slipcheck.fem.stress_method import StressMethod

    model = section.model
    try:
        method = StressMethod(section, elastic, progress)
    except NoAnswer as why:
        results = tuple(StressResult.without_answer("fe_stress", name, why) for name in names)
        return Results(model=model, results=results)
    results = tuple(method.on(name) for name in names)
    face = min(results, key=lambda result: result.factor_of_safety or np.inf).face
    warnings = [*notes.on_elements(section)]
    if not elastic:
        warnings += flow_note(section, "the stress method's stresses")
    if len(set(section.region_soils)) > 1 or model.piles or section.reinforcement:
        warnings += notes.on_stiffness(section, "the stress method's stresses")
    return Results(model=model, results=results, stresses=method.fields(face), notes=tuple(warnings))


def mesh(model: Model, *, mesh_size: float | None = None) -> Fields:
    """The stress method's mesh: `mesh_size`, or `[mesh] size`, or graded towards slopes, loads and piles."""
    from slipcheck.meshing.generate import standard_mesh

    return standard_mesh(section_of(model, quiet, mesh_size)[0]).fields({}, {})


def _slice_methods(asked: Sequence[str] | None) -> list[str]:
    from slipcheck.lem.analysis import METHOD_NAMES

    for name in (names := listed(asked)):
        if name not in METHOD_NAMES:
            raise ModelError(f"unknown method '{name}'; {suggest(name, METHOD_NAMES)}")
    return names


def _mechanism_surfaces(reduction: Results) -> list[Floats]:
    """Left-to-right lines under the soil that moves in each mechanism, for a few meanings of 'moves'."""
    lines = []
    for result in reduction.results:
        if isinstance(result, ReductionResult) and result.fields:
            speed = np.hypot(*result.fields.point_data["mechanism"].T)
            for least in (0.1, 0.4):
                moving = shapely.multipoints(result.fields.points[speed > least])
                ring = shapely.get_coordinates(shapely.orient_polygons(moving.convex_hull))
                rightward = np.flatnonzero(np.diff(ring[:, 0]) > 0)
                lines.append(np.unique(ring[np.r_[rightward, rightward + 1]], axis=0))
    return [line for line in lines if len(line) > 1]
