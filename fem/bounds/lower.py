"""The search for a lower bound: the stresses, linear in each triangle, that stay within yield to the highest F.

It is the cone program of `program.py` with the equations of `equilibrium.py`, after Makrodimopoulos and Martin (2006).
What the stresses prove is for `lower_check.py` to say. See docs/theory/bounds.md.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from slipcheck.fem.bounds.envelope_lines import Lines, chords_inside, lost_to_chords
from slipcheck.fem.bounds.equilibrium import Equations, equilibrium_equations
from slipcheck.fem.bounds.lower_check import BALANCE, YIELD, StaticField, check_stresses, governing_lines
from slipcheck.fem.bounds.problem import Problem
from slipcheck.fem.bounds.program import widest_margin
from slipcheck.fem.plasticity.reduced_strength import Reduction
from slipcheck.model.arrays import Floats, Mask
from slipcheck.model.results.fields import Fields

APEX_MARGIN = 30 * YIELD
"""So much less cohesion is asked for, in typical stresses, so that the solver's rounding stays inside at the apex."""
CORRECTABLE = (1e-2 * BALANCE, 1e-2)
"""A smaller residual, in typical stresses, needs no correction. A larger one is a failed solve."""
USUAL_LOSS = 0.01
"""In ln F. Chords that are well placed seem to lose up to so much, which solving again would not regain."""
LEAST_PRESSURE = 0.4
"""The p about which chords are placed is at least this share of the vertical effective stress."""


class LowerSolution(NamedTuple):
    static: StaticField
    """The stresses, and what they prove."""
    predicted_factor: float
    """trial * exp(m): what the best stresses on this mesh are expected to reach. It proves nothing."""
    sensitivity: Floats
    """For each element, its share in what limits that factor."""


class LowerBound:
    def __init__(self, problem: Problem, scale: float) -> None:
        """`scale` is a typical stress."""
        self.problem = problem
        self._scale = scale
        self._equations = equilibrium_equations(problem)
        self._unknown = problem.active_corners & ~self._stress_free_corners()
        """The corners whose stresses are sought. The rest have none."""
        self._matrix, self._load = self._assemble()

    def solve(self, trial: float, pressure: Floats, again: bool = False) -> LowerSolution:
        """Linearised about the factor `trial`, and about (elements, 3) estimates of p at the corners.

        `again` says that those are of this problem's own last stresses.
        """
        problem = self.problem
        unknown = self._unknown
        among_active = unknown[problem.active_corners]
        strength = problem.corner_strength(trial)[among_active]
        margin = np.minimum(strength / 2, APEX_MARGIN * self._scale) * [1, 0, 1]  # off k and tensile, not sin phi
        reduced = problem.reduced[among_active]
        expected = pressure.ravel()[unknown]
        full = problem.at_active_corners(problem.strengths.least)[among_active]
        centres = expected if again else self._steadied(pressure).ravel()[unknown]
        chords = chords_inside(full, trial, centres, self._scale)
        asked = chords._replace(k=chords.k - np.minimum(chords.k / 2, APEX_MARGIN * self._scale))
        optimum = widest_margin(self._matrix, self._load, strength - margin, asked, reduced, expected, self._scale)

        p, q, t = self._rebalanced(optimum.stress, strength, chords).T
        stress = np.zeros((len(unknown), 3))
        stress[unknown] = np.column_stack([q - p, -q - p, t])
        sensitivity = np.zeros(len(unknown))
        sensitivity[unknown] = optimum.sensitivity
        lost = optimum.sensitivity @ lost_to_chords(full, trial, chords, np.nan_to_num(p), self._scale)
        regained = max(float(lost) - USUAL_LOSS, 0)
        return LowerSolution(
            static=self.check(stress.reshape(-1, 3, 3)),
            predicted_factor=trial * np.exp(np.clip(np.nan_to_num(optimum.margin + regained), -1, 1)),
            sensitivity=sensitivity.reshape(-1, 3).sum(axis=1),
        )

    def check(self, stress: Floats) -> StaticField:
        return check_stresses(self.problem, self._equations, stress, self._scale)

    def fields(self, static: StaticField) -> Fields:
        """Each triangle's mean stress, compression positive, and the share of strength that its worst corner uses."""
        problem = self.problem
        xx, yy, xy = np.moveaxis(static.stress, 2, 0)
        surface = Reduction(static.factor).yield_surface(governing_lines(problem, static.stress, self._scale))
        k, sin_phi, _ = np.moveaxis(surface.reshape(-1, 3, 3), 2, 0)
        radius = np.hypot((xx - yy) / 2, xy)[problem.active]
        radius_at_yield = k - sin_phi * (xx + yy)[problem.active] / 2
        used = np.zeros(len(xx))
        used[problem.active] = (radius / np.maximum(radius_at_yield, 10 * YIELD * self._scale)).max(axis=1)
        cells = {"stress_xx": -xx.mean(axis=1), "stress_yy": -yy.mean(axis=1), "stress_xy": -xy.mean(axis=1)}
        return problem.mesh.fields({}, cells | {"strength_used": used})

    def _steadied(self, pressure: Floats) -> Floats:
        """An estimate of p swings from corner to corner, and near the ground it can be ten times too low.

        Chords that were placed by it would rule out the true stress. So it is averaged at each vertex, and kept above
        a share of the overburden.
        """
        problem = self.problem
        if not problem.strengths.least.is_curved:
            return pressure
        vertices = problem.mesh.triangles.t.T.ravel()
        counts = problem.active_corners.astype(float)
        at_vertices = np.bincount(vertices, counts * pressure.ravel()) / np.maximum(np.bincount(vertices, counts), 1)
        x, y = problem.corners.reshape(-1, 2).T
        overburden = problem.section.effective_overburden(x, y, np.repeat(problem.mesh.soil, 3))
        return np.asarray(np.maximum(at_vertices[vertices], LEAST_PRESSURE * overburden).reshape(-1, 3))

    def _effective_value(self, equations: Equations) -> Floats:
        """(equations, 2) their right-hand side when they are written in effective stress."""
        pore_pressure = self.problem.loading.corner_pressure.ravel()[equations.corners, None]
        return np.asarray(equations.value + (pore_pressure * equations.vectors).sum(axis=1))

    def _stress_free_corners(self) -> Mask:
        """Cohesionless soil with no traction on one plane has no stress at all. The solver would stall on that apex.

        It starts at the free ground, and passes across each edge from a corner with no stress to its neighbour.
        """
        problem = self.problem
        cohesionless = np.zeros(len(problem.active_corners), dtype=bool)
        cohesionless[problem.active_corners] = problem.corner_strength(1)[:, 0] == 0
        unloaded_edges = []
        for equations in self._equations:
            is_whole_traction = len(equations.axes) == 2 and equations.corners.shape[1] < 3
            if is_whole_traction:
                unloaded = np.hypot(*self._effective_value(equations).T) < YIELD * self._scale
                unloaded_edges.append(equations.corners[unloaded])

        stress_free = np.zeros_like(cohesionless)
        while True:
            count = stress_free.sum()
            for corners in unloaded_edges:
                all_but_one = stress_free[corners].sum(axis=1) >= corners.shape[1] - 1
                traction_free = corners[all_but_one]
                stress_free[traction_free] |= cohesionless[traction_free]
            if stress_free.sum() == count:
                return stress_free

    def _assemble(self) -> tuple[sparse.sparray, Floats]:
        """A and b of A sigma = b, where sigma is (p, q, t) at each unknown corner."""
        blocks = []
        values = []
        for equations in self._equations:
            for axis in equations.axes:
                blocks.append(_rows_along(axis, equations, len(self._unknown)))
                values.append(self._effective_value(equations)[:, axis])
        matrix = sparse.vstack(blocks, format="csc")[:, np.repeat(self._unknown, 3)].tocsr()
        has_unknowns = np.diff(matrix.indptr) > 0
        return matrix[has_unknowns], np.concatenate(values)[has_unknowns]

    def _rebalanced(self, stress: Floats, strength: Floats, chords: Lines) -> Floats:
        """The stresses with the solver's residual r taken out, by the least change in a weighted norm:

            change = M A^T (A M A^T)^-1 r

        The diagonal M is each corner's strength to spare, so that corners at yield hardly move.
        """
        matrix = self._matrix
        residual = self._load - matrix @ stress.ravel()
        if not CORRECTABLE[0] < np.abs(residual).max() / self._scale < CORRECTABLE[1]:
            return stress
        p, q, t = stress.T
        k, sin_phi, tensile = strength.T
        radius = np.minimum(k + sin_phi * p, tensile + p)
        np.minimum.at(radius, chords.point, chords.k + chords.sin_phi * p[chords.point])
        spare = np.clip((radius - np.hypot(q, t)) / self._scale, 0, 1)
        weighted_transpose = sparse.diags_array(np.repeat(spare + 1e-4, 3)) @ matrix.T
        # Some equations repeat others, so a little is added to the diagonal to keep the matrix regular.
        normal = sparse.csc_array(matrix @ weighted_transpose + 1e-13 * sparse.eye_array(len(residual)))
        change = weighted_transpose @ sparse.linalg.spsolve(normal, residual)
        return np.asarray(stress + change.reshape(-1, 3))


def _rows_along(axis: int, equations: Equations, corners: int) -> sparse.sparray:
    """The x or the y component of the equations, with three columns for each corner of the mesh:

    (S v)_x = (q - p) vx + t vy        (S v)_y = (-q - p) vy + t vx
    """
    vx, vy = np.moveaxis(equations.vectors, 2, 0)
    entries = np.stack([-vx, vx, vy] if axis == 0 else [-vy, -vy, vx], axis=2)
    columns = 3 * equations.corners[..., None] + np.arange(3)
    rows = np.broadcast_to(np.arange(len(columns))[:, None, None], columns.shape)
    return sparse.csc_array((entries.ravel(), (rows.ravel(), columns.ravel())), shape=(len(columns), 3 * corners))
