"""What the other times of a transient flow mean for a verdict, whose factors are all those of one time."""

from collections.abc import Iterator

import numpy as np

from slipcheck.comparisons.verdict.judging import shown
from slipcheck.model.findings import Finding, caution, note
from slipcheck.model.physics.timeline import TimeScale, is_stormy, level_histories, seepage_at, turning_times
from slipcheck.model.results.modes import Statement, Status
from slipcheck.model.results.result_set import ResultSet
from slipcheck.model.results.seepage import POOR_BALANCE, History
from slipcheck.model.schema.dam import Seepage
from slipcheck.model.section import Section

LOWER = 0.995
"""A shallow failure at another time is told of if its F is under this share of that at the time analysed."""
WORDS = {"worst": "the worst time", "given": "the time asked for", "lowest_found": "the worst time found"}
WORDS |= {"last": "the end of the duration"}


def when(results: ResultSet) -> str:
    """As in "40 h, the worst time"; empty for steady water."""
    history = results.history
    return f"{TimeScale.of(results.model).text(history.time)}, {WORDS[history.chosen_as]}" if history else ""


def on_other_times(results: ResultSet) -> Iterator[Statement]:
    """Nothing passes unless the time that was analysed is known to be the worst."""
    history = results.history
    if history is None:
        return
    design = results.model.design
    limits = (design.max_head_displacement, design.max_displacement, design.max_moment, design.max_shear)
    is_required = design.target_factor or design.surface_factor or any(limits) or results.piles
    doubt: Status = "undecided" if is_required else "unjudged"
    doubts = {
        "given": "Only that time was analysed, and another may be worse; remove water.seepage.transient.at.",
        "lowest_found": "The search in time did not settle, so another time may be a little worse.",
        "last": "The slices gave no factor at any time, so the worst is not known; choose one with transient.at.",
    }
    if history.chosen_as in doubts:
        yield Statement(doubt, doubts[history.chosen_as])
    if history.is_still_falling:
        yield Statement(doubt, "F is still falling at the end; lengthen water.seepage.transient.duration.")
    elif unfinished := _unfinished(results.model.water.seepage):
        yield Statement(doubt, f"{unfinished}, so the worst may be to come; let transient.duration outlast it.")
    if history.balance.imbalance > POOR_BALANCE:
        yield Statement(doubt, "The water balance does not close, so the pore pressures are in doubt.")
    if results.design:
        yield Statement(doubt, "Other piles may have another worst time; confirm the chosen ones with `piles`.")
    scale = TimeScale.of(results.model)
    yield from _on_shallow(history, design.surface_factor, scale) if results.results else ()


def _unfinished(seepage: Seepage | None) -> str:
    """A deep slide may govern, and hardly change, until a wetting front is deep enough to make a lower one."""
    assert seepage and seepage.transient
    duration = seepage.transient.duration
    if seepage_at(seepage, duration).rain > seepage.rain:
        return "The storm has not stopped at the end"
    if turning_times(seepage)[-1] > duration:
        return "The rain or a level is listed beyond the end"
    return ""


def giving_way_in_time(results: ResultSet) -> str:
    """For the headline: a skin or a point that cannot stand at some time."""
    worst = results.history and results.history.lowest("shallow")
    factor = worst.shallow if worst else None
    return (
        f"; a surface slide or a local failure has F = {shown(factor, 1)}" if factor is not None and factor < 1 else ""
    )


def _on_shallow(history: History, limit: float | None, scale: TimeScale) -> Iterator[Statement]:
    worst = history.lowest("shallow")
    analysed = history.analysed
    if worst is None or worst.shallow is None or analysed is None:
        return
    is_lower = analysed.shallow is None or worst.shallow < LOWER * analysed.shallow
    crosses_limit = limit and worst.shallow < limit <= (analysed.shallow or limit)
    if not (is_lower or crosses_limit) or worst.shallow >= max(analysed.slide or np.inf, limit or 1):
        return
    text = f"At {scale.text(worst.time)} a surface slide or a local failure has F = {shown(worst.shallow, limit or 1)}."
    if limit is None:
        yield Statement("unjudged", f"{text} It is not judged (design.surface_factor).")
    elif worst.shallow < limit:
        yield Statement("fail", f"{text} It is below design.surface_factor, {limit:g}.")
    else:
        yield Statement("pass", f"{text} It reaches design.surface_factor, {limit:g}.")


def on_flow_inputs(section: Section) -> Iterator[Finding]:
    """What `[water.seepage]` assumes about suction and time."""
    seepage = section.model.water.seepage
    if seepage is None:
        return
    materials = [one for soil, one in enumerate(section.model.materials.items()) if soil in section.region_soils]
    for name, material in materials:
        above = section.model.materials.get(material.above_water or "", material)
        if above.suction_angle and not material.has_suction_curve and not material.water:
            text = f"materials.{name} has no suction, as seepage finds that only from a curve; add van_genuchten"
            yield caution("no_suction_curve", f"{text}, or its suction_angle adds nothing")
        if is_stormy(seepage) and material.has_suction_curve and material.saturated_unit_weight:
            text = f"rain wets materials.{name}, so it has its saturated_unit_weight everywhere and at all times"
            yield note("wetted_weight", text)
    if seepage.transient:
        yield from _on_start(section, seepage)
        if undrained := [name for name, one in materials if one.in_total_stress]:
            text = f"the undrained strength of {', '.join(undrained)} is that at the start, whatever the water does"
            yield caution("strength_ignores_time", f"{text}; if it has time to soften, give c' and phi'")
        falls = any(np.diff(np.array(points)[:, 1]).min() < 0 for points in level_histories(seepage).values())
        if falls and any(one.specific_storage for _, one in materials):
            yield caution(
                "unloading_left_out",
                "as a level falls, soil with specific_storage loses its pore pressure only by draining, and none by "
                "being unloaded; so F errs low during a fast fall and just after it",
            )


def _on_start(section: Section, seepage: Seepage) -> Iterator[Finding]:
    transient = seepage.transient
    assert transient
    table = transient.initial_water_table
    if table and max(table[0][0] - section.left, section.right - table[-1][0]) > section.tolerance:
        yield note(
            "line_carried_on", "initial_water_table stops short of an end of the section, and is carried on level"
        )
    is_limited = transient.initial_max_suction is not None or (seepage.rain and not table)
    if is_stormy(seepage) and not is_limited:
        yield caution(
            "dry_start",
            "at the start, suction grows with the height above the water table, as after an endless drought. Real "
            "ground is wetter, and fails sooner; give initial_max_suction, or a steady rain in [water.seepage]",
        )
