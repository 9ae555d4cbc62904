"""Whether a cycle measured the cell's capacity, and whether its efficiency means anything."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import polars as pl

from cyclerdata.metrics.pulses import LONGEST_S
from cyclerdata.series.records import Array

# A half that moved this share of another is as full as that one.
FULL = 0.9
# End voltages this far apart, as a share of the test's voltage window, are different cut-offs.
CUT_OFF_GAP = 0.05
_NEARLY_ALL = 0.98
_SAME_CUT_OFF_V = 0.01


@dataclass
class Half:
    """A charge or a discharge, with the rests and pulses within it."""

    way: int  # +1 discharge, -1 charge
    first_step: int
    last_step: int  # the one that went furthest
    swing_ah: float


def judge(cycles: list[list[Half]], steps: pl.DataFrame, pulses: pl.DataFrame) -> list[tuple[bool, bool]]:
    """For each cycle: whether it is complete, and whether it is closed, ending where it began."""
    halves = [half for cycle in cycles for half in cycle]
    short = _stop_short(halves, steps) | _pulse_tests_stop_short(halves, steps, pulses)
    kind = steps["kind"]
    # Records are missing between two files in the middle of a charge or discharge.
    broken = (steps["resumed"] & (kind != "rest") & kind.eq_missing(kind.shift())).to_numpy()
    verdicts, position = [], 0
    for index, cycle in enumerate(cycles):
        own = short[position : position + len(cycle)]
        began_short = bool(position and short[position - 1])
        whole = len(cycle) == 2 and not broken[cycle[0].first_step + 1 : cycle[1].last_step + 1].any()
        whole = whole and (index > 0 or cycle[0].swing_ah >= FULL * cycle[1].swing_ah)  # else begun midway
        whole = whole and (index + 1 < len(cycles) or _has_ended(cycles, steps))
        verdicts.append((whole and not began_short and not own.any(), whole and began_short == bool(own[-1])))
        position += len(cycle)
    return verdicts


def _has_ended(cycles: list[list[Half]], steps: pl.DataFrame) -> bool:
    """Whether the last cycle ran to its end, or the file ends within it."""
    first, second = cycles[-1]
    stopped = second.last_step + 1 < steps.height
    if len(cycles) == 1 or len(cycles[-2]) < 2:
        return stopped or second.swing_ah >= _NEARLY_ALL * first.swing_ah
    if second.way < 0:  # a charge reaches its voltage long before it ends
        return second.swing_ah >= (FULL if stopped else _NEARLY_ALL) * first.swing_ah
    ends = steps["voltage_end_v"]
    at_cut_off = ends[second.last_step] - ends[cycles[-2][1].last_step] <= _SAME_CUT_OFF_V
    return bool(at_cut_off or (stopped and second.swing_ah >= FULL * first.swing_ah))


def _stop_short(halves: list[Half], steps: pl.DataFrame) -> Array:
    """Marks halves that end well before the voltage that another reaches, and move less charge than it.

    Successive halves with one cut-off are judged together, so that fading alone makes none of them short.
    """
    short = np.zeros(len(halves), dtype=bool)
    if not halves:
        return short
    ways, swings = np.array([(half.way, half.swing_ah) for half in halves]).T
    ends = _end_voltages(halves, steps)
    gap = CUT_OFF_GAP * np.ptp(ends)
    for way in (1, -1):
        rows = np.flatnonzero(ways == way)
        reach, swing = -way * ends[rows], swings[rows]
        changes = np.flatnonzero(np.abs(np.diff(reach, prepend=np.inf)) > gap)
        for start, stop in pairwise([*changes, len(rows)]):
            further = np.flatnonzero(reach > reach[start:stop].max() + gap)
            if len(further):
                nearest = further[max(np.searchsorted(further, start) - 1, 0)]  # before them, if any is
                short[rows[start:stop]] = swing[start:stop].max() < FULL * swing[nearest]
    return short


def _end_voltages(halves: list[Half], steps: pl.DataFrame) -> Array:
    """Under sustained load: a strong pulse touches the cut-off while much charge is left."""
    sustained = ((steps["kind"] != "rest") & (steps["duration_s"] > LONGEST_S)).to_numpy()
    ways = np.sign(steps["current_a"].to_numpy())
    rows = []
    for half in halves:
        own = slice(half.first_step, half.last_step + 1)
        found = np.flatnonzero(sustained[own] & (ways[own] == half.way))
        rows.append(half.first_step + found[-1] if len(found) else half.last_step)
    return steps["voltage_end_v"].to_numpy()[rows]


def _pulse_tests_stop_short(halves: list[Half], steps: pl.DataFrame, pulses: pl.DataFrame) -> Array:
    """Marks discharges with pulses in them that leave much of the charge before them in the cell."""
    pulsed = steps["first_row"].is_in(pulses["first_row"].implode()).to_numpy()
    short = np.zeros(len(halves), dtype=bool)
    for index, (before, half) in enumerate(pairwise(halves), 1):
        if half.way > 0 and half.swing_ah < FULL * before.swing_ah:
            short[index] = pulsed[half.first_step : half.last_step + 1].any()
    return short
