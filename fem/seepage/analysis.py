"""Steady and transient seepage, and the pore pressure that they hand to the slices and the finite elements alike."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np

from slipcheck.fem.scope import SEEPAGE
from slipcheck.fem.seepage.boundaries import conditions, lines_to_follow
from slipcheck.fem.seepage.flow import Flow
from slipcheck.fem.seepage.phreatic_line import water_table, with_ponds
from slipcheck.fem.seepage.solver import FlowState, steady_state, time_step
from slipcheck.meshing.generate import SectionMesh, generate
from slipcheck.meshing.ground_layers import layered_mesh
from slipcheck.meshing.sizes import adapted_sizes, areas, first_sizes
from slipcheck.model.arrays import Floats, Ints
from slipcheck.model.errors import NoAnswer
from slipcheck.model.schema.dam import Seepage
from slipcheck.model.section import Section, WaterField

FIRST_ELEMENTS = 1200
REFINED_ELEMENTS = 4800
BACKGROUND_WEIGHT = 0.05
FREE_SURFACE_WEIGHT = 0.5
"""In the refinement indicator, where the steepest hydraulic gradient counts 1."""
SHORTEST_STEP = 1e-4
"""Of time, as a share of the longest. A step that fails is cut to a third, and one that succeeds grows by half."""


class Heads:
    """One solved state of flow."""

    def __init__(self, flow: Flow, seepage: Seepage, state: FlowState) -> None:
        self.flow = flow
        self.seepage = seepage
        self.state = state
        self.pressure_head = state.head - flow.y
        """At the nodes; negative above the water table."""

    @cached_property
    def gradients(self) -> Floats:
        """(2, elements) of the total head."""
        return np.asarray(self.flow.basis.interpolate(self.state.head).grad[..., 0])

    @cached_property
    def phreatic_line(self) -> Floats:
        """The top of the saturated soil from left to right, continued along the surface of each pond."""
        section = self.flow.section
        return with_ponds(section, self.seepage, water_table(section, self.flow.mesh.triangles, self.pressure_head))

    def pressure(self, x: Floats, y: Floats, soil: Ints) -> Floats:
        """Suction is negative. A material with no curve has none, as its capillary fringe is only a numerical one."""
        head = self.flow.locator.read(self.state.head[self.flow.mesh.triangles.t.T], x, y, soil)
        pressure = self.flow.section.water_unit_weight * (head - y)
        return np.where(self.flow.has_curves[soil], pressure, np.maximum(pressure, 0.0))

    def water(self) -> WaterField:
        open_ground = all(boundary.kind != "closed" for boundary in self.seepage.boundaries)
        return WaterField(self.phreatic_line, self.pressure, open_ground)


def steady(section: Section, seepage: Seepage) -> Heads:
    """Under rain it is on a mesh with thin layers, if the equations can be solved there."""
    SEEPAGE.check(section)
    if seepage.rain:
        with suppress(NoAnswer):
            return _solved(layered_flow(section, seepage), seepage)
    return _steady_refined(section, seepage)


def steady_start(flow: Flow, seepage: Seepage) -> FlowState:
    """On the mesh of this flow. Thin elements across a zoned dam can defeat that; it is then read from a plain mesh."""
    with suppress(NoAnswer):
        return _solved(flow, seepage).state
    plain = _steady_refined(flow.section, seepage)
    triangles = flow.mesh.triangles
    soil = np.empty(triangles.nvertices, dtype=np.int64)
    soil[triangles.t] = flow.mesh.soil
    x, y = triangles.p
    head = plain.flow.locator.read(plain.state.head[plain.flow.mesh.triangles.t.T], x, y, soil)
    return FlowState(head, np.zeros(len(head), dtype=bool), flow.least_fringe)


def _steady_refined(section: Section, seepage: Seepage) -> Heads:
    """On the mesh of `[mesh] size`; or else on a first mesh, and again on one that is refined from its heads."""
    lines = lines_to_follow(section, seepage)
    fixed_size = section.model.mesh.size
    mesh = generate(section, fixed_size or first_sizes(section, FIRST_ELEMENTS), lines)
    heads = _steady_on(section, seepage, mesh, size_quantile=0.5)
    if fixed_size:
        return heads
    sizes = adapted_sizes(section, mesh.triangles, _refinement_indicator(heads), REFINED_ELEMENTS)
    # The free surface lies among the finer elements of this mesh.
    return _steady_on(section, seepage, generate(section, sizes, lines), size_quantile=0.25)


def layered_flow(section: Section, seepage: Seepage) -> Flow:
    """On a mesh with thin layers under the ground. The fringe goes by the size of the elements under those."""
    mesh = layered_mesh(section, lines_to_follow(section, seepage))
    area = areas(mesh.triangles)
    typical = np.quantile(area, 0.25, weights=area, method="inverted_cdf")
    return Flow(section, mesh, float(np.sqrt(2 * typical)) / 2)


def transient(start: Heads, key: str, times: Sequence[float], levels: Sequence[float], steps: int) -> Iterator[Heads]:
    """The state at each of `times` after the first, while the level named `key` moves linearly between `levels`.

    Each interval takes at least `steps` backward Euler steps. The soil's skeleton is not coupled in.
    """
    flow = start.flow
    state = start.state
    time = times[0]
    for end in times[1:]:
        longest = (end - time) / steps
        duration = longest
        while time < end - 1e-9 * longest:
            next_time = min(time + duration, end)
            seepage = start.seepage.model_copy(update={key: float(np.interp(next_time, times, levels))})
            found = time_step(flow, state, conditions(flow.section, flow.mesh, seepage), next_time - time)
            if found:
                state = found
                time = next_time
                duration = min(1.5 * duration, longest)
            else:
                duration /= 3
                if duration < SHORTEST_STEP * longest:
                    raise NoAnswer(f"the transient seepage did not converge at time {time:g}", "undecided")
        yield Heads(flow, seepage, state)


def _steady_on(section: Section, seepage: Seepage, mesh: SectionMesh, size_quantile: float) -> Heads:
    """With a capillary fringe of half the size of the element at this quantile."""
    element_size = float(np.sqrt(2 * np.quantile(areas(mesh.triangles), size_quantile)))
    return _solved(Flow(section, mesh, element_size / 2), seepage)


def _solved(flow: Flow, seepage: Seepage) -> Heads:
    return Heads(flow, seepage, steady_state(flow, conditions(flow.section, flow.mesh, seepage), flow.least_fringe))


def _refinement_indicator(heads: Heads) -> Floats:
    """For each element: greatest along the free surface, and where the gradient in saturated soil is steep."""
    at_corners = heads.pressure_head[heads.flow.mesh.triangles.t]
    on_free_surface = (at_corners.max(axis=0) >= 0) & (at_corners.min(axis=0) <= 0)
    saturated = at_corners.max(axis=0) > 0
    gradient = np.where(saturated, np.hypot(*heads.gradients), 0.0) + 1e-9  # still water has none
    indicator = BACKGROUND_WEIGHT + np.where(on_free_surface, FREE_SURFACE_WEIGHT, 0.0) + gradient / gradient.max()
    return np.asarray(indicator)
