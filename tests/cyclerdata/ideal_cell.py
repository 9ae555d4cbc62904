"""A simulated cell whose every figure can be worked out on paper.

It holds 2 Ah, its open-circuit voltage rises in a line from 3 V to 4 V, and its resistance is 50 mΩ.
"""

import numpy as np
import polars as pl

CAPACITY_AH = 2.0
RESISTANCE_OHM = 0.05

Step = tuple[float, float]  # amperes, with discharge positive, and seconds

REST: Step = (0.0, 600)
CHARGE: Step = (-2.0, 3600)
DISCHARGE: Step = (2.0, 3600)
CYCLE = [REST, CHARGE, REST, DISCHARGE]
# 2 Ah at a mean open-circuit voltage of 3.5 V, plus or minus 0.1 V across the resistance.
CHARGE_WH, DISCHARGE_WH = 7.2, 6.8


def record(steps: list[Step], *, every_s: float = 30, soc: float = 0.0) -> pl.DataFrame:
    """One record at time 0, then one at the end of each interval: at least ten to a step.

    `charged` and `discharged` never reset; `step_ah` is unsigned and restarts with each step.
    """
    frames, start = [], 0.0
    for number, (current, duration) in enumerate(steps, 1):
        step_time = np.linspace(0, duration, max(10, round(duration / every_s)) + 1)[number > 1 :]
        frames.append(
            pl.DataFrame({"time": start + step_time, "step_time": step_time}).with_columns(
                step=pl.lit(number, pl.Int64), current=pl.lit(current, pl.Float64)
            )
        )
        start += duration
    current = pl.col("current")
    moved = current * pl.col("time").diff().fill_null(0) / 3600
    return pl.concat(frames).with_columns(
        voltage=3 + soc - moved.cum_sum() / CAPACITY_AH - current * RESISTANCE_OHM,
        charged=(-moved).clip(0).cum_sum(),
        discharged=moved.clip(0).cum_sum(),
        step_ah=current.abs() * pl.col("step_time") / 3600,
        state=current.sign().replace_strict({-1: "C", 0: "R", 1: "D"}),
    )


def two_cycles() -> pl.DataFrame:
    """581 records over 17,400 s: 4 Ah in and 4 Ah out, between 2.9 V and 4.1 V."""
    return record([*CYCLE, *CYCLE, REST])
