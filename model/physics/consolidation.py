"""The vertical effective stress that soil has consolidated under, which is not all that it carries now.

    at the start     sigma'v = overburden - u - sum (1 - U) w + sum U q
    in each step     sigma'v grows by U times what it lacks of that step's overburden - u + sum U q

w is the effective weight of each new fill above the point, and q each load straight above it. U is the `consolidation`
of that fill, load or step. Nothing spreads with depth. See docs/consolidation.md.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, Protocol, TypeVar

import numpy as np

from slipcheck.model.arrays import Floats, Ints, Mask
from slipcheck.model.geometry.columns import AIR, Columns
from slipcheck.model.laws.law import StressHistory
from slipcheck.model.schema.inputs import Inputs


class State(Protocol):
    """What is asked of a `Section`. Its own past plays no part in the answers."""

    model: Inputs
    columns: Columns
    tolerance: float
    water_unit_weight: float

    def depth(self, x: Floats, y: Floats) -> Floats: ...

    def groundwater(self, x: Floats, y: Floats, soil: Ints) -> Floats: ...

    def effective_overburden(self, x: Floats, y: Floats, soil: Ints) -> Floats: ...

    def top_of(self, x: Floats, soil: Ints) -> Floats: ...


_State = TypeVar("_State", bound=State)


@dataclass(frozen=True, eq=False)
class Past(Generic[_State]):
    """The states that led to a section."""

    start: _State
    """The ground to which pop and ocr belong, once its new fill is taken off."""
    steps: tuple[tuple[_State, float], ...] = ()
    """Each later state, up to the present one, with its U."""
    fill_above: float = np.inf
    """All soil above this level is new fill, as in a dam. Unless its material says otherwise, its U is 0."""
    finished: _State | None = None
    """What gives the layers their tops, if `start` is only partly built."""

    def mapped(self, change: Callable[[_State], _State], every: bool = False) -> "Past[_State]":
        """With the states changed that the soil consolidated under, or with `every` one."""
        steps = tuple((change(state) if share or every else state, share) for state, share in self.steps)
        return replace(self, start=change(self.start), steps=steps)

    def stresses(self, x: Floats, y: Floats, soil: Ints) -> StressHistory:
        start = self.start
        fill, consolidated_fill = _weight_of_fill(start, x, y, soil, self.fill_above)
        without_fill = start.effective_overburden(x, y, soil) - fill
        initial = np.maximum(without_fill, 0)
        present = greatest = np.maximum(without_fill + consolidated_fill, 0) + _lasting_loads(start, x)
        last = start
        for state, share in self.steps:
            # Soil that is placed in this step has carried nothing yet.
            initial, present, greatest = np.where(_lies_in(last, x, y), [initial, present, greatest], 0.0)
            if share:
                present = present + share * (
                    state.effective_overburden(x, y, soil) + _lasting_loads(state, x) - present
                )
                greatest = np.maximum(greatest, present)
            last = state
        return StressHistory(present, initial, greatest)

    def top_of(self, x: Floats, y: Floats, soil: Ints) -> Floats:
        """The top of each point's material when that point was placed. Later digging and filling do not move it."""
        top = (self.finished or self.start).top_of(x, soil)
        last = self.start
        for state, _ in self.steps:
            new = ~_lies_in(last, x, y)
            top[new] = state.top_of(x[new], soil[new])
            last = state
        return top


def _lies_in(state: State, x: Floats, y: Floats) -> Mask:
    return state.depth(x, y) > -1e-3 * state.tolerance


def _weight_of_fill(state: State, x: Floats, y: Floats, soil: Ints, fill_above: float) -> tuple[Floats, Floats]:
    """The sums of w and of U w over each point."""
    given = [material.consolidation for material in state.model.materials.values()]
    is_fill = np.array([share is not None for share in given])
    if not is_fill.any() and np.isinf(fill_above):
        return np.zeros(len(x)), np.zeros(len(x))
    columns = state.columns
    strip, _ = columns.locate(x)
    cell_soil = columns.soil[strip]
    levels = np.maximum(columns.at(columns.levels, x), y[:, None])
    top = levels[:, 1:]
    bottom = np.minimum(np.where(is_fill[cell_soil], levels[:, :-1], np.maximum(levels[:, :-1], fill_above)), top)
    # Only water that also stands in the point's own pores takes weight off it.
    head = np.minimum(columns.at(columns.water, x), y + state.groundwater(x, y, soil) / state.water_unit_weight)
    submerged = np.clip(head[:, None], bottom, top) - bottom
    weight = (columns.unit_weight[strip] * (top - bottom) - state.water_unit_weight * submerged) * (cell_soil != AIR)
    shares = np.array([share or 0.0 for share in given])[cell_soil]
    return weight.sum(axis=1), (shares * weight).sum(axis=1)


def _lasting_loads(state: State, x: Floats) -> Floats:
    """The sum of U q."""
    total = np.zeros(len(x))
    for load in state.model.loads:
        if load.consolidation:
            order = np.argsort(load.x)
            pressure = np.broadcast_to(load.pressure, 2)[order]
            total += load.consolidation * np.interp(x, np.array(load.x)[order], pressure, left=0, right=0)
    return total
