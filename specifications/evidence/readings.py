from collections.abc import Mapping
from datetime import datetime
from typing import Any, NamedTuple

from django.utils import timezone

from lims.numbers import quantity
from protocols.rpt.wording import conditions_in_words

SETTING = ("c_rate", "temperature_c", "soc_percent", "time_s", "direction")


class Reading(NamedTuple):
    """A value with the way to its records, or the reason for none."""

    value: float | str | None
    url: str = ""
    where: str = ""  # when, and under which conditions
    remark: str = ""  # or the reason
    # The value that the limit asks for may be as low, or as high, as this. None: it is `value`.
    span: tuple[float, float] | None = None
    formula: str = ""  # of the value
    results: tuple[int, ...] = ()  # that it rests on
    runs: tuple[int, ...] = ()
    was_tested: bool = False  # the cell has had the limit's test, even if that gave no exact value
    run_to_cut: int | None = None  # an RPT made from this run may give the value

    def with_remark(self, remark: str) -> "Reading":
        return self._replace(remark=f"{remark} {self.remark}".strip())


def absent(reason: str, url: str = "", *, was_tested: bool = False) -> list[Reading]:
    return [Reading(None, url, remark=reason, was_tested=was_tested)]


def in_doubt(reading: Reading, reason: str) -> Reading:
    """For a value that was measured, but may not be the one that the limit asks for."""
    return reading._replace(value=None, span=None, remark=reason, was_tested=True)


def setting_in_words(conditions: Mapping[str, Any]) -> str:
    return conditions_in_words(
        {name: conditions.get(name) for name in SETTING if conditions.get(name) != "discharge"}
    )


def day(moment: datetime | None) -> str:
    return f"{timezone.localtime(moment):%Y-%m-%d}" if moment else "no date"


def against(capacity_ah: float, place: str, moment: datetime | None) -> str:
    """Names the capacity that a share refers to."""
    return f"against {quantity(capacity_ah, 'Ah')} at {place} ({day(moment)})"
