"""The points for a plot are real records, and no spike is hidden."""

import numpy as np
import polars as pl
import pytest

from cyclerdata import thinning
from cyclerdata.thinning import window, write_overview

ROWS = 400_000
# On and beside the edges of stretches, index marks and blocks.
SPIKES = {0: 9.0, 2047: -8.0, 32_768: 7.0, 65_535: -6.0, 131_073: 5.5, 250_001: -5.0, ROWS - 1: 6.0}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    random = np.random.default_rng(7)
    voltage = random.normal(3.7, 0.01, ROWS)
    voltage[list(SPIKES)] = list(SPIKES.values())
    times = np.cumsum(np.where(np.arange(ROWS) % 100_000 < 500, 60, 0.5))  # rests are logged sparsely
    temperature = np.where(np.arange(ROWS) < ROWS // 2, random.normal(25, 1, ROWS), np.nan)
    frame = pl.DataFrame(
        {"time_s": times, "voltage_v": voltage, "temperature_c": temperature}, nan_to_null=True
    )
    files = [tmp_path_factory.mktemp("run") / name for name in ("series", "overview")]
    frame.write_parquet(files[0])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(thinning, "_READ_ROWS", 2**17)
        write_overview(*files)
    return frame, files


def test_every_spike_is_in_the_whole_plot_at_its_own_time(run):
    frame, files = run
    times, values = window(*files, ["voltage_v"])["voltage_v"]
    assert len(times) <= 2004
    assert times == sorted(times)
    assert {(frame["time_s"][row], value) for row, value in SPIKES.items()} <= set(
        zip(times, values, strict=True)
    )


@pytest.mark.parametrize("seed", range(30))
def test_any_window_reaches_its_extremes_and_only_real_records(run, seed):
    frame, files = run
    random = np.random.default_rng(seed)
    start = random.uniform(0, 250_000)
    end, buckets = start + 10 ** random.uniform(2, 5.5), int(random.choice([1, 20, 1000]))
    inside = frame.filter(pl.col("time_s").is_between(start, end))
    for name, (times, values) in window(
        *files, frame.columns[1:], start_s=start, end_s=end, buckets=buckets
    ).items():
        if inside[name].count():
            assert min(values) <= inside[name].min() <= inside[name].max() <= max(values)
        assert frame[name].gather(np.searchsorted(frame["time_s"], times)).to_list() == values


@pytest.mark.parametrize("row", SPIKES)
@pytest.mark.parametrize("width_s", [10, 20_000, 200_000])
def test_a_spike_on_the_very_edge_of_a_window_is_shown(run, row, width_s):
    frame, files = run
    time = frame["time_s"][row]
    for start, end in ((time, time + width_s), (time - width_s, time)):
        assert SPIKES[row] in window(*files, ["voltage_v"], start_s=start, end_s=end)["voltage_v"][1]


def test_a_close_window_shows_every_record_and_one_beyond_each_edge(run):
    frame, files = run
    shown = window(*files, ["voltage_v"], start_s=frame["time_s"][5000], end_s=frame["time_s"][5100])
    assert shown["voltage_v"][1] == frame["voltage_v"][4999:5102].to_list()


def test_a_window_outside_the_run_is_empty(run):
    assert window(*run[1], ["voltage_v"], start_s=1e9) == {"voltage_v": ([], [])}
