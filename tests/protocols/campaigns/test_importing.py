import hashlib
import io
import zipfile

import pytest
from django.core.exceptions import ValidationError

from cells.models import Cell
from lims.agenda import agenda_of
from protocols.campaigns.models import Campaign
from protocols.testing.operations import start_test
from tests.cast import Api, as_file, logged_in
from tests.cycler_files import arbin
from tests.pipeline.recordings import cycling, week


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


FOLDER = {
    "dry/A1/week 0.csv": cycling(0),
    "dry/A1/week 8.csv": cycling(8, current_a=1.8),
    "wet/A2/week 0.csv": cycling(0, current_a=1.9),
    "README.md": b"About these cells",
}


@pytest.fixture
def campaign(plan):
    path = f"campaigns/{plan.post('campaigns/', project=plan.project.pk)['id']}/"
    plan.post(f"{path}files/", file=as_file(zipped(FOLDER), "study.zip"))
    return path


def test_a_zip_is_previewed_and_then_gives_cells_with_a_run_for_each_test(plan, cast, campaign, work):
    preview = plan.get(f"{campaign}preview/")
    assert [(row["serial"], row["lot"], row["cell"], len(row["files"])) for row in preview["cells"]] == [
        ("A1", "dry", None, 2),
        ("A2", "wet", None, 1),
    ]
    assert (preview["left_out"], plan.get("data-files/")) == (["study/README.md"], [])
    assert "needs a cell type" in plan.refusal(f"{campaign}confirm/")

    cells = plan.post(f"{campaign}confirm/", cell_type=cast.cell_type.pk)["cells"]
    work()
    totals = [sorted(run["discharge_ah"] for run in plan.get("runs/", cell=cell)) for cell in cells]
    assert totals == [pytest.approx([3.6, 4]), pytest.approx([3.8])]
    assert "imported already" in plan.refusal(f"{campaign}confirm/", cell_type=cast.cell_type.pk)


def test_past_cells_raise_no_duty_and_take_a_past_test_but_no_new_one(plan, cast, campaign):
    before = agenda_of(plan.manager)
    plan.post(f"{campaign}confirm/", cell_type=cast.cell_type.pk)
    assert agenda_of(plan.manager) == before
    cell = Cell.objects.get(serial="A1")
    assert cell.received_on is None
    assert start_test(plan.manager, cell, plan.ageing, started_at=week(0), ended_at=week(9)).outcome == "done"
    with pytest.raises(ValidationError, match="accept it first"):
        start_test(plan.manager, cell, plan.ageing)


def test_the_same_folder_again_adds_only_what_is_new(plan, cast, campaign, work):
    plan.post(f"{campaign}confirm/", cell_type=cast.cell_type.pk)
    work()
    again = f"campaigns/{plan.post('campaigns/', project=plan.project.pk)['id']}/"
    grown = FOLDER | {"wet/A2/week 0.csv": cycling(0, cycles=3, current_a=1.9)}
    plan.post(f"{again}files/", file=as_file(zipped(grown), "study.zip"))
    plan.post(f"{again}confirm/")
    work()
    assert (Cell.objects.count(), sorted(run["cycle_count"] for run in plan.get("runs/"))) == (3, [2, 2, 3])


def test_nothing_is_saved_if_one_cell_is_another_labs(plan, cast):
    api, theirs = Api(cast.technician), cast.new_cell("THEIRS", lab=cast.south)
    path = f"campaigns/{api.post('campaigns/', {'project': cast.project.pk}).data['id']}/"
    for folder in ("A1", theirs.serial):
        api.post(
            f"{path}files/", {"file": as_file(arbin(1)), "path": f"x/{folder}/t.csv"}, format="multipart"
        )
    assert "another lab" in api.get(f"{path}preview/").data["cells"][1]["doubts"][0]
    assert api.post(f"{path}confirm/", {"cell_type": cast.cell_type.pk}).status_code == 403
    assert (Cell.objects.filter(serial="A1").exists(), plan.get("data-files/")) == (False, [])


def test_the_page_makes_a_type_and_names_the_file_that_failed(cast, work):
    client = logged_in(cast.manager)
    files = [as_file(arbin(2), "B1_week0.csv"), as_file("Dear colleague, see pages 1, 2, 3", "B2_week0.csv")]
    address = client.post("/campaigns/add/", {"project": cast.project.pk, "uploads": files}).url
    form = client.get(address).context["form"]
    assert (form["voltage_min_v"].value(), form["voltage_max_v"].value()) == ("3", "4.2")
    typed = {field.name: field.value() for field in form if field.value() is not None}
    typed |= {"cell_type": "", "code": "NEW", "cell_0": "<b>B1"}
    assert "nominal_capacity_ah" in client.post(address, typed).context["form"].errors

    progress = client.post(address, typed | {"nominal_capacity_ah": "2,0"}).url
    assert "Importing 2 files: 0 %" in client.get(progress).text
    work()
    page = client.get(progress).text
    assert ("B2_week0.csv" in page, "&lt;b&gt;B1" in page, "<b>B1" in page) == (True, True, False)
    assert {cell.cell_type.code for cell in Campaign.objects.get().cells} == {"NEW"}


def test_a_damaged_zip_is_refused_by_name(plan, campaign):
    assert "“bad.zip”: The archive is damaged" in plan.refusal(
        f"{campaign}files/", file=as_file(zipped(FOLDER)[:99], "bad.zip")
    )


def test_a_test_pc_can_make_the_cell_of_its_file(cast, work):
    api, content = Api(cast.technician, "upload"), arbin(1)
    body = {
        "name": "N7.csv",
        "size": len(content),
        "sha256": hashlib.sha256(content).hexdigest(),
        "cell_label": "N7",
    }
    assert "no cell type" in api.post("uploads/", body | {"new_cell_type": "typo"}).data["detail"]
    upload = api.post("uploads/", body | {"new_cell_type": "hush-t"}).data
    api.post(f"uploads/{upload['id']}/parts/?offset=0", content, content_type="application/octet-stream")
    work()
    cell = Cell.objects.get(serial="N7")
    assert (cell.lab, cell.inspection_due_on, cell.runs.get().cycle_count) == (cast.north, None, 1)


def test_notes_and_empty_files_become_no_cells(plan):
    path = f"campaigns/{plan.post('campaigns/', project=plan.project.pk)['id']}/"
    files = {
        "A1.csv": cycling(0),
        "A2.csv": cycling(1),
        "notes.txt": b"Moved cell 2 on Monday.",
        "new.txt": b"",
    }
    plan.post(f"{path}files/", file=as_file(zipped(files), "study.zip"))
    rows = plan.get(f"{path}preview/")["cells"]
    assert [(row["serial"], len(row["files"])) for row in rows] == [("A1", 1), ("A2", 1), ("", 2)]


def test_the_page_offers_both_groupings_and_gives_each_cell_its_own_type(cast):
    client = logged_in(cast.manager)
    names = ("A1_001.csv", "A1_002.csv", "B1_001.csv", "B2_001.csv", "C1_001.csv", "D1_001.csv")
    files = [as_file(cycling(number), name) for number, name in enumerate(names)]
    address = client.post("/campaigns/add/", {"project": cast.project.pk, "uploads": files}).url
    page = client.get(address).text
    assert all(words in page for words in ("6 cells", "5 cells", "A1 (2 files)", 'href="?rule=shorter"'))

    form = client.get(address, {"rule": "shorter"}).context["form"]
    typed = {field.name: field.value() for field in form if field.value() is not None}
    typed |= {"cell_type": "", "code": "NMC", "nominal_capacity_ah": "2"}
    typed |= {"type_1": "second_", "type_2": "second_", "type_3": cast.cell_type.pk, "second_code": "LFP"}
    assert set(client.post(address, typed).context["form"].errors) == {
        f"second_{name}" for name in ("nominal_capacity_ah", "voltage_min_v", "voltage_max_v")
    }
    typed |= {"second_nominal_capacity_ah": "1,1", "second_voltage_min_v": "4", "second_voltage_max_v": "3.6"}
    assert "The new type “LFP”" in client.post(address, typed).text
    assert client.post(address, typed | {"second_voltage_min_v": "2"}).status_code == 302
    types = {cell.serial: cell.cell_type.code for cell in Campaign.objects.get().cells}
    assert types == {"A1": "NMC", "B1": "LFP", "B2": "LFP", "C1": cast.cell_type.code, "D1": "NMC"}


def test_zips_in_a_zip_are_folders_and_their_cells_can_differ_in_type(plan, cast):
    path = f"campaigns/{plan.post('campaigns/', project=plan.project.pk)['id']}/"
    inner = {"A1.zip": zipped({"data.csv": cycling(0)}), "A2.zip": zipped({"A2/data.csv": cycling(1)})}
    plan.post(f"{path}files/", file=as_file(zipped(inner), "study.zip"))
    rows = plan.get(f"{path}preview/")["cells"]
    assert [(row["serial"], row["files"]) for row in rows] == [
        ("A1", ["study/A1/data.csv"]),
        ("A2", ["study/A2/data.csv"]),
    ]
    ratings = {"nominal_capacity_ah": 1.1, "voltage_min_v": 2, "voltage_max_v": 3.6}
    other = plan.post("cell-types/", project=plan.project.pk, code="LFP", **ratings)["id"]
    assert "No file goes to" in plan.refusal(f"{path}confirm/", cell_types={"A3": other})
    plan.post(f"{path}confirm/", cell_type=cast.cell_type.pk, cell_types={"a2": other})
    assert dict(Campaign.objects.get().cells.values_list("serial", "cell_type")) == {
        "A1": cast.cell_type.pk,
        "A2": other,
    }
