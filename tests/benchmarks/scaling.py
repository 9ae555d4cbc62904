"""Time and memory of `lims analyse` on 20 million records against 2 million. Needs 8 GB of disk."""

import json
import math
import sys
from statistics import median

from exports import EXPORTS, charge_ah, write_export
from measuring import analyse, benchmark

ROWS = (2_000_000, 20_000_000)

if __name__ == "__main__":
    with benchmark(__doc__, rounds=3) as (folder, rounds, targets):
        for name in EXPORTS:
            sources = [write_export(name, rows, folder) for rows in ROWS]
            analyse(sources[0], folder / "ours.parquet")  # warms up
            runs = [[analyse(source, folder / "ours.parquet") for source in sources] for _ in range(rounds)]
            result = json.loads(runs[0][1].output)
            if result["rows"] != ROWS[1] or not math.isclose(
                result["charge_ah"], charge_ah(ROWS[1]), rel_tol=1e-3
            ):
                sys.exit(f"Wrong result: {result['rows']} records, {result['charge_ah']} Ah")
            ratio = median(long.seconds / short.seconds for short, long in runs)
            detail = f"{median(long.seconds for _, long in runs):.1f} s"
            targets.check(f"{name}: time for ten times the records", ratio, 12, detail)
            targets.check(f"{name}: peak memory in GB", max(long.memory_gb for _, long in runs), 1.5)
