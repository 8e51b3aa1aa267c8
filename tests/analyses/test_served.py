import math
import random
from dataclasses import replace

import pytest

from optbound.analyses.served import served
from optbound.diagrams.frontier.spread import Spread
from optbound.engine.options import Options
from optbound.errors import ModelError
from optbound.formats.load import load
from optbound.structure.network.relevant import with_one_source
from tests.bounds.network.cases import GO_ON, grid, random_case, uniform, works


def cut_off(case, node):
    network = case.model.system
    alone = replace(network, terminals=(*network.terminals[: network.sources], node))
    return sum(weight for down, weight in case.law.items() if not works(alone, down))


def test_the_bounds_that_spread_hold_the_truth():
    rng, useful = random.Random(0), 0
    for _ in range(150):
        case = random_case(rng, most=7)
        network = with_one_source(case.model.system)
        uppers = Spread(network, case.question.table, GO_ON).upper_ends({network.terminals[0]: 0.0})
        for node in set(range(len(case.model.system.nodes))) - {network.terminals[0]}:
            assert cut_off(case, node) <= uppers[node]
            useful += uppers[node] < 1
    assert useful > 100


@pytest.mark.parametrize("setting", ["independent", "associated"])
def test_the_listed_nodes_and_the_others_hold_the_truth(setting):
    rng, certain = random.Random(setting), 0
    for _ in range(15):
        case = random_case(rng, setting, most=6)
        network = case.model.system
        if not (nodes := network.terminals[network.sources :]):
            continue
        truths = {network.nodes[node]: cut_off(case, node) for node in nodes}
        options = Options(time_limit=1e9, methods=("diagram", "max-min"))
        (result,) = served(case.model, options, limit=2).to_dict()["results"]
        for row in result["nodes"]:
            assert row["unreliability"]["lower"] <= truths.pop(row["node"]) <= row["unreliability"]["upper"]
            certain += row["certain"]
        assert result["others"]["count"] == len(truths)
        assert all(truth <= result["others"]["upper"] for truth in truths.values())
    assert certain


def test_the_end_of_the_longest_feeder_is_worst():
    pairs = [(0, 1), (1, 2), (2, 0), (1, 3), (2, 4), (4, 5), (5, 6)]
    model = uniform(range(7), [(*pair, False) for pair in pairs], range(7), 0.9)
    (result,) = served(model, Options(time_limit=1e9), limit=2).to_dict()["results"]
    assert [(row["node"], row["certain"]) for row in result["nodes"]] == [("6", True), ("5", True)]
    assert result["nodes"][0]["unreliability"]["lower"] == pytest.approx(1 - 0.981 * 0.9**3)
    assert result["status"] == "converged"


@pytest.mark.parametrize(
    ("measure", "truth"), [("survival", 1 - math.exp(-1)), ("availability", (1 - math.exp(-11)) / 11)]
)
def test_a_node_out_of_reach_does_not_change_what_is_asked_of_the_others(measure, truth, tmp_path):
    (path := tmp_path / "island.toml").write_text("""
        format = 1
        [components]
        a = { life = { law = "exponential", rate = 0.1 }, repair = { law = "exponential", rate = 1 } }
        b = { p = 0.9 }
        [system]
        kind = "network"
        terminals = ["s", "t", "y"]
        edges = [["s", "t", "a"], ["x", "y", "b"]]
    """)
    options = Options(time_limit=1e9, times=(10.0,), measure=measure)
    (result,) = served(load(path), options).to_dict()["results"]
    assert [row["node"] for row in result["nodes"]] == ["y", "t"]
    assert result["nodes"][1]["unreliability"] == pytest.approx({"lower": truth, "upper": truth}, rel=1e-5)


def test_it_needs_a_node_to_serve_and_room_for_one():
    with pytest.raises(ModelError, match="other terminals"):
        served(uniform(range(2), [(0, 1, False)], [0], 0.9), Options())
    with pytest.raises(ModelError, match="limit"):
        served(grid(2, 0.9, "all"), Options(), limit=0)
