"""Minimal cuts or paths of a network, the most probable first.

Both are "sets" here, and a component "occurs" when it is down for cuts and up for paths.
"""

import heapq
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from optbound.numerics.interval import Bounds, add_up, all_of
from optbound.runtime.budget import Budget
from optbound.runtime.jit import Floats

Set = tuple[int, ...]
Finder = Callable[[Floats], Set | None]  # a set of little weight, or None if all weigh infinitely much

_IMPOSSIBLE = 800.0  # Proof: more than −log of any positive double, yet finite, so such sets are listed too
_REFINED = 32  # Tuning: branches whose share of the remainder is worth some more searches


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
    find: Finder, minimal: Callable[[Set], Set], weights: Floats, limit: int, searches: int, budget: Budget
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

    listed: dict[Set, None] = {}
    offer((), ())
    while heap and len(listed) < limit:
        _, best, held, barred = heap[0]
        fresh = [component for component in best if component not in held]
        listed[minimal(best)] = None
        searches -= len(fresh)
        if searches < 0:
            break
        heapq.heappop(heap)
        for index, component in enumerate(fresh):
            offer((*held, *fresh[:index]), (*barred, component))
    return list(listed), heap


def remainder(
    branches: list[Branch],
    occurs: Callable[[int], Bounds],
    find_dual: Finder,
    dual_weights: Floats,
    searches: int,
    budget: Budget,
) -> float:
    """A bound on the chance that some set occurs within the branches, for independent components.

    No set occurs while a dual set (a path, for cuts) is wholly absent, and disjoint dual sets are
    independent chances of that.
    """
    masses = []
    for branch in branches:
        budget.check()
        events = [*map(occurs, branch.held), *(occurs(c).complement() for c in branch.barred)]
        masses.append((all_of(events), branch))
    masses.sort(key=lambda pair: -pair[0].q_hi)
    total, refined = 0.0, min(_REFINED, math.isqrt(searches))
    for rank, (mass, branch) in enumerate(masses):
        weights = _given(dual_weights, branch.barred, branch.held) if rank < refined else None
        for _ in range(refined):
            budget.check()
            if weights is None or (dual := find_dual(weights)) is None:
                break
            free = [component for component in dual if component not in branch.barred]
            mass = all_of([mass, all_of(occurs(c).complement() for c in free).complement()])
            weights[free] = math.inf
        total = add_up(total, mass.q_hi)
    return min(total, 1.0)


def _given(weights: Floats, free: Set, forbidden: Set) -> Floats:
    changed = weights.copy()
    changed[np.array(free, np.int64)] = 0.0
    changed[np.array(forbidden, np.int64)] = math.inf
    return changed
