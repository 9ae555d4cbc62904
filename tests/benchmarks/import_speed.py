"""`lims analyse` against a bare polars scan of the same columns into Parquet, on 2 million records."""

import json
import math
import sys
from pathlib import Path
from statistics import median

import polars as pl
from exports import EXPORTS, charge_ah, write_export
from measuring import Run, analyse, benchmark, run

ROWS = 2_000_000
BARE_SCAN = """
import sys, polars
source, output, separator, skip, *columns = sys.argv[1:]
polars.scan_csv(source, separator=separator, skip_rows=int(skip)).select(columns).sink_parquet(output)
"""


def bare_scan(name: str, source: Path, output: Path, columns: tuple[str, ...]) -> Run:
    export = EXPORTS[name]
    skip = str(export.title.count("\n"))
    return run(sys.executable, "-c", BARE_SCAN, source, output, export.separator, skip, *columns)


def check_result(result: dict, ours: Path, bare: Path) -> None:
    """Speed counts only with the right answer, and with every value as the text has it."""
    if result["rows"] != ROWS or not math.isclose(result["charge_ah"], charge_ah(ROWS), rel_tol=1e-3):
        sys.exit(f"Wrong result: {result['rows']} records, {result['charge_ah']} Ah")
    for stored, scanned in zip(pl.read_parquet(ours), pl.read_parquet(bare), strict=True):
        if not (stored.abs() == scanned.abs()).all():
            sys.exit(f"The column {stored.name} is not lossless")


if __name__ == "__main__":
    with benchmark(__doc__, rounds=7) as (folder, rounds, targets):
        ours, bare = folder / "ours.parquet", folder / "bare.parquet"
        for name, export in EXPORTS.items():
            source = write_export(name, ROWS, folder)
            # Interleaved, so that whatever else the machine does falls on all alike. The first warms up.
            runs = [
                (
                    analyse(source, ours),
                    *(bare_scan(name, source, bare, c) for c in (export.read, export.kept)),
                )
                for _ in range(rounds + 1)
            ][1:]
            check_result(json.loads(runs[0][0].output), ours, bare)
            seconds = [median(each.seconds for each in kind) for kind in zip(*runs, strict=True)]
            same, kept = (median(each[0].seconds / each[k].seconds for each in runs) for k in (1, 2))
            detail = (
                f"{seconds[0]:.2f} s against {seconds[1]:.2f} s; {kept:.2f} × a scan of the stored columns"
            )
            targets.check(f"{name}: time over the bare scan's", same, 1.5, detail)
            sizes = [path.stat().st_size / 1e6 for path in (ours, source)]
            detail = f"{sizes[0]:.0f} MB from {sizes[1]:.0f} MB"
            targets.check(f"{name}: Parquet's size over the text's", sizes[0] / sizes[1], 0.2, detail)
