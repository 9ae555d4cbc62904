"""Gathers a report's content from one snapshot of the database."""

from collections.abc import Iterable
from typing import Any

from django.conf import settings
from django.utils import timezone

from cells.models import Cell
from lims.figures.paper import as_data_url
from lims.records.display import moment
from lims.snapshots import snapshot
from lims.version import VERSION
from reports.content.blocks import Block, as_of_today, text
from reports.content.outline import (
    ALWAYS,
    ONLY_IF_FOUND,
    SECTIONS,
    SHOW_RESULTS,
    leaves_out_empty,
    sections_of,
)
from reports.content.scope import FORMAT, Scope
from reports.models import Report

MOST_NAMED = 30
Content = dict[str, Any]


@timezone.override(settings.TIME_ZONE)  # or the same report would differ from reader to reader
def gather(report: Report, *, drawn: bool = True, stored_format: int = FORMAT) -> Content:
    """Unless `drawn`, a figure has only its digest, which is enough to compare by."""
    try:
        return _gather(report, drawn, stored_format)
    except FileNotFoundError:  # an import has replaced a run's series since the snapshot was taken
        return _gather(report, drawn, stored_format)


def _gather(report: Report, drawn: bool, stored_format: int) -> Content:
    with snapshot():
        scope, sections = Scope(report, stored_format), list[dict[str, Any]]()
        updating, left_out = scope.cells_not_up_to_date(), list[str]()
        for key in sections_of(report):
            section = SECTIONS[key]
            written = _written(getattr(report, key) if key in Report.NARRATIVE else "")
            found = [*written, *_filled(section.gather(scope))]
            if not found and key in ONLY_IF_FOUND:
                continue
            blocks = found or [text(section.when_empty)]
            if key in SHOW_RESULTS and updating:
                blocks = [_being_updated(updating), *found]
            elif not found and key not in ALWAYS and leaves_out_empty(report):
                left_out.append(section.title)
                continue
            blocks = [_in_authors_words(block, report.own_words) for block in blocks]
            sections.append({"key": key, "title": section.title, "blocks": blocks, "is_empty": not found})
        project = report.project
        cover = {
            "name": project.name,
            "code": project.code,
            "simulated": project.simulated,
        }
    for block in (block for one in sections for block in one["blocks"] if block["type"] == "figure"):
        drawing = block.pop("drawing")
        block["image"] = as_data_url(drawing) if drawn else ""
    return cover | {
        "format": stored_format,
        "report": report.number,
        "software_version": VERSION,
        "gathered_at": moment(timezone.now()),
        "summary": _written(report.summary),
        "sections": sections,
        "left_out": left_out,
        "files": [{"sha256": sha256, "of": of, "name": name} for sha256, (of, name) in scope.files.items()],
    }


def _being_updated(cells: list[Cell]) -> Block:
    names = ", ".join(str(cell) for cell in cells[:MOST_NAMED])
    more = f" and {len(cells) - MOST_NAMED} more cells" if len(cells) > MOST_NAMED else ""
    return as_of_today(
        text(
            f"The results of {names}{more} were not up to date when this report was made.",
            "Their latest files or corrections may be missing here.",
        )
    )


def is_paragraph(block: Block) -> bool:
    """One that Cellbook has written, and that an author may replace."""
    return block["type"] in ("text", "notice") and not block.get("passing")


def generated_text(block: Block) -> str:
    return str(block.get("generated", block["text"]))


def _in_authors_words(block: Block, own_words: dict[str, str]) -> Block:
    """They hold only while the data gives the paragraph that they replaced."""
    if is_paragraph(block) and (own := own_words.get(block["text"])):
        return block | {"text": own, "generated": block["text"]}
    return block


def _written(markdown: str) -> list[Block]:
    return [{"type": "markdown", "text": markdown}] if markdown.strip() else []


def _filled(blocks: Iterable[Block]) -> list[Block]:
    return [block for block in blocks if block.get("rows", True)]
