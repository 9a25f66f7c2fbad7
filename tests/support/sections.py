"""Models that the tests share."""

import copy
from pathlib import Path

import numpy as np

import slipcheck

ROOT = Path(__file__).parents[2]
PUBLISHED = ROOT / "examples" / "published"

# 10 m high at 2:1, sliding to the right, on 5 m of foundation.
SLOPE = [[0, -5], [52, -5], [52, 0], [32, 0], [12, 10], [0, 10]]
SOIL = {"unit_weight": 20, "cohesion": 10, "friction_angle": 20}
CIRCLE = {"name": "given", "circle": {"center": [26, 21], "radius": 22.5}}
POLYLINE = {"name": "given", "polyline": [[7, 10], [13, 3], [22, -0.5], [30, -1], [34, 0]]}
ROW = {"x": 22, "length": 9.5, "diameter": 0.8, "spacing": 2.4, "youngs_modulus": 25e6}
COMPLETE = ["spencer", "morgenstern_price", "sarma", "janbu_generalized"]
ANY_SURFACE = [*COMPLETE, "janbu", "janbu_corrected", "corps", "lowe_karafiath"]
ON_CIRCLES = ["ordinary", "bishop", *ANY_SURFACE]


def keys(polygon=SLOPE, soil=SOIL, **more):
    return {"materials": {"soil": dict(soil)}, "regions": [{"material": "soil", "polygon": polygon}], **more}


def slope(polygon=SLOPE, soil=SOIL, **more):
    return slipcheck.Model(**keys(polygon, soil, **more))


def published(name):
    return slipcheck.load(PUBLISHED / f"{name}.toml")


def job(name, **changes):
    """An ordinary job of our own, with any keys changed."""
    return slipcheck.load(ROOT / "tests" / "data" / "jobs" / f"{name}.toml").model_copy(update=changes)


def lem(model, method="bishop", surface="given", **options):
    return slipcheck.limit_equilibrium(model, methods=[method], surfaces=[surface], **options).results[0]


def factor(model, method="bishop", surface="given", **options):
    result = lem(model, method, surface, **options)
    assert result.status == "ok", result.reason
    return result.factor_of_safety


def srm(model, **options):
    return slipcheck.strength_reduction(model, **options).get("srm")


def random_keys(seed):
    """Two soils, water, loads, an earthquake, a crack, a pile row and a nail, with a circle and a polyline."""
    rng = np.random.default_rng(seed)
    left, right = rng.uniform(1, 4), rng.uniform(-3, -0.5)
    meets = (left - 16) / (-0.5 - (right - left) / 52)  # where the boundary would reach the face
    outcrop = [[meets, 16 - meets / 2]] if meets < 32 else []
    lower = (
        [[0, -5], [52, -5], [52, 0], [32, 0], *outcrop, [0, left]]
        if outcrop
        else [[0, -5], [52, -5], [52, right], [0, left]]
    )
    upper = [[0, left], *outcrop, [12, 10], [0, 10]] if outcrop else [[0, left], [52, right], *SLOPE[2:]]

    def soil():
        weight = rng.uniform(17, 20)
        strength = {"cohesion": rng.uniform(6, 20), "friction_angle": rng.uniform(15, 30)}
        return {"unit_weight": weight, "saturated_unit_weight": weight + 1.5, **strength}

    pond = rng.uniform(-2, 3)
    return {
        "materials": {"upper": soil() | {"ru": 0.1}, "lower": soil() | {"cohesion_gradient": 1, "cohesion_datum": 1}},
        "regions": [{"material": "upper", "polygon": upper}, {"material": "lower", "polygon": lower}],
        "water": {"piezometric_line": [[0, 6], [24, pond], [52, pond]], "unit_weight": 9.81},
        "loads": [
            {"x": [3, 11], "pressure": [5, rng.uniform(0, 30)]},
            {"x": [14, 18], "pressure": 8, "direction": "normal"},
        ],
        "line_loads": [{"x": 11.5, "force": 25, "angle": rng.uniform(-30, 30)}],
        "seismic": {"kh": rng.uniform(0, 0.12), "kv": rng.uniform(-0.05, 0.05)},
        "tension_crack": {"depth": 1.2, "water_fill": rng.uniform()},
        "piles": [ROW | {"spacing": rng.uniform(3, 6)}],
        "reinforcement": [{"start": [20, 6], "end": [4, 2], "tensile_strength": 90, "bond_strength": 12, "spacing": 2}],
        "surfaces": [CIRCLE, POLYLINE | {"name": "bent"}],
    }


def transformed(model_keys, sign=1, shift=(0, 0), length=1.0, stress=1.0):
    """The same problem mirrored, moved, or in other units of length and stress."""

    def x(value):
        return sign * value * length + shift[0]

    def point(pair):
        return [x(pair[0]), pair[1] * length + shift[1]]

    def times(scale):
        return lambda value: (np.array(value) * scale).tolist()

    rules = {
        "x": lambda value: np.vectorize(x)(value).tolist(),
        **dict.fromkeys(["cohesion_datum", "level"], lambda value: value * length + shift[1]),
        "angle": times(sign),
        **dict.fromkeys(["center", "start", "end"], point),
        **dict.fromkeys(["polygon", "polyline", "piezometric_line"], lambda points: [point(pair) for pair in points]),
        **dict.fromkeys(["radius", "depth", "length", "diameter", "spacing", "width"], times(length)),
        **dict.fromkeys(["cohesion", "pressure", "youngs_modulus"], times(stress)),
        **dict.fromkeys(["unit_weight", "saturated_unit_weight", "cohesion_gradient"], times(stress / length)),
        **dict.fromkeys(["force", "bond_strength"], times(stress * length)),
        "tensile_strength": times(stress * length**2),
    }

    def walk(item):
        if isinstance(item, dict):
            return {key: rules[key](value) if key in rules else walk(value) for key, value in item.items()}
        return [walk(part) for part in item] if isinstance(item, list) else item

    return walk(copy.deepcopy(model_keys))
