"""The model format as a JSON Schema, with which an editor completes and checks keys."""

from typing import Any

from slipcheck.model.model import Model
from slipcheck.model.quantities import unit_name
from slipcheck.model.readers.sources import PointsFile, PressuresFile, ReadingsFile, RegionsFile
from slipcheck.model.schema.dimensions import LINES, dimensions_of

_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}
_QUANTITY = {"type": ["number", "string"], "pattern": r"^\s*[-+]?[.,]?[0-9]"}
_FILE = {"type": "string", "pattern": r"\.[a-zA-Z]{2,4}$"}


def json_schema() -> dict[str, Any]:
    """Draft 2020-12. It knows the keys in their usual spelling; the rules between keys are left to `check`."""
    schema = Model.model_json_schema()
    tables: dict[str, Any] = schema["$defs"]
    for name, table in [("Model", schema), *tables.items()]:
        for key, held in table["properties"].items():
            held = table["properties"][key] = _widened({word: part for word, part in held.items() if word != "title"})
            if (dimensions := dimensions_of(name, key, {"spacing": 1})) and (unit := unit_name(dimensions[1], "SI")):
                held["description"] = f'In {unit} where units = "SI"; or as text with a unit.'
            if key in (*LINES, "regions"):
                source = RegionsFile if key == "regions" else PointsFile
                table["properties"][key] = {"anyOf": [held, _FILE, {"$ref": f"#/$defs/{source.__name__}"}]}
    for source in (PointsFile, PressuresFile, RegionsFile):
        tables[source.__name__] = source.model_json_schema()
    _add_readings_file(tables)
    for column in "xy":
        tables["PointsFile"]["properties"][column] = {"type": ["string", "integer"]}
    _add_water_files(tables)
    schema["properties"]["$schema"] = {"type": "string"}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "title": "slipcheck model"}


def _add_readings_file(tables: dict[str, Any]) -> None:
    """A pile's readings may name files, each with the keys that its surveys share."""
    file = ReadingsFile.model_json_schema()
    shared = {key: held for key, held in tables["Readings"]["properties"].items() if key not in ("points", "against")}
    column = {"type": ["string", "integer"]}
    columns = {"depth": column, "elevation": column, "columns": {"anyOf": [column, {"type": "array", "items": column}]}}
    tables["ReadingsFile"] = file | {"properties": shared | file["properties"] | columns}
    one = [{"$ref": "#/$defs/Readings"}, {"$ref": "#/$defs/ReadingsFile"}, _FILE]
    tables["Pile"]["properties"]["readings"] = {"anyOf": [*one, {"type": "array", "items": {"anyOf": one}}]}


def _add_water_files(tables: dict[str, Any]) -> None:
    water = tables["Water"]["properties"]
    one_line = water["lines"]["additionalProperties"]
    water["lines"]["additionalProperties"] = {"anyOf": [one_line, _FILE, {"$ref": "#/$defs/PointsFile"}]}
    water["points"] = {
        "anyOf": [water["points"] | {"description": "x, y and u."}, _FILE, {"$ref": "#/$defs/PressuresFile"}]
    }
    tables["PressuresFile"]["properties"] |= {column: {"type": ["string", "integer"]} for column in "xyu"}


def _widened(part: Any) -> Any:
    """Every number may also be text, such as "25 GPa". Pydantic's own names for bounds become the standard's."""
    if isinstance(part, list):
        return [_widened(item) for item in part]
    if not isinstance(part, dict):
        return part
    found = {_BOUNDS.get(word, word): _widened(item) for word, item in part.items()}
    return found | _QUANTITY if part.get("type") == "number" else found
