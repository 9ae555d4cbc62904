"""The short way through a workbook gives what fastexcel gives for the whole of it, or is not taken."""

import io
import random
import zipfile
from datetime import datetime, timedelta

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from cyclerdata.errors import ReadError
from cyclerdata.tables import inflating, uniform_rows, workbook
from cyclerdata.tables.uniform_rows import NotUniformError, shorten
from tests.samples import sample

SHEET = "xl/worksheets/sheet2.xml"


@pytest.fixture(autouse=True, scope="module")
def small_sizes():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(uniform_rows, "LONG_BYTES", 4000)
        patch.setattr(inflating, "_BLOCK_BYTES", 3001)
        yield


def book_of(*, seed=0, rows=120, sheets=("Channel_1",), **options):
    chance = random.Random(seed)
    with xlsxwriter.Workbook(
        content := io.BytesIO(), {"default_date_format": "yyyy-mm-dd", **options}
    ) as book:
        book.add_worksheet("Info").write_row(0, 0, ["Test", "A1"])
        for name in sheets:
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, ["Point", "Date", "Current(A)"])
            for row in range(1, rows + 1):
                moment = datetime(2026, 1, 1) + timedelta(milliseconds=chance.randrange(10**11))
                sheet.write_row(
                    row, 0, [row, moment, chance.uniform(-1, 1) * 10.0 ** chance.randint(-30, 30)]
                )
    return content.getvalue()


def edited(content, edit):
    with (
        zipfile.ZipFile(io.BytesIO(content)) as book,
        zipfile.ZipFile(copy := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in book.namelist():
            new.writestr(name, edit(book.read(name)) if name == SHEET else book.read(name))
    return copy.getvalue()


def assert_read_alike(content, folder):
    def read():
        try:
            return [(one.name, one.cells.rows(), one.numbers().rows()) for one in workbook.open_sheets(path)]
        except ReadError as error:
            return str(error)

    (path := folder / "book").write_bytes(content)
    found = read()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(workbook, "shorten", lambda content: (content, {}))
        assert repr(found) == repr(read())


@pytest.mark.parametrize("date_1904", [False, True])
def test_numbers_and_dates_of_each_sheet_are_those_of_the_general_decoder(tmp_path, date_1904):
    content = book_of(rows=1100, sheets=("B & C", "A"), date_1904=date_1904)
    assert {name: table.shape for name, table in shorten(content).records.items()} == {
        "B & C": (1100, 3),
        "A": (1100, 3),
    }
    assert_read_alike(content, tmp_path)


def test_so_are_those_of_a_real_workbook(tmp_path):
    content = sample("campaign/CS2_35/CS2_35_8_18_10.xlsx").read_bytes()
    assert shorten(content).records
    assert_read_alike(content, tmp_path)


CELL = b'<c r="A70"><v>69</v></c>'


@pytest.mark.parametrize(
    "other",
    [
        b"",
        b'<c r="A70"/>',
        b'<c r="A70"><v></v></c>',
        b'<c r="A70" t="s"><v>1</v></c>',
        b'<c r="A70" s="1"><v>69</v></c>',
        b'<c r="A70" t="e"><v>#N/A</v></c>',
        b'<c r="A70"><f>A69+1</f><v>69</v></c>',
        b'<c r="A70"><v> 69</v></c>',
        b'<c r="A70"><v>69<-/v></c>',
        b'<c r="A70"><v>6,9</v></c>',
        b'<c r="A70"><v>6&#57;</v></c>',
        b'<c r="A70"><v>NaN</v></c>',
        b'<c r="D70"><v>69</v></c>',
        b'<c r="A700"><v>69</v></c>',
        CELL + b'<c r="XFD1048576"><v>1</v></c>',
    ],
)
def test_one_cell_of_another_kind_leaves_the_sheet_to_the_general_decoder(tmp_path, other):
    content = edited(book_of(), lambda xml: xml.replace(CELL, other))
    with pytest.raises(NotUniformError):
        shorten(content)
    assert_read_alike(content, tmp_path)


def test_a_checksum_that_does_not_fit_is_still_noticed(tmp_path):
    with zipfile.ZipFile(io.BytesIO(content := book_of())) as book:
        checksum = book.getinfo(SHEET).CRC.to_bytes(4, "little")
    (path := tmp_path / "book").write_bytes(content.replace(checksum, bytes(4)))
    with pytest.raises(ReadError, match="damaged"):
        workbook.open_sheets(path)


@settings(derandomize=True, database=None, deadline=None, max_examples=100)
@given(
    st.floats(0.07, 1),
    st.integers(0, 150),
    st.sampled_from([b"", b"v", b"<", b"7", b"-", b" ", b"</row>", b'"']),
)
def test_any_edit_of_the_xml_is_read_alike(tmp_path_factory, share, removed, added):
    def edit(xml):
        at = int(share * len(xml))
        return xml[:at] + added + xml[at + removed * (removed % 2) :]

    assert_read_alike(edited(book_of(rows=50), edit), tmp_path_factory.getbasetemp())
