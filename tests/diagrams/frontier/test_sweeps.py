import random
from fractions import Fraction

import numpy as np
import pytest

import optbound
from optbound.bounds.diagram.network import Diagram
from optbound.diagrams.frontier.probabilities import between, chances
from optbound.diagrams.frontier.sweep import Sweep
from optbound.errors import InfeasibleChoice
from optbound.numerics.interval import any_of
from optbound.questions.pose import pose
from optbound.runtime.budget import Budget
from optbound.structure.network.order import Orderer
from optbound.structure.network.reduce import Core, Edge, NetworkReduction, Operation, reduce
from optbound.structure.network.relevant import cut_off
from tests.bounds.network.cases import SHAPES, grid, random_case
from tests.oracle import check_method, holds

GO_ON = np.zeros(1, np.int64)


def unreduced(question):
    """The network as one core, so that the sweep meets all that the reductions would spare it."""
    network, plan = question.network, NetworkReduction(len(question.names))
    own = network.node_components
    needs = [{link.component, own.get(link.tail), own.get(link.head)} - {None} for link in network.links]
    edges = []
    for link, needed in zip(network.links, needs, strict=True):
        register = link.component if sum(link.component in other for other in needs) == 1 else plan.perfect
        edges.append(Edge(link.tail, link.head, link.directed, frozenset(needed - {register}), register))
    return Core(tuple(edges), network.terminals), chances(plan, question.marginals)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_method_holds_the_truth_and_ends_exact(shape):
    rng = random.Random(shape)
    for _ in range(60):
        case = random_case(rng, shape=shape, most=8)
        last = check_method(Diagram(), case.question, case.truth)[-1]
        assert last.sharp
        if all(m.gap < 1e-15 for m in case.question.marginals) and min(case.truth, 1 - case.truth) > 1e-290:
            assert last.bounds.gap < 1e-11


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
            sweep = Sweep(core, rng.sample(core.nodes, len(core.nodes)), Budget())
            for cap, threshold in ((1, 0), (2, 0), (3, 1e-3), (999, 0.05), (999, 1.0), (999, 0)):
                swept = sweep.run(table, cap, threshold, Budget(), GO_ON)
                assert holds(swept.bounds, case.truth) and swept.peak <= cap
                pruned += not swept.whole
    assert pruned > 100


@pytest.mark.parametrize("directed", [False, True])
def test_bypasses_that_share_links_or_nodes_are_not_counted_twice(directed):
    """The first link, from the source to the sink, is pruned, so the lower bound rests on its bypasses."""
    for links, shared in (
        ([(0, 2), (2, 1)] * 2, set()),
        ([(0, 2), (2, 1), (0, 3), (3, 1)], {1}),
        ([(0, 2), (0, 2), (2, 1)], set()),
    ):
        edges = [Edge(0, 1, directed, frozenset(), 0)]
        edges += [Edge(*link, directed, frozenset(shared if 1 in link else ()), 0) for link in links]
        table = np.array([[0.25, 0.75] * 2] * 2)
        sweep = Sweep(Core(tuple(edges), (0, 1)), range(1 + max(map(max, links))), Budget())
        exact, pruned = (sweep.run(table, 99, threshold, Budget(), GO_ON) for threshold in (0.0, 1.0))
        assert exact.exact and not pruned.whole
        assert pruned.bounds.q_lo <= exact.bounds.q_hi and exact.bounds.q_lo <= pruned.bounds.q_hi < 0.25


def test_minimum_cuts_narrow_an_order():
    core, _ = unreduced(pose(grid(8, 0.9, "all"))[0])
    rng, orderer = random.Random(0), Orderer(core)
    costs = [(order := orderer.priced(tuple(rng.sample(core.nodes, len(core.nodes))))).cost]
    for _ in range(20):
        costs.append((order := orderer.tightened(order, 1, rng, GO_ON)).cost)
    assert sorted(order.nodes) == core.nodes
    assert costs == sorted(costs, reverse=True) and costs[-1] < costs[0] / 10


def test_every_reduction_keeps_the_reliability():
    rng = random.Random(5)
    used, split = set(), False
    for _ in range(300):
        case = random_case(rng, most=7)
        question = case.question
        if cut_off(question.network):
            assert case.truth == 1
            continue
        plan = reduce(question.network, len(question.names), Budget())
        table = chances(plan, question.marginals)
        sweeps = [Sweep(core, core.nodes, Budget()) for core in plan.cores]
        cores = [sweep.run(table, 9999, 0.0, Budget(), GO_ON).bounds for sweep in sweeps]
        assert holds(any_of([between(*table[plan.factor]), *cores]), case.truth)
        used |= {operation for operation, _, _ in plan.operations}
        split |= bool(plan.cores) and plan.factor != plan.perfect
    assert used == set(Operation) and split


@pytest.mark.parametrize(
    ("terminals", "reliability"), [("corners", 0.9756449952851632), ("all", 0.9350876986506158)]
)
@pytest.mark.parametrize("directed", [False, True])
def test_a_grid_matches_graphillion(terminals, reliability, directed):
    """Opposite arcs that fail apart, with equal probabilities, are as good as one undirected link."""
    question = pose(grid(6, 0.9, terminals, directed))[0]
    for finding in Diagram().search(question, Budget(), None):
        assert finding.bounds.p_lo - 1e-12 <= reliability <= finding.bounds.p_hi + 1e-12
        assert Diagram().evaluate(question, finding.choice) == finding.bounds
        if finding.bounds.gap < 1e-6:
            return
    pytest.fail("the gap stayed open")


def test_a_wide_network_is_bounded_through_a_corridor():
    question = pose(grid(24, 0.9, "corners"))[0]
    for finding in Diagram().search(question, Budget(), None):
        if any(len(sweep["order"]) < 500 for sweep in finding.choice["sweeps"]):
            break
    assert finding.bounds.q_lo < 0.0243384 < finding.bounds.q_hi
    assert Diagram().evaluate(question, finding.choice) == finding.bounds


def test_a_frontier_of_hundreds_of_nodes():
    """A source and a sink joined by 200 routes of two links, with all the middle nodes held at once."""
    edges = [Edge(end, 2 + i, False, frozenset(), 0) for i in range(200) for end in (0, 1)]
    sweep = Sweep(Core(tuple(edges), (0, 1)), [0, *range(2, 202), 1], Budget())
    q = Fraction(1, 1024)
    table = np.array([[q, 1 - q, q, 1 - q]], np.float64)
    bounds = sweep.run(table, 1000, 1e-9, Budget(), GO_ON).bounds
    assert sweep.schedule.slots > 128
    assert holds(bounds, (1 - (1 - q) ** 2) ** 200) and bounds.q_hi < 0.1


def test_certain_links_give_exact_answers():
    for p in (0.0, 1.0):
        (result,) = optbound.solve(grid(9, p, "all"), methods=["diagram"]).to_dict()["results"]
        assert result["reliability"] == {"lower": p, "upper": p}


@pytest.mark.parametrize(
    "change", [{"part": 3}, {"states": 0}, {"threshold": -1}, {"order": ["nowhere"]}, {"order": ["0,1"] * 2}]
)
def test_a_broken_choice_is_refused(change):
    question = pose(grid(5, 0.9, "corners"))[0]
    (sweep,) = next(Diagram().search(question, Budget(), None)).choice["sweeps"]
    with pytest.raises(InfeasibleChoice):
        Diagram().evaluate(question, {"sweeps": [sweep | change]})
