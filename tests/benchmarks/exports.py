"""Simulated Arbin and Maccor exports of any length: one record a second, with noise in every reading."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

# Each cycle: rest, 1 h charge at 2 A, rest, 1 h discharge.
STEP_ENDS_S = np.array([600, 4200, 4800, 8400])
CURRENT_A = 2.0
START_UNIX_S = 1_700_000_000
_CHUNK_ROWS = 500_000


@dataclass(frozen=True)
class Export:
    title: str
    separator: str
    line_end: str
    columns: Callable[[], dict[str, pl.Expr]]
    # What `lims analyse` parses, and so what the bare scan is given.
    read: tuple[str, ...]
    # Those of them that end up in the Parquet series.
    kept: tuple[str, ...]


def charge_ah(rows: int) -> float:
    """The charge that a test of this many records puts in."""
    cycles, rest = divmod(rows, STEP_ENDS_S[-1])
    return CURRENT_A * float(cycles + np.clip(rest - STEP_ENDS_S[0], 0, 3600) / 3600)


def simulate(first: int, rows: int) -> pl.DataFrame:
    random = np.random.default_rng(first)
    index = np.arange(first, first + rows)
    cycle, phase = np.divmod(index, STEP_ENDS_S[-1])
    step = np.searchsorted(STEP_ENDS_S, phase, side="right")
    way = np.array([0, 1, 0, -1])[step]
    charged = np.clip(phase + 1 - STEP_ENDS_S[0], 0, 3600) * CURRENT_A / 3600
    discharged = np.clip(phase + 1 - STEP_ENDS_S[2], 0, 3600) * CURRENT_A / 3600
    jitter = random.uniform(0, 0.01, rows)
    return pl.DataFrame(
        {
            "record": index + 1,
            "time": index + 1 + jitter,
            "step_time": phase + 1 - np.append(0, STEP_ENDS_S)[step] + jitter,
            "step": step + 1,
            "cycle": cycle + 1,
            "way": way,
            "current": way * (CURRENT_A + random.normal(0, 2e-4, rows)),
            "voltage": 3.2 + 0.45 * (charged - discharged) + 0.05 * way + random.normal(0, 1e-4, rows),
            "charged": charged,
            "discharged": discharged,
            "temperature": 25 + np.abs(way) + random.normal(0, 0.05, rows),
        }
    )


def _fixed(value: pl.Expr | str, decimals: int) -> pl.Expr:
    return (pl.col(value) if isinstance(value, str) else value).cast(pl.Decimal(20, decimals))


def _date(pattern: str) -> pl.Expr:
    return pl.from_epoch(pl.col("record") + START_UNIX_S).dt.strftime(pattern)


def _arbin() -> dict[str, pl.Expr]:
    return {
        "Data_Point": pl.col("record"),
        "Test_Time(s)": _fixed("time", 4),
        "Date_Time": _date("%m/%d/%Y %H:%M:%S"),
        "Step_Time(s)": _fixed("step_time", 4),
        "Step_Index": pl.col("step"),
        "Cycle_Index": pl.col("cycle"),
        "Current(A)": _fixed("current", 7),
        "Voltage(V)": _fixed("voltage", 7),
        "Charge_Capacity(Ah)": _fixed("charged", 7),
        "Discharge_Capacity(Ah)": _fixed("discharged", 7),
        "Charge_Energy(Wh)": _fixed(pl.col("charged") * 3.7, 7),
        "Discharge_Energy(Wh)": _fixed(pl.col("discharged") * 3.6, 7),
        "dV/dt(V/s)": _fixed(pl.col("voltage").diff().fill_null(0), 7),
        "Internal_Resistance(Ohm)": _fixed(pl.lit(0.025), 7),
        "Aux_Temperature_1(C)": _fixed("temperature", 5),
    }


def _maccor() -> dict[str, pl.Expr]:
    counter = pl.col("step_time").floor() * pl.col("way").abs() * CURRENT_A / 3600
    return {
        "Rec#": pl.col("record"),
        "Cyc#": pl.col("cycle"),
        "Step": pl.col("step"),
        "Test (Sec)": _fixed("time", 4),
        "Step (Sec)": _fixed("step_time", 4),
        "Amp-hr": _fixed(counter, 10),
        "Watt-hr": _fixed(counter * 3.65, 10),
        "Amps": _fixed(pl.col("current").abs(), 10),
        "Volts": _fixed("voltage", 8),
        "State": pl.col("way").replace_strict({0: "R", 1: "C", -1: "D"}),
        "ES": pl.lit(1),
        "DPt Time": _date("%m/%d/%Y %H:%M:%S"),
    }


_ARBIN_KEPT = ("Test_Time(s)", "Voltage(V)", "Current(A)", "Aux_Temperature_1(C)")
_ARBIN_OTHERS = ("Step_Time(s)", "Step_Index", "Cycle_Index", "Charge_Capacity(Ah)", "Discharge_Capacity(Ah)")
_MACCOR_KEPT = ("Test (Sec)", "Volts", "Amps")
_MACCOR_OTHERS = ("Step (Sec)", "Step", "Cyc#", "Amp-hr", "State")
EXPORTS = {
    "arbin": Export("", ",", "\n", _arbin, _ARBIN_KEPT + _ARBIN_OTHERS, _ARBIN_KEPT),
    "maccor": Export(
        "Today's Date 11/14/2023  Date of Test:\t11/14/2023\t Filename:\tsimulated.001\r\n",
        "\t",
        "\r\n",
        _maccor,
        _MACCOR_KEPT + _MACCOR_OTHERS,
        _MACCOR_KEPT,
    ),
}


def write_export(name: str, rows: int, folder: Path) -> Path:
    """The file is made once, and found again if `folder` is kept."""
    export, path = EXPORTS[name], folder / f"{name}-{rows}.txt"
    if not path.exists():
        with (draft := path.with_suffix(".part")).open("wb") as stream:
            stream.write(export.title.encode())
            for first in range(0, rows, _CHUNK_ROWS):
                chunk = simulate(first, min(_CHUNK_ROWS, rows - first))
                chunk.select(**export.columns()).write_csv(
                    stream,
                    include_header=not first,
                    separator=export.separator,
                    line_terminator=export.line_end,
                )
        draft.rename(path)
    return path
