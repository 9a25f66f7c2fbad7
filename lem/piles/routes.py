"""A pile's force and deflection by formula: Hajiazizi and Mazaheri, Ito and Matsui, and a beam on springs.

Each route raises NoAnswer where it does not apply, and adds its doubts to the site's warnings. It fills in copies of
`blank`, a result that has only its name and state. Hajiazizi and Mazaheri's force on a unit width of the row is

    alpha (1 - eta) (target - SF0) Fw

with SF0 and Fw the unpiled slope's factor and driving force, and the wedge and transfer factors of `wedge.py`.
Lp is the length of pile above the slip surface, and Lf the free length below it.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from slipcheck.lem.piles import wedge as pile_wedge
from slipcheck.lem.piles.anchorage import anchored_beyond
from slipcheck.lem.piles.frame import Frame, Row
from slipcheck.lem.piles.site import Site
from slipcheck.lem.piles.slide import Slide
from slipcheck.lem.piles.spring_results import on_springs
from slipcheck.lem.piles.springs import Deflection
from slipcheck.lem.scope import HAJIAZIZI, ITO_MATSUI
from slipcheck.model.arrays import Floats
from slipcheck.model.errors import ModelError, NoAnswer
from slipcheck.model.physics import pile_pressure
from slipcheck.model.physics.pile_pressure import ground_along, pile_stiffness, strata_along
from slipcheck.model.physics.pile_resistance import (
    HINGED,
    MODE_TEXT,
    STEPS,
    Mode,
    Resistance,
    depths_along,
    limit_pressure,
    resistance,
)
from slipcheck.model.results.piles import LayerForce, PileResult
from slipcheck.model.schema.piles import Pile

MOBILISED_SHARE = 0.8
"""The default mobilised friction angle over phi: the top of the range in the paper's eq. 5."""
LEAST_MOBILISED_ANGLE = 15
STILL = np.zeros((2, 2))
"""A table of no soil movement."""


def hajiazizi(site: Site, blank: PileResult) -> list[PileResult]:
    """The corrected formulas, the printed ones, and the corrected beam under the unreduced force."""
    HAJIAZIZI.check(site.section)
    pile = site.pile
    needed = site.missing_force()
    Lp, Lf = site.need("slip_depth", "free_length")
    EI, _ = pile_stiffness(site.section, pile)
    blank = replace(blank, bending_stiffness=EI)
    if Lp + Lf > pile.length * (1 + 1e-9):
        raise ModelError(f"piles: hand_check.free_length reaches below the tip; make it {pile.length - Lp:.3g} or less")
    inputs = dict(site.known)
    least, most = (_soil_can_press(site, one, Lp) for one in (pile, pile_pressure.at_upper_limit(pile)))
    if needed * pile.spacing > least:
        site.warnings.append(
            f"the target takes {needed * pile.spacing:,.0f} {site.section.units.force} a pile by Hajiazizi's formula, "
            f"but lateral_limit lets the soil flow past at {least:,.0f}; set the piles closer"
        )

    def loaded(force: float, basis: str, inputs: dict[str, float]) -> PileResult:
        if force > most:
            basis += "; capped by the soil's limit"
            inputs = inputs | {"uncapped_force": force}
        beam = pile_wedge.cantilever(min(force, most), Lp, Lf, EI)
        return replace(blank.with_profile(beam, pile.spacing), basis=basis, inputs=inputs)

    basis = "the whole of (target - SF0) Fw, which is what the row must supply"
    unreduced = replace(loaded(needed * pile.spacing, basis, inputs), method="hajiazizi_unreduced")
    if pile.head != "free":
        site.warnings.append("Hajiazizi's cantilever has a free head; it does not use the pile's own head condition")
    try:
        corrected, printed = shares(site)
    except NoAnswer as why:
        return [replace(blank, status=why.status, reason=str(why)), unreduced]

    basis = "corrected: geometric alpha, force per pile, exact beam"
    as_corrected = loaded(needed * _net_share(corrected) * pile.spacing, basis, inputs | corrected)
    force = needed * _net_share(printed)
    as_printed = replace(
        blank,
        method="hajiazizi_printed",
        head_displacement=pile_wedge.printed_displacement(force * site.section.units.metre, Lp, Lf, EI),
        force_per_width=force,
        force_per_pile=force * pile.spacing,
        basis="as printed: eq. 8, 10 and 22, with the force per metre put on one pile",
        inputs=inputs | printed,
    )
    if Lf > pile_wedge.UNSAFE_BEYOND * Lp:
        site.warnings.append(f"Lf/Lp is {Lf / Lp:.2f}; above 0.36 the printed displacement formula is unsafe")
    return [as_corrected, as_printed, unreduced]


def _soil_can_press(site: Site, pile: Pile, slip: float) -> float:
    """The sum of `lateral_limit` on one pile down to the slip surface, at full strength."""
    depth = depths_along(site.section, pile, STEPS, [slip])
    depth = depth[depth <= slip * (1 + 1e-9)]
    ground = ground_along(site.section, pile, (depth[:-1] + depth[1:]) / 2)
    limit = pile_pressure.lateral_limit(pile, ground, *ground.strength.line, 1.0)
    return float(limit @ np.diff(depth))


def _uncapped_force(site: Site, depth: Floats) -> float:
    """Ito and Matsui's own force on one pile between these depths, with no limit on the pressure."""
    pile = site.pile
    ground = ground_along(site.section, pile, (depth[:-1] + depth[1:]) / 2)
    soil = (ground.below_ground > 0) & ~ground.soils["rigid"]
    strength = ground.strength[soil].line
    pressure = pile_pressure.ito_matsui(*strength, ground.vertical_stress[soil], pile.diameter, pile.spacing)
    return float(pressure @ np.diff(depth)[soil])


def ito_matsui(site: Site, blank: PileResult) -> list[PileResult]:
    """The most that the row can give at the slip surface, and the moment that a free-headed pile then has."""
    section = site.section
    pile = site.pile.model_copy(update={"force": None})
    ITO_MATSUI.check(section)
    slip_depth = _slip_below_head(site)
    if slip_depth >= pile.length:
        raise NoAnswer("the slip surface passes below the tip", "not_applicable")
    if pile.is_wall:
        raise NoAnswer("no soil flows through a continuous wall", "not_applicable")
    strata = strata_along(section, pile)
    table = resistance(section, pile, [slip_depth])
    at_slip = int(np.abs(table.depth - slip_depth).argmin())
    force = float(table.force[at_slip])
    mode = Mode(table.mode[at_slip])

    names = list(section.model.materials)
    by_stratum = []
    for soil, top, bottom in strata:
        if top < slip_depth:
            bottom = min(bottom, slip_depth)
            share = float(np.ptp(np.interp([top, bottom], table.depth, table.flow_force)))
            by_stratum.append(LayerForce(material=names[soil], top=top, bottom=bottom, force_per_pile=share))
    result = replace(
        blank,
        basis=MODE_TEXT[mode],
        inputs={
            "slip_depth": site.known["slip_depth"],
            "spacing_ratio": pile.spacing / pile.diameter,
            "flow_force": float(table.flow_force[at_slip]),
            "uncapped_force": _uncapped_force(site, table.depth[: at_slip + 1]),
        },
        layers=tuple(by_stratum),
        force_per_pile=force,
        force_per_width=force / pile.spacing,
        max_shear=force,
    )
    if pile.head in ("pinned", "fixed"):
        # The support takes a part of the force, and statics alone does not say how much.
        return [replace(result, max_shear=None)]
    if mode in HINGED:
        return [replace(result, max_moment=pile.moment_capacity)]
    profile = _limit_profile(table, at_slip, limit_pressure(section, pile, table.depth))
    max_moment = min(float(np.abs(profile["moment"]).max()), pile.moment_capacity or np.inf)
    return [replace(result, max_moment=max_moment, profile=profile)]


def _limit_profile(table: Resistance, at_slip: int, pressure: Floats) -> dict[str, Floats]:
    """A rigid pile at its limit, from the head down to where the shear below the slip surface has fallen to zero.

    The limit acts downslope from a turning point to the slip surface, upslope above it, and upslope below the slip.
    """
    z = table.depth
    flow = table.flow_force
    force = table.force[at_slip]
    above_slip = z <= z[at_slip]
    flow_at_turn = (flow[at_slip] - force) / 2
    shear = np.where(above_slip, np.abs(flow - flow_at_turn) - flow_at_turn, force - (flow - flow[at_slip]))
    moment = np.r_[0, np.cumsum(np.diff(z) * (shear[:-1] + shear[1:]) / 2)]
    sign = np.where((flow >= flow_at_turn) & above_slip, 1, -1)
    shown = above_slip | (shear >= 0)
    profile = {"depth": z, "moment": moment, "shear": shear, "soil_pressure": sign * pressure}
    return {key: values[shown] for key, values in profile.items()}


def springs_moved(
    site: Site, blank: PileResult, movement: Floats, basis: str, linked: Sequence[tuple[Site, Floats]] = ()
) -> list[PileResult]:
    """The beam on springs under a table of (depth below the head, downslope movement), which is zero below its end.

    `linked` has the other rows under its cap, each with its own table.
    """
    rows = []
    tables = []
    for one, table in [(site, movement), *linked]:
        depths = table[:, 0]
        rows.append(Row(one.section, one.pile, [*depths[1:][np.diff(depths) == 0], depths[-1]]))
        tables.append(table.T)

    def loading(frame: Frame) -> tuple[list[Deflection], None]:
        pairs = zip(frame.beams, tables, strict=True)
        return frame.moved_by(*(np.interp(beam.points, z, moved, right=0) for beam, (z, moved) in pairs)), None

    return [on_springs(rows, replace(blank, basis=basis), loading)]


def springs_typed(site: Site, blank: PileResult, linked: Sequence[Site] = ()) -> list[PileResult]:
    """The beam on springs under the pile's `soil_movement`. A single number is even down to the slip surface."""

    def table(one: Site) -> Floats:
        movement = one.pile.soil_movement
        if movement is None:
            raise NoAnswer("only some rows under its cap have a soil_movement; give each one, 0 if none", "invalid")
        if isinstance(movement, float):
            return np.array([(0, movement), (_slip_below_head(one), movement)]) if movement else STILL
        return np.array(movement)

    slide = _moving_slide(site) if isinstance(site.pile.soil_movement, float) and site.pile.soil_movement else None
    others = [(anchored_beyond(one, slide), table(one)) for one in linked]
    return springs_moved(anchored_beyond(site, slide), blank, table(site), "the given soil_movement", others)


def springs_still(site: Site, blank: PileResult, linked: Sequence[Site] = ()) -> list[PileResult]:
    """The beam on springs under the loads on its head, its anchors' prestress and a wall's earth pressure."""
    basis = "its own loads, in ground that does not slide"
    return springs_moved(site, blank, STILL, basis, [(one, STILL) for one in linked])


def springs_pushed(site: Site, blank: PileResult, linked: Sequence[Site] = ()) -> list[PileResult]:
    """The beam on springs under the even movement at which the row gives what the slope lacks at the target.

    Rows under one cap give it together, to the slide that lacks most. One that stands outside that slide ties it back.
    """
    target = blank.at_factor or 1
    sites = [site, *linked]
    crossed = [one for one in sites if {"slip_depth", "initial_factor", "driving_force"} <= set(one.known)]
    leader = max(crossed or [site], key=lambda one: _force_to_give(one, target))
    force = _force_to_give(leader, target)
    leader.need("slip_depth")
    slide = _moving_slide(leader)
    slips = [_moving_length(one, slide) for one in sites]

    def loading(frame: Frame) -> tuple[list[Deflection], dict[str, float]]:
        deflections, movement = frame.pushed_to(force, slips)
        below_ground = slips[0] - site.section.head_of(site.pile) + site.section.ground_at(site.pile.x)
        return deflections, {"slip_depth": below_ground if slips[0] else 0.0, "soil_movement": movement}

    anchored = [anchored_beyond(one, slide if force else None) for one in sites]
    rows = [Row(one.section, one.pile, [slip]) for one, slip in zip(anchored, slips, strict=True)]
    who = "the rows under the cap give" if linked else "the row gives"
    basis = f"the soil above the slip moves until {who} the force that the slope lacks"
    return [on_springs(rows, replace(blank, basis=basis), loading)]


def _moving_slide(site: Site) -> Slide | None:
    """A typed slip depth belongs to a slide whose shape is not known."""
    return None if site.pile.hand_check.slip_depth else site.slide


def _moving_length(site: Site, slide: Slide | None) -> float:
    """From the head down to the slip surface; zero outside the slide."""
    if slide is None or site.pile.hand_check.slip_depth:
        return _slip_below_head(site) if "slip_depth" in site.known else 0.0
    level = slide.level_at(site.pile.x)
    return 0.0 if level is None else max(site.section.head_of(site.pile) - level, 0)


def _force_to_give(site: Site, target: float) -> float:
    """Per unit width."""
    by_formula = site.missing_force() / target
    return site.missing_by_slices if by_formula and site.missing_by_slices else by_formula


def _slip_below_head(site: Site) -> float:
    (below_ground,) = site.need("slip_depth")
    return max(below_ground + site.section.head_of(site.pile) - site.section.ground_at(site.pile.x), 0)


def _net_share(shares: dict[str, float]) -> float:
    """alpha (1 - eta)."""
    return shares["wedge_factor"] * (1 - shares["transfer_factor"])


def shares(site: Site) -> tuple[dict[str, float], dict[str, float]]:
    """Alpha and eta with what went into them: corrected, then as printed."""
    section = site.section
    pile = site.pile
    known = site.known
    # The mean strength above the slip surface, at the middles of 200 equal steps.
    ground = ground_along(section, pile, known["slip_depth"] * np.linspace(0.0025, 0.9975, 200))
    strength = ground.envelope.line
    cohesion = float(strength.cohesion.mean())
    friction_angle = float(np.degrees(np.arctan(strength.tan_friction.mean())))
    if known.get("distance_from_toe", 0) > known.get("slope_length", np.inf):
        raise ModelError("piles: hand_check.distance_from_toe is beyond the crest; make it less than slope_length")
    common: dict[str, float] = {key: known[key] for key in ("transfer_factor", "wedge_factor") if key in known}
    common |= {"cohesion": cohesion, "friction_angle": friction_angle}
    if "transfer_factor" not in known:
        common["transfer_factor"] = _transfer_factor(site, cohesion, friction_angle)
    if "wedge_factor" in known:
        return common, common

    length, distance = site.need("slope_length", "distance_from_toe")
    mobilised = known.get("mobilised_friction_angle", MOBILISED_SHARE * friction_angle)
    common["mobilised_friction_angle"] = mobilised
    if mobilised < LEAST_MOBILISED_ANGLE:
        site.warnings.append(
            f"the mobilised friction angle is {mobilised:.3g}, below the paper's own least of {LEAST_MOBILISED_ANGLE}"
        )
    corrected = pile_wedge.wedge_factor(pile.diameter, pile.spacing, length - distance, mobilised)
    printed = pile_wedge.wedge_factor(pile.diameter, pile.spacing, length - distance, mobilised, printed=True)
    return common | {"wedge_factor": corrected}, common | {"wedge_factor": printed}


def _transfer_factor(site: Site, cohesion: float, friction_angle: float) -> float:
    """Liang's eta, held to the range from 0 to 1."""
    units = site.section.units
    length, distance, slope_angle = site.need("slope_length", "distance_from_toe", "slope_angle")
    eta = pile_wedge.transfer_factor(
        cohesion_kpa=cohesion / units.kilopascal,
        friction_angle=friction_angle,
        slope_angle=slope_angle,
        diameter_m=site.pile.diameter / units.metre,
        spacing_m=site.pile.spacing / units.metre,
        position=distance / length,
    )
    if not 0 <= eta <= 1:
        site.warnings.append(f"Liang's eta is {eta:.2f}, outside 0 to 1, and is held to that range")
    if cohesion == 0:
        site.warnings.append("Liang's eta is zero at any spacing when there is no cohesion, an artefact of his fit")
    return min(max(eta, 0), 1)
