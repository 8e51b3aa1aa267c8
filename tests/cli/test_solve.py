"""What `solve` prints and saves."""

import csv
import json

import openpyxl
import pytest

TESTED = """<opsa-mef><define-fault-tree name="t">
<define-gate name="top"><label>No relief</label>
<or><basic-event name="v"/><basic-event name="w"/></or></define-gate>
<define-basic-event name="v"><label>Valve stuck</label><periodic-test>
<float value="1e-5"/><float value="720"/><float value="720"/><system-mission-time/>
</periodic-test></define-basic-event>
<define-basic-event name="w"><float value="1e-3"/></define-basic-event>
</define-fault-tree></opsa-mef>"""


@pytest.fixture
def many_targets(tmp_path):
    components = {f"c{i}": {"q": i / 100} for i in range(1, 31)}
    gates = {f"g{i}": {"and": [f"c{i}", f"c{i + 1}"]} for i in range(1, 30)}
    path = tmp_path / "many.json"
    path.write_text(json.dumps({"components": components, "system": {"kind": "fault-tree", "gates": gates}}))
    return path


def fits_a_screen(text):
    return len(text.splitlines()) <= 20 and max(map(len, text.splitlines())) <= 100


@pytest.mark.parametrize("name", ["tank-fire.xml", "cooling-plant.toml", "backbone.toml"])
def test_the_examples_fit_a_screen(cli, instances, name):
    status, output, _ = cli("solve", instances / name)
    assert status == 0 and fits_a_screen(output) and output.startswith("Read ")


def test_of_many_targets_the_largest_are_shown_and_all_are_saved(cli, many_targets, tmp_path):
    output = cli("solve", many_targets, "-o", tmp_path / "all.csv")[1]
    assert fits_a_screen(output) and "g29 " in output and "g1 " not in output and "29 converged" in output
    assert len((tmp_path / "all.csv").read_text().splitlines()) == 30
    assert "g1 " in cli("solve", many_targets, "--verbose")[1]


@pytest.mark.parametrize(
    ("arguments", "quantity", "words"),
    [
        (["flight-computer.dft", "--time", 100], "unreliability", ["by time 100", "unreliability"]),
        (["backbone.toml"], "disconnection", ["harbour", "probability of disconnection"]),
        (["multistate-plant.toml", "--target", "half"], "level", ["level half", "missing the level"]),
        (["tank-fire.xml", "--target", "Fire/PutOut"], "sequence", ["of the sequence", "frequency"]),
        (
            ["kopocinski-independent.toml", "--measure", "availability", "--time", "inf"],
            "unavailability",
            ["in the long run", "unavailability"],
        ),
    ],
)
def test_the_heading_says_what_the_number_is(cli, instances, tmp_path, arguments, quantity, words):
    output = cli("solve", instances / arguments[0], *arguments[1:], "-o", tmp_path / "r.json")[1]
    answer = output.split("\n", 1)[1]
    assert all(word in answer for word in words)
    assert ("unreliability" in answer) == (quantity == "unreliability")
    assert json.loads((tmp_path / "r.json").read_text())["results"][0]["quantity"] == quantity


def test_a_tested_system_has_an_unavailability_and_labels_are_shown(cli, tmp_path):
    (tmp_path / "t.xml").write_text(TESTED)
    output = cli("solve", tmp_path / "t.xml")[1]
    assert "No relief at time 8760" in output and "unavailability" in output
    assert "Valve stuck" in cli("cuts", tmp_path / "t.xml")[1]


def test_a_probability_near_one_keeps_its_digits(cli, tmp_path):
    model = {"components": {"a": {"p": 3e-20}}, "system": {"kind": "cuts", "cuts": [["a"]]}}
    (tmp_path / "m.json").write_text(json.dumps(model))
    lines = [" ".join(line.split()) for line in cli("solve", tmp_path / "m.json")[1].splitlines()]
    assert "unreliability 1 - 3e-20" in lines and "reliability 3e-20" in lines


def test_chosen_methods_do_not_speak_for_the_others(cli, instances):
    output = cli("solve", instances / "bridge.toml", "--method", "frechet")[1]
    assert "no method can do better" not in output and "chosen methods" in output
    output = cli("solve", instances / "bridge.toml", "--method", "gaul")[1]
    assert "no method gave a bound" in output and "network" in output


def test_verbose_gives_choices_and_reasons(cli, instances):
    call = ("solve", instances / "bridge.toml", "--gap", 0)
    plain, verbose = cli(*call)[1], " ".join(cli(*call, "--verbose")[1].split())
    assert "gaul" not in plain and "gaul needs" in verbose


def test_undirected_overrides_the_file(cli, tmp_path):
    network = {"kind": "network", "directed": True, "terminals": ["t", "s"], "edges": [["s", "t", "a"]]}
    (tmp_path / "n.json").write_text(json.dumps({"components": {"a": {"q": 0.25}}, "system": network}))
    assert "1 (exactly)" in cli("solve", tmp_path / "n.json")[1]
    assert "0.25 (12 digits" in cli("solve", tmp_path / "n.json", "--undirected")[1]


def test_tables_hold_the_ends_of_the_json(cli, instances, tmp_path):
    printed = cli("solve", instances / "tank-fire.xml", "--json", "-o", tmp_path / "r.csv")[1]
    with open(tmp_path / "r.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [(row["target"], float(row["lower"]), float(row["frequency_upper"])) for row in rows] == [
        (r["target"], r["unreliability"]["lower"], r["frequency"]["upper"])
        for r in json.loads(printed)["results"]
    ]
    cli("solve", instances / "tank-fire.xml", "-o", tmp_path / "r.xlsx")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert book.sheetnames == ["results", "about"] and book["results"].max_row == 4


def test_a_suffix_means_what_it_says(cli, instances, tmp_path):
    status, _, errors = cli("solve", instances / "bridge.toml", "--report", tmp_path / "r.pdf")
    assert status == 2 and ".html" in errors and not (tmp_path / "r.pdf").exists()
    status, _, errors = cli("solve", instances / "bridge.toml", "-o", tmp_path / "r.xls")
    assert status == 0 and "will hold JSON" in errors and json.loads((tmp_path / "r.xls").read_text())
    assert "warning" not in cli("solve", instances / "bridge.toml", "-o", tmp_path / "r.result")[2]
