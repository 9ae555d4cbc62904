from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from cells.models import CellType
from lims.api.serializers import RecordSerializer, StrictSerializer, VisibleRelation
from lims.api.views import Creatable, RecordViewSet
from protocols.campaigns import operations
from protocols.campaigns.models import Campaign
from protocols.campaigns.preview import Preview
from protocols.campaigns.tables import CampaignFilters

RULE = "A key of `rules` in the preview; the likeliest if left out."


class CampaignSerializer(RecordSerializer):
    cells = serializers.SerializerMethodField()

    class Meta:
        model = Campaign
        fields = "__all__"
        extra_kwargs = {"name": {"required": False}}

    def get_cells(self, campaign: Campaign) -> list[int]:
        return [cell.pk for cell in campaign.cells]


class CampaignFileSerializer(StrictSerializer):
    file = serializers.FileField(allow_empty_file=True, help_text="A zip is taken apart.")
    path = serializers.CharField(
        max_length=1000, required=False, help_text="With its folders; else its name."
    )


class CampaignRowSerializer(serializers.Serializer[Any]):
    serial = serializers.CharField(source="label", help_text="Empty where the rule finds no cell.")
    lot = serializers.CharField()
    cell = serializers.IntegerField(source="cell.pk", allow_null=True, help_text="Null for a new one.")
    files = serializers.ListField(child=serializers.CharField())
    doubts = serializers.ListField(child=serializers.CharField())


class CampaignRuleSerializer(serializers.Serializer[Any]):
    key = serializers.CharField()
    description = serializers.CharField(source="label")


class CampaignGroupingSerializer(serializers.Serializer[Any]):
    rule = serializers.CharField(source="rule.key")
    cell_count = serializers.IntegerField()
    examples = serializers.CharField()


class CampaignPreviewSerializer(serializers.Serializer[Any]):
    rule = serializers.CharField(source="rule.key")
    rules = CampaignRuleSerializer(many=True)
    groupings = CampaignGroupingSerializer(
        many=True, help_text="Where the names can be read in several ways, each of those. Otherwise empty."
    )
    cells = CampaignRowSerializer(many=True, source="rows")
    left_out = serializers.ListField(
        child=serializers.CharField(), help_text="Files that are no cycler data."
    )


class CampaignConfirmationSerializer(StrictSerializer):
    rule = serializers.CharField(max_length=20, required=False, help_text=RULE)
    cells = serializers.DictField(
        child=serializers.CharField(max_length=100, allow_blank=True),
        required=False,
        help_text="{path: any ID of the cell}, where the rule is wrong. An empty ID leaves a file out.",
    )
    cell_type = VisibleRelation(queryset=CellType.objects.all(), required=False, help_text="Of new cells.")
    cell_types = serializers.DictField(
        child=VisibleRelation(queryset=CellType.objects.all()),
        required=False,
        help_text="{serial: cell type}, for new cells that are not of `cell_type`.",
    )
    past = serializers.BooleanField(default=True, help_text="New cells get no reminder to inspect them.")


class CampaignViewSet(Creatable, RecordViewSet):
    """A folder of cycler files. Begin one, send its `files`, look at the `preview`, and `confirm` it."""

    queryset = Campaign.objects.all()
    serializer_class = CampaignSerializer
    filterset_class = CampaignFilters
    create_operation = operations.begin_campaign

    def _preview(self, campaign: Campaign, rule: str) -> Preview:
        preview = Preview(self.user, campaign, rule)
        if rule and preview.rule.key != rule:
            keys = ", ".join(one.key for one in preview.rules)
            raise serializers.ValidationError({"rule": f"Choose one of: {keys}."})
        return preview

    @extend_schema(request={"multipart/form-data": CampaignFileSerializer})
    @action(detail=True, methods=["post"])
    def files(self, request: Request, **kwargs: Any) -> Response:
        operations.add_file(self.user, campaign := self.changeable(), **self.given(CampaignFileSerializer))
        return self.answer(campaign)

    @extend_schema(
        parameters=[OpenApiParameter("rule", description=RULE)], responses=CampaignPreviewSerializer
    )
    @action(detail=True)
    def preview(self, request: Request, **kwargs: Any) -> Response:
        """Which cell each file would go to."""
        preview = self._preview(self.changeable(), request.query_params.get("rule", ""))
        return Response(CampaignPreviewSerializer(preview).data)

    @extend_schema(
        request=CampaignConfirmationSerializer, responses={status.HTTP_202_ACCEPTED: CampaignSerializer}
    )
    @action(detail=True, methods=["post"])
    def confirm(self, request: Request, **kwargs: Any) -> Response:
        """Make the new cells, and queue the import of every file that has a cell."""
        campaign, given = self.changeable(), self.given(CampaignConfirmationSerializer)
        choices = self._preview(campaign, given.pop("rule", "")).choices
        choices |= {path: operations.Choice(cell) for path, cell in given.pop("cells", {}).items()}
        types = {serial.strip().casefold(): kind for serial, kind in given.pop("cell_types", {}).items()}
        if unknown := set(types) - {one.cell.strip().casefold() for one in choices.values()}:
            raise serializers.ValidationError({"cell_types": f"No file goes to a cell “{min(unknown)}”."})
        choices = {
            path: one._replace(cell_type=types.get(one.cell.strip().casefold()))
            for path, one in choices.items()
        }
        campaign = operations.confirm_campaign(self.user, campaign, choices, **given)
        return self.answer(campaign, status.HTTP_202_ACCEPTED)


router = SimpleRouter()
router.register("campaigns", CampaignViewSet)
urlpatterns = router.urls
