"""What a velocity field proves, wherever it came from. By the kinematic theorem the true factor is at most F if

    exx + eyy >= sin phi_F hypot(exx - eyy, 2 exy)        the flow rule, at every corner
    f . u > D(u, F)                                       the loads do more work than the soil can dissipate

The first is an equality where there is neither friction nor a cut-off.
Strain is linear in a six-node triangle and the flow rule is convex, so it then holds everywhere.
Nothing of the cone program or of the interior-point method is used here. The dissipation is written out a second time,
on purpose: an error in that of `plasticity/plane_strain.py` cannot pass into a proof.
"""

from typing import NamedTuple

import numpy as np

from slipcheck.fem.bounds.problem import Problem
from slipcheck.fem.elements import triangles
from slipcheck.fem.elements.continuum import Continuum
from slipcheck.model.arrays import Floats

FLOW_RULE = 1e-5
"""What rounding may leave of the flow rule unmet, as a share of all the strain."""
PENALTY = 10
"""What is left unmet works against this many times the greatest stress at collapse, or the strength if that is more."""


class KinematicField(NamedTuple):
    factor: float
    velocity: Floats
    flow_error: float
    """The strain that is off the flow rule, as a share of all the strain."""
    surplus: float
    """The work of the loads less the dissipation, over the work of a typical stress on all the strain."""

    @property
    def proves(self) -> bool:
        return self.flow_error <= FLOW_RULE and self.surplus > 0


def check_mechanism(
    problem: Problem, continuum: Continuum, velocity: Floats, factor: float, scale: float, greatest_stress: float
) -> KinematicField:
    """`continuum` is the problem's, integrated at the corners. `scale` is a typical stress."""
    strain = triangles.strains(continuum.gradients, continuum.nodes, velocity)
    xx, yy, xy = (strain * continuum.weights[..., None])[problem.active].reshape(-1, 3).T
    compression = -xx - yy
    shear = np.hypot(xx - yy, xy)
    all_strain = float((shear + np.abs(compression)).sum()) + 1e-300
    strength = problem.strength(factor, continuum.strength)

    flow_error = float(_off_the_flow_rule(strength, compression, shear).sum()) / all_strain
    load_work = float(np.einsum("i,i", problem.load, velocity))
    surplus = load_work - dissipation(strength, compression, shear, greatest_stress)
    return KinematicField(factor, velocity, flow_error, surplus / (scale * all_strain))


def _off_the_flow_rule(strength: Floats, compression: Floats, shear: Floats) -> Floats:
    k, sin_phi, tensile = strength.T
    too_little_dilation = np.maximum(sin_phi * shear + compression, 0)
    # With neither friction nor a cut-off, soil cannot change its volume at all. Rigid ground cannot shear either.
    incompressible = (sin_phi == 0) & np.isinf(tensile)
    return np.where(incompressible, np.abs(compression), too_little_dilation) + np.where(np.isinf(k), shear, 0)


def dissipation(strength: Floats, compression: Floats, shear: Floats, greatest_stress: float) -> float:
    """The sum over the points of the greatest p * compression + radius * shear, among Mohr's circles within yield.

    `strength` is (points, 3) c cos phi, sin phi and tensile strength, and the strains include their weights.
    The admissible (p, radius) form a polygon, so the greatest is at one of its corners. For strains on the flow rule
    that is exact. The corner that PENALTY puts at high p matters only for those off it.
    """
    k, sin_phi, tensile = strength.T
    rigid = np.isinf(k)
    cap = PENALTY * np.maximum(greatest_stress, np.where(rigid, 0, k))
    k = np.where(rigid, cap, k)
    c_cot_phi = np.divide(k, sin_phi, out=np.full_like(k, np.inf), where=sin_phi > 0)
    greatest_tension = np.minimum(tensile, c_cot_phi)
    apex = -np.where(np.isinf(greatest_tension), cap, greatest_tension)
    cut_off_corner = np.maximum((k - tensile) / (1 - sin_phi), apex)
    far_corner = np.maximum(cut_off_corner, 0) + cap
    works = []
    for p in (apex, cut_off_corner, far_corner):
        radius = np.minimum(k + sin_phi * p, tensile + p)
        works.append(radius * shear + p * compression)
    return float(np.max(works, axis=0).sum())
