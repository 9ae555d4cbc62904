"""The stage that reads files: each new one by itself, and then each test that has changed as a whole."""

import time
from collections import defaultdict
from collections.abc import Sequence
from contextlib import ExitStack
from functools import cached_property, partial

from cells.models import Cell
from cyclerdata.errors import MappingNeededError, SeveralTestsError
from cyclerdata.metrics.summary import METHOD_VERSION
from lims.files.pieces import pack_states
from lims.jobs.models import Job
from lims.jobs.operations import JobError, attempt, change_lane
from lims.records.operations import acting, locked
from protocols.runs.importing import entries, states
from protocols.runs.importing.building import Arrival, RunBuilder
from protocols.runs.importing.grouping import declare_one_test
from protocols.runs.importing.growing import add_growth
from protocols.runs.importing.labs import recording_lab
from protocols.runs.importing.mappings import choose_mapping
from protocols.runs.importing.reading import Reading, as_job_error, headings, reading
from protocols.runs.importing.results import current_files, retire
from protocols.runs.importing.splitting import split_channels, split_zip
from protocols.runs.models import DataFile, Run
from protocols.runs.updates import IMPORT_FILE, REBUILD_RUN, lane_of

READING_SHARE = 0.7  # of a job's progress
SHOWS_PROGRESS_FROM_S = 0.5


def file_of(job: Job, cell: Cell | None = None) -> DataFile | None:
    """None if a later job has replaced this one. `cell` is the one that it is expected on."""
    files = DataFile.objects.standing().filter(pk=job.arguments["data_file"], job=job)
    data_file = files.select_related("file", "lab").first()
    if data_file and cell and data_file.cell_id == cell.pk:
        data_file.cell, data_file.project = cell, cell.project
    return data_file


def read_files(cell: Cell | None, jobs: Sequence[Job], *, upgrading: bool = False) -> dict[int, str]:
    """Does what the jobs of a cell, or of an inbox, ask of its files. Gives their errors, by ID.

    With `upgrading`, it also reads what older readers have read.
    """
    with ExitStack() as stack:
        reader = _Reader(cell, jobs, stack)
        reader.read(upgrading)
    return reader.errors


class _Reader:
    def __init__(self, cell: Cell | None, jobs: Sequence[Job], stack: ExitStack) -> None:
        self.cell, self.jobs, self.stack = cell, jobs, stack
        self.errors: dict[int, str] = {}
        self.arrivals: list[Arrival] = []
        self.asked: dict[int, list[Job]] = defaultdict(list)

    def read(self, upgrading: bool) -> None:
        imports, rebuilds = (
            [job for job in self.jobs if job.task == task] for task in (IMPORT_FILE, REBUILD_RUN)
        )
        for job in rebuilds:
            self._attempt(job, partial(self._note_request, job))
        for job in imports:
            self._attempt(job, partial(self._import, job))
        afresh = {job.arguments["run"]: job for job in rebuilds if job.arguments.get("afresh", True)}
        if upgrading and self.cell:
            older = self.cell.runs.filter(voided_at=None, revision__lt=METHOD_VERSION)
            afresh = dict.fromkeys(older.values_list("pk", flat=True), self.jobs[-1]) | afresh
        if imports or rebuilds:
            self._build()
        for run in Run.objects.filter(pk__in=afresh, cell=self.cell, voided_at=None).order_by("pk"):
            job = afresh[run.pk]
            if error := attempt(job, partial(self._read_again, job, run)):
                self.errors[job.pk] = f"“{run}” could not be read again. {error}"
                Run.objects.filter(pk=run.pk).update(job=job)

    def _attempt(self, job: Job, work: partial[None]) -> None:
        if error := attempt(job, work):
            self.errors[job.pk] = error

    def _note_request(self, job: Job) -> None:
        ids = [pk for pk in (job.arguments["run"], job.arguments.get("absorbed")) if pk]
        for pk in ids:
            self.asked[pk].append(job)
        if len(ids) == 2 and not job.arguments.get("declared"):
            files = list(DataFile.objects.current().filter(run__in=ids))
            if len({file.run_id for file in files}) < 2 and job.attempts == 1:
                raise JobError("One of the two runs has been withdrawn meanwhile, so nothing was joined.")
            declare_one_test(files)

    def _build(self) -> None:
        if self.cell:
            self.errors |= RunBuilder(self.cell, self.arrivals, self.asked, self.jobs[-1]).build()
        self.arrivals = []
        self.stack.close()

    def _reading(self, job: Job, data_file: DataFile, stack: ExitStack) -> Reading:
        began = time.monotonic()

        def report(fraction: float) -> None:
            if time.monotonic() - began >= SHOWS_PROGRESS_FROM_S:
                job.report_progress(fraction * READING_SHARE)

        try:
            own = stack.enter_context(reading([data_file], report))
        except MappingNeededError:
            DataFile.objects.filter(pk=data_file.pk).update(needs_mapping=True, columns=headings(data_file))
            raise
        except SeveralTestsError as error:
            if data_file.run_id:  # an older release read it as one test, and only a person may undo that
                raise JobError(
                    f"“{data_file}” holds {len(error.parts)} channels or tests. Void the file and upload it "
                    "again, to get a run for each."
                ) from error
            raise
        own.describe()
        return own

    def _read_again(self, job: Job, run: Run) -> None:
        arrivals = []
        with ExitStack() as stack, as_job_error():
            for data_file in current_files(run):
                choose_mapping(data_file)
                arrivals.append(Arrival(job, self._reading(job, data_file, stack)))
                pack_states(data_file.file)
            self.errors |= RunBuilder(run.cell, arrivals, self.asked, job).build()

    def _import(self, job: Job) -> None:
        if not (data_file := file_of(job, self.cell)):
            return
        if self.arrivals and data_file.file.base_id:  # it may have grown from one of them
            self._build()
        try:
            with as_job_error():
                try:
                    self._take_in(job, data_file)
                except SeveralTestsError as error:
                    split_channels(job, data_file, error.parts)
        except JobError:
            Run.objects.filter(pk=data_file.run_id or 0).update(job=job)  # which keeps its earlier results
            raise
        pack_states(data_file.file)

    @cached_property
    def _has_lost_files(self) -> bool:
        """Nobody can move a file off the cell while its lane is held."""
        assert self.cell
        return DataFile.objects.moved_off(self.cell).current().exists()

    def _take_in(self, job: Job, data_file: DataFile) -> None:
        moved_off = None
        if self.cell and not data_file.line and self._has_lost_files:
            moved_off = states.of_its_channel(data_file, DataFile.objects.moved_off(self.cell))
            if moved := states.known_states(data_file.file, moved_off.filter(part=data_file.part)):
                return self._follow(job, data_file, moved[0])
        earlier = states.grown_from(data_file)
        _settle_lab(job, data_file, earlier)
        choose_mapping(data_file, earlier)
        if len(earlier) == 1 and add_growth(job, data_file, earlier[0]):
            return None
        if split_zip(job, data_file):
            return None
        with ExitStack() as stack:
            own = self._reading(job, data_file, stack)
            alike = [] if moved_off is None else states.same_start(data_file, moved_off)
            if other := states.holder_of(own, alike) or next(iter(states.held_by(own, alike)), None):
                return self._follow(job, data_file, other)
            if any(_may_be_states(data_file, arrival.file) for arrival in self.arrivals):
                self._build()
                data_file.refresh_from_db(fields=["run", "line", "joined", "superseded_by"])
            alike = states.same_start(data_file, states.neighbours(data_file))
            if later := data_file.superseded_by or states.holder_of(own, alike):
                return self._keep_as_earlier(job, data_file, later)
            earlier = list({*earlier, *states.held_by(own, alike)})
            if _settle_lab(job, data_file, earlier):
                own.describe()
            if self.cell is None:
                with acting(job.created_by, job.reason):
                    states.supersede(earlier, data_file, saving=states.IMPORTED)
                return None
            if data_file.continues_id and not data_file.line:
                declare_one_test([data_file, *_test_of(data_file.continues_id, self.cell)])
            self.arrivals.append(Arrival(job, own, earlier))
            self.stack.push(stack.pop_all())
        return None

    def _follow(self, job: Job, data_file: DataFile, moved: DataFile) -> None:
        """A person has said that this recording is another cell's. That holds for all its states."""
        cell = moved.cell
        assert cell
        if not (job.created_by and cell.changeable_by(job.created_by)):
            raise JobError(f"This recording was moved to {cell}, and its sender may not add files there.")
        if cell.data_files.filter(voided_at=None, file=data_file.file, part=data_file.part).exists():
            raise JobError(f"This recording was moved to {cell}, which has the file already.")
        with acting(job.created_by, f"Another state of this file was moved to {cell}."):
            DataFile.objects.filter(pk=data_file.pk).update(
                cell=cell, test=None, continues=None, joined=None, moved_from=moved.moved_from
            )
            change_lane(job, lane_of(cell.project_id, cell.pk))

    def _keep_as_earlier(self, job: Job, data_file: DataFile, later: DataFile) -> None:
        with acting(job.created_by, job.reason):
            former = data_file.run if data_file.run_id != later.run_id else None
            if former:
                data_file.run_entries = entries.entries_for(data_file, former, whole=True)
            if later.run and (former or not data_file.run):
                run = locked(later.run)
                if data_file.run_entries is None:
                    entries.take_given(run, data_file)
                else:
                    entries.bring(run, data_file.run_entries)
                run.save()
            data_file.run = later.run
            data_file.save(update_fields=states.IMPORTED)
            if not data_file.superseded_by_id:
                states.inherit(later, [data_file])
                later.save(update_fields=["stands_alone", "joined", "run_entries", "moved_from"])
                states.supersede([data_file], later)
            if former and not current_files(former):
                retire(job.created_by, former, f"“{later}” holds all of its records.")


def _settle_lab(job: Job, data_file: DataFile, earlier: Sequence[DataFile]) -> bool:
    """Says whether it has changed."""
    if (lab := recording_lab(data_file, earlier)) == data_file.lab:
        return False
    with acting(job.created_by, f"It was recorded at {lab}."):
        data_file.lab = lab
        data_file.save(update_fields=["lab"])
    return True


def _may_be_states(one: DataFile, other: DataFile) -> bool:
    return states.start_of(one) == states.start_of(other) or one.line == other.line is not None


def _test_of(file_id: int, cell: Cell) -> list[DataFile]:
    """The latest state of this file, with the other files of its run."""
    files = DataFile.objects.current().filter(cell=cell)
    latest = DataFile.objects.latest_of([file_id]).get(file_id) or files.filter(pk=file_id).first()
    if latest is None or latest.cell_id != cell.pk:
        return []
    return list(files.filter(run=latest.run_id)) if latest.run_id else [latest]
