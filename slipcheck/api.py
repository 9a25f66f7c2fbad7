"""The public names, reached as `slipcheck.NAME`."""

from slipcheck.comparisons.accuracy_study import accuracy_study
from slipcheck.comparisons.charts import chart_figure, chart_value
from slipcheck.comparisons.convergence import convergence
from slipcheck.comparisons.dam_study import dam_check
from slipcheck.comparisons.model_check import check
from slipcheck.comparisons.outcome import Results
from slipcheck.comparisons.pile_studies import pile_check, pile_design
from slipcheck.comparisons.plotting import plot
from slipcheck.comparisons.reinforcement_study import reinforcement_check
from slipcheck.comparisons.reopening import open_results
from slipcheck.comparisons.studies import (
    bounds,
    limit_equilibrium,
    mesh,
    run,
    seepage,
    strength_reduction,
    stress_method,
)
from slipcheck.comparisons.sweeps.running import reliability, sweep
from slipcheck.comparisons.sweeps.study import Study
from slipcheck.comparisons.verification.suite import verify
from slipcheck.lem.closed_forms import culmann_wedge, infinite_slope, undrained_circle
from slipcheck.model.dam_schema import Boundary, Dam, Hilf, Required, Requirements, Seepage
from slipcheck.model.errors import ModelError, NoAnswer
from slipcheck.model.ground_schema import Ground, Slope, Stratum
from slipcheck.model.importing.json_schema import json_schema
from slipcheck.model.importing.starters import starter_model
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
    "Ground",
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
    "Slope",
    "Stratum",
    "StressResult",
    "Study",
    "Surface",
    "TensionCrack",
    "Water",
    "accuracy_study",
    "bounds",
    "chart_figure",
    "chart_value",
    "check",
    "convergence",
    "culmann_wedge",
    "dam_check",
    "infinite_slope",
    "json_schema",
    "limit_equilibrium",
    "load",
    "mesh",
    "open_results",
    "pile_check",
    "pile_design",
    "plot",
    "reinforcement_check",
    "reliability",
    "run",
    "seepage",
    "starter_model",
    "strength_reduction",
    "stress_method",
    "sweep",
    "undrained_circle",
    "verify",
]
