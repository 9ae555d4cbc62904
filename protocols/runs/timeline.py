from collections.abc import Iterator

from cells.models import Cell
from cells.timeline import Event, source
from lims.jobs.models import Status
from lims.numbers import duration, quantity
from protocols.runs.models import DataFile, Run


def outline(run: Run) -> str:
    if run.kind == Run.Kind.EIS:
        return f"{run.format_label}, {run.rows} points"
    parts = [run.format_label, duration(run.duration_s or 0)]
    for count, noun in ((run.cycle_count, "cycle"), (run.pulse_count, "pulse")):
        if count:
            parts.append(f"{count} {noun}{'s' * (count > 1)}")
    if run.discharge_ah:
        parts.append(f"{quantity(run.discharge_ah, 'Ah')} discharged in all")
    return ", ".join(parts)


@source
def _runs(cell: Cell) -> Iterator[Event]:
    for run in cell.runs.select_related("lab"):
        url = run.get_absolute_url()
        if run.voided_at:
            yield Event(run.voided_at, f"Run withdrawn: {run}", run.void_reason, url)
        else:
            title = f"Test started: {run}" if run.started_at else f"Run imported: {run}"
            detail = " ".join([f"{outline(run)}.", *(flag["message"] for flag in run.flags)])
            yield Event(run.started_at or run.created_at, title, detail, url, "warn" if run.flags else "")


@source
def _files(cell: Cell) -> Iterator[Event]:
    for file in DataFile.objects.current().filter(cell=cell).select_related("job", "created_by"):
        if file.job and file.job.status == Status.FAILED:
            yield Event(
                file.created_at, f"Import failed: {file}", file.job.error, file.get_absolute_url(), "bad"
            )
        else:
            yield Event(
                file.created_at, f"File received: {file}", f"From {file.created_by}.", file.get_absolute_url()
            )
