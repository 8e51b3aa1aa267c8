"""The driver's promises: brackets hold in every state, and the same calls give the same diagrams."""

import random

import numpy as np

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
    circuit, components = whole_circuit(*question.simplified(Budget()))
    table, search, gaps = question.table[components], BddSearch(circuit), []
    assert search.try_exact(1000, Budget()) is None and search.failed == 1000
    for work in (4000, 40_000, 10**8):
        lower, upper = search.bracket(table, work, Budget())
        gaps.append(lower.bound(table).meet(upper.bound(table)).gap)
        if work == 4000:
            again = BddSearch(circuit).bracket(table, work, Budget())
            assert [bdd.record.to_json() for bdd in again] == [lower.record.to_json(), upper.record.to_json()]
    assert gaps[0] > 2 * gaps[1] > 1e-9 > gaps[2] and lower is upper
