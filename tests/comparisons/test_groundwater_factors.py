"""Factors of safety with several water lines, the phreatic correction and points, against what is known otherwise."""

import math

import numpy as np
import pytest
from sections import factor, lem, srm
from wet_sections import GAMMA_W, cutting, levee, level, moved

import slipcheck
from slipcheck import Model
from slipcheck.lem.piles.earth_pressure import _pressures
from slipcheck.lem.piles.sides import sides_of
from slipcheck.model.section import Section

THROUGH_AQUIFER = {"name": "given", "polyline": [[27, 4], [31, -1], [36, -4.5], [44, -4.5], [50, 0]]}


def long_slope(**water):
    """1 in 3, with a slide 3 m deep and 3 km long. The water table is 1 m under the ground."""
    return Model(
        materials={"soil": {"unit_weight": 20, "cohesion": 2, "friction_angle": 32}},
        regions=[{"material": "soil", "polygon": [[0, 980], [3000, -20], [3000, 0], [0, 1000]]}],
        water={"piezometric_line": [[0, 999], [3000, -1]], **water},
        surfaces=[{"name": "given", "polyline": [[3, 999], [6, 995], [2988, 1], [2997, 1]]}],
    )


@pytest.mark.parametrize("corrected", [False, True])
def test_the_correction_gives_the_infinite_slope_with_parallel_seepage(corrected):
    cos2 = 0.9
    u = GAMMA_W * 2 * (cos2 if corrected else 1)
    exact = (2 + (20 * 3 * cos2 - u) * math.tan(math.radians(32))) / (20 * 3 * cos2 / 3)
    assert factor(long_slope(phreatic_correction=corrected), "spencer") == pytest.approx(exact, rel=0.004)


def test_a_plane_through_perched_water_meets_its_statics():
    """A wedge from the crest to the foot of the sand, whose water table runs from (15, 7.5) to that foot."""
    keys = cutting() | {"surfaces": [{"name": "given", "polyline": [[10, 10], [30, 5]]}]}
    keys["water"] = {"lines": {"perched": [[0, 7.5], [25, 7.5], [30, 5]]}}
    length = math.hypot(20, 5)
    wet_area = 5 * 2.5 / 2
    weight = 17 * (10 * 5 / 2) + (20 - 17) * wet_area
    water_force = GAMMA_W * wet_area * length / 20
    exact = (4 * length + (weight * 20 / length - water_force) * math.tan(math.radians(30))) / (weight * 5 / length)
    for method in ("spencer", "janbu", "sarma"):
        assert factor(Model(**keys), method) == pytest.approx(exact, rel=1e-4)


def test_perched_water_fills_a_crack():
    keys = cutting() | {"surfaces": [{"name": "given", "polyline": [[5, 10], [10, 6], [30, 5]]}]}
    keys["water"] = {"lines": {"perched": [[0, 9], [22, 9], [30, 5]]}}

    def with_crack(fill):
        return factor(Model(**keys, tension_crack={"depth": 4, "water_fill": fill}), "janbu")

    assert with_crack(0) == pytest.approx(with_crack(0.75)) and with_crack(1) < 0.98 * with_crack(0)


def test_the_pore_pressure_of_each_slice_over_an_aquifer_is_that_by_hand():
    table = lem(Model(**levee(), surfaces=[THROUGH_AQUIFER]), "spencer").slice_table
    x, y = table["x"], table["y"]
    main = np.interp(x, [24, 43], [3, 0])
    head = np.select([y > 0, y > -4], [main, main + (1.5 - main) * y / -4], 1.5)
    assert table["pore_pressure"] == pytest.approx(GAMMA_W * np.maximum(head - y, 0))


@pytest.mark.parametrize("method", ["spencer", "sarma", "shahgholi"])
def test_lines_that_are_all_alike_give_the_factor_of_one_line(method):
    keys = cutting() | {"surfaces": [{"name": "given", "polyline": [[10, 10], [18, 4], [30, 0.5], [40, 0]]}]}
    line = [[0, 7], [25, 6], [40, -1], [60, -1]]
    keys["water"] = {"lines": {"perched": line, "copy": line}}
    keys["materials"]["clay"]["water"] = ["perched", "copy"]
    several = lem(Model(**keys), method)
    for material in keys["materials"].values():
        del material["water"]
    one = lem(Model(**keys | {"water": {"piezometric_line": line}}), method)
    assert several.status == "ok"
    assert several.factor_of_safety == pytest.approx(one.factor_of_safety, rel=2e-3)


def test_points_of_still_water_give_the_factor_of_its_line():
    keys = cutting() | {"surfaces": [{"name": "given", "polyline": [[10, 10], [20, -2], [38, -3], [46, 0]]}]}
    keys["materials"]["sand"] = {"unit_weight": 18, "friction_angle": 30}
    points = [[x, y, -GAMMA_W * y] for x, y in ((22, -1), (35, -4), (36, -0.5), (28, -2))]
    by_line = factor(Model(**keys | {"water": {"piezometric_line": level(0)}}), "spencer")
    result = lem(Model(**keys | {"water": {"points": points}}), "spencer")
    assert result.factor_of_safety == pytest.approx(by_line, rel=1e-3)
    assert "beyond_points" in {finding.code for finding in result.findings}


def test_a_mirrored_levee_in_survey_coordinates_has_the_same_factor():
    keys = levee(3) | {"surfaces": [THROUGH_AQUIFER]}
    keys["water"]["phreatic_correction"] = True
    mirrored = Model(**moved(keys, -1, (431_000, 212)))
    assert factor(mirrored, "spencer") == pytest.approx(factor(Model(**keys), "spencer"), rel=1e-6)


@pytest.mark.parametrize("keys", [levee(1.5), cutting()], ids=["levee", "cutting"])
def test_slices_and_elements_agree(keys):
    model = Model(**keys)
    assert srm(model, tolerance=0.02).factor_of_safety == pytest.approx(factor(model, "spencer", "circular"), rel=0.025)


def test_elements_take_a_jump_at_a_reference_line_as_they_do_one_between_materials():
    own = levee(2)
    own["materials"]["clay"]["water"] = "main"
    general = levee(2)
    general["water"]["reference_lines"] = [{"line": level(-4), "head": ["main", "aquifer"]}]
    for material in general["materials"].values():
        material.pop("water", None)
    first, second = (srm(Model(**keys), mesh_size=2).factor_of_safety for keys in (own, general))
    assert first == pytest.approx(second, rel=0.004)


def test_a_lifted_blanket_lowers_the_factor_and_cannot_pass():
    results = [
        slipcheck.limit_equilibrium(
            Model(**levee(head), surfaces=[THROUGH_AQUIFER]), methods=["spencer"], surfaces=["given"]
        )
        for head in (2.5, 2.7)
    ]
    held, lifted = (one.results[0] for one in results)
    assert lifted.factor_of_safety < held.factor_of_safety
    assert [[one.code for one in result.findings if one.severity == "unsafe"] for result in (held, lifted)] == [
        [],
        ["uplift"],
    ]


def test_the_search_finds_the_slide_along_the_top_of_an_aquifer():
    """The sand is the stronger soil, and only its water makes it the weak plane."""
    keys = levee(2.4)
    keys["materials"]["clay"] |= {"water": "main", "cohesion": 15}
    result = lem(Model(**keys), "spencer", "noncircular")
    x, y = np.transpose(result.slip_surface.points)
    assert np.ptp(x[np.abs(y + 4) < 0.3]) > 5
    assert result.factor_of_safety < factor(Model(**keys), "spencer", "circular")


def test_a_named_line_holds_beside_seepage_which_dam_refuses():
    keys = levee(1.5)
    for material, permeability in zip(keys["materials"].values(), (1e-6, 1e-6, 1e-6), strict=True):
        material["permeability"] = permeability
    keys["water"] = {"seepage": {"left_level": 3, "right_level": 0}, "lines": {"aquifer": level(1.5)}}
    model = Model(**keys, surfaces=[THROUGH_AQUIFER], mesh={"size": 1.5})
    table = lem(model, "spencer").slice_table
    x, y, u = table["x"], table["y"], table["pore_pressure"] / GAMMA_W
    assert u[y < -4] == pytest.approx(1.5 - y[y < -4])
    beyond_toe = (x > 44) & (y > -4)
    assert u[beyond_toe] == pytest.approx(-y[beyond_toe] * 5.5 / 4, abs=0.01)
    with pytest.raises(slipcheck.NoAnswer, match="more water lines"):
        slipcheck.dam_check(model)


def test_a_wall_feels_the_step_in_an_aquifers_head():
    """It cuts the aquifer off, with 2 m more head behind it. The clay's head changes evenly to meet each."""
    keys = levee()
    keys["regions"].pop(0)
    keys["water"] = {"piezometric_line": level(0), "lines": {"aquifer": [[0, 2], [40, 2], [40, 0], [80, 0]]}}
    section = Section(Model(**keys, piles=[{"x": 40, "length": 8, "diameter": 1, "spacing": 1}]))
    (wall,) = section.model.piles
    sides = sides_of(section, wall)
    behind, in_front = (_pressures(section, wall, side, np.arange(0, 9, 2.0), 1).water for side in sides)
    assert behind - in_front == pytest.approx(GAMMA_W * np.array([0.5, 1.5, 2, 2]))
