"""What there is to fit in a cell's records, and what each fit depends on."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import polars as pl

from cells.models import Cell
from cyclerdata.metrics.evaluation import in_sequence
from cyclerdata.metrics.excerpt import Excerpt
from cyclerdata.metrics.fitting import quantities
from cyclerdata.metrics.fitting.circuits import Circuit
from cyclerdata.metrics.fitting.model import Model
from cyclerdata.metrics.fitting.pulse_results import fit_pulses
from cyclerdata.metrics.fitting.spectrum_results import fit_spectrum
from cyclerdata.metrics.fitting.validation import check_model
from cyclerdata.metrics.impedance import DENSITY, evaluate_spectrum
from cyclerdata.metrics.parameters import AnalysisParameters
from cyclerdata.metrics.pulsing.evaluation import MOST_PULSES
from cyclerdata.metrics.pulsing.facts import CellFacts
from cyclerdata.metrics.result import Result, Rows
from lims.records.models import STANDING
from protocols.fits.batches import MOST_ROWS, PulseBatch, pulse_batches
from protocols.fits.models import CHECKS, PULSES, SPECTRA, circuit_for, of_batch
from protocols.library.ratings import own_ratings
from protocols.rpt.excerpts import excerpt_of
from protocols.rpt.models import Rpt, RptPart, StoredResult
from protocols.rpt.models.results import CHECK_UP
from protocols.rpt.operations.evaluation import in_time
from protocols.rpt.placing import order_of
from protocols.runs.models import Pulse, Run
from protocols.runs.series import stored_points, stored_spectra, stored_table

SPECTRA_IN_A_BATCH = 20
CHECKED_ROWS = 200_000  # of another run
Owner = Rpt | Run


class Fitting(NamedTuple):
    """The results of one topic, for one RPT or run."""

    owner: Owner
    topic: str
    sources: Sequence[Run]  # that the results' rows count through
    inputs: Any
    compute: Callable[[], Sequence[Result]]
    # Slower to get than `inputs`, but it stays the same when a longer file is read again from its start.
    records: Callable[[], Any] | None = None

    @property
    def key(self) -> str:
        return key_of(
            self.topic, *((self.owner.pk, None) if isinstance(self.owner, Rpt) else (None, self.owner.pk))
        )


def key_of(topic: str, rpt: int | None, run: int | None) -> str:
    return f"{topic} of RPT {rpt}" if rpt else f"{topic} of run {run}"


def has_something_to_fit(run: Run) -> bool:
    return bool(run.kind == Run.Kind.EIS or run.spectrum_count or run.pulse_count)


class Fittings:
    """Iterating gives them in an order in which each can be computed from what is stored by then."""

    def __init__(self, cell: Cell) -> None:
        self.cell = cell
        runs = cell.runs.filter(STANDING).select_related("test", "version")
        self.runs = {run.pk: run for run in sorted(runs, key=order_of)}
        self._tables: tuple[int, pl.DataFrame, pl.DataFrame] | None = None  # of the run that was read last

    def __iter__(self) -> Iterator[Fitting]:
        if any(map(has_something_to_fit, self.runs.values())):
            yield from self._of_spectrum_files()
            for run in self.runs.values():
                if run.kind != Run.Kind.EIS:
                    yield from self._of_spectra_within(run)
            yield from self._of_pulses()

    @cached_property
    def circuit(self) -> Circuit:
        return circuit_for(self.cell)

    def _of_spectrum_files(self) -> Iterator[Fitting]:
        """An RPT or a run has evaluated these already, and knows their SOC."""
        stored = (
            self.cell.results.standing().filter(topic=CHECK_UP, quantity=DENSITY.quantity).exclude(curve={})
        )
        by_owner: dict[Any, list[StoredResult]] = defaultdict(list)
        for one in stored.select_related("rpt", "run").defer("curve"):
            if one.rows and one.rows[0]["run"] in self.runs:
                by_owner[one.rpt or one.run].append(one)
        for owner, spectra in by_owner.items():
            size = len(spectra) if isinstance(owner, Rpt) else SPECTRA_IN_A_BATCH
            for batch, start in enumerate(range(0, len(spectra), size)):
                own = spectra[start : start + size]
                sources = [self.runs[one.rows[0]["run"]] for one in own]
                inputs = [(one.conditions, one.rows) for one in own], self.circuit
                yield Fitting(
                    owner,
                    of_batch(SPECTRA, batch),
                    sources,
                    (inputs, [run.folder for run in sources]),
                    partial(self._fit_stored, own),
                    partial(_with_curves, inputs, own),
                )

    def _fit_stored(self, spectra: Sequence[StoredResult]) -> list[Result]:
        return [
            replace(
                result,
                conditions=one.conditions,
                rows=[Rows(one.rows[0]["first_row"], one.rows[0]["last_row"], source)],
            )
            for source, one in enumerate(spectra)
            for result in fit_spectrum(_curve_of(one), self.circuit)
        ]

    def _of_spectra_within(self, run: Run) -> Iterator[Fitting]:
        grown = [one["folder"] for one in run.segments if {"points", "spectra"} & set(one["kept"])][-1:]
        for batch, start in enumerate(range(0, run.spectrum_count, SPECTRA_IN_A_BATCH)):
            is_last = start + SPECTRA_IN_A_BATCH >= run.spectrum_count
            yield Fitting(
                run,
                of_batch(SPECTRA, batch),
                [run],
                (run.folder, is_last and (run.spectrum_count, grown), self.circuit),
                partial(self._fit_within, run, start),
                partial(self._records_within, run, start),
            )

    def _sweeps(self, run: Run, start: int) -> tuple[pl.DataFrame, pl.DataFrame]:
        """The places and the points of one batch."""
        if not (self._tables and self._tables[0] == run.pk):
            self._tables = run.pk, stored_spectra(run), stored_points(run).with_row_index("row", 1)
        places = self._tables[1].slice(start, SPECTRA_IN_A_BATCH)
        return places, self._tables[2].filter(pl.col("sweep").is_in(places["sweep"].to_list()))

    def _records_within(self, run: Run, start: int) -> Any:
        return _hash_of(*self._sweeps(run, start)), self.circuit

    def _fit_within(self, run: Run, start: int) -> list[Result]:
        table, points = self._sweeps(run, start)
        results, places = [], table.rows_by_key("sweep", named=True, unique=True)
        for sweep in points.partition_by("sweep"):
            place = places[sweep["sweep"][0]]
            stated = {
                name: round(place[name], digits)
                for name, digits in (("voltage_v", 3), ("temperature_c", 1))
                if place[name] is not None
            }
            conditions = {"spectrum": sweep["sweep"][0]} | stated
            own = evaluate_spectrum(sweep, AnalysisParameters(), conditions)
            own += fit_spectrum(next(one.curve for one in own if one.method == DENSITY), self.circuit)
            rows = [Rows(place["first_row"], place["last_row"])] if place["first_row"] else []
            results += [replace(one, conditions=conditions, rows=rows) for one in own]
        return results

    def _of_pulses(self) -> Iterator[Fitting]:
        pulsed = {pk for pk, run in self.runs.items() if run.pulse_count and run.is_cycler_log}
        if not pulsed:
            return
        parts = list(
            RptPart.objects.filter(rpt__cell=self.cell, rpt__voided_at=None, run__in=pulsed).select_related(
                "rpt"
            )
        )
        for part in parts:
            part.run = self.runs[part.run_id]
        tests: dict[Any, list[RptPart]] = defaultdict(list)
        for part in in_time(one for one in parts if not one.is_moving):
            tests[part.rpt].append(part)
        for rpt, own in tests.items():
            counts = [_pulses_in(part) for part in own]
            if own := [part for part, count in zip(own, counts, strict=True) if count]:
                sources, inputs = [part.run for part in own], [self._inputs_of(one) for one in own]
                fitting = Fitting(rpt, PULSES, sources, inputs, partial(self._fit_rpt, own, sum(counts)))
                yield from self._with_check(fitting, 0, sum(counts), own[0])
        for pk in sorted(pulsed - {part.run_id for part in parts}):
            if not _is_drive(self.runs[pk]):  # its pulses are no pulse test
                yield from self._of_pulses_outside_rpts(self.runs[pk])

    def _of_pulses_outside_rpts(self, run: Run) -> Iterator[Fitting]:
        cell_type, stated = self.cell.cell_type, run.version.parsed.analysis.stated() if run.version else {}
        for number, batch in enumerate(pulse_batches(run, cell_type.voltage_max_v - cell_type.voltage_min_v)):
            # A stated SOC is that of the run's first record.
            analysis = {
                name: one
                for name, one in stated.items()
                if name != "start_soc_percent" or batch.first_row == 1
            }
            part = RptPart(
                run=run,
                version=run.version,
                analysis=analysis,
                first_row=batch.first_row,
                last_row=batch.last_row,
            )
            inputs = self._inputs_of(part), batch
            fitting = Fitting(
                run,
                of_batch(PULSES, number),
                [run],
                (inputs, run.folder),
                partial(self._fit_batch, part, batch),
                partial(_with_records, inputs, part),
            )
            yield from self._with_check(fitting, number, batch.pulses, part)

    def _with_check(self, fitting: Fitting, batch: int, pulses: int, part: RptPart) -> Iterator[Fitting]:
        yield fitting
        if pulses > 1 and (others := self._nearest(fitting.sources)):
            seen = [(run.pk, run.folder, min(run.rows, CHECKED_ROWS), run.name) for run in others]
            check = partial(self._check, fitting, others, self._facts(part))
            yield Fitting(fitting.owner, of_batch(CHECKS, batch), others, (fitting.inputs, seen), check)

    def _inputs_of(self, part: RptPart) -> Any:
        rows = part.first_row, part.last_row
        return part.content, rows, sorted(part.analysis.items()), part.temperatures, self._facts(part)

    def _facts(self, part: RptPart) -> CellFacts:
        """As for the part's other results, so that a pulse has one SOC."""
        ratings = own_ratings(self.cell, part.run.test.capacity_ah if part.run.test else None)
        low_v, high_v = part.parameters.discharge_cut_off_v, part.parameters.charge_cut_off_v
        if part.version_id is None and low_v and high_v:
            ratings = replace(ratings, voltage_min_v=low_v, voltage_max_v=high_v)
        return CellFacts.of(ratings)

    def _fit_batch(self, part: RptPart, batch: PulseBatch) -> list[Result]:
        """Pulses and blocks are numbered on from the count of earlier pulses, so no number comes twice."""
        results = fit_pulses(_excerpt(part), part.parameters, self._facts(part), batch.pulse_rows)
        return [_numbered_from(batch.earlier, one) for one in results]

    def _fit_rpt(self, parts: Sequence[RptPart], count: int) -> list[Result]:
        if count > MOST_PULSES or any(part.last_row - part.first_row > MOST_ROWS for part in parts):
            reason = (
                f"An RPT's pulses are fitted if there are at most {MOST_PULSES}, within "
                f"{MOST_ROWS // 10**6} million records. Cut it into several RPTs, or undo it."
            )
            return [quantities.MODEL.lacks(reason)]
        results, blocks = [], 0
        for source, part in enumerate(parts):
            own = fit_pulses(_excerpt(part, source), part.parameters, self._facts(part))
            numbers = [int(one.conditions["block"] or 0) + blocks for one in own]
            results.append(
                [
                    replace(one, conditions={**one.conditions, "block": k})
                    for one, k in zip(own, numbers, strict=True)
                ]
            )
            blocks = max(numbers, default=blocks)
        return list(in_sequence(results))

    def _nearest(self, own: Sequence[Run]) -> list[Run]:
        """The drive cycle and the other cycler log that are next to these in the cell's order."""
        order = {pk: place for place, pk in enumerate(self.runs)}
        logs = (
            run for run in self.runs.values() if run.is_cycler_log and run.discharge_ah and run not in own
        )
        nearest = sorted(logs, key=lambda run: abs(order[run.pk] - order[own[-1].pk] - 0.1))
        return list({_is_drive(run): run for run in reversed(nearest)}.values())

    def _check(self, fitting: Fitting, others: Sequence[Run], facts: CellFacts) -> list[Result]:
        models = list(
            fitting.owner.results.filter(topic=fitting.topic, quantity=quantities.MODEL.quantity).exclude(
                value=None
            )
        )
        results = []
        for source, run in enumerate(others if models else ()):
            steps = stored_table(run, "steps").filter(pl.col("last_row") <= CHECKED_ROWS)
            excerpt = excerpt_of(run, 1, steps["last_row"][-1], source=source) if steps.height else None
            for one in models if excerpt else ():
                assert excerpt
                model = Model.of(one.parameters["capacity_ah"], one.curve)
                result = check_model(model, one.conditions.get("temperature_c"), excerpt, facts)
                results.append(replace(result, conditions=one.conditions | {"against": run.name}))
        return results


def _curve_of(spectrum: StoredResult) -> Any:
    """Not kept on the result, so that a job holds one curve at a time."""
    return StoredResult.objects.values_list("curve", flat=True).get(pk=spectrum.pk)


def _with_curves(inputs: Any, spectra: Sequence[StoredResult]) -> Any:
    return inputs, [_curve_of(one) for one in spectra]


def _with_records(inputs: Any, part: RptPart) -> Any:
    excerpt = _excerpt(part)
    return inputs, _hash_of(excerpt.series, excerpt.steps, excerpt.pulses)


def _hash_of(*tables: pl.DataFrame) -> str:
    """Sums vary in their last digits with the order of adding."""
    rounded = (table.with_columns(pl.col(pl.Float64).round_sig_figs(10)) for table in tables)
    return hashlib.sha256(b"".join(table.hash_rows().to_numpy().tobytes() for table in rounded)).hexdigest()


def _excerpt(part: RptPart, source: int = 0) -> Excerpt:
    return excerpt_of(part.run, part.first_row, part.last_row, source=source, temperatures=part.temperatures)


def _numbered_from(earlier: int, result: Result) -> Result:
    own = result.conditions
    numbers = {name: int(own[name] or 0) + earlier for name in ("block", "pulse") if name in own}
    return replace(result, conditions={**own, **numbers})


def _pulses_in(part: RptPart) -> int:
    return Pulse.objects.filter(run=part.run, first_row__range=(part.first_row, part.last_row)).count()


def _is_drive(run: Run) -> bool:
    return bool(run.version and run.version.parsed.profiles)
