"""Laws enclose their distribution functions, and bad ones are refused by name."""

import math
import pickle
from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np
import pytest
from scipy import integrate, stats

import optbound
from optbound.errors import ModelError
from tests.bounds.repair.chains import cut_system, exponential, repaired, result_of
from tests.oracle import holds

PI = Decimal("3.14159265358979323846264338327950288419716939937510582097494459230781640628620899862803")
TIMES = (1e-300, 1e-12, 0.3, 1.0, 2.5, 7.0, 30.0)


def component(**spec):
    return optbound.build(cut_system({"pump": spec}, [["pump"]])).components[0]


def gamma_cdf(twice_shape, x):
    """By the power series, for shapes that are whole or halves."""
    shape = Decimal(twice_shape) / 2
    factorial = math.prod(shape - k for k in range((twice_shape + 1) // 2)) * (
        PI.sqrt() if twice_shape % 2 else 1
    )
    total, term = 0, Decimal(1)
    for n in range(1, 600):
        total, term = total + term, term * x / (shape + n)
    return total * x**shape * (-x).exp() / factorial


def lognormal_cdf(t):
    z = (t.ln() - 1) / 3
    return (1 + gamma_cdf(1, z * z / 2).copy_sign(z)) / 2


@pytest.mark.parametrize(
    ("law", "cdf", "times"),
    [
        (exponential(0.3), lambda t: 1 - (-Decimal.from_float(0.3) * t).exp(), TIMES),
        ({"law": "exponential", "mean": 3}, lambda t: 1 - (-t / 3).exp(), TIMES),
        ({"law": "weibull", "shape": 0.5, "scale": 3}, lambda t: 1 - (-(t / 3).sqrt()).exp(), TIMES),
        ({"law": "weibull", "shape": 2, "scale": 3}, lambda t: 1 - (-((t / 3) ** 2)).exp(), TIMES),
        ({"law": "gamma", "shape": 0.5, "rate": 2}, lambda t: gamma_cdf(1, 2 * t), TIMES),
        ({"law": "gamma", "shape": 3, "scale": 0.5}, lambda t: gamma_cdf(6, 2 * t), TIMES),
        ({"law": "gamma", "shape": 20.5, "rate": 3}, lambda t: gamma_cdf(41, 3 * t), TIMES[1:]),
        ({"law": "lognormal", "mu": 1, "sigma": 3}, lognormal_cdf, (*TIMES[1:], 1e12)),
    ],
)
def test_the_cdf_is_enclosed_closely(law, cdf, times):
    part = component(life=law)
    assert part.certified and part.down(0).q_hi == 0 and part.down(math.inf).q_lo == 1
    for time in times:
        with localcontext(prec=700):
            exact = Fraction(cdf(Decimal(time)))
        assert holds(part.down(time), exact)
        assert part.down(time).gap < 1e-10 or exact < 1e-300


@pytest.mark.parametrize(
    "law",
    [
        stats.expon(scale=3),
        stats.weibull_min(1.5, 0, 3),
        stats.gamma(a=2.2, scale=3),
        stats.lognorm(0.4, scale=3),
    ],
)
def test_the_four_families_of_scipy_are_certified(law):
    part = component(life=law)
    assert part.certified and pickle.loads(pickle.dumps(part)) == part
    assert part.down(2).q_lo == pytest.approx(law.cdf(2), rel=1e-12)
    assert part.life.mean.lower == pytest.approx(law.mean(), rel=1e-12)
    assert part.life.mean_square == pytest.approx(law.moment(2), rel=1e-8)


@pytest.mark.parametrize("law", [stats.weibull_min(1.5, loc=1), stats.fisk(3)])
def test_other_scipy_laws_are_taken_on_trust(law):
    result = result_of(cut_system({"a": {"life": law}}, [["a"]]), 2)
    assert not result["certified"]
    assert list(result["unreliability"].values()) == pytest.approx([law.cdf(2)] * 2)


def test_cold_spares_add_their_lives():
    erlang = component(life=exponential(0.5), spares=2)
    assert erlang.certified and erlang.down(3).q_lo == pytest.approx(stats.gamma(3, scale=2).cdf(3))
    law = stats.weibull_min(1.7, scale=2)
    for time in (0.01, 3, 12):
        found = component(life=law, spares=1).down(time)
        exact = integrate.quad(
            lambda x, t=time: law.pdf(x) * law.cdf(t - x), 0, time, epsabs=0, epsrel=1e-12
        )[0]
        assert found.q_lo <= exact <= found.q_hi and found.gap < 1e-2
    many = component(life=stats.uniform(), spares=4).down(2.5)
    assert many.q_lo <= 0.5 <= many.q_hi < 0.501
    very_many = component(life=stats.uniform(), spares=199).down(96)
    assert very_many.q_lo <= 0.163716986 <= very_many.q_hi < 0.164  # the Irwin–Hall law


@pytest.mark.parametrize("start", ["up", "down"])
def test_availability_of_exponential_components(start):
    part = component(**repaired(0.25, 2, start=start))
    for time in (0, 1e-9, 1, 1e9, math.inf):
        with localcontext(prec=60):
            fade = Fraction((Decimal("-2.25") * Decimal(min(time, 1e3))).exp())
        assert holds(part.down(time), (1 - fade) / 9 + fade * (start == "down"))
        assert part.down(time).gap < 1e-13


def test_survival_and_availability_are_kept_apart():
    data = cut_system({"a": repaired(0.1, 1)}, [["a"]])
    assert result_of(data, 50)["reliability"]["upper"] == pytest.approx(math.exp(-5))
    assert result_of(data, 50, measure="availability")["reliability"]["lower"] == pytest.approx(1 / 1.1)


def test_availability_refuses_crews_that_can_be_busy():
    data = cut_system(dict.fromkeys("ab", repaired(0.1, 1)), [["a", "b"]], crews=1)
    with pytest.raises(ModelError, match="crew for each of the 2"):
        result_of(data, 5, measure="availability")


def test_drift_bounds_the_cdf_off_the_real_line():
    circle = 3 + 0.9 * np.exp(2j * np.pi * np.linspace(0, 1, 50))
    densities = {
        stats.expon(scale=2): lambda z: np.exp(-z / 2) / 2,
        stats.weibull_min(2.5, scale=4): lambda z: 2.5 / z * (z / 4) ** 2.5 * np.exp(-((z / 4) ** 2.5)),
        stats.gamma(0.5): lambda z: np.exp(-z) / np.sqrt(np.pi * z),
        stats.lognorm(0.3): lambda z: np.exp(-((np.log(z) / 0.3) ** 2) / 2) / (0.3 * z * np.sqrt(2 * np.pi)),
    }
    for law, density in densities.items():
        moved = abs(
            np.mean([density(3 + share * (circle - 3)) for share in np.arange(0.005, 1, 0.01)], axis=0) * 0.9
        )
        assert moved.max() <= component(life=law).life.drift(3, 0.9) < 100 * moved.max()


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ({"life": exponential(-1)}, "pump.life.rate: must be at least 0"),
        ({"life": exponential(math.nan)}, "pump.life.rate: must be a finite"),
        (
            {"life": {"law": "weibul", "shape": 1}},
            "pump.life.law: unknown law 'weibul'; did you mean 'weibull'",
        ),
        ({"life": {"law": "weibull", "shape": 2, "rate": 1}}, "takes shape and scale"),
        ({"life": {"law": "gamma", "shape": 2, "rate": 1, "scale": 1}}, "either scale or rate"),
        ({"repair": exponential(1)}, "pump: the key 'life' is missing"),
        ({"life": exponential(1), "start": "down"}, "needs a repair"),
        (repaired(1, 1, spares=2), "one cold spare"),
        ({"idle": exponential(1)}, "both idle and needed"),
        ({"life": stats.norm(5)}, "negative durations"),
        ({"life": stats.poisson(5)}, "continuous and frozen"),
        ({"life": stats.gamma(-1)}, "not valid"),
    ],
)
def test_unusable_laws_are_named(spec, words):
    with pytest.raises(ModelError, match=words):
        component(**spec)


@pytest.mark.parametrize(
    ("life", "options", "words"),
    [
        ('{ law = "exponential", rate = -1 }', ["--time", "1"], "pump"),
        ('{ law = "bathtub" }', ["--time", "1"], "pump"),
        (
            '{ law = "exponential", rate = 1 }',
            [],
            "'pump' changes with time: give a mission time with --time",
        ),
        ('{ law = "exponential", rate = 1 }', ["--time=-1"], "--time"),
    ],
)
def test_the_command_exits_2(cli, tmp_path, life, options, words):
    file = tmp_path / "model.toml"
    file.write_text(f'[components]\npump = {{ life = {life} }}\n[system]\nkind = "cuts"\ncuts = [["pump"]]\n')
    status, _, errors = cli("solve", file, *options)
    assert status == 2 and words in errors
