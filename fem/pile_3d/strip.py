"""The soil, the half piles and their interfaces, as one structure.

A pile is linear elastic. Its interface is a thin layer of the soil beside it, with that strength times the pile's
`interface_ratio`. Stiff springs restrain a head that may not turn or move.
"""

from collections.abc import Collection
from copy import copy
from dataclasses import replace

import numpy as np

from slipcheck.fem.elements.continuum import lame_constants
from slipcheck.fem.pile_3d.enhanced import EnhancedBody
from slipcheck.fem.plasticity.reduced_strength import Reduction
from slipcheck.fem.structures.springs import Springs, unlimited
from slipcheck.fem.system import Limits, Structure, Tangent
from slipcheck.meshing.strip import FACETS, StripMesh, dissection_ranks
from slipcheck.model.arrays import Floats, Ints
from slipcheck.model.errors import NoAnswer
from slipcheck.model.physics.pile_pressure import pile_stiffness
from slipcheck.model.schema.piles import Pile
from slipcheck.model.section import SIGN, Section

PILE_POISSON = 0.2
RESTRAINT_STIFFNESS = 100
"""Of each spring that restrains a head, over E d."""


class Strip(Structure):
    """As it is made, it is all soil. `with_piles` puts rows in place."""

    body: EnhancedBody

    def __init__(self, section: Section, mesh: StripMesh) -> None:
        self.section = section
        self.mesh = mesh
        self._most_factorisations = np.inf
        body = EnhancedBody(section, mesh)
        self.strength = body.strength
        self.points: Floats = body.basis.doflocs.T
        """(nodes, 3)."""
        self.width = float(self.points[:, 2].max())

        on_ground = body.nodes_on(body.open_edges)
        heads = [
            (pile, np.intersect1d(body.placed_nodes[mesh.pile(row)], on_ground))
            for row, pile in enumerate(section.model.piles)
        ]
        by_row = [self._head_restraints(pile, nodes) for pile, nodes in heads]
        self._restraints = Springs.joined(by_row)
        self.restraint_row = np.repeat(np.arange(len(by_row)), [springs.size for springs in by_row])
        """The row whose head each spring restrains."""
        super().__init__(body, self._restraints_of(()), body.with_alphas(~body.fixed))
        self.matrix.offer_order(_elimination_ranks(mesh))
        self.head_loads = np.zeros(self.unknowns)
        """The nodal forces of every row's `head_shear` and `head_moment`."""
        for pile, nodes in heads:
            self.head_loads.reshape(-1, 3)[nodes, :2] = self._head_forces(pile, nodes)

    def with_piles(self, rows: Collection[int]) -> "Strip":
        """The same mesh and matrix, with these rows' piles, interfaces and head restraints in place."""
        soils = self.body.soils.copy()
        strength = self.body.strength
        for row in rows:
            pile = self.section.model.piles[row]
            in_pile = self.mesh.pile(row)
            soils["modulus"][in_pile] = modulus_of(self.section, pile)
            soils["poisson"][in_pile] = PILE_POISSON
            strength = replace(strength, rigid=strength.rigid | in_pile[:, None])  # it never yields
            strength = strength.as_interface(self.mesh.interface_of(row)[:, None], pile.interface_ratio)
        strip = copy(self)
        strip.strength = strength
        strip.moduli = lame_constants(soils)
        strip.springs = self._restraints_of(rows)
        vars(strip).pop("elastic", None)  # the cached tangent is that of the old moduli
        return strip

    def allow(self, factorisations: int) -> None:
        """Bound the work: after this many more, `stiffness` raises NoAnswer. Later copies share the bound."""
        self._most_factorisations = self.matrix.factorisations + factorisations

    def stiffness(self, tangent: Tangent) -> Floats:
        if self.matrix.factorisations >= self._most_factorisations:
            raise NoAnswer("the solver used up the iterations that it is allowed", "undecided")
        return super().stiffness(tangent)

    def limits(self, reduction: Reduction) -> Limits:
        return Limits(reduction.yield_surface(self.strength), unlimited(self.springs.size))

    def _restraints_of(self, rows: Collection[int]) -> Springs:
        """The other rows' springs stay, with no stiffness, so that the matrix keeps its pattern."""
        installed = np.isin(self.restraint_row, list(rows))
        return self._restraints._replace(stiffness=np.where(installed, self._restraints.stiffness, 0.0))

    def _head_forces(self, pile: Pile, head_nodes: Ints) -> Floats:
        """(nodes, x and y) for half a pile: an even shear, and vertical forces linear across the head."""
        x, y, _ = self.points[head_nodes].T
        half = SIGN[self.section.face_of(pile)] / 2
        shear = half * pile.head_shear
        # A head that is flush with a slope has its nodes above and below the level at which the shear acts.
        moment = half * pile.head_moment - shear * (y.mean() - self.section.ground_at(pile.x))
        lever = x - x.mean()
        return np.column_stack([np.full(len(x), shear / len(x)), -moment * lever / (lever @ lever)])

    def _head_restraints(self, pile: Pile, head_nodes: Ints) -> Springs:
        """A head cannot turn if its nodes all rise and fall together. It is restrained sideways on its centre line."""
        off_centre = np.abs(self.points[head_nodes, 0] - pile.x)
        centre_first = np.argsort(off_centre)
        nodes = head_nodes[centre_first]
        stiffness = RESTRAINT_STIFFNESS * modulus_of(self.section, pile) * pile.diameter
        restraints = []
        if pile.head in ("no_rotation", "fixed"):
            others_y = 3 * nodes[1:] + 1
            centre_y = np.full_like(others_y, 3 * nodes[0] + 1)
            restraints.append(Springs.between([others_y, centre_y], [1, -1], np.full(len(others_y), stiffness)))
        if pile.head in ("pinned", "fixed"):
            on_centre_line = nodes[off_centre[centre_first] <= off_centre.min() + 1e-3 * pile.diameter]
            restraints.append(Springs.between([3 * on_centre_line], [1], np.full(len(on_centre_line), stiffness)))
        return Springs.joined(restraints)


def _elimination_ranks(mesh: StripMesh) -> Ints:
    """For each unknown. An edge's middle node goes with the earlier of its ends, and the alphas go first."""
    cells = mesh.tetrahedra
    corners = dissection_ranks(cells)
    return np.repeat(np.r_[corners, corners[cells.edges].min(axis=0), np.full(cells.nelements, -1)], 3)


def modulus_of(section: Section, pile: Pile) -> float:
    """The modulus that gives the meshed pile, a regular polygon of 2 FACETS sides, the pile's EI."""
    angle = np.pi / FACETS
    second_moment = FACETS * (pile.diameter / 2) ** 4 * np.sin(angle) * (2 + np.cos(angle)) / 12
    return float(pile_stiffness(section, pile)[0] / second_moment)
