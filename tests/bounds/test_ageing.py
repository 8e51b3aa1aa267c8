"""Bounds carried between times and hazards, and the mean time to failure."""

import itertools
import math
import random
from decimal import Decimal, localcontext
from fractions import Fraction

import pytest
from scipy import integrate, stats

import optbound
from optbound.analyses.mttf import mean_times_to_failure
from optbound.bounds.registry import methods_for
from optbound.engine.options import Options
from optbound.errors import InfeasibleChoice, ModelError
from optbound.questions.question import BestBound
from optbound.runtime.budget import Budget
from tests.bounds.repair.chains import cut_system, exact_failure, exponential, question_of, repaired
from tests.oracle import check_method

BRIDGE = [["a", "b"], ["d", "e"], ["a", "c", "e"], ["b", "c", "d"]]


def weibull(shape, scale):
    return {"law": "weibull", "shape": shape, "scale": scale}


def anchored(data, times, anchor, name):
    """The questions of a curve, of which only one has been solved."""
    curve = Options(times=times).questions(optbound.build(data))
    *_, found = filter(None, methods_for(curve[0].kind)[name].search(curve[anchor], Budget(), None))
    curve[anchor].best = dict.fromkeys(("lower", "upper"), BestBound(found.bounds, name, found.choice, True))
    return curve


def exact(data, time):
    with localcontext(prec=120):
        survive = {}
        for name, spec in data["components"].items():
            hazard = sum(
                (Decimal(time) / Decimal(law["scale"])) ** Decimal(law["shape"]) for law in spec.values()
            )
            survive[name] = Fraction((-hazard).exp())
    total = 0
    for state in itertools.product((False, True), repeat=len(survive)):
        down = set(itertools.compress(survive, state))
        if any(map(down.issuperset, data["system"]["cuts"])):
            total += math.prod(1 - p if name in down else p for name, p in survive.items())
    return total


def test_carried_bounds_hold():
    rng, found = random.Random(1), {"ifra": 0, "monotone": 0, "two-hazards": 0}
    for _ in range(25):
        keys = ["life", "second_hazard"][: rng.randint(1, 2)]
        components = {
            name: {
                key: weibull(rng.choice([1, 1, 1, 1.5, 3, 3, 0.5]), rng.choice([0.7, 2, 1e9])) for key in keys
            }
            for name in "abcd"
        }
        data = cut_system(components, [rng.sample("abcd", rng.randint(1, 3)) for _ in range(3)])
        for question in anchored(data, (0.0, 1e-3, 0.5, 1.0, 4.0), rng.randrange(5), "diagram"):
            truth = exact(data, question.time)
            for name in found:
                found[name] += len(check_method(methods_for("gates")[name], question, truth))
    assert min(found.values()) > 25, found


def test_ifra_on_the_bridge():
    data = cut_system({name: {"life": weibull(1.5, 1)} for name in "abcde"}, BRIDGE)
    early, _, late = anchored(data, (0.1, 0.5, 2.0), 1, "diagram")
    ifra = methods_for("gates")["ifra"]
    [backward], [forward] = (ifra.search(question, Budget(), None) for question in (early, late))
    assert (backward.bounds.p_lo, backward.bounds.p_hi) == pytest.approx((0.9574106530731195, 1))
    assert (forward.bounds.p_lo, forward.bounds.p_hi) == pytest.approx((0, 0.418759922763427))
    for change in ({"time": -1}, {"method": "ifra"}, {"choice": None}):
        with pytest.raises(InfeasibleChoice):
            ifra.evaluate(late, {**forward.choice, **change})


@pytest.mark.parametrize(
    "spec",
    [
        {"q": 0.1},
        {"life": weibull(0.9, 1)},
        {"life": {"law": "lognormal", "mu": 0, "sigma": 1}},
        repaired(1, 1),
    ],
)
def test_ifra_names_the_component_that_does_not_age(spec):
    data = cut_system({"a": {"life": exponential(1)}, "b": spec}, [["a", "b"]])
    assert "'b'" in methods_for("gates")["ifra"].objection(question_of(data, 1, measure="availability"))


def test_survival_is_carried_but_availability_is_not():
    data = cut_system({"a": repaired(0.5, 1), "b": repaired(0.5, 1, start="down")}, [["a", "b"]])
    monotone = methods_for("survival")["monotone"]
    for question in anchored(data, (1.0, 2.0, 3.0), 1, "markov")[::2]:
        [finding] = check_method(monotone, question, exact_failure(data, {"a", "b"}.issubset, question.time))
        assert finding.choice["time"] == 2 and finding.bounds.q_hi - finding.bounds.q_lo < 0.6
    assert "stay down" in monotone.objection(question_of(data, 1, measure="availability"))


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
