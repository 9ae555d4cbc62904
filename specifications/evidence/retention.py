"""The capacity after some cycles, as a share of the first."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from cyclerdata.metrics.ageing.fade import alike
from cyclerdata.metrics.life.health import IN_A_ROW
from cyclerdata.metrics.result import Method
from protocols.fits.ages import NEW_CYCLES
from protocols.life.models import CellLife
from protocols.rpt.models import Rpt
from specifications.evidence.gaps import is_stated_new, reason_for
from specifications.evidence.readings import Reading, absent, against, in_doubt
from specifications.evidence.records import CellRecords, runs_of
from specifications.limits import LATE_SHARE, UNDECIDED, Limit, Tolerances
from specifications.quantities import RETENTION

RETAINED = Method(
    RETENTION,
    "Capacity retention",
    "%",
    "100 · C / C_0, of RPTs or else of regular cycles under the same conditions; C_0 is the first",
)


class Point(NamedTuple):
    cycle: int
    reading: Reading
    missing_after: int | None = None  # files are missing after that earlier cycle, so `cycle` is too low


def readings(records: CellRecords, limit: Limit, tolerances: Tolerances) -> list[Reading]:
    """RPTs come first. A value at the cycle itself is better than one from before or after it."""
    found = [*_by_rpts(records, limit, tolerances), *_by_cycles(records, limit, tolerances)]
    valued = [one for one in found if one.value is not None]
    exact = [one for one in valued if one.span is None]
    telling = [
        one for one in valued if one.span and limit.verdict_within(one.span, is_guarded=False) != UNDECIDED
    ]
    return (exact or telling or valued or found)[:1] or absent(
        "No two capacities, from the start of its life and later, are under these conditions."
    )


def _at_the_cycle(limit: Limit, points: Sequence[Point]) -> list[Reading]:
    """`points` are in order. Capacity falls, so two bound what lies between them."""
    assert limit.after_cycles
    early = [one for one in points if one.cycle < limit.after_cycles]
    before = next((one for one in reversed(early) if one.missing_after is None), None)
    after = next((one for one in points if one.cycle >= limit.after_cycles), None)
    if after and after.cycle <= limit.latest_cycle and after.missing_after is None:
        return [after.reading]
    missing = next((one.missing_after for one in points if one.missing_after is not None), None)
    doubt = f"Files may be missing after cycle {missing}, so later cycles are counted too low."
    low = float(after.reading.value or 0) if after else 0
    high = float(before.reading.value or 0) if before else math.inf
    span = min(low, high), max(low, high)
    shown = after if after and (not before or limit.margin(span[0]) >= 0) else before
    if not shown:
        return [in_doubt(one.reading, doubt)._replace(was_tested=False) for one in early[-1:]]
    side = "at least" if shown is after else "at most"
    why = f"It was not measured at cycle {limit.after_cycles}." if missing is None else doubt
    remark = f"{why} By cycle {shown.cycle}, it is {side} this."
    return [shown.reading._replace(span=span, remark=remark, was_tested=bool(after))]


def _against_a_first(records: CellRecords, found: list[Reading]) -> list[Reading]:
    """Against a later capacity, the share may be too high or too low."""
    sign = records.gaps.at_start if found else None
    if not sign:
        return found
    return [
        in_doubt(one, reason_for(sign))._replace(was_tested=one.was_tested or not one.span) for one in found
    ]


def _missing_before(records: CellRecords, cycle: int, rpt: Rpt | None = None) -> int | None:
    if rpt and (rpt.is_reported or "cycles" in rpt.given):
        return None
    gap = records.gaps.after_cycle
    return gap if gap is not None and gap < cycle else None


def _by_rpts(records: CellRecords, limit: Limit, tolerances: Tolerances) -> list[Reading]:
    own = [
        (records.age_of(one), one)
        for one in records.results("capacity_ah")
        if one.value
        and one.comparable
        and (one.headline or limit.setting)
        and limit.applies_under(one.conditions, tolerances)
        and (one.origin == Rpt.Origin.REPORTED or not records.cycles.is_anode)
    ]
    own.sort(key=lambda pair: pair[0].order)
    if not (new := [(age, one) for age, one in own if age.is_new]):
        return []
    start, first = new[-1]
    assert first.value
    reference = against(first.value, "the first RPT" if first.rpt else "the first test", start.date)
    is_stated = bool(first.rpt and is_stated_new(first.rpt))
    points = [
        Point(
            age.cycle,
            records.reading(one)._replace(
                value=100 * (one.value or 0) / first.value,
                where=f"{age.name}, cycle {age.cycle}, {reference}",
                formula=RETAINED.formula,
                results=(one.pk, first.pk),
                runs=runs_of(one, first),
            ),
            _missing_before(records, age.cycle, one.rpt) if is_stated or not records.gaps.at_start else None,
        )
        for age, one in own
        if not age.is_new and age.cycle is not None and alike(one.conditions, first.conditions)
    ]
    found = _at_the_cycle(limit, points)
    return found if is_stated else _against_a_first(records, found)


def _by_cycles(records: CellRecords, limit: Limit, tolerances: Tolerances) -> list[Reading]:
    if not records.life:
        return []
    own = records.cycles
    # Cycles that stop at a set charge say nothing of the capacity.
    cycles = own.all if records.life.basis == CellLife.Basis.CYCLES else own.full
    cycles = own.under(cycles.filter(comparable=True), limit, tolerances)
    first = cycles.first()
    if not (first and first.capacity_ah and first.life_cycle <= _first_by(limit)) or records.began_aged:
        return []
    gap = None if records.gaps.at_start else records.gaps.after_cycle
    if gap is not None and gap < first.life_cycle:
        reason = f"Files may be missing after cycle {gap}, before its first capacity under these conditions."
        return absent(reason, first.get_absolute_url(), was_tested=True)
    earlier = cycles.filter(life_cycle__lt=limit.after_cycles).exclude(pk=first.pk)
    last_few = (earlier if gap is None else earlier.filter(life_cycle__lte=gap)).reverse()[:IN_A_ROW]
    near = [
        *sorted(last_few, key=lambda one: one.capacity_ah)[-1:],
        *(() if gap is None else earlier.filter(life_cycle__gt=gap).reverse()[:1]),
        *cycles.filter(life_cycle__gte=limit.after_cycles)[:1],
    ]
    reference, points = against(first.capacity_ah, f"cycle {first.life_cycle}", first.started_at), []
    for one in near:
        reading = own.reading(one, 100 * one.capacity_ah / first.capacity_ah, RETAINED.formula)
        reading = reading._replace(where=f"{reading.where}, {reference}", runs=(first.run_id, one.run_id))
        points.append(Point(one.life_cycle, reading, gap if gap and gap < one.life_cycle else None))
    return _against_a_first(records, _at_the_cycle(limit, points))


def _first_by(limit: Limit) -> float:
    """The cycle by which the first capacity must have been measured, after formation and first check-ups."""
    cycles = limit.after_cycles or 0
    return min(max(2 * NEW_CYCLES, LATE_SHARE * cycles), cycles / 2)
