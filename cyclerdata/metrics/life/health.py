"""SOH, end of life and knee, from a cell's RPTs or else from its regular cycles."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from cyclerdata.metrics.ageing.fade import first_reached, soh_percent
from cyclerdata.metrics.life.knee import FEWEST_POINTS, two_lines
from cyclerdata.metrics.life.roles import SLOW_C_RATE
from cyclerdata.metrics.result import Method, Result, Scalar
from cyclerdata.protocols.ratings import Ratings

IN_A_ROW = 5  # capacity recovers after a pause, so one cycle below the limit is no end of life
# A cycle is full if it ends within these shares of the cell's voltage window from its limits.
NEAR_EMPTY, NEAR_FULL = 0.1, 0.05
NEARLY_NOMINAL = 0.9  # or if the first one gives this share of the nominal capacity
FIXED_CHARGE = 0.002  # discharges that agree this well all through a life are ended by time or charge
_RPTS_OVERDUE = 2  # times their longest interval; after that, the cycles know more than the RPTs
_LEAST_INTERVAL = 5
MISSING_AFTER = "files_missing_after_cycle"  # a parameter of the results that count cycles
# Parameters of the SOH, which say why its two capacities may not span the cell's life.
OTHER_CONDITIONS, BEGINS_LATE, MAY_BE_FORMATION = (
    "other_conditions",
    "first_files_missing",
    "may_be_formation",
)
FORMATION_CYCLES = 10  # at most
FORMATION_EFFICIENCY = 0.95  # a first cycle below this has formed the cell

FIRST_CAPACITY = Method("first_capacity_ah", "First capacity", "Ah", "Of the first RPT or regular cycle")
LATEST_CAPACITY = Method(
    "latest_capacity_ah",
    "Latest capacity",
    "Ah",
    "Of the latest RPT or regular cycle under the same conditions",
)
SOH = Method(
    "soh_percent", "SOH, of the first capacity", "%", "100 · latest capacity / first capacity", digits=3
)
END_OF_LIFE = Method(
    "end_of_life_cycle",
    "End of life",
    "cycles",
    "The first of several regular cycles in a row below the limit; between RPTs, interpolated",
    digits=7,
)
KNEE = Method(
    "knee_cycle",
    "Knee",
    "cycles",
    "Where the two lines of a Bacon–Watts fit to the capacity meet; the second is at least twice as steep",
    digits=7,
)
METHODS = {one.quantity: one for one in (FIRST_CAPACITY, LATEST_CAPACITY, SOH, END_OF_LIFE, KNEE)}

Basis = Literal["rpts", "cycles"]


class Point(NamedTuple):
    cycle: int | None  # a reported RPT may not say
    capacity_ah: float
    rpt: int | None = None


@dataclass(frozen=True)
class Cycling:
    """The regular cycles that ran under a cell's most usual conditions."""

    points: Sequence[Point] = ()
    low_v: float | None = None
    high_v: float | None = None
    later: int = 0  # regular cycles after the last of these, under other conditions
    earlier: int = 0  # and before the first
    missing_after: int | None = None  # the first cycle after which files seem to be missing
    begins_late: str = ""  # what shows that the cell's first files may be missing
    slowest_a: float | None = None  # the lower of the first one's currents of charge and discharge
    first_efficiency: float | None = None  # its coulombic efficiency

    def may_be_formation(self, ratings: Ratings) -> bool:
        """Only the cycles that follow show that formation was not the regular cycling."""
        if self.begins_late or not self.points or (self.points[-1].cycle or 0) > FORMATION_CYCLES:
            return False
        is_slow = self.slowest_a is not None and self.slowest_a <= SLOW_C_RATE * ratings.capacity_ah
        return is_slow or (self.first_efficiency or 1) < FORMATION_EFFICIENCY

    def is_full(self, ratings: Ratings) -> bool:
        """Whether their capacity may be set against the nominal one."""
        if self.low_v is None or self.high_v is None or not self.points:
            return False
        window_v = ratings.voltage_max_v - ratings.voltage_min_v
        return self.points[0].capacity_ah >= NEARLY_NOMINAL * ratings.capacity_ah or (
            self.low_v <= ratings.voltage_min_v + NEAR_EMPTY * window_v
            and self.high_v >= ratings.voltage_max_v - NEAR_FULL * window_v
        )

    def why_no_capacity(self, ratings: Ratings) -> str:
        if not self.points:
            ended = " whose charge has ended" if ratings.half_cell == "anode" else ""
            return f"The cell has no RPT with a capacity, and no regular cycle{ended}."
        if self.low_v is None or self.high_v is None:
            return "The cell has no RPT with a capacity, and its cycles are too short to measure one."
        window_v = ratings.voltage_max_v - ratings.voltage_min_v
        if self.low_v <= ratings.voltage_min_v + NEAR_EMPTY * window_v:
            return ""
        low, high = np.percentile([point.capacity_ah for point in self.points], (10, 90))
        if high - low <= FIXED_CHARGE * high:
            return (
                "The cell has no RPT with a capacity. Its cycles all take out the same charge and stop above "
                "its minimum voltage, so they do not measure one."
            )
        return ""


@dataclass(frozen=True)
class Health:
    basis: Basis | None
    results: list[Result]  # one of each of `METHODS`
    # The most that one of the last `IN_A_ROW` regular cycles gave, if they are the basis and are full.
    sustained_ah: float | None = None


def health_of(
    rpts: Sequence[Point], cycling: Cycling, ratings: Ratings, limit_percent: float, in_a_row: int = IN_A_ROW
) -> Health:
    """`rpts` were measured under the same conditions, and are in the order of time."""
    unusable = cycling.why_no_capacity(ratings)
    if unusable and not rpts:
        return Health(None, [method.lacks(unusable) for method in METHODS.values()])
    by_cycles = not unusable and _cycles_know_more(rpts, cycling.points)
    basis: Basis = "cycles" if by_cycles else "rpts"
    points = cycling.points if by_cycles else rpts
    first, latest = points[0], points[-1]
    doubts = dict(_doubts(cycling, ratings, by_cycles))
    remark = " ".join(doubts.values())
    is_full = not by_cycles or cycling.is_full(ratings)
    results = [
        FIRST_CAPACITY.gives(first.capacity_ah, conditions=_place(first), remark=remark),
        LATEST_CAPACITY.gives(latest.capacity_ah, conditions=_place(latest), remark=remark),
        SOH.gives(
            soh_percent(latest.capacity_ah, first.capacity_ah),
            parameters={
                "first_capacity_ah": first.capacity_ah,
                "latest_capacity_ah": latest.capacity_ah,
                **dict.fromkeys(doubts, True),
            },
            remark=remark,
        )
        if len(points) > 1
        else SOH.lacks("There is only one capacity so far."),
        _end_of_life(
            points, ratings.capacity_ah if is_full else None, limit_percent, in_a_row if by_cycles else None
        ),
        _knee(points if unusable or len(cycling.points) < len(points) else cycling.points),
    ]
    if cycling.missing_after is not None:
        results = [_after_a_break(one, cycling.missing_after) for one in results]
    is_sustained = by_cycles and is_full and len(points) >= in_a_row
    return Health(
        basis, results, max(one.capacity_ah for one in points[-in_a_row:]) if is_sustained else None
    )


def _doubts(cycling: Cycling, ratings: Ratings, by_cycles: bool) -> Iterator[tuple[str, str]]:
    """Each with the name of its parameter."""
    if cycling.begins_late:
        yield (
            BEGINS_LATE,
            (
                f"The first files may be missing: {cycling.begins_late}. "
                "The first capacity may then be of an aged cell, and the SOH too high."
            ),
        )
    if not by_cycles:
        return
    if cycling.may_be_formation(ratings):
        yield (
            MAY_BE_FORMATION,
            (
                "These first cycles may be formation. "
                "The first capacity and the SOH can change when regular cycling begins."
            ),
        )
    first, latest = cycling.points[0], cycling.points[-1]
    sides = {f"before cycle {first.cycle}": cycling.earlier, f"after cycle {latest.cycle}": cycling.later}
    if where := " and ".join(words for words, count in sides.items() if count):
        yield (
            OTHER_CONDITIONS,
            f"The regular cycles {where} ran under other conditions, and are not compared.",
        )


def _after_a_break(result: Result, cycle: int) -> Result:
    if result.method.unit != "cycles" or (result.value is not None and result.value <= cycle):
        return result
    doubt = f"Files may be missing after cycle {cycle}, so the true number may be higher."
    remark = result.remark if result.value is None else f"{result.remark} {doubt}".strip()
    return replace(result, remark=remark, parameters={**result.parameters, MISSING_AFTER: cycle})


def _place(point: Point) -> dict[str, Scalar]:
    return {"life_cycle": point.cycle, "rpt": point.rpt}


def _cycles_know_more(rpts: Sequence[Point], cycles: Sequence[Point]) -> bool:
    if len(rpts) < 2:
        return len(cycles) >= (IN_A_ROW if rpts else 1)
    known = [one.cycle for one in rpts if one.cycle is not None]
    if not known or rpts[-1].cycle is None:
        return False
    interval = max([_LEAST_INTERVAL, *(later - earlier for earlier, later in pairwise(known))])
    return sum((one.cycle or 0) > known[-1] for one in cycles) > _RPTS_OVERDUE * interval


def _end_of_life(
    points: Sequence[Point], nominal_ah: float | None, percent: float, in_a_row: int | None
) -> Result:
    """Without `nominal_ah`, the limit refers to the first capacity. Without `in_a_row`, points are RPTs."""
    base = "nominal" if nominal_ah else "first"
    limit_ah = percent / 100 * (nominal_ah or points[0].capacity_ah)
    limit = f"{percent:g} % of the {base} capacity ({limit_ah:.4g} Ah)"
    parameters: dict[str, Scalar] = {"limit_percent": percent, "limit_base": base, "limit_ah": limit_ah}
    below = [round(point.capacity_ah / limit_ah, 9) < 1 for point in points]
    if all(below[: in_a_row or 1]):
        return END_OF_LIFE.lacks(f"Its first capacity is already below {limit}.", parameters=parameters)
    if in_a_row:
        parameters["cycles_in_a_row"] = in_a_row
        start = next((k for k in range(len(below) - in_a_row + 1) if all(below[k : k + in_a_row])), None)
        if start is None:
            reason = f"Not reached: no {in_a_row} regular cycles in a row are below {limit}."
            return END_OF_LIFE.lacks(reason, parameters=parameters)
        remark = f"The first of {in_a_row} regular cycles in a row below {limit}."
        return END_OF_LIFE.gives(points[start].cycle or 0, parameters=parameters, remark=remark)
    if not any(below):
        return END_OF_LIFE.lacks(f"Not reached: no RPT is below {limit}.", parameters=parameters)
    before, after = points[below.index(True) - 1 : below.index(True) + 1]
    if before.cycle is None or after.cycle is None:
        return END_OF_LIFE.lacks(
            f"It is below {limit}, but its RPTs give no cycle count.", parameters=parameters
        )
    pair = [(before.cycle, before.capacity_ah), (after.cycle, after.capacity_ah)]
    cycle = first_reached(pair, limit_ah, falling=True)
    remark = f"Interpolated to {limit}, between the RPTs at {before.cycle} and {after.cycle} cycles."
    return END_OF_LIFE.gives(
        round(after.cycle if cycle is None else cycle), parameters=parameters, remark=remark
    )


def _knee(points: Sequence[Point]) -> Result:
    known = sorted((one.cycle, one.capacity_ah) for one in points if one.cycle is not None)
    fit = two_lines([cycle for cycle, _ in known], [capacity for _, capacity in known])
    if fit is None:
        return KNEE.lacks(f"A knee needs at least {FEWEST_POINTS} capacities at known cycles.")
    parameters: dict[str, Scalar] = {
        "fitted_to": "rpts" if points[0].rpt else "cycles",
        "points": len(known),
        "slope_before_ah_per_cycle": fit.slope_before,
        "slope_after_ah_per_cycle": fit.slope_after,
        "rms_ah": fit.rms,
    }
    if not fit.is_knee:
        return KNEE.lacks("The capacity does not turn into a clearly steeper fall.", parameters=parameters)
    return KNEE.gives(fit.at, parameters=parameters)
