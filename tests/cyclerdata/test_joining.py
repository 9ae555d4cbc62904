"""A test in several files."""

from datetime import timedelta

import polars as pl
import pytest

from cyclerdata.errors import JoinError, ReadError
from tests.cyclerdata.exports import START, arbin, assert_two_cycles, maccor, plain, read, warned
from tests.cyclerdata.ideal_cell import CYCLE, REST, record, two_cycles

WHOLE = arbin(two_cycles())


@pytest.mark.parametrize(
    "spans",
    [
        [(0, 200), (200, 581)],
        [(400, 581), (0, 200), (200, 400)],
        [(0, 250), (150, 581)],
        [(0, 250), (0, 581)],
        [(0, 581), (100, 200)],
        [(0, 581), (0, 581)],
    ],
    ids=["cut", "out of order", "overlapping", "grown", "contained", "twice"],
)
@pytest.mark.parametrize("whole", [WHOLE, WHOLE.drop("Date_Time")], ids=["dated", "undated"])
def test_parts_are_joined_in_order_with_no_record_twice(tmp_path, whole, spans):
    result = read(tmp_path, *(whole[start:end] for start, end in spans))
    assert_two_cycles(result)
    assert result.warnings == []


def test_a_restarted_test_is_placed_by_its_date(tmp_path):
    cycle = record([*CYCLE, REST])
    result = read(tmp_path, arbin(cycle, START + timedelta(days=1)), arbin(cycle))
    assert result.started_at == START
    assert result.duration_s == 86_400 + 9000
    assert result.cycles["discharge_ah"].to_list() == pytest.approx([2, 2])
    assert warned(result, "Nothing was recorded for 77400 s")


@pytest.mark.parametrize("whole", [WHOLE, plain(two_cycles())], ids=["counter", "integral"])
def test_no_charge_is_counted_across_downtime(tmp_path, whole):
    result = read(tmp_path, whole.head(201), whole.slice(230))  # 900 s of the first discharge are missing
    assert (result.charge_ah, result.discharge_ah) == pytest.approx((4, 3.5))
    assert result.cycles["complete"].to_list() == [False, True]
    assert warned(result, "no charge is counted there")


def test_a_channel_that_vanishes_is_kept_with_missing_values(tmp_path):
    first = WHOLE.head(200).with_columns(pl.lit(31.0).alias("Aux_Temperature_1(C)"))
    assert_two_cycles(read(tmp_path, first, WHOLE.slice(200), output=(output := tmp_path / "series")))
    assert pl.read_parquet(output)["temperature_c"].to_list() == [31.0] * 200 + [None] * 381


def test_two_cells_tested_side_by_side_are_not_joined(tmp_path):
    with pytest.raises(JoinError, match="same time with different records"):
        read(tmp_path, WHOLE, WHOLE.with_columns(pl.col("Voltage(V)") + 0.002))


def test_different_formats_are_not_joined(tmp_path):
    with pytest.raises(JoinError, match="different formats"):
        read(tmp_path, WHOLE.head(200), maccor(two_cycles()).slice(200))


def test_an_unreadable_part_is_named(tmp_path):
    with pytest.raises(ReadError, match=r"is empty \(file 2 of 2\)"):
        read(tmp_path, WHOLE, "")
