"""Single passes over a gate graph, for the bounds that need no list."""

import itertools
import math
from collections.abc import Collection, Iterator, Mapping, Sequence

from optbound.model.gates import Gate, GateGraph
from optbound.numerics.interval import Bounds, add_down, add_up, up, widen_up
from optbound.numerics.interval_arrays import sum_up
from optbound.runtime.budget import Budget


def frechet_by_gate(graph: GateGraph, root: int, marginals: Sequence[Bounds], budget: Budget) -> Bounds:
    """Bounds on a literal that assume nothing of how the inputs of any gate depend on each other."""
    lower, upper = [0.0] * (2 * len(graph.nodes)), [1.0] * (2 * len(graph.nodes))
    for literal, node in _walk(graph, root, budget):
        if isinstance(node, int):
            lower[literal], upper[literal], lower[literal + 1], upper[literal + 1] = marginals[node]
            continue
        for goal in (literal, literal + 1):
            least, inputs = _as_gate(node, goal)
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
    graph: GateGraph, goal: int, weights: Mapping[int, float] | Sequence[float], budget: Budget
) -> list[int] | None:
    """Components that together make a literal of a coherent graph true, or None if it never is.

    Each gate takes its lightest inputs, so the set is the lightest of all if no input is shared.
    """
    cost = [math.inf] * (2 * len(graph.nodes))
    signs = graph.signs(goal)
    for literal, node in _walk(graph, goal, budget):
        if isinstance(node, int):
            cost[literal] = cost[literal + 1] = weights[node]
            continue
        for negated in (0, 1):
            least, inputs = _as_gate(node, literal + negated)
            if signs[literal >> 1] >> negated & 1 and least <= len(inputs):
                lightest = sorted([cost[x] for x in inputs])[: max(0, least)]
                # Sharing can double a sum at every level, and infinity is kept for what cannot be.
                cost[literal + negated] = math.inf if math.inf in lightest else min(sum(lightest), 1e300)
    if cost[goal] == math.inf:
        return None
    members, seen, pending = set(), {goal}, [goal]
    while pending:
        literal = pending.pop()
        node = graph.nodes[literal >> 1]
        if isinstance(node, int):
            members.add(node)
            continue
        least, inputs = _as_gate(node, literal)
        taken = set(sorted(inputs, key=lambda x: (x not in seen, cost[x]))[: max(0, least)]) - seen
        seen |= taken
        pending += sorted(taken, key=cost.__getitem__)
    return sorted(members)


def suffices(graph: GateGraph, goal: int, members: Collection[int]) -> bool:
    """Whether a literal of a coherent graph is true once the members are down, or if it is negated, up."""
    signs = graph.signs(goal)
    true = [False] * len(graph.nodes)
    for literal, node in _walk(graph, goal, Budget()):
        if isinstance(node, int):
            true[literal >> 1] = (node in members) == (signs[literal >> 1] == 1)
        else:
            true[literal >> 1] = sum(true[x >> 1] ^ (x & 1) for x in node.inputs) >= node.least
    return bool(true[goal >> 1] ^ (goal & 1))


def truth_table(graph: GateGraph, goal: int, columns: Mapping[int, int], states: int, budget: Budget) -> int:
    """The states, one bit each, in which a literal is true, given those in which each component is down."""
    everything, true = (1 << states) - 1, {}
    budget.reserve(len(graph.nodes) * states / 8)
    for literal, node in _walk(graph, goal, budget):
        if isinstance(node, int):
            true[literal] = columns[node]
            continue
        dual = 2 * node.least > len(node.inputs) + 1  # then the false inputs are fewer to count
        least, inputs = _as_gate(node, dual)
        reached = [everything] + [0] * least
        for x in inputs:
            budget.check()
            own = true[x ^ 1] ^ everything if x & 1 else true[x]
            reached[1:] = [more | fewer & own for fewer, more in itertools.pairwise(reached)]
        true[literal] = reached[-1] ^ everything if dual else reached[-1]
    return true[goal ^ 1] ^ everything if goal & 1 else true[goal]


def _walk(graph: GateGraph, root: int, budget: Budget) -> Iterator[tuple[int, Gate | int]]:
    for count, index in enumerate(graph.below(root)):
        if count % 1024 == 1023:
            budget.check()
        yield 2 * index, graph.nodes[index]


def _as_gate(gate: Gate, literal: int) -> tuple[int, Sequence[int]]:
    """The gate, or for a negated literal its dual on the negated inputs."""
    if literal & 1:
        return len(gate.inputs) - gate.least + 1, [x ^ 1 for x in gate.inputs]
    return gate
