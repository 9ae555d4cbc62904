import pytest
from django.db import DatabaseError, connection, transaction

from cells.models import Cell
from lims.records.history import history_of
from tests.cast import Api, logged_in


def test_a_correction_shows_who_changed_what_from_what_to_what_and_why(cast):
    api, address = Api(cast.manager), f"cell-types/{cast.cell_type.pk}/"
    assert "reason" in api.patch(address, {"nominal_capacity_ah": 2.5}).data["errors"]
    api.patch(address, {"nominal_capacity_ah": 2.5, "reason": "<i>Data sheet</i> B"})

    latest, first = api.get(f"{address}history/").json()["results"]
    assert (latest["user"], latest["action"], first["action"]) == ("manager", "changed", "created")
    assert latest["changes"] == [{"field": "nominal_capacity_ah", "before": "2\xa0Ah", "after": "2.5\xa0Ah"}]
    page = logged_in(cast.auditor).get(f"/history/cells/celltype/{cast.cell_type.pk}/")
    assert "&lt;i&gt;Data sheet&lt;/i&gt; B" in page.text


def test_a_change_made_in_sql_is_in_the_history_too(cast):
    with connection.cursor() as cursor:
        cursor.execute("UPDATE cells_cell SET lot = 'L7'")
    assert [(change.field, change.after) for change in history_of(cast.cell)[0].changes] == [("lot", "L7")]


@pytest.mark.parametrize(
    "statement",
    ["DELETE FROM cells_cell", "DELETE FROM cells_cellevent", "UPDATE cells_cellevent SET serial = 'forged'"],
)
def test_the_database_refuses_to_erase_a_record_or_its_history(cast, statement):
    with pytest.raises(DatabaseError, match="pgtrigger"), transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(statement)
    assert Cell.pgh_event_model.objects.filter(serial="HUSH-1").exists()


def test_a_voided_record_stays_readable_but_leaves_the_lists_and_cannot_change(cast):
    api, address = Api(cast.technician), f"cells/{cast.cell.pk}/"
    api.post(f"{address}void/", {"reason": "Registered twice"})
    assert api.get(address).data["void_reason"] == "Registered twice"
    assert [api.get("cells/", query).data["count"] for query in ({}, {"voided": "include"})] == [0, 1]
    assert api.patch(address, {"lot": "L1", "reason": "Late"}).status_code == 400
