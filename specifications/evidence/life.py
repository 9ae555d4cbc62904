"""The values of a cell's life: first and latest capacity, SOH, end of life and knee."""

import math
from datetime import datetime

from django.urls import reverse

from cyclerdata.metrics.life.health import (
    END_OF_LIFE,
    FIRST_CAPACITY,
    IN_A_ROW,
    LATEST_CAPACITY,
    MAY_BE_FORMATION,
    SOH,
)
from protocols.fits.ages import MOST_CYCLES_WHEN_NEW, NEW_WEEKS
from protocols.life.models import CellLife
from protocols.rpt.models import Rpt
from specifications.evidence.gaps import is_stated_new, reason_for
from specifications.evidence.readings import Reading, absent, against, in_doubt
from specifications.evidence.records import CellRecords
from specifications.limits import Limit, Tolerances


def readings(records: CellRecords, limit: Limit, tolerances: Tolerances) -> list[Reading]:
    life = records.life
    if not (life and (told := life.provenance.get(limit.quantity))):
        return absent("The cell has no cycle and no RPT.")
    url, where = reverse("cell-cycles", args=[records.cell.pk]), f"From {life.get_basis_display()}"
    reading = Reading(
        told["value"], url, where, told["remark"], formula=told["formula"], runs=records.cycles.runs()
    )
    if told["value"] is None:
        is_running = limit.quantity == END_OF_LIFE.quantity and told["reason"].startswith("Not reached")
        if not (is_running and (last := _last_measured(life))):
            return absent(told["reason"], url)
        remark = f"It had not reached its end of life by cycle {last}."
        reading = reading._replace(value=last, remark=remark, span=(last, math.inf))
    if limit.quantity == LATEST_CAPACITY.quantity:
        return [reading]
    cycle, rpt, at = _first_capacity(records, life)
    if limit.quantity == SOH.quantity and life.first_capacity_ah:
        reference = against(life.first_capacity_ah, "the first RPT" if rpt else f"cycle {cycle}", at)
        reading = reading._replace(where=f"{where}, {reference}")
    if MAY_BE_FORMATION in told["parameters"]:
        return [in_doubt(reading, told["remark"])]
    is_counted = told["unit"] == "cycles"
    if not is_counted or told["parameters"].get("limit_base") == "first":  # it rests on the first capacity
        is_late = (cycle or 0) > MOST_CYCLES_WHEN_NEW or bool(rpt and (rpt.week or 0) > NEW_WEEKS)
        if is_late or records.batch.ages.had_aged(records.cell.pk, at):
            return [in_doubt(reading, "Its first capacity is not that of the new cell.")]
        # A low first capacity is a sign too, but must not keep that very capacity from failing.
        sign = (
            records.gaps.shows_ageing if limit.quantity == FIRST_CAPACITY.quantity else records.gaps.at_start
        )
        if sign and not (rpt and is_stated_new(rpt)):
            return [in_doubt(reading, reason_for(sign))]
    return [_as_counted(records, reading) if is_counted and not reading.span else reading]


def _first_capacity(records: CellRecords, life: CellLife) -> tuple[int | None, Rpt | None, datetime | None]:
    """Its cycle, its RPT and its date."""
    place = life.provenance[FIRST_CAPACITY.quantity]["conditions"]
    cycle = place.get("life_cycle")
    if rpt := next((one for one in records.rpts if one.pk == place.get("rpt")), None):
        return cycle, rpt, rpt.performed_at
    return (
        cycle,
        None,
        records.cycles.all.filter(life_cycle=cycle).values_list("started_at", flat=True).first(),
    )


def _as_counted(records: CellRecords, reading: Reading) -> Reading:
    """With files missing before it, a cycle's number is a lower bound."""
    gaps, cycle = records.gaps, float(reading.value or 0)
    gap = 0 if records.began_aged else gaps.after_cycle
    if gap is None or cycle <= gap:
        return reading
    bound = reading._replace(span=(cycle, math.inf))
    if gaps.at_start:
        return bound.with_remark(f"{reason_for(gaps.at_start)} The true number may be higher.")
    doubt = f"Files may be missing after cycle {gap}, so the true number may be higher."
    return bound if doubt in bound.remark else bound.with_remark(doubt)


def _last_measured(life: CellLife) -> int:
    """The last cycle up to which its life is known not to have ended."""
    cycle = life.provenance[LATEST_CAPACITY.quantity]["conditions"].get("life_cycle") or 0
    return max(int(cycle) - (IN_A_ROW - 1 if life.basis == CellLife.Basis.CYCLES else 0), 0)
