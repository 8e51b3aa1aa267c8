"""Features crossed at random: whatever is stated about a model, its real process lies inside every bound.

The real process is a Markov chain that is solved here in exact terms (`chains.py`). It may have more cuts or
paths than are listed, and where dependence is stated its components may indeed fail together.
"""

import itertools
import json
import math
import random
from collections import Counter
from fractions import Fraction

import pytest

import optbound
from optbound.bounds.registry import methods_for
from optbound.engine.options import Options
from tests.bounds.repair.chains import Process, exponential, repaired
from tests.oracle import check_method, holds, result_holds

TIMES = (0.0, 1e-6, 0.4, 2.3)


def erlang(stages, rate):
    return {"law": "gamma", "shape": stages, "rate": rate}


def random_component(rng):
    fail, mend = rng.choice([1e-7, 0.05, 0.5, 1.5]), rng.choice([0.1, 1.0, 3.0])
    return rng.choice(
        [
            *[repaired(fail, mend)] * 3,
            repaired(rng.choice([fail, 0.0]), mend, start="down"),
            repaired(fail, mend, spares=1),
            repaired(fail, mend, second_hazard=exponential(0.25)),
            {"life": erlang(3, 3.0), "repair": erlang(2, 2.0)},
            {"life": exponential(fail)},
            {"life": exponential(fail), "spares": 1},
            {"life": exponential(fail), "second_hazard": exponential(0.25)},
            {"life": erlang(2, fail)},
            {"idle": exponential(fail), "needed": exponential(mend)},
            {"q": rng.choice([0.0, 1.0, 0.3, 1e-9])},
            {"q": rng.choice([[0.0, 1.0], [0.1, 0.4], [0.0, 1e-3]])},
        ]
    )


def random_logic(rng, names):
    """A [system] table, and the real system's state for a set of components that are down."""
    kind = rng.choice(["cuts", "cuts", "paths", "fault-tree", "network"])
    sets = [rng.sample(names, rng.randint(1, min(3, len(names)))) for _ in range(rng.randint(1, 3))]
    if kind == "cuts":
        return {"kind": kind, kind: sets}, lambda down, of=sets: any(map(down.issuperset, of))
    if kind == "paths":
        return {"kind": kind, kind: sets}, lambda down, of=sets: not any(map(down.isdisjoint, of))
    if kind == "fault-tree":
        negated = {name for name in names if rng.random() < 0.3}
        terms = [
            {"and": [{"not": c} if c in negated and i % 2 == 0 else c for c in s]} for i, s in enumerate(sets)
        ]
        flips = [negated if i % 2 == 0 else set() for i in range(len(sets))]
        system = {"kind": kind, "gates": {"top": {"or": terms}}}
        return system, lambda down: any((down ^ f).issuperset(s) for s, f in zip(sets, flips, strict=True))
    ends = [(0, 1), (1, 2), *(sorted(rng.sample(range(3), 2)) for _ in range(3))][: rng.randint(2, 5)]
    edges = [[str(a), str(b), rng.choice(names)] for a, b in ends]

    def cut_off(down):
        reached = {"0"}
        for a, b, name in edges * 2:
            reached |= {b} if a in reached and name not in down else set()
        return "2" not in reached

    return {"kind": kind, "edges": edges, "terminals": ["0", "2"], "directed": True}, cut_off


def random_model(rng, measure):
    """A model's data, its real process and system, and the features that it has."""
    names = [f"c{i}" for i in range(rng.randint(2, 4))]
    components, features = {name: random_component(rng) for name in names}, set()
    system, fails = random_logic(rng, names)
    data, real, shocks, twins = {"components": components, "system": system}, dict(components), [], {}
    if rng.random() < 0.2 and system["kind"] != "network":
        features.add("common cause")
        components["c0"] = components["c1"] = {"life": exponential(0.5)}
        data["common_cause"] = {"g": {"model": "beta-factor", "members": ["c0", "c1"], "factors": [0.25]}}
        real["c0"] = real["c1"] = {"life": exponential(0.375)}
        shocks.append((["c0", "c1"], 0.125))
    elif rng.random() < 0.5:
        stated = rng.choice(["associated", "none"])
        if rng.random() < 0.5:
            data["dependence"] = stated
        else:
            data["groups"] = {"g": {"dependence": stated, "members": ["c0", "c1"]}}
        features.add("groups" if "groups" in data else stated)
        if rng.random() < 0.5:  # one is a copy of the other; otherwise they are independent, which fits too
            features.add("twins")
            components["c1"], twins = components["c0"], {"c1": "c0"}
            del real["c1"]
    if measure == "survival" and not twins and rng.random() < 0.3:
        features.add("crews")
        data["crews"] = rng.randint(1, 2)
    if len(sets := system.get(system["kind"], ())) > 1 and rng.random() < 0.6:
        features.add("partial")
        system[system["kind"]], system["complete"] = sets[:-1], False
    features |= {key for spec in components.values() for key in spec} | {system["kind"]}
    features |= {"range" for spec in components.values() if isinstance(spec.get("q"), list)}
    features |= {"negation"} if '"not"' in json.dumps(system) else set()

    def is_down(down):
        return fails(down | {twin for twin, first in twins.items() if first in down})

    picks = {name: rng.choice(spec["q"]) for name, spec in real.items() if isinstance(spec.get("q"), list)}
    real |= {name: {"q": q} for name, q in picks.items()}
    return data, Process(real, data.get("crews", math.inf), shocks), is_down, features


def state_dropped(data, process, is_down, times):
    """Bound what a partial list leaves out, as closely as is true at each of the times."""
    system = data["system"]
    sets = system[system["kind"]]
    missing = max(process.down_at(lambda down: is_down(down) != listed(system, sets, down), t) for t in times)
    system["dropped"] = min(1.0, math.nextafter(float(missing), 1))
    del system["complete"]


def listed(system, sets, down):
    return (
        any(map(down.issuperset, sets)) if system["kind"] == "cuts" else not any(map(down.isdisjoint, sets))
    )


def check(seed):
    rng = random.Random(seed)
    measure = rng.choice(["survival"] * 3 + ["availability"])
    data, process, is_down, features = random_model(rng, measure)
    times = sorted(rng.sample(TIMES, 2))
    if "partial" in features and "twins" not in features and rng.random() < 0.7:
        features.add("dropped")
        state_dropped(data, process, is_down, times)
    model = optbound.build(data)
    questions = Options(times=tuple(times), measure=measure).questions(model)
    # Where nothing that the target depends on is repaired, the manual promises the state at the time.
    repaired_somewhere = any("repair" in spec or "idle" in spec for spec in data["components"].values())
    ever = measure == "survival" and (questions[0].kind == "survival" or "negation" not in features)
    truths = [(process.ever_down if ever else process.down_at)(is_down, time) for time in times]
    assert repaired_somewhere or questions[0].kind != "survival"

    question, truth = questions[1], truths[1]
    for name in ("static", "abe", "markov", "esary-proschan", "pairing", "gaul", "two-hazards"):
        if question.kind == "survival" or name in ("markov", "two-hazards"):
            for finding in check_method(methods_for(question.kind)[name], question, truth, most=3):
                assert holds(question.answer(finding.bounds), truth)
    names = (
        ["static", "monotone"] if question.kind == "survival" else ["frechet", "max-min", "monotone", "ifra"]
    )
    solution = optbound.solve(model, times=times, measure=measure, methods=names, time_limit=600).to_dict()
    assert not [warning for warning in solution["warnings"] if "failed with" in warning]
    for result, truth in zip(solution["results"], truths, strict=True):
        assert result_holds(result, truth), (data, result, float(truth))
    return features


def test_crossed_features_hold_the_chain():
    seen = Counter(pair for seed in range(200) for pair in itertools.combinations(sorted(check(seed)), 2))
    crossed = ("dropped", "groups", "range", "repair", "spares", "crews", "common cause")
    unmet = {pair for pair in itertools.combinations(sorted(crossed), 2) if not seen[pair]}
    assert unmet == {("common cause", "groups")}  # which a file may not give for the same members
    assert all(seen[tuple(sorted(("negation", other)))] for other in crossed[1:])


LEFT_OUT = {"valve": {"life": exponential(1e-8)}, "a": repaired(1e-3, 0.1), "b": repaired(1e-3, 0.1)}


@pytest.mark.parametrize(
    ("system", "is_down"),
    [
        ({"kind": "cuts", "cuts": [["valve"]]}, lambda down: "valve" in down or down >= {"a", "b"}),
        ({"kind": "paths", "paths": [["valve"]]}, lambda down: "valve" in down and bool(down & {"a", "b"})),
    ],
)
def test_what_a_list_dropped_at_one_instant_says_nothing_of_a_period(system, is_down):
    model = optbound.build({"components": LEFT_OUT, "system": system | {"dropped": 1e-4}})
    [result] = optbound.solve(model, times=[8760], gap=0.01).to_dict()["results"]
    assert result_holds(result, Process(LEFT_OUT).ever_down(is_down, 8760))
    assert result["unreliability"]["upper" if "cuts" in system else "lower"] in (0, 1)


@pytest.mark.parametrize(
    "stated",
    [{"dependence": "associated"}, {"groups": {"g": {"dependence": "associated", "members": ["a", "b"]}}}],
)
def test_stating_association_cannot_make_regular_cycles_associated(stated):
    components = {
        "a": {"life": erlang(4, 4.0), "repair": erlang(10, 10.0)},
        "b": {"q": 0},
        "c": repaired(0, 1, start="down"),
        "d": {"life": erlang(4, 1.0)},
    }
    cuts = [["a", "c"], ["a", "d"], ["b"]]
    model = optbound.build({"components": components, "system": {"kind": "cuts", "cuts": cuts}, **stated})
    [result] = optbound.solve(model, times=[2.3], methods=["esary-proschan", "static"]).to_dict()["results"]
    assert result_holds(result, Fraction("0.50020262"))


def test_a_range_from_zero_to_one_under_a_negation():
    components = {"a": repaired(1e-3, 0.1), "x": {"q": [0, 1]}}
    system = {"kind": "fault-tree", "gates": {"top": {"and": ["a", {"not": "x"}]}}}
    solution = optbound.solve(
        optbound.build({"components": components, "system": system}), times=[100], methods=["markov"]
    )
    [result] = solution.results
    assert not solution.warnings and result.unreliability.lower == 0
    assert result.unreliability.upper == pytest.approx(-math.expm1(-0.1))


def test_two_hazards_in_the_long_run():
    spec = {"life": exponential(1), "second_hazard": exponential(1)}
    model = optbound.build({"components": {"a": spec}, "system": {"kind": "cuts", "cuts": [["a"]]}})
    [result] = optbound.solve(
        model, times=[math.inf], measure="availability", methods=["two-hazards"]
    ).results
    assert result.unreliability.lower == 1
