import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import DatabaseError, transaction

from cells.models import Cell, Move
from cells.operations.moves import move_cell
from cells.timeline import timeline_of
from protocols.runs.operations.files import upload_file
from tests.cast import Api, as_file, picture
from tests.cells.bench import fresh, plain

# The way to each state from "accepted", and every move that leads out of it.
LIFE = {
    "accepted": ([], "quarantine start_test relocate mark_damaged retire lose dispose recycle"),
    "testing": (["start_test"], "quarantine end_test relocate mark_damaged retire"),
    "quarantined": (["quarantine"], "release relocate mark_damaged retire lose dispose recycle"),
    "retired": (["retire"], "relocate mark_damaged lose dispose recycle reinstate"),
    "missing": (["lose"], "find"),
    "disposed": (["dispose"], "reinstate"),
    "recycled": (["recycle"], "reinstate"),
}
EVERY_MOVE = {"accept", "clear_damage", *" ".join(moves for _, moves in LIFE.values()).split()}


def test_each_state_allows_its_moves_and_no_others(bench, cast):
    shelf = bench.shelf()
    for state, (way, allowed) in LIFE.items():
        cell, made = bench.move(bench.accepted(state), *way), set()
        assert cell.state == state
        for kind in EVERY_MOVE:
            with transaction.atomic():
                try:
                    bench.move(cell, kind, location=shelf if kind == "relocate" else None)
                    made.add(kind)
                except ValidationError:
                    pass
                transaction.set_rollback(True)
        assert made == set(allowed.split()), state


def test_the_database_refuses_an_impossible_change_of_state_and_a_rewritten_move(bench, cast):
    cell = bench.move(cast.cell, "quarantine")
    with pytest.raises(DatabaseError), transaction.atomic():
        Cell.objects.filter(pk=cell.pk).update(state="testing")
    with pytest.raises(DatabaseError), transaction.atomic():
        Move.objects.update(reason="Another")


def test_accepting_needs_an_inspection_and_for_a_flagged_cell_a_reason(bench, cast):
    with pytest.raises(ValidationError, match="inspect it first"):
        move_cell(cast.technician, cast.cell, "accept")
    bench.inspect(weight_g=110.0)
    with pytest.raises(ValidationError, match="needs a reason"):
        move_cell(cast.technician, cast.cell, "accept")
    assert move_cell(cast.technician, cast.cell, "accept", "Weighed with its clamp").state == "accepted"


def test_a_quarantined_cell_starts_no_test_until_a_manager_releases_it_with_a_reason(bench, cast):
    cell = move_cell(cast.technician, bench.accepted("Q"), "quarantine", "Smells")
    with pytest.raises(ValidationError, match="a manager must release it"):
        cell.require_testable()
    with pytest.raises(ValidationError, match="a manager must release it"):
        move_cell(cast.technician, cell, "start_test")
    with pytest.raises(PermissionDenied):
        move_cell(cast.technician, cell, "release", "Fine")
    with pytest.raises(ValidationError, match="Give a reason"):
        move_cell(cast.manager, cell, "release")
    move_cell(cast.manager, cell, "release", "It was the glue")
    assert move_cell(cast.technician, cell, "start_test").state == "testing"


def test_neither_release_nor_getting_lost_is_a_way_round_an_inspection_or_a_quarantine(bench, cast):
    assert bench.move(cast.cell, "quarantine", "release").state == "received"
    assert bench.move(bench.accepted("Q"), "quarantine", "lose", "find").state == "quarantined"
    found = bench.move(bench.accepted("F"), "lose", "find")
    assert (found.state, bool(found.inspection_due_on)) == ("received", True)


def test_damage_to_the_cell_quarantines_it_but_damage_to_the_packaging_does_not(bench):
    for name, expected in (
        ("casing_damaged", ("quarantined", True)),
        ("packaging_damaged", ("testing", False)),
    ):
        cell = bench.move(bench.accepted(name), "start_test")
        bench.inspect(cell, photos={"damage": [picture()]}, damage_description="Dent", **{name: True})
        assert (fresh(cell).state, fresh(cell).damaged) == expected


def test_a_data_file_is_taken_in_any_state(bench, cast):
    for state, (way, _) in LIFE.items():
        cell = bench.move(bench.accepted(state), *way)
        assert upload_file(cast.technician, as_file(state), cell).cell == cell


def test_a_move_of_several_cells_is_made_for_all_or_for_none(bench, cast):
    ready = bench.accepted("A")
    answer = bench.api.post("moves/", {"cells": [ready.pk, cast.cell.pk], "kind": "start_test"})
    assert (answer.status_code, fresh(ready).state) == (400, "accepted")
    assert "HUSH-1 is received" in answer.json()["detail"]
    answer = bench.api.post("moves/", {"cells": [ready.pk], "kind": "start_test"})
    assert [(one["state_before"], one["state_after"]) for one in answer.json()] == [("accepted", "testing")]
    assert bench.api.post("moves/", {"cells": [ready.pk], "kind": "dispatch"}).status_code == 400
    assert "2000" in bench.api.post("moves/", {"cells": [ready.pk] * 2001, "kind": "lose"}).json()["detail"]


def test_the_timeline_keeps_the_temperature_that_a_location_had(bench, cast):
    shelf = bench.shelf()
    bench.pages.post(
        f"/cells/move/?id={cast.cell.pk}", {"cells": cast.cell.pk, "kind": "relocate", "location": shelf.pk}
    )
    bench.api.patch(f"locations/{shelf.pk}/", {"temperature_c": 45})
    last = timeline_of(cast.cell)[-1]
    assert (last.title, plain(last.detail)) == ("Moved to Fridge", "In Fridge, at 10 °C. By technician.")
    bench.rate(storage_temperature_max_c=30.0)
    assert "45 °C, above the maximum of 30 °C" in plain(bench.pages.get(cast.cell.get_absolute_url()).content)


def test_a_cell_goes_only_to_a_location_of_its_own_lab(bench, cast):
    with pytest.raises(ValidationError, match="does not hold HUSH-1"):
        bench.move(cast.cell, "relocate", location=bench.shelf(cast.south))
    assert (
        bench.api.patch(f"cells/{cast.cell.pk}/", {"location": bench.shelf().pk, "reason": "x"}).status_code
        == 400
    )


def test_only_a_manager_corrects_the_lab_and_the_timeline_says_so(bench, cast):
    cell, body = bench.move(cast.cell, "relocate", location=bench.shelf()), {"reason": "Wrong lab"}
    assert bench.api.patch(f"cells/{cell.pk}/", body | {"lab": None}).status_code == 403
    answer = Api(cast.manager).patch(f"cells/{cell.pk}/", body | {"lab": cast.south.pk}).json()
    assert (answer["lab"], answer["location"]) == (cast.south.pk, None)
    assert timeline_of(cell)[-1].title == "Lab corrected to HUSH-S"


def test_the_move_page_offers_only_the_cells_of_the_users_lab(bench, cast):
    theirs = cast.new_cell("S", lab=cast.south)
    assert "Left out: 1 cell that you cannot change." in bench.pages.get("/cells/move/").text
    bench.pages.post(
        "/cells/move/", {"cells": [cast.cell.pk, theirs.pk], "kind": "quarantine", "reason": "Wet"}
    )
    assert not Move.objects.exists()
