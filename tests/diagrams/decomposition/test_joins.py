"""The two evaluators against exact arithmetic and against each other, on any tree."""

import itertools
import random
from fractions import Fraction

import numpy as np
import pytest

from optbound.diagrams.decomposition.circuit import Decomposition, greedy_tree, prepared
from optbound.errors import InfeasibleChoice
from optbound.numerics.interval import NEVER, Bounds
from optbound.runtime.budget import Budget, OutOfTime
from optbound.structure.incidence import Incidence
from tests.diagrams.decomposition.circuits import circuit_of, probability, random_circuit, random_tree, tangle
from tests.oracle import holds, random_probability


def random_decomposition(rng, circuit, is_compiled):
    incidence = Incidence.of(circuit)
    tree = random_tree(rng, len(incidence))
    if prepared(incidence, False, False, tree).work.sum() > 2**14:
        tree = greedy_tree(incidence, False)
    inner = range(len(incidence.caps) - 1)
    conditioned = rng.sample(inner, rng.randint(0, 2))
    return Decomposition(circuit, incidence, tree, conditioned, compiled=is_compiled)


def table_of(ranges):
    return np.array([Bounds.from_q(*ends) for ends in ranges])


def test_the_plain_evaluator_is_exact_in_fractions_on_any_tree():
    rng = random.Random(1)
    for _ in range(120):
        circuit, is_true = random_circuit(rng, 5)
        decomposition = random_decomposition(rng, circuit, False)
        chances = [Fraction(rng.randint(0, 7), 7) for _ in circuit.variables]
        weights = np.array([[[1 - q], [q]] for q in chances], object)
        total = sum(sums for sums, _ in decomposition.run(weights, decomposition.cases, Budget()))
        truth = probability(is_true, chances)
        assert total[0, :, 0, 0].tolist() == [1 - truth, truth]


@pytest.mark.parametrize("is_compiled", [False, True])
def test_bounds_hold_the_truth_and_reach_it(is_compiled):
    rng = random.Random(2)
    for _ in range(150):
        circuit, is_true = random_circuit(rng)
        chances = [random_probability(rng) for _ in circuit.variables]
        bounds = random_decomposition(rng, circuit, is_compiled).bound(
            table_of(zip(chances, chances, strict=True))
        )
        truth = probability(is_true, chances)
        assert holds(bounds, truth)
        assert bounds.gap < 1e-10 or 0 < min(truth, 1 - truth) < 1e-300


@pytest.mark.parametrize("corners_to_try", [2.0**24, 0.0])
def test_ranges_hold_at_every_corner(corners_to_try, monkeypatch):
    monkeypatch.setattr("optbound.diagrams.decomposition.circuit._BINATE_WORK", corners_to_try)
    rng, loose = random.Random(3), 0
    for _ in range(80):
        circuit, is_true = random_circuit(rng, 4)
        ranges = [sorted((random_probability(rng), random_probability(rng))) for _ in circuit.variables]
        evaluation = random_decomposition(rng, circuit, rng.random() < 0.5).evaluation(table_of(ranges))
        truths = [probability(is_true, corner) for corner in itertools.product(*ranges)]
        for case in evaluation.decomposition.cases:  # and after each case
            evaluation.run([case], Budget())
            assert all(holds(evaluation.bounds, truth) for truth in truths)
        loose += not evaluation.corners.sharp
        if evaluation.corners.sharp:
            assert evaluation.bounds.q_lo == pytest.approx(float(min(truths)), rel=1e-9, abs=1e-300)
            assert evaluation.bounds.q_hi == pytest.approx(float(max(truths)), rel=1e-9, abs=1e-300)
    assert bool(loose) == (not corners_to_try)


@pytest.mark.parametrize("is_compiled", [False, True])
def test_the_backward_pass_holds_every_conditional(is_compiled):
    rng = random.Random(4)
    for _ in range(70):
        circuit, is_true = random_circuit(rng, 5)
        chances = [random_probability(rng) for _ in circuit.variables]
        ranged = rng.random() < 0.3
        table = table_of([(q / 2 if ranged else q, q) for q in chances])
        found = random_decomposition(rng, circuit, is_compiled).conditionals(table)
        for variable, state in itertools.product(range(len(chances)), (0, 1)):
            bounds = Bounds(*(found.down if state else found.up)[variable])
            truth = probability(is_true, chances, {variable: state})
            assert holds(bounds, truth)
            assert ranged or bounds.gap < 1e-9 or 0 < min(truth, 1 - truth) < 1e-300


@pytest.mark.parametrize("backward", [False, True])
@pytest.mark.parametrize("lanes", [1, 5])
def test_the_compiled_evaluator_agrees_with_the_plain_one_on_large_tables(lanes, backward):
    rng, largest = random.Random(lanes), 0
    for _ in range(6):
        circuit, _ = circuit_of(tangle(rng, 18, 30), 18)
        incidence = Incidence.of(circuit)
        tree, case = greedy_tree(incidence, False), {rng.randrange(30): rng.randrange(2)}
        twins = [prepared(incidence, kind, backward, tree, list(case)) for kind in (False, True)]
        if twins[0].work.sum() > 2**23:
            continue
        largest = max(largest, twins[0].sizes.max())
        assert twins[0].work == pytest.approx(twins[1].work)
        weights = np.random.default_rng(0).random((incidence.variables, 2, lanes))
        for clip in (False, True):
            plain, fast = (twin.run(weights, case, np.zeros(1, np.int64), clip)[0] for twin in twins)
            np.testing.assert_allclose(fast, plain, rtol=1e-12)
        for twin in twins:
            with pytest.raises(OutOfTime):
                twin.run(weights, case, np.ones(1, np.int64))
    assert largest >= 2**12


@pytest.mark.parametrize("is_compiled", [False, True])
def test_an_underflow_is_not_taken_for_an_impossible_event(is_compiled):
    def bounds(last):
        gates = [(3, [(0, False), (1, False), (2, False)]), (2, [(3, False), last])]
        circuit, _ = circuit_of(gates, 3)
        incidence = Incidence.of(circuit)
        decomposition = Decomposition(circuit, incidence, greedy_tree(incidence, False), compiled=is_compiled)
        return decomposition.bound(table_of([(1e-200, 1e-200)] * 3))

    assert bounds((0, True)) == NEVER
    assert 0 < bounds((0, False)).q_hi < 1e-310


@pytest.mark.parametrize(
    "record",
    [
        None,
        {},
        {"joins": ""},
        {"joins": 7},
        {"joins": "0+1+2"},
        {"joins": "0+1 7+2 8+3 9+4 10+5 11+5"},
        {"joins": "0+8 7+2 1+3 9+4 10+5 11+6"},
        {"joins": "0+1 7+2 8+3 9+4 10+5 11+-1"},
        {"joins": "0+" + "9" * 30},
        {"conditioned": [3]},
        {"conditioned": [-1]},
        {"conditioned": [0, 0]},
        {"conditioned": [0.0]},
        {"conditioned": "0"},
    ],
)
def test_a_malformed_record_is_refused(record):
    circuit, _ = circuit_of([(2, [(0, False), (1, False)])], 2)
    assert Decomposition.read({"evaluator": "plain", "joins": "0+1 7+2 8+3 9+4 10+5 11+6"}, circuit)
    with pytest.raises(InfeasibleChoice):
        Decomposition.read(record and record | {"evaluator": "plain"}, circuit)
