from collections import Counter
from copy import copy
from typing import Any

from django import forms

from cells.models import Cell
from lims.pages.forms import PageForm, RecordForm
from lims.projects.models import Project, Role, projects_for, staffed_projects
from lims.records.models import STANDING
from reports.content.outline import OFFERED, SECTIONS, sections_of
from reports.content.paragraphs import paragraphs_of
from reports.models import Report
from reports.operations.drafting import MOST_CAPTION

COVER = ("title", "deliverable_number", "grant_number", "dissemination")
# On the page of a cell, of Explore, of a specification and of a cell type.
MADE_ELSEWHERE = (Report.Kind.CELL, Report.Kind.COMPARISON, Report.Kind.CERTIFICATE, Report.Kind.DURABILITY)
LINE_LENGTH = 60  # characters that fit into a line of a box on a tablet
MARKDOWN = "Markdown. It comes before the facts that Cellbook adds."


class KindForm(PageForm):
    project = forms.ModelChoiceField(Project.objects.all())
    kind = forms.ChoiceField(choices=[one for one in Report.Kind.choices if one[0] not in MADE_ELSEWHERE])

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.narrow("project", pk__in=staffed_projects(self.user))
        self.preselect_only_choice("project")


class ReportForm(RecordForm):
    """Of a draft, or of a revision that is still to be saved."""

    logo_file = forms.FileField(
        label="Logo", required=False, help_text="JPEG, PNG, WebP or HEIC. Later reports keep it."
    )
    no_logo = forms.BooleanField(label="Take the logo off", required=False)
    chosen = forms.MultipleChoiceField(
        label="Sections",
        widget=forms.CheckboxSelectMultiple(attrs={"class": "choices"}),
        help_text="The summary, the deviations and the sources are always there. "
        "If you keep the usual choice, empty sections are left out.",
    )
    kept = forms.TypedMultipleChoiceField(
        label="Figures from Explore",
        coerce=int,
        required=False,
        widget=forms.CheckboxSelectMultiple(attrs={"class": "choices"}),
        help_text="Untick one to take it out.",
    )
    sections = {
        "Revision": ("revision_note",),
        "Cover": (*COVER, "logo_file", "no_logo"),
        "Content": ("specification_version", "cell_type", "lot", "shipment", "month", "chosen", "kept"),
        "Your own words": Report.NARRATIVE,
    }

    class Meta(RecordForm.Meta):
        model = Report
        fields = [
            "revision_note",
            *COVER,
            "specification_version",
            "cell_type",
            "lot",
            "shipment",
            "month",
            *Report.NARRATIVE,
        ]
        help_texts = dict.fromkeys(Report.NARRATIVE, MARKDOWN)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        report, fields = self.instance, self.fields
        self.narrow("cell_type", project=report.project)
        version = report.specification_version
        self.narrow(
            "specification_version",
            **(
                {"specification": version.specification}
                if version
                else {"specification__project": report.project}
            ),
        )
        self.narrow("shipment", project=report.project, dispatched_at__isnull=False)
        unused = [name for name, kinds in Report.NARROWED_BY.items() if report.kind not in kinds]
        for name in (*unused, "revision_note" * (not report.replaces), "no_logo" * (not report.logo)):
            fields.pop(name, None)
        choices = [(name, SECTIONS[name].title) for name in OFFERED[report.kind]]
        fields["chosen"].choices = choices  # type: ignore[attr-defined]
        self.initial["chosen"] = [name for name in sections_of(report) if name in OFFERED[report.kind]]
        figures = [(k, one["caption"] or f"Figure {k + 1}") for k, one in enumerate(report.figures)]
        fields["kept"].choices, self.initial["kept"] = figures, list(range(len(figures)))  # type: ignore[attr-defined]
        if not figures:
            del fields["kept"]

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if "kept" in values:
            values["figures"] = [self.instance.figures[place] for place in values.pop("kept")]
        logo = False if values.pop("no_logo", False) else None
        chosen, usual = values.pop("chosen", []), copy(self.instance)
        usual.sections = []
        if set(chosen) == set(sections_of(usual)) & set(OFFERED[usual.kind]):
            chosen = []  # so that those with nothing to say are left out
        return values | {"sections": chosen, "logo": values.pop("logo_file", None) or logo}


class ParagraphsForm(PageForm):
    content_sha256 = forms.CharField(widget=forms.HiddenInput)

    def __init__(self, *args: Any, record: Report, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        assert record.content
        self.paragraphs, self.initial["content_sha256"] = paragraphs_of(record), record.content.sha256
        seen: Counter[str] = Counter()
        for number, one in enumerate(self.paragraphs):
            seen[one.section] += 1
            self.fields[f"paragraph_{number}"] = forms.CharField(
                label=f"{one.section}, paragraph {seen[one.section]}",
                required=False,
                initial=one.own_words or one.generated,
                widget=forms.Textarea(attrs={"rows": 1 + len(one.own_words or one.generated) // LINE_LENGTH}),
                help_text=f"Cellbook wrote: {one.generated}" if one.own_words else "",
            )

    def clean(self) -> dict[str, Any]:
        if self.cleaned_data.get("content_sha256") != self.initial["content_sha256"]:
            raise forms.ValidationError(
                "The report has been changed since you opened this page. Open it again."
            )
        typed = (self.cleaned_data.get(f"paragraph_{number}", "") for number in range(len(self.paragraphs)))
        pairs = zip(self.paragraphs, typed, strict=True)
        reworded = {one.generated: own for one, own in pairs if own and own.split() != one.generated.split()}
        return {"own_words": reworded}


class FigureForm(PageForm):
    report = forms.ModelChoiceField(
        Report.objects.filter(STANDING).exclude(state=Report.State.APPROVED),
        required=False,
        empty_label="A new comparison",
    )
    caption = forms.CharField(max_length=MOST_CAPTION, widget=forms.Textarea)

    def __init__(self, *args: Any, record: Project, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        is_manager = projects_for(self.user, Role.MANAGER).filter(pk=record.pk).exists()
        self.narrow("report", project=record, **({} if is_manager else {"created_by": self.user}))
        field: Any = self.fields["report"]
        field.label_from_instance = lambda report: f"{report.number}: {report.heading}"


class SignatureForm(PageForm):
    password = forms.CharField(
        label="Your password",
        strip=False,
        widget=forms.PasswordInput(attrs={"autocomplete": "current-password"}),
    )
    content_sha256 = forms.CharField(required=False, widget=forms.HiddenInput)


class SubjectForm(PageForm):
    lot = forms.CharField(max_length=100, required=False)
    cell = forms.ModelChoiceField(Cell.objects.all(), required=False)


class ScheduleForm(PageForm):
    monthly = forms.BooleanField(label="Draft a status report after each month", required=False)


class RecognitionForm(PageForm):
    file = forms.FileField(label="PDF", help_text="It is compared by its SHA-256, and not kept.")
