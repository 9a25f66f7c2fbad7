"""The strength of soil at a place and a stress. No other file reads the strength fields of a SOIL record.

    tau_f = c + sigma_n' tan phi                     Coulomb's law, with compression positive
    c     = c0 + gradient max(datum - y, 0)          the datum is an elevation, or the material's own top

A law of `model/laws/` takes the place of that, as an envelope tau_f(sigma_n') or as an undrained strength. Suction s
adds min(s, max_suction) tan(suction_angle) to either kind of envelope.
"""

from dataclasses import dataclass, fields, replace
from typing import Any, Protocol

import numpy as np

from slipcheck.model.arrays import Floats, Ints, Mask, Records
from slipcheck.model.geometry.columns import Columns
from slipcheck.model.laws.law import StressHistory, UndrainedStrength
from slipcheck.model.physics.curves import Curve, Tangent

STRAIGHT = -1
"""In place of the index of a curve."""
NONE = -1
"""In place of that of the material that gives the strength above the water."""

SolvedLaw = Curve | UndrainedStrength | None
"""A material's law as it is evaluated; None for Mohr-Coulomb."""


class Ground(Protocol):
    """What strength asks of a `Section`."""

    soils: Records
    laws: tuple[SolvedLaw, ...]
    columns: Columns

    def held_water(self, x: Floats, y: Floats, soil: Ints) -> Floats: ...

    def effective_overburden(self, x: Floats, y: Floats, soil: Ints) -> Floats: ...

    def stress_history(self, x: Floats, y: Floats, soil: Ints) -> StressHistory: ...

    def first_top_of(self, x: Floats, y: Floats, soil: Ints) -> Floats: ...


@dataclass(frozen=True)
class Strength:
    """At some points, with all that depends on their place worked out. The arrays have the shape of the points."""

    cohesion: Floats
    tan_friction: Floats
    """On a curved envelope these two are only one tangent to it. A solver must ask for that at its own stress."""
    tan_dilation: Floats
    """tan phi unless a dilation angle is given. On a curved envelope it is then infinite: the flow is associated."""
    tensile: Floats
    """The cut-off on the greatest principal tension; infinite where the envelope alone sets the limit."""
    rigid: Mask
    reduced: Mask
    soil: Ints
    """The material whose strength this is, which above the water may be another than the one that lies there."""
    curve: Ints
    """An index into `curves`, or STRAIGHT."""
    curve_cohesion: Floats
    """What suction adds. It is part of `cohesion`, and must be added to a curve's own tau."""
    curves: tuple[Curve, ...]

    def __getitem__(self, index: Any) -> "Strength":
        arrays = (field.name for field in fields(self) if field.name != "curves")
        return replace(self, **{name: getattr(self, name)[index] for name in arrays})

    @property
    def is_curved(self) -> bool:
        return bool(self.curves) and bool((self.curve != STRAIGHT).any())

    @property
    def line(self) -> Tangent:
        return Tangent(self.cohesion, self.tan_friction)

    def tangent(self, normal: Floats) -> Tangent:
        """The straight line that touches each point's envelope at this effective normal stress."""
        if not self.curves:
            return self.line
        cohesion, tan_friction = self.cohesion.copy(), self.tan_friction.copy()
        for index, curve in enumerate(self.curves):
            own = self.curve == index
            line = curve.tangent(normal[own])
            cohesion[own] = line.cohesion + self.curve_cohesion[own]
            tan_friction[own] = line.tan_friction
        return Tangent(cohesion, tan_friction)

    def shear_strength(self, normal: Floats) -> Floats:
        """tau_f on a plane that carries this effective normal stress. Under tension it is that at no stress."""
        compression = np.maximum(normal, 0)
        cohesion, tan_friction = self.tangent(compression)
        return np.asarray(cohesion + compression * tan_friction)

    def straightened(self, normal: Floats) -> "Strength":
        """Mohr-Coulomb soil, with the tangent at this normal stress."""
        cohesion, tan_friction = self.tangent(normal)
        return replace(
            self,
            cohesion=cohesion,
            tan_friction=tan_friction,
            tan_dilation=np.minimum(self.tan_dilation, tan_friction),
            curve=np.full_like(self.curve, STRAIGHT),
            curves=(),
        )

    def as_interface(self, where: Mask, ratio: float) -> "Strength":
        """Against a structure, straight envelopes keep `ratio` of their shear strength, and take no tension."""
        share = np.where(where, ratio, 1.0)
        return replace(
            self,
            cohesion=self.cohesion * share,
            tan_friction=self.tan_friction * share,
            tensile=np.where(where, 0.0, self.tensile),
        )


def strength_in(ground: Ground, x: Floats, y: Floats, soil: Ints, normal: Floats | None = None) -> Strength:
    """The arguments have one shape. A curve's tangent is at `normal`, or else at the vertical effective stress."""
    soils = ground.soils

    def asked(question: Any, where: Mask) -> Floats:
        return np.asarray(question(x[where], y[where], soil[where]))

    own = soil
    suction_cohesion = np.zeros(x.shape)
    if (by_water := _looks_at_water(soils)[soil]).any():
        pressure = np.zeros(x.shape)
        pressure[by_water] = asked(ground.held_water, by_water)
        above = soils["above_water"][soil]
        own = np.where((above != NONE) & (pressure <= 0), above, soil)
        suction_cohesion = np.clip(-pressure, 0, soils["max_suction"][own]) * soils["tan_suction"][own]

    datum = soils["c_datum"][own]
    if (from_top := soils["c_from_top"][own]).any():
        datum[from_top] = asked(ground.first_top_of, from_top)
    cohesion = linear_cohesion(soils["c"][own], soils["c_gradient"][own], datum, y) + suction_cohesion
    tan_friction = soils["tan_phi"][own]

    undrained = [index for index, law in enumerate(ground.laws) if isinstance(law, UndrainedStrength)]
    if undrained and (here := np.isin(own, undrained, kind="table")).any():
        history = ground.stress_history(x[here], y[here], soil[here])
        cohesion[here] = _undrained_strength(ground.laws, own[here], history)

    curve = np.full(x.shape, STRAIGHT)
    curves: list[Curve] = []
    for index, law in enumerate(ground.laws):
        if not isinstance(law, Curve) or not (here := own == index).any():
            continue
        line = law.tangent(asked(ground.effective_overburden, here) if normal is None else normal[here])
        cohesion[here] += line.cohesion
        tan_friction[here] = line.tan_friction
        curve[here] = len(curves)
        curves.append(law)
    return Strength(
        cohesion=cohesion,
        tan_friction=tan_friction,
        tan_dilation=soils["tan_psi"][own],
        tensile=soils["sigma_t"][own],
        rigid=soils["rigid"][soil],
        reduced=soils["reduced"][soil],
        soil=own,
        curve=curve,
        curve_cohesion=suction_cohesion,
        curves=tuple(curves),
    )


def _undrained_strength(laws: tuple[SolvedLaw, ...], soil: Ints, history: StressHistory) -> Floats:
    su = np.empty(len(soil))
    for index in np.flatnonzero(np.bincount(soil)):
        (own,) = np.nonzero(soil == index)
        law = laws[index]
        assert isinstance(law, UndrainedStrength)
        su[own] = law.strength_after(StressHistory._make(stress[own] for stress in history))
    return su


def is_plain(soils: Records, laws: tuple[SolvedLaw, ...]) -> bool:
    """Whether every strength is Coulomb's and varies with elevation at most, so that `coulomb_line` gives it."""
    return not (any(laws) or _looks_at_water(soils).any() or soils["c_from_top"].any())


def coulomb_line(soil: Records, y: float) -> tuple[Floats, Floats]:
    """c and tan phi of plain soil. It is compiled into the slice kernels: see `model/kernels.py`."""
    return linear_cohesion(soil["c"], soil["c_gradient"], soil["c_datum"], y), soil["tan_phi"]


def linear_cohesion(at_datum: Floats, gradient: Floats, datum: Floats, y: Floats | float) -> Floats:
    cohesion: Floats = np.maximum(at_datum + gradient * np.maximum(datum - y, 0.0), 0.0)
    return cohesion


def _looks_at_water(soils: Records) -> Mask:
    return np.asarray((soils["above_water"] != NONE) | (soils["tan_suction"] > 0))


def with_those_above_water(soils: Records, placed: Ints) -> Ints:
    """The materials whose strength counts, given those that lie in the section."""
    above = soils["above_water"][placed]
    return np.union1d(placed, above[above != NONE])


def tensile_strength(soils: Records) -> Floats:
    return soils["sigma_t"]


def takes_suction(soils: Records) -> bool:
    return bool(soils["tan_suction"].any())


def non_associated(soils: Records) -> Mask:
    """Whether the soil dilates less than normality asks: psi < phi. On a curved envelope, any psi that is given."""
    return np.asarray((soils["tan_psi"] < soils["tan_phi"]) & ~soils["rigid"])


def kink_levels(soils: Records) -> Floats:
    """The elevations at which a strength stops being linear in y."""
    return np.asarray(soils["c_datum"][(soils["c_gradient"] != 0) & ~soils["c_from_top"]])


def steepest_gradient(soils: Records) -> float:
    """The most that any cohesion changes in a unit of depth, by its `cohesion_gradient`."""
    return float(np.abs(soils["c_gradient"]).max())


def measured_from(soils: Records, level: float) -> Records:
    """The same soils, for elevations that count from `level`."""
    moved = soils.copy()
    moved["c_datum"] -= level
    return moved
