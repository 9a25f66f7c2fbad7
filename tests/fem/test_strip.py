"""Pile rows in three dimensions, on coarse meshes."""

import json
from contextlib import nullcontext

import numpy as np
import pytest
from commands import command, written
from matplotlib.image import imread
from sections import ROW, keys, slope
from skfem import Basis, ElementTetP2, ElementVector, MeshTet
from skfem.models.elasticity import linear_elasticity

import slipcheck
from slipcheck.comparisons.piles import three_dimensions
from slipcheck.fem.collapse.bracket import collapse_in
from slipcheck.fem.elements import tetrahedra
from slipcheck.fem.elements.loading import Loading
from slipcheck.fem.pile_3d import cones, convergence
from slipcheck.fem.pile_3d import limits as scope
from slipcheck.fem.pile_3d.enhanced import StripLoading
from slipcheck.fem.pile_3d.pile_forces import pile_profile
from slipcheck.fem.pile_3d.reduction import reduce_strip
from slipcheck.fem.pile_3d.response import StripStages, strip_responses
from slipcheck.fem.pile_3d.sampling import thrust
from slipcheck.fem.pile_3d.stress_space import SolidSpace
from slipcheck.fem.pile_3d.strip import Strip
from slipcheck.fem.plasticity import mohr_coulomb
from slipcheck.fem.solvers.blas import fastest_kernels
from slipcheck.fem.strength_reduction import reduce_strength
from slipcheck.fem.system import Structure
from slipcheck.meshing.strip import generate_strip, volumes
from slipcheck.model.physics.pile_pressure import randolph_houlsby
from slipcheck.model.results.factors import Refinement
from slipcheck.model.section import Section

LAME = 6e4
SHEAR = 4e4
BANK = [[0, -2], [16, -2], [16, 0], [12, 0], [6, 4], [0, 4]]
WEAK = {"unit_weight": 20, "cohesion": 4, "friction_angle": 20, "youngs_modulus": 5e4}
CLAY = {"unit_weight": 18, "cohesion": 10, "friction_angle": 0}
STOUT = {"x": 9, "length": 3.5, "diameter": 0.8, "spacing": 3.2, "youngs_modulus": 25e6}


def block(width, depth):
    return [[-width / 2, -depth], [width / 2, -depth], [width / 2, 0], [-width / 2, 0]]


def strip_of(model, size, width=None):
    section = Section(model)
    return Strip(section, generate_strip(section, width or model.piles[0].spacing / 2, size))


def returned(strain, strength):
    count = len(strain)
    limits = np.tile(strength, (count, 1, 1))
    moduli = np.tile([LAME, SHEAR], (count, 1))
    stress, entries = tetrahedra.stresses(np.zeros((count, 1, 6)), strain[:, None].copy(), limits, moduli)
    tangent = np.zeros((count, 6, 6))
    row, column = np.triu_indices(6)
    tangent[:, row, column] = tangent[:, column, row] = entries[:, 0]
    return stress[:, 0], tangent


def tensors(terms):
    return np.asarray(terms)[..., [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]


@pytest.mark.parametrize("strength", [(9.0, 0.4, np.inf), (9.0, 0.4, 3.0), (20.0, 0.0, 0.0), (0.0, 0.5, np.inf)])
def test_the_return_is_the_plane_one_turned_any_way_and_its_tangent_is_its_slope(strength):
    rng = np.random.default_rng(1)
    flat = rng.normal(size=(200, 6)) * [1, 1, 1, 1, 0, 0] * 4e-4 - [2e-4, 2e-4, 2e-4, 0, 0, 0]
    flat[:20, 1] = flat[:20, 0]  # two equal principal stresses
    flat[:20, 3] = 0
    trial = returned(flat, (np.inf, 0, np.inf))[0][:, [0, 1, 3, 2]]
    plane = np.array([mohr_coulomb.return_stress(tuple(one), *strength, LAME, SHEAR)[0] for one in trial])
    turn = np.linalg.qr(rng.normal(size=(200, 3, 3)))[0]
    doubled_shear = np.array([1, 1, 1, 2, 2, 2])
    turned = turn @ tensors(flat / doubled_shear) @ turn.mT
    strain = turned[:, tetrahedra.ROW, tetrahedra.COLUMN] * doubled_shear
    stress, tangent = returned(strain, strength)
    expected = tensors(np.pad(plane[:, [0, 1, 3, 2]], ((0, 0), (0, 2))))
    assert tensors(stress) == pytest.approx(turn @ expected @ turn.mT, abs=1e-8)
    for term, step in enumerate(1e-9 * np.eye(6)):
        change = returned(strain + step, strength)[0] - returned(strain - step, strength)[0]
        assert change / 2e-9 == pytest.approx(tangent[..., term], abs=1e-4 * SHEAR)


def test_the_cones_do_what_matrices_do():
    rng = np.random.default_rng(2)
    a, b, c = rng.normal(size=(3, 6, 50))
    a[0] = cones.spread(a) + 0.1
    b[0] = cones.spread(b) + 0.1
    A, B, C = (tensors((cones.BASIS @ one).T) for one in (a, b, c))
    assert np.linalg.eigvalsh(A)[:, 0] == pytest.approx(0.1)
    assert tensors((cones.BASIS @ cones.product(a, b)).T) == pytest.approx((A @ B + B @ A) / 2)
    assert cones.product(a, cones.quotient(c, a)) == pytest.approx(c)
    assert np.linalg.eigvalsh(A + cones.longest_step(a, c) * C).min() == pytest.approx(0, abs=1e-6)
    scaling = cones.Scaling(a, b)
    assert scaling.times(b) == pytest.approx(scaling.solve(a))
    assert np.einsum("ijn,jn->in", cones.inverted(scaling.inverse_square()), b) == pytest.approx(a)


def test_the_stiffness_is_scikit_fems(plain_tetrahedra):
    strip = strip_of(slope(block(4, 2)), 1.5, width=1)
    mesh: MeshTet = strip.mesh.tetrahedra
    theirs = linear_elasticity(*strip.moduli[0]).assemble(Basis(mesh, ElementVector(ElementTetP2())))
    load = np.random.default_rng(3).normal(size=strip.unknowns) * strip.free
    state = strip.elastic_step(strip.unstressed, load)
    own = slice(strip.body.unknowns)
    assert theirs @ state.displacement[own] * strip.free[own] == pytest.approx(load[own], abs=1e-8)
    assert strip.internal_force(state.stress, state.spring_force) * strip.free == pytest.approx(load, abs=1e-8)


def test_layers_a_pond_and_a_load_give_the_stresses_of_level_ground(plain_tetrahedra):
    sand = {"unit_weight": 17, "saturated_unit_weight": 19, "friction_angle": 30, "poissons_ratio": 0.25}
    model = slipcheck.Model(
        materials={"sand": sand, "gravel": sand | {"saturated_unit_weight": 22}},
        regions=[
            {"material": "sand", "polygon": block(6, 2)},
            {"material": "gravel", "polygon": [[-3, -4], [3, -4], [3, -2], [-3, -2]]},
        ],
        water={"piezometric_line": [[-3, 1.5], [3, 1.5]], "unit_weight": 10},
        loads=[{"x": [-3, 3], "pressure": 12}],
        piles=[STOUT | {"x": 0, "length": 3}],
    )
    strip = strip_of(model, 1.5)
    stress = strip.elastic_step(strip.unstressed, StripLoading(strip.body).total(1)).stress
    depth = -strip.body.y
    vertical = 12 + 9 * depth + 3 * np.maximum(depth - 2, 0)
    assert -stress == pytest.approx(vertical[..., None] * [1 / 3, 1, 1 / 3, 0, 0, 0], abs=0.05)
    assert thrust(strip, stress, 1.0, -2) == pytest.approx((12 * 2 + 9 * 2) / 3 * 1.6, rel=1e-3)


def test_two_rows_on_a_slope_fill_the_strip_and_water_at_rest_only_buoys_it():
    rows = [STOUT | {"x": 6, "length": 6}, STOUT | {"x": 10.5, "length": 2.5}]  # on the crest's corner, to the floor
    wet = strip_of(slope(BANK, WEAK, piles=rows, water={"piezometric_line": [[0, 6], [16, 6]], "unit_weight": 10}), 2)
    volume = volumes(wet.mesh.tetrahedra)
    assert volume.sum() == pytest.approx(wet.section.outline.area * 1.6, rel=1e-6)
    assert volume[wet.mesh.pile(1)].sum() == pytest.approx(1.5 * 0.4**2 * 2.5, rel=0.01)  # half a twelve-sided prism
    light = Strip(Section(slope(BANK, WEAK | {"unit_weight": 10}, piles=rows)), wet.mesh)
    free = wet.free & light.free
    assert StripLoading(wet.body).gravity[free] == pytest.approx(StripLoading(light.body).gravity[free], abs=1e-6)


@pytest.mark.parametrize("head", ["free", "no_rotation", "pinned", "fixed"])
def test_a_pile_clamped_at_its_foot_in_limp_soil_is_a_beam(head):
    L = 10
    EI = 2e5
    q = 3.0
    row = STOUT | {"x": 0, "length": L, "spacing": 1.6, "bending_stiffness": EI, "head": head}
    strip = strip_of(slope(block(3, L + 1), WEAK | {"youngs_modulus": 1e-4}, piles=[row]), 2)
    inside = strip.mesh.pile(0)
    body = strip.body
    own = np.unique(body.placed_nodes[inside])
    free = strip.free.reshape(-1, 3).copy()
    free[own[strip.points[own, 1] < -0.995 * L]] = False
    Structure.__init__(strip, body, strip.springs, free.ravel())
    strip = strip.with_piles([0])
    load = np.zeros(strip.unknowns)
    shapes = np.array([np.asarray(shape[0]) for shape in body.basis.basis])
    np.add.at(load, 3 * body.placed_nodes[inside], np.einsum("aeq,eq->ea", shapes, body.weights)[inside])
    load *= q * L / 2 / load.sum()
    found = pile_profile(strip, 0, strip.elastic_step(strip.unstressed, load), load, 1)
    # The head's displacement, and the force and moment that hold it, for an even load q.
    moved, force, moment = {
        "free": (1 / 8, 0, 0),
        "no_rotation": (1 / 24, 0, -1 / 6),
        "pinned": (0, -3 / 8, 0),
        "fixed": (0, -1 / 2, 1 / 12),
    }[head]
    z = found["depth"][:-3] / L
    assert found["displacement"][0] == pytest.approx(moved * q * L**4 / EI, rel=0.03, abs=1e-4 * q * L**4 / EI)
    assert found["shear"][:-3] == pytest.approx(q * L * (force + z), abs=0.01 * q * L)
    assert found["traction_shear"][:-3] == pytest.approx(found["shear"][:-3], abs=0.01 * q * L)
    assert found["moment"][:-3] == pytest.approx(q * L**2 * (moment + force * z + z**2 / 2), abs=0.005 * q * L**2)


def test_clay_flows_round_a_pile_at_randolph_and_houlsbys_pressure():
    """A thin level slice, in plane strain in plan, is pushed past a pile that is held still."""
    found = {}
    thickness = 0.25
    for ratio in (0.3, 1.0):
        row = {"x": 0, "length": thickness, "diameter": 1, "spacing": 4, "interface_ratio": ratio}
        strip = strip_of(slope(block(5, thickness), CLAY, piles=[row]), 0.3)
        free = (strip.points > [-9, 1e-6 - thickness, 1e-6]) & (strip.points < [9, -1e-6, 2 - 1e-6])
        free[strip.body.placed_nodes[strip.mesh.pile(0)]] = False
        free[np.hypot(*strip.points.T[::2]) < 0.48] = False  # the interface under the tip too
        Structure.__init__(strip, strip.body, strip.springs, strip.body.with_alphas(free.ravel()))
        strip = strip.with_piles([0])
        strip.strength.tensile[:] = np.inf  # their solution has no gap behind the pile
        load = strip.padded(np.roll(-Loading(strip.body).gravity, -1)) * strip.free
        load *= 100 * thickness / 2 / load.sum()
        space = SolidSpace(strip, strip.elastic_step(strip.unstressed, load))
        found[ratio] = 10 * collapse_in(space, load, load.sum(), 1.0, 4e-3).factor
    assert found == pytest.approx({ratio: randolph_houlsby(ratio) for ratio in found}, rel=0.05)


@pytest.mark.parametrize(("soil", "elements"), [(WEAK, 3500), (CLAY, 1200)], ids=["friction", "clay"])
def test_with_no_pile_the_strip_gives_the_plane_strain_factor(soil, elements):
    plane = reduce_strength(Section(slope(BANK, soil, seismic={"kh": 0.05}, search={"face": "right"})))
    (solved,) = reduce_strip(plane, 0.2, lambda _: None, budgets=[elements]).solved
    assert solved.collapse.factor == pytest.approx(plane.factor, rel=0.02)
    assert solved.collapse.collapse_factor < 1.01 * solved.collapse.stable_factor


@pytest.mark.parametrize(
    "more",
    [{}, {"seismic": {"kv": -0.2}}, {"water": {"piezometric_line": [[-20, 3], [20, 3]]}}],
    ids=["dry", "shaken", "flooded"],
)
def test_level_soft_clay_stands_on_elements_far_taller_than_its_strength_could_hold(more):
    strip = strip_of(slope(block(40, 20), CLAY, **more), 10, width=4)
    loading = StripLoading(strip.body)
    load = loading.total(1)
    assert strip.body.enhanced.all()
    with pytest.raises(slipcheck.NoAnswer) as why:
        collapse_in(SolidSpace(strip, strip.elastic_step(strip.unstressed, load)), load, loading.size, 1.0, 4e-3)
    assert why.value.status == "no_collapse"


def test_a_coarse_strip_of_deep_soft_clay_has_the_plane_factor():
    model = slope([[-30, -18], [90, -18], [90, 6], [60, 6], [0, 0], [-30, 0]], CLAY, mesh={"size": 7})
    plane = reduce_strength(Section(model))
    assert reduce_strip(plane, 3.75, lambda _: None).factor == pytest.approx(plane.factor, rel=0.05)


def test_the_enhanced_elements_close_in_on_the_stresses_of_ground_at_rest():
    errors = []
    for size in (2, 1):
        strip = strip_of(slope(block(4, 6), WEAK | {"cohesion": 20}), size, width=1)
        stress = strip.elastic_step(strip.unstressed, StripLoading(strip.body).gravity).stress
        errors.append(np.abs(stress[..., 1] - 20 * strip.body.y).max())
    assert errors[1] < 0.7 * errors[0] < 0.05 * 20 * 6


@pytest.mark.parametrize(
    ("factors", "counts", "converged"),
    [
        ((1.50, 1.47, 1.46), (3500, 8000, 16_000), True),
        ((1.500, 1.499, 1.495), (3500, 8000, 16_000), True),
        ((1.578, 1.567, 1.547), (3500, 8000, 16_000), False),
        ((1.500, 1.495, 1.482), (3500, 8000, 16_000), False),  # small steps, but growing
        ((1.70, 1.50, 1.499), (3500, 8000, 16_000), False),
        ((1.50, 1.50, 1.50), (9000, 9500, 16_000), False),
        ((1.50, 1.50), (3500, 8000), False),
    ],
)
def test_the_rule_of_convergence(factors, counts, converged):
    meshes = [
        Refinement(elements=count, factor_of_safety=factor, bracket=(factor, factor), factorisations=1)
        for factor, count in zip(factors, counts, strict=True)
    ]
    with nullcontext() if converged else pytest.raises(slipcheck.NoAnswer):
        convergence.check_converged(meshes)


def test_a_factor_below_the_bare_slopes_is_not_given_and_the_work_is_bounded():
    meshes = reduce_strip(reduce_strength(Section(slope(BANK, WEAK, mesh={"size": 2}))), 1.0, lambda _: None)
    assert meshes.result(meshes.factor).unsafe  # its size is fixed
    low = meshes.result(1.001 * meshes.factor)
    assert (low.factor_of_safety, low.bracket, low.status) == (None, None, "undecided")

    strip, loading, _ = meshes.solved[0]
    before = strip.matrix.factorisations
    strip.allow(3)
    space = SolidSpace(strip, strip.elastic_step(strip.unstressed, loading.gravity))
    with pytest.raises(slipcheck.NoAnswer):
        collapse_in(space, loading.gravity, loading.size, 1.0, 4e-3)
    assert strip.matrix.factorisations == before + 3


def test_without_convergence_there_is_no_factor_but_still_a_held_piles_curve(monkeypatch):
    monkeypatch.setattr(three_dimensions, "element_budgets", lambda *_: [500])
    monkeypatch.setattr("slipcheck.fem.pile_3d.response.STEPS", 2)
    monkeypatch.setattr("slipcheck.fem.pile_3d.response.NEAR_COLLAPSE", 0.9)
    model = slope(BANK, WEAK, piles=[STOUT | {"head": "pinned"}], design={"max_moment": 10})
    results = slipcheck.pile_check(model, three_d=True)
    solid = results.get("srm_3d")
    assert (solid.factor_of_safety, solid.status) == (None, "undecided")
    assert f"{solid.refinements[0].factor_of_safety:.3f}" in solid.reason

    (curve,) = solid.pile_curves
    (limit,) = [one for one in results.limit_factors if one.method == "fem_3d"]
    assert limit.reached == "at"
    assert np.interp(limit.factor, curve.factor, curve.max_moment) == pytest.approx(10, rel=2e-3)
    last = [pile for pile in results.piles if pile.method == "fem_3d"][-1]
    assert last.head_reaction > 0.2 * last.force_per_pile
    assert last.force_per_pile == pytest.approx(last.head_reaction + last.profile["shear"].max())
    assert solid.reason in " ".join(str(results).split())


@pytest.mark.parametrize("sign", [1, -1])
def test_head_loads_are_the_shear_and_the_moment_at_the_head(sign):
    row = STOUT | {"x": 9 * sign, "head_shear": 12, "head_moment": 7}
    strip = strip_of(slope([[sign * x, y] for x, y in BANK], WEAK | {"cohesion": 200}, piles=[row]), 2.5)
    stages = StripStages(strip, StripLoading(strip.body), "right")
    found = next(strip_responses(stages, 1.0, 2.0, lambda _: None)).pile(0, "right")
    profile = found.profile
    assert profile["moment"][0] == pytest.approx(7, rel=1e-3)
    assert profile["shear"][0] == pytest.approx(12)
    assert profile["traction_shear"] == pytest.approx(profile["shear"], abs=1)
    assert found.head_displacement > 1e-5


@pytest.fixture(scope="module")
def coarse(tmp_path_factory):
    folder = tmp_path_factory.mktemp("strip")
    model = keys(BANK, WEAK, piles=[STOUT | {"moment_capacity": 5}], mesh={"size": 1.6}, design={"target_factor": 1.2})
    done = command("piles", written(folder, model), "--3d", "--json", "--out", "out", cwd=folder)
    return done, folder / "out"


def test_a_coarse_run_reports_everything(coarse):
    done, _ = coarse
    assert done.returncode == 0, done.stderr
    assert next(line for line in done.stderr.splitlines() if "srm_3d" in line).startswith("srm_3d (about 1 min and")
    document = json.loads(done.stdout)
    factors = {result["method"]: result["factor_of_safety"] for result in document["results"]}
    bare, wall = (
        slipcheck.strength_reduction(slope(BANK, WEAK, piles=rows), mesh_size=1.6).factor("srm")
        for rows in ([], [STOUT | {"spacing": 0.8}])
    )
    assert bare < factors["srm_3d"] < 1.05 * wall
    piles = {pile["state"]: pile for pile in document["piles"] if pile["method"] == "fem_3d"}
    target = piles["target"]
    last = piles["near_collapse"]
    assert list(piles) == ["working", "target", "near_collapse"]
    assert 0 < target["head_displacement"] < last["head_displacement"]
    assert 0 < last["passing_share"] < target["passing_share"] < 1
    assert target["shear_mismatch"] < 0.05
    assert max(last["profile"]["traction_shear"]) == pytest.approx(last["force_per_pile"], rel=0.05)
    assert any("two shears" in warning for warning in document["warnings"]) == (last["shear_mismatch"] > 0.05)
    assert 0 <= last["liang_share"] <= 1
    assert any("past its moment_capacity" in warning for warning in document["warnings"])
    assert target["max_moment"] in [check["value"] for check in document["checks"] if check["method"] == "fem_3d"]


def test_its_folder_reopens_with_solid_fields_and_pictures(coarse):
    done, folder = coarse
    results = slipcheck.open_results(folder)
    assert results.to_dict()["piles"] == json.loads(done.stdout)["piles"]
    assert "Arching" in str(results)
    for name, array in (("srm_3d", "mechanism"), ("strip", "displacement")):
        grid = results.grid(name)
        assert grid.volume == pytest.approx(Section(results.model).outline.area * 1.6, rel=1e-6)
        assert grid[array][:, 0].mean() > 0
    assert results.piles[-1].plan["stress_xx"].shape == (101, 21)
    for name in ("arch", "strip"):
        assert (np.ptp(imread(folder / f"{name}.png")[..., :3], axis=2) > 0.2).mean() > 0.1  # coloured


@pytest.mark.parametrize(
    ("more", "reason"),
    [
        ({"piles": [ROW | {"spacing": 0.8}]}, "all but a wall"),
        ({"piles": [ROW, ROW | {"x": 26, "length": 5, "spacing": 3}]}, "different spacings"),
        ({"piles": [ROW, ROW | {"x": 22.5}]}, "too close"),
        ({"piles": [ROW | {"length": 1}]}, "shorter than two diameters"),
        ({"piles": [ROW | {"x": 0.2}]}, "an end of the section"),
        ({"piles": [ROW], "mesh": {"size": 0.2}}, "raise mesh.size"),
    ],
)
def test_what_a_strip_cannot_take_has_a_reason(more, reason):
    section = Section(slope(**more))
    with pytest.raises(slipcheck.NoAnswer, match=reason):
        scope.element_budgets(section, scope.strip_width(section))


def test_a_refusal_leaves_the_plane_results():
    results = slipcheck.pile_check(slope(BANK, WEAK, piles=[STOUT | {"spacing": 0.9}], mesh={"size": 2}), three_d=True)
    assert (results.get("srm_3d").status, results.get("srm").status, results.answered) == ("unsupported", "ok", False)


def test_kernels_are_chosen_only_if_every_core_can_run_them():
    old = "flags : sse2 avx\n"
    newer = "flags : sse2 avx avx2 fma avx512f\n"
    newest = "flags : avx2 fma avx512f avx512cd avx512bw avx512dq avx512vl\n"
    texts = ("Features : asimd\n", old, newer, newest, newest + newer)
    assert [fastest_kernels(text) for text in texts] == [None, None, "Haswell", "SkylakeX", "Haswell"]
