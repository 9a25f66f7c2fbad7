"""F against displacement: how far the soil moves as its strength is reduced towards collapse."""

import numpy as np

from slipcheck.fem.drawdown import with_slip_planes
from slipcheck.fem.stages.towards_collapse import CollapsePath
from slipcheck.meshing.generate import SectionMesh
from slipcheck.model.arrays import Floats
from slipcheck.model.errors import NoAnswer
from slipcheck.model.progress import Progress, quiet
from slipcheck.model.schema.values import Face
from slipcheck.model.section import Section

STEPS = 6
"""Even steps of F up to collapse."""
NEAR_THE_KNEE = (0.94, 0.97)
"""Shares of the collapse factor at which to stop as well, as the curve turns there."""
FEWEST_POINTS = 3


def displacement_curve(
    section: Section, mesh: SectionMesh, face: Face, progress: Progress = quiet
) -> dict[str, Floats] | None:
    """`factor`, and the greatest `displacement` of any node since the first factor, which is 1 if the slope is stable.

    None if there is no path to follow. `mesh` is the one refined along the mechanism, and `face` the way that it moves.
    """
    path = CollapsePath(with_slip_planes(section, face), mesh, face)
    try:
        extra = [share * path.stable_factor for share in NEAR_THE_KNEE if share * path.stable_factor > 1]
        results = list(path.follow(extra, STEPS, lambda step: progress(f"displacement: {step}")))
    except NoAnswer:
        return None
    if len(results) < FEWEST_POINTS:
        return None
    start = results[0].soil_displacement
    return {
        "factor": np.array([result.stage.factor for result in results], dtype=float),
        "displacement": np.array([np.hypot(*(result.soil_displacement - start).T).max() for result in results]),
    }
