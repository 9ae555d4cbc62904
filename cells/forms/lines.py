"""A cell type's small tables, typed or pasted a row to a line."""

import re
from typing import Any, ClassVar

from django import forms
from django.core.exceptions import ValidationError

from lims.numbers import as_entered, parse_typed

_NUMBER = r"\d[\d.,]{0,20}"


class LinesField(forms.CharField):
    widget = forms.Textarea
    pattern: ClassVar[str]
    example: ClassVar[str]

    def __init__(self, label: str, help_text: str) -> None:
        super().__init__(label=label, required=False, help_text=help_text)
        self.widget.attrs["placeholder"] = self.example

    def read(self, match: re.Match[str]) -> dict[str, Any]:
        raise NotImplementedError

    def write(self, row: dict[str, Any]) -> str:
        raise NotImplementedError

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(map(self.write, value)) if isinstance(value, list) else value

    def to_python(self, value: Any) -> Any:
        rows = []
        for number, line in enumerate((value or "").splitlines(), 1):
            if not (line := " ".join(line.split())):
                continue
            try:
                if not (match := re.fullmatch(self.pattern, line[:200], re.IGNORECASE)):
                    raise ValueError(f"write it like “{self.example}”.")
                rows.append(self.read(match))
            except ValueError as error:
                raise ValidationError(f"Line {number}: {error}") from error
        return rows

    def has_changed(self, initial: Any, data: Any) -> bool:
        try:
            return bool((initial or []) != self.to_python(data))
        except ValidationError:
            return True


class PulseLimitsField(LinesField):
    pattern = (
        rf"(charge|discharge)(?: (?P<current_a>{_NUMBER}) ?A)?(?: (?:to )?(?P<voltage_v>{_NUMBER}) ?V)?"
        rf" (?:for )?(?P<duration_s>{_NUMBER}) ?s"
    )
    example = "discharge 7.2 A for 18 s"

    def read(self, match: re.Match[str]) -> dict[str, Any]:
        numbers = {name: parse_typed(text) for name, text in match.groupdict().items() if text}
        return {"direction": match[1].lower(), **numbers}

    def write(self, row: dict[str, Any]) -> str:
        wording = {"current_a": "{} A", "voltage_v": "to {} V", "duration_s": "for {} s"}
        parts = [text.format(as_entered(row[name])) for name, text in wording.items() if name in row]
        return " ".join([row["direction"], *parts])


class OcvTableField(LinesField):
    pattern = rf"({_NUMBER}?)(?: ?% ?[;,=]? ?| ?[;=] ?|,? )({_NUMBER}) ?V?"
    example = "80 % 3.918 V"

    def read(self, match: re.Match[str]) -> dict[str, Any]:
        return {"soc_percent": parse_typed(match[1]), "ocv_v": parse_typed(match[2])}

    def write(self, row: dict[str, Any]) -> str:
        return f"{as_entered(row['soc_percent'])} % {as_entered(row['ocv_v'])} V"


class SensorsField(LinesField):
    pattern = rf"(.+?) ?\(([^()]+)\)(?: ?(?:±|\+-|\+/-) ?({_NUMBER}))?"
    example = "Core temperature (°C) ± 0.5"

    def read(self, match: re.Match[str]) -> dict[str, Any]:
        tolerance = {"tolerance": parse_typed(match[3])} if match[3] else {}
        return {"name": match[1], "unit": match[2].strip(), **tolerance}

    def write(self, row: dict[str, Any]) -> str:
        tolerance = f" ± {as_entered(row['tolerance'])}" if "tolerance" in row else ""
        return f"{row['name']} ({row['unit']}){tolerance}"
