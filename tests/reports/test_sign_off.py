import hashlib
import io

import pytest
from django.db import DatabaseError, transaction
from pypdf import PdfReader

from cells.operations.inspections import correct_inspection, record_inspection
from reports.models import Report
from tests.cast import PASSWORD, Api, as_file, logged_in
from tests.forms import as_sent
from tests.pdfs import text_of


def verdict_on(plan, pdf):
    found = plan.post("reports/recognise/", file=as_file(pdf, "report.pdf"))
    return found["issued"], found["current"], found["message"]


def test_a_report_is_checked_and_then_approved_by_another_with_their_password(plan, desk, work):
    draft = desk.file(path := desk.draft("inspection"))
    assert "checked first" in plan.refusal(f"{path}approve/", password=PASSWORD)
    assert "not your password" in plan.refusal(f"{path}check/", password="wrong")
    assert "read it again" in plan.refusal(f"{path}check/", password=PASSWORD, content_sha256="0" * 64)
    issued = desk.file(desk.issue(path))

    assert ("DRAFT" in text_of(draft), "DRAFT" in text_of(issued)) == (True, False)
    assert ("Checked by technician" in text_of(issued), "Approved by manager" in text_of(issued)) == (
        True,
        True,
    )
    assert (
        f"http://testserver/{path}" in text_of(issued),
        len(PdfReader(io.BytesIO(issued)).pages[0].images),
    ) == (True, 1)
    (code,) = PdfReader(io.BytesIO(issued)).pages[0].images
    assert not code.indirect_reference.get_object()["/Interpolate"].value  # PDF/A-2, 6.2.8
    assert plan.get(path)["sha256"] == hashlib.sha256(issued).hexdigest()
    assert verdict_on(plan, issued)[:2] == (True, True)
    assert "never issued" in verdict_on(plan, draft)[2]
    assert verdict_on(plan, issued + b"\n")[:2] == (False, False)


def test_whoever_edits_a_report_cannot_approve_it_and_its_check_lapses(plan, desk, work):
    path = desk.draft("safety")
    plan.post(f"{path}check/", password=PASSWORD)
    assert plan.api.patch(path, {"summary": "My words"}).data["state"] == "draft"
    work()
    assert "Checked by Not yet" in text_of(desk.file(path))
    plan.post(f"{path}check/", password=PASSWORD)
    assert plan.api.post(f"{path}approve/", {"password": PASSWORD}).status_code == 403


def test_guessing_the_password_at_a_signature_locks_the_account_out(plan, desk):
    path = desk.draft("safety")
    for _ in range(5):
        plan.api.post(f"{path}check/", {"password": "wrong"})
    assert plan.api.post(f"{path}check/", {"password": PASSWORD}).status_code == 429
    assert plan.get(path)["state"] == "draft"


def test_an_issued_report_is_frozen_shows_what_changed_and_is_revised(plan, desk, cast):
    inspection = record_inspection(cast.technician, cast.cell, weight_g=100.5)
    path = desk.draft("inspection", title="First delivery")
    correct_inspection(cast.technician, inspection, "Misread", weight_g=101.5)
    pdf = desk.file(desk.issue(path))
    assert ("100.5" in text_of(pdf), "101.5" in text_of(pdf)) == (
        True,
        False,
    )  # what was read is what is signed

    assert "never changes" in plan.api.patch(path, {"title": "Other"}).json()["detail"]
    assert "never changes" in plan.refusal(f"{path}void/", reason="Why not")
    with pytest.raises(DatabaseError), transaction.atomic():
        Report.objects.update(title="Other")
    (change,) = [one for one in plan.get(f"{path}changes/") if one["place"].startswith("Each cell")]
    assert ("100.5" in change["before"], "101.5" in change["after"]) == (True, True)
    assert "has changed since" in plan.page(f"/{path}changes/")
    assert verdict_on(plan, pdf)[:2] == (True, False)

    earlier = plan.get(path)
    assert "Say what" in plan.refusal("reports/", kind="inspection", replaces=earlier["id"])
    revision = desk.issue(
        desk.draft("inspection", replaces=earlier["id"], revision_note="The weight is corrected.")
    )
    for fact in (
        f"Replaces Report {earlier['number']}",
        "The weight is corrected.",
        "First delivery",
        "101.5",
    ):
        assert fact in text_of(desk.file(revision))
    assert (plan.get(f"{revision}changes/"), desk.file(path)) == ([], pdf)
    assert "has replaced it" in verdict_on(plan, pdf)[2]


def test_rewording_nothing_keeps_the_check_and_the_right_to_approve(plan, desk, cast, work):
    path, page = desk.draft("inspection"), logged_in(cast.manager)
    plan.post(f"{path}check/", password=PASSWORD)
    work()
    form = page.get(f"/{path}reword/")
    assert "you cannot approve it" in form.text
    for typed in (as_sent(form), as_sent(form) | {"paragraph_0": ""}):
        assert "stays as it is" in page.post(f"/{path}reword/", typed, follow=True).text
    plan.post(f"{path}approve/", password=PASSWORD)


def test_a_report_says_who_can_approve_it(plan, desk, cast):
    path = desk.draft("safety")
    assert "Who can: manager." in plan.page(f"/{path}")
    plan.api.patch(path, {"summary": "My words"})
    assert "Who can: admin." in plan.page(f"/{path}")
    Api(cast.admin).patch(path, {"summary": "And mine"})
    assert "Add another manager" in plan.page(f"/{path}")
