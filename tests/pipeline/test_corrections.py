"""Entries follow their records, and results follow every correction."""

import pytest

from cells.operations.inspections import correct_inspection
from cells.operations.types import correct_cell_type
from lims.records.operations import correct
from protocols.driving.operations import add_bms_log
from protocols.rpt.models import Rpt, RptPart
from protocols.rpt.operations.cutting import cut_rpt, undo_cut
from protocols.rpt.operations.review import accept_rpt, correct_rpt, exclude_rpt
from protocols.runs.models import DataFile, InstrumentMapping, Run
from protocols.runs.operations.files import move_file, separate_file, upload_file, void_file
from protocols.runs.operations.mappings import map_columns
from protocols.runs.operations.runs import join_runs, link_run
from tests.cast import as_file, logged_in
from tests.cycler_files import CYCLE_S
from tests.pipeline.recordings import assert_verifies, check_up, cycling, rig_log, rig_mapping, week
from tests.protocols.programme import CAPACITY_AH

WHY = "The channels were swapped."


@pytest.fixture
def cells(plan):
    return plan.accepted("W1"), plan.accepted("W2")


def file_of(run):
    return run.files.get(superseded_by=None)


def move(plan, run, cell, work):
    moved = move_file(plan.manager, file_of(run), cell, WHY)
    work()
    moved.refresh_from_db()
    return moved.run


def test_a_moved_file_takes_its_cut_and_all_that_was_entered_along(plan, cells, work):
    run = plan.upload(cells[0], cycling(0, cycles=3))
    rpt = cut_rpt(plan.manager, run, plan.check_up, start_s=CYCLE_S, end_s=2 * CYCLE_S).rpt
    correct(plan.manager, run, name="Formation", notes="Loose clamp.")
    version = plan.protocol("plain", "charge at 1C until Umax\ndischarge at 1C until Umin")
    link_run(plan.manager, run, version=version)
    log = "Time (s),Current (A),SOC (%)\n" + "".join(f"{600 + 60 * n},-2,{n / 0.6:.1f}\n" for n in range(60))
    add_bms_log(plan.manager, run, as_file(log), start_s=600.0, start_soc_percent=0.0, capacity_ah=2.0)
    work()
    correct_rpt(plan.manager, rpt, "From the lab book.", week=3.0, performed_at=week(3))
    exclude_rpt(plan.manager, rpt, "The chamber failed.")

    run = move(plan, run, cells[1], work)

    assert (run.cell, run.name, run.notes, run.version) == (
        cells[1],
        "Formation",
        "Loose clamp.",
        version,
    )
    assert (run.bms_logs.get().start_s, run.results.filter(topic="bms").exists()) == (600, True)
    assert list(Rpt.objects.standing()) == [rpt]
    rpt.refresh_from_db()
    assert (rpt.cell, rpt.week, rpt.performed_at, rpt.review) == (cells[1], 3, week(3), "excluded")
    assert (rpt.capacity_ah, rpt.parts.get().run, cells[0].results.count()) == (pytest.approx(2), run, 0)
    assert_verifies()


def test_an_exclusion_waits_on_the_new_cell_until_its_test_is_entered(plan, cells, work):
    run = plan.record(plan.test(cells[0], plan.check_up))
    rpt = exclude_rpt(plan.manager, Rpt.objects.get(), "Wrong temperature.")
    move(plan, run, cells[1], work)
    assert not Rpt.objects.standing().exists()

    plan.test(cells[1], plan.check_up)
    work()
    assert list(Rpt.objects.standing().values_list("pk", "cell", "review")) == [
        (rpt.pk, cells[1].pk, "excluded")
    ]


def test_cuts_and_acceptances_outlast_a_join_and_a_separation(plan, cells, work):
    early, late = (plan.upload(cells[0], cycling(n, current_a=2 - n / 10), f"{n}.csv") for n in (0, 2))
    for run in (early, late):
        rpt = cut_rpt(plan.manager, run, plan.check_up).rpt
        work()
        accept_rpt(plan.manager, rpt)
    file = file_of(late)

    def rpts():
        work()
        assert_verifies()
        return list(Rpt.objects.standing().order_by("pk").values_list("pk", "capacity_ah", "week", "review"))

    before = rpts()
    assert [rpt[1:] for rpt in before] == [
        (pytest.approx(2), 0, "accepted"),
        (pytest.approx(1.8), 2, "accepted"),
    ]
    join_runs(plan.manager, late, early, "One test.")
    assert (rpts(), cells[0].runs.filter(voided_at=None).get()) == (before, late)
    separate_file(plan.manager, file, "Two after all.")
    assert (rpts(), cells[0].runs.filter(voided_at=None).count()) == (before, 2)


def test_a_cut_over_two_files_is_divided_when_one_of_them_moves(plan, cells, work):
    run = plan.upload(cells[0], cycling(0), "1.csv")
    plan.upload(cells[0], cycling(0, first=2), "2.csv")
    run.refresh_from_db()
    exclude_rpt(plan.manager, cut_rpt(plan.manager, run, plan.check_up).rpt, "Doubtful.")
    move_file(plan.manager, run.files.get(name="2.csv"), cells[1], WHY)
    work()
    for cell in cells:
        rpt = cell.rpts.standing().get()
        assert (rpt.review, rpt.parts.get().last_row, rpt.capacity_ah) == ("excluded", 288, pytest.approx(2))
    assert_verifies()


def test_a_cut_stays_on_its_records_when_their_unit_of_time_is_corrected(plan, cells, work):
    rest = "".join(f"{tick};3100;0\n" for tick in range(121, 200)).encode()
    file = upload_file(plan.manager, as_file(rig_log(500) + rest), cells[0])
    work()
    map_columns(plan.manager, file, rig_mapping("s"))
    work()
    part = cut_rpt(plan.manager, cells[0].runs.get(), plan.check_up, start_s=0.0, end_s=120.0)
    map_columns(plan.manager, file, rig_mapping("min"))
    work()
    part.refresh_from_db()
    assert (part.first_row, part.last_row, part.end_s) == (1, 121, pytest.approx(7200))


def test_a_cut_outlasts_a_mapping_that_gives_no_cycler_log(plan, cells, work):
    file = upload_file(plan.manager, as_file(rig_log(500)), cells[0])
    work()
    right = rig_mapping("s")
    map_columns(plan.manager, file, right)
    work()
    part = cut_rpt(plan.manager, cells[0].runs.get(), plan.check_up, start_s=0.0, end_s=120.0)
    map_columns(plan.manager, file, right | {"columns": right["columns"][:2]})  # without the current
    work()
    assert not Rpt.objects.standing().exists()
    map_columns(plan.manager, file, right)
    work()
    assert list(Rpt.objects.standing().values_list("pk", "parts__last_row")) == [(part.rpt_id, 121)]


@pytest.mark.parametrize(
    "again", [lambda text: text, lambda text: text.replace(b"\n", b"\r\n")], ids=["grown", "exported"]
)
def test_the_growth_of_a_moved_file_follows_it_even_from_the_old_cells_page(plan, cells, work, again):
    move(plan, plan.upload(cells[0], cycling(0)), cells[1], work)
    form = {"uploads": [as_file(again(cycling(0, cycles=3)))]}
    logged_in(plan.manager).post(f"/cells/{cells[0].pk}/upload/", form)
    work()
    assert [(run["cell"], run["cycle_count"]) for run in plan.get("runs/")] == [(cells[1].pk, 3)]


def test_a_state_that_is_moved_before_its_import_takes_the_earlier_one_along(plan, cells, work):
    plan.upload(cells[0], cycling(0))
    move_file(plan.manager, upload_file(plan.manager, as_file(cycling(0, cycles=3)), cells[0]), cells[1], WHY)
    work()
    assert [(run["cell"], run["cycle_count"]) for run in plan.get("runs/")] == [(cells[1].pk, 3)]


def test_the_file_between_two_runs_makes_them_one(plan, cells):
    def undated(first):
        rows = (line.split(",") for line in cycling(0, first=first).decode().splitlines())
        return "".join(",".join(row[:2] + row[3:]) + "\n" for row in rows)

    for first in (0, 4, 2):
        plan.upload(cells[0], undated(first), f"{first}.csv")
    assert [run["cycle_count"] for run in plan.get("runs/")] == [6]


def test_runs_that_cannot_be_one_test_stay_apart_and_the_job_says_why(plan, cells, work):
    one, other = (
        plan.upload(cells[0], cycling(0, current_a=a).replace(b"3.10000", v), f"{a}.csv")
        for a, v in ((2, b"3.1"), (1, b"3.2"))
    )
    join_runs(plan.manager, one, other, "One test.")
    work()
    assert "cover the same time" in plan.get(f"runs/{one.pk}/")["error"]
    plan.upload(cells[0], cycling(5), "later.csv")
    assert len(plan.get("runs/")) == 3


def test_a_corrected_weight_or_rating_gives_new_values_and_keeps_the_old_ones(plan, cast, cells, work):
    plan.upload(cells[0], check_up(0), version=plan.check_up)
    rpt = accept_rpt(plan.manager, Rpt.objects.get())

    def density():
        (found,) = plan.get("results/", quantity="specific_energy_wh_per_kg")
        return found

    before = density()
    correct_inspection(plan.manager, cells[0].inspections.get(), "A smudged digit.", weight_g=50.0)
    assert (density()["up_to_date"], plan.get(f"rpts/{rpt.pk}/")["status"]) == (False, "queued")
    for page in (f"/results/{before['id']}/", f"/rpts/{rpt.pk}/", f"/cells/{cells[0].pk}/"):
        assert "are being updated" in plan.page(page)
    work()
    assert (density()["value"], density()["up_to_date"]) == (pytest.approx(2 * before["value"]), True)
    assert plan.get(f"rpts/{rpt.pk}/")["review"] == "pending"
    page = plan.page(f"/results/{before['id']}/")
    assert (f"{before['value']:.6g}" in page, "A smudged digit." in page) == (True, True)

    capacity = rpt.results.get(quantity="capacity_ah", headline=True)
    correct_cell_type(plan.manager, cast.cell_type, "From the data sheet.", nominal_capacity_ah=4.0)
    work()
    assert plan.get(f"results/{capacity.pk}/")["conditions"]["c_rate"] == 0.5  # links to it still hold
    assert f"Rate {capacity.conditions['c_rate']:g}C" in plan.page(f"/results/{capacity.pk}/")
    found = plan.get(f"rpts/{rpt.pk}/")
    assert (found["c_rate"], found["capacity_ah"]) == (0.5, pytest.approx(CAPACITY_AH, rel=2e-3))
    assert_verifies()


def test_a_corrected_time_zone_dates_the_labs_runs_anew(plan, cast, cells, work):
    run = plan.upload(cells[0], cycling(0))
    correct(cast.admin, cast.north, "It is in Tokyo.", time_zone="Asia/Tokyo")
    work()
    run.refresh_from_db()
    assert (week(0) - run.started_at).total_seconds() == 9 * 3600


def test_a_corrected_time_zone_dates_the_files_in_the_inbox_anew(cast, work):
    file = upload_file(cast.technician, as_file(cycling(0)), project=cast.project)
    work()
    correct(cast.admin, cast.north, "It is in Tokyo.", time_zone="Asia/Tokyo")
    work()
    file.refresh_from_db()
    assert file.summary["started_at"] == "2026-03-16T09:00:00+09:00"


def test_a_file_that_came_without_a_lab_is_dated_in_that_of_its_cell_or_instrument(plan, cast, work):
    correct(cast.admin, cast.north, "It is in Tokyo.", time_zone="Asia/Tokyo")
    plan.post("instruments/", lab=cast.north.pk, name="Cycler", kind="cycler")
    plain, named = (
        upload_file(plan.manager, as_file(cycling(n), f"{n}.csv"), project=cast.project, instrument=name)
        for n, name in enumerate(("", "cycler"))
    )
    work()
    move_file(plan.manager, plain, cast.cell)
    work()
    run = cast.cell.runs.get()
    assert (run.lab, (week(0) - run.started_at).total_seconds()) == (cast.north, 9 * 3600)
    named.refresh_from_db()
    assert (named.lab, named.summary["started_at"]) == (cast.north, "2026-03-23T09:00:00+09:00")


@pytest.mark.parametrize(
    "again", [lambda text: text, lambda text: text.replace(b"\n", b"\r\n")], ids=["grown", "exported"]
)
def test_a_later_state_keeps_the_time_zone_of_the_lab_that_recorded_it(plan, cast, work, again):
    correct(cast.admin, cast.south, "It is in Tokyo.", time_zone="Asia/Tokyo")
    cell = cast.new_cell("THEIRS", lab=cast.south)
    move(plan, plan.upload(cast.cell, cycling(0)), cell, work)
    plan.upload(cell, again(cycling(0, cycles=3)))
    run = cell.runs.get(voided_at=None)
    assert (run.cycle_count, run.started_at) == (3, week(0))
    assert_verifies()


@pytest.mark.parametrize("corrected_on", [0, 2], ids=["attached", "waiting"])
def test_a_mapping_from_the_inbox_is_corrected_for_the_files_that_have_left_it(
    plan, cells, work, corrected_on
):
    files = [
        upload_file(plan.manager, as_file(rig_log(ma), f"{ma}.csv"), project=plan.project)
        for ma in (300, 600, 900)
    ]
    work()
    map_columns(plan.manager, files[0], rig_mapping("s"), "Rig")
    work()
    for file, cell in zip(files, cells, strict=False):
        move_file(plan.manager, file, cell)
    work()
    map_columns(plan.manager, DataFile.objects.get(pk=files[corrected_on].pk), rig_mapping("min"), "Rig")
    work()
    totals = [one.summary["discharge_ah"] for one in DataFile.objects.order_by("pk")]
    assert totals == pytest.approx([0.6, 1.2, 1.8])


def test_a_corrected_mapping_reads_all_its_files_again_but_not_one_that_has_its_own(plan, cells, work):
    files = [upload_file(plan.manager, as_file(rig_log(ma), f"{ma}.csv"), cells[0]) for ma in (300, 600, 900)]
    work()
    map_columns(plan.manager, files[0], rig_mapping("s"), "Rig")
    work()
    map_columns(plan.manager, files[2], rig_mapping("s"))
    map_columns(plan.manager, files[0], rig_mapping("min"), "Rig")
    work()
    totals = [run["discharge_ah"] for run in plan.get("runs/", ordering="name")]
    assert totals == pytest.approx([0.6, 1.2, 1.8 / 60])


def test_an_instrument_keeps_a_mapping_for_each_of_its_layouts(plan, cells, work):
    def other_layout(milliamperes):
        return rig_log(milliamperes).replace(b"tick", b"n")

    other = rig_mapping("min")
    other["columns"][0]["source"] = "n"
    for content, mapping in ((rig_log(300), rig_mapping("s")), (other_layout(400), other)):
        file = upload_file(plan.manager, as_file(content), cells[0])
        work()
        map_columns(plan.manager, file, mapping, "Rig")
    for content in (rig_log(600), other_layout(700)):
        upload_file(plan.manager, as_file(content), cells[1], instrument="Rig")
    work()
    totals = [one.summary["discharge_ah"] for one in DataFile.objects.filter(cell=cells[1]).order_by("pk")]
    assert (InstrumentMapping.objects.count(), totals) == (2, pytest.approx([0.02, 1.4]))


@pytest.mark.parametrize("share", [1, 0.8], ids=["the same bytes", "an earlier state"])
def test_an_exclusion_holds_when_its_file_is_voided_and_sent_again(plan, cells, work, share):
    plan.test(cells[0], plan.check_up, weeks=45)
    content = check_up(0)
    run = plan.upload(cells[0], content)
    rpt = exclude_rpt(plan.manager, Rpt.objects.get(), "The chamber failed.")
    void_file(plan.manager, file_of(run), "By mistake.")
    work()
    assert not Rpt.objects.standing().exists()

    plan.upload(cells[0], content[: int(share * len(content))])
    plan.upload(cells[0], content)

    assert list(Rpt.objects.standing().values_list("pk", "review")) == [(rpt.pk, "excluded")]
    assert_verifies()


def test_a_cut_and_what_was_entered_on_its_run_come_back_with_a_voided_file(plan, cells, work):
    content = cycling(0, cycles=4)
    run = plan.upload(cells[0], content)
    rpt = cut_rpt(plan.manager, run, plan.check_up, start_s=2 * CYCLE_S, end_s=3 * CYCLE_S).rpt
    correct(plan.manager, run, name="Formation", notes="Loose clamp.")
    version = plan.protocol("plain", "charge at 1C until Umax\ndischarge at 1C until Umin")
    link_run(plan.manager, run, version=version)
    void_file(plan.manager, file_of(run), "By mistake.")
    work()

    plan.upload(cells[0], content[: int(0.6 * len(content))])  # it ends within the cut
    assert not Rpt.objects.standing().exists()
    run = plan.upload(cells[0], content)

    assert (run.name, run.notes, run.version) == ("Formation", "Loose clamp.", version)
    assert list(Rpt.objects.standing().values_list("pk", "capacity_ah")) == [(rpt.pk, pytest.approx(2))]
    assert list(rpt.parts.values_list("run", "start_s", "end_s")) == [(run.pk, 2 * CYCLE_S, 3 * CYCLE_S)]
    assert_verifies()


@pytest.mark.parametrize("voided", [[0], [1], [0, 1]])
@pytest.mark.parametrize("undone", [False, True])
def test_a_cut_over_two_files_is_whole_again_unless_its_rest_was_undone(plan, cells, work, voided, undone):
    contents = cycling(0), cycling(0, first=2)
    run = [plan.upload(cells[0], content) for content in contents][-1]
    cut = cut_rpt(plan.manager, run, plan.check_up, start_s=CYCLE_S, end_s=3 * CYCLE_S)
    files = list(run.files.order_by("pk"))
    for number in voided:
        void_file(plan.manager, files[number], "By mistake.")
        work()
    if undone and (rest := RptPart.objects.first()):
        undo_cut(plan.manager, rest, "No check-up after all.")

    for number in voided:
        plan.upload(cells[0], contents[number])

    expected = [] if undone and len(voided) == 1 else [(cut.rpt_id, cut.first_row, cut.last_row)]
    assert list(RptPart.objects.values_list("rpt", "first_row", "last_row")) == expected
    assert_verifies()


def test_a_join_and_a_separation_hold_when_the_file_is_voided_and_sent_again(plan, cells, work):
    def after_resending(cell, content):
        void_file(plan.manager, cell.data_files.latest("pk"), "By mistake.")
        work()
        plan.upload(cell, content)
        return [len(run.sources) for run in cell.runs.filter(voided_at=None)]

    join_runs(plan.manager, *(plan.upload(cells[0], cycling(number)) for number in (0, 1)), "One test.")
    work()
    assert after_resending(cells[0], cycling(1)) == [2]

    run = [plan.upload(cells[1], cycling(4, first=first)) for first in (0, 2)][-1]
    separate_file(plan.manager, run.files.latest("pk"), "Two tests.")
    work()
    assert after_resending(cells[1], cycling(4, first=2)) == [1, 1]
    assert_verifies()


def test_a_file_sent_again_is_a_run_of_its_own_if_its_old_join_no_longer_fits(plan, cells, work):
    first, second = (plan.upload(cells[0], cycling(number)) for number in (0, 1))
    file = file_of(second)
    join_runs(plan.manager, first, second, "One test.")
    work()
    void_file(plan.manager, file, "By mistake.")
    work()
    join_runs(plan.manager, first, plan.upload(cells[0], cycling(1.0005, current_a=1.8)), "This one instead.")
    work()

    assert len(plan.upload(cells[0], cycling(1)).sources) == 1


def test_joins_hold_when_the_file_between_is_voided_before_the_worker_comes(plan, cells, work):
    first, middle, last = (plan.upload(cells[0], cycling(number)) for number in (0, 1, 2))
    join_runs(plan.manager, first, middle, "One test.")
    join_runs(plan.manager, middle, last, "One test.")
    void_file(plan.manager, file_of(middle), "Another cell's.")
    work()

    assert [len(run.sources) for run in cells[0].runs.filter(voided_at=None)] == [2]
    assert not plan.project.jobs.filter(status="failed").exists()


@pytest.mark.parametrize("order", [1, -1])
def test_a_copy_without_its_first_records_adds_no_run_and_no_cycle(plan, cells, order):
    whole = cycling(0, cycles=3)
    lines = whole.splitlines(keepends=True)
    for name, content in [("whole.csv", whole), ("copy.csv", b"".join([lines[0], *lines[4:]]))][::order]:
        plan.upload(cells[0], content, name)

    run = cells[0].runs.filter(voided_at=None).get()
    assert (run.rows, run.discharge_ah) == (len(lines) - 1, pytest.approx(3 * 2))
    assert cells[0].life_cycles.count() == 3
    assert_verifies()


def test_runs_of_one_cell_at_one_time_are_flagged(plan, cells):
    whole = cycling(0, cycles=3)
    lines = whole.splitlines(keepends=True)
    plan.upload(cells[0], whole, "all.csv")
    plan.upload(cells[0], b"".join(lines[:2] + lines[3:]), "thinned.csv")
    plan.upload(cells[0], cycling(1, cycles=3), "later.csv")
    plan.upload(cells[1], cycling(0, cycles=3, current_a=1.999), "beside.csv")

    for runs in (Run.objects.all(), Run.objects.with_flags()):
        assert {run.name: [flag["message"].split()[0] for flag in run.flags] for run in runs} == {
            "all.csv": ["“thinned.csv”"],
            "thinned.csv": ["“all.csv”"],
            "later.csv": [],
            "beside.csv": [],
        }
    page = logged_in(plan.manager).get("/explore/", {"cell": [cell.pk for cell in cells]})
    assert "so a file may be another cell&#x27;s: W1." in page.text
