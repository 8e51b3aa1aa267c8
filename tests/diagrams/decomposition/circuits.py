"""Random circuits, random trees of joins, and exact probabilities by enumeration."""

import itertools
import math
from fractions import Fraction

import numpy as np

from optbound.model.gates import Gate, GateGraph, StructureFunction
from optbound.structure.circuit import whole_circuit
from tests.oracle import fails, random_formula


def circuit_of(gates, count):
    """The gates as they are, with their repeated inputs and without any folding."""
    nodes = [Gate(1, ()), *range(count)]
    nodes += [Gate(least, tuple(2 * x + 2 + negated for x, negated in inputs)) for least, inputs in gates]
    return whole_circuit(StructureFunction(GateGraph(tuple(nodes)), 2 * len(nodes) - 2))


def random_circuit(rng, most=6):
    """A circuit, and whether it is true for each set of its variables."""
    count = rng.randint(2, most)
    gates = random_formula(rng, count, rng.random() < 0.6, rng.randint(1, most))
    circuit, components = circuit_of(gates, count)
    return circuit, lambda down: fails(gates, count, {components[variable] for variable in down})


def tangle(rng, count, size, votes=0.2):
    """Gates that share many inputs, so that their tables are large. All but the last are used."""
    gates, unused = [], set(range(count))
    for index in range(count, count + size):
        operands = rng.sample(range(index), rng.randint(2, 4))
        least = 2 if rng.random() < votes else rng.choice((1, len(operands)))
        gates.append((least, [(operand, rng.random() < 0.2) for operand in operands]))
        unused = unused - set(operands) | {index}
    return [*gates, (2, [(operand, False) for operand in sorted(unused)] * (2 if len(unused) < 2 else 1))]


def random_tree(rng, tables):
    waiting, tree = list(range(tables)), []
    while len(waiting) > 1:
        tree.append([waiting.pop(rng.randrange(len(waiting))) for _ in range(2)])
        waiting.append(tables + len(tree) - 1)
    return np.array(tree)


def probability(is_true, chances, given=None):
    """Exactly, for independent variables. `given` maps variables to their forced state."""
    chances = [Fraction((given or {}).get(variable, q)) for variable, q in enumerate(chances)]
    return sum(
        math.prod(q if down else 1 - q for q, down in zip(chances, state, strict=True))
        for state in itertools.product((0, 1), repeat=len(chances))
        if is_true([variable for variable, down in enumerate(state) if down])
    )
