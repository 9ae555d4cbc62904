"""Forms convert what was typed. The rules are the operation's, whose errors come back to the form."""

from typing import Any, ClassVar

from django import forms
from django.db import models

from lims.pages.fields import DayField, MomentField


class PageForm(forms.Form):
    sections: ClassVar[dict[str, tuple[str, ...]]] = {}  # heading: field names; the other fields follow

    def __init__(self, *args: Any, user: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.user = user
        for field in self.fields.values():
            if isinstance(field, forms.ModelChoiceField):
                everything: Any = field.queryset
                field.queryset = everything.visible_to(user)
            if isinstance(field.widget, forms.Textarea):
                field.widget.attrs["rows"] = 3

    def narrow(self, name: str, *conditions: models.Q, **lookups: Any) -> None:
        field: Any = self.fields[name]
        field.queryset = field.queryset.filter(*conditions, **lookups)

    def preselect_only_choice(self, name: str) -> None:
        field: Any = self.fields[name]
        if not self.initial.get(name) and len(choices := field.queryset[:2]) == 1:
            self.initial[name] = choices[0].pk

    def drop_empty_choices(self, *names: str) -> None:
        """A small lab has no partner labs or locations, and need not meet them."""
        for name in names:
            field: Any = self.fields[name]
            if not field.queryset.exists():
                del self.fields[name]

    def _post_clean(self) -> None:
        """Replaces a ModelForm's own validation, which would change the record before it is locked."""
        for name, value in self.cleaned_data.items():
            if isinstance(value, str):
                self.cleaned_data[name] = value.replace("\r\n", "\n")


def form_field(field: Any, **options: Any) -> Any:
    if isinstance(field, models.DateField):
        options["form_class"] = MomentField if isinstance(field, models.DateTimeField) else DayField
    return field.formfield(**options | {"show_hidden_initial": False})


class RecordForm(PageForm, forms.ModelForm[Any]):
    class Meta:
        formfield_callback = form_field


def sections_of(form: forms.BaseForm) -> list[tuple[str, list[forms.BoundField]]]:
    rest = {field.name: field for field in form.visible_fields()}
    sections = [
        (heading, [rest.pop(name) for name in names if name in rest])
        for heading, names in getattr(form, "sections", {}).items()
    ]
    return [(heading, fields) for heading, fields in (*sections, ("", list(rest.values()))) if fields]
