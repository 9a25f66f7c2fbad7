"""Undrained strength from the stress history, by SHANSEP:

    su = max(ratio sigma'v OCR^exponent, minimum)

OCR is given, or follows from the pre-overburden pressure: OCR = (sigma'v + POP) / sigma'v. That fixes the
preconsolidation pressure, which new fill raises only once it has consolidated the soil beyond it.
"""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from slipcheck.model.arrays import Floats
from slipcheck.model.laws.law import StressHistory, UndrainedStrength
from slipcheck.model.quantities import STRESS
from slipcheck.model.schema.values import NonNegative, Number, Positive, Share

USUAL_RATIOS = (0.08, 0.7)


class Shansep(UndrainedStrength):
    """With neither `pop` nor `ocr`, the soil is normally consolidated."""

    word = "shansep"
    title = "SHANSEP"

    ratio: Positive
    exponent: Share | None = None
    pop: Annotated[NonNegative | None, STRESS] = None
    ocr: Annotated[Number, Field(ge=1)] | None = None
    minimum: Annotated[NonNegative, STRESS] = 0

    def undrained_strength(self, vertical: Floats) -> Floats:
        return self.strength_after(StressHistory(vertical, vertical, vertical))

    def strength_after(self, history: StressHistory) -> Floats:
        m = self.exponent or 0
        preconsolidation = np.maximum(history.initial * (self.ocr or 1) + (self.pop or 0), history.greatest)
        return np.asarray(np.maximum(self.ratio * history.present ** (1 - m) * preconsolidation**m, self.minimum))

    def doubts(self, kilopascal: float) -> list[str]:
        usual = USUAL_RATIOS[0] <= self.ratio <= USUAL_RATIOS[1]
        return [] if usual else [f"ratio is {self.ratio:g}, which is unusual; it is su / sigma'v at an OCR of 1"]

    @model_validator(mode="after")
    def _check_history(self) -> Self:
        if self.pop is not None and self.ocr is not None:
            raise ValueError("has both pop and ocr; keep one")
        if self.exponent is None and (self.pop or (self.ocr or 1) > 1):
            raise ValueError("pop and ocr need an exponent; add it, usually about 0.8")
        return self
