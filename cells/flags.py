"""What is wrong with an inspected cell, and by how much."""

from collections.abc import Iterator
from typing import Any, TypedDict

from django.utils.text import capfirst

from cells.models import Inspection
from cells.models.types import Nominal
from lims.numbers import as_entered, significant, with_unit


class Flag(TypedDict):
    code: str
    field: str
    message: str


def flags_of(inspection: Inspection) -> list[Flag]:
    return [*_damage(inspection), *_voltage(inspection), *_departures(inspection)]


def _label(name: str) -> str:
    field: Any = Inspection._meta.get_field(name)
    return str(capfirst(field.verbose_name))


def _amount(value: float, unit: str) -> str:
    return with_unit(as_entered(round(value, 9)), unit)


def _damage(inspection: Inspection) -> Iterator[Flag]:
    for name in inspection.damage:
        yield Flag(code="damage", field=name, message=f"{_label(name)}.")


def _voltage(inspection: Inspection) -> Iterator[Flag]:
    cell_type, ocv = inspection.cell.cell_type, inspection.ocv_v
    if ocv is not None and not cell_type.admits_voltage(ocv):
        low = ocv < cell_type.voltage_min_v
        side, limit = (
            ("below the minimum", cell_type.voltage_min_v)
            if low
            else ("above the maximum", cell_type.voltage_max_v)
        )
        message = (
            f"OCV {_amount(ocv, 'V')} is {_amount(abs(ocv - limit), 'V')} {side} of {_amount(limit, 'V')}."
        )
        yield Flag(code="ocv_outside_limits", field="ocv_v", message=message)


def _departures(inspection: Inspection) -> Iterator[Flag]:
    for name, nominal in inspection.cell.cell_type.nominals.items():
        measured = getattr(inspection, name)
        if name == "ocv_v" and not _is_as_delivered(inspection):
            continue
        if name == "thickness_mm":
            outside = {
                f"T{n}": v for n, v in enumerate(measured, 1) if v is not None and not nominal.admits(v)
            }
            if outside:
                worst = max(outside, key=lambda point: abs(outside[point] - nominal.value))
                message = _departure(f"Thickness {worst}", outside.pop(worst), nominal)
                others = f" Also outside: {', '.join(outside)}." if outside else ""
                yield Flag(code="out_of_tolerance", field=name, message=message + others)
        elif measured is not None and not nominal.admits(measured):
            yield Flag(
                code="out_of_tolerance", field=name, message=_departure(_label(name), measured, nominal)
            )


def _is_as_delivered(inspection: Inspection) -> bool:
    """Later on, the state of charge is whatever a test or a shipment left."""
    earlier = inspection.cell.inspections.filter(voided_at=None, inspected_at__lt=inspection.inspected_at)
    return not earlier.exclude(pk=inspection.pk).exists()


def _departure(label: str, measured: float, nominal: Nominal) -> str:
    difference = measured - nominal.value
    percent = with_unit(significant(abs(difference) / nominal.value * 100, 2), "%")
    return (
        f"{label} {_amount(measured, nominal.unit)} is {_amount(abs(difference), nominal.unit)} ({percent}) "
        f"{'above' if difference > 0 else 'below'} the manufacturer's {nominal}."
    )
