"""The cell's one job: what it merges, what it skips, and what waits for it."""

import hashlib
import io
from dataclasses import replace

import polars as pl
import psycopg
import pytest
from django.core.files.storage import default_storage
from django.db import connection

from cells.operations.inspections import correct_inspection
from cyclerdata.metrics.capacity import evaluation as capacity
from cyclerdata.metrics.result import Method
from lims.files.discarding import delete_discarded
from lims.jobs import operations as jobs
from lims.jobs.models import Job
from pipeline import editions
from protocols.conformance.models import Deviation
from protocols.rpt.models import Rpt
from protocols.rpt.operations import evaluation
from protocols.rpt.operations.review import accept_rpt
from protocols.runs.importing import reading
from protocols.runs.models import Run
from protocols.runs.operations.files import results_lock, upload_file
from protocols.runs.series import thinned
from protocols.testing.operations import start_test
from reports import tasks as report_tasks
from reports.operations.drafting import request_report
from tests.cast import as_file, body_of, logged_in
from tests.pipeline.recordings import assert_verifies, check_up, cycling, storage, verify, week
from tests.protocols.programme import CHECK_UP


@pytest.fixture
def cell(plan):
    return plan.accepted("W1")


def counting(monkeypatch, module, name):
    calls, function = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *args, **kwargs: calls.append(args) or function(*args, **kwargs))
    return calls


def test_one_go_does_all_that_has_piled_up_and_reads_the_joined_test_once(plan, cell, monkeypatch):
    readings = counting(monkeypatch, reading, "analyse")
    files = [
        upload_file(plan.manager, as_file(cycling(0, 1, first=n), f"{n}.csv"), cell) for n in (3, 0, 2, 1)
    ]
    files.append(upload_file(plan.manager, as_file("Dear colleague"), cell))
    jobs.run(files[2].job_id)
    assert list(Job.objects.order_by("pk").values_list("status", flat=True)) == ["done"] * 4 + ["failed"]
    assert (Run.objects.get().cycle_count, [len(call[0]) for call in readings]) == (4, [1, 1, 1, 1, 1, 4])


def test_a_thread_does_not_wait_for_a_cell_that_another_is_working_on(plan, cell, work):
    job = upload_file(plan.manager, as_file(cycling(0)), cell).job
    with psycopg.connect(connection.connection.info.dsn) as other:
        other.execute("SELECT pg_advisory_lock(hashtextextended(%s, 0))", [results_lock(0, cell.pk)])
        jobs.run(job.pk)
        assert list(Job.objects.values_list("status", "attempts")) == [("queued", 0)]
    work()
    assert Run.objects.count() == 1


def test_changes_share_one_waiting_job(plan, cell):
    plan.upload(cell, cycling(0))
    for weight_g in (90.0, 91.0, 92.0):
        correct_inspection(plan.manager, cell.inspections.get(), "Weighed again.", weight_g=weight_g)
    assert Job.objects.filter(status="queued").count() == 1


@pytest.mark.parametrize("task", ["import-file", "rebuild-run", "evaluate-run", "compare-run", "match-runs"])
def test_a_job_that_the_first_release_queued_still_runs(plan, cell, work, task):
    run = plan.upload(cell, check_up(0), version=plan.check_up)
    Run.objects.update(computed_from={})
    Rpt.objects.update(computed_from="", capacity_ah=None)
    subject = {
        "import-file": {"data_file": run.files.get().pk},
        "match-runs": {"cell": cell.pk, "corrected": None},
    }
    job = jobs.enqueue(plan.manager, plan.project, task, "From before", **subject.get(task, {"run": run.pk}))
    run.files.update(job=job)
    work()
    job.refresh_from_db()
    assert (job.status, Rpt.objects.get().capacity_ah) == ("done", pytest.approx(1.83, abs=0.01))


@pytest.mark.usefixtures("small_files_grow")
def test_growth_reads_no_whole_file_and_computes_no_finished_rpt_again(plan, cell, monkeypatch):
    start_test(plan.manager, cell, plan.ageing, [plan.check_up], started_at=week(0))
    content = storage(0, times=6)
    sizes = [int(len(content) * (0.7 + 0.015 * n)) for n in range(20)]
    run = plan.upload(cell, content[: sizes[0]])
    first = accept_rpt(plan.manager, cell.rpts.earliest("performed_at"))
    readings, computed = (
        counting(monkeypatch, reading, "analyse"),
        counting(monkeypatch, evaluation, "compute_rpt"),
    )
    for size in (*sizes[1:], len(content)):
        plan.upload(cell, content[:size])

    run.refresh_from_db()
    first.refresh_from_db()
    assert (readings, first in [call[1] for call in computed], first.review) == ([], False, "accepted")
    assert (cell.rpts.count(), run.rows) == (6, content.count(b"\n") - 1)
    assert 1 < len(run.segments) <= 8
    delete_discarded()
    assert len(default_storage.listdir("results")[0]) == 1 + len(run.segments)
    assert plan.get(f"results/{first.results.filter(headline=True)[0].pk}/records/")
    series = pl.read_parquet(io.BytesIO(body_of(plan.api.get(f"runs/{run.pk}/series/"))))
    assert series.equals(pl.read_parquet(default_storage.path(run.stored("series"))))
    times, volts = thinned(run, ["voltage_v"], buckets=50)["voltage_v"]
    assert (times == sorted(times), times[-1], min(volts)) == (
        True,
        series["time_s"][-1],
        series["voltage_v"].min(),
    )
    latest = plan.get("data-files/", ordering="-id")[0]
    assert (latest["sha256"], latest["summary"]["rows"]) == (hashlib.sha256(content).hexdigest(), run.rows)
    assert_verifies()


def test_an_rpt_that_cannot_be_computed_says_so_and_the_import_stands(plan, cell, work, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(evaluation, "evaluate", lambda *args: 1 / 0)
        upload_file(plan.manager, as_file(check_up(0)), cell, version=plan.check_up)
        work()
    (rpt,) = plan.get("rpts/")
    assert (plan.get("data-files/")[0]["status"], rpt["status"], rpt["capacity_ah"]) == (
        "done",
        "failed",
        None,
    )
    assert "Some results of W1 are missing" in plan.page(cell.get_absolute_url())
    plan.post(f"rpts/{rpt['id']}/recompute/", reason="Mended.")
    work()
    assert "Some results of W1" not in plan.page(cell.get_absolute_url())
    assert plan.get("rpts/")[0]["status"] == "done"


def test_a_report_waits_for_its_cell_or_names_it(plan, cell, work, monkeypatch):
    def sentences(report):
        report.refresh_from_db()
        return str(report.stored_content()["sections"])

    monkeypatch.setattr(report_tasks, "HOLDS_THREAD_S", 0)
    upload_file(plan.manager, as_file(check_up(0)), cell, version=plan.check_up)
    patient, hasty = request_report(plan.manager, cell), request_report(plan.manager, cell)
    jobs.run(patient.job_id)
    assert Job.objects.get(pk=patient.job_id).status == "queued"
    with monkeypatch.context() as patch:
        patch.setattr(report_tasks, "PATIENCE_S", 0)
        jobs.run(hasty.job_id)
    work()
    for report, is_named in ((hasty, True), (patient, False)):
        assert "It has had no RPT" not in sentences(report)
        assert ("The results of W1 were not up to date" in sentences(report)) == is_named


def test_every_view_of_results_says_that_they_are_being_updated(plan, cast, work):
    row = plan.row()
    cell = row.cells().get()
    run = plan.upload(cell, check_up(0), version=plan.check_up)
    upload_file(plan.manager, as_file(b"No cycler wrote this."), cell)  # its failure hides no notice
    work()
    browser, kind = logged_in(plan.manager), f"cell-types/{cell.cell_type_id}"
    analyses = [f"cells/{cell.pk}/ageing/", f"matrices/{row.matrix_id}/summary/", f"{kind}/grades/"]
    lists = ["rpts/", "results/"]
    tables = [*analyses, *lists, "runs/", f"runs/{run.pk}/cycles/", f"{kind}/ocv/"]
    tables.append(f"cells/{cell.pk}/cycles/")
    lists += ["cycles/", "life-cycles/", f"projects/{plan.project.pk}/cycles/"]
    pages = [*tables, f"cells/{cell.pk}/", f"cells/{cell.pk}/curves/", f"compare/?rows={row.pk}"]

    def saying_so():
        said = {
            path: f"results of {cell} are being updated" in browser.get(f"/{path}").text for path in pages
        }
        for path in [*tables, *(f"api/v1/{path}" for path in (*analyses, *lists))]:
            name = browser.get(f"/{path}", {"export": "csv"})["Content-Disposition"]
            said[f"export of {path}"] = "updated" in name
        return said | {
            f"JSON of {path}": not plan.api.get(path).data["is_up_to_date"] for path in (*analyses, *lists)
        }

    correct_inspection(plan.manager, cell.inspections.get(), "Misread.", weight_g=51.0)
    assert [path for path, said in saying_so().items() if not said] == []
    assert "being updated" not in logged_in(cast.outsider).get("/results/").text
    work()
    assert [path for path, said in saying_so().items() if said] == []


@pytest.fixture
def upgrade(monkeypatch):
    """Call it with what a later release does to the results of a check-up."""

    def install(change):
        earlier = evaluation.evaluate
        monkeypatch.setattr(evaluation, "evaluate", lambda *args: change(earlier(*args)))
        monkeypatch.setattr(editions, "VERSION", "later")
        editions.current_edition.cache_clear()

    yield install
    editions.current_edition.cache_clear()


def test_after_an_upgrade_the_worker_adds_a_new_quantity_and_reopens_nothing(plan, cell, work, upgrade):
    plan.upload(cell, check_up(0), version=plan.check_up)
    accept_rpt(plan.manager, Rpt.objects.get())
    upgrade(lambda results: [*results, Method("novel_v", "Novel", "V", "1").gives(1)])
    printed, is_damaged = verify()
    assert ("Computed by an older method: HUSH-P W1" in printed, is_damaged) == (True, False)

    assert editions.queue_next_upgrade()
    work()
    assert (plan.get("results/", quantity="novel_v")[0]["value"], Rpt.objects.get().review) == (1, "accepted")
    assert not editions.queue_next_upgrade()
    assert_verifies()


def test_a_revised_method_replaces_its_value_and_the_history_keeps_the_old_one(plan, cell, work, upgrade):
    plan.upload(cell, check_up(0), version=plan.check_up)
    rpt = accept_rpt(plan.manager, Rpt.objects.get())
    result = rpt.results.get(quantity="resistance_ohm", headline=True)

    def revised(one):
        is_revised = one.quantity == "resistance_ohm"
        return (
            replace(one, value=2 * one.value, method=replace(one.method, revision=9)) if is_revised else one
        )

    upgrade(lambda results: [revised(one) for one in results])
    assert verify()[1] is False
    rpt.results.filter(quantity="pulse_power_w").update(value=9)
    assert verify()[1] is True  # that method is the same, so this is damage

    editions.queue_next_upgrade()
    work()
    now = plan.get(f"results/{result.pk}/")
    assert (now["value"], now["revision"], Rpt.objects.get().review) == (
        pytest.approx(2 * result.value),
        9,
        "pending",
    )
    assert [(one.value, one.revision) for one in result.events.all()] == [(result.value, result.revision)]
    assert_verifies()


def test_the_edition_changes_with_the_revision_of_any_method(monkeypatch):
    before = editions.current_edition.__wrapped__()
    monkeypatch.setattr(capacity, "ADDED", Method("novel_v", "Novel", "V", "1"), raising=False)
    added = editions.current_edition.__wrapped__()
    monkeypatch.setattr(capacity, "ADDED", replace(capacity.ADDED, revision=2))
    assert len({before, added, editions.current_edition.__wrapped__()}) == 3


def test_verify_finds_a_lost_deviation_and_leaves_a_cell_that_is_being_updated(plan, cell):
    plan.record(
        plan.test(cell, plan.check_up), CHECK_UP.replace("pulse discharge at 2C", "pulse discharge at 1.8C")
    )
    Deviation.objects.all().delete()
    assert verify() == (verify()[0], True)
    assert "the number of deviations is stored as 0, but comes out as 1" in verify()[0]
    correct_inspection(plan.manager, cell.inspections.get(), "Weighed again.", weight_g=50.0)
    printed, is_damaged = verify()
    assert ("being updated, and were not checked: 1" in printed, is_damaged) == (True, False)
