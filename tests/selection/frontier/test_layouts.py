import random

from optbound.diagrams.frontier.passes import Layout, Minor
from optbound.questions.pose import pose
from optbound.runtime.budget import Budget
from optbound.selection.frontier.beam import Orderer
from optbound.selection.frontier.trees import TreeSearch, program_of
from tests.bounds.network.cases import (
    GO_ON,
    grid,
    shuffled,
    unreduced,
)


def test_minimum_cuts_narrow_an_order():
    core, _ = unreduced(pose(grid(8, 0.9, "all"))[0])
    rng, orderer = random.Random(0), Orderer(core)
    costs = [(order := orderer.priced(shuffled(rng, len(core.nodes)))).cost]
    for _ in range(20):
        costs.append((order := orderer.tightened(order, 1, rng, GO_ON)).cost)
    assert sorted(order.nodes) == list(range(64))
    assert costs == sorted(costs, reverse=True) and costs[-1] < costs[0] / 10


def test_annealing_keeps_a_tree_and_lowers_its_price():
    core, table = unreduced(pose(grid(10, 0.9, "all"))[0])
    search = TreeSearch(core, table[core.element, 0])
    first = search.first(GO_ON, shuffled(random.Random(2), 100))
    better = search.annealed(first, 2000, 0, GO_ON)
    assert better.price < first.price / 10
    bounds = (
        Layout.tree(Minor(core), program_of(better.children)).run(table, 10**6, 1e-8, Budget(), GO_ON).bounds
    )
    assert bounds.p_lo < 0.9143210467948 < bounds.p_hi and bounds.gap < 0.01  # the value is graphillion's


def test_a_wider_beam_finds_the_narrow_way_along_a_grid():
    core, _ = unreduced(pose(grid(8, 0.9, "all"))[0])
    narrow, wide = (Orderer(core).search(27, beam, GO_ON) for beam in (1, 200))
    assert sorted(narrow.nodes) == sorted(wide.nodes) == list(range(64))
    assert wide.width == 8 and wide.cost < narrow.cost
