"""Pages that show records. Each finds them through `visible_to`, so an outsider gets 404."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, ClassVar, cast

from django.apps import apps
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import resolve, reverse
from django.utils.text import capfirst
from django.views import View
from django.views.generic import TemplateView
from django_tables2 import RequestConfig

from lims.accounts.models import User
from lims.custom.lists import ListChoices
from lims.custom.tables import custom_columns
from lims.pages.export import export, export_name
from lims.pages.filters import RecordFilters
from lims.pages.tables import RecordTable
from lims.projects.models import staffed_projects
from lims.records.history import history_of

ROWS_PER_PAGE = 50


class RecordView(View):
    model: Any = None
    queryset: Any = None

    @property
    def user(self) -> User:
        return cast(User, self.request.user)

    def visible(self) -> QuerySet[Any]:
        everything = self.model.objects if self.queryset is None else self.queryset
        return cast(QuerySet[Any], everything.visible_to(self.user))

    @cached_property
    def record(self) -> Any:
        """The record that the address names, if it names one."""
        return get_object_or_404(self.visible(), pk=self.kwargs["pk"]) if "pk" in self.kwargs else None

    def authorise(self) -> None:
        """Raise PermissionDenied if the user's role does not reach this page."""

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        _ = self.record  # 404 comes before 403, so that a refusal tells an outsider nothing
        self.authorise()
        return super().dispatch(request, *args, **kwargs)


def may_open(request: HttpRequest, route: str, *arguments: Any) -> bool:
    """Whether a `RecordView` would let this user in, so that a page offers only what works."""
    match = resolve(reverse(route, args=arguments))
    view = match.func.view_class()  # type: ignore[attr-defined]
    view.setup(request, **match.kwargs)
    try:
        view.authorise()
    except (PermissionDenied, Http404):
        return False
    return True


class DetailPage(RecordView, TemplateView):
    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(record=self.record, **context)


class ListPage(RecordView, TemplateView):
    """Sorts, filters, pages and exports."""

    template_name = "shared/list.html"
    table_class: ClassVar[type[RecordTable]]
    filterset_class: ClassVar[type[RecordFilters]]
    title = ""
    add_route = ""
    bulk_edit_route = ""
    when_empty = ""

    def rows(self) -> QuerySet[Any]:
        return self.visible()

    def table_options(self) -> dict[str, Any]:
        return {}

    def being_updated(self, rows: QuerySet[Any]) -> Sequence[object]:
        """The cells behind these rows whose results may still change."""
        return ()

    def advice(self) -> str:
        """What to do about an empty list. An auditor can do none of it."""
        only_audits = self.user.memberships.exists() and not staffed_projects(self.user).exists()
        return "" if only_audits else self.when_empty

    def get_title(self) -> str:
        return self.title or str(capfirst(self.rows().model._meta.verbose_name_plural))

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        filters = self.filterset_class(request.GET, self.rows(), request=request)
        rows, options = filters.qs if filters.is_valid() else filters.queryset.none(), self.table_options()
        options["extra_columns"] = [*options.get("extra_columns", ()), *custom_columns(request, rows.model)]
        table = self.table_class(rows, **options)
        RequestConfig(request, paginate=False).configure(table)
        selected = table.data.data
        table.data.data = selected.order_by(*(selected.query.order_by or selected.model._meta.ordering), "pk")
        updating = self.being_updated(rows)
        if kind := request.GET.get("export"):
            return export(self.export_rows(table), export_name(self.get_title().lower(), updating), kind)
        choices = (
            None if kwargs else ListChoices(request, table)
        )  # a list within a record has no address of its own
        table.paginator = Paginator(table.rows, ROWS_PER_PAGE)  # until it has one, a table fetches all rows
        table.page = table.paginator.get_page(request.GET.get("page"))
        context = self.get_context_data(table=table, filters=filters, choices=choices, updating=updating)
        return self.render_to_response(context)

    def export_rows(self, table: RecordTable) -> Any:
        return table.as_values()

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        may_add = self.add_route and may_open(self.request, self.add_route)
        may_edit = self.bulk_edit_route and may_open(self.request, self.bulk_edit_route)
        return super().get_context_data(
            bulk_edit_url=reverse(self.bulk_edit_route) if may_edit else "",
            title=self.get_title(),
            kind=self.rows().model._meta.verbose_name,
            add_url=reverse(self.add_route) if may_add else "",
            **context,
        )


class History(DetailPage):
    template_name = "shared/history.html"

    def visible(self) -> QuerySet[Any]:
        try:
            self.model = apps.get_model(self.kwargs["app"], self.kwargs["kind"])
        except LookupError:
            raise Http404 from None
        if not (hasattr(self.model, "pgh_event_model") and hasattr(self.model, "get_absolute_url")):
            raise Http404
        return super().visible()

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        page = Paginator(history_of(self.record), ROWS_PER_PAGE).get_page(self.request.GET.get("page"))
        return super().get_context_data(page=page, on_history=True, **context)
