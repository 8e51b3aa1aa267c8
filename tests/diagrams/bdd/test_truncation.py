"""Small systems are solved exactly at once, so these tests force the truncated path on them."""

import random
from fractions import Fraction

import numpy as np
import pytest

import optbound
from optbound.bounds.decomposition import TreeDecomposition
from optbound.bounds.diagram.gates import GateDiagram
from optbound.diagrams.bdd import modules
from optbound.diagrams.bdd.truncated import INDEPENDENT, BddSettings
from optbound.engine.options import Options
from optbound.errors import InfeasibleChoice
from optbound.model.gates import Gate
from optbound.runtime.budget import Budget, OutOfMemory
from optbound.selection.bdd import order_race
from optbound.structure.circuit import cut_out
from optbound.structure.simplify import simplify
from tests.oracle import check_method, holds, random_case, random_probability


@pytest.mark.parametrize("kind", ["cuts", "coherent", "negated"])
def test_all_settings_give_a_true_bound(kind):
    rng = random.Random(kind)
    truncated = charged = 0
    for _ in range(250):
        case = random_case(rng, kind=kind, most=8)
        simple = simplify(case.question.structure, Budget())
        graph, root = simple.graph, simple.root
        if root < 2:
            continue
        circuit = cut_out([*graph.nodes, Gate(1, (root,))], len(graph.nodes))
        table = case.question.table[[graph.nodes[variable] for variable in circuit.variables]]
        for upward in (False, True) * 3:
            path_probabilities = np.ascontiguousarray(table[:, [1, 3]])
            if rng.random() < 0.3:  # as when a diagram is reused at another time
                path_probabilities = np.array(
                    [[random_probability(rng), random_probability(rng)] for _ in table]
                )
            exponents = np.array(
                [rng.choice((-1100, -30, -8, -5, -3.5, -2, -1)) for _ in circuit.gates], float
            )
            order = np.array(rng.sample(range(len(table)), len(table)))
            settings = BddSettings(order, upward, exponents, path_probabilities, slack=True)
            bdd = settings.run(circuit, INDEPENDENT, 10_000, Budget())
            assert holds(bdd.bound(table), case.truth)
            truncated += not bdd.exact
            charged += bdd.slack > 0
    assert truncated > 200 and charged > 20


@pytest.fixture
def nothing_is_easy(monkeypatch):
    monkeypatch.setattr(modules, "_EASY_WORK", 0)
    monkeypatch.setattr(modules, "_WORK_PER_INPUT", 0)
    monkeypatch.setattr(order_race, "_FIRST_WORK", 2)
    monkeypatch.setattr(order_race, "_WORK_PER_INPUT", 0)


@pytest.mark.usefixtures("nothing_is_easy")
def test_refinement_holds_the_truth_at_every_step_and_can_be_replayed():
    rng = random.Random(1)
    steps = 0
    for _ in range(60):
        case = random_case(rng, most=8)
        findings = check_method(GateDiagram(), case.question, case.truth, most=1000)
        assert findings[-1].sharp or not case.question.coherent
        steps += len(findings) - 1
    assert steps > 60


def test_a_hard_list_closes_in_on_its_exact_value_and_replays(hard_model):
    question = Options().questions(hard_model(48, 64))[0]
    findings = list(filter(None, GateDiagram().search(question, Budget(), None)))
    exact = findings[-1].bounds
    assert exact.gap < 1e-11 and sum(1e-9 < finding.bounds.gap < 1 for finding in findings) >= 2
    assert all(not finding.bounds.meet(exact).empty for finding in findings)
    choice = findings[1].choice
    assert GateDiagram().evaluate(question, choice) == findings[1].bounds
    record = choice["large_modules"][0]["upper"]
    for key, value in [("order", "0 0"), ("guide", "-1 " * 180), ("thresholds", "0"), ("work", "much")]:
        forged = {
            **choice,
            "large_modules": [{**choice["large_modules"][0], "upper": {**record, key: value}}],
        }
        with pytest.raises(InfeasibleChoice):
            GateDiagram().evaluate(question, forged)


def test_a_jump_to_the_gap_that_runs_out_of_memory_does_not_end_the_race(hard_model, monkeypatch):
    turn, refused = order_race.OrderRace._build_pair, []

    def no_room_to_jump(self, candidate, schedules, exponents, most_work):
        if most_work == order_race._JUMP * self._spent:
            refused.append(most_work)
            raise OutOfMemory
        return turn(self, candidate, schedules, exponents, most_work)

    monkeypatch.setattr(order_race.OrderRace, "_build_pair", no_room_to_jump)
    (result,) = optbound.solve(hard_model(48, 64), methods=["diagram"], time_limit=60).results
    assert len(refused) == 1 and result.status == "converged"


def test_a_wide_vote_matches_the_binomial_sum():
    names = [f"e{i}" for i in range(200)]
    system = {"kind": "fault-tree", "gates": {"top": {"at_least": 70, "of": names}}}
    model = optbound.build(
        {"format": 1, "components": {name: {"q": 0.125} for name in names}, "system": system}
    )
    ways = [1]
    for _ in names:
        ways = [7 * a + b for a, b in zip([*ways, 0], [0, *ways], strict=True)]
    (result,) = optbound.solve(model, methods=["diagram"], time_limit=60).results
    assert holds(result.bounds, Fraction(sum(ways[70:]), 8**200)) and result.status == "converged"


@pytest.mark.usefixtures("nothing_is_easy")
def test_a_module_that_was_decomposed_is_taken_over_and_replayed():
    rng, taken = random.Random(2), 0
    for _ in range(20):
        case = random_case(rng, most=8)
        question = case.question
        list(TreeDecomposition().search(question, Budget(), None))
        finding = check_method(GateDiagram(), question, case.truth, most=1000)[-1]
        taken += any("decomposition" in entry for entry in finding.choice["large_modules"])
    assert taken > 3
