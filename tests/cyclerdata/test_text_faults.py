"""The same test, saved in the ways that Windows, spreadsheets and a running cycler save it."""

import polars as pl
import pytest

from cyclerdata.errors import MappingNeededError, NotATableError, ReadError
from cyclerdata.tables import delimited
from tests.cyclerdata.exports import arbin, assert_two_cycles, maccor, read, warned
from tests.cyclerdata.ideal_cell import two_cycles

ARBIN = arbin(two_cycles())
TEXT = ARBIN.write_csv()


@pytest.mark.parametrize(
    ("separator", "comma"), [(";", True), ("\t", True), (",", True), (";", False), ("|", False)]
)
def test_separator_and_decimal_mark_are_told_from_the_content(tmp_path, separator, comma):
    result = read(tmp_path, ARBIN.write_csv(separator=separator, decimal_comma=comma))
    assert_two_cycles(result)
    assert result.warnings == []


@pytest.mark.parametrize(("thousands", "mark"), [(",", "."), (".", ","), ("\xa0", ","), ("'", ".")])
def test_a_thousands_separator_is_no_decimal_mark(tmp_path, thousands, mark):
    def spell(value: float) -> str:
        return f"{value:,.7f}".translate({ord(","): thousands, ord("."): mark})

    grouped = maccor(two_cycles()).with_columns(
        pl.col(pl.Float64).map_elements(spell, return_dtype=pl.String)
    )
    assert_two_cycles(read(tmp_path, grouped.write_csv(separator="\t")))


def test_whole_numbers_with_a_thousands_point_among_decimal_commas(tmp_path):
    grouped = pl.col("Test_Time(s)").map_elements(
        lambda s: f"{s:,.0f}".replace(",", "."), return_dtype=pl.String
    )
    result = read(tmp_path, ARBIN.with_columns(grouped).write_csv(separator=";", decimal_comma=True))
    assert_two_cycles(result)
    assert result.warnings == []


def test_a_column_that_a_spreadsheet_left_as_text_keeps_its_own_decimal_mark(tmp_path):
    mixed = ARBIN.with_columns(pl.col("Voltage(V)", "Charge_Capacity(Ah)").cast(pl.String))
    assert_two_cycles(result := read(tmp_path, mixed.write_csv(separator=";", decimal_comma=True)))
    assert result.method["charge_from"] == "counter"


def test_a_row_of_totals_is_no_record_even_where_records_begin_with_a_word(tmp_path):
    text = ARBIN.with_columns(Data_Point=pl.lit("No")).write_csv() + "Total,5046000,,7,8,581,0,2033,99,99\n"
    assert_two_cycles(result := read(tmp_path, text))
    assert warned(result, "Total,5046000")


def test_unquoted_decimal_commas_between_commas_are_refused(tmp_path):
    with pytest.raises(ReadError, match="Line 2 has more values than there are column names"):
        read(tmp_path, TEXT.replace(".", ","))


def in_microamperes() -> str:
    frame = ARBIN.with_columns(pl.col("Current(A)") * 1e6, pl.lit(25.5).alias("Aux_Temperature(°C)"))
    return frame.rename({"Current(A)": "Current(µA)"}).write_csv()


@pytest.mark.parametrize(
    "content",
    [
        *(
            in_microamperes().encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
        ),
        in_microamperes().encode("cp850"),
        in_microamperes().encode("ascii", "replace"),
        in_microamperes().encode().decode("cp1252").encode(),
        in_microamperes().encode("cp1252").decode(errors="replace").encode(),
    ],
    ids=["bom", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850", "question", "twice", "replaced"],
)
def test_encodings_and_mangled_signs_give_the_same_result(tmp_path, content):
    result = read(tmp_path, content)
    assert_two_cycles(result)
    assert result.temperature_max_c == 25.5
    assert result.warnings == []


@pytest.mark.parametrize(
    "text",
    [
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        TEXT.replace("\n", "\r\r\n"),
        TEXT.replace("\n", ",,\n"),
        TEXT.replace(",", " , "),
        TEXT.upper(),
        TEXT.lower(),
        TEXT.rstrip(),
        TEXT + ",,,,,,,,,\n" * 3,
        TEXT + "\x00" * 500,
        "Cell 7, second batch,,,\nExported 2024-03-26\n\n" + TEXT,
        ARBIN.write_csv(quote_style="always"),
        ARBIN.head(300).write_csv() + ARBIN.slice(300).write_csv(),
        ARBIN.select(reversed(ARBIN.columns)).write_csv(),
        TEXT.replace("_", " ").replace("(", " ("),
        TEXT.replace("(", "（").replace(")", "）"),
        TEXT.replace("\n", "\n-,s,-,s,-,-,A,V,-,-\n", 1),
    ],
    ids=[
        *(
            "crlf",
            "cr",
            "crcrlf",
            "empty columns",
            "padded",
            "upper",
            "lower",
            "no last line end",
            "empty rows",
        ),
        *("preallocated", "titles", "quoted", "pasted together", "reordered", "newer names"),
        *("wide brackets", "units row"),
    ],
)
def test_a_resaved_file_gives_the_same_result(tmp_path, text):
    result = read(tmp_path, text)
    assert result.format == "arbin"
    assert_two_cycles(result)


def test_the_result_does_not_depend_on_where_blocks_end(tmp_path, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 700)
    monkeypatch.setattr("cyclerdata.workspace.MEMORY_BYTES", 9000)
    assert_two_cycles(read(tmp_path, TEXT))


@pytest.mark.parametrize("kept", [3, 20, 45, 60, -4])
def test_half_a_last_line_is_dropped_and_quoted(tmp_path, kept):
    *whole, last = ARBIN.head(200).write_csv(float_precision=6).splitlines()
    result = read(tmp_path, "\n".join([*whole, last[:kept]]))
    assert result.rows == 199
    assert result.discharge_ah == pytest.approx(2 * (198 * 30 - 4800) / 3600, rel=1e-5)
    assert warned(result, f'not a whole record and left out: "{last[:kept][:20]}')


@pytest.mark.parametrize("footer", ["Total lines: 581", "Test aborted\nby operator", "Sum,1,2,3,4,5,6,7,8,9"])
def test_a_footer_is_dropped_and_quoted(tmp_path, footer):
    result = read(tmp_path, f"{TEXT}{footer}\n")
    assert_two_cycles(result)
    assert warned(result, footer.splitlines()[0])


def test_a_record_without_its_voltage_is_dropped_and_counted(tmp_path):
    result = read(tmp_path, ARBIN.with_columns(ARBIN["Voltage(V)"].clone().scatter([50, 51], None)))
    assert (result.rows, result.charge_ah) == (579, pytest.approx(4))
    assert warned(result, "are left out: 2.")


def test_a_damaged_value_fails_the_whole_file_and_leaves_the_output_alone(tmp_path):
    (output := tmp_path / "series.parquet").write_bytes(b"earlier")
    damaged = ARBIN.with_columns(ARBIN["Voltage(V)"].cast(pl.String).scatter(298, "3.#QO"))
    with pytest.raises(ReadError, match=r'Line 300 has "3.#QO" in the column "Voltage\(V\)"'):
        read(tmp_path, damaged, output=output)
    assert output.read_bytes() == b"earlier"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["export-0", "series.parquet"]


@pytest.mark.parametrize(("column", "role"), [("Voltage(V)", "voltage"), ("Current(A)", "current")])
def test_a_missing_column_is_named(tmp_path, column, role):
    with pytest.raises(MappingNeededError, match=f"The Arbin file has no {role} column"):
        read(tmp_path, ARBIN.drop(column))


def test_names_without_records_are_refused(tmp_path):
    with pytest.raises(ReadError, match="column names but no whole record"):
        read(tmp_path, ARBIN.clear())


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"Dear colleague,\nthe cells have arrived.\n", "no table of numbers"),
        (bytes(range(256)) * 20, "binary, in a layout that is not known"),
    ],
    ids=["empty", "letter", "binary"],
)
def test_what_is_no_table_is_refused_with_the_cause(tmp_path, content, cause):
    with pytest.raises(NotATableError, match=cause):
        read(tmp_path, content)
