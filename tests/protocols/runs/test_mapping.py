import pytest

from tests.cast import logged_in

MAPPING = {
    "columns": [
        {"source": "tick", "role": "time", "unit": "min"},
        {"source": "ch1", "role": "voltage", "unit": "mV"},
        {"source": "ch2", "role": "current", "unit": "mA"},
        {"source": "ch3", "role": "auxiliary", "unit": "N"},
    ],
    "discharge_sign": "negative",
}


def rig_log(milliamperes=500):
    """Two hours of discharge."""
    rows = (f"{minute};{4100 - 9 * minute};-{milliamperes};{minute},5\n" for minute in range(121))
    return "tick;ch1;ch2;ch3\n" + "".join(rows)


def test_a_table_is_previewed_mapped_once_and_then_read_alike_for_its_instrument(cast, api, send, work):
    waiting, also_waiting = send(rig_log()), send(rig_log(250), "other.csv", cell=cast.new_cell("B").pk)
    assert waiting["needs_mapping"]
    assert api.get(f"data-files/{waiting['id']}/preview/").data["columns"] == ["tick", "ch1", "ch2", "ch3"]

    api.post(f"data-files/{waiting['id']}/map/", {"mapping": MAPPING, "instrument": "Rig 1"})
    work()

    later = send(rig_log(1000), "later.csv", cell=cast.new_cell("C").pk)
    files = [api.get(f"data-files/{one['id']}/").json() for one in (waiting, also_waiting, later)]
    assert [one["error"] for one in files] == [""] * 3
    assert [one["summary"]["discharge_ah"] for one in files] == pytest.approx([1, 0.5, 2])
    assert files[0]["summary"]["voltage_max_v"] == pytest.approx(4.1)


def test_the_page_maps_columns_and_an_auxiliary_channel_can_be_plotted(cast, send, runs, work):
    client, address = logged_in(cast.technician), f"/data-files/{send(rig_log())['id']}/map/"
    form = {"meaning_0": "time min", "meaning_1": "voltage mV", "meaning_2": "current mA"}
    form |= {"meaning_3": "auxiliary ", "unit_3": "N"}
    assert client.post(address, form).status_code == 200  # the sign is missing
    assert client.post(address, form | {"discharge_sign": "negative"}).status_code == 302
    work()

    [run] = runs()
    [force] = [channel["column"] for channel in run["channels"] if channel["unit"] == "N"]
    [trace] = client.get(f"/runs/{run['id']}/figure/", {"column": force}).json()["data"]
    assert (min(trace["y"]), max(trace["y"])) == (0.5, 120.5)


@pytest.mark.parametrize(
    "mapping",
    [
        [],
        {"columns": "tick"},
        {"columns": [{"source": "tick", "role": "time", "unit": "fortnights"}]},
        MAPPING | {"columns": [*MAPPING["columns"], {"source": "ch9", "role": "auxiliary", "unit": ""}]},
    ],
)
def test_an_unsound_mapping_is_refused(api, send, mapping):
    data_file = send(rig_log())
    assert api.post(f"data-files/{data_file['id']}/map/", {"mapping": mapping}).status_code == 400
    assert api.get(f"data-files/{data_file['id']}/").data["mapping"] is None
