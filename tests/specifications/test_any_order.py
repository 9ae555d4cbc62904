"""After changes in any order, stored verdicts are those of a clean evaluation. No old one is ever shown."""

import random
from datetime import timedelta
from functools import cache

import pytest

from cells.operations.cells import correct_cell
from cells.operations.inspections import correct_inspection, record_inspection, void_inspection
from cells.operations.types import correct_cell_type, define_cell_type
from cyclerdata.simulator.exports import arbin_csv
from lims.custom.operations import define_field
from lims.records.operations import correct
from protocols.fits.operations import choose_circuit
from protocols.life.operations import overrule
from protocols.rpt.operations.review import accept_rpt, correct_rpt, exclude_rpt
from protocols.runs.operations.files import move_file, upload_file, void_file
from safety.operations.abuse import correct_abuse_test, start_abuse_test
from safety.operations.hazards import assess
from specifications.durability import Durability, follow_durability
from specifications.models import DurabilityValue, StoredVerdict
from specifications.operations import revise_specification, write_specification
from specifications.storing import Work, outcome_of
from specifications.verdicts import Assessment
from tests.cast import as_file, run_queued_jobs
from tests.cyclerdata.circuits import spectrum_file
from tests.cyclerdata.lives import REGULAR, life_of
from tests.protocols.programme import weeks_ago

WHY = "A reason"
LIMITS = [
    {"quantity": "capacity_ah", "minimum": 1.8, "c_rate": 1},
    {"quantity": "capacity_ah", "minimum": 1.7, "latest": True},
    {"quantity": "retention_percent", "minimum": 90, "after_cycles": 4},
    {"quantity": "end_of_life_cycle", "minimum": 3},
    {"quantity": "circuit_ohmic_ohm", "maximum": 0.0205, "latest": True},
    {"quantity": "inspection.weight_g", "maximum": 101},
    {"quantity": "custom.coating", "maximum": 3},
    {"quantity": "eucar_level", "maximum": 3},
]


@cache
def cycling(part):
    samples = life_of([REGULAR] * 6, lambda cycle: 2.0 - 0.03 * cycle, first=6 * part, log_every_s=300)
    return arbin_csv(samples, weeks_ago(19) + timedelta(days=part))


class Lab:
    """Each change gives an input another value than it had."""

    def __init__(self, plan, cast):
        self.plan, self.cast, self.user, self.type = plan, cast, cast.manager, cast.cell_type
        self.cycled, self.reported, self.abused = cast.cell, cast.new_cell("B"), plan.accepted("C")
        ratings = {"nominal_capacity_ah": 2.0, "voltage_min_v": 3.0, "voltage_max_v": 4.2}
        self.other_type = define_cell_type(self.user, project=cast.project, code="OTHER", **ratings)
        define_field(self.user, cast.project, "coating", kind="number")
        self.specification = write_specification(self.user, self.type, "All", LIMITS)
        self.files = [
            self.upload(cycling(0), "0.csv"),
            self.upload(spectrum_file(0.02, [(0.02, 0.1, 0.8)]), "a.mpt"),
        ]
        self.rpt = plan.report(self.reported, 0, 2.0, cycles=0)
        self.later_rpt = plan.report(self.reported, 2, 1.85, cycles=4)
        self.inspection = record_inspection(
            self.user, self.reported, weight_g=100, inspected_at=weeks_ago(21)
        )
        self.abuse = start_abuse_test(
            self.user, self.abused, "nail", observations=[], mass_before_g=100, mass_after_g=100
        )
        run_queued_jobs()
        follow_durability(self.type)

    def upload(self, content, name):
        return upload_file(self.user, as_file(content, name), self.cycled)

    def overrule(self):
        run_queued_jobs()
        cycles = self.cycled.life_cycles.all() or self.reported.life_cycles.all()
        if cycle := cycles.filter(life_cycle=4).first():
            overrule(self.user, cycle, "irregular", WHY)

    def take_the_first_file(self, random):
        self.files[0].refresh_from_db()
        if random.random() < 0.5:
            return move_file(self.user, self.files[0], self.reported, WHY)
        return void_file(self.user, self.files[0], WHY)

    def changes(self, random):
        """Lists, each in an order that must be kept."""
        user, tighter = self.user, [LIMITS[0] | {"minimum": 1.9}, *LIMITS[1:]]
        return [
            [lambda: revise_specification(user, self.specification, tighter, WHY)],
            [
                lambda: correct_cell(user, self.reported, WHY, cell_type=self.other_type),
                lambda: correct_cell(user, self.reported, WHY, cell_type=self.type),
            ],
            [lambda: self.cast.new_cell("D")],
            [
                lambda: correct_inspection(user, self.inspection, WHY, weight_g=101.5),
                lambda: void_inspection(user, self.inspection, WHY),
            ],
            [
                lambda value=value: correct_cell(user, self.abused, WHY, custom={"coating": value})
                for value in (2, 4)
            ],
            [
                lambda: assess(user, self.abuse, 5, WHY),
                lambda: correct_abuse_test(user, self.abuse, WHY, observations=["fire"]),
            ],
            [lambda: exclude_rpt(user, self.rpt, WHY), lambda: accept_rpt(user, self.rpt, WHY)],
            [lambda: correct_rpt(user, self.later_rpt, WHY, capacity_ah=1.6)],
            [lambda: self.upload(cycling(1), "1.csv"), lambda: self.take_the_first_file(random)],
            [self.overrule],
            [
                lambda ah=ah: correct_cell_type(user, self.type, WHY, nominal_capacity_ah=ah)
                for ah in (2.3, 2.0)
            ],
            [lambda: correct(self.cast.admin, self.cast.project, WHY, end_of_life_capacity_percent=89)],
            [lambda: choose_circuit(user, self.cycled, "R-RC")],
        ]

    def clean(self):
        rows = Work(self.type.pk).computed()
        verdicts = {_key(one): outcome_of(one, one.version.parsed[one.number - 1]) for one in rows.verdicts}
        return verdicts, {(one.cell_id, one.parameter): one.value for one in rows.values}

    def shown(self):
        """What a reader gets as up to date."""
        verdicts = {
            (one.cell.pk, version.pk, number): outcome
            for version in self.specification.versions.all()
            for one in Assessment(version).cells
            for number, outcome in enumerate(one.outcomes, 1)
            if outcome.is_up_to_date or outcome.verdict != "undecided"
        }
        self.type.refresh_from_db()
        values = {
            (cell.pk, one.method.quantity): point.value
            for one in Durability(self.type).measured
            for group in one.groups
            for cell, point in group.points.items()
        }
        return verdicts, values


def _key(row):
    return row.cell_id, row.version_id, row.number


@pytest.mark.parametrize("seed", [1, *(pytest.param(one, marks=pytest.mark.slow) for one in range(2, 8))])
def test_verdicts_follow_changes_in_any_order(plan, cast, seed):
    lab, choice, seen = Lab(plan, cast), random.Random(seed), set()
    lists = lab.changes(choice)
    turns = [one for one in lists for _ in one]
    choice.shuffle(turns)
    for step, changes in enumerate(turns, 1):
        changes.pop(0)()
        early = lab.shown()
        if step < len(turns) and choice.random() < 0.25:  # the worker is behind
            continue
        run_queued_jobs()
        clean = lab.clean()
        for then, now in zip(early, clean, strict=True):
            assert then == {key: now.get(key) for key in then}
        assert lab.shown() == clean
        assert {_key(one) for one in StoredVerdict.objects.all()} == set(clean[0])
        seen |= {(key[2], one.verdict) for key, one in clean[0].items()}
    assert not cast.project.jobs.filter(status="failed").exists()
    assert DurabilityValue.objects.exists()
    assert len({one for one in seen if one[1] != "undecided"}) >= 10
