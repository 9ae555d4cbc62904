"""Dates as test PCs write them. Where day and month could be either way round, both readings are kept."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone
from typing import Literal

import polars as pl

Order = Literal["day", "month"]  # which of the two comes first
ORDERS: tuple[Order, ...] = ("month", "day")

_DAY = r"(\d{1,4})([-/.])(\d{1,2})[-/.](\d{4}|\d{1,2})"
_TIME = r"(\d{1,2}):(\d{1,2})(?::(\d{1,2}(?:[.,]\d+)?))?\s*([AaPp][Mm])?\s*(Z|UTC|[-+]\d\d:?\d\d)?"
_MOMENT = rf"^{_DAY}(?:[,\sT_]+{_TIME})?$"
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAMED = (
    r"(?P<day>\d{1,2})[-.\s]+(?P<month>[A-Za-z]{3})[a-z]*[-,.\s]+(?P<year>\d{4}|\d\d)\b",
    r"(?P<month>[A-Za-z]{3})[a-z]*\.? (?P<day>\d{1,2}),? (?P<year>\d{4})",
)
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)


def parse_date(text: str) -> dict[Order, datetime]:
    """The moment by each order in which `text` can be read; empty if it is no date."""
    match = re.match(_MOMENT, _month_as_number(text.strip()))
    if not match:
        return {}
    first, mark, second, third, hour, minute, seconds, half, zone = match.groups()
    hours = int(hour or 0) if not half else int(hour) % 12 + 12 * (half.lower() == "pm")
    time = timedelta(hours=hours, minutes=int(minute or 0), seconds=float((seconds or "0").replace(",", ".")))
    year = third if len(third) == 4 else f"20{third:0>2}"
    days: dict[Order, tuple[str, str, str]] = {"month": (year, first, second), "day": (year, second, first)}
    if len(first) == 4:
        days = dict.fromkeys(ORDERS, (first, second, third))
    readings = {}
    for order, (year, month, day) in days.items():
        with suppress(ValueError, OverflowError):
            readings[order] = datetime(int(year), int(month), int(day), tzinfo=_zone(zone)) + time
    if mark == "." and len(first) < 4 and "day" in readings:  # no country puts the month first with dots
        readings.pop("month", None)
    return readings


def date_from_number(number: float) -> datetime | None:
    """Unix seconds or milliseconds, or a spreadsheet's count of days, between 1990 and 2100."""
    if 32_874 < number < 73_050:
        return _SPREADSHEET_EPOCH + timedelta(seconds=round(number * 86400, 3))
    for seconds in (number, number / 1000):
        if 6.3e8 < seconds < 4.1e9:
            return datetime.fromtimestamp(seconds, UTC)
    return None


def seconds_since(cells: pl.Series, origin: datetime, order: Order) -> pl.Series:
    """A column of dates as the seconds after `origin`, null where a cell is no date."""
    text = cells.str.strip_chars()
    parts = text.str.extract_groups(_MOMENT).struct.unnest()
    if parts.to_series(0).null_count() > text.null_count():
        text = pl.Series([cell and _month_as_number(cell) for cell in text], dtype=pl.String)
        parts = text.str.extract_groups(_MOMENT).struct.unnest()
    first, _, second, third, hour, minute, seconds, half, zone = (pl.nth(k) for k in range(9))
    year = pl.when(third.str.len_chars() == 4).then(third).otherwise("20" + third.str.zfill(2))
    month, day = (first, second) if order == "month" else (second, first)
    date = (
        pl.when(first.str.len_chars() == 4)
        .then(pl.concat_str(first, second, third, separator="-"))
        .otherwise(pl.concat_str(year, month, day, separator="-"))
        .str.to_date("%Y-%m-%d", strict=False)
    )
    hours = hour.cast(pl.Int64).fill_null(0)
    afternoon = (half.str.to_lowercase() == "pm").cast(pl.Int64)
    hours = pl.when(half.is_null()).then(hours).otherwise(hours % 12 + 12 * afternoon)
    offset = zone.str.replace(":", "").cast(pl.Int64, strict=False).fill_null(0)
    minutes = minute.cast(pl.Int64).fill_null(0) - offset.sign() * (
        offset.abs() // 100 * 60 + offset.abs() % 100
    )
    start = origin.astimezone(UTC) if origin.tzinfo else origin
    days = (date - pl.lit(start.date())).dt.total_days()
    whole = ((days * 24 + hours - start.hour) * 60 + minutes - start.minute) * 60
    fraction = seconds.str.replace(",", ".").cast(pl.Float64).fill_null(0)
    return parts.select((whole + fraction - (start.second + start.microsecond / 1e6)).round(6)).to_series()


def _month_as_number(text: str) -> str:
    for pattern in _NAMED:
        match = re.search(pattern, text)
        if match and match["month"].lower() in _MONTHS:
            month, year = _MONTHS.index(match["month"].lower()) + 1, ("20" + match["year"])[-4:]
            return f"{year}-{month}-{match['day']}{text[match.end() :]}"
    return text


def _zone(text: str | None) -> timezone | None:
    if not text:
        return None
    if text[0] not in "+-":
        return UTC
    offset = timedelta(hours=int(text[1:3]), minutes=int(text[-2:]))
    return timezone(-offset if text[0] == "-" else offset)
