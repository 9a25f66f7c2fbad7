"""The unit of a model's key, for headings and axes."""

from pydantic import BaseModel

from slipcheck.model.quantities import ANGLE, RATE, STRESS, TIME, unit_name
from slipcheck.model.schema.dimensions import dimensions_of
from slipcheck.model.schema.inputs import Inputs
from slipcheck.model.units import UNITS


def unit_of(table: BaseModel, key: str, model: Inputs, column: int | None = None) -> str | None:
    """Empty for a plain number, and None for a key that measures nothing.

    A list of pairs or triples may have one for each `column`, counted from 0. With no column they are all given.
    """
    dimensions = dimensions_of(type(table).__name__, key, dict(table))
    if dimensions is None or isinstance(getattr(table, key, None), str):
        return None
    if isinstance(getattr(table, key, None), float):
        column = 1
    if column is not None:
        dimensions = (dimensions[column if column < len(dimensions) else 0],)
    units = UNITS[model.units]
    time = model.time_unit or "time"
    usual = {STRESS: units.stress, ANGLE: "°", TIME: time, RATE: f"{units.length}/{time}"}
    names = [usual.get(dimension) or unit_name(dimension, model.units) for dimension in dimensions]
    text = names[0] if len(set(names)) == 1 else ", ".join(name or "-" for name in names)
    return text.translate(str.maketrans("23", "²³"))
