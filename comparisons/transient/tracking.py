"""F at every step of a transient flow, for the price of a few searches.

A search at one step finds its critical surfaces. Each of those is then tried at every other step, which is quick, and
shows where to search next: at the step with the lowest F so far. That ends when a searched step is the lowest, for the
slide on each face and for the shallow failures.

Circles are solved by Bishop's method. Slides along a weak seam, and the model's own surfaces, are solved by Spencer's.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from slipcheck.lem.bishop_minima import SLICES, bishop_circles
from slipcheck.lem.methods import METHODS
from slipcheck.lem.pile_tilt import rows_in_search
from slipcheck.lem.scope import VERTICAL_SLICES
from slipcheck.lem.seams import seam_slides
from slipcheck.lem.vertical.equilibrium import screened_factors
from slipcheck.model.errors import NoAnswer
from slipcheck.model.physics.failure_kinds import weakest_surface_slide
from slipcheck.model.progress import Progress
from slipcheck.model.schema.values import Face
from slipcheck.model.section import Section
from slipcheck.surfaces.critical_surface import critical_surface
from slipcheck.surfaces.crossings import PileRows
from slipcheck.surfaces.evaluator import Evaluator, Objective
from slipcheck.surfaces.found import Found, kind_of_trace
from slipcheck.surfaces.frame import Frame
from slipcheck.surfaces.trace import Trials, trace

Series = Face | Literal["shallow"]
"""The slides of one face, or the surface slides and local failures of both."""
SERIES: tuple[Series, ...] = ("left", "right", "shallow")
SETTLED = 0.001
"""A step is searched if it seems lower than every searched one by this share."""
MOST_ROUNDS = 10
MOST_FOLLOWED = 4
"""Of one search's surfaces in one series."""
FAR_ABOVE = 2
"""A series whose F is this many times the lowest slide's is not worth more searches."""


class Lowest(NamedTuple):
    factor: float = math.inf
    depth: float = math.nan


class _Followed(NamedTuple):
    """A surface that was critical at some step."""

    found: Found
    method: str

    @property
    def series(self) -> Series:
        return self.found.face if self.found.kind == "slide" else "shallow"


class Tracker:
    def __init__(self, sections: Sequence[Section], progress: Progress) -> None:
        """`sections` has one for each step."""
        self._sections = sections
        self._progress = progress
        self.lowest = [dict.fromkeys(SERIES, Lowest()) for _ in sections]
        """At each step. Where that was not searched, F may be a little too high."""
        self.searched: set[int] = set()
        for step, section in enumerate(sections):
            if skin := weakest_surface_slide(section):
                self._offer(step, "shallow", Lowest(skin.factor, 0.0))

    def settle(self, first: Iterable[int]) -> bool:
        """Search these steps, and then any that seem lower. False if some still do."""
        steps = set(first)
        for _ in range(MOST_ROUNDS):
            self._follow([one for step in sorted(steps) for one in self._search(step)])
            if not (steps := set(self._promising())):
                return True
        return False

    def worst_step(self) -> int | None:
        """The searched step with the lowest slide; with no slide at all, with the lowest shallow failure."""
        for names in (("left", "right"), ("shallow",)):
            factor, step = min((self.lowest[step][name].factor, step) for step in self.searched for name in names)
            if factor < math.inf:
                return step
        return None

    def _promising(self) -> Iterator[int]:
        least_slide = min(one[face].factor for one in self.lowest for face in SERIES[:2])
        for series in SERIES:
            factors = [one[series].factor for one in self.lowest]
            step = int(np.argmin(factors))
            known = min(factors[searched] for searched in self.searched)
            if factors[step] < min((1 - SETTLED) * known, FAR_ABOVE * least_slide):
                yield step

    def _offer(self, step: int, series: Series, found: Lowest) -> None:
        if found.factor < self.lowest[step][series].factor:
            self.lowest[step][series] = found

    def _search(self, step: int) -> list[_Followed]:
        self.searched.add(step)
        self._progress(f"the worst time: search {len(self.searched)}")
        section = self._sections[step]
        found = sorted(_critical_surfaces(section), key=lambda one: one.found.factor)
        kept = []
        for series in SERIES:
            own = list({round(one.found.factor, 4): one for one in found if one.series == series}.values())
            kept += own[:MOST_FOLLOWED]
            if own and section.model.piles:  # what was foreseen had the piles' forces of another step
                self.lowest[step][series] = Lowest() if series != "shallow" else self.lowest[step][series]
            for one in own[:1]:
                self._offer(step, series, Lowest(one.found.factor, one.found.depth))
        return kept

    def _follow(self, surfaces: Sequence[_Followed]) -> None:
        """Try them at every step. The piles keep the forces that they had at the lowest, as those are slow to find."""
        if not surfaces:
            return
        source = min(surfaces, key=lambda one: one.found.factor).found.traces.frame.section
        rows = rows_in_search(source, source.kh_profile.peak)
        batches: dict[tuple[Face, str, int], list[Found]] = {}
        for found, method in surfaces:
            batches.setdefault((found.face, method, found.traces.trials.x.shape[1]), []).append(found)
        for (face, method, _), batch in batches.items():
            trials = Trials._make(map(np.concatenate, zip(*(one.traces.trials for one in batch), strict=True)))
            for step, section in enumerate(self._sections):
                if not (step in self.searched and section.model.piles):
                    evaluator = Evaluator(Frame(section, face), _objective(section, method, rows), SLICES, None)
                    self._try(step, evaluator, trials, batch)

    def _try(self, step: int, evaluator: Evaluator, trials: Trials, batch: Sequence[Found]) -> None:
        factors = evaluator.evaluate(trials)
        face = evaluator.frame.face
        for number in np.argsort(factors).tolist():
            found = Lowest(float(factors[number]), batch[number].depth)
            series: Series = face if batch[number].kind == "slide" else "shallow"
            if found.factor >= self.lowest[step][series].factor:
                continue
            # A thin slide that stood on suction is only a skin once that has gone, and the reverse.
            if batch[number].tried != 0 and not batch[number].min_depth:
                traces, _ = trace(evaluator.frame, trials.pick(np.array([number])), SLICES)
                series = face if kind_of_trace(traces, found.factor) == "slide" else "shallow"
            self._offer(step, series, found)


def _objective(section: Section, method: str, rows: PileRows) -> Objective:
    return partial(screened_factors, METHODS[method], section.kh_profile.peak, rows)


def _critical_surfaces(section: Section) -> Iterator[_Followed]:
    """None at all if the slices cannot take the section."""
    lowest = bishop_circles(section)
    behind = bishop_circles(section, behind=True) if lowest and lowest.kind != "slide" else None
    for search in filter(None, (lowest, behind)):
        yield from (_Followed(found, "bishop") for found in (search, *search.minima))
    yield from (_Followed(found, "spencer") for found in seam_slides(section))
    for surface in section.model.surfaces:
        with suppress(NoAnswer):
            VERTICAL_SLICES.check(section)
            objective = _objective(section, "spencer", rows_in_search(section, section.kh_profile.peak))
            yield _Followed(replace(critical_surface(section, surface.name, objective, SLICES), tried=0), "spencer")
