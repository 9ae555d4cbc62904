from typing import Any

from django import template
from django.db.models import Exists, OuterRef, Q, QuerySet

from cells.models import Cell
from lims.jobs.models import Status
from protocols.runs import figures, timeline
from protocols.runs.models import DataFile, Run
from protocols.runs.models.runs import CHRONOLOGICAL
from protocols.runs.series import stored_spectra
from protocols.runs.tables import CycleTable, PulseTable, sized_for, spectrum_table
from protocols.runs.updates import failed_update, pending_jobs
from protocols.testing.models import CellTest

PANEL_ROWS = 200

register = template.Library()
register.simple_tag(lambda: figures.MOST_SPECTRA, name="most_spectra")
register.filter("outline", timeline.outline)
register.filter("standing_runs", figures.standing_runs)
register.filter("default_columns", figures.default_columns)


@register.filter
def unfinished_files(cell: Cell) -> QuerySet[DataFile]:
    return DataFile.objects.current().filter(cell=cell).exclude(job__status=Status.DONE).select_related("job")


@register.filter
def any_pending(files: QuerySet[DataFile]) -> bool:
    return any(file.job and file.job.is_pending for file in files)


@register.filter
def split_files(cell: Cell) -> QuerySet[DataFile]:
    """Those that were uploaded for this cell, and went to the inbox because they hold several tests."""
    before = DataFile.pgh_event_model.objects.filter(pgh_obj=OuterRef("pk"), cell=cell)  # type: ignore[attr-defined]
    return (
        DataFile.objects.current().filter(Exists(before), project=cell.project_id, cell=None).exclude(part="")
    )


@register.filter
def with_files(sources: list[dict[str, str]], run: Run) -> list[tuple[dict[str, str], DataFile | None]]:
    """Each source with the run's own file. Another cell, even of another project, may have the same bytes."""
    own = run.cell.data_files.filter(file__sha256__in=[source["sha256"] for source in sources])
    best_last = sorted(own.select_related("file"), key=lambda one: (one.run_id == run.pk, not one.is_void))
    files = {(one.file.sha256, one.part): one for one in best_last}
    return [(source, files.get((source["sha256"], source.get("part", "")))) for source in sources]


@register.filter
def successors(run: Run) -> list[Run]:
    """Of a voided run: those that hold its files now."""
    had = Q(pk=0)
    for source in run.sources:
        had |= Q(file__sha256=source["sha256"], part=source.get("part", ""))
    own = Q(cell=run.cell_id) | Q(moved_from__contains=[run.cell_id])
    lines = DataFile.objects.filter(had, own, project=run.cell.project_id).values("line")
    files = DataFile.objects.current().filter(line__in=lines)
    return list(Run.objects.filter(pk__in=files.values("run"), voided_at=None).select_related("cell"))


@register.inclusion_tag("runs/_updating.html")
def updating_notice(cell: Cell) -> dict[str, Any]:
    job = pending_jobs([cell]).last()
    return {"cell": cell, "job": job, "failed": None if job else failed_update(cell)}


@register.filter
def first_rows(run: Run, part: str) -> Any:
    """The start of a run's "cycles" or "pulses", as a table."""
    table_class = {"cycles": CycleTable, "pulses": PulseTable}[part]
    table = table_class(
        list(getattr(run, part).all()[:PANEL_ROWS]), orderable=False, **sized_for(run, table_class)
    )
    table.tall = True
    return table


@register.filter
def first_spectra(run: Run) -> Any:
    table = spectrum_table(stored_spectra(run).head(PANEL_ROWS).to_dicts())
    table.tall = True
    return table


@register.filter
def runs_of_test(test: CellTest) -> list[Run]:
    return list(
        test.runs.filter(voided_at=None)
        .with_flags()
        .select_related("version__protocol")
        .order_by(*CHRONOLOGICAL)
    )
