"""Verdicts as results of the pipeline: their jobs, their history, upgrades and `lims verify`."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from cells.models import Inspection
from cells.operations.inspections import correct_inspection, record_inspection
from lims.jobs.models import Job
from pipeline.verdicts import judge_cell, queue_upgrades
from pipeline.verification import Cause, differences_in
from specifications import storing
from specifications.judging import VERDICT
from specifications.models import DurabilityValue, StoredVerdict
from specifications.operations import write_specification
from specifications.verdicts import Assessment
from tests.cast import as_file, body_of
from tests.pdfs import text_of

WEIGHT = {"quantity": "inspection.weight_g", "maximum": 101}


@pytest.fixture
def weighed(cast, work):
    """The cast's cell passes."""
    inspection = record_inspection(cast.technician, cast.cell, weight_g=100)
    specification = write_specification(cast.manager, cast.cell_type, "Weight", [WEIGHT])
    work()
    return specification, inspection


def verdict_of(plan, specification):
    found = plan.get(f"specifications/{specification.pk}/verdicts/")
    return found["verdict"], found["is_up_to_date"]


def test_a_corrected_value_takes_back_the_pass_at_once_and_the_history_keeps_it(plan, cast, work, weighed):
    specification, inspection = weighed
    assert verdict_of(plan, specification) == ("pass", True)
    correct_inspection(cast.technician, inspection, "Misread", weight_g=101.5)
    assert verdict_of(plan, specification) == ("undecided", False)
    for record in (specification, cast.cell):
        assert "eing brought up to date" in plan.page(record.get_absolute_url())
    work()
    assert verdict_of(plan, specification) == ("fail", True)
    row = StoredVerdict.objects.get()
    assert (row.formula, row.revision, row.url) == (
        "As entered",
        VERDICT.revision,
        inspection.get_absolute_url(),
    )
    (before,) = row.events.all()
    assert (before.verdict, before.value, before.pgh_context["reason"]) == ("pass", 100, "Misread")
    assert "Earlier verdicts" in plan.page(specification.get_absolute_url(), cell=cast.cell.pk)


def test_a_change_that_nobody_announced_is_noticed_and_mended(plan, cast, work, weighed):
    Inspection.objects.update(weight_g=102)
    assert verdict_of(plan, weighed[0]) == ("undecided", False)
    work()
    assert verdict_of(plan, weighed[0]) == ("fail", True)


def test_a_sheet_brings_verdicts_for_its_cells(plan, cast, work, weighed):
    sheet = as_file("serial,weight_g\nS-1,100\nS-2,101.5\n")
    plan.post(
        "cells/import/", file=sheet, project=cast.project.pk, cell_type=cast.cell_type.pk, lab=cast.north.pk
    )
    work()
    stored = StoredVerdict.objects.order_by("cell__serial").values_list("verdict", flat=True)
    assert list(stored) == ["pass", "pass", "fail"]


def test_a_new_specification_only_queues_one_job_which_works_in_batches(cast, work, monkeypatch):
    monkeypatch.setattr(storing, "BATCH", 2)

    def queries(name):
        with CaptureQueriesContext(connection) as writing:
            version = write_specification(cast.manager, cast.cell_type, name, [WEIGHT]).latest
        assert Job.objects.filter(status="queued").count() == 1
        work()
        with CaptureQueriesContext(connection) as reading:
            assert not Assessment(version).not_up_to_date
        return len(writing), len(reading)

    few = queries("Of one cell")
    for number in range(6):
        cast.new_cell(f"N-{number}")
    work()
    assert queries("Of seven") == few
    assert StoredVerdict.objects.count() == 14


def test_the_stage_takes_one_query_without_a_specification(cast, django_assert_num_queries):
    with django_assert_num_queries(1):
        judge_cell(cast.cell)


def test_a_cell_that_cannot_be_judged_is_named_and_leaves_the_others(plan, cast, work, weighed, monkeypatch):
    (specification, inspection), other, judge = weighed, cast.new_cell("B"), storing.judge
    monkeypatch.setattr(
        storing, "judge", lambda own, *rest: 1 / 0 if own.cell == cast.cell else judge(own, *rest)
    )
    correct_inspection(cast.technician, inspection, "Misread", weight_g=101.5)
    record_inspection(cast.technician, other, weight_g=100)
    report = plan.post("reports/", kind="certificate", specification_version=specification.latest.pk)
    work()
    assert [one.verdict for one in Assessment(specification.latest).cells] == ["pass", "undecided"]
    assert "The last update failed" in plan.page(specification.get_absolute_url())
    text = text_of(body_of(plan.api.get(f"reports/{report['id']}/pdf/")))
    assert "UNDECIDED." in text
    assert "Not up to date, and so undecided: HUSH-1." in text
    assert differences_in(cast.cell)[0].cause == Cause.DAMAGE


def test_a_new_revision_is_filled_in(cast, work, weighed, monkeypatch):
    queue_upgrades()
    assert not Job.objects.filter(status="queued").exists()
    for module in ("specifications.storing", "specifications.inputs"):
        monkeypatch.setattr(f"{module}.VERSION", "99")
    assert Assessment(weighed[0].latest).verdict == "undecided"
    queue_upgrades()
    work()
    assert StoredVerdict.objects.values_list("software_version", "revision").get() == ("99", VERDICT.revision)
    assert Assessment(weighed[0].latest).verdict == "pass"


def test_verify_computes_verdicts_and_durability_values_again(plan, cast, work, weighed):
    plan.report(cast.cell, 0, 2.0)
    work()
    assert plan.get(f"cell-types/{cast.cell_type.pk}/durability/")["is_up_to_date"]
    assert differences_in(cast.cell) == []
    StoredVerdict.objects.update(verdict="fail")
    DurabilityValue.objects.update(value=3)
    verdict, value = (one.text for one in differences_in(cast.cell))
    assert "is stored as fail, but comes out as pass" in verdict
    assert "value of initial_capacity_ah is stored as 3.0, but comes out as 2.0" in value


def test_durability_names_the_cells_that_it_leaves_out(plan, cast, work, monkeypatch):
    monkeypatch.setattr(storing, "BATCH", 1)
    for cell, capacity_ah in ((cast.cell, 2.0), (cast.new_cell("B"), 1.9)):
        plan.report(cell, 0, capacity_ah)
    path = f"cell-types/{cast.cell_type.pk}/durability/"
    found = plan.get(path)
    assert (found["is_up_to_date"], found["cells_not_up_to_date"]) == (False, ["B", "HUSH-1"])
    assert found["not_measured"][0]["reason"] == "No cell that is up to date gives it."
    assert "left out until then" in plan.page(f"/{path}")
    work()
    assert plan.get(path)["parameters"][0]["values"][0]["value"] == pytest.approx(1.95)
