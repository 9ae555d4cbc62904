"""Numbers as people write and read them. Rounding is for display only."""

import math
import re
from decimal import Decimal

_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d{1,3})?", re.ASCII | re.IGNORECASE)
_PREFIXED = {"A": 0.1, "Ah": 0.1, "W": 0.1, "Wh": 0.1, "Ω": 1.0}  # unit: below this, it takes a prefix


def parse_typed(text: str) -> float:
    """A number typed with a decimal point or comma, and no thousands separator."""
    text = text.strip().replace("−", "-")
    if not _NUMBER.fullmatch(text) or not math.isfinite(value := float(text.replace(",", "."))):
        raise ValueError(
            f"“{text[:40]}” is not a number; write it like 3.71 or 3,71, without thousands separators."
        )
    return value


def as_entered(value: float) -> str:
    """All the digits that someone can have typed, and none of the binary noise."""
    return format(Decimal(f"{value + 0.0:.12g}"), "f")


def significant(value: float, digits: int = 4) -> str:
    """At least `digits` significant digits, with no exponent; whole digits are never rounded away."""
    if value == 0:
        return "0"
    exponent = int(f"{value:.{digits - 1}e}".split("e")[1])
    return f"{value:.{max(digits - 1 - exponent, 0)}f}"


def with_unit(number: str, unit: str) -> str:
    return f"{number}\N{NO-BREAK SPACE}{unit}" if unit else number


def prefixed(size: float, unit: str) -> tuple[float, str]:
    """The factor and unit in which values of about `size` read best."""
    threshold = _PREFIXED.get(unit, 0)
    if size == 0 or abs(size) >= threshold:
        return 1, unit
    return (1e3, f"m{unit}") if abs(size) >= 1e-4 else (1e6, f"µ{unit}")


def quantity(value: float, unit: str, digits: int = 4) -> str:
    factor, unit = prefixed(value, unit)
    return with_unit(significant(value * factor, digits), unit)


def duration(seconds: float) -> str:
    for limit, length, unit in ((120, 1, "s"), (7200, 60, "min"), (259200, 3600, "h")):
        if seconds < limit:
            return with_unit(significant(seconds / length, 3), unit)
    return with_unit(significant(seconds / 86400, 3), "d")
