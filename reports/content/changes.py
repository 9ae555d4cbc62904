"""What differs between a report's stored content and today's data."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from itertools import zip_longest
from typing import Any, NamedTuple

from django.utils import timezone

from lims.records.display import NOTHING
from reports.content.gathering import Content, gather, generated_text
from reports.content.scope import FORMAT
from reports.models import LastComparison, Report


class Change(NamedTuple):
    section: str
    place: str
    before: str  # empty for what is new
    after: str  # empty for what is gone
    record: str = ""  # which row of a table it is, such as "Cell: B-002"


@dataclass(frozen=True)
class Value:
    column: str
    shown: str = field(compare=False)
    exact: str  # what is compared: a number does not change when it is rounded otherwise

    def __str__(self) -> str:
        return f"{self.column}: {self.shown}" if self.column else self.shown


class Line(NamedTuple):
    values: tuple[Value, ...] = ()
    record: str = ""


def changes_of(report: Report) -> list[Change]:
    stored = report.stored_content()
    then, now = _lines(stored), _lines(gather(report, drawn=False, stored_format=stored["format"]))
    changes = [
        Change(*place, *difference)
        for place in then | now
        for difference in _differences(then.get(place, []), now.get(place, []))
    ]
    found = {"content_id": report.content_id, "changes": len(changes), "at": timezone.now()}
    LastComparison.objects.update_or_create(found, report=report)
    return changes


def _differences(then: list[Line], now: list[Line]) -> Iterator[tuple[str, str, str]]:
    if then == now:
        return
    for kind, i, i_end, j, j_end in SequenceMatcher(None, then, now, autojunk=False).get_opcodes():
        if kind != "equal":
            for old, new in _paired(then[i:i_end], now[j:j_end]):
                before = "; ".join(str(one) for one in old.values if one not in new.values)
                after = "; ".join(str(one) for one in new.values if one not in old.values)
                if before == after:
                    after += " (with other values behind it)"
                if old.record and new.record:  # the row is there, and one of its values may be empty
                    before, after = before or NOTHING, after or NOTHING
                yield before, after, old.record or new.record


def _paired(then: list[Line], now: list[Line]) -> Iterator[tuple[Line, Line]]:
    """Rows by their records, and other lines in their order."""
    for record in dict.fromkeys(line.record for line in (*then, *now)):
        own = ([line for line in lines if line.record == record] for lines in (then, now))
        yield from zip_longest(*own, fillvalue=Line())


def _lines(content: Content) -> dict[tuple[str, str], list[Line]]:
    """An earlier release worded its paragraphs differently, so only its notices are compared."""
    found: dict[tuple[str, str], list[Line]] = defaultdict(list)
    for section in content["sections"]:
        heading = ""
        for block in () if section["is_empty"] else section["blocks"]:
            if block["type"] == "heading":
                heading = block["text"]
            elif not block.get("passing") and (block["type"] != "text" or content["format"] == FORMAT):
                found[section["title"], block.get("caption", heading)] += _lines_of(block)
    return found


def _lines_of(block: dict[str, Any]) -> list[Line]:
    match block["type"]:
        case "figure":
            return [Line((Value("", "The plot", block["digest"]),))]
        case "pictures":
            return [Line((Value("", title, f"{title} {sha256}"),)) for sha256, title in block["rows"]]
        case "facts":
            return [Line((Value("", str(value), str(value)),), name) for name, value in block["rows"]]
        case "table":
            return [_row(block["headings"], row) for row in block["rows"]]
    return [Line((Value("", generated_text(block), generated_text(block)),))]


def _row(headings: list[str], row: list[Any]) -> Line:
    """Its first column says whose it is, with the second if that names a cell or a quantity."""
    values = [
        Value(heading, one.get("text", ""), f"{one['value']:.7g}" if "value" in one else one.get("text", ""))
        if isinstance(one, dict)
        else Value(heading, one, one)
        for heading, one in zip(headings, row, strict=True)
    ]
    is_named_by_two = len(row) > 2 and headings[1] in ("Cell", "Quantity")
    record = ", ".join(map(str, values[: 1 + is_named_by_two]))
    return Line(tuple(one for one in values if one.shown != NOTHING), record)
