"""Some specifications, with a certificate and the durability parameters."""

from demo.lab import DemoLab
from reports.models import Report
from reports.operations.drafting import request_report
from specifications.operations import revise_specification, write_specification

ON_ARRIVAL = [
    {"quantity": "inspection.weight_g", "minimum": 110, "maximum": 114, "uncertainty": 0.05},
    {"quantity": "inspection.impedance_re_mohm", "maximum": 10.5, "uncertainty": 0.1},
    {"quantity": "capacity_ah", "minimum": 4.8, "uncertainty": 0.02, "c_rate": 1, "sample": 2},
]
IN_LIFE = [
    {"quantity": "capacity_ah", "minimum": 1.9, "c_rate": 1, "temperature_c": 25},
    {"quantity": "retention_percent", "minimum": 86, "after_cycles": 50},
]
WITH_SENSORS = [
    {"quantity": "resistance_ohm", "maximum": 0.03, "time_s": 10, "soc_percent": 50, "sample": 2},
    {"quantity": "soh_percent", "minimum": 90, "sample": 2},
]


def write(lab: DemoLab) -> None:
    types = {one.code: one for one in lab.project.cell_types.all()}
    delivery = write_specification(lab.manager, types["BASE-5AH"], "Acceptance of deliveries", ON_ARRIVAL[:2])
    note = "Adds the capacity of a sample, and a guard band."
    version = revise_specification(lab.manager, delivery, ON_ARRIVAL, note, decision_rule="guard_band")
    write_specification(lab.manager, types["P-2AH"], "Cycle life", IN_LIFE)
    write_specification(lab.manager, types["SENSOR-5AH"], "Cells with sensors", WITH_SENSORS)
    request_report(lab.technician, kind=Report.Kind.CERTIFICATE, specification_version=version, lot="B2401")
    request_report(lab.technician, kind=Report.Kind.DURABILITY, cell_type=types["SENSOR-5AH"])
