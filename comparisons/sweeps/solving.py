"""One case, solved wherever it is sent. Requests and replies are JSON text, so that any worker can carry them."""

import json
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from slipcheck import __version__
from slipcheck.comparisons import studies
from slipcheck.comparisons.model_copy import keys_of
from slipcheck.comparisons.outcome import Results
from slipcheck.comparisons.parts import joined, listed, reduced, section_of
from slipcheck.comparisons.sweeps.cases import Cases
from slipcheck.comparisons.sweeps.keys import changed
from slipcheck.model.errors import ModelError, NoAnswer, require, suggest
from slipcheck.model.results import quiet
from slipcheck.model.schema import Model

Outcome = dict[str, Any]
"""One row's share that comes from solving: the COLUMNS."""
COLUMNS = ("method", "surface", "factor_of_safety", "status", "reason", "face", "depth", "warnings")
DEFAULT_METHODS = ("spencer",)
Analysis = Callable[[Model, list[str], list[str]], Results]


def _by_slices(model: Model, methods: list[str], surfaces: list[str]) -> Results:
    return studies.limit_equilibrium(model, methods=methods, surfaces=surfaces)


def _by_stresses(model: Model, _: list[str], surfaces: list[str]) -> Results:
    return studies.stress_method(model, surfaces=surfaces)


def _by_reduction(model: Model, methods: list[str], _: list[str]) -> Results:
    if methods != ["srm"]:
        return studies.strength_reduction(
            model, flow="non-associated" if "srm_nonassociated" in methods else "associated"
        )
    section, water = section_of(model, quiet)
    return joined(section, water, reduced(section, quiet, with_davis=False)[0])


def _by_bounds(model: Model, *_: list[str]) -> Results:
    return studies.bounds(model)


def analyses() -> dict[str, Analysis]:
    from slipcheck.lem.analysis import METHOD_NAMES

    by_elements: dict[str, Analysis] = dict.fromkeys(("srm", "srm_davis", "srm_nonassociated"), _by_reduction)
    by_elements |= {"fe_stress": _by_stresses, "lower_bound": _by_bounds, "upper_bound": _by_bounds}
    return by_elements | dict.fromkeys(METHOD_NAMES, _by_slices)


def job_of(model: Model, cases: Cases, methods: Sequence[str] | None, surfaces: Sequence[str] | None) -> dict[str, Any]:
    """What every case shares, checked."""
    from slipcheck.surfaces.survey import surface_names

    methods, surfaces, known = listed(methods) or DEFAULT_METHODS, listed(surfaces), analyses()
    for name in methods:
        require(name in known, f"unknown method '{name}'; {suggest(name, known)}")
    surface_names(model, surfaces)
    on_surfaces = any(known[name] in (_by_slices, _by_stresses) for name in methods)
    require(on_surfaces or not surfaces, "--surface: none of these methods takes a surface; remove it")
    job = {"slipcheck": __version__, "model": keys_of(model), "paths": [key.path for key in cases.keys]}
    return job | {"methods": list(methods), "surfaces": surfaces}


def solve(request: str) -> str:
    """A job with one case's `values`, to its outcomes. Raises NoAnswer only if this machine can solve no case."""
    job = json.loads(request)
    if job["slipcheck"] != __version__:
        raise NoAnswer(f"a worker has slipcheck {__version__}, not {job['slipcheck']}; install the same", "unavailable")
    outcomes = list(_outcomes(job))
    for outcome in outcomes:
        if outcome["status"] == "unavailable":
            raise NoAnswer(outcome["reason"], "unavailable")
    return json.dumps(outcomes)


def failed(methods: Sequence[str], status: str, reason: str) -> list[Outcome]:
    return [dict.fromkeys(COLUMNS) | {"method": method, "status": status, "reason": reason} for method in methods]


def _outcomes(job: dict[str, Any]) -> Iterator[Outcome]:
    known, model = analyses(), None
    for analysis in dict.fromkeys(known[method] for method in job["methods"]):
        methods = [method for method in job["methods"] if known[method] is analysis]
        try:
            model = model or changed(job["model"], job["paths"], job["values"])
            results = analysis(model, methods, job["surfaces"])
        except ModelError as error:
            yield from failed(methods, "invalid", str(error))
        except NoAnswer as why:
            yield from failed(methods, why.status, str(why))
        except Exception as error:  # noqa: BLE001  a fault of ours in one case must not cost the others
            yield from failed(methods, "crashed", f"{type(error).__name__}: {error}")
        else:
            for method in methods:
                yield from _read(results, method)


def _read(results: Results, method: str) -> list[Outcome]:
    outcomes, own = [], tuple(f": {warning}" for result in results.results for warning in result.warnings)
    shared = [warning for warning in results.warnings if not warning.endswith(own)]
    for result in (result for result in results.results if result.method == method):
        surface = getattr(result, "slip_surface", None)
        outcome = {column: getattr(result, column, None) for column in COLUMNS}
        outcome["depth"] = surface.depth if surface else getattr(result, "mechanism_depth", None)
        outcomes.append(outcome | {"warnings": [*result.warnings, *shared]})
    return outcomes or failed([method], "not_applicable", "no dilation_angle is below its friction_angle; use srm")
