"""A cell's story. Each app adds its own events from a `timeline` module, so this one imports none of them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from django.utils.module_loading import autodiscover_modules

from cells.models import Cell
from lims.records.display import show_field


@dataclass(frozen=True)
class Event:
    at: datetime
    title: str
    detail: str = ""
    url: str = ""
    tone: Literal["", "warn", "bad"] = ""


Source = Callable[[Cell], Iterable[Event]]
_sources: list[Source] = []


def source(function: Source) -> Source:
    _sources.append(function)
    return function


def timeline_of(cell: Cell) -> list[Event]:
    """Oldest first."""
    autodiscover_modules("timeline")
    return sorted((event for events in _sources for event in events(cell)), key=lambda event: event.at)


@source
def _registration(cell: Cell) -> Iterator[Event]:
    yield Event(cell.created_at, "Registered", f"By {cell.created_by}." if cell.created_by else "")
    if cell.voided_at:
        yield Event(cell.voided_at, "Voided", cell.void_reason, tone="bad")


@source
def _inspections(cell: Cell) -> Iterator[Event]:
    for inspection in cell.inspections.select_related("lab"):
        title = f"Inspected at {inspection.lab}" if inspection.lab else "Inspected"
        at, url = inspection.inspected_at, inspection.get_absolute_url()
        if inspection.is_void:
            yield Event(at, f"{title} (voided)", inspection.void_reason, url)
        elif inspection.flags:
            yield Event(at, title, " ".join(flag["message"] for flag in inspection.flags), url, "warn")
        else:
            shown = ("weight_g", "ocv_v", "impedance_re_mohm")
            values = [show_field(inspection, name) for name in shown if getattr(inspection, name) is not None]
            yield Event(at, title, f"No flags. {', '.join(values)}".strip(), url)
