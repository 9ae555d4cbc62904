"""Delimited text of any length, parsed a block at a time."""

import os
import re
from collections import deque
from collections.abc import Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from typing import IO

import polars as pl

from cyclerdata import limits
from cyclerdata.errors import ReadError
from cyclerdata.tables.decoding import Text, line_too_long, overlong_line
from cyclerdata.tables.dialect import Header, is_record, is_summary, is_value, split_line
from cyclerdata.tables.numbers import detect_decimal_mark, is_number
from cyclerdata.tables.table import SAMPLE_ROWS, Field, Table, excerpt

BLOCK_BYTES = 8 * 2**20
_TAIL_BYTES = 2**18
_THREADS = 3
_DATE_AND_TIME = re.compile(rb"\d[-./]\d+[-./]\d+ \d+:[\d:.,]+(?: [AP]M)?")


class TextTable(Table):
    def __init__(self, text: Text, separator: str, header: Header) -> None:
        self._text, self._separator = text, separator
        self.headings = header.headings
        titles = [text.decode(line) for line in text.head[: header.titles]]
        self.titles = [[line.strip()] if separator == " " else split_line(line, separator) for line in titles]
        self.warnings = []
        has_names = header.titles < header.first_record
        self._names_line = text.head[header.titles].strip() if has_names else None
        self._start = sum(len(line) + 1 for line in text.head[: header.first_record])
        first = b"".join(text.head[header.first_record : header.first_record + 1])
        self._formulas = b'="' in first
        # Between spaces, a date and its time of day look like two cells under one name.
        self._split_dates = separator == " " and len(first.split()) > len(self.headings)
        with text.path.open("rb") as stream:
            self._end, last = self._find_end(stream)
            rows = self._sample(stream, last)
        width = len(self.headings)
        if sum(any(map(is_number, row[width:])) for row in rows) > len(rows) / 2 and separator in ", ":
            raise ReadError(
                f"Line {header.first_record + 1} has more values than there are column names, "
                "as happens when the separator is also used inside numbers or dates."
            )
        self.sample = [[*row, *[""] * width][:width] for row in rows]
        self.decimal_mark = detect_decimal_mark(cell for row in self.sample for cell in row)
        # Told to expect a decimal comma, polars still reads 1.500 as one and a half.
        self._grouped = {
            index
            for index in range(width if self.decimal_mark == "," else 0)
            if any("." in cell for cell in self.sampled(index)) and self.decimal_mark_of(index) == ","
        }

    def blocks(self, fields: Mapping[str, Field]) -> Iterator[tuple[pl.DataFrame, float]]:
        # A few blocks are in hand at once: one is read from disk while another is parsed.
        pending: deque[tuple[Future[pl.DataFrame], float]] = deque()
        with ThreadPoolExecutor(_THREADS) as pool:
            for start, end in self._spans():
                done = (end - self._start) / (self._end - self._start)
                pending.append((pool.submit(self._read, start, end, fields), done))
                if len(pending) > _THREADS:
                    future, done = pending.popleft()
                    yield future.result(), done
            for future, done in pending:
                yield future.result(), done

    def _split(self, line: bytes) -> list[str]:
        if self._split_dates:
            line = _DATE_AND_TIME.sub(_as_one_cell, line)
        return split_line(self._text.decode(line), self._separator)

    def _find_end(self, stream: IO[bytes]) -> tuple[int, bytes]:
        """Where the last whole record ends, and that record. What follows it is named in a warning."""
        end = stream.seek(0, os.SEEK_END)
        start = min(end, max(self._start, end - _TAIL_BYTES))
        stream.seek(start)
        lines = stream.read(end - start).split(b"\n")
        unfinished = True
        dropped: list[str] = []
        while len(lines) > (start > self._start):
            line = lines.pop()
            if self._is_whole(line, lines[-20:], unfinished):
                if dropped:
                    what = "The last line is" if len(dropped) == 1 else f"The last {len(dropped)} lines are"
                    self.warnings.append(f'{what} not a whole record and left out: "{excerpt(dropped[-1])}".')
                return end, line
            if any(self._split(line)):
                dropped.append(self._text.decode(line))
            end, unfinished = end - len(line) - 1, False
        if start > self._start:
            return stream.tell(), b""  # no footer is that long: the parser will name the first bad line
        raise ReadError("The file has column names but no whole record below them.")

    def _is_whole(self, line: bytes, before: list[bytes], unfinished: bool) -> bool:
        cells = self._split(line)
        if not is_record(cells) or is_summary(cells):
            return False
        others = [row for row in map(self._split, before[1:] or before) if is_record(row)]
        if not others:
            return True
        # A footer, such as a row of totals, has words or nothing where each record begins with a value.
        if not is_value(cells[0]) and all(is_value(row[0]) for row in others):
            return False
        if len(cells) < min(map(len, others)) and (unfinished or len(cells) < len(others[-1]) - 1):
            return False
        return not (
            unfinished and not line.endswith(b"\r") and _is_cut(cells[-1], [row[-1] for row in others])
        )

    def _sample(self, stream: IO[bytes], last: bytes) -> list[list[str]]:
        lines: list[bytes] = []
        stream.seek(self._start)
        while len(lines) < SAMPLE_ROWS and stream.tell() < self._end:
            if (line := stream.readline(limits.MAX_LINE_BYTES)).strip():
                lines.append(line)
        for k in range(1, SAMPLE_ROWS):
            offset = self._start + k * (self._end - self._start) // SAMPLE_ROWS
            if offset > stream.tell():
                stream.seek(offset)
                stream.readline(limits.MAX_LINE_BYTES)
            if stream.tell() < self._end:
                lines.append(stream.readline(limits.MAX_LINE_BYTES))
        if stream.tell() < self._end:
            lines.append(last)
        return [row for row in map(self._split, lines) if any(map(is_value, row))]

    def _spans(self) -> Iterator[tuple[int, int]]:
        with self._text.path.open("rb") as stream:
            start = self._start
            while start < self._end:
                stream.seek(start + BLOCK_BYTES)
                stream.readline(limits.MAX_LINE_BYTES + 1)
                end = min(stream.tell(), self._end)
                yield start, end
                start = end

    def _read(self, start: int, end: int, fields: Mapping[str, Field]) -> pl.DataFrame:
        with self._text.path.open("rb", buffering=0) as stream:
            stream.seek(start)
            block = stream.read(end - start)
        if (offset := overlong_line(block)) is not None:
            raise line_too_long(self._line_at(start + offset))
        if self._separator == " ":
            block = re.sub(rb"[ \t]+", b" ", re.sub(rb"(?m)^[ \t]+", b"", block))
            block = _DATE_AND_TIME.sub(_as_one_cell, block) if self._split_dates else block
        if self._formulas:
            block = block.replace(b'="', b'"')
        try:
            return self._parse(block, start, fields, typed=True)
        except (pl.exceptions.PolarsError, ReadError):
            pass  # thousands separators, placeholders or a real fault: the slower way tells which
        if self._names_line:  # exports that were pasted together repeat their column names
            block = block.replace(self._names_line, b"")
        try:
            return self._parse(block, start, fields, typed=False)
        except pl.exceptions.PolarsError as error:
            lines = block.split(b"\n")
            row = next((k for k, line in enumerate(lines) if line.count(b'"') % 2), 0)
            raise ReadError(
                f"The text cannot be split into columns from line {self._line_at(start) + row} on; "
                "look for a stray quotation mark."
            ) from error

    def _parse(self, block: bytes, start: int, fields: Mapping[str, Field], *, typed: bool) -> pl.DataFrame:
        texts = {field.index for field in fields.values() if field.parse or not typed} | self._grouped
        used = sorted({field.index for field in fields.values()})
        schema = {
            str(k): pl.Float64 if k in used and k not in texts else pl.String for k in range(used[-1] + 1)
        }
        frame = pl.read_csv(
            block,
            has_header=False,
            separator=self._separator,
            quote_char='"' if b'"' in block else None,
            schema=schema,
            columns=used,
            decimal_comma=self.decimal_mark == ",",
            truncate_ragged_lines=True,
            extra_columns="ignore",
            missing_columns="insert",
            encoding="utf8-lossy",
        )

        def place(row: int) -> str:
            return f"Line {self._line_at(start) + row}"

        columns = {name: frame[str(field.index)] for name, field in fields.items()}
        for name, field in fields.items():
            if field.index in texts:
                columns[name] = self.convert(columns[name], field, place)
        return pl.DataFrame(columns)

    def _line_at(self, offset: int) -> int:
        line = 1
        with self._text.path.open("rb") as stream:
            while block := stream.read(min(BLOCK_BYTES, offset - stream.tell())):
                line += block.count(b"\n")
        return line


def _as_one_cell(match: re.Match[bytes]) -> bytes:
    return match[0].replace(b" ", b"_", 1).replace(b" ", b"")


def _is_cut(cell: str, above: list[str]) -> bool:
    """Whether the file's very last value has fewer digits than any value above it."""
    if len(above) < 2 or not all(map(is_number, above)):
        return False
    decimals = [len(re.sub(r"^[^.,]*[.,]?", "", value)) for value in (cell, *above)]
    fixed = len(set(decimals[1:])) == 1 and len(above) >= 5
    return not is_number(cell) or cell[-1] in ".," or (fixed and decimals[0] < decimals[1] > 1)
