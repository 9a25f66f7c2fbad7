"""How much longer a curved envelope takes than Mohr-Coulomb soil of the same F, on the same slope."""

import math
import sys
import time

import slipcheck
from slipcheck.fem.strength_reduction import Stopping, reduce_strength
from slipcheck.model.section import Section

SLOPE = {
    "ground": {"line": [[0, 5], [20, 5], [30, 15], [50, 15]]},
    "layers": [{"material": "soil", "bottom": 0}],
}
"""That of Hammah and others."""
WATER = {"piezometric_line": [[0, 4], [20, 4], [50, 9]]}
POWER = {"strength": "power", "power": {"a": 2.7, "b": 0.7}}
SUCTION = {"suction_angle": 5}
POINTS = [[0, 8], [10, 16], [25, 26], [50, 38], [100, 56], [200, 82], [400, 120]]
CASES = {
    "power curve": (POWER, {}),
    "Hoek-Brown": ({"strength": "hoek_brown", "hoek_brown": {"intact_strength": 30_000, "gsi": 5, "mi": 2}}, {}),
    "typed, 7 points": ({"strength": "table", "envelope": POINTS}, {}),
    "power curve, with suction": (POWER, SUCTION),
}
"""Each envelope, and what both it and the Mohr-Coulomb soil have besides."""
THREE_MESHES = Stopping(change=0, meshes=3)
"""Otherwise the times would differ most by whether a fourth happens to be needed."""


def by_slices(method, surface):
    return lambda model: slipcheck.limit_equilibrium(model, methods=[method], surfaces=[surface]).results[0]


ANALYSES = {
    "srm": lambda model: reduce_strength(Section(model), stopping=THREE_MESHES).result(),
    "stress": lambda model: slipcheck.stress_method(model).results[0],
    "Bishop": by_slices("bishop", "circular"),
    "Spencer": by_slices("spencer", "noncircular"),
}
RUNS = 3


def slope_of(strength):
    water = {"water": WATER} if "suction_angle" in strength else {}
    return slipcheck.Model(materials={"soil": {"unit_weight": 25, **strength}}, **SLOPE, **water)


def mohr_coulomb_like(envelope, besides):
    """With Bishop's F of the envelope, since a slope nearer to collapse takes Newton's method longer."""

    def soil(scale):
        return {"cohesion": 18 * scale, "friction_angle": math.degrees(math.atan(0.4 * scale))} | besides

    def bishop(strength):
        return ANALYSES["Bishop"](slope_of(strength)).factor_of_safety

    return soil(bishop(envelope | besides) / bishop(soil(1)))


def timed(analysis, strength):
    """F, and the least CPU time of several runs. The first may include loading the kernels."""
    model = slope_of(strength)
    seconds = []
    for _ in range(RUNS):
        start = time.process_time()
        factor = analysis(model).factor_of_safety
        seconds.append(time.process_time() - start)
    return factor, min(seconds)


def main(names):
    for name in names:
        analysis = ANALYSES[name]
        for case, (envelope, besides) in CASES.items():
            straight_factor, straight = timed(analysis, mohr_coulomb_like(envelope, besides))
            factor, curved = timed(analysis, envelope | besides)
            print(
                f"{name}, {case}: F {factor:.3f} in {curved:.2f} s, {curved / straight:.1f} times "
                f"Mohr-Coulomb's {straight:.2f} s (F {straight_factor:.3f})",
                flush=True,
            )


if __name__ == "__main__":
    main(sys.argv[1:] or ANALYSES)
