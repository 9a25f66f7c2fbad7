"""The analyses of a model, alone or side by side. Each side is imported only when it is needed."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from slipcheck.comparisons import notes
from slipcheck.comparisons.outcome import Results
from slipcheck.model.arrays import Floats
from slipcheck.model.errors import ModelError, NoAnswer, suggest
from slipcheck.model.results import Fields, Progress, ReductionResult, StressResult, quiet
from slipcheck.model.schema import MeshSettings, Model
from slipcheck.model.section import Section

DEFAULT_METHODS = ("ordinary", "bishop", "spencer")
SLICE_RANGE = (4, 2000)


def run(model: Model, *, progress: Progress = quiet) -> Results:
    """Strength reduction, the stress method, limit equilibrium and the piles, side by side."""
    section = _section(model)
    reduction = _reduce(section, progress, with_davis=True, with_piles=bool(model.piles))
    seeds = _mechanism_surfaces(reduction)
    surfaces = [*(surface.name for surface in model.surfaces), "circular"]
    slices = _slice(section, DEFAULT_METHODS, surfaces, progress, also_searched=["noncircular"])
    polyline = _slice(section, ["spencer"], ["noncircular"], progress, seeds=seeds)
    return _joined(section, reduction, stress_method(model, progress=progress), slices, polyline)


def strength_reduction(model: Model, *, mesh_size: float | None = None, progress: Progress = quiet) -> Results:
    """`srm`, and `srm_davis` where a dilation angle is below the friction angle. `mesh_size` fixes a uniform mesh."""
    section = _section(model, mesh_size)
    return _joined(section, _reduce(section, progress, with_davis=True, with_piles=False))


def pile_check(model: Model, *, progress: Progress = quiet) -> Results:
    """Displacement, moment and shear of every pile row, with the strength reduction that gives them their mesh."""
    if not model.piles:
        raise ModelError("piles: the model has none; add a [[piles]] table")
    section = _section(model)
    return _joined(section, _reduce(section, progress, with_davis=False, with_piles=True))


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

    section, methods, surfaces = _section(model), _listed(methods), _listed(surfaces)
    for name in methods:
        if name not in METHODS:
            raise ModelError(f"unknown method '{name}'; {suggest(name, METHODS)}")
    if slices is not None and not SLICE_RANGE[0] <= slices <= SLICE_RANGE[1]:
        raise ModelError(f"slices: {slices} is out of range; use {SLICE_RANGE[0]} to {SLICE_RANGE[1]}")
    names, parts = surface_names(model, surfaces), []
    for method in methods or DEFAULT_METHODS:
        # A method of blocks has no use for the default circular search.
        own = [*names[:-1], "noncircular"] if METHODS[method].blocks and not surfaces else names
        parts.append(_slice(section, [method], own, progress, slices, with_yield=yield_coefficient))
    if not methods:
        parts = [part for part in parts if any(result.status != "not_applicable" for result in part.results)]
    return _joined(section, *parts)


def stress_method(
    model: Model, *, surfaces: Sequence[str] | None = None, elastic: bool = False, progress: Progress = quiet
) -> Results:
    """`fe_stress` on each surface; by default the given ones and the circular search."""
    from slipcheck.fem.stress_method import StressMethod
    from slipcheck.surfaces.survey import surface_names

    section, names = _section(model), surface_names(model, _listed(surfaces))
    try:
        method = StressMethod(section, elastic, progress)
    except NoAnswer as why:
        results = tuple(StressResult.without_answer("fe_stress", name, why) for name in names)
        return _joined(section, Results(model=model, results=results))
    results = tuple(method.on(name) for name in names)
    face = min(results, key=lambda result: result.factor_of_safety or np.inf).face
    warnings = [*notes.on_elements(section)]
    if not elastic:
        warnings += _flow_note(section, "the stress method's stresses")
    if len(set(section.region_soils)) > 1 or model.piles:
        warnings += notes.on_stiffness(section, "the stress method's stresses")
    return _joined(section, Results(model=model, results=results, stresses=method.fields(face), notes=tuple(warnings)))


def mesh(model: Model, *, mesh_size: float | None = None) -> Fields:
    """The stress method's mesh: `mesh_size`, or `[mesh] size`, or graded towards slopes, loads and piles."""
    from slipcheck.meshing.generate import standard_mesh

    return standard_mesh(_section(model, mesh_size)).fields({}, {})


def _section(model: Model, mesh_size: float | None = None) -> Section:
    if not isinstance(model, Model):
        raise TypeError(f"expected a Model, not {type(model).__name__}; read a file with slipcheck.load(path)")
    if mesh_size is not None and not 0 < mesh_size < np.inf:
        raise ModelError(f"mesh size: {mesh_size} is not a length; give a number above zero")
    return Section(model.model_copy(update={"mesh": MeshSettings(size=mesh_size)}) if mesh_size else model)


def _listed(names: Sequence[str] | None) -> list[str]:
    return [names] if isinstance(names, str) else list(dict.fromkeys(names or ()))


def _joined(section: Section, *parts: Results) -> Results:
    results = tuple(result for part in parts for result in part.results)
    warnings = [*notes.on_agreement(results), *(note for part in parts for note in part.notes)]
    return Results(
        model=section.model,
        results=results,
        piles=tuple(pile for part in parts for pile in part.piles),
        pile_curves=tuple(curve for part in parts for curve in part.pile_curves),
        stresses=next((part.stresses for part in parts if part.stresses), None),
        notes=tuple(dict.fromkeys([*warnings, *notes.on_model(section)])),
    )


def _slice(
    section: Section,
    methods: Sequence[str],
    surfaces: Sequence[str],
    progress: Progress,
    slices: int | None = None,
    *,
    seeds: Sequence[Floats] = (),
    with_yield: bool = False,
    also_searched: Sequence[str] = (),
) -> Results:
    from slipcheck.lem.analysis import SLICES, analyse

    results = []
    for method in methods:
        for surface in surfaces:
            progress(f"{method}: {surface}")
            results.append(analyse(section, method, surface, slices or SLICES, seeds, with_yield))
    warnings = tuple(notes.on_slices(section, [*surfaces, *also_searched]))
    return Results(model=section.model, results=tuple(results), notes=warnings)


def _reduce(section: Section, progress: Progress, with_davis: bool, with_piles: bool) -> Results:
    from slipcheck.fem.pile_response import pile_response, unanswered
    from slipcheck.fem.scope import dilation_below_friction
    from slipcheck.fem.strength_reduction import reduce_strength

    found = Results(model=section.model, notes=(*notes.on_elements(section), *notes.on_reduction(section)))
    adapted = None
    for davis in [False, True][: 1 + (with_davis and dilation_below_friction(section))]:
        try:
            refiner = reduce_strength(section, davis, progress)
            result, adapted = refiner.result(), adapted if davis else refiner.mesh
        except NoAnswer as why:
            result = ReductionResult.without_answer("srm_davis" if davis else "srm", None, why)
        found = replace(found, results=(*found.results, result))
    if not with_piles:
        return found
    srm = found.results[0]
    try:
        if adapted is None and srm.status != "no_collapse":
            raise NoAnswer(str(srm.reason), srm.status)
        piles, curves, warnings = pile_response(section, adapted, srm.face or "right", progress)
    except NoAnswer as why:
        return replace(found, piles=tuple(unanswered(section, why)))
    warnings += [*notes.on_stiffness(section, "pile displacements"), *_flow_note(section, "pile displacements")]
    return replace(found, piles=tuple(piles), pile_curves=tuple(curves), notes=(*found.notes, *warnings))


def _flow_note(section: Section, what: str) -> list[str]:
    from slipcheck.fem.scope import dilation_below_friction

    return [f"{what} come from associated flow, and do not use dilation_angle"] * dilation_below_friction(section)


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
