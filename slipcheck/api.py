"""The public names, reached as `slipcheck.NAME`."""

from slipcheck.comparisons.outcome import Results
from slipcheck.comparisons.studies import limit_equilibrium, mesh, pile_check, run, strength_reduction, stress_method
from slipcheck.lem.closed_forms import culmann_wedge, infinite_slope, undrained_circle
from slipcheck.model.errors import ModelError, NoAnswer
from slipcheck.model.reading import load
from slipcheck.model.results import PileResult, ReductionResult, Result, SliceResult, StressResult
from slipcheck.model.schema import (
    Circle,
    Design,
    Interslice,
    LineLoad,
    Load,
    LogSpiral,
    Material,
    MeshSettings,
    Model,
    Pile,
    Region,
    Reinforcement,
    Search,
    Seismic,
    Surface,
    TensionCrack,
    Water,
)

__all__ = [
    "Circle",
    "Design",
    "Interslice",
    "LineLoad",
    "Load",
    "LogSpiral",
    "Material",
    "MeshSettings",
    "Model",
    "ModelError",
    "NoAnswer",
    "Pile",
    "PileResult",
    "ReductionResult",
    "Region",
    "Reinforcement",
    "Result",
    "Results",
    "Search",
    "Seismic",
    "SliceResult",
    "StressResult",
    "Surface",
    "TensionCrack",
    "Water",
    "culmann_wedge",
    "infinite_slope",
    "limit_equilibrium",
    "load",
    "mesh",
    "pile_check",
    "run",
    "strength_reduction",
    "stress_method",
    "undrained_circle",
]
