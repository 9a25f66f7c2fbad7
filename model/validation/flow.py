"""The checks of rain, of time and of unsaturated soil that span several tables."""

from collections.abc import Iterator

from slipcheck.model.errors import Place, Problem
from slipcheck.model.physics.timeline import is_rained_on, rain_history
from slipcheck.model.quantities import RATE, in_time_unit
from slipcheck.model.schema.dam import Seepage
from slipcheck.model.schema.loads import Water
from slipcheck.model.section import Section

HEAVIEST_RAIN = 3
"""In metres an hour. More than this can only be a mistake of units."""
SEEPAGE = ("water", "seepage")


def problems_of_flow(section: Section) -> Iterator[Problem]:
    """`section` is that after any stages."""
    model = section.given
    places: list[tuple[Place, Water]] = [(SEEPAGE, model.water)]
    places += [(("stages", index, *SEEPAGE), stage.water) for index, stage in enumerate(model.stages) if stage.water]
    for place, water in places:
        seepage = water.seepage
        if seepage is None or not (seepage.transient or seepage.rain):
            continue
        if seepage.transient and model.stages:
            text = "transient flow cannot be combined with [[stages]]; draw the finished section, or keep it steady"
            yield Problem((*place, "transient"), text)
        elif seepage.transient and water.before_drawdown:
            text = "transient flow already lowers the water, and before_drawdown does so without draining; keep one"
            yield Problem((*place, "transient"), text)
        elif model.time_unit is None:
            yield Problem(("time_unit",), "is missing, and rain and times need it; add it, as time_unit = 'h'")
        else:
            yield from _on_materials(section, seepage)
            hour = in_time_unit(section.units.metre / 3600, RATE, model.time_unit)
            heaviest = max(intensity for _, intensity in rain_history(seepage)) / hour
            if heaviest > HEAVIEST_RAIN:
                text = f"has rain of {1000 * heaviest:.3g} mm/h, which cannot be meant; give its unit, as in '20 mm/h'"
                yield Problem(place, text)


def _on_materials(section: Section, seepage: Seepage) -> Iterator[Problem]:
    model = section.model
    columns = section.columns
    at_ground = {columns.soil[strip, cells - 1] for strip, cells in enumerate(columns.cells)}
    for soil, (name, material) in enumerate(model.materials.items()):
        if soil not in section.region_soils:
            continue
        place = ("materials", name)
        if is_rained_on(seepage) and soil in at_ground and not material.has_suction_curve:
            text = "rain falls on it, and how that soaks in depends on its curves; add van_genuchten, or typed curves"
            yield Problem(place, text)
        elif seepage.transient and not (material.van_genuchten or material.water_content):
            if material.relative_permeability:
                yield Problem((*place, "water_content"), "is missing, and transient flow needs it; add this key")
            elif material.specific_yield is None:
                text = (
                    "transient flow needs the water that it stores; add van_genuchten, typed curves or specific_yield"
                )
                yield Problem(place, text)
