from collections.abc import Callable
from functools import cached_property
from typing import Any, ClassVar

from django.contrib import messages
from django.core.exceptions import BadRequest, PermissionDenied, ValidationError
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse

from cells.models import Cell
from cyclerdata.errors import ReadError
from cyclerdata.preview import TablePreview, preview
from lims.files.operations import on_disk
from lims.files.responses import download
from lims.pages.views import ActionPage, DetailPage, ListPage, RecordView, VoidPage
from lims.pages.views.editing import ReasonForm
from protocols.runs import forms, tables
from protocols.runs.models import DataFile, InstrumentMapping
from protocols.runs.operations import files as operations
from protocols.runs.operations.mappings import map_columns

FILES = DataFile.objects.select_related("project", "cell", "job", "file", "created_by")


class DataFileList(ListPage):
    queryset = FILES
    table_class = tables.DataFileTable
    filterset_class = tables.DataFileFilters
    when_empty = "Choose Import a folder, or Upload data on a cell's page, or set up a test PC."


class Inbox(DataFileList):
    title = "Inbox"
    table_class = tables.InboxTable
    when_empty = "Files from test PCs wait here when their name and header match no cell."

    def rows(self) -> QuerySet[Any]:
        return super().rows().filter(cell=None, superseded_by=None)


class DataFileDetail(DetailPage):
    queryset = FILES
    template_name = "runs/data_file.html"

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(earlier=operations.states_of(self.record)[1:], **context)


class Original(RecordView):
    model = DataFile

    def get(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        return download(self.record.file, self.record.name)


class DataFileAdd(ActionPage):
    model = Cell
    form_class = forms.UploadForm
    form_takes_record = True
    title = "Upload data for {record}"
    explanation = "A file that has grown since its last upload extends the same run."
    submit = "Upload"

    def perform(self, values: dict[str, Any]) -> HttpResponse:
        known = set(self.record.data_files.values_list("pk", flat=True))
        for data_file in operations.upload_files(self.user, self.record, **values):
            if data_file.is_channel:
                split = f"“{data_file.name}” is here already, as several channels or tests; see the inbox."
                messages.info(self.request, split)
            elif data_file.cell != self.record:
                moved = (
                    f"“{data_file}” belongs to {data_file.cell}, because its earlier state was moved there."
                )
                messages.warning(self.request, moved)
            elif data_file.pk in known:
                messages.info(self.request, f"This cell has the content of “{data_file}” already.")
            else:
                messages.success(self.request, f"Received “{data_file}”.")
        return redirect(self.record)


class LatestStateAction(ActionPage):
    """Opens only if its operation's requirements hold, so that no button leads to a refusal."""

    model = DataFile
    requires: ClassVar[tuple[Callable[[DataFile], None], ...]] = ()

    def authorise(self) -> None:
        super().authorise()
        try:
            for require in (DataFile.require_latest, *self.requires):
                require(self.record)
        except ValidationError as error:
            raise PermissionDenied(error.message) from error


class DataFileMove(LatestStateAction):
    form_class = forms.MoveForm
    form_takes_record = True
    title = "Attach “{record}” to a cell"
    explanation = (
        "The file, its earlier states and its results go to this cell, and so does its later growth."
    )
    submit = "Attach"

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        if self.record.cell:
            self.title, self.submit = "Move “{record}” from {record.cell} to another cell", "Move"
        return super().get_context_data(**context)

    def perform(self, values: dict[str, Any]) -> HttpResponse:
        from_inbox = self.record.cell is None
        moved = operations.move_file(self.user, self.record, **values)
        messages.success(self.request, f"“{moved}” now belongs to {moved.cell}.")
        return redirect(reverse("inbox") if from_inbox else moved)


class DataFileRetry(LatestStateAction):
    title = "Import “{record}” again"
    explanation = "Worth doing after an upgrade, or once the cause of the failure is removed."
    submit, done = "Import again", "Queued."
    operation = operations.retry_import
    requires = (DataFile.require_failed,)


class DataFileSeparate(LatestStateAction):
    form_class = ReasonForm
    title = "Make “{record}” a run of its own"
    submit, done = "Separate", "Both runs are being computed."
    operation = operations.separate_file
    requires = (DataFile.require_joined,)


class DataFileVoid(LatestStateAction, VoidPage):
    operation = operations.void_file
    explanation = (
        "Its records stop counting, and the original stays readable. If the file belongs to another cell, "
        "choose “Move to another cell” instead: that takes your cuts, notes and reviews along."
    )


class MapColumns(LatestStateAction):
    template_name = "runs/map_columns.html"
    form_class = forms.MappingForm
    form_takes_record = True
    title = "Map the columns of “{record}”"
    submit, done = "Import", "The file is being read with this mapping."
    operation = map_columns
    requires = (DataFile.require_mappable,)

    @cached_property
    def table(self) -> TablePreview:
        with on_disk(self.record.file) as path:
            try:
                return preview(path, self.record.part)
            except ReadError as error:
                raise BadRequest(str(error)) from error

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"table": self.table}


class MappingList(ListPage):
    queryset = InstrumentMapping.objects.select_related("project", "lab", "created_by")
    table_class = tables.MappingTable
    filterset_class = tables.MappingFilters
    when_empty = "Upload a table that Cellbook does not recognise, map its columns, and name its instrument."


class MappingDetail(DetailPage):
    model = InstrumentMapping
    template_name = "runs/mapping.html"


class MappingVoid(VoidPage):
    model = InstrumentMapping
    explanation = "It is no longer applied to new files. Files already read with it stay as they are."
