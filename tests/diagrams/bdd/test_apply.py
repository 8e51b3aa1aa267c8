"""A plain twin of the kernel in apply.py, and the comparison of the two on random circuits.

The twin holds a function as a truth table, so it needs no nodes: two edges are equal when their tables are.
Probabilities are fractions, and the inputs are short binary fractions, on which the kernel does not round.
"""

import random
from collections import defaultdict
from fractions import Fraction

import numpy as np
import pytest

from optbound.diagrams.bdd.diagram import Truncation, build
from optbound.model.gates import Gate
from optbound.structure.circuit import Circuit


class Twin:
    """Variable i is at level i. A function is a tuple with one value for each state, level 0 varying last."""

    def __init__(self, chances, charge):
        self.chances, self.charge, self.slack = chances, charge, Fraction(0)
        self.cuts, self.false = 0, (False,) * 2 ** len(chances)

    def variable(self, level):
        return tuple(bool(state >> level & 1) for state in range(len(self.false)))

    def given(self, f, level, value):
        return tuple(f[state & ~(1 << level) | value << level] for state in range(len(f)))

    def level(self, *functions):
        levels = range(len(self.chances))
        return min((i for i in levels for f in functions if self.given(f, i, 0) != f), default=len(levels))

    def probability(self, f):
        values = list(map(Fraction, f))
        for q in self.chances:
            values = [(1 - q) * low + q * high for low, high in zip(values[::2], values[1::2], strict=True)]
        return values[0]

    def cut(self, f, g, reach, upward, threshold):
        """What is put in place of f ∧ g, or None if the pair is expanded."""
        rare, other = sorted((f, g), key=self.probability)
        a, not_b = self.probability(rare), 1 - self.probability(other)
        if (reach * a * not_b if upward else reach * a) < threshold:
            return rare if upward else self.false
        cost = reach * (a if upward else min(a, not_b))
        if cost < self.charge:
            self.slack += cost
            return self.false if upward else rare
        return None

    def conjunction(self, f, g, upward, threshold):
        """Top-down, add up the probability of reaching each pair. Bottom-up, put the results together."""
        reach, results, branches = defaultdict(Fraction, {frozenset((f, g)): Fraction(1)}), {}, {}
        while waiting := [pair for pair in reach if pair not in results and pair not in branches]:
            pair = min(waiting, key=lambda pair: self.level(*pair))
            a, b, level = min(pair), max(pair), self.level(*pair)
            if a == b or not any(a) or all(b) or a == negation(b):
                results[pair] = tuple(map(min, a, b))
                continue
            assume_no_tie(self.probability(a), self.probability(b))
            if (result := self.cut(a, b, reach[pair], upward, threshold)) is not None:
                results[pair], self.cuts = result, self.cuts + 1
                continue
            branches[pair] = [frozenset(self.given(x, level, value) for x in pair) for value in (0, 1)]
            for below, chance in zip(
                branches[pair], (1 - self.chances[level], self.chances[level]), strict=True
            ):
                reach[below] += reach[pair] * chance
        for pair, (low, high) in reversed(branches.items()):
            down = self.variable(self.level(*pair))
            results[pair] = tuple(results[high if down[s] else low][s] for s in range(len(down)))
        return results[frozenset((f, g))]


def negation(f):
    return tuple(not value for value in f)


class Tie(Exception):
    """Either operand may count as the rarer one."""


def assume_no_tie(a, b):
    if a == b:
        raise Tie


def by_twin(twin, gates, thresholds, upward):
    """A negated input errs the other way. An exact lower diagram of a gate serves as its upper one too."""
    count = len(twin.chances)
    needed = {(count + len(gates) - 1, upward)}
    for node in reversed(range(count, count + len(gates))):
        for up in (up for up in (0, 1) if (node, up) in needed):
            needed |= {(x >> 1, up ^ x & 1) for x in gates[node - count].inputs}
    known = {(node, up): twin.variable(node) for node in range(count) for up in (0, 1)}
    exact = set(known)
    for node, up in sorted(needed - exact):
        sources = [((x >> 1, up ^ x & 1), x & 1) for x in gates[node - count].inputs]
        cuts, operands = twin.cuts, [negation(known[s]) if negated else known[s] for s, negated in sources]
        reuse = (node, 0) in exact
        known[node, up] = (
            known[node, 0] if reuse else twin.conjunction(*operands, up, thresholds[node - count])
        )
        if cuts == twin.cuts and all(source in exact for source, _ in sources):
            exact.add((node, up))
    return known[node, up]


def truth_table(diagram, count):
    def value(state):
        edge = diagram.root
        while edge > 1:
            level, low, high = diagram.rows[edge >> 1].tolist()
            edge = (high if state >> level & 1 else low) ^ edge & 1
        return bool(edge)

    return tuple(map(value, range(2**count)))


def random_circuit(rng, count, size, widest):
    gates = []
    for index in range(count, count + size):
        nodes = [index - 1, *rng.sample(range(index - 1), rng.randint(1, min(widest, index) - 1))]
        least = len(nodes) if widest == 2 else rng.randint(1, len(nodes))
        gates.append(Gate(least, tuple(2 * node + (rng.random() < 0.6) for node in nodes)))
    return Circuit(tuple(range(count)), tuple(gates))


@pytest.mark.parametrize("upward", [False, True])
def test_truncated_diagrams_of_two_input_gates_are_those_of_the_twin(upward):
    rng, compared, truncated, charged = random.Random(upward), 0, 0, 0
    for _ in range(150):
        circuit = random_circuit(rng, 5, rng.randint(3, 9), 2)
        chances = [Fraction(rng.randrange(1, 32, 2), 32) for _ in range(5)]
        thresholds = [rng.choice((0, 0, 1 / 64, 1 / 16)) for _ in circuit.gates]
        twin = Twin(chances, rng.choice((0, 1 / 64)))
        try:
            expected = by_twin(twin, circuit.gates, thresholds, upward)
        except Tie:
            continue
        table = np.array([[q, 1 - q] for q in chances], float)
        truncation = Truncation(table, np.array(thresholds, float), upward, float(twin.charge))
        built = build(circuit, np.arange(5), truncation, 10_000, np.inf)
        assert truth_table(built.diagram, 5) == expected
        assert built.slack == pytest.approx(float(twin.slack), rel=1e-9)
        compared, truncated, charged = (
            compared + 1,
            truncated + (not built.exact),
            charged + (built.slack > 0),
        )
    assert compared > 80 and truncated > 30 and charged > 5


def test_exact_diagrams_of_wide_votes_are_their_truth_tables():
    rng = random.Random(0)
    for _ in range(100):
        circuit, values = random_circuit(rng, 7, 6, 9), list(map(Twin([0] * 7, 0).variable, range(7)))
        for least, inputs in circuit.gates:
            columns = [negation(values[x >> 1]) if x & 1 else values[x >> 1] for x in inputs]
            values.append(tuple(sum(row) >= least for row in zip(*columns, strict=True)))
        diagram = build(circuit, np.arange(7), None, 100_000, np.inf).diagram
        assert truth_table(diagram, 7) == values[-1]
        assert len(set(map(tuple, diagram.rows.tolist()))) == len(diagram.rows)
