"""F against time, and the account of the water."""

from collections.abc import Iterator

from slipcheck.model.physics.timeline import TimeScale, level_at, level_histories, seepage_at
from slipcheck.model.results.result_set import ResultSet
from slipcheck.model.results.seepage import History
from slipcheck.model.units import UNITS
from slipcheck.output.tables.blocks import Block, Table, Text, heading, number, number_column, text_columns
from slipcheck.output.text import Row


def history_blocks(results: ResultSet) -> Iterator[Block]:
    history = results.history
    if history is None:
        return
    if history.series:
        yield heading("F against time")
        yield _factors(results, history)
        yield Text("By Bishop's circles, and by Spencer's method along weak seams and on given surfaces.", "note")
    balance = history.balance
    volumes = {"rain": balance.rain, "run off": balance.runoff, "flowed in": balance.inflow}
    volumes |= {"flowed out": balance.outflow, "stored": balance.stored}
    length = UNITS[results.model.units].length
    listed = ", ".join(f"{name} {volume:.4g}" for name, volume in volumes.items() if volume or name == "stored")
    yield Text(f"Water over the whole duration, in {length}3/{length}: {listed}; it closes to {balance.imbalance:.0e}")


def _factors(results: ResultSet, history: History) -> Table:
    """At the times that were searched."""
    seepage = results.model.water.seepage
    assert seepage
    scale = TimeScale.of(results.model)
    length = UNITS[results.model.units].length
    levels = level_histories(seepage)
    columns = [number_column("time", scale.unit)]
    columns += [number_column("rain so far", f"{length}3/{length}")] * bool(history.balance.rain)
    columns += [number_column(key.replace("_", " "), length) for key in levels]
    columns += [number_column("F", name) for name in history.series.values()]
    table = Table([*columns, number_column("slide depth", length), *text_columns("")])
    for moment in (moment for moment in history.moments if moment.searched):
        is_analysed = moment is history.analysed
        table.add(
            f"{scale.shown(moment.time):.4g}",
            *[f"{moment.balance.rain:.3g}"] * bool(history.balance.rain),
            *(f"{level_at(points, moment.time):.2f}" for points in levels.values()),
            *(Text(number(getattr(moment, key), ".3f"), key=is_analysed) for key in history.series),
            number(moment.depth, ".2f"),
            "worst" if is_analysed else "",
        )
    return table


def history_rows(results: ResultSet) -> Iterator[Row]:
    """Every step of the flow, in the model's own units."""
    seepage = results.model.water.seepage
    if results.history is None or seepage is None:
        return
    levels = level_histories(seepage)
    for moment in results.history.moments:
        balance = moment.balance
        yield {
            "time": moment.time,
            "time_unit": results.model.time_unit,
            "rain": seepage_at(seepage, moment.time).rain,
            **{key: level_at(points, moment.time) for key, points in levels.items()},
            "factor_of_safety": moment.slide,
            **{key: getattr(moment, key) for key in ("left", "right", "shallow", "depth", "searched")},
            **{f"total_{key}": getattr(balance, key) for key in ("rain", "runoff", "inflow", "outflow", "stored")},
            "imbalance": balance.imbalance,
        }
