"""Each strength law against its own definition, and what is refused."""

import math
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from sections import CIRCLE, ROOT, SOIL, factor, keys, slope

import slipcheck
from slipcheck.model.laws.hoek_brown import HoekBrown
from slipcheck.model.laws.power import Power
from slipcheck.model.physics.curves import Curve
from slipcheck.model.section import Section

WEIGHT = {"unit_weight": 20}
SHANSEP = WEIGHT | {"strength": "shansep", "shansep": {"ratio": 0.25, "exponent": 0.8, "pop": 40, "minimum": 15}}
POWER = WEIGHT | {"strength": "power", "power": {"a": 2, "b": 0.7}}
LEVEL_WATER = {"piezometric_line": [[0, 0], [52, 0]]}


def table(*points):
    return WEIGHT | {"strength": "table", "envelope": points}


def strength(model, x, y):
    return Section(model).strength(np.array(x, dtype=float), np.array(y, dtype=float), np.array(0))


@pytest.mark.parametrize(("gsi", "disturbance"), [(5, 0), (45, 0.7), (100, 0)])
def test_hoek_brown_is_the_envelope_of_its_circles_at_failure(gsi, disturbance):
    law = HoekBrown(intact_strength=30e3, gsi=gsi, mi=12, disturbance=disturbance)
    mb = 12 * math.exp((gsi - 100) / (28 - 14 * disturbance))
    s = math.exp((gsi - 100) / (9 - 3 * disturbance))
    a = 0.5 + (math.exp(-gsi / 15) - math.exp(-20 / 3)) / 6
    angle = np.linspace(0, np.pi, 4001)[1:-1]
    for s3 in (0, 50, 3000):
        radius = 30e3 * (mb * s3 / 30e3 + s) ** a / 2
        used = radius * np.sin(angle) / law.shear_strength(s3 + radius * (1 - np.cos(angle)))
        assert used.max() == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize(
    "law", [Power(a=6, b=0.5), Power(a=1, b=0.9, d=20), HoekBrown(intact_strength=1e5, gsi=80, mi=25)]
)
def test_the_chords_are_within_a_ten_thousandth_of_the_law(law):
    normal = np.geomspace(0.02, 1e5, 5000)
    curve = Curve(law, 1.0)
    cohesion, tan_friction = curve.tangent(normal)
    shortfall = 1 - (cohesion + normal * tan_friction) / law.shear_strength(normal)
    assert curve.is_concave and shortfall.min() > -1e-9 and shortfall.max() < 1e-4


def test_shansep_takes_the_effective_overburden_without_loads_or_suction():
    model = slope(soil=SHANSEP, water=LEVEL_WATER, loads=[{"x": [0, 10], "pressure": 50}])
    stress = np.array([20 * 4, 20 * 13 - 9.81 * 3, (20 - 9.81) * 0.5])
    expected = np.maximum(0.25 * stress * ((stress + 40) / stress) ** 0.8, 15)
    found = strength(model, [5, 5, 40], [6, -3, -0.5])
    assert found.cohesion == pytest.approx(expected) and expected[2] == 15 and not found.tan_friction.any()


def test_deeper_water_over_shansep_soil_changes_nothing():
    shallow, deep = (
        slope(soil=SHANSEP, water={"piezometric_line": [[0, y], [52, y]]}, surfaces=[CIRCLE]) for y in (11, 60)
    )
    assert factor(deep) == pytest.approx(factor(shallow), rel=1e-9)


def test_cohesion_counts_from_a_sloping_top_and_through_a_lens():
    clay = WEIGHT | {"cohesion": 40, "cohesion_gradient": -2, "cohesion_datum": "top"}
    given = keys(soil=clay)
    given["materials"]["sand"] = SOIL
    given["regions"].append({"material": "sand", "polygon": [[2, 4], [9, 4], [9, 6], [2, 6]]})
    assert strength(slipcheck.Model(**given), [5, 22, 40], [0, 0, -2]).cohesion == pytest.approx([20, 30, 36])


def test_suction_adds_up_to_its_limit():
    model = slope(soil=SOIL | {"suction_angle": 15, "max_suction": 50}, water=LEVEL_WATER)
    added = strength(model, 5, [-1, 2, 9]).cohesion - 10
    assert added == pytest.approx(np.array([0, 2 * 9.81, 50]) * math.tan(math.radians(15)))


def test_parameters_take_units():
    rock = WEIGHT | {"strength": "hoek_brown", "hoek_brown": {"intact_strength": "30 MPa", "gsi": 40, "mi": 10}}
    assert slope(soil=rock).materials["soil"].law.intact_strength == 30e3
    assert slope(soil=table([0, "0.01 MPa"], ["1 bar", 50])).materials["soil"].envelope == ((0, 10), (100, 50))


@pytest.mark.parametrize(
    ("soil", "message"),
    [
        (WEIGHT | {"strength": "power"}, "add the key power"),
        (SOIL | {"power": {"a": 2, "b": 0.7}}, "power belongs to strength = 'power'"),
        (POWER | {"cohesion": 5}, "cohesion is not used with strength = 'power'"),
        (POWER | {"power": {"a": 2, "b": 1.2}}, "power.b"),
        (table([50, 30], [200, 90]), "add a point at sigma_n = 0"),
        (table([0, 0], [200, 90], [100, 60]), "with sigma_n rising"),
        (table([0, 0], [100, 90], [200, 60]), "tau falls"),
        (SHANSEP | {"shansep": {"ratio": 0.25, "pop": 20}}, "need an exponent"),
        (SHANSEP | {"shansep": {"ratio": 0.25, "exponent": 0.8, "pop": 20, "ocr": 2}}, "both pop and ocr"),
        (SHANSEP | {"suction_angle": 10}, "adds to an effective strength"),
        (SOIL | {"suction_angle": 25}, "exceeds friction_angle"),
        (SOIL | {"max_suction": 25}, "needs suction_angle"),
        (SOIL | {"suction_angle": 10, "ru": 0.2}, "which ru replaces"),
        (SOIL | {"above_water": "crust"}, "above_water: unknown material 'crust'"),
        (SOIL | {"above_water": "soil"}, "name a material with a plain strength"),
    ],
)
def test_a_strength_that_cannot_be_meant_is_refused(soil, message):
    with pytest.raises(slipcheck.ModelError, match=re.escape(message)):
        slope(soil=soil)


@pytest.mark.parametrize(
    ("soil", "words"),
    [
        (WEIGHT | {"strength": "hoek_brown", "hoek_brown": {"intact_strength": 30, "gsi": 40, "mi": 10}}, '"30 MPa"'),
        (POWER | {"power": {"a": 0.25, "b": 0.7}}, "unit of stress"),
        (table([0, 0], [50, 100]), "[sigma_n, tau]"),
    ],
)
def test_an_unlikely_parameter_is_pointed_out(soil, words):
    assert any(words in warning for warning in slope(soil=soil).warnings)


def test_the_manuals_new_law_needs_one_file_and_one_key(tmp_path):
    page = (ROOT / "docs" / "development.md").read_text()
    law, schema_line = re.findall(r"```py\n(.*?)```", page, re.DOTALL)
    package = tmp_path / "slipcheck"
    shutil.copytree(Path(slipcheck.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__", "examples"))
    (package / "model" / "laws" / "hyperbola.py").write_text(law)
    schema = package / "model" / "schema" / "inputs.py"
    text = schema.read_text().replace("    power: Power", f"    {schema_line}    power: Power")
    schema.write_text(
        text.replace("\nfrom pydantic", "\nfrom slipcheck.model.laws.hyperbola import Hyperbola\nfrom pydantic")
    )

    soil = WEIGHT | {"strength": "hyperbola", "hyperbola": {"angle": 35, "limit": "0.2 MPa"}}
    arguments = f"slipcheck.Model(**{keys(soil=soil, surfaces=[CIRCLE])}), methods='bishop', surfaces='given'"
    code = f"import slipcheck; print(slipcheck.limit_equilibrium({arguments}).factor('bishop'))"
    environment = os.environ | {"PYTHONPATH": str(tmp_path), "NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    points = [[normal, 1 / (1 / (normal * math.tan(math.radians(35))) + 1 / 200)] for normal in range(1, 300)]
    assert float(done.stdout) == pytest.approx(factor(slope(soil=table([0, 0], *points), surfaces=[CIRCLE])), rel=1e-3)
