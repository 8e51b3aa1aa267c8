"""Bounds carried between times and hazards."""

import itertools
import math
import random
from decimal import Decimal, localcontext
from fractions import Fraction

import pytest

import optbound
from optbound.bounds.registry import methods_for
from optbound.engine.options import Options
from optbound.errors import InfeasibleChoice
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
