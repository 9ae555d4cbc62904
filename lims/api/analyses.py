from collections.abc import Callable
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import viewsets
from rest_framework.response import Response

from lims.api.exports import EXPORT, exported
from lims.api.views import AnyAccept, F
from lims.pages.analyses import AnalysisForm
from lims.pages.export import export_name


def _parameter(name: str, field: Any) -> OpenApiParameter:
    about = f"{field.label or ''}. {field.help_text}".strip(". ")
    if isinstance(field, forms.ModelChoiceField):
        many = isinstance(field, forms.ModelMultipleChoiceField)
        return OpenApiParameter(name, int, description=about, many=many)
    if isinstance(field.widget, forms.MultipleHiddenInput) or getattr(field, "coerce", None) is int:
        return OpenApiParameter(name, int, description=about, many=not hasattr(field, "coerce"))
    choices = [value for value, _ in getattr(field, "choices", ())] or None
    kind = float if isinstance(field, forms.FloatField) else str
    return OpenApiParameter(name, kind, description=about, enum=choices, default=field.initial)


def parameters_of(form_class: type[AnalysisForm]) -> list[OpenApiParameter]:
    return [_parameter(name, field) for name, field in form_class.base_fields.items()]


def answers_analysis(form_class: type[AnalysisForm]) -> Callable[[F], F]:
    return extend_schema(parameters=[*parameters_of(form_class), EXPORT], responses=OpenApiTypes.OBJECT)


class AnalysisViewSet(viewsets.GenericViewSet[Any]):
    lookup_value_regex = r"\d{1,18}"
    content_negotiation_class = AnyAccept
    filter_backends = ()
    pagination_class = None

    def get_queryset(self) -> Any:
        everything: Any = super().get_queryset()
        return everything.visible_to(self.request.user)

    def analyse(self, form_class: type[AnalysisForm]) -> HttpResponseBase:
        query = self.request.query_params
        form = form_class(query, user=self.request.user, record=self.get_object() if self.detail else None)
        if unknown := set(query) - {*form.fields, "export"}:
            raise ValidationError(dict.fromkeys(sorted(unknown), "There is no such parameter."))
        if not form.is_valid():
            raise ValidationError(form.errors.as_data())
        updating = form.being_updated()
        if not (kind := query.get("export")):
            state = {} if updating is None else {"is_up_to_date": not updating}
            return Response(form.analysis().as_json() | state)
        name = export_name(f"{form.record or ''} {self.action}".strip(), updating)
        return exported(form.analysis().rows(), name, kind)
