"""The demo's cell types, cells and inspections."""

import random
from typing import Any

from cells.models import Cell, CellType
from cells.models.inspections import THICKNESS_POINTS, VISUAL_CHECKS
from cells.operations.cells import register_cell
from cells.operations.inspections import record_inspection
from cells.operations.types import define_cell_type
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
}
POUCH = COMMON | {
    "format": CellType.Format.POUCH,
    "nominal_capacity_ah": 5.0,
    "charge_current_max_a": 5,
    "discharge_current_max_a": 15,
    "electrolyte_mass_g": 16,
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
DELIVERIES = (("BASE-5AH", "B", 8, POUCH), ("SENSOR-5AH", "S", 6, POUCH), ("REF-18650", "R", 4, ROUND))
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
    cells, noise = {}, random.Random(1)
    for code, prefix, count, values in DELIVERIES:
        cell_type = define_cell_type(lab.manager, project=lab.project, code=code, **values)
        user = lab.safety_technician if values is ROUND else lab.technician
        for number in range(1, count + 1):
            cell = register_cell(
                user,
                lab.project,
                cell_type=cell_type,
                serial=f"{prefix}-{number:03}",
                manufacturer_id=f"SIM{noise.randrange(10**7):07}",
                lot=f"{prefix}2401",
                manufactured_on=days_ago(110).date(),
                created_at=days_ago(DELIVERED_DAYS_AGO),
            )
            found = _as_nominal(cell_type, noise) | FINDINGS.get(cell.serial, {})
            views = ["top", "side", *(["damage"] if "damage_description" in found else [])]
            photos = {view: [drawing(cell, view)] for view in views}
            record_inspection(
                user, cell, photos, inspected_at=days_ago(DELIVERED_DAYS_AGO - 1 - number / 400), **found
            )
            cells[cell.serial] = cell
    return cells


def _as_nominal(cell_type: CellType, noise: random.Random) -> dict[str, Any]:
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
