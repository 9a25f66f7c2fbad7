"""A design scan of one row over position, spacing and length, with the critical surface searched anew for each."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from slipcheck.lem.analysis import Analysis, analyse
from slipcheck.lem.bishop_minima import SLICES, composite_slides, result_of
from slipcheck.lem.methods import METHODS
from slipcheck.lem.piles.routes import springs_pushed
from slipcheck.lem.piles.site import site_of, slope_face
from slipcheck.lem.piles.slide import Slide, method_for
from slipcheck.lem.scope import PILE_FORMULAS
from slipcheck.lem.seams import seam_slides
from slipcheck.model.construction import section_at_end
from slipcheck.model.errors import ModelError, NoAnswer, place_text, suggest
from slipcheck.model.progress import Progress
from slipcheck.model.results.factors import Result
from slipcheck.model.results.piles import Alternative, DesignScan, PileResult
from slipcheck.model.schema.inputs import Inputs
from slipcheck.model.schema.piles import Pile
from slipcheck.model.schema.values import Face
from slipcheck.model.section import SIGN, Section
from slipcheck.surfaces.critical_surface import shape_of
from slipcheck.surfaces.frame import Frame
from slipcheck.surfaces.trace import trace

POSITIONS = (0.2, 0.35, 0.5, 0.65, 0.8)
"""From the toe, as shares of the slope's length."""
SPACINGS = (2, 3, 4, 6, 8)
"""In diameters."""
LENGTHS = (0.6, 0.8, 1, 1.2)
"""As shares of the row's own length."""


def grid_of(section: Section) -> tuple[str, list[Alternative]]:
    """The name of the row to vary, and its alternatives. Raises ModelError, or NoAnswer if the slices refuse it."""
    model = section.model
    settings = model.design.scan
    target = model.design.target_factor
    if target is None:
        raise ModelError("design.target_factor: is missing, and a scan needs it; add this key")
    if settings.method not in METHODS:
        raise ModelError(f"design.scan.method: unknown method '{settings.method}'; {suggest(settings.method, METHODS)}")
    if settings.row is None and len(model.piles) > 1:
        raise ModelError(f"design.scan.row: is missing; name the row to vary, one of {', '.join(model.pile_names)}")
    PILE_FORMULAS.check(section)
    row = model.pile_names.index(settings.row) if settings.row else 0
    pile = model.piles[row]
    face = section.downhill(pile.x, pile.length)
    grid = product(
        sorted(set(settings.x or _positions(section, pile, face))),
        sorted(set(settings.spacing or [round(ratio * pile.diameter, 6) for ratio in SPACINGS])),
        sorted(set(settings.length or [round(share * pile.length, 6) for share in LENGTHS])),
    )
    return model.pile_names[row], [Alternative(x=x, spacing=spacing, length=length) for x, spacing, length in grid]


def scan(section: Section, slides: Sequence[Slide] | NoAnswer, surface: str | None, progress: Progress) -> DesignScan:
    """F of every alternative, with none yet recommended. `slides` are the unpiled slope's, the governing one first."""
    model = section.model
    settings = model.design.scan
    name, grid = grid_of(section)
    tried = []
    for number, one in enumerate(grid, 1):
        progress(f"design: alternative {number} of {len(grid)}")
        tried.append(_assess(section, name, one, slides, surface))
    governing = None if isinstance(slides, NoAnswer) else slides[0]
    return DesignScan(
        name=name,
        method=_method(model, surface or settings.surface),
        surface=surface or settings.surface,
        target_factor=model.design.target_factor or 1,
        alternatives=tuple(tried),
        widest_spacing=None,
        shortest_pile=None,
        slide=governing.label if governing else None,
        unpiled_factor=governing.factor if governing else None,
    )


def with_row(section: Section, name: str, one: Alternative) -> Section:
    """The section with the row as in this alternative. Its anchors and its head move with it. Raises ModelError."""
    model = section.given
    row = model.pile_names.index(name)
    old = model.piles[row]
    shift = np.array([one.x - old.x, section.ground_at(one.x) - section.ground_at(old.x)])
    # Typed inputs describe the row where it stood.
    keys: dict[str, object] = {"x": one.x, "spacing": one.spacing, "length": one.length, "hand_check": {}}
    if old.head_level is not None:
        keys["head_level"] = old.head_level + shift[1]
    changes: dict[str, object] = {"piles": [*model.piles[:row], old.model_copy(update=keys), *model.piles[row + 1 :]]}

    joined = {anchor.element.name for anchor in section.anchors[row]}
    if joined:
        changes["reinforcement"] = [
            element.model_copy(update={end: (getattr(element, end) + shift).tolist() for end in ("start", "end")})
            if (element.name or str(number)) in joined
            else element
            for number, element in enumerate(model.reinforcement, 1)
        ]
    varied = section_at_end(model.model_copy(update=changes))
    if lost := joined - {anchor.element.name for anchor in varied.anchors[row]}:
        raise ModelError(f"design.scan: reinforcement '{min(map(str, lost))}' would no longer start on the row")
    return Section(varied.model, section.water, varied.given, section.past) if section.water or section.past else varied


def _positions(section: Section, pile: Pile, face: Face | None) -> list[float]:
    slope = slope_face(section, pile.x, face) if face else {}
    if not (face and slope):
        raise ModelError(
            "design.scan.x: is missing, and the row is not on a slope to spread it over; list the positions"
        )
    uphill = np.array(POSITIONS) * slope["slope_length"] - slope["distance_from_toe"]
    return [round(float(x), 2) for x in pile.x - SIGN[face] * uphill]


def _method(model: Inputs, surface: str) -> str:
    """That of `[design.scan]`; but one that takes moments about a centre leaves polylines to Spencer's."""
    method = model.design.scan.method
    return (
        method_for(model, surface)
        if METHODS[method].balances == "moments" and shape_of(model, surface) != "circle"
        else method
    )


def _assess(
    section: Section, name: str, one: Alternative, slides: Sequence[Slide] | NoAnswer, surface: str | None
) -> Alternative:
    """The alternative with its F, and with its head displacement if it reaches the target."""
    model = section.model
    target = model.design.target_factor or 1
    try:
        varied = with_row(section, name, one)
    except ModelError as error:
        return replace(one, reason=str(error), common_reason=_common_reason(error))
    asked = surface or model.design.scan.surface
    result = analyse(varied, _method(model, asked), asked).slide
    if result.factor_of_safety and not surface and not isinstance(slides, NoAnswer):
        result = min([result, *_on_other_surfaces(varied, slides)], key=lambda one: one.factor_of_safety or np.inf)
    one = replace(one, factor_of_safety=result.factor_of_safety, reason=result.reason, warnings=result.warnings)
    if result.factor_of_safety:
        one = replace(one, slide=result.label)
    if not one.reaches(target):
        return one
    site = site_of(varied, varied.model.piles[model.pile_names.index(name)], slides)
    if site.slide is None or varied.model.caps:
        return one  # only the finite elements can say what moves it
    try:
        (beam,) = springs_pushed(site, PileResult(name="", state="target", at_factor=target))
    except NoAnswer:
        return one
    return replace(one, head_displacement=beam.head_displacement)


def _on_other_surfaces(section: Section, slides: Sequence[Slide]) -> Iterator[Result]:
    """With the row in: the given surfaces, and polylines where one is below the target without it."""
    model = section.model
    for surface in model.surfaces:
        yield analyse(section, _method(model, surface.name), surface.name)
    yield from (result_of(found, "bishop", "composite") for found in composite_slides(section)[:1])
    polylines = [one for one in slides if not one.is_circle and one.factor < (model.design.target_factor or 1)]
    if not polylines:
        return
    # A full search for each alternative would take minutes. These move round the row, and srm checks the choice.
    yield from (result_of(found, "spencer", "noncircular") for found in seam_slides(section)[:1])
    if polylines[0].is_searched_polyline:
        found = polylines[0].found
        traces, _ = trace(Frame(section, found.face), found.traces.trials, SLICES)
        _, solution = Analysis(section, "spencer", "noncircular", SLICES).solve(traces, section.kh_profile.peak)
        if np.isfinite(solution.factor[0]):
            yield Result(method="spencer", surface="noncircular", factor_of_safety=float(solution.factor[0]))


def _common_reason(error: ModelError) -> str | None:
    """Every pile that is too long has its tip at another point, and the table need not list them all."""
    problem = error.problems[0]
    if problem.code == "pile_leaves_section":
        return f"{place_text(problem.place)}: the pile leaves the section before its tip"
    return None
