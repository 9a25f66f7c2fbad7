"""Segrestin's (1992) vertical stress behind a battered face, as Shekarian, Ghanbari and Sabermahani give it:

    sigma_v = gamma z tanh(a x' / z + b)
    a = 2 tan(alpha) ln[2 Ka / (Ka + Kalpha)]        b = 0.5 ln[(Ka + Kalpha) / (Ka - Kalpha)]

alpha is the face angle, and Ka and Kalpha are the active coefficients behind a vertical face and behind this one.
z is the depth below the crest and x' the horizontal distance from the face at that level. phi is not factored.
"""

from typing import NamedTuple

import numpy as np

from slipcheck.lem.horizontal.slicing import HorizontalSlices
from slipcheck.model.arrays import Floats, Mask
from slipcheck.model.errors import NoAnswer
from slipcheck.surfaces.frame import Frame
from slipcheck.surfaces.trace import Traces

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(16)


def constants(face_angle: float, friction_angle: float) -> tuple[float, float, float]:
    """Kalpha, a and b, from angles in radians. b is infinite at a vertical face."""
    alpha = face_angle
    phi = friction_angle
    Ka = np.tan(np.pi / 4 - phi / 2) ** 2
    excess = max(alpha - phi, 0)
    Kalpha = (np.sin(excess) / (np.sin(alpha) + np.sqrt(np.sin(alpha) * np.cos(excess) * np.sin(phi)))) ** 2
    if alpha > np.pi / 2 - 1e-6:
        return float(Ka), 0.0, np.inf
    a = 2 * np.tan(alpha) * np.log(2 * Ka / (Ka + Kalpha))
    return float(Kalpha), float(a), float(np.log((Ka + Kalpha) / (Ka - Kalpha)) / 2)


class Segrestin(NamedTuple):
    crest: Floats
    toe: Floats
    unit_weight: float
    a: float
    b: float

    @classmethod
    def of(cls, frame: Frame) -> "Segrestin":
        """Raises NoAnswer if the formula does not fit the section."""
        section = frame.section
        ground = frame.ground
        (sloping,) = np.nonzero(np.abs(np.diff(ground[:, 1])) > section.tolerance)
        if len(sloping) != 1:
            raise NoAnswer(
                "Segrestin's stress needs one plane face between level ground; use 'overburden'", "not_applicable"
            )
        crest, toe = ground[sloping[0] : sloping[0] + 2]
        boxes = [np.array(polygon.bounds) - np.tile(frame.origin, 2) for polygon in section.polygons]
        in_slope = [top > min(toe[1], crest[1]) + section.tolerance for _, _, _, top in boxes]
        soil = np.array(section.region_soils)[in_slope]
        soils = section.soils[soil]
        tan_friction = section.strength(*frame.to_section(toe[:1], toe[1:]), soil).tan_friction
        if np.ptp(soils["unit_weight"]) or np.ptp(tan_friction) or soils["rigid"].any():
            raise NoAnswer(
                "Segrestin's stress needs one unit weight and friction angle above the toe; use 'overburden'",
                "not_applicable",
            )
        if not tan_friction[0]:
            raise NoAnswer("Segrestin's stress needs a friction angle above zero; use 'overburden'", "not_applicable")
        if section.model.loads or section.has_groundwater:
            raise NoAnswer("Segrestin's stress needs no loads and no water line; use 'overburden'", "not_applicable")
        face = np.arctan2(abs(crest[1] - toe[1]), toe[0] - crest[0])
        _, a, b = constants(face, np.arctan(tan_friction[0]))
        return cls(crest, toe, float(soils["unit_weight"][0]), a, b)

    def covers(self, traces: Traces) -> Mask:
        """Whether each mass lies wholly behind the face."""
        tolerance = traces.frame.section.tolerance
        return np.asarray((traces.ends[0][:, 1] < self.toe[0] + tolerance) & (self.crest[1] > self.toe[1]))

    def stress(self, x: Floats, y: Floats) -> Floats:
        depth = np.maximum(self.crest[1] - y, 1e-12)
        batter = (self.toe[0] - self.crest[0]) / (self.crest[1] - self.toe[1])
        from_face_over_depth = (self.crest[0] - x) / depth + batter
        return np.asarray(self.unit_weight * depth * np.tanh(self.a * from_face_over_depth + self.b))

    def on_lower_sides(self, geometry: HorizontalSlices) -> tuple[Floats, Floats]:
        """The vertical force on each slice's lower side, and its first moment in x."""
        chords = geometry.chords
        width = geometry.side_width[:, None]
        # Gauss quadrature in the root of the distance from the face, where a shallow side's stress changes quickly.
        inward = (_POINTS + 1) / 2
        along = width * (1 - inward**2)
        x = chords["x1"][:, None] + along
        force = self.stress(x, chords["y1"][:, None] + along * np.tan(geometry.dip)) * width * inward * _WEIGHTS
        return force.sum(axis=1), (force * x).sum(axis=1)
