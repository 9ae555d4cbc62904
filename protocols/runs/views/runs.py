import math
from typing import Any, ClassVar

from django.core.exceptions import BadRequest
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponseBase, JsonResponse

from cells.models import Cell
from cells.specific import for_cell
from cyclerdata.readers.spectrum import POINT_COLUMNS
from lims.figures.screen import for_plotly
from lims.pages.export import export
from lims.pages.views import ActionPage, DetailPage, EditPage, GuardsEdits, RecordView
from lims.pages.views.editing import ReasonForm
from protocols.runs import figures, forms, tables
from protocols.runs.bdf import FORMATS, bdf_download
from protocols.runs.downloads import series_download
from protocols.runs.models import Run
from protocols.runs.operations.runs import join_runs, link_run, recompute
from protocols.runs.series import stored_points, stored_spectra, stored_table
from protocols.runs.views.results import ResultsList

RUNS = Run.objects.with_flags().select_related("cell__project", "job", "version__protocol")


class RunList(ResultsList):
    queryset = RUNS
    table_class = tables.RunTable
    filterset_class = tables.RunFilters
    when_empty = "Each imported cycler file makes or extends a run."


class RunDetail(DetailPage):
    queryset = RUNS
    template_name = "runs/run.html"

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(run=self.record, **context)


class RunPanel(RunDetail):
    """Loaded when a run is unfolded on its cell's page."""

    template_name = "runs/_results.html"


class RunEdit(EditPage):
    model = Run
    form_class = forms.RunForm


class RunRecompute(ActionPage):
    model = Run
    form_class = ReasonForm
    title = "Recompute “{record}”"
    explanation = "Reads the original files again. Values that change stay in the history."
    submit, done = "Recompute", "Queued."
    operation = recompute


class RunJoin(ActionPage):
    model = Run
    form_class = forms.JoinForm
    form_takes_record = True
    title = "Join another run to “{record}”"
    explanation = "For one test that was saved in several files. Records that both hold count once."
    submit, done = "Join", "Queued."
    operation = join_runs


class RunLink(GuardsEdits, ActionPage):
    model = Run
    form_class = forms.LinkForm
    form_takes_record = True
    title = "The test and protocol of “{record}”"
    explanation = "The protocol decides how the run is evaluated, and what it is compared with."
    operation = link_run


class CycleList(ResultsList):
    model = Run
    cell_path = "run__cell"
    part = "cycles"
    table_class: ClassVar[Any] = tables.CycleTable
    filterset_class: ClassVar[Any] = tables.CycleFilters
    when_empty = "This run has none."

    def rows(self) -> QuerySet[Any]:
        return getattr(self.record, self.part).all()  # type: ignore[no-any-return]

    def table_options(self) -> dict[str, Any]:
        return tables.sized_for(self.record, self.table_class)


class PulseList(CycleList):
    part = "pulses"
    table_class = tables.PulseTable
    filterset_class = tables.PulseFilters


class StepExport(RecordView):
    model = Run

    def get(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        if self.record.kind != Run.Kind.TIMESERIES:
            raise Http404
        steps = stored_table(self.record, "steps")
        return export([steps.columns, *steps.iter_rows()], f"{self.record} steps", "csv")


class SpectraExport(RecordView):
    """Each impedance point, with the place of its spectrum in the test."""

    model = Run

    def get(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        points = stored_points(self.record)
        if self.record.spectrum_count:
            places = stored_spectra(self.record).drop("points", "frequency_min_hz", "frequency_max_hz")
            points = points.join(places, on="sweep", maintain_order="left")
        return export([points.columns or POINT_COLUMNS, *points.iter_rows()], f"{self.record} spectra", "csv")


class BdfDownload(RecordView):
    model = Run

    def get(self, request: HttpRequest, kind: str, **kwargs: Any) -> HttpResponseBase:
        if kind not in FORMATS:
            raise Http404
        return bdf_download(self.record, kind)


class SeriesDownload(RecordView):
    model = Run

    def get(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        return series_download(self.record)


class RunFigure(RecordView):
    model = Run

    def get(self, request: HttpRequest, **kwargs: Any) -> JsonResponse:
        run = self.record
        if run.kind == Run.Kind.EIS or (run.spectrum_count and "spectra" in request.GET):
            return JsonResponse(for_plotly(figures.nyquist_figure(run)))
        figure = figures.series_figure(
            run, request.GET.getlist("column"), self._time("start_s"), self._time("end_s")
        )
        return JsonResponse(for_plotly(figure) | {"seconds_per_unit": figures.time_unit(run)[0]})

    def _time(self, name: str) -> float | None:
        try:
            value = float(self.request.GET[name]) if name in self.request.GET else None
        except ValueError:
            value = math.nan
        if value is not None and not math.isfinite(value):
            raise BadRequest(f"{name} must be a number of seconds.")
        return value


class CapacityFigure(RecordView):
    model = Cell

    def get(self, request: HttpRequest, **kwargs: Any) -> JsonResponse:
        figure = figures.capacity_figure(figures.standing_runs(self.record))
        return JsonResponse(for_plotly(for_cell(figure, self.record, request.GET.get("per", ""))))
