"""All stresses and link forces of a system as one array, with their limits written as cones.

A stress is (p, (sxx - syy) / 2, sxy), where p is the in-plane mean, compression positive. In plane strain with
associated flow, the out-of-plane stress lies between the other two at collapse, so every limit has the form

    radius of Mohr's circle <= intercept + slope * p

Mohr-Coulomb has (c cos phi, sin phi), and the cut-off (tensile, 1). A link's force takes the place of p, with
(-least, 1) and (greatest, -1).
"""

from itertools import pairwise

import numpy as np

from slipcheck.fem.strength import Reduction
from slipcheck.fem.system import Limits, State, System, Tangent
from slipcheck.model.arrays import Floats

REACH = 10
"""No stress is taken to exceed this many times the largest elastic one."""


class StressSpace:
    """Arrays are (3, points), soil before links, or (3, cones). `owner` gives each cone's point."""

    def __init__(self, system: System, elastic: State, reduction: Reduction) -> None:
        """`reduction` says how the strength is reduced; its factor is replaced by each one tried."""
        self.system, self._reduction = system, reduction
        self._shape = system.continuum.weights.shape
        self._weights = system.continuum.weights.ravel()
        self._soil = soil = len(self._weights)
        self.start = self._pack(elastic)
        largest = np.abs(self.start[:, :soil]).max()
        self.scale = largest * np.r_[np.ones(soil), system.links.lever * system.continuum.section.height]
        """The order of size of each stress or force."""
        limits = self.limits(1.0)
        k, _, tensile = limits.soil.reshape(-1, 3).T
        cut_off = np.isfinite(tensile) & (k > 0)  # without cohesion there is no tension to cut off
        self._exists = np.concatenate([np.isfinite(k), cut_off, np.isfinite(limits.links)], axis=None)
        points, links = np.arange(soil), np.arange(soil, len(self.scale))
        self.owner = np.r_[points, points, links, links][self._exists]
        # Within a rising run no point comes twice, so plain indexing can sum into it.
        restarts = [0, *np.flatnonzero(np.diff(self.owner) <= 0) + 1, len(self.owner)]
        self._runs = [slice(*ends) for ends in pairwise(restarts)]

    def limits(self, factor: float) -> Limits:
        return self.system.limits(self._reduction._replace(factor=factor))

    def rough_factor(self) -> float:
        """Strength over elastic shear stress, summed over the soil: a start that is seldom far on the safe side."""
        k, sine, _ = self.limits(1.0).soil.reshape(-1, 3).T
        p, half, shear = self.start[:, : self._soil]
        weights = self._weights * np.isfinite(k)
        strength = (np.where(np.isfinite(k), k, 0) + np.maximum(p, 0) * sine) / np.sqrt(1 - sine**2)
        demand = np.maximum(np.hypot(half, shear), 0.3 * np.abs(p))
        return float(np.clip((weights * strength).sum() / ((weights * demand).sum() + 1e-300), 0.05, 50))

    def cones(self, factor: float) -> tuple[Floats, Floats]:
        """Intercept and slope of each cone at a reduction factor."""
        soil, links = self.limits(factor)
        # A link of no strength gets a trace of it, so that its cones have an inside.
        trace = 1e-9 * self.scale[self._soil :]
        intercept = np.concatenate([soil[..., 0], soil[..., 2], trace - links[0], trace + links[1]], axis=None)
        slope = np.concatenate([soil[..., 1], np.ones(self._soil + len(trace)), -np.ones(len(trace))], axis=None)
        return np.minimum(intercept[self._exists], 10 * REACH * self.scale[self.owner]), slope[self._exists]

    def gather(self, values: Floats) -> Floats:
        """Sum values given for cones, on the last axis, into their points."""
        total = np.zeros((*values.shape[:-1], len(self.scale)))
        for run in self._runs:
            points = self.owner[run]
            together = points[-1] - points[0] == len(points) - 1
            total[..., slice(points[0], points[-1] + 1) if together else points] += values[..., run]
        return total

    def state(self, packed: Floats) -> State:
        p, half, shear = packed[:, : self._soil]
        stress = np.column_stack([half - p, -half - p, shear, -p]).reshape(*self._shape, 4)
        return State(self.system.unstressed.displacement, stress, packed[0, self._soil :])

    def force(self, packed: Floats) -> Floats:
        state = self.state(packed)
        return self.system.internal_force(state.stress, state.link_force)

    def strain(self, displacement: Floats) -> Floats:
        """Strains times their areas, and stretches: the sum of their products with stresses is the internal work."""
        xx, yy, xy = self.system.strain(displacement).reshape(-1, 3).T * self._weights
        return self._join([-xx - yy, xx - yy, xy], self.system.links.stretch(displacement))

    def tangent(self, matrices: Floats) -> Tangent:
        """The system's form of (3, 3, points) matrices that turn `strain` into stress."""
        (pp, pd, pt), (_, dd, dt), (_, _, tt) = matrices[..., : self._soil] * self._weights
        soil = np.column_stack([pp - 2 * pd + dd, pp - dd, dt - pt, pp + 2 * pd + dd, -dt - pt, tt])
        return Tangent(soil.reshape(*self._shape, 6), matrices[0, 0, self._soil :])

    def dissipation(self, displacement: Floats, factor: float) -> float:
        """The most work that any admissible stresses within REACH can do on a displacement."""
        soil, links = self.limits(factor)
        strain, reach = self.strain(displacement), REACH * self.scale
        compression, shear = strain[0, : self._soil], np.hypot(*strain[1:, : self._soil])
        (k, sine, tensile), most = soil.reshape(-1, 3).T, reach[0]
        k, tensile = np.minimum(k, 2 * most), np.minimum(tensile, 2 * most)
        lowest = np.maximum(-np.minimum(tensile, most), -k / np.maximum(sine, 1e-100))
        corner = np.clip((k - tensile) / np.maximum(1 - sine, 1e-100), lowest, most)
        # The admissible (p, radius) form a polygon, so the most is at one of its corners.
        works = [np.minimum(k + sine * p, tensile + p) * shear + p * compression for p in (lowest, corner, most)]
        forces = np.clip(links, -reach[self._soil :], reach[self._soil :])
        return float(np.max(works, axis=0).sum() + (forces * strain[0, self._soil :]).max(axis=0).sum())

    def _pack(self, state: State) -> Floats:
        xx, yy, xy, _ = state.stress.reshape(-1, 4).T
        return self._join([-(xx + yy) / 2, (xx - yy) / 2, xy], state.link_force)

    def _join(self, soil: list[Floats], links: Floats) -> Floats:
        packed = np.zeros((3, self._soil + len(links)))
        packed[:, : self._soil], packed[0, self._soil :] = soil, links
        return packed
