from dataclasses import replace
from typing import Any

from django.http import Http404, HttpRequest, JsonResponse

from lims.figures import Mark
from lims.figures.screen import for_plotly
from protocols.conformance import tables
from protocols.runs.figures import series_figure, time_unit
from protocols.runs.views.results import ResultsList
from protocols.runs.views.runs import RunFigure

MOST_MARKS = 150


class DeviationList(ResultsList):
    cell_path = "run__cell"
    queryset = tables.DEVIATIONS
    table_class = tables.DeviationTable
    filterset_class = tables.DeviationFilters
    when_empty = "Each run that has a protocol is compared with it, and each difference is listed here."


class DeviationFigure(RunFigure):
    """The run's plot, with each deviation marked by its number."""

    def get(self, request: HttpRequest, **kwargs: Any) -> JsonResponse:
        run, start_s, end_s = self.record, self._time("start_s"), self._time("end_s")
        if not run.is_cycler_log:
            raise Http404
        seconds = time_unit(run)[0]
        places = sorted(
            (turn, one.number, place["start_s"], place["end_s"], f"{one.number}. {one}")
            for one in run.deviations.all()
            for turn, place in enumerate(one.places)
            if start_s is None or end_s is None or (place["end_s"] >= start_s and place["start_s"] <= end_s)
        )
        marks = [
            Mark(label * (turn == 0), begin / seconds, end / seconds if end > begin else None)
            for turn, _, begin, end, label in places[:MOST_MARKS]
        ]
        figure = replace(
            series_figure(run, (), start_s, end_s), marks=sorted(marks, key=lambda mark: mark.start)
        )
        return JsonResponse(for_plotly(figure) | {"seconds_per_unit": seconds})
