"""What holds for any input. The examples are the same on every run."""

import json
import tempfile
from datetime import datetime
from pathlib import Path

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cyclerdata.errors import ReadError
from cyclerdata.tables.dates import parse_date, seconds_since
from cyclerdata.tables.durations import duration_parser
from cyclerdata.tables.numbers import detect_decimal_mark, to_numbers
from tests.cyclerdata.exports import arbin, maccor, read
from tests.cyclerdata.ideal_cell import CYCLE, REST, record

quick = settings(derandomize=True, database=None, deadline=None, max_examples=60)
layouts = st.sampled_from([arbin, maccor])
programmes = st.lists(
    st.tuples(st.sampled_from([0, 0.1, -0.1, 0.5, -0.5, 2, -2]), st.integers(2, 400)), min_size=1, max_size=10
)
moments = st.datetimes(datetime(2000, 1, 1), datetime(2060, 1, 1)).map(
    lambda each: each.replace(microsecond=0)
)


def analysed(*contents):
    with tempfile.TemporaryDirectory() as folder:
        return read(Path(folder), *contents)


@quick
@given(st.lists(st.integers(-(10**12), 10**12)), st.sampled_from([",.", ".,", " ,", "'."]), st.booleans())
def test_numbers_survive_any_locale(whole_numbers, marks, grouped):
    values = [0.5, *(number / 1000 for number in whole_numbers)]
    spelling = {ord(","): marks[0] if grouped else "", ord("."): marks[1]}
    cells = [f"{value:,.3f}".translate(spelling) for value in values]
    assert to_numbers(pl.Series(cells), detect_decimal_mark(cells)).to_list() == values


@quick
@given(st.lists(st.tuples(st.integers(0, 900), st.integers(0, 23), st.integers(0, 60_000)), min_size=1))
def test_durations_with_days_or_with_long_hours(parts):
    seconds = [days * 86400 + hours * 3600 + 7 * 60 + ms / 1000 for days, hours, ms in parts]
    for cells in (
        [f"  {days}d {hours:02}:07:{ms / 1000}" for days, hours, ms in parts],
        [f"{days * 24 + hours}:07:{ms / 1000:06.3f}".replace(".", ",") for days, hours, ms in parts],
    ):
        assert duration_parser([cell.strip() for cell in cells])(pl.Series(cells)).to_list() == pytest.approx(
            seconds, 1e-12
        )


@quick
@given(moments, moments)
def test_dates_are_read_in_the_order_that_they_were_written_in(origin, moment):
    for order, pattern in (("day", "%d/%m/%Y %H:%M:%S"), ("month", "%m/%d/%Y %I:%M:%S %p")):
        text = moment.strftime(pattern)
        assert parse_date(text)[order] == moment
        assert seconds_since(pl.Series([text]), origin, order)[0] == (moment - origin).total_seconds()


@quick
@given(programmes, layouts)
def test_each_step_moves_its_current_times_its_duration(programme, layout):
    steps = [REST, *programme]
    result = analysed(layout(record(steps, soc=0.5)))
    assert result.steps["duration_s"].to_list() == pytest.approx([seconds for _, seconds in steps])
    for name, way in (("charge_ah", -1), ("discharge_ah", 1)):
        amounts = [max(0, way * current) * seconds / 3600 for current, seconds in steps]
        assert result.steps[name].to_list() == pytest.approx(amounts, abs=1e-8)
        assert result.cycles[name].sum() == pytest.approx(sum(amounts), abs=1e-7)


@quick
@given(st.floats(0.05, 8), st.sampled_from([1, -1]), st.integers(1, 60), layouts)
def test_a_pulse_shows_the_resistance_and_the_slope_of_the_open_circuit_voltage(size, way, seconds, layout):
    pulses = analysed(layout(record([REST, (size * way, seconds), REST], soc=0.5))).pulses
    assert pulses["resistance_ohm"].to_list() == pytest.approx([0.05 + seconds / 7200])


@settings(quick, max_examples=25)
@given(st.integers(10, 290), st.integers(0, 200), layouts)
def test_a_file_cut_anywhere_joins_to_the_same_totals(cut, overlap, layout):
    whole = layout(record([*CYCLE, REST]))
    result = analysed(whole.slice(max(0, cut - overlap)), whole.head(cut))
    assert (result.rows, result.charge_ah, result.discharge_ah) == pytest.approx((301, 2, 2))


SMALL = record(CYCLE, every_s=600)


@settings(quick, max_examples=150)
@given(
    layouts, st.integers(0, 2500), st.integers(0, 80), st.text('0123456789,.;:-eE"\t\n /é\x00', max_size=8)
)
def test_a_damaged_file_gives_valid_json_or_one_sentence(layout, place, lost, inserted):
    text = layout(SMALL).write_csv()
    try:
        outcome = json.dumps(
            analysed(text[:place] + inserted + text[place + lost :]).as_json(), allow_nan=False
        )
    except ReadError as error:
        outcome = str(error)
    assert "\n" not in outcome
    assert outcome.endswith(("}", "."))
