"""Loads, piles, search limits and seepage boundaries that do not lie in their section."""

from collections.abc import Iterator

import numpy as np
import shapely

from slipcheck.model.errors import Problem, point_text
from slipcheck.model.geometry.dry_ground import DryGround


def out_of_range(ground: DryGround) -> Iterator[Problem]:
    model = ground.model
    span = f"the section runs from x = {ground.left:.10g} to {ground.right:.10g}"
    drawn = np.concatenate([[ground.left, ground.right], *(end.line[:, 0] for end in ground.plumbed)])
    places = [(("loads", index, "x"), x) for index, load in enumerate(model.loads) for x in load.x]
    places += [(("line_loads", index, "x"), load.x) for index, load in enumerate(model.line_loads)]
    for place, x in places:
        if not drawn.min() - ground.tolerance <= x <= drawn.max() + ground.tolerance:
            yield Problem(place, f"{x:.10g} is off the ground, as {span}; move it inside")
    for key, limits in (("entry", model.search.entry), ("exit", model.search.exit)):
        if limits and (limits[1] <= ground.left or limits[0] >= ground.right):
            yield Problem(("search", key), f"lies off the ground, as {span}; move the range inside")
    for index, pile in enumerate(model.piles):
        if not ground.left + ground.tolerance < pile.x < ground.right - ground.tolerance:
            yield Problem(("piles", index, "x"), f"{pile.x:.10g} is outside, as {span}; move the row inside")


def misplaced(ground: DryGround) -> Iterator[Problem]:
    inside = ground.outline.buffer(ground.tolerance)
    for index, pile in enumerate(ground.model.piles):
        head = ground.head_of(pile)
        top = min(head, ground.ground_at(pile.x))
        # Its length was measured from the surveyed ground, which may have been higher.
        was_thinned = ground.thinned_by and pile.head_level is None
        lowered = max(float(np.interp(pile.x, *ground.surveyed_ground.T)) - head, 0) if was_thinned else 0
        if head - pile.length > top - ground.tolerance:
            text = f"the pile ends above the ground, which is at y = {top:.10g}; lower its head or lengthen it"
            yield Problem(("piles", index, "head_level"), text)
        elif not inside.covers(shapely.LineString([(pile.x, top), (pile.x, head + lowered - pile.length)])):
            tip = point_text(pile.x, head - pile.length)
            text = f"the pile leaves the section before its tip at {tip}; shorten it or extend the regions downward"
            yield Problem(("piles", index, "length"), text, "pile_leaves_section")
        if any(abs(other.x - pile.x) < ground.tolerance for other in ground.model.piles[:index]):
            yield Problem(("piles", index, "x"), f"another row already stands at {pile.x:.10g}; move or remove one")
    seepage = ground.model.water.seepage
    for index, boundary in enumerate(seepage.boundaries if seepage else ()):
        if not inside.covers(shapely.LineString(ground.placing.line(boundary.line))):
            place = ("water", "seepage", "boundaries", index, "line")
            yield Problem(place, "leaves the section; move it onto or inside it")
