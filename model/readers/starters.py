"""Commented models to start from, sized from a few numbers."""

import math
import tomllib
from importlib.resources import files
from typing import Any, NamedTuple

from slipcheck.model.errors import ModelError, matched, suggest
from slipcheck.model.laws.law import LAWS
from slipcheck.model.model import Model
from slipcheck.model.quantities import RATE, UNIT_WEIGHT, unit_name
from slipcheck.model.units import UNITS


class Usual(NamedTuple):
    """In m, degrees, kN/m3 and kPa."""

    height: float
    angle: float
    unit_weight: float
    cohesion: float
    friction_angle: float


KINDS = {
    "slope": Usual(10, 30, 19, 12, 26),
    "piled_slope": Usual(10, 30, 19, 10, 22),
    "dam": Usual(20, 18, 20, 15, 30),
    "reinforced_wall": Usual(6, 90, 19, 1, 34),
}


def starter_model(kind: str = "slope", *, units: str = "SI", **numbers: float | str) -> str:
    """The text of a commented TOML model: a "slope", "piled_slope", "dam" or "reinforced_wall".

    `numbers` are any of height, angle, unit_weight, cohesion and friction_angle, plain or with a unit.
    """
    import jinja2

    kind = matched(kind, KINDS)
    if kind not in KINDS:
        raise ModelError(f"unknown kind of model '{kind}'; {suggest(kind, KINDS)}")
    for key in numbers.keys() - Usual._fields:
        raise ModelError(f"unknown number '{key}'; {suggest(key, Usual._fields)}")
    given = _checked(KINDS[kind], units, numbers)
    assert given.slope
    system = UNITS[given.units]
    soil = given.materials["soil"]
    height = given.slope.height
    pages = jinja2.Environment(undefined=jinja2.StrictUndefined, trim_blocks=True, keep_trailing_newline=True)
    pages.filters |= {"exact": lambda value: f"{value:.10g}", "rounded": lambda value: f"{_rounded(value):.10g}"}
    text = pages.from_string((files(__package__) / "starter.toml.jinja").read_text(encoding="utf-8")).render(
        kind=kind,
        units=given.units,
        system=system,
        weight_unit=unit_name(UNIT_WEIGHT, given.units),
        rate_unit=unit_name(RATE, given.units),
        soil=soil,
        laws=sorted(LAWS),
        H=height,
        angle=given.slope.angle,
        run=given.slope.run,
        active=math.tan(math.radians(45 - soil.friction_angle / 2)) ** 2,
        friction=math.tan(math.radians(soil.friction_angle)),
    )
    try:
        Model(**tomllib.loads(text))
    except ModelError as error:
        raise ModelError(f"these numbers make no {kind.replace('_', ' ')}; {error.problems[0]}") from None
    return text


def _checked(usual: Usual, units: str, numbers: dict[str, float | str]) -> Model:
    """A plain slope of these numbers, whose checks and conversions are then the model's own."""
    system = UNITS.get(matched(units, UNITS), UNITS["SI"])
    keys: dict[str, Any] = {
        **usual._asdict(),
        "height": _rounded(usual.height * system.metre),
        "unit_weight": _rounded(usual.unit_weight * system.kilopascal / system.metre),
        "cohesion": _rounded(usual.cohesion * system.kilopascal),
        **numbers,
    }
    slope = {"height": keys.pop("height"), "angle": keys.pop("angle"), "material": "soil"}
    model: dict[str, Any] = {"units": units, "materials": {"soil": keys}, "slope": slope}
    try:
        return Model(**model)
    except ModelError as error:
        problem = error.problems[0]
        # The user typed the key alone, and knows nothing of the table that it went in.
        own = problem.place[-1:] if problem.place and problem.place[-1] in (*numbers, "units") else problem.place
        raise ModelError(problem.moved_to(own)) from None


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
