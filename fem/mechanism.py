"""What a collapse mechanism looks like: where it shears, which way it goes, and what is odd about it."""

import numpy as np

from slipcheck.fem.collapse import Collapse
from slipcheck.fem.system import System
from slipcheck.model.arrays import Floats, Mask
from slipcheck.model.errors import point_text
from slipcheck.model.results import Fields
from slipcheck.model.soils import cohesion_at
from slipcheck.model.values import Face


class Mechanism:
    def __init__(self, system: System, collapse: Collapse) -> None:
        self._soil = soil = system.continuum
        self._section = section = soil.section
        self._stress = collapse.state.stress
        self._area = soil.weights.sum(axis=1)
        self.shear = _shear_strain(system, collapse.mechanism)
        self.refinement = self.shear + _shear_strain(system, collapse.rivals)
        """Where the next mesh should be fine."""
        self._share = self.shear * self._area
        self._x, self._y = soil.x.mean(axis=1), soil.y.mean(axis=1)

        velocity = collapse.mechanism[: soil.unknowns].reshape(-1, 2)
        self._speed = np.hypot(*velocity.T)[soil.nodes].mean(axis=1)
        # Not the greatest speed, which may belong to one node at a corner.
        self._typical = _quantile(self._speed, self._area * self._speed**2, 0.5)
        self.velocity = velocity / self._typical
        self.face: Face = "right" if (self._area * velocity[soil.nodes, 0].mean(axis=1)).sum() > 0 else "left"
        self.depth = _quantile(section.depth(self._x, self._y), self._share, 0.9)
        cohesionless = self._share[cohesion_at(soil.soils, self._y) == 0].sum() > 0.9
        element_size = _quantile(np.sqrt(2 * self._area), self._share, 0.5)
        self.surface_slide = bool(
            cohesionless
            and not section.model.search.min_depth
            and self.depth < max(section.height / 8, 2 * element_size)
        )

    def share_in(self, elements: Mask) -> float:
        """The share of all the shearing that takes place in these elements."""
        return float(self._share[elements].sum())

    def warnings(self) -> list[str]:
        section, found = self._section, []
        worst = int(np.argmax(self._share))
        where = point_text(round(self._x[worst], 1), round(self._y[worst], 1))
        search = section.model.search
        if self.surface_slide:
            found.append(f"a surface slide in cohesionless soil governs, near {where}; deeper slides have a higher F")
        elif self._area[self._speed > self._typical / 4].sum() < 0.02 * section.height**2:
            found.append(f"a small local failure governs, near {where}; the slope as a whole has a higher F")
        if np.hypot(*self.velocity[self._soil.roller_nodes].T).max(initial=0) > 0.1:
            found.append("the mechanism reaches an end of the section, which may change F; extend the section")
        if search.face not in ("both", self.face):
            found.append(f"the mechanism slides {self.face}, although search.face is '{search.face}'")
        return found

    def fields(self) -> Fields:
        """The mechanism, scaled to a typical speed of 1, and stresses that stand just before collapse."""
        xx, yy, xy, _ = -self._stress.mean(axis=1).T
        cells = {"shear_strain": self.shear / self.shear.max(), "stress_xx": xx, "stress_yy": yy, "stress_xy": xy}
        return self._soil.mesh.fields({"mechanism": self.velocity}, cells)


def _shear_strain(system: System, displacement: Floats) -> Floats:
    """Each element's greatest shear strain, scaled so that its integral is 1."""
    xx, yy, xy = np.moveaxis(system.strain(displacement), 2, 0)
    shear = np.hypot(xx - yy, xy)
    return np.asarray(shear.mean(axis=1) / (shear * system.continuum.weights).sum())


def _quantile(values: Floats, weights: Floats, share: float) -> float:
    return float(np.quantile(values, share, weights=weights, method="inverted_cdf"))
