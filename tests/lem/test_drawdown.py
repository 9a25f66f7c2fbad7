"""Three-stage rapid drawdown in vertical slices."""

import numpy as np
import pytest
from sections import CIRCLE, ON_CIRCLES, POLYLINE, ROW, SLOPE, factor, lem, published, slope

import slipcheck
from slipcheck.lem.analysis import analyse
from slipcheck.model.physics.curves import Tangent
from slipcheck.model.physics.drawdown import undrained_strength
from slipcheck.model.section import Section

DRAINED = {"unit_weight": 20, "cohesion": 5, "friction_angle": 30}
CLAY = DRAINED | {"consolidated_undrained": {"intercept": 12, "angle": 15}}


def level(y, start=0):
    return [[start, y], [start + 52, y]]


def drawn_down(soil=CLAY, high=9, low=2, **more):
    water = {"before_drawdown": level(high), "piezometric_line": level(low)}
    return slope(soil=soil, **{"water": water, "surfaces": [CIRCLE]} | more)


def codes(model):
    results = slipcheck.limit_equilibrium(model, methods=["bishop"], surfaces=["given"])
    return {finding.code: finding.severity for finding in (*results.own_findings, *results.results[0].findings)}


@pytest.mark.parametrize(("s", "t", "expected"), [(514, 381, 747), (178, 237, 354), (-50, 0, 240), (1000, 5000, 882)])
def test_the_strength_of_one_slice(s, t, expected):
    """The first two are worked in the XSLOPE manual. The others are the cohesion, and the drained strength."""
    drained = Tangent(np.array(240.0), np.tan(np.radians(32.7)))
    isotropic = Tangent(np.array(750.0), np.tan(np.radians(15)))
    assert undrained_strength(np.array(s), np.array(t), drained, isotropic) == pytest.approx(expected, abs=1)


def test_the_stages_of_the_corps_example():
    result = lem(published("lem/three_stage_usace"))
    assert result.drawdown_factors[1:] == pytest.approx((1.510, 1.432), abs=0.002)
    assert result.factor_of_safety == result.drawdown_factors[2]
    table = result.slice_table
    undrained = table["friction_angle"] == 0
    assert undrained.any() and not undrained.all()
    assert table["cohesion"][undrained] == pytest.approx(table["undrained_strength"][undrained])
    driving = (table["moment"] + table["weight_arm"] * table["vertical_force"]).sum()
    driving += (table["horizontal_arm"] * table["horizontal_force"]).sum()
    assert (table["shear_strength"] * table["shear_arm"]).sum() / driving == pytest.approx(
        result.factor_of_safety, 1e-4
    )


@pytest.mark.parametrize("method", [name for name in ON_CIRCLES if name != "janbu_corrected"])
def test_with_one_envelope_and_no_fall_it_is_the_drained_factor(method):
    same = DRAINED | {"cohesion": 0, "consolidated_undrained": {"angle": 30}}
    drained = slope(soil=DRAINED | {"cohesion": 0}, water={"piezometric_line": level(6)}, surfaces=[CIRCLE])
    stages = lem(drawn_down(same, 6, 6), method).drawdown_factors
    assert stages[0] == pytest.approx(factor(drained, method), rel=1e-6)
    assert stages[1:] == pytest.approx(stages[:2], rel=5e-3)


def test_a_submerged_wedge_by_hand():
    """On one plane the forces give the mean s and t. With c' = 0, K1 is the same all along it, and tff linear in s."""
    soil = {"unit_weight": 20, "friction_angle": 35, "consolidated_undrained": {"angle": 15}}
    plane = {"name": "given", "polyline": [[2, 10], [32, 0]]}
    result = lem(drawn_down(soil, 12, -5, surfaces=[plane]), "janbu")
    slope_of_plane, phi = 1 / 3, np.radians(35)
    K1 = (1 + slope_of_plane * (np.sin(phi) + 1) / np.cos(phi)) / (1 + slope_of_plane * (np.sin(phi) - 1) / np.cos(phi))
    Kf = (1 + np.sin(phi)) / (1 - np.sin(phi))
    tff_over_s = ((Kf - K1) * np.tan(np.radians(15)) + (K1 - 1) * np.tan(phi)) / (Kf - 1)
    assert result.drawdown_factors[0] == pytest.approx(np.tan(phi) / slope_of_plane, rel=1e-6)
    assert result.factor_of_safety == pytest.approx((20 - 9.81) / 20 * tff_over_s / slope_of_plane, rel=1e-6)


@pytest.mark.parametrize(("method", "surface"), [("spencer", CIRCLE), ("sarma", CIRCLE), ("wedge", POLYLINE)])
def test_a_mirrored_slope_far_from_the_origin(method, surface):
    def moved(points):
        return [[500_052 - x, y + 1200] for x, y in points][::-1]

    soil = CLAY | {"saturated_unit_weight": 22}
    if "circle" in surface:
        mirrored = {"circle": surface["circle"] | {"center": moved([surface["circle"]["center"]])[0]}}
    else:
        mirrored = {"polyline": moved(surface["polyline"])}
    water = {"before_drawdown": moved(level(9)), "piezometric_line": moved(level(2))}
    far = slope(moved(SLOPE), soil, water=water, surfaces=[surface | mirrored])
    assert factor(far, method) == pytest.approx(factor(drawn_down(soil, surfaces=[surface]), method), rel=1e-5)


def test_soil_that_cannot_drain_stays_saturated():
    wet = {"saturated_unit_weight": 23}
    weight = lem(drawn_down(CLAY | wet)).slice_table["weight"].sum()
    at_high_water = slope(soil=DRAINED | wet, water={"piezometric_line": level(9)}, surfaces=[CIRCLE])
    assert weight == pytest.approx(lem(at_high_water).slice_table["weight"].sum(), rel=1e-6)


NAIL = {"start": [22, 5], "end": [4, 0], "tensile_strength": 200}
LOAD = {"x": [4, 11], "pressure": 30}


@pytest.mark.parametrize("more", [{"seismic": {"kh": 0.1, "kv": 0.05}}, {"reinforcement": [NAIL]}, {"loads": [LOAD]}])
def test_the_soil_does_not_consolidate_under_what_comes_later(more):
    plain, changed = lem(drawn_down()), lem(drawn_down(**more))
    assert changed.drawdown_factors[0] == pytest.approx(plain.drawdown_factors[0], rel=1e-4)
    assert (changed.factor_of_safety > plain.factor_of_safety) == ("reinforcement" in more)


def test_a_lasting_load_is_part_of_the_first_stage():
    loaded = slope(soil=DRAINED, water={"piezometric_line": level(9)}, loads=[LOAD], surfaces=[CIRCLE])
    result = lem(drawn_down(loads=[LOAD | {"consolidation": 1}]))
    assert result.drawdown_factors[0] == pytest.approx(factor(loaded), rel=1e-4)


def test_a_slope_that_fails_before_the_drawdown_stays_in_the_search():
    weak = {"unit_weight": 20, "cohesion": 2, "friction_angle": 15, "consolidated_undrained": {"intercept": 50}}
    result = lem(drawn_down(weak), surface="circular")
    assert result.factor_of_safety < result.drawdown_factors[0] < 1
    assert result.has("unstable_before_drawdown")


def test_level_ground_consolidates_with_no_shear():
    ground = [[0, -10], [52, -10], [52, 0], [0, 0]]
    circle = {"name": "given", "circle": {"center": [26, 3], "radius": 9}}
    soil = {"unit_weight": 20, "friction_angle": 30, "consolidated_undrained": {"angle": 15}}
    result = lem(drawn_down(soil, 3, 0, polygon=ground, surfaces=[circle], loads=[{"x": [18, 26], "pressure": 40}]))
    table = result.slice_table
    assert result.drawdown_factors[0] is None
    assert table["undrained_strength"] == pytest.approx(-table["y"] * (20 - 9.81) * np.tan(np.radians(15)))


def test_a_curved_shell_is_solved_in_every_stage():
    def zoned(shell):
        regions = [
            {"material": "shell", "polygon": [[0, 5], [22, 5], [12, 10], [0, 10]]},
            {"material": "clay", "polygon": [[0, -5], [52, -5], [52, 0], [32, 0], [22, 5], [0, 5]]},
        ]
        return drawn_down().model_copy(update={"materials": {"shell": shell, "clay": CLAY}, "regions": regions})

    points = [[0, 5], [1000, 5 + 1000 * np.tan(np.radians(30))], [2000, 700]]
    typed = lem(zoned({"unit_weight": 20, "strength": "table", "envelope": points}), "spencer")
    assert typed.drawdown_factors == pytest.approx(lem(zoned(DRAINED), "spencer").drawdown_factors, rel=2e-3)


def test_half_of_the_input_is_never_taken_in_silence():
    assert codes(drawn_down(DRAINED))["drawdown_not_rapid"] == "unsafe"
    still = slope(soil=CLAY, water={"piezometric_line": level(2)}, surfaces=[CIRCLE])
    assert codes(still)["input_not_used"] == "caution"


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"high": 2, "low": 9}, "swap the two"),
        ({"water": {"before_drawdown": level(9)}}, "needs the water after it"),
        ({"water": {"before_drawdown": level(9, 100), "piezometric_line": level(2)}}, "before_drawdown: lies outside"),
        ({"soil": CLAY | {"drainage": "undrained"}}, "goes with a drained cohesion"),
        ({"soil": CLAY | {"free_draining": True}}, "no time to drain"),
        ({"soil": CLAY | {"consolidation": 0.5}}, "all of its weight"),
        ({"stages": [{"loads": [LOAD]}]}, "does not go with"),
    ],
)
def test_bad_input(keys, message):
    with pytest.raises(slipcheck.ModelError, match=message):
        drawn_down(**keys)


def test_a_row_of_piles_is_held_by_the_undrained_strength():
    """With psi = 0 and d below c', su is d at every depth. Drained soil presses less only near the ground."""
    soil = DRAINED | {"cohesion": 30, "consolidated_undrained": {"intercept": 25, "angle": 0}}
    row = ROW | {"lateral_limit": "randolph_houlsby", "length": 10}
    undrained = {"unit_weight": 20, "cohesion": 25, "drainage": "undrained"}
    in_stages, with_su, drained = [
        analyse(Section(drawn_down(one, piles=[row])), "bishop", "given").pile_forces[0].force_per_pile
        for one in (soil, undrained, DRAINED | {"cohesion": 30})
    ]
    assert 0.9 * with_su < in_stages <= with_su < drained


def test_what_cannot_take_it_says_so():
    assert "three-stage drawdown" in lem(drawn_down(high=5, low=-5), "shahgholi").reason
