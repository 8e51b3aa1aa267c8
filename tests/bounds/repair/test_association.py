"""Products over cuts and over Gaul's members, for time-associated components."""

import math

import pytest

from optbound.bounds.registry import methods_for
from optbound.errors import InfeasibleChoice
from tests.bounds.repair.chains import (
    cut_system,
    exact_failure,
    exponential,
    question_of,
    repaired,
    result_of,
)

CHAIN = [["a", "b"], ["b", "c"], ["c", "d"]]


def parallel_arcs(spec):
    system = {
        "kind": "network",
        "edges": [["s", "t", "a"], ["s", "t", "b"]],
        "terminals": ["s", "t"],
        "directed": True,
    }
    return {"components": {"a": spec, "b": spec}, "system": system}


def test_gauls_upper_bound_is_withheld_under_repair():
    formula, truth = 1 - (1 - math.exp(-1)) ** 2, 0.8663085064738751
    assert formula == pytest.approx(0.600423599106272)
    repairable = result_of(parallel_arcs(repaired(0.1, 1)), 10, methods=["gaul"])["reliability"]
    assert repairable == pytest.approx({"lower": truth, "upper": 1})
    with_lives = result_of(parallel_arcs({"life": exponential(0.1)}), 10, methods=["gaul"])["reliability"]
    assert with_lives == pytest.approx({"lower": formula, "upper": formula})


def test_pairing_improves_on_the_product_over_single_cuts():
    data = cut_system({name: repaired(0.3, 1) for name in "abcd"}, CHAIN)
    one = 1 - exact_failure(data, {"a", "b"}.issubset, 5)
    two = 1 - exact_failure(data, lambda down: any(map(down.issuperset, CHAIN[:2])), 5)
    single, paired = (result_of(data, 5, methods=[name]) for name in ("esary-proschan", "pairing"))
    assert single["reliability"]["lower"] == pytest.approx(float(one**3))
    assert paired["reliability"]["lower"] == pytest.approx(float(one * two))
    assert two > one**2


@pytest.mark.parametrize(
    ("name", "choice"),
    [
        ("pairing", {"solved": 10, "pairs": [CHAIN[:2], CHAIN[1:]]}),
        ("pairing", {"solved": 10, "pairs": [[["a"], ["b", "c"]]]}),
        ("esary-proschan", {"solved": -1}),
        ("markov", {"states": 1.5}),
        ("abe", {"effort": 99}),
        ("static", {"event": "down at the end", "method": "nothing", "choice": {}}),
        ("static", {"event": "down without repair", "windows": 0, "method": "frechet", "choice": {}}),
    ],
)
def test_broken_choices_are_rejected(name, choice):
    question = question_of(cut_system({name: repaired(0.3, 1) for name in "abcd"}, CHAIN), 5)
    with pytest.raises(InfeasibleChoice):
        methods_for("survival")[name].evaluate(question, choice)


def test_windows_come_within_a_small_factor_of_a_rare_failure():
    data = cut_system({name: repaired(1e-3, 1) for name in "abcd"}, CHAIN)
    truth = exact_failure(data, lambda down: any(map(down.issuperset, CHAIN)), 50)
    assert truth < result_of(data, 50, methods=["static"])["unreliability"]["upper"] < 2.1 * truth


@pytest.mark.parametrize(("kind", "open_end"), [("cuts", ("upper", 1)), ("paths", ("lower", 0))])
def test_a_partial_list_bounds_one_side(kind, open_end):
    system = {"kind": kind, kind: CHAIN, "complete": False}
    found = result_of({"components": {name: repaired(0.3, 1) for name in "abcd"}, "system": system}, 5)
    assert open_end in found["unreliability"].items()
    assert found["unreliability"] != {"lower": 0, "upper": 1}
