"""Values that a person entered: those of inspections, and custom fields."""

from collections.abc import Sequence
from typing import Any

from cells.models.inspections import Occasion
from lims.custom.models import AppliesTo
from specifications.evidence.readings import Reading, absent, day
from specifications.evidence.records import CellRecords
from specifications.limits import Limit, Tolerances
from specifications.quantities import CUSTOM, INSPECTED


def _entered(value: Any, record: Any, where: str) -> Reading:
    if isinstance(value, bool):
        value = "Yes" if value else "No"
    return Reading(value, record.get_absolute_url(), where, formula="As entered")


def of_inspections(records: CellRecords, limit: Limit, tolerances: Tolerances) -> list[Reading]:
    name, cell = limit.quantity.removeprefix(INSPECTED), records.cell
    values = [
        (one, one.custom.get(name.removeprefix(CUSTOM)) if name.startswith(CUSTOM) else getattr(one, name))
        for one in records.batch.inspections[cell.pk]
    ]
    valued = [(one, value) for one, value in values if value is not None]
    matching = [
        (one, value)
        for one, value in valued
        if limit.applies_under({"soc_percent": one.soc_percent}, tolerances)
    ]
    if not matching:
        return absent("No inspection gives it" + (" at that SOC." if valued else "."))
    one, value = matching[-1 if limit.latest else 0]
    is_aged = one.occasion == Occasion.POST_MORTEM or records.batch.ages.had_aged(cell.pk, one.inspected_at)
    if is_aged and not limit.latest:
        return absent("It was inspected, but not when new.", one.get_absolute_url())
    return [_entered(value, one, f"Inspected {day(one.inspected_at)}")]


def of_custom_fields(records: CellRecords, limit: Limit, tolerances: Tolerances) -> list[Reading]:
    (whose, _, name), cell = limit.quantity.partition(CUSTOM), records.cell
    holders: Sequence[Any] = [cell.cell_type if whose == f"{AppliesTo.CELL_TYPE}." else cell]
    if whose == f"{AppliesTo.TEST}.":
        holders = records.batch.tests[cell.pk]
    found = [_entered(one.custom[name], one, f"Entered for {one}") for one in holders if name in one.custom]
    return found or absent("It has not been entered.")
