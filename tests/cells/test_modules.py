import pytest
from django.core.exceptions import ValidationError

from cells.operations.modules import assemble_module, disassemble_module
from cells.operations.shipments import receive_cells
from cells.timeline import timeline_of
from tests.cast import Api, picture
from tests.cells.bench import fresh


@pytest.fixture
def members(bench):
    return [bench.accepted(f"M{number}") for number in range(1, 3)]


@pytest.fixture
def module(cast, members):
    return assemble_module(cast.technician, members, 2, 1, serial="MOD")


def test_a_module_inherits_its_cells_ratings_and_follows_their_correction(bench, cast):
    pulse = {"direction": "discharge", "duration_s": 18, "current_a": 7.2, "voltage_v": 2.5}
    bench.rate(
        nominal_voltage_v=3.7, discharge_current_max_a=4.0, electrolyte_mass_g=5.0, pulse_limits=[pulse]
    )
    cells = [bench.accepted(f"M{number}").pk for number in range(6)]
    made = bench.api.post(
        "cells/assemble/", {"serial": "MOD", "series": 3, "parallel": 2, "cells": cells}
    ).json()
    assert made["slots"][3] == {"cell": cells[3], "series": 2, "parallel": 2}
    path = f"cell-types/{made['cell_type']}/"
    expected = {
        "code": "HUSH-T 3s2p",
        "nominal_voltage_v": 11.1,
        "voltage_min_v": 9,
        "voltage_max_v": 12.6,
        "nominal_capacity_ah": 4,
        "discharge_current_max_a": 8,
        "electrolyte_mass_g": 30,
        "pulse_limits": [pulse | {"current_a": 14.4, "voltage_v": 7.5}],
    }
    assert bench.api.get(path).json().items() >= expected.items()
    bench.rate(voltage_max_v=4.1)
    assert bench.api.get(path).json()["voltage_max_v"] == 12.3
    assert "inherits" in Api(cast.manager).patch(path, {"voltage_max_v": 20, "reason": "x"}).json()["detail"]


def test_a_module_takes_the_right_number_of_accepted_cells_once_each(bench, cast, members):
    for cells, series, complaint in (
        (members, 3, "takes 3 cells, not 2"),
        ([members[0]] * 2, 2, "named twice"),
        ([members[0], cast.cell], 2, "HUSH-1 is received"),
        ([members[0], bench.accepted("S", lab=cast.south)], 2, "not at the same lab"),
    ):
        with pytest.raises(ValidationError, match=complaint):
            assemble_module(cast.manager, cells, series, 1, serial="MOD")
    assert (fresh(members[0]).state, cast.project.cell_types.count()) == ("accepted", 1)


def test_its_cells_travel_with_it_and_never_alone(bench, cast, members, module):
    with pytest.raises(ValidationError, match="add the module"):
        bench.draft(members[0])
    with pytest.raises(ValidationError, match="part of MOD"):
        bench.move(members[0], "start_test")
    bench.inspect(module)
    shelf = bench.shelf(cast.south)
    receive_cells(cast.colleague, bench.send(module), [module], location=shelf)
    assert {(c.lab, c.location, c.state) for c in map(fresh, members)} == {(cast.south, shelf, "assembled")}
    last = timeline_of(members[0])[-1]
    assert (last.title, "As part of MOD." in last.detail) == ("Arrived at HUSH-S", True)


def test_a_module_is_a_small_battery_up_to_100_wh(bench, cast, module):
    bench.inspect(module)
    path = f"shipments/{bench.draft(module, prototype=True).pk}/checks/"
    for capacity_ah, blocks in ((12.5, []), (12.6, ["wh_class"])):
        bench.rate(nominal_capacity_ah=capacity_ah, nominal_voltage_v=4.0)
        assert [
            one["code"] for one in bench.api.get(path).json()["results"] if one["level"] == "block"
        ] == blocks


def test_cells_come_out_to_be_inspected_and_can_be_built_in_again(bench, cast, members, module):
    assert (
        bench.api.post(f"cells/{module.pk}/disassemble/", {"reason": "Done"}).json()["state"]
        == "disassembled"
    )
    assert {(c.state, c.module, bool(c.inspection_due_on)) for c in map(fresh, members)} == {
        ("received", None, True)
    }
    for cell in members:
        bench.inspect(cell)
        bench.move(cell, "accept")
    page = bench.pages.post(
        "/modules/add/", {"serial": "MOD-2", "series": 2, "parallel": 1, "cells": "m2\r\nM1\n"}
    )
    again = fresh(members[0]).module
    assert (page.url, again.cell_type) == (again.get_absolute_url(), module.cell_type)
    assert [slot.cell for slot in again.slots.all()] == members[::-1]
    assert [slot.cell for slot in module.slots.all()] == members


def test_a_damaged_cell_quarantines_its_module_and_taking_it_apart_lifts_nothing(
    bench, cast, members, module
):
    bench.inspect(members[0], photos={"damage": [picture()]}, damage_description="Wet", leaking=True)
    assert fresh(module).state == "quarantined"
    disassemble_module(cast.technician, module, "Leak")
    assert [(c.state, c.damaged) for c in map(fresh, members)] == [
        ("quarantined", True),
        ("quarantined", False),
    ]


def test_its_cells_end_with_it(bench, members, module):
    bench.move(module, "recycle")
    assert {fresh(cell).state for cell in members} == {"recycled"}
    with pytest.raises(ValidationError, match="part of MOD"):
        bench.move(members[0], "reinstate")
    bench.move(module, "reinstate")
    assert {fresh(cell).state for cell in members} == {"assembled"}
