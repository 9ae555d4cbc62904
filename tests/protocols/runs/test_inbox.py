from cyclerdata.simulator.cell import SimulatedCell
from cyclerdata.simulator.cycler import SimulatedCycler
from cyclerdata.simulator.exports import maccor_text
from tests.cast import logged_in
from tests.cycler_files import START, arbin


def with_barcode(barcode):
    cycler = SimulatedCycler(SimulatedCell(2.0, 0.02, 0.01, soc=0.02))
    cycler.run_cycles(1, charge_a=2, discharge_a=2)
    return maccor_text(cycler.samples, START, barcode)


def test_the_barcode_in_the_header_finds_the_cell(cast, send):
    assert send(with_barcode("hush-1"), project=cast.project.pk)["cell"] == cast.cell.pk


def test_a_barcode_does_not_reach_another_labs_cell(cast, send):
    cast.new_cell("THEIRS", lab=cast.south)
    waiting = send(with_barcode("THEIRS"), project=cast.project.pk)
    assert (waiting["cell"], waiting["cell_label"]) == (None, "THEIRS")


def test_a_file_waits_in_the_inbox_and_once_attached_its_growth_follows_it(cast, send, runs, work):
    client = logged_in(cast.technician)
    send(arbin(1), "channel 14.csv", project=cast.project.pk)
    waiting = send(arbin(2), "channel 14.csv", project=cast.project.pk)
    assert (len(client.get("/inbox/").context["table"].rows), runs()) == (1, [])

    client.post(f"/data-files/{waiting['id']}/move/", {"cell": "HUSH-1"})
    work()
    send(arbin(3), "channel 14.csv", project=cast.project.pk)

    assert len(client.get("/inbox/").context["table"].rows) == 0
    assert [(run["cell"], run["cycle_count"]) for run in runs()] == [(cast.cell.pk, 3)]
