"""The modular method: every option under every dependence, groups, and the checks on a choice."""

import copy
import json
import random
from dataclasses import replace

import numpy as np
import pytest

import optbound
from benchmarks.families import modules_in_series, nested_modules, random_cuts
from optbound.bounds.modular.method import Modular
from optbound.bounds.modular.plan import Evaluator, plan_of
from optbound.bounds.modular.tree import tree_of
from optbound.diagrams.bdd import truncated
from optbound.errors import InfeasibleChoice
from optbound.model.dependence import Dependence, Group
from optbound.model.gates import Gate
from optbound.questions.pose import pose
from optbound.questions.question import ENDS
from optbound.runtime.budget import Budget
from optbound.runtime.steps import finish
from optbound.selection.bdd.order_race import OrderRace
from optbound.selection.modular.allocation import Option
from optbound.selection.modular.options import options_for
from optbound.solvers import backends
from optbound.structure.circuit import Circuit
from optbound.structure.orders import smallest_first
from tests.oracle import check_method, holds, random_case

MODULAR = Modular()


def random_plan(rng, tree, end):
    plan, options = {}, options_for(tree, end, 0, trying=True)
    for node in reversed(options):
        if not any(node in option.flattened for option in plan.values()):
            cut_short = Option(node, "diagram", 0, effort=rng.choice((2, 5, 12, 40)))
            plan[node] = rng.choice(options[node] + [cut_short] * 2 * (not tree.modules[node].plain))
    return plan


def check_random_plans(setting, count, seed=0):
    rng, used = random.Random(f"{setting} {seed}"), set()
    for _ in range(count):
        case = random_case(rng, setting, most=8)
        if setting in ("associated", "none"):  # as one large group
            everyone = Group("all", setting, tuple(range(len(case.model.names))))
            case.model = replace(case.model, dependence=Dependence("independent", (everyone,)))
        question = case.question
        tree = finish(tree_of(question, Budget()))
        for _ in range(1 if all(tree.modules[module].plain for module in tree.modules) else 4):
            plans = {end: random_plan(rng, tree, end) for end in ENDS}
            found = finish(Evaluator(tree, question.marginals).carry_out(plan_of(plans), Budget()))
            bounds, choice = found.bounds, found.choice
            assert holds(bounds, case.truth), (choice, bounds, float(case.truth))
            assert MODULAR.evaluate(case.question, json.loads(json.dumps(choice))) == bounds, choice
            used.update(node[end]["method"] for node in choice["modules"] for end in ENDS)
    return used


@pytest.mark.parametrize("setting", ["independent", "groups"])
def test_any_plan_holds_the_truth(setting):
    wanted = {"exact", "diagram", "esary-proschan", "pairing", "hunter", "second-order", "flattened"}
    assert wanted <= check_random_plans(setting, 100)


@pytest.mark.parametrize("setting", ["associated", "none"])
def test_any_plan_holds_the_truth_for_a_large_group(setting):
    assert {"exact", "diagram"} <= check_random_plans(setting, 40)


@pytest.mark.parametrize("backend", ["search", "highs", "greedy"])
def test_backends_hold_the_truth_and_end_exact(backend):
    rng = random.Random(backend)
    for _ in range(12):
        case = random_case(rng, "groups", "cuts")
        last = check_method(MODULAR, case.question, case.truth, backend)[-1]
        assert last.stats.optimal
        assert {node[end]["method"] for node in last.choice["modules"] for end in ENDS} == {"exact"}


@pytest.mark.parametrize(
    ("connective", "dependence", "lower", "upper"),
    [
        ("and", "none", 0, 1 / 8),
        ("or", "none", 1 / 4, 3 / 8),
        ("and", "associated", 1 / 32, 1 / 8),
        ("or", "associated", 1 / 4, 11 / 32),
    ],
)
def test_a_pair_gets_its_sharpest_bounds(connective, dependence, lower, upper):
    gates = {"top": {connective: ["a", {"and": ["b", "sure"]}]}}
    data = {
        "components": {"a": {"q": 1 / 4}, "b": {"q": 1 / 8}, "sure": {"q": 1}},
        "groups": {"pair": {"members": ["a", "b"], "dependence": dependence}},
        "system": {"kind": "fault-tree", "gates": gates},
    }
    (result,) = optbound.solve(optbound.build(data), methods=["modular"]).to_dict()["results"]
    assert list(result["unreliability"].values()) == pytest.approx([lower, upper], abs=1e-14)


def test_groups_leave_a_large_tree_tighter_than_association_throughout():
    data = nested_modules(depth=3, q=(0.001, 0.02))
    names = random.Random(0).sample(list(data["components"]), 9)
    data["groups"] = {
        f"g{i}": {"members": names[i::3], "dependence": ("associated", "none")[i % 2]} for i in range(3)
    }
    model = optbound.build(data)

    def ends(methods, assume=None):
        (result,) = optbound.solve(model, 60, methods=methods, assume=assume).to_dict()["results"]
        return result["unreliability"]["lower"], result["unreliability"]["upper"]

    lower, upper = ends(["modular"])
    wide = ends(["max-min"], "associated")
    assert wide[0] < lower <= ends(["modular"], "independent")[0] <= upper < min(wide[1], 1.01 * lower)


def test_a_hard_module_is_never_evaluated_exactly_on_a_small_allowance():
    (question,) = pose(optbound.build(random_cuts(120, 240, sizes=(2, 3), q=(0.001, 0.01))))
    finding = next(f for f in MODULAR.search(question, Budget(), None) if f and f.bounds.gap < 0.01)
    assert not finding.stats.optimal
    assert any(node["upper"]["method"] != "exact" for node in finding.choice["modules"])
    assert MODULAR.evaluate(question, finding.choice) == finding.bounds


def test_other_probabilities_share_the_tree_and_other_groups_do_not():
    (question,) = pose(optbound.build(nested_modules()))
    tree, last = finish(tree_of(question, Budget())), len(question.names) - 1
    changed = question.with_components({0: question.model.components[last]})
    grouped = question.derived(dependence=Dependence("independent", (Group("g", "none", (0, last)),)))
    assert finish(tree_of(changed, Budget())) is tree
    assert len(finish(tree_of(grouped, Budget())).modules) < len(tree.modules)


def test_altered_choices_are_refused():
    data = nested_modules(depth=1)
    data["groups"] = {"g": {"members": list(data["components"])[:3], "dependence": "none"}}
    (question,) = pose(optbound.build(data))
    *_, finding = filter(None, MODULAR.search(question, Budget(), None))
    grouped = next(
        i
        for i, node in enumerate(finding.choice["modules"])
        if data["groups"]["g"]["members"][0] in node["inputs"]
    )
    for place, change in [
        (0, {"inputs": []}),
        (0, {"lower": {"method": "flattened"}}),
        (0, {"upper": None}),
        (0, {"upper": {"method": "guess"}}),
        (grouped, {"upper": {"method": "esary-proschan", "choice": {"cuts": {}}}}),
        (grouped, {"upper": {"method": "exact", "choice": {"order": "force", "effort": 1}}}),
    ]:
        choice = copy.deepcopy(finding.choice)
        choice["modules"][place] |= change
        with pytest.raises(InfeasibleChoice):
            MODULAR.evaluate(question, choice)


@pytest.mark.parametrize("name", ["das9209", "edf9206", "isp9602", "das9201", "ftr10"])
def test_industrial_trees(shared, name):
    cases = json.loads((shared / "data" / "cases.json").read_text())
    low, high = next(case["reference"] for case in cases if case["name"] == name)
    model = optbound.load(shared / "data" / "aralia" / f"{name}.xml")
    (result,) = optbound.solve(model, 60, 1e-2, ["modular"]).to_dict()["results"]
    assert result["gap"] <= 1e-2
    assert result["unreliability"]["lower"] <= high
    assert low <= result["unreliability"]["upper"]


def test_a_truncated_diagram_is_replayed_from_its_record_alone(monkeypatch):
    (question,) = pose(optbound.build(random_cuts(120, 240, sizes=(2, 3), q=(0.001, 0.01))))
    tree = finish(tree_of(question, Budget()))
    plan = {
        m: Option(m, "exact" if tree.modules[m].plain else "diagram", 0, effort=40_000) for m in tree.modules
    }
    found = finish(
        Evaluator(tree, question.marginals).carry_out(plan_of(dict.fromkeys(ENDS, plan)), Budget())
    )
    assert all("thresholds" in found.choice["modules"][0][end]["choice"]["diagram"] for end in ENDS)
    monkeypatch.delattr(OrderRace, "step")
    monkeypatch.setattr(truncated, "NAMED_ORDERS", {"smallest first": smallest_first})
    assert MODULAR.evaluate(pose(question.model)[0], json.loads(json.dumps(found.choice))) == found.bounds


def test_an_order_that_splits_a_group_is_refused():
    circuit = Circuit((0, 1, 2), (Gate(2, (0, 2, 4)),))
    dependence = Dependence("independent", (Group("g", "none", (0, 1)),))
    assert truncated.BddSettings(np.array([2, 1, 0])).run(circuit, dependence, 1000, Budget())
    for settings in (
        truncated.BddSettings(np.array([0, 2, 1])),
        truncated.BddSettings(np.arange(3), slack=True),
    ):
        with pytest.raises(InfeasibleChoice):
            settings.run(circuit, dependence, 1000, Budget())


def test_every_backend_gets_one_problem_whose_solutions_are_choices():
    (question,) = pose(optbound.build(modules_in_series(4, 24, 40)))
    (posed,) = MODULAR.choice_problems(question, Budget())
    outcomes = [posed.own[name](Budget()) for name in ("greedy", "search")]
    outcomes.append(backends.solve(posed.problem, Budget(), "highs"))
    greedy, search, highs = (posed.problem.objective @ outcome.values for outcome in outcomes)
    assert greedy <= search + 1e-12 and search == pytest.approx(highs, rel=1e-6)
    exact = list(filter(None, MODULAR.search(question, Budget(), None)))[-1].bounds
    for outcome in outcomes:
        found = MODULAR.evaluate(question, posed.choice(outcome))
        assert found.meet(exact) == exact != found
