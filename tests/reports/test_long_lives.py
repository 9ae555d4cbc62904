"""Reports on cells that have nothing but their files."""

from datetime import timedelta

import pytest

from cyclerdata.simulator.exports import arbin_csv
from protocols.runs.operations.files import upload_file, void_file
from reports.content.gathering import gather
from reports.models import Report
from tests.cast import as_file
from tests.cycler_files import START
from tests.cyclerdata.lives import CHARGE, REGULAR, UNHELD, life_of
from tests.pdfs import text_of


def test_an_ageing_report_shows_all_cycles_and_names_each_file_that_it_leaves_out(plan, cast, desk):
    samples = life_of([REGULAR, REGULAR, UNHELD, REGULAR, REGULAR], lambda k: 2.0 - 0.1 * k)
    plan.upload(cast.cell, arbin_csv(samples, START), "cycling.csv")
    plan.upload(cast.cell, arbin_csv(life_of([CHARGE]), START + timedelta(days=9)), "top-up.csv")
    path = desk.draft("ageing")
    words = " ".join(text_of(desk.file(path)).split())
    used, left_out = words.rpartition("The files behind")[2], words.rpartition("Data that is left out")[2]
    assert "has made 5 cycles. The latest capacity is 80.0 % of the first." in words
    assert "Discharge in each regular cycle" in words
    assert "Not checked for deviations" in words.partition("Contents")[0]  # in the summary
    assert "The hold at the end of its charge was skipped." in words
    assert ("cycling.csv" in used, "top-up.csv" in used, "top-up.csv" in left_out) == (True, False, True)

    last = cast.cell.life_cycles.last()
    plan.post(f"life-cycles/{last.pk}/overrule/", role="irregular", reason="The door was open.")
    desk.draft("inspection")  # the worker has run
    assert plan.get(f"{path}changes/")


def test_a_dossier_of_many_files_shows_a_few_runs_and_names_every_file(cast, work):
    for week in range(12):
        content = arbin_csv(life_of([REGULAR], first=week), START + timedelta(weeks=week))
        upload_file(cast.manager, as_file(content, f"week {week}.csv"), cast.cell)
    work()
    content = gather(Report(project=cast.project, kind="cell", cell=cast.cell, pk=1), drawn=False)
    captions = [block.get("caption", "") for one in content["sections"] for block in one["blocks"]]
    shown = [caption.split("“")[1].split("”")[0] for caption in captions if caption.startswith("Records of")]
    assert (len(shown), shown[0], shown[-1], len(content["files"])) == (5, "week 0.csv", "week 11.csv", 12)
    assert f"Capacity of {cast.cell} over all its cycles" in captions


def test_grades_from_cycles_name_their_files_and_claim_no_check(plan, cast, desk):
    plan.upload(cast.cell, arbin_csv(life_of([REGULAR] * 3), START), "cycling.csv")
    words = " ".join(text_of(desk.file(desk.draft("grading"))).split())
    assert "cycling.csv" in words.partition("The files behind")[2]
    assert "because they have no protocol: 1 run." in words
    assert "on no file" not in words


@pytest.mark.parametrize(
    ("days", "later_ah", "is_told"), [(90, 1.7, True), (90, 2.0, False), (2, 1.7, False)]
)
def test_a_fall_across_a_long_break_is_told_as_missing_files(plan, cast, work, days, later_ah, is_told):
    plan.upload(cast.cell, arbin_csv(life_of([REGULAR] * 3, lambda k: 2.0), START), "first.csv")
    later = life_of([REGULAR] * 4, lambda k: later_ah)
    plan.upload(cast.cell, arbin_csv(later, START + timedelta(days=days)), "later.csv")
    work()
    blocks = gather(Report(project=cast.project, kind="ageing"), drawn=False)["sections"][-2]["blocks"]
    assert any("Files may be missing for 1 cell" in one.get("text", "") for one in blocks) == is_told
    for page in (f"/cells/{cast.cell.pk}/", f"/explore/?cell={cast.cell.pk}"):
        assert ("Files may be missing" in plan.page(page)) == is_told
    if is_told:
        _, after, pause, fall = blocks[-1]["rows"][0]
        assert (after["value"], pause["value"], fall["value"]) == (3, 89, pytest.approx(15, abs=0.2))


def test_a_voided_file_is_not_left_out_once_it_is_here_again(plan, cast, work):
    def says_why():
        work()
        return "A slip" in str(
            gather(Report(project=cast.project, kind="cell", cell=cast.cell, pk=1), drawn=False)["sections"][
                -2:
            ]
        )

    content = arbin_csv(life_of([REGULAR] * 2), START)
    void_file(cast.manager, plan.upload(cast.cell, content, "a.csv").files.get(), "A slip")
    assert says_why()
    plan.upload(cast.cell, content, "a.csv")
    assert not says_why()
