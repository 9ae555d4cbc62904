"""The dossier of a cell with 300 weekly files, against that of a cell with 30."""

import io
import os
import resource
import statistics
import sys
import time
from datetime import timedelta
from pathlib import Path

from measuring import benchmark

from lims.runtime.database import installation, migrate
from lims.runtime.folder import DataFolder

sys.path.append(str(Path(__file__).parents[2]))
os.environ |= {"CELERY_BROKER_URL": "memory://", "LIMS_TIME_ZONE": "UTC"}
FILES, CYCLES = (30, 300), 20


def build():
    from protocols.runs.operations.files import upload_file
    from reports.operations.drafting import request_report
    from tests.cast import Cast, as_file, run_queued_jobs
    from tests.cycler_files import START, arbin

    cast = Cast()
    for count in FILES:
        cell = cast.new_cell(f"W-{count}")
        for week in range(count):
            content = arbin(CYCLES, start=START - timedelta(weeks=count - week))
            upload_file(cast.manager, as_file(content, f"week {week}.csv"), cell)
        run_queued_jobs()
        request_report(cast.manager, cell)


def dossier(count):
    """Processor seconds and pages."""
    from pypdf import PdfReader

    from cells.models import Cell
    from reports.content.gathering import gather
    from reports.models import Report
    from reports.typesetting import typeset

    cell = Cell.objects.get(serial=f"W-{count}")
    assert cell.runs.count() == count
    report = Report.objects.get(cell=cell)
    began = time.process_time()
    pdf, _ = typeset(report, gather(report))
    return time.process_time() - began, len(PdfReader(io.BytesIO(pdf)).pages)


with benchmark(__doc__, rounds=3) as (folder, rounds, targets), installation(DataFolder(folder / "dossier")):
    migrate()
    from protocols.runs.models import Run

    if not Run.objects.exists():
        build()
    dossier(FILES[0])  # loads the libraries
    few, many = zip(*([dossier(count) for count in FILES] for _ in range(rounds)), strict=True)
    seconds = [statistics.median(one[0] for one in own) for own in (few, many)]
    detail = f"{seconds[1]:.1f} s and {many[0][1]} pages, against {seconds[0]:.1f} s and {few[0][1]} pages"
    targets.check("Time for 300 files, over that for 30", seconds[1] / seconds[0], 2, detail)
    targets.check("Peak memory in GB", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6, 1)
