"""Given surfaces of awkward shapes, and the two searches."""

import math

import numpy as np
import pytest
from sections import CIRCLE, POLYLINE, SLOPE, SOIL, factor, keys, lem, published, random_keys, slope, srm, transformed

import slipcheck
from slipcheck.lem.analysis import Analysis
from slipcheck.model.section import Section
from slipcheck.surfaces.critical_surface import critical_surface

CLAY = {"unit_weight": 20, "cohesion": 50}


def circle(x, y, radius, name="given"):
    return {"name": name, "circle": {"center": [x, y], "radius": radius}}


def warned(result, words):
    return any(words in warning for warning in result.warnings)


@pytest.mark.parametrize("miss", [0, 1e-9, -1e-9, 1e-3, -1e-3])
def test_a_circle_through_the_toe_ends_there(miss):
    result = lem(slope(surfaces=[circle(36, 30, math.hypot(4, 30) + miss)]))
    assert result.slip_surface.points[-1] == pytest.approx([32, 0], abs=0.01)
    assert result.factor_of_safety == pytest.approx(
        factor(slope([[0, 0], *SLOPE[3:]], surfaces=[circle(36, 30, math.hypot(4, 30))])), rel=1e-3
    )


def test_a_circle_that_cuts_a_bench_four_times_gives_its_weaker_mass():
    bench = [[0, -5], [60, -5], [60, 0], [40, 0], [36, 6], [20, 6], [14, 16], [0, 16]]
    surface = circle(44, 42, 41.5)
    both = lem(slope(bench, surfaces=[surface]))
    upper = factor(slope([[0, -5], [60, -5], [60, -4], [21, -4], *bench[5:]], surfaces=[surface]))
    lower = factor(slope([*bench[:5], [0, 6]], surfaces=[surface]))
    assert both.factor_of_safety == pytest.approx(min(upper, lower), rel=1e-6)
    assert warned(both, "2 separate masses")


def test_a_circle_follows_the_floor():
    model = slope([[0, 0], [32, 0], [12, 10], [0, 10]], surfaces=[circle(28, 19, 20)])
    points = lem(model).slip_surface.points
    assert points[:, 1].min() == 0 and points[-1] == pytest.approx([32, 0])


def test_a_log_spiral_meets_its_own_moment_equation():
    """At F = 1 on a spiral of the friction angle, friction has no moment, so cohesion alone balances the weight."""
    spiral = {"name": "given", "log_spiral": {"center": [20, 20], "start": [9.8, 10], "angle": 20}}
    shape = lem(slope(surfaces=[spiral]), slices=400)
    radii = np.hypot(*(shape.slip_surface.points[[0, -1]] - [20, 20]).T)
    driving = (shape.slice_table["weight"] * (20 - shape.slice_table["x"])).sum()
    cohesion = driving * 2 * math.tan(math.radians(20)) / (radii[1] ** 2 - radii[0] ** 2)
    for method in ("bishop", "spencer"):
        assert factor(slope(soil=SOIL | {"cohesion": cohesion}, surfaces=[spiral]), method) == pytest.approx(
            1, abs=2e-3
        )


def test_a_polyline_may_open_with_a_vertical_crack_or_start_in_the_air():
    cracked = factor(slope(surfaces=[POLYLINE], tension_crack={"depth": 3.5}), "spencer")
    drawn = POLYLINE | {"polyline": [[10, 12], [10, 6.5], *POLYLINE["polyline"][1:], [38, 1]]}
    assert factor(slope(surfaces=[drawn]), "spencer") == pytest.approx(cracked, rel=1e-3)


@pytest.mark.parametrize(
    ("surface", "words"),
    [
        (circle(26, 40, 5), "does not pass through"),
        (circle(10, 20, 22), "leaves through the end"),
        (circle(20, 6, 9), "turns vertical"),
        (circle(44, 3, 5), "nothing drives"),
        ({"name": "given", "polyline": [[8, 7], [20, 0], [32, 0]]}, "still under ground"),
    ],
)
def test_a_surface_that_is_no_slide_gives_a_reason(surface, words):
    result = lem(slope(surfaces=[surface]), "spencer")
    assert result.factor_of_safety is None and words in result.reason


def test_rigid_ground_across_the_way_blocks_a_surface():
    model = slipcheck.Model(
        materials={"soil": SOIL, "wall": {"unit_weight": 24, "strength": "rigid"}},
        regions=[
            {"material": "soil", "polygon": [[0, -5], [28, -5], [28, 2], *SLOPE[4:]]},
            {"material": "wall", "polygon": [[28, -5], [52, -5], [52, 0], [32, 0], [28, 2]]},
        ],
        surfaces=[CIRCLE],
    )
    assert "blocks it" in lem(model, "spencer").reason
    assert lem(model, "spencer", "circular").slip_surface.points[-1, 0] <= 28.01


def test_an_overhang_is_refused():
    assert "overhangs" in lem(slope([[0, 0], [30, 0], [30, 2], [18, 2], [20, 10], [0, 10]]), surface="circular").reason


@pytest.mark.parametrize(("angle", "number"), [(90, 0.2610), (75, 0.2191), (60, 0.1906)])
def test_taylors_toe_circles(angle, number):
    toe = 30 + 10 / math.tan(math.radians(angle)) * (angle < 90)
    model = slope([[0, -1], [60, -1], [60, 0], [toe, 0], [30, 10], [0, 10]], CLAY)
    assert 50 / (200 * factor(model, "bishop", "circular")) == pytest.approx(number, abs=1e-3)


def test_a_heavy_load_two_heights_behind_the_crest_is_found():
    """Under a strip load on clay the worst circle gives 5.52 c."""
    model = slope([[-30, -5], *SLOPE[1:5], [-30, 10]], CLAY, loads=[{"x": [-10, -8], "pressure": 400}])
    result = lem(model, "bishop", "circular")
    assert result.factor_of_safety == pytest.approx(5.52 * 50 / 400, rel=5e-3)
    assert result.slip_surface.points[:, 0].max() < 0


def test_both_faces_are_searched_unless_one_is_asked_for():
    dam = [[0, -4], [80, -4], [80, 0], [68, 0], [38, 10], [32, 10], [12, 0], [0, 0]]
    both = lem(slope(dam), surface="circular")
    right = lem(slope(dam, search={"face": "right"}), surface="circular")
    assert (both.face, right.face) == ("left", "right")
    assert both.factor_of_safety < right.factor_of_safety


@pytest.mark.parametrize("surface", ["circular", "noncircular"])
def test_search_limits_hold_and_are_reported(surface):
    result = lem(slope(search={"entry": [0, 5], "exit": [36, 50]}), "spencer", surface)
    assert result.slip_surface.points[0, 0] <= 5.01 and result.slip_surface.points[-1, 0] >= 35.99
    assert warned(result, "search.entry") and warned(result, "search.exit")
    deep = lem(slope(soil={"unit_weight": 20, "friction_angle": 35}, search={"min_depth": 3}), "spencer", surface)
    assert 3 <= deep.slip_surface.depth < 3.05 and warned(deep, "search.min_depth")


def test_a_surface_at_the_end_of_the_section_is_reported():
    assert warned(lem(slope([[9, -9], [36, -9], [36, 0], *SLOPE[3:5], [9, 10]], CLAY), surface="circular"), "an end")


def test_sand_gives_the_infinite_slope_and_says_so():
    result = lem(slope(soil={"unit_weight": 20, "friction_angle": 35}), "spencer", "circular")
    assert result.factor_of_safety == pytest.approx(1.4004, rel=1e-3) and result.surface_slide


@pytest.mark.parametrize("seed", range(5))
def test_a_search_is_never_above_a_surface_of_its_family(seed):
    """The circles are not in the searched model, so the search cannot simply copy them."""
    rng = np.random.default_rng(seed)
    model = random_keys(seed) | {"surfaces": []}
    found = lem(slipcheck.Model(**model), "bishop", "circular")
    near = np.r_[found.slip_surface.center, found.slip_surface.radius] + rng.normal(size=(60, 3)) * rng.uniform(
        0, 3, (60, 1)
    )
    circles = [circle(x, y, abs(radius), str(number)) for number, (x, y, radius) in enumerate(near)]
    given = slipcheck.limit_equilibrium(
        slipcheck.Model(**model | {"surfaces": circles}), methods="bishop", surfaces=[c["name"] for c in circles]
    )
    assert found.factor_of_safety <= given.factor("bishop") * (1 + 2e-4)
    results = slipcheck.limit_equilibrium(
        slipcheck.Model(**random_keys(seed)), methods="spencer", surfaces=["given", "bent", "circular", "noncircular"]
    )
    circle_given, bent, circular, noncircular = (result.factor_of_safety for result in results.results)
    assert circular <= circle_given and noncircular <= min(bent, circular)


@pytest.mark.parametrize("surface", ["circular", "noncircular"])
def test_searches_do_not_care_which_way_or_where(surface):
    model = keys(loads=[{"x": [2, 9], "pressure": 20}])
    moved = transformed(model, sign=-1, shift=(500_000, 900))
    there = factor(slipcheck.Model(**moved), "spencer", surface)
    assert there == pytest.approx(factor(slipcheck.Model(**model), "spencer", surface), rel=1e-3)


def test_noncircular_search_is_repeatable_sound_and_steady_across_seeds():
    model = published("lem/acads_4_seam_water_loads")
    first, again = (lem(model, "spencer", "noncircular") for _ in range(2))
    assert np.array_equal(first.slip_surface.points, again.slip_surface.points)
    run = np.abs(np.diff(first.slip_surface.points[:, 0]))
    rise = np.diff(first.slip_surface.points[:, 1])
    assert np.diff(np.arctan2(rise, run)).min() > -1e-6
    assert sum(first.rejected.values()) < first.surfaces_tried
    other = factor(model.model_copy(update={"search": {"seed": 7}}), "spencer", "noncircular")
    assert other == pytest.approx(first.factor_of_safety, rel=0.01)


def test_wedge_search_moves_three_blocks():
    result = lem(published("lem/acads_3_weak_seam"), "wedge", "noncircular")
    assert len(np.unique(np.round(result.slice_table["base_angle"], 4))) <= 3
    assert result.factor_of_safety <= factor(published("lem/acads_3_weak_seam"), "wedge")


def test_false_roots_are_rejected_and_counted():
    """Unscreened, this search falls to a root with reversed shear, far below the finite elements' factor."""
    model = slope(soil=SOIL | {"cohesion": 40, "friction_angle": 10})
    analysis = Analysis(Section(model), "spencer", "noncircular", 50)
    unscreened = critical_surface(Section(model), "noncircular", lambda traces: analysis.solve(traces, 0)[1][:2], 50)
    result = lem(model, "spencer", "noncircular")
    assert result.factor_of_safety == pytest.approx(srm(model).factor_of_safety, rel=0.03)
    assert unscreened.factor < 0.8 * result.factor_of_safety
    assert any("m_alpha" in why for why in result.rejected)
    false = model.model_copy(update={"surfaces": [{"name": "given", "polyline": unscreened.slip_surface.points}]})
    assert warned(lem(false, "spencer"), "may be false")


def test_a_surface_cannot_cut_through_a_rigid_buttress():
    def buttressed(material):
        regions = [*keys()["regions"], {"material": "buttress", "polygon": [[12, 10], [32, 0], [42, 0]]}]
        return slipcheck.Model(
            materials={"soil": SOIL, "buttress": material}, regions=regions, surfaces=[circle(29, 24, 24.2)]
        )

    rigid = buttressed({"unit_weight": 22, "strength": "rigid"})
    strong = buttressed({"unit_weight": 22, "cohesion": 5e3})
    assert "blocks it" in lem(rigid).reason
    assert factor(rigid, "bishop", "circular") == pytest.approx(factor(strong, "bishop", "circular"), rel=5e-3)


def test_a_surface_that_runs_out_on_bedrock_is_not_at_the_end_of_the_section():
    regions = [
        {"material": "soil", "polygon": [[0, 2], [28, 2], *SLOPE[4:]]},
        {"material": "rock", "polygon": [*SLOPE[:4], [28, 2], [0, 2]]},
    ]
    model = slipcheck.Model(materials={"soil": SOIL, "rock": {"unit_weight": 22, "strength": "rigid"}}, regions=regions)
    result = lem(model, "spencer", "circular")
    assert [finding.code for finding in result.findings] == ["composite"]
    assert result.factor_of_safety == pytest.approx(
        factor(slope(regions[0]["polygon"]), "spencer", "circular"), rel=2e-3
    )


def test_a_polyline_that_undercuts_prandtl_is_flagged():
    """A sharp V gives 4 c / q, against the exact 5.14, because no slice method shears the mass at its bend."""
    model = slope([[0, -10], [40, -10], [40, 0], [0, 0]], CLAY, loads=[{"x": [18, 22], "pressure": 100}])
    result = lem(model, "spencer", "noncircular")
    assert 3.99 < result.factor_of_safety * 100 / 50 < 2 + math.pi and result.has("sharp_bends")
    assert not lem(slope(), "spencer", "noncircular").has("sharp_bends")


def test_a_wet_crack_does_not_shave_a_sliver_off_a_vertical_face():
    cut = [[0, -5], [30, -5], [30, 0], [15, 0], [15, 5], [0, 5]]
    result = lem(slope(cut, CLAY, tension_crack={"depth": 2, "water_fill": 1}), "bishop", "circular")
    assert np.ptp(result.slip_surface.points[:, 0]) >= 0.5
    assert warned(lem(slope(tension_crack={"depth": 9}), "bishop", "circular"), "uncracked")
