"""The unit of a model's key, for headings and axes."""

from pydantic import BaseModel

from slipcheck.model.quantities import ANGLE, RATE, STRESS, TIME, unit_name
from slipcheck.model.schema.dimensions import dimensions_of
from slipcheck.model.units import UNITS


def unit_of(table: BaseModel, key: str, system: str) -> str | None:
    """Empty for a plain number, and None for a key that measures nothing. A list of pairs may have two."""
    dimensions = dimensions_of(type(table).__name__, key, dict(table))
    if dimensions is None or isinstance(getattr(table, key, None), str):
        return None
    if isinstance(getattr(table, key, None), float):
        dimensions = (dimensions[1], dimensions[1])
    usual = {STRESS: UNITS[system].stress, ANGLE: "°", TIME: "time", RATE: f"{UNITS[system].length}/time"}
    names = dict.fromkeys(usual.get(dimension) or unit_name(dimension, system) for dimension in dimensions)
    return ", ".join(names).translate(str.maketrans("23", "²³"))
