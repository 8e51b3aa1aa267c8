import itertools
import random
from dataclasses import replace
from fractions import Fraction

import pytest

import optbound
from optbound.bounds.diagram import network
from optbound.bounds.diagram.network import Diagram
from optbound.diagrams.frontier import reduced
from optbound.errors import InfeasibleChoice
from optbound.model.components import Fixed
from optbound.model.model import Model
from optbound.model.systems import Link
from optbound.numerics.interval import Bounds
from optbound.questions.pose import pose
from optbound.runtime.budget import Budget
from optbound.selection.frontier import layouts, refine
from tests.bounds.network.cases import (
    SHAPES,
    grid,
    random_case,
    random_graph,
    random_network,
    unreduced,
    works,
)
from tests.diagrams.frontier.plain import by_partitions
from tests.oracle import check_method, product_law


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
