"""An analysis is worked out when it is asked for. One form takes its settings, on a page and over REST."""

from collections.abc import Iterable, Sequence
from typing import Any, ClassVar, Protocol

from django.http import HttpRequest, QueryDict

from lims.pages.export import export, export_name
from lims.pages.forms import PageForm
from lims.pages.views import DetailPage


class Analysis(Protocol):
    def as_json(self) -> dict[str, Any]: ...

    def rows(self) -> Iterable[Sequence[Any]]:
        """For an export, beginning with the headings."""


class AnalysisForm(PageForm):
    """Always bound to a query. A setting that the query lacks has its initial value."""

    def __init__(self, query: QueryDict, *, user: Any, record: Any = None) -> None:
        super().__init__(given := query.copy(), user=user)
        self.record = record
        for name, initial in self.defaults().items():
            if initial is not None and not given.get(name):
                given[name] = initial

    def defaults(self) -> dict[str, Any]:
        return {name: field.initial for name, field in self.fields.items()}

    def analysis(self) -> Analysis:
        """Of a valid form."""
        raise NotImplementedError

    def being_updated(self) -> Sequence[object] | None:
        """The cells in it whose results may still change. None if it rests on no results."""
        return None


class AnalysisPage(DetailPage):
    form_class: ClassVar[type[AnalysisForm]]
    title = ""  # may name {record}

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        form = self.form_class(request.GET, user=self.user, record=self.record)
        updating = form.being_updated() if form.is_valid() else None  # first, since a job may end meanwhile
        analysis, title = form.analysis() if form.is_valid() else None, self.title.format(record=self.record)
        if analysis and (kind := request.GET.get("export")):
            return export(analysis.rows(), export_name(title, updating), kind)
        context = self.get_context_data(form=form, analysis=analysis, title=title, updating=updating)
        return self.render_to_response(context)
