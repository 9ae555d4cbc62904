from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from cells.models import Cell, CellType
from cells.operations.cells import correct_cell, register_cell
from cells.operations.types import correct_cell_type, define_cell_type
from cells.tables import CellFilters, CellTypeFilters
from cells.timeline import timeline_of
from lims.api.serializers import RecordSerializer
from lims.api.views import Correctable, Creatable, RecordViewSet, Voidable


class CellTypeSerializer(RecordSerializer):
    class Meta:
        model = CellType
        fields = "__all__"


class CellTypeViewSet(Creatable, Correctable, RecordViewSet):
    """The manufacturer's values, tolerances and limits. Only a manager corrects them."""

    queryset = CellType.objects.all()
    serializer_class = CellTypeSerializer
    filterset_class = CellTypeFilters
    create_operation = define_cell_type
    correct_operation = correct_cell_type


class CellSerializer(RecordSerializer):
    class Meta:
        model = Cell
        fields = "__all__"


class EventSerializer(serializers.Serializer[Any]):
    at = serializers.DateTimeField()
    title = serializers.CharField()
    detail = serializers.CharField()


class CellViewSet(Creatable, Correctable, Voidable, RecordViewSet):
    """Cells. `?q=` finds one by any of its IDs."""

    queryset = Cell.objects.all()
    serializer_class = CellSerializer
    filterset_class = CellFilters
    create_operation = register_cell
    correct_operation = correct_cell

    @extend_schema(responses=EventSerializer(many=True), filters=False)
    @action(detail=True)
    def timeline(self, request: Request, **kwargs: Any) -> Response:
        """All that has happened to the cell, oldest first."""
        return self.answer_page(timeline_of(self.get_object()), EventSerializer)
