"""Single passes over a gate graph, for the bounds that need no list."""

import itertools
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from optbound.model.gates import Gate, StructureFunction
from optbound.numerics.interval import Bounds, add_down, add_up, up, widen_up
from optbound.numerics.interval_arrays import sum_up
from optbound.runtime.budget import Budget

T = TypeVar("T")
_UNCHECKED = 1024  # Tuning: nodes, which take milliseconds


def frechet_by_gate(structure: StructureFunction, marginals: Sequence[Bounds], budget: Budget) -> Bounds:
    """Bounds on a literal that assume nothing of how the inputs of any gate depend on each other."""
    root, literals = structure.root, 2 * len(structure.graph.nodes)
    lower, upper = [0.0] * literals, [1.0] * literals
    for literal, node in _walk(structure, budget):
        if isinstance(node, int):
            lower[literal], upper[literal], lower[literal + 1], upper[literal + 1] = marginals[node]
            continue
        for goal, (least, inputs) in ((literal, node), (literal + 1, node.negated())):
            if not 0 < least <= len(inputs):
                lower[goal] = upper[goal] = float(least <= 0)
                continue
            upper[goal] = _most_for(least, [upper[x] for x in inputs])
            if least == 1:
                lower[goal] = max(lower[x] for x in inputs)
            else:
                *others, rarest = sorted(inputs, key=lower.__getitem__, reverse=True)[:least]
                lower[goal] = max(0.0, add_down(lower[rarest], -sum_up([upper[x ^ 1] for x in others])))
        for goal in (literal, literal + 1):
            if upper[goal ^ 1] < 1:
                lower[goal] = max(lower[goal], add_down(1.0, -upper[goal ^ 1]))
            if lower[goal ^ 1] > 0:
                upper[goal] = min(upper[goal], add_up(1.0, -lower[goal ^ 1]))
    return Bounds.of(lower[root], upper[root], lower[root ^ 1], upper[root ^ 1])


def _most_for(least: int, uppers: list[float]) -> float:
    """Rüger's bound on "at least `least` occur": Markov's inequality, once the likeliest are granted."""
    if least == len(uppers):
        return min(uppers)
    if least == 1:
        return min(1.0, sum_up(uppers))
    totals = list(itertools.accumulate(sorted(uppers)))[-least:]
    ratios = (total and up(widen_up(total, len(uppers)) / k) for k, total in enumerate(totals, 1))
    return min(1.0, *ratios)


def lightest_by_gate(
    structure: StructureFunction, weights: Mapping[int, float] | Sequence[float], budget: Budget
) -> list[int] | None:
    """A cut of a coherent structure, or a path if it is negated. None if there is none.

    Each gate takes its lightest inputs, so the set is the lightest of all if no input is shared.
    """
    cost: dict[int, float] = {}
    for literal, node in _checked(structure.normal_form(), budget):
        if isinstance(node, int):
            cost[literal] = weights[node]
            continue
        lightest = sorted([cost[x] for x in node.inputs])[: max(0, node.least)]
        never = len(lightest) < node.least or math.inf in lightest
        # Sharing can double a sum at every level, and infinity is kept for what cannot be.
        cost[literal] = math.inf if never else min(sum(lightest), 1e300)
    if cost[structure.root] == math.inf:
        return None
    members, seen, pending = set(), {structure.root}, [structure.root]
    while pending:
        node = structure.node(pending.pop())
        if isinstance(node, int):
            members.add(node)
            continue
        taken = set(sorted(node.inputs, key=lambda x: (x not in seen, cost[x]))[: max(0, node.least)]) - seen
        seen |= taken
        pending += sorted(taken, key=cost.__getitem__)
    return sorted(members)


def suffices(structure: StructureFunction, members: Collection[int]) -> bool:
    """Whether the members are a cut of a coherent structure, or a path if it is negated."""
    true: dict[int, bool] = {}
    for literal, node in structure.normal_form():
        if isinstance(node, int):
            true[literal] = node in members
        else:
            true[literal] = sum([true[x] for x in node.inputs]) >= node.least
    return true[structure.root]


def down_in(
    structure: StructureFunction, down: Mapping[int, NDArray[np.bool_]], states: int, budget: Budget
) -> NDArray[np.bool_]:
    """Whether the structure is down in each of some states, given whether each component is."""
    size = -(-states // 8)
    bits = truth_table(structure, {c: as_bits(down[c]) for c in structure.support}, 8 * size, budget)
    return np.unpackbits(np.frombuffer(bits.to_bytes(size), np.uint8), count=states).astype(bool)


def as_bits(values: NDArray[np.bool_]) -> int:
    return int.from_bytes(np.packbits(values).tobytes())


def truth_table(structure: StructureFunction, down: Mapping[int, int], states: int, budget: Budget) -> int:
    """`down_in`, with one bit for each state."""
    budget.reserve(len(structure.graph.nodes) * states / 8)
    everything, true = (1 << states) - 1, dict[int, int]()

    def value(literal: int) -> int:
        return true[literal ^ 1] ^ everything if literal & 1 else true[literal]

    for literal, node in _walk(structure, budget):
        if isinstance(node, int):
            true[literal] = down[node]
            continue
        dual = 2 * node.least > len(node.inputs) + 1  # then the false inputs are fewer to count
        least, inputs = node.negated() if dual else node
        reached = [everything] + [0] * least
        for own in map(value, inputs):
            budget.check()
            reached[1:] = [more | fewer & own for fewer, more in itertools.pairwise(reached)]
        true[literal] = reached[-1] ^ everything if dual else reached[-1]
    return value(structure.root)


def _walk(structure: StructureFunction, budget: Budget) -> Iterator[tuple[int, Gate | int]]:
    graph = structure.graph
    return _checked(((2 * index, graph.nodes[index]) for index in graph.below(structure.root)), budget)


def _checked(nodes: Iterator[T], budget: Budget) -> Iterator[T]:
    """A small graph is finished even after the deadline, so that there is some answer."""
    return itertools.chain(itertools.islice(nodes, _UNCHECKED), budget.checking(nodes))
