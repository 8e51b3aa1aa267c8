import itertools
import random

import pytest

from optbound.model.gates import Gate
from optbound.runtime.budget import Budget
from tests.bounds.network.cases import random_case, works
from tests.oracle import SETTINGS


def states(count):
    return [frozenset(s) for size in range(count + 1) for s in itertools.combinations(range(count), size)]


def minimal(sets):
    return {tuple(sorted(s)) for s in sets if not any(s - {member} in sets for member in s)}


def test_complete_lists_are_the_minimal_cuts_and_paths():
    rng = random.Random(1)
    for _ in range(80):
        case = random_case(rng, most=7)
        everything = frozenset(range(len(case.model.names)))
        failing = {down for down in states(len(everything)) if not works(case.model.system, down)}
        working = {everything - down for down in states(len(everything)) if down not in failing}
        for listed, expected in ((case.question.cuts, failing), (case.question.paths, working)):
            sets, rest = listed(1000, Budget())
            assert (sorted(sets), rest) == (sorted(minimal(expected)), 0)


def test_the_sets_of_a_short_list_are_minimal_in_components():
    rng = random.Random(6)
    for _ in range(150):
        case = random_case(rng, most=7)
        network, everything = case.model.system, set(range(len(case.model.names)))
        for cut in case.question.cuts(2, Budget()).sets:
            assert not works(network, set(cut)) and all(works(network, set(cut) - {c}) for c in cut)
        for path in case.question.paths(2, Budget()).sets:
            down = everything - set(path)
            assert works(network, down) and not any(works(network, down | {c}) for c in path)


@pytest.mark.parametrize("setting", SETTINGS)
def test_the_rest_bounds_what_a_short_list_leaves_out(setting):
    rng = random.Random(2)
    partial = 0
    for _ in range(50):
        case = random_case(rng, setting, most=7)
        limit = rng.randint(1, 3)
        cuts, paths = case.question.cuts(limit, Budget()), case.question.paths(limit, Budget())
        assert len(cuts.sets) <= limit >= len(paths.sets)
        missed = {True: 0, False: 0}
        for down, weight in case.law.items():
            up = works(case.model.system, down)
            by_cut, by_path = any(map(down.issuperset, cuts.sets)), any(map(down.isdisjoint, paths.sets))
            assert not (by_cut if up else by_path)
            missed[up] += 0 if by_cut or by_path else weight
        assert missed[False] <= cuts.rest and missed[True] <= paths.rest
        partial += missed[False] > 0
    assert partial


def test_the_gate_graph_is_the_same_function():
    rng = random.Random(3)
    for _ in range(100):
        case = random_case(rng, most=7)
        structure = case.question.as_gates(Budget())
        graph, root = structure.graph, structure.root
        assert structure.coherent or root <= 1
        for down in case.law:
            values = []
            for node in graph.nodes:
                gate = isinstance(node, Gate)
                values.append(
                    sum(values[i >> 1] ^ (i & 1) for i in node.inputs) >= node.least if gate else node in down
                )
            assert values[root >> 1] ^ (root & 1) == (not works(case.model.system, down))
