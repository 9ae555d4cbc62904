from collections.abc import Sequence
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from cells.intake.columns import ELECTRODE
from cells.lifecycle import OWN_MOVES
from cells.models import Cell, Location, SensorCheck
from cells.models.locations import staffed_labs
from cells.operations.moves import MAX_CELLS
from lims.custom.forms import WithCustomFields
from lims.pages.forms import PageForm, RecordForm
from lims.projects.forms import ProjectScopedForm
from lims.projects.models import staffed_projects
from lims.records.operations import MAX_REASON

SHARED_BY_A_DELIVERY = ("cell_type", "lot", "manufactured_on", "lab", "received_on", "location")


def offer_cell_types(form: PageForm, **lookups: Any) -> None:
    """Each with its project, which the form then need not ask for."""
    types: Any = form.fields["cell_type"]
    types.queryset = types.queryset.select_related("project").order_by("project__code", "code")
    types.label_from_instance = lambda cell_type: f"{cell_type} ({cell_type.project})"
    form.narrow("cell_type", **lookups or {"project__in": staffed_projects(form.user), "base_type": None})
    form.preselect_only_choice("cell_type")


def offer_locations(form: PageForm, **lookups: Any) -> None:
    locations: Any = form.fields["location"]
    locations.queryset = locations.queryset.select_related("lab").order_by("lab__code", "name")
    locations.label_from_instance = lambda location: f"{location} ({location.lab})"
    form.narrow("location", **lookups or {"lab__in": staffed_labs(form.user)})


class CellForm(WithCustomFields, ProjectScopedForm):
    """The project is the cell type's."""

    local_id = forms.CharField(label="Lab's own ID", max_length=100, required=False)
    sections = {
        "Cell": ("cell_type", "serial", "manufacturer_id", "local_id", *SHARED_BY_A_DELIVERY[1:], "notes"),
        "Electrode, for mAh/g and mAh/cm²": ELECTRODE,
    }

    class Meta(ProjectScopedForm.Meta):
        model = Cell
        fields = ["serial", "manufacturer_id", *SHARED_BY_A_DELIVERY, *ELECTRODE, "notes"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            offer_cell_types(self, project=self.instance.project)
            self.initial["local_id"] = self.instance.local_id
            self.fields["received_on"].help_text = "At that lab."
            del self.fields["location"]
            self.offer_custom_fields(self.instance.project, "cell", self.instance)
        else:
            offer_cell_types(self)
            offer_locations(self)
            self.fields["lab"].help_text = "The lab that holds it; yours if left empty."
            if not self.is_bound:
                self.drop_empty_choices("lab", "location")
            if "lab" not in self.fields:
                self.fields["received_on"].help_text = "Today, if left empty."
            self.offer_custom_fields(getattr(self.chosen("cell_type"), "project_id", None), "cell")


class RangeForm(CellForm):
    local_id = None  # type: ignore[assignment]
    prefix_text = forms.CharField(label="Prefix", max_length=80, required=False, help_text="Such as BL-")
    first = forms.IntegerField(label="First number", min_value=0, max_value=10**12, initial=1)
    last = forms.IntegerField(label="Last number", min_value=0, max_value=10**12)
    digits = forms.IntegerField(min_value=1, max_value=12, initial=3, help_text="3 writes 7 as 007.")

    sections = {
        "Serials": ("cell_type", "prefix_text", "first", "last", "digits"),
        "Delivery": (*SHARED_BY_A_DELIVERY[1:], "notes"),
    }

    class Meta(CellForm.Meta):
        fields = [*SHARED_BY_A_DELIVERY, "notes"]

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        values["prefix"] = values.pop("prefix_text", "")  # a form has a `prefix` of its own
        return values


class LocalIdForm(PageForm):
    local_id = forms.CharField(label="Lab's own ID", max_length=100, required=False)


class SelectionForm(PageForm):
    """Names each of the cells that it will change, so that what is changed is what was shown."""

    cells = forms.ModelMultipleChoiceField(
        Cell.objects.all(), widget=forms.CheckboxSelectMultiple({"class": "choices"})
    )

    def __init__(self, *args: Any, cells: Sequence[Cell], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.narrow("cells", pk__in=[cell.pk for cell in cells])
        self.initial.setdefault("cells", cells)
        self.fields["cells"] = self.fields.pop("cells")


class MoveForm(SelectionForm):
    kind = forms.ChoiceField(
        label="Move", choices=[("", "---------"), *((k.value, k.label) for k in OWN_MOVES)]
    )
    location = forms.ModelChoiceField(
        Location.objects.all(), required=False, help_text="If the place changes."
    )
    reason = forms.CharField(max_length=MAX_REASON, required=False, help_text="Kept on the timeline.")

    def __init__(self, *args: Any, cells: Sequence[Cell], **kwargs: Any) -> None:
        super().__init__(*args, cells=cells, **kwargs)
        offer_locations(self, lab__in={cell.lab_id for cell in cells})


class ModuleForm(PageForm):
    serial = forms.CharField(label="Serial of the module", max_length=100)
    series = forms.IntegerField(label="Cells in series", min_value=1, max_value=MAX_CELLS)
    parallel = forms.IntegerField(label="Cells in parallel", min_value=1, max_value=MAX_CELLS, initial=1)
    location = forms.ModelChoiceField(Location.objects.all(), required=False)
    cells = forms.CharField(
        widget=forms.Textarea({"class": "scans"}),
        help_text="One ID or scan a line: from the negative terminal, one parallel group after the other.",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        offer_locations(self)

    def clean_cells(self) -> list[Cell]:
        labels = [line for line in self.cleaned_data["cells"].splitlines() if line.strip()]
        if len(labels) > MAX_CELLS:
            raise ValidationError(f"A module has at most {MAX_CELLS} cells.")
        cells = Cell.objects.visible_to(self.user).filter(project__in=staffed_projects(self.user))
        return [cells.the_one_labelled(label, "is no ID of a cell.") for label in labels]


class LabPropertyForm(RecordForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            del self.fields["lab"]
        else:
            self.narrow("lab", pk__in=staffed_labs(self.user))
            self.preselect_only_choice("lab")


class LocationForm(LabPropertyForm):
    class Meta(RecordForm.Meta):
        model = Location
        fields = ["lab", "name", "temperature_c", "notes"]


class SensorCheckForm(RecordForm):
    sensor = forms.ChoiceField()

    class Meta(RecordForm.Meta):
        model = SensorCheck
        fields = ["sensor", "reading", "reference", "checked_at", "notes"]

    def __init__(self, *args: Any, record: Cell | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if record is None:
            del self.fields["sensor"]
            for name in ("reading", "reference"):
                self.fields[name].label = f"{name.title()} ({self.instance.unit})"
            return
        choice: Any = self.fields["sensor"]
        choice.choices = [(one["name"], f"{one['name']} ({one['unit']})") for one in record.cell_type.sensors]
        self.initial["checked_at"] = None
        self.fields["checked_at"].required = False
        self.fields["checked_at"].help_text = "Now, if left empty."

    def clean(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if value or name != "checked_at"}
