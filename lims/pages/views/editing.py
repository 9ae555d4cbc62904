"""Pages that hand a form's values to an operation, and show its refusal beside the fields."""

from collections.abc import Callable
from typing import Any, ClassVar

from django import forms
from django.contrib import messages
from django.core.exceptions import NON_FIELD_ERRORS, PermissionDenied, ValidationError
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.text import capfirst
from django.views.generic import FormView

from lims.pages.forms import PageForm
from lims.pages.navigation import chosen_project
from lims.pages.views.conflicts import GuardsEdits
from lims.pages.views.reading import RecordView
from lims.records import operations

Operation = Callable[..., Any]


class ReasonForm(PageForm):
    reason = forms.CharField(max_length=operations.MAX_REASON, help_text="Kept in the history.")


class FormPage(RecordView, FormView[Any]):
    http_method_names = ["get", "head", "post"]
    template_name = "shared/form.html"
    form_class: Any = PageForm
    form_takes_record = False
    title = ""  # may name {record}
    explanation = ""
    submit = "Save"
    submit_again = ""  # a second button, such as "Save and next cell"; see `again_url`

    def perform(self, values: dict[str, Any]) -> HttpResponse:
        raise NotImplementedError

    def again_url(self, record: Any) -> str:
        return self.request.path

    def finish(self, record: Any, message: str = "", *, warning: str = "") -> HttpResponse:
        """`warning` is what the record's page would show, for a user who goes straight on to the next."""
        kind = str(record._meta.verbose_name).removeprefix("saved ")
        messages.success(self.request, message or f"{capfirst(kind)} “{record}” saved.")
        if "again" not in self.request.POST:
            return redirect(record)
        if warning:
            messages.warning(self.request, warning)
        return redirect(self.again_url(record))

    def get_initial(self) -> dict[str, Any]:
        given = {"project": chosen_project(self.request), **self.request.GET.dict()}
        return {
            name: text
            for name, text in given.items()
            if name in self.form_class.base_fields and text is not None
        }

    def get_form_kwargs(self) -> dict[str, Any]:
        return (
            super().get_form_kwargs()
            | {"user": self.user}
            | ({"record": self.record} if self.form_takes_record else {})
        )

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        title = self.title.format(record=self.record)
        return super().get_context_data(**{"record": self.record, "title": title} | context)

    def values(self, form: Any) -> dict[str, Any]:
        return dict(form.cleaned_data)

    def form_valid(self, form: Any) -> HttpResponse:
        try:
            return self.perform(self.values(form))
        except ValidationError as error:
            found = error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}
            for name, sentences in found.items():
                form.add_error(name if name in form.fields else None, sentences)
            return self.form_invalid(form)


class CreatePage(FormPage):
    operation: ClassVar[Operation]  # (user, **values)

    def perform(self, values: dict[str, Any]) -> HttpResponse:
        return self.finish(type(self).operation(self.user, **values))


class ActionPage(FormPage):
    """Does something to a record, for whoever may change it."""

    operation: ClassVar[Operation]  # (user, record, **values)
    done = ""  # what to say afterwards

    def authorise(self) -> None:
        self.record.authorise_change(self.user)
        if getattr(self.record, "is_void", False):
            raise PermissionDenied(f"“{self.record}” has been voided, and can no longer be changed.")

    def perform(self, values: dict[str, Any]) -> HttpResponse:
        return self.finish(type(self).operation(self.user, self.record, **values), self.done)


class EditPage(GuardsEdits, ActionPage):
    title = "Edit {record}"
    operation: ClassVar[Operation] = operations.correct

    def get_initial(self) -> dict[str, Any]:
        return {}

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"instance": self.record}

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        form.fields.pop("project", None)
        if getattr(self.record, "correction_needs_reason", False):
            form.fields["reason"] = forms.CharField(
                label="Reason for the correction",
                max_length=operations.MAX_REASON,
                help_text="Kept in the history, with the earlier values.",
            )
        return form

    def values(self, form: Any) -> dict[str, Any]:
        return {name: value for name, value in form.cleaned_data.items() if name in form.changed_data}


class VoidPage(ActionPage):
    form_class = ReasonForm
    title = "Void {record}"
    explanation = "For a record made in error. It stays readable, with your reason, and no longer counts."
    submit = "Void"
    done = "Voided."
    operation: ClassVar[Operation] = operations.void
