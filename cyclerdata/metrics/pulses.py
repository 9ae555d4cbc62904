"""Pulses: short spells of constant current that start from rest, whatever their step numbers."""

import numpy as np
import polars as pl

from cyclerdata.metrics.shifts import with_shifts
from cyclerdata.series.records import Array, Records

LONGEST_S = 61.5
SHORTEST_REST_S = 1.0
BLIP_S = 0.25  # one record of a step this short is the cycler passing through it, and no pulse
# A pulse whose current ends this far below its level was held at a voltage limit.
TAPER = 0.03
_SAME_VOLTAGE_V = 0.003
_DURATION = pl.col("end_s") - pl.col("start_s")
# Grows the further a pulse has driven the voltage, in either direction.
_REACH = -pl.col("u_end_v") * pl.col("current_a").sign()
_PULSES = pl.Schema(
    {
        **dict.fromkeys(("start_s", "duration_s", "current_a", "u0_v", "u_end_v"), pl.Float64),
        "resistance_ohm": pl.Float64,
        "power_w": pl.Float64,
        "voltage_limited": pl.Boolean,
        "temperature_c": pl.Float64,
        "first_row": pl.Int64,
        "last_row": pl.Int64,
    }
)


def find_pulses(records: Records, steps: pl.DataFrame) -> pl.DataFrame:
    """The columns of `TimeSeriesAnalysis.pulses` but for number, with rows counted from 0."""
    return pulses_among(measure_spells(records, brief_spells(steps)), steps)


def brief_spells(steps: pl.DataFrame) -> pl.DataFrame:
    """Those that may be pulses."""
    rest_before = (pl.col("kind").shift() == "rest") & (pl.col("duration_s").shift() >= SHORTEST_REST_S)
    # The last spell of a running test may yet go on for hours.
    ended = pl.col("resumed").shift(-1).not_()
    short = pl.col("kind").is_in(["charge", "discharge"]) & pl.col("duration_s").is_between(
        0, LONGEST_S, "right"
    )
    spells = _spells(steps)
    # A supercapacitor is charged in seconds, and that is no pulse.
    swept = with_shifts(spells)["shifts_far"]
    blip = (pl.col("first_row") == pl.col("last_row")) & (pl.col("duration_s") < BLIP_S)
    brief = spells.filter(short & ~blip & rest_before & ended & ~pl.col("resumed") & ~swept)
    return brief.drop("current_a", "voltage_start_v")


def measure_spells(records: Records, spells: pl.DataFrame, skipped: int = 0) -> pl.DataFrame:
    """With what their records show. `records` may lack the test's first rows, `skipped` in number."""
    first, last = (spells[name].to_numpy() - skipped for name in ("first_row", "last_row"))
    return spells.hstack(_measure(records, first, last))


def pulses_among(measured: pl.DataFrame, steps: pl.DataFrame) -> pl.DataFrame:
    if measured.is_empty():
        return pl.DataFrame(schema=_PULSES)
    spells = _spells(steps)
    current, u_end = pl.col("current_a"), pl.col("u_end_v")
    steady = (pl.col("early_a") >= 0.8 * pl.col("peak_a")) | (current.abs() >= 0.9 * pl.col("peak_a"))
    pulses = measured.filter(steady & (current != 0)).with_columns(cut_short=_cut_short())
    return pulses.select(
        "start_s",
        duration_s=_DURATION,
        current_a=current,
        u0_v="u0_v",
        u_end_v=u_end,
        resistance_ohm=(pl.col("u0_v") - u_end) / current,
        power_w=u_end * current,
        voltage_limited=_tapered() | pl.col("cut_short") | _past_a_known_limit() | _at_cut_off(spells),
        temperature_c="temperature_c",
        first_row="first_row",
        last_row="last_row",
    )


def _spells(steps: pl.DataFrame) -> pl.DataFrame:
    """Steps merged where the current carries straight on, as from CC into CV or from rest to rest."""
    start, previous = pl.col("current_start_a"), pl.col("current_end_a").shift()
    carries_on = (pl.col("kind") == "rest") | ((start - previous).abs() <= 0.1 * previous.abs())
    same = (pl.col("kind") == pl.col("kind").shift()) & carries_on & ~pl.col("resumed")
    return steps.group_by((~same).fill_null(True).cum_sum().alias("spell"), maintain_order=True).agg(
        pl.col("kind", "start_s", "first_row", "resumed", "current_a", "voltage_start_v").first(),
        pl.col("last_row", "voltage_end_v").last(),
        pl.col("duration_s").sum(),
    )


def _measure(records: Records, first: Array, last: Array) -> pl.DataFrame:
    lengths = last - first + 2  # with the record before
    pulse = np.repeat(np.arange(len(first)), lengths)
    rows = np.arange(lengths.sum()) + np.repeat(first - 1 - (np.cumsum(lengths) - lengths), lengths)
    names = [name for name in ("time", "voltage", "current", "temperature") if name in records.names]
    taken = {"temperature": np.full(len(rows), np.nan)} | records.take(rows, names)
    frame = pl.DataFrame(taken | {"pulse": pulse, "inside": rows >= first[pulse]}, nan_to_null=True)
    # Some cyclers open or close a step with a record taken while the current is off.
    loaded = pl.col("inside") & (pl.col("current") != 0)
    size = pl.col("current").abs().filter(loaded)
    return (
        frame.group_by("pulse", maintain_order=True)
        .agg(
            u0_v=pl.col("voltage").first(),
            temperature_c=pl.col("temperature").first(),
            current_a=pl.col("current").filter(loaded).median(),
            u_end_v=pl.col("voltage").filter(loaded).last(),
            u_late_v=pl.col("voltage").filter(loaded).tail(2).first(),
            end_s=pl.col("time").filter(loaded).last(),
            early_a=size.head(2 + size.len() // 4).max(),
            level_a=size.quantile(0.8, "lower"),
            peak_a=size.max(),
            final_a=size.last(),
        )
        .drop("pulse")
    )


def _tapered() -> pl.Expr:
    held = (pl.col("u_end_v") - pl.col("u_late_v")).abs() <= _SAME_VOLTAGE_V
    return held & (pl.col("final_a") < (1 - TAPER) * pl.col("level_a"))


def _cut_short() -> pl.Expr:
    """Shorter than others of its current, and yet further out in voltage than they went."""
    alike = [pl.col("kind"), pl.col("peak_a").log(1.25).round()]
    full = 0.97 * _DURATION.max().over(alike) <= _DURATION
    return ~full & (pl.when(full).then(_REACH).max().over(alike) - _SAME_VOLTAGE_V <= _REACH)


def _past_a_known_limit() -> pl.Expr:
    """Cut off at once, at or beyond the voltage at which others were cut short."""
    limit = pl.when("cut_short").then(_REACH).min().over("kind")
    return (
        (0.97 * _DURATION.max().over("kind") > _DURATION) & (limit - _SAME_VOLTAGE_V <= _REACH)
    ).fill_null(False)


def _at_cut_off(spells: pl.DataFrame) -> pl.Expr:
    """Ended at the very voltage at which the test's long charges or discharges end."""
    long = spells.head(-1).filter(pl.col("duration_s") > LONGEST_S)
    ends = pl.col("voltage_end_v")
    lowest, highest = long.select(
        low=ends.filter(pl.col("kind") == "discharge").min(),
        high=ends.filter(pl.col("kind") == "charge").max(),
    ).row(0)
    limit = (
        pl.when(pl.col("current_a") > 0)
        .then(pl.lit(lowest, pl.Float64))
        .otherwise(pl.lit(highest, pl.Float64))
    )
    return ((pl.col("u_end_v") - limit).abs() <= _SAME_VOLTAGE_V / 3).fill_null(False)
