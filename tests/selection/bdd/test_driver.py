"""The driver's promises: brackets hold in every state, and the same calls give the same diagrams."""

import gc
import json
import random
import sys

import numpy as np
import pytest

import optbound
from benchmarks.diagrams import grouped, three_states
from benchmarks.families import random_cuts
from optbound.bounds.registry import methods_for
from optbound.questions.pose import pose
from optbound.runtime.budget import Budget
from optbound.selection.bdd.driver import BddSearch
from optbound.structure.circuit import whole_circuit
from tests.diagrams.bdd.test_apply import random_circuit


def test_without_slack_a_bracket_holds_in_every_state():
    rng, truncated = random.Random(0), 0
    for _ in range(40):
        circuit = random_circuit(rng, 6, 12, 4)
        if 0 in circuit.signs:
            continue
        table = np.array([[q, q, 1 - q, 1 - q] for q in (rng.randint(1, 7) / 16 for _ in range(6))])
        lower, upper = BddSearch(circuit).bracket(table, rng.choice((12, 24, 40)), Budget())
        exact = BddSearch(circuit).try_exact(10_000, Budget())
        truncated += lower is not upper
        for state in range(64):
            sure = np.array([[q, q, 1 - q, 1 - q] for q in (float(state >> i & 1) for i in range(6))])
            low, true, high = (
                bdd and bdd.diagram.probability(sure).q_hi > 0.5 for bdd in (lower, exact, upper)
            )
            assert (low or False) <= true <= (high is not False)
    assert truncated > 5


def test_more_work_narrows_a_bracket_until_it_is_exact(hard_model):
    (question,) = pose(hard_model(48, 64))
    circuit, components = whole_circuit(question.simplified(Budget()))
    table, search, gaps = question.table[components], BddSearch(circuit), []
    assert search.try_exact(1000, Budget()) is None and search.failed == 1000
    for work in (4000, 40_000, 10**8):
        lower, upper = search.bracket(table, work, Budget())
        gaps.append(lower.bound(table).meet(upper.bound(table)).gap)
        if work == 4000:
            again = BddSearch(circuit).bracket(table, work, Budget())
            assert [bdd.record.to_json() for bdd in again] == [lower.record.to_json(), upper.record.to_json()]
    assert gaps[0] > 2 * gaps[1] > 1e-9 > gaps[2] and lower is upper


@pytest.mark.parametrize(
    ("method", "change"),
    [("diagram", dict), ("modular", dict), ("modular", grouped), ("diagram", three_states)],
)
def test_a_replay_runs_no_search(method, change):
    model = optbound.build(change(random_cuts(70, 140, sizes=(2, 3), q=(0.001, 0.01))))
    question, called = pose(model)[0], set()
    own = methods_for(question.kind)[method]
    findings = filter(None, own.search(question, Budget(), None))
    found = next(finding for finding in findings if "thresholds" in json.dumps(finding.choice))
    choice, again = json.loads(json.dumps(found.choice)), pose(model)[0]
    gc.collect()  # or the closing of a search that another test left behind could be counted
    sys.setprofile(lambda frame, *_: called.add(frame.f_globals.get("__name__", "")))
    try:
        assert own.evaluate(again, choice) == found.bounds
    finally:
        sys.setprofile(None)
    assert "optbound.diagrams.bdd.truncated" in called
    called.discard("optbound.solvers.problems")  # a Finding is made with an empty SolverStats
    assert not [name for name in called if name.startswith(("optbound.selection", "optbound.solvers"))]
