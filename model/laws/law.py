"""What a strength law is. docs/development.md shows how to add one.

A law is the table of its parameters, with one function. F divides the strength that it gives, never a parameter.
"""

from abc import abstractmethod
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from slipcheck.model.arrays import Floats
from slipcheck.model.quantities import RATIO, Dimension
from slipcheck.model.schema.dimensions import declare
from slipcheck.model.schema.table import Table

LAWS: dict[str, type["Law"]] = {}
"""By the word that a material's `strength` takes. A law joins when its file is imported."""
KNOTS_KPA = np.r_[0, np.geomspace(1e-2, 1e6, 330)]
"""The stresses above its start between which a smooth envelope is taken as straight. That costs it under 0.01%."""


class Law(Table):
    """A parameter with a unit has its `Dimension` in its annotation."""

    word: ClassVar[str]
    """The value of `strength` that chooses it."""
    title: ClassVar[str]
    """Its name in a sentence or a legend."""

    @classmethod
    def __pydantic_init_subclass__(cls, **keys: Any) -> None:
        if "word" in vars(cls):
            LAWS[cls.word] = cls
        for name, field in cls.model_fields.items():
            declare(cls.__name__, name, next((one for one in field.metadata if isinstance(one, Dimension)), RATIO))

    @classmethod
    def key(cls) -> str:
        """The key of a material that holds its parameters."""
        return cls.word

    @classmethod
    def of(cls, value: Any) -> Self:
        """From the value of that key."""
        law: Self = value
        return law

    def doubts(self, kilopascal: float) -> list[str]:
        """Parameters that are allowed but unlikely, each with its mend. `kilopascal` is 1 kPa in the model's units."""
        return []


class Envelope(Law):
    """Shear strength as a function of the effective normal stress on the plane, with compression positive."""

    straight_in_tension: ClassVar[bool] = False
    """Whether slices carry its first stretch on past the tension limit, to negative strengths, as they do Coulomb's."""

    @abstractmethod
    def shear_strength(self, normal: Floats) -> Floats:
        """It must not fall as the normal stress rises."""

    @property
    def tension_limit(self) -> float:
        """The normal stress, zero or negative, at and below which there is no strength."""
        return 0.0

    @property
    def tested_to(self) -> float:
        """The normal stress beyond which the envelope is only carried on."""
        return np.inf

    def knots(self, kilopascal: float) -> Floats:
        """The normal stresses between which solvers may take the envelope as straight."""
        return np.asarray(self.tension_limit + KNOTS_KPA * kilopascal)


class StressHistory(NamedTuple):
    """Vertical effective stresses that soil has consolidated under. None is negative."""

    present: Floats
    initial: Floats
    """Before any new fill, load or stage. A law's parameters describe the soil as it was then."""
    greatest: Floats
    """Since then."""


class UndrainedStrength(Law):
    """su as a function of the vertical effective stress under which the soil consolidated. There is no friction."""

    @abstractmethod
    def undrained_strength(self, vertical: Floats) -> Floats:
        """`vertical` is never negative."""

    def strength_after(self, history: StressHistory) -> Floats:
        """A law that remembers earlier stresses overrides this."""
        return self.undrained_strength(history.present)
