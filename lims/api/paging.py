from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet
from rest_framework.exceptions import ValidationError
from rest_framework.filters import OrderingFilter
from rest_framework.pagination import PageNumberPagination
from rest_framework.request import Request


class Pages(PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000


class StableOrdering(OrderingFilter):
    """By any column that the resource shows. The ID breaks ties, so that no row falls between two pages."""

    def get_ordering(self, request: Request, queryset: QuerySet[Any], view: Any) -> Sequence[str]:
        asked = [
            term.strip() for term in request.query_params.get(self.ordering_param, "").split(",") if term
        ]
        columns = {field.name for field in queryset.model._meta.concrete_fields}
        known = columns & set(view.get_serializer().fields)
        if unknown := [term for term in asked if term.removeprefix("-") not in known]:
            raise ValidationError(
                {"ordering": f"Cannot order by “{unknown[0]}”; use {', '.join(sorted(known))}."}
            )
        return [*(asked or queryset.query.order_by or queryset.model._meta.ordering), "pk"]
