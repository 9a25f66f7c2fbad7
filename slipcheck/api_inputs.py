"""The public names for making and reading models."""

from slipcheck.comparisons.model_check import check
from slipcheck.model.ground_schema import Ground, Slope, Stratum
from slipcheck.model.importing.json_schema import json_schema
from slipcheck.model.importing.starters import starter_model

__all__ = ["Ground", "Slope", "Stratum", "check", "json_schema", "starter_model"]
