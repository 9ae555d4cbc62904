"""A cell's life from its files alone: simulated ones with known answers, and a real campaign."""

from datetime import timedelta

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

from cyclerdata.analysis import analyse
from cyclerdata.metrics.life.describing import describe_cycles, describe_runs, measure_steps
from cyclerdata.metrics.life.health import Cycling, Point, health_of
from cyclerdata.metrics.life.knee import two_lines
from cyclerdata.metrics.life.roles import Roles
from cyclerdata.metrics.life.sequence import life_cycles, run_order
from cyclerdata.simulator.exports import arbin_csv, bitrode_csv
from tests.cycler_files import START
from tests.cyclerdata import campaign
from tests.cyclerdata.lives import (
    BY_TIME,
    CHARGE,
    FAST,
    FORMATION,
    PULSE,
    PULSED,
    REGULAR,
    SHALLOW,
    SLOW,
    UNHELD,
    capacity_ah,
    fading,
    life_of,
)
from tests.cyclerdata.planned import CELL

quickly = settings(max_examples=40, derandomize=True, deadline=None)


class Life:
    def __init__(self, runs, ratings=CELL):
        """`runs` are (analysis, series) by name."""
        tables = []
        names = sorted(
            runs, key=lambda name: run_order(runs[name][0].started_at, runs[name][0].start_s, name)
        )
        for number, name in enumerate(names):
            one, series = runs[name]
            zero_s = one.started_at and one.started_at.timestamp() - one.start_s
            described = describe_cycles(pl.scan_parquet(series), one.steps, one.pulses)
            own = one.cycles.join(described, on="number")
            tables.append(own.with_columns(run=number, name=pl.lit(name), zero_s=pl.lit(zero_s, pl.Float64)))
        roles = Roles(cycles := life_cycles(pl.concat(tables)), ratings.capacity_ah)
        self.check_ups = [(one.first + 1, one.last + 1) for one in roles.check_ups]
        places = {k for one in roles.check_ups for k in range(one.first, one.last + 1)}
        self.cycles = cycles.hstack(roles.table(places))
        self.letters = "".join(role[0] for role in self.cycles["role"])
        self.regular = self.cycles.filter(role="regular")
        points = [Point(*row) for row in self.regular.select("life_cycle", "discharge_ah").iter_rows()]
        cycling = Cycling(
            points, *(self.regular[name].median() for name in ("discharge_end_v", "charge_end_v"))
        )
        self.health = {one.quantity: one for one in health_of([], cycling, ratings, 80).results}


@pytest.fixture
def read(tmp_path):
    def read(*files, days=7, dated=True):
        runs = {}
        for number, samples in enumerate(files):
            path, series = tmp_path / f"part {number + 8}.csv", tmp_path / f"{number}.parquet"
            path.write_bytes(
                arbin_csv(samples, START + timedelta(days * number)) if dated else bitrode_csv(samples)
            )
            runs[path.name] = analyse(path, output=series), series
        return runs

    return read


@pytest.mark.parametrize(
    ("kinds", "letters"),
    [
        ([REGULAR] * 6, "rrrrrr"),
        ([FORMATION] * 3 + [REGULAR] * 5, "iiirrrrr"),
        ([FORMATION] * 3 + [REGULAR] * 2, "iiirr"),
        ([FORMATION] * 5 + [REGULAR] * 3, "iiiiirrr"),
        ([REGULAR] * 3 + [UNHELD] * 2, "rrrii"),
        ([REGULAR] * 3 + [UNHELD, REGULAR, REGULAR, UNHELD, UNHELD] + [REGULAR] * 3, "rrrirriirrr"),
        ([REGULAR] * 3 + [SHALLOW] + [REGULAR] * 3 + [SHALLOW, REGULAR], "rrrirrrir"),
        ([REGULAR] * 3 + [FAST] + [REGULAR] * 3 + [FAST, REGULAR], "rrrirrrir"),
        ([REGULAR] * 3 + [SLOW] + [REGULAR] * 3, "rrrirrr"),
        ([SLOW, PULSED, *[REGULAR] * 4] * 2, "ccrrrrccrrrr"),
        ([SLOW, SLOW, *[REGULAR] * 4] * 2 + [SLOW, SLOW], "ccrrrrccrrrrcc"),
        ([SLOW, REGULAR, PULSED, *[REGULAR] * 4] * 2, "cccrrrrcccrrrr"),
        ([SLOW, FAST, *[REGULAR] * 4] * 2 + [UNHELD, SLOW, FAST], "ccrrrrccrrrricc"),
        ([REGULAR, *[BY_TIME] * 4] * 2, "crrrrcrrrr"),
        ([FORMATION] * 2 + [SLOW, *[REGULAR] * 4] * 2, "iicrrrrcrrrr"),
        ([SLOW] * 4 + [REGULAR] * 3 + [FAST] * 3, "r" * 10),
        ([PULSED] * 5, "rrrrr"),
        ([REGULAR] * 11 + [SLOW] * 10, "r" * 21),
    ],
)
def test_each_cycle_gets_its_role_from_what_the_cycler_did(read, kinds, letters):
    assert Life(read(life_of(kinds))).letters == letters


def test_a_drive_profile_is_no_check_up(read):
    driven = (
        CHARGE
        + PULSE
        + "repeat until Umin\n    profile drive scaled to 4 A, log every 5 s\nrest for 10 min\n"
    )
    assert Life(read(life_of([driven, *[REGULAR] * 3] * 2))).check_ups == []


def test_an_irregular_cycle_says_how_it_differs(read):
    samples = life_of([REGULAR, UNHELD, REGULAR, FAST, REGULAR, SHALLOW, REGULAR, REGULAR])
    life = Life(read(samples[:-15]))
    assert life.cycles.filter(role="irregular")["irregular_reason"].to_list() == [
        "The hold at the end of its charge was skipped.",
        "Its discharge ran at 4 A, not at 2 A.",
        "Its discharge ended at 3.50 V, not at 3.00 V.",
        "The records end within its discharge.",
    ]


def test_a_sudden_loss_that_changes_the_end_of_a_timed_hold_is_still_compared(read):
    timed = REGULAR.replace("until C/20", "for 6 min")
    life = Life(read(life_of([timed] * 14, lambda k: 2.0 if k < 8 else 0.8)))
    ends = life.cycles["charge_end_a"]
    assert ends[0] > 2 * ends[-1]
    assert (life.letters, life.cycles["conditions"].n_unique()) == ("r" * 14, 1)


def test_a_sudden_real_loss_stays_in_the_curve(read):
    life = Life(read(life_of([REGULAR] * 12, lambda k: 2.0 if k < 6 else 1.3)))
    assert life.letters == "r" * 12
    assert life.health["end_of_life_cycle"].value == 7
    assert life.health["soh_percent"].value == pytest.approx(65, abs=0.3)
    assert life.health["knee_cycle"].value is None


@pytest.mark.parametrize("dated", [True, False])
def test_check_ups_in_files_of_their_own_are_found_and_cycles_are_numbered_through(read, dated):
    kinds, first, files = [[REGULAR, PULSED], [REGULAR] * 9] * 2, 0, []
    for own in kinds:
        files.append(life_of(own, first=first))
        first += len(own)
    life = Life(dict(reversed(read(*files, dated=dated).items())))
    assert life.check_ups == [(1, 2), (12, 13)]
    expected = [capacity_ah(fading(k - 1), 1) for k in life.regular["life_cycle"]]
    assert life.regular["discharge_ah"].to_list() == pytest.approx(expected, rel=0.002)


@pytest.mark.parametrize(("kinds", "found"), [([SLOW, PULSED], 3), ([SLOW], 3), ([REGULAR] * 2, 0)])
def test_a_stored_cell_has_only_check_ups_but_short_files_of_cycling_are_none(read, kinds, found):
    life = Life(read(*(life_of(kinds, first=9 * k) for k in range(3)), days=28))
    assert life.check_ups == [(len(kinds) * k + 1, len(kinds) * (k + 1)) for k in range(found)]


def test_a_test_that_discharges_first_is_judged_by_the_charge_before_each_discharge(read):
    samples = life_of([REGULAR, REGULAR, REGULAR, UNHELD, REGULAR, REGULAR, CHARGE])
    start = next(k for k, one in enumerate(samples) if one.current_a > 0)
    assert Life(read(samples[start - 2 :])).letters == "irrirr"


def test_records_that_two_files_share_count_once(read):
    samples = life_of([REGULAR] * 5)
    life = Life(read(samples[: len(samples) // 2], samples, days=0))
    assert life.letters == "rrrrr"
    assert life.cycles["throughput_ah"][-1] == pytest.approx(
        sum(capacity_ah(fading(k), 1) for k in range(5)), rel=0.002
    )


def test_cycles_that_take_out_a_fixed_charge_give_no_soh(read):
    soh = Life(read(life_of([BY_TIME] * 6))).health["soh_percent"]
    assert soh.value is None
    assert "same charge" in soh.reason


@pytest.mark.parametrize(("every_s", "ohms"), [(5, 0.05 + 1.2 * 10 / 3600 / 2), (30, None)])
def test_resistance_is_read_ten_seconds_into_the_discharge_if_the_logging_allows(read, every_s, ohms):
    found = Life(read(life_of([REGULAR], log_every_s=every_s))).cycles["resistance_ohm"][0]
    assert found == (ohms and pytest.approx(ohms, rel=0.01))


def test_runs_that_are_described_together_do_not_affect_each_other(read):
    runs = read(life_of([SLOW, PULSED]), life_of([REGULAR] * 3), life_of([FAST])).values()
    inputs = [(pl.scan_parquet(series), one.steps, one.pulses) for one, series in runs]
    for together, own in zip(describe_runs([measure_steps(*own) for own in inputs]), inputs, strict=True):
        assert_frame_equal(together, describe_cycles(*own))


def test_a_run_that_has_grown_is_described_as_if_read_whole_from_its_new_records_alone(read):
    samples = life_of([REGULAR, PULSED, REGULAR, REGULAR, REGULAR])
    (short, short_series), (whole, series) = read(samples[: len(samples) * 7 // 10], samples).values()
    known = describe_cycles(pl.scan_parquet(short_series), short.steps, short.pulses)
    is_new = pl.int_range(pl.len()) >= whole.cycles["first_row"][3] - 2
    without_old = pl.read_parquet(series).select(pl.when(is_new).then(pl.all())).lazy()
    assert_frame_equal(
        describe_cycles(without_old, whole.steps, whole.pulses, known),
        describe_cycles(pl.scan_parquet(series), whole.steps, whole.pulses),
    )


@quickly
@given(st.integers(60, 1500), st.floats(0.3, 0.8), st.floats(3, 10), st.integers(0, 99))
def test_the_knee_is_where_two_noisy_lines_meet(count, share, steeper, seed):
    x = np.arange(1, count + 1)
    y = 1 - 0.15 * (x + (steeper - 1) * np.maximum(x - share * count, 0)) / count
    fit = two_lines(x, y + np.random.default_rng(seed).normal(0, 0.001, count))
    assert fit.is_knee
    assert fit.at == pytest.approx(share * count, abs=0.02 * count)


@quickly
@given(st.integers(6, 1500), st.floats(0.3, 1), st.floats(0, 0.4), st.integers(0, 99))
def test_a_fade_that_is_straight_or_slows_has_no_knee(count, power, loss, seed):
    x = np.arange(1, count + 1)
    y = 1 - loss * (x / count) ** power + np.random.default_rng(seed).normal(0, 0.002, count)
    assert not two_lines(x, y).is_knee


def health(rpts, capacities, low_v=3.0):
    cycling = Cycling([Point(k, ah) for k, ah in enumerate(capacities, 1)], low_v, 4.2)
    found = health_of([Point(cycle, ah, 1) for cycle, ah in rpts], cycling, CELL, 80)
    return found.basis, {one.quantity: one.value for one in found.results}


@quickly
@given(st.lists(st.integers(1, 4), max_size=8))
def test_dips_below_the_limit_that_recover_are_no_end_of_life(dips):
    recovering = [1.9, *(ah for length in dips for ah in (*[1.5] * length, 1.7))]
    assert health([], recovering)[1]["end_of_life_cycle"] is None
    assert health([], recovering + [1.5] * 5)[1]["end_of_life_cycle"] == len(recovering) + 1


def test_rpts_give_the_health_while_they_cover_the_life():
    basis, values = health([(0, 2.0), (50, 1.8), (100, 1.4)], np.linspace(1.9, 1.2, 120))
    assert (basis, values["soh_percent"], values["end_of_life_cycle"]) == ("rpts", 70, 75)
    basis, values = health([(0, 2.0), (2, 2.0)], np.linspace(1.9, 0.95, 120))
    assert (basis, values["soh_percent"]) == ("cycles", 50)


def test_cycles_in_a_narrow_window_are_set_against_their_first_capacity():
    assert health([], np.arange(1.0, 0.5, -0.015), low_v=3.5)[1]["end_of_life_cycle"] == 15


@pytest.mark.parametrize("serial", ["CS2_35", pytest.param("CS2_36", marks=pytest.mark.slow)])
def test_a_real_campaign_gives_the_answers_of_its_own_counters(serial):
    answers = campaign.answers(serial)
    life = Life({path.name: campaign.read(path.name) for path in campaign.workbooks(serial)}, campaign.CELL)
    values = {name: one.value for name, one in life.health.items()}
    assert life.cycles.height == answers["cycles_with_a_discharge"]
    assert life.cycles["throughput_ah"][-1] == pytest.approx(answers["discharge_ah"], abs=0.001)
    assert values["first_capacity_ah"] == pytest.approx(answers["first_capacity_ah"], abs=1e-4)
    assert values["latest_capacity_ah"] == pytest.approx(answers["last_capacity_ah"], abs=1e-4)
    assert values["end_of_life_cycle"] == answers["first_regular_cycle_below_80_percent"]
    ohms = life.regular["cycler_resistance_ohm"]
    assert [ohms[0], ohms[-1]] == pytest.approx(answers["cycler_resistance_ohm"], abs=1e-4)
    irregular = life.cycles.filter(role="irregular")
    skipped = irregular.filter(pl.col("irregular_reason").str.contains("skipped"))["discharge_ah"]
    assert sorted(skipped) == pytest.approx(sorted(ah for *_, ah in answers["skipped_holds"]), abs=1e-5)
    assert irregular.height - len(skipped) <= 0.01 * life.cycles.height
    assert life.check_ups == []
