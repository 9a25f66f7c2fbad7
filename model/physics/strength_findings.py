"""Where a strength rests on something that the user may not have meant to assume."""

from collections.abc import Iterator

import numpy as np

from slipcheck.model.arrays import Floats, Ints
from slipcheck.model.errors import point_text
from slipcheck.model.findings import Finding, caution
from slipcheck.model.laws.law import UndrainedStrength
from slipcheck.model.section import Section

WORTH_SAYING = 0.02
"""A share of the strength along a surface."""
ROUNDING = 0.01
"""A cohesion may end this share of its first value below zero, as one does whose gradient was rounded."""


def sources_of_strength(section: Section, x: Floats, y: Floats, soil: Ints) -> dict[str, Floats]:
    """Columns for the table of a surface: whose strength each part has, counted from 1, and what set it."""
    strength = section.strength(x, y, soil)
    columns: dict[str, Floats] = {"material": strength.soil.astype(float) + 1}
    if strength.curve_cohesion.any():
        columns["suction_cohesion"] = strength.curve_cohesion
    by_stress = np.array([isinstance(law, UndrainedStrength) for law in section.laws])[strength.soil]
    if by_stress.any():
        columns["consolidation_vertical_stress"] = np.where(by_stress, section.consolidation_stress(x, y, soil), np.nan)
    return columns


def on_gradients(section: Section) -> Iterator[Finding]:
    """A cohesion that its gradient takes down to nothing, and a datum that is below all of its material."""
    materials = list(section.model.materials.items())
    if not any(material.cohesion_gradient for _, material in materials):
        return
    all_x, all_y, all_soil = section.columns.corners()
    for index in np.unique(all_soil):
        name, material = materials[index]
        if not material.cohesion_gradient:
            continue
        x, y, soil = (part[all_soil == index] for part in (all_x, all_y, all_soil))
        datum = material.cohesion_datum
        depth = (datum if isinstance(datum, float) else section.first_top_of(x, y, soil)) - y
        deepest = depth.argmax()
        place = (float(x[deepest]), float(y[deepest]))
        if depth[deepest] < section.tolerance and isinstance(datum, float):
            text = (
                f"materials.{name}.cohesion_gradient is not used, as none of the material is below cohesion_datum; "
                "that is an elevation, or 'top'"
            )
            yield caution("input_not_used", text)
        elif material.cohesion + material.cohesion_gradient * depth[deepest] < -ROUNDING * material.cohesion:
            text = (
                f"materials.{name}.cohesion_gradient takes the cohesion down to zero before {point_text(*place)}, and "
                "it stays zero from there; lessen it, or end the material where its cohesion stops falling"
            )
            yield caution("cohesion_runs_out", text, place)


def on_dry_materials(section: Section) -> Iterator[Finding]:
    """Strengths that go by the water, in a material that has none."""
    waters = section.given.waters
    no_water = not (section.has_groundwater or any(water.seepage or water.piezometric_line for water in waters))
    materials = section.model.materials
    for name in dict.fromkeys(region.material for region in section.model.regions):
        material = materials[name]
        if not (no_water or material.water == "none") or material.ru is not None:
            continue
        if material.above_water:
            text = f"materials.{name} has no water, so all of it takes the strength of '{material.above_water}'"
            yield caution("input_not_used", text)
        elif material.suction_angle:
            yield caution("input_not_used", f"materials.{name} has no water to give it suction; add a water line")
        elif isinstance(material.law, UndrainedStrength):
            text = (
                f"materials.{name} has no water, so its su goes by the total overburden, which in saturated soil "
                "makes it about twice too high; add a water line, or say ru = 0 if it is dry"
            )
            yield caution("su_without_water", text)


def on_stresses_used(
    section: Section, x: Floats, y: Floats, soil: Ints, normal: Floats, length: Floats
) -> Iterator[Finding]:
    """From the place, the effective normal stress and the length of each part of one surface."""
    if section.plain_strength:
        return
    strength = section.strength(x, y, soil, normal)
    resistance = strength.shear_strength(normal) * length
    total = max(float(resistance.sum()), 1e-300)
    names = list(section.model.materials)
    unit = section.units.stress

    for index, curve in enumerate(strength.curves):
        own = strength.curve == index
        last = curve.law.tested_to
        assumed = (resistance - strength.shear_strength(np.minimum(normal, last)) * length)[own].sum() / total
        if assumed > WORTH_SAYING:
            most = np.where(own, normal, -np.inf).argmax()
            text = (
                f"the envelope of '{names[strength.soil[most]]}' ends at {last:.4g} {unit}, and the slide reaches "
                f"{normal[most]:.4g}. Carrying it on straight gives {assumed:.0%} of the strength; type it that far"
            )
            yield caution("beyond_envelope", text, (float(x[most]), float(y[most])))

    by_suction = float(strength.curve_cohesion @ length) / total
    if by_suction > WORTH_SAYING:
        most = strength.curve_cohesion.argmax()
        suction = -float(section.groundwater(x[[most]], y[[most]], soil[[most]])[0])
        cap = section.model.materials[names[strength.soil[most]]].max_suction
        text = f"suction of up to {min(suction, cap or np.inf):.3g} {unit} gives {by_suction:.0%} of the strength"
        if not section.water:
            text += ". It is taken as hydrostatic above the water line, and rain can remove it"
            text += "" if cap else "; max_suction limits it"
        yield caution("relies_on_suction", text, (float(x[most]), float(y[most])))
