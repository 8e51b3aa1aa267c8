"""The searches for a tree and for a cover: valid, seeded, and as good as they claim."""

import itertools
import random

import numpy as np
import pytest

from optbound.diagrams.decomposition.circuit import Decomposition, greedy_tree, prepared
from optbound.runtime.budget import Budget, OutOfMemory
from optbound.selection.decomposition import costs
from optbound.selection.decomposition.conditioning import covering, likely_first
from optbound.selection.decomposition.core import Core
from optbound.selection.decomposition.search import TreeSearch
from optbound.solvers import backends
from optbound.structure.incidence import Incidence
from tests.diagrams.decomposition.circuits import circuit_of, random_circuit, tangle


def search_for(circuit):
    incidence = Incidence.of(circuit)
    return TreeSearch(circuit, incidence, greedy_tree(incidence, True), True)


def tangled(seed, count, size, votes=0.2):
    return circuit_of(tangle(random.Random(seed), count, size, votes), count)[0]


def test_the_compiled_greedy_tree_is_that_of_its_plain_twin():
    rng = random.Random(1)
    for circuit in [random_circuit(rng)[0] for _ in range(40)] + [tangled(k, 20, 40) for k in range(5)]:
        incidence = Incidence.of(circuit)
        assert np.array_equal(greedy_tree(incidence, True), greedy_tree(incidence, False))
    assert greedy_tree(incidence, True, 6) is greedy_tree(incidence, False, 6) is None


def test_a_long_chain_has_a_narrow_tree():
    count = 12_000
    cuts = [(3, [(c + k, False) for k in range(3)]) for c in range(count - 2)]
    circuit, _ = circuit_of([*cuts, (1, [(count + k, False) for k in range(len(cuts))])], count)
    assert search_for(circuit).shapes.sizes.max() <= 64


def test_annealing_gives_the_same_valid_and_cheaper_tree_each_time():
    circuit = tangled(2, 30, 60)
    first, second = search_for(circuit), search_for(circuit)
    greedy = first.seconds
    for search in (first, second):
        search.anneal(Budget())
        search.anneal(Budget())
    assert np.array_equal(first.tree, second.tree) and first.seconds < greedy / 2
    assert Decomposition(circuit, first.incidence, first.tree)


def test_the_search_ends_and_does_not_start_where_it_cannot_pay():
    assert not search_for(tangled(3, 8, 10)).pays
    search = search_for(tangled(3, 30, 60))
    greedy = search.seconds
    while search.pays:
        search.anneal(Budget())
    assert 0 < search.spent < greedy


def all_trees(parts):
    """Every way to join the parts, as nested pairs."""
    if len(parts) == 1:
        yield parts[0]
    for size in range(1, len(parts)):
        for right in itertools.combinations(parts[1:], size):
            left = [part for part in parts if part not in right]
            yield from itertools.product(all_trees(left), all_trees(list(right)))


def test_the_exact_search_is_as_good_as_trying_every_tree():
    def number(nested, joins, leaves):
        if isinstance(nested, int):
            return nested
        joins.append([number(part, joins, leaves) for part in nested])
        return leaves + len(joins) - 1

    tried = 0
    for seed in range(200):
        search = search_for(tangled(seed, 4, 2, votes=0))
        core = Core(search.incidence, search.tree, search.shapes)
        if not 4 <= core.leaves <= 6 or (core.bits > 1).any() or tried == 4:
            continue
        tried, least = tried + 1, np.inf
        for nested in all_trees(list(range(core.leaves))):
            number(nested, joins := [], core.leaves)
            least = min(
                least, costs.seconds(prepared(search.incidence, True, False, core.tree(np.array(joins))))
            )
        assert search.reconfigure(Budget())
        assert search.seconds == pytest.approx(least, rel=1e-12)
    assert tried == 4


@pytest.mark.parametrize("backend", ["greedy", "highs"])
def test_a_cover_brings_every_table_within_the_limit(backend):
    search = search_for(tangled(4, 28, 52))
    search.anneal(Budget())
    most = search.shapes.sizes.max() / 8
    program, nodes = covering(search.incidence, search.shapes, most)
    search.condition([nodes[column] for column in backends.solve(program, Budget(), backend).chosen])
    assert len(search.conditioned) >= 3 and search.shapes.sizes.max() <= most


def test_too_little_memory_for_any_cover_is_reported(monkeypatch):
    monkeypatch.setattr("optbound.selection.decomposition.search.MOST_CONDITIONED", 3)
    with pytest.raises(OutOfMemory):
        search_for(tangled(4, 28, 52)).fit(1000, Budget())


def test_cases_are_ordered_by_their_probability():
    circuit, _ = circuit_of([(2, [(0, False), (1, True)]), (1, [(3, False), (2, False)])], 3)
    table = np.array([[q, q, 1 - q, 1 - q] for q in (0.9, 0.2, 0.1)])
    assert likely_first(circuit, [2, 3], table) == [2, 0, 3, 1]
