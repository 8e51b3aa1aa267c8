"""Each selection problem against exhaustive search, on every exact backend."""

import functools
import itertools
import math
import random

import numpy as np
import pytest
from scipy.optimize import linprog

from optbound.questions.pose import pose
from optbound.runtime.budget import Budget
from tests.bounds.unions.helpers import (
    METHODS,
    all_down,
    any_down,
    cut_model,
    event_model,
    last_finding,
    partitions,
    random_cuts,
)
from tests.oracle import random_case


def exact_backends(name):
    return [backend for backend in METHODS[name].backends if backend != "greedy"]


def systems(seed, counts):
    rng = random.Random(seed)
    for count, scale in zip(counts, itertools.cycle([0.9, 0.2, 1e-5])):
        yield random_cuts(rng, count), [scale * rng.uniform(0.1, 1) for _ in range(7)]


def on_cuts(name, cuts, q, backend):
    question = pose(cut_model(cuts, q))[0]
    finding = list(filter(None, METHODS[name].search(question, Budget(), backend)))
    last = [f for f in finding if "paths" not in f.choice][-1]
    assert last.stats.optimal and last.stats.backend == backend and not last.stats.warnings
    return last.bounds


def best_partition(cuts, q, largest):
    survival = functools.cache(lambda block: 1 - any_down(block, q))
    return 1 - max(math.prod(map(survival, blocks)) for blocks in partitions(cuts, largest))


def best_tree(cuts, q):
    """Hunter's bound on the best of all trees, which are listed by each cut's parent."""
    best = 0
    overlap = functools.cache(lambda i, j: all_down([cuts[i], cuts[j]], q))
    for parents in itertools.product(range(len(cuts)), repeat=len(cuts) - 1):
        parent, reached = (0, *parents), list(range(len(cuts)))
        for _ in cuts:
            reached = [parent[node] for node in reached]
        if not any(reached):
            best = max(best, sum(overlap(i, j) for i, j in enumerate(parents, 1)))
    return sum(all_down([cut], q) for cut in cuts) - best


def near(value):
    return pytest.approx(float(value), rel=1e-12, abs=0)


@pytest.mark.parametrize("backend", exact_backends("pairing"))
def test_pairing_is_the_best_partition_into_pairs(backend):
    for cuts, q in systems(1, [3, 5, 6, 7, 8, 8, 8, 7, 7]):
        assert on_cuts("pairing", cuts, q, backend).q_hi == near(best_partition(cuts, q, 2))


def test_hunter_takes_the_best_tree():
    for cuts, q in systems(2, [3, 4, 5, 6, 5, 6]):
        assert on_cuts("hunter", cuts, q, "search").q_hi == near(min(1, best_tree(cuts, q)))


@pytest.mark.parametrize("backend", exact_backends("blocks"))
def test_blocks_is_the_best_partition_or_tree(backend):
    for cuts, q in systems(3, [6, 6, 6, 6, 6, 6]):
        best = min(best_partition(cuts, q, 5), best_tree(cuts, q))
        assert on_cuts("blocks", cuts, q, backend).q_hi == near(best)


@pytest.mark.parametrize("backend", exact_backends("second-order"))
def test_kounias_takes_the_best_subset(backend):
    def bonferroni(some, q):
        pairs = itertools.combinations(some, 2)
        return sum(all_down([cut], q) for cut in some) - sum(all_down(pair, q) for pair in pairs)

    for cuts, q in systems(4, [8, 7, 5, 8, 6, 4, 8]):
        finding = last_finding("second-order", cut_model(cuts, q), backend)
        chosen = [tuple(map(int, cut)) for cut in finding.choice["cuts"]["subset"]]
        subsets = (some for k in range(len(cuts) + 1) for some in itertools.combinations(cuts, k))
        assert float(bonferroni(chosen, q)) == near(max(bonferroni(some, q) for some in subsets))


def extremes(features, failed, lower, upper):
    """The primal program over every state."""
    rows, ends = np.vstack([features, -features]), np.append(upper, -np.array(lower))
    total = {"A_eq": np.ones((1, len(failed))), "b_eq": [1]}
    return [sense * linprog(sense * failed, rows, ends, **total).fun for sense in (1, -1)]


@pytest.mark.parametrize("backend", exact_backends("lp"))
def test_lp_on_marginals_is_sharp(backend):
    rng = random.Random(5)
    for _ in range(30):
        question = random_case(rng, "none", most=6).question
        graph, count = question.system.graph, len(question.names)
        states = np.array(list(itertools.product([0, 1], repeat=count))).T
        values = []
        for node in graph.nodes:
            inputs = () if isinstance(node, int) else (values[x >> 1] ^ (x & 1) for x in node.inputs)
            values.append(
                states[node] if isinstance(node, int) else 1 * (sum(inputs, 0 * states[0]) >= node.least)
            )
        failed = values[question.structure.root >> 1] ^ (question.structure.root & 1)
        finding = last_finding("lp", question.model, backend)
        expected = extremes(states, failed, question.table[:, 0], question.table[:, 1])
        assert [finding.bounds.q_lo, finding.bounds.q_hi] == pytest.approx(expected, abs=1e-6)
        assert finding.stats.optimal


@pytest.mark.parametrize("backend", exact_backends("lp"))
@pytest.mark.parametrize(("count", "scale"), [(3, 1), (5, 0.5), (6, 1e-15), (9, 0.3)])
def test_lp_on_pairs_is_sharp(backend, count, scale):
    rng = np.random.default_rng(count)
    states = np.array(list(itertools.product([0, 1], repeat=count))).T
    law = rng.random(2**count) ** 8 * 0.3 ** states.sum(axis=0)
    joint = (states * law / (2 * law.sum())) @ states.T
    joint = (joint + joint.T) / 2
    first, second = np.triu_indices(count)
    expected = extremes(states[first] * states[second], 1 * states.any(axis=0), *[joint[first, second]] * 2)
    assert expected[1] < 1  # so that the answer scales with the data
    finding = last_finding(
        "lp", event_model((scale * joint).diagonal().tolist(), (scale * joint).tolist()), backend
    )
    assert [finding.bounds.q_lo / scale, finding.bounds.q_hi / scale] == pytest.approx(expected, rel=1e-6)
    assert finding.stats.optimal
