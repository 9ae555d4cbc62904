"""Packed files, and input that is refused for its size before it is parsed."""

import gzip
import io
import zipfile

import polars as pl
import pytest

from cyclerdata import limits
from cyclerdata.analysis import analyse
from cyclerdata.errors import ReadError
from tests.cyclerdata.exports import arbin, assert_two_cycles, read, save_workbook, warned
from tests.cyclerdata.ideal_cell import two_cycles

RECORDS = arbin(two_cycles())
TEXT = RECORDS.write_csv().encode()


def zipped(members: dict[str, bytes | str]) -> bytes:
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def single(content: bytes) -> bytes:
    return zipped({"cell.csv": content})


@pytest.mark.parametrize("pack", [gzip.compress, single, lambda content: single(gzip.compress(content))])
def test_packed_text_and_workbooks_are_read(tmp_path, pack):
    assert_two_cycles(read(tmp_path, pack(TEXT)))
    assert_two_cycles(read(tmp_path, pack(save_workbook(tmp_path, {"Sheet1": RECORDS}).read_bytes())))


def test_the_parts_in_an_archive_are_joined_and_its_notes_left_out(tmp_path):
    members = {"b.csv": RECORDS.slice(300).write_csv(), "a.csv": RECORDS.head(300).write_csv()}
    result = read(tmp_path, zipped(members | {"notes.txt": "Chamber 2", "__MACOSX/._a.csv": b"\x00\x05"}))
    assert_two_cycles(result)
    assert warned(result, '"notes.txt" in the archive holds no table')


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(TEXT)[:-200], "cut short"),
        (single(TEXT)[:-200], "cut short"),
        (zipped({}), "holds no file"),
        (zipped({"notes.txt": "a", "more.txt": "b"}), "No file in the archive holds a table"),
        (single(single(single(TEXT))), "nested more than 2 deep"),
        (zipped({str(number): "" for number in range(1001)}), "more than 1000 files"),
    ],
    ids=["gzip", "zip", "empty", "no table", "nested", "crowded"],
)
def test_a_bad_archive_is_refused_with_the_cause(tmp_path, content, cause):
    with pytest.raises(ReadError, match=cause):
        read(tmp_path, content)


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (path := tmp_path / "sparse").open("wb") as stream:
        stream.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(ReadError, match="larger than the limit of 8 GiB"):
        analyse(path)


@pytest.mark.parametrize("pack", [gzip.compress, single])
def test_unpacking_stops_at_the_limit(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 2**20)
    with pytest.raises(ReadError, match="unpacks to more than the limit of 1 MiB"):
        read(tmp_path, pack(TEXT * 40))


@pytest.mark.parametrize("pack", [gzip.compress, single])
def test_an_archive_that_packs_too_well_is_refused(tmp_path, pack):
    with pytest.raises(ReadError, match="500 times its size"):
        read(tmp_path, pack(bytes(70 * 2**20)))


def test_a_workbook_too_large_for_memory_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_IN_MEMORY_BYTES", 2**16)
    with pytest.raises(ReadError, match="more than 64 KiB, the limit for workbooks"):
        analyse(save_workbook(tmp_path, {"Sheet1": RECORDS}))


@pytest.mark.parametrize("copies", [0, 1, 80])
def test_an_overlong_line_is_refused_by_its_number(tmp_path, copies):
    names, records = TEXT.split(b"\n", 1)
    content = names + b"\n" + records * copies + b"7" * (limits.MAX_LINE_BYTES + 1) + b"\n" + records
    with pytest.raises(ReadError, match=f"Line {581 * copies + 2} is longer than the limit of 1 MiB"):
        read(tmp_path, content)


@pytest.mark.parametrize("medium", ["text", "parquet", "workbook"])
def test_too_many_columns_are_refused(tmp_path, medium):
    wide = RECORDS.head(5).with_columns(pl.lit(1.5).alias(f"Aux {number}") for number in range(991))
    path = save_workbook(tmp_path, {"Sheet1": wide})
    if medium != "workbook":
        (wide.write_csv if medium == "text" else wide.write_parquet)(path)
    with pytest.raises(ReadError, match="1001 columns, more than the limit of 1000"):
        analyse(path)
