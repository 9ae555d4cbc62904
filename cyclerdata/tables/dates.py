"""Dates as test PCs write them. Where day and month could be either way round, both readings are kept."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone
from typing import Literal

import numpy as np
import polars as pl

from cyclerdata.tables.date_spellings import respell

Order = Literal["day", "month"]  # which of the two comes first
ORDERS: tuple[Order, ...] = ("month", "day")

_DAY = r"(\d{1,4})([-/.])(\d{1,2})[-/.](\d{4}|\d{1,2})"
_TIME = r"(\d{1,2}):(\d{1,2})(?::(\d{1,2}(?:[.,]\d+)?))?\s*([AaPp][Mm])?\s*(Z|UTC|[-+]\d\d:?\d\d)?"
_MOMENT = rf"^{_DAY}(?:[,\sT_]+{_TIME})?$"
_PLAIN_NUMBER = re.compile(r"\d{1,7}(?:\.\d+)?")
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)


def parse_date(text: str) -> dict[Order, datetime]:
    """The moment by each order in which `text` can be read; empty if it is no date."""
    if _PLAIN_NUMBER.fullmatch(text):
        return {}
    match = re.match(_MOMENT, text.strip()) or re.match(_MOMENT, respell(text))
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


def looks_like_a_moment(text: str) -> bool:
    """Whether a text has a year and a time of day in it."""
    return bool(re.search(r"(?<!\d)(?:19[89]|20\d)\d(?!\d)", text) and re.search(r"\d:\d\d", text))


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
    if (seconds := _in_one_pattern(cells, origin, order)) is not None:
        return seconds
    return _in_any_pattern(cells, origin, order)


def _in_one_pattern(cells: pl.Series, origin: datetime, order: Order) -> pl.Series | None:
    """Many times faster, where all cells end in plain seconds: each minute is parsed only once."""
    first = cells[0] if len(cells) else None
    if not (tail := re.search(r"\d:\d\d:(\d\d(?:\.\d+)?)( ?[AP]M|Z|[-+]\d\d:\d\d)?$", first or "")):
        return None
    width, suffix = len(tail[1]), len(tail[2] or "")
    text = pl.first()
    minute = text.str.head(-width - suffix)
    parts = cells.to_frame().select(
        minute=minute + text.str.tail(suffix) if suffix else minute,
        seconds=text.str.slice(-width - suffix, width).cast(pl.Float64, strict=False),
    )
    runs = parts["minute"].rle().struct.unnest()
    whole = runs["value"].str.replace(rf":(.{{{suffix}}})$", ":00${1}")
    if not runs["value"].str.contains(rf"\d:\d\d:.{{{suffix}}}$").all():
        return None
    minutes = _in_any_pattern(whole, origin, order).to_numpy()
    seconds = pl.Series(np.repeat(minutes, runs["len"].to_numpy()), nan_to_null=True) + parts["seconds"]
    return seconds.round(6) if seconds.null_count() == cells.null_count() else None


def _in_any_pattern(cells: pl.Series, origin: datetime, order: Order) -> pl.Series:
    text = cells.str.strip_chars()
    parts = text.str.extract_groups(_MOMENT).struct.unnest()
    if parts.to_series(0).null_count() > text.null_count():
        text = pl.Series([cell and respell(cell) for cell in text], dtype=pl.String)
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


def _zone(text: str | None) -> timezone | None:
    if not text:
        return None
    if text[0] not in "+-":
        return UTC
    offset = timedelta(hours=int(text[1:3]), minutes=int(text[-2:]))
    return timezone(-offset if text[0] == "-" else offset)
