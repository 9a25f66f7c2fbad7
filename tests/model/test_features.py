"""Every key of a model belongs to a feature, and every analysis refuses a feature that it has not declared."""

from collections.abc import Mapping
from typing import Literal, get_args

import pytest
from pydantic import BaseModel
from sections import ROOT

import slipcheck
from slipcheck.model.features import FEATURES
from slipcheck.model.schema.annotations import holds_of


def keys_of(table, path=""):
    for name, field in table.model_fields.items():
        if inner := list(tables_in(field.annotation)):
            yield path + name
            yield from (key for one in inner for key in keys_of(one, f"{path}{name}."))
        else:
            holds = holds_of(table)[name]
            yield from (f"{path}{name}={word}" for word in set(holds.choices) - {field.default})
            if holds.number or holds.text or not holds.choices:  # some keys take a word or numbers
                yield path + name


def tables_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for inner in get_args(annotation):
        yield from tables_in(inner)


def test_the_features_hold_the_keys_of_the_schema_and_no_others():
    assert set(keys_of(slipcheck.Model)) - {"dam.required"} == {key for one in FEATURES for key in one.keys}


class WithNewKey(slipcheck.Model):
    geysers: int = 0


class CreepingMaterial(slipcheck.Material):
    strength: Literal["mohr_coulomb", "rigid", "creep"] = "mohr_coulomb"


class WithNewWord(slipcheck.Model):
    materials: Mapping[str, CreepingMaterial]


def with_new_key(model):
    return WithNewKey(**model.model_dump(exclude_unset=True), geysers=2), "geysers"


def with_new_word(model):
    keys = model.model_dump(exclude_unset=True)
    next(iter(keys["materials"].values()))["strength"] = "creep"
    return WithNewWord(**keys), "materials.strength = creep"


ALL_SLICES = ["bishop", "spencer", "wedge", "horizontal_2n", "inclined"]
ANALYSES = {
    "run": ("piled_slope", lambda model: slipcheck.run(model, bounds=True)),
    "run with seepage": ("zoned_dam", slipcheck.run),
    "lem": ("nailed_cut", lambda model: slipcheck.limit_equilibrium(model, methods=ALL_SLICES)),
    "lem by default": ("surveyed_slope", slipcheck.limit_equilibrium),
    "srm": ("surveyed_slope", lambda model: slipcheck.strength_reduction(model, flow="non-associated")),
    "stress": ("surveyed_slope", slipcheck.stress_method),
    "bounds": ("surveyed_slope", slipcheck.bounds),
    "converge": ("surveyed_slope", slipcheck.convergence),
    "seepage": ("zoned_dam", slipcheck.seepage),
    "dam": ("zoned_dam", slipcheck.dam_check),
    "dam on workers": ("zoned_dam", lambda model: slipcheck.dam_check(model, workers=2)),
    "sweep": ("surveyed_slope", lambda model: slipcheck.sweep(model, {"seismic.kh": [0.1]})),
    "reliability": (
        "surveyed_slope",
        lambda model: slipcheck.reliability(model, {"seismic.kh": "uniform,min=0,max=0.1"}),
    ),
    "piles": ("piled_slope", lambda model: slipcheck.pile_check(model, three_d=True)),
    "hand check": ("pile_hand_check", slipcheck.pile_check),
    "pile scan": ("piled_slope", slipcheck.pile_design),
    "reinforcement": ("two_tier_wall", slipcheck.reinforcement_check),
}


@pytest.mark.parametrize("extended", [with_new_key, with_new_word])
@pytest.mark.parametrize("analysis", ANALYSES)
def test_an_unknown_feature_is_refused_by_name(analysis, extended):
    example, analyse = ANALYSES[analysis]
    model = slipcheck.load(ROOT / "examples" / f"{example}.toml")
    if not model.regions and extended is with_new_key:
        with pytest.raises(slipcheck.ModelError, match="geysers: has no meaning without a section"):
            extended(model)
        return
    model, name = extended(model)
    try:
        found = analyse(model)
    except slipcheck.NoAnswer as why:
        refusals = [(why.status, str(why))]
    else:
        piles = [pile for pile in found.piles if pile.method != "reference"]
        parts = [*found.results, *piles, *found.reinforcement, *filter(None, [found.back_analysis])]
        refusals = [(part.status, part.reason) for part in parts]
        assert found.verdict.factor_of_safety is None and found.verdict.status != "pass" and not found.modes
    assert refusals and all(status == "unsupported" and name in reason for status, reason in refusals)
