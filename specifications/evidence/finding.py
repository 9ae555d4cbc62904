"""Which kind of evidence answers which limit."""

from collections.abc import Callable

from cyclerdata.metrics.life.health import LATEST_CAPACITY, SOH
from specifications.evidence import abuse, entries, life, results, retention
from specifications.evidence.readings import Reading, absent, in_doubt
from specifications.evidence.records import CellRecords
from specifications.limits import Limit, Tolerances
from specifications.quantities import CUSTOM, Source, is_entered, source_of

_FINDERS: dict[Source, Callable[[CellRecords, Limit, Tolerances], list[Reading]]] = {
    "result": results.readings,
    "retention": retention.readings,
    "life": life.readings,
    "eucar": abuse.readings,
    "inspection": entries.of_inspections,
    "custom": entries.of_custom_fields,
}


def readings_of(records: CellRecords, limit: Limit, tolerances: Tolerances) -> list[Reading]:
    """All of them must meet the limit."""
    field = records.batch.custom_quantities.get(limit.quantity) if CUSTOM in limit.quantity else None
    if field and limit.unit and field.unit != limit.unit:
        return absent(
            f"The limit is in {limit.unit}, and the field is now in {field.unit or 'no unit'}. "
            "Make a new version of the specification."
        )
    found = _FINDERS[source_of(limit.quantity)](records, limit, tolerances)
    if _is_latest_result(limit) and (unread := records.gaps.unread):  # names need not sort by date
        reason = f"“{unread[0]}” has not been imported, and may hold a later value. Import it, or void it."
        return [one if one.value is None else in_doubt(one, reason) for one in found[:1]]
    return found


def _is_latest_result(limit: Limit) -> bool:
    is_latest = limit.latest or limit.quantity in (LATEST_CAPACITY.quantity, SOH.quantity)
    return is_latest and not is_entered(limit.quantity)
