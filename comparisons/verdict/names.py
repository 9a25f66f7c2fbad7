"""The words for load cases and load states, which the verdict and the tables share."""

from slipcheck.model.results.dam import DamCell

CASE_NAMES = {
    "end_of_construction": "construction",
    "end_of_construction_total_stress": "total stress",
    "half_full": "half full",
    "drawdown_three_stage": "three-stage drawdown",
}
STATE_NAMES = {"working": "full strength", "near_collapse": "near collapse"}


def cell_name(cell: DamCell) -> str:
    name = f"{CASE_NAMES.get(cell.case, cell.case)}, {cell.face}"
    return f"{name}, earthquake" if cell.earthquake else name


def state_name(state: str, occasion: str | None = None) -> str:
    return occasion or STATE_NAMES.get(state, state)
