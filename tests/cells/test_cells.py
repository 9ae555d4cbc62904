import csv
import io

import pytest
from django.core.exceptions import ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext

from cells.models import Cell
from cells.operations.cells import set_local_id
from cells.operations.modules import assemble_module
from cells.operations.sensors import record_sensor_check
from cells.operations.shipments import pack_cells, receive_cells
from tests.cast import Api, as_file, body_of


def test_a_range_is_registered_whole_or_not_at_all(bench, cast):
    body = {"project": cast.project.pk, "cell_type": cast.cell_type.pk, "prefix": "BL-", "lot": "L1"}
    made = bench.api.post("cells/range/", body | {"first": 9, "last": 11}).json()
    assert [(c["serial"], c["lot"], c["lab"]) for c in made] == [
        (f"BL-{n}", "L1", cast.north.pk) for n in ("009", "010", "011")
    ]
    assert (
        "has BL-009 already"
        in bench.api.post("cells/range/", body | {"first": 1, "last": 9}).json()["detail"]
    )
    assert (
        "at most 2000" in bench.api.post("cells/range/", body | {"first": 100, "last": 2100}).json()["detail"]
    )
    bench.pages.post(
        "/cells/range/",
        {"cell_type": cast.cell_type.pk, "prefix_text": "X", "first": 7, "last": 7, "digits": 1},
    )
    assert list(Cell.objects.values_list("serial", flat=True)) == [
        "BL-009",
        "BL-010",
        "BL-011",
        "HUSH-1",
        "X7",
    ]


def test_any_id_finds_the_cell_whichever_lab_gave_it(bench, cast):
    cell = bench.accepted("A-1", manufacturer_id="M77", local_id="North 5")
    receive_cells(cast.colleague, bench.send(cell), [cell])
    Api(cast.colleague).post(f"cells/{cell.pk}/local-id/", {"local_id": "S/9"})
    for label in (" a-1 ", "m77", "north 5", "s/9"):
        assert bench.pages.get("/search/", {"q": label}).url == cell.get_absolute_url()
        assert [one["id"] for one in bench.api.get("cells/", {"q": label}).json()["results"]] == [cell.pk]
    assert bench.api.get(f"cells/{cell.pk}/").json()["local_id"] == "S/9"


def test_an_id_of_two_cells_opens_the_list_and_packs_neither(bench, cast):
    cast.new_cell("B", local_id="HUSH-1")
    assert bench.pages.get("/search/", {"q": "HUSH-1"}).url == "/cells/?q=HUSH-1"
    with pytest.raises(ValidationError, match="is an ID of B and HUSH-1"):
        pack_cells(cast.technician, bench.draft(), labels=["HUSH-1"])


def test_a_serial_and_a_labs_id_are_unique_until_their_cell_is_voided(bench, cast):
    set_local_id(cast.technician, cast.cell, "N-1")
    body = {"project": cast.project.pk, "cell_type": cast.cell_type.pk, "serial": "hush-1", "local_id": "n-1"}
    assert "this serial already" in bench.api.post("cells/", body).json()["detail"]
    assert set(bench.api.post("cells/", body | {"serial": "B"}).json()["errors"]) == {"local_id"}
    bench.pages.post(f"/cells/{cast.cell.pk}/void/", {"reason": "Wrong type"})
    assert bench.api.post("cells/", body).status_code == 201


def test_the_edit_page_changes_only_what_was_edited(bench, cast):
    cell = cast.new_cell("A", local_id="N-1", location=bench.shelf())
    form = bench.pages.get(f"/cells/{cell.pk}/edit/").context["form"]
    shown = {field.name: field.value() or "" for field in form}
    bench.pages.post(f"/cells/{cell.pk}/edit/", shown | {"lot": "L2", "reason": "Misread"})
    entries = bench.api.get(f"cells/{cell.pk}/history/").json()["results"]
    assert [c["field"] for one in entries if one["reason"] == "Misread" for c in one["changes"]] == ["lot"]


# A list's page, and its REST route.
LISTS = {
    "/cell-types/": "cell-types/",
    "/cells/": "cells/",
    "/modules/": "cells/?is_module=true",
    "/inspections/": "inspections/",
    "/sensor-checks/": "sensor-checks/",
    "/locations/": "locations/",
    "/moves/": "moves/",
    "/shipments/": "shipments/",
    "/shipments/cells/": "shipment-items/",
    "/cells/imports/": "cell-imports/",
}


def test_every_list_exports_and_takes_no_more_queries_for_more_rows(bench, cast):
    bench.rate(sensors=[{"name": "Core", "unit": "K"}])
    shipment = bench.draft()

    def add(name):
        place = {"location": bench.shelf(name=name)}
        members = [
            bench.accepted(f"{name}{number}", local_id=f"L{name}{number}", **place) for number in (1, 2)
        ]
        record_sensor_check(cast.technician, members[0], "Core", reading=300.0)
        pack_cells(cast.technician, shipment, [assemble_module(cast.technician, members, 2, 1, serial=name)])
        bench.send(bench.accepted(f"{name}3"))
        sheet = {"project": cast.project.pk, "file": as_file(f"Serial,Lot\n{name}1,L\n")}
        bench.api.post("cells/import/", sheet, format="multipart")

    def queries():
        counts = {}
        calls = [(bench.pages, page) for page in (*LISTS, shipment.get_absolute_url())]
        calls += [(bench.pages, f"{page}?export=csv") for page in LISTS]
        for client, address in calls + [(bench.api, route) for route in LISTS.values()]:
            with CaptureQueriesContext(connection) as made:
                assert client.get(address).status_code == 200
            counts[address] = len(made)
        return counts

    add("A")
    few = queries()
    add("B")
    assert queries() == few
    for route in LISTS.values():
        export = body_of(bench.api.get(f"{route}{'&' if '?' in route else '?'}export=csv"))
        assert (
            len(list(csv.reader(io.StringIO(export.decode())))) - 1
            == bench.api.get(route).json()["count"]
            > 0
        )
