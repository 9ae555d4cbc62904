"""A real campaign's folder goes from an empty project to a plot of its two cells, and to a PDF."""

import pytest
from playwright.sync_api import expect

from tests.browser.steps import await_jobs, follow, submit
from tests.cyclerdata import campaign
from tests.installation import PASSWORD
from tests.pdfs import text_of
from tests.samples import sample

CELLS = ("CS2_35", "CS2_36")


def assert_as_answered(served, cell):
    answers, life = campaign.answers(cell["serial"]), served.get(f"cells/{cell['id']}/life/")
    assert life["cycles"] == answers["cycles_with_a_discharge"]
    assert (life["first_capacity_ah"], life["latest_capacity_ah"]) == pytest.approx(
        (answers["first_capacity_ah"], answers["last_capacity_ah"]), abs=1e-4
    )
    earliest = answers["first_regular_cycle_below_80_percent"]
    assert (
        earliest - 8 <= life["end_of_life_cycle"] <= answers["last_regular_cycle_at_or_above_80_percent"] + 8
    )
    path = f"projects/{cell['project']}/cycles/"
    aside = served.get(path, cell=cell["id"], role="irregular", page_size=1000)["results"]
    assert {ah for *_, ah in answers["skipped_holds"]} <= {round(one["discharge_ah"], 5) for one in aside}
    assert len(aside) - len(answers["skipped_holds"]) <= 0.04 * life["cycles"]


def test_from_a_folder_to_the_comparison_and_its_pdf(served, open_page):
    folder = sample("campaign/answers.json").parent
    project = served.post("projects/", code="DROP", name="Ageing study")["id"]
    assert served.lims("adduser", "drop-technician", "--password-stdin", typed=PASSWORD).returncode == 0
    lab = served.post("labs/", code="DROP-LAB", name="Cycling lab", time_zone="America/New_York")["id"]
    served.post("partners/", project=project, lab=lab)
    served.post("members/", project=project, username="drop-technician", role="technician", lab=lab)
    other = served.post("projects/", code="DROP-2", name="Another study")["id"]
    served.post("members/", project=other, username="drop-technician", role="technician")

    page = open_page("drop-technician")
    follow(page, "Files", "Import a folder")
    page.get_by_label("Or choose a folder").set_input_files(folder)
    expect(page.get_by_text("Choose the project.")).to_be_visible()
    page.locator("#drop [name=project]").select_option(str(project))
    page.wait_for_url("**/confirm/")
    assert [field.input_value() for field in page.locator("td [name^=cell_]").all()] == list(CELLS)
    submit(page, "Import", nominal_capacity_ah="1,1")

    page.wait_for_url("**/explore/?*", timeout=300_000)
    await_jobs(page)
    expect(page.locator("[data-figure] .legendtext")).to_have_text(list(CELLS))
    for cell in served.get("cells/", project=project)["results"]:
        assert_as_answered(served, cell)

    with page.expect_response(lambda response: response.url.endswith("/pdf/")) as opened:
        page.get_by_role("button", name="Make PDF").click()
    pdf = page.request.get(opened.value.url).body()
    text = text_of(pdf)
    for serial in CELLS:
        assert f"{campaign.answers(serial)['last_capacity_ah']:.4f}" in text
        assert campaign.workbooks(serial)[0].name in text.replace(" ", "")
