"""Checks the units in the header against the other columns, and corrects what they prove wrong."""

from dataclasses import dataclass
from statistics import median

import numpy as np
import polars as pl

from cyclerdata.errors import MappingNeededError, ReadError
from cyclerdata.series.records import COUNTERS, Recording, Records
from cyclerdata.units import FACTORS

# No cell, module or pack on a cycler gets here; a single cell in millivolts does.
_HIGHEST_V = 1500.0
_TIME_WORDS = {"ms": "milliseconds", "s": "seconds", "min": "minutes", "h": "hours", "d": "days"}


@dataclass(frozen=True)
class Witnesses:
    time_name: str
    time_factor: float | None  # seconds for each unit by the header; None if it names none
    clock_pace: float | None  # the same by the wall clock
    units: dict[str, str]  # by role
    sample: pl.DataFrame  # some records by role, in the header's units converted to ours


def confirm_units(recording: Recording, witnesses: Witnesses, *, correct: bool) -> None:
    """With `correct` false the units are the user's own, and only an impossible voltage is remarked on."""
    records = recording.records
    if correct:
        ratio = _counter_ratio(records)
        factor = _confirm_time(recording, witnesses, ratio)
        if ratio:
            _confirm_charge(recording, witnesses, ratio / factor)
    if "voltage" in records.names:
        _confirm_voltage(recording, witnesses, correct=correct)


def _near(value: float | None, target: float, tolerance: float = 0.15) -> bool:
    return value is not None and abs(value / target - 1) < tolerance


def _scale(records: Records, names: tuple[str, ...], factor: float) -> None:
    records.update(**{name: pl.col(name) * factor for name in names if name in records.names})


def _counter_ratio(records: Records) -> float | None:
    """The counters' rise over the integral of the current, where the current is steady."""
    counters = [name for name in COUNTERS if name in records.names]
    if not counters:
        return None
    sample = records.sample(["time", "current", *counters])
    current, interval = np.abs(sample["current"]), np.diff(sample["time"])
    rise = np.sum([np.abs(np.diff(sample[name])) for name in counters], axis=0)
    fell = np.any([np.abs(sample[name][1:]) < 0.5 * np.abs(sample[name][:-1]) for name in counters], axis=0)
    steady = np.abs(np.diff(sample["current"])) < 0.1 * current[1:]
    usable = sample["joined"][1:] & steady & ~fell & (interval >= 0) & np.isfinite(rise)
    usable &= current[1:] > 0.01 * current.max()
    expected, counted = (current[1:] * interval / 3600)[usable], rise[usable]
    if len(expected) < 2 or not expected.sum():
        return None
    # The median of a few sums: a coarse counter averages out, and a jump spoils only one of them.
    parts = min(7, max(1, int(np.count_nonzero(counted)) // 10))
    sums = zip(np.array_split(counted, parts), np.array_split(expected, parts), strict=True)
    return median(float(a.sum() / b.sum()) for a, b in sums if b.sum()) or None


def _confirm_time(recording: Recording, witnesses: Witnesses, counter_ratio: float | None) -> float:
    """Rescales the time if need be, and returns by how much."""
    stated = witnesses.time_factor
    read_as = stated or 1.0
    by_clock = _time_unit(witnesses.clock_pace)
    by_counter = _time_unit(counter_ratio * read_as if counter_ratio else None)
    if by_counter == "ms" or (stated and by_counter and _near(FACTORS["time"][by_counter] / stated, 1000)):
        by_counter = None  # a factor of 1000 is more likely a milli in the current or the counter
    if stated and stated in (FACTORS["time"].get(unit or "") for unit in (by_clock, by_counter)):
        return 1.0
    unit, name = by_clock or by_counter, witnesses.time_name
    if unit is None:
        if not stated and "current" in recording.records.names:
            raise MappingNeededError(
                f'The time column "{name}" names no unit, and no clock or counter shows it; map its columns.'
            )
        if not stated:
            recording.warnings.append(f'The time column "{name}" names no unit; seconds are assumed.')
        return 1.0
    factor = FACTORS["time"][unit] / read_as
    if stated or factor != 1:
        proof = "the wall clock" if by_clock else "the charge counter"
        despite = ", whatever its heading says" if stated else ""
        recording.warnings.append(
            f'The column "{name}" is in {_TIME_WORDS[unit]}{despite}, as {proof} shows.'
        )
    if factor != 1:
        _scale(recording.records, ("time", "step_time"), factor)
    return factor


def _time_unit(seconds: float | None) -> str | None:
    return next((unit for unit, factor in FACTORS["time"].items() if _near(seconds, factor)), None)


def _confirm_charge(recording: Recording, witnesses: Witnesses, ratio: float) -> None:
    factor = next((factor for factor in (1e-3, 1e3) if _near(ratio, factor)), None)
    if factor is None:
        return
    counter = next(name for name in COUNTERS if name in recording.records.names)
    # The slip is a "milli" too many or too few, so often only one of the two headings can have made it.
    counter_unit, current_unit = witnesses.units[counter], witnesses.units["current"]
    counter_may = counter_unit == ("mAh" if factor < 1 else "Ah")
    current_may = current_unit == ("A" if factor < 1 else "mA")
    power = _median_ratio(witnesses.sample, "power", pl.col("voltage") * pl.col("current"))
    if current_may and (not counter_may or _near(power, factor)):
        _scale(recording.records, ("current",), factor)
        unit = "mA" if factor < 1 else "A"
        recording.warnings.append(
            f"The current is in {unit}, not {current_unit}, as the charge counter shows."
        )
    elif counter_may:
        _scale(recording.records, COUNTERS, 1 / factor)
        unit = "Ah" if factor < 1 else "mAh"
        recording.warnings.append(
            f"The charge counter is in {unit}, not {counter_unit}, as the current shows."
        )
    else:
        raise ReadError(
            f"The current in {current_unit} and the charge counter in {counter_unit} differ "
            "by a factor of 1000, and no other column shows which unit is wrong."
        )


def _confirm_voltage(recording: Recording, witnesses: Witnesses, *, correct: bool) -> None:
    sample = witnesses.sample
    typical = median(sample["voltage"].drop_nulls().drop_nans().abs().to_list() or [1.0])
    if 0.02 < typical < 60:
        return
    factor = 1e-3 if typical > 1 else 1e3
    counter = next((name for name in COUNTERS if name in sample.columns), None)
    proofs = {
        "energy": _median_ratio(sample, "energy", pl.col("voltage") * pl.col(counter)) if counter else None,
        "power": _median_ratio(sample, "power", pl.col("voltage") * pl.col("current")),
    }
    proof = next((name for name, ratio in proofs.items() if _near(ratio, factor, 0.6)), None)
    stated = witnesses.units["voltage"]
    if proof and correct and stated == ("V" if factor < 1 else "mV"):
        _scale(recording.records, ("voltage",), factor)
        unit = "mV" if factor < 1 else "V"
        recording.warnings.append(f"The voltage is in {unit}, not {stated}, as the {proof} column shows.")
    elif typical > _HIGHEST_V and correct:
        raise MappingNeededError(
            f"The voltage reads about {typical:.0f} V, which looks like millivolts, "
            "but no other column proves it; map its columns."
        )
    elif typical > _HIGHEST_V or (factor > 1 and stated == "mV"):
        recording.warnings.append(f"The voltage reads about {typical:.4g} V; check its unit.")


def _median_ratio(sample: pl.DataFrame, name: str, expected: pl.Expr) -> float | None:
    if not {name, *expected.meta.root_names()} <= set(sample.columns):
        return None
    ratio = (pl.col(name) / expected).abs()
    middle: float | None = sample.select(ratio.filter(ratio.is_finite() & (ratio > 0)).median()).item()
    return middle
