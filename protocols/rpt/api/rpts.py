from typing import Any

from django.core.exceptions import ValidationError
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from cells.api.exports import Exportable
from lims.api.serializers import ReasonSerializer, RecordSerializer, StrictSerializer, VisibleRelation
from lims.api.views import Correctable, Creatable, RecordViewSet, Voidable
from lims.pages.filters import filters_on
from lims.projects.models import Lab, Project
from lims.records.operations import MAX_REASON
from protocols.rpt import tables
from protocols.rpt.acceptance import accept_rpts
from protocols.rpt.models import Rpt, RptPart
from protocols.rpt.models.rpts import PART_INTERNAL
from protocols.rpt.operations import cutting, review
from protocols.rpt.operations.importing import import_rpts
from protocols.rpt.operations.reporting import report_rpt
from protocols.runs.updates import updating_behind


class RptSerializer(RecordSerializer):
    set_once = ("cell",)
    status = serializers.CharField(read_only=True, allow_null=True, help_text="Of its computing.")
    table_sha256 = serializers.CharField(source="table.sha256", read_only=True, allow_null=True)

    class Meta:
        model = Rpt
        exclude = ["table", "job", "pieces", "shelved_cuts", "computed_from"]
        read_only_fields = [
            "origin",
            "given",
            "found",
            "review",
            "review_reason",
            "reviewed_by",
            "reviewed_at",
            "digest",
        ]


class AcceptanceSerializer(StrictSerializer):
    reason = serializers.CharField(
        max_length=MAX_REASON, required=False, help_text="Needed to undo an exclusion."
    )
    digest = serializers.CharField(
        max_length=64, required=False, help_text="Refuses if the results are no longer those."
    )


class AcceptancesSerializer(StrictSerializer):
    rpts = VisibleRelation(many=True, queryset=Rpt.objects.select_related("cell"))
    digests = serializers.DictField(
        child=serializers.CharField(max_length=64), required=False, help_text="By ID, those that you saw."
    )


class RptTableSerializer(StrictSerializer):
    project = VisibleRelation(queryset=Project.objects.all())
    file = serializers.FileField(max_length=255)
    lab = VisibleRelation(queryset=Lab.objects.all(), required=False)
    performed_on = serializers.DateField(required=False, help_text="For rows without a date.")
    sheet = serializers.CharField(max_length=100, required=False)
    decimal_mark = serializers.ChoiceField([".", ","], required=False)
    date_order = serializers.ChoiceField(["day", "month"], required=False)
    columns = serializers.JSONField(
        required=False, help_text='{heading: key}, as in {"Q dis": "capacity_ah:mAh"}'
    )
    ignore_unknown = serializers.BooleanField(required=False)
    dry_run = serializers.BooleanField(required=False)

    def validate_columns(self, columns: Any) -> Any:
        if not (isinstance(columns, dict) and all(isinstance(key, str) for key in columns.values())):
            raise serializers.ValidationError("Give an object whose values are texts.")
        return columns


class RptTableOutcomeSerializer(serializers.Serializer[Any]):
    created = serializers.IntegerField()
    unchanged = serializers.IntegerField()
    notes = serializers.ListField(child=serializers.CharField())


class RptViewSet(Exportable, Creatable, Correctable, Voidable, RecordViewSet):
    """Check-ups. The worker makes those that files hold; a POST enters reported values."""

    queryset = tables.RPTS
    serializer_class = RptSerializer
    filterset_class = tables.RptFilters
    table_class = tables.RptTable
    create_operation = report_rpt
    correct_operation = review.correct_rpt
    void_operation = review.void_rpt
    being_updated = staticmethod(updating_behind)

    def reviewable(self) -> Rpt:
        (rpt := self.get_object()).project.require_manager(self.user)
        return rpt  # type: ignore[no-any-return]

    @extend_schema(request=AcceptancesSerializer, responses=RptSerializer(many=True), filters=False)
    @action(detail=False, methods=["post"], url_path="accept-many", pagination_class=None)
    def accept_many(self, request: Request) -> Response:
        """All of them, or none."""
        given = self.given(AcceptancesSerializer)
        seen = [(rpt, given.get("digests", {}).get(str(rpt.pk), "")) for rpt in given["rpts"]]
        accepted = self.get_queryset().filter(pk__in=[rpt.pk for rpt in accept_rpts(self.user, seen)])
        return Response(self.get_serializer(accepted, many=True).data)

    @extend_schema(request=AcceptanceSerializer)
    @action(detail=True, methods=["post"])
    def accept(self, request: Request, **kwargs: Any) -> Response:
        return self.answer(
            review.accept_rpt(self.user, self.reviewable(), **self.given(AcceptanceSerializer))
        )

    @extend_schema(request=ReasonSerializer)
    @action(detail=True, methods=["post"])
    def exclude(self, request: Request, **kwargs: Any) -> Response:
        """It stays on record, and is left out of ageing figures and end-of-test rules."""
        return self.answer(review.exclude_rpt(self.user, self.reviewable(), **self.given(ReasonSerializer)))

    @extend_schema(request=ReasonSerializer, responses={status.HTTP_202_ACCEPTED: RptSerializer})
    @action(detail=True, methods=["post"])
    def recompute(self, request: Request, **kwargs: Any) -> Response:
        rpt = review.recompute_rpt(self.user, self.changeable(), **self.given(ReasonSerializer))
        return self.answer(rpt, status.HTTP_202_ACCEPTED)

    @extend_schema(request=RptTableSerializer, responses=RptTableOutcomeSerializer)
    @action(detail=False, methods=["post"], url_path="import", url_name="import")
    def import_table(self, request: Request, **kwargs: Any) -> Response:
        """A partner's table, as a multipart file: all of it, or none."""
        outcome = import_rpts(self.user, **self.given(RptTableSerializer))
        if outcome.problems:
            raise ValidationError({"file": list(map(str, outcome.problems))})
        return Response(
            {"created": len(outcome.created), "unchanged": outcome.unchanged, "notes": outcome.notes}
        )


class PartSerializer(RecordSerializer):
    set_once = ("run",)

    class Meta:
        model = RptPart
        exclude = PART_INTERNAL
        read_only_fields = ["check_up", "by_hand", "first_row", "last_row", "analysis"]
        extra_kwargs = {"rpt": {"required": False, "allow_null": True}}


class PartViewSet(Creatable, Correctable):
    """The records of a run from which an RPT is computed. A POST cuts them out by hand."""

    queryset = RptPart.objects.all()
    serializer_class = PartSerializer
    filterset_class = filters_on(RptPart, "rpt", "run")
    create_operation = cutting.cut_rpt
    correct_operation = cutting.change_part

    @extend_schema(request=ReasonSerializer, responses={status.HTTP_204_NO_CONTENT: None})
    @action(detail=True, methods=["post"])
    def undo(self, request: Request, **kwargs: Any) -> Response:
        cutting.undo_cut(self.user, self.changeable(), **self.given(ReasonSerializer))
        return Response(status=status.HTTP_204_NO_CONTENT)
