"""The public names, reached as `slipcheck.NAME`."""

from slipcheck import api_inputs, api_views
from slipcheck.api_inputs import *  # noqa: F403
from slipcheck.api_views import *  # noqa: F403
from slipcheck.comparisons.accuracy_study import accuracy_study
from slipcheck.comparisons.charts import chart_figure, chart_value
from slipcheck.comparisons.convergence import convergence
from slipcheck.comparisons.dam_study import dam_check
from slipcheck.comparisons.outcome import Results
from slipcheck.comparisons.pile_studies import pile_check, pile_design
from slipcheck.comparisons.reinforcement_study import reinforcement_check
from slipcheck.comparisons.studies import (
    bounds,
    limit_equilibrium,
    mesh,
    run,
    seepage,
    strength_reduction,
    stress_method,
)
from slipcheck.comparisons.verification.suite import verify
from slipcheck.lem.closed_forms import culmann_wedge, infinite_slope, undrained_circle
from slipcheck.model.dam_schema import Boundary, Dam, Hilf, Required, Requirements, Seepage
from slipcheck.model.errors import ModelError, NoAnswer
from slipcheck.model.pile_schema import Design, HandCheck, Layer, Pile, Reference, Scan
from slipcheck.model.reading import load
from slipcheck.model.reinforcement_schema import BackAnalysis, Facing, LayerMethods, Reinforcement, ReinforcementSet
from slipcheck.model.results import BoundResult, PileResult, ReductionResult, Result, SliceResult, StressResult
from slipcheck.model.schema import (
    Interslice,
    LineLoad,
    Load,
    Material,
    MeshSettings,
    Model,
    Region,
    Search,
    TensionCrack,
    Water,
)
from slipcheck.model.seismic_schema import Seismic
from slipcheck.model.surface_schema import Circle, LogSpiral, Surface

__all__ = [
    "BackAnalysis",
    "BoundResult",
    "Boundary",
    "Circle",
    "Dam",
    "Design",
    "Facing",
    "HandCheck",
    "Hilf",
    "Interslice",
    "Layer",
    "LayerMethods",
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
    "Reference",
    "Region",
    "Reinforcement",
    "ReinforcementSet",
    "Required",
    "Requirements",
    "Result",
    "Results",
    "Scan",
    "Search",
    "Seepage",
    "Seismic",
    "SliceResult",
    "StressResult",
    "Surface",
    "TensionCrack",
    "Water",
    "accuracy_study",
    "bounds",
    "chart_figure",
    "chart_value",
    "convergence",
    "culmann_wedge",
    "dam_check",
    "infinite_slope",
    "limit_equilibrium",
    "load",
    "mesh",
    "pile_check",
    "pile_design",
    "reinforcement_check",
    "run",
    "seepage",
    "strength_reduction",
    "stress_method",
    "undrained_circle",
    "verify",
]
__all__ += api_inputs.__all__
__all__ += api_views.__all__
