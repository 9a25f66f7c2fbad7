"""The section that results belong to, put together again from what they keep. Nothing is solved."""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np

from slipcheck.comparisons.preparation import section_of
from slipcheck.model.arrays import Floats, Ints
from slipcheck.model.construction import section_at_end
from slipcheck.model.laws.law import UndrainedStrength
from slipcheck.model.model import Model
from slipcheck.model.physics.consolidation import Past
from slipcheck.model.physics.timeline import wetted
from slipcheck.model.progress import Progress
from slipcheck.model.results.fields import Fields
from slipcheck.model.results.result_set import ResultSet
from slipcheck.model.results.seepage import SeepageResult
from slipcheck.model.section import Section, WaterField

if TYPE_CHECKING:
    from slipcheck.meshing.interpolation import Locator

_SECTIONS: WeakKeyDictionary[ResultSet, Section] = WeakKeyDictionary()
"""Several figures draw each."""


def analysed_section(results: ResultSet) -> Section:
    """After the last stage, with the water of the results' seepage if they have any."""
    if results not in _SECTIONS:
        _SECTIONS[results] = _put_together(results)
    return _SECTIONS[results]


def with_solved_seepage(model: Model, progress: Progress) -> ResultSet:
    """Results that have only the seepage, and whose section knows every earlier state of the water too."""
    section, results = section_of(model, progress)
    results = replace(results, model=model)
    _SECTIONS[results] = section
    return results


def has_seepage(section: Section) -> bool:
    return any(state.model.water.seepage for state in (section, *consolidated_under(section)))


def knows_water(results: ResultSet) -> bool:
    """A model with seepage has no pore pressure until that is solved."""
    if results.seepage:
        return results.seepage.fields is not None
    return not analysed_section(results).model.water.seepage


def knows_strength(results: ResultSet) -> bool:
    """An undrained strength may depend on the seepage of earlier stages or other load cases, which is not kept."""
    section = analysed_section(results)
    materials = section.model.materials.values()
    if not any(isinstance(one.law, UndrainedStrength) for one in materials):
        return knows_water(results) or not any(one.above_water or one.suction_angle for one in materials)
    solved = all(state.water or not state.model.water.seepage for state in consolidated_under(section))
    return solved and knows_water(results) and not results.dam


def consolidated_under(section: Section) -> list[Section]:
    """The earlier states that its undrained strengths remember."""
    past = section.past
    return [past.start, *(state for state, share in past.steps if share)] if past else []


def _put_together(results: ResultSet) -> Section:
    dry = section_at_end(results.model)
    if not results.seepage:
        return dry
    model = dry.model
    past = dry.past
    if (history := results.history) and model.water.seepage:
        if history.start:
            past = Past(Section(model, _saved_water(dry, history.start)))
        model = wetted(model, model.water.seepage)
    return Section(model, _saved_water(dry, results.seepage), dry.given, past)


def _saved_water(dry: Section, seepage: SeepageResult) -> WaterField:
    return WaterField(seepage.phreatic_line, _SavedHeads(dry, seepage.fields), open_ground=True)


class _SavedHeads:
    """The pressure that a seepage's total heads give, as the analyses read it."""

    def __init__(self, section: Section, fields: Fields | None) -> None:
        self._fields = fields
        self._water_unit_weight = section.water_unit_weight
        self._has_suction = np.array([one.has_suction_curve for one in section.model.materials.values()])

    def __call__(self, x: Floats, y: Floats, soil: Ints) -> Floats:
        locator, heads = self._mesh
        pressure = self._water_unit_weight * (locator.read(heads, x, y, soil) - y)
        return np.where(self._has_suction[soil], pressure, np.maximum(pressure, 0.0))

    @cached_property
    def _mesh(self) -> "tuple[Locator, Floats]":
        """And the heads at the corners of its triangles."""
        from skfem import MeshTri

        from slipcheck.meshing.generate import SectionMesh
        from slipcheck.meshing.interpolation import Locator

        fields = self._fields
        assert fields is not None
        nodes, corners = np.unique(fields.triangles[:, :3], return_inverse=True)
        mesh = MeshTri(fields.points[nodes].T.copy(), corners.reshape(-1, 3).T.copy())
        soil = fields.cell_data["material"].astype(np.int64) - 1
        return Locator(SectionMesh(mesh, soil)), fields.point_data["total_head"][nodes][mesh.t.T]
