"""Why slices and finite elements disagree, found by changing one thing at a time until they do not."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from slipcheck.comparisons.convergence import extrapolate
from slipcheck.comparisons.notes import DISAGREEMENT
from slipcheck.comparisons.outcome import Results
from slipcheck.fem.mechanism_line import mechanism_lines
from slipcheck.fem.skin import skin_warnings, weakest_skin
from slipcheck.fem.strength_reduction import reduce_strength
from slipcheck.fem.stress_method import StressMethod
from slipcheck.lem.analysis import analyse
from slipcheck.model.check_results import Experiment, Explanation
from slipcheck.model.errors import NoAnswer
from slipcheck.model.results import Progress, ReductionResult, Result, SliceResult
from slipcheck.model.section import Section
from slipcheck.model.surface_schema import Surface

TRACED = "mechanism"


class Pair(NamedTuple):
    cause: str
    change: str
    elements: float | None
    slices: float | None
    may_overshoot: bool = False


def apart(first: float | None, second: float | None) -> bool:
    return bool(first and second and abs(second / first - 1) > DISAGREEMENT)


def explain(section: Section, results: Results, stresses: StressMethod | None, progress: Progress) -> Results:
    """The explanations, and the results on the traced surface if any was needed."""
    srm = next((one for one in results.results if isinstance(one, ReductionResult) and one.method == "srm"), None)
    by_label = {one.label: one for one in results.results if one.factor_of_safety}
    circle = by_label.get("spencer (circular)") or by_label.get("bishop (circular)")
    rivals = [one for one in (circle, by_label.get("spencer (noncircular)")) if one]
    if srm is None or not srm.factor_of_safety or not rivals:
        return Results(model=section.model)
    laboratory = _Laboratory(section, srm, rivals, progress)
    found = [laboratory.explain(one) for one in rivals if apart(srm.factor_of_safety, one.factor_of_safety)]
    traced = laboratory.on_traced(stresses) if found else ()
    davis, nearest = by_label.get("srm_davis"), min(rivals, key=lambda one: one.factor_of_safety or 0)
    if (
        davis
        and apart(davis.factor_of_safety, nearest.factor_of_safety)
        and not apart(srm.factor_of_safety, nearest.factor_of_safety)
    ):
        associated = Pair("dilation", "with associated flow", srm.factor_of_safety, nearest.factor_of_safety)
        found.append(_explanation(davis, nearest, iter([associated])))
    return Results(model=section.model, results=traced, explanations=tuple(found))


def _explanation(elements: Result, slices: Result, pairs: Iterator[Pair]) -> Explanation:
    assert elements.factor_of_safety and slices.factor_of_safety
    before, done = abs(slices.factor_of_safety / elements.factor_of_safety - 1), []
    # At least half of a small difference must go, and three quarters of a large one.
    allowed = min(before / 2, max(DISAGREEMENT, before / 4))
    for cause, change, first, second, may_overshoot in pairs:
        closes = bool(first and second and -allowed <= second / first - 1 <= (math.inf if may_overshoot else allowed))
        done.append(Experiment(cause=cause, change=change, elements=first, slices=second, closes=closes))
        if closes:
            break
    return Explanation(
        elements_label=elements.label,
        slices_label=slices.label,
        elements=elements.factor_of_safety,
        slices=slices.factor_of_safety,
        cause=done[-1].cause if done and done[-1].closes else None,
        experiments=tuple(done),
    )


class _Laboratory:
    def __init__(self, section: Section, srm: ReductionResult, rivals: Sequence[Result], progress: Progress) -> None:
        self._section, self._srm, self._rivals, self._progress = section, srm, rivals, progress
        self._traced = cache(self._trace)
        self._reduced: dict[str, float | None] = {}

    def explain(self, rival: Result) -> Explanation:
        return _explanation(self._srm, rival, self._pairs(rival))

    def on_traced(self, stresses: StressMethod | None) -> tuple[Result, ...]:
        if not (traced := self._traced()):
            return ()
        return (traced[1], *([stresses.on(traced[0].name, traced[0])] if stresses else []))

    def _pairs(self, rival: Result) -> Iterator[Pair]:
        """A difference in what is modelled goes first, as it would also change the shape of the slide."""
        section, model, factor = self._section, self._section.model, self._srm.factor_of_safety
        if skin_warnings(section, factor or 0) and (skin := weakest_skin(section)):
            formula = "by the infinite-slope formula, for a skin too thin for the mesh"
            yield Pair("surface slide", formula, skin.factor, rival.factor_of_safety)
        if self._srm.surface_slide or getattr(rival, "surface_slide", False):
            depth = float(f"{section.height / 4:.2g}")
            deep = section.varied(search=model.search.model_copy(update={"min_depth": depth}))
            yield self._both(
                "surface slide", f"with no slide shallower than {depth:g} {section.units.length}", deep, rival
            )
        if model.search.entry or model.search.exit:
            free = section.varied(search=model.search.model_copy(update={"entry": None, "exit": None}))
            yield Pair("search limits", "with the slices searching everywhere", factor, _sliced(free, rival))
        if model.mesh.size:
            yield Pair(
                "mesh",
                "on a mesh that refines itself",
                self._reduce("mesh", section.varied(mesh={})),
                rival.factor_of_safety,
            )
        elif self._srm.stopped == "the element budget is spent":
            yield Pair("mesh", "extrapolated to a fine mesh", _extrapolated(self._srm), rival.factor_of_safety)
        if model.tension_crack or any(one.tensile_strength is not None for one in model.materials.values()):
            whole = {name: one.model_copy(update={"tensile_strength": None}) for name, one in model.materials.items()}
            uncracked = section.varied(tension_crack=None, materials=whole)
            yield self._both("crack or tension", "with no crack and no limit on tension", uncracked, rival)
        if not section.soils["reduced"].all():
            every = {name: one.model_copy(update={"reduced": True}) for name, one in model.materials.items()}
            yield self._both("unreduced soil", "with every soil reduced", section.varied(materials=every), rival)
        yield from self._shapes(rival)
        if model.piles:
            yield self._both("pile model", "with no piles", section.varied(piles=(), design={}), rival)
        if section.reinforcement or section.panels:
            bare = section.varied(reinforcement=(), reinforcement_sets=(), facings=(), back_analysis=None)
            yield self._both("reinforcement model", "with no reinforcement or facing", bare, rival)

    def _shapes(self, rival: Result) -> Iterator[Pair]:
        factor, traced = self._srm.factor_of_safety, self._traced()
        yield Pair(
            "surface shape",
            "by Spencer on the traced mechanism",
            factor,
            traced[1].factor_of_safety if traced else None,
        )
        for other in self._rivals:
            if other is not rival and rival.surface == "circular":
                yield Pair("surface shape", f"by {other.label}", factor, other.factor_of_safety)
        line = getattr(rival, "slip_surface", None)
        if line and line.center is None and (rival.factor_of_safety or 0) < (factor or 0):
            # That is a true mechanism, so it errs high; if it is still too low, the bends are not the cause.
            own = [Surface(name=TRACED, polyline=line.points.tolist())]
            sheared = self._section.varied(interslice={"wedge_shear": 1}, surfaces=own, back_analysis=None)
            found = analyse(sheared, "wedge", TRACED).factor_of_safety
            yield Pair("surface shape", "with the soil's full strength counted at the bends", factor, found, True)

    def _both(self, cause: str, change: str, section: Section, rival: Result) -> Pair:
        self._progress(f"explaining: {change}")
        return Pair(cause, change, self._reduce(cause, section), _sliced(section, rival))

    def _reduce(self, cause: str, section: Section) -> float | None:
        if cause not in self._reduced:
            self._reduced[cause] = _or_none(lambda: reduce_strength(section, False, self._progress).factor)
        return self._reduced[cause]

    def _trace(self) -> tuple[Surface, SliceResult] | None:
        """The line under the mechanism on which Spencer's factor is least, preferring those that it has no doubt of."""
        self._progress("explaining: Spencer on the mechanism")
        section, srm, tried = self._section, self._srm, []
        name = TRACED + "'" * sum(surface.name.rstrip("'") == TRACED for surface in section.model.surfaces)
        for line in mechanism_lines(section, srm.fields, srm.face) if srm.fields and srm.face else ():
            surface = Surface(name=name, polyline=line.tolist())
            tried.append((surface, analyse(section.varied(surfaces=[surface], back_analysis=None), "spencer", name)))
        answered = [pair for pair in tried if pair[1].factor_of_safety]
        return min(answered, key=lambda pair: (_doubted(pair[1]), pair[1].factor_of_safety), default=None)


def _doubted(result: Result) -> bool:
    return any("may be false" in warning for warning in result.warnings)


def _sliced(section: Section, like: Result) -> float | None:
    return analyse(section, like.method, str(like.surface)).factor_of_safety


def _extrapolated(srm: ReductionResult) -> float | None:
    counts, factors = zip(*((step.elements, step.factor_of_safety) for step in srm.refinements), strict=True)
    return _or_none(lambda: extrapolate(counts, factors)[0])


def _or_none(work: Callable[[], float]) -> float | None:
    with suppress(NoAnswer):
        return work()
    return None
