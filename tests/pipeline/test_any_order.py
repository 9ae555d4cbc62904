"""Whatever the order of uploads and corrections, the results are those of a clean import of what is left."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import count

import pytest
from django.db import transaction
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from cells.operations.cells import register_cell
from cells.operations.inspections import correct_inspection, record_inspections
from cells.operations.types import correct_cell_type, define_cell_type
from lims.projects.operations import create_project
from lims.records.operations import correct
from protocols.library.operations.protocols import create_protocol
from protocols.rpt.models import Rpt
from protocols.rpt.operations.cutting import cut_rpt
from protocols.rpt.operations.review import correct_rpt, exclude_rpt
from protocols.runs.models import DataFile
from protocols.runs.operations.files import move_file, separate_file, upload_file, void_file
from protocols.runs.operations.mappings import map_columns
from protocols.runs.operations.runs import join_runs, link_run
from protocols.testing.operations import correct_test, start_test
from tests.cast import as_file, run_queued_jobs
from tests.cycler_files import CYCLE_S
from tests.pipeline import recordings
from tests.pipeline.recordings import assert_verifies, results_of, week
from tests.protocols.programme import AGEING, CHECK_UP

CHECK_UPS, CYCLING, RIGS = ("first", "later"), ("part 1", "part 2", "part 3", "restart"), ("rig a", "rig b")
NAMES = (*CHECK_UPS, "storage", *CYCLING, *RIGS)
WHY = "A reason"
codes = count(1)


@cache
def states_of(name):
    """The bytes of a recording as it grows. Those before the last end in mid-line."""
    whole = {
        "first": lambda: recordings.check_up(0),
        "later": lambda: recordings.check_up(2, capacity_ah=1.9),
        "storage": lambda: recordings.storage(8),
        "part 1": lambda: recordings.cycling(4),
        "part 2": lambda: recordings.cycling(4, first=2),
        "part 3": lambda: recordings.cycling(4, first=4),
        "restart": lambda: recordings.cycling(6, current_a=1.8),
        "rig a": lambda: recordings.rig_log(500),
        "rig b": lambda: recordings.rig_log(900),
    }[name]()
    return [whole[: int(share * len(whole))] for share in (0.7, 0.85, 1)]


@dataclass
class Said:
    """What people have sent of one recording, and said about it."""

    cell: int
    state: int
    left: set[int] = field(default_factory=set)
    joined: object = None
    alone: bool = False
    protocol: bool = False
    cut: bool = False
    excluded: bool = False
    week: float | None = None
    note: str = ""


class Lab:
    """A project with two cells, each with an ageing test."""

    def __init__(self, user, nominal_ah=2.0, weights=(40.0, 45.0), tests=((0, None), (1, None))):
        self.user, self.project = user, create_project(user, code=f"P{next(codes)}", name="Any order")
        ratings = {"nominal_capacity_ah": nominal_ah, "voltage_min_v": 3.0, "voltage_max_v": 4.2}
        self.type = define_cell_type(user, project=self.project, code="T", **ratings)
        self.check_up = create_protocol(user, self.project, "hush-check", CHECK_UP).latest
        ageing = create_protocol(user, self.project, "hush-ageing", AGEING).latest
        self.cells = [register_cell(user, self.project, serial=f"W{n}", cell_type=self.type) for n in (1, 2)]
        self.tests = []
        for cell, weight_g, (start, capacity_ah) in zip(self.cells, weights, tests, strict=True):
            record_inspections(user, [{"cell": cell, "weight_g": weight_g}], accept=True)
            values = {"started_at": week(start), "capacity_ah": capacity_ah}
            self.tests.append(start_test(user, cell, ageing, [self.check_up], **values))

    def files(self, name):
        return DataFile.objects.current().filter(project=self.project, name=name)

    def file(self, name):
        return self.files(name).get()

    def upload(self, name, state, cell, **values):
        return upload_file(self.user, as_file(states_of(name)[state], name), self.cells[cell], **values)

    def rpt(self, name):
        """The first that has records of this recording."""
        file = self.file(name)
        rows = (file.offset_rows + 1, file.offset_rows + file.rows)
        own = Rpt.objects.standing().filter(parts__run=file.run_id or 0, parts__last_row__range=rows)
        return own.order_by("performed_at").first()

    def cut(self, name):
        """Its first cycle."""
        file = self.file(name)
        start_s = file.summary["start_s"] + file.offset_s
        cut_rpt(self.user, file.run, self.check_up, start_s=start_s, end_s=start_s + CYCLE_S)


class AnyOrder(RuleBasedStateMachine):
    user = None
    names, cells, states = st.sampled_from(NAMES), st.integers(0, 1), st.integers(0, 2)
    picks = st.integers(0, 99)

    def __init__(self):
        super().__init__()
        self.savepoint = transaction.savepoint()
        self.lab, self.said, self.time_unit = Lab(self.user), {}, None
        self.voided = {}
        self.facts = {"nominal_ah": 2.0, "weights": [40.0, 45.0], "tests": [(0, None), (1, None)]}

    def known(self, pick, among=NAMES, settled=True):
        """One of the recordings that are here. People act on what the pages show, so they wait for that."""
        names = [name for name in among if name in self.said]
        name = names[pick % len(names)] if names else None
        if name and (settled or self.lab.files(name).filter(summary__isnull=True).exists()):
            run_queued_jobs()
        if name and self.lab.files(name).count() > 1:  # tables that wait for a mapping are not compared yet
            return None
        return name

    @initialize(first=st.lists(st.tuples(names, states, cells), min_size=5, max_size=9))
    def begin(self, first):
        for name, state, cell in first:
            self.upload_grow_or_resend(name, state, cell)

    @rule(name=names, state=states, cell=cells)
    def upload_grow_or_resend(self, name, state, cell):
        if name not in self.said:
            before = self.voided.pop((name, cell), Said(cell, state))  # what was said of its records holds
            self.said[name] = replace(before, state=state, left=set())
        said = self.said[name]
        if name in RIGS and not self.time_unit:
            state = said.state = 2
        said.state = max(said.state, state)
        if cell in said.left and state < said.state and self.has_state(name, state):
            cell = said.cell
        self.lab.upload(name, state, cell if cell in said.left else said.cell)

    def has_state(self, name, state):
        sent = DataFile.objects.standing().filter(project=self.lab.project, name=name, summary__isnull=True)
        return sent.filter(file__size=len(states_of(name)[state])).exists()

    @rule()
    def let_the_worker_work(self):
        run_queued_jobs()

    @rule(pick=picks)
    def move(self, pick):
        if name := self.known(pick, settled=False):
            said = self.said[name]
            said.left, said.cell, said.joined = {said.cell}, 1 - said.cell, None
            move_file(self.user, self.lab.file(name), self.lab.cells[said.cell], WHY)

    @rule(pick=picks)
    def void(self, pick):
        if name := self.known(pick, settled=False):
            void_file(self.user, self.lab.file(name), WHY)
            said = self.said.pop(name)
            self.voided[name, said.cell] = said

    @rule(pick=picks, state=states, waits=st.booleans())
    def void_and_send_again(self, pick, state, waits):
        if name := self.known(pick):
            cell = self.said[name].cell
            self.void(pick)
            if waits:
                run_queued_jobs()
            self.upload_grow_or_resend(name, state, cell)

    @rule(one=picks, other=picks)
    def join(self, one, other):
        if not (name := self.known(one, CYCLING)):
            return
        run = self.lab.file(name).run
        beside = [n for n in CYCLING if n in self.said and self.said[n].cell == self.said[name].cell]
        if apart := [n for n in beside if self.lab.file(n).run != run]:
            absorbed, mark = self.lab.file(apart[other % len(apart)]).run, object()
            own = [self.said[n] for n in beside if self.lab.file(n).run in (run, absorbed)]
            marks = {said.joined for said in own} - {None}
            for said in (*own, *(said for said in self.voided.values() if said.joined in marks)):
                said.joined = mark
            join_runs(self.user, run, absorbed, WHY)

    @rule(pick=picks)
    def separate(self, pick):
        if (name := self.known(pick, CYCLING)) and len(self.lab.file(name).run.sources) > 1:
            self.said[name].alone, self.said[name].joined = True, None
            separate_file(self.user, self.lab.file(name), WHY)

    @rule(pick=picks, unit=st.sampled_from(["s", "min"]))
    def remap(self, pick, unit):
        if name := self.known(pick, RIGS):
            self.time_unit = unit
            map_columns(self.user, self.lab.file(name), recordings.rig_mapping(unit), "Rig")

    @rule(pick=picks)
    def cut(self, pick):
        if (name := self.known(pick, CYCLING)) and not self.lab.rpt(name):
            self.said[name].cut = True
            self.lab.cut(name)

    @rule(pick=picks)
    def choose_a_protocol(self, pick):
        if name := self.known(pick, CHECK_UPS):
            self.said[name].protocol = True
            link_run(self.user, self.lab.file(name).run, WHY, version=self.lab.check_up)

    def with_rpt(self, pick):
        run_queued_jobs()
        names = [n for n in self.said if n not in RIGS and (n not in CYCLING or self.said[n].cut)]
        return self.known(pick, [name for name in names if self.lab.rpt(name)])

    @rule(pick=picks)
    def exclude(self, pick):
        if name := self.with_rpt(pick):
            self.said[name].excluded = True
            exclude_rpt(self.user, self.lab.rpt(name), WHY)

    @rule(pick=picks, number=st.sampled_from([0.0, 7.0]))
    def correct_a_week(self, pick, number):
        if (name := self.with_rpt(pick)) and self.lab.rpt(name).week != number:
            self.said[name].week = number
            correct_rpt(self.user, self.lab.rpt(name), WHY, week=number)

    @rule(pick=picks)
    def write_a_note(self, pick):
        if (name := self.known(pick)) and (run := self.lab.file(name).run):
            self.said[name].note = f"About {name}."
            correct(self.user, run, notes=f"{run.notes} About {name}.")

    @rule(cell=cells, weight_g=st.sampled_from([38.0, 50.0]))
    def correct_a_weight(self, cell, weight_g):
        self.facts["weights"][cell] = weight_g
        correct_inspection(self.user, self.lab.cells[cell].inspections.get(), WHY, weight_g=weight_g)

    @rule(nominal_ah=st.sampled_from([2.0, 2.04]))
    def correct_the_rating(self, nominal_ah):
        self.facts["nominal_ah"] = nominal_ah
        correct_cell_type(self.user, self.lab.type, WHY, nominal_capacity_ah=nominal_ah)

    @rule(cell=cells, start=st.sampled_from([0, 1, 3]), capacity_ah=st.sampled_from([None, 1.98]))
    def correct_a_test(self, cell, start, capacity_ah):
        self.facts["tests"][cell] = start, capacity_ah
        correct_test(self.user, self.lab.tests[cell], WHY, started_at=week(start), capacity_ah=capacity_ah)

    def clean_import(self):
        """The facts first, then the last state of each file, then what was said about their records."""
        lab, first_of = Lab(self.user, **self.facts), defaultdict(lambda: None)
        for name in (name for name in NAMES if name in self.said):
            said = self.said[name]
            version = lab.check_up if said.protocol else None
            file = lab.upload(name, said.state, said.cell, version=version, continues=first_of[said.joined])
            DataFile.objects.filter(pk=file.pk).update(stands_alone=said.alone)
            if said.joined:
                first_of[said.joined] = first_of[said.joined] or file
            if name in RIGS and self.time_unit:
                DataFile.objects.filter(pk=file.pk).update(mapping=recordings.rig_mapping(self.time_unit))
        run_queued_jobs()
        for name in (name for name, said in self.said.items() if said.cut):
            lab.cut(name)
        run_queued_jobs()
        for name, said in self.said.items():
            if said.week is not None and (rpt := lab.rpt(name)):
                Rpt.objects.filter(pk=rpt.pk).update(week=said.week + 1)  # so that it is a correction
                correct_rpt(self.user, rpt, WHY, week=said.week)
            if said.excluded and (rpt := lab.rpt(name)):
                exclude_rpt(self.user, rpt, WHY)
        run_queued_jobs()
        return lab

    def teardown(self):
        try:
            run_queued_jobs()
            failed = self.lab.project.jobs.filter(status="failed").exclude(title__contains="rig")
            assert list(failed.values_list("title", "error")) == []
            for name, said in self.said.items():
                file = self.lab.file(name)
                assert (file.cell, file.file.size) == (
                    self.lab.cells[said.cell],
                    len(states_of(name)[said.state]),
                )
                assert not said.note or said.note in file.run.notes
                assert not said.cut or self.lab.rpt(name).parts.get(run=file.run).by_hand
            assert_verifies()
            clean = self.clean_import()
            for cell, twin in zip(self.lab.cells, clean.cells, strict=True):
                assert results_of(cell) == results_of(twin)
        finally:
            transaction.savepoint_rollback(self.savepoint)


@pytest.mark.usefixtures("small_files_grow")
@pytest.mark.parametrize("number", [1, *(pytest.param(n, marks=pytest.mark.slow) for n in range(2, 8))])
def test_any_order_gives_the_results_of_a_clean_import(cast, number):
    AnyOrder.user = cast.admin
    quick = settings(
        max_examples=4 if number == 1 else 10,
        stateful_step_count=30,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(seed(number)(AnyOrder), settings=quick)
