from copy import deepcopy
from itertools import product
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from cells.models import CellType
from lims.numbers import quantity
from lims.pages.fields import FilesField, NumberField
from lims.pages.forms import PageForm
from lims.projects.models import Lab, Project, staffed_projects
from protocols.campaigns.operations import MOST_CELLS, Choice, existing_cell
from protocols.campaigns.preview import Preview, Row

NEW_TYPE = ("code", "nominal_capacity_ah", "voltage_min_v", "voltage_max_v")
# By the prefix of their fields.
FURTHER_TYPES = {"second_": "Second new type", "third_": "Third new type", "fourth_": "Fourth new type"}


class FirstProjectForm(PageForm):
    name = forms.CharField(label="Name of the project", max_length=200)


class DropForm(PageForm):
    project = forms.ModelChoiceField(Project.objects.all())
    lab = forms.ModelChoiceField(
        Lab.objects.all(),
        required=False,
        empty_label="Your own",
        help_text="Its time zone dates the files.",
    )
    name = forms.CharField(max_length=200, required=False, widget=forms.HiddenInput)
    uploads = FilesField(label="Or choose files or a zip", required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.narrow("project", pk__in=staffed_projects(self.user))
        self.preselect_only_choice("project")
        if not Lab.objects.visible_to(self.user).exists():
            del self.fields["lab"]


class ConfirmForm(PageForm):
    rule = forms.CharField(max_length=20, widget=forms.HiddenInput)
    shown = forms.CharField(widget=forms.HiddenInput)  # tells whether the rows are still those on the page
    cell_type = forms.ModelChoiceField(
        CellType.objects.filter(base_type=None), required=False, empty_label="A new type, as given here"
    )
    code = forms.CharField(label="Name of the new type", max_length=40, required=False)
    nominal_capacity_ah = NumberField(label="Nominal capacity (Ah)", required=False)
    voltage_min_v = NumberField(label="Lowest voltage (V)", required=False)
    voltage_max_v = NumberField(label="Highest voltage (V)", required=False)
    past = forms.BooleanField(
        label="They were tested before, so ask for no inspection", required=False, initial=True
    )

    mixed_types = ""  # a warning

    def __init__(self, *args: Any, preview: Preview, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.preview, self.shown_rows = preview, preview.rows[:MOST_CELLS]
        self.narrow("cell_type", project=preview.campaign.project_id)
        self.preselect_only_choice("cell_type")
        self.initial.update(
            {"rule": preview.rule.key, "shown": preview.digest, "code": preview.campaign.name[:40]}
        )
        for prefix, name in product(FURTHER_TYPES, NEW_TYPE):
            self.fields[prefix + name] = deepcopy(self.fields[name])
        known = preview.campaign.project.cell_types.filter(base_type=None)
        self.known_types = {str(one.pk): one for one in known}
        types = [
            ("", "As given below"),
            *((key, str(one)) for key, one in self.known_types.items()),
            *FURTHER_TYPES.items(),
        ]
        for index, row in enumerate(self.shown_rows):
            kind = self.fields[f"type_{index}"] = forms.ChoiceField(choices=types, required=False)
            kind.widget.attrs["aria-label"] = f"Type for {row.files[0].name}"
            for name, label, initial in (("cell", "Cell", row.label), ("lot", "Group", row.lot)):
                field = self.fields[f"{name}_{index}"] = forms.CharField(
                    max_length=100, required=False, initial=initial
                )
                field.widget.attrs["aria-label"] = f"{label} of {row.files[0].name}"
        if (
            not self.is_bound
            and any(row.cell is None for row in self.shown_rows)
            and (sample := preview.sample)
        ):
            self.initial.update(
                {"voltage_min_v": sample.voltage_min_v, "voltage_max_v": sample.voltage_max_v}
            )
            found = quantity(sample.capacity_ah, "Ah", 3)
            self.fields[
                "nominal_capacity_ah"
            ].help_text = f"From the data sheet. {sample.name} gives {found}."
            if other := preview.other_kind:
                self.mixed_types = (
                    f"{sample}, but {other}. If the cells differ, choose each one's type above."
                )
            self.fields["voltage_max_v"].help_text = f"Both voltages are from {sample.name}. Check them."

    def rows(self) -> list[tuple[Row, forms.BoundField, forms.BoundField, forms.BoundField]]:
        return [
            (row, self[f"cell_{index}"], self[f"lot_{index}"], self[f"type_{index}"])
            for index, row in enumerate(self.shown_rows)
        ]

    def further_types(self) -> list[tuple[str, str, list[forms.BoundField]]]:
        return [
            (prefix, label, [self[prefix + name] for name in NEW_TYPE])
            for prefix, label in FURTHER_TYPES.items()
        ]

    def type_fields(self) -> list[forms.BoundField]:
        has_types = self.preview.campaign.project.cell_types.exists()
        return [self[name] for name in ("cell_type", *NEW_TYPE, "past") if has_types or name != "cell_type"]

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if given.get("shown") != self.preview.digest:
            raise ValidationError(
                "Files or cells have been added meanwhile. Open this page again, and check them."
            )
        if len(self.preview.rows) > MOST_CELLS:
            raise ValidationError(
                f"This gives more than {MOST_CELLS} cells. Choose another rule, or drop less."
            )
        choices: dict[str, Choice] = {}
        for index, row in enumerate(self.shown_rows):
            label = given.get(f"cell_{index}", "")
            is_new = label and not (
                row.cell if label == row.label else existing_cell(self.preview.campaign.project, label)
            )
            kind = self._type_of(given.get(f"type_{index}", "")) if is_new else None
            choices |= dict.fromkeys(
                (one.path for one in row.files), Choice(label, given.get(f"lot_{index}", ""), kind)
            )
        return {"choices": choices, "past": given.get("past", False)}

    def _type_of(self, chosen: str) -> CellType | dict[str, Any]:
        """`chosen` is the ID of a type, or the prefix of the fields of a new one."""
        if known := (self.known_types.get(chosen) if chosen else self.cleaned_data.get("cell_type")):
            return known
        values = {name: self.cleaned_data.get(chosen + name) for name in NEW_TYPE}
        for name, value in values.items():
            if value in (None, "") and chosen + name not in self.errors:
                self.add_error(chosen + name, "A new cell type needs this.")
        return values
