"""The force in every reinforcing element, with the soil's strength divided by a chosen factor."""

from collections.abc import Sequence

import numpy as np

from slipcheck.fem.drawdown import with_slip_planes
from slipcheck.fem.stages.history import StageResult
from slipcheck.fem.stages.towards_collapse import CollapsePath
from slipcheck.fem.system import System
from slipcheck.meshing.generate import SectionMesh
from slipcheck.model.errors import NoAnswer
from slipcheck.model.geometry.reinforcement import available_tension
from slipcheck.model.progress import Progress
from slipcheck.model.results.reinforcement import ElementForce, ReinforcementForces
from slipcheck.model.schema.values import Face
from slipcheck.model.section import Section

STEPS = 5
"""Even steps of F up to collapse, besides those that land on the chosen factors."""
BUILT_AT_ONCE = (
    "the forces are those of weight put on the finished slope; digging or filling in stages shares them otherwise"
)


def bar_forces(
    section: Section, mesh: SectionMesh, face: Face, factors: Sequence[float], progress: Progress
) -> list[ReinforcementForces]:
    """One result for each factor. `mesh` is the one refined along the mechanism, and `face` the way that it moves."""
    path = CollapsePath(with_slip_planes(section, face), mesh, face)
    try:
        found = _forces_on_path(path, face, factors, lambda step: progress(f"reinforcement: {step}"))
    except NoAnswer as why:
        return [no_forces(factor, why) for factor in factors]
    return [found.get(factor) or no_forces(factor, path.why_not_reached(factor)) for factor in factors]


def no_forces(factor: float, why: NoAnswer) -> ReinforcementForces:
    return ReinforcementForces(method="fem", at_factor=factor, status=why.status, reason=str(why))


def _forces_on_path(
    path: CollapsePath, face: Face, factors: Sequence[float], progress: Progress
) -> dict[float, ReinforcementForces]:
    """At those of the factors that are reached."""
    found: dict[float, ReinforcementForces] = {}
    stable = [factor for factor in factors if factor < path.stable_factor]
    if not stable:
        return found
    for result in path.follow(stable, STEPS, progress):
        factor = result.stage.factor
        if factor in stable:
            found[factor] = _forces(result, face)
        if factor >= max(stable):
            break
    return found


def _forces(result: StageResult[System], face: Face) -> ReinforcementForces:
    """Each bar's greatest tension, beside the tension that is available at the same place."""
    system = result.structure
    factor = result.stage.factor
    greatest = []
    along_bars = {}
    for bar in system.bars:
        profile = bar.tension(result.state.spring_force[system.springs_of(bar)])
        along_bars[str(bar.element.name)] = profile
        distance, tension = profile[profile[:, 1].argmax()]
        available = float(available_tension(bar.element, np.array([distance]))[0])
        greatest.append(ElementForce.of(bar.element, float(tension), available, factor))
    return ReinforcementForces(
        method="fem",
        at_factor=factor,
        face=face,
        total=sum(bar.force for bar in greatest),
        layers=tuple(greatest),
        along_bars=along_bars,
        warnings=(BUILT_AT_ONCE,),
    )
