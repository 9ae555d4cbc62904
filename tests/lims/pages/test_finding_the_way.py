import re

import pytest

from cells.operations.shipments import draft_shipment
from cells.operations.types import define_cell_type
from lims.accounts.operations import open_account
from lims.pages.navigation import SECTIONS, url_of
from lims.projects.models import Project
from protocols.equipment.models import Instrument
from protocols.runs.cellbook_upload import read_settings
from protocols.runs.operations.files import upload_file
from reports.operations import request_report
from tests.cast import Api, as_file, logged_in
from tests.cycler_files import arbin
from tests.forms import as_sent


def test_every_tab_opens_for_a_chosen_project_and_is_marked(cast):
    page = logged_in(cast.admin)
    for section, tabs in SECTIONS.items():
        for label, route in (pair for pair in tabs.items() if pair[1] != "api:docs"):
            answer = page.get(url_of(route, cast.project.pk), follow=True)
            assert (route, f'aria-current="page">{label}</a>' in answer.text) == (route, True)
            assert f'aria-current="page">{section}</a>' in answer.text


def test_tabs_offer_only_what_the_role_can_open(cast):
    page = logged_in(cast.auditor)
    assert ">Accounts<" not in page.get("/projects/").text
    assert ">Import a folder<" not in page.get("/data-files/").text


def test_a_chosen_project_narrows_links_home_and_forms_but_no_address(cast):
    page, other = logged_in(cast.admin), cast.elsewhere.pk
    assert (
        page.post("/projects/choose/", {"project": other, "route": "cells"}).url == f"/cells/?project={other}"
    )
    home = page.get("/")
    assert (f'href="/reports/?project={other}"' in home.text, home.context["counts"]["cells"]) == (True, 0)
    assert page.get("/reports/new/").context["form"].initial["project"] == other
    assert "HUSH-1" in page.get("/cells/").text
    refused = logged_in(cast.auditor).post("/projects/choose/", {"project": other, "route": "//127.0.0.1:1/"})
    assert refused.url == "/"


def test_one_search_finds_records_of_each_kind_in_ones_own_projects(cast):
    report = request_report(cast.manager, cast.cell)
    shipment = draft_shipment(cast.technician, cast.project, receiver=cast.south)
    cycler = Instrument.objects.create(lab=cast.north, name="Rack seven", kind="cycler")
    file = upload_file(cast.manager, as_file("x", "seven.csv"), cast.cell)
    page = logged_in(cast.auditor)

    for text, record in {report.number: report, shipment.number.lower(): shipment, "rack": cycler}.items():
        assert page.get("/search/", {"q": text}).url == record.get_absolute_url()
    assert f'href="{cast.cell.get_absolute_url()}"' in page.get("/search/", {"q": "hush 1"}).text
    shown = page.get("/search/", {"q": "seven"}).text
    assert all(f'href="{record.get_absolute_url()}"' in shown for record in (cycler, file))
    assert [one["kind"] for one in Api(cast.auditor).get("search/?q=seven").json()] == [
        "instrument",
        "data file",
    ]
    assert "Nothing was found" in logged_in(cast.outsider).get("/search/", {"q": report.number}).text


@pytest.mark.django_db
def test_an_empty_installation_leads_from_a_name_to_the_folder():
    page = logged_in(open_account(None, username="admin", is_superuser=True))
    assert 'action="/projects/first/"' in page.get("/").text
    drop = page.post("/projects/first/", {"name": "Ageing 2027"}, follow=True)
    assert (Project.objects.get().code, list(drop.context["form"].fields)) == (
        "Ageing 2027",
        ["project", "name", "uploads"],
    )


def test_a_test_pc_takes_one_folder_to_a_line_with_or_without_an_indent(tmp_path):
    folders = ["C:\\Data", "D:\\More data", "\\\\server\\share", "/mnt/cycler"]
    (path := tmp_path / "a.ini").write_text(
        "[cellbook]\nfolders = {}\n{}\n{}\n  {}\nevery = 5\n".format(*folders)
    )
    assert read_settings(path) == {"folders": "\n".join(folders), "every": "5"}


def test_a_new_cell_has_the_chosen_projects_type_and_no_empty_choice(cast):
    limits = {"nominal_capacity_ah": 1.0, "voltage_min_v": 3.0, "voltage_max_v": 4.2}
    other = define_cell_type(cast.admin, project=cast.elsewhere, code="ELSE-T", **limits)
    page = logged_in(cast.admin)
    assert as_sent(page.get("/cells/add/"))["cell_type"] == ""
    page.post("/projects/choose/", {"project": cast.elsewhere.pk, "route": "cells"})
    sent = as_sent(page.get("/cells/add/"))
    assert (sent["cell_type"], "location" in sent, "lab" in sent) == (str(other.pk), False, True)
    assert page.post("/cells/add/", sent | {"serial": "E-1"}).status_code == 302


def test_an_auditor_is_not_told_to_record(cast):
    for path, advice in (
        ("/shipments/", "Draft a shipment"),
        (cast.cell.get_absolute_url(), "Choose Inspect"),
    ):
        told = [advice in logged_in(user).get(path).text for user in (cast.technician, cast.auditor)]
        assert told == [True, False]


def test_a_run_leads_to_its_own_file_though_another_cell_has_the_same_bytes(cast, work):
    cells = (cast.cell, cast.new_cell("HUSH-2"))
    files = [upload_file(cast.technician, as_file(arbin(1)), cell) for cell in cells]
    work()
    page = logged_in(cast.technician)
    for cell, file in zip(cells, files, strict=True):
        shown = page.get(cell.runs.get().get_absolute_url()).text
        assert re.findall(r'href="(/data-files/\d+/[^"]*)"', shown) == [
            f"/data-files/{file.pk}/move/",
            f"/data-files/{file.pk}/",
        ]
        assert f"from {cell} to another cell" in page.get(f"/data-files/{file.pk}/move/").text


@pytest.mark.parametrize("few", [500, 0], ids=["few hits", "many hits"])
def test_files_and_tests_are_found_by_each_of_their_words(plan, monkeypatch, few):
    monkeypatch.setattr("cells.models.searching.FEW", few)
    test = plan.test(plan.accepted("Quince-7"), plan.check_up, notes="Loose clamp")
    plan.test(plan.accepted("Other"), plan.protocol("plain", "rest for 1 h"))
    file = plan.upload(test.cell, arbin(1), "Week_12.csv").files.get()

    def found(route, *texts):
        return [[one["id"] for one in plan.get(route, q=text)] for text in texts]

    assert found("data-files/", "uince", "k_1", file.file.sha256[5:20].upper(), "Other") == [
        [file.pk]
    ] * 3 + [[]]
    assert found("tests/", "uince", "CLAMP", plan.check_up.protocol.name, "k_1") == [[test.pk]] * 3 + [[]]
