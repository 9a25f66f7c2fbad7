"""Rain, changing levels and the curves of unsaturated soil, against closed forms."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import erfc

import slipcheck
from slipcheck.fem.seepage.analysis import steady
from slipcheck.fem.seepage.history import flow_history
from slipcheck.fem.seepage.retention import Retention
from slipcheck.model.section import Section

STRENGTH = {"unit_weight": 19, "cohesion": 5, "friction_angle": 30}
LOAM = {"alpha": 3.6, "n": 1.56, "saturated": 0.43, "residual": 0.078}
WATER = 9.81


def section_of(soil, polygon, seepage, size):
    keys = {"materials": {"soil": STRENGTH | soil}, "regions": [{"material": "soil", "polygon": polygon}]}
    return Section(slipcheck.Model(time_unit="h", water={"seepage": seepage}, mesh={"size": size}, **keys))


def history_of(section):
    instants = flow_history(section, section.model.water.seepage)
    assert instants[-1].balance.imbalance < 1e-3
    return {instant.time: instant for instant in instants}


def pressure_heads(heads, x, y):
    x, y = np.broadcast_arrays(np.asarray(x, float), y)
    return heads.pressure(x, y, np.zeros(len(x), int)) / WATER


def srivastava_yeh(height, time, thickness, before, after):
    """kr over a water table in soil with exponential curves, as the rain goes from `before` to `after` times k.

    It solves dkr/dt = d2kr/dz2 + dkr/dz, with kr = 1 at z = 0 and dkr/dz + kr = rain at the ground. On a slope of
    angle b, z is alpha cos b times the height normal to it, and t is alpha k cos^2 b / (theta_s - theta_r) times time.
    """
    brackets = [((n - 0.5) * np.pi / thickness + 1e-9, n * np.pi / thickness) for n in range(1, 200)]
    roots = np.array([brentq(lambda root: np.tan(root * thickness) + 2 * root, *ends) for ends in brackets])[:, None]
    terms = np.sin(roots * height) * np.sin(roots * thickness) * np.exp(-(roots**2) * time)
    series = (terms / (1 + thickness / 2 + 2 * roots**2 * thickness)).sum(axis=0)
    return (
        after
        - (after - 1) * np.exp(-height)
        - 4 * (after - before) * np.exp((thickness - height) / 2 - time / 4) * series
    )


def test_rain_on_a_long_slope_meets_srivastava_and_yeh():
    alpha, k, drainable, depth, angle = 2.0, 0.01, 0.3, 2.0, np.radians(30)
    suctions = np.linspace(0, 3, 121)
    soil = {
        "permeability": k,
        "relative_permeability": [[0, 1], [3 * WATER, np.exp(-3 * alpha)]],
        "water_content": np.column_stack([WATER * suctions, 0.1 + drainable * np.exp(-alpha * suctions)]),
    }
    base = [[0, 0], [24, 24 * np.tan(angle)]]
    times = [3, 12, 48]
    storm = {"duration": 48, "rain": [[0, 0.9 * k]], "times": times}
    seepage = {"boundaries": [{"line": base, "kind": "drain"}], "rain": 0.1 * k, "transient": storm}
    section = section_of(soil, [*base, [24, base[1][1] + depth], [0, depth]], seepage, 0.8)
    instants = history_of(section)

    above_base = np.linspace(0.05, depth, 40)
    scale = alpha * np.cos(angle) ** 2
    errors = []
    for time in [0, *times]:
        found = pressure_heads(instants[time].heads, 12, 12 * np.tan(angle) + above_base)
        rain = 0.9 if time else 0.1
        exact = (
            np.log(srivastava_yeh(scale * above_base, scale * k * time / drainable, scale * depth, 0.1, rain)) / alpha
        )
        errors.append(np.abs(found - exact).max())
    assert max(errors) < 0.015  # in metres, of suctions up to 0.97
    assert instants[48].balance.rain == pytest.approx(0.9 * k * 48 * 24) and instants[48].balance.runoff == 0


def test_rain_that_the_ground_cannot_take_runs_off():
    """A saturated column over a drain passes just its permeability."""
    drain = {"line": [[0, 0], [1, 0]], "kind": "drain"}
    storm = {"duration": 200, "rain": [[0, 0.05]], "times": [150]}
    seepage = {"boundaries": [drain], "transient": storm | {"initial_max_suction": 20}}
    soil = {"permeability": 0.01, "van_genuchten": LOAM}
    instants = history_of(section_of(soil, [[0, 0], [1, 0], [1, 1], [0, 1]], seepage, 0.5))
    early, late = instants[150].balance, instants[200].balance
    assert late.outflow - early.outflow == pytest.approx(0.01 * 50, rel=0.01)
    assert late.runoff - early.runoff == pytest.approx(0.04 * 50, rel=0.01)
    at_start = 0.078 + 0.352 * (1 + (3.6 * 20 / WATER) ** 1.56) ** (1 / 1.56 - 1)
    assert late.stored == pytest.approx(0.43 - at_start, rel=0.005)


def test_a_sudden_rise_of_head_diffuses_as_the_error_function():
    soil = {"permeability": 0.01, "specific_storage": 0.001, "specific_yield": 0.2}
    top = {"line": [[0, 10], [2, 10]], "head": 11, "varying_head": [[0.2, 11], [0.2, 13]]}
    seepage = {"boundaries": [top], "transient": {"duration": 0.5}}
    instants = history_of(section_of(soil, [[0, 0], [2, 0], [2, 10], [0, 10]], seepage, 0.4))
    depth = np.linspace(0.1, 6, 30)
    assert pressure_heads(instants[0.2].heads, 1, 10 - depth) == pytest.approx(1 + depth)
    exact = 1 + depth + 2 * erfc(depth / (2 * np.sqrt(10 * 0.3)))
    assert pressure_heads(instants[0.5].heads, 1, 10 - depth) == pytest.approx(exact, abs=0.02)


def test_steady_rain_perches_on_a_tight_layer():
    """Darcy: over a layer t thick that drains freely at its foot, water stands t (q / k1 - 1) / (1 - q / k2) deep."""
    soil = STRENGTH | {"van_genuchten": LOAM}
    model = slipcheck.Model(
        time_unit="h",
        materials={"cover": soil | {"permeability": 0.01}, "tight": soil | {"permeability": 0.001}},
        ground={"line": [[0, 3], [2, 3]]},
        layers=[{"material": "cover", "bottom": 1}, {"material": "tight", "bottom": 0}],
        water={"seepage": {"rain": 0.002, "boundaries": [{"line": [[0, 0], [2, 0]], "kind": "drain"}]}},
        mesh={"size": 0.3},
    )
    heads = steady(Section(model), model.water.seepage)
    assert pressure_heads(heads, 1, np.array([1.0, 2.25])) == pytest.approx([1, 0], abs=0.01)
    assert heads.phreatic_line[:, 1] == pytest.approx(2.25, abs=0.02)


@pytest.mark.parametrize(("curve", "suction"), [({"van_genuchten": LOAM}, 2.0), ({}, 0.0)])
def test_only_a_material_with_a_curve_has_suction(curve, suction):
    section = section_of({"permeability": 1} | curve, [[0, 0], [4, 0], [4, 4], [0, 4]], {"left_level": 1}, 0.5)
    heads = steady(section, section.model.water.seepage)
    assert pressure_heads(heads, 2, np.array([0.5, 3])) == pytest.approx([0.5, -suction], abs=1e-6)


def test_the_tabulated_curves_are_van_genuchten_and_mualems():
    section = section_of({"permeability": 1, "van_genuchten": LOAM}, [[0, 0], [4, 0], [4, 4]], {"left_level": 1}, 1)
    retention = Retention(section, section.model.materials["soil"])
    suction = np.geomspace(0.03, 30, 20)
    m = 1 - 1 / 1.56
    saturation = (1 + (3.6 * suction) ** 1.56) ** -m
    assert retention.content(suction)[0] == pytest.approx(0.078 + 0.352 * saturation, rel=1e-4)
    kr = np.sqrt(saturation) * (1 - (1 - saturation ** (1 / m)) ** m) ** 2
    assert retention.permeability(suction)[0] == pytest.approx(kr, rel=1e-3, abs=2e-10)
