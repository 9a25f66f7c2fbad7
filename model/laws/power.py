"""The power curve of rockfill, and of clay at low stress:

tau = a (sigma_n + d)^b
"""

from typing import Annotated

import numpy as np
from pydantic import Field

from slipcheck.model.arrays import Floats
from slipcheck.model.laws.law import Envelope
from slipcheck.model.quantities import STRESS
from slipcheck.model.schema.values import NonNegative, Positive

USUAL_ANGLES = (6, 62)
"""Of the secant at 100 kPa, in degrees."""


class Power(Envelope):
    """`a` goes with the model's unit of stress."""

    word = "power"
    title = "power curve"

    a: Positive
    b: Annotated[Positive, Field(le=1)]
    d: Annotated[NonNegative, STRESS] = 0

    def shear_strength(self, normal: Floats) -> Floats:
        return np.asarray(self.a * np.maximum(normal + self.d, 0) ** self.b)

    @property
    def tension_limit(self) -> float:
        return -self.d

    def doubts(self, kilopascal: float) -> list[str]:
        normal = np.array(100 * kilopascal)
        angle = np.degrees(np.arctan(self.shear_strength(normal) / normal))
        if USUAL_ANGLES[0] <= angle <= USUAL_ANGLES[1]:
            return []
        return [f"its secant angle at 100 kPa is {angle:.0f} degrees; see that a goes with the model's unit of stress"]
