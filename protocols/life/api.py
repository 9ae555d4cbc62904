from functools import cached_property
from typing import Any

from django.core.exceptions import BadRequest, ValidationError
from django.db.models import F, QuerySet
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from cells.models import Cell
from cyclerdata.metrics.life.health import METHODS
from lims.api.analyses import AnalysisViewSet
from lims.api.serializers import ReasonSerializer, RecordSerializer
from lims.api.views import ReadOnlyViewSet, RecordViewSet, Voidable
from lims.custom.models import CustomField, fields_of
from lims.pages.export import export_name
from lims.pages.filters import filters_on
from lims.projects.models import Project
from protocols.life import operations
from protocols.life.exports import export_cycles, with_columns
from protocols.life.health import life_of
from protocols.life.models import CellLife, LifeCycle, Overruling, Role
from protocols.life.tables import CycleFilters
from protocols.runs.updates import pending_jobs, updating_behind


class LifeSerializer(RecordSerializer):
    cycles = serializers.SerializerMethodField()
    reasons = serializers.SerializerMethodField(help_text="For each value that is null, why.")
    is_up_to_date = serializers.SerializerMethodField()
    first_cycle_efficiency = serializers.FloatField(
        read_only=True, allow_null=True, help_text="A fraction. Null if that cycle is not whole."
    )

    class Meta:
        model = CellLife
        fields = [
            "cell",
            "cycles",
            *METHODS,
            "first_cycle_efficiency",
            "reasons",
            "basis",
            "irregular_cycles",
            "undated_runs",
            "is_up_to_date",
            "provenance",
        ]

    def get_cycles(self, life: CellLife) -> int | None:
        return life.cycles or None

    def get_reasons(self, life: CellLife) -> dict[str, str]:
        reasons = {name: result["reason"] for name, result in life.provenance.items() if result["reason"]}
        return reasons if life.cycles else {"cycles": "No file of the cell has a discharge."} | reasons

    def get_is_up_to_date(self, life: CellLife) -> bool:
        return not pending_jobs([life.cell]).exists()


class CellLifeViewSet(AnalysisViewSet):
    queryset = Cell.objects.all()

    @extend_schema(responses=LifeSerializer)
    @action(detail=True)
    def life(self, request: Request, **kwargs: Any) -> Response:
        """Its cycles, SOH, end of life and knee: from its RPTs or, as `basis` says, its regular cycles."""
        return Response(LifeSerializer(life_of(self.get_object())).data)


class LifeCycleSerializer(RecordSerializer):
    serial = serializers.CharField(read_only=True)
    discharge_mah_per_g = serializers.FloatField(read_only=True, allow_null=True)
    charge_mah_per_g = serializers.FloatField(read_only=True, allow_null=True)
    discharge_mah_per_cm2 = serializers.FloatField(read_only=True, allow_null=True)
    charge_mah_per_cm2 = serializers.FloatField(read_only=True, allow_null=True)

    class Meta:
        model = LifeCycle
        fields = "__all__"


class ProjectCycleSerializer(LifeCycleSerializer):
    """Each also has `custom.NAME` for each custom field of the project's cells."""

    @cached_property
    def custom_fields(self) -> list[CustomField]:
        return list(fields_of(self.context["view"].kwargs["pk"], "cell").values())

    def to_representation(self, cycle: Any) -> dict[str, Any]:
        custom = {field.key: cycle.cell_custom.get(field.name) for field in self.custom_fields}
        return super().to_representation(cycle) | custom


class OverrulingSerializer(RecordSerializer):
    class Meta:
        model = Overruling
        fields = "__all__"


class OverruleSerializer(ReasonSerializer):
    role = serializers.ChoiceField(Role.choices)


class LifeCycleViewSet(ReadOnlyViewSet):
    """The cycles that have a discharge, numbered through all runs of their cell."""

    queryset = with_columns(LifeCycle.objects.filter(cell__voided_at=None))
    serializer_class = LifeCycleSerializer
    filterset_class = CycleFilters
    being_updated = staticmethod(updating_behind)

    @extend_schema(request=OverruleSerializer, responses={status.HTTP_201_CREATED: OverrulingSerializer})
    @action(detail=True, methods=["post"])
    def overrule(self, request: Request, **kwargs: Any) -> Response:
        """Give it another role. The cell's results follow with its next update."""
        overruling = operations.overrule(self.user, self.changeable(), **self.given(OverruleSerializer))
        return Response(OverrulingSerializer(overruling).data, status.HTTP_201_CREATED)


class ProjectCycleViewSet(ReadOnlyViewSet):
    queryset = LifeCycleViewSet.queryset.annotate(cell_custom=F("cell__custom"))
    serializer_class = ProjectCycleSerializer
    filterset_class = CycleFilters
    being_updated = staticmethod(updating_behind)

    def get_queryset(self) -> QuerySet[Any]:
        return super().get_queryset().filter(cell__project=self.kwargs.get("pk", 0))

    @extend_schema(
        operation_id="projects_cycles_list",
        parameters=[
            OpenApiParameter("export", enum=["csv", "parquet", "xlsx"], description="All as a file.")
        ],
    )
    def list(self, request: Request, *args: Any, **kwargs: Any) -> Any:
        """Every cycle of every cell of the project."""
        project = get_object_or_404(Project.objects.visible_to(self.user), pk=kwargs["pk"])
        if kind := request.query_params.get("export"):
            return self._export(project, kind)
        return super().list(request, *args, **kwargs)

    def _export(self, project: Project, kind: str) -> HttpResponseBase:
        cycles = self.filter_queryset(self.get_queryset())
        name = export_name(f"{project} cycles", updating_behind(cycles))
        try:
            return export_cycles(cycles, project.cells.all(), name, kind)
        except BadRequest as error:
            raise ValidationError({"export": str(error)}) from error


class OverrulingViewSet(Voidable, RecordViewSet):
    """People's words on the roles of cycles. Void one to undo it."""

    queryset = Overruling.objects.all()
    serializer_class = OverrulingSerializer
    filterset_class = filters_on(Overruling, "data_file", "role")
    void_operation = operations.undo_overruling


router = SimpleRouter()
router.register("cells", CellLifeViewSet, basename="cell")
router.register("life-cycles", LifeCycleViewSet, basename="life-cycle")
router.register("overrulings", OverrulingViewSet, basename="overruling")
urlpatterns = [
    *router.urls,
    path("projects/<int:pk>/cycles/", ProjectCycleViewSet.as_view({"get": "list"}), name="project-cycles"),
]
