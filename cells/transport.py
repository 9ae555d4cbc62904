"""What stands in the way of a shipment, and why.

The transport rules are those for lithium-ion cells shipped on their own (UN 3480). They help a trained
shipper, and are no dangerous-goods declaration.
"""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import Literal, TypedDict

from django.db.models import QuerySet
from django.utils import timezone

from cells import lifecycle
from cells.flags import amount
from cells.lifecycle import State
from cells.models import Cell, Inspection, Shipment, ShipmentItem
from cells.operations.assessment import inspections_since_arrival
from cells.ratings import soc_at

AIR_SOC_LIMIT_PERCENT = 30
SMALL_CELL_WH, SMALL_BATTERY_WH = 20, 100  # special provision 188
SOC_DOUBT_POINTS = 10

Level = Literal["block", "warn", "note"]
LEVELS: tuple[Level, ...] = ("block", "warn", "note")
Check = Iterator[tuple[Level, str, str]]  # level, code, message


class Finding(TypedDict):
    level: Level
    code: str
    message: str
    cells: list[str]  # serials; none if it concerns the whole shipment


def items_of(shipment: Shipment) -> QuerySet[ShipmentItem]:
    """With all that the checks, the page and the packing list read."""
    return shipment.items.select_related(
        "cell__cell_type", "cell__lab", "cell__project", "cell__module"
    ).prefetch_related(
        "cell__cell_type__documents", "cell__inspections", "cell__moves", "cell__local_ids", "cell__members"
    )


def findings_of(
    shipment: Shipment, items: Sequence[ShipmentItem], at: datetime | None = None
) -> list[Finding]:
    """Blocks first. Cells with the same finding share it."""
    found: dict[tuple[Level, str, str], list[str]] = {key: [] for key in _whole(shipment, items)}
    for item in items:
        cell = item.cell
        inspections = inspections_since_arrival(cell)
        for check in (
            _custody(shipment, cell),
            _inspection(cell, inspections, at or timezone.now()),
            _soc(shipment, item, inspections),
            _damage(shipment, cell),
            _size(shipment, cell),
            _type_test(shipment, cell),
        ):
            for key in check:
                found.setdefault(key, []).append(cell.serial)
    findings = [Finding(level=k[0], code=k[1], message=k[2], cells=cells) for k, cells in found.items()]
    return sorted(findings, key=lambda finding: LEVELS.index(finding["level"]))


def sentence(finding: Finding) -> str:
    cells = finding["cells"]
    more = f" and {len(cells) - 8} more" if len(cells) > 8 else ""
    return f"{', '.join(cells[:8])}{more}: {finding['message']}" if cells else finding["message"]


def _whole(shipment: Shipment, items: Sequence[ShipmentItem]) -> Check:
    if not items:
        yield "block", "empty", "The shipment holds no cells."
    if not shipment.carrier:
        yield "block", "no_carrier", "Name the carrier."
    if shipment.mode == Shipment.Mode.AIR:
        yield "note", "cargo_aircraft", "By air, lithium-ion cells on their own go on cargo aircraft only."


def _custody(shipment: Shipment, cell: Cell) -> Check:
    if cell.lab_id != shipment.sender_id:
        yield "block", "not_held", f"Not held by {shipment.sender}."
    if cell.state not in lifecycle.IDLE:
        yield "block", "state", f"A cell that is {cell.state_in_words} cannot be shipped."
    elif cell.state == State.QUARANTINED:
        yield "warn", "quarantined", "Quarantined, and stays so on arrival."


def _inspection(cell: Cell, inspections: Sequence[Inspection], at: datetime) -> Check:
    days = cell.project.dispatch_inspection_days
    off_test = [m.at for m in cell.moves.all() if m.state_before == State.TESTING != m.state_after]
    if not inspections:
        yield "block", "no_inspection", "Not inspected since it came to this lab."
    elif cell.day_of(inspections[0].inspected_at) < cell.day_of(at) - timedelta(days=days):
        yield (
            "block",
            "old_inspection",
            f"The last inspection is more than {days} days old; inspect it again.",
        )
    elif off_test and inspections[0].inspected_at < max(off_test):
        yield "block", "old_inspection", "Not inspected since it came off test."
    elif inspections[0].flags:
        yield "warn", "flagged", " ".join(flag["message"] for flag in inspections[0].flags)


def _soc(shipment: Shipment, item: ShipmentItem, inspections: Sequence[Inspection]) -> Check:
    if (soc := item.declared_soc_percent) is None:
        yield "block", "no_soc", "State the SOC, for the shipment or for the cell."
        return
    stated = f"SOC {amount(soc, '%')}"
    if (limit := shipment.project.shipping_soc_limit_percent) is not None and soc > limit:
        yield "block", "project_soc", f"{stated} is above the project's limit of {amount(limit, '%')}."
    if shipment.mode == Shipment.Mode.AIR and soc > AIR_SOC_LIMIT_PERCENT:
        yield (
            "block",
            "air_soc",
            f"{stated} is above the {amount(AIR_SOC_LIMIT_PERCENT, '%')} allowed by air.",
        )
    ocv = inspections[0].ocv_v if inspections else None
    if ocv is not None and (table := item.cell.cell_type.ocv_table):
        top = max(table, key=lambda point: point["soc_percent"])
        low, high = soc_at(table, ocv) or ((top["soc_percent"], 100) if ocv > top["ocv_v"] else (0, 100))
        if not low - SOC_DOUBT_POINTS <= soc <= high + SOC_DOUBT_POINTS:
            implied = f"{low:.0f}" if f"{low:.0f}" == f"{high:.0f}" else f"{low:.0f}–{high:.0f}"
            message = f"{stated} is stated, but the last OCV, {amount(ocv, 'V')}, means about {implied} %."
            yield "warn", "soc_doubtful", message


def _defect(cell: Cell) -> str:
    if cell.damaged:
        return "Marked as damaged"
    if any(member.damaged for member in cell.members.all()):
        return "Holds a damaged cell"
    weighed = next((one for one in cell.inspections.all() if one.weight_g and not one.is_void), None)
    leaked = weighed and any(flag["code"] == "leakage" for flag in weighed.flags)
    return "Its loss of weight points to leakage" if leaked else ""


def _damage(shipment: Shipment, cell: Cell) -> Check:
    if not (defect := _defect(cell)):
        return
    if shipment.mode == Shipment.Mode.AIR:
        yield "block", "damaged_by_air", f"{defect}; damaged or defective cells may not fly."
    elif not shipment.damage_packing:
        yield "block", "damage_packing", f"{defect}; pack it to SP 376, and say so on the shipment."
    else:
        yield "warn", "damaged", f"{defect}; packed for damaged or defective cells (SP 376)."


def _size(shipment: Shipment, cell: Cell) -> Check:
    cell_type = cell.cell_type
    kind, limit = ("battery", SMALL_BATTERY_WH) if cell.is_module else ("cell", SMALL_CELL_WH)
    bound = "" if cell_type.nominal_voltage_v else "up to "
    energy = f"{cell_type} holds {bound}{amount(round(cell_type.energy_wh, 3), 'Wh')}"
    if cell_type.energy_wh <= limit:
        if cell_type.has_un38_3 and not _defect(cell):
            yield "note", "small", f"{energy}, within the {amount(limit, 'Wh')} a {kind} of SP 188."
    elif shipment.class_9:
        yield "note", "class_9", f"{energy}: fully regulated, UN 3480, class 9."
    else:
        message = (
            f"{energy}, above the {amount(limit, 'Wh')} a {kind} of SP 188; send it as fully regulated "
            "class 9 goods, and say so on the shipment."
        )
        yield "block", "wh_class", message


def _type_test(shipment: Shipment, cell: Cell) -> Check:
    if cell.cell_type.has_un38_3:
        return
    lacking = f"{cell.cell_type} has no UN 38.3 test summary"
    if not shipment.prototype:
        yield "block", "un38_3", f"{lacking}; add one to the cell type, or send it as a prototype (SP 310)."
    elif shipment.mode == Shipment.Mode.AIR and not shipment.air_approval:
        yield "block", "air_approval", f"{lacking}; by air, a prototype needs a state approval (A88)."
    else:
        yield "note", "prototype", f"{lacking}, and travels as a prototype (SP 310): UN 3480, class 9."
