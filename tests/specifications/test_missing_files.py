"""A cell that loses 0.02 Ah in each cycle, of which some files are not here."""

from datetime import timedelta

import pytest

from cyclerdata.simulator.exports import arbin_csv
from protocols.rpt.operations.reporting import report_rpt
from protocols.runs.operations.files import upload_file, void_file
from specifications.durability import Durability, follow_durability
from tests.cast import as_file
from tests.cyclerdata.lives import REGULAR, capacity_ah, life_of
from tests.protocols.programme import weeks_ago

RETAINED = {"quantity": "retention_percent", "after_cycles": 4, "minimum": 90}
SOH = {"quantity": "soh_percent", "minimum": 90}
BEGAN = weeks_ago(10)


@pytest.fixture
def cell(cast):
    return cast.new_cell("A", lot="L")


def cycles(first, count=5, days=0, counted_from=1, full_ah=2.1, loss_ah=0.02):
    samples = life_of([REGULAR] * count, lambda cycle: full_ah - loss_ah * cycle, first, log_every_s=300)
    return arbin_csv(
        [one._replace(cycle=one.cycle + counted_from - 1) for one in samples], BEGAN + timedelta(days=days)
    )


def outcomes(lot):
    return lot.cells[0].outcomes


def assert_in_doubt(lot, words):
    for one in outcomes(lot):
        assert one.verdict == "undecided"
        assert words in one.remark


def test_a_retention_names_its_reference(plan, cell, assess):
    plan.upload(cell, cycles(0))
    for one in outcomes(assess(RETAINED, SOH)):
        assert one.verdict == "pass"
        assert f"Ah at cycle 1 ({BEGAN:%Y-%m-%d})" in one.reading.where
        assert f"against {capacity_ah(2.1, 1):.2f}"[:-1] in one.reading.where


def test_a_voided_first_file_is_missed_until_it_is_here_again(plan, cast, cell, assess):
    first = plan.upload(cell, cycles(0, 2), "1.csv").files.get()
    plan.upload(cell, cycles(2, days=1), "2.csv")
    void_file(cast.manager, first, "By mistake")
    assert_in_doubt(assess(RETAINED, SOH), "the earlier file “1.csv” was voided")
    plan.upload(cast.cell, cycles(0, 2), "1.csv")
    assert assess(RETAINED, SOH).verdict == "pass"


def test_a_first_file_that_was_not_imported(plan, cast, cell, assess):
    plan.upload(cell, cycles(2), "2.csv")
    upload_file(cast.manager, as_file(b"\0\1\2" * 100, "1.csv"), cell)
    assert_in_doubt(assess(RETAINED, SOH), "“1.csv” has not been imported")


def test_a_cyclers_count_that_began_earlier(plan, cast, cell, assess):
    plan.upload(cell, cycles(2, counted_from=201))
    assert_in_doubt(assess(RETAINED, {"quantity": "capacity_ah", "minimum": 1.5}), "begins at 201")
    follow_durability(cast.cell_type)
    found = Durability(cast.cell_type, "L")
    assert "initial_capacity_ah" in {one.method.quantity for one in found.missing}
    assert "may be missing for A" in found.remark


def test_a_test_that_began_earlier(plan, assess):
    cell = plan.accepted("A", lot="L")
    plan.test(cell, plan.protocol("hush-ageing", f"impact: marginal\n{REGULAR}"), weeks=14)
    plan.upload(cell, cycles(2))
    assert_in_doubt(assess(RETAINED, SOH), "its test hush-ageing")


def test_a_low_first_capacity_fails_by_itself_and_is_no_reference_unless_a_person_says_so(
    plan, cast, cell, assess
):
    plan.upload(cell, cycles(0, full_ah=1.8))
    assert_in_doubt(assess(RETAINED, SOH), "well below the rated")
    assert assess({"quantity": "capacity_ah", "minimum": 1.8}).verdict == "fail"
    plan.report(cell, 0, 2.0)  # ten weeks earlier, and more than it gave here
    assert assess(RETAINED).verdict == "undecided"
    other = cast.new_cell("B", lot="L")
    plan.upload(other, cycles(0, full_ah=1.8))
    report_rpt(cast.manager, other, performed_at=BEGAN, week=0, capacity_ah=capacity_ah(1.8, 1))
    assert assess(RETAINED).cells[1].verdict == "pass"


def test_a_first_rpt_after_many_cycles_is_no_reference_for_the_soh(plan, cell, assess):
    for week, count, capacity in ((0, 300, 1.75), (1, 350, 1.7)):
        plan.report(cell, week, capacity, cycles=count)
    assert assess(SOH).verdict == "undecided"


@pytest.mark.parametrize("is_voided", [False, True])
def test_after_a_gap_a_count_of_cycles_is_a_lower_bound(plan, cast, cell, assess, is_voided):
    """Cycles 1 to 5 and 16 to 23 are here. So the 7th that is counted has 85 %, and the true 7th had 94 %."""
    plan.upload(cell, cycles(0), "1.csv")
    if is_voided:
        void_file(cast.manager, plan.upload(cell, cycles(5, 2, days=1), "2.csv").files.get(), "By mistake")
    plan.upload(cell, cycles(15, 8, days=3 if is_voided else 20), "3.csv")
    at_7, life = RETAINED | {"after_cycles": 7}, {"quantity": "end_of_life_cycle"}
    limits = {
        "pass": [
            RETAINED,
            at_7 | {"minimum": 80},
            life | {"minimum": 6},
            {"quantity": "capacity_ah", "minimum": 1.5, "after_cycles": 7},
        ],
        "undecided": [
            at_7,
            life | {"minimum": 15},
            life | {"maximum": 15},
            {"quantity": "capacity_ah", "minimum": 1.7, "after_cycles": 7},
        ],
        "fail": [at_7 | {"minimum": 99.5}, life | {"maximum": 5}],
    }
    found = outcomes(assess(*(limit for own in limits.values() for limit in own)))
    assert [one.verdict for one in found] == [verdict for verdict, own in limits.items() for _ in own]
    assert all("may be missing after cycle 5" in one.remark for one in found[1:])
    assert found[1].value_in_words.startswith("≥ 84.")


def test_a_file_that_was_not_imported_may_hold_the_latest_value(plan, cast, cell, assess):
    latest = {"quantity": "capacity_ah", "minimum": 1.5, "latest": True}
    plan.upload(cell, cycles(0), "1.csv")
    unread = upload_file(cast.manager, as_file(b"\0\1\2" * 100, "2.csv"), cell)
    assert_in_doubt(assess(latest, SOH), "“2.csv” has not been imported, and may hold a later value")
    assert assess(RETAINED).verdict == "pass"
    unread.refresh_from_db()
    void_file(cast.manager, unread, "It is a picture.")
    assert assess(latest, SOH).verdict == "pass"
