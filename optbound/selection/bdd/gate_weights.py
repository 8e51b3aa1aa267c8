"""Rough probabilities and weights of a circuit's nodes. They steer effort and never enter a bound."""

import itertools
import operator
from collections.abc import Mapping

import numpy as np

from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget
from optbound.runtime.jit import kernel
from optbound.structure.circuit import Circuit

_LEAST = 1e-300  # Tuning: stands in for zero in a divisor.
_SAMPLES = 1 << 14  # Tuning: benchmarks/fault_trees.py.
_ENOUGH = 4  # Tuning: occurrences, for a simulated frequency to be used.
_UNSEEN = _ENOUGH / _SAMPLES


def first_estimates(circuit: Circuit, chances: Floats) -> Floats:
    """The (q, p) of every node: simulated, or if it is too rare, as if its inputs were independent."""
    hits = _simulate(*circuit.arrays, chances).tolist()
    of_literal: list[float] = chances.ravel().tolist()
    for (least, inputs), true in zip(circuit.gates, hits[len(chances) :], strict=True):
        if _ENOUGH <= true <= _SAMPLES - _ENOUGH:
            of_literal += true / _SAMPLES, 1 - true / _SAMPLES
            continue
        if least == len(inputs):
            q, p = 1.0, 0.0
            for literal in inputs:
                q, p = q * of_literal[literal], p + q * of_literal[literal ^ 1]
        else:
            exactly = np.ones(1)
            for literal in inputs:
                exactly = np.convolve(exactly, (of_literal[literal ^ 1], of_literal[literal]))
            q, p = exactly[least:].sum(), exactly[:least].sum()
        rare = min(q if true < _ENOUGH else p, _UNSEEN)
        of_literal += (rare, 1 - rare) if true < _ENOUGH else (1 - rare, rare)
    return np.array(of_literal).reshape(-1, 2)


def better_estimates(first: Floats, one_side: Floats, other_side: Floats) -> Floats:
    """Correct the first estimates by those of a lower and an upper build.

    Shared events make independence understate a rare gate, so such a gate leans towards its upper value.
    """
    low, high = np.minimum(one_side, other_side), np.maximum(one_side, other_side)
    clipped = np.clip(first, low, high)
    leaning = np.sqrt(clipped) * np.sqrt(np.minimum(high, np.maximum(clipped, _UNSEEN)))
    return np.where(first > _UNSEEN, clipped, leaning)


def gate_weights(circuit: Circuit, estimates: Floats) -> Floats:
    """For every node, about how likely an error in it is to reach the top.

    Through an AND that is the chance that the other inputs are true: their product, or P(gate) / P(input)
    where shared events make that larger. A node takes the largest value over its parents.
    """
    of_literal: list[float] = estimates.ravel().tolist()
    count = len(circuit.variables)
    weights = [_LEAST] * (len(estimates) - 1) + [1.0]
    for node in range(len(weights) - 1, count - 1, -1):
        least, inputs = circuit.gates[node - count]
        q, p = of_literal[2 * node : 2 * node + 2]
        chances = [of_literal[literal] for literal in inputs]
        if least == len(inputs):
            before = itertools.accumulate(chances, operator.mul, initial=1.0)
            after = [*itertools.accumulate(reversed(chances[1:]), operator.mul, initial=1.0)][::-1]
            factors = [
                max(a * b, q / max(own, _LEAST)) for a, b, own in zip(before, after, chances, strict=False)
            ]
        else:
            factors = [min(q, p) / max(min(of_literal[x], of_literal[x ^ 1]), _LEAST) for x in inputs]
        for literal, factor in zip(inputs, factors, strict=True):
            weights[literal >> 1] = max(weights[literal >> 1], weights[node] * min(1.0, factor))
    return np.array(weights)


def module_weights(
    circuits: Mapping[int, Circuit], chances: dict[int, tuple[float, float]], budget: Budget
) -> dict[int, float]:
    """About how much of an error in each module, listed children first, reaches the last one.

    `chances` has the rough (q, p) of the other variables, by node, and receives those of the modules.
    """
    own = {}
    for top, circuit in circuits.items():
        budget.check()
        estimates = first_estimates(circuit, np.array([chances[v] for v in circuit.variables]).reshape(-1, 2))
        own[top], chances[top] = gate_weights(circuit, estimates), tuple(estimates[-1].tolist())
    weights = {top: 1.0}
    for top in reversed(own):
        inner = np.maximum(weights[top] * own[top], _LEAST)
        weights.update(zip(circuits[top].variables, inner.tolist(), strict=False))
    return weights


@kernel
def _simulate(least: Ints, starts: Ints, inputs: Ints, chances: Floats) -> Ints:
    """In how many of a fixed series of random states each node is true. A word holds 64 states."""
    np.random.seed(0)
    count = len(chances)
    hits, words = np.zeros(count + len(least), np.int64), np.zeros(count + len(least), np.int64)
    tally = np.zeros(len(inputs) + 1, np.int64)
    upcoming = np.full(count, -1.0)  # the next state in which a variable takes its rarer value
    for first in range(0, _SAMPLES, 64):
        for variable in range(count):
            q, p, word = chances[variable, 0], chances[variable, 1], 0
            while upcoming[variable] < first + 64:
                if upcoming[variable] >= 0:
                    word |= 1 << (int(upcoming[variable]) - first)
                rate = max(-np.log1p(-min(q, p)), _LEAST)
                upcoming[variable] += 1 + np.floor(-np.log1p(-np.random.random()) / rate)
            words[variable] = word if q <= p else ~word
        for gate in range(len(least)):
            size, needed = starts[gate + 1] - starts[gate], least[gate]
            for k in range(needed + 1):
                tally[k] = 0 if k else -1
            for taken in range(1, size + 1):
                literal = inputs[starts[gate] + taken - 1]
                for k in range(min(taken, needed), max(0, needed - size + taken - 1), -1):
                    tally[k] |= tally[k - 1] & (words[literal >> 1] ^ -(literal & 1))
            word = words[count + gate] = tally[needed]
            while word:
                word &= word - 1
                hits[count + gate] += 1
    return hits
