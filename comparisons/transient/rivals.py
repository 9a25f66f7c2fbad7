"""The slices choose the worst time. Where another slide, at another time, is nearly as low, the whole study decides."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Any, TypeVar, cast

from slipcheck.comparisons.verdict.judging import STATUSES
from slipcheck.comparisons.verdict.requirements import verdict_on
from slipcheck.model.findings import note
from slipcheck.model.model import Model
from slipcheck.model.physics.timeline import TimeScale
from slipcheck.model.results.result_set import ResultSet
from slipcheck.model.results.seepage import RIVAL

_Study = TypeVar("_Study", bound=Callable[..., ResultSet])


def with_rival_times(study: _Study) -> _Study:
    """The study, made again at each rival time of a transient flow. The one with the worst verdict is returned."""

    @wraps(study)
    def at_each(model: Model, *arguments: Any, **options: Any) -> ResultSet:
        first = study(model, *arguments, **options)
        history = first.history
        if history is None:
            return first
        times = [time for time, factor in history.rivals if factor < RIVAL * _rank(first)[1]]
        if not times:
            return first
        of_history = [one for one in first.own_findings if one.code == "still_falling"]
        found = [first]
        for time in times:
            other = study(_at(model, time), *arguments, **options)
            findings = (*other.own_findings, *of_history)
            found.append(replace(other, own_findings=findings, model=first.model, history=replace(history, time=time)))
        worst = min(found, key=_rank)
        scale = TimeScale.of(model)
        factors = [(one.history.time, verdict_on(one).factor_of_safety) for one in found if one.history]
        listed = ", ".join(f"{factor:.3f} at {scale.text(time)}" for time, factor in factors if factor)
        text = f"different slides are nearly as low at different times, so each time was analysed: F is {listed}"
        return replace(worst, own_findings=(*worst.own_findings, note("rival_times", text))) if listed else worst

    return cast(_Study, at_each)


def _at(model: Model, time: float) -> Model:
    seepage = model.water.seepage
    assert seepage and seepage.transient
    seepage = seepage.model_copy(update={"transient": seepage.transient.model_copy(update={"at": time})})
    return model.model_copy(update={"water": model.water.model_copy(update={"seepage": seepage})})


def _rank(results: ResultSet) -> tuple[int, float]:
    verdict = verdict_on(results)
    factors = [result.slide.factor_of_safety for result in results.results]
    return STATUSES.index(verdict.status), verdict.factor_of_safety or min(filter(None, factors), default=0.0)
