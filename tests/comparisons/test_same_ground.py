"""One ground, described in two ways, has one answer in every analysis."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq
from sections import CIRCLE, ON_CIRCLES, ROW, SOIL, keys, lem, random_keys, slope, transformed

import slipcheck
from slipcheck.lem.analysis import analyse
from slipcheck.model.section import Section

WATER = {"piezometric_line": [[0, 0], [52, 0]]}
FILL = [[0, 0], [32, 0], [12, 10], [0, 10]]
FOUNDATION = [[0, -5], [52, -5], [52, 0], [0, 0]]
POWER = {"unit_weight": 20, "strength": "power", "power": {"a": 2.2, "b": 0.65}}


def factor(model, method, surface="given"):
    """Without the searches by which the public functions check a result."""
    return analyse(Section(model), method, surface).factor_of_safety


def two_soils(upper, lower, **more):
    regions = [{"material": "upper", "polygon": FILL}, {"material": "lower", "polygon": FOUNDATION}]
    return slipcheck.Model(materials={"upper": upper, "lower": lower}, regions=regions, **more)


def typed(soil):
    """The same Mohr-Coulomb soil as three points in a line."""
    tan_phi = math.tan(math.radians(soil["friction_angle"]))
    points = [[normal, soil["cohesion"] + normal * tan_phi] for normal in (0, 40, 400)]
    rest = {key: value for key, value in soil.items() if key not in ("cohesion", "friction_angle")}
    return rest | {"strength": "table", "envelope": points}


def straight_table(**more):
    return [slope(soil=soil, water=WATER, **more) for soil in (typed(SOIL), SOIL)]


def shansep_under_level_ground(**more):
    """The fill is new, so the clay is as it was under level ground."""
    fill = SOIL | {"friction_angle": 30}
    shansep = {"unit_weight": 18, "strength": "shansep", "shansep": {"ratio": 0.3, "exponent": 1, "pop": 90}}
    gradient = {"cohesion": 0.3 * 90, "cohesion_gradient": 0.3 * (18 - 9.81), "cohesion_datum": 0}
    return [
        two_soils(fill | {"consolidation": 0}, shansep, water=WATER, **more),
        two_soils(fill, {"unit_weight": 18, "drainage": "undrained"} | gradient, water=WATER, **more),
    ]


def above_the_water(**more):
    clay = {"unit_weight": 20, "cohesion": 35, "drainage": "undrained"}
    given = keys(soil=clay | {"above_water": "crust"}, water=WATER, **more)
    given["materials"]["crust"] = SOIL
    return [slipcheck.Model(**given), two_soils(SOIL, clay, water=WATER, **more)]


def suction(**more):
    rate = 9.81 * math.tan(math.radians(12))
    falling = SOIL | {"cohesion": 10 + 10 * rate, "cohesion_gradient": -rate, "cohesion_datum": 10}
    return [
        slope(soil=SOIL | {"suction_angle": 12}, water=WATER, **more),
        two_soils(falling, SOIL, water=WATER, **more),
    ]


def from_the_top(**more):
    clay = {"unit_weight": 18, "cohesion": 45, "cohesion_gradient": -4}
    return [two_soils(SOIL, clay | {"cohesion_datum": datum}, **more) for datum in ("top", 0)]


PAIRS = [straight_table, shansep_under_level_ground, above_the_water, suction, from_the_top]


@pytest.mark.parametrize("pair", PAIRS)
def test_in_slices(pair):
    one, other = pair(surfaces=[CIRCLE], seismic={"kh": 0.05})
    for method in ON_CIRCLES:
        assert factor(one, method) == pytest.approx(factor(other, method), rel=1e-6), method
    assert factor(one, "bishop", "circular") == pytest.approx(factor(other, "bishop", "circular"), rel=2e-3)


@pytest.mark.parametrize("pair", PAIRS)
def test_in_finite_elements(pair):
    models = pair(surfaces=[CIRCLE], mesh={"size": 1.6})
    reduced = [slipcheck.strength_reduction(model).factor("srm") for model in models]
    stressed = [slipcheck.stress_method(model, surfaces="given").factor("fe_stress") for model in models]
    assert reduced[0] == pytest.approx(reduced[1], rel=2e-3)
    assert stressed[0] == pytest.approx(stressed[1], rel=2e-3)


@pytest.mark.parametrize("pair", PAIRS)
def test_with_a_row_of_piles(pair):
    one, other = (factor(model, "bishop") for model in pair(surfaces=[CIRCLE], piles=[ROW]))
    assert one == pytest.approx(other, rel=1e-6) and one > 1.05 * factor(pair(surfaces=[CIRCLE])[0], "bishop")


@pytest.mark.parametrize("seed", range(3))
def test_a_typed_line_among_loads_supports_and_water(seed):
    given = random_keys(seed)
    straight = slipcheck.Model(**given)
    given["materials"]["upper"] = typed(given["materials"]["upper"])
    for method in [*ON_CIRCLES, "aashto", "leshchinsky_bishop"]:
        assert factor(slipcheck.Model(**given), method) == pytest.approx(factor(straight, method), rel=1e-6), method


def test_bishop_on_a_power_curve_by_hand():
    result = lem(slope(soil=POWER, water=WATER, surfaces=[CIRCLE]), slices=200)
    table = {name: np.array(column) for name, column in result.slice_table.items()}
    a = np.radians(table["base_angle"])
    vertical = table["weight"] / table["width"] - table["pore_pressure"]

    def tau(normal):
        return 2.2 * normal**0.65

    def unbalanced(F):
        slices = zip(vertical, np.tan(a), strict=True)
        normal = [brentq(lambda s, v=v, t=t: s + tau(s) * t / F - v, 0, 1e4) for v, t in slices]
        return tau(np.array(normal)) @ table["base_length"] / F - table["weight"] @ np.sin(a)

    assert result.factor_of_safety == pytest.approx(brentq(unbalanced, 0.5, 3), rel=2e-4)


def test_a_power_curve_mirrored_moved_and_in_other_units():
    given = keys(soil=POWER, water=WATER | {"unit_weight": 9.81}, surfaces=[CIRCLE])
    other = transformed(given, sign=-1, shift=(5e5, 900), length=3.28, stress=20.9) | {"units": "US"}
    other["materials"]["soil"]["power"]["a"] *= 20.9**0.35
    for method in ON_CIRCLES:
        assert factor(slipcheck.Model(**other), method) == pytest.approx(
            factor(slipcheck.Model(**given), method), rel=2e-4
        )


def test_what_a_strength_rests_on_is_said():
    short = {"unit_weight": 20, "strength": "table", "envelope": [[0, 0], [20, 20]]}
    assert lem(slope(soil=short, surfaces=[CIRCLE])).has("beyond_envelope")
    assert not lem(straight_table(surfaces=[CIRCLE])[0]).has("beyond_envelope")
    assert lem(suction(surfaces=[CIRCLE])[0]).has("relies_on_suction")
    dry = shansep_under_level_ground(surfaces=[CIRCLE])[0].model_copy(update={"water": {}})
    assert "su_without_water" in [finding.code for finding in slipcheck.limit_equilibrium(dry).findings]


def test_horizontal_slices_refuse_a_curved_envelope_by_name():
    result = lem(slope(soil=POWER, surfaces=[CIRCLE]), "horizontal_2n")
    assert result.status == "not_applicable" and "a curved envelope" in result.reason


@pytest.mark.parametrize(
    ("soil", "more", "code"),
    [
        ({"cohesion_gradient": -1, "cohesion_datum": 10}, {}, "cohesion_runs_out"),
        ({"cohesion_gradient": -1, "cohesion_datum": -20}, {}, "input_not_used"),
        ({"water": "deep"}, {"water": {"lines": {"deep": [[0, -9], [52, -9]]}}}, "line_too_low"),
    ],
)
def test_a_level_that_cannot_be_meant_is_pointed_out(soil, more, code):
    results = slipcheck.limit_equilibrium(slope(soil=SOIL | soil, surfaces=[CIRCLE], **more), surfaces="given")
    assert code in [finding.code for finding in results.findings if finding.severity == "caution"]
