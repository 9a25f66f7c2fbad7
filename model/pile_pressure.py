"""The most that soil can press sideways on one pile of a row, as force per unit length of pile."""

from typing import NamedTuple

import numpy as np

from slipcheck.model.arrays import Floats, Ints
from slipcheck.model.schema import Pile
from slipcheck.model.section import Section


class PileGround(NamedTuple):
    """The ground at some depths down a pile."""

    soil: Ints
    y: Floats
    vertical_stress: Floats
    """Effective in drained soil and total in undrained soil. Neither counts ponded water or surface loads."""


def ground_along(section: Section, pile: Pile, depth: Floats) -> PileGround:
    head = section.ground_at(pile.x)
    # Beside a vertical step, the pile's ground is the high side.
    beside = pile.x + 1e-3 * section.tolerance * np.array([-1.0, 1.0])
    x, y = np.full_like(depth, beside[section.depth(beside, np.zeros(2)).argmax()]), head - depth
    soil = section.soil_at(x, y)
    pond = section.water_pressure(x, np.full_like(y, head))
    stress = section.overburden(x, y) - np.maximum(section.pore_pressure(x, y, soil), pond)
    return PileGround(soil, y, np.maximum(stress, 0))


def ito_matsui(cohesion: Floats, tan_friction: Floats, stress: Floats, diameter: float, spacing: float) -> Floats:
    """p = c A + sv B for soil squeezing between rigid piles (Ito and Matsui, 1975). `spacing` is centre to centre."""
    d, S, G = diameter, spacing, spacing - diameter
    frictionless = tan_friction < 2e-5  # the general form is 0/0 there
    t = np.where(frictionless, 1.0, tan_friction)
    phi = np.arctan(t)
    N = np.tan(np.pi / 4 + phi / 2) ** 2
    root = np.sqrt(N)
    a = root * t + N - 1
    # Both grow without bound as the gap closes or friction rises; e^100 is as good as unlimited.
    R = np.exp(np.minimum(a * np.log(S / G), 100))
    E = np.exp(np.minimum(d / G * N * t * np.tan(np.pi / 8 + phi / 4), 100))
    K = (2 * t + 2 * root + 1 / root) / a
    A = S * R * (E - 2 * root * t - 1) / (N * t) + S * K * (R - 1) + 2 * G / root
    B = (S * R * E - G) / N
    A = np.where(frictionless, S * (3 * np.log(S / G) + d / G * np.tan(np.pi / 8)) - 2 * d, A)
    return np.asarray(cohesion * A + stress * np.where(frictionless, d, B))


def broms(cohesion: Floats, tan_friction: Floats, stress: Floats, diameter: float, depth: Floats) -> Floats:
    """Broms's limit for a lone pile: 3 Kp sv d in sand, 9 cu d below 1.5 d in clay, and the larger in a c-phi soil."""
    passive = np.tan(np.pi / 4 + np.arctan(tan_friction) / 2) ** 2
    sand = np.where(tan_friction > 2e-5, 3 * passive * stress * diameter, 0)
    return np.asarray(np.maximum(sand, np.where(depth >= 1.5 * diameter, 9 * cohesion * diameter, 0)))
