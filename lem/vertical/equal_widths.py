"""The vertical slices of Khodaparast, Khashei and Momeni's accuracy study: equal widths, with chords as bases.

    Fellenius:  F = [c L + tan phi sum(W cos a)] / sum(W sin a)        (L the true arc)
    Bishop:     F = sum[(c b + W tan phi) / m] / sum(W sin a)          m = cos a + sin a tan phi / F

With few slices these differ from `ordinary` and `bishop`, whose chords have equal angles and whose arms are exact.
They take one dry soil and no loads.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import fixed_point

from slipcheck.lem.vertical.weighing import SUM_COUNT, WEIGHT, WEIGHT_X, weigh_above
from slipcheck.model.arrays import Floats
from slipcheck.model.physics.strength import coulomb_line
from slipcheck.model.schema.surfaces import Surface
from slipcheck.model.schema.values import Face
from slipcheck.model.section import Section
from slipcheck.surfaces.frame import Frame
from slipcheck.surfaces.given import masses


class _Slices(NamedTuple):
    weight: Floats
    weight_x: Floats
    """The weight's first moment in x."""
    width: Floats
    base_angle: Floats


class EqualWidths:
    """The tallest mass that a given circle cuts out of one face."""

    def __init__(self, section: Section, circle: Surface, face: Face) -> None:
        self._frame = Frame(section, face)
        trial = max(masses(self._frame, circle, 1), key=lambda mass: np.ptp(mass.y))
        self._ends = trial.x[0]
        self._centre = trial.centre[0]
        self._radius = float(trial.radius[0])
        self._chord = np.diff(trial.x[0])[0], np.diff(trial.y[0])[0]
        self._arc_angle = 2 * np.arcsin(np.hypot(*self._chord) / (2 * self._radius))
        (self._soil,) = section.soils
        self._cohesion, self._tan_friction = coulomb_line(self._soil, section.top)  # the study has uniform soil

    def exact(self) -> float | None:
        """For phi = 0: c L R over the moment of the soil above the chord and of the circular segment under it."""
        if self._tan_friction:
            return None
        whole = self._slices(1)
        run, rise = self._chord
        above_chord = whole.weight[0] * self._centre[0] - whole.weight_x[0]
        segment = -self._soil["unit_weight"] * (run**2 + rise**2) * rise / 12
        resisting = self._cohesion * self._arc_angle * self._radius**2
        return float(resisting / (above_chord + segment))

    def fellenius(self, count: int) -> float:
        W, _, _, a = self._slices(count)
        resisting = self._cohesion * self._arc_angle * self._radius + self._tan_friction * W @ np.cos(a)
        return float(resisting / (W @ np.sin(a)))

    def bishop(self, count: int) -> float:
        W, _, b, a = self._slices(count)
        tan_phi = self._tan_friction
        strength_over_driving = (self._cohesion * b + W * tan_phi) / (W @ np.sin(a))

        def next_factor(F: float) -> float:
            m = np.cos(a) + np.sin(a) * tan_phi / F
            return float((strength_over_driving / m).sum())

        return float(fixed_point(next_factor, 1.0, xtol=1e-12))

    def _slices(self, count: int) -> _Slices:
        xc, yc = self._centre
        x = np.linspace(self._ends[0], self._ends[1], count + 1)
        y = yc - np.sqrt(self._radius**2 - (x - xc) ** 2)
        slope = np.diff(y) / np.diff(x)
        sums = np.zeros((count, SUM_COUNT))
        for i in range(count):
            weigh_above(self._frame.columns, *self._frame.kh_profile, x[i], y[i], x[i + 1], slope[i], sums[i])
        return _Slices(sums[:, WEIGHT], sums[:, WEIGHT_X], np.diff(x), -np.arctan(slope))
