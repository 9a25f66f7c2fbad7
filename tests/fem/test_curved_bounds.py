"""The bounds on curved envelopes, and with a strength that is not linear in an element."""

import numpy as np
import pytest
from sections import SOIL, keys, slope, srm, transformed

import slipcheck
from slipcheck.fem.bounds.lines import extra_lines
from slipcheck.fem.bounds.lower_check import governing_lines
from slipcheck.fem.bounds.problem import Problem
from slipcheck.fem.bounds.upper_check import dissipation_within, lines_outside
from slipcheck.meshing.generate import generate
from slipcheck.model.section import Section

ROCK = {"unit_weight": 0, "strength": "hoek_brown", "hoek_brown": {"intact_strength": 20_000, "gsi": 40, "mi": 8}}
POWER = {"unit_weight": 19, "strength": "power", "power": {"a": 2, "b": 0.7, "d": 2}}
SHANSEP = {
    "unit_weight": 18,
    "strength": "shansep",
    "shansep": {"ratio": 0.3, "exponent": 0.8, "pop": 30, "minimum": 15},
}
WATER = {"piezometric_line": [[0, 6], [32, 0], [52, 0]]}
COARSE = {"size": 3.5}


def bounds(model):
    low, high = slipcheck.bounds(model).results
    assert low.rigorous and high.rigorous
    return low.factor_of_safety, high.factor_of_safety


def problem_of(model):
    section = Section(model)
    return Problem(section, generate(section, 4.0, extra_lines(section)), "right")


def test_a_weightless_rock_face_carries_its_unconfined_strength():
    _, s, a = slope(soil=ROCK).materials["soil"].law.constants
    model = slipcheck.Model(
        materials={"rock": ROCK, "base": {"unit_weight": 20, "strength": "rigid"}},
        regions=[
            {"material": "rock", "polygon": [[0, 0], [6, 0], [6, 5], [0, 5]]},
            {"material": "base", "polygon": [[0, -1], [9, -1], [9, 0], [0, 0]]},
        ],
        loads=[{"x": [0, 6], "pressure": 20_000 * s**a}],
        mesh={"size": 1.5},
    )
    low, high = bounds(model)
    assert 0.99 < low <= 1 <= high < 1.03


def test_a_straight_typed_envelope_is_mohr_coulomb():
    typed = {"unit_weight": 20, "strength": "table", "envelope": [[0, 10], [100, 10 + 100 * np.tan(np.radians(20))]]}
    shared = {"mesh": COARSE, "loads": [{"x": [6, 16], "pressure": 10}]}  # under a load, both have a fan at the crest
    assert bounds(slope(soil=typed, **shared)) == pytest.approx(bounds(slope(**shared)), rel=1e-3)


@pytest.mark.parametrize(
    "materials",
    [
        {"soil": POWER | {"suction_angle": 15, "max_suction": 20, "tensile_strength": 1}},
        {"soil": {"unit_weight": 20, "strength": "table", "envelope": [[0, 4], [40, 32], [200, 70]]}},
        {"soil": SHANSEP | {"above_water": "dry"}, "dry": SOIL},
    ],
    ids=["power with suction", "bilinear", "shansep under a crust"],
)
def test_strength_reduction_lies_between_them(materials):
    model_keys = transformed(keys(water=WATER, mesh=COARSE), -1, (500_000, 0)) | {"materials": materials}
    model = slipcheck.Model(**model_keys)
    low, high = bounds(model)
    assert low < srm(model).factor_of_safety < 1.01 * high  # srm has a coarse mesh of its own, and errs high
    assert high < 1.15 * low


def test_the_check_of_stresses_finds_hoek_and_browns_circles_at_failure():
    model = slope(soil=ROCK)
    problem = problem_of(model)
    mb, s, a = model.materials["soil"].law.constants
    s3 = np.geomspace(1, 1e4, 3 * len(problem.corners)) - s * 20_000 / mb
    s1 = s3 + 20_000 * (mb * s3 / 20_000 + s) ** a
    lines = governing_lines(problem, -np.column_stack([s1, s3, 0 * s1]).reshape(-1, 3, 3), scale=1)
    at_centre = lines.cohesion + lines.tan_friction * (s1 + s3) / 2
    factor = np.sqrt((at_centre / ((s1 - s3) / 2)) ** 2 - lines.tan_friction**2)
    assert factor.min() > 0.999 and factor.max() < 1 + 1e-6


def test_the_check_of_a_mechanism_dissipates_just_more_than_a_power_law():
    """A band that dilates at psi has the normal stress at which the envelope's slope is tan psi."""
    psi = np.radians(np.linspace(5, 55, 40))
    shifted = (np.tan(psi) / (2 * 0.7)) ** (1 / (0.7 - 1))
    exact = np.cos(psi) * (2 * shifted**0.7 - (shifted - 2) * np.tan(psi))
    c, tan_phi = lines_outside(slope(soil=POWER).materials["soil"].law, kilopascal=1)
    k, sin_phi = (np.tile(part / np.hypot(1, tan_phi), (len(psi), 1)) for part in (c, tan_phi))
    ratio = dissipation_within(k, sin_phi, -np.sin(psi), np.ones_like(psi), 100) / exact
    assert ratio.min() >= 1 and ratio.max() < 1.002


@pytest.mark.parametrize(
    "soil",
    [
        SHANSEP,
        SHANSEP | {"shansep": {"ratio": 0.3, "exponent": 0.8, "pop": 30}},
        SOIL | {"suction_angle": 15, "max_suction": 20},
    ],
    ids=["least su", "no su at the ground", "suction"],
)
def test_a_cohesion_that_bends_lies_between_the_planes(soil):
    problem = problem_of(slope(soil=soil, water=WATER))
    weights = np.random.default_rng(0).dirichlet([0.6] * 3, 300) * 0.997 + 0.001
    x, y = np.moveaxis(weights @ problem.corners, 2, 0)
    true = problem.section.strength(x, y, problem.mesh.soil[:, None]).cohesion
    most_at_corners = problem.strengths.most.cohesion @ np.linalg.inv((np.eye(3) + 1) / 4)
    assert problem.strengths.bent.any()
    assert (problem.strengths.least.cohesion @ weights.T <= true + 1e-4).all()
    assert (most_at_corners @ weights.T >= true - 1e-4).all()


def test_strength_under_ground_too_rough_to_follow_is_not_called_rigorous():
    x = np.linspace(32, 12, 21)
    face = np.column_stack([x, (32 - x) / 2 + 0.2 * (np.arange(21) % 2)]).tolist()
    model = slope([[0, -5], [52, -5], [52, 0], *face, [0, 10]], SHANSEP, mesh={"size": 4})
    assert all(one.has("approximated") and not one.rigorous for one in slipcheck.bounds(model).results)
