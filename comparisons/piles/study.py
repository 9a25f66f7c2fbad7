"""Pile rows by four routes side by side, and the design scan."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import TYPE_CHECKING

from slipcheck.comparisons.analyses import by_strength_reduction
from slipcheck.comparisons.joining import joined, remarks
from slipcheck.comparisons.piles.limits import with_unloaded_marked
from slipcheck.comparisons.piles.readings import with_readings
from slipcheck.comparisons.preparation import section_of
from slipcheck.comparisons.transient.rivals import with_rival_times
from slipcheck.comparisons.verdict import notes
from slipcheck.model.arrays import Floats
from slipcheck.model.errors import NoAnswer, require
from slipcheck.model.findings import Finding, caution, cautions, note
from slipcheck.model.model import Model
from slipcheck.model.progress import Progress, quiet
from slipcheck.model.results.piles import PileResult
from slipcheck.model.results.result_set import ResultSet
from slipcheck.model.schema.piles import Pile
from slipcheck.model.section import Section

if TYPE_CHECKING:
    from slipcheck.lem.piles.site import Site

CANNOT_STAND = 0.97
"""An unpiled slope with a lower factor by slices has no movement to give, so none is sought."""
FreeField = Callable[[], dict[float, Floats]]
"""The soil's movement with no piles at each wanted factor at which the slope then stands."""
Linked = Sequence[tuple["Site", FreeField | None]]


@with_rival_times
def pile_check(
    model: Model, *, three_d: bool = False, surface: str | None = None, workers: int = 1, progress: Progress = quiet
) -> ResultSet:
    """Every row by finite elements, a beam on springs, Hajiazizi and Mazaheri, and Ito and Matsui.

    A model with no section, only `hand_check` values, gets the last three. `three_d` adds a strip of solid elements,
    which takes minutes. The last three work on the governing slide of the unpiled slope, or else on `surface`: a name
    from the model, "circular" or "noncircular". `workers` is the number of processes, of which all but one find the
    factors of `[[stages]]`.
    """
    from slipcheck.lem.piles.site import typed_site

    if isinstance(model, Model) and not model.regions and not three_d:
        require(surface is None, "surface: a hand check has no surfaces; leave it out, and type hand_check.slip_depth")
        sites = [typed_site(model, pile) for pile in model.piles]
        rows = [_by_formula(model, name, [(site, None) for site in sites]) for name in model.pile_names]
        findings = [finding for row in rows for finding in row.own_findings]
        for name, site in zip(model.pile_names, sites, strict=True):
            findings += notes.on_row(name, site.pile)
            findings += notes.on_stiffness(site.section, "pile displacements", on_springs=True)
        piles = with_unloaded_marked(model, (pile for row in rows for pile in row.piles))
        found = ResultSet(model=model, piles=piles, own_findings=tuple(findings))
        return with_readings(found, sites, progress)

    from slipcheck.comparisons.stages import stage_factors

    with stage_factors(model, workers, progress) as with_stages:
        return with_stages(_in_section(model, three_d, surface, progress))


def _in_section(model: Model, three_d: bool, surface: str | None, progress: Progress) -> ResultSet:
    from slipcheck.comparisons.displacements import displacements, unpiled_movement
    from slipcheck.comparisons.piles.governing import unpiled_slides, with_piles_in
    from slipcheck.lem.piles.site import site_of

    section, water = _section_with_piles(model, surface, progress)
    reduction, plane = by_strength_reduction(section, progress, with_davis=False)
    refiner = plane.refiner
    srm = plane.result.slide
    parts = [water, reduction, displacements(section, plane, progress)]
    slides = unpiled_slides(section, surface, progress)
    sites = [site_of(section, pile, slides) for pile in section.model.piles]
    parts += with_piles_in(section, [site.slide for site in sites if site.slide], plane.lines(), progress)
    fields = []
    runs = not isinstance(slides, NoAnswer) and slides[0].factor < CANNOT_STAND
    for pile in section.model.piles:
        field = cache(partial(unpiled_movement, section, plane, pile, progress))
        # At a step, the springs have the earth pressure, and the face's own movement would count that twice.
        fields.append(None if runs or section.steps_at(pile.x) or srm.status == "unsupported" else field)
    progress("piles: springs and formulas")
    parts += [_by_formula(model, name, list(zip(sites, fields, strict=True))) for name in model.pile_names]
    unused = any(pile.interface_ratio != Pile.model_fields["interface_ratio"].default for pile in model.piles)
    solid = remarks(model, [note("input_not_used", "interface_ratio is used only by piles --3d")] if unused else [])
    if three_d:
        from slipcheck.comparisons.piles.three_dimensions import in_three_dimensions

        solid = in_three_dimensions(section, srm, refiner, sites, progress)
    found = joined(section, *parts, solid)
    by_row = sorted(found.piles, key=lambda pile: model.pile_names.index(pile.name))
    return with_readings(replace(found, piles=tuple(by_row), strip=solid.strip), sites, progress)


def pile_design(model: Model, *, surface: str | None = None, progress: Progress = quiet) -> ResultSet:
    """F by limit equilibrium over the alternatives of `[design.scan]`, and the best that hold by `srm` and `fem`.

    The slices search the kinds of surface that govern the unpiled slope, or else take only `surface`.
    """
    from slipcheck.comparisons.piles.design import recommended
    from slipcheck.comparisons.piles.governing import unpiled_slides
    from slipcheck.lem.piles.scan import grid_of, scan

    section, water = _section_with_piles(model, surface, progress)
    grid_of(section)  # so that a mistake in it is found before anything is solved
    slides = unpiled_slides(section, surface, progress)
    design = recommended(section, scan(section, slides, surface, progress), slides, progress)
    chosen = [one for one in (design.widest_spacing, design.shortest_pile) if one]
    findings = cautions(
        "chosen_alternative", (f"a chosen alternative: {text}" for one in chosen for text in one.warnings)
    )
    if not surface and (design.unpiled_factor or 0) >= design.target_factor:
        text = f"the slope has F = {design.unpiled_factor:.3f} with no piles, and so needs none to reach the target"
        findings.append(caution("piles_not_needed", text))
    findings += [*notes.on_slices(section), *notes.on_stiffness(section, "pile displacements")]
    if any(one.solved for one in design.alternatives):
        findings += [*notes.on_elements(section), *notes.on_reduction(section)]
    return replace(joined(section, water, remarks(model, findings)), design=design)


def _section_with_piles(model: Model, surface: str | None, progress: Progress) -> tuple[Section, ResultSet]:
    from slipcheck.surfaces.critical_surface import surface_names

    if isinstance(model, Model):
        require(bool(model.piles), "piles: the model has none; add a [[piles]] table")
        surface_names(model, None if surface is None else [surface])
    return section_of(model, progress)


def _with_slide(pile: PileResult, site: "Site") -> PileResult:
    """Named on each result that rests on it."""
    down_to_slip = pile.state == "given" and isinstance(site.pile.soil_movement, float)
    uses = pile.status == "ok" and (down_to_slip or "slip_depth" in (pile.inputs or {}))
    return replace(pile, slide=site.slide.label) if uses and site.slide else pile


def _on_slide(name: str, site: "Site") -> Iterator[Finding]:
    slide = site.slide
    if site.missed:
        instead = f"; the routes take {slide.label}, with F = {slide.factor:.3f}, which crosses it" if slide else ""
        yield caution("slide_misses_row", f"{name} does not hold the governing slide: {site.missed}{instead}")


def _by_formula(model: Model, name: str, rows: Linked) -> ResultSet:
    from slipcheck.lem.piles import routes
    from slipcheck.lem.scope import PILE_FORMULAS

    site, field = rows[model.pile_names.index(name)]
    piles = []
    target = model.design.target_factor
    asked = [
        *_spring_routes(name, site, field, target, _under_one_cap(model, name, rows)),
        (routes.hajiazizi, PileResult(name=name, method="hajiazizi", state="target", at_factor=target)),
        (routes.ito_matsui, PileResult(name=name, method="ito_matsui", state="ultimate")),
    ]
    for route, blank in asked:
        try:
            PILE_FORMULAS.check(site.section)
            piles += [_with_slide(pile, site) for pile in route(site, blank)]
        except NoAnswer as why:
            piles.append(replace(blank, status=why.status, reason=str(why)))
    piles += [
        PileResult(
            name=name, method="reference", state="given", head_displacement=known.head_displacement, basis=known.name
        )
        for known in site.pile.references
    ]
    findings = cautions("pile_formula", (f"{name}: {warning}" for warning in site.warnings))
    findings += _on_slide(name, site)
    if len(model.piles) > 1:
        text = "every route but fem takes each row as if it stood alone"
        findings.append(caution("rows_taken_alone", text + (", though springs counts the caps" if model.caps else "")))
    return ResultSet(model=model, piles=tuple(piles), own_findings=tuple(findings))


def _spring_routes(
    name: str, site: "Site", field: FreeField | None, target: float | None, linked: Linked = ()
) -> "Iterator[tuple[Callable[[Site, PileResult], list[PileResult]], PileResult]]":
    """The movement is the typed one; or else the unpiled slope's; or, where that slope collapses, what it takes.

    A pile with loads of its own is also solved where nothing slides.
    """
    from slipcheck.lem.piles import routes
    from slipcheck.lem.piles.spring_results import doubts, under_earth_pressure

    blank = partial(PileResult, name=name, method="springs")
    others = [other for other, _ in linked]
    sites = [site, *others]
    site.warnings.extend(doubts(site.section, site.pile))
    if any(one.pile.soil_movement is not None for one in sites):
        yield partial(routes.springs_typed, linked=others), blank(state="given", at_factor=1.0)
        return
    moved: list[dict[float, Floats]] = [{}]
    try:
        moved = [one() if one else {} for one in (field, *(other for _, other in linked))]
    except NoAnswer as why:
        site.warnings.append(f"the finite elements gave no movement of the unpiled slope, as {why}")
    stands = site.known.get("initial_factor", 1) >= 1
    loaded = any(stands and (one.pile.head_shear or one.pile.head_moment) for one in sites)
    loaded |= any(under_earth_pressure(one.section, one.pile) for one in sites)
    slides = any("slip_depth" in one.known for one in sites)
    basis = "the movement of the unpiled slope, by finite elements"
    for state, factor in (("working", 1.0), ("target", target)):
        result = blank(state=state, at_factor=factor)
        if factor and all(factor in one for one in moved):
            own, *theirs = (one[factor] for one in moved)
            pairs = list(zip(others, theirs, strict=True))
            yield partial(routes.springs_moved, movement=own, basis=basis, linked=pairs), result
        elif loaded and factor and (state == "working" or not slides):
            yield partial(routes.springs_still, linked=others), result
        elif state == "target" and (target or not (moved[0] or loaded)):
            yield partial(routes.springs_pushed, linked=others), result


def _under_one_cap(model: Model, name: str, rows: Linked) -> Linked:
    """Of all the model's rows, the others under this one's cap."""
    names = [other for cap in model.caps if name in cap.rows for other in cap.rows if other != name]
    return [rows[model.pile_names.index(other)] for other in names]
