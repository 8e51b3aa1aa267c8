"""A plain twin of the kernel in groups.py, and the comparison of the two on random circuits.

The twin holds a function as a table of fractions, in which the variable of the top level varies slowest.
"""

import random
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import numpy as np
import pytest

from optbound.diagrams.bdd.truncated import BddSettings
from optbound.model.dependence import Dependence, Group
from optbound.model.gates import Gate, Polarity
from optbound.runtime.budget import Budget
from optbound.structure.circuit import Circuit


class Ceiling(NamedTuple):
    """Upper bounds on a function of the members of `group`: on its mean, on its values, and an affine one."""

    group: object
    mean: Fraction
    peak: Fraction
    base: Fraction
    slopes: dict


def ceiling(values, chances, groups, associated, rising):
    """`groups` labels each level. The function is `rising`, or else falling, in the `associated` levels."""
    if len(values) == 1:
        return Ceiling(None, values[0], values[0], values[0], {})
    level, halves = len(chances) - len(values).bit_length() + 1, np.split(values, 2)
    low, high = (ceiling(half, chances, groups, associated, rising) for half in halves)
    if np.array_equal(*halves):
        return low
    # A later group is independent of this one, so its mean stands in for it.
    low, high = (c if c.group == groups[level] else Ceiling(None, *[c.mean] * 3, {}) for c in (low, high))
    q, peak = chances[level], max(low.peak, high.peak)
    usual, rare = (low, high) if q <= 1 - q else (high, low)
    excess = sum(max(0, rare.slopes.get(j, 0) - usual.slopes.get(j, 0)) for j in usual.slopes | rare.slopes)
    slopes = usual.slopes | {level: rare.base - usual.base + excess}
    mean = min(peak, usual.base + sum(y * min(chances[j], 1 - chances[j]) for j, y in slopes.items()))
    if level in associated:
        lesser, greater, chance = (low, high, q) if rising else (high, low, 1 - q)
        mean = min(mean, greater.mean, peak - (1 - chance) * (peak - lesser.mean))
    return Ceiling(groups[level], mean, peak, usual.base, slopes)


def random_circuit(rng, count, negations):
    gates = []
    for number in range(3):
        nodes = rng.sample(range(count + number), 3)
        gates.append(Gate(rng.randint(1, 3), tuple(2 * node + (rng.random() < negations) for node in nodes)))
    top = Gate(rng.randint(1, 3), tuple(2 * (count + number) for number in range(3)))
    return Circuit(tuple(range(count)), (*gates, top))


def fails(circuit, state):
    values = list(state)
    for least, inputs in circuit.gates:
        values.append(int(sum(values[x >> 1] ^ (x & 1) for x in inputs) >= least))
    return Fraction(values[-1])


@pytest.mark.parametrize("negations", [0, 0.3])
def test_the_kernel_gives_the_twins_ends_rounded_outward(negations):
    rng, wide = random.Random(negations), 0
    for _ in range(80):
        count = rng.randint(3, 6)
        circuit, labels = random_circuit(rng, count, negations), sorted(rng.choices(range(3), k=count))
        groups = [
            Group(str(label), rng.choice(("associated", "none")), members)
            for label in range(3)
            if len(members := tuple(level for level in range(count) if labels[level] == label)) > 1
        ]
        associated = {
            level
            for group in groups
            if group.assumption == "associated"
            if all(circuit.signs[member] == Polarity.POSITIVE for member in group.members)
            for level in group.members
        }
        chances = [Fraction(rng.randint(1, 63), 64) for _ in range(count)]
        values = np.array([fails(circuit, state) for state in product((0, 1), repeat=count)])
        upper = ceiling(values, chances, labels, associated, rising=True).mean
        lower = -ceiling(-values, chances, labels, associated, rising=False).mean
        dependence = Dependence("independent", tuple(groups))
        bdd = BddSettings(np.arange(count)).run(circuit, dependence, 10_000, Budget())
        found = bdd.bound(np.array([(q, q, 1 - q, 1 - q) for q in chances], float))
        assert found.q_lo <= lower <= upper <= found.q_hi
        assert (found.q_lo, found.q_hi) == pytest.approx((lower, upper), abs=1e-13)
        wide += lower < upper
    assert wide > 40
