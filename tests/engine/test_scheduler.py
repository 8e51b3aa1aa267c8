import itertools
import time

import pytest

import optbound
from optbound.bounds.method import Finding, Method
from optbound.engine import race
from optbound.engine.options import Options
from optbound.engine.scheduler import run_until_done
from optbound.errors import Declined
from optbound.numerics.interval import Bounds
from optbound.runtime import clock
from optbound.runtime.budget import Budget, OutOfMemory, OutOfTime, usable_cores


def scripted(name, *steps, cost=0.0, anytime=True):
    """A method that yields these intervals, raises these exceptions, and repeats what a function gives."""

    def search(self, question, budget, backend):
        for step in steps:
            if isinstance(step, BaseException):
                raise step
            if callable(step):
                yield from step(question, budget)
            else:
                yield Finding(Bounds.from_q(*step), {"step": list(step)})

    members = {"objection": lambda *_: None, "cost": lambda *_: cost, "search": search, "evaluate": None}
    return type("Scripted", (Method,), {"name": name, "anytime": anytime, **members})()


@pytest.fixture
def solve(monkeypatch, instances):
    def run(*methods, model="bridge.toml", **options):
        monkeypatch.setattr(race, "methods_for", lambda _: {method.name: method for method in methods})
        solution = optbound.solve(optbound.load(instances / model), **options).to_dict()
        result = solution["results"][0]
        return solution, result, {row["name"]: row for row in result["methods"]}

    return run


def test_each_end_comes_from_the_best_method_and_the_rest_are_skipped(solve):
    _, result, rows = solve(
        scripted("hunter", (0.0, 0.21)),
        scripted("frechet", (0.2, 0.9), cost=1e-9),
        scripted("lp", (0.205, 0.205), cost=100),
        gap=0.1,
    )
    assert result["unreliability"] == {"lower": 0.2, "upper": 0.21} and result["status"] == "converged"
    assert result["chosen"] == {"lower": "frechet", "upper": "hunter"}
    assert rows["lp"] == {"name": "lp", "status": "skipped", "reason": "the gap was already met"}
    assert rows["gaul"]["status"] == "inadmissible"


def test_a_row_keeps_the_choice_behind_each_of_its_ends(solve):
    _, _, rows = solve(scripted("lp", (0.2, 0.9), (0.1, 0.3), (0.0, 1.0)))
    assert rows["lp"]["unreliability"] == {"lower": 0.2, "upper": 0.3}
    assert (rows["lp"]["earlier_choice"], rows["lp"]["choice"]) == (
        {"step": [0.2, 0.9]},
        {"step": [0.1, 0.3]},
    )


def test_a_failing_method_costs_only_its_row(solve):
    solution, result, rows = solve(
        scripted("lp", RuntimeError("boom")),
        scripted("blocks", Declined("too few")),
        scripted("hunter", (0, 0.5)),
    )
    assert (
        solution["warnings"] == ["lp failed with RuntimeError: boom"]
        and rows["blocks"]["reason"] == "too few"
    )
    assert result["unreliability"]["upper"] == 0.5 and result["status"] == "exhausted"


def test_an_empty_intersection_stops_the_run(solve):
    with pytest.raises(optbound.ModelError, match=r"hunter gives .* at least 0\.6, but lp at most 0\.5"):
        solve(scripted("lp", (0.0, 0.5)), scripted("hunter", (0.6, 1.0)))


def idle(question, budget):
    while True:
        yield None


@pytest.mark.parametrize(
    ("ending", "status"),
    [(KeyboardInterrupt(), "interrupted"), (OutOfMemory(), "memory_limit"), (idle, "time_limit")],
)
def test_a_run_that_is_cut_short_keeps_its_best_interval(solve, ending, status):
    _, result, _ = solve(scripted("diagram", (0.1, 0.5), ending), time_limit=0.3)
    assert (result["status"], result["unreliability"]) == (status, {"lower": 0.1, "upper": 0.5})


def test_a_named_method_that_gets_no_turn_is_not_called_needless(solve):
    first = scripted("diagram", (0.2, 0.2), KeyboardInterrupt(), anytime=False)
    _, result, rows = solve(first, scripted("lp", (0.0, 1.0), cost=9), methods=["diagram", "lp"])
    assert (result["status"], rows["lp"]["reason"]) == ("converged", "the run was interrupted")


def test_a_curve_starts_each_time_with_the_method_that_settled_the_last(solve, monkeypatch):
    monkeypatch.setattr("optbound.engine.scheduler._SLICE", 600)  # each time is settled before the next
    cheap, dear = scripted("frechet", (0.0, 0.9)), scripted("lp", (0.2, 0.2), cost=1e-3)
    solution, *_ = solve(cheap, dear, model="ageing-bridge.toml", times=[1, 2, 3], time_limit=600)
    ran = [[row["name"] for row in each["methods"] if row["status"] == "ran"] for each in solution["results"]]
    assert ran[0] == ["frechet", "lp"] and ran[-1] == ["lp"]


def test_the_widest_target_gets_most_of_the_time_but_not_all(solve, monkeypatch):
    ticks = itertools.count()
    monkeypatch.setattr(clock, "now", lambda: next(ticks) / 1000)

    def steady(question, budget):
        while True:
            yield Finding(Bounds.from_q(0.1, 0.4 if question.target == "Fire/Damage" else 0.2))

    solution, _, _ = solve(scripted("diagram", steady), model="tank-fire.xml", time_limit=20)
    seconds = {result["target"]: result["seconds"] for result in solution["results"]}
    widest = seconds.pop("Fire/Damage")
    assert all(2 * spent < widest < 4 * spent for spent in seconds.values())


def test_start_up_is_off_the_clock():
    with clock.start_up():
        before = clock.now()
        time.sleep(0.01)
        assert clock.now() == before


def test_the_diagram_stops_at_the_memory_limit_with_an_interval(hard_model):
    model = hard_model(400, 1200)
    optbound.solve(model, methods=["diagram"], gap=0.9)  # loads the kernels
    limit = optbound.runtime.budget.resident_memory() + 25 * 2**20
    (result,) = optbound.solve(model, methods=["diagram"], gap=0, time_limit=300, memory_limit=limit).results
    assert result.status == "memory_limit" and 0 < result.unreliability.lower < result.unreliability.upper


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"methods": ["pairng"]}, "did you mean 'pairing'"),
        ({"backend": "cpsat"}, "did you mean 'cp-sat'"),
        ({"targets": ["tpo"]}, "did you mean 'top'"),
        ({"time_limit": 0}, "--time-limit"),
        ({"gap": float("nan")}, "--gap"),
        ({"memory_limit": "lots"}, "--memory-limit"),
        ({"times": [-1]}, "--time"),
        ({"assume": "independant"}, "--assume"),
    ],
)
def test_bad_options_are_named(instances, options, message):
    with pytest.raises(optbound.ModelError, match=message):
        optbound.solve(optbound.load(instances / "bridge.toml"), **options)


def test_times_that_never_get_a_turn_borrow_from_those_that_did(instances):
    model = optbound.load(instances / "ageing-bridge.toml")
    races = [race.Race(question, Options(), 0.0) for question in Options(times=(500, 1000)).questions(model)]
    run_until_done(races[:1], Budget(gap=1e-6))
    run_until_done(races, Budget(deadline=0.0))
    early, late = (each.result(interrupted=False) for each in races)
    assert late.status == "time_limit" and late.chosen[0] == "ifra"
    assert early.unreliability.upper < late.unreliability.lower < 0.1258


def test_slow_laws_are_worked_out_under_the_deadline(instances):
    (question,) = Options(times=(500,)).questions(optbound.load(instances / "ageing-bridge.toml"))
    with pytest.raises(OutOfTime):
        question.prepare(Budget(deadline=0.0))
    assert len(question.marginals) == len(question.names)


def test_a_step_that_never_yields_starves_nobody(solve):
    def hog(question, budget):
        while not budget.expired():
            time.sleep(0.001)
        yield None

    if usable_cores() < 2:
        pytest.skip("needs a second thread")
    _, result, _ = solve(
        scripted("modular", hog), scripted("pairing", (0.2, 0.2), cost=0.01, anytime=False), time_limit=600
    )
    assert result["status"] == "converged" and result["chosen"] == {"lower": "pairing", "upper": "pairing"}


@pytest.fixture
def ticking(monkeypatch):
    """A clock that only the methods move, and one thread, so that a run is the same on every machine."""
    now = [0.0]
    monkeypatch.setattr(clock, "now", lambda: now[0])
    monkeypatch.setattr("optbound.engine.options.usable_cores", lambda: 1)
    return now


def test_time_goes_to_the_method_that_narrows_and_all_get_a_turn(solve, ticking):
    def narrowing(question, budget):
        for step in itertools.count(1):
            ticking[0] += 0.01
            yield Finding(Bounds.from_q(0.1, 0.1 + 0.01 / step))

    def stalled(question, budget):
        while True:
            ticking[0] += 0.01
            yield Finding(Bounds.from_q(0.0, 0.9))

    methods = (
        scripted("modular", stalled),
        scripted("diagram", narrowing, cost=1),
        scripted("lp", stalled, cost=1e6),
    )
    _, _, rows = solve(*methods, time_limit=10, gap=1e-9)
    assert rows["diagram"]["seconds"] > 7 and rows["modular"]["seconds"] > 0 and rows["lp"]["seconds"] > 0


def test_a_method_that_ran_out_of_its_share_gets_a_longer_one(solve, ticking):
    def needs_two_seconds(question, budget):
        enough = budget.remaining() >= 2
        ticking[0] += min(2, budget.remaining())
        if not enough:
            raise OutOfTime
        yield Finding(Bounds.from_q(0.2, 0.3))

    def stalled(question, budget):
        while True:
            ticking[0] += 0.01
            yield Finding(Bounds.from_q(0.0, 0.9))

    _, result, _ = solve(scripted("modular", stalled), scripted("hunter", needs_two_seconds, anytime=False))
    assert result["unreliability"] == {"lower": 0.2, "upper": 0.3}


@pytest.mark.parametrize("estimate_first", [True, False])
def test_an_estimate_gives_way_to_a_certain_bound(solve, estimate_first):
    def estimate(question, budget):
        yield Finding(Bounds.from_q(0.4, 0.5), certified=False)

    methods = (
        scripted("abe", estimate, cost=1e-9 * (not estimate_first)),
        scripted("static", (0.0, 0.1), cost=1e-10),
    )
    solution, result, rows = solve(*methods)
    assert result["unreliability"] == {"lower": 0.0, "upper": 0.1} and result["certified"]
    assert rows["abe"]["status"] == "skipped" and "contradicts" in solution["warnings"][0]
