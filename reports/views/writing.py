from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpResponse
from django.shortcuts import redirect

from cells.models import Cell, CellType
from lims.pages.views import ActionPage, FormPage, GuardsEdits, VoidPage
from lims.projects.models import Project
from lims.projects.views import ForStaff
from reports import forms
from reports.models import Report, Signature, StatusSchedule
from reports.operations import drafting, signing
from reports.operations.scheduling import schedule_status
from specifications.models import SpecificationVersion

REQUESTED = "The report is being made."
REDRAFTED = "The report must then be checked again. As one of its authors, you cannot approve it."


class ReportNew(ForStaff, FormPage):
    form_class = forms.KindForm
    title = "New report"
    explanation = "It begins as a draft, which you can edit. A cell's own report is made on the cell's page."
    submit = "Make report"
    submit_again = "Choose its content first"

    def perform(self, values: dict[str, Any]) -> HttpResponse:
        if "again" in self.request.POST:
            return redirect("report-compose", values["project"].pk, values["kind"])
        return self.finish(drafting.request_report(self.user, **values), REQUESTED)


class ReportAdd(FormPage):
    model = Cell
    title = "Make a report on {record}"
    submit = "Make report"

    def authorise(self) -> None:
        self.record.project.require_staff(self.user)

    def perform(self, values: dict[str, Any]) -> HttpResponse:
        return self.finish(drafting.request_report(self.user, self.record), REQUESTED)


class MakeCertificate(FormPage):
    model: Any = SpecificationVersion
    form_class = forms.SubjectForm
    title = "Make a certificate by {record}"
    explanation = "For one cell, for one lot or, with neither, for all cells of the type."
    submit = "Make certificate"

    def authorise(self) -> None:
        self.record.project.require_staff(self.user)

    def perform(self, values: dict[str, Any]) -> HttpResponse:
        kind, about = Report.Kind.CERTIFICATE, {"specification_version": self.record}
        return self.finish(drafting.request_report(self.user, kind=kind, **about, **values), REQUESTED)


class MakeDurabilityReport(MakeCertificate):
    model = CellType
    title = "Report the EU durability parameters of {record}"
    explanation, submit = "", "Make report"

    def perform(self, values: dict[str, Any]) -> HttpResponse:
        kind = Report.Kind.DURABILITY
        return self.finish(
            drafting.request_report(self.user, kind=kind, cell_type=self.record, **values), REQUESTED
        )


class ReportCompose(FormPage):
    model: Any = Project
    form_class = forms.ReportForm
    title = "New report of {record}"
    submit = "Make report"

    def authorise(self) -> None:
        self.record.require_staff(self.user)

    def basis(self) -> dict[str, Any]:
        if self.kwargs["kind"] not in Report.Kind.values:
            raise Http404
        return {"project": self.record, "kind": self.kwargs["kind"]}

    def get_form_kwargs(self) -> dict[str, Any]:
        basis = self.basis()
        earlier = drafting.inherited(basis["project"], basis.get("replaces"))
        return super().get_form_kwargs() | {"instance": Report(**earlier, **basis)}

    def perform(self, values: dict[str, Any]) -> HttpResponse:
        return self.finish(drafting.request_report(self.user, **self.basis(), **values), REQUESTED)


class ReportRevise(ReportCompose):
    model = Report
    title = "Revise {record}"
    explanation = (
        "The revision has today's data and a number of its own, and cites this report. "
        "You are its author, so you cannot approve it."
    )

    def authorise(self) -> None:
        self.record.project.require_staff(self.user)
        if not self.record.issued_at or self.record.revisions.filter(voided_at=None).exists():
            raise PermissionDenied("Only an issued report is revised, and only once.")

    def basis(self) -> dict[str, Any]:
        return {"project": self.record.project, "kind": self.record.kind, "replaces": self.record}


class Unapproved(ActionPage):
    model = Report

    def authorise(self) -> None:
        super().authorise()
        if self.record.is_approved:
            raise PermissionDenied(f"{self.record} has been approved, and never changes.")


class ReportEdit(GuardsEdits, Unapproved):
    form_class = forms.ReportForm
    title = "Edit {record}"
    explanation = f"Saving gathers today's data. {REDRAFTED}"
    done = REQUESTED
    operation = drafting.redraft

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"instance": self.record}


class ReportParagraphs(Unapproved):
    form_class = forms.ParagraphsForm
    form_takes_record = True
    title = "Reword {record}"
    explanation = (
        "Change any paragraph that Cellbook wrote. The report marks it as the author's words. Empty a box to "
        "get Cellbook's text back. If the data later gives another paragraph, that replaces yours. "
        f"A change gathers today's data. {REDRAFTED}"
    )
    done = REQUESTED
    operation = drafting.redraft

    def authorise(self) -> None:
        super().authorise()
        if not self.record.content:
            raise PermissionDenied("The report is still being made.")

    def perform(self, values: dict[str, Any]) -> HttpResponse:
        if values["own_words"] == self.record.own_words:
            messages.info(self.request, "You changed no paragraph, so the report stays as it is.")
            return redirect(self.record)
        return super().perform(values)


class ReportVoid(Unapproved, VoidPage):
    operation = drafting.void_report


class ReportRetry(ActionPage):
    model = Report
    title = "Try {record} again"
    submit = "Try again"
    done = REQUESTED
    operation = drafting.retry


class ReportCheck(FormPage):
    model = Report
    form_class = forms.SignatureForm
    title = "Sign {record} as checked"
    explanation = "Your name, the time and the word “checked” go on its cover."
    submit = "Sign"
    template_name = "reports/sign.html"
    meaning = Signature.Meaning.CHECKED

    def authorise(self) -> None:
        signing.authorise_signature(self.user, self.record, self.meaning)

    def get_initial(self) -> dict[str, Any]:
        return {"content_sha256": self.record.content and self.record.content.sha256} | super().get_initial()

    def perform(self, values: dict[str, Any]) -> HttpResponse:
        return self.finish(
            signing.sign(self.request, self.user, self.record, self.meaning, **values), "Signed."
        )


class ReportApprove(ReportCheck):
    title = "Approve and issue {record}"
    explanation = "Your name goes on its cover, the watermark comes off, and it can never be changed again."
    meaning = Signature.Meaning.APPROVED


class StatusScheduling(GuardsEdits, ActionPage):
    model = Project
    form_class = forms.ScheduleForm
    title = "Monthly status of {record}"
    explanation = "You are the author of each draft. It appears among the reports on the first of the month."

    def get_initial(self) -> dict[str, Any]:
        return {
            "monthly": StatusSchedule.objects.filter(project=self.record).exclude(next_month=None).exists()
        }

    def perform(self, values: dict[str, Any]) -> HttpResponse:
        schedule_status(self.user, self.record, **values)
        return self.finish(self.record, "Saved.")
