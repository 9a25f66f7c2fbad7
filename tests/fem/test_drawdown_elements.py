"""Three-stage rapid drawdown in the finite elements, against the slices, which share only the formula for tff."""

import pytest
from sections import SLOPE, factor, slope, srm

import slipcheck

DRAINED = {"unit_weight": 20, "cohesion": 5, "friction_angle": 30}
CLAY = DRAINED | {"consolidated_undrained": {"intercept": 12, "angle": 15}}
MIRRORED = [[52 - x, y] for x, y in SLOPE]


def drawn_down(soil=CLAY, high=9, low=2, polygon=SLOPE, **more):
    water = {"before_drawdown": [[0, high], [52, high]], "piezometric_line": [[0, low], [52, low]]}
    return slope(polygon, soil, water=water, mesh={"size": 1.5}, **more)


@pytest.mark.parametrize(
    "keys",
    [
        {"polygon": MIRRORED},
        {"soil": DRAINED | {"consolidated_undrained": {"intercept": 200}}},  # the drained check governs
    ],
)
def test_it_agrees_with_slices(keys):
    model = drawn_down(**keys)
    by_slices = factor(model, "spencer", "circular")
    assert srm(model).factor_of_safety == pytest.approx(by_slices, rel=0.04)
    assert slipcheck.stress_method(model).factor("fe_stress") == pytest.approx(by_slices, rel=0.05)


def test_it_goes_with_a_curved_envelope():
    regions = [
        {"material": "shell", "polygon": [[0, 5], [22, 5], [12, 10], [0, 10]]},
        {"material": "clay", "polygon": [[0, -5], [52, -5], [52, 0], [32, 0], [22, 5], [0, 5]]},
    ]
    shell = {"unit_weight": 20, "strength": "power", "power": {"a": 1.6, "b": 0.85}}
    model = drawn_down().model_copy(update={"materials": {"shell": shell, "clay": CLAY}, "regions": regions})
    assert srm(model).factor_of_safety == pytest.approx(factor(model, "spencer", "circular"), rel=0.05)


def test_a_nail_that_undrained_soil_would_shorten_carries_nothing():
    model = drawn_down(reinforcement=[{"start": [22, 5], "end": [4, 0], "tensile_strength": 200}])
    assert factor(model, "bishop", "circular") == pytest.approx(srm(model).factor_of_safety, rel=0.05)


def test_the_bounds_refuse_it():
    assert all("three-stage drawdown" in result.reason for result in slipcheck.bounds(drawn_down()).results)
