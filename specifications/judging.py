"""One cell against one limit."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from cyclerdata.metrics.result import Method
from specifications.evidence.finding import readings_of
from specifications.evidence.readings import Reading
from specifications.evidence.records import CellRecords
from specifications.limits import FAIL, PASS, UNDECIDED, Limit, Verdict
from specifications.models import SpecificationVersion

# Raise its revision with any change in `evidence` or `limits` that can change a verdict.
VERDICT = Method(
    "verdict",
    "Verdict",
    "",
    "Pass if margin ≥ w, fail if margin < −w, else undecided; w is the guard band, or 0 without one",
    revision=2,
)
_GRAVITY = {FAIL: 0, UNDECIDED: 1, PASS: 2}


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    return min(verdicts, key=_GRAVITY.__getitem__, default=UNDECIDED)


class Outcome(NamedTuple):
    """One cell against one limit."""

    limit: Limit
    verdict: Verdict
    reading: Reading
    revision: int = VERDICT.revision
    is_up_to_date: bool = True

    @property
    def remark(self) -> str:
        return self.reading.remark

    @property
    def number(self) -> float | None:
        """Its value, if that is a number and not merely a bound."""
        value, span = self.reading.value, self.reading.span
        return None if isinstance(value, str) or (span and span[0] != span[1]) else value

    @property
    def is_measured(self) -> bool:
        """Whether the cell is in the limit's sample. One that has not been cycled far enough is not."""
        return self.verdict != UNDECIDED or self.number is not None or self.reading.was_tested

    @property
    def margin(self) -> float | None:
        value = self.reading.value
        if value is None or isinstance(value, str) or (self.number is None and self.verdict == UNDECIDED):
            return None
        return self.limit.margin(value)

    @property
    def value_in_words(self) -> str:
        value, span = self.reading.value, self.reading.span
        bound = (
            ""
            if not span or span[0] == span[1]
            else "≥ "
            if value == span[0]
            else "≤ "
            if value == span[1]
            else ""
        )
        return bound + self.limit.shown(value)

    @property
    def margin_in_words(self) -> str:
        return self.limit.difference(self.margin)

    def as_json(self) -> dict[str, Any]:
        return {
            "quantity": self.limit.quantity,
            "verdict": self.verdict,
            "value": self.reading.value,
            "is_bound": self.reading.value is not None
            and self.reading.span is not None
            and self.number is None,
            "margin": self.margin,
            "measured": self.reading.where,
            "remark": self.remark,
            "formula": self.reading.formula,
            "revision": self.revision,
            "results": list(self.reading.results),
            "runs": list(self.reading.runs),
            "url": self.reading.url,
            "run_for_an_rpt": self.reading.run_to_cut,
            "is_up_to_date": self.is_up_to_date,
        }


def judge(records: CellRecords, version: SpecificationVersion, limit: Limit) -> Outcome:
    readings = readings_of(records, limit, version.tolerances)
    outcomes = [_outcome(limit, one, is_guarded=version.is_guarded) for one in readings]
    outcome = min(outcomes, key=lambda one: (_GRAVITY[one.verdict], one.margin or 0))
    if len(outcomes) == 1:
        return outcome
    return outcome._replace(reading=outcome.reading.with_remark(f"The worst of {len(outcomes)} values."))


def _outcome(limit: Limit, reading: Reading, *, is_guarded: bool) -> Outcome:
    if reading.value is None or isinstance(reading.value, str) != (limit.equals is not None):
        remark = reading.remark or "Its value is of another kind than the limit."
        return Outcome(limit, UNDECIDED, reading._replace(remark=remark))
    if reading.span:
        return Outcome(limit, limit.verdict_within(reading.span, is_guarded=is_guarded), reading)
    if (verdict := limit.verdict(reading.value, is_guarded=is_guarded)) == UNDECIDED:
        reading = reading.with_remark("It lies within the uncertainty of the limit.")
    return Outcome(limit, verdict, reading)
