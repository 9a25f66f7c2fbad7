"""One method of vertical slices on a batch of surfaces, with every force that acts on them."""

from slipcheck.lem.methods import METHODS, Method
from slipcheck.lem.vertical.drawdown import in_three_stages
from slipcheck.lem.vertical.screening import on_one_plane, screened
from slipcheck.lem.vertical.slicing import Slices, cut
from slipcheck.lem.vertical.solution import Solution
from slipcheck.lem.vertical.supports import add_point_forces, add_reinforcement
from slipcheck.model.arrays import Floats, Ints
from slipcheck.surfaces.crossings import PileRows
from slipcheck.surfaces.rejection import Rejection
from slipcheck.surfaces.trace import Traces


def solve_slices(method: Method, traces: Traces, kh: float, piles: PileRows) -> tuple[Slices, Solution]:
    """Before any screen. `kh` is the greatest at any height."""
    slices = cut(traces, kh)
    add_point_forces(slices, piles)
    (method.own_reinforcement or add_reinforcement)(slices)
    if traces.frame.section.in_three_stages:
        return in_three_stages(_solve, method, slices)
    return slices, _solve(method, slices)


def _solve(method: Method, slices: Slices) -> Solution:
    solution = method.solve(slices)
    if method.balances == "both":
        _solve_planes_by_forces(slices, solution)
    return solution


def screened_factors(method: Method, kh: float, piles: PileRows, traces: Traces) -> tuple[Floats, Ints]:
    """F and the Rejection of each surface, as a search takes them."""
    slices, solution = solve_slices(method, traces, kh, piles)
    return solution.factor, screened(method, slices, solution)


def _solve_planes_by_forces(slices: Slices, solution: Solution) -> None:
    """On one plane the forces alone fix F, so it stands even where no lambda balances the moments."""
    no_root = (solution.rejection == Rejection.NO_ROOT) & on_one_plane(slices)
    if no_root.any():
        planes = slices.pick(no_root)
        solution.take(slices, no_root, slices.traces.spread(no_root), planes, METHODS["janbu"].solve(planes))
