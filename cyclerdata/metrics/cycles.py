"""Cycles from the charge that moved, not from the cycler's counter.

Every decision looks only backwards, so a test that has grown keeps the numbers of its earlier cycles.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from cyclerdata.metrics.pulses import LONGEST_S
from cyclerdata.metrics.sums import AMOUNTS
from cyclerdata.series.records import Array

# A turn of direction counts once it has moved this share of the largest swing so far.
LEAST_SWING = 0.02
# A half that moved this share of its partner is a full one.
_FULL = 0.9
_SAME_CUT_OFF_V = 0.01


@dataclass
class _Half:
    way: int  # +1 discharge, -1 charge
    first_step: int
    last_step: int  # the one that went furthest
    swing_ah: float


def find_cycles(steps: pl.DataFrame, pulses: pl.DataFrame) -> tuple[Array, pl.DataFrame]:
    """Each step's cycle number, and the columns of `TimeSeriesAnalysis.cycles` with rows counted from 0."""
    halves = _halves(steps, pulses)
    # A test that opens with a full discharge cycles discharge first; after a partial one, charge first.
    partial_opening = (
        len(halves) > 1 and halves[0].way > 0 and halves[0].swing_ah < _FULL * halves[1].swing_ah
    )
    pairs = [halves[:1]] * partial_opening + [
        halves[k : k + 2] for k in range(partial_opening, len(halves), 2)
    ]
    firsts = [0, *(pair[0].first_step for pair in pairs[1:])]
    numbers = np.searchsorted(firsts, np.arange(steps.height), side="right")
    complete = [_is_complete(pairs, index, steps) for index in range(len(pairs))] or [False]

    def efficiency(unit: str) -> pl.Expr:
        charge = pl.col(f"charge_{unit}")
        return pl.when(pl.col("complete") & (charge > 0)).then(pl.col(f"discharge_{unit}") / charge)

    active = pl.col("vendor_cycle").filter(pl.col("kind") != "rest")
    cycles = (
        steps.with_columns(number=numbers)
        .group_by("number", maintain_order=True)
        .agg(
            active.first(),
            pl.col("start_s", "first_row").first(),
            ((pl.col("start_s") + pl.col("duration_s")).last() - pl.col("start_s").first()).alias(
                "duration_s"
            ),
            pl.col(AMOUNTS).sum(),
            pl.col("temperature_max_c").max(),
            pl.col("last_row").last(),
        )
        .with_columns(complete=pl.Series(complete))
        .with_columns(coulombic_efficiency=efficiency("ah"), energy_efficiency=efficiency("wh"))
    )
    idle = (steps["kind"] == "rest").all() and not (steps["charge_ah"] + steps["discharge_ah"]).sum()
    return numbers, cycles.clear() if idle else cycles


def _halves(steps: pl.DataFrame, pulses: pl.DataFrame) -> list[_Half]:
    run = pl.col("kind").rle_id()
    pulsed = pl.col("first_row").is_in(pulses["first_row"].implode())
    moving = steps.with_row_index("step").select(
        "step",
        "kind",
        net=pl.col("discharge_ah") - pl.col("charge_ah"),
        brief=pl.col("duration_s").sum().over(run) <= LONGEST_S,
        pulsed=pulsed.any().over(run),
        unfinished=run == run.max(),
    )
    halves: list[_Half] = []
    largest = back = 0.0  # `back` is how far the charge has returned from the present half's furthest point
    turn: int | None = None  # the step with which the return began in earnest
    for step, _, net, brief, pulsed_run, unfinished in moving.filter(pl.col("kind") != "rest").iter_rows():
        way = halves[-1].way if halves else (-1 if net - back > 0 else 1)
        back = back - net * way if halves else back - net
        if halves and back <= 0:
            halves[-1].swing_ah -= back
            halves[-1].last_step, back, turn = step, 0.0, None
            largest = max(largest, halves[-1].swing_ah)
            continue
        if net * way >= 0:
            continue
        minor = brief and (pulsed_run or unfinished or abs(net) < 0.5 * largest)
        turn = step if turn is None and not minor else turn
        if abs(back) > LEAST_SWING * largest and (not minor or abs(back) > 10 * abs(net)):
            halves.append(_Half(-way, step if turn is None else turn, step, abs(back)))
            largest, back, turn = max(largest, abs(back)), 0.0, None
    return halves


def _is_complete(pairs: list[list[_Half]], index: int, steps: pl.DataFrame) -> bool:
    if len(pairs[index]) < 2:
        return False
    first, second = pairs[index]
    if index == 0 and first.swing_ah < _FULL * second.swing_ah:  # the cell did not start empty
        return False
    if steps["resumed"][first.first_step + 1 : second.last_step + 1].any() and _broken_under_load(
        steps, first, second
    ):
        return False
    if index + 1 < len(pairs):
        return True
    stopped = second.last_step + 1 < steps.height
    if index == 0 or len(pairs[index - 1]) < 2:
        return stopped or second.swing_ah >= 0.98 * first.swing_ah
    earlier = pairs[index - 1][1]
    ends = steps["voltage_end_v"]
    at_cut_off = (ends[second.last_step] - ends[earlier.last_step]) * second.way <= _SAME_CUT_OFF_V
    if second.way < 0:  # a charge reaches its voltage long before it ends
        return bool(second.swing_ah >= (_FULL if stopped else 0.98) * first.swing_ah)
    return bool(at_cut_off or (stopped and second.swing_ah >= _FULL * first.swing_ah))


def _broken_under_load(steps: pl.DataFrame, first: _Half, second: _Half) -> bool:
    """Whether records are missing between two files in the middle of a charge or discharge."""
    kind = pl.col("kind")
    broken = pl.col("resumed") & (kind != "rest") & (kind.shift() == kind)
    return bool(steps[first.first_step : second.last_step + 1].select(broken.any()).item())
