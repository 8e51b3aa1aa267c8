import csv
import io
import json
import math
import random
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import optbound
from optbound.analyses import cut_table
from optbound.analyses.cut_sets import cut_sets
from optbound.analyses.cut_table import _numbers
from optbound.diagrams.cut_sets import SetFinder
from optbound.engine.options import Options
from optbound.model.components import Fixed
from optbound.numerics.interval import Bounds
from optbound.output.wording import spreadsheet_safe
from optbound.runtime.budget import OutOfTime
from tests.formats.exact import occurs
from tests.oracle import product_law, random_case, shock

PATIENT = Options(time_limit=600)


def check(model, law, limit, cutoff):
    """Holds a list against the model's own states. `law` is one distribution that fits the model."""
    (result,) = cut_sets(model, PATIENT, limit, cutoff).to_dict()["results"]
    count = len(model.names)
    states = [frozenset(c for c in range(count) if bits >> c & 1) for bits in range(2**count)]
    failing = {state for state in states if occurs(model, {model.names[c] for c in state})}
    minimal = {state for state in failing if not any(other < state for other in failing)}
    cuts = [frozenset(map(model.names.index, cut["components"])) for cut in result["cuts"]]
    assert len(set(cuts)) == len(cuts) == result["listed"] <= limit and set(cuts) <= minimal
    assert result["count"] in (None, len(minimal))
    assert (result["status"] == "complete") == (result["count"] == len(cuts))
    for members, cut in zip(cuts, result["cuts"], strict=True):
        exact = sum(weight for state, weight in law.items() if members <= state)
        assert cut["probability"]["lower"] <= exact <= cut["probability"]["upper"]
    total = sum(law.get(state, 0) for state in failing)
    assert result["unreliability"]["lower"] <= total <= result["unreliability"]["upper"]
    assert (
        sum(law.get(state, 0) for state in failing if not any(cut <= state for cut in cuts)) <= result["rest"]
    )
    if result["dependence"] == "independent" and "reason" not in result:
        weights = {cut: math.prod(model.components[c].down(None).q_hi for c in cut) for cut in minimal}
        least = min(weights[cut] for cut in cuts) if len(cuts) == limit else cutoff or 0
        assert all(weights[cut] <= least * (1 + 1e-9) for cut in minimal - set(cuts))
        assert all(weights[cut] >= (cutoff or 0) * (1 - 1e-9) for cut in cuts)
    return result


@pytest.mark.parametrize("setting", ["independent", "associated", "none", "groups"])
@pytest.mark.parametrize("truncated", [False, True])
def test_cuts_of_random_models(setting, truncated, monkeypatch):
    if truncated:  # as if no exact diagram were small enough
        diagram = SetFinder._build
        monkeypatch.setattr(
            SetFinder, "_build", lambda self, at, *rest: diagram(self, at, *rest) if at else None
        )
    rng = random.Random(f"{setting} {truncated}")
    for _ in range(30):
        case = random_case(rng, setting, most=6)
        check(case.model, case.law, rng.choice([1, 2, 100]), rng.choice([None, None, 1e-2, 1e-6]))


def test_cuts_of_random_networks_with_shared_and_perfect_links():
    rng = random.Random(0)
    for _ in range(60):
        components = {name: {"q": rng.choice([0, 0.1, 0.25, 0.5, 1])} for name in "abcde"}
        pairs = [(0, 1), (1, 3), *(rng.sample(range(4), 2) for _ in range(rng.randint(0, 4)))]
        edges = [[*pair, rng.choice("abcde")] for pair in pairs]
        system = {"kind": "network", "edges": edges, "terminals": [0, 3], "directed": rng.random() < 0.5}
        model = optbound.build({"components": components, "system": system})
        law = product_law([shock([c], components[name]["q"]) for c, name in enumerate(model.names)])
        check(model, law, rng.choice([1, 2, 100]), rng.choice([None, None, 0.05]))


def test_a_cut_of_probability_zero_is_counted():
    system = {"kind": "network", "edges": [["s", "u", "a"], ["u", "t", "b"]], "terminals": ["s", "t"]}
    model = optbound.build({"components": {"a": {"q": 0.1}, "b": {"p": 1}}, "system": system})
    (result,) = cut_sets(model, PATIENT, 1).to_dict()["results"]
    assert (result["count"], result["status"], result["rest"]) == (2, "limit", 0)


def test_a_partial_list_has_no_count_and_keeps_its_bound():
    system = {"kind": "cuts", "cuts": [["a"], ["b"]], "complete": False, "dropped": 0.001}
    model = optbound.build({"components": {"a": {"q": 0.1}, "b": {"q": 0.01}}, "system": system})
    (result,) = cut_sets(model, PATIENT).to_dict()["results"]
    assert (result["count"], result["status"]) == (None, "partial") and result["rest"] == pytest.approx(0.001)


def test_the_rest_of_a_sequence_allows_for_its_successes():
    components = {"a": {"q": 0.1}, "b": {"q": 0.01}, "s": {"q": 0.9}}
    gates = {"top": {"and": [{"or": ["a", "b"]}, {"not": "s"}]}}
    model = optbound.build({"components": components, "system": {"kind": "fault-tree", "gates": gates}})
    (result,) = cut_sets(model, PATIENT, 1).to_dict()["results"]
    assert result["rest"] == pytest.approx(0.1 * 0.9 * 0.01, rel=0.06)


def test_a_list_that_stops_early_says_why(instances, monkeypatch):
    def expire(*_):
        raise OutOfTime

    monkeypatch.setattr(SetFinder, "_build", expire)
    model = optbound.load(instances / "cooling-plant.toml")
    (result,) = cut_sets(model, replace(PATIENT, gap=0.5), 5000).to_dict()["results"]
    assert result["status"] == "time_limit" and "--time-limit" in result["reason"] and result["count"] is None


def test_cuts_need_no_probabilities(cli, tmp_path):
    (tmp_path / "m.ftp").write_text("TOP + BOTH C\nBOTH * A B\nENDTREE")
    (result,) = json.loads(cli("cuts", tmp_path / "m.ftp", "--json")[1])["results"]
    assert [cut["components"] for cut in result["cuts"]] == [["C"], ["A", "B"]] and result["count"] == 2
    assert cli("cuts", tmp_path / "m.ftp", "--cutoff", 1e-9)[0] == cli("solve", tmp_path / "m.ftp")[0] == 2


def test_the_csv_of_a_long_list_is_the_same_table_as_its_rows():
    rng = random.Random(0)
    trains = {f"t{i}": {"or": [f'=e{i},"{j}" é' for j in range(17)]} for i in range(4)}
    components = {
        name: {"q": rng.choice([0.01, rng.random() / 9])} for t in trains.values() for name in t["or"]
    }
    gates = {"top": {"or": [{"and": list(trains)}, "x"]}, **trains}
    system = {"kind": "fault-tree", "gates": gates}
    found = cut_sets(
        optbound.build({"components": components | {"x": {"q": 0.5}}, "system": system}), PATIENT, 70_000
    )
    header, *lines = csv.reader(
        io.StringIO(b"".join(cut_table.csv_chunks(found.results, spreadsheet_safe)).decode())
    )
    assert header == cut_table.header(found.results) and len({tuple(line[6:]) for line in lines}) == 70_000
    for line, row in zip(lines, cut_table.rows(found.results), strict=True):
        assert line[6:] == [spreadsheet_safe(name or "") for name in row[6:]]
        assert float(line[4]) <= row[4] <= row[5] <= float(line[5]) < row[5] * (1 + 1e-10)
        assert abs(float(line[3]) / row[3] - 1) < 1e-5


def test_a_cutoff_takes_a_product_that_equals_it_in_decimals(instances):
    model = optbound.load(instances / "two-out-of-three.toml")
    model = replace(model, components=(Fixed(Bounds.from_q(0.7, 0.7)),) * 3)
    assert 0.7 * 0.7 < 0.49 and cut_sets(model, PATIENT, cutoff=0.49).to_dict()["results"][0]["listed"] == 3


def test_numbers_are_spelt_with_directed_rounding():
    rng = random.Random(0)
    values = [
        0.0,
        1.0,
        5e-324,
        1 - 1e-16,
        *(10.0**-n for n in range(320)),
        *(rng.random() ** 40 for _ in range(999)),
    ]
    spelt = {way: _numbers(np.array(values), 12, way)[:, 1:].tolist() for way in (-1, 1)}
    for value, *ends in zip(values, spelt[-1], spelt[1], strict=True):
        lower, upper = (Fraction(Decimal(bytes(end).decode())) for end in ends)
        assert lower <= value <= upper and upper - lower <= Fraction(value) / 10**10


def test_cuts_say_when_their_probabilities_are_estimated():
    life, repair = ({"law": "weibull", "shape": 2, "scale": scale} for scale in (100, 5))
    system = {"kind": "cuts", "cuts": [["a", "b"]]}
    for a, certified in [({"life": life, "repair": repair}, False), ({"life": life}, True)]:
        model = optbound.build({"time": 50, "components": {"a": a, "b": {"q": 0.1}}, "system": system})
        found = cut_sets(model, PATIENT).to_dict()
        assert found["results"][0]["certified"] == certified
        assert any("estimated" in warning for warning in found["warnings"]) != certified


def test_a_short_list_under_dependence_says_how_it_was_chosen():
    """Up to 0.2 can fall on a and b together, but the list takes c, whose 0.1 is more than their product."""
    components = {"a": {"q": 0.2}, "b": {"q": 0.2}, "c": {"q": 0.1}}
    system = {"kind": "fault-tree", "gates": {"top": {"or": [{"and": ["a", "b"]}, "c"]}}}
    model = optbound.build({"dependence": "none", "components": components, "system": system})
    short, whole = (cut_sets(model, PATIENT, limit).to_dict() for limit in (1, 2))
    assert short["results"][0]["cuts"][0]["components"] == ["c"] and "product" in short["warnings"][0]
    assert whole["results"][0]["cuts"][0]["components"] == ["a", "b"] and not whole["warnings"]
