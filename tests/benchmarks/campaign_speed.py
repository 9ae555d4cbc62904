"""A real cell's workbooks from upload to settled results, against a bare fastexcel read. It needs Linux."""

import io
import os
import sys
import zipfile
from statistics import median

import fastexcel
from measuring import benchmark
from pipeline_cost import Bench, measured

from lims.runtime.database import installation, migrate
from lims.runtime.folder import DataFolder


def bare_read(contents):
    with measured() as cost:
        for content in contents.values():
            book = fastexcel.read_excel(content)
            for name in book.sheet_names:
                book.load_sheet(name).to_polars()
    return cost.seconds


def analysed(paths):
    from cyclerdata.analysis import analyse

    with measured() as cost:
        for path in paths:
            analyse(path)
    return cost.seconds


def with_comment(content, comment):
    with zipfile.ZipFile(copy := io.BytesIO(content), "a") as book:
        book.comment = comment.encode()
    return copy.getvalue()


def imported(bench, contents):
    from protocols.runs.operations.files import upload_files
    from protocols.runs.updates import pending_jobs
    from tests.cast import as_file, run_queued_jobs

    cell = bench.cell()
    # Bytes that are stored already would not be stored again.
    contents = {name: with_comment(content, f"For {cell.pk}") for name, content in contents.items()}
    with measured() as cost:
        upload_files(bench.plan.manager, cell, [as_file(content, name) for name, content in contents.items()])
        run_queued_jobs()
    cycles = sum(run.cycle_count for run in cell.runs.filter(voided_at=None))
    if pending_jobs([cell]).exists() or cycles < 880:
        sys.exit(f"Wrong result: {cycles} cycles")
    return cost.seconds


def main():
    from tests.samples import ABSENT, SAMPLES

    paths = sorted(SAMPLES.glob("campaign/CS2_35/*.xlsx"))
    contents = {path.name: path.read_bytes() for path in paths}
    if not contents:
        sys.exit(ABSENT)
    os.environ |= {"CELERY_BROKER_URL": "memory://", "LIMS_TIME_ZONE": "UTC"}
    with benchmark(__doc__, rounds=7) as (folder, rounds, targets), installation(DataFolder(folder / "data")):
        migrate()
        bench = Bench()
        costs = [(imported(bench, contents), analysed(paths), bare_read(contents)) for _ in range(rounds)]
        whole_s, reading_s, bare_s = map(median, zip(*costs, strict=True))
        detail = f"{whole_s:.1f} s against {bare_s:.1f} s; reading and analysing alone take {reading_s:.1f} s"
        ratio = median(whole / bare for whole, _, bare in costs)
        targets.check(f"{len(contents)} workbooks: time over the bare read's", ratio, 2, detail)


if __name__ == "__main__":
    main()
