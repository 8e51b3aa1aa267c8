"""Cuts or paths with no component in common, and candidates from which to pack more of them."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget
from optbound.structure.network.arcs import Arcs, Set
from optbound.structure.network.relevant import PERFECT

Finder = Callable[[Floats], Set | None]  # a set of little weight, or None if all weigh infinitely much

_ROUNDS = 25  # Tuning: of rerouting, before a number of disjoint sets is given up


def greedy_sets(find: Finder, weights: Floats, searches: int, budget: Budget) -> list[Set]:
    """The best set, then the best that avoids it, and so on."""
    weights = weights.copy()
    sets: list[Set] = []
    while len(sets) < searches and () not in sets and (members := find(weights)) is not None:
        budget.check()
        sets.append(members)
        weights[list(members)] = math.inf
    return sets


def negotiated_sets(
    find: Finder, weights: Floats, count: int, searches: int, budget: Budget
) -> Iterator[Set]:
    """Seek `count` disjoint sets, then one more, and so on, and yield every set met on the way.

    Each set in turn is found anew, at prices that rise on the components that are or have been contested
    (McMurchie and Ebeling's negotiated routing).
    """
    unit = float(np.median(weights)) or 1.0
    while True:
        sets: list[Set] = [()] * count
        users, history = np.zeros(len(weights)), np.zeros(len(weights))
        for round_ in range(1, _ROUNDS + 1):
            for at, old in enumerate(sets):
                budget.check()
                if (searches := searches - 1) < 0:
                    return
                users[list(old)] -= 1
                sets[at] = find(weights + unit * (history + users * round_ / 2)) or ()
                users[list(sets[at])] += 1
                yield sets[at]
            if users.max() <= 1:
                break
            history += users > 1
        else:
            return
        count += 1


def layer_cuts(arcs: Arcs) -> list[Set]:
    """For each distance from the source, short of the farthest target, the arcs that lead one further."""
    hops = arcs.hops_over(np.ones(len(arcs), np.bool_))
    layers: list[set[int]] = [set() for _ in range(hops[arcs.targets].max(initial=0))]
    steps = hops[arcs.tail]
    onward = (hops[arcs.head] == steps + 1) & (steps >= 0) & (steps < len(layers))
    for layer, component in zip(steps[onward].tolist(), arcs.component[onward].tolist(), strict=True):
        layers[layer].add(component)
    return [tuple(sorted(layer)) for layer in layers if PERFECT not in layer]
