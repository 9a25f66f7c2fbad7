"""The search for an upper bound: the velocities, on six-node triangles, that collapse at the lowest F.

This is the element of Makrodimopoulos and Martin (2007), integrated at its corners. It is solved in its dual form, the
cone program of `program.py` with the equations of virtual work, whose multipliers are the velocities u:

    B^T sigma = f        at every free node

What the velocities prove is for `upper_check.py` to say. See docs/theory/bounds.md.
"""

from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np
from scipy import sparse

from slipcheck.fem.bounds.envelope_lines import tangents_outside
from slipcheck.fem.bounds.problem import Problem
from slipcheck.fem.bounds.program import widest_margin
from slipcheck.fem.bounds.upper_check import KinematicField, check_mechanism
from slipcheck.fem.collapse.bracket import ITERATIONS, WIDEST, Collapse, collapse_in, elastic_state
from slipcheck.fem.collapse.mechanism import Mechanism
from slipcheck.fem.plasticity.plane_strain import PlaneStrainSpace
from slipcheck.fem.plasticity.reduced_strength import FULL_STRENGTH, Reduction
from slipcheck.fem.solvers.interior_point import iterates
from slipcheck.fem.system import System
from slipcheck.model.arrays import Floats
from slipcheck.model.errors import NoAnswer

WIDTH = 1e-3
"""Of the estimate's bracket."""
ATTEMPTS = 3
LARGEST_RISE = 0.05
"""After a mechanism fails its check, ln F rises by the margin that the program found, up to this, and by 2 WIDTH."""


class UpperBound:
    """Building one estimates the bound quickly, with the iteration of strength reduction; `prove` then solves it."""

    def __init__(self, problem: Problem, guess: float | None) -> None:
        self.problem = problem
        self._continuum = problem.corner_continuum()
        self._system = System(self._continuum, ())
        self.estimate = _estimate(problem, self._system, guess)
        stress = self.estimate.state.stress
        self.pressure = -stress[..., :2].mean(axis=2)
        """(elements, 3) the estimate's p at the corners."""
        greatest_in_element = np.abs(stress[problem.active]).max(axis=(1, 2))
        self.scale = float(np.average(greatest_in_element, weights=self._continuum.weights[problem.active, 0]))
        """A typical stress."""

    def prove(self) -> KinematicField:
        """A mechanism that passes its check, at the estimate's factor or just above. Raises NoAnswer if none does."""
        problem = self.problem
        free = ~self._continuum.fixed
        equations = self._virtual_work()[free]
        pressure = self.pressure[problem.active].ravel()
        trial = self.estimate.collapse_factor
        full = problem.at_active_corners(problem.strengths.most)
        load = problem.load[free]
        for _ in range(ATTEMPTS):
            strength = Reduction(trial).yield_surface(full)
            tangents = tangents_outside(full, trial, pressure, self.scale)
            optimum = widest_margin(equations, load, strength, tangents, problem.reduced, pressure, self.scale)
            velocity = np.zeros(self._continuum.unknowns)
            velocity[free] = optimum.multipliers
            kinematic = self.check(velocity, trial)
            if kinematic.proves:
                return kinematic
            trial *= np.exp(np.clip(np.nan_to_num(optimum.margin), 0, LARGEST_RISE) + 2 * WIDTH)
        raise NoAnswer(f"no mechanism near F = {trial:.3f} passed the checks of flow rule and work", "undecided")

    def check(self, velocity: Floats, factor: float) -> KinematicField:
        greatest_stress = np.abs(self.estimate.state.stress).max()
        return check_mechanism(self.problem, self._continuum, velocity, factor, self.scale, greatest_stress)

    def mechanism(self, velocity: Floats | None = None) -> Mechanism:
        """That of these velocities, or else the estimate's."""
        collapse = self.estimate if velocity is None else replace(self.estimate, mechanism=velocity)
        return Mechanism(self._system, collapse)

    def elemental_gap(self, stress: Floats) -> Floats:
        """For each element, how much less work a lower bound's stresses do on the mechanism than it dissipates.

        Over all the elements, this is about the gap between the bounds.
        """
        strain = self._system.strain(self.estimate.mechanism)
        difference = ((self.estimate.state.stress[..., :3] - stress) * strain).sum(axis=2)
        gap = np.abs(difference * self._continuum.weights).sum(axis=1)
        return np.where(self.problem.active, gap, 0)

    def _virtual_work(self) -> sparse.sparray:
        """B^T: the nodal forces of (p, q, t) at each active corner. With w the weight and N a shape function,

        fx = w ((q - p) dN/dx + t dN/dy)        fy = w ((-q - p) dN/dy + t dN/dx)
        """
        continuum = self._continuum
        active = self.problem.active
        dx, dy = np.moveaxis(continuum.gradients[active] * continuum.weights[active, :, None, None], 3, 0)
        along_x = np.stack([-dx, dx, dy], axis=3)
        along_y = np.stack([-dy, -dy, dx], axis=3)
        # The axes of these three are: element, corner, node, direction of the force, component of the stress.
        entries = np.stack([along_x, along_y], axis=3)
        stresses = 9 * active.sum()
        rows = 2 * continuum.nodes[active][:, None, :, None, None] + np.arange(2)[:, None]
        columns = np.arange(stresses).reshape(-1, 3, 1, 1, 3)
        rows, columns = np.broadcast_arrays(rows, columns)
        shape = (continuum.unknowns, stresses)
        return sparse.csr_array((entries.ravel(), (rows.ravel(), columns.ravel())), shape=shape)


def _estimate(problem: Problem, system: System, guess: float | None) -> Collapse:
    space = PlaneStrainSpace(system, elastic_state(system, problem.load), FULL_STRENGTH)
    if guess and space.is_curved:
        # On a curve the iteration can run away from a close guess, and still settle from the rough one.
        with suppress(NoAnswer):
            return collapse_in(space, problem.load, problem.loading.size, guess, WIDTH)
        guess = None
    guess = guess or space.rough_factor()
    try:
        return collapse_in(space, problem.load, problem.loading.size, guess, WIDTH)
    except NoAnswer as why:
        if why.status != "undecided":
            raise
        # An estimate needs no evidence of its own, so the nearest that the iteration came will do.
        tried = islice(iterates(space, problem.load, guess, WIDTH), ITERATIONS // 2)
        best = min(tried, key=lambda iterate: iterate.gap, default=None)
        if best is None or best.gap > WIDEST:
            raise
        state = space.state(best.stress)
        return Collapse(best.static_factor, best.kinematic_factor, state, best.mechanism, near_critical=best.mechanism)
