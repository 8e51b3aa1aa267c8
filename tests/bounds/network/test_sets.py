import random

import pytest

import optbound
from optbound.bounds import registry
from optbound.bounds.first_order import Frechet, MaxMin
from optbound.bounds.network.disjoint_sets import EsaryProschan
from optbound.errors import InfeasibleChoice
from optbound.questions.pose import pose
from optbound.runtime.budget import Budget
from tests.bounds.network.cases import grid, random_case, uniform, works
from tests.oracle import SETTINGS, check_method, result_holds


@pytest.mark.parametrize("setting", SETTINGS)
def test_every_method_holds_the_truth(setting):
    rng = random.Random(setting)
    ran = set()
    for _ in range(20):
        case = random_case(rng, setting, most=6)
        question = case.question
        for method in registry.methods_for("network").values():
            backend = "greedy" if "greedy" in method.backends and rng.random() < 0.7 else None
            if check_method(method, question, case.truth, backend):
                ran.add(method.name)
    assert ran >= {"frechet", "hunter", "second-order", "lp"}
    assert setting not in ("independent", "groups") or "diagram" in ran
    assert setting == "none" or ran >= {"max-min", "esary-proschan", "pairing", "blocks"}


@pytest.mark.parametrize("setting", SETTINGS)
def test_solve_holds_the_truth(setting):
    rng = random.Random(setting + "solve")
    for _ in range(10):
        case = random_case(rng, setting, most=6)
        solution = optbound.solve(case.model).to_dict()
        assert result_holds(solution["results"][0], case.truth) and not solution["warnings"]


def test_max_min_finds_the_best_cut_and_path():
    rng = random.Random(4)
    for _ in range(60):
        case = random_case(rng, most=7)
        question, network = case.question, case.question.network
        used = [link.component for link in network.links] + list(network.node_components.values())
        if len(network.terminals) != 2 or len(set(used)) < len(used) or not works(network, set()):
            continue
        *_, found = MaxMin().search(question, Budget(), None)
        for kind, listed in (("cut", question.cuts), ("path", question.paths)):
            for members in listed(1000, Budget()).sets:
                other = MaxMin().evaluate(question, {kind: [question.names[c] for c in members]})
                assert other.q_lo <= found.bounds.q_lo * (1 + 1e-9) + 1e-300
                assert other.p_lo <= found.bounds.p_lo * (1 + 1e-9) + 1e-300


def test_the_packing_escapes_the_greedy_trap():
    """The shortest path takes the rung, and so blocks both rails."""
    pairs = [(0, 1), (1, 2), (2, 3), (1, 4), (4, 5), (5, 3), (0, 6), (6, 7), (7, 2)]
    question = pose(uniform(range(8), [(*pair, True) for pair in pairs], (0, 3), 0.9))[0]
    for backend, count in (("greedy", 1), ("highs", 2)):
        *_, found = EsaryProschan().search(question, Budget(), backend)
        assert len(found.choice["disjoint_paths"]["sets"]) == count
    assert found.stats.optimal


def test_a_network_with_too_many_sets_to_list_gets_its_dominant_cuts():
    question = pose(grid(12, 0.999, "all"))[0]
    sets, rest = question.cuts(20, Budget())
    assert [len(members) for members in sets] == [2] * 4 + [3] * 16
    assert rest > 0


@pytest.mark.parametrize(
    ("method", "choice"),
    [
        (Frechet(), {"cut": ["e0"]}),
        (MaxMin(), {"path": ["e0"]}),
        (MaxMin(), {"path": ["unknown"]}),
        (EsaryProschan(), {"disjoint_cuts": {"sets": [["e0", "e2"], ["e0", "e1"]]}}),
        (EsaryProschan(), {"disjoint_paths": {"sets": [["e0", "e1"]]}}),
    ],
)
def test_a_broken_choice_is_refused(method, choice):
    with pytest.raises(InfeasibleChoice):
        method.evaluate(pose(grid(2, 0.9, "corners"))[0], choice)


def test_disjoint_sets_are_refused_for_associated_links():
    model, choice = grid(2, 0.9, "corners"), {"disjoint_paths": {"sets": [["e0", "e3"], ["e1", "e2"]]}}
    assert EsaryProschan().evaluate(pose(model)[0], choice).q_hi == pytest.approx(0.19**2)
    with pytest.raises(InfeasibleChoice):
        EsaryProschan().evaluate(pose(model, assume="associated")[0], choice)
