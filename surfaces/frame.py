"""The section as seen by a slide: moved to the origin, and mirrored so that the mass always slides towards +x."""

from functools import cached_property

import numpy as np
import shapely

from slipcheck.model.arrays import Floats
from slipcheck.model.physics.strength import measured_from
from slipcheck.model.schema.values import Face
from slipcheck.model.section import SIGN, Section


class Frame:
    """A *station* is a distance along the ground from its upslope end, so that a vertical face has stations too."""

    def __init__(self, section: Section, face: Face, any_shape: bool = False) -> None:
        """`any_shape` is for a search of polylines, whose circles are only places to start from."""
        self.section = section
        self.face = face
        self.sign = SIGN[face]
        self.true_circles = not (section.model.search.composite or any_shape)
        """Whether circles must keep clear of the floor and of rigid ground."""
        self.origin = np.array([section.left if face == "right" else section.right, section.bottom])
        self.columns = section.columns.moved(self.sign, self.origin)
        self.soils = measured_from(section.soils, self.origin[1])
        self.rigid = section.soils["rigid"].copy()
        self.kh_profile = section.kh_profile.levels - self.origin[1], section.kh_profile.shape
        """Levels, and kh there over its greatest."""
        self.ground = self.line(section.ground)
        self.stations: Floats = np.r_[0, np.cumsum(np.hypot(*np.diff(self.ground, axis=0).T))]

    def line(self, points: Floats) -> Floats:
        """A left-to-right line of the section, as a left-to-right line of this frame."""
        return np.asarray((points - self.origin) * [self.sign, 1])[:: self.sign]

    def point(self, point: tuple[float, float]) -> Floats:
        """A point of the section, in this frame."""
        return np.asarray(self.line(np.array([point]))[0])

    def local_x(self, x: float) -> float:
        return float(self.sign * (x - self.origin[0]))

    def to_section(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        return self.origin[0] + self.sign * x, self.origin[1] + y

    def on_ground(self, station: Floats) -> tuple[Floats, Floats]:
        x = np.interp(station, self.stations, self.ground[:, 0])
        y = np.interp(station, self.stations, self.ground[:, 1])
        return x, y

    def ends_at(self, stations: Floats) -> tuple[Floats, Floats]:
        """x and y of (surfaces, 2) upper and lower ends, held to the search limits."""
        return self.on_ground(np.clip(stations, *self.limits.T))

    def station_of(self, x: Floats, y: Floats) -> Floats:
        """The stations of the ground nearest to these points."""
        start = self.ground[:-1]
        segment = np.diff(self.ground, axis=0)
        offset = np.stack([x, y], axis=-1)[..., None, :] - start
        share = np.clip((offset * segment).sum(axis=-1) / (segment**2).sum(axis=-1), 0, 1)
        nearest = ((offset - share[..., None] * segment) ** 2).sum(axis=-1).argmin(axis=-1)
        along = self.stations[:-1] + share * np.diff(self.stations)
        return np.take_along_axis(along, nearest[..., None], axis=-1)[..., 0]

    @cached_property
    def bedrock(self) -> Floats:
        """The corners of the floor, or of the top of the rigid ground that rests on it."""
        columns = self.columns
        hard_cells = np.logical_and.accumulate(self.rigid[columns.soil], axis=1).sum(axis=1)
        y = columns.levels[np.arange(len(hard_cells)), hard_cells]
        x = np.column_stack([columns.edges[:-1], columns.edges[1:]])
        line = shapely.linestrings(x.ravel(), y.ravel())
        simple = line.simplify(self.section.tolerance / 10, preserve_topology=False)
        return np.asarray(shapely.get_coordinates(simple))

    @cached_property
    def limits(self) -> Floats:
        """(2, 2) least and greatest station of the upper end, then of the lower end."""
        search = self.section.model.search
        x = self.ground[:, 0]
        limits = np.array([[0, self.stations[-1]]] * 2)
        for row, span in enumerate((search.entry, search.exit)):
            if span:
                # A little wider, so that a range which ends at a vertical face includes that face.
                ends = np.sort([self.local_x(end) for end in span]) + 1e-3 * self.section.tolerance * np.array([-1, 1])
                limits[row] = np.interp(ends, x, self.stations)
        return limits
