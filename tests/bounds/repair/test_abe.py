"""Abe's published numbers, as recomputed, and the traps around his bounds."""

from pathlib import Path

import numpy as np
import pytest

import optbound
from optbound.bounds.repair import subsystem
from optbound.bounds.repair.moments import at_least_one, without_integration
from optbound.numerics.interval import Interval
from optbound.numerics.uniformisation import chain_of
from optbound.runtime.budget import Budget
from tests.bounds.repair.chains import (
    cut_system,
    exact_failure,
    exponential,
    question_of,
    repaired,
    result_of,
)
from tests.oracle import result_holds

TABLE = np.loadtxt(Path(__file__).with_name("abe_table_6_1.txt"))
PAIR = cut_system({name: repaired(0.01, 1) for name in "12"}, [["1", "2"]])
TWO_PAIRS = [["1", "2"], ["3", "4"]]


def row_of(result, name):
    return next(row for row in result["methods"] if row["name"] == name)


def moments(data, time, effort=0):
    question = question_of(data, time)
    return subsystem.failure(question, question.structure(Budget()), effort, Budget()).moments


def middles(intervals):
    return [(interval.lower + interval.upper) / 2 for interval in intervals]


@pytest.mark.parametrize(
    ("paths", "expected"),
    [
        ("1 2", "1;;2 2;;1"),
        ("12 23 13", "1;2;3 1;3;2 2;1;3 2;3;1 3;1;2 3;2;1"),
        (
            "13 14 23 24",
            "1;34;2 1;3;24 1;4;23 2;34;1 2;3;14 2;4;13 3;12;4 3;1;24 3;2;14 4;12;3 4;1;23 4;2;13",
        ),
    ],
)
def test_triplet_lists(paths, expected):
    components = {name: repaired(0.1, 1) for name in sorted(set(paths) - {" "})}
    data = {"components": components, "system": {"kind": "paths", "paths": list(map(list, paths.split()))}}
    listed = row_of(result_of(data, 1, triplets=True), "abe")["choice"]["triplets"]
    written = [";".join([row["critical"], "".join(row["up"]), "".join(row["down"])]) for row in listed]
    assert sorted(written) == sorted(expected.split())


def test_table_6_1(instances):
    model = optbound.load(instances / "abe-6-1.toml")
    results = optbound.solve(model, times=TABLE[:, 0], methods=["abe", "markov"], time_limit=100).to_dict()[
        "results"
    ]
    assert len(results) == 41
    assert results[0]["unreliability"] == {"lower": 0, "upper": 0}
    for result, (_, survival, first, second, third) in zip(results[1:], TABLE[1:], strict=True):
        abe = row_of(result, "abe")
        assert result["certified"]
        assert list(result["reliability"].values()) == pytest.approx([survival] * 2, abs=1e-10)
        assert (
            pytest.approx(np.array([[first, second, third]] * 2), rel=1e-8)
            == np.array(abe["choice"]["subsystems"][0]["moments"]).T
        )
        expected = [first - second, first - second + third]
        assert list(abe["unreliability"].values()) == pytest.approx(expected, rel=1e-8)


def test_table_6_1_by_quadrature_over_pairs_of_nodes(monkeypatch):
    monkeypatch.setattr(subsystem, "_MOST_STATES", 0)
    for time, _, *expected in TABLE[1::8]:
        for found, value in zip(moments(PAIR, time, effort=2)[:2], expected, strict=False):
            assert found.lower <= value <= found.upper < found.lower * (1 + 1e-5)


@pytest.mark.parametrize(
    ("time", "lower", "upper"),
    [
        (2000, 0.6770746441507609, 0.6886025758306832),
        (5000, 0.344846788642744, 0.5095177041092563),
        (10000, 0.010250724253784482, 0.33980941403947496),
        (20000, 0.0, 0.20404140551410066),
    ],
)
def test_moment_optimal_forms(time, lower, upper):
    found = result_of(PAIR, time, methods=["abe"])["reliability"]
    assert (found["lower"], found["upper"]) == pytest.approx((lower, upper), abs=1e-6)


def test_moment_bounds_hold_for_any_law_of_the_count():
    rng = np.random.default_rng(5)
    for _ in range(300):
        weights = rng.multinomial(64, rng.dirichlet([0.3] * 8)) / 64
        m = np.arange(8)
        exact = [weights @ m, weights @ (m * (m - 1) / 2), weights @ (m * (m - 1) * (m - 2) / 6)]
        bounds = at_least_one([Interval.of(float(value)) for value in exact])
        assert bounds.q_lo <= 1 - weights[0] <= bounds.q_hi


def test_theorem_5_3_bounds_the_moments():
    ended = -np.expm1(-0.01 * 10)
    for bound, exact in zip(without_integration(2 * ended, ended**2), TABLE[1, 2:], strict=True):
        assert exact < bound.upper < 0.02
    assert without_integration(0.5, 0.1)[0].upper == np.inf


def test_subsystems_are_clipped_before_they_multiply():
    """Each pair has 1 − π1 = −0.96, and the product of those would claim R ≥ 0.92."""
    data = cut_system({name: repaired(0.01, 1) for name in "1234"}, TWO_PAIRS)
    result = result_of(data, 10000, methods=["abe"])
    assert [
        1 - part["moments"][0][0] for part in row_of(result, "abe")["choice"]["subsystems"]
    ] == pytest.approx([-0.9603989513749036] * 2)
    assert result["reliability"]["lower"] <= 0.020571465795399944 <= result["reliability"]["upper"] < 0.12


@pytest.mark.parametrize(("crews", "survival"), [(1, 0.7321074589136433), (2, 0.7504904283889952)])
def test_crews(crews, survival):
    data = cut_system({name: repaired(0.1, 1) for name in "1234"}, TWO_PAIRS, crews=crews)
    result = result_of(data, 10, methods=["abe", "markov", "esary-proschan", "static"])
    assert list(result["reliability"].values()) == pytest.approx([survival] * 2, abs=1e-10)
    for name in ("abe", "esary-proschan"):
        assert row_of(result, name)["status"] == ("ran" if crews == 2 else "inadmissible")
        assert crews == 2 or "needs 2 crews" in row_of(result, name)["reason"]


def test_a_component_outside_the_target_takes_a_crew_too():
    components = {name: repaired(0.5, 1) for name in "abc"}
    gates = {"pair": {"and": ["a", "b"]}, "other": {"or": ["c"]}}
    data = {"components": components, "crews": 1, "system": {"kind": "fault-tree", "gates": gates}}
    result = result_of(data, 3, targets=["pair"])
    assert "needs 2 crews" in row_of(result, "abe")["reason"]
    assert result_holds(result, exact_failure(data, {"a", "b"}.issubset, 3))
    assert result["gap"] < 1e-9


def test_rank_2_unit_while_its_twin_is_in_repair():
    """The paper's (7.7) takes the twin's repair for over, and gives 0.051 for the chance of being down."""
    [unit] = optbound.build(cut_system({"u": repaired(0.5, 1, spares=1)}, [["u"]])).components
    watch = np.eye(3, dtype=bool)
    after = [middles(chain_of(start, unit.phases.moves, watch).at(1, Budget())) for start in (0, 1)]
    in_repair = np.exp(-0.2)
    idle, busy, down = np.array([1 - in_repair, in_repair]) @ after
    assert [0.5 * busy, idle + busy, down] == pytest.approx(
        [0.17689626541965914, 0.850077877800541, 0.14992212219945897]
    )


ERLANG = {
    "life": {"law": "gamma", "shape": 2, "scale": 2.5},
    "repair": {"law": "gamma", "shape": 2, "scale": 0.5},
}
TWO_OF_THREE = [["a", "b"], ["b", "c"], ["a", "c"]]


def test_gamma_laws_of_whole_shape_are_certified():
    data = cut_system(dict.fromkeys("abc", ERLANG), TWO_OF_THREE)
    expected = [0.5846329111947778, 0.12742474900158332, 0.014659047239402787]
    assert middles(moments(data, 6, effort=2)) == pytest.approx(expected)
    result = result_of(data, 6)
    assert result["certified"]
    assert list(result["reliability"].values()) == pytest.approx([0.5291399097853653] * 2)


@pytest.mark.parametrize(
    "components",
    [
        dict.fromkeys("abc", ERLANG),
        {"a": repaired(0.5, 1, spares=1), "b": repaired(0.4, 2, spares=1), "c": repaired(0.3, 1)},
        {"a": {**ERLANG, "start": "down"}, "b": {"q": 0.2}, "c": {"life": exponential(0.1), "spares": 1}},
    ],
    ids=["gamma", "rank 2", "starting down, fixed and rank 3"],
)
def test_the_lattice_reproduces_the_chains_moments(components, monkeypatch):
    data = cut_system(components, TWO_OF_THREE)
    exact = middles(moments(data, 6, effort=2))
    monkeypatch.setattr(subsystem, "_MOST_STATES", 0)
    for found, value, width in zip(moments(data, 6, effort=3), exact, (2e-3, 0.05, 0.3), strict=True):
        assert found.lower <= value <= found.upper < value * (1 + width)


def test_general_laws_against_the_recomputed_case():
    def lognormal(sigma, median):
        return {"law": "lognormal", "sigma": sigma, "median": median}

    components = {
        "a": {"life": {"law": "weibull", "shape": 2, "scale": 5}, "repair": lognormal(0.5, 0.8)},
        "b": {"life": {"law": "weibull", "shape": 1.5, "scale": 6}, "repair": ERLANG["repair"]},
        "c": {"life": {"law": "gamma", "shape": 3, "scale": 2}, "repair": lognormal(0.8, 0.6)},
    }
    found = middles(moments(cut_system(components, TWO_OF_THREE), 6, effort=3))
    assert found == pytest.approx([0.45970, 0.069665, 0.0048598], rel=0.02)
