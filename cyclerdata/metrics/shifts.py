"""Whether a spell of current left the cell in another state, or only polarised it, as a pulse does."""

import numpy as np
import polars as pl

from cyclerdata.metrics.boundaries import LEAST_SHIFT, WIDE_SHIFT

# This much of the way that the voltage went must remain afterwards.
_KEPT = 0.4


def with_shifts(spells: pl.DataFrame) -> pl.DataFrame:
    """For consecutive spells of rest and current, with kind, current_a, voltage_start_v and voltage_end_v.

    Adds `shift_v`, by which the voltage stays moved in the current's direction; `shifts`, if that is a
    change of state; and `shifts_far`, if it is more than any pulse leaves behind.
    """
    start, end, current = (
        spells[name].to_numpy() for name in ("voltage_start_v", "voltage_end_v", "current_a")
    )
    way, at_rest = np.sign(current), np.pad((spells["kind"] == "rest").to_numpy(), 1)
    ends = np.pad(end, 1, constant_values=np.nan)
    before, after = ends[:-2], ends[2:]
    # From rest to rest; otherwise under the spell's own current, so that the ohmic drop cancels out.
    shift = np.where(at_rest[:-2] & at_rest[2:], before - after, start - end) * way
    excursion = (np.where(np.isnan(before), start, before) - end) * way
    size = np.fmax(np.abs(start), np.abs(end))
    lasting, wide = shift >= _KEPT * excursion, shift >= WIDE_SHIFT * size
    return spells.with_columns(
        pl.Series("shift_v", shift, nan_to_null=True),
        pl.Series("shifts", (lasting & (shift >= LEAST_SHIFT * size)) | wide),
        pl.Series("shifts_far", lasting & wide),
    )
