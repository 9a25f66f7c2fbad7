"""Soil strength divided by a factor F:

    c_F = c / F        tan phi_F = tan phi / F        tan psi_F = tan psi / F        tensile_F = tensile / F

Davis's approach B lets associated flow stand in for a dilation angle psi < phi. It multiplies c_F and tan phi_F by

    beta = cos phi_F cos psi_F / (1 - sin phi_F sin psi_F)

as in the code of Sysala and others; see docs/theory/interior-point.md.

A curved envelope has the same done to each of its lines, so F divides tau at every normal stress.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from slipcheck.fem.plasticity.curved_envelopes import ReducedCurves
from slipcheck.model.arrays import Floats
from slipcheck.model.physics.strength import STRAIGHT, Strength

_NEVER_YIELDS = (np.inf, 0, np.inf)
SUCTION_BITS = 7
"""What suction adds to a curve is rounded to this many binary digits, so by 0.8% at most and by nothing on average.
Points then share outlines. With one for each point, the analysis would take three times as long."""


class Reduction(NamedTuple):
    factor: float
    """F. A factor of 0 leaves everything elastic."""
    davis: bool = False
    added_cohesion: Floats | float = 0.0
    """(elements, points) added to the soil's own cohesion and tensile strength, before they are reduced."""

    def shear_strength(self, full: Strength, added_cohesion: Floats | float = 0.0) -> tuple[Floats, Floats]:
        """Reduced c and tan phi."""
        factor = self._factor_of(full)
        cohesion = (full.cohesion + added_cohesion) / factor
        tan_phi = full.tan_friction / factor
        if not self.davis:
            return cohesion, tan_phi
        tan_psi = np.minimum(full.tan_dilation, full.tan_friction) / factor
        beta = 1 / (np.sqrt((1 + tan_phi**2) * (1 + tan_psi**2)) - tan_phi * tan_psi)
        return beta * cohesion, beta * tan_phi

    def yield_surface(self, full: Strength) -> Floats:
        """(elements, points, 3) reduced c cos phi, sin phi and tensile strength."""
        surface = np.empty((*full.cohesion.shape, 3))
        surface[:] = _NEVER_YIELDS
        if self.factor > 0:
            cohesion, tan_phi = self.shear_strength(full, self.added_cohesion)
            cos_phi = 1 / np.sqrt(1 + tan_phi**2)
            surface[..., 0] = cohesion * cos_phi
            surface[..., 1] = tan_phi * cos_phi
            surface[..., 2] = (full.tensile + self.added_cohesion) / self._factor_of(full)
            surface[full.rigid] = _NEVER_YIELDS
        return surface

    def curves(self, full: Strength, surface: Floats) -> ReducedCurves | None:
        """The curved envelopes, of which the `yield_surface` has only tangents. None if there are none to yield."""
        if not (self.factor > 0 and full.curves):
            return None
        points = np.flatnonzero((full.curve != STRAIGHT) & ~full.rigid)
        if not len(points):
            return None
        kind = (2 * full.curve + full.reduced).ravel()[points]
        first_line = np.empty_like(points)
        last_line = np.empty_like(points)
        lines = np.empty((0, 3))
        added = full.curve_cohesion.ravel()[points]
        for one in np.flatnonzero(np.bincount(kind)):
            own = kind == one
            first_line[own] = len(lines)
            lines = np.vstack([lines, self._lines_at(full, points[own.argmax()])])
            last_line[own] = len(lines) - 1
            added[own] = _rounded(added[own])
        added += np.broadcast_to(self.added_cohesion, full.curve.shape).ravel()[points]
        order = np.lexsort((added, kind))
        return ReducedCurves(points, first_line, last_line, added, surface[..., 2].ravel()[points], lines, order)

    def with_radius(
        self, curves: ReducedCurves | None, full: Strength, surface: Floats, radius: Floats
    ) -> ReducedCurves | None:
        """`curves`, and at each point with a greatest `radius` an envelope of two lines: its own, and a level one."""
        points = np.flatnonzero(np.isfinite(radius) & ~full.rigid)
        if not (self.factor > 0 and len(points)):
            return curves
        k, sin_phi, tensile = surface.reshape(-1, 3)[points].T
        lines = np.zeros((len(points), 2, 3))
        lines[:, 0, 0] = k
        lines[:, 0, 2] = sin_phi
        lines[:, 1, 0] = ((radius + self.added_cohesion) / self._factor_of(full)).ravel()[points]
        first_line = 2 * np.arange(len(points)) + (len(curves.lines) if curves else 0)
        order = np.arange(len(points)) + (len(curves.points) if curves else 0)
        added = np.zeros(len(points))
        own = ReducedCurves(points, first_line, first_line + 1, added, tensile, lines.reshape(-1, 3), order)
        if not curves:
            return own
        arrays = (name for name in own._fields if name != "rounding")
        joined: dict[str, Any] = {name: np.concatenate([getattr(curves, name), getattr(own, name)]) for name in arrays}
        return ReducedCurves(**joined)

    def dilation_sine(self, full: Strength) -> Floats:
        """sin psi_F of each element. One that the water line crosses has the least of its points'."""
        return np.asarray(np.sin(np.arctan(full.tan_dilation / self._factor_of(full))).min(axis=1))

    def _lines_at(self, full: Strength, point: int) -> Floats:
        """The rows of `ReducedCurves.lines` for one point's curve. Each line is reduced as a soil of its own."""
        curve = full.curves[full.curve.flat[point]]
        # A straight line that was typed rounded may steepen a trifle. Carried back, that would cut off the origin.
        tan_friction = np.minimum.accumulate(curve.lines.tan_friction)
        lost = np.cumsum((curve.lines.tan_friction - tan_friction) * np.diff(curve.normal))
        cohesion = curve.lines.cohesion + (curve.lines.tan_friction - tan_friction) * curve.normal[1:] - lost
        copies = full[np.unravel_index(np.full(len(cohesion), point), full.curve.shape)]
        with_unit_cohesion = replace(copies, cohesion=np.ones_like(cohesion), tan_friction=tan_friction)
        k_per_cohesion, sin_phi, _ = self._replace(added_cohesion=0.0).yield_surface(with_unit_cohesion).T
        return np.column_stack([cohesion * k_per_cohesion, k_per_cohesion, sin_phi])

    def _factor_of(self, full: Strength) -> Floats:
        """F, or 1 for a material with `reduced = false`."""
        return np.where(full.reduced, self.factor, 1.0)


def _rounded(cohesion: Floats) -> Floats:
    """As shares of the greatest, which `max_suction` may give to a whole zone, and which so stays exact."""
    greatest = cohesion.max()
    if not greatest:
        return cohesion
    fraction, exponent = np.frexp(cohesion / greatest)
    return np.asarray(greatest * np.ldexp(np.round(fraction * 2**SUCTION_BITS), exponent - SUCTION_BITS))


ELASTIC = Reduction(0.0)
FULL_STRENGTH = Reduction(1.0)
