"""The property test for multistate systems, and the checks on recorded choices."""

import random
from collections import Counter
from fractions import Fraction

import pytest

import optbound
from benchmarks.families import multistate
from optbound.bounds.multistate import diagram as diagram_method
from optbound.bounds.multistate import stages
from optbound.bounds.registry import methods_for
from optbound.errors import InfeasibleChoice
from optbound.questions.pose import pose
from optbound.runtime.budget import Budget
from tests.bounds.multistate.systems import random_system
from tests.oracle import check_method

BY_NAME = methods_for("multistate")


def check_random_systems(setting, count, seed=0):
    rng, answered = random.Random(f"{setting} {seed}"), Counter()
    for _ in range(count):
        data, truth = random_system(rng, setting)
        questions = pose(optbound.build(data))
        assert {question.target for question in questions} == truth.keys()
        for question in questions:
            for method in BY_NAME.values():
                findings = check_method(
                    method, question, truth[question.target], "greedy" * (method.name == "blocks") or None
                )
                answered[method.name] += bool(findings)
                if findings and findings[-1].sharp:
                    assert findings[-1].bounds.q_hi - findings[-1].bounds.q_lo < 1e-12
    return +answered


@pytest.mark.parametrize(
    ("setting", "silent"),
    [
        ("independent", set()),
        ("associated", {"diagram", "decomposition", "modular"}),
        ("none", BY_NAME.keys() - {"frechet", "hunter", "second-order", "lp"}),
        ("groups", {"diagram", "decomposition"}),
    ],
)
def test_every_method_holds_the_truth(setting, silent):
    assert BY_NAME.keys() - silent <= check_random_systems(setting, 12).keys()


@pytest.mark.parametrize("form", ["sets", "vectors"])
def test_modules_and_flat_evaluation_agree(form):
    model, diagram = optbound.build(multistate(24, 3, 4, form)), BY_NAME["diagram"]
    for question in pose(model):
        *_, finding = filter(None, diagram.search(question, Budget(), None))
        assert [node["name"] for node in finding.choice["modules"]] == ["system", "m3", "m2", "m1", "m0"]
        step = [
            {
                "levels": [question.target],
                "method": "exact",
                "choice": {"order": "smallest first", "effort": 10**5},
            }
        ]
        flat = diagram.evaluate(question, {"modules": [{"name": "system", "lower": step, "upper": step}]})
        assert not flat.meet(finding.bounds).empty
        assert max(flat.gap, finding.bounds.gap) < 1e-12


def test_levels_that_share_truncated_modules_hold_the_truth_and_replay(monkeypatch):
    model = optbound.build(multistate(24, 3, 2))
    searches = (BY_NAME["diagram"].search(question, Budget(), None) for question in pose(model))
    exact = [list(filter(None, search))[-1].bounds for search in searches]
    monkeypatch.setattr(diagram_method, "_EFFORTS", [30, 60, 120, 10**6])
    monkeypatch.setattr(stages, "_EFFORT_PER_INPUT", 0)
    for question, truth in zip(pose(model), exact, strict=True):  # the second finds the first one's stages
        findings = list(filter(None, BY_NAME["diagram"].search(question, Budget(), None)))
        for found in findings:
            assert not found.bounds.meet(truth).empty
            assert BY_NAME["diagram"].evaluate(question, found.choice) == found.bounds
        assert findings[-1].sharp and findings[-1].bounds.gap < 1e-12
        assert question.target == "2" or findings[0].bounds.gap > 1e-3


@pytest.mark.parametrize(("effort", "keeps"), [(10**6, True), (30, False)])
def test_diagram_keeps_the_machine_only_while_its_modules_are_exact(effort, keeps, monkeypatch):
    monkeypatch.setattr(diagram_method, "_EFFORTS", [effort])
    monkeypatch.setattr(stages, "_EFFORT_PER_INPUT", 0)
    question, diagram = pose(optbound.build(multistate(24, 3, 2)))[0], BY_NAME["diagram"]
    assert diagram.postponement(question) == 0
    assert next(diagram.search(question, Budget(), None)) is None
    assert (diagram.postponement(question) < 0) == keeps


def test_a_group_gives_a_tighter_interval_than_association_throughout():
    data = multistate(18, 3, 2) | {"groups": {"g": {"members": ["c1", "c15"], "dependence": "associated"}}}
    model = optbound.build(data)
    grouped = optbound.solve(model, methods=["modular"]).to_dict()["results"]
    everyone = optbound.solve(model, methods=["max-min"], assume="associated").to_dict()
    assert all(a["gap"] < 0.05 < b["gap"] for a, b in zip(grouped, everyone["results"], strict=True))


def test_a_module_that_shares_an_input_cannot_be_claimed_independent():
    part = {"probabilities": [0.5, 0.5]}
    modules = {"left": {"series": ["a", "b"]}, "right": {"series": ["b", "c"]}}
    system = {"kind": "multistate", "parallel": ["left", "right"], "modules": modules}
    (question,) = pose(optbound.build({"components": dict.fromkeys("abc", part), "system": system}))
    step = [{"levels": ["1"], "method": "esary-proschan"}]
    nodes = [{"name": name, "lower": step, "upper": step} for name in ("system", "left")]
    BY_NAME["modular"].evaluate(question, {"modules": nodes[:1]})
    for choice in ({"modules": nodes}, {"modules": []}, {"modules": [{"name": "system"}]}, {}):
        with pytest.raises(InfeasibleChoice):
            BY_NAME["modular"].evaluate(question, choice)


def test_a_deep_chain_of_small_modules():
    depth, failure = 1200, Fraction(1, 4)
    modules = {
        f"m{i}": {("series", "parallel")[i % 2]: [f"c{i}", f"m{i - 1}" if i else "first"]}
        for i in range(depth)
    }
    for i in range(depth):
        failure = failure / 4 if i % 2 else 1 - (1 - failure) * 3 / 4
    components = {
        name: {"probabilities": [0.25, 0.75]} for name in ("first", *(f"c{i}" for i in range(depth)))
    }
    system = {"kind": "multistate", "series": [f"m{depth - 1}"], "modules": modules}
    (question,) = pose(optbound.build({"components": components, "system": system}))
    assert check_method(BY_NAME["diagram"], question, failure)[-1].bounds.gap < 1e-9
