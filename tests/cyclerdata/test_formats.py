"""The ideal cell's two cycles in each vendor's layout. These need no sample files."""

import io
import random
import zipfile
from datetime import datetime

import polars as pl
import pytest
import xlsxwriter

from cyclerdata.analysis import analyse, read_header
from cyclerdata.errors import ReadError
from cyclerdata.readers import formats
from cyclerdata.readers.layout import Layout
from cyclerdata.tables import inflating
from cyclerdata.tables.stray_cells import without_stray_cells
from tests.cyclerdata.exports import (
    CHARGE_POSITIVE,
    arbin,
    assert_two_cycles,
    clock,
    maccor,
    read,
    save,
    save_workbook,
    spelled,
    table,
    warned,
)
from tests.cyclerdata.ideal_cell import two_cycles

RECORDS = two_cycles()
ROW = pl.int_range(1, pl.len() + 1)
NET = pl.col("charged") - pl.col("discharged")
HMS = "{hours:02}:{m:02}:{s:02}"


def states(charge, rest, discharge) -> pl.Expr:
    return pl.col("state").replace_strict({"C": charge, "R": rest, "D": discharge})


def text(columns: dict, separator: str = ",", *, above: str = "", units: str = "") -> str:
    names, records = table(RECORDS, columns).write_csv(separator=separator).split("\n", 1)
    return f"{above}{names}\n{units}{records}"


NEWARE = {
    "DataPoint": ROW,
    "Step Type": states("CC Chg", "Rest", "CC DChg"),
    "Time": spelled("step_time", HMS),
    "Total Time": spelled("time", HMS),
    "Current(mA)": CHARGE_POSITIVE * 1000,
    "Voltage(V)": "voltage",
    "Capacity(mAh)": pl.col("step_ah") * 1000,
    "Spec. Cap.(mAh/g)": pl.col("step_ah") * 77,
    "Date": clock("%Y-%m-%d %H:%M:%S"),
}
BDF = {"Test Time / s": "time", "Voltage / V": "voltage", "Current / A": CHARGE_POSITIVE}


def neware_layered() -> str:
    records = table(RECORDS, NEWARE).drop("Step Type")
    lines = ["Cycle Index,Chg. Cap.(Ah),DChg. Cap.(Ah)", ",Step Index,Step Type,Step Time"]
    lines.append(",," + ",".join(records.columns))
    for (number, kind), step in records.group_by(
        RECORDS["step"], table(RECORDS, NEWARE)["Step Type"], maintain_order=True
    ):
        opening = f"{number // 4 + 1},2,2" if number % 4 == 1 else ""
        lines.append(f"{opening},{number},{kind},00:10:00")
        lines += [f",,{line}" for line in step.write_csv(include_header=False).splitlines()]
    return "\n".join(lines) + "\n"


def gamry() -> str:
    columns = {"": pl.lit(None), "Pt": ROW, "T": "time", "Vf": "voltage", "Im": CHARGE_POSITIVE}
    curves = [
        f"CURVE{number}\tTABLE\n\tPt\tT\tVf\tIm\n\t#\ts\tV vs. Ref.\tA\n"
        + part.write_csv(separator="\t", include_header=False)
        for number, part in enumerate(table(RECORDS, columns).iter_slices(300), 1)
    ]
    return "EXPLAIN\nTAG\tPWR800_CYCLE\nTITLE\tLABEL\tTwo cycles\tTest &Identifier\n" + "".join(curves)


DIALECTS = {
    "maccor": maccor(RECORDS).write_csv(separator="\t"),
    "arbin": arbin(RECORDS).write_csv(),
    "neware flat": text(NEWARE),
    "neware layered": neware_layered(),
    "neware step time only": text(
        {
            "Step ID": "step",
            "Record ID": ROW,
            "Time(H:M:S:ms)": spelled("step_time", HMS + ":000"),
            "Vol(mV)": pl.col("voltage") * 1000,
            "Cur(mA)": CHARGE_POSITIVE * 1000,
        }
    ),
    "neware chinese": text(
        {
            "数据序号": ROW,
            "工步类型": states("恒流充电", "搁置", "恒流放电"),
            "总时间": spelled("time", HMS),
            "电流(A)": CHARGE_POSITIVE,
            "电压(V)": "voltage",
        }
    ).encode("gbk"),
    "biologic": text(
        {
            "mode": states(1, 3, 1),
            "Ns": (pl.col("step") - 1) % 4,
            "time/s": "time",
            "Ewe/V": "voltage",
            "<I>/mA": CHARGE_POSITIVE * 1000,
            "(Q-Qo)/mA.h": NET * 1000,
        },
        "\t",
        above="EC-Lab ASCII FILE\nNb header lines : 4\n\n",
    )
    .replace(".0", ",0")
    .replace(".", ",")
    .replace("mA,h", "mA.h"),
    "gamry": gamry(),
    "basytec": text(
        {
            "~Time[h]": pl.col("time") / 3600,
            "Line": "step",
            "Command": states("Charge", "Pause", "Discharge"),
            "U[V]": "voltage",
            "I[A]": CHARGE_POSITIVE,
            "Ah[Ah]": NET,
        },
        " ",
        above="~Resultfile from Basytec Battery Test System\n~\n",
    ),
    "bitrode": text(
        {
            "Exclude": pl.lit("No"),
            "Time(s)": "time",
            "Loop": pl.lit(1),
            "Step": "step",
            "Current(A)": CHARGE_POSITIVE,
            "Voltage(V)": "voltage",
            "Capacity(Ah)": pl.col("step_ah") * CHARGE_POSITIVE.sign(),
            "Mode": states("CHRG", "REST", "DCHG"),
        }
    ),
    "digatron": text(
        {
            "Step": "step",
            "Status": states("CHA", "PAU", "DCH"),
            "Prog Time": spelled("time", HMS),
            "Voltage": "voltage",
            "Current": CHARGE_POSITIVE,
            "AhAccu": NET,
        },
        above="Measurement ID,41\nBattery Name,ideal\n\n",
        units=",,,[V],[A],[Ah]\n",
    ),
    "novonix": text(
        {
            "Step Number": states(1, 0, 2),
            "Run Time (h)": pl.col("time") / 3600,
            "Step Time (h)": pl.col("step_time") / 3600,
            "Current (A)": CHARGE_POSITIVE,
            "Potential (V)": "voltage",
            "Capacity (Ah)": NET,
        },
        above="[Summary]\nCell: ideal\n[End Summary]\n[Data]\n",
    ),
    "batteryarchive": text(
        {
            "Test_Time (s)": "time",
            "Current (A)": CHARGE_POSITIVE,
            "Voltage (V)": "voltage",
            "Environment_Temperature (C)": pl.lit(None),
            "Cell_Temperature (C)": pl.lit(None),
        }
    ),
    "landt": text(
        {
            "Record": ROW,
            "Step-Index": "step",
            "StepStatus": states("CCC", "R", "CCD"),
            "TestTime/Sec": "time",
            "Current/uA": CHARGE_POSITIVE * 1e6,
            "Capacity/uAh": pl.col("step_ah") * 1e6,
            "Voltage/V": "voltage",
        }
    ),
    "landt chinese": text(
        {
            "记录序号": ROW,
            "测试时间": spelled("time", "{d}-{h:02}:{m:02}:{s:02}"),
            "电流/mA": CHARGE_POSITIVE * 1000,
            "电压/V": "voltage",
            "工步状态": states("倍率充电", "静置", "恒流放电"),
        }
    ).encode("gbk"),
    "bdf labels": text(BDF),
    "bdf names": text(
        {"test_time_second": "time", "voltage_volt": "voltage", "current_ampere": CHARGE_POSITIVE}
    ),
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_each_layout_is_recognised_by_its_content(tmp_path, dialect):
    result = read(tmp_path, DIALECTS[dialect])
    assert result.format == dialect.split()[0]
    assert_two_cycles(result)
    assert result.warnings == []


def test_an_open_circuit_technique_is_a_log_without_current(tmp_path):
    columns = {"mode": pl.lit(3), "time/s": "time", "Ewe/V": "voltage"}
    result = read(tmp_path, text(columns, "\t"))
    assert (result.format, result.rows, result.charge_ah) == ("biologic", 581, None)
    with pytest.raises(ReadError, match="no current column"):
        read(tmp_path, text(columns | {"mode": states(1, 3, 1)}, "\t"))


def test_a_mean_voltage_with_its_unit_inside_the_brackets(tmp_path):
    assert_two_cycles(read(tmp_path, DIALECTS["biologic"].replace("Ewe/V", "<Ewe/V>")))


def test_impedance_columns_that_hold_nan_do_not_make_a_spectrum_of_a_time_series(tmp_path):
    columns = {"Time (s)": "time", "Voltage (V)": "voltage", "Current (A)": CHARGE_POSITIVE}
    columns |= {name: pl.lit("NaN") for name in ("Frequency (Hz)", "Zreal (Ohm)", "Zimag (Ohm)")}
    assert read(tmp_path, text(columns)).kind == "timeseries"


def test_of_two_columns_with_one_name_the_one_with_a_unit_counts(tmp_path):
    assert_two_cycles(read(tmp_path, text({"Voltage": pl.col("voltage") * 1000} | BDF)))


def test_parquet(tmp_path):
    table(RECORDS, BDF).write_parquet(path := tmp_path / "cell")
    assert_two_cycles(result := analyse(path))
    assert result.format_label == "Battery Data Format Parquet"


def test_a_new_format_is_one_declaration(tmp_path, monkeypatch):
    acme = Layout(
        name="acme",
        label="Acme",
        signatures=("Seq; Ubatt; Ibatt",),
        columns={"time": "Tick [ms]", "voltage": "Ubatt [V]", "current": "Ibatt [mA]", "state": "Phase"},
        discharge_sign="positive",
        states={"fill": "charge", "drain": "discharge", "hold": "rest"},
    )
    monkeypatch.setattr(formats, "LAYOUTS", (acme, *formats.LAYOUTS))
    columns = {"Seq": ROW, "Tick": pl.col("time") * 1000, "Ubatt": "voltage"}
    columns |= {"Ibatt": pl.col("current").abs() * 1000, "Phase": states("FILL", "HOLD", "DRAIN")}
    assert_two_cycles(result := read(tmp_path, text(columns)))
    assert result.format == "acme"


def test_the_header_gives_the_barcode_and_the_start(tmp_path):
    title = "Date of Test:\t03/25/2024 08:00:07\tFilename:\tC:\\Data\\A7.012\tComment/Barcode:\tLOT4-0007\n"
    path = save(tmp_path, title + DIALECTS["maccor"])
    assert read_header(path) == {"barcode": "LOT4-0007", "comment": "LOT4-0007", "test_name": "A7.012"}
    assert analyse(path).started_at == datetime(2024, 3, 25, 8, 0, 7)
    assert read_header(save(tmp_path, "not a cycler file")) == {}


def test_records_are_found_among_sheets_and_their_continuation_is_joined(tmp_path):
    records = arbin(RECORDS)
    sheets = {
        "Info": pl.DataFrame({"Test Name": ["ideal"], "Operator": ["lab"]}),
        "Statistics": records.gather_every(100),
        "More": records.slice(400),
        "Anything": records.head(400),
    }
    assert_two_cycles(analyse(save_workbook(tmp_path, sheets)))


def test_sheets_of_different_channels_are_not_joined(tmp_path):
    sheets = {"Channel_1_1": arbin(RECORDS), "Channel_2_1": arbin(RECORDS)}
    with pytest.raises(ReadError, match='"Channel_1_1", "Channel_2_1" hold different channels'):
        analyse(save_workbook(tmp_path, sheets))


def test_a_sheet_of_temperatures_joins_its_records(tmp_path):
    sheets = {
        "record": table(RECORDS, NEWARE),
        "auxTemp": table(RECORDS, {"DataPoint": ROW, "T1(℃)": ROW / 10}),
    }
    assert_two_cycles(result := analyse(save_workbook(tmp_path, sheets)))
    assert result.temperature_max_c == pytest.approx(58.1)


def test_an_aborted_gamry_run_says_so(tmp_path):
    result = read(tmp_path, gamry() + "EXPERIMENTABORTED\tTOGGLE\tT\tExperiment Aborted\n")
    assert_two_cycles(result)
    assert warned(result, "aborted")


@pytest.mark.parametrize(
    "start",
    [b"NEWARE", b"BIO-LOGIC MODULAR FILE", b"\x00\x01\x00\x00Standard Jet DB", b"PAR1", b"\xd0\xcf\x11\xe0"],
)
def test_an_unknown_binary_layout_is_refused(tmp_path, start):
    with pytest.raises(ReadError, match="is damaged"):
        read(tmp_path, start + bytes(range(256)) * 40)


@pytest.mark.parametrize("dialect", ["arbin", "maccor", "neware layered", "novonix", "gamry"])
@pytest.mark.parametrize("behind", ["", ";;"])
def test_rows_wrapped_whole_in_quotes(tmp_path, dialect, behind):
    lines = (line.replace('"', '""') for line in DIALECTS[dialect].splitlines())
    assert_two_cycles(read(tmp_path, "".join(f'"{line}"{behind}\r\n' for line in lines)))


def test_rows_in_the_first_column_of_a_workbook(tmp_path):
    names, *lines = DIALECTS["arbin"].splitlines()
    assert_two_cycles(analyse(save_workbook(tmp_path, {"A": pl.DataFrame({names: lines})})))


@pytest.mark.parametrize("unit", ["ss.xxx", "ss,xxx", "s,xx", "ssss"])
def test_a_unit_written_as_a_pattern_of_digits(tmp_path, unit):
    assert_two_cycles(read(tmp_path, text(BDF, ";").replace("Test Time / s", f"Prog Time [{unit}]")))


ELECTRODES = {"mode": states(1, 3, 1), "Ns": "step", "time/s": "time", "I/mA": CHARGE_POSITIVE * 1000}
ELECTRODES |= {"Ewe/V": pl.col("voltage") + 0.15, "Ece/V": pl.lit(0.15)}


@pytest.mark.parametrize("stored", [{}, {"Ewe-Ece/V": "voltage"}], ids=["computed", "stored"])
def test_with_three_electrodes_the_cell_voltage_is_the_difference(tmp_path, stored):
    assert_two_cycles(result := read(tmp_path, text(ELECTRODES | stored, "\t")))
    assert [channel.label for channel in result.channels[2:]] == ["Ewe", "Ece"]


def test_a_test_that_controlled_the_working_electrode_keeps_its_potential(tmp_path):
    result = read(tmp_path, text(ELECTRODES, "\t", above="Potential control : Ewe\n"))
    assert (result.voltage_max_v, warned(result, "controlled Ewe")) == (pytest.approx(4.25), True)
    assert {channel.label for channel in result.channels[2:]} == {"Ewe-Ece", "Ece"}


@pytest.mark.parametrize(
    "charge",
    [
        {"dq/mA.h": NET.diff().fill_null(0) * 1000},
        {"dQ/C": NET.diff().fill_null(0) * 3600},
        {"(Q-Qo)/mA.h": NET * 1000},
    ],
    ids=lambda charge: next(iter(charge)),
)
def test_biologic_text_with_charge_and_no_current(tmp_path, charge):
    columns = {"mode": states(1, 3, 1), "Ns": "step", "time/s": "time", "Ewe/V": "voltage"}
    assert_two_cycles(result := read(tmp_path, text(columns | charge, "\t")))
    assert result.steps["current_a"].to_list()[:4] == pytest.approx([0, -2, 0, 2])


def test_a_table_of_half_cycles(tmp_path):
    names = "Time (h),Duration (min),Capacity (mAh),Start Voltage (V),End Voltage (V),Energy (Wh)\n"
    rows = (
        "1.2,60,2000,3.1,4.1,7.2\n2.4,60,1980,3.9,2.9,6.7\n3.6,60,1990,3.1,4.1,7.1\n4.8,60,1960,3.9,2.9,6.6\n"
    )
    result = read(tmp_path, names + rows)
    amounts = result.cycles.select("charge_ah", "discharge_ah", "charge_wh", "discharge_wh").rows()
    assert amounts == [pytest.approx((2, 1.98, 7.2, 6.7)), pytest.approx((1.99, 1.96, 7.1, 6.6))]
    assert warned(result, "one row for each charge or discharge")


@pytest.mark.parametrize("address", ["XFD1048576", "Z1048576", "XFD1", "A1048576"])
def test_a_note_far_from_the_table_is_left_out(tmp_path, address):
    records = arbin(RECORDS)
    with xlsxwriter.Workbook(path := tmp_path / "book") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([records.columns, *records.rows()]):
            sheet.write_row(number, 0, row)
        sheet.write(address, "note")
        book.add_worksheet().write("XFD1048576", "a sheet with nothing else")
    assert_two_cycles(result := analyse(path))
    assert warned(result, f"far from the table are left out: {address}, XFD1048576")


@pytest.mark.parametrize("address", [b"XFD1048576", b"AA99000", b"Z999999"])
def test_a_far_cell_in_a_large_sheet_is_found_wherever_the_inflated_blocks_end(address, monkeypatch):
    monkeypatch.setattr(inflating, "_BLOCK_BYTES", 4096)
    cells = b"".join(b'<row><c r="A%d"><v>1</v></c></row>' % row for row in range(1, 500))
    far = b'<row><c r="%s"><v>1</v></c></row>' % address
    for padding in range(5 * 4096 - len(cells) - 25, 5 * 4096 - len(cells)):
        with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as book:
            book.writestr("xl/worksheets/sheet1.xml", cells + b" " * padding + far)
        assert address.decode() in without_stray_cells(content.getvalue())[1][0]


@pytest.mark.parametrize("method", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED])
def test_a_member_is_inflated_whole_and_checked(method):
    text = random.Random(1).randbytes(200_000) + b"0" * 3_000_000 + b"end"
    with zipfile.ZipFile(content := io.BytesIO(), "w", method) as book:
        book.writestr("sheet.xml", text)
        entry = book.getinfo("sheet.xml")
    assert b"".join(inflating.inflated(content.getvalue(), entry)) == text
    damaged = bytearray(content.getvalue())
    damaged[1000] ^= 1
    for archive in (bytes(damaged), content.getvalue()[:100_000]):
        with pytest.raises(zipfile.BadZipFile):
            list(inflating.inflated(archive, entry))


def test_a_workbook_with_cells_all_over_is_refused_at_once(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "book") as book:
        sheet = book.add_worksheet()
        for number in range(500):
            sheet.write(number * 2000, number * 20, number)
    with pytest.raises(ReadError, match="reaches to row 998001 and column 9981, but is nearly empty"):
        analyse(path)


def test_a_far_cell_in_an_open_document_sheet_is_refused_at_once(tmp_path):
    content = (
        '<table:table table:name="A"><table:table-row table:number-rows-repeated="1048575"/><table:table-row>'
    )
    content += '<table:table-cell table:number-columns-repeated="999"/><table:table-cell office:value="1"/>'
    with zipfile.ZipFile(path := tmp_path / "book", "w") as book:
        book.writestr("content.xml", content)
    with pytest.raises(ReadError, match="reaches to row 1048576 and column 1000"):
        analyse(path)
