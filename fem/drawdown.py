"""The undrained strengths of a three-stage drawdown, from the finite elements' own stresses. See docs/drawdown.md.

As in slices, the soil consolidates under the high water with its strength divided by F1, and tff(s, t) belongs to the
plane on which it then slips. A continuum has no such plane to start with, so it is found:

1. Level planes give a first strength, with which the slope under the low water is brought near to collapse.
2. Soil with phi = 0 slips on the two planes of greatest shear. The flatter is taken, as the base of a slide would be.
3. The strength on those planes gives them once more.

Mohr's circle may then grow to the radius tff, and must also stay within the drained envelope, which is the third stage.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from slipcheck.fem.elements.recovery import StressField, normal_and_shear
from slipcheck.fem.stages.history import walk
from slipcheck.fem.stages.stage import usual_stages
from slipcheck.fem.stages.towards_collapse import CollapsePath
from slipcheck.meshing.generate import standard_mesh
from slipcheck.model.arrays import Floats, Ints
from slipcheck.model.errors import NoAnswer
from slipcheck.model.findings import Finding, caution
from slipcheck.model.physics.drawdown import undrained_strength
from slipcheck.model.progress import Progress, quiet
from slipcheck.model.schema.values import Face
from slipcheck.model.section import Section

SHARES_OF_COLLAPSE = (0.96, 0.85)
"""Equilibrium is sought at the first of these shares of the collapse factor, and then at the second."""
PASSES = 2
"""Of finding the planes. The second moves F by up to 2%, and a third by 0.2%."""
HIGHEST_FACTOR = 5.0
"""Ground that is safer than this has next to no shear, however much further its strength is reduced."""


class _Stresses(NamedTuple):
    field: StressField
    factor: float | None
    """Of collapse. None if no equilibrium was found near it, and the stresses are elastic."""


class Consolidated(Section):
    """A section in three-stage drawdown, with the stresses that give its soil an undrained strength."""

    def __init__(self, section: Section, before: _Stresses, slipping: _Stresses | None = None) -> None:
        vars(self).update(vars(section))
        self.before = before
        self._slipping = slipping

    def undrained_limit(self, x: Floats, y: Floats, soil: Ints) -> Floats:
        shape = np.broadcast(x, y, soil).shape
        x, y, soil = (part.ravel() for part in np.broadcast_arrays(x, y, soil))
        descent = np.zeros(len(x))
        if self._slipping:
            xx, yy, xy = self._slipping.field.at(x, y, soil)
            descent = (np.arctan2((xx - yy) / 2, xy) / 2 + np.pi / 4) % (np.pi / 2) - np.pi / 4
        return self.strength_on_plane(x, y, soil, np.sin(descent), np.cos(descent)).reshape(shape)

    def strength_on_plane(self, x: Floats, y: Floats, soil: Ints, sin: Floats, cos: Floats) -> Floats:
        """tff on planes that descend towards +x at the angle with this sine and cosine; NaN in soil that drains."""
        assert self.before_drawdown
        s, t = normal_and_shear(self.before.field.at(x, y, soil), sin, cos)
        drained = self.strength(x, y, soil).line
        # Just under the ground, a smoothed stress can come to nothing. No slip plane in sand has less than Rankine's.
        active = self.before_drawdown.effective_overburden(x, y, soil) * (1 - np.sin(np.arctan(drained.tan_friction)))
        return undrained_strength(np.maximum(s, active), t, drained, self.isotropic_envelope(x, y, soil))


def consolidated(section: Section, progress: Progress = quiet) -> Section:
    """The section with its stresses before the drawdown, if it needs them."""
    if not (section.before_drawdown and section.in_three_stages) or isinstance(section, Consolidated):
        return section
    progress("the stresses before the drawdown")
    return Consolidated(section, _before(section.before_drawdown))


def with_slip_planes(section: Section, kh_direction: Face, progress: Progress = quiet) -> Section:
    """`consolidated`, with each point's strength taken on the plane that will slip there."""
    if not section.in_three_stages or isinstance(section, Consolidated):
        return section
    progress("the undrained strengths")
    return _with_slip_planes(section, kh_direction if section.model.seismic.horizontal else "right")


def consolidation_findings(section: Section) -> Iterator[Finding]:
    if not isinstance(section, Consolidated):
        return
    factor = section.before.factor
    if factor is None:
        text = "before the drawdown no equilibrium was found with no supports, so the soil has elastic stresses"
        yield caution("elastic_consolidation", f"{text}, which can make F 30% too low; compare with slices")
    elif factor < 1:
        yield caution("unstable_before_drawdown", f"F is {factor:.3f} before the drawdown, with no supports")


@lru_cache(maxsize=4)
def _with_slip_planes(section: Section, kh_direction: Face) -> Section:
    found = consolidated(section)
    assert isinstance(found, Consolidated)
    for _ in range(PASSES):
        found = Consolidated(section, found.before, _near_collapse(found, kh_direction))
    return found


@lru_cache(maxsize=4)
def _before(section: Section) -> _Stresses:
    return _near_collapse(section, "right")


def _near_collapse(section: Section, kh_direction: Face) -> _Stresses:
    path = CollapsePath(section, standard_mesh(section), kh_direction)
    factor = None
    with suppress(NoAnswer):
        factor = path.stable_factor
    for share in SHARES_OF_COLLAPSE if factor else ():
        with suppress(NoAnswer):
            reduced = share * min(factor or 0, HIGHEST_FACTOR)
            *_, result = walk(path.plane, usual_stages(section, reduced)[-1:])
            return _Stresses(StressField(result.structure.continuum, result.state.stress), factor)
    *_, result = walk(path.plane, usual_stages(section), elastic=True)
    return _Stresses(StressField(result.structure.continuum, result.state.stress), None)
