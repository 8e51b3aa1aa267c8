"""Which pairs of events are offered to a matching or a spanning tree, and what they weigh."""

from collections.abc import Iterator

import numpy as np

from optbound.numerics.index_arrays import all_pairs, distinct_pairs, no_pairs, pair_count, pairs_within
from optbound.questions.unions.family import Family
from optbound.questions.unions.sets import SetFamily
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget, OutOfTime
from optbound.runtime.once import once
from optbound.selection.unions.gains import gains_of
from optbound.solvers.problems import Matching

# Tuning, from benchmarks/pairing.py.
_ROUNDS = (300_000, 6_000_000)  # pairs times their width
_SPARSE = 6  # pairs per event that are never thinned
_MOST_EDGES = 600_000  # for an exact matching, which takes 300 bytes and some microseconds for each
BRIEF = 10  # a family among many gets this much less
_FEW = 100  # up to this many events, every pair is a candidate for a tree
# The seconds of steps that cannot be interrupted, for each pair listed and for each member of an event.
_SECONDS_PER_PAIR, _SECONDS_PER_MEMBER = 3e-7, 1.5e-7


class Candidates:
    """All related pairs if they are at most about `most`, else pairs of similar probability.

    `pairs` has distinct rows (i, j) with i < j. `thinned` says that some related pairs are missing.
    """

    def __init__(self, family: Family, most: int, budget: Budget) -> None:
        self._family, count = family, len(family)
        events, buckets = family.buckets()
        related, self._heads = pair_count(buckets), no_pairs()
        self.thinned = min(related, count * (count - 1) // 2) > most
        if related > most and not self.thinned:
            self.pairs = all_pairs(count)
            return
        if self.thinned:
            sizes = np.bincount(events, minlength=count)[family.ranking]
            likeliest = family.ranking[np.cumsum(sizes) <= 2 * most]
            kept = np.isin(events, likeliest, kind="table")
            close, labels = _close_buckets(family, likeliest)
            events = np.append(events[kept], close)
            buckets = np.append(buckets[kept], labels + buckets.max() + 1)
        budget.check()
        # Each event is linked to as many next likeliest in its buckets as `most` allows.
        buckets, ranks = family.by_rank(events, buckets)
        events = family.ranking[ranks]
        budget.check()
        ends = np.cumsum(sizes := np.bincount(buckets))[buckets]
        following = np.bincount(ends - 1 - np.arange(len(events)))
        window = np.searchsorted(np.cumsum(len(events) - np.cumsum(following)), most, "right")
        self.pairs = pairs_within(events, buckets, count, max(1, int(window)))
        if self.thinned:
            self._heads = np.column_stack([events[ends - sizes[buckets]], events])

    @once
    def matching(self, budget: Budget) -> Matching:
        """The pairs that gain, with their gains."""
        gains = gains_of(self._family, self.pairs, budget)
        return Matching(self.pairs[gains > 0], gains[gains > 0])

    @once
    def overlaps(self, budget: Budget) -> tuple[Ints, Floats, bool]:
        """The edges for a tree, their joint probabilities, and whether the best tree may need others."""
        family, count = self._family, len(self._family)
        edges, thinned = all_pairs(min(count, _FEW)), False
        if count > _FEW:
            # An event tends to overlap most with the likeliest of a bucket, and an unrelated one always
            # does with the likeliest of all, except in an arbitrary group.
            star = np.column_stack([np.full(count, family.ranking[0]), np.arange(count)])
            edges = distinct_pairs(np.concatenate([self.pairs, self._heads, star]), count)
            thinned = self.thinned or (family.apart_independent and not family.associated)
        weights = family.scan(family.joint, edges, budget)[:, 0]
        return edges[weights > 0], weights[weights > 0], thinned


def _close_buckets(family: Family, events: Ints) -> tuple[Ints, Ints]:
    """Further buckets, of sets that are the same but for one member. They are found by hashing the rest."""
    if not isinstance(family, SetFamily):
        return events[:0], events[:0]
    sets = family.sets.take(events := events[family.sets.sizes[events] > 2])
    codes = np.random.default_rng(0).integers(2**63, size=len(family.rows))[sets.members]
    hashes = np.bitwise_xor.reduceat(codes, sets.firsts)[sets.owners] ^ codes
    _, buckets, sizes = np.unique(hashes, return_inverse=True, return_counts=True)
    return events[sets.owners[sizes[buckets] > 1]], buckets[sizes[buckets] > 1]


def rounds(family: Family, budget: Budget) -> Iterator[Candidates]:
    """All related pairs if they are few. Otherwise a thinned choice of them, and then a larger one."""
    few, many = (work // family.width for work in _ROUNDS)
    related = min(pair_count(family.buckets()[1]), len(family) * (len(family) - 1) // 2)
    sparse = _SPARSE * len(family)
    sizes = [few] * (related > max(2 * few, min(sparse, many))) + [max(many, sparse)]
    for most in [max(few // BRIEF, sparse // 2)] if family.brief else sizes:
        yield _candidates(family, most, min(related, most) - few, budget)


@once
def _candidates(family: Family, most: int, extra: int, budget: Budget) -> Candidates:
    """`extra` counts the pairs beyond those of a first round, which is always afforded."""
    require(_pass_seconds(family), budget)
    afford(extra, budget)
    return Candidates(family, most, budget)


def core(problem: Matching, greedy: list[int]) -> tuple[Matching, Ints]:
    """What an exact solver gets: the heaviest edges, and the greedy ones that meet them.

    The other greedy edges stay as they are, and are returned beside it.
    """
    if len(problem.weights) <= _MOST_EDGES:
        return problem, no_pairs()
    kept, met = np.zeros(len(problem.weights), bool), np.zeros(problem.edges.max() + 1, bool)
    kept[np.argpartition(-problem.weights, _MOST_EDGES)[:_MOST_EDGES]] = True
    met[problem.edges[kept]] = True
    kept[greedy] = meeting = met[problem.edges[greedy]].any(axis=1)
    return Matching(problem.edges[kept], problem.weights[kept]), problem.edges[greedy][~meeting]


def solver_share(family: Family, budget: Budget) -> Budget:
    """The budget, less the time that evaluating a choice will take. Raises without that time."""
    require(reserve := 2 * _pass_seconds(family), budget)
    return budget.within(0.9 * budget.remaining() - reserve)


def afford(pairs: int, budget: Budget) -> None:
    """Raise unless there is the time and the memory to list so many pairs."""
    budget.reserve(150 * pairs)
    require(_SECONDS_PER_PAIR * pairs, budget)


def require(seconds: float, budget: Budget) -> None:
    """Do not begin a step that would end after the deadline."""
    if budget.remaining() < seconds:
        raise OutOfTime


def _pass_seconds(family: Family) -> float:
    """About how long it takes to sort or evaluate all the events once."""
    return _SECONDS_PER_MEMBER * len(family) * (family.width + 1)
