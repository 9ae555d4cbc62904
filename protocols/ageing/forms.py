from collections.abc import Iterable
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from cells.models import Cell
from lims.numbers import parse_typed
from lims.pages.analyses import AnalysisForm
from lims.pages.fields import NumberField
from protocols.ageing.comparison import AGES, Cohort, Comparison
from protocols.ageing.life import Life
from protocols.ageing.measures import MEASURES, SPECIFIC_MEASURES
from protocols.ageing.modelling import SOURCES, Fits, fit_matrix, modelled_rows
from protocols.ageing.summary import Summaries, summarise
from protocols.matrix.models import Group, Matrix, Seat
from protocols.runs.updates import being_updated, updating_behind

MOST_COHORTS = 60
MOST_DODS = 10
_ROWS = forms.CheckboxSelectMultiple(attrs={"class": "choices"})


class LifeForm(AnalysisForm):
    def analysis(self) -> Life:
        return Life(self.record)

    def being_updated(self) -> list[Cell]:
        return being_updated(Cell.objects.filter(pk=self.record.pk))


def _updating_in(rows: Iterable[Group]) -> list[Cell]:
    return updating_behind(Seat.objects.counting().filter(group__in=rows))


class _OfRows(AnalysisForm):
    """Of a matrix, or of one of its rows."""

    def being_updated(self) -> list[Cell]:
        return _updating_in([self.record] if isinstance(self.record, Group) else self.record.groups.all())


class SummaryForm(_OfRows):
    dods = forms.CharField(label="HPPC values at DOD (%)", max_length=100, initial="20, 40, 60")

    def clean_dods(self) -> list[float]:
        try:
            dods = sorted({parse_typed(part) for part in self.cleaned_data["dods"].split(",")})
        except ValueError as error:
            raise ValidationError(str(error)) from error
        if len(dods) > MOST_DODS:
            raise ValidationError(f"Give at most {MOST_DODS}.")
        return dods

    def analysis(self) -> Summaries:
        return summarise(self.record, self.cleaned_data["dods"])


class ModelForm(_OfRows):
    source = forms.ChoiceField(label="Fit to", choices=list(SOURCES.items()), initial="rpt")
    at_c = NumberField(label="Also project to (°C)", initial=25.0, min_value=-60, max_value=150)
    factor = NumberField(label="End of life (× first R)", min_value=1.001, max_value=100)
    leave_out = forms.ModelMultipleChoiceField(Group.objects.all(), required=False, widget=_ROWS)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.narrow("leave_out", pk__in=[group.pk for group in modelled_rows(self.record)])

    def defaults(self) -> dict[str, Any]:
        return super().defaults() | {"factor": self.record.project.end_of_life_resistance_factor}

    def analysis(self) -> Fits:
        values = self.cleaned_data
        return fit_matrix(
            self.record, values["source"], values["leave_out"], values["at_c"], values["factor"]
        )


class ComparisonForm(AnalysisForm):
    quantity = forms.ChoiceField(
        choices=[(name, measure.label) for name, measure in (MEASURES | SPECIFIC_MEASURES).items()],
        initial="capacity_fade_percent",
    )
    against = forms.ChoiceField(choices=[(name, axis.label) for name, axis in AGES.items()], initial="week")
    matrix = forms.ModelChoiceField(
        Matrix.objects.filter(voided_at=None).select_related("project"),
        label="Offer the rows of",
        required=False,
    )
    baseline = forms.ModelChoiceField(
        Group.objects.all(), required=False, empty_label="The row marked as baseline"
    )
    cells = forms.CharField(
        label="Single cells", required=False, max_length=5000, help_text="IDs, with commas."
    )
    rows = forms.ModelMultipleChoiceField(Group.objects.all(), required=False, widget=_ROWS)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        fields: Any = self.fields
        fields["matrix"].label_from_instance = lambda matrix: f"{matrix.project}: {matrix}"
        query: Any = self.data
        rows, matrices = (
            [pk for name in names for pk in query.getlist(name) if pk.isdecimal() and len(pk) < 19]
            for names in (("rows", "baseline"), ("matrix",))
        )
        offered = fields["rows"].queryset
        offered = offered.filter(pk__in=rows) | offered.filter(matrix__in=matrices, holds_spares=False)
        fields["rows"].queryset = fields["baseline"].queryset = offered.select_related("matrix__project")

    def clean_cells(self) -> list[Cell]:
        labels = [label.strip() for label in self.cleaned_data["cells"].split(",") if label.strip()]
        visible = Cell.objects.visible_to(self.user)
        return [visible.the_one_labelled(label, "is no cell's ID.") for label in labels[: MOST_COHORTS + 1]]

    def clean(self) -> dict[str, Any]:
        if sum(len(self.cleaned_data.get(name, ())) for name in ("rows", "cells")) > MOST_COHORTS:
            raise ValidationError(f"Compare at most {MOST_COHORTS} rows and cells at a time.")
        return self.cleaned_data

    def being_updated(self) -> list[Cell]:
        values = self.cleaned_data
        single = being_updated(Cell.objects.filter(pk__in=[cell.pk for cell in values["cells"]]))
        return list(
            dict.fromkeys([*_updating_in([*filter(None, [values["baseline"]]), *values["rows"]]), *single])
        )

    def analysis(self) -> Comparison:
        values = self.cleaned_data
        marked = [row for row in values["rows"] if row.is_baseline]
        baseline = values["baseline"] or (marked[0] if len(marked) == 1 else None)
        rows = list(dict.fromkeys([*filter(None, [baseline]), *values["rows"]]))
        several = len({row.matrix_id for row in rows}) > 1
        cohorts = [
            Cohort(
                f"{row} of {row.project} {row.matrix}" if several else str(row),
                row.get_absolute_url(),
                list(row.cells().select_related("project", "cell_type")),
                row.mismatches,
            )
            for row in rows
        ]
        cohorts += [
            Cohort(str(cell), cell.get_absolute_url(), [cell]) for cell in dict.fromkeys(values["cells"])
        ]
        return Comparison(cohorts, cohorts[0] if baseline else None, values["quantity"], values["against"])
