"""Compiled loops over six-node triangles in plane strain. For node a, with N its shape function:

    B_a = | dN/dx    0   |       strain = sum B_a u_a         (xx, yy, 2 xy)
          |   0    dN/dy |       f_a    = sum w B_a^T sigma   over the integration points, of weight w
          | dN/dy  dN/dx |       K_ab   = sum w B_a^T D B_b

Stresses are (xx, yy, xy, zz), tension positive. Unknown 2n is node n's x displacement, and 2n + 1 its y.
Shapes: gradients (elements, points, 6, 2); weights (elements, points); nodes (elements, 6). In the loops, e is an
element, q an integration point, and a and b are nodes.
"""

import numpy as np

from slipcheck.fem.plasticity.curved_envelopes import ReducedCurves, draw_outline, empty_outline, starts_anew
from slipcheck.fem.plasticity.curved_return import return_curved
from slipcheck.fem.plasticity.mohr_coulomb import return_non_associated, return_stress
from slipcheck.model.arrays import Floats, Ints
from slipcheck.model.kernels import kernel


@kernel
def strains(gradients: Floats, nodes: Ints, displacement: Floats) -> Floats:
    strain = np.empty((len(nodes), gradients.shape[1], 3))
    for e in range(len(nodes)):
        for q in range(gradients.shape[1]):
            xx = yy = xy = 0.0
            for a in range(6):
                u = displacement[2 * nodes[e, a]]
                v = displacement[2 * nodes[e, a] + 1]
                dx = gradients[e, q, a, 0]
                dy = gradients[e, q, a, 1]
                xx = xx + dx * u
                yy = yy + dy * v
                xy = xy + dy * u + dx * v
            strain[e, q, 0] = xx
            strain[e, q, 1] = yy
            strain[e, q, 2] = xy
    return strain


@kernel
def _trial(old: Floats, strain: Floats, e: int, q: int, lame: float, shear: float) -> tuple[float, float, float, float]:
    """Hooke's law: the old stress + lambda tr(strain) I + 2 G strain."""
    volumetric = lame * (strain[e, q, 0] + strain[e, q, 1])
    return (
        old[e, q, 0] + volumetric + 2 * shear * strain[e, q, 0],
        old[e, q, 1] + volumetric + 2 * shear * strain[e, q, 1],
        old[e, q, 2] + shear * strain[e, q, 2],
        old[e, q, 3] + volumetric,
    )


@kernel
def stresses(old: Floats, strain: Floats, strength: Floats, moduli: Floats) -> tuple[Floats, Floats]:
    """Stress and consistent tangent after `strain` is added to `old`, with associated flow.

    `strength` has (c cos phi, sin phi, tensile) at each point, and `moduli` has lambda and G for each element.
    """
    elements, points = old.shape[:2]
    stress = np.empty((elements, points, 4))
    tangent = np.empty((elements, points, 6))
    for e in range(elements):
        lame = moduli[e, 0]
        shear = moduli[e, 1]
        for q in range(points):
            trial = _trial(old, strain, e, q, lame, shear)
            returned, D = return_stress(trial, strength[e, q, 0], strength[e, q, 1], strength[e, q, 2], lame, shear)
            for i in range(4):
                stress[e, q, i] = returned[i]
            for i in range(6):
                tangent[e, q, i] = D[i]
    return stress, tangent


@kernel
def return_to_curves(
    old: Floats, strain: Floats, curves: ReducedCurves, moduli: Floats, stress: Floats, tangent: Floats
) -> None:
    """Write over what `stresses` gave, at the points that have a curved envelope."""
    outline, rows = empty_outline(curves)
    count = 0
    for turn, n in enumerate(curves.order):
        if starts_anew(curves, turn):
            count = draw_outline(curves, n, curves.tensile[n], outline, rows)
        e, q = divmod(curves.points[n], old.shape[1])
        lame = moduli[e, 0]
        shear = moduli[e, 1]
        trial = _trial(old, strain, e, q, lame, shear)
        returned, D = return_curved(trial, outline, count, curves.rounding, lame, shear)
        for i in range(4):
            stress[e, q, i] = returned[i]
        for i in range(6):
            tangent[e, q, i] = D[i]


@kernel
def non_associated_stresses(old: Floats, strain: Floats, strength: Floats, sin_psi: Floats, moduli: Floats) -> Floats:
    """As `stresses`, with no tangent, and with plastic flow at each element's dilation angle psi, up to phi."""
    stress = np.empty_like(old)
    for e in range(len(old)):
        lame = moduli[e, 0]
        shear = moduli[e, 1]
        for q in range(old.shape[1]):
            sin_phi = strength[e, q, 1]
            limits = (strength[e, q, 0], sin_phi, strength[e, q, 2])
            trial = _trial(old, strain, e, q, lame, shear)
            returned = return_non_associated(trial, limits, min(sin_psi[e], sin_phi), lame, shear)
            for i in range(4):
                stress[e, q, i] = returned[i]
    return stress


@kernel
def nodal_forces(gradients: Floats, weights: Floats, nodes: Ints, stress: Floats, unknowns: int) -> Floats:
    force = np.zeros(unknowns)
    for e in range(len(nodes)):
        for q in range(gradients.shape[1]):
            w = weights[e, q]
            xx = w * stress[e, q, 0]
            yy = w * stress[e, q, 1]
            xy = w * stress[e, q, 2]
            for a in range(6):
                dx = gradients[e, q, a, 0]
                dy = gradients[e, q, a, 1]
                force[2 * nodes[e, a]] += dx * xx + dy * xy
                force[2 * nodes[e, a] + 1] += dy * yy + dx * xy
    return force


@kernel
def add_stiffness(gradients: Floats, weights: Floats, tangent: Floats, slots: Ints, values: Floats) -> None:
    """Add the stiffness of `tangent` (entries 00, 01, 02, 11, 12, 22 of D at each point) into `values`.

    `slots` (elements, 78) gives the place in `values` of each entry of an element's lower triangle, row by row.
    """
    K = np.empty((12, 12))
    for e in range(len(slots)):
        K[:] = 0.0
        for q in range(gradients.shape[1]):
            w = weights[e, q]
            d00 = w * tangent[e, q, 0]
            d01 = w * tangent[e, q, 1]
            d02 = w * tangent[e, q, 2]
            d11 = w * tangent[e, q, 3]
            d12 = w * tangent[e, q, 4]
            d22 = w * tangent[e, q, 5]
            for a in range(6):
                dx = gradients[e, q, a, 0]
                dy = gradients[e, q, a, 1]
                # The columns of D B_a: the stresses that a unit u, and a unit v, of node a cause.
                xx_by_u = d00 * dx + d02 * dy
                yy_by_u = d01 * dx + d12 * dy
                xy_by_u = d02 * dx + d22 * dy
                xx_by_v = d01 * dy + d02 * dx
                yy_by_v = d11 * dy + d12 * dx
                xy_by_v = d12 * dy + d22 * dx
                for b in range(a + 1):
                    dx = gradients[e, q, b, 0]
                    dy = gradients[e, q, b, 1]
                    K[2 * a, 2 * b] += xx_by_u * dx + xy_by_u * dy
                    K[2 * a, 2 * b + 1] += yy_by_u * dy + xy_by_u * dx
                    K[2 * a + 1, 2 * b] += xx_by_v * dx + xy_by_v * dy
                    K[2 * a + 1, 2 * b + 1] += yy_by_v * dy + xy_by_v * dx
        entry = 0
        for row in range(12):
            for column in range(row + 1):
                values[slots[e, entry]] += K[row, column]
                entry += 1
