"""Viewsets that read through `visible_to` and write through operations."""

import hashlib
import json
import re
from collections.abc import Callable, Sequence
from typing import Any, ClassVar, TypeVar, cast

from django.contrib.auth.decorators import login_not_required
from django.db import transaction
from django.db.models import Model, QuerySet
from django.http import HttpRequest, JsonResponse
from django.views.decorators.csrf import csrf_exempt
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.encoders import JSONEncoder

from lims.accounts.models import User
from lims.api.errors import ChangedMeanwhile, refusal
from lims.api.exports import EXPORT, exported, serialised_rows
from lims.api.repeats import Repeatable
from lims.api.serializers import HistoryEntrySerializer, ReasonSerializer
from lims.locks import lock_until_commit
from lims.pages.export import export_name
from lims.pages.filters import RecordFilters
from lims.records import operations
from lims.records.history import history_of

Operation = Callable[..., Any]
F = TypeVar("F", bound=Operation)


class AnyAccept(DefaultContentNegotiation):
    """Each route has one kind of answer, so a client that asks for a PDF by name is not turned away."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: str | None = None) -> Any:
        return renderers[0], renderers[0].media_type


class ReadOnlyViewSet(Repeatable, viewsets.ReadOnlyModelViewSet[Any]):
    lookup_value_regex = r"\d{1,18}"
    content_negotiation_class = AnyAccept
    filterset_class: ClassVar[type[RecordFilters]]

    @property
    def user(self) -> User:
        return cast(User, self.request.user)

    def get_queryset(self) -> QuerySet[Any]:
        return super().get_queryset().visible_to(self.user)  # type: ignore[attr-defined,no-any-return]

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset if self.detail else super().filter_queryset(queryset)

    @extend_schema(parameters=[EXPORT])
    def list(self, request: Request, *args: Any, **kwargs: Any) -> Any:
        rows = self.filter_queryset(self.get_queryset())
        updating = self.being_updated(rows)  # first, since a job may end meanwhile
        if kind := request.query_params.get("export"):
            name = export_name(str(rows.model._meta.verbose_name_plural), updating)
            return exported(self.export_rows(rows), name, kind)
        page = self.get_paginated_response(self.get_serializer(self.paginate_queryset(rows), many=True).data)
        if updating is not None:
            page.data["is_up_to_date"] = not updating
        return page

    def being_updated(self, rows: Any) -> Sequence[object] | None:
        """The cells behind these rows whose results may still change. None if the rows are no results."""
        return None

    def export_rows(self, rows: Any) -> Any:
        serializer: Any = self.get_serializer()
        return serialised_rows(rows, serializer)

    def changeable(self) -> Any:
        """The record in the address. The role is checked before the body, whose faults it makes moot."""
        record = self.get_object()
        record.authorise_change(self.user)
        return record

    def given(
        self, serializer_class: type[serializers.BaseSerializer[Any]], data: Any = None
    ) -> dict[str, Any]:
        """The request's body, or `data`, validated."""
        serializer = serializer_class(
            data=self.request.data if data is None else data, context=self.get_serializer_context()
        )
        serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)

    def answer(self, record: Model, code: int = status.HTTP_200_OK) -> Response:
        return Response(self.get_serializer(record).data, code)

    def answer_page(self, rows: Any, serializer_class: type[serializers.BaseSerializer[Any]]) -> Response:
        return self.get_paginated_response(serializer_class(self.paginate_queryset(rows), many=True).data)


class RecordViewSet(ReadOnlyViewSet):
    @extend_schema(responses=HistoryEntrySerializer(many=True), filters=False)
    @action(detail=True)
    def history(self, request: Request, **kwargs: Any) -> Response:
        """Who changed what, when, from what to what; newest first."""
        return self.answer_page(history_of(self.get_object()), HistoryEntrySerializer)


class Creatable(ReadOnlyViewSet):
    create_operation: ClassVar[Operation]
    created_status: ClassVar[int] = status.HTTP_201_CREATED

    def create(self, request: Request, **kwargs: Any) -> Response:
        record = type(self).create_operation(self.user, **self.given(self.get_serializer_class()))
        return self.answer(record, self.created_status)


class Correctable(ReadOnlyViewSet):
    correct_operation: ClassVar[Operation] = operations.correct

    def get_serializer(self, *args: Any, **kwargs: Any) -> Any:
        return super().get_serializer(*args, **{"partial": self.action == "partial_update"} | kwargs)

    def retrieve(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        return self._tagged(super().retrieve(request, *args, **kwargs))

    def partial_update(self, request: Request, **kwargs: Any) -> Response:
        with transaction.atomic():
            lock_until_commit(operations.editing_lock(self.get_object()))
            record = self.get_object()
            if (read := request.headers.get("If-Match", "*")) != "*":
                now = self._tagged(self.answer(record))["ETag"]
                if now.strip('"') not in re.findall(r"\w+", read):  # a proxy may have marked it as weak
                    raise ChangedMeanwhile
            serializer = self.get_serializer(record, data=request.data)
            serializer.is_valid(raise_exception=True)
            type(self).correct_operation(self.user, record, **serializer.validated_data)
        return self._tagged(self.answer(self.get_object()))

    def _tagged(self, response: Response) -> Response:
        """By what can be written, so that a worker's results make no conflict."""
        writable = [name for name, field in self.get_serializer().fields.items() if not field.read_only]
        values = {name: value for name, value in response.data.items() if name in writable}
        text = json.dumps(values, sort_keys=True, cls=JSONEncoder)
        response["ETag"] = f'"{hashlib.sha256(text.encode()).hexdigest()[:20]}"'
        response["Cache-Control"] = "no-store"  # the tag does not cover all that is shown
        return response


class Voidable(ReadOnlyViewSet):
    void_operation: ClassVar[Operation] = operations.void

    @extend_schema(request=ReasonSerializer)
    @action(detail=True, methods=["post"])
    def void(self, request: Request, **kwargs: Any) -> Response:
        """Mark a record as made in error. It stays readable, and no longer counts."""
        return self.answer(
            type(self).void_operation(self.user, self.changeable(), **self.given(ReasonSerializer))
        )


def answers_file(media_type: str = "*/*", **options: Any) -> Callable[[F], F]:
    return extend_schema(responses={(200, media_type): OpenApiTypes.BINARY}, **options)


@login_not_required
@csrf_exempt
def unknown_route(request: HttpRequest) -> JsonResponse:
    return refusal(404, "There is no such route. Routes end in a slash, and /api/v1/docs/ lists them.")
