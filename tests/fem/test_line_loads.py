"""Line loads that are spread over a width, in finite elements and slices alike."""

import numpy as np
import pytest
from sections import CIRCLE, ROW, factor, keys, lem, slope, srm, transformed

import slipcheck
from slipcheck.fem.elements.continuum import Continuum
from slipcheck.fem.elements.loading import Loading
from slipcheck.meshing.generate import generate
from slipcheck.model.physics.load_edges import bare_edges
from slipcheck.model.section import Section

LEVEL = [[0, -4], [14, -4], [14, 0], [0, 0]]
CUT = [[0, -5], [20, -5], [20, 0], [12, 0], [12, 5], [0, 5]]
CLAY = {"unit_weight": 20, "cohesion": 60}


def test_an_inclined_strip_on_clay_meets_green():
    """With a shear h c on the strip, the fan closes by asin(h) / 2, and q = c (1 + pi - asin h + sqrt(1 - h^2))."""
    h = 0.6
    q = 1 + np.pi - np.arcsin(h) + np.sqrt(1 - h**2)
    load = {"x": 6, "width": 2, "force": 2 * 60 * np.hypot(q, h), "angle": np.degrees(np.arctan2(h, q))}
    model = slope(LEVEL, CLAY, line_loads=[load])
    low, high = slipcheck.bounds(model, gap=0.03).results
    assert 0.97 < low.factor_of_safety <= 1 <= high.factor_of_safety < 1.03
    assert low.rigorous and high.face == "right"


def test_a_vertical_one_is_a_load_of_the_same_resultant():
    shared = {"surfaces": [CIRCLE], "mesh": {"size": 2.5}}
    spread = slope(line_loads=[{"x": 9, "width": 4, "force": 200}], **shared)
    plain = slope(loads=[{"x": [7, 11], "pressure": 50}], **shared)
    assert factor(spread, "spencer") == pytest.approx(factor(plain, "spencer"), rel=1e-9)
    assert srm(spread).factor_of_safety == pytest.approx(srm(plain).factor_of_safety, rel=1e-6)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("load", "middle"),
    [
        ({"x": 8, "width": 0.7}, (8, 5)),
        ({"x": 12, "level": 3, "width": 1.5}, (12, 3)),
        ({"x": 12, "width": 2}, (11.75, 4.75)),
    ],
    ids=["top", "face", "round the crest"],
)
def test_the_nodes_get_the_force_and_its_moment(load, middle, sign):
    model_keys = keys(CUT, CLAY, line_loads=[load | {"force": 100, "angle": 60}])
    section = Section(slipcheck.Model(**transformed(model_keys, sign)))
    continuum = Continuum(section, generate(section, 2.0))
    loading = Loading(continuum)
    fx, fy = (loading.total(1) - loading.gravity).reshape(-1, 2).T
    x, y = continuum.basis.doflocs
    assert (fx.sum(), fy.sum()) == pytest.approx((sign * 50 * np.sqrt(3), -50))
    assert (x - sign * middle[0]) @ fy - (y - middle[1]) @ fx == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("level", "share"), [(3, 1), (1.25, 0.75), (0.5, 0)])
def test_a_wedge_takes_what_bears_on_the_face_above_it(level, share, sign):
    load = {"x": 12, "level": level, "width": 1, "force": 50, "angle": -90}
    plane = {"name": "given", "polyline": [[8, 5], [12, 1]]}
    model = slipcheck.Model(**transformed(keys(CUT, CLAY, line_loads=[load], surfaces=[plane]), sign))
    driving = (20 * 8 - 50 * share) / np.sqrt(2)
    assert factor(model, "janbu") == pytest.approx(60 * 4 * np.sqrt(2) / driving)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_narrow_one_on_a_slope_is_the_force_at_a_point(sign):
    def bishop(**width):
        load = {"x": 20, "force": 150, "angle": 70, **width}
        return factor(slipcheck.Model(**transformed(keys(line_loads=[load], surfaces=[CIRCLE]), sign)))

    assert bishop(width=0.1) == pytest.approx(bishop(), rel=1e-3)


def test_sliding_on_the_ground_under_it_is_a_local_failure():
    model = slope(line_loads=[{"x": 6, "width": 1, "force": 25, "angle": 45}])
    found = lem(model, surface="circular")
    shear = 25 / np.sqrt(2)
    assert found.factor_of_safety == pytest.approx(10 / shear + np.tan(np.radians(20)), rel=5e-3)
    assert found.kind == "local" and found.behind.factor_of_safety > 1.3


def test_its_edges_on_sand_and_a_corner_under_it_are_named():
    sand = slope(soil={"unit_weight": 20, "friction_angle": 35}, line_loads=[{"x": 6, "width": 2, "force": 40}])
    assert [(edge.load, edge.x) for edge in bare_edges(Section(sand))] == [("line_loads[1]", 5), ("line_loads[1]", 7)]
    on_crest = slope(CUT, CLAY, line_loads=[{"x": 12, "width": 1, "force": 40}])
    results = slipcheck.limit_equilibrium(on_crest, methods=["bishop"])
    assert "load_round_corner" in [finding.code for finding in results.findings]


def test_a_wall_feels_it_as_a_load_of_the_same_resultant():
    def moment(**loads):
        wall = ROW | {"x": 12, "spacing": 0.8, "force": 100, "length": 9.5}
        model = slope(CUT, {"unit_weight": 20, "cohesion": 5, "friction_angle": 35}, piles=[wall], **loads)
        results = slipcheck.pile_check(model.model_copy(update={"mesh": {"size": 2}}))
        return [pile.max_moment for pile in results.piles if pile.method == "springs"]

    spread = moment(line_loads=[{"x": 10, "width": 2, "force": 40}])
    assert spread[0] and spread == pytest.approx(moment(loads=[{"x": [9, 11], "pressure": 20}]), rel=2e-3)


@pytest.mark.parametrize(
    ("load", "place"),
    [
        ({"x": 1, "width": 3}, ("line_loads", 0, "width")),
        ({"x": 5, "width": 1e-4}, ("line_loads", 0, "width")),
        ({"x": 11, "width": 1, "level": 2}, ("line_loads", 0, "level")),
        ({"x": 12, "level": 2}, ("line_loads", 0)),
    ],
)
def test_one_that_does_not_fit_the_ground_is_refused(load, place):
    with pytest.raises(slipcheck.ModelError) as raised:
        slope(CUT, CLAY, line_loads=[load | {"force": 10}])
    assert [problem.place for problem in raised.value.problems] == [place]
