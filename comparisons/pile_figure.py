"""Displacement, moment, shear and soil pressure down each pile, and its head's displacement against F."""

from matplotlib.figure import Figure

from slipcheck.comparisons.outcome import Results
from slipcheck.comparisons.section_figure import DASHES, LINE_COLOURS
from slipcheck.comparisons.tables import STATES, printable
from slipcheck.model.units import UNITS


def pile_figure(results: Results) -> Figure:
    units, curves = UNITS[results.model.units], results.pile_curves
    small, per_length = units.small_length
    panels = {
        "displacement": (f"displacement ({small})", per_length),
        "moment": (f"moment ({units.force} {units.length} per pile)", 1),
        "shear": (f"shear ({units.force} per pile)", 1),
        "soil_pressure": (f"soil pressure ({units.force}/{units.length} per pile)", 1),
    }
    figure = Figure(figsize=(13, 4.4 * len(curves)), layout="constrained")
    for curve, row in zip(curves, figure.subfigures(len(curves), squeeze=False).ravel(), strict=True):
        *axes, history = row.subplots(1, len(panels) + 1)
        states = [pile for pile in results.piles if pile.name == curve.name and pile.profile]
        for ax, (key, (name, scale)) in zip(axes, panels.items(), strict=True):
            ax.axvline(0, color="0.7", lw=0.6)
            for pile, colour, dash in zip(states, LINE_COLOURS, DASHES, strict=False):
                assert pile.profile is not None
                entry = f"{STATES[pile.state]}, F = {pile.at_factor:.3f}" if ax is axes[0] else None
                ax.plot(scale * pile.profile[key], pile.profile["depth"], color=colour, linestyle=dash, label=entry)
            ax.set(xlabel=name, ylabel=f"depth ({units.length})" if ax is axes[0] else None)
            ax.invert_yaxis()
            ax.margins(y=0)
            ax.locator_params(axis="x", nbins=4)
        history.plot(per_length * curve.head_displacement, curve.factor, "o-", color="0.2", markersize=3)
        history.set(xlabel=f"head displacement ({small})", ylabel="F")
        row.suptitle(f"{printable(curve.name)} (positive downslope)", parse_math=False)
        row.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure
