import math
import operator
import random
from decimal import Context, Decimal, localcontext
from fractions import Fraction

import numpy as np
import pytest
from scipy.linalg import expm

from optbound import ModelError
from optbound.model.expressions.operators import OPERATORS
from optbound.numerics.rationals import Real
from tests.formats.open_psa.mef import document, events, gate, tag


@pytest.fixture
def component(read):
    return lambda q: read("m.xml", document(gate("top", "x"), events(x=q))).components[0]


def exp(x):
    return Decimal(x).exp()


D = Decimal
BY_HAND = ("sub", 1, ("exp", ("mul", ("neg", 1e-300), "t")))
ENCLOSED = [
    (BY_HAND, 3, lambda: 1 - exp(-D(1e-300) * 3)),
    (("exponential", 1e-20, "t"), 7, lambda: 1 - exp(-D(1e-20) * 7)),
    (("exponential", ("div", 1, 3), 2), 0, lambda: 1 - exp(D(-2) / 3)),
    (("exponential", 1, ("mul", 2, "t")), 200, lambda: 1 - exp(-400)),
    (("Weibull", 10, 1.5, 2, "t"), 5, lambda: 1 - exp(-(D("0.3") ** D(1.5)))),
    (("Weibull", 10, 1.5, 0, "t"), 3, lambda: 1 - exp(-(D("0.3") ** D(1.5)))),
    (("Weibull", 10, 1.5, 6, "t"), 5, lambda: D(0)),
    (("GLM", 0.25, 1, 3, "t"), 0, lambda: D(0.25)),
    (("GLM", 0.5, 1, 3, "t"), 2, lambda: (1 + exp(-8)) / 4),
    (("GLM", 0.5, 1, 3, "t"), math.inf, lambda: D(0.25)),
    (("periodic-test", 0.5, 4, 1, "t"), 10, lambda: 1 - exp(-0.5)),
    (("periodic-test", 0.5, 4, 1, "t"), 9, lambda: 1 - exp(-2)),
    (("sub", 1, ("pow", ("sub", 1, 1e-30), 1000)), 0, lambda: 1 - (1 - D(1e-30)) ** 1000),
    (("sub", 1, ("pow", ("sub", 1, 1e-30), 0.5)), 0, lambda: 1 - (1 - D(1e-30)).sqrt()),
    (("lognormal-deviate", -7, 0.5), 0, lambda: exp(-6.875)),
    (("histogram", 1, ("bin", 2, 0.5), ("bin", 5, 0.25)), 0, lambda: D(0.3125)),
    (("mod", "t", 0.1), 0.3, lambda: D(0.3) - 2 * D(0.1)),  # the double 0.3 is under three times 0.1
    (("eq", ("mul", ("div", 1, 3), 3), 1), 0, lambda: D(1)),
    (("eq", ("add", 0.1, 0.2), 0.3), 0, lambda: D(0)),
    (("ite", ("leq", "t", 5), 0.25, ("div", 1, ("sub", "t", 5))), 5, lambda: D(0.25)),
    (("ite", ("gt", 1, 2), ("log", 0), 0.25), 0, lambda: D(0.25)),
    (("switch", ("case", ("lt", "t", 1), 0), ("case", ("lt", "t", 3), 0.5), 1), 2, lambda: D(0.5)),
    (("div", ("floor", ("log10", 1000)), ("ceil", ("sqrt", 16))), 0, lambda: D(0.75)),
]


@pytest.mark.parametrize(("expression", "time", "truth"), ENCLOSED)
def test_expressions_enclose_q_and_its_complement_tightly(component, expression, time, truth):
    with localcontext(Context(prec=800)):
        q = Fraction(truth())
    found = component(expression).down(time)
    assert found.q_lo <= q <= found.q_hi and found.p_lo <= 1 - q <= found.p_hi
    assert found.gap < 1e-12


def test_a_comparison_too_close_to_call_covers_both_branches(component):
    found = component(("ite", ("geq", ("mul", ("sqrt", 2), ("sqrt", 2)), 2), 0.25, 0.5)).down(None)
    assert (found.q_lo, found.q_hi) == (0.25, 0.5)


FUNCTIONS = {name: getattr(math, name) for name in OPERATORS if callable(getattr(math, name, None))}
FUNCTIONS |= {"abs": abs, "min": min, "max": max, "mod": math.fmod, "div": operator.truediv}
FUNCTIONS |= {name: getattr(operator, name) for name in ("add", "sub", "mul", "lt", "gt", "eq")}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_operators_hold_the_value_at_every_point_of_wide_operands(name):
    rng, checked = random.Random(name), 0
    for _ in range(150):
        points = [rng.choice([0, 1, -1, 2, rng.uniform(-1, 1), rng.uniform(-5, 5)]) for _ in range(2)]
        points = points[: 2 if 2 in OPERATORS[name].arities else 1]
        widths = [(Fraction(rng.choice([0, 0, 0.3])), Fraction(rng.choice([0, 0, 0.01]))) for _ in points]
        operands = [Real(Fraction(x) - a, Fraction(x) + b) for x, (a, b) in zip(points, widths, strict=True)]
        operands = [Real.of(operand.lower) if operand.exact else operand for operand in operands]
        try:
            value, found = FUNCTIONS[name](*points), OPERATORS[name].function(*operands)
        except (ValueError, ZeroDivisionError):
            continue
        slack = 4 * math.ulp(value)  # of the reference
        assert found.lower <= value + slack and value - slack <= found.upper, (points, operands)
        checked += 1
    assert checked > 40


def chain_value(rate, test_rate, repair, period, first, shock, duration, available, coverage, botched, time):
    """By matrix exponentials, phase by phase. States: up, failed, in repair, up in test, failed in test."""
    flow = np.zeros((5, 5))
    flow[0, 1], flow[3, 4], flow[2, 0], flow[2, 1] = rate, test_rate, repair * (1 - botched), repair * botched
    flow -= np.diag(flow.sum(axis=1))
    state, now = expm(flow * min(first, time))[0], first
    while now < time:
        up, failed, in_repair = state[:3]
        state = np.array([0, 0, in_repair, up * (1 - shock), up * shock + failed])
        state = state @ expm(flow * min(duration, time - now))
        if time - now <= duration:
            return 1 - state[0] - available * state[3]
        state = np.array(
            [state[0] + state[3], state[1] + state[4] * (1 - coverage), state[2] + state[4] * coverage, 0, 0]
        )
        state = state @ expm(flow * (min(period, time - now) - duration))
        now += period
    return 1 - state[0]


def test_periodic_tests_follow_their_markov_chain(component):
    rng = random.Random(5)
    for _ in range(12):
        rate, first, time = rng.choice([0.01, 0.3]), rng.choice([0, 2.5]), rng.uniform(0, 40)
        repair = rng.choice([0, 0.3, 2])
        test = [rng.random() / 5, 1.5, rng.randint(0, 1), rng.random(), rng.random() / 3]
        for given, full in (
            ([rate, 0.1, repair, 4, first, *test], [rate, 0.1, repair, 4, first, *test]),
            ([rate, repair, 4, first], [rate, rate, repair, 4, first, 0, 0, 1, 1, 0]),
        ):
            found = component(("periodic-test", *given, "t")).down(time)
            assert (found.q_lo, found.q_hi) == pytest.approx([chain_value(*full, time)] * 2, rel=1e-9)


@pytest.mark.parametrize(
    ("expression", "has_life"),
    [
        (BY_HAND, True),
        (("mul", 0.5, ("Weibull", 10, 2, 1, "t")), True),
        (("GLM", 0.1, 1e-3, 0, "t"), True),
        (("min", 1, ("div", "t", 1e6)), True),
        (("GLM", 0.1, 1e-3, 1, "t"), False),
        (("periodic-test", 1e-3, 100, 0, "t"), False),
        (("exp", ("neg", "t")), False),
        (("div", 1, ("add", 1, "t")), False),
        (("add", 1, ("mul", -1e-6, "t")), False),
        (("exponential", 1e-3, ("sub", 1e5, "t")), False),
    ],
)
def test_only_expressions_that_cannot_fall_are_lives(component, expression, has_life):
    assert component(expression).has_life == has_life


def test_a_fault_that_depends_on_the_time_is_reported_when_it_arises(component):
    linear = component(("mul", 0.01, "t"))
    assert linear.down(50).q_lo == pytest.approx(0.5)
    for time, message in ((200, "m.xml: at time 200, a probability"), (math.inf, "no long-run value")):
        with pytest.raises(ModelError, match=message):
            linear.down(time)
    with pytest.raises(ModelError, match="a failure rate must be at least 0"):
        component(("exponential", -1, "t")).down(1)


def test_deviates_and_units_are_mentioned(read):
    rate = tag("define-parameter", tag("float", value=0.1), name="rate", unit="years-1")
    model = read("m.xml", document(gate("top", "x"), rate, events(x=("normal-deviate", "rate", 0.01))))
    assert "at their mean" in " ".join(model.warnings) and "'years-1' is not converted" in " ".join(
        model.warnings
    )
