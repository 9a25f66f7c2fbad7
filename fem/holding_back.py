"""Make strength reduction answer for the slide that `[search]` asks for, by holding the others back."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from slipcheck.fem.collapse import Collapse, find_collapse
from slipcheck.fem.continuum import Continuum
from slipcheck.fem.links import Links
from slipcheck.fem.loading import Loading
from slipcheck.fem.mechanism import Mechanism
from slipcheck.fem.strength import Reduction
from slipcheck.fem.system import Supports, System
from slipcheck.model.section import SIGN
from slipcheck.model.values import Face

SKIN_MARGIN, FACE_MARGINS = 0.97, (0.85, 0.6, 0.3)
"""Soil that must not fail is reduced to such a share of the factor at which it did. More strength than that would also
flatter the slide that is wanted."""
LEVEL = 0.02
"""Ground whose normal leans less than this faces neither way."""


class Wanted(NamedTuple):
    collapse: Collapse
    mechanism: Mechanism
    held_back: tuple[str, ...]
    factors: list[float]
    """Of each solve on the way, to start those of the next mesh."""
    factorisations: int


def wanted_collapse(continuum: Continuum, shaking: Face, davis: bool, guesses: Sequence[float], width: float) -> Wanted:
    section, search = continuum.section, continuum.section.model.search
    supports = None if search.face == "both" else _restraint(continuum, search.face)
    system, loading = System(continuum, section.model.piles, supports), Loading(continuum)
    load, kept = system.padded(loading.total(SIGN[shaking])), np.full(continuum.x.shape, np.inf)
    factors: list[float] = []

    def solve() -> tuple[Collapse, Mechanism]:
        guess = guesses[len(factors)] if len(factors) < len(guesses) else factors[-1] if factors else None
        collapse = find_collapse(system, load, loading.size, guess, Reduction(1.0, davis, kept), width)
        factors.append(collapse.factor)
        return collapse, Mechanism(system, collapse)

    held = [] if section.soils["reduced"][section.region_soils].all() else ["materials with reduced = false"]
    collapse, mechanism = solve()
    x, y, columns = continuum.x.ravel(), continuum.y.ravel(), section.columns
    if search.face != "both" and supports and len(supports.most):
        held.append("the face that was not asked for, by supports that only push")
        rise = np.diff(columns.levels[:, -1])[:, 0] / np.diff(columns.edges) * SIGN[search.face]
        behind = (rise > LEVEL)[columns.locate(x)[0]].reshape(kept.shape)
        # Far beyond its own F, that side can churn even behind the supports.
        for margin in FACE_MARGINS:
            if mechanism.face == search.face and mechanism.share_in(behind.mean(axis=1) > 0.5) < 0.5:
                break
            kept[behind] = margin * factors[0]
            collapse, mechanism = solve()
        if len(factors) > 1:
            held.append(f"the soil under that face (reduced only to F = {kept.min():.3f})")
    if search.min_depth and mechanism.depth < search.min_depth:
        most = SKIN_MARGIN * collapse.factor
        np.minimum(kept, most, out=kept, where=(section.depth(x, y) < search.min_depth).reshape(kept.shape))
        held.append(f"slides shallower than search.min_depth (that soil is reduced only to F = {most:.3f})")
        collapse, mechanism = solve()
    return Wanted(collapse, mechanism, tuple(held), factors, system.matrix.factorisations)


def _restraint(continuum: Continuum, slides: Face) -> Supports:
    """Links that push, and never pull, on all ground that faces the other way.

    They stop it moving out and downhill. It is free to move in, so a slide on the chosen face may still start there.
    """
    mesh, edges = continuum.mesh.triangles, continuum.open_edges
    start, end = mesh.p[:, mesh.facets[0, edges]], mesh.p[:, mesh.facets[1, edges]]
    normal = np.array([end[1] - start[1], start[0] - end[0]]) / np.hypot(*(end - start))
    normal *= np.sign((normal * (start - mesh.p[:, mesh.t[:, mesh.f2t[0, edges]]].mean(axis=1))).sum(axis=0))
    opposite = normal[0] * SIGN[slides] < -LEVEL
    everywhere = np.r_[mesh.facets[:, edges[opposite]].ravel(), mesh.nvertices + edges[opposite]]
    nodes, first = np.unique(everywhere, return_index=True)
    nx, ny = np.tile(normal[:, opposite], 3)[:, first]
    # Only their limits matter at collapse. Soft, they leave the elastic starting stresses alone.
    stiffness = np.full(len(nodes), 1e-6 * continuum.moduli[:, 1].min())
    links = Links.between(
        [2 * nodes.astype(np.int64), 2 * nodes.astype(np.int64) + 1], [nx - SIGN[slides], ny], stiffness
    )
    # With no limit at all they could squeeze the dam ever harder, and the iteration would drift.
    section, lengths = continuum.section, np.tile(np.hypot(*(end - start))[opposite], 3)[first]
    return Supports(links, 2 * section.columns.unit_weight.max() * (section.top - section.bottom) * lengths)
