"""Impedance points from a table."""

import polars as pl

from cyclerdata.errors import ReadError
from cyclerdata.readers.layout import QUANTITIES
from cyclerdata.readers.selection import Selection
from cyclerdata.tables.table import Field, Table
from cyclerdata.units import FACTORS


def read_spectrum(table: Table, selection: Selection) -> tuple[pl.DataFrame, list[str]]:
    """The points in the file's order, and warnings."""
    columns = selection.columns
    parts = next(
        pair for pair in (("re", "im"), ("re", "minus_im"), ("modulus", "phase")) if set(pair) <= set(columns)
    )
    roles = ("frequency", *parts)
    fields = {role: Field(columns[role].index) for role in roles}
    if "cycle" in columns:
        fields["cycle"] = Field(columns["cycle"].index, expected="")
    frame = pl.concat(block for block, _ in table.blocks(fields)).filter(
        pl.any_horizontal(pl.col(roles).is_not_null())
    )
    frequency, first, second = (
        pl.col(role) * FACTORS[QUANTITIES[role] or ""].get(columns[role].unit, 1.0) for role in roles
    )
    if parts[0] == "modulus":
        first, second = first * second.radians().cos(), first * second.radians().sin()
    points = frame.filter(pl.all_horizontal(pl.col(roles).is_finite()) & (frequency > 0)).select(
        frequency_hz=frequency,
        re_ohm=first,
        im_ohm=0.0 - second if parts[1] == "minus_im" else second,
        cycle=pl.col("cycle") if "cycle" in columns else pl.lit(0.0),
    )
    if points.is_empty():
        name = table.names[fields["frequency"].index]
        raise ReadError(f'No record has an impedance and a frequency above zero in "{name}".')

    warnings = []
    if dropped := frame.height - points.height:
        warnings.append(f"Records without a frequency or an impedance are left out: {dropped}.")
    if not all(columns[role].unit for role in roles):
        warnings.append("The table does not name all its units; Hz, Ω and degrees are assumed.")
    slowest = points.sort("frequency_hz").head(max(3, points.height // 3))
    if (slowest["im_ohm"] > 0).all() and slowest["frequency_hz"][0] < 10:
        warnings.append(
            "Im Z is positive at the lowest frequencies, unlike a cell's: the column may hold −Im Z."
        )
    sweeps = _sweeps(points["frequency_hz"].to_list(), points["cycle"].to_list())
    return points.drop("cycle").with_columns(sweep=pl.Series(sweeps, dtype=pl.Int64)), warnings


def _sweeps(frequencies: list[float], cycles: list[float | None]) -> list[int]:
    """A sweep ends where the instrument says so, or where the frequency turns round."""
    if len(set(cycles)) == len(cycles):  # it counts points, not sweeps
        cycles = [None] * len(cycles)
    numbers, direction = [1], 0
    for index in range(1, len(frequencies)):
        change = (frequencies[index] > frequencies[index - 1]) - (frequencies[index] < frequencies[index - 1])
        turned = change * direction < 0 or cycles[index] != cycles[index - 1]
        direction = 0 if turned else direction or change
        numbers.append(numbers[-1] + turned)
    return numbers
