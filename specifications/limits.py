"""One limit of a specification, and the rule that decides whether a value meets it."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any, Literal, NamedTuple, Self

from django.core.exceptions import ValidationError

from cyclerdata.metrics.life.health import SOH
from cyclerdata.metrics.result import Method
from lims.numbers import as_entered, prefixed, significant, with_unit
from specifications.quantities import CONDITIONS, EUCAR, RETENTION, Quantity, source_of

Verdict = Literal["pass", "fail", "undecided"]
PASS: Verdict = "pass"
FAIL: Verdict = "fail"
UNDECIDED: Verdict = "undecided"
MARGIN = Method(
    "margin", "Margin", "", "The lesser of value − minimum and maximum − value; below zero, it is outside"
)
SAME_TIME = 0.011  # as a share
LATE_SHARE, LATE_CYCLES = 0.05, 5  # a value this much after a limit's cycle is that cycle's
_RANGES = {
    **dict.fromkeys(("minimum", "maximum"), (-1e12, 1e12)),
    "uncertainty": (0, 1e12),
    "c_rate": (1e-4, 1000),
    "temperature_c": (-100, 300),
    "soc_percent": (0, 100),
    "time_s": (0.001, 3600),
    "after_cycles": (1, 10**7),
    "sample": (1, 10**5),
}
_ALL_CONDITIONS = CONDITIONS["result"]


class Tolerances(NamedTuple):
    """How far a result's conditions may lie from those of a limit."""

    temperature_k: float
    soc_points: float
    rate_percent: float


@dataclass(frozen=True)
class Limit:
    """In the quantity's own unit. With neither `after_cycles` nor `latest`, it is for a new cell."""

    quantity: str
    label: str
    unit: str = ""
    minimum: float | None = None
    maximum: float | None = None
    equals: str | None = None
    uncertainty: float | None = None  # expanded; the width of the guard band
    c_rate: float | None = None
    temperature_c: float | None = None
    soc_percent: float | None = None
    time_s: float | None = None
    direction: str | None = None  # of a pulse; discharge if not stated
    after_cycles: int | None = None
    latest: bool | None = None
    sample: int | None = None  # so many cells stand for their lot; None: every cell

    @classmethod
    def checked(cls, given: Any, known: Mapping[str, Quantity], *, is_guarded: bool) -> Self:
        """Raises ValidationError, by the name of the entry that is wrong."""
        if not isinstance(given, Mapping):
            raise ValidationError({"quantity": "A limit is an object with a quantity."})
        if unknown := sorted(set(given) - {one.name for one in fields(cls)}):
            raise ValidationError({"quantity": f"A limit has no “{unknown[0][:40]}”."})
        values: dict[str, Any] = {
            name: one
            for name, one in given.items()
            if one is not None and one != "" and (name, one) != ("latest", False)
        }
        if not (quantity := known.get(str(values.get("quantity")))):
            raise ValidationError({"quantity": f"There is no quantity “{str(given.get('quantity'))[:60]}”."})
        if values.get("unit", quantity.unit) != quantity.unit:
            raise ValidationError({"quantity": f"Give {quantity.key} in {quantity.unit or 'no unit'}."})
        for name, (low, high) in _RANGES.items():
            if name in values and not (type(values[name]) in (int, float) and low <= values[name] <= high):
                raise ValidationError({name: f"Give a number from {low:g} to {high:g}."})
        for name in {"after_cycles", "sample"} & set(values):
            if values[name] % 1:
                raise ValidationError({name: "Give a whole number."})
            values[name] = int(values[name])
        values["label"], values["unit"] = quantity.label, quantity.unit
        limit = cls(**values)
        limit._check_conditions()
        limit._check_number(is_guarded) if quantity.choices is None else limit._check_text(quantity.choices)
        return limit

    def _check_conditions(self) -> None:
        for name in _ALL_CONDITIONS:
            if getattr(self, name) is not None and name not in CONDITIONS[source_of(self.quantity)]:
                raise ValidationError({name: f"“{self.label}” has no such condition."})
        if self.direction not in (None, "discharge", "charge"):
            raise ValidationError({"direction": "Give discharge or charge."})
        if self.latest not in (None, True) or (self.latest and self.after_cycles):
            raise ValidationError(
                {"latest": "Ask either for the latest value, with true, or for one after some cycles."}
            )
        if self.quantity == RETENTION and not self.after_cycles:
            raise ValidationError({"after_cycles": "Say after how many cycles."})

    def _check_number(self, is_guarded: bool) -> None:
        if self.equals is not None:
            raise ValidationError({"equals": "A number takes a minimum or a maximum."})
        if self.minimum is None and self.maximum is None:
            raise ValidationError({"minimum": "Give a minimum, a maximum or both."})
        if is_guarded and self.uncertainty is None and self.quantity != EUCAR:
            raise ValidationError(
                {"uncertainty": "A guard band needs the uncertainty. Give 0 for an exact value."}
            )
        if self.minimum is not None and self.maximum is not None:
            if self.minimum > self.maximum:
                raise ValidationError({"maximum": "It must not lie below the minimum."})
            if is_guarded and 2 * (self.uncertainty or 0) > self.maximum - self.minimum:
                raise ValidationError({"uncertainty": "The guard bands overlap, so no value could pass."})

    def _check_text(self, choices: tuple[str, ...]) -> None:
        if (self.minimum, self.maximum, self.uncertainty) != (None, None, None):
            raise ValidationError({"minimum": f"“{self.label}” is no number; say what it must equal."})
        if not (isinstance(self.equals, str) and len(self.equals) <= 500 and self.equals.isprintable()):
            raise ValidationError({"equals": "Say, as a line of text, what it must equal."})
        if choices and self.equals.casefold() not in map(str.casefold, choices):
            raise ValidationError({"equals": f"Give one of {', '.join(choices[:12])}."})

    def as_json(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value is not None}

    def applies_under(self, conditions: Mapping[str, Any], tolerances: Tolerances) -> bool:
        """A condition that a result does not state is not met."""
        if conditions.get("soc_percent") is None and conditions.get("dod_percent") is not None:
            conditions = {**conditions, "soc_percent": 100 - conditions["dod_percent"]}
        allowed = {
            "c_rate": (self.c_rate or 0) * tolerances.rate_percent / 100,
            "temperature_c": tolerances.temperature_k,
            "soc_percent": tolerances.soc_points,
            "time_s": (self.time_s or 0) * SAME_TIME,
        }
        for name, most in allowed.items():
            wanted, own = getattr(self, name), conditions.get(name)
            if wanted is not None and (own is None or abs(own - wanted) > most + 1e-9):
                return False
        return bool(conditions.get("direction", "discharge") == (self.direction or "discharge"))

    @property
    def latest_cycle(self) -> float:
        return (self.after_cycles or 0) * (1 + LATE_SHARE) + LATE_CYCLES

    def margin(self, value: float) -> float:
        low = math.inf if self.minimum is None else value - self.minimum
        return float(f"{min(low, math.inf if self.maximum is None else self.maximum - value):.12g}")

    def verdict(self, value: float | str, *, is_guarded: bool) -> Verdict:
        if isinstance(value, str):
            return PASS if value.casefold() == (self.equals or "").casefold() else FAIL
        band = (self.uncertainty or 0) if is_guarded else 0
        margin, noise = self.margin(value), 1e-12 * abs(value)  # a value that is typed on the limit is on it
        return PASS if margin >= band - noise else FAIL if margin < -band - noise else UNDECIDED

    def verdict_within(self, span: tuple[float, float], *, is_guarded: bool) -> Verdict:
        """Of a value that is only known to lie in this span."""
        low, high = (min(max(end, -1e15), 1e15) for end in span)
        verdicts = {self.verdict(end, is_guarded=is_guarded) for end in (low, high)}
        straddles = (
            self.minimum is not None
            and self.maximum is not None
            and low < self.minimum <= self.maximum < high
        )
        return verdicts.pop() if len(verdicts) == 1 and not straddles else UNDECIDED

    @property
    def scale(self) -> tuple[float, str]:
        return prefixed(max(abs(self.minimum or 0), abs(self.maximum or 0)), self.unit)

    def shown(self, value: float | str | None, digits: int = 4) -> str:
        """With enough digits that it never looks to be on the other side of the limit."""
        if value is None or isinstance(value, str):
            return value or ""
        factor, unit = self.scale
        if value % 1 == 0 and unit in ("", "cycles"):
            return with_unit(f"{value:.0f}", unit)
        while digits < 10 and (self.margin(float(significant(value, digits))) < 0) != (
            self.margin(value) < 0
        ):
            digits += 1
        return with_unit(significant(value * factor, digits), unit)

    def difference(self, value: float | None) -> str:
        factor, unit = self.scale
        if value is None:
            return ""
        size = f"{abs(value):.0f}" if value % 1 == 0 and factor == 1 else significant(abs(value) * factor, 2)
        return with_unit(f"{'−' if value < 0 else '+'}{size}", unit)

    def _entered(self, value: float) -> str:
        return with_unit(as_entered(value * self.scale[0]), self.scale[1])

    @property
    def demand(self) -> str:
        if self.minimum is not None and self.maximum is not None:
            return f"{self._entered(self.minimum)} to {self._entered(self.maximum)}"
        if self.maximum is not None:
            return f"≤\N{NO-BREAK SPACE}{self._entered(self.maximum)}"
        return (
            f"= {self.equals}"
            if self.minimum is None
            else f"≥\N{NO-BREAK SPACE}{self._entered(self.minimum)}"
        )

    @property
    def is_relative(self) -> bool:
        """Whether its value is a share of the first capacity."""
        return self.quantity in (RETENTION, SOH.quantity)

    @property
    def guard_band(self) -> str:
        return "" if self.uncertainty is None else f"± {self._entered(self.uncertainty)}"

    @property
    def setting(self) -> str:
        stated = (
            (self.c_rate, "{}C"),
            (self.temperature_c, "{} °C"),
            (self.soc_percent, "{} % SOC"),
            (self.time_s, "{} s"),
        )
        words = [
            form.format(as_entered(value)).replace(" ", "\N{NO-BREAK SPACE}")
            for value, form in stated
            if value is not None
        ]
        return ", ".join([*words, *([f"on {self.direction}"] if self.direction else [])])

    @property
    def when(self) -> str:
        if self.after_cycles:
            return f"after {self.after_cycles} cycles"
        return (
            "latest"
            if self.latest
            else "when new"
            if "latest" in CONDITIONS[source_of(self.quantity)]
            else ""
        )

    @property
    def conditions(self) -> str:
        return ", ".join(filter(None, (self.setting, self.when)))

    def __str__(self) -> str:
        return f"{self.label} {self.demand}" + (f" ({self.conditions})" if self.conditions else "")
