"""Generated sentences for none, one and many; an author's own words; and what a signer is told."""

import re
from datetime import timedelta

import pytest
from django.utils import timezone

from cells.operations.inspections import correct_inspection, record_inspection
from lims.projects.operations import add_member
from lims.records.operations import correct
from protocols.comments.operations import add_comment
from protocols.rpt.operations.review import correct_rpt
from reports.content.gathering import gather
from reports.models import LastComparison, Report
from reports.operations.comparing import compare_issued_reports
from tests.cast import PASSWORD, Api, logged_in
from tests.cyclerdata.circuits import spectrum_file
from tests.pdfs import text_of

WRONG = r"\b1 (cells|runs|RPTs|stages|deviations|exclusions|types|weeks)\b"
WRONG += r"|\b1 (have|are)\b|\b(\S+) to \3\b|None"


def blocks_of(project, kind):
    content = gather(Report(project=project, kind=kind), drawn=False)
    return [block for section in content["sections"] for block in section["blocks"]]


def words_of(blocks):
    return " ".join(block.get("text") or block.get("caption", "") for block in blocks)


@pytest.mark.parametrize("count", [0, 1, 3])
def test_sentences_hold_for_none_one_and_many_and_count_what_the_tables_show(plan, count):
    for number in range(count):
        cell = plan.accepted(f"C-{number}")
        for week, capacity_ah in ((0, 2.0), (4, 1.952)):
            plan.report(cell, week, capacity_ah)
    blocks = blocks_of(plan.project, "deliverable")
    words = words_of(blocks)

    assert not re.search(WRONG, words), words
    assert ("The latest capacity fade is 2.4 %." in words, "SD" in words) == (count > 0, False)
    if count:
        initial = next(block for block in blocks if block.get("caption", "").startswith("Initial"))
        assert initial["rows"][0][initial["headings"].index("n")]["value"] == count
        assert f"has been measured on {count} cell" in words
        assert ("Mean ± SD" in initial["headings"]) == (count > 1)


def test_each_missing_step_has_a_row_that_names_it(plan):
    lines = ["charge at 1C until Umax", "rest for 10 min", "discharge at 1C for 10 min", "rest for 10 min"]
    lines += ["discharge at 2C for 5 min", "rest for 10 min", "charge at 0.5C for 5 min", "rest for 10 min"]
    lines += ["discharge at 0.5C for 20 min", "rest for 10 min", "discharge at 1C until Umin"]
    test = plan.test(cell := plan.accepted("C-1"), plan.protocol("steps", "\n".join(lines)))
    run = plan.record(test, "\n".join(lines[:2] + lines[4:6] + lines[8:]))
    blocks = gather(Report(project=plan.project, kind="cell", cell=cell), drawn=False)["sections"][-2][
        "blocks"
    ]

    rows = next(block["rows"] for block in blocks if block.get("caption") == "Deviations")
    assert run.deviations.filter(kind="missing").count() >= 2
    assert len(rows) == run.deviations.count()
    assert f"lists {len(rows)} deviations" in words_of(blocks)
    assert all(any(step in row[1] for row in rows) for step in ("Step 3:", "Step 7:"))


def test_a_deliverable_leaves_out_empty_sections_and_says_which_unless_they_are_chosen(plan, desk):
    usual = text_of(desk.file(desk.draft("deliverable")))
    assert ("No post-mortem has been started" in usual, "Safety, Post-mortems." in usual) == (False, True)
    assert "No post-mortem has been started" in text_of(
        desk.file(desk.draft("deliverable", sections=["post_mortem"]))
    )


def test_an_authors_words_are_marked_and_give_way_when_the_data_changes(plan, desk, cast, work):
    record_inspection(cast.technician, cast.cell, weight_g=100.0)
    path, page = desk.draft("inspection"), logged_in(cast.technician)
    form = page.get(f"/{path}reword/").context["form"]
    typed = {field.name: field.value() for field in form}
    (name,) = (name for name, text in typed.items() if "No cell was flagged" in text)
    assert page.post(f"/{path}reword/", typed | {name: "All <is> well."}).status_code == 302
    work()

    printed = text_of(desk.file(path))
    assert (printed.count("All <is> well. [The author's words]"), "No cell was flagged" in printed) == (
        2,
        False,
    )
    assert (printed.count("author's words"), plan.get(f"{path}changes/")) == (2, [])
    record_inspection(cast.technician, cast.cell, weight_g=120.0)
    desk.author.patch(path, {})
    work()
    assert "All <is> well" not in text_of(desk.file(path))
    assert "no longer printed" in plan.page(f"/{path}")


@pytest.mark.parametrize(
    "text", ["[" * 50_000, "- a\n" * 12_000, "|a" * 200, "|a|b|c|\n|-|-|-|\n" + "x\n" * 900], ids=range(4)
)
def test_markdown_that_would_take_long_is_refused(plan, text):
    answer = plan.api.post("reports/", {"kind": "safety", "project": plan.project.pk, "summary": text})
    assert (answer.status_code, list(answer.json()["errors"])) == (400, ["summary"])


def test_a_character_that_no_font_has_is_reported(plan, desk):
    path = desk.draft("safety", title="Cell \U0010fffd")
    assert plan.get(path)["unprintable"] == "\U0010fffd"
    assert "has no font" in logged_in(plan.manager).get(f"/{path}check/").text


def test_the_first_author_approves_the_revision_that_the_approver_made(plan, desk, cast, work):
    add_member(cast.admin, cast.project, "outsider", "manager")
    desk.author = first = Api(cast.outsider)
    issued = plan.get(desk.issue(desk.draft("safety")))["id"]
    revision = plan.post("reports/", kind="safety", replaces=issued, revision_note="Newer")["id"]
    work()
    plan.post(f"reports/{revision}/check/", password=PASSWORD)
    work()
    assert ["To approve" in logged_in(user).get("/").text for user in (cast.outsider, cast.manager)] == [
        True,
        False,
    ]
    assert first.post(f"reports/{revision}/approve/", {"password": PASSWORD}).status_code == 202


def test_a_project_can_require_a_checker_who_is_no_author(plan, desk, cast):
    correct(cast.manager, cast.project, separate_checker=True)
    path = desk.draft("safety")
    assert ["To check" in logged_in(user).get("/").text for user in (cast.colleague, cast.technician)] == [
        True,
        False,
    ]
    answers = [
        Api(user).post(f"{path}check/", {"password": PASSWORD}) for user in (cast.technician, cast.colleague)
    ]
    assert [one.status_code for one in answers] == [403, 202]


def test_a_change_names_its_record_and_its_column_and_the_list_shows_it(plan, desk, cast):
    inspection = record_inspection(cast.technician, cast.cell, weight_g=100.5, ocv_v=3.6)
    path, dossier = desk.issue(desk.draft("inspection")), desk.draft("cell", cell=cast.cell.pk)
    add_comment(cast.technician, cast.cell, "No change of the data.")
    assert plan.get(f"{path}changes/") == plan.get(f"{dossier}changes/") == []

    correct_inspection(cast.manager, inspection, "Misread", weight_g=101.5)
    assert "data changed" not in plan.page("/reports/")
    home = logged_in(cast.technician).get("/").text
    assert (home.count(">Draft<"), "Data has changed" in home) == (1, False)
    LastComparison.objects.update(at=timezone.now() - timedelta(days=2))
    compare_issued_reports()
    assert "Issued, data changed since" in plan.page("/reports/")
    assert "Data has changed" in logged_in(cast.technician).get("/").text
    assert ("No.: 1, Cell: HUSH-1", "Weight (g): 100.5", "Weight (g): 101.5") in [
        (one["record"], one["before"], one["after"]) for one in plan.get(f"{path}changes/")
    ]


def test_the_summary_says_that_there_is_no_inspection(plan, desk):
    plan.cast.new_cell("C-1")
    summary = text_of(desk.file(desk.draft("inspection"))).split("Summary")[1].split("Introduction")[0]
    assert "No cell has been inspected." in summary


def test_a_later_spectrum_alone_is_no_ageing(plan):
    version = plan.protocol("spectrum", "analysis rpt = yes\nrest for 1 h")
    for serial in "AB":
        plan.report(cell := plan.accepted(serial), 0, 2.0)
    plan.report(plan.project.cells.get(serial="A"), 4, 1.9)
    run = plan.upload(cell, spectrum_file(0.02, [(0.01, 0.01, 1)]), "later.mpt", version=version)
    correct_rpt(plan.manager, run.rpt_parts.get().rpt, "From the lab book.", week=2.0)
    words = words_of(blocks_of(plan.project, "ageing"))
    assert "the ageing of A, up to week 4. The latest capacity fade is 5.0 %." in words
