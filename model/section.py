"""A model's geometry made exact, and what lies at any point of it."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely

from slipcheck.model.arrays import Floats, Ints, Mask
from slipcheck.model.errors import ModelError, NoAnswer, Problem, point_text, refuse
from slipcheck.model.geometry.anchors import anchors_of
from slipcheck.model.geometry.columns import AIR, Columns, line_across, stack_cells
from slipcheck.model.geometry.layout import tiling_and_ends
from slipcheck.model.geometry.placing import Placing
from slipcheck.model.geometry.reinforcement import elements_of, panels_of
from slipcheck.model.geometry.spread_loads import SpreadLoad, spread_loads_of
from slipcheck.model.geometry.tiling import REACH
from slipcheck.model.geometry.wall import Wall
from slipcheck.model.laws.law import StressHistory, UndrainedStrength
from slipcheck.model.physics.consolidation import Past
from slipcheck.model.physics.curves import Tangent
from slipcheck.model.physics.drawdown import isotropic_envelopes, model_before
from slipcheck.model.physics.pore_pressure import follows_overburden, follows_water, pore_pressure_in, water_pressure
from slipcheck.model.physics.seismic import seismic_profile_of
from slipcheck.model.physics.soils import soil_table, solved_laws
from slipcheck.model.physics.strength import Strength, is_plain, strength_in, with_those_above_water
from slipcheck.model.schema.inputs import Inputs
from slipcheck.model.schema.loads import MAIN, Load
from slipcheck.model.schema.piles import Pile
from slipcheck.model.schema.reinforcement import Reinforcement
from slipcheck.model.schema.values import Face
from slipcheck.model.units import UNITS
from slipcheck.model.water.heads import Heads
from slipcheck.model.water.lines import problems_of_water
from slipcheck.model.water.points import Field, tabulated
from slipcheck.model.water.sources import Sources

SIGN: dict[Face, int] = {"left": -1, "right": 1}
"""The direction of sliding along x."""
LEVEL = 0.02
"""Ground with a smaller gradient has no downslope."""
NEAR_UPLIFT = 0.95
"""Where the water bears less than this share of the soil's weight at a cell's corners, it lifts none of the cell."""
NO_SECTION = Problem(("regions",), "this model is a hand check, which only `piles` takes; add [[regions]]")


class WaterField(NamedTuple):
    """Water from an analysis, in place of a piezometric line."""

    line: Floats
    """Sets the ponds, and the soil that has its saturated weight."""
    pressure: Callable[[Floats, Floats, Ints], Floats]
    """At x and y, in the material of that index. Suction is negative."""
    open_ground: bool
    """Whether the pore pressure at the ground is that of the water on it."""
    before: "WaterField | None" = None
    """The water before a rapid drawdown, if this is that after one."""


class Section:
    """Building one checks the geometry, and raises `ModelError` on a fault."""

    def __init__(
        self,
        model: Inputs,
        water: WaterField | None = None,
        given: Inputs | None = None,
        past: "Past[Section] | None" = None,
    ) -> None:
        if not model.regions:
            raise ModelError(NO_SECTION)
        self.model = model
        self.given = given or model
        """The model as the user wrote it. If that has stages, `model` is what the last of them leaves."""
        self.water = water
        self.past = past
        """The stages or load cases that led here, where a strength depends on them."""
        self.units = UNITS[model.units]
        self.soils = soil_table(model)
        self.laws = solved_laws(model)
        self.plain_strength = is_plain(self.soils, self.laws)
        """Whether it is Coulomb's everywhere, and varies with elevation at most."""
        self.region_soils = [list(model.materials).index(region.material) for region in model.regions]
        tiling, ends = tiling_and_ends(model)
        self.polygons = tiling.polygons
        self.outline = tiling.outline
        self.tolerance = tiling.tolerance
        self.largest_snap = tiling.largest_snap
        self.left, self.bottom, self.right, self.top = map(float, self.outline.bounds)
        self.water_unit_weight = model.water.unit_weight or self.units.water_unit_weight
        self.groundwater_sources = Sources(model, self.polygons, self.tolerance, water.line if water else None)
        self.water_lines = self.groundwater_sources.lines
        """Every piezometric line by its name, from end to end of the section. The main one, if any, is first."""
        self.water_line = self.water_lines.get(MAIN)
        """The main line, which alone makes ponds."""
        self.reference_lines = self.groundwater_sources.references
        self.has_groundwater = bool(self.water_lines or model.water.points)
        self.plain_water = self.groundwater_sources.all_main and not water
        """Whether all the groundwater stands still under `columns.water`, which is what the kernels assume."""
        self._plumbed = [end for end in ends if end.plumbed]
        self._surveyed_outline = tiling.surveyed
        self.thinned_by = tiling.thinning.distance if tiling.thinning.dropped else 0.0
        """How far thinning may have moved any line."""
        refuse([*problems_of_water(model, self.left, self.right), *self._out_of_range()])
        self.before_drawdown = self._before_drawdown()
        """The section as it consolidated under the high water, if there is a rapid drawdown."""
        self.spread_loads: list[SpreadLoad] = []
        """The line loads that have a width."""
        self.columns = self._cut_columns()
        if any(load.width for load in model.line_loads):  # their ends are known only once the ground is
            self.spread_loads = spread_loads_of(model, self.ground, self.tolerance, self.thinned_by)
            self.columns = self._cut_columns()
        refuse(self._misplaced())
        rows = [(pile, self.head_of(pile)) for pile in model.piles]
        self.reinforcement = elements_of(model, self.ground, self.placing, rows)
        """Every element, those of the sets included, each with a name."""
        self.anchors = anchors_of(self.reinforcement, rows)
        """For each row of piles, the reinforcement that is joined to it."""
        self.panels = panels_of(model, self.ground, self.tolerance)
        self.kh_profile = seismic_profile_of(model.seismic, Wall.tallest(self.ground, list(SIGN)))

    @cached_property
    def ground(self) -> Floats:
        """The corners of the ground line from left to right, vertical steps included."""
        return self._envelope(self.columns.levels[:, -1])

    @cached_property
    def surveyed_ground(self) -> Floats:
        """`ground` as it was before thinning."""
        if not self.thinned_by:
            return self.ground
        if self.model.ground:
            return np.array(self.model.ground.line, dtype=float)
        ring = self._surveyed_outline[-2::-1]
        first, last = (np.argmin(np.hypot(*(ring - end).T)) for end in self.ground[[0, -1]])
        x, y = np.roll(ring, -first, axis=0)[: (last - first) % len(ring) + 1].T
        return np.column_stack([np.maximum.accumulate(x), y])

    @cached_property
    def placing(self) -> Placing:
        """Puts what was typed on the outline as drawn onto the outline of this section."""
        surveyed = shapely.MultiLineString([self._surveyed_outline, self.surveyed_ground])
        return Placing(self.outline, surveyed, self.thinned_by, self._plumbed, self.tolerance)

    @cached_property
    def floor(self) -> Floats:
        """The corners of the underside from left to right."""
        return self._envelope(self.columns.levels[:, 0])

    @cached_property
    def height(self) -> float:
        """From the lowest ground to the highest; under level ground, the section's depth."""
        relief = float(np.ptp(self.ground[:, 1]))
        return relief if relief > 20 * self.tolerance else self.top - self.bottom

    @cached_property
    def overhang(self) -> str | None:
        """A place where soil hangs over air, if there is one.

        An end of the underside that climbs to the ground more steeply than 45 degrees counts as such a face.
        """
        columns = self.columns
        hollow = (columns.soil == AIR) & (np.arange(columns.soil.shape[1]) < columns.cells[:, None])
        for strip, cell in np.argwhere(hollow):
            return point_text(columns.edges[strip : strip + 2].mean(), columns.levels[strip, cell + 1].mean())
        return next((point_text(*face.mean(axis=0)) for face in self.undercut_faces), None)

    @cached_property
    def undercut_faces(self) -> list[Floats]:
        ends = (self.floor[:2], self.ground[0]), (self.floor[:-3:-1], self.ground[-1])
        return [
            edge
            for edge, ground in ends
            if ground[1] - edge[0, 1] < self.tolerance and edge[0, 1] - edge[1, 1] > abs(edge[0, 0] - edge[1, 0])
        ]

    @cached_property
    def load_ends(self) -> Floats:
        """(points, 2) both ends of each load on the ground, and then of each line load that has a width."""
        ends = [(x, self.ground_at(x)) for load in self.model.loads for x in np.clip(load.x, self.left, self.right)]
        return np.vstack([np.reshape(ends, (-1, 2)), *(load.ends for load in self.spread_loads)])

    @cached_property
    def faces(self) -> list[Face]:
        """The ways `[search]` lets a mass slide."""
        return ["left", "right"] if self.model.search.face == "both" else [self.model.search.face]

    def varied(self, **keys: Any) -> "Section":
        """The section of the model with some keys changed, and the same computed water."""
        return Section(self.model.model_copy(update=keys), self.water, past=self.past)

    def ground_at(self, x: float) -> float:
        """The ground's elevation; at a vertical step, that of its top."""
        beside = x + 1e-6 * self.tolerance * np.array([-1.0, 1.0])
        return float(self.columns.at(self.columns.levels[:, -1], beside).max())

    def steps_at(self, x: float) -> bool:
        """Whether the ground has a vertical face there."""
        sides = self.columns.at(self.columns.levels[:, -1], x + 1e-3 * self.tolerance * np.array([-1.0, 1.0]))
        return bool(np.ptp(sides) > 20 * self.tolerance)

    def head_of(self, pile: Pile) -> float:
        """The elevation of a pile's head, from which its depths count."""
        return self.ground_at(pile.x) if pile.head_level is None else pile.head_level

    def face_of(self, pile: Pile) -> Face:
        """The way that is downslope, and so positive, for a row. On level ground it is to the right."""
        return self.downhill(pile.x, pile.length) or self._falls_towards(pile.x) or "right"

    @cached_property
    def joined_to_piles(self) -> list[Reinforcement]:
        return [anchor.element for anchors in self.anchors for anchor in anchors]

    def bears_on_plate(self, element: Reinforcement) -> bool:
        """Whether it is an anchor with neither a pile nor a facing to hold its head."""
        facings = shapely.MultiLineString([panel.line for panel in self.panels])
        on_facing = facings.dwithin(shapely.Point(element.start), REACH * self.tolerance)
        return bool(element.free_length) and not on_facing and element not in self.joined_to_piles

    def _falls_towards(self, x: float) -> Face | None:
        """The way that the nearest sloping ground falls."""
        start, end = self.ground[:-1], self.ground[1:]
        run, rise = (end - start).T
        sloping = np.flatnonzero(np.abs(rise) > LEVEL * run + self.tolerance)
        if not len(sloping):
            return None
        distance = np.maximum(start[sloping, 0] - x, x - end[sloping, 0])
        return "left" if rise[sloping[distance.argmin()]] > 0 else "right"

    def downhill(self, x: float, reach: float) -> Face | None:
        """The way the ground falls across x, judged within `reach` of it; None if it is level."""
        steps = np.linspace(0, reach, 20)
        left, right = (np.interp(x + sign * steps, *self.ground.T).mean() for sign in (-1, 1))
        if abs(left - right) < 0.01 * reach:
            return None
        return "right" if left > right else "left"

    def depth(self, x: Floats, y: Floats) -> Floats:
        return self.columns.at(self.columns.levels[:, -1], x) - y

    def soil_at(self, x: Floats, y: Floats) -> Ints:
        """The material index at each point; on a boundary, that of the upper side."""
        strip, across = self.columns.locate(x)
        return np.asarray(self.columns.soil[strip, self.columns.cell_at(strip, across, y)])

    def water_pressure(self, x: Floats, y: Floats) -> Floats:
        """Pressure under the main line, as in a pond; zero above it. For that in soil, see `groundwater`."""
        return water_pressure(self.water_unit_weight, self.columns.at(self.columns.water, x), y)

    def overburden(self, x: Floats, y: Floats) -> Floats:
        """Total vertical stress from the soil and ponded water above each point, without surface loads."""
        soil, pond = self.columns.weight_above(x, y)
        return soil + self.water_unit_weight * pond

    def pore_pressure(self, x: Floats, y: Floats, soil: Ints) -> Floats:
        """The pore pressure that counts in each point's material: by ru, by the water line, or none if undrained."""
        overburden = self.overburden(x, y) if follows_overburden(self.soils).any() else 0.0
        pressure = np.zeros(len(x))
        (wet,) = np.nonzero(follows_water(self.soils)[soil])
        pressure[wet] = np.maximum(self.groundwater(x[wet], y[wet], soil[wet]), 0.0)
        # `take` copies records many times faster than indexing does, and a search asks for every slice.
        return pore_pressure_in(self.soils.take(soil), pressure, overburden)

    def groundwater(self, x: Floats, y: Floats, soil: Ints) -> Floats:
        """The pressure that `[water]` gives in each point's material, whether or not it counts there.

        Above the water it is negative: that is the suction. Where the material has no water at all it is zero.
        A line cannot give more than the weight on the water, since the ground then lifts and lets it out.
        """
        pressure = self.given_groundwater(x, y, soil)
        if not self.groundwater_sources.all_main and self._may_lift.any():
            (near,) = np.nonzero(self._may_lift[self.columns.locate(x)[0], soil])
            pressure[near] = np.minimum(pressure[near], self.vertical_stress(x[near], y[near]))
        return pressure

    def given_groundwater(self, x: Floats, y: Floats, soil: Ints) -> Floats:
        """`groundwater`, even where it is enough to lift the ground."""
        sources = self.groundwater_sources
        if not sources.all_main:
            pressure = self._heads.pressure(x, y, soil) if self.water_lines else np.zeros(len(x))
            if (own := sources.by_points[soil]).any():
                pressure[own] = self._between_points(x[own], y[own])
            return pressure
        if self.water:
            return self.water.pressure(x, y, soil)
        if self.water_line is None:
            return np.zeros(len(x))
        return self.water_unit_weight * (self.columns.at(self.columns.water, x) - y)

    def strength(self, x: Floats, y: Floats, soil: Ints, normal: Floats | None = None) -> Strength:
        """In each point's material. The arguments broadcast. `normal` is where a curved envelope's tangent is taken."""
        x, y, soil = np.broadcast_arrays(x, y, soil)
        return strength_in(self, x, y, soil, normal)

    def consolidation_stress(self, x: Floats, y: Floats, soil: Ints) -> Floats:
        """The vertical effective stress that sets an undrained strength: only what the soil has had time to take."""
        return self.stress_history(x, y, soil).present

    def stress_history(self, x: Floats, y: Floats, soil: Ints) -> StressHistory:
        return (self.past or Past(self.before_drawdown or self)).stresses(x, y, soil)

    def first_top_of(self, x: Floats, y: Floats, soil: Ints) -> Floats:
        """`top_of` as it was before any stage dug it away."""
        return self.past.top_of(x, y, soil) if self.past else self.top_of(x, soil)

    @cached_property
    def remembers(self) -> bool:
        """Whether some strength depends on the states that led to this one."""
        materials = self.model.materials.values()
        return any(isinstance(one.law, UndrainedStrength) or one.cohesion_datum == "top" for one in materials)

    def effective_overburden(self, x: Floats, y: Floats, soil: Ints) -> Floats:
        """The vertical effective stress once all has drained. Loads do not count, nor does suction."""
        overburden = self.overburden(x, y)
        ru = np.array([np.nan if one.ru is None else one.ru for one in self.model.materials.values()])[soil]
        pressure = np.where(np.isnan(ru), np.maximum(self.groundwater(x, y, soil), 0.0), ru * overburden)
        return np.asarray(np.maximum(overburden - pressure, 0.0))

    @cached_property
    def in_three_stages(self) -> bool:
        """Whether there is a drawdown, and soil that takes its undrained strength from the stresses before it."""
        return bool(self.before_drawdown) and bool(np.isfinite(self._isotropic.cohesion[self.strength_soils]).any())

    def isotropic_envelope(self, x: Floats, y: Floats, soil: Ints) -> Tangent:
        """d and tan psi of `consolidated_undrained` at each point; NaN where the soil has none."""
        own = self.strength(x, y, soil).soil if any(one.above_water for one in self.model.materials.values()) else soil
        return Tangent(self._isotropic.cohesion[own], self._isotropic.tan_friction[own])

    def undrained_limit(self, x: Floats, y: Floats, soil: Ints) -> Floats | None:
        """The greatest radius of Mohr's circle that a three-stage drawdown leaves; NaN in soil that drains.

        It takes stresses, so only the sections of `fem/drawdown.py` can give it.
        """
        if self.in_three_stages:
            raise NoAnswer("it does not take three-stage drawdown; use `srm`, `stress` or `lem`", "unsupported")
        return None

    def held_water(self, x: Floats, y: Floats, soil: Ints) -> Floats:
        """`groundwater`, but as it was before a rapid drawdown in soil that has no time to drain."""
        pressure = self.groundwater(x, y, soil)
        if self.before_drawdown:
            return np.where(self._holds_water[soil], self.before_drawdown.groundwater(x, y, soil), pressure)
        return pressure

    @cached_property
    def _isotropic(self) -> Tangent:
        return isotropic_envelopes(self.model)

    @cached_property
    def _holds_water(self) -> Mask:
        return np.array([material.holds_water for material in self.model.materials.values()])

    def _before_drawdown(self) -> "Section | None":
        field = self.water.before if self.water else None
        if not (field or self.model.water.before_drawdown):
            return None
        return Section(model_before(self.model), field, past=self.past)

    def top_of(self, x: Floats, soil: Ints) -> Floats:
        """The highest elevation of each material on the vertical through x; the ground's where it has none."""
        columns = self.columns
        strip, across = columns.locate(x)
        level = self._top_levels[strip, soil]
        left, right = columns.levels[strip, level].T
        return np.asarray(left + (right - left) * across)

    @cached_property
    def strength_soils(self) -> Ints:
        """The materials whose strength counts somewhere: those of the regions, and those named by `above_water`."""
        return with_those_above_water(self.soils, np.array(self.region_soils))

    @cached_property
    def _top_levels(self) -> Ints:
        """(strips, materials) indices into `columns.levels`."""
        columns = self.columns
        found = np.repeat(columns.cells[:, None], len(self.soils), axis=1)
        for cell, soil in enumerate(columns.soil.T):
            (strips,) = np.nonzero((cell < columns.cells) & (soil != AIR))
            found[strips, soil[strips]] = cell + 1
        return found

    def standing_water(self, x: Floats, y: Floats, soil: Ints) -> Floats:
        """The pressure of water that would fill a gap in the ground: by the main line, or by the material's own."""
        if self.groundwater_sources.all_main:
            return self.water_pressure(x, y)
        return np.maximum(self.groundwater(x, y, soil), 0.0)

    def vertical_stress(self, x: Floats, y: Floats) -> Floats:
        """`overburden`, and the distributed loads straight above."""
        columns = self.columns
        spread = sum(load.vertical_pressure(x) for load in self.spread_loads)
        return self.overburden(x, y) + columns.at(columns.vertical_load + columns.normal_load, x) + spread

    def saturated(self, x: Floats, y: Floats, soil: Ints) -> Mask:
        """Whether each point is below the water table of its material, and so has the saturated unit weight."""
        strip, across = self.columns.locate(x)
        left, right = self._water_tables[strip, soil].T
        return np.asarray(left + (right - left) * across > y)

    @cached_property
    def water_kinks(self) -> list[tuple[Floats, shapely.Geometry]]:
        """Each line along which the weight or the pore pressure changes its law, and the ground where it does."""
        before = self.before_drawdown.water_kinks[:1] if self.before_drawdown else []
        return [*self.groundwater_sources.kinks(self.outline), *before]

    @cached_property
    def _heads(self) -> Heads:
        computed = self.water.pressure if self.water else None
        return Heads(self.model, self.columns, self.water_lines, self.reference_lines, self.water_unit_weight, computed)

    @cached_property
    def _between_points(self) -> Field:
        water = self.model.water
        return tabulated(water.points, water.interpolation, self.water_unit_weight, self.outline.bounds)

    @cached_property
    def _may_lift(self) -> Mask:
        """(strips, materials) where a line other than the main one comes near to lifting the ground."""
        others = ~(self.groundwater_sources.by_main | self.groundwater_sources.by_points)
        x, y, soil = self.columns.corners()
        own = others[soil]
        x, y, soil = x[own], y[own], soil[own]
        pond = self.water_pressure(x, y + self.depth(x, y))
        near = self.given_groundwater(x, y, soil) - pond > NEAR_UPLIFT * (self.vertical_stress(x, y) - pond)
        found = np.zeros((len(self.columns.cells), len(others)), dtype=bool)
        found[self.columns.locate(x[near])[0], soil[near]] = True
        return found

    @cached_property
    def _water_tables(self) -> Floats:
        return self._cuts_across(self.columns.edges)[:, :, 0]

    def _cuts_across(self, edges: Floats) -> Floats:
        """Soil that has no time to drain stays saturated up to where the water stood before a drawdown."""
        dry = np.full((len(edges) - 1, 2), 2 * self.bottom - self.top)
        cuts = self.groundwater_sources.cuts(edges, dry)
        if self.before_drawdown:
            before = self.before_drawdown._cuts_across(edges)[:, :, 0]
            held = self._holds_water & (before.sum(axis=2) > cuts[:, :, 0].sum(axis=2))
            cuts[held, 0] = before[held]
        return cuts

    def _envelope(self, level: Floats) -> Floats:
        x = np.column_stack([self.columns.edges[:-1], self.columns.edges[1:]])
        line = shapely.linestrings(x.ravel(), level.ravel())
        return np.asarray(shapely.get_coordinates(line.simplify(1e-3 * self.tolerance, preserve_topology=False)))

    def _cut_columns(self) -> Columns:
        edges = self._strip_edges()
        dry = np.full((len(edges) - 1, 2), 2 * self.bottom - self.top)
        water = dry if self.water_line is None else line_across(self.water_line, edges)
        cuts = self._cuts_across(edges)
        cells, levels, soil = stack_cells(self.polygons, self.region_soils, edges, cuts, 1e-2 * self.tolerance)
        water_table = np.take_along_axis(cuts[:, :, 0].sum(axis=2), soil, axis=1)
        wet = (levels[:, :-1] + levels[:, 1:]).sum(axis=2) / 2 < water_table
        weight = np.where(wet, self.soils["saturated_unit_weight"][soil], self.soils["unit_weight"][soil])
        loads = {"vertical": np.zeros_like(water), "normal": np.zeros_like(water)}
        for load in self.model.loads:
            loads[load.direction] += _pressure_across(load, edges)
        return Columns(edges, cells, levels, soil, weight * (soil != AIR), water, loads["vertical"], loads["normal"])

    def _strip_edges(self) -> Floats:
        model = self.model
        corners = np.unique(shapely.get_coordinates(self.polygons)[:, 0])
        extra = [x for load in model.loads for x in load.x] + [pile.x for pile in model.piles]
        extra += [load.x for load in model.line_loads if load.width is None]
        extra += [x for load in self.spread_loads for x in load.ends[:, 0]]
        extra += self.groundwater_sources.breaks()
        if self.before_drawdown:
            extra += [*self.before_drawdown.columns.edges]
        edges = np.union1d(corners, np.clip(extra, self.left, self.right))
        return edges[np.diff(edges, prepend=-np.inf) > 1e-4 * self.tolerance]

    def _out_of_range(self) -> Iterator[Problem]:
        model = self.model
        span = f"the section runs from x = {self.left:.10g} to {self.right:.10g}"
        drawn = np.concatenate([[self.left, self.right], *(end.line[:, 0] for end in self._plumbed)])
        places = [(("loads", index, "x"), x) for index, load in enumerate(model.loads) for x in load.x]
        places += [(("line_loads", index, "x"), load.x) for index, load in enumerate(model.line_loads)]
        for place, x in places:
            if not drawn.min() - self.tolerance <= x <= drawn.max() + self.tolerance:
                yield Problem(place, f"{x:.10g} is off the ground, as {span}; move it inside")
        for key, limits in (("entry", model.search.entry), ("exit", model.search.exit)):
            if limits and (limits[1] <= self.left or limits[0] >= self.right):
                yield Problem(("search", key), f"lies off the ground, as {span}; move the range inside")
        for index, pile in enumerate(model.piles):
            if not self.left + self.tolerance < pile.x < self.right - self.tolerance:
                yield Problem(("piles", index, "x"), f"{pile.x:.10g} is outside, as {span}; move the row inside")

    def _misplaced(self) -> Iterator[Problem]:
        inside = self.outline.buffer(self.tolerance)
        for index, pile in enumerate(self.model.piles):
            head = self.head_of(pile)
            top = min(head, self.ground_at(pile.x))
            # Its length was measured from the surveyed ground, which may have been higher.
            was_thinned = self.thinned_by and pile.head_level is None
            lowered = max(float(np.interp(pile.x, *self.surveyed_ground.T)) - head, 0) if was_thinned else 0
            if head - pile.length > top - self.tolerance:
                text = f"the pile ends above the ground, which is at y = {top:.10g}; lower its head or lengthen it"
                yield Problem(("piles", index, "head_level"), text)
            elif not inside.covers(shapely.LineString([(pile.x, top), (pile.x, head + lowered - pile.length)])):
                tip = point_text(pile.x, head - pile.length)
                text = f"the pile leaves the section before its tip at {tip}; shorten it or extend the regions downward"
                yield Problem(("piles", index, "length"), text, "pile_leaves_section")
            if any(abs(other.x - pile.x) < self.tolerance for other in self.model.piles[:index]):
                yield Problem(("piles", index, "x"), f"another row already stands at {pile.x:.10g}; move or remove one")
        seepage = self.model.water.seepage
        for index, boundary in enumerate(seepage.boundaries if seepage else ()):
            if not inside.covers(shapely.LineString(self.placing.line(boundary.line))):
                place = ("water", "seepage", "boundaries", index, "line")
                yield Problem(place, "leaves the section; move it onto or inside it")


def _pressure_across(load: Load, edges: Floats) -> Floats:
    line = np.column_stack([load.x, np.broadcast_to(load.pressure, 2)])
    line = line[np.argsort(line[:, 0])]
    middle = (edges[:-1] + edges[1:]) / 2
    return np.asarray(line_across(line, edges) * ((line[0, 0] < middle) & (middle < line[1, 0]))[:, None])
