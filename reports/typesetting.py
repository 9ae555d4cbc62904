"""A report's stored content and its signatures, as a PDF/A."""

import re
from itertools import accumulate, pairwise
from typing import Any

import segno
from django.template.loader import render_to_string

from lims.files.models import StoredFile
from lims.pdf import embedded_jpeg, to_pdf
from reports.content.blocks import Block
from reports.content.gathering import Content
from reports.content.outline import ALWAYS
from reports.markdown import as_html
from reports.models import Report

ABBREVIATIONS = {
    "BMS": "Battery management system",
    "Cpk": "Process capability index: the distance from the mean to the nearer limit, in units of 3 SD",
    "CV": "Constant voltage",
    "DMC": "Dimethyl carbonate",
    "DOD": "Depth of discharge",
    "EIS": "Electrochemical impedance spectroscopy",
    "EUCAR": "European Council for Automotive R&D, whose hazard levels run from 0 to 7",
    "HPPC": "Hybrid pulse power characterisation",
    "OCV": "Open-circuit voltage",
    "RMS": "Root mean square",
    "RPT": "Reference performance test",
    "SD": "Standard deviation",
    "SHA-256": "A fingerprint of a file, which changes with any of its bytes",
    "SOC": "State of charge",
    "SOE": "State of energy",
    "SOH": "State of health",
    "SOP": "State of power",
    "XRD": "X-ray diffraction",
    "XRF": "X-ray fluorescence",
}
UNBROKEN = 21  # characters; a shorter entry stays on one line
SHORT_TABLE = 14  # lines; a shorter table stays on one page
TAIL = 32  # lines; the last sections stay together if they are shorter, or the last page might be bare
LINE = 45  # characters in a table's column, roughly
WIDE_TABLE = 8  # columns
PICTURES_IN_A_ROW = 3
_BEFORE_UNIT = re.compile(r"(?<=\d) (?=(%|°C|[mk]?(A|Ah|V|W|Wh|Ω|g|s|h))(?!\w))|(?<=\(n) (?==)|(?<=\(n =) ")
SHORT_REPORT = 4  # sections; it needs no lists of contents, figures and tables


def typeset(report: Report, content: Content) -> tuple[bytes, str]:
    """With some of the characters that the server has no font for."""
    sections, figures, tables = content["sections"], list[Block](), list[Block]()
    for number, section in enumerate(sections, 1):
        section |= {"number": number, "parts": []}
        for block, following in pairwise([*section["blocks"], Block(type="")]):
            _prepare(block)
            block["leads"] = following["type"] in ("table", "figure") or (
                following["type"] and block is section["blocks"][0]
            )
            kind = {"heading": section["parts"], "figure": figures, "pictures": figures, "table": tables}
            if (same := kind.get(block["type"])) is not None:
                same.append(block)
                block["number"] = f"{number}.{len(same)}" if block["type"] == "heading" else len(same)
    for block in content["summary"]:
        _prepare(block)
    words = " ".join(
        _words(block) for one in (*sections, {"blocks": content["summary"]}) for block in one["blocks"]
    )
    context = {
        "report": report,
        "content": content,
        "figures": figures,
        "is_short": len(sections) <= SHORT_REPORT and len(figures) + len(tables) <= 2 * SHORT_REPORT,
        "tail": _tail(sections),
        "tables": tables,
        "key_facts": [(one, found) for one in sections if (found := _key_facts(one))],
        "abbreviations": [pair for pair in ABBREVIATIONS.items() if re.search(rf"\b{pair[0]}s?\b", words)],
        "logo": report.logo and embedded_jpeg(report.logo),
        "code": report.is_approved
        and segno.make_qr(report.record_url, error="m").png_data_uri(scale=6, border=0),
    }
    missing: set[str] = set()
    pdf = to_pdf(render_to_string("reports/pdf/report.html", context), archival=True, unprintable=missing)
    return pdf, "".join(sorted(missing))[:20]


def _key_facts(section: dict[str, Any]) -> list[str]:
    """That a section has nothing is a finding too."""
    is_finding = section.get("is_empty") and section["key"] not in (*ALWAYS, *Report.NARRATIVE, "figures")
    return [one["text"] for one in section["blocks"] if one.get("key") or (is_finding and one.get("text"))]


def _lines(block: Block) -> int:
    if block["type"] == "table":
        return 3 + sum(1 + max(len(one) for one in row) // LINE for row in block["rows"])
    return (
        TAIL
        if block["type"] in ("figure", "pictures")
        else len(block.get("rows", ())) + 2 + len(block.get("text", "")) // 100
    )


def _tail(sections: list[dict[str, Any]]) -> int:
    """The number of the section that it begins with."""
    sizes = accumulate(4 + sum(map(_lines, one["blocks"])) for one in reversed(sections))
    return len(sections) + 1 - sum(size <= TAIL for size in sizes)


def _words(block: Block) -> str:
    return str([block.get(name) for name in ("text", "caption", "headings", "rows", "note")])


def _with_units(words: str) -> str:
    """No line ends between a number and its unit."""
    return _BEFORE_UNIT.sub("\N{NO-BREAK SPACE}", words)


def _prepare(block: Block) -> None:
    if block["type"] in ("text", "notice"):
        block["text"] = _with_units(block["text"])
    match block["type"]:
        case "markdown":
            block["html"] = as_html(block["text"])
        case "text" | "notice" if "generated" in block:
            block["text"] += " [The author's words]"
        case "pictures":
            stored = StoredFile.objects.in_bulk([sha256 for sha256, _ in block["rows"]], field_name="sha256")
            shown = [(embedded_jpeg(stored[sha256]), title) for sha256, title in block["rows"]]
            block["lines"] = [
                shown[at : at + PICTURES_IN_A_ROW] for at in range(0, len(shown), PICTURES_IN_A_ROW)
            ]
        case "table":
            _lay_out(block)


def _lay_out(table: Block) -> None:
    styles = [_style(column) for column in zip(*table["rows"], strict=True)]
    styles[-1] = "hash" if table.get("hashes") else styles[-1]
    flagged = set(table["flagged"])
    table["columns"] = list(zip(table["headings"], styles, strict=True))
    table["lines"] = [
        (
            index in flagged,
            [
                (one.get("text", one) if isinstance(one, dict) else _with_units(one), style)
                for one, style in zip(row, styles, strict=True)
            ],
        )
        for index, row in enumerate(table["rows"])
    ]
    table["style"] = "short " * (_lines(table) <= SHORT_TABLE) + "dense" * (len(styles) >= WIDE_TABLE)


def _style(column: tuple[Any, ...]) -> str:
    if special := next((entry for entry in column if isinstance(entry, dict)), None):
        return "bar" if "left" in special else "number"
    if max(map(len, column)) <= UNBROKEN:
        return "moment"
    has_long_words = any(len(word) > UNBROKEN for one in column for word in one.split())
    return "prose" + " long" * has_long_words + " lines" * any("\n" in one for one in column)
