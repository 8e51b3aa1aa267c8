import itertools
import random
from fractions import Fraction

import numpy as np
import pytest

from optbound.bounds.diagram.network import Diagram
from optbound.diagrams.frontier import reduced
from optbound.diagrams.frontier.passes import Layout, Minor
from optbound.diagrams.frontier.tree import JOIN
from optbound.model.model import Model
from optbound.model.systems import Link, Network
from optbound.questions.pose import pose
from optbound.runtime.budget import Budget
from optbound.selection.frontier import layouts, refine
from optbound.selection.frontier.trees import TreeSearch, program_of
from tests.bounds.network.cases import GO_ON, grid, shuffled, unreduced, works
from tests.diagrams.frontier.plain import by_partitions, by_tree
from tests.oracle import check_method, holds, random_components


def random_graph(rng, nodes, edges):
    """Connected pairs of nodes, and two terminals, some, or all."""
    pairs = [(rng.randrange(node), node) for node in range(1, nodes)]
    pairs += [tuple(rng.sample(range(nodes), 2)) for _ in range(edges - len(pairs))]
    links = tuple(Link(*pair, at, False) for at, pair in enumerate(pairs))
    terminals = rng.sample(range(nodes), rng.choice((2, 2, rng.randint(2, nodes), nodes)))
    return Network(tuple(map(str, range(nodes))), links, tuple(terminals))


def random_program(rng, edges):
    parts = [[edge] for edge in shuffled(rng, edges)]
    while len(parts) > 1:
        first = parts.pop(rng.choice((-1, rng.randrange(len(parts)))))
        parts.append([*first, *parts.pop(rng.randrange(len(parts))), JOIN])
    return np.array(parts[0])


def test_any_tree_cap_and_threshold_give_true_bounds():
    rng, pruned, widest = random.Random(0), 0, 0
    for _ in range(120):
        network = random_graph(rng, nodes := rng.randint(2, 7), count := rng.randint(nodes - 1, 9))
        components, dependence, law = random_components(rng, count, "independent")
        question = pose(Model("random", network, tuple(map(str, range(count))), components, dependence))[0]
        truth = sum(weight for down, weight in law.items() if not works(network, down))
        core, table = unreduced(question)
        for _ in range(4):
            layout = Layout.tree(Minor(core), random_program(rng, len(core)))
            for cap, threshold in ((1, 0), (5, 0), (9, 1e-3), (999, 0.03), (999, 1.0), (9999, 0)):
                swept = layout.run(table, cap, threshold, Budget(), GO_ON).swept
                assert holds(swept.bounds, truth)
                pruned, widest = pruned + (not swept.unpruned), max(widest, layout.diagram.width)
            assert swept.exact
    assert pruned > 500 and widest > 5


def test_wide_trees_agree_with_their_plain_twin():
    rng = random.Random(1)
    for _ in range(25):
        network = random_graph(rng, rng.randint(6, 10), 16)
        downs = [Fraction(rng.randint(1, 8), 16) for _ in network.links]
        question = pose(
            Model("random", network, tuple(map(str, range(16))), grid(2, 0.5, "all").components[:1] * 16)
        )[0]
        core, table = unreduced(question)
        table[:16] = [[q, 1 - q] * 2 for q in downs]
        program = random_program(rng, len(core))
        truth = by_tree(core, program, [downs[element] for element in core.element])
        layout = Layout.tree(Minor(core), program)
        for threshold in (0.1, 1e-2, 1e-3, 1e-5, 0):
            assert holds(bounds := layout.run(table, 10**7, threshold, Budget(), GO_ON).bounds, truth)
        assert bounds.gap < 1e-8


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


def test_the_method_holds_the_truth_when_small_graphs_get_trees_and_minors(monkeypatch):
    monkeypatch.setattr(layouts, "_LONG", 2)
    monkeypatch.setattr(reduced, "_FEW_LINKS", 0)
    for name, value in (("_WIDE", 2), ("_LARGE", 2), ("_FIRST_SIZE", 4), ("_EXPLORING", 1)):
        monkeypatch.setattr(refine, name, value)
    rng, seen = random.Random(3), set()
    for _ in range(20):
        network, q = random_graph(rng, 14, 26), rng.choice((0.5, 0.125, 2**-10))
        components = grid(2, 1 - q, "all").components[:1] * 26
        question = pose(Model("random", network, tuple(map(str, range(26))), components))[0]
        core, _ = unreduced(question)
        order = core.breadth_first(core.terminals[:1])
        truth = by_partitions(core, order, [Fraction(q)] * len(core))
        findings = check_method(Diagram(), question, truth, most=100)
        assert findings[-1].sharp
        sweeps = itertools.chain.from_iterable(finding.choice["sweeps"] for finding in findings)
        seen |= {("tree" in sweep, sweep.get("others")) for sweep in sweeps}
    assert seen >= {(True, None), (True, "up"), (True, "down")}


@pytest.mark.parametrize("terminals", ["all", "corners"])
def test_a_large_network_agrees_with_a_simulation(terminals):
    from benchmarks.network_families import simulated

    model = grid(30, 0.93, terminals)
    finding = next(f for f in Diagram().search(pose(model)[0], Budget(), None) if f and f.bounds.gap < 0.1)
    low, high = simulated(model.system, 0.93, 20_000)
    assert finding.bounds.q_lo < high and low < finding.bounds.q_hi
