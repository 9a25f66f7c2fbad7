"""Exact return mapping of perfect Mohr-Coulomb plasticity with a tension cut-off. Tension is positive here.

With the principal stresses s1 >= s2 >= s3, and k = c cos phi, admissible stresses obey

    (1 + sin phi) s1 - (1 - sin phi) s3 <= 2 k        s1 <= tensile

With associated flow, the backward Euler step returns the admissible stress that is nearest to the elastic trial in the
energy norm. It keeps the trial's principal axes, and lies on a plane, an edge or a corner of the yield surface, so each
case has a closed form. Sysala, Cermak and Ligursky (2017) treat this return; see docs/theory/interior-point.md.

`lame` and `shear` are the elastic constants lambda and G.
"""

from math import sqrt

from slipcheck.model.kernels import kernel

Triple = tuple[float, float, float]
Stress = tuple[float, float, float, float]
"""sxx, syy, sxy, szz."""
Axes = tuple[Triple, tuple[int, int, int], float]
"""s1, s2 and s3; which of them are the major and the minor in the plane, and szz; and the radius in the plane."""
Return = tuple[Triple, float, float, Triple]
"""Principal stresses, and (elastic, w, v) of their tangent: elastic * D + w * outer(v, v), with D the elasticity."""
Tangent = tuple[float, float, float, float, float, float]
"""d(sxx, syy, sxy) / d(exx, eyy, 2 exy), a symmetric matrix, as entries 00, 01, 02, 11, 12, 22."""

UNBOUNDED = 1e300
"""The end of an edge that has none."""
EQUAL_STRESSES = 1e-13
"""A Mohr's circle with a radius under this share of its centre is a point, and has no principal axes."""
NON_ASSOCIATED_ITERATIONS = 200
NON_ASSOCIATED_TOLERANCE = 1e-10


@kernel
def _onto_plane(trial: Triple, n1: float, n3: float, limit: float, lame: float, shear: float) -> Return:
    """Return to the plane n . s = limit, where n = (n1, 0, n3):

    s = trial - multiplier D n        multiplier = (n . trial - limit) / (n . D n)
    """
    volumetric = lame * (n1 + n3)
    dn = (volumetric + 2 * shear * n1, volumetric, volumetric + 2 * shear * n3)
    stiffness = n1 * dn[0] + n3 * dn[2]
    multiplier = (n1 * trial[0] + n3 * trial[2] - limit) / stiffness
    stress = (trial[0] - multiplier * dn[0], trial[1] - multiplier * dn[1], trial[2] - multiplier * dn[2])
    return stress, 1.0, -1 / stiffness, dn


@kernel
def onto_edge(trial: Triple, origin: Triple, d: Triple, low: float, high: float, lame: float, shear: float) -> Return:
    """Return to the edge s = origin + t d, low <= t <= high, or to one of its ends:

    t = (trial - origin) . D^-1 d / (d . D^-1 d)
    """
    lateral = lame / (3 * lame + 2 * shear) * (d[0] + d[1] + d[2])
    e = (d[0] - lateral, d[1] - lateral, d[2] - lateral)  # 2 G D^-1 d
    norm = e[0] * d[0] + e[1] * d[1] + e[2] * d[2]
    t = (e[0] * (trial[0] - origin[0]) + e[1] * (trial[1] - origin[1]) + e[2] * (trial[2] - origin[2])) / norm
    stiffness = 2 * shear / norm if low < t < high else 0.0  # at a corner the stress cannot change
    t = min(max(t, low), high)
    stress = (origin[0] + t * d[0], origin[1] + t * d[1], origin[2] + t * d[2])
    return stress, 0.0, stiffness, d


@kernel
def return_principal(trial: Triple, k: float, sin_phi: float, tensile: float, lame: float, shear: float) -> Return:
    """Return ordered principal stresses. `k` and `tensile` may be infinite."""
    a = 1 + sin_phi
    b = 1 - sin_phi

    # 1. Shear alone: the trial itself, or the plane a s1 - b s3 = 2 k, or an edge if that upsets the order.
    found = (trial, 1.0, 0.0, (0.0, 0.0, 0.0))
    if a * trial[0] - b * trial[2] > 2 * k:
        found = _onto_plane(trial, a, -b, 2 * k, lame, shear)
        s = found[0]
        if s[1] > s[0] or s[2] > s[1]:
            # Edges start where s1 = -s3, not at the apex, which is infinitely far away when phi = 0.
            apex = k / sin_phi if sin_phi > 0 else UNBOUNDED
            if b * (trial[0] - trial[1]) < a * (trial[1] - trial[2]):
                found = onto_edge(trial, (k, k, -k), (b, b, a), -UNBOUNDED, apex, lame, shear)  # s1 = s2
            else:
                found = onto_edge(trial, (k, -k, -k), (b, a, a), -UNBOUNDED, apex, lame, shear)  # s2 = s3
    if found[0][0] <= tensile:
        return found

    # 2. The cut-off alone: the plane s1 = tensile, or its edge s1 = s2.
    found = _onto_plane(trial, 1.0, 0.0, tensile, lame, shear)
    if found[0][1] > tensile:
        found = onto_edge(trial, (tensile, tensile, tensile), (0.0, 0.0, 1.0), -UNBOUNDED, 0.0, lame, shear)
    least_s3 = (a * tensile - 2 * k) / b
    if found[0][2] >= least_s3:
        return found

    # 3. Each return breaks the other's limit, so the answer is on the line where the two meet.
    return onto_edge(trial, (tensile, 0.0, least_s3), (0.0, 1.0, 0.0), least_s3, tensile, lame, shear)


@kernel
def return_stress(
    trial: Stress, k: float, sin_phi: float, tensile: float, lame: float, shear: float
) -> tuple[Stress, Tangent]:
    """The return in plane strain, with its consistent tangent."""
    axes = principal_axes(trial)
    return in_plane(trial, axes, return_principal(axes[0], k, sin_phi, tensile, lame, shear), lame, shear)


@kernel
def principal_axes(stress: Stress) -> Axes:
    xx, yy, xy, zz = stress
    centre = (xx + yy) / 2
    half_difference = (xx - yy) / 2
    radius = sqrt(half_difference * half_difference + xy * xy)
    major = centre + radius
    minor = centre - radius
    if zz > major:
        return (zz, major, minor), (1, 2, 0), radius
    if zz > minor:
        return (major, zz, minor), (0, 2, 1), radius
    return (major, minor, zz), (0, 1, 2), radius


@kernel
def in_plane(trial: Stress, axes: Axes, returned: Return, lame: float, shear: float) -> tuple[Stress, Tangent]:
    """The return of a trial's principal stresses, turned back to x and y."""
    _, (i_major, i_minor, i_zz), radius = axes
    s, elastic, w, v = returned
    if elastic == 1 and w == 0:
        return trial, (lame + 2 * shear, lame, 0.0, lame + 2 * shear, 0.0, shear)

    # The principal axes stay, so Mohr's circle moves and shrinks while the stress keeps its angle on it.
    cos, sin, has_axes = _turn(trial, radius)
    new_centre = (s[i_major] + s[i_minor]) / 2
    new_radius = (s[i_major] - s[i_minor]) / 2
    stress = (new_centre + new_radius * cos, new_centre - new_radius * cos, new_radius * sin, s[i_zz])

    v_centre = (v[i_major] + v[i_minor]) / 2
    v_radius = (v[i_major] - v[i_minor]) / 2
    bulk = elastic * (lame + shear) + w * v_centre * v_centre
    coupling = w * v_centre * v_radius
    radial = elastic * shear + w * v_radius * v_radius
    rotational = shear * new_radius / radius if has_axes else radial
    return stress, _tangent_in_xy(bulk, coupling, radial, rotational, cos, sin)


@kernel
def plus_rank_one(tangent: Tangent, trial: Stress, axes: Axes, w: float, v: Triple) -> Tangent:
    """The tangent in x and y, with w * outer(v, v) added to that of the principal stresses."""
    _, (i_major, i_minor, _), radius = axes
    cos, sin, _ = _turn(trial, radius)
    centre = (v[i_major] + v[i_minor]) / 2
    half = (v[i_major] - v[i_minor]) / 2
    more = _tangent_in_xy(w * centre * centre, w * centre * half, w * half * half, 0.0, cos, sin)
    return (
        tangent[0] + more[0],
        tangent[1] + more[1],
        tangent[2] + more[2],
        tangent[3] + more[3],
        tangent[4] + more[4],
        tangent[5] + more[5],
    )


@kernel
def _turn(stress: Stress, radius: float) -> tuple[float, float, bool]:
    """The cosine and the sine of twice the angle of the major axis in the plane, and whether there is such an axis."""
    xx, yy, xy, _ = stress
    if radius > EQUAL_STRESSES * abs(xx + yy) / 2 + 1e-300:
        return (xx - yy) / 2 / radius, xy / radius, True
    return 1.0, 0.0, False


@kernel
def _tangent_in_xy(bulk: float, coupling: float, radial: float, rotational: float, cos: float, sin: float) -> Tangent:
    """From the stiffnesses of Mohr's circle: `bulk` moves its centre, `radial` changes its radius, `coupling` joins
    those two, and `rotational` turns the principal axes. `cos` and `sin` are of twice the angle of the major axis.
    """
    deviatoric = radial * cos * cos + rotational * sin * sin
    cross = (radial - rotational) * cos * sin
    return (
        bulk + 2 * coupling * cos + deviatoric,
        bulk - deviatoric,
        coupling * sin + cross,
        bulk - 2 * coupling * cos + deviatoric,
        coupling * sin - cross,
        radial * sin * sin + rotational * cos * cos,
    )


@kernel
def return_non_associated(trial: Stress, strength: Triple, sin_psi: float, lame: float, shear: float) -> Stress:
    """The return with plastic flow at the dilation angle psi. `strength` is (k, sin phi, tensile).

    It is the associated return for a friction angle of psi, with the cohesion that puts the result on the true surface:

        k_psi = k - (sin phi - sin psi) (s1 + s3) / 2

    That depends on the result, so it is found by fixed-point iteration.
    """
    k, sin_phi, tensile = strength
    if sin_phi > 0:
        tensile = min(tensile, k / sin_phi)  # the true apex
    stress = trial
    last_k_psi = -1.0
    for _ in range(NON_ASSOCIATED_ITERATIONS):
        centre = (stress[0] + stress[1]) / 2
        radius = sqrt((stress[0] - stress[1]) ** 2 / 4 + stress[2] ** 2)
        s1 = max(centre + radius, stress[3])
        s3 = min(centre - radius, stress[3])
        mean = min((s1 + s3) / 2, tensile)
        k_psi = max(k - (sin_phi - sin_psi) * mean, 0.0)
        # Written with `not`, so that it also ends for rigid soil, whose infinite k leaves a NaN here.
        if not abs(k_psi - last_k_psi) > NON_ASSOCIATED_TOLERANCE * (abs(mean) + radius):
            break
        stress = return_stress(trial, k_psi, sin_psi, tensile, lame, shear)[0]
        last_k_psi = k_psi
    return stress
