"""The published problems that ship as model files, each run with default settings."""

import tomllib
from collections.abc import Iterator
from functools import cache, partial
from importlib.resources import files
from pathlib import Path
from typing import Any

from slipcheck.comparisons import studies
from slipcheck.comparisons.sweeps.keys import changed
from slipcheck.comparisons.verification.check import Case, Check, judged
from slipcheck.model.portable import keys_of
from slipcheck.model.readers.model_file import load
from slipcheck.model.results.result_set import ResultSet

ENDING = ".expected.toml"
QUICK_ELEMENTS = (
    "griffiths_lane_1_homogeneous",
    "prandtl_crest_load",
    "cai_ugai_spacing_3d_free_head",
    "muskat_rectangular_dam",
)
GROUPS = {"srm": "Strength reduction", "srm_davis": "Strength reduction", "fe_stress": "Strength reduction"}
GROUPS |= {"lower_bound": "Bounds", "upper_bound": "Bounds", "seepage": "Seepage"}


def published_cases(folder: Path | None = None) -> Iterator[Case]:
    """One for each group of checks on each model, so that those of one solution stay together."""
    for file in sorted((folder or Path(str(files("slipcheck.examples") / "published"))).rglob(f"*{ENDING}")):
        name = file.name.removesuffix(ENDING)
        answers = tomllib.loads(file.read_text(encoding="utf-8"))
        groups: dict[str, list[dict[str, Any]]] = {}
        for expect in answers["expect"]:
            groups.setdefault(GROUPS.get(expect["method"], "Limit equilibrium"), []).append(expect)
        for group, expected in groups.items():
            quick = name in QUICK_ELEMENTS or (
                file.parent.name == "lem" and all(one.get("surface") != "noncircular" for one in expected)
            )
            model = file.with_name(f"{name}.toml")
            yield Case(
                f"{file.parent.name}/{name}: {group.lower()}",
                quick,
                partial(_checks, model, group, answers["source"], expected),
            )


def _checks(file: Path, group: str, source: str, expected: list[dict[str, Any]]) -> Iterator[Check]:
    model = load(file)

    @cache
    def solved() -> ResultSet:
        if group == "Bounds":
            return studies.bounds(model, gap=min(one.get("gap", studies.GAP) for one in expected))
        return studies.seepage(model) if group == "Seepage" else studies.strength_reduction(model)

    def computed(method: str, surface: str | None, quantity: str | None, time: float | None) -> float:
        if time is not None:
            at_time = changed(keys_of(model), [("water", "seepage", "transient", "at")], [time])
            return studies.limit_equilibrium(at_time, methods=method, surfaces=surface).factor(method)
        if quantity:
            return float(getattr(solved().seepage, quantity))
        if method == "fe_stress":
            return studies.stress_method(model, surfaces=surface).factor(method)
        return (studies.limit_equilibrium(model, methods=method, surfaces=surface) if surface else solved()).factor(
            method
        )

    for expect in expected:
        method = expect["method"]
        surface = expect.get("surface")
        quantity = expect.get("quantity")
        label = quantity or (f"{method} ({surface})" if surface else method)
        time = expect.get("time")
        label += "" if time is None else f" at {time:g} {model.time_unit}"
        yield judged(group, model.title, label, source, expect, partial(computed, method, surface, quantity, time))
