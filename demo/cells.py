"""The demo's cell types, cells and inspections."""

import random
from typing import Any

from django.core.files.base import ContentFile

from cells.models import Cell, CellType, TypeDocument
from cells.models.inspections import THICKNESS_POINTS, VISUAL_CHECKS
from cells.operations.cells import register_cell
from cells.operations.inspections import record_inspection
from cells.operations.types import add_document, define_cell_type
from demo.lab import DemoLab, days_ago
from demo.pictures import drawing

COMMON = {
    "manufacturer": "Simulated",
    "chemistry": "NMC / graphite",
    "nominal_voltage_v": 3.7,
    "voltage_min_v": 3.0,
    "voltage_max_v": 4.2,
    "temperature_min_c": -20,
    "temperature_max_c": 60,
    "charge_temperature_min_c": 0,
    "charge_temperature_max_c": 45,
    "storage_temperature_min_c": -10,
    "storage_temperature_max_c": 35,
    "ocv_table": [
        {"soc_percent": soc, "ocv_v": ocv}
        for soc, ocv in ((0, 3.0), (10, 3.5), (20, 3.6), (40, 3.69), (60, 3.82), (80, 4.0), (100, 4.2))
    ],
}
POUCH = COMMON | {
    "format": CellType.Format.POUCH,
    "nominal_capacity_ah": 5.0,
    "charge_current_max_a": 5,
    "discharge_current_max_a": 15,
    "pulse_limits": [
        {"direction": "discharge", "current_a": 25, "duration_s": 10},
        {"direction": "charge", "current_a": 15, "voltage_v": 4.3, "duration_s": 2},
    ],
    "electrolyte_mass_g": 16,
    "electrode_area_cm2": 1650,
    "nominal_weight_g": 112,
    "weight_tolerance_g": 2,
    "nominal_length_mm": 125,
    "length_tolerance_mm": 1,
    "nominal_width_mm": 68,
    "width_tolerance_mm": 1,
    "nominal_thickness_mm": 6.2,
    "thickness_tolerance_mm": 0.2,
    "nominal_impedance_mohm": 9,
    "impedance_tolerance_mohm": 1.5,
}
ROUND = COMMON | {
    "format": CellType.Format.CYLINDRICAL,
    "nominal_capacity_ah": 3.0,
    "nominal_weight_g": 46,
    "weight_tolerance_g": 1,
    "nominal_diameter_mm": 18.3,
    "diameter_tolerance_mm": 0.2,
    "nominal_height_mm": 65,
    "height_tolerance_mm": 0.3,
    "nominal_impedance_mohm": 24,
    "impedance_tolerance_mohm": 4,
}
SENSING = POUCH | {
    "sensors": [
        {"name": "Temperature", "unit": "°C", "tolerance": 0.5},
        {"name": "Pressure", "unit": "kPa", "tolerance": 2},
    ]
}
DELIVERIES = (("BASE-5AH", "B", 8, POUCH), ("SENSOR-5AH", "S", 6, SENSING), ("REF-18650", "R", 4, ROUND))
FINDINGS: dict[str, dict[str, Any]] = {
    "B-003": {"thickness_mm": [6.21, 6.27, 6.2, 6.33, 6.58, 6.44, 6.22, 6.29, 6.19]},
    "S-005": {"ocv_v": 2.71, "impedance_re_mohm": 13.4},
    "S-006": {
        "casing_damaged": True,
        "damage_description": "Dent of about 8 mm in the lower corner of the pouch.",
    },
}
DELIVERED_DAYS_AGO = 45


def deliver_cells(lab: DemoLab) -> dict[str, Cell]:
    """By serial."""
    cells: dict[str, Cell] = {}
    noise = random.Random(1)
    for code, prefix, count, values in DELIVERIES:
        cell_type = define_cell_type(lab.manager, project=lab.project, code=code, **values)
        if values is not SENSING:  # which is a prototype
            for kind in (TypeDocument.Kind.DATA_SHEET, TypeDocument.Kind.UN38_3):
                text = f"This stands in for the {kind.label} of {code}, which is a simulated cell type.\n"
                add_document(lab.manager, cell_type, kind, ContentFile(text.encode(), f"{code} {kind}.txt"))
        user = lab.safety_technician if values is ROUND else lab.technician
        for number in range(1, count + 1):
            cell = register_cell(
                user,
                lab.project,
                cell_type=cell_type,
                serial=f"{prefix}-{number:03}",
                manufacturer_id=f"SIM{noise.randrange(10**7):07}",
                local_id=f"{'SAF' if values is ROUND else 'CYC'}-{len(cells) + 101}",
                lot=f"{prefix}2401",
                manufactured_on=days_ago(110).date(),
                created_at=days_ago(DELIVERED_DAYS_AGO),
            )
            found = as_nominal(cell_type, noise) | FINDINGS.get(cell.serial, {})
            views = ["top", "side", *(["damage"] if "damage_description" in found else [])]
            photos = {view: [drawing(cell, view)] for view in views}
            record_inspection(
                user, cell, photos, inspected_at=days_ago(DELIVERED_DAYS_AGO - 1 - number / 400), **found
            )
            cells[cell.serial] = cell
    return cells


def as_nominal(cell_type: CellType, noise: random.Random) -> dict[str, Any]:
    values: dict[str, Any] = dict.fromkeys(VISUAL_CHECKS, False) | {
        "ocv_v": round(noise.gauss(3.61, 0.004), 3)
    }
    for name, nominal in cell_type.nominals.items():
        count = THICKNESS_POINTS if name == "thickness_mm" else 1
        measured = [
            round(nominal.value + nominal.tolerance * noise.uniform(-0.4, 0.4), 2) for _ in range(count)
        ]
        values[name] = measured if count > 1 else measured[0]
    return values
