"""The questions that follow the first answer, from the command line."""

import csv
import json

import openpyxl
import pytest


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["tank-fire.xml", "--set", "batery=1"], "did you mean 'battery'"),
        (["tank-fire.xml", "--set", "battery"], "NAME=VALUE"),
        (["tank-fire.xml", "--set", "battery=low"], "NAME=VALUE"),
        (["tank-fire.xml", "--set", "battery=nan"], "finite"),
        (["tank-fire.xml", "--set", "battery=0", "--set", "battery=1"], "two values"),
        (["tank-fire.xml", "--target", "Flood/*"], "'Flood/*'"),
        (["tank-fire.xml", "--total", "Flood/*"], "matches 'Flood/*'"),
        (["bridge.toml", "--total", "top"], "no frequency"),
        (["bridge.toml", "--samples", "100"], "--samples: nothing"),
    ],
)
def test_a_question_that_cannot_be_answered_exits_2_and_says_why(cli, instances, arguments, cause):
    status, output, errors = cli("solve", instances / arguments[0], *arguments[1:])
    assert (status, output) == (2, "") and cause in errors


def test_a_total_with_a_change_is_shown_saved_and_verified(cli, instances, tmp_path):
    model, saved = instances / "tank-fire.xml", tmp_path / "r.json"
    call = ("solve", model, "--total", "Fire/*", "--set", "fires-per-year=0.5")
    output = cli(*call, "-o", saved)[1]
    assert "fires-per-year = 0.5" in output and "frequency  0.5 (12 digits" in output
    assert output.index("PutOut") < output.index("Damage") < output.index("TankLost") and "99.6%" in output
    assert cli("verify", saved, model, "-o", tmp_path / "checks.csv")[0] == 0
    assert (tmp_path / "checks.csv").read_text().startswith("subject,verdict,remark")
    cli(*call, "-o", tmp_path / "r.csv")
    with open(tmp_path / "r.csv", newline="") as file:
        total = list(csv.DictReader(file))[-1]
    assert total["quantity"] == "total_frequency" and float(total["lower"]) <= 0.5 <= float(total["upper"])
    assert "cannot be verified" in cli("verify", tmp_path / "r.csv", model)[2]


def test_cuts_take_changes_and_a_cutoff(cli, instances, tmp_path):
    call = ("cuts", instances / "bridge.toml", "--set", "a=1", "--cutoff", 0.005)
    printed = cli(*call, "--json", "-o", tmp_path / "c.xlsx")[1]
    cuts = [cut["components"] for cut in json.loads(printed)["results"][0]["cuts"]]
    assert cuts[0] == ["a", "b"] and sorted(cuts[1:]) == [["a", "c", "e"], ["d", "e"]]
    assert openpyxl.load_workbook(tmp_path / "c.xlsx")["cuts"].max_row == 4
    assert "0.005 or more: 3 of 4" in cli(*call, "-o", tmp_path / "c.csv")[1]
    assert len((tmp_path / "c.csv").read_text().splitlines()) == 4


def test_a_short_list_of_cuts_says_why(cli, hard_cuts, tmp_path):
    model = hard_cuts(60, 100)
    model["system"] = {"kind": "paths", "paths": model["system"]["cuts"]}
    (tmp_path / "m.json").write_text(json.dumps(model))
    output = cli("cuts", tmp_path / "m.json", "--limit", 5000, "--time-limit", 1e-6)[1]
    assert "time ran out" in " ".join(output.split())


def test_importance_says_where_the_order_is_open_and_keeps_infinity(cli, tmp_path):
    components = {"007": {"q": 0.1}, "b": {"q": 0.2}, "c": {"q": 0.2}}
    model = {"components": components, "system": {"kind": "cuts", "cuts": [["007", "b"], ["007", "c"]]}}
    (tmp_path / "m.json").write_text(json.dumps(model))
    output = cli("importance", tmp_path / "m.json", "-o", tmp_path / "i.xlsx")[1]
    rows = {line.split()[1]: line.split() for line in output.splitlines()[5:8]}
    assert [*map(float, rows["007"][2:6]), rows["007"][6]] == [1, 0.36, 1, 10, "infinite"]
    assert rows["b"][0] == rows["c"][0] == "2-3" and "not certain" in output and "P / P0" in output
    header, first, *_ = openpyxl.load_workbook(tmp_path / "i.xlsx")["importance"].values
    assert (first[header.index("component")], first[header.index("rrw_upper")]) == ("007", "inf")


def test_an_average_has_its_band_and_its_peak(cli, instances, tmp_path):
    call = ("solve", instances / "shutdown-valves.toml", "--measure", "average", "--gap", 1e-3)
    output = cli(*call, "--time-limit", 60, "-o", tmp_path / "r.csv")[1]
    assert "mean unavailability" in output and "SIL 2" in output
    with open(tmp_path / "r.csv", newline="") as file:
        [row] = csv.DictReader(file)
    assert float(row["upper"]) < float(row["peak_lower"]) and row["sil_lower"] == "2"


def test_samples_are_marked_as_statistical(cli, instances, tmp_path):
    call = ("solve", instances / "shutdown-valves.toml", "--measure", "availability", "--samples", 200)
    assert "statistical, not guaranteed" in cli(*call, "--time-limit", 60, "-o", tmp_path / "r.csv")[1]
    with open(tmp_path / "r.csv", newline="") as file:
        [row] = csv.DictReader(file)
    assert float(row["sampled_0.05"]) < float(row["lower"]) < float(row["sampled_0.95"])


def test_the_worst_served_node_is_the_far_end_of_a_line(cli, tmp_path):
    (tmp_path / "line.csv").write_text("source,target\na,b\nb,c\nc,d\nd,e\n")
    saved = ("-o", tmp_path / "r.csv", "--report", tmp_path / "r.html")
    output = cli("served", tmp_path / "line.csv", "--p", 0.9, "--sources", "a,b", "--limit", 1, *saved)[1]
    assert "any of a, b" in output and output.splitlines()[5].split() == ["1", "e", "0.271"]
    assert "other 2 nodes" in output and ",e,0.27" in (tmp_path / "r.csv").read_text()
    assert "worst served" in (tmp_path / "r.html").read_text("utf-8")


def test_a_total_of_means_is_not_headed_as_one_at_a_time(cli, instances):
    arguments = ["--total", "Fire/Damage", "--measure", "average", "--gap", "0.1"]
    status, output, _ = cli("solve", instances / "tank-fire.xml", *arguments)
    assert status == 0 and "Total of Fire/Damage over 0 to 8760" in output and "mean frequency" in output


def test_importance_that_rests_on_an_estimate_guarantees_no_digits(cli, instances):
    status, output, _ = cli("importance", instances / "pump-station.toml")
    assert status == 0 and "not certified" in output and "guaranteed" not in output


def test_end_states_say_that_they_are_means(cli, instances):
    output = cli("solve", instances / "plant" / "mard" / "PLANT.MARD", "--measure", "average", "--time", 100)[
        1
    ]
    assert "mean frequency" in output[output.index("End states") : output.index("5 results")]


def test_a_cutoff_is_quoted_in_full(cli, instances):
    assert "0.0010004 or more: 2 of 4" in cli("cuts", instances / "bridge.toml", "--cutoff", 0.0010004)[1]
