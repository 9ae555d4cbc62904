"""What one cell measured when new and as it aged: its value of each durability parameter."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from statistics import median
from typing import Any, NamedTuple

from cyclerdata.metrics.ageing.fade import alike
from cyclerdata.metrics.life.health import END_OF_LIFE, IN_A_ROW
from cyclerdata.metrics.pulsing.capability import power_capability_w
from protocols.fits.ages import NEW_CYCLES
from protocols.rpt.models import Rpt, StoredResult
from protocols.rpt.wording import conditions_in_words
from specifications.evidence.records import CellRecords, runs_of

REVISION = 1  # raise it with any change that can change a value
QUANTITIES = ("capacity_ah", "energy_wh", "resistance_ohm", "energy_efficiency_percent")  # that it reads
NEAR_SOC_PERCENT = 5


class Point(NamedTuple):
    value: float
    conditions: Mapping[str, Any]
    url: str
    cycle: int | None = None  # of a value after ageing
    week: float | None = None
    results: tuple[StoredResult, ...] = ()
    runs: tuple[int, ...] = ()

    @property
    def is_new(self) -> bool:
        return self.cycle is None and self.week is None


def when_new(points: Sequence[Point]) -> Point | None:
    return points[0] if points and points[0].is_new else None


def change(points: Sequence[Point], sign: int) -> Point | None:
    """In percent, from new to the latest value under the same conditions."""
    first = when_new(points)
    later = [one for one in points[1:] if first and alike(one.conditions, first.conditions)]
    if not (first and later):
        return None
    last = later[-1]
    value = sign * 100 * (last.value / first.value - 1)
    return last._replace(value=value, results=last.results + first.results, runs=last.runs + first.runs)


class Lifetime:
    def __init__(self, records: CellRecords) -> None:
        self.records, self.cell, self.life = records, records.cell, records.life
        self.rated_ah = self.cell.nominal_capacity_ah

    def facts(self) -> dict[str, Any]:
        """For the fields of a `CellDurability`."""
        life, gaps = self.life, self.records.gaps
        end = life.end_of_life_cycle if life else None
        return {
            "ageing": self._ageing(),
            "is_cycled": len(self._ends) > IN_A_ROW,
            "end_refers_to": life.provenance[END_OF_LIFE.quantity]["parameters"]["limit_base"]
            if life and end
            else "",
            "lacks_first_files": bool(life and gaps.at_start),
            "lacks_files_before_end": bool(end and gaps.after_cycle is not None and gaps.after_cycle < end),
        }

    @cached_property
    def _began_late(self) -> bool:
        return bool(self.life and self.records.gaps.shows_ageing)

    def _results(self, quantity: str, wanted: Callable[[StoredResult], bool]) -> list[Point]:
        """One for each RPT: the last when new, if there is one, and then the later ones."""
        found = {}
        for one in self.records.results(quantity):
            if one.rpt and one.value and one.comparable and wanted(one):
                age = self.records.age_of(one)
                if age.is_new and not one.rpt.is_reported and self._began_late:
                    continue
                aged = (None, None) if age.is_new else (age.cycle, age.week)
                found[not age.is_new, age.order] = Point(
                    one.value, one.conditions, one.get_absolute_url(), *aged, (one,), runs_of(one)
                )
        points = [found[key] for key in sorted(found)]
        return [one for one in points if one.is_new][-1:] + [one for one in points if not one.is_new]

    def _headlines(self, quantity: str) -> list[Point]:
        return self._results(quantity, lambda one: one.headline)

    @cached_property
    def _ends(self) -> list[Any]:
        """Its first few regular cycles, and its last."""
        if not (self.life and self.life.cycles):
            return []
        regular = self.records.cycles.all.filter(comparable=True)
        return [*regular[:IN_A_ROW], *regular.reverse()[:1]]

    def _is_early(self, cycle: Any) -> bool:
        had_aged = self._began_late or self.records.batch.ages.had_aged(self.cell.pk, cycle.started_at)
        return cycle.life_cycle <= 2 * NEW_CYCLES and not had_aged

    def _of_cycle(self, cycle: Any, value: float, *, is_aged: bool = False) -> Point:
        conditions = {
            "c_rate": cycle.discharge_a and cycle.discharge_a / self.rated_ah,
            "temperature_c": cycle.temperature_c and round(cycle.temperature_c),
        }
        number = cycle.life_cycle if is_aged else None
        return Point(value, conditions, cycle.get_absolute_url(), number, runs=(cycle.run_id,))

    @cached_property
    def capacities(self) -> list[Point]:
        """From the same source as the cell's SOH. An anode's RPTs give its discharge, which is not that."""
        is_anode, ends = self.records.cycles.is_anode, self._ends
        if self.life and (self.life.has_full_cycles or is_anode) and ends:
            is_aged = {one: one != ends[0] or not self._is_early(one) for one in (ends[0], ends[-1])}
            return [self._of_cycle(one, one.capacity_ah, is_aged=aged) for one, aged in is_aged.items()]
        return self._results(
            "capacity_ah", lambda one: one.headline and (one.origin == Rpt.Origin.REPORTED or not is_anode)
        )

    def capacity_fade(self) -> Point | None:
        last = next((one for one in self.capacities[-1:] if not one.is_new), None)
        return last and last._replace(value=100 * (1 - last.value / self.rated_ah))

    @cached_property
    def resistances(self) -> list[Point]:
        return self._headlines("resistance_ohm")

    def _as_power(self, points: Sequence[Point]) -> list[Point]:
        low_v = self.cell.cell_type.voltage_min_v
        rested = ((one, one.results[0].parameters.get("u0_v")) for one in points)
        return [
            one._replace(value=power_capability_w(u0_v, one.value, low_v, discharge=True))
            for one, u0_v in rested
            if u0_v and u0_v > low_v
        ]

    @property
    def powers(self) -> list[Point]:
        return self._as_power(self.resistances)

    def power_at(self, soc_percent: float) -> Point | None:
        """Of a pulse as long and as warm as the one that stands for its RPT."""
        usual = when_new(self.resistances)

        def is_there(one: StoredResult) -> bool:
            own = one.conditions
            off = abs(own.get("soc_percent", 100 - own.get("dod_percent", 1000)) - soc_percent)
            is_usual = usual is None or alike(own, {**usual.conditions, "soc_percent": None})
            return bool(off <= NEAR_SOC_PERCENT and is_usual and own.get("direction") == "discharge")

        return when_new(self._as_power(self._results("resistance_ohm", is_there)))

    def power_to_energy(self) -> Point | None:
        power, energy = when_new(self.powers), when_new(self._headlines("energy_wh"))
        if not (power and energy):
            return None
        return power._replace(
            value=power.value / energy.value,
            results=power.results + energy.results,
            runs=power.runs + energy.runs,
        )

    def _efficiency(self, cycles: Sequence[Any], *, is_aged: bool = False) -> Point | None:
        """The median of a few, since one cycle may put in more or less than it takes out."""
        own = [
            one
            for one in cycles
            if one.energy_efficiency and abs((one.coulombic_efficiency or 0) - 1) <= 0.02
        ]
        if not own:
            return None
        return self._of_cycle(
            own[len(own) // 2], 100 * median(one.energy_efficiency for one in own), is_aged=is_aged
        )

    @cached_property
    def new_efficiency(self) -> Point | None:
        early = [one for one in self._ends[:-1] if self._is_early(one)]
        return self._efficiency(early) or when_new(
            self._results("energy_efficiency_percent", lambda one: True)
        )

    @cached_property
    def half_life_efficiency(self) -> Point | None:
        if not (end := self.life and self.life.end_of_life_cycle):
            return None
        reach = max(IN_A_ROW / 2, 0.02 * end)
        near = self.cell.life_cycles.filter(
            comparable=True, life_cycle__range=(end / 2 - reach, end / 2 + reach)
        )
        return self._efficiency(list(near), is_aged=True)

    def efficiency_fade(self) -> Point | None:
        return change([one for one in (self.new_efficiency, self.half_life_efficiency) if one], -1)

    def end_of_life(self) -> Point | None:
        if not (self.life and self.life.end_of_life_cycle):
            return None
        return Point(
            self.life.end_of_life_cycle, {}, self.cell.get_absolute_url(), runs=self.records.cycles.runs()
        )

    def of_the_rating(self, field: str, factor: float = 1) -> Point | None:
        """A value of the first regular cycle, divided by the rated capacity."""
        first = self._ends[0] if len(self._ends) > IN_A_ROW else None
        if not (first and (value := getattr(first, field))):
            return None
        return Point(factor * value / self.rated_ah, {}, first.get_absolute_url(), runs=(first.run_id,))

    def _ageing(self) -> str:
        if ends := self._ends:
            cycle = ends[(len(ends) - 1) // 2]
            ways = ((cycle.charge_a, "charge"), (cycle.discharge_a, "discharge"))
            rates = " and ".join(f"{one / self.rated_ah:.2g}C {way}" for one, way in ways if one)
            words = f"cycled with {rates or 'a varying current'}"
            if cycle.temperature_c is None:
                return words
            return f"{words}, at about {5 * round(cycle.temperature_c / 5)}\N{NO-BREAK SPACE}°C"
        stated = (
            f"{one.version} ({conditions_in_words(one.conditions)})".removesuffix(" ()")
            for one in self.records.batch.tests[self.cell.pk]
            if one.version.impact != "none"
        )
        return f"aged by {words}" if (words := ", ".join(dict.fromkeys(stated))) else "ageing not on record"
