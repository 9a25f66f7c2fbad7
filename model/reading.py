"""Model files: TOML, JSON and YAML with the same keys."""

import codecs
import json
import tomllib
from collections.abc import Callable, Iterable
from os import PathLike
from pathlib import Path
from typing import Any

from slipcheck.model.errors import ModelError
from slipcheck.model.schema import Model


def load(path: str | PathLike[str]) -> Model:
    """Read and check a `.toml`, `.json` or `.yaml` model. Any mistake raises `ModelError`."""
    file = Path(path)
    try:
        keys = _parse(file)
        if not isinstance(keys, dict) or not keys:
            raise ModelError("holds no model; it needs at least [materials.NAME] and [[regions]]")
        return Model(**{str(key): value for key, value in keys.items()})
    except ModelError as error:
        raise ModelError(f"{file}: {error}") from None


def _parse(file: Path) -> object:
    try:
        text = _decode(file.read_bytes())
    except OSError as error:
        raise ModelError(f"cannot be read ({error.strerror}); check the path") from None
    parser = _PARSERS.get(file.suffix.lower())
    if parser is None:
        raise ModelError(f"unknown kind of file; end its name in one of {', '.join(_PARSERS)}")
    try:
        return parser(text.replace("\r\n", "\n").replace("\r", "\n"))
    except (tomllib.TOMLDecodeError, json.JSONDecodeError) as error:
        raise ModelError(f"not valid {file.suffix[1:].upper()}: {error}; correct that line") from None
    except RecursionError:
        raise ModelError("is nested too deeply to be a model; check its brackets") from None


def _decode(raw: bytes) -> str:
    encoding = "utf-8-sig"
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise ModelError(f"line {line} is not UTF-8 text; save the file as UTF-8") from None
    if "\0" in text:
        raise ModelError("is not UTF-8 text; save the file as UTF-8")
    return text


def _without_repeats(pairs: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    """JSON and YAML parsers keep the last of a repeated key, which would drop an input in silence."""
    table = {}
    for key, value in pairs:
        if key in table:
            raise ModelError(f"the key '{key}' is given twice in one table; remove one")
        table[key] = value
    return table


def _parse_json(text: str) -> object:
    return json.loads(text, object_pairs_hook=_without_repeats)


def _parse_yaml(text: str) -> object:
    import yaml

    class Loader(yaml.SafeLoader):
        def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
            _without_repeats((str(key.value), None) for key, _ in node.value)
            return super().construct_mapping(node, deep)

    # YAML 1.1 reads 010 as 8 and 1:30 as 90. Left as text, they are read as decimals or refused by key.
    for tag in ("int", "float"):
        Loader.add_constructor(f"tag:yaml.org,2002:{tag}", lambda _, node: node.value)
    try:
        return yaml.load(text, Loader)
    except yaml.YAMLError as error:
        raise ModelError(f"not valid YAML: {' '.join(str(error).split())}; correct that line") from None


_PARSERS: dict[str, Callable[[str], object]] = {
    ".toml": tomllib.loads,
    ".json": _parse_json,
    ".yaml": _parse_yaml,
    ".yml": _parse_yaml,
}
