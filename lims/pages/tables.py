"""Table columns. Each shows a value with its unit on a page, and gives the plain value to an export."""

from typing import Any

import django_tables2 as tables
from django.db import models
from django.template.loader import render_to_string
from django_tables2.columns import library

from lims.numbers import as_entered, significant
from lims.records.display import NOTHING, moment
from lims.records.fields import Quantity, label_with_unit

NUMERIC = {"cell": {"class": "number"}, "th": {"class": "number"}}


class RecordTable(tables.Table):  # type: ignore[misc]
    optional_columns: tuple[str, ...] = ()  # a list shows these only to those who choose them

    class Meta:
        default = NOTHING


class PlainValueColumn(tables.Column):  # type: ignore[misc]
    def value(self, value: Any) -> Any:
        return value


@library.register
class NumberColumn(PlainValueColumn):
    """As it was entered, unless `digits` or `decimals` mark a computed value. The heading names the unit."""

    def __init__(
        self, *args: Any, digits: int = 0, decimals: int = 0, factor: float = 1, **kwargs: Any
    ) -> None:
        self.digits, self.decimals, self.factor = digits, decimals, factor
        super().__init__(*args, **{"attrs": NUMERIC} | kwargs)

    def value(self, value: float) -> float:
        return value * self.factor

    def render(self, value: float) -> str:
        value = self.value(value)
        if self.decimals:
            return f"{value:z.{self.decimals}f}"
        return significant(value, self.digits) if self.digits else as_entered(value)

    @classmethod
    def from_field(cls, field: Any, **kwargs: Any) -> Any:
        if isinstance(field, Quantity):
            kwargs["verbose_name"] = label_with_unit(field)
            return cls(**kwargs)
        return cls(**kwargs) if isinstance(field, models.IntegerField) and not field.choices else None


@library.register
class MomentColumn(PlainValueColumn):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"attrs": {"td": {"class": "moment time"}}} | kwargs)

    def render(self, value: Any) -> str:
        return moment(value)

    @classmethod
    def from_field(cls, field: Any, **kwargs: Any) -> Any:
        return cls(**kwargs) if isinstance(field, models.DateField) else None


@library.register
class YesNoColumn(tables.Column):  # type: ignore[misc]
    def render(self, value: bool) -> str:
        return "Yes" if value else "No"

    @classmethod
    def from_field(cls, field: Any, **kwargs: Any) -> Any:
        return cls(**kwargs) if isinstance(field, models.BooleanField) else None


class TemplateColumn(PlainValueColumn):
    """Drawn by a template that gets the row's record as `context_name`."""

    def __init__(self, template: str, context_name: str, **kwargs: Any) -> None:
        self.template, self.context_name = template, context_name
        super().__init__(**{"empty_values": ()} | kwargs)

    def render(self, record: Any, table: Any) -> str:
        return render_to_string(self.template, {self.context_name: record, "request": table.request})


class FlagsColumn(TemplateColumn):
    def __init__(self) -> None:
        super().__init__("shared/_flag_count.html", "record", verbose_name="Flags", orderable=False)

    def value(self, value: Any) -> str:
        return " ".join(flag["message"] for flag in value)
