"""The fits of a test's pulses, and the model that they make together, as results."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from statistics import median
from typing import NamedTuple

import numpy as np
import polars as pl

from cyclerdata.metrics.excerpt import Excerpt
from cyclerdata.metrics.fitting import quantities
from cyclerdata.metrics.fitting.model import Model
from cyclerdata.metrics.fitting.ocv import rested_records, slope_at
from cyclerdata.metrics.fitting.pulses import (
    MOST_RMS,
    MOST_UNCERTAINTY,
    PulseFit,
    PulseFitter,
    is_better,
    supported,
)
from cyclerdata.metrics.fitting.thevenin import Load
from cyclerdata.metrics.pulsing.detection import Pulse, measure
from cyclerdata.metrics.pulsing.facts import CellFacts
from cyclerdata.metrics.pulsing.parameters import PulseParameters
from cyclerdata.metrics.pulsing.placing import Placed, place
from cyclerdata.metrics.pulsing.readings import LIMITED
from cyclerdata.metrics.pulsing.trace import Trace
from cyclerdata.metrics.result import Result, Scalar
from cyclerdata.series.records import Array

JUDGED_SOC_PERCENT = (20, 90)
MOST_CURVE_POINTS = 200
_SAME_LEVEL_PERCENT = 1.5
_ABSENT = (quantities.R0, quantities.PAIR[1], quantities.PULSE_RMS)


class Fitted(NamedTuple):
    placed: Placed
    fitter: PulseFitter
    fits: list[PulseFit]  # by the number of pairs; none if the records allow no fit


def fit_pulses(
    excerpt: Excerpt, parameters: PulseParameters, cell: CellFacts, rows: tuple[int, int] | None = None
) -> list[Result]:
    """For each of the excerpt's pulses, or those that begin in `rows`, and a model for each block of them."""
    if excerpt.pulses.is_empty():
        return []
    trace = Trace(excerpt)
    pulses = _pulses_of(trace, parameters, cell, rows)
    if not pulses:
        return []
    rested, fitted = rested_records(trace, pulses), []
    for placed in place(trace, pulses, parameters, cell):
        fitter = PulseFitter(placed.pulse, slope_at(placed.pulse, rested))
        fitted.append(Fitted(placed, fitter, [] if fitter.why_unusable else fitter.fits()))
    blocks = [list(own) for _, own in groupby(fitted, lambda one: one.placed.block)]
    models = [_model(block, rested, cell) for block in blocks if len(block) > 1]
    return [*(result for one in fitted for result in _of_pulse(one)), *models]


def _pulses_of(
    trace: Trace, parameters: PulseParameters, cell: CellFacts, rows: tuple[int, int] | None
) -> list[Pulse]:
    """Without records that open or close a step while the current is off."""
    spans, offset = [], trace.rows(0, 0).first
    own = trace.excerpt.pulses.filter(pl.col("first_row").is_between(*rows)) if rows else trace.excerpt.pulses
    for first_row, last_row in own.select("first_row", "last_row").iter_rows():
        loaded = (
            first_row - offset + np.flatnonzero(trace.current[first_row - offset : last_row - offset + 1])
        )
        if len(loaded) and loaded[0] > 0:
            spans.append((int(loaded[0]), int(loaded[-1])))
    return measure(trace, spans, parameters, cell)


def _why_poor(fit: PulseFit) -> str:
    if fit.rms_v > MOST_RMS * fit.step_v:
        return f"The fit is off by {fit.rms_percent:.0f} % of the pulse's voltage step."
    if not fit.ohmic_error_ohm < MOST_UNCERTAINTY * fit.ohmic_ohm:
        return f"The records do not fix the ohmic resistance to within {100 * MOST_UNCERTAINTY:g} %."
    return ""


def _of_pulse(one: Fitted) -> Iterator[Result]:
    fitter, pulse = one.fitter, one.placed.pulse
    results = _of_fit(one) if one.fits else (method.lacks(fitter.why_unusable) for method in _ABSENT)
    for result in results:
        yield replace(
            result,
            conditions=one.placed.conditions,
            rows=[pulse.trace.rows(fitter.first, fitter.last)],
            comparable=not pulse.limited,
            remark=LIMITED if pulse.limited else result.remark,
        )


def _of_fit(one: Fitted) -> Iterator[Result]:
    fit, fitter = supported(one.fits), one.fitter
    poor, count = _why_poor(fit), len(fit.pairs)
    further = one.fits[count + 1] if count + 1 < len(one.fits) else None
    hidden = further.doubt if further and is_better(further, fit) else ""
    common: dict[str, Scalar] = {"rc_pairs": count, "logging_interval_s": fitter.pace_s}
    if poor:
        yield quantities.R0.lacks(poor)
    else:
        yield quantities.R0.gives(
            fit.ohmic_ohm,
            parameters=common | {"uncertainty_ohm": fit.ohmic_error_ohm},
            remark=fit.doubt and "Its RC pair is not known, so this may hold a part of that.",
        )
    if reason := poor or fit.doubt or (not count and "The records show no slow change of the voltage."):
        yield quantities.PAIR[1].lacks(reason)
    else:
        for k, pair in enumerate(fit.pairs, 1):
            yield quantities.PAIR[k].gives(
                pair.resistance_ohm, parameters=common | {"uncertainty_ohm": pair.resistance_error_ohm}
            )
            yield quantities.PAIR_TAU[k].gives(
                pair.tau_s, parameters=common | {"uncertainty_s": pair.tau_error_s}
            )
        if hidden:
            yield quantities.PAIR[2].lacks(f"A second pair would fit better, but is not known. {hidden}")
    load, shown = fitter.load, slice(None, None, len(fit.fitted_v) // MOST_CURVE_POINTS + 1)
    yield quantities.PULSE_RMS.gives(
        1000 * fit.rms_v,
        parameters=common
        | {
            "voltage_step_v": fit.step_v,
            "ocv_slope_in_volts_per_ampere_hour": fit.ocv_slope_v_per_ah,
            "ocv_slope_from": "the test's OCV curve" if fit.is_slope_given else "this fit",
        },
        curve={
            "time_s": (load.time_s[shown] - one.placed.pulse.start_s).round(4).tolist(),
            "voltage_v": load.voltage_v[shown].tolist(),
            "fitted_v": fit.fitted_v[shown].round(6).tolist(),
        },
    )


def _usable(block: Sequence[Fitted]) -> list[tuple[Placed, PulseFit]]:
    """All with the number of pairs that most of them support. Discharge pulses, if there are any."""
    sound = [one for one in block if one.fits and not one.placed.pulse.limited]
    sound = [one for one in sound if one.placed.pulse.is_discharge] or sound
    count = 2 if 2 * sum(len(supported(one.fits).pairs) == 2 for one in sound) > len(sound) else 1
    fits = ((one.placed, one.fits[count]) for one in sound if len(one.fits) > count)
    return [(placed, fit) for placed, fit in fits if not (fit.doubt or _why_poor(fit))]


def _levels(points: Sequence[tuple[float, dict[str, float]]]) -> dict[float, dict[str, float]]:
    """Points of about one SOC become their median."""
    levels: list[list[tuple[float, dict[str, float]]]] = []
    for point in sorted(points, key=lambda point: point[0]):
        if not levels or point[0] - levels[-1][0][0] > _SAME_LEVEL_PERCENT:
            levels.append([])
        levels[-1].append(point)
    return {
        round(median(soc for soc, _ in own), 2): {
            name: median(one[name] for _, one in own) for name in own[0][1]
        }
        for own in levels
    }


def _ocv_points(block: Sequence[Fitted], rested: Array) -> list[tuple[float, dict[str, float]]]:
    """From the rest before its first pulse to the one after its last."""
    placed, trace = block[0].placed, block[0].placed.pulse.trace
    first = max(int(np.searchsorted(rested, placed.pulse.before, "right")) - 1, 0)
    last = int(np.searchsorted(rested, block[-1].fitter.last, "right"))
    own = [index for index in rested[first : last + 1] if index >= placed.origin.index]
    soc = [100 - placed.depth_percent(index) for index in own]
    if last < len(rested) and not (
        len(soc) > 2 and 0 < (soc[-1] - soc[-2]) / (soc[-2] - soc[-3] or np.inf) < 2
    ):
        own = own[:-1]  # the rest after the last pulse is no further step of the same kind
    return [(at, {"ocv_v": float(trace.voltage[index])}) for at, index in zip(soc, own, strict=False)]


def _model(block: Sequence[Fitted], rested: Array, cell: CellFacts) -> Result:
    """Its curve is the model's table."""
    first, trace = block[0].placed, block[0].placed.pulse.trace
    temperatures = [one.placed.temperature_c for one in block if one.placed.temperature_c is not None]
    conditions: dict[str, Scalar] = {"block": first.block}
    conditions |= {"temperature_c": round(median(temperatures), 1)} if temperatures else {}
    base = quantities.MODEL.gives(
        0, conditions=conditions, rows=[trace.rows(block[0].fitter.first, block[-1].fitter.last)]
    )
    if first.soc_percent is None:
        reason = "The SOC is not known: the test opens with neither a full charge nor a full discharge."
        return replace(base, value=None, reason=reason)
    usable = _usable(block)
    fits = _levels([(placed.soc_percent or 0, _row(fit)) for placed, fit in usable])
    ocv, ocv_from = _levels(_ocv_points(block, rested)), "the ends of the test's long rests"
    if len(ocv) < 2:
        ocv, ocv_from = {soc: {"ocv_v": volts} for soc, volts in cell.ocv_table}, "the cell type's OCV table"
    if not fits or len(ocv) < 2:
        lacking = (
            "long rests at two SOCs or more, or an OCV table" if fits else "a pulse whose RC pair is known"
        )
        return replace(base, value=None, reason=f"A model needs {lacking}.")
    rows: dict[float, dict[str, float]] = defaultdict(dict)
    for soc, values in (*ocv.items(), *fits.items()):
        rows[soc] |= {"soc_percent": soc} | values
    names = ["soc_percent", "ocv_v", *next(iter(fits.values()))]
    curve = {name: [rows[soc].get(name) for soc in sorted(rows)] for name in names}
    rms_v, count, remark = _on_its_pulses(Model.of(first.capacity_ah, curve), block)
    parameters: dict[str, Scalar] = {
        "capacity_ah": first.capacity_ah,
        "rc_pairs": len(usable[0][1].pairs),
        "pulses_in_the_table": len(usable),
        "pulses_compared": count,
        "ocv_from": ocv_from,
        "soc_counted_from": first.origin.description,
    }
    return replace(base, value=1000 * rms_v, parameters=parameters, curve=curve, remark=remark)


def _row(fit: PulseFit) -> dict[str, float]:
    row = {"r0_ohm": fit.ohmic_ohm}
    for k, pair in enumerate(fit.pairs, 1):
        row |= {f"r{k}_ohm": pair.resistance_ohm, f"tau{k}_s": pair.tau_s}
    return row


def _on_its_pulses(model: Model, block: Sequence[Fitted]) -> tuple[float, int, str]:
    """The RMS error, over how many pulses, and a remark. One simulation runs through the whole block."""
    first, trace = block[0].placed, block[0].placed.pulse.trace
    start, end = block[0].fitter.first, block[-1].placed.pulse.end
    load = Load(trace, start, end, {one.placed.pulse.first: one.placed.pulse.start_s for one in block})
    moved_ah = trace.removed_ah[start : end + 1] - trace.removed_ah[start]
    errors_v = load.voltage_v - model.voltage_v(
        load, 100 - first.depth_percent(start) - 100 * moved_ah / model.capacity_ah
    )
    low, high = JUDGED_SOC_PERCENT
    within = [one.placed.pulse for one in block if low <= round(one.placed.soc_percent or 0) <= high]
    pulses = within or [one.placed.pulse for one in block]
    own = np.concatenate([errors_v[pulse.first - start : pulse.end - start + 1] for pulse in pulses])
    remark = "" if within else f"No pulse lies from {low} to {high} % SOC, so this is of all pulses."
    return float(np.sqrt(np.nanmean(own**2))), len(pulses), remark
