"""Systems with general laws agree with a plain event-by-event simulation."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

import optbound
from optbound.bounds.registry import methods_for
from optbound.runtime.budget import Budget
from tests.bounds.repair.chains import cut_system, question_of, result_of

RUNS = 200_000
TWO_OF_THREE = [["a", "b"], ["b", "c"], ["a", "c"]]


def outages(spec, time, rng):
    """For all runs at once, the (start, end) of the first outage, of the second, and so on."""

    def draw(*keys):
        return np.min([spec[key].rvs(RUNS, random_state=rng) for key in keys if key in spec], axis=0)

    lives, repairs = ("life", "second_hazard", "idle"), ("repair", "needed")
    if "q" in spec:
        return [(np.where(rng.random(RUNS) < spec["q"], 0.0, np.inf), np.full(RUNS, np.inf))]
    if not spec.keys() & repairs:
        return [(sum(draw(*lives) for _ in range(spec.get("spares", 0) + 1)), np.full(RUNS, np.inf))]
    found, now = [], np.zeros(RUNS)
    if spec.get("start") == "down":
        found.append((now, now := draw(*repairs)))
    if "spares" in spec:
        now = draw(*lives)
    while now.min() < time:
        failure = now + draw(*lives)
        now = np.maximum(failure, now + draw(*repairs)) if "spares" in spec else failure + draw(*repairs)
        found.append((failure, now))
    return found


def simulate(data, time):
    """How often the system has failed by `time`, and how often it is down then."""
    rng = np.random.default_rng(2024)
    spans = {name: outages(spec, time, rng) for name, spec in data["components"].items()}

    def down(at):
        state = {
            name: np.any([(a <= at) & (at < b) for a, b in found], axis=0) for name, found in spans.items()
        }
        return np.any(
            [np.all([state[name] for name in cut], axis=0) for cut in data["system"]["cuts"]], axis=0
        )

    failed = np.any([down(start) & (start <= time) for found in spans.values() for start, _ in found], axis=0)
    return failed.mean(), down(time).mean()


def agrees(lower, upper, frequency):
    noise = 4 * math.sqrt(frequency * (1 - frequency) / RUNS)
    return lower - noise <= frequency <= upper + noise


WEARING = {"life": stats.weibull_min(2, scale=9), "repair": stats.lognorm(0.5, scale=0.6)}
CASES = {
    "wear": {
        "a": WEARING,
        "b": WEARING,
        "c": {"life": stats.gamma(2.5, scale=4), "repair": stats.uniform(0.2, 1)},
    },
    "early failures": {
        "a": {"life": stats.weibull_min(0.7, scale=40), "repair": stats.gamma(1.5, scale=0.4)},
        "b": {**WEARING, "second_hazard": stats.expon(scale=30)},
        "c": {**WEARING, "start": "down"},
    },
    "spares": {
        "a": {"life": stats.weibull_min(1.5, scale=3), "repair": stats.lognorm(0.4, scale=1), "spares": 1},
        "b": {"life": stats.weibull_min(2, scale=4), "spares": 2},
        "c": {"q": 0.05},
    },
    "intermittent use": {
        "a": {"idle": stats.uniform(2, 2), "needed": stats.uniform(0.5, 0.5)},
        "b": WEARING,
        "c": {"life": stats.fisk(3, scale=20)},
    },
}


@pytest.mark.parametrize("case", CASES)
def test_against_simulation(case):
    data = cut_system(CASES[case], TWO_OF_THREE)
    failed, down = simulate(data, 6)
    question = question_of(data, 6)
    findings = list(itertools.islice(methods_for("survival")["abe"].search(question, Budget(), None), 4))
    assert all(agrees(*finding.bounds[:2], failed) and not finding.certified for finding in findings)
    assert findings[-1].bounds.gap < 0.03
    available = result_of(data, 6, measure="availability", gap=1e-2)
    assert agrees(**available["unreliability"], frequency=down)
    assert available["gap"] < 1e-2 and not available["certified"]


def test_time_association_is_not_taken_for_granted():
    data = cut_system(CASES["wear"], TWO_OF_THREE)
    for assume in ("independent", "associated"):
        [row] = result_of(data, 6, methods=["esary-proschan"], assume=assume)["methods"]
        assert row["status"] == "inadmissible" and "not exponential" in row["reason"]


def test_a_repair_much_shorter_than_the_step_keeps_its_mean():
    spec = {"life": stats.expon(scale=1), "repair": stats.uniform(8e-5, 4e-5)}
    for time in (20, 29, 47):
        found = result_of(cut_system({"a": spec}, [["a"]]), time, measure="availability")["unreliability"]
        assert found["lower"] <= 1e-4 / (1 + 1e-4) <= found["upper"] < 1.01e-4


def test_regular_cycles_are_not_blurred_into_their_average():
    shifts = {"life": stats.lognorm(0.005, scale=16), "repair": stats.lognorm(0.005, scale=8)}
    [part] = optbound.build(cut_system({"a": shifts}, [["a"]])).components
    assert part.down(24 * 30 + 20).q_lo > 0.99
    assert part.down(87596).q_lo < 0.54 < part.down(87596).q_hi  # simulated; the average is 1/3


def test_lives_that_end_together_are_not_sampled_past():
    spec = {"life": stats.uniform(999, 2), "repair": stats.uniform(0.4, 0.2)}
    data = cut_system({"a": spec, "b": spec}, [["a", "b"]])
    findings = methods_for("survival")["abe"].search(question_of(data, 1900), Budget(), None)
    *_, last = itertools.islice(findings, 3)
    assert agrees(*last.bounds[:2], simulate(data, 1900)[0]) and last.bounds.q_hi < 0.5


@pytest.mark.parametrize("time", [1e3, 1e5, 1e12])
def test_a_spare_settles_at_its_long_run(time):
    spec = {"life": stats.weibull_min(2, scale=5), "repair": stats.weibull_min(2, scale=5), "spares": 1}
    found = optbound.build(cut_system({"a": spec}, [["a"]])).components[0].down(time)
    down = 1 - 2**-0.5  # E[(R − L)⁺], in mean lives
    assert found.q_lo <= down / (1 + down) <= found.q_hi and found.gap < 0.1


def test_the_long_run_of_a_spare_counts_the_whole_tail():
    spec = {"life": stats.weibull_min(2, scale=1000), "repair": stats.lognorm(8), "spares": 1}
    [part] = optbound.build(cut_system({"a": spec}, [["a"]])).components
    assert part.down(math.inf).p_hi == pytest.approx(spec["life"].mean() / math.exp(32), rel=1e-6, abs=0)


def test_the_long_run_depends_on_the_means_alone():
    model = optbound.build(cut_system({"a": WEARING}, [["a"]]))
    late, limit = optbound.solve(model, times=[500, math.inf], measure="availability").to_dict()["results"]
    share = WEARING["repair"].mean() / (WEARING["repair"].mean() + WEARING["life"].mean())
    assert list(limit["unreliability"].values()) == pytest.approx([share] * 2, rel=1e-11)
    assert list(late["unreliability"].values()) == pytest.approx([share] * 2, rel=1e-3)


@pytest.mark.parametrize("sigma", [1e-4, 1e-7])
def test_a_narrow_law_is_not_blurred_by_the_lattice(sigma):
    narrow, wide = stats.lognorm(sigma), stats.weibull_min(2)

    def down(time, **spec):
        return optbound.build(cut_system({"a": spec}, [["a"]])).components[0].down(time)

    cases = [
        (down(2 - 13 * sigma, life=narrow, spares=1), stats.norm.cdf(-13 / math.sqrt(2))),
        (down(2 + sigma, life=narrow, spares=1), stats.norm.cdf(1 / math.sqrt(2))),
        (down(1 + 3 * sigma, life=narrow, repair=wide), stats.norm.cdf(3)),
        (down(1 - 3 * sigma, life=wide, repair=narrow, start="down"), stats.norm.cdf(3)),
        (down(3 + 5 * sigma, life=narrow, repair=narrow), stats.norm.cdf(5 / math.sqrt(3))),
    ]
    assert all(found.q_lo <= 1.001 * truth and 0.999 * truth <= found.q_hi for found, truth in cases)
    assert cases[0][0].q_hi < 1e-9


def test_a_narrow_overlap_of_life_and_repair_is_found():
    spec = {"life": stats.uniform(1.099, 1), "repair": stats.uniform(0.5, 0.6), "spares": 1}
    found = result_of(cut_system({"a": spec}, [["a"]]), math.inf, measure="availability")["unreliability"]
    assert found["lower"] < 1e-9 / 3.6 / 1.599 < found["upper"] < 1.001 * found["lower"]


def test_an_estimate_is_never_a_point_and_stays_within_what_is_certain():
    never = {"life": stats.uniform(2, 1), "repair": stats.uniform(0.5, 0.5), "spares": 1}
    for time in (7, math.inf):
        found = optbound.build(cut_system({"a": never}, [["a"]])).components[0].down(time)
        assert found.q_lo == 0 < found.q_hi < 1e-9
    data = cut_system({"a": WEARING, "b": WEARING}, [["a", "b"]])
    found = result_of(data, 1e-3, methods=["abe"])["unreliability"]
    assert 0 < found["upper"] <= WEARING["life"].cdf(1e-3) ** 2 * (1 + 1e-12)
