"""The points for a plot of 20 million records against those for 200,000, whole and zoomed in."""

import sys
import time
from pathlib import Path
from statistics import median

import polars as pl
from exports import write_export
from measuring import benchmark

from cyclerdata.analysis import analyse
from cyclerdata.thinning import window, write_overview

ROWS = (200_000, 20_000_000)
COLUMNS = ("voltage_v", "current_a", "temperature_c")
SHARES = (1, 0.3, 0.1, 0.01, 0.003, 0.001, 0.0001)


def prepare(rows: int, folder: Path) -> tuple[Path, Path]:
    series, overview = folder / f"series-{rows}.parquet", folder / f"overview-{rows}.parquet"
    analyse(write_export("arbin", rows, folder), output=series)
    started = time.perf_counter()
    write_overview(series, overview)
    size = overview.stat().st_size / series.stat().st_size
    print(
        f"Overview of {rows} records: {time.perf_counter() - started:.1f} s, {size:.0%} of the series' size"
    )
    return series, overview


def span(rows: int, share: float) -> dict[str, float]:
    start = (1 - share) * 0.4 * rows  # there is a record a second
    return {"start_s": start, "end_s": start + share * rows + 1}


def timed(files: tuple[Path, Path], rows: int, share: float) -> float:
    started = time.perf_counter()
    window(*files, COLUMNS, **span(rows, share))
    return time.perf_counter() - started


def check_extremes(files: tuple[Path, Path], rows: int, share: float) -> None:
    limits = span(rows, share)
    inside = pl.scan_parquet(files[0]).filter(pl.col("time_s").is_between(*limits.values()))
    for column, (_, values) in window(*files, COLUMNS, **limits).items():
        low, high = inside.select(low=pl.col(column).min(), high=pl.col(column).max()).collect().row(0)
        if min(values) > low or max(values) < high:
            sys.exit(f"Thinning hid an extreme of {column}")


if __name__ == "__main__":
    with benchmark(__doc__, rounds=21) as (folder, rounds, targets):
        files = {rows: prepare(rows, folder) for rows in ROWS}
        for share in SHARES:
            check_extremes(files[ROWS[1]], ROWS[1], share)
            runs = [[timed(files[rows], rows, share) for rows in ROWS] for _ in range(rounds)]
            short, long = (median(seconds) * 1000 for seconds in zip(*runs, strict=True))
            ratio = median(long / short for short, long in runs)
            targets.check(
                f"{share:.2%} of the run: long over short", ratio, 2, f"{long:.0f} ms against {short:.0f} ms"
            )
