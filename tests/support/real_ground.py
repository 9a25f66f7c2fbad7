"""Sections with several strength laws and several kinds of water, as the keys of a model."""

SHANSEP = {"strength": "shansep", "shansep": {"ratio": 0.25, "exponent": 0.8, "pop": 20}}


def levee():
    """Fill with suction, on a SHANSEP clay with a crust, over an aquifer. The river is on the left."""
    fill = {"unit_weight": 18, "saturated_unit_weight": 19, "strength": "table", "suction_angle": 15, "max_suction": 10}
    return {
        "title": "Levee",
        "materials": {
            "fill": fill | {"envelope": [[0, 2], [15, 14], [30, 22]]},
            "clay": {"unit_weight": 16, "water": ["main", "aquifer"], "above_water": "crust", **SHANSEP},
            "crust": {"unit_weight": 16, "cohesion": 3, "friction_angle": 28},
            "sand": {"unit_weight": 20, "strength": "power", "power": {"a": 1.1, "b": 0.9}, "water": "aquifer"},
        },
        "regions": [
            {"material": "fill", "polygon": [[15, 0], [43, 0], [31, 4], [27, 4]]},
            {"material": "clay", "polygon": [[0, -4], [80, -4], [80, 0], [0, 0]]},
            {"material": "sand", "polygon": [[0, -10], [80, -10], [80, -4], [0, -4]]},
        ],
        "water": {
            "piezometric_line": [[0, 3], [24, 3], [43, -1], [80, -1]],
            "lines": {"aquifer": [[0, 1.5], [80, 1.5]]},
        },
        "surfaces": [{"name": "deep", "circle": {"center": [38, 8], "radius": 12.5}}],
    }
