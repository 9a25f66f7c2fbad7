"""From the beam on springs to a result: both ends of the soil's limit, and what the displacement depends on."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from slipcheck.lem.piles.frame import Frame, Row
from slipcheck.lem.piles.p_y import CHART_ANGLES
from slipcheck.lem.piles.sides import sides_of
from slipcheck.lem.piles.springs import AS_GIVEN, Deflection, SpringBeam, Variation, row_number
from slipcheck.model.errors import NoAnswer
from slipcheck.model.physics.pile_pressure import at_upper_limit, has_range, pile_stiffness, strata_along
from slipcheck.model.results.piles import POISSON_STEP, SOFTER, PileResult, with_range
from slipcheck.model.schema.inputs import Material
from slipcheck.model.schema.piles import Cap, Pile
from slipcheck.model.section import Section

Loading = Callable[[Frame], tuple[list[Deflection], dict[str, float] | None]]
"""Solves the frame, and gives with its rows any `inputs` to report."""


def on_springs(rows: Sequence[Row], blank: PileResult, loading: Loading) -> PileResult:
    """The result of the first of `rows`. The others are those that a cap links it to."""
    cap = cap_over(rows[0])
    if cap and len(rows) < len(cap.rows):
        raise NoAnswer("a cap links it to other rows, and this takes one row at a time", "unsupported")
    in_range = ends_of_range(rows)
    if len(in_range) == 1:
        return _at_one_limit(rows, cap, blank, loading)
    ends = []
    for end in in_range.values():
        try:
            ends.append(_at_one_limit(end, cap, blank, loading))
        except NoAnswer as why:
            ends.append(replace(blank, basis=None, status=why.status, reason=str(why)))
    return with_range(*ends)


def ends_of_range(rows: Sequence[Row]) -> dict[str | None, Sequence[Row]]:
    """The rows at the low and the high limit of the soil, by `soil_limit`; or as they are, if it has no range."""
    if not any(map(_has_range, rows)):
        return {None: rows}
    high_rows = [row._replace(pile=at_upper_limit(row.pile)) if _has_range(row) else row for row in rows]
    return {"low": rows, "high": high_rows}


def under_earth_pressure(section: Section, pile: Pile) -> bool:
    """Whether it is a wall, or a row at a step, that the ground or the water loads with no movement at all."""
    try:
        return (pile.is_wall or sides_of(section, pile).differ) and SpringBeam(
            section, pile, 1, ()
        ).under_earth_pressure
    except NoAnswer:
        return True  # so that the reason is reported


def doubts(section: Section, pile: Pile) -> Iterator[str]:
    """What the springs leave unused, or take beyond the range that it was made for."""
    materials = _materials_along(section, pile)
    with_curves = {name: material for name, material in materials.items() if material.has_curves}
    for element, _ in section.anchors[row_number(section, pile)]:
        if element.free_length is None:
            yield (
                f"reinforcement '{element.name}' has no free_length; on springs it stretches over its whole length, "
                "or up to the slip surface where that is known"
            )
    if pile.is_wall:
        if with_curves:
            yield "a wall's springs lie between active and passive pressure, and do not use the p-y curves"
        return
    if (pile.head_shear or pile.head_moment) and section.downhill(pile.x, 4 * pile.diameter):
        yield "the springs are those of level ground; the slope in front resists a head load less than they do"
    if not with_curves and pile.p_multiplier != 1:
        yield "p_multiplier is not used, as the pile meets no material with p-y curves"
    if with_curves and pile.subgrade_stiffness:
        yield f"the p-y curves take the place of subgrade_stiffness in {', '.join(with_curves)}"
    if with_curves and isinstance(pile.lateral_limit, str) and pile.lateral_limit != "ito_matsui":
        yield f"on springs, the p-y curves take the place of lateral_limit in {', '.join(with_curves)}"
    for name, material in with_curves.items():
        if material.p_y == "api_sand" and (material.cohesion or material.cohesion_gradient or material.suction_angle):
            yield f"the curve for sand leaves out the cohesion of '{name}', which would press harder on the pile"
        charted = CHART_ANGLES[0] <= material.friction_angle <= CHART_ANGLES[1]
        if material.p_y == "api_sand" and not (charted or material.subgrade_modulus):
            yield f"the friction angle of '{name}' is off API's chart, so k is that at its end; give a subgrade_modulus"


def cap_over(row: Row) -> Cap | None:
    model = row.section.model
    name = model.pile_names[row_number(row.section, row.pile)]
    return next((cap for cap in model.caps if name in cap.rows), None)


def _has_range(row: Row) -> bool:
    """Curves are taken at their word, and rigid ground has no limit."""
    materials = _materials_along(row.section, row.pile).values()
    return has_range(row.pile) and not all(one.has_curves or one.strength == "rigid" for one in materials)


def _materials_along(section: Section, pile: Pile) -> dict[str, Material]:
    named = list(section.model.materials.items())
    return dict(named[soil] for soil, _, _ in strata_along(section, pile))


def _at_one_limit(rows: Sequence[Row], cap: Cap | None, blank: PileResult, loading: Loading) -> PileResult:
    def solved(variation: Variation) -> tuple[Deflection, dict[str, float] | None]:
        deflections, inputs = loading(Frame(rows, blank.at_factor or 1, cap, variation))
        return deflections[0], inputs

    section, pile, _ = rows[0]
    deflection, inputs = solved(AS_GIVEN)
    variations = {"modulus": Variation(stiffness=SOFTER)}
    if cap:  # Poisson's ratio enters only the springs along the piles' axes
        variations["lower_poissons_ratio"] = Variation(poissons_ratio=-POISSON_STEP)
        variations["higher_poissons_ratio"] = Variation(poissons_ratio=POISSON_STEP)
    sensitivity = {}
    for change, variation in variations.items():
        with suppress(NoAnswer):  # softer soil may have to move further than is tried
            sensitivity[change] = float(solved(variation)[0].profile["displacement"][0])

    basis = blank.basis
    moment = np.abs(deflection.profile["moment"])
    if pile.moment_capacity and moment.max() > (1 - 1e-5) * pile.moment_capacity:
        basis = f"{basis}; it hinges {deflection.profile['depth'][moment.argmax()]:.3g} {section.units.length} down"
    return replace(
        blank.with_profile(deflection.profile, pile.spacing),
        head_reaction=deflection.head_reaction,
        anchor_forces=deflection.anchor_forces,
        bending_stiffness=pile_stiffness(section, pile)[0],
        sensitivity=sensitivity,
        basis=basis,
        inputs=inputs,
    )
