from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect

from cells.forms.imports import TARGETS, OptionsForm, UploadForm
from cells.intake.columns import DERIVED_COLUMNS, template_headings
from cells.intake.importing import Outcome, import_sheet, receive_sheet
from cells.models import CellImport, CellType
from cells.tables.cells import IMPORTS, ImportFilters, ImportTable
from cells.views.selection import list_of
from lims.files.responses import download
from lims.pages.export import export_template
from lims.pages.views import ActionPage, CreatePage, DetailPage, ListPage, RecordView
from lims.projects.views import ForStaff


class ImportList(ListPage):
    queryset = IMPORTS
    table_class = ImportTable
    filterset_class = ImportFilters
    add_route = "cell-import-add"
    when_empty = "Import your lab's spreadsheet of cells and their inspections."


class ImportDetail(DetailPage):
    queryset = IMPORTS
    template_name = "cells/import.html"


class ImportOriginal(RecordView):
    model = CellImport

    def get(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        return download(self.record.file, self.record.name)


class Template(RecordView):
    model = CellType

    def get(self, request: HttpRequest) -> HttpResponseBase:
        named = request.GET.get("cell_type", "")
        cell_type = get_object_or_404(self.visible(), pk=named) if named.isdecimal() else None
        return export_template(template_headings(cell_type), "cells", request.GET.get("export", "xlsx"))


class ImportAdd(ForStaff, CreatePage):
    form_class = UploadForm
    template_name = "cells/import_add.html"
    title = "Import a spreadsheet"
    submit = "Preview"

    def perform(self, values: dict[str, Any]) -> HttpResponse:
        source = receive_sheet(self.user, file=values.pop("sheet"), **values)
        return redirect("cell-import-preview", source.pk)


class ImportPreview(ActionPage):
    model = CellImport
    form_class = OptionsForm
    template_name = "cells/import_preview.html"
    title = "Import {record}"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return self.attempt(self.get_form(), dry_run=True)

    def form_valid(self, form: Any) -> HttpResponse:
        asked = "import" in self.request.POST
        return self.attempt(
            form, dry_run=not asked, digest=self.request.POST.get("digest", ""), **form.cleaned_data
        )

    def attempt(self, form: Any, **options: Any) -> HttpResponse:
        try:
            outcome = import_sheet(self.user, self.record, **options)
        except ValidationError as error:
            messages.info(self.request, " ".join(error.messages))
            return redirect(self.record)
        if outcome.saved:
            messages.success(self.request, f"Imported: {outcome.summary}.")
            return redirect(list_of(list(dict.fromkeys(one.cell for one in outcome.effects if one.cell))))
        if not (options["dry_run"] or outcome.problems):
            messages.warning(
                self.request, "Nothing was imported yet, because the preview has changed. Look it over."
            )
        return self.render_to_response(self.get_context_data(form=form, **self.shown(outcome)))

    def shown(self, outcome: Outcome) -> dict[str, Any]:
        mapped = outcome.source.options.get("columns", {})
        columns = [
            (match, *mapped.get(match.heading, "").partition(":")[::2], match.column in DERIVED_COLUMNS)
            for match in outcome.sheet.matches
        ]
        unknown = any(match.column is None and not match.ignored for match in outcome.sheet.matches)
        return {
            "outcome": outcome,
            "columns": columns,
            "targets": TARGETS,
            "needs_mapping": unknown or bool(mapped),
        }
