from functools import cached_property
from typing import Any

import polars as pl
from django.contrib import messages
from django.core.exceptions import BadRequest, ValidationError
from django.http import Http404, HttpRequest, HttpResponseBase, JsonResponse
from django.shortcuts import redirect

from cells.models import CellType
from lims.figures.screen import for_plotly
from lims.pages.export import export, export_name
from lims.pages.tables import RecordTable
from lims.pages.views import DetailPage, RecordView
from protocols.rpt import forms, tables
from protocols.rpt.ocv_tables import adopt_ocv_table, ocv_table
from protocols.rpt.provenance import Evidence, evidence_of
from protocols.runs.figures import time_unit
from protocols.runs.models import Run
from protocols.runs.updates import being_updated
from protocols.runs.views.results import ResultsList
from protocols.runs.views.runs import RunFigure


class ResultList(ResultsList):
    queryset = tables.RESULTS.defer("curve")
    table_class = tables.ResultTable
    filterset_class = tables.ResultFilters
    when_empty = "Results are computed from the files of a test, by its protocol."

    def export_rows(self, table: RecordTable) -> Any:
        return tables.result_rows(table.data.data)


class ResultDetail(DetailPage):
    queryset = tables.RESULTS
    template_name = "rpt/result.html"

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(result=self.record, evidence=evidence_of(self.record), **context)


class EvidenceView(RecordView):
    """`?run=` picks one of the runs that a result draws on; by default, the first."""

    queryset = tables.RESULTS

    @cached_property
    def evidence(self) -> Evidence:
        wanted = self.request.GET.get("run")
        for evidence in evidence_of(self.record):
            if wanted in (None, str(evidence.run.pk)) and evidence.ranges and evidence.is_current:
                return evidence
        raise Http404


class ResultFigure(EvidenceView, RunFigure):
    def get(self, request: HttpRequest, **kwargs: Any) -> JsonResponse:
        run = self.evidence.run
        figure = for_plotly(self.evidence.figure(self._time("start_s"), self._time("end_s")))
        return JsonResponse(
            figure if run.kind == Run.Kind.EIS else figure | {"seconds_per_unit": time_unit(run)[0]}
        )


class ResultRecords(EvidenceView):
    def get(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        records = self.evidence.records().fill_nan(None)
        return export(
            [records.columns, *records.iter_rows()], f"{self.record.cell} {self.record} records", "csv"
        )


class ResultCurve(RecordView):
    queryset = tables.RESULTS

    def get(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        curve = pl.DataFrame(self.record.curve, strict=False)
        return export([curve.columns, *curve.iter_rows()], f"{self.record.cell} {self.record} curve", "csv")


class OcvTablePage(DetailPage):
    """`?cells=`, repeated, narrows the table to a group."""

    model = CellType
    template_name = "rpt/ocv_table.html"

    @cached_property
    def cells(self) -> list[Any]:
        form = forms.OcvGroupForm(self.request.GET, user=self.user)
        form.narrow("cells", cell_type=self.record)
        if not form.is_valid():
            raise BadRequest("The address names a cell that is not of this type.")
        return list(form.cleaned_data["cells"])

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        chosen = {"pk__in": [cell.pk for cell in self.cells]} if self.cells else {}
        updating = being_updated(self.record.cells.filter(**chosen))
        table = ocv_table(self.record, self.cells)
        if kind := request.GET.get("export"):
            rows = [[point.soc_percent, point.ocv_v, point.sd_v, point.n] for point in table.points]
            name = export_name(f"{self.record} OCV", updating)
            return export([["SOC (%)", "OCV (V)", "SD (V)", "n"], *rows], name, kind)
        everyone = ocv_table(self.record) if self.cells else table
        return self.render_to_response(
            self.get_context_data(table=table, candidates=everyone.rpts, updating=updating)
        )


class OcvTableAdopt(OcvTablePage):
    def authorise(self) -> None:
        self.record.authorise_change(self.user)

    def post(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        try:
            adopt_ocv_table(self.user, self.record, self.cells)
        except ValidationError as error:
            messages.error(request, " ".join(error.messages))
            return redirect("ocv-table", self.record.pk)
        messages.success(request, "The cell type has this table now.")
        return redirect(self.record)
