from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from cells.models import Cell
from cyclerdata.metrics.grading import REMANUFACTURE_PERCENT, REUSE_PERCENT
from lims.pages.analyses import AnalysisForm
from lims.pages.fields import NumberField
from protocols.grading.batch import BASES, Batch
from protocols.grading.study import Study
from protocols.runs.updates import being_updated


class _OfCellType(AnalysisForm):
    def being_updated(self) -> list[Cell]:
        return being_updated(self.record.cells.all())


class StudyForm(_OfCellType):
    alpha = NumberField(label="α, the weight of the error", initial=0.5, min_value=0, max_value=1000)
    beta = NumberField(label="β, the weight of the time", initial=0.5, min_value=0, max_value=1000)

    def clean(self) -> dict[str, Any]:
        if self.cleaned_data.get("alpha") == self.cleaned_data.get("beta") == 0:
            raise ValidationError("Give at least one of them a weight.")
        return self.cleaned_data

    def analysis(self) -> Study:
        return Study(self.record, **self.cleaned_data)


class BatchForm(_OfCellType):
    lot = forms.CharField(required=False, max_length=100)
    base = forms.ChoiceField(label="SOH refers to", choices=list(BASES.items()), initial="nominal")
    remanufacture = NumberField(
        label="Remanufacture from (%)", initial=REMANUFACTURE_PERCENT, min_value=0, max_value=200
    )
    reuse = NumberField(label="Reuse from (%)", initial=REUSE_PERCENT, min_value=0, max_value=200)

    def clean(self) -> dict[str, Any]:
        if self.cleaned_data.get("reuse", 0) > self.cleaned_data.get("remanufacture", 200):
            raise ValidationError({"reuse": "This lies above the limit for remanufacture."})
        return self.cleaned_data

    def analysis(self) -> Batch:
        return Batch(self.record, **self.cleaned_data)
