"""Equilibrium with non-associated flow, by dynamic relaxation with the elastic stiffness K in place of a mass:

    u <- u + v        r = f - B^T sigma(u)        v <- INERTIA v + K^-1 r

The stress is updated at every step, so it follows the path. The soil moves until it comes to rest or runs away.
"""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from slipcheck.fem.elements import triangles
from slipcheck.fem.plasticity.reduced_strength import Reduction
from slipcheck.fem.solvers.newton import work
from slipcheck.fem.system import Limits, State, System
from slipcheck.model.arrays import Floats

INERTIA = 0.95
"""The share of its velocity that the soil keeps from one step to the next."""
WINDOW = 100
"""Steps over which the residual is averaged before it is judged, because non-associated soil flutters."""
MOST_WINDOWS = 15
AT_REST = 1e-4
"""The mean residual over the load, both in the norm of elastic energy."""
RUNAWAY = 10
"""A displacement of so many times the greatest elastic one is collapse."""
STEADY_RUNAWAY = 2
"""So is this much, if the soil is not slowing down."""


class Outcome(Enum):
    STABLE = auto()
    COLLAPSED = auto()
    UNDECIDED = auto()


class Relaxed(NamedTuple):
    outcome: Outcome
    state: State
    movement: Floats
    """The displacement that this trial added."""


class DynamicRelaxation:
    def __init__(self, system: System, load: Floats) -> None:
        self._system = system
        self._load = load
        self.elastic = system.elastic_step(system.unstressed, load)  # which leaves K factorised
        self._elastic_work = work(load, self.elastic.displacement)
        self._elastic_movement = self._greatest_in_soil(self.elastic.displacement)

    def relax(self, start: State, factor: float) -> Relaxed:
        """Release the soil from `start`, with its strength divided by `factor`."""
        system = self._system
        reduction = Reduction(factor)
        limits = system.limits(reduction)
        sin_dilation = reduction.dilation_sine(system.continuum.strength)
        state = start
        velocity = np.zeros(system.unknowns)
        residual_norms = []
        for _ in range(MOST_WINDOWS):
            mean_residual = np.zeros(system.unknowns)
            for _ in range(WINDOW):
                state = self._moved(state, velocity, limits, sin_dilation)
                residual = self._load - system.internal_force(state.stress, state.spring_force)
                velocity = INERTIA * velocity + system.matrix.solve(residual)
                mean_residual += residual / WINDOW
            residual_work = work(mean_residual, system.matrix.solve(mean_residual))
            residual_norms.append(np.sqrt(residual_work / self._elastic_work))
            movement = state.displacement - start.displacement
            if residual_norms[-1] < AT_REST:
                return Relaxed(Outcome.STABLE, state, movement)
            if self._runs_away(movement, residual_norms):
                return Relaxed(Outcome.COLLAPSED, state, movement)
        return Relaxed(Outcome.UNDECIDED, state, movement)

    def _moved(self, state: State, step: Floats, limits: Limits, sin_dilation: Floats) -> State:
        system = self._system
        stress = triangles.non_associated_stresses(
            state.stress, system.strain(step), limits.soil, sin_dilation, system.moduli
        )
        trial_force = state.spring_force + system.springs.stiffness * system.springs.stretch(step)
        return State(state.displacement + step, stress, np.clip(trial_force, *limits.springs))

    def _runs_away(self, movement: Floats, residual_norms: list[float]) -> bool:
        distance = self._greatest_in_soil(movement) / self._elastic_movement
        # The speed is in proportion to the residual. It is steady if three windows took less than a tenth off it.
        steady = len(residual_norms) > 3 and residual_norms[-1] > 0.9 * residual_norms[-4]
        return distance > RUNAWAY or (distance > STEADY_RUNAWAY and steady)

    def _greatest_in_soil(self, displacement: Floats) -> float:
        return float(np.abs(displacement[: self._system.continuum.unknowns]).max())
