"""Records that look like a pass, and are none."""

from datetime import timedelta

import pytest

from cells.operations.inspections import record_inspection
from cyclerdata.simulator.exports import arbin_csv
from lims.custom.operations import correct_field, define_field
from protocols.runs.operations.files import upload_file
from specifications.durability import Durability, follow_durability
from specifications.operations import write_specification
from specifications.verdicts import Assessment
from tests.cast import as_file
from tests.cyclerdata.circuits import spectrum_file
from tests.cyclerdata.lives import FORMATION, REGULAR, capacity_ah, life_of
from tests.protocols.programme import weeks_ago

RETAINED = {"quantity": "retention_percent", "after_cycles": 500, "minimum": 80}
CAPACITY = {"quantity": "capacity_ah", "minimum": 1.7}


def verdicts(lot):
    return [one.verdict for one in lot.spreads]


def cycle(plan, cell, weeks, count=6, loss_ah=0.0):
    samples = life_of([REGULAR] * count, full_ah=lambda cycle: 2.0 - loss_ah * cycle)
    plan.upload(cell, arbin_csv(samples, weeks_ago(weeks) + timedelta(hours=1)))


def aged(plan, cast, serial, *points):
    cell = cast.new_cell(serial, lot="L")
    for week, (cycles, capacity) in enumerate(points):
        plan.report(cell, week, capacity, cycles=cycles)
    return cell


def test_the_latest_capacity_is_not_that_of_an_old_rpt(plan, cast, assess):
    cycle(plan, aged(plan, cast, "A", (0, 2.0)), weeks=10, loss_ah=0.04)
    lot = assess(CAPACITY, CAPACITY | {"latest": True})
    assert verdicts(lot) == ["pass", "fail"]
    assert lot.spreads[1].mean == pytest.approx(capacity_ah(1.8, 1), rel=0.005)


def test_a_first_rpt_after_many_cycles_is_no_base_for_retention(plan, cast, assess):
    aged(plan, cast, "A", (300, 1.75), (500, 1.5))
    assert verdicts(assess(RETAINED, CAPACITY)) == ["undecided"] * 2


def test_a_cell_that_another_lab_aged_is_not_new_in_its_first_file(plan, cast, assess):
    cell = cast.new_cell("A", lot="L")
    plan.report(cell, 10, 1.8, cycles=400)
    cycle(plan, cell, weeks=2)
    record_inspection(cast.technician, cell, weight_g=45)
    weight = {"quantity": "inspection.weight_g", "maximum": 46}
    lot = assess(CAPACITY, RETAINED | {"after_cycles": 5}, weight, weight | {"latest": True})
    assert verdicts(lot) == ["undecided", "undecided", "undecided", "pass"]
    follow_durability(cast.cell_type)
    missing = {one.method.quantity for one in Durability(cast.cell_type, "L").missing}
    assert {"initial_capacity_ah", "efficiency_percent"} <= missing


def test_a_spectrum_with_no_date_is_not_that_of_the_new_cell_once_it_has_aged(plan, cast, assess):
    cell, limit = cast.new_cell("A", lot="L"), {"quantity": "impedance_1khz_ohm", "maximum": 1}
    assert plan.upload(cell, spectrum_file(0.02, [(0.02, 0.1, 0.9)]), "a.mpt").started_at is None
    assert assess(limit).verdict == "pass"
    plan.report(cell, 10, 1.8, cycles=400)
    assert assess(limit).verdict == "undecided"


def test_a_tested_cell_that_is_undecided_stays_in_the_sample(plan, cast, assess):
    aged(plan, cast, "A", (0, 2.0), (500, 1.8))
    aged(plan, cast, "B", (0, 2.0), (100, 1.95))
    assert assess(RETAINED | {"sample": 1}).verdict == "pass"
    aged(plan, cast, "C", (0, 2.0), (400, 1.62), (600, 1.0))
    assert assess(RETAINED | {"sample": 1}).verdict == "undecided"


def test_a_sample_waits_for_an_import_and_keeps_a_spectrum_that_fails_its_check(plan, cast, assess):
    limit, arcs = {"quantity": "impedance_1khz_ohm", "maximum": 1, "sample": 1}, [(0.02, 0.1, 0.9)]
    steady, drifting = (cast.new_cell(serial, lot="L") for serial in "AB")
    plan.upload(steady, spectrum_file(0.02, arcs), "a.mpt")
    assert (lot := assess(limit)).verdict == "pass"
    upload_file(cast.manager, as_file(spectrum_file(0.02, arcs, drift=0.3), "b.mpt"), drifting)
    assert Assessment(lot.version, "L").verdict == "undecided"
    assert assess(limit).verdict == "undecided"


def test_the_survivors_of_a_lot_give_no_cpk(plan, cast, assess):
    for k in range(5):
        aged(plan, cast, f"A{k}", (0, 2.0), (500, 1.8 + k / 100))
    assert assess(RETAINED).spreads[0].cpk == pytest.approx((91 - 80) / (3 * 0.625**0.5))
    aged(plan, cast, "B", (0, 2.0), (200, 1.0))
    lot = assess(RETAINED)
    assert (lot.verdict, lot.spreads[0].cpk, "no exact value" in lot.cpk_remarks) == ("fail", None, True)
    assert "(after 500 cycles): some" in lot.cpk_remarks


def test_a_limit_does_not_follow_its_field_into_another_unit(plan, cast, work):
    field = define_field(cast.manager, cast.project, "coating", kind="number", unit="mg")
    limits = [{"quantity": "custom.coating", "maximum": 30}]
    version = write_specification(cast.manager, cast.cell_type, "Coating", limits).latest
    correct_field(cast.manager, field, "Weighed in g", unit="g")
    body = {"custom": {"coating": 0.05}, "reason": "Weighed"}
    assert plan.api.patch(f"cells/{cast.cell.pk}/", body, format="json").status_code == 200
    work()
    (outcome,) = Assessment(version, cell=cast.cell).cells[0].outcomes
    assert (outcome.verdict, "now in g" in outcome.remark) == ("undecided", True)


def test_formation_alone_gives_no_soh(plan, cast, assess):
    plan.upload(
        cast.new_cell("A", lot="L"), arbin_csv(life_of([FORMATION] * 3, log_every_s=600), weeks_ago(1))
    )
    (outcome,) = assess({"quantity": "soh_percent", "minimum": 80}).cells[0].outcomes
    assert (outcome.verdict, "may be formation" in outcome.remark) == ("undecided", True)


def test_spectra_of_one_day_are_one_test_in_however_many_files(plan, cast, assess):
    cell, arcs = cast.new_cell("A", lot="L"), [(0.01, 1e-3, 0.9)]
    limit = {"quantity": "circuit_ohmic_ohm", "maximum": 0.025}
    for hours, ohmic in ((0, 0.03), (2, 0.02)):
        content = spectrum_file(ohmic, arcs, started=weeks_ago(4) + timedelta(hours=hours))
        plan.upload(cell, content, f"{hours}.mpt")
    lot = assess(limit, limit | {"latest": True})
    assert verdicts(lot) == ["fail", "fail"]
    assert lot.spreads[0].mean == pytest.approx(0.03, rel=0.02)
    plan.upload(cell, spectrum_file(0.02, arcs, started=weeks_ago(1)), "later.mpt")
    assert verdicts(assess(limit, limit | {"latest": True})) == ["fail", "pass"]


def test_cycles_in_another_voltage_window_give_no_capacity_and_say_why(plan, cast, assess):
    cast.cell_type.voltage_min_v = 2.5
    cast.cell_type.save()
    cycle(plan, cast.new_cell("A", lot="L"), weeks=2, count=3)
    (outcome,) = assess(CAPACITY).cells[0].outcomes
    assert outcome.verdict == "undecided"
    assert "limits, 2.5 and 4.2 V. Cycle 1 runs between 3.00 and 4.20 V." in outcome.remark


def test_a_text_counts_as_a_value(cast, assess):
    record_inspection(cast.technician, cast.new_cell("A", lot="L"), leaking=False)
    cast.new_cell("B", lot="L")
    assert assess({"quantity": "inspection.leaking", "equals": "No"}).spreads[0].as_json()["n"] == 1
