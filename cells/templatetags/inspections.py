"""An inspection's values beside the manufacturer's, for pages and PDFs alike."""

from dataclasses import dataclass
from typing import Any

from django import template
from django.utils.text import capfirst

from cells.models import Inspection
from cells.models.inspections import MEASUREMENTS, VISUAL_CHECKS
from lims.numbers import quantity
from lims.records.display import NOTHING, show_field

register = template.Library()


@dataclass(frozen=True)
class Reading:
    label: str
    value: str
    expected: str
    flagged: bool


@register.filter
def readings(inspection: Inspection) -> list[Reading]:
    cell_type = inspection.cell.cell_type
    expected = {"ocv_v": cell_type.voltage_range} | {name: str(n) for name, n in cell_type.nominals.items()}
    flagged = {flag["field"] for flag in inspection.flags}

    def reading(name: str, value: str, label: str = "") -> Reading:
        field: Any = inspection._meta.get_field(name)
        return Reading(
            label or str(capfirst(field.verbose_name)), value, expected.get(name, NOTHING), name in flagged
        )

    found = [
        reading(name, show_field(inspection, name))
        for name in MEASUREMENTS + VISUAL_CHECKS
        if getattr(inspection, name) is not None
    ]
    if (mean := inspection.mean_thickness_mm) is not None:
        sizes = sum(getattr(inspection, name) is not None for name in ("weight_g", "length_mm", "width_mm"))
        found.insert(sizes, reading("thickness_mm", quantity(mean, "mm"), "Mean thickness"))
    return found


@register.filter
def thickness_points(inspection: Inspection) -> list[tuple[float | None, bool]]:
    """Each point's value, and whether it is out of tolerance."""
    nominal = inspection.cell.cell_type.nominals.get("thickness_mm")
    return [(v, bool(nominal and v is not None and not nominal.admits(v))) for v in inspection.thickness_mm]
