"""Find the surface that a name stands for, by any objective: a given one, or the critical one of a search."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import shapely

from slipcheck.model.arrays import Floats
from slipcheck.model.errors import ModelError, NoAnswer, suggest
from slipcheck.model.layers import REACH
from slipcheck.model.results import SlipSurface
from slipcheck.model.schema import Model
from slipcheck.model.section import SIGN, Section
from slipcheck.model.soils import cohesion_at
from slipcheck.model.surface_schema import Surface
from slipcheck.model.values import Face
from slipcheck.surfaces.circular_search import search_circles
from slipcheck.surfaces.faults import FAULT_TEXT, Fault
from slipcheck.surfaces.frame import Frame
from slipcheck.surfaces.given import masses
from slipcheck.surfaces.noncircular_search import BLOCK_STAGES, STAGES, evaluate_sound, search_polylines
from slipcheck.surfaces.observed import INFERRED
from slipcheck.surfaces.prospect import Objective, Prospect, relative_size
from slipcheck.surfaces.simple_search import search_planes, search_spirals
from slipcheck.surfaces.trace import Traces, Trials, trace

SEARCHES = {"circular": "circle", "noncircular": "polyline", "planar": "plane", "log_spiral": "spiral"}
"""The shape that each finds. A surface named in the model goes before a search of the same name."""
STEEPEST_SPIRAL = np.tan(np.radians(60))


@dataclass(frozen=True)
class Found:
    traces: Traces
    """Of the one surface."""
    factor: float
    warnings: list[str]
    surface_slide: bool = False
    tried: int | None = None
    rejected: dict[str, int] | None = None

    @property
    def face(self) -> Face:
        return self.traces.frame.face

    @property
    def slip_surface(self) -> SlipSurface:
        frame, pieces, trials = self.traces.frame, self.traces.pieces, self.traces.trials
        points = frame.to_section(np.r_[pieces["x0"], pieces["x1"][-1]], np.r_[pieces["y0"], pieces["y1"][-1]])
        (x,), (y,) = frame.to_section(*trials.centre.T)
        return SlipSurface(
            points=np.column_stack(points),
            depth=float(self.traces.depth[0]),
            center=None if np.isnan(x) else (float(x), float(y)),
            radius=None if np.isnan(trials.radius[0]) else float(trials.radius[0]),
        )


def surface_names(model: Model, asked: Sequence[str] | None) -> list[str]:
    """The names asked for, checked; by default every given surface and the circular search."""
    given = [surface.name for surface in model.surfaces]
    for name in asked or ():
        if name not in (*given, *SEARCHES):
            raise ModelError(f"unknown surface '{name}'; {suggest(name, [*given, *SEARCHES])}")
    return list(dict.fromkeys(asked or [*given, "circular"]))


def is_search(model: Model, name: str) -> bool:
    return all(surface.name != name for surface in model.surfaces)


def shape_of(model: Model, name: str) -> str:
    """One of circle, spiral, plane and polyline."""
    given = next((surface for surface in model.surfaces if surface.name == name), None)
    if given is None:
        return SEARCHES[name]
    if given.circle or given.log_spiral:
        return "circle" if given.circle else "spiral"
    return "plane" if len(given.polyline or ()) == 2 else "polyline"


def survey(
    section: Section,
    name: str,
    objective: Objective,
    slices: int,
    *,
    seeds: Sequence[Floats] = (),
    least_depth: float = 0,
    three_blocks: bool = False,
    spiral_factor: float | None = None,
    judge_size: bool = True,
) -> Found:
    """Raises NoAnswer with the reason. `seeds` are left-to-right lines from which a non-circular search also starts.

    Spirals have the friction angle mobilised at `spiral_factor`, or else at the objective's own least value.
    With `judge_size` off, a very small critical surface raises no warning.
    """
    if section.overhang:
        raise NoAnswer(
            f"the soil overhangs at {section.overhang}; if rock supports it, add a rigid region", "unsupported"
        )
    if not is_search(section.model, name):
        surface = next(surface for surface in section.model.surfaces if surface.name == name)
        return _on_given(section, surface, objective, slices)
    least_depth = max(least_depth, section.model.search.min_depth)
    prospects = [Prospect(Frame(section, face), objective, slices, least_depth) for face in section.faces]
    for prospect in prospects:
        if name == "log_spiral":
            _search_spirals(prospect, spiral_factor)
        else:
            _search(prospect, name, seeds, three_blocks)
    faults = np.sum([prospect.faults for prospect in prospects], axis=0)
    rejected = {FAULT_TEXT[fault]: int(faults[fault]) for fault in FAULT_TEXT if faults[fault]}
    best = min(prospects, key=lambda prospect: prospect.lowest)
    if best.best is None:
        counts = "; ".join(f"{count} because {why}" for why, count in rejected.items())
        raise NoAnswer(f"no trial surface gave a factor ({counts or 'the ground falls nowhere that may be searched'})")
    traces, _ = trace(best.frame, best.best, slices)
    skin = judge_size and _is_surface_slide(traces, least_depth)
    warnings = _size_warnings(traces, skin) * judge_size + _limit_warnings(traces, least_depth, skin)
    return Found(traces, best.lowest, warnings, skin, int(faults.sum()), rejected)


def _on_given(section: Section, surface: Surface, objective: Objective, slices: int) -> Found:
    prospects, count, invalid, judged = [], 0, [], []
    for face in SIGN:
        prospect = Prospect(Frame(section, face), objective, slices, None)
        try:
            parts = masses(prospect.frame, surface, slices)
        except NoAnswer as why:
            invalid.append(why)
            continue
        prospects.append(prospect)
        count = max(count, len(parts))
        for trials in parts:
            before = prospect.faults.copy()
            prospect.evaluate(trials)
            judged.append((-float(np.ptp(trials.y)), Fault(int((prospect.faults - before).argmax()))))
    faults = [fault for _, fault in sorted(judged)]  # the tallest mass is the one that was meant
    trouble = [fault for fault in faults if fault not in (Fault.NONE, Fault.NOT_DRIVEN, Fault.OUTSIDE)]
    best = min(prospects, key=lambda prospect: prospect.lowest, default=None)
    if best is None or best.best is None:
        raise invalid[0] if invalid and not trouble else NoAnswer(FAULT_TEXT[(trouble or faults)[0]])
    traces, _ = trace(best.frame, best.best, slices)
    warnings = [f"it cuts out {count} separate masses; this is the least safe"] * (count > 1)
    if count > 1 and trouble:
        warnings.append(f"another of its masses has no factor, as {FAULT_TEXT[trouble[0]]}")
    if surface.observed in INFERRED:
        warnings.append(INFERRED[surface.observed])
    return Found(traces, best.lowest, warnings + _crack_warnings(traces))


def _crack_warnings(traces: Traces) -> list[str]:
    uncracked = traces.frame.section.model.tension_crack and not traces.cracked[0]
    return ["it is nowhere as deep as the tension crack, so it is analysed uncracked"] if uncracked else []


def _search(prospect: Prospect, name: str, seeds: Sequence[Floats], three_blocks: bool) -> None:
    frame, model = prospect.frame, prospect.frame.section.model
    rng = np.random.default_rng(model.search.seed)
    if name == "planar":
        search_planes(prospect, rng)
        return
    given: list[Trials] = []
    for surface in model.surfaces:
        if surface.circle or name == "noncircular":
            with suppress(NoAnswer):
                given += masses(frame, surface, prospect.slices)
    if name == "circular":
        search_circles(prospect, rng)
        for trials in given:
            prospect.evaluate(trials)
        return
    starts = [Trials.of_polylines(*frame.line(seed).T[:, None]) for seed in seeds] + given
    circles = Prospect(frame, prospect.objective, prospect.slices, prospect.least_depth)
    starts += search_circles(circles, rng)
    for trials in given:
        if np.isnan(trials.centre).any() and (trials.x.shape[1] <= 4 or not three_blocks):
            evaluate_sound(prospect, trials)
    if not three_blocks:
        prospect.faults += circles.faults
        for trials in [*given, *([circles.best] if circles.best else [])]:
            if not np.isnan(trials.centre).any():  # a mass can always turn on a circle or a spiral
                prospect.evaluate(trials)
    search_polylines(prospect, rng, starts, BLOCK_STAGES if three_blocks else STAGES)


def _search_spirals(prospect: Prospect, factor: float | None) -> None:
    section = prospect.frame.section
    soils, rng = section.soils[section.region_soils], np.random.default_rng(section.model.search.seed)
    areas = np.array([polygon.area for polygon in section.polygons]) * ~soils["rigid"]
    friction = float(soils["tan_friction"] @ areas / max(areas.sum(), 1e-300))
    search_spirals(prospect, friction / (factor or 1), rng)
    for _ in range(0 if factor or prospect.best is None else 2):
        search_spirals(prospect, min(friction / prospect.lowest, STEEPEST_SPIRAL), rng)


def _is_surface_slide(traces: Traces, least_depth: float) -> bool:
    section, pieces = traces.frame.section, traces.pieces
    soils = section.soils[traces.frame.columns.soil[pieces["strip"], pieces["cell"]]]
    cohesion = cohesion_at(soils, pieces["y0"] + traces.frame.origin[1])
    return bool(
        not cohesion.any()
        and not section.model.search.min_depth
        and traces.depth[0] < max(section.height / 20, 1.05 * least_depth)
    )


def _size_warnings(traces: Traces, surface_slide: bool) -> list[str]:
    if surface_slide:
        return ["a surface slide in cohesionless soil governs; set search.min_depth to look at deeper ones"]
    small = "it is as small as the search goes, so a local failure governs; see search.min_depth"
    return [small] if relative_size(traces)[0] < 1.5 else []


def _limit_warnings(traces: Traces, least_depth: float, surface_slide: bool) -> list[str]:
    frame, (x, y) = traces.frame, traces.ends
    section, search, warnings = frame.section, frame.section.model.search, []
    length = float(np.hypot(x[0, -1] - x[0, 0], y[0, -1] - y[0, 0]))
    if least_depth and traces.depth[0] < 1.02 * least_depth:
        limit = "search.min_depth" if least_depth == search.min_depth else "the mesh"
        warnings.append(f"it is as shallow as {limit} allows; a shallower one may have a lower F")
    lower_end = shapely.Point(*frame.to_section(x[0, 1], y[0, 1]))
    for panel in section.panels:
        if lower_end.y > panel.line[0, 1] + section.height / 100 and lower_end.dwithin(
            shapely.LineString(panel.line), REACH * section.tolerance
        ):
            warnings.append("it comes out through the facing, whose strength gets no credit; compare with srm")
    columns = frame.columns
    thickness = (columns.levels[:, -1] - columns.levels[:, 0])[[0, -1], [0, 1]]
    ends = frame.station_of(x[0, [0, -1]], y[0, [0, -1]])
    for side, (key, end, limits) in enumerate(zip(("entry", "exit"), ends, frame.limits, strict=True)):
        if abs(end - side * frame.stations[-1]) < 2e-3 * length:
            if thickness[side] > section.tolerance and not surface_slide:
                warnings.append("it reaches an end of the section; extend the section, as F may then be lower")
        elif getattr(search, key) and np.abs(end - limits).min() < 2e-3 * length:
            warnings.append(f"it touches a limit of search.{key}; F may be lower beyond it")
    return list(dict.fromkeys(warnings + _crack_warnings(traces)))
