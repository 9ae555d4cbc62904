"""What became of the first delivery: verdicts, places, tests, sensor checks and a module."""

import random
from typing import Any

from cells.lifecycle import MoveKind
from cells.models import Cell, Location
from cells.operations.cells import register_range
from cells.operations.inspections import record_inspection, record_inspections
from cells.operations.locations import add_location
from cells.operations.modules import assemble_module
from cells.operations.moves import move_cell, move_cells
from cells.operations.sensors import record_sensor_check
from demo.cells import DELIVERED_DAYS_AGO, as_nominal
from demo.lab import DemoLab, days_ago
from demo.runs import AGEING

DECIDED_DAYS_AGO = DELIVERED_DAYS_AGO - 2
# serial: what each check-up adds to the weight (g) and to the thickness at the centre (mm)
WEAR = {"B-001": (0, 0.02), "B-002": (-0.13, 0.05), "S-001": (0, 0.03), "S-002": (-0.02, 0.17)}
BULGE = (0.3, 0.6, 0.3, 0.6, 1, 0.7, 0.3, 0.6, 0.4)


def follow_cells(lab: DemoLab, cells: dict[str, Cell]) -> None:
    def place(name: str, temperature_c: float) -> Location:
        return add_location(lab.technician, lab=lab.cycling, name=name, temperature_c=temperature_c)

    fridge, cabinet = place("Fridge 1", 10), place("Quarantine cabinet", 20)
    chambers = {celsius: place(f"Chamber {celsius} °C", celsius) for celsius in (25, 45)}
    bunker = add_location(lab.safety_technician, lab=lab.safety, name="Store", temperature_c=15)
    decided = days_ago(DECIDED_DAYS_AGO)
    for serial, cell in cells.items():
        user, store = (lab.technician, fridge) if cell.lab == lab.cycling else (lab.safety_technician, bunker)
        if serial == "S-005":
            move_cell(
                user, cell, MoveKind.QUARANTINE, "Arrived deeply discharged.", location=cabinet, at=decided
            )
        elif serial == "S-006":  # its dent has quarantined it
            move_cell(user, cell, MoveKind.RELOCATE, location=cabinet, at=decided)
        else:
            reason = "The thick spot is a fold of the label." if serial == "B-003" else ""
            flagged = cell.inspections.exclude(flags=[]).exists()
            reason = reason or ("Within the manufacturer's tolerance." if flagged else "")
            move_cell(user, cell, MoveKind.ACCEPT, reason, location=store, at=decided)
    for serial, (celsius, _) in AGEING.items():
        move_cell(
            lab.technician, cells[serial], MoveKind.START_TEST, location=chambers[celsius], at=days_ago(39)
        )
        _check_up(lab, cells[serial])
    _build_module(lab, cells["B-001"], fridge)


def _check_up(lab: DemoLab, cell: Cell) -> None:
    first, (weight_g, centre_mm) = cell.inspections.get(), WEAR[cell.serial]
    for count, days in enumerate((40, 29, 15, 1)):
        if count:
            record_inspection(
                lab.technician,
                cell,
                occasion="rpt",
                inspected_at=days_ago(days),
                weight_g=round(first.weight_g + count * weight_g, 2),
                thickness_mm=[
                    round(t + count * centre_mm * k, 2)
                    for t, k in zip(first.thickness_mm, BULGE, strict=True)
                ],
                impedance_re_mohm=round(first.impedance_re_mohm * (1 + count * centre_mm / 5), 2),
            )
        for sensor, reference, drift in zip(cell.cell_type.sensors, (25.0, 101.3), (1.3, -2.4), strict=False):
            reading = round(reference + 0.1 + count * centre_mm * drift, 2)
            values = {"reading": reading, "reference": reference, "checked_at": days_ago(days)}
            record_sensor_check(lab.technician, cell, sensor["name"], **values)


def _build_module(lab: DemoLab, like: Cell, place: Location) -> None:
    noise, user = random.Random(2), lab.technician
    delivery: dict[str, Any] = {
        "cell_type": like.cell_type,
        "lot": like.lot,
        "created_at": days_ago(DELIVERED_DAYS_AGO),
    }
    cells = register_range(user, lab.project, 9, 14, "B-", **delivery)
    inspected = days_ago(DELIVERED_DAYS_AGO - 1)
    record_inspections(
        user,
        [{"cell": cell, "inspected_at": inspected, **as_nominal(like.cell_type, noise)} for cell in cells],
    )
    move_cells(user, cells, MoveKind.ACCEPT, "For the module.", place, days_ago(DECIDED_DAYS_AGO))
    module = assemble_module(user, cells, 6, 1, serial="MOD-01", location=place, created_at=days_ago(6))
    record_inspection(
        user, module, inspected_at=days_ago(5), weight_g=812.4, ocv_v=21.66, impedance_re_mohm=57.9
    )
    move_cell(user, module, MoveKind.ACCEPT, at=days_ago(4.9))
