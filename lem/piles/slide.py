"""The slides of the slope without its piles, and what each lacks to reach a factor."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from slipcheck.lem.analysis import Analysis
from slipcheck.lem.bishop_minima import SLICES, bishop_circles
from slipcheck.lem.methods import METHODS
from slipcheck.lem.seams import seam_slides
from slipcheck.lem.vertical.equilibrium import solve_slices
from slipcheck.lem.vertical.rotation import leftover_moment
from slipcheck.lem.vertical.slice_table import slice_table
from slipcheck.lem.vertical.slicing import Slices
from slipcheck.lem.vertical.solution import Solution
from slipcheck.lem.vertical.supports import apply_force
from slipcheck.model.arrays import Floats
from slipcheck.model.errors import NoAnswer
from slipcheck.model.results.modes import label_of
from slipcheck.model.schema.inputs import Inputs
from slipcheck.model.section import SIGN, Section
from slipcheck.surfaces.critical_surface import is_search, shape_of
from slipcheck.surfaces.crossings import PileRows, pieces_at
from slipcheck.surfaces.found import Found

MOST_ITERATIONS = 20
TOLERANCE = 1e-7
"""In F."""


class Slide(NamedTuple):
    found: Found
    method: str
    surface: str
    """A name from the model, or that of a search."""
    by_elements: float | None = None
    """The factor by strength reduction, where this is its mechanism and the slices are clearly above it."""

    @property
    def factor(self) -> float:
        return self.by_elements or self.found.factor

    @property
    def label(self) -> str:
        return "srm" if self.by_elements else label_of(self.method, self.surface)

    @property
    def is_circle(self) -> bool:
        return self.found.slip_surface.radius is not None

    @property
    def is_searched_polyline(self) -> bool:
        return not self.is_circle and is_search(self.found.traces.frame.section.model, self.surface)

    @property
    def span(self) -> tuple[float, float]:
        x = self.found.slip_surface.points[:, 0]
        return float(x.min()), float(x.max())

    def level_at(self, x: float) -> float | None:
        """The elevation of the slip surface, if it passes under x."""
        points = self.found.slip_surface.points[:: SIGN[self.found.face]]
        return float(np.interp(x, *points.T)) if points[0, 0] < x < points[-1, 0] else None

    def driving_force(self) -> float:
        """Fw per unit width: the driving moment over the radius, or else the shear that is in use along the surface."""
        slices, solution = self._solved()
        if radius := self.found.slip_surface.radius:
            return leftover_moment(slices, 0.0) / radius
        strength = slice_table(METHODS[self.method], slices, solution)["shear_strength"]
        return float(strength.sum() / solution.factor[0])

    def missing_force(self, x: float, y: float, target: float) -> float | None:
        """The horizontal force per unit width, through (x, y), that holds it with its strength divided by the target.

        None if the slices have no root with such a force.
        """
        slices, solution = self._solved()
        frame = slices.traces.frame
        point = frame.point((x, y))
        _, piece, _ = pieces_at(slices.traces, point[0])
        wanted = target * self.found.factor / self.factor

        # A force that is divided by F raises F almost in proportion, so secants soon find it.
        unpiled = float(solution.factor[0])
        force = max(wanted - unpiled, 0) * self.driving_force()
        last_force, last_factor = 0.0, unpiled
        for _ in range(MOST_ITERATIONS):
            held = slices._replace(table=slices.table.copy())
            apply_force(held, piece, (point[0], point[1]), (-force, 0), passive=True)
            factor = float(METHODS[self.method].solve(held).factor[0])
            if not force or abs(factor - wanted) < TOLERANCE:
                return force / wanted
            if not np.isfinite(factor) or factor == last_factor:
                break
            step = (wanted - factor) * (force - last_force) / (factor - last_factor)
            last_force, last_factor = force, factor
            force += step
        return None

    def _solved(self) -> tuple[Slices, Solution]:
        traces = self.found.traces
        section = traces.frame.section
        return solve_slices(METHODS[self.method], traces, section.kh_profile.peak, PileRows(section))


def method_for(model: Inputs, surface: str) -> str:
    return "bishop" if shape_of(model, surface) == "circle" else "spencer"


def slide_on(section: Section, surface: str, seeds: Sequence[Floats] = ()) -> Slide:
    """On a named surface, or the lowest of a search. Raises NoAnswer."""
    method = method_for(section.model, surface)
    analysis = Analysis(section, method, surface, SLICES, seeds)
    found = analysis.find(section.kh_profile.peak)
    if found.kind != "slide":
        found = analysis.find(section.kh_profile.peak, behind=True)
    # Where Spencer's method has no root, its search gives Bishop's circle.
    return Slide(found, "bishop" if found.slip_surface.radius else method, surface)


def quick_slides(section: Section) -> list[Slide]:
    """The minima among circles, those along seams, and the given surfaces. Raises NoAnswer if there is none."""
    slides = [Slide(found, "spencer", "noncircular") for found in seam_slides(section)]
    if lowest := bishop_circles(section):
        minima = [lowest, *lowest.minima]
        if any(found.kind != "slide" for found in minima) and (behind := bishop_circles(section, behind=True)):
            minima += [behind, *behind.minima]
        slides += [Slide(found, "bishop", "circular") for found in minima if found.kind == "slide"]
    for surface in section.model.surfaces:
        with suppress(NoAnswer):
            slides.append(slide_on(section, surface.name))
    return slides or [slide_on(section, "circular")]
