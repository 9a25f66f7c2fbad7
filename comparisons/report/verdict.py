"""What the results come to, against the model's own requirements. With no requirement, nothing passes or fails."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from slipcheck.comparisons.dam_views import cell_name
from slipcheck.comparisons.outcome import Results
from slipcheck.comparisons.pile_tables import STATES, state_name
from slipcheck.comparisons.reinforcement_tables import governing, overloaded
from slipcheck.model.dam_results import DamResult
from slipcheck.model.results import DesignScan
from slipcheck.model.units import UNITS

Kind = Literal["fail", "undecided", "pass", "unjudged"]
HEADLINES: dict[Kind, str] = {
    "fail": "Not satisfied",
    "undecided": "Incomplete: something has no answer, or was not checked",
    "pass": "The stated requirements are met",
    "unjudged": "Not judged: no requirement applies",
}
"""The first that any finding has is the verdict."""
UNJUDGED = ("horizontal_2n", "horizontal_2n1", "upper_bound")
"""Methods that are there to compare with, and not to design by."""


class Finding(NamedTuple):
    kind: Kind
    text: str


def verdict(results: Results) -> tuple[Finding, list[Finding]]:
    findings = [*_factors(results), *_piles(results), *_reinforcement(results)]
    findings += _dam(results.dam) if results.dam else []
    findings += _design(results, results.design) if results.design else []
    if results.seepage and not findings:
        length = UNITS[results.model.units].length
        findings.append(
            Finding("unjudged", f"The discharge is {results.seepage.discharge:.4g} {length}² per unit time.")
        )
    kinds = {finding.kind for finding in findings} | {"unjudged" if results.answered else "undecided"}
    kind = next(kind for kind in HEADLINES if kind in kinds)
    return Finding(kind, HEADLINES[kind]), findings


def _factors(results: Results) -> Iterator[Finding]:
    factors = sorted(
        (one.factor_of_safety, one.label)
        for one in results.results
        if one.factor_of_safety and one.method not in UNJUDGED
    )
    target = results.model.design.target_factor
    if factors:
        (lowest, label), below = factors[0], sum(factor < (target or 1) for factor, _ in factors)
        # Never rounded up to the very number that it falls short of.
        digits = next((n for n in range(3, 9) if not below or round(lowest, n) < (target or 1)), 9)
        text = f"The {'lowest ' * (len(factors) > 1)}factor of safety is {lowest:.{digits}f}, by {label}."
        limit, count = f"the target, {target:g}" if target else "1", len(factors)
        if below:
            which = "It is" if count == 1 else f"{below} of the {count} factors {'is' if below == 1 else 'are'}"
            yield Finding("fail", f"{text} {which} below {limit}.")
        elif target:
            yield Finding("pass", f"{text} It reaches {limit}.")
            if not any(
                one.factor_of_safety and (one.surface is None or getattr(one, "surfaces_tried", 0))
                for one in results.results
            ):
                yield Finding("undecided", "Only given surfaces were tried; a search may find a lower factor.")
        else:
            yield Finding("unjudged", f"{text} The model sets no design.target_factor.")
        if (srm := next((factor for factor, name in factors if name == "srm"), None)) and label != "srm":
            yield Finding("unjudged", f"Strength reduction gives {srm:.3f}; the highest is {factors[-1][0]:.3f}.")
    if aside := dict.fromkeys(one.method for one in results.results if one.factor_of_safety and one.method in UNJUDGED):
        yield Finding("unjudged", f"Shown for comparison only, and not judged: {', '.join(aside)}.")
    ran = {one.method for one in results.results if one.status != "not_applicable"} | set(results.offered)
    for one in results.results:
        if one.status != "ok" and (one.status != "not_applicable" or one.method not in ran):
            yield Finding("unjudged" if results.answered else "undecided", f"{one.label} has no answer: {one.reason}.")


def _piles(results: Results) -> Iterator[Finding]:
    checks, (small, per_length) = results.checks, UNITS[results.model.units].small_length
    design = results.model.design
    limited = design.max_head_displacement or design.max_moment or design.max_shear
    if results.model.piles and limited and not checks and not results.design:
        yield Finding("undecided", "The limits for the piles were not checked; `slipcheck piles` checks them.")
    for check in checks:
        if not check.passed:
            what = check.quantity.replace("max_", "").replace("_", " ")
            where = f"Piles '{check.name}' ({check.method}, {STATES.get(check.state, check.state)}): the {what}"
            if check.value is None:
                yield Finding("fail", f"{where} has no value to set against its limit.")
            else:
                yield Finding("fail", f"{where} is {abs(check.value) / check.limit:.1%} of its limit.")
    if checks and all(check.passed for check in checks):
        yield Finding("pass", f"The piles are within their limits in {len(checks)} of {len(checks)} checks.")
    for pile in results.piles:
        where = f"Piles '{pile.name}' ({pile.basis if pile.method == 'reference' else pile.method}, {state_name(pile)})"
        if pile.status not in ("ok", "not_applicable"):
            yield Finding("undecided", f"{where} have no answer: {pile.reason}.")
        elif not checks and pile.head_displacement is not None and pile.state in ("working", "target", "given"):
            yield Finding("unjudged", f"{where}: the head moves {per_length * pile.head_displacement:.3g} {small}.")


def _reinforcement(results: Results) -> Iterator[Finding]:
    units = UNITS[results.model.units]
    needs = [one for one in governing(results.reinforcement).values() if one.method not in ("fem", *UNJUDGED)]
    if needs:
        least, most = (pick(needs, key=lambda one: one.total or 0) for pick in (min, max))
        span = " to ".join(dict.fromkeys(f"{one.total:,.1f} ({one.method})" for one in (least, most)))
        yield Finding("unjudged", f"The reinforcement must carry, in {units.force}/{units.length} in all: {span}.")
    if over := [one.method for one in needs if any(overloaded(one, layer) for layer in one.layers)]:
        yield Finding("unjudged", f"Some layers are asked for more than their capacity by {', '.join(over)}.")
    if found := results.back_analysis:
        if found.mean_kh is None:
            yield Finding("undecided", f"The back analysis has no answer: {found.reason}.")
        else:
            yield Finding("unjudged", f"The measured forces give a mean kh of {found.mean_kh:.3f}.")


def _dam(dam: DamResult) -> Iterator[Finding]:
    judged = [cell for cell in dam.cells if cell.required]
    for cell in judged:
        name = cell_name(cell).capitalize()
        if cell.verdict == "fail":
            found = f"F = {cell.factor_of_safety:.3f}, by {cell.decided_by}"
            yield Finding("fail", f"{name}: {found}, is below the required {cell.required:g}.")
        elif cell.verdict != "pass":
            yield Finding("undecided", f"{name} is {cell.verdict.replace('_', ' ')}: {cell.reason}.")
    if passed := [cell for cell in judged if cell.verdict == "pass"]:
        close = min(passed, key=lambda cell: (cell.factor_of_safety or 0) / (cell.required or 1))
        closest = f"{cell_name(close)}, with F = {close.factor_of_safety:.3f} against {close.required:g}"
        yield Finding("pass", f"{len(passed)} of the {len(judged)} judged load cases pass. The closest is {closest}.")


def _design(results: Results, scan: DesignScan) -> Iterator[Finding]:
    limit, count = results.model.design.max_head_displacement, len(scan.alternatives)
    enough = [one for one in scan.alternatives if (one.factor_of_safety or 0) >= scan.target_factor]
    text = f"{len(enough)} of the {count} alternatives for '{scan.name}' reach F = {scan.target_factor:g}"
    if limit and enough:
        enough = [one for one in enough if one.head_displacement is not None and abs(one.head_displacement) <= limit]
        text += f", and {len(enough)} of those keep the head within its limit"
    yield Finding("unjudged" if enough else "fail", f"{text}. A scan only picks alternatives to check.")
