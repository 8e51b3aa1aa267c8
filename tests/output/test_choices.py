import json
from pathlib import Path

import pytest

from optbound.output.choices import choice_table, describe

SAVED = sorted((Path(__file__).parent.parent / "saved").rglob("*.result.json"))


def test_every_released_choice_is_told_in_a_few_short_sentences():
    told = set()
    for path in SAVED:
        for result in json.loads(path.read_text())["results"]:
            for row in result["methods"]:
                lines = describe(row["name"], row.get("choice", {}))
                assert len(lines) <= 12 and all(len(line) < 400 and "['" not in line for line in lines), lines
                told |= {row["name"]} if lines else set()
    assert told >= {"pairing", "hunter", "second-order", "blocks", "lp", "modular", "gaul", "diagram", "abe"}


def test_gauls_ends_are_told_as_ends_of_the_unreliability():
    [line] = describe("gaul", {"lower": {"direction": "forward", "members": {"t": [["a"], ["b", "c"]]}}})
    assert line.startswith("upper end") and "{b, c}, {a}" in line


@pytest.mark.parametrize(
    ("naive", "words"),
    [
        ({"upper": 0.5}, "4 times as tight"),
        ({"lower": 0.075}, "20% narrower"),
        ({"lower": 0.1, "upper": 0.2}, "no tighter"),
    ],
)
def test_the_gain_is_that_in_width(naive, words):
    choice = {"cuts": {"pairs": [[["a", "b"], ["b", "c"]]]}, "naive": {"what": "no pairs", **naive}}
    row = {
        "name": "pairing",
        "status": "ran",
        "unreliability": {"lower": 0.1, "upper": 0.2},
        "choice": choice,
    }
    (_, pairs), (_, gain) = choice_table({"methods": [row]}).rows
    assert pairs == "cuts: 1 pair: {a, b} with {b, c}" and gain.startswith(words) and "no pairs" in gain
