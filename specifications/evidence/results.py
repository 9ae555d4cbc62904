"""A stored result under a limit's conditions or, for capacity and energy, a cycle that stands in for one."""

import math
from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any

from cyclerdata.metrics.ageing.fade import SOH_NOMINAL
from cyclerdata.metrics.pulsing import quantities as pulsed
from cyclerdata.metrics.result import Method
from lims.records.models import STANDING
from protocols.ageing import fades
from protocols.fits.ages import MOST_CYCLES_WHEN_NEW, NEW_CYCLES, Age
from protocols.life.models import LifeCycle, Role
from protocols.rpt.models import Rpt, StoredResult
from protocols.rpt.placing import order_of
from specifications.evidence.gaps import is_stated_new, reason_for
from specifications.evidence.readings import SETTING, Reading, absent, in_doubt, setting_in_words
from specifications.evidence.records import CellRecords
from specifications.limits import Limit, Tolerances

_OF_A_CYCLE = {"capacity_ah": "capacity_ah", "energy_wh": "discharge_wh"}  # these fall as a cell ages
_OF_PULSES = {one.quantity for one in vars(pulsed).values() if isinstance(one, Method)}
_MOST_NAMED = 3
_ONE_TEST = timedelta(days=1)


def readings(records: CellRecords, limit: Limit, tolerances: Tolerances) -> list[Reading]:
    every = records.results(limit.quantity)
    if _is_of_an_anode(records, limit):  # an RPT gives its discharge, which includes what the SEI takes
        every = [one for one in every if one.origin == Rpt.Origin.REPORTED]
    due = [(age, one) for one in every if _is_due(limit, age := records.age_of(one))]
    matching = [(age, one) for age, one in due if limit.applies_under(one.conditions, tolerances)]
    sound = [(age, one) for age, one in matching if one.value is not None and one.comparable]
    may_be_cycle = records.life and limit.quantity in _OF_A_CYCLE and (limit.latest or not sound)
    cycle = _cycle_for(records, limit, tolerances) if may_be_cycle else None
    if cycle and all(_is_after(cycle, age) for age, _ in sound):
        return [_of_cycle(records, limit, cycle)]
    if sound:
        chosen = (min if limit.after_cycles else max)((age for age, _ in sound), key=lambda age: age.order)
        others = [(age, one) for age, one in matching if not _is_same_test(age, chosen)]
        # If the latest test gave no value, an older one does not take its place.
        if limit.latest and (later := [one for age, one in others if age.order > chosen.order]):
            return _without_value(later[-1])
        own = [one for age, one in sound if _is_same_test(age, chosen)]
        own = [one for one in own if "charge_c_rate" not in one.conditions] or own  # after a full charge
        headlines = [] if limit.setting else [one for one in own if one.headline]
        return [_of_result(records, limit, one) for one in headlines or own]
    if matching:
        return _without_value(matching[-1][1])
    if valued := [one for _, one in due if one.value is not None]:
        return absent(_why_unlike(limit, [one.conditions for one in valued]), valued[0].get_absolute_url())
    if any(one.value is not None for one in every):
        return absent(f"It was measured, but not {limit.when}.", every[0].get_absolute_url())
    return _why_none(records, limit)


def _is_of_an_anode(records: CellRecords, limit: Limit) -> bool:
    return records.cycles.is_anode and limit.quantity.startswith(("capacity_", "soh_"))


def _is_due(limit: Limit, age: Age) -> bool:
    if limit.after_cycles:
        return age.cycle is not None and limit.after_cycles <= age.cycle <= limit.latest_cycle
    return bool(limit.latest) or age.is_new


def _is_same_test(one: Age, other: Age) -> bool:
    """Outside an RPT, one test may come as several files, such as a spectrum for each SOC."""
    if one.run and other.run and one.date and other.date and one.cycle == other.cycle:
        return abs(one.date - other.date) <= _ONE_TEST
    return one.order == other.order


def _is_after(cycle: LifeCycle, age: Age) -> bool:
    if cycle.started_at and age.date:
        return cycle.started_at > age.date
    return age.cycle is not None and cycle.life_cycle > age.cycle


def _cycle_for(records: CellRecords, limit: Limit, tolerances: Tolerances) -> LifeCycle | None:
    cycles = records.cycles.under(records.cycles.full, limit, tolerances)
    numbers = (limit.after_cycles, limit.latest_cycle) if limit.after_cycles else (1, NEW_CYCLES)
    found: LifeCycle | None = (
        cycles.last() if limit.latest else cycles.filter(life_cycle__range=numbers).first()
    )
    return found if limit.latest or not records.began_aged else None


def _of_cycle(records: CellRecords, limit: Limit, cycle: LifeCycle) -> Reading:
    way = "charge (delithiation)" if _is_of_an_anode(records, limit) else "discharge"
    formula = f"The {way} of a cycle between the cell's voltage limits"
    reading = records.cycles.reading(cycle, getattr(cycle, _OF_A_CYCLE[limit.quantity]), formula)
    return _at_its_age(records, limit, reading, cycle.life_cycle)


def _of_result(records: CellRecords, limit: Limit, result: StoredResult) -> Reading:
    reading, rpt = records.reading(result), result.rpt
    if result.topic == fades.TOPIC and result.quantity != SOH_NOMINAL.quantity:  # it refers to the first RPT
        new = [
            one
            for one in records.rpts
            if not (one.is_excluded or one.week) and (one.cycles or 0) <= MOST_CYCLES_WHEN_NEW
        ]
        if not new:
            return in_doubt(reading, "No RPT is of the new cell, so it refers to a later one.")
        if not is_stated_new(new[-1]) and (sign := records.gaps.at_start):
            return in_doubt(reading, reason_for(sign))
    if rpt and (rpt.is_reported or "cycles" in rpt.given):
        return reading
    return _at_its_age(records, limit, reading, records.age_of(result).cycle)


def _at_its_age(records: CellRecords, limit: Limit, reading: Reading, cycle: int | None) -> Reading:
    """For a value whose age is counted from the files. With some missing, the cell was older."""
    if limit.latest:
        return reading
    if not limit.after_cycles:
        sign = records.gaps.shows_ageing
        return in_doubt(reading, reason_for(sign)) if sign and cycle else reading
    gaps = records.gaps
    if gaps.after_cycle is None or (cycle or 0) <= gaps.after_cycle:
        return reading
    reason = (
        reason_for(gaps.at_start)
        if gaps.at_start
        else f"Files may be missing after cycle {gaps.after_cycle}."
    )
    if limit.quantity not in _OF_A_CYCLE:
        return in_doubt(reading, reason)
    bound = reading._replace(span=(float(reading.value or 0), math.inf), was_tested=True)
    return bound.with_remark(f"{reason} At cycle {limit.after_cycles}, it was at least this.")


def _without_value(result: StoredResult) -> list[Reading]:
    reason = result.reason or result.remark or "Its value cannot be compared."
    return absent(reason, result.get_absolute_url(), was_tested=True)


def _why_none(records: CellRecords, limit: Limit) -> list[Reading]:
    cell = records.cell
    is_for_new = limit.setting and not limit.after_cycles
    if records.life and limit.quantity in _OF_A_CYCLE and is_for_new and not records.began_aged:
        cycles = list(records.cycles.full.filter(life_cycle__lte=NEW_CYCLES))
        if cycles:
            found = [records.cycles.conditions(one) for one in cycles]
            return absent(_why_unlike(limit, found), cycles[0].get_absolute_url())
    regular = (
        records.cycles.all.filter(role=Role.REGULAR).exclude(charge_end_v=None).exclude(discharge_end_v=None)
    )
    if limit.quantity in _OF_A_CYCLE and not records.cycles.full.exists() and (first := regular.first()):
        low_v, high_v = cell.cell_type.voltage_min_v, cell.cell_type.voltage_max_v
        return absent(
            f"No regular cycle runs between the type's limits, {low_v:g} and {high_v:g} V. Cycle "
            f"{first.life_cycle} runs between {first.discharge_end_v:.2f} and {first.charge_end_v:.2f} V.",
            first.get_absolute_url(),
        )
    if _is_of_an_anode(records, limit):
        return absent(
            "An anode's capacity is its charge. Only a limit in Ah can take that, from a cycle between the "
            "cell's voltage limits."
        )
    if any(one.is_excluded for one in records.rpts):
        excluded = cell.results.standing().filter(quantity=limit.quantity, rpt__review=Rpt.Review.EXCLUDED)
        if result := excluded.first():
            return absent("Only an excluded RPT gives it.", result.get_absolute_url())
    if limit.quantity in _OF_PULSES and records.life:
        outside = cell.runs.filter(STANDING, pulse_count__gt=0, rpt_parts=None)
        if runs := sorted(outside, key=order_of):
            run = runs[-1 if limit.latest or limit.after_cycles else 0]
            reason = f"“{run}” holds pulses, but is in no RPT. Only an RPT's pulses give this value."
            return [Reading(None, run.get_absolute_url(), remark=reason, run_to_cut=run.pk)]
    return absent("No result gives it. If a run holds the test, make an RPT from that run.")


def _why_unlike(limit: Limit, found: Sequence[Mapping[str, Any]]) -> str:
    names = {"temperature_c": "temperature", "soc_percent": "SOC", "c_rate": "rate", "time_s": "time"}
    for name, words in names.items():
        if getattr(limit, name) is not None and all(one.get(name) is None for one in found):
            return f"No result states its {words}."
    asked = [name for name in SETTING if getattr(limit, name) is not None] or ["direction"]
    settings = list(dict.fromkeys(setting_in_words({name: one.get(name) for name in asked}) for one in found))
    more = f", and {len(settings) - _MOST_NAMED} more" if len(settings) > _MOST_NAMED else ""
    others = "; ".join(settings[:_MOST_NAMED])
    return f"No result is under these conditions. There are some at {others}{more}."
