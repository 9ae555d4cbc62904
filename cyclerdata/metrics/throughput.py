"""The charge that passes between records, as the cycler's counters have it."""

from dataclasses import dataclass

import numpy as np

from cyclerdata.series.records import Array, Arrays, Records


@dataclass(frozen=True)
class Counters:
    names: tuple[str, ...]  # of the records' columns
    # Of a single counter: +1 if it rises in discharge and falls in charge, -1 for the reverse, 0 if unsigned.
    sign: int = 0


def find_counters(records: Records) -> Counters:
    if "charged" in records.names:
        return Counters(("charged", "discharged"))
    if "net_charge" not in records.names:
        return Counters(("capacity",) if "capacity" in records.names else ())
    sample = records.sample(["current", "net_charge"])
    current = sample["current"]
    change = np.sign(np.diff(sample["net_charge"]))
    usable = sample["joined"][1:] & (current[1:] * current[:-1] > 0) & (np.abs(change) == 1)
    votes = [change[usable & (current[1:] * way > 0)] * way for way in (1, -1)]
    agreement = [float(vote.mean()) if len(vote) else 0.0 for vote in votes]
    signed = agreement[0] * agreement[1] > 0.5
    return Counters(("net_charge",), int(np.sign(agreement[0])) if signed else 0)


def counted(
    counters: Counters, before: Arrays, after: Arrays, expected_ah: Array, *, new_step: bool
) -> tuple[Array, Array]:
    """Charge and discharge between two sets of records. `expected_ah` is the integral, discharge positive."""
    if len(counters.names) == 2:
        charge, discharge = (
            _rise(np.abs(before[name]), np.abs(after[name]), expected_ah, way, new_step)
            for name, way in zip(counters.names, (-1, 1), strict=True)
        )
        return charge, discharge
    old, new = before[counters.names[0]], after[counters.names[0]]
    change = new - old
    # It may have been set to zero on the way: of the two readings, take the one nearer to the integral.
    rows = np.arange(len(new)) if new_step else np.flatnonzero((np.abs(new) < np.abs(old)) | (new * old < 0))
    readings = np.stack([new[rows], change[rows], expected_ah[rows] * (counters.sign or 1)])
    afresh, onward, expected = readings if counters.sign else np.abs(readings)
    restarted = rows[np.abs(afresh - expected) < np.abs(onward - expected)]
    change[restarted] = new[restarted]
    if not new_step:  # what it had counted between the last record and its restart is lost
        change[restarted[np.abs(new[restarted]) < np.abs(expected_ah[restarted])]] = np.nan
    if counters.sign:
        net = change * counters.sign
    else:
        way = np.sign(expected_ah)
        idle = np.flatnonzero((way == 0) & (change != 0))
        way[idle] = np.sign(
            np.where(after["current"][idle] != 0, after["current"][idle], before["current"][idle])
        )
        net = np.abs(change) * way
    unknown = ~np.isfinite(net)
    net[unknown] = expected_ah[unknown]
    return split(net)


def split(net: Array) -> tuple[Array, Array]:
    """The charge and the discharge in signed amounts."""
    discharge = np.maximum(net, 0)
    return discharge - net, discharge


def _rise(old: Array, new: Array, expected_ah: Array, way: int, new_step: bool) -> Array:
    rise: Array = new - old
    rows = np.arange(len(new)) if new_step else np.flatnonzero(~(rise >= 0) | np.isinf(rise))
    if len(rows):
        size, change = np.maximum(expected_ah[rows] * way, 0), rise[rows]
        restarted = np.abs(new[rows] - size) < np.abs(change - size)
        # A fall that is no restart is jitter, and cancels the rise that follows it, or a counter set anew.
        jitter = np.where(change > -1e-3 * old[rows], change, size)
        afresh = new[rows] if new_step else np.maximum(new[rows], size)
        rise[rows] = np.where(np.isfinite(change), np.where(restarted, afresh, jitter), size)
    return rise
