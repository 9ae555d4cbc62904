import re
from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any

from django.db.models import OrderBy, QuerySet
from django.db.models.fields.json import KeyTransform
from django.forms import NullBooleanField
from django_filters.rest_framework import DjangoFilterBackend
from rest_framework.exceptions import ValidationError
from rest_framework.filters import OrderingFilter
from rest_framework.pagination import PageNumberPagination
from rest_framework.request import Request


class Pages(PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000

    def get_page_size(self, request: Request) -> int | None:
        if not re.fullmatch("([1-9][0-9]{0,30})?", request.query_params.get("page_size", "")):
            raise ValidationError({"page_size": "This is a whole number, from 1."})
        return super().get_page_size(request)

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        page = super().get_paginated_response_schema(schema)
        about = "Only in lists of results. False while one of their cells is being updated."
        page["properties"]["is_up_to_date"] = {"type": "boolean", "description": about}
        return page


class StrictFilters(DjangoFilterBackend):  # type: ignore[misc]
    def get_filterset(self, request: Request, queryset: QuerySet[Any], view: Any) -> Any:
        """What is meant as a filter but is none is refused, or all records would pass for the chosen ones."""
        filters = super().get_filterset(request, queryset, view)
        known = set(filters.filters if filters else ())
        for name in set(request.query_params) - known - {"page", "page_size", "ordering", "export"}:
            stem = name.partition("__")[0]
            if get_close_matches(stem.lower(), {*known, *view.get_serializer().fields}, cutoff=0.8):
                raise ValidationError({name: f"There is no such filter; use {', '.join(sorted(known))}."})
        for name in known & set(request.query_params):
            is_unclear = request.query_params[name].lower() not in ("", "true", "false", "1", "0")
            if is_unclear and filters.filters[name].field_class is NullBooleanField:
                raise ValidationError({name: "This is true or false."})
        return filters


def _by_custom_field(term: str) -> OrderBy | None:
    prefix, _, name = term.removeprefix("-").partition(".")
    if prefix != "custom" or not (name and name.isprintable()):
        return None
    return OrderBy(KeyTransform(name, "custom"), descending=term.startswith("-"), nulls_last=True)


class StableOrdering(OrderingFilter):
    """By any column that the resource shows. The ID breaks ties, so that no row falls between two pages."""

    def get_ordering(self, request: Request, queryset: QuerySet[Any], view: Any) -> Sequence[Any]:
        asked = [
            term.strip() for term in request.query_params.get(self.ordering_param, "").split(",") if term
        ]
        columns = {field.name for field in queryset.model._meta.concrete_fields}
        known = columns & set(view.get_serializer().fields)
        custom = {term: _by_custom_field(term) for term in asked if "custom" in known}
        if unknown := [
            term for term in asked if term.removeprefix("-") not in known and not custom.get(term)
        ]:
            raise ValidationError(
                {"ordering": f"Cannot order by “{unknown[0]}”; use {', '.join(sorted(known))}."}
            )
        terms = [custom.get(term) or term for term in asked]
        return [*(terms or queryset.query.order_by or queryset.model._meta.ordering), "pk"]
