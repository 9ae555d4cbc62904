"""Makes a cell's runs match its files: one run for each test, computed from all the files of that test."""

import uuid
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field

from cells.models import Cell
from cyclerdata.errors import ReadError
from lims.jobs.models import Job
from lims.jobs.operations import attempt
from lims.records.operations import acting, locked
from protocols.runs.importing import entries, states
from protocols.runs.importing.grouping import tests_among
from protocols.runs.importing.reading import Reading, as_job_error, reading
from protocols.runs.importing.results import current_files, offsets_in, retire, save_results, stored_series
from protocols.runs.models import DataFile, Run
from protocols.runs.signals import file_returned
from protocols.runs.updates import UPDATE_CELL

Files = list[DataFile]


@dataclass(frozen=True)
class Arrival:
    """A file that has just been read by itself. Nothing of it is saved before its run is."""

    job: Job
    own: Reading
    earlier: Files = field(default_factory=list)  # the states that it replaces

    @property
    def file(self) -> DataFile:
        return self.own.files[0]


class RunBuilder:
    def __init__(
        self, cell: Cell, arrivals: Sequence[Arrival], asked: Mapping[int, Sequence[Job]], default: Job
    ) -> None:
        """`asked` has the jobs that concern a run, by its ID. Any other change is put down to `default`."""
        self.cell, self.asked, self.default = cell, asked, default
        self.arrivals = {arrival.file.pk: arrival for arrival in arrivals}
        self.errors: dict[int, str] = {}
        self.runs = cell.runs.filter(voided_at=None).in_bulk()
        self.taken: set[int] = set()
        self.voided: dict[int, Files] = {}  # the voided states of each new file
        if arrivals and cell.data_files.exclude(voided_at=None).exists():
            new = (one.file for one in arrivals if not any(state.line for state in self._states(one.file)))
            self.voided = {file.pk: states.voided_states(file) for file in new}

    def build(self) -> dict[int, str]:
        """Gives the errors of jobs, by ID."""
        changed = [test for test in tests_among(self._files()) if not self._is_built(test)]
        for test in changed:
            self._attempt(test)
        return self.errors

    def _files(self) -> Files:
        stored = DataFile.objects.current().filter(cell=self.cell).select_related("file", "lab").in_bulk()
        for arrival in self.arrivals.values():
            # A later job of this round may have joined them to others.
            for state in (arrival.file, *arrival.earlier):
                state.joined = stored.pop(state.pk, state).joined
            states.inherit(arrival.file, arrival.earlier)
            for voided in self.voided.get(arrival.file.pk, [])[:1]:
                if not arrival.file.joined:  # else its sender has said where it belongs now
                    arrival.file.joined, arrival.file.stands_alone = voided.joined, voided.stands_alone
        placed = [file for file in stored.values() if file.run_id in self.runs]
        return [*placed, *(arrival.file for arrival in self.arrivals.values())]

    def _states(self, file: DataFile) -> Files:
        return [file, *(self.arrivals[file.pk].earlier if file.pk in self.arrivals else ())]

    def _runs_of(self, files: Files) -> Counter[int]:
        ids = (state.run_id for file in files for state in self._states(file))
        return Counter(pk for pk in ids if pk in self.runs and pk is not None)

    def _is_built(self, files: Files) -> bool:
        run = self.runs.get(files[0].run_id or 0)
        if run is None or any(file.pk in self.arrivals or file.run_id != run.pk for file in files):
            return False
        if sorted(file.file.sha256 for file in files) != sorted(source["sha256"] for source in run.sources):
            return False
        self.taken.add(run.pk)
        return True

    def _jobs_of(self, files: Files) -> list[Job]:
        jobs = {self.arrivals[file.pk].job for file in files if file.pk in self.arrivals}
        jobs |= {job for pk in self._runs_of(files) for job in self.asked.get(pk, ())}
        return sorted(jobs, key=lambda job: job.pk)

    def _fail(self, files: Files, error: str) -> None:
        self.errors |= {job.pk: error for job in self._jobs_of(files) or [self.default]}

    def _attempt(self, files: Files) -> None:
        def work() -> None:
            with as_job_error():
                try:
                    self._save(files)
                except ReadError as error:
                    for part in self._parts_that_fit(files, error):
                        if not self._is_built(part):
                            self._save(part)

        if error := attempt((self._jobs_of(files) or [self.default])[-1], work):
            self._fail(files, error)

    def _parts_that_fit(self, files: Files, error: ReadError) -> list[Files]:
        """For files that cannot all be one test. Runs stay whole, and come before new files."""
        units: dict[tuple[bool, int], Files] = {}
        for file in files:
            runs = self._runs_of([file])
            units.setdefault((not runs, min(runs, default=file.pk)), []).append(file)
        if len(units) == 1:
            raise error
        parts: list[Files] = []
        for (is_new, _), unit in sorted(units.items()):
            related = [part for part in parts if len(tests_among([*part, *unit])) == 1]
            if home := next((part for part in related if _fit([*part, *unit])), None):
                home += unit
                continue
            marks = {file.joined for file in unit} - {None}
            declared = any(file.joined in marks for part in parts for file in part)
            if declared and is_new and self.voided.get(unit[0].pk):  # its old join must not keep it out
                declared, unit[0].joined = False, None
            if declared:
                self._fail(unit, str(error))
            if declared and not is_new:
                mark = uuid.uuid4()
                DataFile.objects.filter(pk__in=[file.pk for file in unit]).update(joined=mark)
                for file in unit:
                    file.joined = mark
            if not (declared and is_new):
                parts.append(unit)
        return parts

    def _run_for(self, files: Files) -> Run | None:
        """One that a person chose to keep, else the one that has most of the files, else the oldest."""
        counts = self._runs_of(files)
        absorbed = {job.arguments.get("absorbed") for job in self._jobs_of(files)}
        free = [pk for pk in counts if pk not in self.taken]
        best = min(free, key=lambda pk: (pk in absorbed, -counts[pk], pk), default=None)
        return None if best is None else self.runs[best]

    def _save(self, files: Files) -> None:
        job = (self._jobs_of(files) or [self.default])[-1]
        alone = self.arrivals.get(files[0].pk) if len(files) == 1 else None
        with (
            nullcontext(alone.own) if alone else reading(files) as whole,
            stored_series(whole) as folder,
            acting(job.created_by, job.reason),
        ):
            run = locked(known) if (known := self._run_for(files)) else self._new_run(files, job)
            if job.task != UPDATE_CELL:
                run.job = job
            left = [self.runs[pk] for pk in self._runs_of(files) if pk != run.pk]
            entries.rename(run, [state for file in files for state in self._states(file)])
            for file in files:
                self._take_entries(run, file, files)
            save_results(run, whole, folder)
            for file, offset in zip(whole.files, offsets_in(whole), strict=True):
                self._place(run, file, offset.rows, offset.seconds)
                if voided := self.voided.get(file.pk):
                    file_returned.send(DataFile, data_file=file, voided=voided)
            for other in left:
                if not current_files(other):
                    retire(job.created_by, other, f"Joined to “{run}”.")
        self.taken.add(run.pk)

    def _new_run(self, files: Files, job: Job) -> Run:
        """It dates from its first upload, which is all that dates a file without a clock."""
        first = min(files, key=lambda file: file.line or file.pk)
        since = DataFile.objects.get(pk=first.line).created_at if first.line else first.created_at
        return Run(
            cell=self.cell,
            lab=first.lab,
            name=entries.name_after(files),
            created_at=since,
            created_by=job.created_by,
            job=job,
        )

    def _take_entries(self, run: Run, file: DataFile, files: Files) -> None:
        for state in self._states(file):
            former = self.runs.get(state.run_id or 0)
            if former and former != run:
                whole = self._runs_of(files)[former.pk] >= len(current_files(former))
                file.run_entries = entries.entries_for(state, locked(former), whole=whole)
                entries.bring(run, file.run_entries)
            elif not former and state.line and state.run_entries is not None:  # it was moved or separated
                entries.bring(run, state.run_entries)
            elif not former:
                entries.take_given(run, state)
        for voided in self.voided.get(file.pk, [])[:1]:
            entries.bring(run, entries.entries_of_voided(voided))

    def _place(self, run: Run, file: DataFile, offset_rows: int, offset_s: float) -> None:
        is_elsewhere = any(state.line and state.run_id != run.pk for state in self._states(file))
        if file.pk in self.arrivals or (is_elsewhere, file.offset_rows, file.offset_s) != (
            False,
            offset_rows,
            offset_s,
        ):
            file.run, file.offset_rows, file.offset_s = run, offset_rows, offset_s
            states.supersede(self._states(file)[1:], file, self.voided.get(file.pk, ()), states.IMPORTED)
        if is_elsewhere:
            DataFile.objects.standing().filter(line=file.line).update(run=run)


def _fit(files: Files) -> bool:
    try:
        with reading(files):
            return True
    except ReadError:
        return False
