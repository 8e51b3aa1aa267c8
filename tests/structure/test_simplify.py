import itertools
import random

import pytest

from optbound.model.gates import Gate, GateBuilder, StructureFunction
from optbound.runtime.budget import Budget
from optbound.structure.circuit import cut_out
from optbound.structure.modules import shared_products, split_modules
from optbound.structure.orders import ORDERS
from optbound.structure.simplify import simplify, simplify_all
from tests.oracle import random_case, truth_table


@pytest.mark.parametrize("kind", ["cuts", "paths", "coherent", "negated"])
def test_rewrites_keep_the_function_and_modules_share_nothing(kind):
    rng = random.Random(kind)
    for _ in range(400):
        question = random_case(rng, kind=kind, most=12, solved=False).question
        count = len(question.names)
        constants = {c: rng.random() < 0.5 for c in range(count) if rng.random() < 0.1}
        expected = truth_table(question.structure, count, constants)
        simple = simplify(question.structure, Budget(), constants)
        assert truth_table(simple, count) == expected
        tree = split_modules(simple, Budget())
        assert truth_table(tree, count) == expected
        variables = [variable for circuit in tree.modules.values() for variable in circuit.variables]
        assert len(variables) == len(set(variables))
        for circuit, order in itertools.product(tree.modules.values(), ORDERS):
            assert sorted(order(circuit)) == list(range(len(circuit.variables)))


def test_a_product_of_sums_written_as_cuts_falls_apart_into_modules():
    builder = GateBuilder()
    a, b = ([builder.component(c) for c in members] for members in ((0, 1, 2), (3, 4, 5)))
    root = builder.any([builder.all(cut) for cut in itertools.product(a, b)])
    tree = split_modules(simplify(builder.structure(root), Budget()), Budget())
    assert sorted(len(circuit.variables) for circuit in tree.modules.values()) == [2, 3, 3]


def test_a_circuit_knows_in_which_variables_it_is_monotone():
    nodes = [Gate(1, ()), 0, 1, 2, Gate(2, (2, 5, 6)), Gate(1, (7, 8))]
    assert cut_out(nodes, 5).signs == [1, 2, 3]


def test_several_roots_keep_their_functions_and_share_their_products():
    rng, products_seen = random.Random(1), 0
    for _ in range(400):
        question = random_case(rng, kind=rng.choice(("coherent", "negated")), most=11, solved=False).question
        given = question.system.graph
        count, literals = len(question.names), range(2 * len(given.nodes))
        roots = [question.structure.root, *rng.choices(literals[-10:], k=3)]
        constants = {c: rng.random() < 0.5 for c in range(count) if rng.random() < 0.1}
        graph, new, products = shared_products(*simplify_all(given, roots, constants, Budget()), Budget())
        for before, after in zip(roots, new, strict=True):
            expected = truth_table(StructureFunction(given, before), count, constants)
            assert truth_table(StructureFunction(graph, after), count) == expected
            if isinstance(graph.nodes[after >> 1], Gate):
                leaves = cut_out(graph.nodes, after >> 1, products).variables
                below = [c for leaf in leaves for c in StructureFunction(graph, 2 * leaf).support]
                assert len(below) == len(set(below))
        products_seen += len(products)
    assert products_seen > 100
