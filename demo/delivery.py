"""The latest delivery: forty cells from a lab's own spreadsheet, half of them still to be inspected."""

import random

from django.core.files.base import ContentFile

from cells.intake.importing import import_sheet, receive_sheet
from demo.cells import as_nominal
from demo.lab import DemoLab, days_ago

COUNT, INSPECTED, LIGHT = 40, 20, 17


def import_delivery(lab: DemoLab) -> None:
    cell_type, noise = lab.project.cell_types.get(code="BASE-5AH"), random.Random(4)
    points = [f"T{number} (mm)" for number in range(1, 10)]
    rows = [
        ["Simulated delivery"],
        ["Serial", "Lot", "Received", "Weight (g)", "OCV / mV", "ACIR [mOhm]", *points],
    ]
    for number in range(1, COUNT + 1):
        found = as_nominal(cell_type, noise)
        weight_g = (
            110.1 if number == LIGHT else round(noise.gauss(112.2, 0.2), 2)
        )  # in tolerance, but an outlier
        measured = [
            weight_g,
            round(found["ocv_v"] * 1000),
            found["impedance_re_mohm"],
            *found["thickness_mm"],
        ]
        typed = [str(value).replace(".", ",") for value in measured] if number <= INSPECTED else []
        rows.append([f"D-{number:03}", "B2402", f"{days_ago(1):%d.%m.%Y}", *typed])
    sheet = ContentFile("\r\n".join(map(";".join, rows)).encode(), "delivery B2402.csv")
    outcome = import_sheet(
        lab.technician, receive_sheet(lab.technician, lab.project, sheet, cell_type=cell_type), accept=True
    )
    if not outcome.saved:
        raise ValueError(f"The demo's spreadsheet was refused. {outcome.problems[0]}")
