import math

import numpy as np
import pytest
from meshed import discretised
from sections import ROW, SLOPE, SOIL, factor, keys, slope, srm, transformed

import slipcheck
from slipcheck.fem.collapse import bracket as collapse
from slipcheck.fem.plasticity.reduced_strength import Reduction
from slipcheck.fem.solvers.newton import equilibrate

SAND = {"unit_weight": 20, "friction_angle": 35}


@pytest.fixture(scope="module")
def plain():
    return srm(slope())


@pytest.fixture(scope="module")
def coarse():
    return srm(slope(), mesh_size=1.5).factor_of_safety


def test_result_has_its_bracket_its_change_and_why_it_stopped(plain):
    low, high = plain.bracket
    assert low == plain.factor_of_safety < high <= low * 1.002
    factors = [step.factor_of_safety for step in plain.refinements]
    assert factors == sorted(factors, reverse=True) and len(factors) >= 3
    assert plain.last_change == pytest.approx(factors[-1] / factors[-2] - 1)
    assert "changed by less than" in plain.stopped
    assert (plain.face, plain.surface_slide, plain.warnings) == ("right", False, ())


@pytest.mark.parametrize("piles", [[], [ROW | {"moment_capacity": 300}]], ids=["bare", "piled"])
def test_plain_newton_stepping_agrees_with_the_bracket(piles):
    system, loading = discretised(slope(piles=piles), 2)
    load = system.padded(loading.gravity)
    found = collapse.find_collapse(system, load, loading.size)
    state = system.unstressed
    for share in (0.7, 0.9, 0.97, 0.997):
        state = equilibrate(system, state, load, loading.size, system.limits(Reduction(share * found.stable_factor)))
        assert state is not None
    beyond_collapse = system.limits(Reduction(1.003 * found.collapse_factor))
    assert equilibrate(system, state, load, loading.size, beyond_collapse) is None


def test_running_out_of_iterations_is_undecided_not_collapse(monkeypatch):
    monkeypatch.setattr(collapse, "ITERATIONS", 3)
    result = srm(slope())
    assert (result.status, result.factor_of_safety) == ("undecided", None)


@pytest.mark.parametrize(
    ("more", "expected"),
    [({}, 1.4004), ({"friction_angle": 11}, 0.3888), ({"friction_angle": 76}, 8.022), ({"ru": 0.3}, 0.8753)],
)
def test_sand_slides_at_its_surface(more, expected):
    result = srm(slope(soil=SAND | more))
    assert result.factor_of_safety == pytest.approx(expected, rel=0.01)
    assert result.surface_slide
    assert "surface slide" in result.warnings[0]


def test_no_friction_and_a_trace_of_it_agree():
    none, trace = (srm(slope(soil=SOIL | {"cohesion": 35, "friction_angle": phi})) for phi in (0, 1e-6))
    assert trace.factor_of_safety == pytest.approx(none.factor_of_safety, rel=2e-3)


@pytest.mark.parametrize("wanted", [0.4, 8])
def test_factor_scales_with_strength(plain, wanted):
    scale = wanted / plain.factor_of_safety
    soil = SOIL | {
        "cohesion": 10 * scale,
        "friction_angle": math.degrees(math.atan(scale * math.tan(math.radians(20)))),
    }
    assert srm(slope(soil=soil)).factor_of_safety == pytest.approx(wanted, rel=3e-3)


@pytest.mark.parametrize(("modulus", "poisson"), [(1e3, 0.3), (1e6, 0.3), (1e4, 0.499), (1e4, 0)])
def test_stiffness_does_not_matter(coarse, modulus, poisson):
    model = slope(soil=SOIL | {"youngs_modulus": modulus, "poissons_ratio": poisson})
    assert srm(model, mesh_size=1.5).factor_of_safety == pytest.approx(coarse, rel=2e-3)


@pytest.mark.parametrize(
    ("change", "units"),
    [
        ({"sign": -1}, "SI"),
        ({"shift": (500_000, 1200)}, "SI"),
        ({"length": 1 / 0.3048, "stress": 20.885}, "US"),
        ({"stress": 1 / 9.80665}, "tonne"),
    ],
    ids=["mirrored", "survey grid", "US", "tonne"],
)
def test_same_slope_written_another_way(plain, change, units):
    result = srm(slipcheck.Model(**transformed(keys(), **change), units=units))
    assert result.factor_of_safety == pytest.approx(plain.factor_of_safety, rel=3e-3)
    assert result.face == ("left" if "sign" in change else "right")


def test_submerged_equals_dry_with_buoyant_weight():
    wet = srm(slope(water={"piezometric_line": [[0, 40], [52, 40]]}))
    dry = srm(slope(soil=SOIL | {"unit_weight": 20 - 9.81}))
    assert wet.factor_of_safety == pytest.approx(dry.factor_of_safety, rel=3e-3)


def test_upward_kv_is_a_lighter_soil():
    shaken = slope(seismic={"kv": 0.25})
    light = slope(soil=SOIL | {"unit_weight": 15})
    assert srm(shaken, mesh_size=1.5).factor_of_safety == pytest.approx(
        srm(light, mesh_size=1.5).factor_of_safety, rel=2e-3
    )


def test_earthquake_on_a_dam_finds_the_steeper_face():
    dam = [[0, -4], [80, -4], [80, 0], [68, 0], [38, 10], [32, 10], [12, 0], [0, 0]]
    model = slope(dam, seismic={"kh": 0.15})
    result = srm(model)
    assert result.face == "left"
    assert result.factor_of_safety == pytest.approx(factor(model, "spencer", "circular"), rel=0.015)


def test_strength_gradient_over_rigid_ground_agrees_with_slices():
    clay = {"unit_weight": 18, "cohesion": 20, "cohesion_gradient": 2, "cohesion_datum": 10, "drainage": "undrained"}
    model = slipcheck.Model(
        materials={"clay": clay, "rock": {"unit_weight": 24, "strength": "rigid"}},
        regions=[
            {"material": "clay", "polygon": [[-12, -1], [52, -1], *SLOPE[2:5], [-12, 10]]},
            {"material": "rock", "polygon": [[-12, -5], [52, -5], [52, -1], [-12, -1]]},
        ],
    )
    assert srm(model).factor_of_safety == pytest.approx(factor(model, "spencer", "noncircular"), rel=0.02)


def test_cut_without_tension_tends_to_druckers_height():
    """A vertical cut stands to 2 c / gamma with no tensile strength, against 3.78 c / gamma with it.

    Drucker's mechanism is a slab of no thickness, which a mesh can only approach from above.
    """
    cut = [[0, 0], [35, 0], [35, 20], [10, 20], [10, 10], [0, 10]]
    result = srm(slope(cut, {"unit_weight": 20, "cohesion": 60, "tensile_strength": 0}))
    factors = [step.factor_of_safety for step in result.refinements]
    assert factors == sorted(factors, reverse=True)
    assert 2 < result.factor_of_safety * 200 / 60 < 2.1


def test_davis_factor_is_the_associated_one_of_a_weaker_soil():
    results = slipcheck.strength_reduction(slope(soil=SOIL | {"dilation_angle": 0}), mesh_size=1.5)
    davis = results.factor("srm_davis")
    share = math.cos(math.atan(math.tan(math.radians(20)) / davis))
    weaker = {"cohesion": 10 * share, "friction_angle": math.degrees(math.atan(share * math.tan(math.radians(20))))}
    assert srm(slope(soil=SOIL | weaker), mesh_size=1.5).factor_of_safety == pytest.approx(davis, rel=2e-3)
    assert any("lies between" in warning for warning in results.warnings)


def test_a_narrow_sand_outcrop_is_not_missed():
    model = slipcheck.Model(
        materials={"clay": SOIL | {"cohesion": 30}, "sand": SAND},
        regions=[
            {"material": "clay", "polygon": [*SLOPE[:4], [22, 5], [0, 5]]},
            {"material": "sand", "polygon": [[0, 5], [22, 5], [21.2, 5.4], [0, 5.4]]},
            {"material": "clay", "polygon": [[0, 5.4], [21.2, 5.4], *SLOPE[4:]]},
        ],
    )
    assert srm(model).factor_of_safety == pytest.approx(1.4, rel=0.02)
    assert any("F = 1.400 by the infinite-slope" in warning for warning in srm(model, mesh_size=2).warnings)


def test_an_overhang_is_free_to_fall():
    def block(lean):
        return srm(slope([[0, 0], [20, 0], [20 + lean, 10], [0, 10]], {"unit_weight": 20, "cohesion": 60}))

    assert block(3).factor_of_safety < 0.85 * block(-0.5).factor_of_safety


def test_a_mechanism_at_the_end_of_the_section_is_flagged():
    result = srm(
        slope(soil={"unit_weight": 20, "cohesion": 35}, polygon=[[8, -9], [36, -9], [36, 0], *SLOPE[3:5], [8, 10]])
    )
    assert result.has("reaches_end")


@pytest.mark.parametrize(
    ("model", "status", "words"),
    [
        (keys([[0, 0], [30, 0], [30, 10], [0, 10]]), "no_collapse", "still stands"),
        (keys(soil={"unit_weight": 20, "strength": "rigid"}), "no_collapse", "rigid"),
        (keys([*SLOPE[:3], [12, 0], *SLOPE[4:]], SAND), None, "vertical face"),
        (keys(line_loads=[{"x": 5, "force": 10}]), "unsupported", "line_loads"),
    ],
    ids=["level", "rigid", "sand cliff", "line load"],
)
def test_no_answer_comes_with_a_reason(model, status, words):
    result = srm(slipcheck.Model(**model))
    assert result.factor_of_safety is None
    assert result.status != "ok" and status in (None, result.status)
    assert words in result.reason


def test_mesh_is_finest_along_the_mechanism(plain):
    corners = plain.fields.points[plain.fields.triangles[:, :3]]
    size = np.ptp(corners, axis=1).max(axis=1)
    strain = plain.fields.cell_data["shear_strain"]
    assert np.median(size[strain > np.quantile(strain, 0.8)]) < np.median(size[strain < np.quantile(strain, 0.1)]) / 4


@pytest.mark.parametrize("levels", [(4, 0), (0, 4)], ids=["behind the face", "in front of it"])
def test_a_water_line_that_steps_at_a_vertical_face(levels):
    cut = [[0, -5], [30, -5], [30, 0], [15, 0], [15, 5], [0, 5]]
    water = {"piezometric_line": [[0, levels[0]], [15, levels[0]], [15, levels[1]], [30, levels[1]]]}
    model = slope(cut, {"unit_weight": 20, "cohesion": 25, "friction_angle": 25}, water=water)
    assert srm(model).factor_of_safety == pytest.approx(factor(model, "spencer", "circular"), rel=0.04)


def test_a_thin_strong_wall_is_not_taken_to_yield():
    clay = {"unit_weight": 18, "cohesion": 10, "friction_angle": 0}
    model = slipcheck.Model(
        materials={"clay": clay, "wall": clay | {"cohesion": 20_000, "reduced": False}},
        regions=[
            {"material": "wall", "polygon": [[0, -2], [0.25, -2], [0.25, 3], [0, 3], [0, 0]]},
            {"material": "clay", "polygon": [[0.25, -2], [8, -2], [8, 3], [0.25, 3]]},
            {"material": "clay", "polygon": [[-4, -2], [0, -2], [0, 0], [-4, 0]]},
        ],
    )
    # Clay with no strength at all bends it by 351 kN m/m, against a capacity of c t^2 / 2 = 625.
    assert srm(model, mesh_size=0.5).status in ("no_collapse", "undecided")


def test_a_rock_cliff_whose_envelope_is_steep_at_its_face():
    """Its proved bounds are 1.133 and 1.153."""
    rock = {"unit_weight": 26, "strength": "hoek_brown", "hoek_brown": {"intact_strength": 20e3, "gsi": 35, "mi": 10}}
    cliff = slope([[0, -20], [80, -20], [80, 0], [45, 0], [40, 40], [0, 40]], rock)
    assert 1.133 < srm(cliff).factor_of_safety < 1.153
