import io

import pytest
from django.core.management import call_command

from tests.cast import Api


def test_the_schema_is_valid_and_made_without_a_warning():
    schema = io.StringIO()
    call_command("spectacular", "--validate", "--fail-on-warn", stdout=schema)
    assert "/api/v1/data-files/{id}/:" in schema.getvalue()


def test_a_misspelt_field_is_refused_rather_than_dropped(cast):
    refusal = Api(cast.technician).post("inspections/", {"cell": cast.cell.pk, "weight_kg": 0.1})
    assert refusal.json()["errors"] == {"weight_kg": ["There is no such field."]}


@pytest.mark.parametrize(
    "body",
    [
        "{",
        "[]",
        "null",
        "[" * 100_000,
        '{"cell": CELL, "weight_g": NaN}',
        '{"cell": CELL, "weight_g": "inf"}',
        '{"cell": CELL, "weight_g": 1e999}',
        '{"cell": CELL, "weight_g": true}',
        '{"cell": CELL, "notes": "\\u0000"}',
        '{"cell": CELL, "notes": "\\ud800"}',
        '{"cell": CELL, "thickness_mm": [1, "x"]}',
        '{"cell": CELL, "weight_g": 1, "inspected_at": "0001-01-01T00:00+14:00"}',
        '{"cell": 1' + "0" * 30 + "}",
        '{"cell": CELL, "notes": "' + "x" * 2**21 + '"}',
    ],
    ids=lambda body: body[:50],
)
def test_a_bad_body_gets_a_400_in_the_usual_shape(cast, body):
    body = body.replace("CELL", str(cast.cell.pk))
    refusal = Api(cast.technician).post("inspections/", body, content_type="application/json")
    assert (refusal.status_code, set(refusal.json())) == (400, {"detail", "errors"})


def test_lists_are_paged_filtered_and_ordered(cast):
    for serial in ("A-1", "A-3", "A-2"):
        cast.new_cell(serial)
    api = Api(cast.auditor)
    page = api.get("cells/", {"q": "a-", "ordering": "-serial", "page_size": 2}).json()
    assert (page["count"], [cell["serial"] for cell in page["results"]]) == (3, ["A-3", "A-2"])
    assert api.get("cells/", {"ordering": "created_by__password"}).status_code == 400


def test_a_route_without_its_slash_is_explained(cast):
    assert "end in a slash" in Api(cast.auditor).post("cells").json()["detail"]
