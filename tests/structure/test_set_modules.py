"""Modules found from a list of cuts, against trying every subset."""

import itertools
import random

from optbound.model.gates import Gate
from optbound.runtime.budget import Budget
from optbound.runtime.steps import finish
from optbound.structure.absorb import absorb
from optbound.structure.modules import split_modules
from optbound.structure.set_modules import decompose


def composed(rng):
    """Random cuts, in which some elements are replaced by families of their own."""

    def family(elements):
        return absorb(
            rng.sample(elements, rng.randint(1, min(3, len(elements)))) for _ in range(rng.randint(2, 6))
        )

    sets, fresh = family(range(4)), 4
    for element in rng.sample(range(5), 2):
        inner, fresh = family(range(fresh, fresh + 3)), fresh + 3
        sets = absorb({*cut, *part} - {element} if element in cut else cut for cut in sets for part in inner)
    return sets


def truth_table(circuit):
    table = {}
    for state in itertools.product((0, 1), repeat=len(circuit.variables)):
        values = list(state)
        for least, inputs in circuit.gates:
            values.append(int(sum(values[x >> 1] ^ (x & 1) for x in inputs) >= least))
        table[state] = values[-1]
    return table


def has_module(circuit):
    """Whether the function depends on some proper subset of its variables through one bit only."""
    table, places = truth_table(circuit), range(len(circuit.variables))
    for size in range(2, len(places)):
        for inside in itertools.combinations(places, size):
            rows = {}
            for state, value in table.items():
                rows.setdefault(tuple(state[place] for place in inside), []).append(value)
            if len(set(map(tuple, rows.values()))) <= 2:
                return True
    return False


def test_the_function_is_kept_and_every_module_is_prime_series_or_parallel():
    rng, primes = random.Random(0), 0
    for _ in range(600):
        sets = composed(rng)
        structure = finish(decompose(sets, Budget()))
        graph, root = structure.graph, structure.root
        for _ in range(30):
            down, values = {element for element in range(10) if rng.random() < 0.5}, []
            for node in graph.nodes:
                gate = isinstance(node, Gate)
                values.append(
                    sum(values[x >> 1] for x in node.inputs) >= node.least if gate else node in down
                )
            assert values[root >> 1] == any(down.issuperset(cut) for cut in sets)
        for circuit in split_modules(structure, Budget()).modules.values():
            if len(circuit.gates) > 1:
                primes += 1
                assert not has_module(circuit), sets
    assert primes > 30
