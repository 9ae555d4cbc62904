from typing import Any

from django import forms as django_forms
from django.core.exceptions import BadRequest, PermissionDenied, ValidationError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect

from cells.models import CellType
from lims.files.responses import disposition
from lims.pages.analyses import AnalysisPage
from lims.pages.export import export
from lims.pages.forms import PageForm
from lims.pages.views import DetailPage, FormPage, ListPage, VoidPage
from lims.projects.models import Role, projects_for
from specifications import forms, tables
from specifications.figures import distribution
from specifications.models import Specification
from specifications.operations import revise_specification, write_specification
from specifications.verdicts import METHODS

MOST_LISTED = 500


class SpecificationList(ListPage):
    queryset = tables.SPECIFICATIONS
    table_class = tables.SpecificationTable
    filterset_class = tables.SpecificationFilters
    add_route = "specification-add"
    when_empty = (
        "A manager writes the limits that a type's cells must meet. Each cell and lot then gets a verdict."
    )


class TypeForm(PageForm):
    cell_type = django_forms.ModelChoiceField(CellType.objects.all())

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.narrow("cell_type", project__in=projects_for(self.user, Role.MANAGER))
        self.preselect_only_choice("cell_type")
        field: Any = self.fields["cell_type"]
        field.label_from_instance = lambda one: f"{one} ({one.project})"


class ChooseType(FormPage):
    form_class = TypeForm
    title = "New specification"
    explanation = "It holds for all cells of one type."
    submit = "Continue"

    def authorise(self) -> None:
        if not projects_for(self.user, Role.MANAGER).exists():
            raise PermissionDenied("Only managers write specifications.")

    def perform(self, values: dict[str, Any]) -> HttpResponse:
        return redirect("specification-write", values["cell_type"].pk)


class Write(FormPage):
    model: Any = CellType
    template_name = "specifications/form.html"
    form_class = forms.VersionForm
    title = "New specification for {record}"

    def authorise(self) -> None:
        self.record.project.require_manager(self.user)

    def get_form_kwargs(self) -> dict[str, Any]:
        version = self.record.latest if isinstance(self.record, Specification) else None
        return super().get_form_kwargs() | {"project": self.record.project, "version": version}

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if "again" not in request.POST:
            return super().post(request, *args, **kwargs)
        form = self.get_form()  # with more room, and nothing judged yet
        form.errors.clear()
        return self.form_invalid(form)

    def perform(self, values: dict[str, Any]) -> HttpResponse:
        return self.finish(write_specification(self.user, self.record, **values))


class Revise(Write):
    model = Specification
    title = "New version of {record}"

    def perform(self, values: dict[str, Any]) -> HttpResponse:
        latest = str(self.record.latest.number)
        if self.request.POST.get("based_on", latest) != latest:
            raise ValidationError(
                f"Someone has saved version {latest} meanwhile. Look at it, and save again to replace it."
            )
        revise_specification(self.user, self.record, **values)
        return self.finish(self.record)


class SpecificationVoid(VoidPage):
    model = Specification


class SpecificationDetail(DetailPage):
    """The verdicts of all cells of its type or, with `?lot=` or `?cell=`, of those."""

    queryset = tables.SPECIFICATIONS
    template_name = "specifications/specification.html"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        form = forms.AssessmentForm(request.GET, user=self.user, record=self.record)
        if not form.is_valid():
            raise BadRequest(" ".join(str(text) for texts in form.errors.values() for text in texts))
        assessment, cell = form.analysis(), form.cleaned_data["cell"]
        if kind := request.GET.get("export"):
            return export(assessment.rows(), f"{assessment.version} {cell or assessment.name}".strip(), kind)
        drawn = (
            (str(one.limit), distribution(one, is_guarded=assessment.version.is_guarded))
            for one in assessment.spreads
        )
        order = {"fail": 0, "undecided": 1, "pass": 2}
        context = self.get_context_data(
            assessment=assessment,
            version=assessment.version,
            cell=cell,
            methods=METHODS,
            figures=[pair for pair in drawn if pair[1]],
            listed=sorted(assessment.cells, key=lambda one: order[one.verdict])[:MOST_LISTED],
        )
        return self.render_to_response(context)


class DurabilityPage(AnalysisPage):
    model = CellType
    form_class = forms.DurabilityForm
    template_name = "specifications/durability.html"
    title = "EU durability parameters of {record}"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        form = forms.DurabilityForm(request.GET, user=self.user, record=self.record)
        if request.GET.get("export") != "json" or not form.is_valid():
            return super().get(request, *args, **kwargs)
        headers = {"Content-Disposition": disposition(f"{self.record} durability.json")}
        return JsonResponse(form.analysis().as_json(), headers=headers, json_dumps_params={"indent": 2})
