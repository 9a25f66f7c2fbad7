"""What a velocity field proves, wherever it came from. By the kinematic theorem the true factor is at most F if

    exx + eyy >= sin phi_F hypot(exx - eyy, 2 exy)        the flow rule, at every corner
    f . u > D(u, F)                                       the loads do more work than the soil can dissipate

The first is an equality where there is neither friction nor a cut-off.
Strain is linear in a six-node triangle and the flow rule is convex, so it then holds everywhere.
A curved envelope is taken as a fine chain of lines that all lie outside the law. phi is that of the flattest.
Nothing of the cone program or of the interior-point method is used here. The dissipation is written out a second time,
on purpose: an error in that of `plasticity/plane_strain.py` cannot pass into a proof.
"""

from typing import NamedTuple

import numpy as np

from slipcheck.fem.bounds.problem import Problem
from slipcheck.fem.elements import triangles
from slipcheck.fem.elements.continuum import Continuum
from slipcheck.fem.plasticity.reduced_strength import Reduction
from slipcheck.model.arrays import Floats, Ints
from slipcheck.model.laws.law import Envelope
from slipcheck.model.physics.strength import STRAIGHT, Strength

FLOW_RULE = 1e-5
"""What rounding may leave of the flow rule unmet, as a share of all the strain."""
PENALTY = 10
"""What is left unmet works against this many times the greatest stress at collapse, or the strength if that is more."""
BATCH = 256
"""Corners that are tried against every line at once."""
MOST_EXCHANGES = 30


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
    full = problem.at_active_corners(continuum.strength)

    straight = (full.curve == STRAIGHT) | full.rigid
    strength = Reduction(factor).yield_surface(full[straight])
    off_the_rule = float(_off_the_flow_rule(strength, compression[straight], shear[straight]).sum())
    dissipated = dissipation(strength, compression[straight], shear[straight], greatest_stress)
    for index, curve in enumerate(full.curves):
        outside = lines_outside(curve.law, problem.section.units.kilopascal)
        points = np.flatnonzero((full.curve == index) & ~straight)
        for own in np.array_split(points, len(points) // BATCH + 1):
            k, sin_phi = _reduced_lines(*outside, full[own], factor)
            off_the_rule += float(_off_a_curves_rule(k, sin_phi, compression[own], shear[own]).sum())
            dissipated += float(dissipation_within(k, sin_phi, compression[own], shear[own], greatest_stress).sum())

    surplus = float(np.einsum("i,i", problem.load, velocity)) - dissipated
    return KinematicField(factor, velocity, off_the_rule / all_strain, surplus / (scale * all_strain))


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


def lines_outside(law: Envelope, kilopascal: float) -> tuple[Floats, Floats]:
    """c and tan phi of lines that are nowhere below a concave law: its chords, each lifted clear of it.

    Between two knots, a concave law rises above its chord by at most twice as much as it does halfway.
    """
    sigma = law.knots(kilopascal)
    tau = law.shear_strength(sigma)
    tan_phi = np.diff(tau) / np.diff(sigma)
    halfway = law.shear_strength((sigma[:-1] + sigma[1:]) / 2) - (tau[:-1] + tau[1:]) / 2
    clear_of_knots = (tau - np.outer(tan_phi, sigma)).max(axis=1)  # a typed one may be concave only to its rounding
    return clear_of_knots + 2 * np.maximum(halfway, 0), tan_phi


def _reduced_lines(c: Floats, tan_phi: Floats, strength: Strength, factor: float) -> tuple[Floats, Floats]:
    """(points, lines) k and sin phi. The first line is the tension cut-off, whose k is infinite if there is none."""
    F = np.where(strength.reduced, factor, 1.0)[:, None]
    secant = np.hypot(F, tan_phi)
    k = np.column_stack([strength.tensile[:, None] / F, (c + strength.curve_cohesion[:, None]) / secant])
    return k, np.column_stack([np.ones_like(F), tan_phi / secant])


def _off_a_curves_rule(k: Floats, sin_phi: Floats, compression: Floats, shear: Floats) -> Floats:
    incompressible = np.isinf(k[:, 0]) & ~sin_phi[:, 1:].any(axis=1)
    return np.where(incompressible, np.abs(compression), np.maximum(sin_phi.min(axis=1) * shear + compression, 0))


def dissipation_within(
    k: Floats, sin_phi: Floats, compression: Floats, shear: Floats, greatest_stress: float
) -> Floats:
    """At each point, the greatest p * compression + radius * shear, among the circles within all its (points, lines).

    Any two of the lines allow at least as much work as all of them. So two are kept, one steeper than the strain
    dilates and one flatter, and whichever line cuts their corner off takes the place of one, until none does.
    """
    points = np.arange(len(k))
    cap = PENALTY * greatest_stress
    apex = -np.divide(k, sin_phi, out=np.full_like(k, np.inf), where=sin_phi > 0).min(axis=1)
    apex = np.where(np.isinf(apex), -cap, apex)

    def least_line(p: Floats) -> Ints:
        return np.asarray((k + sin_phi * p[:, None]).argmin(axis=1))

    def radius(line: Ints, p: Floats) -> Floats:
        return np.asarray(k[points, line] + sin_phi[points, line] * p)

    def corner_of(steep: Ints, flat: Ints) -> Floats:
        closing = sin_phi[points, steep] - sin_phi[points, flat]
        apart = np.maximum(radius(flat, apex) - radius(steep, apex), 0)
        return np.asarray(apex + np.divide(apart, closing, out=np.zeros_like(apart), where=closing > 0))

    steep = least_line(apex)
    flat = sin_phi.argmin(axis=1)
    for _ in range(MOST_EXCHANGES):
        line = least_line(corner_of(steep, flat))
        if ((line == steep) | (line == flat)).all():
            break
        is_steeper = sin_phi[points, line] * shear + compression > 0
        cuts = (line != steep) & (line != flat)
        steep = np.where(cuts & is_steeper, line, steep)
        flat = np.where(cuts & ~is_steeper, line, flat)

    corner = corner_of(steep, flat)
    far_corner = np.maximum(corner, 0) + cap
    works = [
        np.minimum(radius(steep, p), radius(flat, p)) * shear + p * compression for p in (apex, corner, far_corner)
    ]
    return np.asarray(np.max(works, axis=0))
