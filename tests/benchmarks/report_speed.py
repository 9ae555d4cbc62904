"""The demo's deliverable, and the same project with ten times its cells.

Give it the data folder of a demo whose jobs have finished. It leaves the folder as it was.
"""

import argparse
import io
import json
import resource
import statistics
import sys
import time
from graphlib import TopologicalSorter
from pathlib import Path

from measuring import Targets, run

from lims.runtime.database import installation
from lims.runtime.folder import DataFolder

# What a deliverable reads, by the path from each record to its project. Raw files are shared by the copies.
COPIED = {
    **dict.fromkeys(("cells.Cell", "matrix.Matrix"), "project"),
    **dict.fromkeys(("cells.Inspection", "testing.CellTest", "runs.Run", "runs.DataFile"), "cell__project"),
    **dict.fromkeys(("rpt.Rpt", "rpt.StoredResult", "matrix.Seat", "safety.AbuseTest"), "cell__project"),
    **dict.fromkeys(("safety.Incident", "safety.PostMortem", "safety.Evidence"), "cell__project"),
    **dict.fromkeys(("safety.Finding", "safety.Sample"), "post_mortem__cell__project"),
    **dict.fromkeys(("rpt.RptPart", "conformance.Deviation"), "run__cell__project"),
    "matrix.Group": "matrix__project",
    "matrix.Stage": "group__matrix__project",
    "matrix.Assignment": "seat__cell__project",
    "safety.AbuseLog": "abuse_test__cell__project",
}
RENAMED = {"cells.Cell": "serial", "matrix.Matrix": "name"}


def multiply(project, times):
    from django.apps import apps
    from django.db import connection

    models = {apps.get_model(label): path for label, path in COPIED.items()}
    links = {model: [one for one in model._meta.fields if one.related_model in models] for model in models}
    order = TopologicalSorter(
        {model: {one.related_model for one in links[model]} - {model} for model in models}
    )
    rows = {
        model: list(model.objects.filter(**{models[model]: project}).values())
        for model in order.static_order()
    }
    for copy in range(1, times):
        for model, originals in rows.items():
            records = [model(**row) for row in originals]
            for record in records:
                for name in ("id", *(one.attname for one in links[model])):
                    setattr(record, name, getattr(record, name) and getattr(record, name) + copy * 10**7)
                if name := RENAMED.get(model._meta.label):
                    setattr(record, name, f"{getattr(record, name)}.{copy}")
                if model._meta.label == "testing.CellTest":
                    record.channel = None  # which holds one cell at a time
            model.objects.bulk_create(records, 500)
    connection.cursor().execute("ANALYZE")


def render(folder, times):
    """In a process of its own, for its memory. Loading the libraries is part of the time."""
    with installation(DataFolder(folder)):
        from django.db import transaction
        from pypdf import PdfReader

        from lims.runtime.privileges import as_owner
        from reports.content.gathering import gather
        from reports.models import Report
        from reports.typesetting import typeset

        with as_owner(), transaction.atomic():
            report = Report.objects.get(kind="deliverable", project__code="SENSIBAT")
            multiply(report.project, times)
            started = time.perf_counter()
            pdf, _ = typeset(report, gather(report))
            seconds, cells = (
                time.perf_counter() - started,
                report.project.cells.filter(cell_type__base_type=None).count(),
            )
            transaction.set_rollback(True)
    memory_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    print(
        json.dumps(
            {"s": seconds, "gb": memory_gb, "cells": cells, "pages": len(PdfReader(io.BytesIO(pdf)).pages)}
        )
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--rounds", type=int, default=3, help="of the demo's own size")
    parser.add_argument("--times", type=int, help=argparse.SUPPRESS)
    options, targets = parser.parse_args(), Targets()
    if options.times:
        return render(options.folder.resolve(), options.times)

    def measure(times):
        return json.loads(run(sys.executable, __file__, options.folder, "--times", str(times)).output)

    small, large = [measure(1) for _ in range(options.rounds)], measure(10)
    seconds = statistics.median(one["s"] for one in small)
    targets.check(f"Seconds for {small[0]['cells']} cells", seconds, 20, f"{small[0]['pages']} pages")
    targets.check("Peak memory in GB", max(one["gb"] for one in small), 1)
    detail = f"{large['s']:.0f} s, {large['pages']} pages, {large['gb']:.2f} GB"
    targets.check(f"Time for {large['cells']} cells, over that", large["s"] / seconds, 12, detail)
    return sys.exit(int(targets.missed))


if __name__ == "__main__":
    main()
