"""What the figures, the report, `check` and the sweeps show of strength laws and water."""

import json
import tomllib
from typing import Annotated

import jsonschema
import numpy as np
import pytest
import yaml
from matplotlib.figure import Figure
from pictures import collisions
from real_ground import SHANSEP, levee
from sections import CIRCLE, ROOT, SOIL, slope
from typer.testing import CliRunner

import slipcheck
from slipcheck.cli.main import app
from slipcheck.comparisons.dam.jobs import Cell
from slipcheck.comparisons.sweeps.keys import find_keys
from slipcheck.comparisons.sweeps.sampling import parameter_of, sample
from slipcheck.model.laws.law import Envelope
from slipcheck.model.quantities import STRESS
from slipcheck.model.readers.json_schema import json_schema
from slipcheck.model.results.dam import TOTAL_STRESS, DamResult, Settlement
from slipcheck.model.schema.inputs import Material
from slipcheck.output.figures.catalogue import plots_of
from slipcheck.output.figures.ground import values
from slipcheck.output.figures.ground.analysed import analysed_section
from slipcheck.output.figures.ground.slide import governing_slide
from slipcheck.output.ground_words import strength_of
from slipcheck.output.plotting.numbers import plotted_numbers
from slipcheck.output.report.assumptions import assumptions
from slipcheck.output.report.inputs import input_tables

GAMMA_W = 9.81
OF_THE_GROUND = {"pore_pressure", "strength", "profiles", "envelopes"}


@pytest.fixture(scope="module")
def results():
    return on_the_deep_circle(levee())


def on_the_deep_circle(keys):
    return slipcheck.limit_equilibrium(slipcheck.Model(**keys), methods=["bishop"], surfaces=["deep"])


def drawn(source, figure, panel=None):
    """Each series of one panel as an array: x, y, and the level if it is a contour."""
    ax = slipcheck.plot(source, figure, panel=panel, ax=Figure().add_subplot())
    series = {}
    for row in plotted_numbers(ax.figure):
        series.setdefault(row["series"], []).append([value for value in row.values() if isinstance(value, float)])
    return {name: np.array(rows) for name, rows in series.items()} | {"legend": ax.get_legend_handles_labels()[1]}


def clay_pressure(y):
    """On the land side: from nothing at y = -1 to the aquifer's at y = -4."""
    return 5.5 * GAMMA_W * (-1 - y) / 3


def shansep(vertical):
    return 0.25 * vertical * (1 + 20 / vertical) ** 0.8


def test_the_section_names_each_water_line_and_says_what_each_material_follows():
    series = drawn(slipcheck.Model(**levee()), "model")
    assert (series["water line 'aquifer'"][:, 1] == 1.5).all()
    assert series["water line 'main'"][[0, -1]].tolist() == [[0, 3], [80, -1]]
    _, clay, sand, crust = series["legend"][:4]
    assert "SHANSEP (ratio 0.25, exponent 0.8, pop 20 kPa)" in clay and "φ" not in clay
    assert "'main' at its top to 'aquifer'" in clay and sand.endswith("water line 'aquifer'") and "φ 28°" in crust


def test_contours_of_pore_pressure_lie_where_the_heads_put_them():
    x, y, level = drawn(slipcheck.Model(**levee()), "pore_pressure")["pore pressure (kPa)"].T
    for where, expected in (
        (y < -4.01, GAMMA_W * (1.5 - y)),
        ((x > 44) & (y > -3.99), clay_pressure(y)),
        (level < 0, GAMMA_W * (np.interp(x, [24, 43], [3, -1]) - y)),
    ):
        assert where.sum() > 20 and level[where] == pytest.approx(expected[where], abs=0.5)
    assert level.min() >= -10  # max_suction


def test_contours_and_profiles_of_su_follow_from_the_effective_stress(results):
    x, y, level = drawn(results, "strength")["su or cohesion (kPa)"].T
    river = x < 15
    pond = 3 * GAMMA_W
    vertical = pond - 16 * y - (pond + (5.5 * GAMMA_W - pond) * -y / 4)
    assert river.sum() > 20 and level[river] == pytest.approx(shansep(vertical[river]), rel=0.01)
    su, y = drawn(results, "profiles", "right")["su or cohesion"].T
    assert (y.min(), y.max()) == pytest.approx((-4, -1), abs=0.15)
    assert su == pytest.approx(shansep(-16 * y - clay_pressure(y)))


def test_the_strengths_of_the_bases_lie_on_the_envelopes(results):
    factor = results.factor("bishop")
    laws = {"clay": shansep, "sand": lambda s: 1.1 * s**0.9, "crust": lambda s: 3 + s * np.tan(np.radians(28))}
    for name, law in laws.items():
        series = drawn(results, "envelopes", name)
        stress, strength = series["strength of a base"].T
        assert strength == pytest.approx(law(stress), rel=1e-3)
        assert series["shear in use"][:, 1] == pytest.approx(strength / factor)
        stress, strength = series["su as given" if name == "clay" else "envelope"][1:].T
        assert strength == pytest.approx(law(stress))


def test_a_typed_envelope_is_dashed_beyond_its_last_point():
    series = drawn(slipcheck.Model(**levee()), "envelopes", "fill")
    assert series["typed point"].tolist() == [[0, 2], [15, 14], [30, 22]]
    normal, shear = series["carried on beyond its last point"].T
    assert series["envelope"][-1, 0] == normal[0] == 30 and shear == pytest.approx(22 + (normal - 30) * 8 / 15)


def test_the_stress_method_has_its_envelopes_too():
    model = slipcheck.Model(**levee(), mesh={"size": 3})
    results = slipcheck.stress_method(model, surfaces=["deep"], elastic=True)
    stress, strength = drawn(results, "envelopes", "clay")["strength of a base"].T
    assert len(stress) > 10 and strength == pytest.approx(shansep(stress))


def test_a_drawdown_shows_both_waters_and_strengths_between_its_two_envelopes():
    model = slipcheck.load(ROOT / "examples" / "published" / "lem" / "three_stage_usace.toml")
    results = slipcheck.limit_equilibrium(model, methods=["bishop"], surfaces=["given"])
    assert (drawn(model, "model")["water line before the drawdown"][:, 1] == 103).all()
    _, y, level = drawn(model, "pore_pressure_2")["pore pressure before the drawdown (psf)"].T
    assert level == pytest.approx(62.4 * (103 - y), rel=1e-3)
    series = drawn(results, "envelopes")
    normal, strength = next(points for name, points in series.items() if name.startswith("undrained")).T
    drained, isotropic = (
        np.interp(normal, *series[name].T) for name in ("envelope", "consolidated-undrained envelope")
    )
    assert len(normal) > 5 and (drained < strength).all() and (strength < isotropic).all()


@pytest.mark.parametrize("transient", [None, {"duration": 1e5, "at": 1e5, "left_level": [[1e3, 3.8]]}])
def test_a_reopened_seepage_gives_the_water_and_the_strength_that_the_slices_had(transient, tmp_path):
    keys = levee() | {"mesh": {"size": 2.5}, "time_unit": "s"}
    keys["water"] = {"seepage": {"left_level": 2, "right_level": -1, "transient": transient}}
    for material in keys["materials"].values():
        material |= {"permeability": 1e-5, "water": None, "specific_yield": 0.1, "specific_storage": 1e-4}
    keys["materials"]["fill"]["gardner"] = {"a": 0.1, "n": 3}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("slipcheck.output.figures.catalogue.plots_of", lambda _: {})  # drawing is the slow part
        on_the_deep_circle(keys).save(tmp_path)
    reopened = slipcheck.open_results(tmp_path)
    assert set(plots_of(reopened)) >= OF_THE_GROUND
    section = analysed_section(reopened)
    bases = governing_slide(reopened).bases
    place = bases["x"], bases["y"], section.soil_at(bases["x"], bases["y"])
    clay = bases["material"] == 2
    assert np.maximum(values.pore_pressure(section, *place), 0)[~clay] == pytest.approx(bases["pore_pressure"][~clay])
    assert values.cohesion(section, *place)[clay] == pytest.approx(bases["cohesion"][clay])
    assert section.strength(*place).curve_cohesion == pytest.approx(bases["suction_cohesion"])


def test_su_is_not_drawn_from_a_seepage_that_was_not_kept():
    keys = levee() | {"mesh": {"size": 3}, "water": {"seepage": {"left_level": 1, "right_level": -1}}}
    for material in keys["materials"].values():
        material |= {"permeability": 1e-5, "water": None}
    keys["stages"] = [{"name": "flood", "water": {"seepage": {"left_level": 3.5, "right_level": -1}}}]
    results = on_the_deep_circle(keys)
    with pytest.raises(slipcheck.ModelError, match="plot the model instead"):
        slipcheck.plot(results, "strength")
    assert "su or cohesion (kPa)" in drawn(results.model, "strength")


def test_a_dam_shows_its_closest_load_case_with_the_strength_of_that_case(tmp_path):
    drained = slope(soil=SOIL | {"undrained_cohesion": 40}, surfaces=[CIRCLE])
    undrained = slope(soil={"unit_weight": 20, "cohesion": 40, "drainage": "undrained"}, surfaces=[CIRCLE])
    cells = []
    for case, model, required in (("full", drained, 1.0), (TOTAL_STRESS, undrained, 5.0)):
        found = slipcheck.limit_equilibrium(model, methods=["spencer"], surfaces=[CIRCLE["name"]])
        cells.append(Cell(case, "downstream", False).judged(drained, required, found.results, found.modes))
    dam = DamResult(cells=tuple(cells), life=(), worst_level=None, settlement=Settlement())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("slipcheck.output.figures.catalogue.plots_of", lambda _: {})
        slipcheck.Results(model=drained, dam=dam).save(tmp_path)
    series = drawn(slipcheck.open_results(tmp_path), "envelopes")
    assert np.r_[series["envelope"][:, 1], series["strength of a base"][:, 1]] == pytest.approx(40)


def test_a_plain_model_gains_no_figure_in_its_folder_but_plot_has_them():
    model = slope(water={"piezometric_line": [[0, 4], [32, -1], [52, -1]]}, surfaces=[CIRCLE])
    plots = plots_of(slipcheck.limit_equilibrium(model, methods=["bishop"], surfaces=[CIRCLE["name"]]))
    assert {name for name, plot in plots.items() if not plot.routine} == OF_THE_GROUND - {"strength"}


@pytest.mark.parametrize("name", sorted(OF_THE_GROUND))
def test_the_figures_fit_one_column(results, name):
    plot = plots_of(results)[name]
    assert plot.routine and not collisions(plot.figure(90))


def test_profiles_keep_off_an_end_that_has_no_thickness():
    model = slope([[0, 0], [20, 0], [0, 10]], {"unit_weight": 18, **SHANSEP})
    assert drawn(model, "profiles", "right")["su"][:, 1].max() == pytest.approx(0.5, abs=0.01)


def test_a_mirrored_section_on_a_survey_grid_has_the_same_contours():
    keys = levee() | {"surfaces": []}
    lines = [keys["water"]["piezometric_line"], keys["water"]["lines"]["aquifer"]]
    for line in lines + [region["polygon"] for region in keys["regions"]]:
        line[:] = [[6e6 - x, y + 900] for x, y in reversed(line)]
    x, y, level = drawn(slipcheck.Model(**keys), "pore_pressure")["pore pressure (kPa)"].T
    land = (x < 6e6 - 44) & (y > 896.01)
    assert land.sum() > 20 and level[land] == pytest.approx(clay_pressure(y[land] - 900), abs=0.01)


def test_the_report_lists_the_laws_and_the_lines_and_no_idle_default(results):
    tables = {table.name: table for table in input_tables(results.model, False)}
    rows = {key: (unit, [cell.text for cell in cells]) for one in tables.values() for key, unit, cells in one.rows}
    assert rows["friction_angle"] == ("°", ["", "", "28", ""]) and rows["shansep.pop"][0] == "kPa"
    assert rows["lines.aquifer"] == ("m", ["(0, 1.5) (80, 1.5)"]) and "interpolation" not in rows
    said = dict(assumptions(results))
    assert "SHANSEP in 'clay'" in said["Soil"] and "Suction adds strength in 'fill'" in said["Water"]


def test_a_new_law_describes_itself():
    class Root(Envelope):
        title = "square root"
        reference_stress: Annotated[float, STRESS]

        def shear_strength(self, normal):
            return np.sqrt(self.reference_stress * normal)

    class Rooted(Material):
        @property
        def law(self):
            return Root(reference_stress=5)

    material = Rooted(unit_weight=20)
    assert strength_of(material, slope()) == "square root (reference stress 5 kPa)"


def test_every_kind_of_file_gives_the_same_model_and_check_says_what_it_read(results, tmp_path):
    keys = json.loads(results.model.model_dump_json(exclude_unset=True))
    jsonschema.validate(keys, json_schema())
    toml = "\n".join(f"{key} = {json.dumps(value, separators=(',', '='))}" for key, value in keys.items())
    assert tomllib.loads(toml) == keys
    for ending, text in (("toml", toml), ("json", json.dumps(keys)), ("yaml", yaml.safe_dump(keys, sort_keys=False))):
        (tmp_path / f"m.{ending}").write_text(text)
        assert slipcheck.load(tmp_path / f"m.{ending}") == results.model
    said = CliRunner().invoke(app, ["check", str(tmp_path / "m.toml")]).stdout
    assert "  sand: power curve (a 1.1, b 0.9); water line 'aquifer'\n" in said


def test_a_swept_key_has_the_unit_of_its_own_column():
    keys = levee() | {"units": "US"}
    keys["water"]["points"] = [[0, 0, 100], [80, 0, 0], [40, -9, 500]]
    units = {
        "materials.clay.shansep.ratio": "",
        "materials.clay.shansep.pop": "psf",
        "materials.fill.envelope[2][2]": "psf",
        "materials.fill.suction_angle": "°",
        "water.lines.aquifer[2][2]": "ft",
        "water.points[1][2]": "ft",
        "water.points[1][3]": "psf",
    }
    assert {key.name: key.unit for key in find_keys(slipcheck.Model(**keys), list(units))} == units


def test_f_is_proportional_to_a_swept_shansep_ratio():
    model = slope(soil={"unit_weight": 20, **SHANSEP}, surfaces=[CIRCLE])
    vary = {f"materials.{next(iter(model.materials))}.shansep.ratio": [0.2, 0.4]}
    study = slipcheck.sweep(model, vary, methods=["bishop"], surfaces=[CIRCLE["name"]], workers=1)
    low, high = next(iter(study.tally.factors.values()))
    assert high == pytest.approx(2 * low)
    assert slipcheck.plot(study, ax=Figure().add_subplot()).get_xlabel().endswith("ratio (-)")


@pytest.mark.parametrize(
    ("name", "described", "least", "most", "share"),
    [("ocr", "normal,mean=1.5,sd=0.5", 1, np.inf, "15.9%"), ("exponent", "normal,sd=0.1", 0, 1, "2.3%")],
)
def test_a_distribution_is_cut_off_where_its_key_ends(name, described, least, most, share):
    model = slope(soil={"unit_weight": 20, "strength": "shansep", "shansep": {"ratio": 0.25, "exponent": 0.8}})
    (key,) = find_keys(model, [f"materials.{next(iter(model.materials))}.shansep.{name}"])
    parameter = parameter_of(model, key, described)
    drawn = sample([parameter], {}, 500, 0)
    assert least <= drawn.min() and drawn.max() <= most and share in parameter.warning
