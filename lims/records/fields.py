"""Model fields for measured values."""

import math
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.text import capfirst

from lims.pages.fields import NumberField

LARGEST = 1e9  # far above any value in a battery lab; in PostgreSQL this bound also keeps NaN out

if TYPE_CHECKING:
    _Float = models.FloatField[Any, Any]
else:
    _Float = models.FloatField


class Quantity(_Float):
    """An optional, finite number that knows its unit, for every label, table and history entry to show."""

    def __init__(
        self, *args: Any, unit: str, signed: bool = False, zero: bool = False, **kwargs: Any
    ) -> None:
        self.unit, self.signed, self.zero = unit, signed, zero
        kwargs = {"null": True, "blank": True} | kwargs
        super().__init__(*args, **kwargs)

    def deconstruct(self) -> Any:
        # To a migration it is a plain column, so that old migrations never depend on this class.
        name, _, args, kwargs = super().deconstruct()
        return name, "django.db.models.FloatField", args, kwargs

    def clone(self) -> Any:
        _, _, args, kwargs = self.deconstruct()
        return models.FloatField(*args, **kwargs)

    def validate(self, value: Any, model_instance: models.Model | None) -> None:
        super().validate(value, model_instance)
        if value is None:
            return
        if not math.isfinite(value) or abs(value) >= LARGEST:
            raise ValidationError(f"Enter a finite number below {LARGEST:,.0f}.")
        if not self.signed and (value < 0 or (value == 0 and not self.zero)):
            raise ValidationError("Enter zero or more." if self.zero else "Enter a number above zero.")

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        kwargs = {"form_class": NumberField, "label": label_with_unit(self), **kwargs}
        return super().formfield(**kwargs)


def unit_of(field: Any) -> str:
    return str(getattr(getattr(field, "base_field", field), "unit", ""))


def label_with_unit(field: Any) -> str:
    label = str(capfirst(field.verbose_name))
    return f"{label} ({unit})" if (unit := unit_of(field)) else label


def not_negative(name: str, *fields: str) -> models.CheckConstraint:
    condition = models.Q()
    for field in fields:
        condition &= models.Q(**{f"{field}__isnull": True}) | models.Q(**{f"{field}__range": (0, LARGEST)})
    return models.CheckConstraint(name=name, condition=condition)
