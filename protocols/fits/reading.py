"""Stored fits, put together again by spectrum, by pulse and by model."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from django.db.models import Q, QuerySet
from django.urls import reverse

from cells.models import Cell
from cyclerdata.metrics import impedance
from cyclerdata.metrics.fitting import quantities
from cyclerdata.metrics.fitting.model import Model
from cyclerdata.metrics.result import Method
from protocols.fits.ages import Age, Ages
from protocols.fits.jobs import failed_fit, pending_fits
from protocols.fits.models import IS_FIT, TOPICS
from protocols.rpt.models import StoredResult
from protocols.rpt.wording import conditions_in_words
from protocols.runs.updates import pending_jobs

FITS = (
    StoredResult.objects.standing()
    .filter(IS_FIT | Q(quantity__in=(impedance.DENSITY.quantity, impedance.CHECK.quantity)))
    .select_related("rpt")
)
SPECTRA = FITS.filter(quantity=impedance.DENSITY.quantity, curve__has_key="frequency_hz")
MODELS = FITS.filter(quantity=quantities.MODEL.quantity)
STATE = ("soc_percent", "temperature_c", "voltage_v")


@dataclass
class Fit:
    """The results of one spectrum or pulse."""

    age: Age
    results: dict[str, StoredResult] = field(default_factory=dict)  # by quantity

    def of(self, method: Method) -> StoredResult | None:
        return self.results.get(method.quantity)

    @property
    def first(self) -> StoredResult:
        return next(iter(self.results.values()))

    @property
    def conditions(self) -> dict[str, Any]:
        return dict(self.first.conditions)

    @property
    def state(self) -> str:
        return conditions_in_words({name: self.conditions.get(name) for name in STATE})

    def value(self, method: Method) -> float | None:
        return one.value if (one := self.of(method)) else None

    def as_json(self) -> dict[str, Any]:
        first = self.first
        return {
            "cell": first.cell_id,
            "rpt": first.rpt_id,
            "run": first.rows[0]["run"] if first.rows else first.run_id,
            **{name: getattr(self.age, name) for name in ("date", "week", "cycle")},
            "conditions": self.conditions,
            "results": {
                name: {
                    "id": one.pk,
                    **{part: getattr(one, part) for part in ("value", "reason", "remark", "comparable")},
                    "uncertainty": uncertainty_of(one),
                }
                for name, one in self.results.items()
            },
        }


def uncertainty_of(result: Any) -> float | None:
    found: float | None = result.parameters.get("uncertainty_ohm", result.parameters.get("uncertainty_s"))
    return found


class Spectrum(Fit):
    @property
    def measured(self) -> StoredResult:
        return self.results[impedance.DENSITY.quantity]

    @property
    def check(self) -> StoredResult | None:
        return self.of(impedance.CHECK)

    @property
    def residual(self) -> StoredResult | None:
        return self.of(quantities.CIRCUIT_RMS)

    @property
    def circuit(self) -> str:
        return str(self.residual.parameters.get("circuit", "")) if self.residual else ""

    @property
    def name(self) -> str:
        which = self.state or f"spectrum {self.conditions['spectrum']}"
        if self.age.date and self.age.run and not self.state:  # a day may have several files
            which = f"{self.age.run}, {which}"
        return f"{self.age.name}, {which}"

    @property
    def verdict(self) -> str:
        return {True: "Passes", False: "Fails", None: "Not checked"}[
            self.check.passed if self.check else None
        ]

    def get_absolute_url(self) -> str:
        return reverse("spectrum", args=[self.measured.pk])

    def as_json(self) -> dict[str, Any]:
        valid = self.check.passed if self.check else None
        return {"id": self.measured.pk, "valid": valid, "circuit": self.circuit} | super().as_json()


@dataclass
class PulseTest:
    """A block of pulses, with the model that they give."""

    age: Age
    pulses: list[Fit] = field(default_factory=list)
    result: StoredResult | None = None  # of its model; a single pulse has none
    checks: list[StoredResult] = field(default_factory=list)  # of that against other runs

    @property
    def temperature_c(self) -> float | None:
        found: float | None = (self.result or self.pulses[0].first).conditions.get("temperature_c")
        return found

    @property
    def name(self) -> str:
        return self.age.name + ("" if self.temperature_c is None else f", {self.temperature_c:.0f} °C")

    @cached_property
    def model(self) -> Model | None:
        result = self.result
        return Model.of(result.parameters["capacity_ah"], result.curve) if result and result.curve else None

    def get_absolute_url(self) -> str:
        return (
            reverse("pulse-model", args=[self.result.pk])
            if self.result
            else self.pulses[0].first.get_absolute_url()
        )

    def as_json(self) -> dict[str, Any]:
        result = self.result
        return {
            "id": result and result.pk,
            **{name: getattr(self.age, name) for name in ("date", "week", "cycle")},
            "temperature_c": self.temperature_c,
            "rms_mv": result and result.value,
            "reason": result.reason if result else "A model needs more than one pulse.",
            "parameters": result.parameters if result else {},
            "table": result.curve if result else {},
            "checks": [
                {
                    "id": one.pk,
                    "against": one.conditions["against"],
                    "rms_mv": one.value,
                    "reason": one.reason,
                }
                for one in self.checks
            ],
            "pulses": [one.as_json() for one in self.pulses],
        }


class Fits:
    """Of one cell, the oldest first."""

    def __init__(
        self, cell: Cell, results: QuerySet[StoredResult] | None = None, *, with_curves: bool = False
    ) -> None:
        """By default, all but those of excluded RPTs."""
        self.cell, self.ages = cell, Ages([cell])
        chosen = (FITS.counting() if results is None else results).filter(cell=cell)
        self.results: list[StoredResult] = list(chosen if with_curves else chosen.defer("curve", "files"))

    @classmethod
    def beside(cls, result: StoredResult, only: Q) -> "Fits":
        """Those of the same RPT or run."""
        return cls(result.cell, FITS.filter(only, rpt=result.rpt_id, run=result.run_id), with_curves=True)

    def _grouped(
        self, results: Iterable[StoredResult], number: str
    ) -> Iterator[tuple[Age, list[StoredResult]]]:
        groups = defaultdict(list)
        for one in results:
            if number in one.conditions:
                groups[one.rpt_id, one.run_id, one.conditions[number]].append(one)
        aged = [(self.ages.of(own[0]), key[2], own) for key, own in groups.items()]
        return ((age, own) for age, _, own in sorted(aged, key=lambda one: (one[0].order, one[1])))

    @cached_property
    def spectra(self) -> list[Spectrum]:
        found = (Spectrum(age, _by_quantity(own)) for age, own in self._grouped(self.results, "spectrum"))
        return [one for one in found if one.of(impedance.DENSITY) and one.measured.origin == "computed"]

    @cached_property
    def pulse_tests(self) -> list[PulseTest]:
        tests = []
        for age, own in self._grouped(self.results, "block"):
            by_pulse = defaultdict(list)
            for one in own:
                if "pulse" in one.conditions:
                    by_pulse[one.conditions["pulse"]].append(one)
            model = next((one for one in own if one.quantity == quantities.MODEL.quantity), None)
            pulses = [Fit(age, _by_quantity(results)) for results in by_pulse.values()]
            checks = [one for one in own if one.quantity == quantities.MODEL_CHECK.quantity]
            tests += [PulseTest(age, pulses, model, checks)] if pulses else []
        return tests

    @property
    def refusals(self) -> list[str]:
        """Why some records were not fitted at all."""
        return list(
            dict.fromkeys(
                one.reason for one in self.results if not one.conditions and one.topic.startswith(TOPICS)
            )
        )

    def as_json(self) -> dict[str, Any]:
        return {
            "spectra": [one.as_json() for one in self.spectra],
            "pulse_tests": [one.as_json() for one in self.pulse_tests],
            "not_fitted": self.refusals,
            "is_up_to_date": not (
                pending_jobs([self.cell]).exists()
                or pending_fits([self.cell]).exists()
                or failed_fit(self.cell)
            ),
        }

    def rows(self) -> Iterator[list[Any]]:
        """One for each spectrum and pulse."""
        fits = [*self.spectra, *(pulse for test in self.pulse_tests for pulse in test.pulses)]
        methods = (
            impedance.CHECK,
            quantities.CIRCUIT_RMS,
            *quantities.OF_SPECTRA,
            *quantities.OF_PULSES,
            quantities.PULSE_RMS,
        )
        found = [method for method in methods if any(fit.of(method) for fit in fits)]
        names = [
            name
            for name in ("spectrum", "pulse", "direction", "c_rate", *STATE)
            if any(name in fit.conditions for fit in fits)
        ]
        yield [
            "serial",
            "date",
            "week",
            "cycle",
            *names,
            *(one.quantity for one in found),
            "comparable",
            "notes",
        ]
        for fit in fits:
            own = fit.results.values()
            notes = " ".join(dict.fromkeys(note for one in own if (note := one.reason or one.remark)))
            yield [
                *(self.cell.serial, fit.age.date, fit.age.week, fit.age.cycle),
                *map(fit.conditions.get, names),
                *map(fit.value, found),
                *(all(one.comparable for one in own), notes),
            ]


def _by_quantity(results: Sequence[StoredResult]) -> dict[str, StoredResult]:
    return {one.quantity: one for one in results}
