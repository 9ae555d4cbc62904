"""Neware BTS exports, flat or in layers of cycles, steps and records, and its .nda and .ndax files."""

import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import polars as pl

from cyclerdata import limits
from cyclerdata.readers.layout import Layout, find_columns
from cyclerdata.tables.decoding import Text
from cyclerdata.tables.dialect import Row, is_record, split_line
from cyclerdata.tables.frames import FrameTable
from cyclerdata.tables.headings import parse_heading
from cyclerdata.workspace import Workspace

NEWARE = Layout(
    name="neware",
    label="Neware",
    signatures=(
        "Time; Total Time",
        "Time; Cumulative Time",
        "DataPoint; Time; Date",
        "DataPoint; Step Type",
        "Index; Cycle; Step; Status; Time; Timestamp",
        "Record ID; Realtime",
        "Record ID; Step ID",
        "Record Index; Cur",
        "Record number; Relative Time",
        "Relative Time; Absolute Time",
        "Relative Time; Real Time",
        "数据序号",
        "记录序号",
    ),
    columns={
        "step": "Step Count; Step Number; Step Index; Step ID; Step; Steps; 工步号; 工步序号; 步次",
        "cycle": "Cycle Index; Cycle ID; Cycle; 循环号; 循环序号; 循环",
        "state": "Step Type; Step Name; Status; State; 工步类型; 工步名称; 状态",
        "time": "Total Time; Cumulative Time; 总时间",
        "step_time": "Step Time; Time; Relative Time; Time in Step; 时间; 相对时间",
        "clock": "Date; Realtime; Absolute Time; Unix Time; 绝对时间",
        "voltage": "Voltage [V]; Vol",
        "current": "Current; Cur",
        "charged": "Chg. Cap.; Capacitance_Chg; 充电容量",
        "discharged": "DChg. Cap.; Capacitance_DChg; 放电容量",
        "net_charge": "Signed Capacity",
        "capacity": "Capacity; Cap; 容量",
        "energy": "Chg. Energy; Engy_Chg; Energy; 能量",
    },
    auxiliary=r"[tv]\d+\b|aux\d*_|aux.*ch|temp",
    states={"搁置": "rest", "静置": "rest"}
    | {f"{mode}充电": "charge" for mode in ("恒流", "恒压", "恒流恒压", "恒功率")}
    | {f"{mode}放电": "discharge" for mode in ("恒流", "恒压", "恒流恒压", "恒功率", "恒阻")},
)
_METADATA = {
    "barcode": "Barcode",
    "sn": "Serial Number",
    "remark": "Comment",
    "remarks": "Comment",
    "stepname": "Procedure",
    "chlid": "Channel",
}


def layers_at(rows: Sequence[Row]) -> int | None:
    """Where the three rows of names begin, each indented one cell further than the last."""
    filled = [(index, row) for index, row in enumerate(rows[:50]) if any(row)]
    for (index, cycle), (_, step), (_, record) in zip(filled, filled[1:], filled[2:], strict=False):
        layers = (cycle, step, record)
        if [_indent(row) for row in layers] == [0, 1, 2] and not any(map(is_record, layers)):
            return index if "current" in _roles(record) else None
    return None


def write_flat(text: Text, separator: str, start: int, target: Path) -> None:
    """Writes the records alone, with their cycle and step in the two cells that they leave empty."""
    mark = separator.encode()
    with text.path.open("rb") as source, target.open("wb") as copy:
        copy.writelines(source.readline() for _ in range(start))
        lines = (
            line for line in iter(lambda: source.readline(limits.MAX_LINE_BYTES + 1), b"") if line.strip()
        )
        cycle_names, step_names = (split_line(text.decode(next(lines)), separator) for _ in range(2))
        state_at = _roles(step_names).get("state", 0)
        copy.write(mark.join((b"Cycle Index", b"Step Count", b"Step Type", next(lines).split(mark, 2)[2])))
        cycle, steps, prefix = "", 0, mark * 3
        for line in lines:
            first, second, rest = (*line.split(mark, 2), b"", b"")[:3]
            if not first.strip(b'" \t') and not second.strip(b'" \t'):
                copy.write(prefix + rest if rest.strip(mark + b"\r\n") else b"")
                continue
            cells = split_line(text.decode(line), separator)
            if cells[0]:  # a cycle's row may go on with its first step
                cycle, cells = (
                    cells[0],
                    ["", *cells[max(k for k, name in enumerate(cycle_names) if name) + 1 :]],
                )
            steps += 1
            state = cells[state_at] if state_at < len(cells) else ""
            prefix = separator.join((cycle, str(steps), state, "")).encode(text.encoding, "replace")


def open_binary(path: Path, suffix: str, workspace: Workspace) -> FrameTable:
    import fastnda

    named = workspace.named(path, suffix)  # fastnda goes by the suffix
    frame = fastnda.read(named, cycle_mode="raw")
    titles = list(_titles(_read_metadata(named)))
    records = frame.lazy().rename({"capacity_mAh": "signed_capacity_mAh"})
    return FrameTable(records.with_columns(pl.col(pl.Categorical).cast(pl.String)), titles)


def _read_metadata(path: Path) -> dict[str, Any]:
    import fastnda

    try:
        with warnings.catch_warnings(action="ignore"):
            return dict(fastnda.read_metadata(path))
    except Exception:  # the header's layout varies more than that of the records, which do not need it
        return {}


def _titles(tree: dict[str, Any]) -> Iterator[list[str]]:
    for key, value in tree.items():
        value = value.get("Value", value) if isinstance(value, dict) else value
        if isinstance(value, dict):
            yield from _titles(value)
        elif key.lower() in _METADATA and value:
            yield [_METADATA[key.lower()], str(value)]


def _indent(row: Row) -> int:
    return next(index for index, cell in enumerate(row) if cell)


def _roles(names: Row) -> dict[str, int]:
    columns = find_columns(NEWARE, [parse_heading(name) for name in names])
    return {role: column.index for role, column in columns.items()}
