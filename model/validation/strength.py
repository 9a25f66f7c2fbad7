"""Strengths that are sound by themselves, but not in the section where they lie."""

from collections.abc import Iterator

import numpy as np

from slipcheck.model.errors import Problem, point_text
from slipcheck.model.section import Section

ROUNDING = 0.01
"""A cohesion may end this share of its first value below zero, as one does whose gradient was rounded."""


def problems_of_strength(section: Section) -> Iterator[Problem]:
    columns = section.columns
    in_strip = np.arange(columns.soil.shape[1]) < columns.cells[:, None]
    for index, (name, material) in enumerate(section.model.materials.items()):
        strip, cell = np.nonzero(in_strip & (columns.soil == index))
        if material.cohesion_gradient >= 0 or not len(strip):
            continue
        # The bottom corners of its cells, each taken from just within its strip.
        x = (columns.edges[strip, None] + np.diff(columns.edges)[strip, None] * [1e-6, 1 - 1e-6]).ravel()
        y = columns.levels[strip, cell].ravel()
        datum = material.cohesion_datum
        depth = (datum if isinstance(datum, float) else section.first_top_of(x, y, np.full(len(x), index))) - y
        deepest = depth.argmax()
        least = material.cohesion + material.cohesion_gradient * depth[deepest]
        if least < -ROUNDING * material.cohesion:
            text = (
                f"takes the cohesion down to {least:.3g} at {point_text(x[deepest], y[deepest])}; "
                "lessen it, or end the material where its cohesion stops falling"
            )
            yield Problem(("materials", name, "cohesion_gradient"), text)
