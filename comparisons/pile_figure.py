"""Figures of the pile rows: every route against depth, and the design scan."""

import numpy as np
from matplotlib.figure import Figure

from slipcheck.comparisons.outcome import Results
from slipcheck.comparisons.pile_tables import state_name
from slipcheck.comparisons.section_figure import DASHES, LINE_COLOURS
from slipcheck.comparisons.text import printable
from slipcheck.model.units import UNITS

ROUTES = ("fem", "springs", "ito_matsui", "hajiazizi", "hajiazizi_unreduced", "hajiazizi_printed")
STATE_DASHES = {"working": DASHES[1], "near_collapse": DASHES[2], "ultimate": DASHES[3]}
MARKERS = "osD^vP*X"


def pile_figure(results: Results) -> Figure:
    units, names = UNITS[results.model.units], list(dict.fromkeys(pile.name for pile in results.piles))
    small, per_length = units.small_length
    panels = {
        "displacement": (f"displacement ({small})", per_length),
        "moment": (f"moment ({units.force} {units.length} per pile)", 1),
        "shear": (f"shear ({units.force} per pile)", 1),
        "soil_pressure": (f"soil pressure ({units.force}/{units.length} per pile)", 1),
    }
    figure = Figure(figsize=(13, 5 * len(names)), layout="constrained")
    for name, row in zip(names, figure.subfigures(len(names), squeeze=False).ravel(), strict=True):
        curve = next((curve for curve in results.pile_curves if curve.name == name), None)
        axes = row.subplots(1, len(panels) + bool(curve))
        entries, markers = {}, iter(MARKERS * len(results.piles))
        for pile in (pile for pile in results.piles if pile.name == name and pile.status == "ok"):
            colour = LINE_COLOURS[ROUTES.index(pile.method)] if pile.method in ROUTES else "0.4"
            state = state_name(pile) + (f" (F = {pile.at_factor:.2f})" if pile.at_factor else "")
            entry = printable(str(pile.basis)) if pile.method == "reference" else f"{pile.method}, {state}"
            for ax, (key, (_, scale)) in zip(axes, panels.items(), strict=False):
                if pile.profile and key in pile.profile:
                    style = {"color": colour, "linestyle": STATE_DASHES.get(pile.state, "-"), "lw": 1.4}
                    (entries[entry],) = ax.plot(scale * pile.profile[key], pile.profile["depth"], **style)
            if not pile.profile and pile.head_displacement is not None:
                head = per_length * pile.head_displacement
                (entries[entry],) = axes[0].plot(head, 0, next(markers), color=colour, clip_on=False, zorder=5)
        length = results.model.piles[results.model.pile_names.index(name)].length
        for ax, (label, _) in zip(axes, panels.values(), strict=False):
            ax.axvline(0, color="0.7", lw=0.6, zorder=0)
            ax.set(xlabel=label, ylabel=f"depth ({units.length})" if ax is axes[0] else None, ylim=(length, 0))
            ax.locator_params(axis="x", nbins=4)
        if curve:
            axes[-1].plot(per_length * curve.head_displacement, curve.factor, "o-", color=LINE_COLOURS[0], markersize=3)
            axes[-1].set(xlabel=f"head displacement ({small})", ylabel="F (fem)")
        row.suptitle(f"{printable(name)} (positive downslope)", parse_math=False)
        legend = row.legend(
            entries.values(), entries, loc="outside lower center", ncols=4, frameon=False, handlelength=3
        )
        for text in legend.get_texts():
            text.set_parse_math(False)
    return figure


def design_figure(results: Results) -> Figure:
    """F and head displacement against position: a column for each length, and a line for each spacing."""
    scan, units = results.design, UNITS[results.model.units]
    assert scan is not None
    small, per_length = units.small_length
    lengths, spacings = (sorted({getattr(one, key) for one in scan.alternatives}) for key in ("length", "spacing"))
    figure = Figure(figsize=(max(7, 1 + 2.8 * len(lengths)), 6.5), layout="constrained")
    axes = figure.subplots(2, len(lengths), sharex=True, sharey="row", squeeze=False)
    limit = results.model.design.max_head_displacement
    for (upper, lower), length in zip(axes.T, lengths, strict=True):
        for number, spacing in enumerate(spacings):
            line = [one for one in scan.alternatives if (one.length, one.spacing) == (length, spacing)]
            x, factor, head = np.array([(one.x, one.factor_of_safety, one.head_displacement) for one in line], float).T
            style = {
                "color": LINE_COLOURS[number % len(LINE_COLOURS)],
                "marker": MARKERS[number % len(MARKERS)],
                "ms": 4,
            }
            upper.plot(x, factor, label=f"spacing {spacing:g} {units.length}", **style)
            lower.plot(x, per_length * head, **style)
        upper.axhline(
            scan.target_factor, color="0.4", linestyle="--", lw=1, label="target, limit" if limit else "target"
        )
        if limit:
            lower.axhline(per_length * limit, color="0.4", linestyle="--", lw=1)
        upper.set_title(f"length {length:g} {units.length}", fontsize=10)
        lower.set_xlabel(f"position x ({units.length})")
    axes[0, 0].set_ylabel(f"F by {scan.method}")
    axes[1, 0].set(ylabel=f"head displacement at the target ({small})", ylim=(0, None))
    figure.suptitle(f"{printable(scan.name)}: design scan", parse_math=False)
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=6, frameon=False)
    return figure
