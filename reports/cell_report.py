"""Gathers all that is known of one cell into the HTML of its report."""

from dataclasses import dataclass
from typing import Any

from django.template.loader import render_to_string
from django.utils import timezone

from cells.models import Cell, Inspection
from cells.timeline import timeline_of
from lims.figures.paper import as_data_url
from lims.jobs.models import Status
from lims.pdf import embedded_jpeg
from protocols.runs import figures
from protocols.runs.models import Cycle, DataFile, Run
from protocols.runs.tables import CycleTable, PulseTable, sized_for
from reports.models import Report

MOST_ROWS = 100  # of a run's cycles or pulses; long tables dominate the time that a PDF takes


@dataclass(frozen=True)
class RunSection:
    run: Run
    figure: str
    cycles: Any
    pulses: Any


def cell_report_html(report: Report, cell: Cell) -> str:
    runs = figures.standing_runs(cell)
    inspections = cell.inspections.filter(voided_at=None).order_by("inspected_at", "pk")
    files = DataFile.objects.current().filter(cell=cell).select_related("file", "job").order_by("pk")
    complete = Cycle.objects.filter(~Cycle.recharged(), run__in=runs, complete=True)
    in_order = [cycles for run in runs if (cycles := complete.filter(run=run)).exists()]
    context = {
        "report": report,
        "cell": cell,
        "made_at": timezone.now(),
        "events": timeline_of(cell),
        "inspections": [
            (inspection, [(photo, embedded_jpeg(photo.thumbnail)) for photo in inspection.photos.all()])
            for inspection in inspections
        ],
        "findings": _findings(cell, list(inspections), runs),
        "first_cycle": in_order[0].first() if in_order else None,
        "last_cycle": in_order[-1].last() if complete.count() > 1 else None,
        "capacity_figure": as_data_url(figures.capacity_figure(runs))
        if any(r.cycle_count for r in runs)
        else "",
        "sections": [_section(run) for run in runs],
        "left_out": files.exclude(job__status=Status.DONE),
    }
    return render_to_string("reports/pdf/cell.html", context)


def _findings(cell: Cell, inspections: list[Inspection], runs: list[Run]) -> list[tuple[str, Any]]:
    """Every flag, with where it was raised."""
    checks = cell.sensor_checks.filter(voided_at=None).order_by("checked_at")
    places: list[tuple[str, Any]] = [
        *((f"Inspection of {timezone.localdate(one.inspected_at)}", one) for one in inspections),
        *((f"Sensor check of {timezone.localdate(one.checked_at)}", one) for one in checks),
        *((run.name, run) for run in runs),
    ]
    return [(place, flag) for place, record in places for flag in record.flags]


def _section(run: Run) -> RunSection:
    cycles = _table(run, CycleTable, run.cycles, run.cycle_count)
    pulses = _table(run, PulseTable, run.pulses, run.pulse_count)
    return RunSection(run, as_data_url(figures.run_figure(run)), cycles, pulses)


def evenly_spaced(count: int, most: int) -> list[int]:
    """At most `most` of the numbers 1…count, with the first and the last."""
    return sorted({1 + round(index * (count - 1) / (most - 1)) for index in range(most)}) if count else []


def _table(run: Run, table_class: type[CycleTable | PulseTable], rows: Any, count: int) -> Any:
    shown = list(rows.filter(number__in=evenly_spaced(count, MOST_ROWS)))
    return table_class(shown, orderable=False, **sized_for(run, table_class)) if shown else None
