from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from lims.accounts import operations
from lims.accounts.models import ApiToken, User
from lims.accounts.tables import UserFilters
from lims.api.serializers import RecordSerializer
from lims.api.views import Correctable, Creatable, RecordViewSet
from lims.pages.filters import filters_on


class UserSerializer(RecordSerializer):
    is_administrator = serializers.BooleanField(source="is_superuser", required=False)
    is_active = serializers.BooleanField(required=False, initial=True)

    class Meta:
        model = User
        fields = ["id", "username", "first_name", "last_name", "email", "is_administrator", "is_active"]


class UserViewSet(Creatable, Correctable, RecordViewSet):
    """Accounts. An administrator sees and changes all; others see their own."""

    queryset = User.objects.all()
    serializer_class = UserSerializer
    filterset_class = UserFilters
    create_operation = operations.open_account
    correct_operation = operations.change_account


class TokenSerializer(RecordSerializer):
    class Meta:
        model = ApiToken
        fields = ["id", "user", "label", "scope", "prefix", "created_at", "last_used_at", "revoked_at"]


class TokenViewSet(RecordViewSet):
    """API tokens. New ones come from the account page or `lims token`, never from another token."""

    queryset = ApiToken.objects.all()
    serializer_class = TokenSerializer
    filterset_class = filters_on(ApiToken, "scope")

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def revoke(self, request: Request, **kwargs: Any) -> Response:
        return self.answer(operations.revoke_token(self.user, self.get_object()))


router = SimpleRouter()
router.register("users", UserViewSet)
router.register("tokens", TokenViewSet, basename="token")
urlpatterns = router.urls
