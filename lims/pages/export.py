"""A table as CSV or xlsx, in which text stays text."""

import csv
import io
import re
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from typing import IO, Any

import xlsxwriter
from django.core.exceptions import BadRequest
from django.http import FileResponse
from django.utils import timezone

from lims.files.responses import safe_name

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
MEDIA_TYPES = {"csv": "text/csv", "xlsx": XLSX}
MAX_ROWS = 1_000_000  # a worksheet holds little more
# A spreadsheet would run such text as a formula. Apostrophes count, so one can always be taken off again.
FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
Rows = Iterable[Sequence[Any]]


def guarded(text: str) -> str:
    return f"'{text}" if FORMULA.match(text) else text


def unguarded(text: str) -> str:
    """The text that `guarded` was given."""
    return text[1:] if text.startswith("'") and FORMULA.match(text[1:]) else text


def export(rows: Rows, name: str, kind: str) -> FileResponse:
    """`rows` begins with the headings."""
    if kind not in _WRITERS:
        raise BadRequest("A list exports as csv or xlsx.")
    output = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
    _WRITERS[kind](_plain(rows), output)
    output.seek(0)
    return _download(output, name, kind)


def export_template(columns: Mapping[str, bool], name: str, kind: str) -> FileResponse:
    """An empty table to fill in. A column marked True is formatted as text, so that 007 stays 007."""
    if kind != "xlsx":
        return export([list(columns)], name, kind)
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as workbook:
        sheet, text = workbook.add_worksheet(), workbook.add_format({"num_format": "@"})
        sheet.freeze_panes(1, 1)
        for x, (heading, is_text) in enumerate(columns.items()):
            sheet.set_column(x, x, max(len(heading) + 3, 14 if is_text else 0), text if is_text else None)
            sheet.write_string(0, x, heading, workbook.add_format({"bold": True}))
    output.seek(0)
    return _download(output, name, kind)


def _download(output: IO[bytes], name: str, kind: str) -> FileResponse:
    filename = f"{safe_name(name)}.{kind}"
    return FileResponse(output, as_attachment=True, filename=filename, content_type=MEDIA_TYPES[kind])


def _plain(rows: Rows) -> Iterator[list[str | float]]:
    for number, row in enumerate(rows):
        if number > MAX_ROWS:
            raise BadRequest(f"An export holds at most {MAX_ROWS:,} rows; filter the list first.")
        yield [_plain_value(value) for value in row]


def _plain_value(value: Any) -> str | float:
    match value:
        case None:
            return ""
        case bool():
            return "Yes" if value else "No"
        case int() | float():
            return value
        case datetime():
            return timezone.localtime(value).isoformat(" ", "seconds")
        case date():
            return value.isoformat()
    return str(value)


def _write_csv(rows: Rows, output: IO[bytes]) -> None:
    text = io.TextIOWrapper(output, encoding="utf-8-sig", newline="")  # Excel needs the byte-order mark
    csv.writer(text).writerows([guarded(v) if isinstance(v, str) else v for v in row] for row in rows)
    text.detach()


def _write_xlsx(rows: Rows, output: IO[bytes]) -> None:
    with xlsxwriter.Workbook(output, {"constant_memory": True}) as workbook:
        sheet, bold = workbook.add_worksheet(), workbook.add_format({"bold": True})
        sheet.freeze_panes(1, 0)
        for y, row in enumerate(rows):
            for x, value in enumerate(row):
                if y == 0:
                    sheet.set_column(x, x, max(len(value) + 3, 14))
                if not isinstance(value, str):
                    sheet.write_number(y, x, value)
                elif value:
                    sheet.write_string(y, x, value, None if y else bold)


_WRITERS = {"csv": _write_csv, "xlsx": _write_xlsx}


def export_name(name: str, updating: Sequence[object] | None) -> str:
    """A file has no place for a notice, so its name says that some of its values may still change."""
    return f"{name} (being updated)" if updating else name
