"""The levels and the rain of `[water.seepage]` at any time. At a sudden change, a time stands for the moment before."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from pydantic import BaseModel

from slipcheck.model.quantities import seconds_in
from slipcheck.model.schema.dam import Seepage
from slipcheck.model.schema.inputs import Inputs
from slipcheck.model.schema.values import Point

SHOWN_FROM = {"d": 10 * 86400, "h": 3 * 3600, "min": 300}
"""The duration, in seconds, above which each unit is used."""


def level_histories(seepage: Seepage) -> dict[str, list[Point]]:
    """The [time, level] points of each level that varies, from its value at the start, by the name of its key."""
    transient = seepage.transient
    if transient is None:
        return {}
    levels = {
        "left_level": (seepage.left_level, transient.left_level),
        "right_level": (seepage.right_level, transient.right_level),
    }
    for number, boundary in enumerate(seepage.boundaries, 1):
        levels[f"boundaries[{number}]"] = (boundary.head, boundary.varying_head)
    return {key: [(0.0, start), *later] for key, (start, later) in levels.items() if later and start is not None}


def rain_history(seepage: Seepage) -> list[Point]:
    """Each [time, intensity] holds until the next. The first is the steady rain from before the start."""
    later = seepage.transient.rain if seepage.transient else None
    return [(0.0, seepage.rain), *(later or ())]


def is_rained_on(seepage: Seepage) -> bool:
    return any(intensity for _, intensity in rain_history(seepage))


def is_stormy(seepage: Seepage) -> bool:
    """Whether the rain is ever heavier than at the start."""
    return any(intensity > seepage.rain for _, intensity in rain_history(seepage))


def seepage_at(seepage: Seepage, time: float) -> Seepage:
    """The table with the levels and the rain of that time in place of those at the start."""
    levels = {key: level_at(points, time) for key, points in level_histories(seepage).items()}
    boundaries = [
        boundary.model_copy(update={"head": levels.pop(f"boundaries[{number}]")}) if boundary.varying_head else boundary
        for number, boundary in enumerate(seepage.boundaries, 1)
    ]
    rain = rain_history(seepage)
    intensity = rain[max(bisect_left(rain, time, key=lambda point: point[0]) - 1, 0)][1]
    # Not checked again: it needs no source of water, as the start does.
    return BaseModel.model_copy(seepage, update={**levels, "boundaries": tuple(boundaries), "rain": intensity})


def turning_times(seepage: Seepage) -> list[float]:
    """The times at which a level changes its pace, or the rain its intensity."""
    histories = [*level_histories(seepage).values(), rain_history(seepage)]
    return sorted({time for points in histories for time, _ in points})


def sudden_times(seepage: Seepage) -> set[float]:
    """The times at which a level jumps."""
    return {
        before[0]
        for points in level_histories(seepage).values()
        for before, after in pairwise(points)
        if before[0] == after[0] and before[1] != after[1]
    }


def level_at(points: Sequence[Point], time: float) -> float:
    following = bisect_left(points, time, key=lambda point: point[0])
    if following in (0, len(points)):
        return points[min(following, len(points) - 1)][1]
    (start, first), (end, second) = points[following - 1 : following + 1]
    return second + (first - second) * (end - time) / (end - start)


class TimeScale(NamedTuple):
    """The unit in which a model's times are shown."""

    unit: str
    size: float
    """In the model's `time_unit`."""

    @classmethod
    def of(cls, model: Inputs) -> "TimeScale":
        """The model's own unit; or in place of seconds, one that suits the duration."""
        seepage = model.water.seepage
        if model.time_unit not in ("s", None) or not (seepage and seepage.transient):
            return cls(model.time_unit or "s", 1.0)
        unit = next((unit for unit, least in SHOWN_FROM.items() if seepage.transient.duration > least), "s")
        return cls(unit, seconds_in(unit))

    def shown(self, time: float) -> float:
        return time / self.size

    def text(self, time: float) -> str:
        return f"{self.shown(time):.4g} {self.unit}"


def wetted(model: Inputs, seepage: Seepage) -> Inputs:
    """Soil behind a wetting front is all but saturated. So in a storm, soil with curves has that weight."""
    if not is_stormy(seepage):
        return model
    materials = dict(model.materials)
    for name, one in materials.items():
        if one.has_suction_curve and one.saturated_unit_weight:
            materials[name] = one.model_copy(update={"unit_weight": one.saturated_unit_weight})
    return model.model_copy(update={"materials": materials})
