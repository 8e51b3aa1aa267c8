import csv
import json
import random
import shutil
from fractions import Fraction

import openpyxl
import pytest

import optbound
from optbound.analyses.totals import add_frequencies, check_totals
from optbound.batch import local

LEAK = 0.002 * (1 - 0.999 * (1 - 0.00479) * (1 - 1e-4 * (1 - 0.95 * 0.998816)))


def test_a_total_and_its_shares_hold_for_every_value_of_the_terms():
    rng = random.Random(0)
    for _ in range(300):
        ends = [
            sorted(rng.choice([0, 1, rng.random()]) * 10.0 ** -rng.choice([0, 3, 20]) for _ in "ab")
            for _ in range(rng.randint(1, 5))
        ]
        total = add_frequencies(
            {"at": n, "frequency": {"lower": a, "upper": b}} for n, (a, b) in enumerate(ends)
        )
        values = [Fraction(rng.choice(pair)) for pair in ends]
        assert total["frequency"]["lower"] <= sum(values) <= total["frequency"]["upper"]
        for term in total["sequences"] if sum(values) else ():
            assert term["share"]["lower"] <= values[term["at"]] / sum(values) <= term["share"]["upper"]
        uppers = [term["frequency"]["upper"] for term in total["sequences"]]
        assert uppers == sorted(uppers, reverse=True)


def test_patterns_come_first_and_only_their_sequences_are_solved(instances):
    model = optbound.load(instances / "plant" / "mard" / "PLANT.MARD")
    solution = optbound.solve(model, totals=["*/[245]", "*-DAMAGE"]).to_dict()
    assert [total["name"] for total in solution["totals"]] == [
        "*/[245]",
        "*-DAMAGE",
        "LATE-DAMAGE",
        "EARLY-DAMAGE",
    ]
    assert (
        solution["totals"][0]["frequency"] == solution["totals"][1]["frequency"]
        and len(solution["results"]) == 3
    )
    assert not check_totals(model, solution)
    solution["totals"][0]["frequency"]["upper"] /= 2
    assert check_totals(model, solution)
    everything = optbound.solve(model, totals="*").to_dict()["totals"][0]["frequency"]
    assert everything["lower"] <= 0.002 <= everything["upper"]


@pytest.mark.parametrize(
    ("file", "option", "message"),
    [
        ("tank-fire.xml", ["--total", "Flood/*"], "no sequence matches"),
        ("tank-fire.xml", ["--total", "NoAlarm"], "has no frequency"),
        ("tank-fire.xml", ["--target", "Flood/*"], "no target"),
        ("bridge.toml", ["--total", "*"], "no sequences"),
        ("backbone.toml", ["--total", "*"], "event trees"),
    ],
)
def test_a_total_that_cannot_be_formed_is_refused(cli, instances, file, option, message):
    status, _, errors = cli("solve", instances / file, *option)
    assert status == 2 and message in errors


@pytest.fixture
def plant(instances, tmp_path, monkeypatch):
    """A folder of two files. Its jobs run in this process, which is quicker."""
    monkeypatch.setattr(local, "run_locally", lambda jobs, _: (job.run() for job in jobs))
    return shutil.copytree(instances / "plant" / "saphsolve", tmp_path / "plant")


def grand_totals(cli, *arguments):
    status, output, _ = cli("batch", *arguments, "--json")
    return status, json.loads(output.splitlines()[-1])["totals"]


@pytest.mark.parametrize("split", [[], ["--split"]])
def test_a_batch_adds_up_its_files(cli, plant, split):
    files = [optbound.solve(optbound.load(file), totals="*").to_dict() for file in sorted(plant.iterdir())]
    parts = [document["totals"][0]["frequency"]["upper"] for document in files]
    status, totals = grand_totals(cli, plant, "--total", "*", "--total", "IE-LEAK/*", *split)
    assert status == 0 and parts[0] == pytest.approx(LEAK)
    assert [total["frequency"]["upper"] for total in totals] == pytest.approx([sum(parts), parts[0]])
    assert totals[0]["sequences"][0]["file"].endswith("power-loss.JSInp")


def test_a_total_that_lacks_a_file_says_so_and_a_rerun_completes_it(cli, plant, tmp_path):
    (plant / "fire.JSInp").write_text("{")
    for name in ("out.csv", "out.xlsx"):
        status, output, errors = cli("batch", plant, "--total", "*", "-o", tmp_path / name)
        assert status == 1 and "may be larger" in output and errors.count("negated exactly") == 1
    shutil.copy(plant / "leak.JSInp", plant / "fire.JSInp")
    for name in ("out.csv", "out.xlsx"):
        status, output, errors = cli("batch", plant, "--total", "*", "-o", tmp_path / name)
        assert status == 0 and "2 of 3" in errors and "may be larger" not in output
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    *totals, grand = (float(row["frequency_upper"]) for row in rows if "total" in row["status"])
    assert len(totals) == 3 and sum(totals) == pytest.approx(grand) and len(rows) == 8 + 4
    cells = list(openpyxl.load_workbook(tmp_path / "out.xlsx").active.values)
    assert len(cells) == len(rows) + 1 and cells[-1][-1] == grand


def test_a_pattern_or_a_change_need_only_occur_in_one_file(cli, plant, instances):
    shutil.copy(instances / "bridge.toml", plant)
    status, (total,) = grand_totals(cli, plant, "--total", "IE-LEAK/*", "--set", "BUS=1")
    assert status == 0 and total["frequency"]["upper"] == pytest.approx(0.002)
    for option in (["--total", "FLOOD/*"], ["--set", "BOILER=1"]):
        status, _, errors = cli("batch", plant, *option)
        assert status == 2 and "matches nothing in any file" in errors
