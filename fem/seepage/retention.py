"""How a soil's water content theta and its relative permeability kr fall with the suction head p.

    van Genuchten   Se = [1 + (alpha p)^n]^-m        m = 1 - 1/n        theta = residual + (saturated - residual) Se
    and Mualem      kr = sqrt(Se) [1 - (1 - Se^(1/m))^m]^2
    Gardner         kr = 1 / (1 + a p^n)             theta = Sy kr, unless `water_content` is typed
    typed           theta and log kr are straight between the points, and level beyond them

Each is tabulated on one grid, so that the equations of flow treat them all alike.
"""

import numpy as np

from slipcheck.model.arrays import Floats, Ints
from slipcheck.model.schema.inputs import Material
from slipcheck.model.section import Section

ROUNDED = 0.01
"""In metres of suction: the corner of kr at saturation is rounded over about this much. With n below 2, Mualem's kr
leaves saturation vertically, which no iteration can follow. No head moves by more than about twice this."""
GRID_STEP = 0.01
GRID_POINTS = 1400
"""The grid is even in log(1 + p / ROUNDED), and reaches a suction of 12 km."""
LEAST_KR = 1e-10
"""So that the head of the driest soil is still determined."""


class Retention:
    """The curves of one material. Suctions are heads, in the model's unit of length."""

    def __init__(self, section: Section, material: Material) -> None:
        self._rounded = ROUNDED * section.units.metre
        self._suction = self._rounded * np.expm1(GRID_STEP * np.arange(GRID_POINTS))
        self._content = _water_content(material, self._suction, section.water_unit_weight)
        kr = _relative_permeability(material, self._suction, section.water_unit_weight)
        self._log_kr = np.log(kr + LEAST_KR * (1 - kr)) * -np.expm1(-((self._suction / self._rounded) ** 2))
        self.steepest = float(np.max(-np.diff(self._log_kr) / np.diff(self._suction)))
        """The greatest fall of log kr for a unit of suction."""
        self.scale = float(np.clip(1 / (self.steepest + 1e-300), self._rounded, section.units.metre))
        """A change of suction that is small for this soil."""
        self.drainable = float(np.ptp(self._content))

    def permeability(self, suction: Floats) -> tuple[Floats, Floats]:
        """kr, and its derivative by the head."""
        log_kr, slope = self._read(self._log_kr, suction)
        kr = np.exp(log_kr)
        return kr, kr * slope

    def content(self, suction: Floats) -> tuple[Floats, Floats]:
        """theta, and its derivative by the head."""
        return self._read(self._content, suction)

    def suction_at(self, content: Floats) -> Floats:
        """The suction at which the soil holds this much water."""
        return np.asarray(np.interp(-content, -self._content, self._suction))

    def _read(self, values: Floats, suction: Floats) -> tuple[Floats, Floats]:
        suction = np.minimum(suction, self._suction[-1])
        below: Ints = np.minimum(np.log1p(suction / self._rounded) / GRID_STEP, GRID_POINTS - 2).astype(np.int64)
        slope = (values[below] - values[below + 1]) / (self._suction[below + 1] - self._suction[below])
        return values[below] - slope * (suction - self._suction[below]), np.where(suction > 0, slope, 0.0)


def retentions(section: Section) -> dict[int, Retention]:
    """By the index of each material that has curves and is in the section."""
    materials = enumerate(section.model.materials.values())
    used = section.region_soils
    return {soil: Retention(section, one) for soil, one in materials if one.has_suction_curve and soil in used}


def _relative_permeability(material: Material, p: Floats, water_unit_weight: float) -> Floats:
    if curve := material.van_genuchten:
        m = 1 - 1 / curve.n
        x = (curve.alpha * p) ** curve.n
        return np.asarray((1 + x) ** (-m / 2) * (1 - (x / (1 + x)) ** m) ** 2)
    if gardner := material.gardner:
        return np.maximum(1 / (1 + gardner.a * p**gardner.n), gardner.minimum)
    suction, kr = np.array(material.relative_permeability).T
    return np.asarray(np.exp(np.interp(p * water_unit_weight, suction, np.log(kr))))


def _water_content(material: Material, p: Floats, water_unit_weight: float) -> Floats:
    """Zero for a material that does not say, which only steady flow takes."""
    if curve := material.van_genuchten:
        saturation = (1 + (curve.alpha * p) ** curve.n) ** (1 / curve.n - 1)
        return np.asarray(curve.residual + (curve.saturated - curve.residual) * saturation)
    if material.water_content:
        return np.asarray(np.interp(p * water_unit_weight, *np.array(material.water_content).T))
    if gardner := material.gardner:
        return np.asarray((material.specific_yield or 0) / (1 + gardner.a * p**gardner.n))
    return np.zeros_like(p)
