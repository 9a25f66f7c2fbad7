"""Circles that may not follow the floor or rigid ground."""

from functools import partial

import numpy as np
import pytest
from sections import keys, lem, published, slope, transformed

import slipcheck
from slipcheck.lem.methods import METHODS
from slipcheck.lem.vertical.equilibrium import screened_factors
from slipcheck.model.section import Section
from slipcheck.surfaces.crossings import PileRows
from slipcheck.surfaces.evaluator import Evaluator
from slipcheck.surfaces.frame import Frame
from slipcheck.surfaces.searches.circular import arcs
from slipcheck.surfaces.trace import trace

CLAY = {"unit_weight": 20, "cohesion": 30}
TRUE = {"composite": False}
GROUND = [[70, 0], [42, 0], [22, 10], [0, 10]]
FLOORS = {"level": [[0, -3], [70, -3]], "humped": [[0, 1], [20, -5], [31, -2], [40, -6], [70, -3]]}


def circle(radius):
    return [{"name": "given", "circle": {"center": [32, 17], "radius": radius}}]


def test_a_given_circle_says_that_it_follows_the_floor_or_is_refused():
    polygon = FLOORS["level"] + GROUND
    assert lem(slope(polygon, CLAY, surfaces=circle(22))).has("composite")
    refused = lem(slope(polygon, CLAY, surfaces=circle(22), search=TRUE))
    assert refused.factor_of_safety is None and "search.composite" in refused.reason
    touching = lem(slope(polygon, CLAY, surfaces=circle(20.002), search=TRUE))
    assert touching.factor_of_safety and not touching.has("composite")


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("floor", FLOORS)
def test_the_search_is_as_low_as_any_true_circle_of_a_fine_grid(floor, sign):
    model = slipcheck.Model(**transformed(keys(FLOORS[floor] + GROUND, CLAY), sign))
    section = Section(model)
    frame = Frame(section, "right" if sign > 0 else "left")
    grid = np.stack(np.meshgrid(np.linspace(5, 21, 17), np.linspace(36, 56, 21), np.linspace(0.2, 0.8, 31)), -1)
    grid = grid.reshape(-1, 3)
    traces, _ = trace(frame, arcs(frame, grid[:, :2], grid[:, 2], 50), 50)
    evaluator = Evaluator(frame, partial(screened_factors, METHODS["bishop"], 0, PileRows(section)), 50, None)
    lowest = evaluator.evaluate(traces.trials.pick(~traces.diverted)).min()

    found = lem(model.model_copy(update={"search": TRUE}), surface="circular")
    assert 0.99 * lowest < found.factor_of_safety < 1.001 * lowest
    assert not found.has("composite")


def test_the_verdict_still_counts_the_slide_along_the_floor():
    results = slipcheck.limit_equilibrium(published("lem/true_circles"), methods=["bishop"])
    assert results.results[0].has("above_lower_result")
    assert results.modes[0].factor_of_safety < 0.85 * results.factor("bishop")
