"""Tables in no vendor's layout: read where that is safe, else previewed and mapped."""

import polars as pl
import pytest

from cyclerdata.errors import MappingNeededError
from cyclerdata.mapping import ColumnMapping, MappedColumn
from cyclerdata.preview import preview
from tests.cyclerdata.exports import assert_two_cycles, plain, read, save, table, warned
from tests.cyclerdata.ideal_cell import REST, record, two_cycles

RECORDS = two_cycles()
OPAQUE = table(RECORDS, {"a": pl.col("time") / 60, "b": pl.col("voltage") * 1000, "c": -pl.col("current")})
TIME, VOLTAGE, CURRENT = COLUMNS = (
    MappedColumn("a", "time", "min"),
    MappedColumn("b", "voltage", "mV"),
    MappedColumn("c", "current", "A"),
)


@pytest.mark.parametrize(
    "names",
    [
        "Time [s],I[mA],U[V]",
        "time_s,current_mA,voltage_V",
        "t/s,I/mA,E/V",
        "Zeit in s,Strom in mA,Spannung in V",
        "Time,Current,Voltage\ns,mA,V",
    ],
)
@pytest.mark.parametrize(("sign", "word"), [(1, "positive"), (-1, "negative")])
def test_named_units_are_read_and_the_voltage_shows_the_sign(tmp_path, names, sign, word):
    records = plain(RECORDS.with_columns(pl.col("current") * 1000 * sign)).write_csv(include_header=False)
    result = read(tmp_path, f"{names}\n{records}")
    assert result.format == "table"
    assert_two_cycles(result)
    assert warned(result, f"Discharge current is taken as {word}")


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        (OPAQUE, "no time column that is recognised among a, b, c"),
        (plain(RECORDS).rename({"Current (A)": "Current"}), '"Current" names no unit'),
        (plain(RECORDS).rename({"Current (A)": "Shunt (A)"}), "no current column"),
        (plain(RECORDS.with_columns(voltage=3.7)), "does not show which sign is discharge"),
    ],
)
def test_what_is_not_safe_needs_a_mapping(tmp_path, frame, cause):
    with pytest.raises(MappingNeededError, match=cause):
        read(tmp_path, frame)


DRIVE = [(current, 5) for current in (4.0, 1.0, 3.0, 0.2, 0.0) * 20]


@pytest.mark.parametrize("sign", [1, -1])
def test_a_drive_cycle_without_regeneration_shows_its_sign(tmp_path, sign):
    result = read(tmp_path, plain(record([REST, *DRIVE], soc=0.9).with_columns(pl.col("current") * sign)))
    assert (result.charge_ah, result.discharge_ah) == pytest.approx((0, 8.2 * 20 * 5 / 3600), rel=0.01)


def test_a_drive_cycle_and_its_recharge_without_a_sign_need_a_mapping(tmp_path):
    records = record([REST, *DRIVE, (-1.0, 1800), *DRIVE], soc=0.6).with_columns(pl.col("current").abs())
    with pytest.raises(MappingNeededError, match="names the direction"):
        read(tmp_path, plain(records))


def test_a_saved_mapping_reads_the_table(tmp_path):
    saved = ColumnMapping(COLUMNS, "negative").as_json()
    result = read(tmp_path, OPAQUE, mapping=ColumnMapping.from_json(saved))
    assert_two_cycles(result)
    assert result.warnings == []


def test_a_mapping_is_obeyed_but_a_doubtful_sign_is_flagged(tmp_path):
    result = read(tmp_path, OPAQUE, mapping=ColumnMapping(COLUMNS, "positive"))
    assert result.steps["kind"][1] == "discharge"
    assert warned(result, "check its sign")


def test_a_mapping_for_other_columns_is_refused(tmp_path):
    with pytest.raises(MappingNeededError, match='the column "c", which the file lacks'):
        read(tmp_path, OPAQUE.drop("c"), mapping=ColumnMapping(COLUMNS, "negative"))


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ((VOLTAGE, CURRENT), "holds the time"),
        ((TIME,), "at least one measured column"),
        ((TIME, CURRENT), "needs a voltage"),
        ((TIME, MappedColumn("b", "voltage", "A")), 'Give "b" one of the units V'),
        ((TIME, VOLTAGE, MappedColumn("c", "voltage", "V")), "Only one column"),
        ((TIME, MappedColumn("a", "voltage", "V")), "more than once"),
        ((MappedColumn("a", "frequency", "Hz"),), "needs frequency, Re Z"),
    ],
)
def test_an_incomplete_mapping_says_what_it_lacks(columns, cause):
    with pytest.raises(ValueError, match=cause):
        ColumnMapping(columns, "positive")


def test_a_mapping_with_current_must_state_its_sign():
    with pytest.raises(ValueError, match="Say whether discharge current"):
        ColumnMapping.from_json({"columns": ColumnMapping(COLUMNS, "positive").as_json()["columns"]})


def test_the_preview_shows_the_first_rows_and_suggests_what_the_names_tell(tmp_path):
    rows = "".join(f"{second};3,7;0,5;1;2\n" for second in range(50))
    shown = preview(save(tmp_path, f"Rig 2\n\nTime (s);Voltage (V);Current;X;X\n{rows}"))
    assert shown.columns == ["Time (s)", "Voltage (V)", "Current", "X", "X (2)"]
    assert shown.rows == [[str(second), "3,7", "0,5", "1", "2"] for second in range(10)]
    assert [(column.role, column.unit) for column in shown.suggested.values()][:3] == [
        ("time", "s"),
        ("voltage", "V"),
        ("current", ""),
    ]


def test_a_table_without_names_is_mapped_by_position(tmp_path):
    content = OPAQUE.write_csv(include_header=False)
    names = preview(save(tmp_path, content)).columns
    columns = tuple(
        MappedColumn(name, each.role, each.unit) for name, each in zip(names, COLUMNS, strict=True)
    )
    assert_two_cycles(read(tmp_path, content, mapping=ColumnMapping(columns, "negative")))


def test_a_log_without_current_keeps_its_channels_and_claims_no_charge(tmp_path):
    log = table(
        RECORDS, {"Time (s)": "time", "Temperature (°C)": 20 + pl.col("time") / 100, "Force (kN)": "step"}
    )
    result = read(tmp_path, log)
    assert [(channel.label, channel.unit) for channel in result.channels] == [
        ("Temperature", "°C"),
        ("Force", "kN"),
    ]
    assert result.temperature_max_c == pytest.approx(194)
    assert (result.charge_ah, result.voltage_max_v, result.steps.height) == (None, None, 0)
