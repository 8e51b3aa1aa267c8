"""Every bound over a period holds the Markov chain's value."""

import random
from collections import Counter
from decimal import Decimal, localcontext

import pytest

import optbound
from optbound.bounds.registry import methods_for
from optbound.bounds.repair import subsystem
from tests.bounds.repair.chains import exact_failure, question_of, random_system
from tests.oracle import check_method, holds

TIMES = (0.0, 1e-6, 0.3, 2.0, 7.0)


def check_system(seed, names=None, most=4):
    """The methods that gave a finding, each with its narrowest gap."""
    rng = random.Random(seed)
    data, fails = random_system(rng)
    time = rng.choice(TIMES)
    question = question_of(data, time, assume=rng.choice([None] * 6 + ["associated", "none"]))
    if question.kind != "survival":
        return {}
    truth, other = (exact_failure(data, fails, time, pick) for pick in (min, max))
    gaps = {}
    for name, method in methods_for("survival").items():
        if names is None or name in names:
            findings = check_method(method, question, truth, most=most)
            assert all(holds(finding.bounds, other) for finding in findings)
            if findings:
                gaps[name] = min(finding.bounds.gap for finding in findings)
    return gaps


def test_every_method_holds_the_chain():
    runs = [check_system(seed) for seed in range(120)]
    used = Counter(name for gaps in runs for name in gaps)
    assert all(
        used[name] >= 5 for name in methods_for("survival").keys() - {"monotone", "ifra", "two-hazards"}
    ), used
    assert sum(gaps.get("markov", 1) < 1e-9 for gaps in runs) > 0.7 * used["markov"]


@pytest.fixture
def without_chains(monkeypatch):
    monkeypatch.setattr(subsystem, "_MOST_STATES", 0)


def test_abe_on_diagrams_holds_the_chain(without_chains):
    gaps = [check_system(seed, ["abe"], most=2).get("abe", 1) for seed in range(200, 280)]
    assert sum(0 < gap < 0.01 for gap in gaps) > 10


def test_abe_on_truncated_diagrams_holds_the_chain(without_chains, monkeypatch):
    monkeypatch.setattr(subsystem._Subsystem, "_exact_diagram", lambda *_: None)
    monkeypatch.setattr(subsystem._Subsystem, "exact", False)  # these small systems would soon be
    gaps = [check_system(seed, ["abe"], most=1).get("abe") for seed in range(300, 360)]
    assert sum(gap is not None for gap in gaps) > 20


def test_markov_also_answers_without_repair():
    life = {"life": {"law": "exponential", "rate": 0.25}}
    system = {"kind": "paths", "paths": [["a", "b"], ["a", "c"], ["b", "c"]]}
    model = optbound.build({"components": dict.fromkeys("abc", life), "system": system})
    (result,) = optbound.solve(model, methods=["markov"], times=[2], time_limit=60).results
    with localcontext(prec=60):
        p = Decimal("-0.5").exp()
        assert Decimal(result.reliability.lower) <= 3 * p**2 - 2 * p**3 <= Decimal(result.reliability.upper)
    assert result.status == "converged"
