"""What seepage returns, steady or transient. Units are the model's."""

import math
from dataclasses import dataclass, field
from typing import Literal

from slipcheck.model.results.annotations import BULKY, Array, Number
from slipcheck.model.results.fields import Fields

POOR_BALANCE = 0.005
RIVAL = 1.1
"""The ratio by which F of one slide may be higher by slices than by another method."""
WORTH_SHOWING = 2
"""Times the lowest slide's factor."""
LATE = 0.9
"""The share of the duration from which F's last pace is measured."""
STILL_FALLING = 0.02
"""Of F, lost in another duration. A slower fall is a flow that has all but settled."""


@dataclass(frozen=True, kw_only=True, eq=False)
class SeepageResult:
    discharge: Number
    """Per unit width, in the permeability's unit of time. In transient flow, the water that is leaving."""
    imbalance: Number
    """The difference between the flows in and out, as a share of the discharge; or the `WaterBalance`'s so far."""
    exit_elevation: Number | None
    """The highest point of the outline at which water leaves."""
    exit_gradient: Number | None
    exit_gradient_at: tuple[Number, Number] | None
    elements: int
    phreatic_line: Array = field(repr=False)
    fields: Fields | None = field(default=None, repr=False, metadata=BULKY)


@dataclass(frozen=True, kw_only=True)
class WaterBalance:
    """Volumes for a unit of width, since the start."""

    rain: Number = 0.0
    runoff: Number = 0.0
    """The rain that the ground did not take."""
    inflow: Number = 0.0
    """From standing water and given heads."""
    outflow: Number = 0.0
    stored: Number = 0.0
    """The gain of the soil's own water."""
    moved: Number = 0.0
    """Half of all that any place gained or lost, which is the scale of a flow that stays inside the section."""

    @property
    def imbalance(self) -> float:
        """The water that is not accounted for, as a share of that which flowed."""
        entered = self.rain - self.runoff + self.inflow
        return abs(entered - self.outflow - self.stored) / (max(entered, self.outflow, self.moved) or 1)


@dataclass(frozen=True, kw_only=True)
class Moment:
    """The lowest factors by slices at the end of one step of a transient flow."""

    time: Number
    searched: bool
    """If not, the factors are the lowest on the surfaces that were critical at other times."""
    left: Number | None
    right: Number | None
    """Of the slides that move each way."""
    shallow: Number | None
    """Of the surface slides and local failures."""
    depth: Number | None
    """Of the lower of the two slides."""
    balance: WaterBalance

    @property
    def slide(self) -> float | None:
        return min((factor for factor in (self.left, self.right) if factor is not None), default=None)


@dataclass(frozen=True, kw_only=True, eq=False)
class History:
    """A transient flow. Times are in the model's `time_unit`."""

    time: Number
    """That to which all the other results belong."""
    chosen_as: Literal["worst", "given", "lowest_found", "last"]
    """It is `lowest_found` if the search in time did not settle, and `last` if no time has a factor."""
    balance: WaterBalance
    """Over the whole duration."""
    moments: tuple[Moment, ...] = field(default=(), repr=False)
    """None were sought if the time was given."""
    rivals: tuple[tuple[Number, Number], ...] = ()
    """The worst time and F of each other slide that is, by slices, nearly as low as the lowest."""
    start: SeepageResult | None = field(default=None, repr=False)
    """The flow at time 0, if a strength stays as it was then."""

    @property
    def analysed(self) -> Moment | None:
        return next((moment for moment in self.moments if moment.time == self.time), None)

    def lowest(self, series: str) -> Moment | None:
        """The moment at which "left", "right", "shallow" or "slide" is lowest."""
        known = [moment for moment in self.moments if getattr(moment, series) is not None]
        return min(known, key=lambda moment: getattr(moment, series), default=None)

    @property
    def series(self) -> dict[str, str]:
        """Those that are low enough to be worth showing, each with its name."""
        names = {"left": "slide to the left", "right": "slide to the right", "shallow": "surface or local"}
        least = {key: getattr(moment, key) for key in names if (moment := self.lowest(key))}
        slide = min((factor for key, factor in least.items() if key != "shallow"), default=math.inf)
        return {key: names[key] for key, factor in least.items() if factor <= WORTH_SHOWING * slide}

    @property
    def is_still_falling(self) -> bool:
        """Whether a slide, at its last pace, would within another duration be lower than any so far."""
        worst = self.lowest("slide")
        if worst is None or worst.slide is None:
            return False
        end = self.moments[-1]
        before = next(moment for moment in reversed(self.moments) if moment.time <= LATE * end.time)
        pairs = [(before.left, end.left), (before.right, end.right)]
        foreseen = [
            last - (first - last) * end.time / (end.time - before.time) for first, last in pairs if first and last
        ]
        return min(foreseen, default=math.inf) < (1 - STILL_FALLING) * worst.slide
