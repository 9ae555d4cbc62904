"""One record of every kind, in the cast's project and its north lab. Their names all say "hush"."""

from cells.operations.inspections import record_inspection
from cyclerdata.simulator.cell import SimulatedCell
from cyclerdata.simulator.cycler import SimulatedCycler
from cyclerdata.simulator.exports import arbin_csv
from lims.accounts.operations import issue_token, open_account
from lims.projects.operations import create_lab
from protocols.runs.models import InstrumentMapping
from protocols.runs.operations.files import upload_file
from protocols.runs.operations.mappings import map_columns
from protocols.runs.operations.uploads import begin_upload
from reports.operations import request_report
from tests.cast import as_file, picture, run_queued_jobs
from tests.cycler_files import START

VOLTAGE_LOG = {
    "columns": [
        {"source": "a", "role": "time", "unit": "s"},
        {"source": "b", "role": "voltage", "unit": "V"},
    ],
    "discharge_sign": None,
}


def records(cast):
    """By model."""
    user, cell = cast.technician, cast.cell
    inspection = record_inspection(user, cell, {"top": [picture(name="hush.png")]}, weight_g=110.0)
    cycler = SimulatedCycler(SimulatedCell(2.0, 0.02, 0.01, soc=0.02))
    cycler.run_pulse_test(4, points=1)
    test = upload_file(user, as_file(arbin_csv(cycler.samples, START), "hush.csv"), cell)
    upload_file(user, as_file(arbin_csv(cycler.samples[:50], START), "hush.csv"), project=cast.project)
    log = upload_file(user, as_file("a,b\n0,3.5\n1,3.6\n2,3.7\n", "hush.log"), cell)
    run_queued_jobs()
    map_columns(user, log, VOLTAGE_LOG, "Hush rig")
    report = request_report(user, cell)
    run_queued_jobs()
    test.refresh_from_db()
    # Failed, joined and mappable, so that every action on a file is open.
    odd = upload_file(user, as_file("c,d\n0,1\n1,2\n", "hush.txt"), cell, run=test.run)
    run_queued_jobs()
    found = [
        *(user, issue_token(user, "Hush token")[0], cast.project, cast.north, cast.project.partners.first()),
        *(cast.auditor.memberships.get(), cast.cell_type, cell, inspection, inspection.photos.get()),
        *(odd, test.run, test.job, test.run.cycles.first(), test.run.pulses.first(), report),
        *(InstrumentMapping.objects.get(), begin_upload(user, "hush.001", 10, "0" * 64)),
    ]
    return {type(record): record for record in found}


def bodies(cast):
    """A sound body for each REST route that has no record in its address to refuse a caller by."""
    project, cell = cast.project.pk, cast.cell.pk
    spare_lab = create_lab(cast.manager, code="HUSH-X", name="Hush spare")
    newcomer = open_account(cast.admin, username="newcomer")
    ratings = {"nominal_capacity_ah": 1, "voltage_min_v": 3, "voltage_max_v": 4}
    return {
        "api:user-list": {"username": "new"},
        "api:project-list": {"code": "NEW", "name": "New"},
        "api:lab-list": {"code": "NEW", "name": "New"},
        "api:partner-list": {"project": project, "lab": spare_lab.pk},
        "api:member-list": {"project": project, "username": newcomer.username, "role": "auditor"},
        "api:cell-type-list": {"project": project, "code": "NEW", **ratings},
        "api:cell-list": {"project": project, "cell_type": cast.cell_type.pk, "serial": "NEW"},
        "api:inspection-list": {"cell": cell, "weight_g": 100},
        "api:data-file-list": {"cell": cell, "file": as_file("new")},
        "api:upload-list": {"project_code": cast.project.code, "name": "n", "size": 1, "sha256": "1" * 64},
        "api:report-list": {"kind": "cell", "cell": cell},
    }
