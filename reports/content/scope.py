from collections.abc import Iterable
from functools import cached_property

from django.core.exceptions import ValidationError
from django.db.models import QuerySet

from cells.models import Cell, CellType
from cyclerdata.metrics.result import Method
from lims.files.models import StoredFile
from lims.jobs.models import Job, Status
from lims.records.models import STANDING
from protocols.explore.exploration import Exploration
from protocols.explore.forms import explored
from protocols.fits.jobs import fitted_cell
from protocols.matrix.board import Board, boards_of
from protocols.rpt.models import Rpt, RptPart, StoredResult
from protocols.runs.updates import UPDATES, cell_in, failed_update, lane_of
from reports.content.blocks import counted
from reports.models import Report

FORMAT = 2  # of the stored JSON; it also counts up when unchanged data gets other words


def _cell_of(lane: str) -> int | None:
    return cell_in(lane) or fitted_cell(lane)


def with_revision(method: Method) -> str:
    return f"{method.formula} (revision {method.revision})"


class Scope:
    """The cells that a report is about. Its sections note here what they rest on, for the appendices."""

    def __init__(self, report: Report, stored_format: int = FORMAT) -> None:
        self.report, self.project = report, report.project
        self.in_brief = report.kind == Report.Kind.DELIVERABLE
        self.in_first_words = stored_format == 1  # to compare with a report that was stored in them
        self.runs: set[int] = set()
        self.files: dict[str, tuple[str, str]] = {}  # by SHA-256: what it is of, and its name
        self.methods: dict[str, tuple[str, str]] = {}  # by label: formula and source
        self.departures: list[tuple[object, str, str]] = []  # of what, which, and why
        self.set_aside: list[tuple[object, str, str]] = []  # of which cell, what, and why
        self.uses_tests = False
        self.names_unused_files = False

    @cached_property
    def cells(self) -> QuerySet[Cell]:
        report = self.report
        if report.cell_id:
            return Cell.objects.filter(pk=report.cell_id)
        if report.kind == Report.Kind.COMPARISON:
            shown = (one for one in self.explorations if isinstance(one, Exploration))
            return Cell.objects.filter(pk__in={cell.pk for one in shown for cell in one.cells})
        narrowing = {
            "cell_type": version.specification.cell_type
            if (version := report.specification_version)
            else report.cell_type,
            "lot": report.lot,
            "shipment_items__shipment": report.shipment,
        }
        return self.project.cells.filter(STANDING, **{name: one for name, one in narrowing.items() if one})

    @cached_property
    def explorations(self) -> list[Exploration | ValidationError]:
        """For each of the report's figures, what it shows or why it can no longer be drawn."""
        found: list[Exploration | ValidationError] = []
        for one in self.report.figures:
            try:
                found.append(explored(self.project, one["query"]))
            except ValidationError as error:
                found.append(error)
        return found

    @cached_property
    def cell_types(self) -> list[CellType]:
        return list(self.project.cell_types.filter(pk__in=self.cells.values("cell_type")).order_by("code"))

    @cached_property
    def boards(self) -> list[Board]:
        return boards_of(self.project.matrices.filter(STANDING).order_by("pk"))

    def pending_jobs(self) -> QuerySet[Job]:
        """Those that will change its cells' results, or may bring them a file from the inbox."""
        waiting = self.project.jobs.filter(finished_at=None).exclude(lane="")
        cells = {lane: _cell_of(lane) for lane in waiting.values_list("lane", flat=True)}
        own = set(self.cells.filter(pk__in=[pk for pk in cells.values() if pk]).values_list("pk", flat=True))
        return waiting.filter(
            lane__in=[lane_of(self.project.pk, None), *(lane for lane, pk in cells.items() if pk in own)]
        )

    def cells_not_up_to_date(self) -> list[Cell]:
        """Those that are being updated, and those whose update has failed."""
        failures = self.project.jobs.filter(status=Status.FAILED, task__in=UPDATES).values_list(
            "lane", flat=True
        )
        waiting = {_cell_of(lane) for lane in self.pending_jobs().values_list("lane", flat=True)}
        ids = [pk for pk in {*waiting, *map(cell_in, failures)} if pk]
        return [
            one
            for one in self.cells.filter(pk__in=ids).order_by("serial")
            if one.pk in waiting or failed_update(one)
        ]

    def counted(self, count: int) -> str:
        if any(one.base_type_id for one in self.cell_types):
            return counted(count, "cell or module", "cells and modules")
        return counted(count, "cell")

    def rests_on(self, subject: object, name: str, file: StoredFile) -> None:
        self.files.setdefault(file.sha256, (str(subject), name))

    def rests_on_rpts(self, cells: Iterable[Cell]) -> None:
        rpts = Rpt.objects.counting().filter(cell__in=cells)
        self.uses_tests = True
        self.runs |= set(RptPart.objects.filter(rpt__in=rpts).values_list("run", flat=True))
        for rpt in rpts.exclude(table=None).select_related("table").distinct("table").order_by("table", "pk"):
            assert rpt.table
            self.rests_on("Reported RPTs", rpt.reported_in or "table", rpt.table)

    def shows(self, results: Iterable[StoredResult]) -> None:
        for result in results:
            self.runs |= {result.run_id} if result.run_id else set()
            if result.run_id or result.origin == Rpt.Origin.COMPUTED:
                self.methods.setdefault(result.label, (result.formula, result.source))
