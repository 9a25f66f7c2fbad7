"""The critical plane, and the critical log spiral: a grid over pairs of ends on the ground, then descent.

A spiral is r = r0 exp(angle tan phi_m), with tan phi_m = tan phi / F, so that the frictional reactions on it all point
at its pole.
"""

from collections.abc import Callable

import numpy as np
import shapely

from slipcheck.model.arrays import Floats
from slipcheck.surfaces.evaluator import Evaluator
from slipcheck.surfaces.frame import Frame
from slipcheck.surfaces.searches.circular import (
    BULGE_STEP,
    FLATTEST,
    GRID_STARTS,
    STATION_STEP,
    angle_to_vertical,
    end_pairs,
    with_bulges,
)
from slipcheck.surfaces.searches.descent import descend, distinct_best
from slipcheck.surfaces.trace import Trials

STEEPEST_SPIRAL = np.tan(np.radians(60))
"""A low F raises tan phi_m no further than this."""
FACTOR_UPDATES = 2
"""So many times the spirals are searched again, with phi_m from the lowest F so far."""
PRECISION = 1e-3
"""The last step, over the first."""


def search_planes(evaluator: Evaluator, rng: np.random.Generator) -> None:
    frame = evaluator.frame
    _search(evaluator, lambda ends: Trials.of_polylines(*frame.ends_at(ends)), end_pairs(frame), rng)


def search_spirals(evaluator: Evaluator, factor: float | None, rng: np.random.Generator) -> None:
    """With phi_m at `factor`, or else at the lowest value found. Where soils differ, tan phi is their mean by area."""
    section = evaluator.frame.section
    soils = section.soils[section.region_soils]
    areas = np.array([polygon.area for polygon in section.polygons]) * ~soils["rigid"]
    x, y = shapely.get_coordinates(shapely.point_on_surface(section.polygons)).T
    tan_phi = float(
        section.strength(x, y, np.array(section.region_soils)).tan_friction @ areas / max(areas.sum(), 1e-300)
    )
    _search_spirals_at(evaluator, tan_phi / (factor or 1), rng)
    if factor or evaluator.best is None:
        return
    for _ in range(FACTOR_UPDATES):
        _search_spirals_at(evaluator, min(tan_phi / evaluator.lowest, STEEPEST_SPIRAL), rng)


def spirals(frame: Frame, ends: Floats, bulge: Floats, tan_phi_m: float, slices: int) -> Trials:
    """Spirals between pairs of stations. A bulge of 0 is the chord; 1 is vertical at the top.

    Points are complex numbers: z = start + arm [exp(rate angle) - 1], where `arm` runs from the pole to the start.
    """
    x, y = frame.ends_at(ends)
    start = x[:, 0] + 1j * y[:, 0]
    chord = np.diff(x + 1j * y)[:, 0]
    rate = tan_phi_m + 1j
    steeper = np.clip(bulge, FLATTEST, 1) * angle_to_vertical(np.angle(chord))
    # Iterate for the sweep at which the spiral sets off `steeper` than its chord, starting from that of a circle.
    sweep = 2 * steeper
    for _ in range(6):
        sweep *= steeper / np.angle(np.expm1(rate * sweep) / rate)
    arm = chord / np.expm1(rate * sweep)
    points = start[:, None] + arm[:, None] * np.expm1(rate * np.outer(sweep, np.linspace(0, 1, slices + 1)))
    pole = start - arm
    return Trials(points.real, points.imag, np.column_stack([pole.real, pole.imag]), np.full(len(x), np.nan))


def _search_spirals_at(evaluator: Evaluator, tan_phi_m: float, rng: np.random.Generator) -> None:
    def build(parameters: Floats) -> Trials:
        return spirals(evaluator.frame, parameters[:, :2], parameters[:, 2], tan_phi_m, evaluator.slices)

    _search(evaluator, build, with_bulges(end_pairs(evaluator.frame)), rng)


def _search(evaluator: Evaluator, build: Callable[[Floats], Trials], grid: Floats, rng: np.random.Generator) -> None:
    """`grid` is (surfaces, parameters): the two stations, and then any bulge."""

    def values_of(parameters: Floats) -> Floats:
        valid = parameters[:, 1] > parameters[:, 0]
        values = np.full(len(parameters), np.inf)
        values[valid] = evaluator.evaluate(build(parameters[valid]))
        return values

    starts = grid[distinct_best(values_of(grid), grid[:, :2], GRID_STARTS)]
    if len(starts):
        steps = np.full(starts.shape, BULGE_STEP)
        steps[:, :2] = STATION_STEP * np.diff(starts[:, :2])
        descend(values_of, starts, steps, rng, PRECISION)
