import html
from pathlib import Path

import pytest
from django.core.files.storage import default_storage

from cyclerdata.simulator.cell import SimulatedCell
from cyclerdata.simulator.cycler import SimulatedCycler
from cyclerdata.simulator.exports import arbin_csv
from cyclerdata.thinning import window
from lims.figures.paper import as_data_url
from protocols.runs.figures import run_figure
from protocols.runs.models import Run
from protocols.runs.series import thinned
from tests.cast import logged_in
from tests.cycler_files import CYCLE_S, START, arbin


def test_a_zoom_gives_the_records_of_its_window(cast, send):
    run = send(arbin(3))["run"]
    span = {"start_s": CYCLE_S + 4900, "end_s": CYCLE_S + 8000, "column": "current_a"}
    [trace] = logged_in(cast.auditor).get(f"/runs/{run}/figure/", span).json()["data"]
    assert set(trace["y"]) == {2.0}
    assert (trace["x"][0], trace["x"][-1]) == pytest.approx((13300 / 3600, 16400 / 3600), abs=60 / 3600)


def test_a_short_run_gets_its_overview_only_when_that_is_asked_for(send):
    run = Run.objects.get(pk=send(arbin(3))["run"])
    assert not default_storage.exists(f"{run.folder}/overview.parquet")
    paths = [Path(default_storage.path(run.stored(table))) for table in ("series", "overview")]
    for span in ({}, {"start_s": 500, "end_s": 9000}, {"start_s": 1e6}):
        assert thinned(run, ["voltage_v"], buckets=40, **span) == window(
            *paths, ["voltage_v"], buckets=40, **span
        )


@pytest.mark.parametrize("start", ["soon", "nan", "inf"])
def test_a_window_that_is_no_number_is_refused(cast, send, start):
    run = send(arbin(1))["run"]
    assert logged_in(cast.auditor).get(f"/runs/{run}/figure/", {"start_s": start}).status_code == 400


def test_a_cycle_with_charge_pulses_is_kept_out_of_the_capacity_trend(cast, send):
    cycler = SimulatedCycler(SimulatedCell(2.0, 0.02, 0.01, soc=0.02))
    cycler.run_cycles(2, charge_a=1, discharge_a=2)
    cycler.run_pulse_test(4, points=2)
    cycler.rest(600)
    send(arbin_csv(cycler.samples, START))
    traces = logged_in(cast.auditor).get(f"/cells/{cast.cell.pk}/capacity-figure/").json()["data"]
    cycles = {trace["name"]: trace["x"] for trace in traces}
    assert (cycles["Discharge"], cycles["Discharge, with charge pulses"]) == ([1, 2], [3])


def test_capacity_is_counted_on_from_run_to_run_in_the_order_of_testing(cast, send):
    send(arbin(1, current_a=1.8, start=START.replace(month=6)), "june.csv")
    send(arbin(2), "march.csv")
    discharge = logged_in(cast.auditor).get(f"/cells/{cast.cell.pk}/capacity-figure/").json()["data"][0]
    assert (discharge["x"], discharge["y"]) == ([1, 2, 3], pytest.approx([2, 2, 1.8]))


def test_a_channels_name_is_only_text_on_screen_and_on_paper(cast, send):
    name = r"<b>$\odd$</b>"
    rows = "".join(f"{second},3.7,{second}\n" for second in range(20))
    run = Run.objects.get(pk=send(f"Time (s),Voltage (V),{name} (N)\n{rows}")["run"])
    screen = logged_in(cast.auditor).get(f"/runs/{run.pk}/figure/").json()
    assert screen["data"][1]["name"] == html.escape(name)
    assert as_data_url(run_figure(run)).startswith("data:image/")  # as a formula, it would not parse
