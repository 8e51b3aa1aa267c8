import contextlib
import itertools
import random
from fractions import Fraction

import numpy as np
import pytest

from optbound.diagrams.frontier.local import local_bounds
from optbound.diagrams.frontier.passes import Layout, Minor
from optbound.diagrams.frontier.sweep import Sweep
from optbound.errors import InfeasibleChoice
from optbound.runtime.budget import Budget
from tests.bounds.network.cases import (
    GO_ON,
    SHAPES,
    core_of,
    random_case,
    shuffled,
    unreduced,
)
from tests.diagrams.frontier.plain import by_partitions, by_reach
from tests.oracle import holds


@pytest.mark.parametrize("shape", SHAPES)
def test_any_order_cap_and_threshold_give_true_bounds(shape):
    rng = random.Random(shape)
    pruned = 0
    for _ in range(70):
        case = random_case(rng, shape=shape, most=9)
        if not case.question.network.links:
            continue
        core, table = unreduced(case.question)
        for _ in range(4):
            sweep = Sweep(core, shuffled(rng, len(core.nodes)), Budget())
            for cap, threshold in ((1, 0), (2, 0), (3, 1e-3), (999, 0.05), (999, 1.0), (999, 0)):
                swept = sweep.run(table, cap, threshold, Budget(), GO_ON)
                assert holds(swept.bounds, case.truth) and swept.peak <= cap
                pruned += not swept.unpruned
    assert pruned > 100


@pytest.mark.parametrize("directed", [False, True])
def test_detours_that_share_links_or_nodes_are_not_counted_twice(directed):
    """The first link, from the source to the sink, is pruned, so the upper end rests on its detours."""
    for links, shared in (
        ([(0, 2), (2, 1)] * 2, set()),
        ([(0, 2), (2, 1), (0, 3), (3, 1)], {1}),
        ([(0, 2), (0, 2), (2, 1)], set()),
    ):
        core = core_of([(0, 1), *links], (0, 1), directed)
        core.shared[(core.ends == 1).any(axis=1) & (np.arange(len(core)) > 0), 0] = 1 if shared else -1
        table = np.array([[0.25, 0.75] * 2] * 2)
        sweep = Sweep(core, core.nodes, Budget())
        exact, pruned = (sweep.run(table, 99, threshold, Budget(), GO_ON) for threshold in (0.0, 1.0))
        assert exact.exact and not pruned.unpruned
        assert pruned.bounds.q_lo <= exact.bounds.q_hi and exact.bounds.q_lo <= pruned.bounds.q_hi < 0.25


@pytest.mark.parametrize("shape", SHAPES)
def test_any_minor_and_the_local_bounds_hold_the_truth(shape):
    rng, ends = random.Random(shape), set()
    for _ in range(80):
        case = random_case(rng, shape=shape, most=9)
        if not case.question.network.links:
            continue
        core, table = unreduced(case.question)
        local = local_bounds(core, table, GO_ON)
        assert holds(local, case.truth)
        ends |= {"local"} if 0 < local.q_lo <= local.q_hi < 1 else set()
        for others_up in (False, True) * 3:
            kept = np.flatnonzero([rng.random() < 0.7 for _ in range(len(core))])
            with contextlib.suppress(InfeasibleChoice):  # the kept edges may miss a terminal
                minor = Minor.of(core, kept, others_up)
                layout = Layout.line(minor, shuffled(rng, len(minor.graph.nodes)), Budget())
                bounds = layout.run(table, 99, rng.choice((0, 0.01)), Budget(), GO_ON).bounds
                assert holds(bounds, case.truth)
                ends |= {others_up} if bounds.q_lo > 0 or bounds.q_hi < 1 else set()
    assert ends == {"local", False, True}


@pytest.mark.parametrize("directed", [False, True])
def test_a_frontier_of_hundreds_of_nodes(directed):
    """A source and a sink joined by 150 routes of two links, with all the middle nodes held at once."""
    core = core_of([link for i in range(2, 152) for link in ((0, i), (i, 1))], (0, 1), directed)
    sweep = Sweep(core, np.array([0, *range(2, 152), 1]), Budget())
    q = Fraction(1, 1024)
    bounds = sweep.run(np.array([[q, 1 - q, q, 1 - q]], np.float64), 300, 1e-9, Budget(), GO_ON).bounds
    assert sweep.width > 128
    assert holds(bounds, (1 - (1 - q) ** 2) ** 150) and bounds.q_hi < 0.1


def test_one_way_links_beyond_the_first_word_of_a_state():
    """Perfect links to 130 dead ends fill the first slots, until the last node's links end them."""
    rng = random.Random(8)
    for _ in range(12):
        pairs = [(0, 1), (1, 2), (2, 3), (3, 4), *rng.sample(list(itertools.permutations(range(5), 2)), 6)]
        small = core_of(pairs, (0, *rng.sample(range(1, 5), 2)), True)
        wide = core_of(
            [*pairs, *((end, n) for n in range(6, 136) for end in (136, 5))], small.terminals, True
        )
        wide.element[len(pairs) :] = 1
        table, order = np.array([[0.25, 0.75] * 2, [0.0, 1.0] * 2]), shuffled(rng, 5)
        sweep = Sweep(wide, np.array([136, *range(6, 136), *order, 5]), Budget())
        expected = Sweep(small, order, Budget()).run(table, 9999, 0.0, Budget(), GO_ON).bounds
        assert sweep.width > 130
        assert sweep.run(table, 9999, 0.0, Budget(), GO_ON).bounds == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize(("one_way", "twin"), [(0, by_partitions), (0.6, by_reach)])
def test_a_sweep_agrees_with_its_plain_twin(one_way, twin):
    rng = random.Random(one_way)
    for _ in range(20):
        pairs = [(rng.randrange(node), node) for node in range(1, 8)]
        pairs += [rng.sample(range(8), 2) for _ in range(6)]
        core = core_of(pairs, (0, *rng.sample(range(1, 8), rng.choice((1, 2, 7)))))
        core.directed[:], core.element[:] = [rng.random() < one_way for _ in pairs], range(len(pairs))
        downs, order = [Fraction(rng.randint(1, 8), 16) for _ in pairs], shuffled(rng, 8)
        table, truth = np.array([[q, 1 - q] * 2 for q in downs], np.float64), twin(core, order, downs)
        for threshold in (1e-2, 1e-4, 0):
            swept = Sweep(core, order, Budget()).run(table, 10**6, threshold, Budget(), GO_ON)
            assert holds(swept.bounds, truth)
        assert swept.bounds.gap < 1e-10
