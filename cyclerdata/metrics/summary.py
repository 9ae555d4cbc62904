"""Everything that is computed from a recording, in the tables that an analysis returns."""

from typing import Any

import numpy as np
import polars as pl

from cyclerdata.metrics import boundaries, completeness, cycles, pulses, steps
from cyclerdata.metrics.sums import AMOUNTS
from cyclerdata.metrics.throughput import find_counters
from cyclerdata.results import Checkpoint
from cyclerdata.series.records import RESISTANCE, Recording

# Raised whenever a change to the readers or the metrics can change a result.
METHOD_VERSION = 2

_ROWS = ("first_row", "last_row")
_SPAN = ("start_s", "duration_s")
_COLUMNS = {
    "steps": (
        "number",
        "kind",
        "cycle",
        *_SPAN,
        *AMOUNTS,
        "current_a",
        "voltage_start_v",
        "voltage_end_v",
        *_ROWS,
    ),
    "cycles": (
        *("number", "vendor_cycle", *_SPAN, *AMOUNTS),
        *("coulombic_efficiency", "energy_efficiency", "complete", "temperature_max_c", *_ROWS),
        RESISTANCE,
    ),
    "pulses": (
        *("number", *_SPAN, "current_a", "u0_v", "u_end_v", "resistance_ohm", "power_w"),
        *("voltage_limited", "temperature_c", *_ROWS),
    ),
}
_TYPES: dict[str, type[pl.DataType]] = {
    "kind": pl.String,
    **dict.fromkeys(("complete", "voltage_limited"), pl.Boolean),
    **dict.fromkeys(("number", "cycle", *_ROWS), pl.Int64),
}


def summarise(recording: Recording) -> dict[str, Any]:
    """The totals, tables and method of a `TimeSeriesAnalysis`. Adds to the recording's warnings."""
    if "current" not in recording.records.names:
        empty = {name: pl.DataFrame(schema=_schema(name)) for name in _COLUMNS}
        return {**dict.fromkeys(AMOUNTS), **empty, "method": {"version": METHOD_VERSION}}
    records, counters = recording.records, find_counters(recording.records)
    sums = steps.sum_steps(recording, counters)
    found = steps.steps_of(sums, counters)
    spells = pulses.measure_spells(records, pulses.brief_spells(found.table))
    recording.warnings += found.warnings
    checkpoint = Checkpoint(
        pl.DataFrame(sums), spells, list(counters.names), counters.sign, records.rest_level_a
    )
    return summary_of(found, spells) | {"checkpoint": checkpoint}


def summary_of(found: steps.Steps, spells: pl.DataFrame) -> dict[str, Any]:
    """From the steps and the measured spells alone, so that a test that grows needs no old record for it."""
    pulse_table = pulses.pulses_among(spells, found.table)
    numbers, cycle_table = cycles.find_cycles(found.table, pulse_table)
    step_table = found.table.with_columns(cycle=pl.Series(numbers) if cycle_table.height else None)
    tables = {"steps": step_table, "cycles": cycle_table, "pulses": pulse_table}
    return {
        **{name: float(step_table[name].sum()) for name in AMOUNTS},
        **{name: _published(name, table) for name, table in tables.items()},
        "method": {
            "version": METHOD_VERSION,
            "charge_from": found.source,
            "counter_tolerance": steps.COUNTER_TOLERANCE,
            "rest_shares": list(steps.REST_SHARES),
            "cycle_least_swing": cycles.LEAST_SWING,
            "cycle_least_shift": boundaries.LEAST_SHIFT,
            "cycle_full_share": completeness.FULL,
            "cycle_cut_off_gap": completeness.CUT_OFF_GAP,
            "pulse_longest_s": pulses.LONGEST_S,
            "pulse_shortest_rest_s": pulses.SHORTEST_REST_S,
            "pulse_taper": pulses.TAPER,
        },
    }


def _schema(name: str) -> pl.Schema:
    return pl.Schema({column: _TYPES.get(column, pl.Float64) for column in _COLUMNS[name]})


def _published(name: str, table: pl.DataFrame) -> pl.DataFrame:
    if table.is_empty():
        return pl.DataFrame(schema=_schema(name))
    table = table.with_columns(
        pl.col(_ROWS) + 1, pl.col(_SPAN).round(6) + 0.0, number=pl.int_range(1, pl.len() + 1)
    )
    return pl.DataFrame([_finite(table[column].cast(dtype)) for column, dtype in _schema(name).items()])


def _finite(column: pl.Series) -> pl.Series:
    """Null in place of NaN and infinity."""
    if column.dtype != pl.Float64:
        return column
    values = column.to_numpy()
    return pl.Series(column.name, np.where(np.isfinite(values), values, np.nan), nan_to_null=True)
