from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from cells.models import Cell
from lims.pages.analyses import AnalysisForm
from lims.pages.fields import NumberField
from lims.pages.forms import PageForm
from lims.projects.models import Project
from specifications.durability import Durability, follow_durability
from specifications.limits import Limit
from specifications.models import MOST_LIMITS, SpecificationVersion
from specifications.operations import TOLERANCES
from specifications.quantities import Quantity, quantities_of
from specifications.verdicts import Assessment

SPARE_ROWS = 4
_IN_THE_UNIT = ("minimum", "maximum", "uncertainty")
_NUMBERS = {
    "minimum": "Minimum",
    "maximum": "Maximum",
    "uncertainty": "Uncertainty",
    "c_rate": "Rate (C)",
    "temperature_c": "Temperature (°C)",
    "soc_percent": "SOC (%)",
    "time_s": "Pulse time (s)",
    "after_cycles": "After cycles",
    "sample": "Sample size",
}
_FIRST_LINE = ("quantity", "minimum", "maximum", "equals", "uncertainty", "sample")
_SECOND_LINE = ("c_rate", "temperature_c", "soc_percent", "time_s", "direction", "after_cycles", "latest")


def _typed_in(unit: str) -> tuple[float, str]:
    return (1000, "mΩ") if unit == "Ω" else (1, unit)


class VersionForm(PageForm):
    """A group of fields for each limit, named like minimum_3."""

    name = forms.CharField(max_length=100)
    note = forms.CharField(label="What changes", max_length=500)
    decision_rule = forms.ChoiceField(
        choices=SpecificationVersion.Rule.choices, help_text="A guard band needs each limit's uncertainty."
    )
    temperature_tolerance_k = NumberField(label="Temperature within (K)")
    soc_tolerance_percent = NumberField(label="SOC within (points)")
    rate_tolerance_percent = NumberField(label="Rate within (%)")

    def __init__(
        self, *args: Any, project: Project, version: SpecificationVersion | None, **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        del self.fields["name" if version else "note"]
        self.settings = list(self.fields)
        self.initial = {
            name: getattr(version or SpecificationVersion(), name) for name in ("decision_rule", *TOLERANCES)
        }
        self.known, limits = quantities_of(project), version.parsed if version else []
        offered = quantities_of(project, offered=True) | {
            one.quantity: self.known[one.quantity] for one in limits if one.quantity in self.known
        }
        sent = sum(f"quantity_{k}" in self.data for k in range(MOST_LIMITS))
        self.count = min(sent + SPARE_ROWS * ("again" in self.data) or len(limits) + SPARE_ROWS, MOST_LIMITS)
        for k in range(self.count):
            self._add_limit(k, offered)
        for k, limit in enumerate(limits):
            factor = _typed_in(limit.unit)[0]
            values = limit.as_json() | {
                name: float(value * factor)
                for name in _IN_THE_UNIT
                if (value := getattr(limit, name)) is not None
            }
            self.initial.update({f"{name}_{k}": value for name, value in values.items()})

    def _add_limit(self, k: int, offered: dict[str, Quantity]) -> None:
        groups = defaultdict(list)
        for key, one in offered.items():
            groups[one.group].append(
                (key, f"{one.label} ({_typed_in(one.unit)[1]})" if one.unit else one.label)
            )
        own: dict[str, forms.Field] = {
            "quantity": forms.ChoiceField(
                label="Quantity", choices=[("", "No limit"), *groups.items()], required=False
            ),
            "equals": forms.CharField(label="Or must equal", max_length=500, required=False),
            "direction": forms.ChoiceField(
                label="Pulse", choices=[("", "Discharge"), ("charge", "Charge")], required=False
            ),
            "latest": forms.BooleanField(label="Latest value", required=False),
            **{name: NumberField(label=label, required=False) for name, label in _NUMBERS.items()},
        }
        self.fields.update({f"{name}_{k}": field for name, field in own.items()})

    def setting_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.settings]

    def limit_fields(self) -> Iterator[list[list[forms.BoundField]]]:
        for k in range(self.count):
            yield [[self[f"{name}_{k}"] for name in line] for line in (_FIRST_LINE, _SECOND_LINE)]

    def clean(self) -> dict[str, Any]:
        given, limits = self.cleaned_data, []
        is_guarded = given.get("decision_rule") == SpecificationVersion.Rule.GUARDED
        for k in range(self.count):
            own = {
                name: value
                for name in (*_FIRST_LINE, *_SECOND_LINE)
                if (value := given.get(f"{name}_{k}")) not in (None, "") and value is not False
            }
            if "quantity" not in own:
                if own and not self.initial.get(f"quantity_{k}"):
                    self.add_error(f"quantity_{k}", "Choose the quantity.")
                continue
            factor = _typed_in(self.known[own["quantity"]].unit)[0]
            own |= {name: float(f"{own[name] / factor:.12g}") for name in _IN_THE_UNIT if name in own}
            try:
                limits.append(Limit.checked(own, self.known, is_guarded=is_guarded).as_json())
            except ValidationError as error:
                for name, texts in error.message_dict.items():
                    if f"{name}_{k}" not in self.errors:
                        self.add_error(f"{name}_{k}", texts[0])
        if not (limits or self.errors):
            raise ValidationError("Give at least one limit.")
        return {name: given.get(name) for name in self.settings} | {"limits": limits}


class AssessmentForm(AnalysisForm):
    version = forms.IntegerField(
        required=False, min_value=1, max_value=10**6, help_text="The latest if left out."
    )
    lot = forms.CharField(required=False, max_length=100)
    cell = forms.ModelChoiceField(Cell.objects.all(), required=False)

    def clean_version(self) -> SpecificationVersion:
        number = self.cleaned_data["version"]
        found: SpecificationVersion | None = self.record.versions.filter(
            **({"number": number} if number else {})
        ).first()
        if not found:
            raise ValidationError(f"{self.record} has no version {number}.")
        return found

    def clean_cell(self) -> Cell | None:
        cell: Cell | None = self.cleaned_data["cell"]
        if cell and (cell.cell_type_id != self.record.cell_type_id or cell.is_void):
            raise ValidationError(f"{cell} is voided, or not of the type {self.record.cell_type}.")
        return cell

    def analysis(self) -> Assessment:
        return Assessment(**self.cleaned_data)


class DurabilityForm(AnalysisForm):
    lot = forms.CharField(required=False, max_length=100, help_text="All cells of the type if left empty.")

    def analysis(self) -> Durability:
        follow_durability(self.record)
        return Durability(self.record, self.cleaned_data["lot"])
