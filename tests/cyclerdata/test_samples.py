"""Real files from public data sets, through `lims analyse --json` with no option."""

import contextlib
import io
import json
from functools import cache

import pytest

from cyclerdata.analysis import analyse
from cyclerdata.mapping import ColumnMapping, MappedColumn
from lims.cli import main
from tests.samples import ABSENT, expected, manifest, sample

ABUSE_LOG = "abuse/NMC-LMO_Graphite_26Ah_100SOC_Test1_SNL.xlsx"


def listed(key: str):
    """Runs a test on each sample for which the manifest gives this answer."""
    paths = [path for path, entry in manifest().items() if entry["expect"].get(key) is not None]
    return pytest.mark.parametrize("path", paths or [pytest.param("", marks=pytest.mark.skip(ABSENT))])


@cache
def analysed(path: str) -> dict:
    with contextlib.redirect_stdout(io.StringIO()) as output:
        assert main(["analyse", str(sample(path)), "--json"]) == 0
    return json.loads(output.getvalue())


@listed("rows")
def test_rows_and_duration(path):
    result, right = analysed(path), expected(path)
    assert result["kind"] == "timeseries"
    assert result["rows"] == right["rows"]
    assert result["duration_s"] == pytest.approx(right["duration_s"], abs=0.011)


@listed("first_active")
def test_format_voltage_range_and_direction(path):
    result, right = analysed(path), expected(path)
    assert result["format"] == manifest()[path]["vendor"].replace("generic", "table")
    assert result["voltage_min_v"] == pytest.approx(right["voltage_min_v"], abs=1e-6)
    assert result["voltage_max_v"] == pytest.approx(right["voltage_max_v"], abs=1e-6)
    first = next(step for step in result["steps"] if step["kind"] != "rest")
    assert ("discharge" if first["discharge_ah"] > first["charge_ah"] else "charge") == right["first_active"]
    assert first["kind"] in (right["first_active"], "dynamic")


@listed("charge_ah_integrated")
@pytest.mark.parametrize("name", ["charge_ah", "discharge_ah"])
def test_totals_are_within_one_percent_and_the_tables_add_up_to_them(path, name):
    result, right = analysed(path), expected(path)
    total = right[f"{name}_integrated"] if right[name] is None else right[name]
    assert result[name] == pytest.approx(total, rel=0.01, abs=1e-12)
    for table in ("steps", "cycles"):
        assert sum(row[name] for row in result[table]) == pytest.approx(result[name], rel=1e-9)


@listed("max_step_discharge_ah")
def test_largest_discharge_step(path):
    largest = max(step["discharge_ah"] for step in analysed(path)["steps"])
    assert largest == pytest.approx(expected(path)["max_step_discharge_ah"], rel=0.01)


@listed("pulses")
def test_pulses_are_within_two_percent(path):
    for right in expected(path)["pulses"]:
        found = min(analysed(path)["pulses"], key=lambda pulse: abs(pulse["start_s"] - right["start_s"]))
        assert found["start_s"] == pytest.approx(right["start_s"], abs=0.1)
        for name in ("u0_v", "u_end_v"):
            assert found[name] == pytest.approx(right[name], abs=1e-3)
        for name in ("duration_s", "current_a", "resistance_ohm"):
            assert found[name] == pytest.approx(right[name], rel=0.02)


@listed("points")
def test_impedance_spectra(path):
    result, right = analysed(path), expected(path)
    frequencies = [point["frequency_hz"] for point in result["points"]]
    assert result["kind"] == "eis"
    assert len(frequencies) == right["points"]
    assert min(frequencies) == pytest.approx(right["frequency_min_hz"], rel=1e-5)
    assert max(frequencies) == pytest.approx(right["frequency_max_hz"], rel=1e-5)
    assert result["points"][0] == pytest.approx(right["first_point"] | {"sweep": 1}, rel=1e-5)
    assert result["points"][-1]["sweep"] == right.get("sweeps", 1)


def test_a_pulse_that_tapers_or_is_cut_off_is_marked_and_its_partner_is_not():
    tapering = analysed("bitrode/cell-low-current-hppc-25c-2.csv")["pulses"]
    assert len(tapering) == 20
    assert [pulse["number"] for pulse in tapering if pulse["voltage_limited"]] == [2]
    cut_off = [pulse for pulse in analysed("maccor/example_hppc.062")["pulses"] if pulse["current_a"] > 0]
    assert [pulse["voltage_limited"] for pulse in cut_off] == [False] * 8 + [True]


@pytest.mark.parametrize(
    ("path", "cycles"), [("maccor/xTESLADIAG_000038.078", 24), ("arbin/CS2_33_10_04_10.csv", 23)]
)
def test_the_cycle_in_which_a_test_stopped_is_not_complete(path, cycles):
    complete = [cycle["complete"] for cycle in analysed(path)["cycles"]]
    assert len(complete) == cycles
    assert complete[1:] == [True] * (cycles - 2) + [False]


def test_an_abuse_log_gives_its_voltage_and_temperature_once_mapped():
    columns = [MappedColumn("Running Time", "time", "s"), MappedColumn("Analog 1", "voltage", "V")]
    columns += [MappedColumn(f"TC 0{number}", "temperature", "°C") for number in range(1, 7)]
    result = analyse(sample(ABUSE_LOG), mapping=ColumnMapping(tuple(columns), "positive"))
    for name in ("voltage_min_v", "voltage_max_v", "temperature_max_c"):
        assert getattr(result, name) == pytest.approx(expected(ABUSE_LOG)[name], rel=1e-3)
    assert result.charge_ah is None
