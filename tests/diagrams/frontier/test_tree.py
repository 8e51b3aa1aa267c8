import random
from fractions import Fraction

import numpy as np

from optbound.diagrams.frontier.passes import Layout, Minor
from optbound.diagrams.frontier.tree import JOIN
from optbound.model.model import Model
from optbound.questions.pose import pose
from optbound.runtime.budget import Budget
from tests.bounds.network.cases import GO_ON, grid, random_graph, shuffled, unreduced, works
from tests.diagrams.frontier.plain import by_tree
from tests.oracle import holds, random_components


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
