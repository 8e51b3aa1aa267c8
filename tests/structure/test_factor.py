import itertools
import random

import pytest

from optbound.model.gates import GateBuilder
from optbound.runtime.budget import Budget
from optbound.structure import factor
from tests.oracle import random_sets, truth_table


@pytest.mark.parametrize("order_work", [0, 12, 10**6])
@pytest.mark.parametrize("paths", [False, True])
def test_the_function_is_that_of_the_list(paths, order_work, monkeypatch):
    for constant, value in {"_FEWEST": 1, "_SHRINKS": 1, "_FEW_NODES": 0, "_ORDER_WORK": order_work}.items():
        monkeypatch.setattr(factor, constant, value)
    rng = random.Random(order_work)
    for _ in range(60):
        triples = list(itertools.combinations(range(8), 3))
        sets = random_sets(rng, 8) if rng.random() < 0.5 else tuple(rng.sample(triples, rng.randint(1, 56)))
        builder = GateBuilder()
        inner, outer = (builder.any, builder.all) if paths else (builder.all, builder.any)
        root = outer([inner(map(builder.component, members)) for members in sets])
        assert truth_table(factor.factored(sets, paths, Budget()), 8) == truth_table(
            builder.structure(root), 8
        )


def test_a_list_with_structure_shrinks_and_one_without_is_left():
    graph = factor.factored(tuple(itertools.combinations(range(16), 5)), False, Budget()).graph
    assert len(graph.nodes) < 150
    rng = random.Random(0)
    scattered = tuple(tuple(sorted(rng.sample(range(300), 4))) for _ in range(2000))
    assert factor.factored(scattered, False, Budget()) is None
