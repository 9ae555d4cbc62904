"""One correction after another, and files that come again in another wrapping."""

import hashlib
import io
import zipfile

import pytest

from lims.records.operations import correct
from protocols.comments.models import Comment
from protocols.comments.operations import add_comment
from protocols.driving.operations import add_bms_log
from protocols.rpt.operations.cutting import cut_rpt
from protocols.runs.models import DataFile
from protocols.runs.operations.files import move_file, separate_file, upload_file, void_file
from protocols.runs.operations.mappings import map_columns
from protocols.runs.operations.runs import join_runs
from protocols.runs.operations.uploads import add_part, begin_upload
from reports.operations.drafting import request_report
from safety.models import AbuseLog, AbuseTest
from safety.operations.abuse import add_log
from tests.cast import as_file
from tests.pipeline.recordings import assert_verifies, cycling, rig_log, rig_mapping, week

WHY = "The channels were swapped."
FILES = {"a.csv": cycling(0), "b.csv": cycling(1, cycles=3)}


@pytest.fixture
def cells(plan):
    return plan.accepted("W1"), plan.accepted("W2")


@pytest.fixture
def send(plan, work):
    """One of `FILES` by itself, or several in a zip."""

    def upload(cell, *names):
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for name in names:
                archive.writestr(zipfile.ZipInfo(name), FILES[name])
        file = as_file(packed.getvalue(), "all.zip") if names[1:] else as_file(FILES[names[0]], names[0])
        upload_file(plan.manager, file, cell)
        work()

    return upload


def file_named(name):
    files = DataFile.objects.current()
    return (files.filter(name=name) | files.filter(part=f"/{name}")).get()


def runs_of(cell):
    return sorted(cell.runs.filter(voided_at=None).values_list("name", "cycle_count"))


@pytest.mark.parametrize("how", ["separate", "move", "void"])
def test_a_run_does_not_keep_the_name_of_a_file_that_has_left_it(plan, cells, work, send, how):
    for name in ("a.csv", "b.csv"):
        send(cells[0], name)
    join_runs(plan.manager, file_named("a.csv").run, file_named("b.csv").run, WHY)
    work()
    if how == "move":
        move_file(plan.manager, file_named("a.csv"), cells[1], WHY)
    else:
        {"separate": separate_file, "void": void_file}[how](plan.manager, file_named("a.csv"), WHY)
    work()
    assert runs_of(cells[0]) == [("a.csv", 2), ("b.csv", 3)][how != "separate" :]


def test_a_name_that_a_person_gave_outlasts_a_join_to_a_file_of_a_zip(plan, cells, work, send):
    send(cells[0], "a.csv", "b.csv")
    correct(plan.manager, file_named("b.csv").run, name="Formation")
    join_runs(plan.manager, file_named("a.csv").run, file_named("b.csv").run, WHY)
    work()
    assert runs_of(cells[0]) == [("Formation", 5)]


@pytest.mark.parametrize("zipped_first", [True, False])
def test_a_move_holds_for_the_same_records_in_a_zip_and_out_of_it(plan, cells, work, send, zipped_first):
    uploads = [("a.csv", "b.csv"), ("b.csv",)]
    send(cells[0], *uploads[not zipped_first])
    move_file(plan.manager, file_named("b.csv"), cells[1], WHY)
    work()
    send(cells[0], *uploads[zipped_first])
    assert [[cycles for _, cycles in runs_of(cell)] for cell in cells] == [[2], [3]]
    assert not DataFile.objects.exclude(job__status="done").exists()
    assert_verifies()


@pytest.mark.parametrize("rest", ["voided", "moved"])
def test_a_zip_can_be_sent_again_after_one_of_its_files_was_moved(plan, cells, work, send, rest):
    send(cells[0], "a.csv", "b.csv")
    move_file(plan.manager, file_named("b.csv"), cells[1], WHY)
    if rest == "voided":
        void_file(plan.manager, file_named("a.csv"), WHY)
    else:
        move_file(plan.manager, file_named("a.csv"), cells[1], WHY)
    work()
    send(cells[0], "a.csv", "b.csv")
    assert [len(runs_of(cell)) for cell in cells] == ([1, 1] if rest == "voided" else [0, 2])
    assert not DataFile.objects.exclude(job__status="done").exists()


def test_a_cut_comes_back_when_a_voided_zips_file_is_sent_by_itself(plan, cells, work, send):
    send(cells[0], "a.csv", "b.csv")
    rpt = cut_rpt(plan.manager, file_named("b.csv").run).rpt
    work()
    void_file(plan.manager, file_named("b.csv"), WHY)
    work()
    send(cells[0], "b.csv")
    assert list(cells[0].rpts.standing()) == [rpt]
    assert_verifies()


def test_a_test_pc_does_not_undo_the_move_of_a_file_that_was_then_voided(plan, cells, work):
    def sent_by_pc(content):
        announced = ("t.csv", len(content), hashlib.sha256(content).hexdigest(), cells[0].project)
        base = DataFile.objects.first()
        upload = begin_upload(plan.manager, *announced, base.file.sha256 if base else "", cell_label="W1")
        add_part(plan.manager, upload, upload.received, content[upload.received :])
        work()

    sent_by_pc(cycling(0, cycles=2))
    correct(plan.manager, file_named("t.csv").run, name="Formation")
    move_file(plan.manager, file_named("t.csv"), cells[1], WHY)
    work()
    void_file(plan.manager, file_named("t.csv"), "It looked broken.")
    for cycles in (3, 4):
        sent_by_pc(cycling(0, cycles=cycles))
        assert [runs_of(cell) for cell in cells] == [[], [("Formation", cycles)]]


def test_comments_and_logs_come_back_with_a_voided_file_and_follow_it(plan, cells, work, send):
    send(cells[0], "a.csv")
    run = file_named("a.csv").run
    comment = add_comment(plan.manager, run, "Loose clamp.")
    log = "Time (s),Current (A),SOC (%)\n" + "".join(f"{600 + 60 * n},-2,{n / 0.6:.1f}\n" for n in range(60))
    add_bms_log(plan.manager, run, as_file(log), start_s=600.0, start_soc_percent=0.0, capacity_ah=2.0)
    work()
    void_file(plan.manager, file_named("a.csv"), "A slip.")
    send(cells[0], "a.csv")
    assert list(Comment.objects.on(file_named("a.csv").run)) == [comment]

    report = request_report(plan.manager, cells[0])
    work()
    report.refresh_from_db()
    assert "The file “a.csv”." not in str(report.stored_content()["sections"])

    move_file(plan.manager, file_named("a.csv"), cells[1], WHY)
    work()
    run = file_named("a.csv").run
    assert (list(Comment.objects.around(cells[1])), run.bms_logs.get().start_s) == ([comment], 600)
    assert_verifies()


@pytest.mark.parametrize("as_log", [False, True])
def test_an_abuse_test_has_its_log_again_when_the_voided_file_is_back(plan, cells, work, send, as_log):
    test = AbuseTest.objects.create(cell=cells[0], kind="nail", started_at=week(0), preset=[])
    add_log(plan.manager, test, as_file(FILES["a.csv"], "a.csv"))
    work()
    void_file(plan.manager, file_named("a.csv"), "A slip.")
    if as_log:
        add_log(plan.manager, test, as_file(FILES["a.csv"], "a.csv"))
    send(cells[0], "a.csv")
    assert AbuseLog.objects.filter(data_file=file_named("a.csv")).count() == 1
    assert test.runs.get().results.filter(topic="abuse").exists()


def test_a_table_is_read_by_its_own_mapping_when_it_is_voided_and_sent_again(plan, cells, work):
    table = upload_file(plan.manager, as_file(rig_log(1000)), cells[0])
    work()
    map_columns(plan.manager, table, rig_mapping("min"))
    work()
    void_file(plan.manager, table, "A slip.")
    assert plan.upload(cells[0], rig_log(1000)).discharge_ah == pytest.approx(2)  # 1 A for 120 min


def test_the_page_of_a_withdrawn_run_leads_to_its_records(plan, cells, work, send):
    send(cells[0], "a.csv")
    old = file_named("a.csv").run
    move_file(plan.manager, file_named("a.csv"), cells[1], WHY)
    work()
    link = f'<a href="{file_named("a.csv").run.get_absolute_url()}">a.csv</a>, a run of W2'
    assert link in plan.page(old.get_absolute_url())
