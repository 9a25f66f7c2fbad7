"""The model's tables for seepage and for a dam's load cases. docs/dams.md is the reference for every key."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from slipcheck.model.schema.flow import Levels, Transient
from slipcheck.model.schema.table import Table
from slipcheck.model.schema.values import Angle, Face, Many, NonNegative, Number, Points, Positive


class Boundary(Table):
    """A line, on the outline or inside the section, that drains, is closed to flow, or has a given total head."""

    line: Annotated[Points, Field(min_length=2)]
    kind: Literal["head", "drain", "closed"] = "head"
    head: Number | None = None
    varying_head: Levels | None = None

    @model_validator(mode="after")
    def _check_head(self) -> Self:
        if (self.kind == "head") != (self.head is not None):
            raise ValueError("give either head, or kind = 'drain' or 'closed'")
        if self.varying_head and self.head is None:
            raise ValueError("varying_head needs head, its value at the start; add that, or remove it")
        return self


class Seepage(Table):
    """Water levels on the two sides. An end with no level is closed to flow, like the underside."""

    left_level: Number | None = None
    right_level: Number | None = None
    boundaries: Many[Boundary] = ()
    rain: NonNegative = 0
    """Steady, on a unit of level area."""
    transient: Transient | None = None

    @property
    def has_source(self) -> bool:
        """Whether there is water for a steady flow."""
        levels = (self.left_level, self.right_level, *(boundary.head for boundary in self.boundaries))
        return any(level is not None for level in levels) or self.rain > 0

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        start = self.transient
        if not (self.has_source or (start and (start.initial_water_table or start.initial_max_suction is not None))):
            other = "transient.initial_water_table or initial_max_suction" if start else "rain"
            raise ValueError(f"has no water; give left_level, right_level, a boundary with a head, or {other}")
        return self

    @model_validator(mode="after")
    def _check_changes(self) -> Self:
        for key in ("left_level", "right_level"):
            if getattr(self.transient, key, None) and getattr(self, key) is None:
                raise ValueError(f"transient.{key} needs {key} here, its value at the start; add it")
        if not self.transient and any(boundary.varying_head for boundary in self.boundaries):
            raise ValueError("varying_head needs [water.seepage.transient]; add that table, with a duration")
        return self


class Hilf(Table):
    """A fill as placed. `compressibility` is mv, the volume strain for a unit of effective stress."""

    porosity: Annotated[Number, Field(gt=0, lt=1)]
    saturation: Annotated[Number, Field(gt=0, le=1)]
    compressibility: Positive


class ConsolidatedUndrained(Table):
    """d and psi: the undrained strength on the failure plane, against the stress of isotropic consolidation."""

    intercept: NonNegative = 0
    angle: Angle = 0

    @model_validator(mode="after")
    def _check_strength(self) -> Self:
        if not (self.intercept or self.angle):
            raise ValueError("has no strength; give intercept or angle, or remove it from a soil that drains freely")
        return self


class Required(Table):
    """The least acceptable F in one load case. A cell with none is not judged."""

    upstream: Positive | None = None
    upstream_earthquake: Positive | None = None
    downstream: Positive | None = None
    downstream_earthquake: Positive | None = None


class Requirements(Table):
    """The defaults are one textbook's. A case that is given replaces its whole row."""

    end_of_construction: Required = Field(
        default_factory=lambda: Required(upstream=1.25, upstream_earthquake=1, downstream=1.25, downstream_earthquake=1)
    )
    half_full: Required = Field(default_factory=lambda: Required(upstream=1.5, upstream_earthquake=1.25))
    full: Required = Field(default_factory=lambda: Required(downstream=1.5, downstream_earthquake=1.25))
    drawdown: Required = Field(default_factory=lambda: Required(upstream=1.25, upstream_earthquake=1))


class Dam(Table):
    """The full reservoir and the tailwater are the levels of `[water.seepage]`."""

    upstream: Face | None = None
    base_level: Number | None = None
    lifts: Annotated[int, Field(ge=1, le=50)] = 10
    drawdown_level: Number | None = None
    drawdown_rate: Positive | None = None
    required: Requirements = Field(default_factory=Requirements)
