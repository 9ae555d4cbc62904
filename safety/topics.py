"""What the worker computes from the log of an abuse test."""

from cyclerdata.metrics import abuse
from cyclerdata.metrics.abuse_log import Log
from cyclerdata.metrics.result import Result
from cyclerdata.results import Channel
from lims.records.models import STANDING
from protocols.rpt.topics import topic
from protocols.runs.models import Run
from protocols.runs.series import series_file
from safety.models import AbuseLog, AbuseTest
from safety.models.hazards import ABUSE
from safety.presets import preset_of

Kind = AbuseTest.Kind


def abuse_test_of(run: Run) -> AbuseTest | None:
    logs = AbuseLog.objects.filter(STANDING, data_file__run=run, data_file__voided_at=None)
    log = logs.filter(abuse_test__cell=run.cell_id).select_related("abuse_test").first()
    return log.abuse_test if log else None


@topic(
    ABUSE,
    lambda run: run.kind == Run.Kind.TIMESERIES and run.cell.abuse_tests.exists() and abuse_test_of(run),
)
def _events(run: Run) -> list[Result]:
    if not (test := abuse_test_of(run)):
        return []
    with series_file(run) as path:
        log = Log.read(path, [Channel(one["column"], one["label"], one["unit"]) for one in run.channels])
    results = [abuse.peak_temperature(log), abuse.peak_rise(log), abuse.voltage_collapse(log)]
    match test.kind:
        case Kind.SHORT:
            results += [abuse.peak_current(log), abuse.charge_moved(log, abuse.WITHDRAWN)]
        case Kind.OVERCHARGE:
            results += [abuse.peak_current(log), abuse.charge_moved(log, abuse.PUT_IN)]
        case Kind.THERMAL_STABILITY:
            ramp = test.conditions.get("ramp_c_per_min")
            unknown = abuse.ONSET.lacks("The test's conditions give no ramp.")
            results.append(abuse.self_heating_onset(log, ramp) if ramp else unknown)
        case Kind.NAIL:
            results += [abuse.peak_force(log), abuse.peak_displacement(log), abuse.tool_speed(log)]
    preset = preset_of(test.kind)
    results += [abuse.sampling(log, name, rate_hz) for name, rate_hz in preset.sampling_hz.items()]
    return results + ([abuse.burst_sampling(log, preset.burst_hz)] if preset.burst_hz else [])
