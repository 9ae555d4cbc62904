"""Puts a simulated cell through steps, and logs it as a cycler would."""

import random
from collections.abc import Callable
from typing import NamedTuple

from cyclerdata.simulator.cell import SimulatedCell

LONGEST_TICK_S = 15.0


class Sample(NamedTuple):
    time_s: float
    step_time_s: float
    cycle: int
    step: int
    current_a: float  # discharge is positive
    voltage_v: float
    temperature_c: float
    step_ah: float  # since the step began, without sign
    step_wh: float


class SimulatedCycler:
    def __init__(
        self, cell: SimulatedCell, limits_v: tuple[float, float] = (3.0, 4.2), seed: int = 0
    ) -> None:
        self.cell, self.limits_v = cell, limits_v
        self.samples: list[Sample] = []
        self.time_s, self.cycle, self.step = 0.0, 1, 0
        self._noise = random.Random(seed)

    def rest(self, duration_s: float, log_every_s: float = 60) -> None:
        self._run(lambda: 0.0, lambda _: False, duration_s, log_every_s)

    def constant_current(self, current_a: float, duration_s: float = 1e6, log_every_s: float = 30) -> None:
        """Until the time is up or a voltage limit is reached."""
        low, high = self.limits_v

        def at_limit(current: float) -> bool:
            return (
                self.cell.voltage_v(current) <= low if current > 0 else self.cell.voltage_v(current) >= high
            )

        self._run(lambda: current_a, at_limit, duration_s, log_every_s)

    def charge_fully(self, current_a: float) -> None:
        """Constant current, then constant voltage down to a twentieth of the capacity per hour."""
        self.constant_current(-current_a)
        end_a = self.cell.capacity_ah / 20
        self._run(
            lambda: max(self.cell.current_at(self.limits_v[1]), -current_a),
            lambda now: -now <= end_a,
            1e5,
            30,
        )

    def run_cycles(self, count: int, charge_a: float, discharge_a: float, rest_s: float = 600) -> None:
        for _ in range(count):
            self.charge_fully(charge_a)
            self.rest(rest_s)
            self.constant_current(discharge_a)
            self.rest(rest_s)
            self.cycle, self.step = self.cycle + 1, 1

    def run_pulse_test(self, pulse_a: float, points: int = 8) -> None:
        """From full, at every tenth of the capacity: a 10 s discharge, and a 10 s charge at 0.75 of it.

        It ends with a discharge to the lower limit.
        """
        one_c = self.cell.capacity_ah
        self.charge_fully(one_c / 2)
        self.rest(1800)
        for _ in range(points):
            self.constant_current(one_c, 360, log_every_s=10)
            self.rest(1800)
            self.constant_current(pulse_a, 10, log_every_s=0.25)
            self.rest(40, log_every_s=1)
            self.constant_current(-0.75 * pulse_a, 10, log_every_s=0.25)
            self.rest(300, log_every_s=10)
        self.constant_current(one_c)

    def _run(
        self,
        demand: Callable[[], float],
        ended: Callable[[float], bool],
        duration_s: float,
        log_every_s: float,
    ) -> None:
        self.step += 1
        elapsed_s = logged_s = step_ah = step_wh = 0.0
        tick_s = 0.01  # a cycler logs a step's first record at once
        while True:
            current_a, before_v = demand(), self.cell.voltage_v(demand())
            self.cell.pass_current(current_a, tick_s)
            voltage_v = self.cell.voltage_v(demand())
            elapsed_s, self.time_s = round(elapsed_s + tick_s, 6), round(self.time_s + tick_s, 6)
            step_ah += abs(current_a) * tick_s / 3600
            step_wh += abs(current_a) * (before_v + voltage_v) / 2 * tick_s / 3600
            done = elapsed_s >= duration_s or ended(demand())
            if done or not logged_s or elapsed_s - logged_s >= log_every_s - 1e-6:
                logged_s = elapsed_s
                read_v = voltage_v + self._noise.gauss(0, 5e-5)
                read_c = self.cell.temperature_c + self._noise.gauss(0, 0.03)
                self.samples.append(
                    Sample(
                        self.time_s,
                        elapsed_s,
                        self.cycle,
                        self.step,
                        demand(),
                        read_v,
                        read_c,
                        step_ah,
                        step_wh,
                    )
                )
            if done:
                return
            near_empty = current_a > 0 and voltage_v < self.limits_v[0] + 0.1  # where the voltage falls fast
            tick_s = min(2.0 if near_empty else LONGEST_TICK_S, log_every_s, duration_s - elapsed_s)
