"""The undrained strength of soil that consolidated under a high water level, by Duncan, Wright and Wong (1990).

s and t are the effective normal stress and the shear stress on the failure plane before the drawdown. Soil that was
consolidated with no shear has the strength d + s tan psi. Soil that was consolidated on the verge of failure has its
drained strength. In between, the strength is linear in the ratio K of the principal stresses:

    K1  = (s + t (sin phi' + 1) / cos phi') / (s + t (sin phi' - 1) / cos phi')
    Kf  = (s + c' cos phi') (1 + sin phi') / ((s - c' cos phi') (1 - sin phi'))
    tff = ((Kf - K1) (d + s tan psi) + (K1 - 1) (c' + s tan phi')) / (Kf - 1)

The equations are as the XSLOPE manual gives them. See docs/drawdown.md.
"""

from typing import Any

import numpy as np

from slipcheck.model.arrays import Floats
from slipcheck.model.physics.curves import Tangent
from slipcheck.model.schema.inputs import Inputs

_NOT_IN_CONSOLIDATION: dict[str, Any] = dict.fromkeys(
    ("piles", "caps", "reinforcement", "reinforcement_sets", "facings", "line_loads", "surfaces"), ()
) | {"seismic": {}, "tension_crack": None, "back_analysis": None, "design": {}, "search": {}}


def model_before(model: Inputs) -> Inputs:
    """The ground as it consolidated: under the high water, and the share of each load that has been there for long."""
    water = model.water
    if water.before_drawdown:
        water = water.model_copy(
            update={"piezometric_line": water.before_drawdown, "before_drawdown": None, "seepage": None}
        )
    loads = [
        load.model_copy(
            update={"pressure": np.multiply(load.pressure, load.consolidation).tolist(), "consolidation": 1}
        )
        for load in model.loads
        if load.consolidation
    ]
    return model.model_copy(update=_NOT_IN_CONSOLIDATION | {"water": water, "loads": loads})


def isotropic_envelopes(model: Inputs) -> Tangent:
    """d and tan psi of each material; NaN for one that has no `consolidated_undrained`."""
    given = [material.consolidated_undrained for material in model.materials.values()]
    d, psi = np.array([(one.intercept, one.angle) if one else (np.nan, np.nan) for one in given]).T
    return Tangent(d, np.tan(np.radians(psi)))


def undrained_strength(s: Floats, t: Floats, drained: Tangent, isotropic: Tangent) -> Floats:
    """tff, in compression-positive stresses.

    Where a minor principal stress would be tensile, K means nothing and the lower envelope holds. A shear beyond the
    drained strength cannot have been carried, and counts as that strength.
    """
    c, tan_phi = drained
    cos_phi = 1 / np.hypot(1, tan_phi)
    sin_phi = tan_phi * cos_phi
    s = np.maximum(s, 0)
    at_Kf = c + s * tan_phi
    at_K_of_one = isotropic.cohesion + s * isotropic.tan_friction
    t = np.minimum(np.abs(t), at_Kf)

    minor = s + t * (sin_phi - 1) / cos_phi
    minor_at_failure = (s - c * cos_phi) * (1 - sin_phi)
    compressed = (minor > 0) & (minor_at_failure > 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        K1 = (s + t * (sin_phi + 1) / cos_phi) / minor
        Kf = (s + c * cos_phi) * (1 + sin_phi) / minor_at_failure
        interpolated = ((Kf - K1) * at_K_of_one + (K1 - 1) * at_Kf) / (Kf - 1)
    return np.where(compressed & (Kf > 1), interpolated, np.minimum(at_K_of_one, at_Kf))
