from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from cells.api.exports import Exportable
from cells.models import Cell, CellType
from lims.api.serializers import FlagSerializer, RecordSerializer
from lims.api.views import Correctable, Creatable, ReadOnlyViewSet, RecordViewSet, Voidable
from lims.pages.filters import filters_on
from protocols.rpt import tables
from protocols.rpt.forms import OcvGroupForm
from protocols.rpt.models import StoredResult, VoltageReading
from protocols.rpt.ocv_tables import adopt_ocv_table, ocv_table
from protocols.rpt.operations.voltages import log_voltage
from protocols.rpt.provenance import evidence_of
from protocols.runs.updates import updating_behind

CELLS = OpenApiParameter("cells", int, many=True, description="By default, all of the type.")


class ResultSerializer(RecordSerializer):
    origin = serializers.CharField(read_only=True, help_text="computed or reported")
    up_to_date = serializers.BooleanField(
        source="is_up_to_date", read_only=True, help_text="False while a job may still change it."
    )

    class Meta:
        model = StoredResult
        exclude = ["position"]


class ResultViewSet(Exportable):
    """Every computed or reported value, with its formula, its parameters and the rows that it came from."""

    queryset = tables.RESULTS
    serializer_class = ResultSerializer
    filterset_class = tables.ResultFilters
    being_updated = staticmethod(updating_behind)

    def export_rows(self, rows: QuerySet[Any]) -> Any:
        return tables.result_rows(rows)

    @extend_schema(responses=OpenApiTypes.OBJECT, filters=False)
    @action(detail=True)
    def records(self, request: Request, **kwargs: Any) -> Response:
        """The records of the raw files that it came from, in pages."""
        rows: Any = [
            {"run": evidence.run.pk} | record
            for evidence in evidence_of(self.get_object())
            if evidence.ranges and evidence.is_current
            for record in evidence.records().fill_nan(None).iter_rows(named=True)
        ]
        return self.get_paginated_response(self.paginate_queryset(rows))


class OcvTableSerializer(serializers.Serializer[Any]):
    cell_type = serializers.IntegerField()
    rpts = serializers.ListField(child=serializers.IntegerField())
    points = serializers.JSONField(help_text="[{soc_percent, ocv_v, sd_v, n}]")


class OcvTableViewSet(ReadOnlyViewSet):
    """The mean quasi-OCV of a group of cells. The ID is the cell type's."""

    queryset = CellType.objects.all()
    serializer_class = OcvTableSerializer
    filterset_class = filters_on(CellType, "project")

    def cells(self, cell_type: CellType) -> list[Cell]:
        form = OcvGroupForm(self.request.query_params, user=self.user)
        form.narrow("cells", cell_type=cell_type)
        if not form.is_valid():
            raise ValidationError(form.errors.as_data())
        return list(form.cleaned_data["cells"])

    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        page = self.paginate_queryset(self.filter_queryset(self.get_queryset())) or []
        return self.get_paginated_response([_table(cell_type, []) for cell_type in page])

    @extend_schema(parameters=[CELLS])
    def retrieve(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        return Response(_table(cell_type := self.get_object(), self.cells(cell_type)))

    @extend_schema(parameters=[CELLS], request=None)
    @action(detail=True, methods=["post"])
    def adopt(self, request: Request, **kwargs: Any) -> Response:
        """Make it the cell type's OCV table."""
        cells = self.cells(cell_type := self.changeable())
        return Response(_table(adopt_ocv_table(self.user, cell_type, cells), cells))


def _table(cell_type: CellType, cells: Any) -> dict[str, Any]:
    table = ocv_table(cell_type, cells)
    points = [
        {name: getattr(point, name) for name in ("soc_percent", "ocv_v", "sd_v", "n")}
        for point in table.points
    ]
    return {"cell_type": cell_type.pk, "rpts": [rpt.pk for rpt in table.rpts], "points": points}


class VoltageSerializer(RecordSerializer):
    set_once = ("cell",)
    flags = FlagSerializer(many=True, read_only=True)

    class Meta:
        model = VoltageReading
        fields = "__all__"


class VoltageViewSet(Exportable, Creatable, Correctable, Voidable, RecordViewSet):
    """The voltages of cells in storage."""

    queryset = tables.READINGS
    serializer_class = VoltageSerializer
    filterset_class = tables.VoltageFilters
    table_class = tables.VoltageTable
    create_operation = log_voltage
