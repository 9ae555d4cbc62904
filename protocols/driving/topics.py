"""What the worker computes of a run for this app."""

from dataclasses import replace

import polars as pl

from cyclerdata.conformance.alignment import align
from cyclerdata.metrics.ageing.fade import alike
from cyclerdata.metrics.bms.errors import References, judge
from cyclerdata.metrics.bms.log import read_log
from cyclerdata.metrics.driving.following import COMPLETED, drives_of, follow
from cyclerdata.metrics.driving.spread import cell_voltages, module_spread
from cyclerdata.metrics.result import Result
from cyclerdata.protocols import ProtocolError
from cyclerdata.results import Channel
from lims.files.operations import read
from protocols.driving.models import BmsLog
from protocols.rpt.excerpts import excerpt_of
from protocols.rpt.placing import moment_of
from protocols.rpt.topics import topic
from protocols.runs.models import Run
from protocols.runs.series import scan_series, stored_table

DRIVE, MODULE, BMS = "drive", "module", "bms"
MOST_DRIVES = 200


@topic(DRIVE, lambda run: run.is_cycler_log and run.version and run.version.parsed.profiles)
def _drives(run: Run) -> list[Result]:
    assert run.version
    steps = stored_table(run, "steps")
    try:
        alignment = align(run.plan_by(run.version), steps)
    except ProtocolError as error:
        return [COMPLETED.lacks(f"{run.version} cannot be calculated for this cell. {error.problems[0]}")]
    if not alignment.fits:
        return [COMPLETED.lacks(f"The run does not follow {run.version} closely enough to tell.")]
    drives = list(drives_of(alignment))
    results = [
        result
        for number, (step, first, last) in enumerate(drives[:MOST_DRIVES], 1)
        for result in follow(
            excerpt_of(run, steps["first_row"][first], steps["last_row"][last]), step, {"drive": number}
        )
    ]
    more = COMPLETED.lacks(f"Only the first {MOST_DRIVES} of {len(drives)} drives were evaluated.")
    return results + [more] * (len(drives) > MOST_DRIVES)


def _channels(run: Run) -> list[Channel]:
    return [Channel(one["column"], one["label"], one["unit"]) for one in run.channels]


def _may_be_module(run: Run) -> bool:
    voltages = sum(one["column"].startswith("aux_") and one["unit"] in ("V", "mV") for one in run.channels)
    return run.kind == Run.Kind.TIMESERIES and (run.cell.cell_type.series > 1 or voltages > 1)


@topic(MODULE, _may_be_module)
def _spread(run: Run) -> list[Result]:
    with scan_series(run) as series:
        return module_spread(series, _channels(run), run.cell.cell_type.series)


@topic(BMS, lambda run: run.is_cycler_log and any(not log.is_void for log in run.bms_logs.all()))
def _estimates(run: Run) -> list[Result]:
    with scan_series(run) as whole:
        cells = cell_voltages(whole, _channels(run), run.cell.cell_type.series)
        lowest = [pl.min_horizontal(*cells.values()).alias("lowest_cell_v")] if cells else []
        series = whole.select("time_s", "voltage_v", "current_a", *lowest).with_row_index("row", 1).collect()
    return [
        replace(
            result, conditions={"log": log.pk}, parameters={**result.parameters, "sha256": log.file.sha256}
        )
        for log in run.bms_logs.filter(voided_at=None).select_related("file")
        for result in judge(
            read_log(b"".join(read(log.file)), log.decimal_mark),
            series,
            stored_table(run, "steps"),
            _references(log),
            log.start_s,
        )
    ]


def _references(log: BmsLog) -> References:
    """What the log's record states, or else what the RPTs up to the run measured."""
    run, cell_type = log.run, log.run.cell.cell_type
    earlier = run.cell.results.counting().filter(
        rpt__performed_at__lte=moment_of(run, run.start_s or 0), value__isnull=False, comparable=True
    )
    earlier = earlier.select_related("rpt__cell").defer("curve").order_by("rpt__performed_at", "rpt")
    known, origins = {"capacity_ah": log.capacity_ah, "soh_percent": log.soh_percent}, {}
    for name, standing in (("capacity_ah", {"headline": True}), ("soh_percent", {})):
        if known[name] is None and (result := earlier.filter(quantity=name, **standing).last()):
            known[name], origins[name] = result.value, f"the RPT {result.rpt}"
    pulses = earlier.filter(
        quantity="pulse_power_w",
        conditions__direction="discharge",
        conditions__has_keys=["soc_percent", "time_s"],
    )
    counting = earlier.filter(quantity="resistance_ohm", headline=True, rpt__in=pulses.values("rpt")).last()
    powers: dict[float, float] = {}
    for result in pulses.filter(rpt=counting.rpt) if counting else ():
        assert counting
        origins["pulse_powers"] = f"the strongest pulses of the RPT {counting.rpt}"
        setting = {name: counting.conditions.get(name) for name in ("temperature_c", "time_s")}
        if alike(setting, result.conditions):
            level = 5 * round(result.conditions["soc_percent"] / 5)
            powers[level] = max(powers.get(level, 0), result.value or 0)
    return References(
        (cell_type.voltage_min_v, cell_type.voltage_max_v),
        cell_type.series,
        known["capacity_ah"],
        log.start_soc_percent,
        known["soh_percent"],
        list(powers.items()),
        origins,
    )
