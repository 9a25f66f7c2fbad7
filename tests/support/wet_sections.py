"""Sections with more water than one line can give, as the keys of a model."""

import copy

GAMMA_W = 9.81


def level(y, left=0, right=80):
    return [[left, y], [right, y]]


def levee(head=1.5):
    """4 m high, on 4 m of clay over an aquifer. The river is on the left, and the clay lifts at a head of 2.52."""
    return {
        "materials": {
            "fill": {"unit_weight": 18, "saturated_unit_weight": 19, "cohesion": 5, "friction_angle": 28},
            "clay": {"unit_weight": 16, "cohesion": 4, "friction_angle": 22, "water": ["main", "aquifer"]},
            "sand": {"unit_weight": 20, "friction_angle": 33, "water": "aquifer"},
        },
        "regions": [
            {"material": "fill", "polygon": [[15, 0], [43, 0], [31, 4], [27, 4]]},
            {"material": "clay", "polygon": [[0, -4], [80, -4], [80, 0], [0, 0]]},
            {"material": "sand", "polygon": [[0, -10], [80, -10], [80, -4], [0, -4]]},
        ],
        "water": {"piezometric_line": [[0, 3], [24, 3], [43, 0], [80, 0]], "lines": {"aquifer": level(head)}},
        "search": {"face": "right"},
    }


def cutting():
    """10 m deep. Water is perched in 5 m of sand, on clay that is dry, and seeps out of the face."""
    sand = {"unit_weight": 17, "saturated_unit_weight": 20, "cohesion": 4, "friction_angle": 30, "water": "perched"}
    return {
        "materials": {"sand": sand, "clay": {"unit_weight": 19, "cohesion": 25, "friction_angle": 24}},
        "regions": [
            {"material": "sand", "polygon": [[0, 5], [30, 5], [20, 10], [0, 10]]},
            {"material": "clay", "polygon": [[0, -5], [60, -5], [60, 0], [40, 0], [30, 5], [0, 5]]},
        ],
        "water": {"lines": {"perched": [[0, 9], [18, 8.5], [26, 7], [30, 5]]}},
    }


def moved(keys, sign=1, shift=(0, 0)):
    """Mirrored or moved."""
    keys = copy.deepcopy(keys)
    water = keys["water"]
    lines = [region["polygon"] for region in keys["regions"]] + [*water.get("lines", {}).values()]
    lines += [water.get("piezometric_line", []), water.get("points", [])]
    lines += [one["line"] for one in water.get("reference_lines", [])]
    lines += [one["polyline"] for one in keys.get("surfaces", [])]
    for point in (point for line in lines for point in line):
        point[:2] = sign * point[0] + shift[0], point[1] + shift[1]
    keys.pop("search", None)
    return keys
