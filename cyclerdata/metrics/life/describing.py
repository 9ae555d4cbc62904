"""What the cycler did in each cycle of a run. A cycle's description depends on its own records alone."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import polars as pl

from cyclerdata.metrics.pulses import LONGEST_S
from cyclerdata.metrics.pulsing.detection import slack_s

RESISTANCE_TIME_S = 10.0
SHORTEST_PULSE_S = 0.5  # shorter ones are the cycler's own check of resistance
STORAGE_S = 2 * 86_400.0  # a rest this long is storage, and no part of a cycle
_NEAR_S = 0.25 * RESISTANCE_TIME_S
_RESTED_S = 5.0
_HELD_V = 0.005  # of the voltage: a step that moves it less is a hold
_ROWS_AT_ONCE = 1_000_000

CHARGE = ("charge_a", "charge_end_v", "charge_end_a", "from_row", "from_s")
DESCRIPTION = pl.Schema(
    {
        "number": pl.Int64,
        "fingerprint": pl.UInt64,
        **dict.fromkeys(("charge_a", "charge_end_v", "charge_end_a", "from_s"), pl.Float64),
        **dict.fromkeys(("discharge_a", "discharge_end_v", "discharge_end_a", "loaded_ah"), pl.Float64),
        **dict.fromkeys(("resistance_ohm", "temperature_c", "until_s"), pl.Float64),
        **dict.fromkeys(("from_row", "discharge_row", "until_row", "pulses"), pl.Int64),
        **dict.fromkeys(("charge_first", "interrupted", "has_gap", "cut_off", "stored"), pl.Boolean),
    }
)
_NONE = pl.DataFrame(schema=DESCRIPTION)


def describe_cycles(
    series: pl.LazyFrame, steps: pl.DataFrame, pulses: pl.DataFrame, known: pl.DataFrame | None = None
) -> pl.DataFrame:
    """A row of `DESCRIPTION` for each cycle. `steps` and `pulses` are those of `TimeSeriesAnalysis`.

    `known` is what this gave before the run grew. Only the records of cycles that have changed are read.
    """
    return describe_runs([measure_steps(series, steps, pulses, known)])[0]


class MeasuredRun(NamedTuple):
    kept: pl.DataFrame  # the descriptions that still hold
    steps: list[pl.DataFrame]  # of all other cycles, with what their records show


def measure_steps(
    series: pl.LazyFrame, steps: pl.DataFrame, pulses: pl.DataFrame, known: pl.DataFrame | None = None
) -> MeasuredRun:
    """The part of `describe_cycles` that needs the records."""
    fingerprint = pl.struct(pl.exclude("cycle")).hash().bitwise_xor().over("cycle")
    steps, kept = _in_context(steps, pulses).with_columns(fingerprint=fingerprint), _NONE
    if known is not None:
        kept = known.join(
            steps.select("fingerprint", number="cycle"), on=["number", "fingerprint"], how="semi"
        )
        steps = steps.filter(~pl.col("cycle").is_in(kept["number"].implode()))
    return MeasuredRun(kept, [_with_readings(series, part) for part in _parts(steps)])


def describe_runs(runs: Sequence[MeasuredRun]) -> list[pl.DataFrame]:
    """A table for each. Many short runs together take little longer than one."""
    steps = [part for run in runs for part in run.steps]
    if not steps:
        return [run.kept for run in runs]
    owners = np.repeat(np.arange(len(runs)), [sum(map(len, run.steps)) for run in runs])
    described = _by_cycle(pl.concat(steps).with_columns(run=owners))
    new = described.select("run", *DESCRIPTION.names()).cast(DESCRIPTION)
    of_runs = new.partition_by("run", include_key=False, as_dict=True)
    return [run.kept.vstack(of_runs.get((index,), _NONE)).sort("number") for index, run in enumerate(runs)]


def _in_context(steps: pl.DataFrame, pulses: pl.DataFrame) -> pl.DataFrame:
    """With all that a step takes from its neighbours."""
    kind, seconds = pl.col("kind"), pl.col("duration_s")
    counting = pulses.filter(pl.col("duration_s") >= SHORTEST_PULSE_S, ~pl.col("voltage_limited"))
    leg_s = seconds.sum().over(kind.rle_id())
    silence_s = pl.col("start_s") - (pl.col("start_s") + seconds).shift()
    return steps.with_columns(
        leg=kind.rle_id(),
        leg_s=leg_s,
        is_pulse=pl.col("first_row").is_in(counting["first_row"].implode()),
        from_rest=((kind.shift() == "rest") & (leg_s.shift() >= _RESTED_S)).fill_null(False),
        after_gap=((kind == kind.shift()) & (silence_s > LONGEST_S)).fill_null(False),
        is_last=pl.col("last_row") == pl.col("last_row").max(),
    ).filter(pl.col("cycle").is_not_null())


def _parts(steps: pl.DataFrame) -> Iterator[pl.DataFrame]:
    """Of steps that follow on from each other."""
    first, last = steps["first_row"].to_numpy(), steps["last_row"].to_numpy()
    apart = (first[1:] != last[:-1] + 1) | (np.diff(first // _ROWS_AT_ONCE) != 0)
    edges = [0, *(np.flatnonzero(apart) + 1).tolist(), steps.height]
    return (steps[start:end] for start, end in pairwise(edges) if start < end)


def _with_readings(series: pl.LazyFrame, steps: pl.DataFrame) -> pl.DataFrame:
    skipped = max(steps["first_row"][0] - 2, 0)  # the record before the first step is read too
    logged = series.collect_schema().names()
    records = (
        series.slice(skipped, steps["last_row"][-1] - skipped)
        .select(
            (pl.col(name) if name in logged else pl.lit(None)).cast(pl.Float64).fill_nan(None).alias(name)
            for name in ("time_s", "voltage_v", "current_a", "temperature_c")
        )
        .collect(engine="in-memory")
    )
    first, last = (steps[name].to_numpy() - 1 - skipped for name in ("first_row", "last_row"))
    amperes = pl.col("current_a").abs()
    loaded = amperes > 0  # some cyclers open or close a step with the current off
    readings = (
        records.slice(first[0])
        .with_columns(step=np.repeat(np.arange(steps.height), last - first + 1))
        .group_by("step", maintain_order=True)
        .agg(
            level_a=amperes.quantile(0.95, "nearest"),
            end_a=amperes.filter(loaded).last(),
            end_v=pl.col("voltage_v").filter(loaded).last(),
            mean_c=pl.col("temperature_c").mean(),
        )
    )
    return steps.hstack(readings.drop("step")).with_columns(
        step_ohm=_resistances(records, steps, first, last)
    )


def _resistances(
    records: pl.DataFrame, steps: pl.DataFrame, first: np.ndarray, last: np.ndarray
) -> pl.Series:
    """ΔU / ΔI from the record before each step to `RESISTANCE_TIME_S` into it, if a record is near that."""
    time, volts, amperes = (records[name].to_numpy() for name in ("time_s", "voltage_v", "current_a"))
    at_s = steps["start_s"].to_numpy() + RESISTANCE_TIME_S
    after = np.clip(np.searchsorted(time, at_s), first, last)
    before, rest = np.maximum(after - 1, first), np.maximum(first - 1, 0)
    slack = slack_s(RESISTANCE_TIME_S)
    within = (time[before] <= at_s + slack) & (time[after] >= at_s - slack) & (amperes[before] != 0)
    near = np.minimum(np.abs(time[before] - at_s), np.abs(time[after] - at_s)) <= _NEAR_S
    with np.errstate(all="ignore"):
        share = np.nan_to_num(np.clip((at_s - time[before]) / (time[after] - time[before]), 0, 1))
        volts_then, amperes_then = (
            one[before] + share * (one[after] - one[before]) for one in (volts, amperes)
        )
        ohms = (volts[rest] - volts_then) / (amperes_then - amperes[rest])
    within |= np.abs(time[after] - at_s) <= slack
    return pl.Series(np.where(within & near & np.isfinite(ohms) & (ohms > 0), ohms, np.nan), nan_to_null=True)


def _by_cycle(steps: pl.DataFrame) -> pl.DataFrame:
    kind, row, level = pl.col("kind"), pl.col("first_row"), pl.col("level_a")
    net_ah = pl.col("discharge_ah") - pl.col("charge_ah")
    sustained = pl.col("leg_s") > LONGEST_S
    is_hold = (pl.col("end_v") - pl.col("voltage_start_v")).abs() <= _HELD_V * pl.col("end_v").abs()
    tapers = is_hold & (pl.col("end_a") < 0.9 * level)
    steps = steps.with_columns(
        loaded=kind != "rest",
        charging=(kind != "rest") & (net_ah < 0) & (sustained | tapers),
        discharging=(kind != "rest") & (net_ah > 0) & ~pl.col("is_pulse"),
        # A hold has no rate of its own, and the peaks of a profile are not its rate.
        weight=pl.when(tapers).then(0).otherwise(net_ah.abs()),
        level_a=pl.when(kind == "dynamic").then(pl.col("current_a").abs()).otherwise(level),
        end_a=pl.when((kind != "dynamic") & (sustained | tapers)).then("end_a"),
        end_s=pl.col("start_s") + pl.col("duration_s"),
    ).with_columns(
        stored_until=pl.when(~pl.col("loaded") & (pl.col("leg_s") >= STORAGE_S)).then(row),
        discharge_row=row.filter(pl.col("loaded") & (net_ah > 0)).min().over("run", "cycle"),
    )
    charging, discharging, loaded = pl.col("charging"), pl.col("discharging"), pl.col("loaded")
    # What was done before a storage is no part of the measurement that follows it.
    storage = pl.col("stored_until").filter(row < pl.col("discharge_row")).max()
    opening = loaded & (row > storage.fill_null(0)) & (charging | ~charging.any() | storage.is_not_null())

    def rate(chosen: pl.Expr) -> pl.Expr:
        weight = pl.col("weight").filter(chosen)
        return ((level.filter(chosen) * weight).sum() / weight.sum()).fill_nan(None)

    seconds = pl.col("duration_s").filter(loaded & pl.col("mean_c").is_not_null())
    # A drive profile has short spells from rest too.
    is_driven = pl.col("discharge_ah").filter(kind == "dynamic").sum() > 0.5 * pl.col("discharge_ah").sum()
    degree_seconds = (pl.col("mean_c") * pl.col("duration_s")).filter(loaded)
    return steps.group_by("run", number="cycle", maintain_order=True).agg(
        pl.col("fingerprint").first(),
        charge_a=rate(charging),
        charge_end_v=pl.col("end_v").filter(charging).last(),
        charge_end_a=pl.col("end_a").filter(charging).last(),
        discharge_a=rate(discharging),
        discharge_end_v=pl.col("end_v").filter(discharging).min(),
        discharge_end_a=pl.col("end_a").filter(discharging).last(),
        loaded_ah=pl.col("discharge_ah").filter(loaded).sum(),
        resistance_ohm=pl.when(pl.col("from_rest") & (kind == "discharge"))
        .then("step_ohm")
        .filter(discharging)
        .first(),
        temperature_c=(degree_seconds.sum() / seconds.sum()).fill_nan(None),
        pulses=pl.when(is_driven).then(0).otherwise(pl.col("is_pulse").sum()),
        from_row=row.filter(opening).first(),
        from_s=pl.col("start_s").filter(opening).first(),
        discharge_row=pl.col("discharge_row").first(),
        until_row=pl.col("last_row").filter(loaded).last(),
        until_s=pl.col("end_s").filter(loaded).last(),
        charge_first=(row.filter(charging).min() < row.filter(discharging).max()).fill_null(charging.any()),
        interrupted=pl.col("leg").filter(discharging & sustained & ~tapers).n_unique() > 1,
        has_gap=(pl.col("after_gap") & discharging).any(),
        cut_off=(pl.col("is_last") & discharging).any(),
        stored=storage.is_not_null(),
    )
