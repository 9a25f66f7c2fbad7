"""Displacement, moment and shear of each pile row, as the soil's strength is reduced from F = 1 towards collapse."""

from dataclasses import replace

import numpy as np

from slipcheck.fem.staging import NEAR_COLLAPSE, History
from slipcheck.meshing.generate import SectionMesh, standard_mesh
from slipcheck.model.errors import NoAnswer
from slipcheck.model.results import PileCurve, PileResult, Progress, quiet
from slipcheck.model.schema import Face, Pile
from slipcheck.model.section import SIGN, Section

STEPS = 10
"""Even steps of F up to collapse, besides those that land on 1 and on the target."""


def wanted_states(section: Section) -> dict[str, float]:
    target = section.model.design.target_factor
    return {"working": 1.0} | ({"target": target} if target else {})


def unanswered(section: Section, why: NoAnswer) -> list[PileResult]:
    return [
        PileResult(name=name, state=state, at_factor=factor, status=why.status, reason=str(why))
        for name in section.model.pile_names
        for state, factor in wanted_states(section).items()
    ]


def pile_response(
    section: Section, mesh: SectionMesh | None, slides: Face, progress: Progress = quiet, steps: int = STEPS
) -> tuple[list[PileResult], list[PileCurve], list[str]]:
    """Results for every row and state, each row's curve, and warnings.

    `mesh` is the one refined along the mechanism and `slides` the way that it moves, if the slope can collapse at all.
    """
    mesh = mesh or standard_mesh(section)
    faces = [_downhill(section, pile) or slides for pile in section.model.piles]
    results, curves, warnings = [], [], []
    stepped: dict[Face, tuple[list[list[PileResult]], History]] = {}
    for row, (name, face) in enumerate(zip(section.model.pile_names, faces, strict=True)):
        shaking = face if section.model.seismic.kh else slides
        if shaking not in stepped:
            history = History(section, mesh, shaking)
            stepped[shaking] = _step_to_collapse(history, faces, steps, progress), history
        states, history = stepped[shaking]
        path = [state[row] for state in states]
        for state, factor in wanted_states(section).items():
            found = next((replace(step, state=state) for step in path if step.at_factor == factor), None)
            results.append(found or _beyond_reach(name, state, factor, history))
        results.append(path[-1])
        factors, heads = np.array([(step.at_factor, step.head_displacement) for step in path]).T
        curves.append(PileCurve(name=name, factor=factors, head_displacement=heads))
        if history.first_factor < 1:
            warnings.append(
                f"the slope was built at F = {history.first_factor:.3f}, with more strength than it has, "
                "because it could not stand at that stage; pile displacements count from there"
            )
    return results, curves, list(dict.fromkeys(warnings))


def _step_to_collapse(history: History, faces: list[Face], steps: int, progress: Progress) -> list[list[PileResult]]:
    progress("piles: weight, water and loads")
    history.build()
    last = NEAR_COLLAPSE * history.stands_to
    marks = [factor for factor in wanted_states(history.continuum.section).values() if factor < history.stands_to]
    states = [_read(history, faces)]
    for factor in np.union1d(np.linspace(history.factor, last, steps + 1), marks)[1:]:
        progress(f"piles: reducing the strength, F = {factor:.3f} of {history.stands_to:.3f}")
        try:
            history.reduce_to(float(factor))
        except NoAnswer:
            break
        states.append(_read(history, faces))
    return states


def _read(history: History, faces: list[Face]) -> list[PileResult]:
    system, state, found = history.system, history.state, []
    names = history.continuum.section.model.pile_names
    for name, face, row, links in zip(names, faces, system.rows, system.row_links, strict=True):
        profile = row.profile(state.displacement, state.link_force[links])
        profile = {
            key: values if key in ("depth", "axial_force") else SIGN[face] * values + 0.0
            for key, values in profile.items()
        }
        found.append(
            PileResult(
                name=name,
                state="near_collapse",
                at_factor=history.factor,
                head_displacement=float(profile["displacement"][0]),
                max_moment=float(np.abs(profile["moment"]).max()),
                max_shear=float(np.abs(profile["shear"]).max()),
                bending_stiffness=row.bending_stiffness,
                face=face,
                profile=profile,
            )
        )
    return found


def _beyond_reach(name: str, state: str, factor: float, history: History) -> PileResult:
    status, reason = "undecided", f"Newton's method found no equilibrium beyond F = {history.factor:.3f}"
    if factor >= history.stands_to:
        status, reason = "collapsed", f"the slope stands only up to F = {history.stands_to:.3f}"
    return PileResult(name=name, state=state, at_factor=factor, status=status, reason=reason)


def _downhill(section: Section, pile: Pile) -> Face | None:
    """The way the ground falls across the row, within a pile's length of it."""
    reach = np.linspace(0, pile.length, 20)
    left, right = (np.interp(pile.x + sign * reach, *section.ground.T).mean() for sign in (-1, 1))
    if abs(left - right) < 0.01 * pile.length:
        return None
    return "right" if left > right else "left"
