import pytest

from cells.forms.lines import OcvTableField
from cells.forms.types import CellTypeForm
from cells.models import CellType
from cells.ratings import soc_at
from tests.cast import Api, as_file, body_of
from tests.cells.bench import codes, fresh

RATINGS = {"code": "GEN-1", "nominal_capacity_ah": 0.9, "voltage_min_v": 3.0, "voltage_max_v": 4.1}
CURVE = [{"soc_percent": 40, "ocv_v": 3.6}, {"soc_percent": 50, "ocv_v": 3.66}]


def test_the_form_reads_pulse_limits_an_ocv_table_and_sensors_and_shows_them_again(bench, cast):
    typed = {
        "pulse_limits": "discharge 7,2 A for 18 s\r\n\r\nCharge 12A to 4.3V 2s",
        "ocv_table": "40\t3,600\n50 % 3.660 V",
        "sensors": "Core (inner) (°C) +- 0,5\nPressure (kPa)",
    }
    bench.pages.post(
        "/cell-types/add/", {"project": cast.project.pk, "default_tolerance_percent": 5, **RATINGS, **typed}
    )
    made = CellType.objects.get(code="GEN-1")
    assert made.pulse_limits == [
        {"direction": "discharge", "current_a": 7.2, "duration_s": 18},
        {"direction": "charge", "current_a": 12, "voltage_v": 4.3, "duration_s": 2},
    ]
    assert made.ocv_table == CURVE
    assert made.sensors == [
        {"name": "Core (inner)", "unit": "°C", "tolerance": 0.5},
        {"name": "Pressure", "unit": "kPa"},
    ]
    shown = CellTypeForm(instance=made, user=cast.manager)
    assert not any(shown.fields[name].has_changed(getattr(made, name), shown[name].value()) for name in typed)


@pytest.mark.parametrize("line", ["80 3.918", "80;3,918", "80, 3.918", "80% = 3.918V"])
def test_a_point_of_the_ocv_table_can_be_typed_in_several_ways(line):
    assert OcvTableField("", "").clean(line) == [{"soc_percent": 80, "ocv_v": 3.918}]


def test_unsound_ratings_are_refused_by_field(bench, cast):
    for name, value in (
        ("voltage_max_v", 2.0),
        ("nominal_voltage_v", 5.0),
        ("pulse_limits", [{"direction": "up", "duration_s": 1, "current_a": 1}]),
        ("pulse_limits", [{"direction": "charge", "duration_s": 1}]),
        ("pulse_limits", {}),
        ("ocv_table", [CURVE[0], {"soc_percent": 60, "ocv_v": 3.5}]),
        ("ocv_table", [CURVE[0], {"soc_percent": 60, "ocv_v": 3747}]),
        ("ocv_table", [CURVE[0], {"soc_percent": "60", "ocv_v": 3.7}]),
        ("sensors", [{"name": "T", "unit": "K"}, {"name": "t", "unit": "K"}]),
        ("sensors", "temperature"),
    ):
        answer = bench.api.post("cell-types/", {"project": cast.project.pk, **RATINGS, name: value})
        assert set(answer.json()["errors"]) == {name}, value


def test_soc_is_interpolated_within_the_table_and_is_a_range_on_a_plateau():
    assert soc_at(CURVE, 3.63) == pytest.approx((45, 45))
    assert soc_at(CURVE, 3.7) is None
    assert soc_at([*CURVE, {"soc_percent": 90, "ocv_v": 3.66}], 3.66) == (50, 90)


def test_correcting_a_type_checks_its_inspections_again(bench):
    inspection = bench.inspect(weight_g=105.0)
    assert codes(inspection) == ["out_of_tolerance"]
    bench.rate(weight_tolerance_g=None)  # the default of 5 %
    assert codes(inspection) == []


def test_a_document_comes_back_as_a_download_and_no_longer_counts_once_voided(bench, cast):
    body = {"cell_type": cast.cell_type.pk, "kind": "un38_3", "file": as_file("<script>", "summary.html")}
    path = f"type-documents/{bench.api.post('type-documents/', body, format='multipart').json()['id']}/"
    answer = bench.api.get(f"{path}file/")
    assert (body_of(answer), answer["Content-Type"]) == (b"<script>", "application/octet-stream")
    assert fresh(cast.cell_type).has_un38_3
    Api(cast.manager).post(f"{path}void/", {"reason": "Of another type"})
    assert not fresh(cast.cell_type).has_un38_3
