"""F against time: the worst time, what the verdict makes of it, and the inputs that lead there."""

import json
from dataclasses import replace

import pytest

import slipcheck
from slipcheck.comparisons.transient import worst_time
from slipcheck.comparisons.transient.rivals import with_rival_times
from slipcheck.fem.seepage import history
from slipcheck.lem.bishop_minima import bishop_circles
from slipcheck.model.section import Section

HOUR = 3600
SILT = {
    "unit_weight": 19,
    "cohesion": 3,
    "friction_angle": 30,
    "suction_angle": 20,
    "permeability": "5e-6 m/s",
    "van_genuchten": {"alpha": "0.015 /cm", "n": 1.6, "saturated": 0.4, "residual": 0.1},
}
STORM = {"duration": "3 d", "rain": [[0, "15 mm/h"], ["20 h", 0]], "initial_max_suction": "15 kPa"}
GROUND = [[0, 5], [6, 5], [13, 0], [19, 0]]


def cutting(soil=None, ground=GROUND, floor=-2, seepage=None, **keys):
    storm = STORM | keys.pop("storm", {})
    return slipcheck.Model(
        materials={"silt": SILT | (soil or {})},
        ground={"line": ground},
        layers=[{"material": "silt", "bottom": floor}],
        water={"seepage": {"transient": storm} | (seepage or {})},
        **{"mesh": {"size": 1.5}, "design": {"target_factor": 1.05}} | keys,
    )


def by_bishop(model):
    return slipcheck.limit_equilibrium(model, methods="bishop", surfaces="circular")


def codes(results):
    return {finding.code for finding in results.findings}


@pytest.fixture(scope="module")
def stormy():
    return by_bishop(cutting())


def test_no_step_is_worse_than_the_one_analysed(stormy):
    found = stormy.history
    assert found.chosen_as == "worst" and found.balance.imbalance < 1e-3
    assert stormy.factor("bishop") == pytest.approx(found.analysed.right, rel=1e-3)
    assert stormy.verdict.status == "pass" and stormy.factor("bishop") < 0.85 * found.moments[0].right
    model = cutting()
    instants = history.flow_history(Section(model), model.water.seepage)
    for instant, moment in list(zip(instants, found.moments, strict=True))[10::25]:
        searched = bishop_circles(Section(model, instant.heads.water())).factor
        assert searched > 0.999 * stormy.factor("bishop")
        assert moment.right == pytest.approx(searched, rel=0.02)


def test_a_mirrored_slope_in_feet_and_hours_far_from_the_origin_is_the_same(stormy):
    ground = [[f"{500_000 - x} m", f"{y + 300} m"] for x, y in GROUND]
    other = by_bishop(
        cutting(
            {"unit_weight": "19 kN/m3", "cohesion": "3 kPa"},
            ground,
            "298 m",
            units="US",
            time_unit="h",
            mesh={"size": "1.5 m"},
        )
    )
    assert other.factor("bishop") == pytest.approx(stormy.factor("bishop"), rel=0.005)
    assert other.history.time == pytest.approx(stormy.history.time / HOUR, rel=0.1)
    assert other.history.analysed.left and other.history.balance.rain == pytest.approx(0.3 * 19 / 0.3048**2)


def test_it_is_saved_and_reopened(stormy, tmp_path):
    stormy.save(tmp_path)
    assert {"time.png", "time.csv", "seepage.png"} <= {file.name for file in tmp_path.iterdir()}
    assert len((tmp_path / "time.csv").read_text().splitlines()) == 1 + len(stormy.history.moments)
    again = slipcheck.open_results(tmp_path)
    assert json.dumps(again.to_dict()) == json.dumps(stormy.to_dict())
    assert again.model.water == stormy.model.water


def test_a_given_time_never_passes(stormy):
    early = by_bishop(cutting(storm={"at": "2 h"}))
    assert (early.history.time, early.history.chosen_as) == (2 * HOUR, "given")
    assert early.factor("bishop") > 1.1 * stormy.factor("bishop") and early.verdict.status == "undecided"
    study = slipcheck.sweep(cutting(), {"water.seepage.transient.at": ["2 h"]}, methods="bishop", workers=1)
    assert [(row["factor_of_safety"], row["verdict"]) for row in study.rows()] == [
        (early.factor("bishop"), "undecided")
    ]


def test_a_poor_water_balance_does_not_pass(monkeypatch):
    monkeypatch.setattr(worst_time, "POOR_BALANCE", 0)
    assert "poor_water_balance" in codes(by_bishop(cutting(storm={"at": "2 h"})))


def test_a_duration_that_ends_too_soon_does_not_pass():
    results = by_bishop(cutting(storm={"duration": "10 h"}))
    assert results.history.time == 10 * HOUR and "still_falling" in codes(results)
    assert results.verdict.factor_of_safety > 1.05 and results.verdict.status == "undecided"


def test_each_face_of_a_levee_has_its_own_worst_time():
    """The land side is weakest at the end of the flood, and the river side as soon as that has gone."""
    flood = {"duration": "40 d", "left_level": [["1 d", 4], ["20 d", 4], ["21 d", 0]]}
    results = slipcheck.seepage(
        slipcheck.Model(
            materials={"fill": SILT | {"suction_angle": 0}},
            ground={"line": [[0, 0], [5, 0], [15, 5], [18, 5], [28, 0], [33, 0]]},
            layers=[{"material": "fill", "bottom": -2}],
            water={"seepage": {"left_level": 0, "right_level": 0, "transient": flood}},
            mesh={"size": 2.5},
        )
    )
    found = results.history
    days = {face: found.lowest(face).time / (24 * HOUR) for face in ("left", "right")}
    assert 20.5 < days["left"] <= 21 and 18 < days["right"] < 21
    assert {found.time, *dict(found.rivals)} == {found.lowest(face).time for face in days}
    assert found.moments[0].left == pytest.approx(found.moments[0].right, rel=0.005)


def test_a_rival_time_is_analysed_too_and_the_worse_is_kept(stormy):
    """As if another method had found the start of the storm to be worse than the slices did."""

    def study(model):
        at = model.water.seepage.transient.at
        if at is None:
            return replace(stormy, history=replace(stormy.history, rivals=((0.0, 1.05 * stormy.factor("bishop")),)))
        return replace(stormy, modes=tuple(replace(mode, factor_of_safety=1.01) for mode in stormy.modes))

    results = with_rival_times(study)(cutting())
    assert (results.history.time, results.history.chosen_as) == (0, "worst") and "rival_times" in codes(results)
    assert (results.verdict.factor_of_safety, results.verdict.status) == (1.01, "fail")


def test_a_skin_is_judged_at_its_own_worst_time(stormy):
    moments = (replace(stormy.history.moments[0], shallow=0.9), *stormy.history.moments[1:])
    model = cutting(design={"target_factor": 1.05, "surface_factor": 1})
    assert replace(stormy, model=model).verdict.status == "pass"
    assert replace(stormy, model=model, history=replace(stormy.history, moments=moments)).verdict.status == "fail"


@pytest.mark.parametrize(
    ("keys", "place"),
    [
        ({"storm": {"duration": 72}}, ("water", "seepage", "transient", "duration")),
        ({"storm": {"rain": [[0, 20]]}}, ("water", "seepage", "transient", "rain", 0, 1)),
        ({"soil": {"permeability": 1e-6}}, ("materials", "silt", "permeability")),
        ({"storm": {"rain": [[0, 20]]}, "time_unit": "h"}, ("water", "seepage")),
        ({"storm": {"rain": [["1 mm/h", "0 h"]]}}, ("water", "seepage", "transient", "rain", 0, 0)),
        ({"storm": {"at": "4 d"}}, ("water", "seepage", "transient")),
        ({"storm": {"left_level": [[0, 1]]}}, ("water", "seepage")),
        ({"soil": {"van_genuchten": None, "specific_yield": 0.2}}, ("materials", "silt")),
        ({"soil": {"gardner": {"a": 1, "n": 2}}}, ("materials", "silt")),
        ({"stages": [{"excavate": [[0, 4], [10, 4]]}]}, ("water", "seepage", "transient")),
    ],
)
def test_a_mistake_is_named(keys, place):
    with pytest.raises(slipcheck.ModelError) as caught:
        cutting(**keys)
    assert caught.value.problems[0].place == place


def test_a_dams_load_cases_refuse_it():
    with pytest.raises((slipcheck.ModelError, slipcheck.NoAnswer), match="transient flow"):
        slipcheck.dam_check(cutting(seepage={"right_level": 3}))


def test_a_duration_that_ends_in_the_storm_cannot_pass():
    verdict = by_bishop(cutting(storm={"duration": "10 min"})).verdict
    assert verdict.status == "undecided" and any("storm has not stopped" in one.text for one in verdict.statements)


@pytest.mark.parametrize(
    ("soil", "words"),
    [({"permeability": 5e-6}, "it is per h"), ({"van_genuchten": SILT["van_genuchten"] | {"alpha": 0.015}}, "/cm")],
)
def test_a_missing_unit_is_pointed_out(soil, words):
    assert any(words in warning for warning in cutting(soil, time_unit="h").warnings)
    assert not cutting(time_unit="h").warnings
