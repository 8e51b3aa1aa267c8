import contextlib
import itertools
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import optbound
from optbound.bounds.diagram import network
from optbound.bounds.diagram.network import Diagram
from optbound.diagrams.frontier import reduced
from optbound.diagrams.frontier.local import local_bounds
from optbound.diagrams.frontier.passes import Layout, Minor
from optbound.diagrams.frontier.probabilities import between, element_table
from optbound.diagrams.frontier.sweep import Sweep
from optbound.errors import InfeasibleChoice
from optbound.model.components import Fixed
from optbound.model.model import Model
from optbound.model.systems import Link
from optbound.numerics.interval import Bounds, any_of
from optbound.questions.pose import pose
from optbound.runtime.budget import Budget
from optbound.selection.frontier.beam import Orderer
from optbound.structure.network.reduce import BYPASS, PARALLEL, SERIES, reduce
from optbound.structure.network.relevant import cut_off
from tests.bounds.network.cases import (
    GO_ON,
    SHAPES,
    core_of,
    grid,
    random_case,
    random_network,
    shuffled,
    unreduced,
    works,
)
from tests.diagrams.frontier.plain import by_partitions, by_reach
from tests.oracle import check_method, holds, product_law


@pytest.mark.parametrize("shape", SHAPES)
def test_the_method_holds_the_truth_and_ends_exact(shape, monkeypatch):
    rng = random.Random(shape)
    for _ in range(80):
        monkeypatch.setattr(reduced, "_FEW_LINKS", rng.choice((0, 40)))
        monkeypatch.setattr(reduced, "_SMALL", rng.choice((0, 12)))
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


def test_minimum_cuts_narrow_an_order():
    core, _ = unreduced(pose(grid(8, 0.9, "all"))[0])
    rng, orderer = random.Random(0), Orderer(core)
    costs = [(order := orderer.priced(shuffled(rng, len(core.nodes)))).cost]
    for _ in range(20):
        costs.append((order := orderer.tightened(order, 1, rng, GO_ON)).cost)
    assert sorted(order.nodes) == list(range(64))
    assert costs == sorted(costs, reverse=True) and costs[-1] < costs[0] / 10


def test_every_reduction_keeps_the_reliability():
    rng = random.Random(5)
    used, split = set(), False
    for _ in range(600):
        case = random_case(rng, most=8)
        question = case.question
        if cut_off(question.network):
            assert case.truth == 1
            continue
        plan = reduce(question.network, len(question.names), Budget())
        table = element_table(question.table, plan.operations)
        sweeps = [Sweep(core, np.arange(len(core.nodes)), Budget()) for core in plan.cores]
        cores = [sweep.run(table, 9999, 0.0, Budget(), GO_ON).bounds for sweep in sweeps]
        assert holds(any_of([between(*table[plan.factor]), *cores]), case.truth)
        used |= {*plan.operations[:, 0]}
        split |= bool(plan.cores) and plan.factor != len(question.names)
    assert used == {SERIES, PARALLEL, BYPASS} and split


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


@pytest.mark.parametrize("directed", [False, True])
def test_a_wide_network_is_bounded_through_its_minors(directed, monkeypatch):
    monkeypatch.setattr(network, "made_two_way", lambda given, _: given)
    question, seen = pose(grid(24, 0.9, "corners", directed))[0], set()
    for finding in filter(None, Diagram().search(question, Budget(), None)):
        assert finding.bounds.q_lo < 0.0243384 < finding.bounds.q_hi
        seen |= {sweep.get("others") for sweep in finding.choice["sweeps"]}
        if "down" in seen:
            break
    assert Diagram().evaluate(question, finding.choice) == finding.bounds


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


def test_opposite_links_are_merged_only_where_that_keeps_the_truth():
    rng, merged = random.Random(9), 0
    for _ in range(150):
        given = random_network(rng, rng.choice(("directed", "mixed")), 4)
        backs = [Link(b, a, 4 + at, True) for at, (a, b, *_) in enumerate(rng.sample(given.links, 4))]
        system = replace(given, links=(*given.links, *backs))
        downs = [Fraction(rng.choice((1, 1, 1, 2)), 4) for _ in range(8)]
        components = tuple(Fixed(Bounds.from_q(float(q), float(q))) for q in downs)
        question = pose(Model("opposite", system, tuple("abcdefgh"), components))[0]
        law = product_law([{frozenset([c]): q, frozenset(): 1 - q} for c, q in enumerate(downs)])
        check_method(Diagram(), question, sum(w for down, w in law.items() if not works(system, down)))
        merged += len(network.opposite_pairs(question.network, question.table))
    assert merged > 10


def test_certain_links_give_exact_answers():
    for p in (0.0, 1.0):
        (result,) = optbound.solve(grid(9, p, "all"), methods=["diagram"]).to_dict()["results"]
        assert result["reliability"] == {"lower": p, "upper": p}


@pytest.mark.parametrize(
    "change",
    [
        *({"part": 3}, {"part": 0.0}, {"states": 0}, {"states": 1.5}, {"threshold": -1}, {"threshold": None}),
        *({"order": ["nowhere"]}, {"order": ["0,1"] * 2}, {"order": 3}),
        *({"tree": []}, {"tree": [0, 1, -1]}, {"tree": [-1, 0, 1]}, {"tree": [2**70]}),
        *({"kept": [0], "others": "down"}, {"kept": [], "others": "up"}, {"kept": [1, 1], "others": "up"}),
        *({"kept": [-1], "others": "up"}, {"kept": [999], "others": "up"}, {"kept": [0]}),
    ],
)
def test_a_broken_choice_is_refused(change):
    question = pose(grid(7, 0.9, "corners"))[0]
    (sweep,) = next(Diagram().search(question, Budget(), None)).choice["sweeps"]
    with pytest.raises(InfeasibleChoice):
        Diagram().evaluate(question, {"sweeps": [sweep | change]})


@pytest.mark.parametrize("local", [[0.0], [1], [-1], 0])
def test_local_bounds_on_no_part_are_refused(local):
    with pytest.raises(InfeasibleChoice):
        Diagram().evaluate(pose(grid(7, 0.9, "corners"))[0], {"sweeps": [], "local": local})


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
