"""The mean, the peak and the frequency of failures hold their closed forms."""

import itertools
import json
import math
import random
from collections import Counter, defaultdict
from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np
import pytest
from scipy import integrate, stats

import optbound
from optbound.bounds.repair.subsystem import expected_failures
from optbound.errors import ModelError
from optbound.model.components import Fixed
from optbound.model.curves import curve_of
from optbound.model.expressions.program import TIME, Program, component_of
from optbound.model.gates import GateBuilder
from optbound.model.model import Model
from optbound.model.systems import GateSystem
from optbound.numerics.interval import Bounds
from optbound.numerics.rationals import Real
from optbound.runtime.budget import Budget
from tests.bounds.repair.chains import cut_system, exponential, question_of, repaired
from tests.oracle import fails, random_formula, result_holds

D = Decimal


def solved(model, time, **options):
    model = optbound.build(model) if isinstance(model, dict) else model
    options = {"time_limit": 600, **options}
    [result] = optbound.solve(model, times=[time], measure="average", **options).to_dict()["results"]
    return result


def within(interval, value):
    return interval["lower"] <= value <= interval["upper"]


def proof_tested(rate, interval, **more):
    return {"life": exponential(rate), "test": {"interval": interval, **more}}


# A sum of exponentials is a dictionary from rates to coefficients.


def times(a, b):
    product = defaultdict(D)
    for (r, x), (s, y) in itertools.product(a.items(), b.items()):
        product[r + s] += x * y
    return product


def value(terms, x):
    return sum(c * (-rate * x).exp() for rate, c in terms.items())


def area(terms, x):
    return sum(c * (1 - (-rate * x).exp()) / rate if rate else c * x for rate, c in terms.items())


def stretches(law, numbers, horizon):
    """Each time at which a law's formula changes, and from then on its probability of being up."""
    numbers = list(map(D, numbers))
    if law == "fixed":
        return [(D(0), {D(0): 1 - numbers[0]})]
    if law == "GLM":
        demand, fail, mend = numbers
        return [(D(0), {D(0): mend / (fail + mend), fail + mend: 1 - demand - mend / (fail + mend)})]
    if len(numbers) == 3:
        rate, period, first = numbers
        return [
            (t, {rate: D(1)}) for t in (D(0), *(first + k * period for k in range(int(horizon / period) + 1)))
        ]
    if len(numbers) == 4:
        numbers = [numbers[0], *numbers, *map(D, (0, 0, 1, 1, 0))]
    rate, test_rate, mend, period, now, shock, duration, usable, coverage, botched = numbers
    found, up, repairing = [(D(0), {rate: D(1)})], (-rate * now).exp(), D(0)

    def mended(own_rate, own):
        share = repairing * (1 - botched) * mend / (mend - rate)
        terms = defaultdict(D, {rate: share, mend: -share})
        terms[own_rate] += own
        return terms

    while now < horizon:
        found.append((now, mended(test_rate, up * (1 - shock) * usable)))
        lasted = up * (1 - shock) * (-test_rate * duration).exp()
        caught = (1 - repairing - lasted) * coverage
        up, repairing = (
            lasted + value(mended(rate, 0), duration),
            repairing * (-mend * duration).exp() + caught,
        )
        found.append((now + duration, mended(rate, up)))
        up, repairing = value(found[-1][1], period - duration), repairing * (mend * (duration - period)).exp()
        now += period
    return found


def exact_figures(laws, gates, horizon):
    """The mean, the mean frequency of failures, and values of the unavailability all over the period."""
    with localcontext(prec=90):
        horizon, count = D(horizon), len(laws)
        all_stretches = [stretches(*law, horizon) for law in laws]
        edges = sorted({horizon, *(t for some in all_stretches for t, _ in some if t < horizon)})
        down, failures, values = D(0), D(0), []
        for start, end in itertools.pairwise(edges):
            ups = [[(t, terms) for t, terms in some if t <= start][-1] for some in all_stretches]
            ups = [{r: c * (-r * (start - t)).exp() for r, c in terms.items()} for t, terms in ups]
            downs = [{r: -c for r, c in up.items()} | {D(0): 1 - up.get(D(0), 0)} for up in ups]
            q, w = defaultdict(D), defaultdict(D)
            for state in map(
                set, itertools.chain(*(itertools.combinations(range(count), k) for k in range(count + 1)))
            ):
                terms = {D(0): D(1)}
                for c in range(count):
                    terms = times(terms, (downs if c in state else ups)[c])
                critical = [
                    c for c in range(count) if laws[c][0] != "fixed" and fails(gates, count, state | {c})
                ]
                rate = sum(D(laws[c][1][laws[c][0] == "GLM"]) for c in critical)
                for r, x in terms.items():
                    (q if fails(gates, count, state) else w)[r] += x * (
                        1 if fails(gates, count, state) else rate
                    )
            down, failures = down + area(q, end - start), failures + area(w, end - start)
            values += [value(q, (end - start) * D(k) / 8) for k in range(9)]
        tidy = [round(x, 70) for x in (down / horizon, failures / horizon, *values)]
    return Fraction(tidy[0]), Fraction(tidy[1]), list(map(Fraction, tidy[2:]))


def random_law(rng):
    rate, mend = rng.choice([1e-9, 1e-3, 0.05, 0.4]), rng.choice([0.03, 1.5, 40.0])
    period, first = rng.choice([2.0, 3.5, 7.25]), rng.choice([0.0, 1.0, 2.75])
    harm = [
        rng.choice([0, 0.01]),
        rng.choice([0, 0.25]),
        rng.randint(0, 1),
        rng.choice([1, 0.8]),
        rng.choice([0, 0.1]),
    ]
    return rng.choice(
        [
            ("fixed", [rng.choice([0.0, 1.0, 0.2, 1e-8])]),
            ("GLM", [rng.choice([0, 0.3]), rate, rng.choice([0, mend])]),
            ("periodic-test", [rate, period, first]),
            ("periodic-test", [rate, mend, period, first]),
            ("periodic-test", [rate, rng.choice([rate, 0.2]), mend, period, first, *harm]),
        ]
    )


def component(law, numbers):
    if law == "fixed":
        return Fixed(Bounds.from_q(*numbers * 2))
    program = Program()
    return component_of(program, program.call(law, [*map(Real.of, numbers), TIME]), "m.xml")


def random_model(rng):
    count = rng.randint(2, 3)
    laws = [("periodic-test", [0.01, 3.0, 3.0]), *(random_law(rng) for _ in range(count - 1))]
    gates, builder = random_formula(rng, count, rng.random() < 0.3, rng.randint(1, 3)), GateBuilder()
    literals = [builder.component(c) for c in range(count)]
    for least, inputs in gates:
        literals.append(builder.at_least(least, [literals[x] ^ negated for x, negated in inputs]))
    system = GateSystem(builder.graph(), {"top": literals[-1]}, ("top",))
    return Model("random", system, tuple("abc"[:count]), tuple(component(*law) for law in laws)), laws, gates


def check(seed, **options):
    rng = random.Random(seed)
    (model, laws, gates), horizon = random_model(rng), rng.choice([0.5, 9.0, 10.0])
    mean, frequency, values = exact_figures(laws, gates, horizon)
    result = solved(model, horizon, **options)
    assert result_holds(result, mean) and result["certified"], (laws, result, float(mean))
    assert max(values) <= result["peak"]["upper"] and result["peak"]["lower"] <= 1.1 * max(values)
    if "failure_frequency" in result:
        assert within(result["failure_frequency"], frequency), (laws, result, float(frequency))
    return result


def test_random_tested_systems_hold_their_closed_forms():
    results = [check(seed, gap=1e-8) for seed in range(60)]
    assert Counter(result["status"] for result in results)["converged"] >= 58
    peaks = [result["peak"] for result in results]
    assert sum(peak["upper"] - peak["lower"] <= 1e-6 * peak["upper"] for peak in peaks) >= 52
    frequencies = [result["failure_frequency"] for result in results if "failure_frequency" in result]
    assert sum(0 < each["upper"] < each["lower"] * (1 + 1e-5) for each in frequencies) >= 20


@pytest.mark.parametrize("options", [{"assume": "none"}, {"assume": "associated"}, {"methods": ["diagram"]}])
def test_without_one_tree_each_cell_is_solved_as_a_question(options):
    for seed in range(100, 103):
        assert check(seed, gap=0.5, **options)["unreliability"] != {"lower": 0, "upper": 1}


def test_curves_hold_the_values_at_single_times_and_off_the_real_line():
    rng = random.Random(3)
    for _ in range(40):
        law, numbers = random_law(rng)
        part, start = component(law, numbers), rng.uniform(0, 12)
        end = start + rng.choice([1e-3, 0.3, 2])
        with np.errstate(all="ignore"):
            [row], [drift] = curve_of(part, 20, Budget()).over(np.array([start]), np.array([end]), Budget())
        assert all(
            row[0] <= (b := part.down(t)).q_hi and b.q_lo <= row[1] for t in np.linspace(start, end, 5)
        )
        if drift < math.inf:
            begin, terms = [each for each in stretches(law, numbers, D(20)) if each[0] <= start][-1]
            circle = (
                (start + end) / 2 - float(begin) + (end - start) * np.exp(2j * np.pi * np.arange(-1, 64) / 64)
            )
            circle[0] = (start + end) / 2 - float(begin)
            up = sum(
                float(c) * (np.exp(-float(r) * circle) - np.exp(-float(r) * circle[0]))
                for r, c in terms.items()
            )
            assert np.abs(up).max() <= 1.01 * drift + 1e-15


PAIR = cut_system({"a": proof_tested(1e-5, 4380), "b": proof_tested(1e-5, 4380)}, [["a", "b"]])


def test_a_tested_pair():
    result, x = solved(PAIR, 8760), 1e-5 * 4380
    mean = 1 + 2 * math.expm1(-x) / x - math.expm1(-2 * x) / (2 * x)
    assert list(result["unreliability"].values()) == pytest.approx([mean] * 2, rel=1e-6)
    assert result["sil"] == {"lower": 3, "upper": 3} and result["status"] == "converged"
    assert result["peak"] == pytest.approx(
        {"lower": math.expm1(-x) ** 2, "upper": math.expm1(-x) ** 2, "time": 4380}
    )
    assert result["failure_frequency"]["upper"] == pytest.approx(math.expm1(-x) ** 2 / 4380, rel=1e-6)
    assert max(point["unavailability"] for point in result["curve"]) == pytest.approx(math.expm1(-x) ** 2)


def test_imperfect_tests_and_common_causes_in_an_instance_file():
    spec = proof_tested(2e-6, 1000, coverage=0.9)
    group = {"model": "beta-factor", "members": ["a", "b"], "factors": [0.1]}
    result = solved(cut_system({"a": spec, "b": spec}, [["a", "b"]], common_cause={"g": group}), 5000)

    def down(t):
        hazard = 2e-6 * (0.9 * (t % 1000) + 0.1 * t)
        return 1 - math.exp(-0.1 * hazard) * (1 - math.expm1(-0.9 * hazard) ** 2)

    mean = sum(integrate.quad(down, t, t + 1000)[0] for t in range(0, 5000, 1000)) / 5000
    assert list(result["unreliability"].values()) == pytest.approx([mean] * 2, rel=1e-6)
    assert result["failure_frequency"]["lower"] == pytest.approx(2e-7, rel=0.03)


def test_tests_that_follow_each_other_within_rounding_do_not_overlap():
    def unit(first):
        return proof_tested(1e-4, 1, first=first, duration=0.2) | {"repair": exponential(10)}

    result = solved(cut_system({"a": unit(0.1), "b": unit(0.3)}, [["a", "b"]]), 3)
    assert result["peak"]["upper"] < 1e-3 and "tests take it down" in result["no_failure_frequency"]


def test_lives_and_expressions_with_no_closed_form():
    life = {"life": {"law": "weibull", "shape": 0.5, "scale": 100}}
    result = solved(cut_system({"a": life}, [["a"]]), 25)
    assert list(result["unreliability"].values()) == pytest.approx([12 * math.exp(-0.5) - 7] * 2, rel=1e-6)
    assert "failure_frequency" not in result and result["certified"]
    program, builder = Program(), GateBuilder()
    wave = component_of(program, program.call("abs", [program.call("sin", [TIME])]), "m.xml")
    root = builder.component(0)
    result = solved(
        Model("m", GateSystem(builder.graph(), {"top": root}, ("top",)), ("a",), (wave,)), 3, gap=0.05
    )
    assert within(result["unreliability"], (1 - math.cos(3)) / 3) and within(result["peak"], 1)


def test_general_repair_is_estimated():
    spec = {"life": stats.gamma(2, scale=10), "repair": stats.expon(scale=0.5)}
    result = solved(cut_system({"a": spec}, [["a"]]), 30, gap=1e-3)
    flow = np.array([[-0.1, 0.1, 0], [0, -0.1, 0.1], [2, 0, -2]])
    course = integrate.solve_ivp(
        lambda _, y: [*(y[:3] @ flow), y[2], 0.1 * y[1]], (0, 30), [1, 0, 0, 0, 0], rtol=1e-10, atol=1e-13
    )
    for key, truth in zip(("unreliability", "failure_frequency"), course.y[3:, -1] / 30, strict=True):
        assert (
            result[key]["lower"] <= truth * (1 + 1e-8)
            and truth * (1 - 1e-8) <= result[key]["upper"] < truth * 1.002
        )
    assert not result["certified"] and result["failure_frequency"]["certified"]


def test_a_count_of_failures_that_rests_on_a_trusted_law_is_not_certified():
    spec = {"life": stats.uniform(1, 1e-7), "repair": exponential(1)}  # too narrow for any lattice
    question = question_of(cut_system({"a": spec, "b": spec}, [["a", "b"]]), 1 + 1e-8)
    [(count, certified)] = expected_failures(question, Budget())
    assert 0.01 <= count.upper < 0.02 and not certified


def test_two_exponential_hazards_fail_at_one_rate():
    twofold = {"life": exponential(0.25), "second_hazard": exponential(0.5)}
    results = [
        solved(cut_system({"a": spec, "b": proof_tested(1, 1)}, [["a", "b"]]), 2)
        for spec in (twofold, {"life": exponential(0.75)})
    ]
    assert results[0]["failure_frequency"] == pytest.approx(results[1]["failure_frequency"])


def test_a_network_and_a_partial_list():
    components = {"a": repaired(0.01, 1), "b": repaired(0.01, 1)}
    network = {"kind": "network", "edges": [["s", "t", "a"], ["s", "t", "b"]], "terminals": ["s", "t"]}
    whole = solved({"components": components, "system": network}, 1000)
    assert whole["unreliability"]["upper"] == pytest.approx((1 - 1.5 / 1010) / 101**2, rel=1e-6)
    partial = {"kind": "cuts", "cuts": [["a", "b"]], "dropped": 1e-9}
    result = solved({"components": components, "system": partial}, 1000)
    assert result["unreliability"] == pytest.approx({"lower": whole["unreliability"]["lower"], "upper": 1})
    assert result["sil"] == {"lower": 0, "upper": 4} and "failure_frequency" not in result


@pytest.mark.parametrize(
    ("data", "time", "words"),
    [
        (PAIR, 0, "some length"),
        (PAIR, 1e9, "at most 100,000 tests"),
        (cut_system({"a": {"q": 0.1}}, [["a"]]), None, "change with time"),
        (cut_system(dict.fromkeys("ab", repaired(1, 1)), [["a", "b"]], crews=1), 5, "a crew for each"),
    ],
)
def test_what_cannot_be_averaged_is_refused(data, time, words):
    with pytest.raises(ModelError, match=words):
        optbound.solve(optbound.build(data), times=time, measure="average")


def test_the_commands(cli, tmp_path):
    model, result = tmp_path / "pair.json", tmp_path / "result.json"
    model.write_text(json.dumps(PAIR))
    assert cli("solve", model, "--measure", "average", "--time", "8760", "-o", result)[0] == 0
    status, said, _ = cli("verify", result, model)
    assert status == 0 and "reproved" in said
    result.write_text(result.read_text().replace('"certified": true', '"certified": false'))
    assert cli("verify", result, model)[0] == 1


def test_survival_with_tested_components_is_rough_and_says_so():
    data = cut_system({"a": proof_tested(1e-3, 100), "b": repaired(1e-3, 1)}, [["a"], ["b"]])
    solution = optbound.solve(optbound.build(data), times=[250], gap=0.01)
    found = solution.results[0].unreliability
    assert found.lower < 0.06 and found.upper == pytest.approx(-math.expm1(-0.5))
    assert "'a' is proof-tested" in solution.warnings[0]
