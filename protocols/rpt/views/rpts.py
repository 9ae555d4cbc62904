from functools import cached_property
from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse

from cells.models import Cell, CellImport
from cells.views.imports import start_preview
from lims.files.responses import download
from lims.pages.export import export_template
from lims.pages.selection import TickColumn
from lims.pages.views import (
    ActionPage,
    CreatePage,
    DetailPage,
    EditPage,
    FormPage,
    GuardsEdits,
    RecordView,
    VoidPage,
)
from lims.pages.views.editing import ReasonForm
from lims.projects.models import Role, projects_for
from lims.projects.views import ForStaff
from protocols.rpt import forms, tables
from protocols.rpt.figures.life import life_figures
from protocols.rpt.models import Rpt, RptPart
from protocols.rpt.models.results import CHECK_UP
from protocols.rpt.operations import cutting, review
from protocols.rpt.operations.reporting import report_rpt
from protocols.rpt.sections import flags_of, sections_of
from protocols.rpt.sheets import COLUMNS
from protocols.runs.models import Run
from protocols.runs.views.results import ResultsList


class RptList(ResultsList):
    queryset = tables.RPTS
    template_name = "rpt/rpts.html"
    table_class = tables.RptTable
    filterset_class = tables.RptFilters
    when_empty = "Upload the file of a check-up to a cell on test, or import a partner's table."

    @cached_property
    def may_accept(self) -> bool:
        return projects_for(self.user, Role.MANAGER).exists()

    def table_options(self) -> dict[str, Any]:
        ticks = {
            "extra_columns": [("chosen", TickColumn())],
            "sequence": ("chosen", *self.table_class.Meta.fields),
        }
        return ticks if self.may_accept else {}

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(may_accept=self.may_accept, **context)


class RptDetail(DetailPage):
    queryset = tables.RPTS
    template_name = "rpt/rpt.html"

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        rpt, results = self.record, list(self.record.results.filter(topic=CHECK_UP))
        parts = list(rpt.parts.select_related("run__test", "version__protocol"))
        return super().get_context_data(
            rpt=rpt,
            parts=parts,
            derived=rpt.results.filter(topic="fade") if rpt.week else (),
            is_voidable=all(part.by_hand for part in parts),
            reported=[result for result in results if not result.headline],
            flags=flags_of(rpt, parts, results),
            sections=sections_of(results, rpt.cell.cell_type),
            **context,
        )


class CellLife(DetailPage):
    model = Cell
    template_name = "rpt/life.html"

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(cell=self.record, figures=life_figures(self.record), **context)


class RptAdd(ForStaff, CreatePage):
    form_class = forms.NewReportedForm
    title = "Enter a reported RPT"
    explanation = "For values that come without the cycler's files. They are marked as reported."
    submit_again = "Save and next cell"
    operation = report_rpt


class RptImport(ForStaff, FormPage):
    form_class = forms.ImportForm
    template_name = "rpt/import.html"
    title = "Import a partner's RPT table"
    submit = "Preview"

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(columns=COLUMNS, **context)

    def perform(self, values: dict[str, Any]) -> HttpResponse:
        return start_preview(self.user, kind=CellImport.Kind.RPTS, **values)


class RptTemplate(RecordView):
    def get(self, request: HttpRequest) -> HttpResponseBase:
        headings = {column.heading: column.kind in ("id", "remarks") for column in COLUMNS}
        return export_template(headings, "RPT table", request.GET.get("export", "xlsx"))


class RptTableDownload(RecordView):
    model = Rpt

    def get(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        if not self.record.table:
            return redirect(self.record)
        return download(self.record.table, self.record.reported_in.rpartition(", row ")[0] or "RPT table")


class RptEdit(EditPage):
    model = Rpt
    title = "Correct the RPT of {record}"
    operation = review.correct_rpt

    def get_form_class(self) -> Any:
        return forms.ReportedForm if self.record.is_reported else forms.PlaceForm


class RptVoid(VoidPage):
    model = Rpt
    title = "Void the RPT of {record}"
    operation = review.void_rpt


class RptRecompute(ActionPage):
    model = Rpt
    form_class = ReasonForm
    title = "Recompute the RPT of {record}"
    explanation = "With today's methods, the cell type's limits and the cell's first weight and volume."
    submit, done = "Recompute", "Queued."
    operation = review.recompute_rpt


class ReviewPage(ActionPage):
    model = Rpt

    def authorise(self) -> None:
        self.record.project.require_manager(self.user)
        super().authorise()

    def finish(self, record: Any, message: str = "", *, warning: str = "") -> HttpResponse:
        """The message names the RPT, since it may stand above the next one."""
        return super().finish(record, f"The RPT of {record} is {message}.")

    def again_url(self, record: Rpt) -> str:
        waiting = Rpt.objects.standing().filter(cell__project=record.project, review=Rpt.Review.PENDING)
        following = waiting.order_by("performed_at", "pk").first()
        return following.get_absolute_url() if following else reverse("rpts")


class RptAccept(ReviewPage):
    form_class = forms.AcceptForm
    title = "Accept the RPT of {record}"
    explanation = "If its results change later, it comes back for review."
    submit, submit_again, done = "Accept", "Accept and review the next", "accepted"
    operation = review.accept_rpt


class RptExclude(ReviewPage):
    form_class = ReasonForm
    title = "Exclude the RPT of {record}"
    explanation = (
        "It stays on record, with your reason, and is left out of ageing figures and end-of-test rules."
    )
    submit, submit_again, done = "Exclude", "Exclude and review the next", "excluded"
    operation = review.exclude_rpt


class RptCut(ActionPage):
    model: Any = Run
    form_class = forms.CutForm
    form_takes_record = True
    template_name = "rpt/cut.html"
    title = "Make an RPT from “{record}”"
    done = "Saved. The RPT is being computed."
    operation = cutting.cut_rpt

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(run=getattr(self.record, "run", self.record), **context)


class PartEdit(GuardsEdits, RptCut):
    model = RptPart
    title = "Change the part “{record}”"
    operation = cutting.change_part  # type: ignore[assignment]


class PartUndo(ActionPage):
    model = RptPart
    form_class = ReasonForm
    title = "Undo the cut “{record}”"
    explanation = (
        "An RPT that has no other part is voided. Check-ups that the run's protocol has there come back."
    )
    submit, done = "Undo", "Undone."
    operation = cutting.undo_cut
