"""Hold one face of a dam, so that strength reduction answers for the other."""

import numpy as np

from slipcheck.fem.continuum import Continuum
from slipcheck.fem.links import Links
from slipcheck.model.section import SIGN
from slipcheck.model.values import Face

LEVEL = 0.02
"""Ground whose normal leans less than this faces neither way."""


def restraint(continuum: Continuum, slides: Face) -> Links:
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
    return Links.between(
        [2 * nodes.astype(np.int64), 2 * nodes.astype(np.int64) + 1], [nx - SIGN[slides], ny], stiffness
    )
