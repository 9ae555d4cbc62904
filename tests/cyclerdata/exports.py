"""The ideal cell's records as cyclers export them, and the ways to read them back."""

from datetime import datetime
from pathlib import Path

import polars as pl
import pytest
import xlsxwriter

from cyclerdata.analysis import analyse
from cyclerdata.results import TimeSeriesAnalysis
from tests.cyclerdata.ideal_cell import CHARGE_WH, DISCHARGE_WH

START = datetime(2024, 3, 25, 8, 0, 7)
CHARGE_POSITIVE = 0.0 - pl.col("current")


def clock(pattern: str = "%m/%d/%Y %H:%M:%S", start: datetime = START) -> pl.Expr:
    return (pl.lit(start) + pl.duration(milliseconds=pl.col("time") * 1000)).dt.strftime(pattern)


def spelled(name: str, pattern: str) -> pl.Expr:
    """Whole seconds by a pattern of {d}, {h}, {m}, {s} and {hours}, which runs past 24."""

    def spell(seconds: float) -> str:
        minutes, s = divmod(round(seconds), 60)
        hours, m = divmod(minutes, 60)
        return pattern.format(d=hours // 24, h=hours % 24, hours=hours, m=m, s=s)

    return pl.col(name).map_elements(spell, return_dtype=pl.String)


def table(records: pl.DataFrame, columns: dict[str, pl.Expr | str]) -> pl.DataFrame:
    return records.select(**columns).with_columns(pl.col(pl.Float64).round(9))


def arbin(records: pl.DataFrame, start: datetime = START) -> pl.DataFrame:
    columns = {
        "Data_Point": pl.int_range(1, pl.len() + 1),
        "Test_Time(s)": "time",
        "Date_Time": clock(start=start),
        "Step_Time(s)": "step_time",
        "Step_Index": "step",
        "Cycle_Index": pl.lit(1),
        "Current(A)": CHARGE_POSITIVE,
        "Voltage(V)": "voltage",
        "Charge_Capacity(Ah)": "charged",
        "Discharge_Capacity(Ah)": "discharged",
    }
    return table(records, columns)


def maccor(records: pl.DataFrame) -> pl.DataFrame:
    columns = {
        "Rec#": pl.int_range(1, pl.len() + 1),
        "Cyc#": pl.lit(0),
        "Step": "step",
        "Test (Sec)": "time",
        "Step (Sec)": "step_time",
        "Amp-hr": "step_ah",
        "Watt-hr": pl.col("step_ah") * pl.col("voltage"),
        "Amps": pl.col("current").abs(),
        "Volts": "voltage",
        "State": "state",
        "ES": pl.lit(0),
        "DPt Time": clock(),
    }
    return table(records, columns)


def plain(records: pl.DataFrame) -> pl.DataFrame:
    return table(records, {"Time (s)": "time", "Current (A)": "current", "Voltage (V)": "voltage"})


def save(folder: Path, content: pl.DataFrame | str | bytes, name: str = "export") -> Path:
    """The name has no extension, since a format must be told from the content."""
    content = content.write_csv() if isinstance(content, pl.DataFrame) else content
    (path := folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def save_workbook(folder: Path, sheets: dict[str, pl.DataFrame]) -> Path:
    with xlsxwriter.Workbook(path := folder / "workbook") as book:
        for name, frame in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate([frame.columns, *frame.rows()]):
                sheet.write_row(number, 0, row)
    return path


def read(folder: Path, *contents: pl.DataFrame | str | bytes, **options):
    return analyse([save(folder, each, f"export-{k}") for k, each in enumerate(contents)], **options)


def assert_two_cycles(result: TimeSeriesAnalysis, rel: float = 1e-6) -> None:
    """Everything that is known about `ideal_cell.two_cycles`."""
    assert result.rows == 581
    assert result.duration_s == pytest.approx(17_400, rel=rel)
    assert (result.voltage_min_v, result.voltage_max_v) == pytest.approx((2.9, 4.1), rel=rel)
    assert (result.charge_ah, result.discharge_ah) == pytest.approx((4, 4), rel=rel)
    assert (result.charge_wh, result.discharge_wh) == pytest.approx(
        (2 * CHARGE_WH, 2 * DISCHARGE_WH), rel=rel + 1e-4
    )
    assert result.steps["kind"].to_list() == ["rest", "charge", "rest", "discharge"] * 2 + ["rest"]
    assert result.cycles["discharge_ah"].to_list() == pytest.approx([2, 2], rel=rel)


def warned(result, words: str) -> bool:
    return any(words in warning for warning in result.warnings)
