"""The tables by which a model names a file."""

from collections.abc import Mapping
from typing import Literal

from pydantic import Field

from slipcheck.model.schema.table import Table
from slipcheck.model.schema.values import LengthUnit, Many


class Source(Table):
    file: str
    unit: LengthUnit | None = None


class PointsFile(Source):
    """Two columns of a table, by heading or by number from 1; or the one line on a layer of a drawing."""

    x: str | None = None
    y: str | None = None
    sheet: str | None = None
    decimal: Literal[".", ","] | None = None
    layer: str | None = None


class PressuresFile(PointsFile):
    """Three columns of a table: x, y and the pore pressure u. `unit` is that of x and y."""

    u: str | None = None
    pressure_unit: str | None = None


class ReadingsFile(Source):
    """An inclinometer's table. Columns go by heading, or by number from 1. `unit` is that of the displacements."""

    depth: str | None = None
    elevation: str | None = None
    columns: Many[str] = ()
    depth_unit: LengthUnit | None = None
    sheet: str | None = None
    decimal: Literal[".", ","] | None = None


class RegionsFile(Source):
    """The layers of a drawing, or the physical groups of a mesh. `materials` gives the material of each name."""

    materials: Mapping[str, str] = Field(default_factory=dict)
