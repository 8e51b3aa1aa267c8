"""The method as a user meets it: its backends, its limits, a cluster, and its records."""

import itertools
import json
import random
import subprocess
import sys
from pathlib import Path

import pytest

import optbound
from optbound.bounds.decomposition import TreeDecomposition
from optbound.errors import Declined, InfeasibleChoice
from optbound.model.components import Fixed
from optbound.model.dependence import Dependence
from optbound.model.gates import GateBuilder
from optbound.model.model import Model
from optbound.model.systems import GateSystem
from optbound.numerics.interval import Bounds
from optbound.questions.pose import pose
from optbound.runtime.budget import Budget
from optbound.selection.decomposition import solving
from optbound.solvers import backends
from optbound.verification.cross_checks import second_opinion
from tests.diagrams.decomposition.circuits import probability, tangle
from tests.oracle import check_method, fails, holds, random_case, random_formula, random_probability

METHOD = TreeDecomposition()
EXAMPLE = Path(__file__).parents[2] / "instances" / "cooling-plant.toml"


def model_of(gates, chances, targets=1):
    """The last gates are its targets."""
    builder = GateBuilder()
    literals = [builder.component(c) for c in range(len(chances))]
    for least, inputs in gates:
        literals.append(builder.at_least(least, [literals[operand] ^ negated for operand, negated in inputs]))
    roots = {f"t{k}": literal for k, literal in enumerate(literals[-targets:])}
    components = tuple(Fixed(Bounds.from_q(q, q)) for q in chances)
    names = tuple(f"c{c}" for c in range(len(chances)))
    return Model("made", GateSystem(builder.graph(), roots, tuple(roots)), names, components, Dependence())


def tangled(count, size):
    rng = random.Random(count)
    return model_of(tangle(rng, count, size), [rng.uniform(0.01, 0.3) for _ in range(count)])


@pytest.fixture(scope="module")
def hard():
    """A model whose tables take some megabytes, and its answer by another method."""
    model = tangled(28, 52)
    return model, optbound.solve(model, methods=["diagram"], gap=1e-11, time_limit=600).results[0].bounds


def last_finding(question, backend=None):
    return list(filter(None, METHOD.search(question, Budget(), backend)))[-1]


@pytest.mark.parametrize("backend", ["greedy", "anneal", "search"])
def test_every_tree_backend_holds_the_truth(backend):
    rng = random.Random(backend)
    for _ in range(40):
        case = random_case(rng)
        assert check_method(METHOD, case.question, case.truth, backend)


def test_targets_that_share_a_simplification_hold_the_truth():
    rng, shared = random.Random(1), 0
    for _ in range(40):
        count = rng.randint(3, 7)
        gates = random_formula(rng, count, rng.random() < 0.5, rng.randint(6, 10))
        chances = [random_probability(rng) for _ in range(count)]
        for k, question in enumerate(pose(model_of(gates, chances, 6))):
            own = gates[: len(gates) - 5 + k]
            truth = probability(lambda down: fails(own, count, down), chances)  # noqa: B023
            shared += "shared" in check_method(METHOD, question, truth)[-1].choice
    assert shared > 60


def test_search_beats_the_greedy_tree_and_says_where_the_system_splits(hard):
    model, known = hard
    found = {name: last_finding(pose(model)[0], name) for name in ("greedy", "anneal", "search")}
    assert all(not f.bounds.meet(known).empty and f.bounds.gap < 1e-9 for f in found.values())
    assert (
        max(found["anneal"].choice["cost"], found["search"].choice["cost"]) < found["greedy"].choice["cost"]
    )
    assert all(finding.stats.backend == name for name, finding in found.items())
    separators = found["anneal"].choice["separators"]
    assert separators and all(
        name in model.names or " over c" in name for names in separators for name in names
    )


@pytest.mark.parametrize("backend", [None, "cp-sat", "cbc", "highs", "scip"])
def test_conditioning_keeps_within_the_memory_and_narrows_the_interval(hard, backend, monkeypatch):
    model, known = hard
    monkeypatch.setattr(solving, "room", lambda search, budget: 2**20)
    monkeypatch.setattr(solving, "_REPORT", 0.0)
    monkeypatch.setattr(solving, "_BATCH", 0.0)
    question = pose(model)[0]
    findings = list(filter(None, METHOD.search(question, Budget(threads=1), backend)))
    choice = findings[-1].choice
    assert choice["cases"] == 2 ** len(choice["conditioned_on"]) == len(findings) > 2
    assert 8 * 2 ** choice["width"] < 2**20
    assert backend is None or (findings[-1].stats.backend, findings[-1].stats.optimal) == (backend, True)
    widths = [finding.bounds.q_hi - finding.bounds.q_lo for finding in findings]
    assert widths[-1] < 1e-9 and all(b < a + 1e-12 for a, b in itertools.pairwise(widths))
    assert widths[len(widths) // 2 - 1] < 0.5  # the likely cases came first
    assert not any(finding.bounds.meet(known).empty for finding in findings)
    for finding in (findings[1], findings[-1]):
        assert METHOD.evaluate(question, json.loads(json.dumps(finding.choice))) == finding.bounds


def test_a_hopeless_module_is_declined_and_the_others_are_handed_over():
    count, gates = 303, tangle(random.Random(2), 300, 900)
    gates = [(least, [(x + 3 * (x >= 300), negated) for x, negated in inputs]) for least, inputs in gates]
    gates.append((2, [(c, False) for c in (300, 301, 302)]))
    gates.append((1, [(count + len(gates) - k, False) for k in (1, 2)]))
    question = pose(model_of(gates, [0.1] * count))[0]
    with pytest.raises(Declined, match="too large"):
        last_finding(question)
    assert any(len(circuit) == 1 and circuit[0].least == 2 for circuit in solving.progress(question).solved)


def test_cases_are_spread_over_a_real_scheduler(hard, monkeypatch):
    distributed = pytest.importorskip("distributed")
    model, known = hard
    monkeypatch.setattr(solving, "_CHEAP", 0.0)
    settings = {"n_workers": 2, "threads_per_worker": 1, "processes": False, "dashboard_address": None}
    with distributed.LocalCluster(host="127.0.0.1", protocol="tcp://", **settings) as cluster:
        address = cluster.scheduler_address
        solution = optbound.solve(
            model, methods=["decomposition"], gap=1e-9, time_limit=600, scheduler=address
        )
        assert sum(worker.state.executed_count for worker in cluster.workers.values()) >= 8
    assert not solution.warnings
    bounds = solution.results[0].bounds
    assert bounds.gap < 1e-9 and not bounds.meet(known).empty
    assert METHOD.evaluate(pose(model)[0], solution.to_dict()["results"][0]["methods"][0]["choice"]) == bounds


def test_compare_has_a_row_for_each_backend(hard):
    model, known = hard
    (result,) = optbound.compare(model, methods=["decomposition"], time_limit=600).to_dict()["results"]
    rows = {row["backend"]: row for row in result["methods"]}
    assert set(rows) == set(METHOD.backends)
    assert rows["anneal"]["choice"]["cost"] < rows["greedy"]["choice"]["cost"]
    assert all(row["unreliability"]["upper"] == pytest.approx(known.q_hi) for row in rows.values())


@pytest.mark.parametrize(
    "modules",
    [
        None,
        [7],
        [{}],
        [{"module": 99}],
        [{"module": "0"}],
        [{"finished": "1"}],
        [{"finished": 0}],
        [{"joins": "0+1"}],
    ],
)
def test_a_malformed_choice_is_refused(modules):
    question = pose(tangled(8, 12))[0]
    (number,) = [k for k, c in enumerate(question.module_tree(Budget()).modules.values()) if len(c.gates) > 3]
    good = {"module": number, "evaluator": "plain"}
    assert METHOD.evaluate(question, {"large_modules": [good]}).gap < 1e-9
    with pytest.raises(InfeasibleChoice):
        METHOD.evaluate(question, {"large_modules": modules and [m and m != 7 and good | m for m in modules]})


def test_the_independent_check_holds_the_truth_and_knows_its_price():
    rng = random.Random(3)
    for _ in range(40):
        case = random_case(rng)
        question = case.question
        assert holds(second_opinion(question, Budget()), case.truth)
    question = pose(tangled(100, 300))[0]
    assert second_opinion(question, Budget()) is None


def test_a_small_model_does_not_load_numba():
    code = f"""import sys, optbound
assert optbound.solve(optbound.load({str(EXAMPLE)!r}), time_limit=600).results[0].chosen[0] == "decomposition"
assert "numba" not in sys.modules"""
    subprocess.run([sys.executable, "-c", code], check=True, cwd=EXAMPLE.parents[1])


def test_the_problems_for_compare_give_choices_that_hold(hard):
    model, known = hard
    question = pose(model)[0]
    tree, cover = METHOD.choice_problems(question, Budget())
    outcomes = {name: solve(Budget()) for name, solve in tree.own.items()}
    assert outcomes["anneal"].objective > outcomes["greedy"].objective < outcomes["search"].objective
    for choice in (
        tree.choice(outcomes["anneal"]),
        cover.choice(backends.solve(cover.problem, Budget(), "greedy")),
    ):
        bounds = METHOD.evaluate(question, json.loads(json.dumps(choice)))
        assert bounds.gap < 1e-9 and not bounds.meet(known).empty
