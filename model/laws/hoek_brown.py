"""The generalised Hoek-Brown criterion for a rock mass, in its form of 2002:

    s1 = s3 + sci (mb s3 / sci + s)^a
    mb = mi exp[(GSI - 100) / (28 - 14 D)]        s = exp[(GSI - 100) / (9 - 3 D)]
    a = 1/2 + [exp(-GSI / 15) - exp(-20 / 3)] / 6

s1 and s3 are the effective principal stresses, sci is the intact strength and D the disturbance. With k = ds1 / ds3,
the Mohr's circle from s3 to s1 touches the envelope at

    sigma_n = s3 + (s1 - s3) / (k + 1)        tau = (sigma_n - s3) sqrt(k)
"""

from math import exp
from typing import Annotated

import numpy as np
from pydantic import Field

from slipcheck.model.arrays import Floats
from slipcheck.model.laws.law import Envelope
from slipcheck.model.quantities import STRESS
from slipcheck.model.schema.values import Positive, Share

HALVINGS = 60
WEAKEST_ROCK_KPA = 250
MOST_MI = 40


class HoekBrown(Envelope):
    word = "hoek_brown"
    title = "Hoek-Brown"

    intact_strength: Annotated[Positive, STRESS]
    gsi: Annotated[Positive, Field(le=100)]
    mi: Positive
    disturbance: Share = 0

    @property
    def constants(self) -> tuple[float, float, float]:
        """mb, s and a."""
        mb = self.mi * exp((self.gsi - 100) / (28 - 14 * self.disturbance))
        s = exp((self.gsi - 100) / (9 - 3 * self.disturbance))
        a = 1 / 2 + (exp(-self.gsi / 15) - exp(-20 / 3)) / 6
        return mb, s, a

    @property
    def tension_limit(self) -> float:
        mb, s, _ = self.constants
        return -s * self.intact_strength / mb

    def shear_strength(self, normal: Floats) -> Floats:
        # The s3 of the circle that touches there is found by bisection: it lies between the tension limit and sigma_n.
        low = np.full(np.shape(normal), self.tension_limit)
        high = np.maximum(normal, low)
        for _ in range(HALVINGS):
            s3 = (low + high) / 2
            too_low = self._touching(s3)[0] < normal
            low = np.where(too_low, s3, low)
            high = np.where(too_low, high, s3)
        return np.where(normal > self.tension_limit, self._touching(low)[1], 0.0)

    def doubts(self, kilopascal: float) -> list[str]:
        found = []
        if self.intact_strength < WEAKEST_ROCK_KPA * kilopascal:
            typed = f"{self.intact_strength:g}"
            found.append(f'intact_strength is {typed}, weaker than any rock; if it is in MPa, write "{typed} MPa"')
        if self.mi > MOST_MI:
            found.append(f"mi is {self.mi:g}, above that of any rock")
        return found

    def _touching(self, s3: Floats) -> tuple[Floats, Floats]:
        """sigma_n and tau of the circle at failure that starts from s3."""
        mb, s, a = self.constants
        bracket = np.maximum(mb * s3 / self.intact_strength + s, 1e-100)
        k = 1 + a * mb * bracket ** (a - 1)
        above_s3 = self.intact_strength * bracket**a / (k + 1)
        return s3 + above_s3, above_s3 * np.sqrt(k)
