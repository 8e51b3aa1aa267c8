"""The mean time to failure with repair holds the exact solution of the chain."""

import math
import random
from decimal import localcontext
from fractions import Fraction

import pytest

import optbound
from optbound.bounds.repair import markov
from optbound.engine.options import Options
from optbound.engine.result import checksum
from optbound.verification.document import verify
from tests.bounds.repair.chains import Process, cut_system, exponential, random_system, repaired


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


@pytest.mark.parametrize("spec", [repaired(0.1, 1), {"life": exponential(0.1)}])
def test_a_saved_mean_time_is_proved_again(spec):
    data = cut_system(dict.fromkeys("ab", spec), [["a", "b"]])
    model = optbound.build(data)
    document = optbound.solve(model, mttf=True, time_limit=600).to_dict()
    [saved] = document["mean_time_to_failure"]
    assert [check.verdict for check in verify(document, model, 600)] == ["reproved"]
    saved |= {"lower": 1.01 * saved["lower"], "upper": 1.01 * saved["upper"], "gap": 1}
    assert "altered" in verify(document, model, 600)[0].remark
    saved["checksum"] = checksum(saved)
    [check] = verify(document, model, 600)
    assert check.verdict == "rejected" and "outside" in check.remark
