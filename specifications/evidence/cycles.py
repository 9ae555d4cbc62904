"""The cycles of a cell that can stand for a test of its capacity."""

from functools import cached_property
from typing import Any

from cells.models import Cell
from protocols.life.models import LifeCycle, Role, with_capacity
from specifications.evidence.readings import Reading, setting_in_words
from specifications.limits import Limit, Tolerances

AT_THE_LIMIT = 0.025  # of the voltage window: a cycle that ends this near both limits gives a capacity


class Cycles:
    """Its querysets give life cycles with `capacity_ah`. An anode's is its charge, as in the cell's life."""

    def __init__(self, cell: Cell) -> None:
        self.cell, self.is_anode = cell, cell.cell_type.is_anode
        self.current = "charge_a" if self.is_anode else "discharge_a"

    @cached_property
    def first(self) -> LifeCycle | None:
        return self.cell.life_cycles.select_related("run").first()

    @property
    def all(self) -> Any:
        return with_capacity(self.cell.life_cycles.all())

    @property
    def between_limits(self) -> Any:
        """Those that run from one of the cell's voltage limits to the other."""
        low_v, high_v = self.cell.cell_type.voltage_min_v, self.cell.cell_type.voltage_max_v
        near_v = AT_THE_LIMIT * (high_v - low_v)
        return self.all.filter(
            discharge_end_v__range=(low_v - near_v, low_v + near_v),
            charge_end_v__range=(high_v - near_v, high_v + near_v),
        )

    @property
    def full(self) -> Any:
        """An anode's check-ups count too, since its RPTs give only the discharge."""
        roles = [Role.REGULAR, Role.CHECK_UP] if self.is_anode else [Role.REGULAR]
        return self.between_limits.filter(role__in=roles)

    def under(self, cycles: Any, limit: Limit, tolerances: Tolerances) -> Any:
        if limit.soc_percent is not None or limit.time_s is not None or limit.direction == "charge":
            return cycles.none()
        if limit.c_rate is None:
            cycles = cycles.filter(comparable=True)
        else:
            current_a, share = limit.c_rate * self.cell.nominal_capacity_ah, tolerances.rate_percent / 100
            cycles = cycles.filter(
                **{f"{self.current}__range": (current_a * (1 - share), current_a * (1 + share))}
            )
        if (celsius := limit.temperature_c) is not None:
            kelvin = tolerances.temperature_k
            cycles = cycles.filter(temperature_c__range=(celsius - kelvin, celsius + kelvin))
        return cycles

    def conditions(self, cycle: LifeCycle) -> dict[str, float | None]:
        current_a = getattr(cycle, self.current)
        return {
            "c_rate": current_a and float(f"{current_a / self.cell.nominal_capacity_ah:.2g}"),
            "temperature_c": None if cycle.temperature_c is None else round(cycle.temperature_c),
        }

    def reading(self, cycle: LifeCycle, value: float, formula: str) -> Reading:
        where = f"Cycle {cycle.life_cycle}, {setting_in_words(self.conditions(cycle))}"
        return Reading(value, cycle.get_absolute_url(), where, formula=formula, runs=(cycle.run_id,))

    def runs(self) -> tuple[int, ...]:
        return tuple(self.cell.life_cycles.values_list("run", flat=True).order_by("run").distinct())
