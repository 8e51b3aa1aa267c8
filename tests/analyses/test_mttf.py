"""The mean time to failure holds the integral of the reliability, or with repair the chain's solution."""

import math
import random
from decimal import localcontext
from fractions import Fraction

import pytest
from scipy import integrate, stats

import optbound
from optbound.analyses.mttf import mean_times_to_failure
from optbound.bounds.repair import markov
from optbound.engine.options import Options
from optbound.errors import ModelError
from optbound.runtime.budget import Budget
from tests.bounds.repair.chains import Process, cut_system, exponential, random_system, repaired

BRIDGE = [["a", "b"], ["d", "e"], ["a", "c", "e"], ["b", "c", "d"]]


def mean_time(data, **options):
    [entry] = optbound.solve(optbound.build(data), mttf=True, time_limit=600, **options).to_dict()[
        "mean_time_to_failure"
    ]
    return entry


def exact_mean_time(data, fails, pick):
    """By Gauss–Jordan elimination in rationals. A singular system has states that never fail."""
    specs = {
        n: {"q": pick(s["q"])} if isinstance(s.get("q"), list) else s for n, s in data["components"].items()
    }
    with localcontext(prec=1200):
        start, table = Process(specs, data.get("crews", math.inf)).chain(fails)
    states = [state for state in table if state != "failed"]
    rows = []
    for state in states:
        row = dict.fromkeys(table, Fraction(0))
        for after, rate in table[state]:
            row[state], row[after] = row[state] + Fraction(rate), row[after] - Fraction(rate)
        rows.append([*(row[other] for other in states), Fraction(1)])
    for i, pivot in enumerate(rows):
        if not pivot[i]:
            return math.inf
        for row in rows:
            if row is not pivot and row[i]:
                row[:] = [x - row[i] / pivot[i] * y for x, y in zip(row, pivot, strict=True)]
    return sum(Fraction(start.get(state, 0)) * rows[i][-1] / rows[i][i] for i, state in enumerate(states))


@pytest.mark.parametrize("states", [markov._ELIMINATED, (3,)])
def test_random_systems_hold_the_exact_mean_time(states, monkeypatch):
    monkeypatch.setattr(markov, "_ELIMINATED", states)
    finite = 0
    for seed in range(60):
        data, fails = random_system(random.Random(seed), most=3)
        if Options(times=(1,)).questions(optbound.build(data))[0].kind == "survival":
            entry = mean_time(data)
            for pick in (min, max):
                assert float(entry["lower"]) <= exact_mean_time(data, fails, pick) <= float(entry["upper"]), (
                    data
                )
            finite += entry["upper"] != "inf" and (len(states) == 1 or entry["gap"] < 1e-9)
    assert finite > 25


def test_a_very_reliable_pair_keeps_its_digits():
    entry = mean_time(cut_system(dict.fromkeys("ab", repaired(1e-12, 1)), [["a", "b"]]))
    rate = Fraction(1e-12)
    assert entry["lower"] <= (3 * rate + 1) / (2 * rate**2) <= entry["upper"] and entry["gap"] < 1e-12


def test_a_start_too_unlikely_for_a_double_still_counts():
    components = {"a": repaired(1, 1), "b": {"p": 1e-200}, "c": {"p": 1e-200}}
    assert mean_time(cut_system(components, [["a", "b"], ["a", "c"]]))["upper"] == "inf"  # if b and c are up


def test_a_large_chain_is_cut_short():
    names = [f"c{i}" for i in range(20)]
    data = cut_system(dict.fromkeys(names, repaired(1e-4, 1)), [names[i : i + 2] for i in range(19)])
    entry = mean_time(data, gap=1e-2)
    assert entry["status"] == "converged" and entry["upper"] == pytest.approx(1 / (38 * 1e-8), rel=0.02)


def mttf(data, gap=1e-6, assume=None):
    return mean_times_to_failure(optbound.build(data), Options(assume=assume), Budget(gap=gap))[0].to_dict()


def test_mttf_of_the_exponential_bridge():
    found = mttf(cut_system({name: {"life": exponential(1 / 1024)} for name in "abcde"}, BRIDGE))
    assert found["lower"] <= Fraction(49 * 1024, 60) <= found["upper"]
    assert found["gap"] <= 1e-6 and found["certified"] and found["points"] < 500


@pytest.mark.parametrize(
    ("law", "gap"),
    [
        (stats.weibull_min(0.5, scale=7), 1e-6),
        (stats.weibull_min(8, scale=1e-3), 1e-6),
        (stats.gamma(2.5, scale=1e5), 1e-6),
        (stats.lognorm(2), 1e-5),
        (stats.fisk(4), 0.05),
    ],
)
def test_mttf_includes_the_tail(law, gap):
    found = mttf(cut_system({"a": {"life": law}, "b": {"life": law}}, [["a", "b"]]), gap)
    shorter = integrate.quad(lambda p: 2 * p * law.isf(p), 0, 1, epsrel=1e-10, epsabs=0)[0]
    assert found["lower"] <= 2 * law.mean() - shorter <= found["upper"]
    assert found["status"] == "converged"


def test_mttf_under_dependence_covers_both_extremes():
    data = cut_system({name: {"life": exponential(1)} for name in "ab"}, [["a", "b"]])
    found = mttf(data, 0.1, assume="associated")
    assert 0.85 < found["lower"] <= 1 and 1.5 <= found["upper"] < 1.7


def test_mttf_with_fixed_components():
    components = {"a": {"life": exponential(1)}, "b": {"q": 0.25}}
    assert mttf(cut_system(components, [["a", "b"]]))["lower"] == "inf"
    found = mttf(cut_system(components, [["a"], ["b"]]))
    assert found["lower"] <= 0.75 <= found["upper"] < 0.7501


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        (repaired(1, 1) | {"life": {"law": "weibull", "shape": 2, "scale": 1}}, "Markov chain"),
        ({"q": 0.1}, "life laws"),
    ],
)
def test_mttf_says_why_not(spec, words):
    with pytest.raises(ModelError, match=words):
        mttf(cut_system({"a": spec}, [["a"]]))


def test_common_causes_of_ageing_lives_meet_the_gap():
    life = {"life": stats.weibull_min(2)}
    group = {"model": "beta-factor", "members": ["a", "b"], "factors": [0.25]}
    found = mttf(cut_system({"a": life, "b": life}, [["a", "b"]], common_cause={"g": group}))
    assert found["lower"] <= math.gamma(1.5) * (2 - 1.75**-0.5) <= found["upper"]  # R = 2p − p^1.75
    assert found["gap"] <= 1e-6 and found["points"] < 1000
