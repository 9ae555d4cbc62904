from typing import Any

import polars as pl
from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from cells.models import Cell
from lims.api.serializers import (
    FlagSerializer,
    ReasonSerializer,
    RecordSerializer,
    StrictSerializer,
    VisibleRelation,
)
from lims.api.views import Correctable, ReadOnlyViewSet, RecordViewSet, answers_file
from lims.jobs.api import JobBackedSerializer
from lims.records.operations import MAX_REASON
from protocols.library.models import ProtocolVersion
from protocols.runs.bdf import FORMATS, bdf_download
from protocols.runs.downloads import series_download
from protocols.runs.models import Cycle, Pulse, Run
from protocols.runs.models.runs import INTERNAL
from protocols.runs.operations.runs import join_runs, link_run, recompute
from protocols.runs.records import records_download
from protocols.runs.series import stored_points, stored_spectra, stored_table
from protocols.runs.tables import CycleFilters, PulseFilters, RunFilters
from protocols.runs.updates import updating_behind
from protocols.testing.models import CellTest

QUEUED = status.HTTP_202_ACCEPTED


class RunSerializer(JobBackedSerializer):
    flags = FlagSerializer(
        many=True,
        read_only=True,
        help_text="Where it does not fit the cell's type, or no calibration covers it.",
    )

    class Meta:
        model = Run
        exclude = INTERNAL
        read_only_fields = [field.name for field in Run._meta.fields if field.name not in ("name", "notes")]


class JoinSerializer(ReasonSerializer):
    other = VisibleRelation(queryset=Run.objects.all())


class LinkSerializer(StrictSerializer):
    test = VisibleRelation(queryset=CellTest.objects.all(), required=False, allow_null=True)
    version = VisibleRelation(queryset=ProtocolVersion.objects.all(), required=False, allow_null=True)
    automatic = serializers.BooleanField(required=False, help_text="Find anew what is not given.")
    reason = serializers.CharField(max_length=MAX_REASON, required=False, help_text="Needed to replace one.")


class RunViewSet(Correctable, RecordViewSet):
    """Recordings, each computed from one or more data files. `status` is that of the latest job on it."""

    queryset = Run.objects.with_flags().select_related("job")
    serializer_class = RunSerializer
    filterset_class = RunFilters

    @answers_file("application/vnd.apache.parquet")
    @action(detail=True)
    def series(self, request: Request, **kwargs: Any) -> HttpResponseBase:
        """Every record, as Parquet."""
        return series_download(self.get_object())

    @answers_file("application/vnd.apache.parquet")
    @action(detail=True)
    def records(self, request: Request, **kwargs: Any) -> HttpResponseBase:
        """As `series/`, with row, cycle, step, step_kind, and charge_ah and discharge_ah within the step."""
        return records_download(self.get_object())

    @answers_file(parameters=[OpenApiParameter("kind", location="path", enum=list(FORMATS))])
    @action(detail=True, url_path=f"bdf/(?P<kind>{'|'.join(FORMATS)})")
    def bdf(self, request: Request, kind: str, **kwargs: Any) -> HttpResponseBase:
        """Every record, in the Battery Data Format."""
        return bdf_download(self.get_object(), kind)

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def steps(self, request: Request, **kwargs: Any) -> Response:
        """The steps of a time series, in pages."""
        run = self.get_object()
        return self._page_of(
            stored_table(run, "steps") if run.kind == Run.Kind.TIMESERIES else pl.DataFrame()
        )

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def points(self, request: Request, **kwargs: Any) -> Response:
        """The impedance points of a spectrum, or of the spectra within a time series, in pages."""
        return self._page_of(stored_points(self.get_object()))

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def spectra(self, request: Request, **kwargs: Any) -> Response:
        """Where in a time series each of its spectra was measured, in pages."""
        return self._page_of(stored_spectra(self.get_object()))

    def _page_of(self, table: pl.DataFrame) -> Response:
        rows: Any = table.to_dicts()
        return self.get_paginated_response(self.paginate_queryset(rows))

    @extend_schema(request=ReasonSerializer, responses={QUEUED: RunSerializer})
    @action(detail=True, methods=["post"])
    def recompute(self, request: Request, **kwargs: Any) -> Response:
        """Read the original files again. Values that change stay in the history."""
        return self.answer(recompute(self.user, self.changeable(), **self.given(ReasonSerializer)), QUEUED)

    @extend_schema(request=JoinSerializer, responses={QUEUED: RunSerializer})
    @action(detail=True, methods=["post"])
    def join(self, request: Request, **kwargs: Any) -> Response:
        """Take in the files of another run of the same test."""
        return self.answer(join_runs(self.user, self.changeable(), **self.given(JoinSerializer)), QUEUED)

    @extend_schema(request=LinkSerializer)
    @action(detail=True, methods=["post"])
    def link(self, request: Request, **kwargs: Any) -> Response:
        """Say which test it belongs to, or which protocol it follows."""
        return self.answer(link_run(self.user, self.changeable(), **self.given(LinkSerializer)))


class CycleSerializer(RecordSerializer):
    class Meta:
        model = Cycle
        fields = "__all__"


class _OfRuns(ReadOnlyViewSet):
    def being_updated(self, rows: Any) -> list[Cell]:
        return updating_behind(rows, "run__cell")


class CycleViewSet(_OfRuns):
    """The cycles of the runs that are not voided."""

    queryset = Cycle.objects.filter(run__voided_at=None)
    serializer_class = CycleSerializer
    filterset_class = CycleFilters


class PulseSerializer(RecordSerializer):
    class Meta:
        model = Pulse
        fields = "__all__"


class PulseViewSet(_OfRuns):
    """The pulses of the runs that are not voided."""

    queryset = Pulse.objects.filter(run__voided_at=None)
    serializer_class = PulseSerializer
    filterset_class = PulseFilters
