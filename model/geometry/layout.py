"""From a model's geometry, in whichever form it is given, to exact polygons and the water line."""

import numpy as np
import shapely

from slipcheck.model.arrays import Floats
from slipcheck.model.geometry.ends import End, with_plumb_ends
from slipcheck.model.geometry.simplify import Allowance, Thinning, thin
from slipcheck.model.geometry.strata import Strata, lay
from slipcheck.model.geometry.tiling import Tiling, tile
from slipcheck.model.schema.inputs import Inputs
from slipcheck.model.schema.values import Line
from slipcheck.model.units import UNITS


def strata_of(model: Inputs) -> Strata:
    top = model.slope or model.ground
    return lay(top, tuple(model.layers), _allowance(model)) if top else Strata(tuple(model.regions), Thinning(), (), 0)


def tiling_of(model: Inputs) -> Tiling:
    return tiling_and_ends(model)[0]


def tiling_and_ends(model: Inputs) -> tuple[Tiling, list[End]]:
    """The ends are those that were drawn out of plumb."""
    return with_plumb_ends(model, _as_drawn(model))


def _as_drawn(model: Inputs) -> Tiling:
    laid = bool(model.slope or model.ground)
    labels = [
        f"the layer of '{region.material}'" if laid else f"regions[{n}] ('{region.material}')"
        for n, region in enumerate(model.regions, 1)
    ]
    strata = strata_of(model)
    tiling = tile(tuple(model.regions), _allowance(model), tuple(labels), strata.thinning if laid else None)
    # The tiling is cached, and GEOS builds indexes inside a shape as it is used, so threads must not share one.
    outline, *polygons = shapely.from_wkb(shapely.to_wkb([tiling.outline, *tiling.polygons]))
    return tiling._replace(
        polygons=polygons, outline=outline, largest_snap=max(tiling.largest_snap, strata.largest_snap)
    )


def water_line_of(model: Inputs, points: Line) -> tuple[Floats, Thinning]:
    """A water line, thinned as the ground is where it runs along it, and then by itself if it is dense."""
    tiling, ends = tiling_and_ends(model)
    line = tiling.thinning.beside(np.array(points, dtype=float))
    for end in ends:
        tip = 0 if end.side == "left" else -1
        # A line that was drawn to an end that leant in must still reach it.
        if end.plumbed and tiling.tolerance < -end.beyond(line[tip, 0]) <= end.offset + tiling.tolerance:
            line = np.insert(line, len(line) if tip else 0, [end.x, line[tip, 1]], axis=0)
    own = thin([line], _allowance(model).of(float(np.ptp(line[:, 1])), tiling.tolerance))
    return own.of(line), own


def _allowance(model: Inputs) -> Allowance:
    return Allowance(model.mesh.thinning, UNITS[model.units].metre)
