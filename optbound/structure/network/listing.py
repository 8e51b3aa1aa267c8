"""Minimal cuts or paths of a network, the most probable first.

Both are "sets" here, and a component "occurs" when it is down for cuts and up for paths.
"""

import heapq
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optbound.model.systems import Network
from optbound.numerics.interval import Bounds, add_up, all_of
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget
from optbound.structure.network.arcs import Arcs, Set
from optbound.structure.network.relevant import PERFECT, uses_of

_IMPOSSIBLE = 800.0  # Proof: more than −log of any positive double, yet finite, so such sets are listed too
# Tuning: how much searching one list of sets is worth.
_SEARCHES_PER_SET = 10
_ARCS_PER_SET = 20_000  # scanned in those searches, so that a large network lists fewer sets
_LEAST_ARCS = 2_000_000  # for any list: proving a short one complete can take many searches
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
        return np.minimum(np.where(chance < 0.5, -np.log(chance), -np.log1p(-complement)), _IMPOSSIBLE)


def list_sets(
    network: Network, arcs: Arcs, side: str, weights: Floats, limit: int, budget: Budget
) -> tuple[list[Set], list[Branch]]:
    """Up to `limit` sets by Lawler's partition, and disjoint branches that hold all that they leave out.

    A branch is split by the first member of its best set that does not occur. With no branch left, every
    state in which some set occurs has a listed one, so the list is complete.
    """
    heap: list[Branch] = []
    # A lightest set has no arc to spare. But a component may serve several arcs, a cut of one terminal may
    # hold a smaller cut of another, and a perfect link may shorten a path.
    doubtful = len(network.terminals) > 2 if side == "cuts" else PERFECT in arcs.component
    doubtful |= uses_of(network).max(initial=0) > 1

    def minimal(members: Set) -> Set:
        for member in members if doubtful else ():
            budget.check()
            if arcs.is_set(side, fewer := tuple(c for c in members if c != member), len(weights)):
                members = fewer
        return members

    def offer(held: Set, barred: Set) -> None:
        budget.check()
        best = arcs.lightest_set(side, _given(weights, held, barred))
        if best is not None:
            heapq.heappush(heap, Branch(float(weights[list({*best, *held})].sum()), best, held, barred))

    listed, searches = dict[Set, None](), _searches(arcs, limit)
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
    arcs: Arcs,
    side: str,
    branches: list[Branch],
    marginals: Sequence[Bounds],
    dual_weights: Floats,
    limit: int,
    budget: Budget,
) -> float:
    """A bound on the chance that some set occurs within the branches, for independent components.

    No set occurs while a dual set (a path, for cuts) is wholly absent, and disjoint dual sets are
    independent chances of that.
    """
    masses, dual_side = [], "paths" if side == "cuts" else "cuts"

    def occurs(component: int) -> Bounds:
        return marginals[component] if side == "cuts" else marginals[component].complement()

    for branch in branches:
        budget.check()
        events = [*map(occurs, branch.held), *(occurs(c).complement() for c in branch.barred)]
        masses.append((all_of(events), branch))
    masses.sort(key=lambda pair: -pair[0].q_hi)
    total, refined = 0.0, min(_REFINED, math.isqrt(_searches(arcs, limit)))
    for rank, (mass, branch) in enumerate(masses):
        weights = _given(dual_weights, branch.barred, branch.held) if rank < refined else None
        for _ in range(refined):
            budget.check()
            if weights is None or (dual := arcs.lightest_set(dual_side, weights)) is None:
                break
            free = [component for component in dual if component not in branch.barred]
            mass = all_of([mass, all_of(occurs(c).complement() for c in free).complement()])
            weights[free] = math.inf
        total = add_up(total, mass.q_hi)
    return min(total, 1.0)


def _searches(arcs: Arcs, limit: int) -> int:
    searches = int((limit + 20) * min(_SEARCHES_PER_SET, _ARCS_PER_SET / (len(arcs) + 1)))
    return max(searches, _LEAST_ARCS // (len(arcs) + 50))


def _given(weights: Floats, free: Set, forbidden: Set) -> Floats:
    changed = weights.copy()
    changed[np.array(free, np.int64)] = 0.0
    changed[np.array(forbidden, np.int64)] = math.inf
    return changed
