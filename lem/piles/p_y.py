"""The soil's springs on one pile of a row: p, the force on a unit length, against y, the soil's movement past it.

Each depth takes the curve of its own material, with its true depth z below the ground and its own vertical stress.
All the curves are static ones for level ground, and are quoted at second hand. docs/pile-springs.md has the sources.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from slipcheck.lem.piles.equilibrium import Law
from slipcheck.lem.piles.sides import Sides, ground_beside
from slipcheck.model.arrays import Floats, Mask
from slipcheck.model.physics.pile_pressure import PileGround, lateral_limit, matlock_clay, randolph_houlsby, reese_sand
from slipcheck.model.schema.inputs import Material
from slipcheck.model.schema.piles import Pile, TypedCurve
from slipcheck.model.section import Section

CHART_ANGLES = (26, 40)
"""The friction angles between which k is read from API's chart. Beyond them it stays as at the end."""
LEAST_MODULUS = 5400
"""kN/m3."""
API_CLAY = np.array([[0, 0.1, 0.3, 1, 3, 8], [0, 0.23, 0.33, 0.5, 0.72, 1]])
"""y / y50, and p / pu."""
EXPONENTS = {"soft_clay": 1 / 3, "stiff_clay": 1 / 4}
STRAIGHT_BELOW = 1e-3
"""Of y50. A power law would start infinitely stiff."""
STIFF_CLAY_STRAIN = 0.005
"""The eps50 of the high end of the range."""
ROUGH = randolph_houlsby(adhesion=1) / 9
"""A rough pile's limit in clay, over Matlock's."""


class Curve(NamedTuple):
    """For y >= 0, at each of some depths."""

    pressure: Callable[[Floats], Floats]
    limit: Floats


def api_sand(limit: Floats, stiffness: Floats) -> Curve:
    """p = A pu tanh(k z y / (A pu)), given A pu and k z (O'Neill and Murchison, 1983)."""
    scale = np.divide(stiffness, limit, out=np.zeros_like(limit), where=limit > 0)
    return Curve(lambda y: limit * np.tanh(scale * y), limit)


def sand_modulus(friction_angle: Floats, submerged: Mask) -> Floats:
    """k in kN/m3, by the parabolas that openpile's manual fits to the chart in API RP 2A."""
    phi = np.clip(friction_angle, *CHART_ANGLES)
    below_water = 197.8 * phi**2 - 10232 * phi + 136820
    above_water = 215.3 * phi**2 - 8232 * phi + 63657
    return np.maximum(np.where(submerged, below_water, above_water), LEAST_MODULUS)


def clay(kind: str, limit: Floats, y50: float) -> Curve:
    """p = pu (y / y50)^n / 2 up to pu, or API's straight lines between points of Matlock's curve.

    n is 1/3 in soft clay (Matlock, 1970), and 1/4 in stiff clay with no free water (Welch and Reese, 1972).
    """
    if kind == "api_clay":
        return Curve(lambda y: limit * np.interp(y / y50, *API_CLAY), limit)

    def pressure(y: Floats) -> Floats:
        secant = 0.5 * np.maximum(y / y50, STRAIGHT_BELOW) ** (EXPONENTS[kind] - 1)
        return np.asarray(limit * np.minimum(secant * y / y50, 1))

    return Curve(pressure, limit)


def typed(curves: Sequence[TypedCurve], depth: Floats, factor: float) -> Curve:
    """p / `factor`, read straight between the curves' depths. Above the first and below the last, that one holds."""
    depths = [curve.depth for curve in curves]
    shares = [np.interp(depth, depths, own) / factor for own in np.eye(len(curves))]
    tables = [np.unique([(0, 0), *curve.points], axis=0).T for curve in curves]

    def pressure(y: Floats) -> Floats:
        return np.asarray(sum(share * np.interp(y, *table) for share, table in zip(shares, tables, strict=True)))

    return Curve(pressure, pressure(np.full_like(depth, np.inf)))


def p_multiplier(pile: Pile) -> float:
    """As typed, or Reese and Van Impe's for piles side by side: 0.64 (S / d)^0.34, which reaches 1 at 3.7 diameters."""
    if pile.p_multiplier == "spacing":
        return float(min(0.64 * (pile.spacing / pile.diameter) ** 0.34, 1))
    return pile.p_multiplier


def row_springs(section: Section, pile: Pile, sides: Sides, depth: Floats, factor: float) -> Law:
    """Soil that overtakes the pile presses on it from behind. Where the pile leads, the soil in front holds it back."""
    behind = _one_side(section, pile, sides.behind.x, depth, factor)
    in_front = _one_side(section, pile, sides.in_front.x, depth, factor) if sides.differ else behind

    def force(y: Floats) -> Floats:
        pushing = behind.pressure(np.abs(y))
        return np.where(y >= 0, pushing, -(in_front.pressure(np.abs(y)) if sides.differ else pushing))

    small = np.full_like(depth, 1e-4 * pile.diameter)
    return Law(force, (force(small) - force(-small)) / (2 * small), -in_front.limit, behind.limit)


def _one_side(section: Section, pile: Pile, x: float, depth: Floats, factor: float) -> Curve:
    """The curves of all the strata as one."""
    ground = ground_beside(section, pile, x, depth)
    materials = list(section.model.materials.values())
    buried = ground.below_ground > 0
    limit = np.zeros_like(depth)
    strata = []
    # A formula goes with the strength, which above the water may be another material's. Typed curves stay.
    is_typed = np.array([bool(material.p_y_curves) for material in materials])
    giver = np.where(is_typed[ground.soil], ground.soil, ground.strength.soil)
    for soil in np.unique(giver[buried]):
        (inside,) = np.nonzero(buried & (giver == soil))
        stratum = _Stratum(section, pile, x, PileGround._make(part[inside] for part in ground), factor)
        curve = stratum.curve(materials[soil])
        limit[inside] = curve.limit
        strata.append((inside, curve))

    def pressure(y: Floats) -> Floats:
        p = np.zeros_like(y)
        for inside, curve in strata:
            p[inside] = curve.pressure(y[inside])
        return p

    return Curve(pressure, limit)


class _Stratum:
    """The springs in one material. Strength is divided by `factor`; k, eps50 and the modulus are not."""

    def __init__(self, section: Section, pile: Pile, x: float, ground: PileGround, factor: float) -> None:
        self.section = section
        self.pile = pile
        self.ground = ground
        self.factor = factor
        self.x = np.full_like(ground.y, x)
        strength = ground.strength.line
        self.friction_angle = np.degrees(np.arctan(strength.tan_friction))
        self.cohesion = strength.cohesion / factor
        self.tan_friction = strength.tan_friction / factor
        self.lateral_limit = lateral_limit(pile, ground, self.cohesion, self.tan_friction, factor)

    def curve(self, material: Material) -> Curve:
        if not material.has_curves:
            return self._without_curves(material)
        if material.p_y is None:
            curve = typed(material.p_y_curves, self.ground.below_ground, self.factor)
        elif material.p_y == "api_sand":
            curve = api_sand(*self._sand(material))
        else:
            assert material.eps50
            curve = self._clay(material, material.p_y, material.eps50)
        multiplier = p_multiplier(self.pile)
        limit = multiplier * curve.limit
        if not isinstance(self.pile.lateral_limit, str):
            limit = np.minimum(limit, self.lateral_limit)
        return Curve(lambda y: np.minimum(multiplier * curve.pressure(y), limit), limit)

    def _without_curves(self, material: Material) -> Curve:
        """p = k y up to the lateral limit. The high end of the range is as stiff as the API curves, or stiffer."""
        pile = self.pile
        limit = self.lateral_limit
        k = pile.subgrade_stiffness or self.ground.soils["modulus"]
        if pile.lateral_limit != "upper" or pile.subgrade_stiffness or material.strength == "rigid":
            return Curve(lambda y: np.minimum(k * y, limit), limit)
        sand_limit, sand_stiffness = self._sand(material)
        if not self.cohesion.any():
            # A modulus that does not vanish at the ground would hold the head back, and lessen the moment.
            return api_sand(limit, sand_stiffness)
        in_sand = api_sand(sand_limit, sand_stiffness).pressure
        in_clay = self._clay(material, "api_clay", STIFF_CLAY_STRAIN).pressure

        def pressure(y: Floats) -> Floats:
            on_curves = in_sand(y) + ROUGH * in_clay(y)
            return np.asarray(np.minimum(np.maximum(k * y, on_curves), limit))

        return Curve(pressure, limit)

    def _sand(self, material: Material) -> tuple[Floats, Floats]:
        """A pu, and k z."""
        units = self.section.units
        z = self.ground.below_ground
        submerged = self.section.standing_water(self.x, self.ground.y, self.ground.soil) > 0
        k = material.subgrade_modulus or sand_modulus(self.friction_angle, submerged) * units.kilopascal / units.metre
        return reese_sand(self.tan_friction, self._effective_stress(material), self.pile.diameter, z), k * z

    def _clay(self, material: Material, kind: str, eps50: float) -> Curve:
        d = self.pile.diameter
        stress = self._effective_stress(material)
        limit = matlock_clay(self.cohesion, stress, d, self.ground.below_ground, material.matlock_j)
        return clay(kind, limit, y50=2.5 * eps50 * d)

    def _effective_stress(self, material: Material) -> Floats:
        """The curves take the submerged weight even of an undrained soil, which has no pore pressure of its own."""
        ground = self.ground
        if not material.in_total_stress:
            return ground.vertical_stress
        total = self.section.overburden(self.x, ground.y)
        return np.maximum(total - self.section.standing_water(self.x, ground.y, ground.soil), 0)
