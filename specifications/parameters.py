"""The parameters of Annex IV of Regulation (EU) 2023/1542, each with the way to one cell's value."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from cyclerdata.metrics.result import Method
from specifications.lifetimes import NEAR_SOC_PERCENT, REVISION, Lifetime, Point, change, when_new

Find = Callable[[Lifetime], Point | None]
_POWER = "U_min · (U_0 − U_min) / R, of a discharge pulse"
_NO_PULSE = "No RPT of a new cell has a discharge pulse"
_NO_AGED = "No cell has this both when new and after ageing."
_NO_CYCLING = "No cell has regular cycles."
_NO_HALF = "No cell has reached its end of life with regular cycles at half of it."


class Definition(NamedTuple):
    method: Method
    find: Find
    why_none: str
    is_aged: bool = False  # then cells that were aged in different ways are kept apart


def _new(name: str, label: str, unit: str, formula: str, find: Find, why_none: str) -> Definition:
    method = Method(name, label, unit, formula, digits=4 if unit == "Ah" else 3, revision=REVISION)
    return Definition(method, find, why_none)


def _aged(name: str, label: str, unit: str, formula: str, find: Find, why_none: str = _NO_AGED) -> Definition:
    return _new(name, label, unit, formula, find, why_none)._replace(is_aged=True)


CYCLE_LIFE = _aged(
    "cycle_life",
    "Expected life",
    "cycles",
    "The mean cycle at which cells reached their end of life",
    Lifetime.end_of_life,
    "No cell has reached its end of life, and Cellbook does not extrapolate.",
)
DEPTH = _aged(
    "cycling_dod_percent",
    "Depth of discharge in the cycle test",
    "%",
    "100 · discharge of the first regular cycle / rated capacity",
    lambda one: one.of_the_rating("discharge_ah", 100),
    _NO_CYCLING,
)
PARAMETERS = (
    _new(
        "initial_capacity_ah",
        "Measured capacity, when new",
        "Ah",
        "Of the first RPT or regular cycle",
        lambda one: when_new(one.capacities),
        "No new cell has an RPT with a capacity, or a full regular cycle.",
    ),
    _aged(
        "capacity_fade_percent",
        "Capacity fade",
        "%",
        "100 · (1 − latest capacity / declared rated capacity)",
        Lifetime.capacity_fade,
        "No cell has a capacity after ageing.",
    ),
    _new("power_w", "Power, when new", "W", _POWER, lambda one: when_new(one.powers), f"{_NO_PULSE}."),
    _aged(
        "power_fade_percent",
        "Power fade",
        "%",
        "100 · (1 − latest power / first power)",
        lambda one: change(one.powers, -1),
    ),
    _new(
        "resistance_ohm",
        "Internal resistance, when new",
        "Ω",
        "ΔU / ΔI of the pulse that stands for the RPT",
        lambda one: when_new(one.resistances),
        f"{_NO_PULSE}.",
    ),
    _aged(
        "resistance_increase_percent",
        "Increase of the internal resistance",
        "%",
        "100 · (latest resistance / first resistance − 1)",
        lambda one: change(one.resistances, 1),
    ),
    _new(
        "efficiency_percent",
        "Round-trip energy efficiency, when new",
        "%",
        "100 · discharge Wh / charge Wh; the median of the first regular cycles, or else an RPT's",
        lambda one: one.new_efficiency,
        "No new cell has a whole cycle.",
    ),
    _aged(
        "half_life_efficiency_percent",
        "Round-trip energy efficiency, at half of the cycle life",
        "%",
        "The median of the regular cycles around half of the cell's own cycle life",
        lambda one: one.half_life_efficiency,
        _NO_HALF,
    ),
    _aged(
        "efficiency_fade_percent",
        "Fade of the round-trip energy efficiency",
        "%",
        "100 · (1 − efficiency at half of the cycle life / efficiency when new)",
        Lifetime.efficiency_fade,
        _NO_HALF,
    ),
    CYCLE_LIFE,
    _aged(
        "calendar_life_years",
        "Expected life in years",
        "years",
        "",
        lambda one: None,
        "It needs an ageing model and a profile of use, and Cellbook does not extrapolate.",
    ),
    _new(
        "power_to_energy_w_per_wh",
        "Ratio of power to energy",
        "W/Wh",
        "Power / energy, both when new",
        Lifetime.power_to_energy,
        "No new cell has both a pulse and an energy.",
    ),
    DEPTH,
    *(
        _aged(
            f"cycling_{way}_c_rate",
            f"{way.capitalize()} rate in the cycle test",
            "C",
            "Current / rated capacity",
            partial(Lifetime.of_the_rating, field=f"{way}_a"),
            _NO_CYCLING,
        )
        for way in ("charge", "discharge")
    ),
    *(
        _new(
            f"power_at_{soc}_percent_soc_w",
            f"Power at {soc} % SOC, when new",
            "W",
            _POWER,
            partial(Lifetime.power_at, soc_percent=soc),
            f"{_NO_PULSE} within {NEAR_SOC_PERCENT} points of that SOC.",
        )
        for soc in (80, 20)
    ),
)
