"""The three unit systems. Each says what a model's plain numbers are in, and sets its defaults and labels."""

from typing import NamedTuple


class Units(NamedTuple):
    length: str
    force: str
    stress: str
    water_unit_weight: float
    kilopascal: float
    """One kPa in this system's stress unit."""
    metre: float
    """One metre in this system's length unit."""
    small_length: tuple[str, float]
    """The unit in which displacements are shown, and how many of it make one length unit."""


UNITS = {
    "SI": Units("m", "kN", "kPa", 9.81, 1.0, 1.0, ("mm", 1000)),
    "US": Units("ft", "lbf", "psf", 62.4, 20.885434, 1 / 0.3048, ("in", 12)),
    "tonne": Units("m", "tf", "tf/m2", 1.0, 1 / 9.80665, 1.0, ("mm", 1000)),
}

SOIL_MODULUS_KPA = 1e5
PILE_MODULUS_KPA = 25e6
