"""The ZDD kernels against plain Python that does the same on sets of sets."""

import math
import random
from functools import cache

import numpy as np
import pytest

from optbound.diagrams import zdd
from optbound.runtime.budget import Budget
from tests.oracle import random_case


def plain_minimal_sets(bdd):
    """Rauzy's recursion: the sets without the top variable, and those with it that hold none of these."""

    @cache
    def minimal(edge):
        if edge < 2:
            return frozenset([frozenset()] * edge)
        level, low, high = bdd.rows[edge >> 1].tolist()
        without, with_ = minimal(low ^ (edge & 1)), minimal(high ^ (edge & 1))
        return without | {own | {level} for own in with_ if not any(other <= own for other in without)}

    return minimal(bdd.root)


def sets_of(rows, row):
    if row < 2:
        return [frozenset()] * row
    level, without, with_ = rows[row].tolist()
    return sets_of(rows, without) + [own | {level} for own in sets_of(rows, with_)]


@pytest.mark.parametrize("kind", ["coherent", "negated", "paths"])
def test_the_kernels_agree_with_their_plain_twins(kind):
    rng = random.Random(kind)
    for _ in range(100):
        question = random_case(rng, kind=kind, most=10, solved=False).question
        found = question.finder(Budget()).diagram(0.0, Budget())
        sets = sets_of(found.rows, found.root)
        assert len(set(sets)) == len(sets) and set(sets) == plain_minimal_sets(found.bdd)

        weights = np.array([rng.choice([0, 0.125, 0.25, 0.5, 0.5, 1]) for _ in found.weights], float)
        weight = {own: math.prod(weights[level] for level in own) for own in sets}
        summary = zdd.summarise(found.rows, weights)
        assert summary[found.root].tolist() == [
            len(sets),
            sum(weight.values()),
            max(weight.values(), default=0),
        ]

        limit, floor = rng.randint(1, 6), rng.choice([0.0, 0.0, 0.125])
        levels, starts, taken, rest, _ = zdd.heaviest(
            found.rows, found.root, weights, summary, limit, floor, Budget()
        )
        chosen = [frozenset(part.tolist()) for part in np.split(levels, starts[1:])[:-1]]
        assert len(set(chosen)) == len(chosen) and [weight[own] for own in chosen] == taken.tolist()
        assert (
            sorted(taken, reverse=True)
            == sorted((w for w in weight.values() if w >= floor), reverse=True)[:limit]
        )
        assert rest == sum(weight.values()) - taken.sum()
