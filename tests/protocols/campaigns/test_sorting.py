import pytest

from lims.cli import main
from protocols.campaigns.sorting import Entry, rivals_among, rules_for

CASES = {
    "a folder for each cell": {"c/A1/x.csv": "A1", "c/A1/y.csv": "A1", "c/A2/x.csv": "A2"},
    "folders of occasions in them": {
        "c/A1/RPT/0.csv": "A1",
        "c/A1/cycling/1.csv": "A1",
        "c/A2/RPT/0.csv": "A2",
    },
    "cells in folders of weeks": {
        "c/week 1/A1/x.csv": "A1",
        "c/week 2/A1/x.csv": "A1",
        "c/week 2/A2/x.csv": "A2",
    },
    "one name in two groups": {"c/25C/1/x.csv": "25C-1", "c/45C/1/x.csv": "45C-1"},
    "files in folders of dates": {
        "c/2026-03-01/A1.csv": "A1",
        "c/2026-04-01/A1.csv": "A1",
        "c/2026-04-01/B.csv": "B",
    },
    "dates at the end": {
        "c/K2_35_1_10_11.xlsx": "K2_35",
        "c/K2_35_9_7_10.xlsx": "K2_35",
        "c/K2_36_9_7_10.xlsx": "K2_36",
    },
    "occasions in names": {
        "c/B-01_RPT3_25C.txt": "B-01",
        "c/B-01 week 4 (2).txt": "B-01",
        "c/B-02_Channel_7.csv": "B-02",
    },
    "dates in front": {"20260301_LG7.csv": "LG7", "2026-04-01 LG7.csv.gz": "LG7", "20260301_LG8.csv": "LG8"},
    "the folder of one cell": {"A1/rpt 1.csv": "A1", "A1/cycling 2.csv": "A1"},
    "files named after that folder": {"A1/A1_a.csv": "A1", "A1/A1_b.csv": "A1"},
    "folders of instruments": {"c/A1/Arbin/a.csv": "A1", "c/A1/Gamry/b.DTA": "A1", "c/A2/Arbin/a.csv": "A2"},
    "techniques of EC-Lab": {"c/A1_01_MB_C01.mpr": "A1", "c/A1_02_PEIS_C01.mpr": "A1", "c/A2_C02.mpr": "A2"},
    "a file for each channel": {
        "c/Test_Channel_1.csv": "Test_Channel_1",
        "c/Test_Channel_2.csv": "Test_Channel_2",
    },
    "channels of Maccor": {"c/study.001": "study.001", "c/study.002": "study.002"},
    "channels of Neware": {"c/2400-1-1-12.ndax": "2400-1-1", "c/2400-1-2-12.ndax": "2400-1-2"},
    "the number after an occasion": {
        "c/NMC_aging_cell1.csv": "NMC_cell1",
        "c/NMC_aging_cell2.csv": "NMC_cell2",
    },
    "files in folders of groups": {
        "c/LFP/cell1.csv": "cell1",
        "c/LFP/cell2.csv": "cell2",
        "c/NMC/cell3.csv": "cell3",
    },
    "one file name in two groups": {"c/25C/cell1.csv": "25C-cell1", "c/45C/cell1.csv": "45C-cell1"},
    "folders of batches": {"c/Batch1/A01.csv": "A01", "c/Batch1/A02.csv": "A02", "c/Batch2/B01.csv": "B01"},
    "folders of months": {"c/March/A1.csv": "A1", "c/01Apr2026/A1.csv": "A1", "c/2026-05/A2.csv": "A2"},
    "a test that went on": {"c/A1.csv": "A1", "c/A1_cont.csv": "A1", "c/A2_restart2.csv": "A2"},
    "a stray file": {f"c/A{n % 2}/{n}.csv": f"A{n % 2}" for n in range(10)} | {"c/notes.txt": ""},
}


def cells_of(entries, known=()):
    return {path: guess.cell for path, guess in rules_for(entries, known)[0].sort(entries).items()}


@pytest.mark.parametrize("case", CASES)
def test_the_likeliest_rule_finds_the_cells(case):
    assert cells_of([Entry(path) for path in CASES[case]]) == CASES[case]


@pytest.mark.parametrize(
    ("paths", "ways"),
    [
        ("A1_001.csv A1_002.csv A2_001.csv", ["A1_001 A1_002 A2_001", "A1 A1 A2"]),
        ("c/2026-03-01/A1_1.csv c/2026-04-01/A1_2.csv", ["A1_1 A1_2", "A1 A1"]),
        ("A1-0-100.csv A1-101-200.csv A2-0-100.csv", ["A1-0-100 A1-101-200 A2-0-100", "A1 A1 A2"]),
        ("A1/life_part1.csv A1/life_part2.csv A1/rate.csv", ["life life rate", "A1 A1 A1"]),
        ("A1/001.csv A1/002.csv", ["001 002", "A1 A1"]),
        ("LG/LG_01.csv LG/LG_02.csv", ["LG LG", "LG_01 LG_02"]),
        (
            "c/260301/A1.csv c/260401/A1.csv c/260401/A2.csv",
            ["260301 260401 260401", "A1 A1 A2", "260301-A1 260401-A1 260401-A2"],
        ),
        ("c/K2_35/K2_35_1_10_11.xlsx c/K2_35/K2_35_9_7_10.xlsx c/K2_36/K2_36_9_7_10.xlsx", []),
        ("c/A1/week_0.csv c/A1/week_8.csv c/A2/week_0.csv", []),
        ("c/B-01_RPT1.txt c/B-01_RPT2.txt c/B-02_RPT1.txt", []),
        ("data/cell_1.csv data/cell_2.csv", []),
        ("", []),
    ],
)
def test_names_that_can_be_read_in_several_ways_give_each_way(paths, ways):
    entries = [Entry(path) for path in paths.split()]
    rivals = rivals_among(rules_for(entries), entries)
    assert [" ".join(guess.cell for guess in rule.sort(entries).values()) for rule in rivals] == ways


def test_barcodes_decide_where_names_say_nothing():
    entries = [Entry("export/test.001", "X9"), Entry("export/test.002", "X8")]
    assert cells_of(entries) == {"export/test.001": "X9", "export/test.002": "X8"}


def test_the_ids_of_the_project_are_found_as_whole_words():
    entries = [Entry("lab/run_b-10_final_7.csv"), Entry("lab/b-1/x.csv")]
    assert list(cells_of(entries, ["B-1", "B-10", "7"]).values()) == ["B-10", "B-1"]


def test_the_folder_above_the_cells_is_their_group():
    entries = [Entry("c/dry/A1/x.csv"), Entry("c/wet/A2/x.csv")]
    assert list(rules_for(entries)[0].sort(entries).values()) == [("A1", "dry"), ("A2", "wet")]


def test_the_example_folder_has_four_cells_in_two_groups_and_overwrites_nothing(tmp_path):
    assert [main(["example", str(tmp_path / "study")]) for _ in range(2)] == [0, 1]
    entries = [Entry(str(path.relative_to(tmp_path))) for path in tmp_path.rglob("*.csv")]
    groups = dict(rules_for(entries)[0].sort(entries).values())
    assert groups == {
        "P-01": "Standard",
        "P-02": "Standard",
        "P-03": "With additive",
        "P-04": "With additive",
    }
