"""Samples follow their distributions, and shared parameters move together."""

import json
import math
import random

import numpy as np
import pytest
from scipy import integrate, stats

import optbound
from optbound.analyses.uncertainty import statistics
from optbound.errors import ModelError
from optbound.formats.common.common_cause import fractions
from optbound.model.expressions.operators import DEVIATES, OPERATORS
from optbound.model.expressions.program import TIME, Program
from optbound.model.expressions.sampling import Draws
from optbound.model.expressions.uncertain import uncertain_fractions
from optbound.numerics.interval import Interval
from optbound.numerics.rationals import Real
from tests.bounds.repair.chains import cut_system, exponential, repaired

UNIFORM = {"distribution": "uniform", "lower": 0, "upper": 0.2}


def sampled(data, samples=20_000, **options):
    solution = optbound.solve(optbound.build(data), samples=samples, time_limit=600, **options)
    [result] = solution.to_dict()["results"]
    return result["uncertainty"]


def agrees(found, law):
    """Within four of its own standard errors."""
    quantiles = found["quantiles"]
    close = [
        abs(x - law.ppf(float(level))) < 4 * found["quantile_errors"][level] for level, x in quantiles.items()
    ]
    return all(close) and abs(found["mean"] - law.mean()) < 4 * found["mean_error"] < 0.1 * law.mean()


@pytest.mark.parametrize(
    ("given", "law"),
    [
        (
            {"distribution": "lognormal", "median": 1e-3, "error_factor": 3},
            stats.lognorm(0.66791, scale=1e-3),
        ),
        (
            {"distribution": "lognormal", "mean": 1e-3, "error_factor": 3},
            stats.lognorm(0.66791, scale=8.0007e-4),
        ),
        ({"distribution": "lognormal", "mu": -7, "sigma": 0.5}, stats.lognorm(0.5, scale=math.exp(-7))),
        ({"distribution": "beta", "alpha": 2, "beta": 30}, stats.beta(2, 30)),
        ({"distribution": "gamma", "shape": 2, "rate": 500}, stats.gamma(2, scale=2e-3)),
        (UNIFORM, stats.uniform(0, 0.2)),
    ],
)
def test_each_distribution(given, law):
    data = cut_system({"a": {"q": given}}, [["a"]])
    assert agrees(sampled(data), law)
    assert optbound.build(data).components[0].down(None).q_lo == pytest.approx(law.mean(), rel=1e-4)


def test_a_shared_parameter_is_drawn_once_and_others_apart():
    shared = sampled(cut_system({"a": {"q": "x"}, "b": {"q": "x"}}, [["a", "b"]], parameters={"x": UNIFORM}))
    apart = sampled(cut_system({"a": {"q": UNIFORM}, "b": {"q": UNIFORM}}, [["a", "b"]]))
    assert agrees(shared, stats.powerlaw(0.5, scale=0.04)) and not shared["guaranteed"]
    assert abs(apart["mean"] - 0.01) < 4 * apart["mean_error"] < 1e-3


def test_a_seed_repeats_whatever_evaluates_the_samples():
    network = {"kind": "network", "edges": [["s", "t", "a"], ["s", "t", "b"]], "terminals": ["s", "t"]}
    data = {"components": {"a": {"q": UNIFORM}, "b": {"p": 0.5}}, "system": network}
    first, again = (sampled(data, 30, seed=5, methods=methods) for methods in (None, ["diagram"]))
    assert again["quantiles"] == pytest.approx(first["quantiles"], rel=1e-12) and again["samples"] == 30
    assert first == sampled(data, 30, seed=5) != sampled(data, 30, seed=6)


def test_the_stated_errors_are_those_seen_over_many_seeds():
    runs = [statistics(np.random.default_rng(seed).lognormal(0, 0.7, 2000)) for seed in range(200)]
    assert np.std([run["mean"] for run in runs]) == pytest.approx(
        np.mean([r["mean_error"] for r in runs]), rel=0.2
    )
    for level in runs[0]["quantiles"]:
        seen, stated = ([run[key][level] for run in runs] for key in ("quantiles", "quantile_errors"))
        assert np.std(seen) == pytest.approx(np.mean(stated), rel=0.2)


def test_the_mean_over_time_of_a_tested_component_with_common_causes():
    spec = {"life": exponential(UNIFORM), "test": {"interval": 2}}
    group = {"model": "beta-factor", "members": ["a", "b"], "factors": [0.5]}
    data = cut_system({"a": spec, "b": spec}, [["a"], ["b"]], common_cause={"g": group})
    found = sampled(data, 4000, times=[4], measure="average")
    mean = integrate.quad(lambda rate: 1 + math.expm1(-3 * rate) / (3 * rate), 0, 0.2)[0] / 0.2
    assert abs(found["mean"] - mean) < 4 * found["mean_error"] and found["evaluation_error"] < 1e-6


def certain_deviate(program, x):
    return program.deviate("uniform-deviate", [Real.of(x)] * 2, object())


def test_every_operator_is_sampled_as_it_is_enclosed():
    rng, compared = random.Random(1), set()
    for name in sorted(OPERATORS.keys() - DEVIATES - {"pi"}) * 12 + ["periodic-test"] * 60:
        program, count = Program(), rng.choice([n for n in range(12) if n in OPERATORS[name].arities][:3])
        numbers = [rng.choice([0, 0.25, 0.7, 1, 1, 2.5][: 4 if count > 5 else 6]) for _ in range(count)]
        operand = program.call(name, [*(certain_deviate(program, x) for x in numbers[:-1]), TIME])
        time = rng.choice([numbers[-1], 7 * numbers[-1]])
        try:
            exact = program.value(operand, time).interval()
        except ModelError:
            continue
        assert Draws(2, 0, 0).value(program, operand, time)[0] == pytest.approx(exact.upper), (
            name,
            numbers,
            time,
        )
        compared.add(name)
    assert compared == OPERATORS.keys() - DEVIATES - {"pi"}


def test_an_uncertain_condition_and_a_histogram_keep_their_spread():
    program, (zero, one, four) = Program(), map(Real.of, (0, 1, 4))
    point = program.deviate("uniform-deviate", [zero, four], 1)
    rare = program.call("ite", [program.call("lt", [point, one]), one, zero])
    bins = program.deviate("histogram", [zero, one, four, four, zero], 2)
    assert program.value(rare, None).upper == 0 and program.value(bins, None).upper == 1
    draws = Draws(10_000, 0, 0)
    assert [draws.value(program, x, None).mean() for x in (rare, bins)] == pytest.approx([0.25, 1], rel=0.08)


@pytest.mark.parametrize(
    ("model", "factors"),
    [
        ("beta-factor", [0.1]),
        ("MGL", [0.1, 0.3]),
        ("alpha-factor", [0.9, 0.06, 0.04]),
        ("phi-factor", [0.7, 0.3]),
    ],
)
def test_uncertain_common_cause_factors_give_the_same_fractions(model, factors):
    program, levels = Program(), fractions(model, 4, list(map(Interval.of, factors)))
    drawn = uncertain_fractions(levels, model, 4, program, [certain_deviate(program, x) for x in factors])
    for level, fraction in drawn.items():
        assert Draws(2, 0, 0).value(program, fraction.operand, None)[0] == pytest.approx(levels[level].upper)


@pytest.mark.parametrize(
    ("components", "more", "words"),
    [
        ({"a": {"q": 0.1}, "b": {"q": 0.1}}, {}, "nothing that the targets depend on is uncertain"),
        ({"a": {"q": 0.1}, "b": {"q": 0.1}, "c": {"q": UNIFORM}}, {}, "nothing that the targets depend on"),
        ({"a": {"q": UNIFORM}, "b": {"q": [0.1, 0.2]}}, {}, "'b' has a range"),
        ({"a": {"q": UNIFORM}, "b": {"q": 0.1}}, {"dependence": "none"}, "independent components"),
        ({"a": repaired(UNIFORM, 1), "b": {"q": 0.1}}, {"time": 1}, "--measure availability"),
        ({"a": {"q": "y"}, "b": {"q": 0.1}}, {"parameters": {"x": 0.1}}, "a.q: must be a number or the name"),
        ({"a": {"q": {"distribution": "beta", "alpha": 1}}, "b": {"q": 0.1}}, {}, "takes alpha and beta"),
        ({"a": {"q": UNIFORM | {"lower": 0.3}}, "b": {"q": 0.1}}, {}, "a.q: a uniform deviate cannot run"),
        ({"a": {"life": exponential(UNIFORM), "spares": 1}, "b": {"q": 0.1}}, {}, "a: uncertain values are"),
    ],
)
def test_what_cannot_be_sampled_exits_2(cli, tmp_path, components, more, words):
    file = tmp_path / "model.json"
    file.write_text(json.dumps(cut_system(components, [["a", "b"]], **more)))
    status, _, errors = cli("solve", file, "--samples", "10")
    assert status == 2 and words in " ".join(errors.split())


def uniform(lower, upper):
    return f'<uniform-deviate><float value="{lower}"/><float value="{upper}"/></uniform-deviate>'


PLANT = f"""<opsa-mef>
<define-initiating-event name="I" event-tree="T"><parameter name="f"/></define-initiating-event>
<define-event-tree name="T"><define-functional-event name="F"/>
  <define-sequence name="Lost"/><define-sequence name="Safe"/>
  <initial-state><fork functional-event="F">
    <path state="no"><collect-formula><gate name="both"/></collect-formula><sequence name="Lost"/></path>
    <path state="yes"><collect-formula><not><gate name="both"/></not></collect-formula>
      <sequence name="Safe"/></path>
  </fork></initial-state></define-event-tree>
<define-fault-tree name="G">
  <define-gate name="both"><and><event name="a"/><event name="b"/></and></define-gate>
</define-fault-tree>
<define-CCF-group name="pair" model="beta-factor">
  <members><basic-event name="a"/><basic-event name="b"/></members>
  <distribution><float value="1e-6"/></distribution><factor>{uniform(0.1, 0.3)}</factor></define-CCF-group>
<model-data><define-parameter name="f">{uniform(1, 3)}</define-parameter></model-data>
</opsa-mef>"""


def test_deviates_of_factors_and_frequencies_reach_sequences_and_totals(tmp_path):
    (file := tmp_path / "plant.xml").write_text(PLANT)
    solution = optbound.solve(optbound.load(file), samples=5000, totals=["I/*"], time_limit=600).to_dict()
    [lost] = [result["uncertainty"] for result in solution["results"] if result["target"] == "I/Lost"]
    assert agrees(lost, stats.uniform(1e-7, 2e-7))
    assert abs(lost["frequency"]["mean"] - 4e-7) < 4 * lost["frequency"]["mean_error"] < 2e-8
    assert agrees(solution["totals"][0]["uncertainty"]["frequency"], stats.uniform(1, 2))


@pytest.mark.parametrize(
    "frequency",
    [
        '<div><float value="1"/>{t}</div>',  # undefined at time 0
        '<add><float value="1"/><mul>{t}<sub><float value="10"/>{t}</sub></mul></add>',  # 1 at both ends
    ],
)
def test_an_average_takes_no_frequency_that_changes_with_time(frequency, tmp_path):
    text = PLANT.replace(uniform(1, 3), frequency.format(t="<system-mission-time/>"))
    (file := tmp_path / "plant.xml").write_text(text)
    solution = optbound.solve(optbound.load(file), times=[10], measure="average", samples=10, time_limit=600)
    for result in solution.to_dict()["results"]:
        assert "frequency" not in result and "frequency" not in result["uncertainty"]
        assert result["uncertainty"]["samples"] == 10
