"""The factor of a surface named in the model: the least over its masses, sliding either way."""

import numpy as np

from slipcheck.model.errors import NoAnswer
from slipcheck.model.findings import caution, note
from slipcheck.model.schema.surfaces import Surface
from slipcheck.model.section import SIGN, Section
from slipcheck.surfaces.evaluator import Evaluator, Objective
from slipcheck.surfaces.found import Found, composite_findings, crack_findings
from slipcheck.surfaces.frame import Frame
from slipcheck.surfaces.given import masses
from slipcheck.surfaces.observed import INFERRED
from slipcheck.surfaces.rejection import REJECTION_TEXT, Rejection
from slipcheck.surfaces.trace import Trials, trace

_UNREMARKABLE = (Rejection.NONE, Rejection.NOT_DRIVEN, Rejection.OUTSIDE)
"""Every mass is tried both ways, and one of the two is expected to come to nothing."""


def on_given_surface(section: Section, surface: Surface, objective: Objective, slices: int) -> Found:
    """Raises NoAnswer with the reason."""
    evaluators = []
    invalid = []
    outcomes = []
    mass_count = 0
    for face in SIGN:
        evaluator = Evaluator(Frame(section, face), objective, slices, least_depth=None)
        try:
            own_masses = masses(evaluator.frame, surface, slices)
        except NoAnswer as why:
            invalid.append(why)
            continue
        evaluators.append(evaluator)
        mass_count = max(mass_count, len(own_masses))
        for mass in own_masses:
            height = float(np.ptp(mass.y))
            outcomes.append((-height, _evaluate_one(evaluator, mass)))
    rejections = [rejection for _, rejection in sorted(outcomes)]  # the tallest mass is the one that was meant
    failures = [rejection for rejection in rejections if rejection not in _UNREMARKABLE]

    best = min(evaluators, key=lambda evaluator: evaluator.lowest, default=None)
    if best is None or best.best is None:
        if invalid and not failures:
            raise invalid[0]
        raise NoAnswer(REJECTION_TEXT[(failures or rejections)[0]])
    traces, _ = trace(best.frame, best.best, slices)
    findings = [*crack_findings(traces), *composite_findings(traces)]
    if mass_count > 1:
        findings.append(note("several_masses", f"it cuts out {mass_count} separate masses; this is the least safe"))
        if failures:
            text = f"another of its masses has no factor, as {REJECTION_TEXT[failures[0]]}"
            findings.append(caution("mass_without_factor", text))
    if surface.observed in INFERRED:
        findings.append(caution("inferred_surface", INFERRED[surface.observed]))
    return Found(traces, best.lowest, "slide", tuple(findings))


def _evaluate_one(evaluator: Evaluator, mass: Trials) -> Rejection:
    counts_before = evaluator.rejections.copy()
    evaluator.evaluate(mass)
    return Rejection(int((evaluator.rejections - counts_before).argmax()))
