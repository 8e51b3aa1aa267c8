"""Minimal cuts or paths of a network, the most probable first.

Both are "sets" here, and a component "occurs" when it is down for cuts and up for paths.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from optbound.numerics.interval import Bounds, add_up, all_of
from optbound.runtime.budget import Budget
from optbound.runtime.jit import Floats

Set = tuple[int, ...]
Finder = Callable[[Floats], Set | None]  # a set of little weight, or None if all weigh infinitely much

_IMPOSSIBLE = 800.0  # more than −log of any positive double, yet finite, so that such sets are listed too
_REFINED = 32  # branches whose share of the remainder is worth some more searches


class Branch(NamedTuple):
    """The states in which all of `held` occur and none of `barred`. `best` is a set that can occur there."""

    weight: float
    best: Set
    held: Set
    barred: Set


def neg_log(chance: Floats, complement: Floats) -> Floats:
    """−log of each chance, accurate also near 1."""
    with np.errstate(divide="ignore"):
        weights: Floats = np.minimum(
            np.where(chance < 0.5, -np.log(chance), -np.log1p(-complement)), _IMPOSSIBLE
        )
    return weights


def list_sets(
    find: Finder, weights: Floats, limit: int, searches: int, budget: Budget
) -> tuple[list[Set], list[Branch]]:
    """Up to `limit` sets by Lawler's partition, and disjoint branches that hold all that they leave out.

    A branch is split by the first member of its best set that does not occur. With no branch left, every
    state in which some set occurs has a listed one, so the list is complete.
    """
    heap: list[Branch] = []

    def offer(held: Set, barred: Set) -> None:
        budget.check()
        best = find(_given(weights, held, barred))
        if best is not None:
            heapq.heappush(heap, Branch(float(weights[list({*best, *held})].sum()), best, held, barred))

    listed = _Antichain()
    offer((), ())
    while heap and len(listed.sets) < limit:
        _, best, held, barred = heap[0]
        fresh = [component for component in best if component not in held]
        listed.add(best)
        searches -= len(fresh)
        if searches < 0:
            break
        heapq.heappop(heap)
        for index, component in enumerate(fresh):
            offer((*held, *fresh[:index]), (*barred, component))
    return [tuple(sorted(members)) for members in listed.sets], heap


class _Antichain:
    """Sets of which none contains another, in the order of arrival."""

    def __init__(self) -> None:
        self.sets: dict[frozenset[int], None] = {}
        self._holding: dict[int, set[frozenset[int]]] = defaultdict(set)
        self._anchored: dict[int, list[frozenset[int]]] = defaultdict(list)  # each under one member

    def add(self, members: Set) -> None:
        new = frozenset(members)
        if new in self.sets or any(old <= new for member in members for old in self._anchored[member]):
            return
        if members:
            rarest = min(members, key=lambda member: len(self._holding[member]))
            for old in [old for old in self._holding[rarest] if new < old]:
                self.sets.pop(old, None)
            self._anchored[rarest].append(new)
        self.sets[new] = None
        for member in members:
            self._holding[member].add(new)


def remainder(
    branches: list[Branch], occurs: list[Bounds], find_dual: Finder, dual_weights: Floats, budget: Budget
) -> float:
    """A bound on the chance that some set occurs within the branches, for independent components.

    No set occurs while a dual set (a path, for cuts) is wholly absent, and disjoint dual sets are
    independent chances of that.
    """
    masses = []
    for branch in branches:
        budget.check()
        events = [*(occurs[c] for c in branch.held), *(occurs[c].complement() for c in branch.barred)]
        masses.append((all_of(events), branch))
    masses.sort(key=lambda pair: -pair[0].q_hi)
    total = 0.0
    for rank, (mass, branch) in enumerate(masses):
        weights = _given(dual_weights, branch.barred, branch.held) if rank < _REFINED else None
        for _ in range(_REFINED):
            budget.check()
            if weights is None or (dual := find_dual(weights)) is None:
                break
            free = [component for component in dual if component not in branch.barred]
            mass = all_of([mass, all_of(occurs[c].complement() for c in free).complement()])
            weights[free] = math.inf
        total = add_up(total, mass.q_hi)
    return min(total, 1.0)


def _given(weights: Floats, free: Set, forbidden: Set) -> Floats:
    changed = weights.copy()
    changed[np.array(free, np.int64)] = 0.0
    changed[np.array(forbidden, np.int64)] = math.inf
    return changed
