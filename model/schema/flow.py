"""The model's tables for unsaturated soil, and for water that changes with time. docs/transient.md is their reference.

Times and rates are in the model's `time_unit`.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from slipcheck.model.schema.table import Table
from slipcheck.model.schema.values import Line, Many, NonNegative, Number, Point, Points, Positive, Share


class VanGenuchten(Table):
    """With Mualem's permeability. `alpha` is per unit length of suction head; the water contents are by volume."""

    alpha: Positive
    n: Annotated[Number, Field(gt=1, le=20)]
    saturated: Share
    residual: Share = 0

    @model_validator(mode="after")
    def _check_contents(self) -> Self:
        if self.residual >= self.saturated:
            raise ValueError("residual is not below saturated; give the two water contents by volume, as 0.05 and 0.4")
        return self


class Gardner(Table):
    """kr = 1 / (1 + a p^n) and at least `minimum`, with p the suction head in the model's unit of length."""

    a: Positive
    n: Annotated[Number, Field(ge=1, le=20)]
    minimum: Annotated[Number, Field(ge=0, lt=1)] = 0


def _against_suction(points: Sequence[Point]) -> tuple[Point, ...]:
    if points[0][0] < 0 or any(after[0] <= before[0] for before, after in pairwise(points)):
        raise ValueError("list [suction, value] from the least suction to the greatest; suction is positive")
    if any(after[1] > before[1] for before, after in pairwise(points)):
        raise ValueError("rises with suction; list [suction, value], with values that fall as the soil dries")
    if points[0][1] > 1 or points[-1][1] < 0:
        raise ValueError("has a value outside 0 to 1; give shares, as 0.4 or '40 %'")
    return tuple(points)


def _from_saturation(points: Sequence[Point]) -> Sequence[Point]:
    if points[0][1] != 1 or points[-1][1] <= 0:
        raise ValueError("must start at 1 and stay above 0; give each permeability over the saturated one")
    return points


def _in_time_order(points: Sequence[Point]) -> tuple[Point, ...]:
    times = [time for time, _ in points]
    if times[0] < 0 or times != sorted(times):
        raise ValueError("list [time, value] in the order of time, counted from 0 at the start")
    if any(first == third for first, third in zip(times, times[2:], strict=False)):
        raise ValueError("has one time three times; a sudden change needs it only twice")
    return tuple(points)


def _as_rain(points: Sequence[Point]) -> Sequence[Point]:
    if any(intensity < 0 for _, intensity in points):
        raise ValueError("has rain below zero; evaporation is not modelled, so give 0")
    if any(before[0] == after[0] for before, after in pairwise(points)):
        raise ValueError("has one time twice; each intensity holds from its time until the next, so list each once")
    return points


WaterContents = Annotated[Points, Field(min_length=2), AfterValidator(_against_suction)]
RelativePermeabilities = Annotated[WaterContents, AfterValidator(_from_saturation)]
Levels = Annotated[Points, Field(min_length=1), AfterValidator(_in_time_order)]
"""[time, level] pairs. The level goes straight to each from the one before, and first from its value at the start."""


class Transient(Table):
    """What happens to the water from time 0, when it is as `[water.seepage]` gives it."""

    duration: Positive
    left_level: Levels | None = None
    right_level: Levels | None = None
    rain: Annotated[Levels, AfterValidator(_as_rain)] | None = None
    """[time, intensity] pairs. Each holds until the next."""
    initial_water_table: Line | None = None
    initial_max_suction: NonNegative | None = None
    times: Many[NonNegative] = ()
    """To be listed with their factors, besides those that are chosen."""
    at: NonNegative | None = None
    """The one time to analyse, in place of the worst."""

    @model_validator(mode="after")
    def _check_times(self) -> Self:
        if max([*self.times, self.at or 0]) > self.duration:
            key = "at" if (self.at or 0) > self.duration else "times"
            raise ValueError(f"{key} goes beyond the duration; lengthen that, or check their units")
        return self
