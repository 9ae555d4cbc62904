"""BioLogic EC-Lab and BT-Lab exports, and their binary .mpr originals."""

from pathlib import Path

import numpy as np
import polars as pl

from cyclerdata.errors import ReadError
from cyclerdata.readers.layout import Layout
from cyclerdata.tables.frames import FrameTable

BIOLOGIC = Layout(
    name="biologic",
    label="BioLogic",
    signatures=("time; Ewe", "time; Ecell", "time; Ns", "ox/red", "freq; Re(Z); -Im(Z); Phase(Z)"),
    columns={
        "step": "Ns",
        "cycle": "cycle number; z cycle",
        "state": "mode",
        "voltage": "Ecell; Ewe; Ewe-Ece; E",
        "current": "I",
        "net_charge": "Q-Qo; Q charge/discharge",
        "capacity": "Capacity",
    },
    auxiliary=r"<?ece|<?ewe|analog in|temperature",
    states={"3": "rest", "1": "active", "2": "active"},
    month_first=True,
)
_GALVANOSTATIC, _REST = 1, 3
_ANOTHER_STEP = 2**16  # above every Ns


def open_mpr(path: Path) -> FrameTable:
    try:
        from galvani.BioLogic import MPRfile
    except ImportError:
        raise ReadError(
            "BioLogic .mpr files need the optional extra: install Cellbook with [mpr], or export as .mpt."
        ) from None

    with path.open("rb") as stream:
        mpr = MPRfile(stream)
    frame = pl.DataFrame({name: mpr.data[name].copy() for name in mpr.data.dtype.names if name != "flags"})
    if "mode" in mpr.flags_dict:
        frame = frame.with_columns(mode=pl.Series(mpr.get_flag("mode")))
    if mpr.loop_index is not None and "Ns" in frame.columns:
        # Other techniques ran between the passes of a loop, so each pass must begin a step.
        passes = np.searchsorted(mpr.loop_index, np.arange(frame.height), side="right")
        frame = frame.with_columns(Ns=frame["Ns"].cast(pl.Int32) + pl.Series(passes % 2 * _ANOTHER_STEP))
    start = getattr(mpr, "timestamp", None)
    titles = [["Acquisition started on", start.isoformat()]] if start else []
    charge = next((name for name in ("dq/mA.h", "dQ/mA.h") if name in frame.columns), None)
    if {"I/mA", "<I>/mA"} & set(frame.columns) or not charge or "mode" not in frame.columns:
        return FrameTable(frame.lazy(), titles)
    table = FrameTable(frame.lazy().with_columns(_mean_current(charge, frame.columns)), titles)
    table.warnings.append("The file stores no current, so it is taken from the charge between records.")
    return table


def _mean_current(charge: str, names: list[str]) -> pl.Expr:
    interval = pl.col("time/s").diff()
    current: pl.Expr = pl.when(interval > 0).then(pl.col(charge) * 3600 / interval)
    if "control/V/mA" in names:  # a step's first interval is partly the step before
        first = pl.col("mode", *{"Ns"} & set(names)).cast(pl.Int32).diff().fill_null(1) != 0
        starts = (pl.col("mode") == _GALVANOSTATIC) & pl.any_horizontal(first)
        current = pl.when(starts).then("control/V/mA").otherwise(current)
    resting = pl.col("mode") == _REST
    return pl.when(resting).then(0.0).otherwise(current).forward_fill().fill_null(0.0).alias("<I>/mA")
