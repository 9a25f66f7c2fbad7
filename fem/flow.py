"""Flow with a free surface, on linear triangles. The unknown is the total head h; h - y is the pressure head.

Above the water table the soil conducts  kr = (1 + suction / fringe)^-5  of its permeability and holds  sqrt(kr)  of its
drainable water. The fringe is a numerical one, about an element thick. Each edge takes kr from its upstream node. That
conserves water exactly, keeps still water still, and lets a trickle from a clay core fall through open rockfill.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, triu
from scipy.sparse.linalg import splu
from skfem import Basis, BilinearForm, ElementTriP1, LinearForm

from slipcheck.meshing.generate import SectionMesh
from slipcheck.model.arrays import Floats, Mask
from slipcheck.model.errors import NoAnswer
from slipcheck.model.section import Section

POWER = 5


class Conditions(NamedTuple):
    """At each node."""

    head: Floats
    """NaN where it is not given."""
    may_seep: Mask
    """Water may leave here at zero pressure, and never enter."""


class FlowState(NamedTuple):
    head: Floats
    seeping: Mask


class Flow:
    def __init__(self, section: Section, mesh: SectionMesh, fringe: float) -> None:
        self.section, self.mesh, self.fringe = section, mesh, fringe
        self.basis = basis = Basis(mesh.triangles, ElementTriP1(), intorder=1)
        soils = section.soils[mesh.soil][:, None]
        form = BilinearForm(lambda u, v, w: w.kx * u.grad[0] * v.grad[0] + w.ky * u.grad[1] * v.grad[1])
        spread = np.ones_like(basis.dx)
        edges = triu(form.assemble(basis, kx=soils["kx"] * spread, ky=soils["ky"] * spread), 1).tocoo()
        self.first, self.second, self._conductance = edges.row, edges.col, -edges.data
        lumped = LinearForm(lambda v, w: w.value * v)
        self._elastic, self._drainable = (
            lumped.assemble(basis, value=soils[key] * spread) for key in ("storage", "yield")
        )
        self.y: Floats = mesh.triangles.p[1]

    def steady(self, conditions: Conditions) -> FlowState:
        """Solved first with a thick fringe, which is nearly linear, and then with thinner and thinner ones."""
        level = np.nanmax(conditions.head)
        state = FlowState(np.full_like(self.y, level), conditions.may_seep & (self.y < level))
        solved, ratio = 90 * (self.section.top - self.section.bottom), 3.0
        while solved > self.fringe:
            fringe = max(solved / ratio, self.fringe)
            if found := self._newton(state, conditions, fringe, None):
                state, solved, ratio = found, fringe, min(3, ratio**1.5)
            elif (ratio := ratio**0.4) < 1.02:
                raise NoAnswer(
                    "the seepage analysis did not converge; try a smaller permeability contrast", "undecided"
                )
        # Open rockfill can siphon over a core through the fringe, so thin it for as long as that changes the flow.
        for _ in range(4):
            thinner = self._newton(state, conditions, self.fringe / 2, None)
            if thinner is None or self._passing(thinner, self.fringe / 2) >= 0.99 * self._passing(state, self.fringe):
                break
            state, self.fringe = thinner, self.fringe / 2
        return state

    def _passing(self, state: FlowState, fringe: float) -> float:
        return float(np.abs(self.inflow(self.edge_flows(state.head, fringe)[0])).sum())

    def step(self, old: FlowState, conditions: Conditions, time: float) -> FlowState | None:
        """One backward Euler step, or None if it is too long."""
        return self._newton(old, conditions, self.fringe, (self.stored(old.head)[0], time))

    def edge_flows(self, head: Floats, fringe: float | None = None) -> tuple[Floats, Floats, Floats]:
        """The flow from `first` to `second`, and its derivatives by their two heads."""
        fringe = fringe or self.fringe
        dryness = 1 + np.maximum(self.y - head, 0) / fringe
        share = dryness**-POWER
        slope = np.where(dryness > 1, POWER * share / (dryness * fringe), 0)
        saturated = self._conductance * (head[self.first] - head[self.second])
        forward = saturated > 0
        source = np.where(forward, self.first, self.second)
        direct, by_source = self._conductance * share[source], saturated * slope[source]
        return saturated * share[source], direct + by_source * forward, -direct + by_source * ~forward

    def inflow(self, flows: Floats) -> Floats:
        """What must enter each node from outside to feed these edge flows."""
        return np.asarray(
            np.bincount(self.first, flows, len(self.y)) - np.bincount(self.second, flows, len(self.y)), float
        )

    def stored(self, head: Floats) -> tuple[Floats, Floats]:
        """The water at each node, from an arbitrary datum, and its derivative."""
        dryness = 1 + np.maximum(self.y - head, 0) / self.fringe
        held = self._drainable * dryness ** (-POWER / 2)
        slope = np.where(dryness > 1, POWER / 2 * held / (dryness * self.fringe), self._elastic)
        return held + self._elastic * np.maximum(head - self.y, 0), slope

    def _newton(
        self, start: FlowState, conditions: Conditions, fringe: float, before: tuple[Floats, float] | None
    ) -> FlowState | None:
        given, count = np.isfinite(conditions.head), len(self.y)
        head, seeping = np.where(given, conditions.head, start.head), start.seeping & conditions.may_seep
        small = 1e-8 * (self.section.top - self.section.bottom)
        rows = np.r_[self.first, self.first, self.second, self.second, np.arange(count)]
        columns = np.r_[self.first, self.second, self.first, self.second, np.arange(count)]
        for _ in range(40):
            head = np.where(seeping, self.y, head)
            flows, by_first, by_second = self.edge_flows(head, fringe)
            residual, diagonal = self.inflow(flows), np.zeros(count)
            if before:
                stored, slope = self.stored(head)
                residual, diagonal = residual + (stored - before[0]) / before[1], slope / before[1]
            values = np.r_[by_first, by_second, -by_first, -by_second, diagonal]
            scale = np.bincount(rows, np.abs(values))
            was_seeping = seeping
            seeping = conditions.may_seep & np.where(seeping, residual < small * scale * 1e-3, head > self.y + small)
            held = given | seeping
            matrix = coo_array(
                (
                    np.r_[values * ~held[rows] / scale[rows], held],
                    (np.r_[rows, rows[-count:]], np.r_[columns, rows[-count:]]),
                )
            )
            try:
                change = splu(matrix.tocsc()).solve(np.where(held, (self.y - head) * seeping, -residual / scale))
            except RuntimeError:
                return None
            if not np.isfinite(change).all():
                return None
            new = np.where(held, head + change, self._limited(head, head + change, fringe))
            # The head of dry soil matters, and is determined, less the drier it is.
            moved = np.abs(new - head) / (1 + np.maximum(self.y - new, 0) / fringe) ** 2
            head = new
            if moved.max() < small * (1 if fringe <= self.fringe else 1e4) and (seeping == was_seeping).all():
                return FlowState(head, seeping)
        return None

    def _limited(self, old: Floats, new: Floats, fringe: float) -> Floats:
        """No node may get much drier or wetter in one step, as kr would then be far from its tangent."""
        suction = np.maximum(self.y - old, 0)
        driest, wettest = (suction + fringe) * 1.6 - fringe, (suction + fringe) / 1.6 - fringe
        return np.asarray(np.clip(new, self.y - driest, np.where(wettest > 0, self.y - wettest, np.inf)))
