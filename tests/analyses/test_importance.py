"""Importance measures against exact enumeration, with no tolerance, and against SCRAM's figures."""

import itertools
import json
import math
import random
from dataclasses import replace
from fractions import Fraction
from functools import partial

import pytest

import optbound
from optbound.analyses.importance import backward, gates, importance
from optbound.analyses.importance.measures import FORMULAS
from optbound.bounds.network import forced
from optbound.diagrams.bdd import modules
from optbound.engine.options import Options
from optbound.model.components import Fixed
from optbound.model.model import CommonCause
from optbound.numerics.interval import Bounds, Interval
from optbound.runtime.budget import Budget
from optbound.selection.bdd import order_race
from tests.bounds.network import cases
from tests.oracle import random_case, truth_table


def run(model, limit=None, **options):
    document = importance(model, Options(**{"time_limit": 600} | options), limit=limit).to_dict()
    return json.loads(json.dumps(document, allow_nan=False))


def probability(fails, chances):
    """Bit s of `fails` says whether the system fails when the components in the bit mask s are down."""
    values = [Fraction(fails >> state & 1) for state in range(2 ** len(chances))]
    for q in chances:
        values = [(1 - q) * up + q * down for up, down in zip(values[::2], values[1::2], strict=True)]
    return values[0]


def exact_measures(total, chances, members):
    """Each measure by its definition, or None where that is 0 / 0. `total` gives P for any chances."""
    base = total(chances)
    down, up = (total([state if c in members else q for c, q in enumerate(chances)]) for state in (1, 0))
    none = math.prod(1 - chances[c] for c in members)

    def ratio(a, b):
        return a / b if b else math.inf if a else None

    return {
        "probability": 1 - none,
        "birnbaum": down - up,
        "criticality": (base - up) / base if base else None,
        "diagnosis": (base - none * up) / base if base else None,
        "raw": ratio(down, base),
        "rrw": ratio(base, up) if base else None,
    }


def check_rows(rows, truths):
    """Every measure and every rank holds the truth. Returns how many were given as infinite."""
    infinite = 0
    for row in rows:
        truth = truths[row["component"]]
        for name, value in truth.items():
            if value is not None and row[name] is not None:
                lower, upper = (float(row[name][end]) for end in ("lower", "upper"))
                assert lower <= value <= upper, (name, row, float(value))
                infinite += lower == math.inf
            assert row[name] is not None or truth["criticality"] is None
        if truth["criticality"] is not None:
            others = [truths[other["component"]]["criticality"] for other in rows]
            assert row["rank"]["lower"] <= 1 + sum(other > truth["criticality"] for other in others)
            assert row["rank"]["upper"] >= sum(other >= truth["criticality"] for other in others)
    return infinite


def check_entry(entry, model, total, chances):
    truths = {name: exact_measures(total, chances, [c]) for c, name in enumerate(model.names)}
    for name in truths.keys() - {row["component"] for row in entry["importance"]}:
        assert truths[name]["birnbaum"] == 0
    groups = {group.name: exact_measures(total, chances, group.events) for group in model.common_cause}
    return check_rows(entry["importance"], truths) + check_rows(
        entry.get("common_cause_importance", ()), groups
    )


def random_tree(rng, kind=None):
    """A model with a common-cause group, and the true chances, which its ranges hold."""
    case = random_case(rng, kind=kind, most=7)
    count = len(case.model.names)
    chances = [sum(weight for state, weight in case.law.items() if c in state) for c in range(count)]
    group = CommonCause("group", (), tuple(rng.sample(range(count), rng.randint(1, min(3, count)))))
    return replace(case.model, common_cause=(group,)), list(map(Fraction, chances))


def by_enumeration(model, target="top"):
    fails = truth_table(model.system.structure(target), len(model.names))
    return lambda chances: probability(fails, chances)


@pytest.fixture(params=["diagrams", "decomposition"])
def engine(request, monkeypatch):
    monkeypatch.setattr(gates, "_PLAIN", 0 if request.param == "diagrams" else 10**6)


@pytest.mark.usefixtures("engine")
@pytest.mark.parametrize("kind", ["cuts", "paths", "coherent", "negated"])
def test_every_measure_holds_the_truth(kind):
    rng, infinite, converged = random.Random(kind), 0, 0
    for _ in range(40):
        model, chances = random_tree(rng, kind)
        (result,) = run(model)["results"]
        infinite += check_entry(result, model, by_enumeration(model), chances)
        converged += result["status"] == "converged"
    assert infinite > 3 and converged > 10


def test_every_pass_on_truncated_diagrams_holds_the_truth(monkeypatch):
    for module, name, value in [
        (modules, "_EASY_WORK", 0),
        (modules, "_WORK_PER_INPUT", 0),
        (order_race, "_FIRST_WORK", 2),
        (order_race, "_WORK_PER_INPUT", 0),
        (gates, "_PLAIN", 0),
        (gates, "start_search", lambda *_, **__: None),
    ]:
        monkeypatch.setattr(module, name, value)
    passes, truncated, rng = backward._at_corners, [], random.Random(0)

    def counted(solutions, *others):
        truncated.append(any(not each.exact for each in solutions))
        return passes(solutions, *others)

    monkeypatch.setattr(backward, "_at_corners", counted)
    for _ in range(120):
        model, chances = random_tree(rng)
        (result,) = run(model, gap=rng.choice((1, 0.9, 0.3)))["results"]
        check_entry(result, model, by_enumeration(model), chances)
    assert sum(truncated) > 10


@pytest.mark.parametrize("shape", cases.SHAPES)
def test_the_links_and_nodes_of_a_network_hold_the_truth(shape, monkeypatch):
    monkeypatch.setattr(forced, "_FIRST_CAP", 1)
    rng, converged = random.Random(shape), 0
    for _ in range(12):
        case = cases.random_case(rng, shape=shape, most=7)
        model, everyone = case.model, range(len(case.model.names))
        chances = [Fraction(sum(w for state, w in case.law.items() if c in state)) for c in everyone]
        states = ({c for c in everyone if mask >> c & 1} for mask in range(2 ** len(everyone)))
        fails = sum((not cases.works(model.system, state)) << mask for mask, state in enumerate(states))
        (result,) = run(model, gap=rng.choice((1, 1e-6)))["results"]
        check_entry(result, model, partial(probability, fails), chances)
        converged += result["gap"] <= 1e-6
    assert converged


def test_totals_over_sequences_hold_the_truth():
    rng = random.Random(2)
    for _ in range(25):
        model, chances = random_tree(rng, "negated")
        graph, rates = model.system.graph, {name: rng.choice((0.125, 3.0, 1e-7)) for name in "abc"}
        system = replace(
            model.system,
            literals={name: rng.randrange(2 * len(graph.nodes)) for name in rates},
            roots=tuple(rates),
            sequences=tuple(rates),
            frequencies={name: lambda _, rate=rate: Interval.of(rate) for name, rate in rates.items()},
        )
        model = replace(model, system=system)
        terms = [(Fraction(rate), by_enumeration(model, name)) for name, rate in rates.items()]
        (entry,) = run(model, totals=("*",))["totals"]
        check_entry(entry, model, lambda q, terms=terms: sum(rate * each(q) for rate, each in terms), chances)


@pytest.mark.parametrize("kind", ["cuts", "paths"])
def test_a_partial_list_allows_for_the_sets_left_out(kind):
    rng, names = random.Random(kind), list("abcde")
    for _ in range(15):
        chances = [Fraction(rng.randint(1, 15), 16) for _ in names]
        sets = rng.sample(list(itertools.combinations(names, 3)), 4)
        components = {name: {"q": float(q)} for name, q in zip(names, chances, strict=True)}
        whole, part = (
            optbound.build({"components": components, "system": {"kind": kind, kind: list(map(list, own))}})
            for own in (sets, sets[1:])
        )
        rest = math.prod(
            q if kind == "cuts" else 1 - q for n, q in zip(names, chances, strict=True) if n in sets[0]
        )
        part = replace(part, system=replace(part.system, unlisted=float(rest)))
        order = [names.index(name) for name in whole.names]
        check_entry(run(part)["results"][0], whole, by_enumeration(whole), [chances[c] for c in order])


def fault_tree(chances, top):
    components = {name: {"q": q} for name, q in chances.items()}
    return optbound.build({"components": components, "system": {"kind": "fault-tree", "gates": {"top": top}}})


TWO_TRAINS = (
    {"ValveOne": 0.4, "PumpOne": 0.6, "ValveTwo": 0.5, "PumpTwo": 0.7},
    {"and": [{"or": ["ValveOne", "PumpOne"]}, {"or": ["ValveTwo", "PumpTwo"]}]},
    {
        "PumpOne": (0.51, 0.473684, 0.789474, 1.31579, 1.9),
        "PumpTwo": (0.38, 0.411765, 0.823529, 1.17647, 1.7),
        "ValveOne": (0.34, 0.210526, 0.526316, 1.31579, 1.26667),
        "ValveTwo": (0.228, 0.176471, 0.588235, 1.17647, 1.21429),
    },
)
THEATRE = (
    {"Mains": 0.03, "Generator": 0.02, "Relay": 0.05},
    {"and": ["Mains", {"or": ["Generator", "Relay"]}]},
    {
        "Mains": (0.069, 1, 1, 33.3333, math.inf),  # SCRAM prints 0 for this infinite worth
        "Relay": (0.0294, 0.710145, 0.724638, 14.4928, 3.45),
        "Generator": (0.0285, 0.275362, 0.289855, 14.4928, 1.38),
    },
)


@pytest.mark.usefixtures("engine")
@pytest.mark.parametrize(("chances", "top", "figures"), [TWO_TRAINS, THEATRE])
def test_the_figures_of_scram(chances, top, figures):
    (result,) = run(fault_tree(chances, top))["results"]
    assert result["status"] == "converged" and [row["component"] for row in result["importance"]] == [
        *figures
    ]
    for place, row in enumerate(result["importance"], 1):
        assert row["rank"] == {"lower": place, "upper": place}
        for end in ("lower", "upper"):
            assert [float(row[name][end]) for name in FORMULAS] == pytest.approx(
                figures[row["component"]], 5e-6
            )


def test_equal_components_share_their_ranks_and_a_limit_lists_the_first():
    model = fault_tree({"a": 0.1, "b": 0.1, "c": 0.3, "d": 0.001}, {"or": list("abcd")})
    (result,) = run(model, limit=3)["results"]
    ranks = [(row["component"], *row["rank"].values()) for row in result["importance"]]
    assert ranks == [("c", 1, 1), ("a", 2, 3), ("b", 2, 3)] and result["components"] == 4


@pytest.mark.usefixtures("engine")
def test_a_target_that_cannot_occur():
    document = run(fault_tree({"a": 0, "b": 0.5}, {"and": ["a", "b"]}))
    a, b = document["results"][0]["importance"]
    assert a["birnbaum"]["lower"] == pytest.approx(0.5) and a["raw"] == {"lower": "inf", "upper": "inf"}
    (both,) = run(fault_tree({"a": 0, "b": 0}, {"and": ["a", "b"]}))["results"]
    assert [row["raw"] for row in both["importance"]] == [None, None]
    assert a["criticality"] is a["rrw"] is b["raw"] is None and "0 / 0" in document["warnings"][-1]


def test_a_range_on_a_component_gives_the_sharp_range_of_its_own_measures():
    model = fault_tree({"a": 0.1, "b": 0.5}, {"or": ["a", "b"]})
    ranged = replace(model, components=(Fixed(Bounds.from_q(0.1, 0.3)), model.components[1]))
    (result,) = run(ranged)["results"]
    row = next(row for row in result["importance"] if row["component"] == "a")
    assert list(row["criticality"].values()) == pytest.approx([0.05 / 0.55, 0.15 / 0.65])
    assert (
        list(row["raw"].values()) == pytest.approx([1 / 0.65, 1 / 0.55]) and result["status"] == "exhausted"
    )


def test_what_has_no_importance_is_refused(instances):
    for name, options, complaint in [
        ("dependent-groups.toml", {}, "independent components"),
        ("bridge.toml", {"assume": "none"}, "independent components"),
        ("shinmori-4-1.toml", {}, "binary components"),
        ("bridge.toml", {"limit": 0}, "--limit"),
    ]:
        with pytest.raises(optbound.ModelError, match=complaint):
            run(optbound.load(instances / name), **options)
    assert run(optbound.load(instances / "dependent-groups.toml"), assume="independent")["results"]


def test_with_no_time_every_interval_is_wide_and_true():
    model, chances = random_tree(random.Random(5), "coherent")
    (result,) = importance(model, Options(), Budget(deadline=-math.inf)).to_dict()["results"]
    assert result["status"] == "time_limit" and result["gap"] == 1 and result["importance"]
    check_entry(result, model, by_enumeration(model), chances)


def test_diagrams_find_the_digits_that_a_decomposition_loses():
    cuts = [["a", "b"], ["b", "c"], ["c", "a"], ["a", "rare", "tiny"]]
    model = fault_tree(
        {"a": 0.5, "b": 0.5, "c": 0.5, "rare": 1e-12, "tiny": 0.5}, {"or": [{"and": c} for c in cuts]}
    )
    (result,) = run(model)["results"]
    assert result["status"] == "converged"
    assert list(result["importance"][-1]["criticality"].values()) == pytest.approx([1.25e-13] * 2, 1e-6, 0)


def test_a_group_whose_criticality_is_zero_within_rounding_does_not_widen_the_gap():
    model = fault_tree({"a": 0.1, "b": 0.1, "c": 1e-3}, {"or": [{"and": ["a", "b"]}, "c"]})
    model = replace(
        model,
        components=(Fixed(Bounds.from_q(0.0, 0.0)), *model.components[1:]),
        common_cause=(CommonCause("group", (), (0, 1)),),
    )
    (result,) = run(model)["results"]
    (group,) = result["common_cause_importance"]
    assert group["criticality"]["lower"] == 0 and group["birnbaum"]["lower"] > 0.9
    assert result["status"] == "converged"


def test_a_measure_that_is_zero_within_rounding_does_not_take_all_the_time(monkeypatch):
    passes, turns = gates.Refinement.passes, iter(range(1000))

    def endless(self):
        yield next(passes(self))
        yield from (None for _ in turns)

    monkeypatch.setattr(gates.Refinement, "passes", endless)
    monkeypatch.setattr("optbound.runtime.clock.now", partial(next, itertools.count(step=0.01)))
    cuts = [["a", "b"], ["b", "c"], ["c", "a"], ["a", "rare", "tiny"], ["b", "rare"]]
    chances = {"a": 0.5, "b": 0.5, "c": 0.5, "rare": 1e-30, "tiny": 0.5}
    (result,) = run(fault_tree(chances, {"or": [{"and": c} for c in cuts]}))["results"]
    assert result["status"] == "converged" and 0 < next(turns, 1000) < 100


def test_very_small_criticalities_are_listed_in_order():
    (result,) = run(fault_tree({"a": 1e-60, "b": 1e-50, "c": 0.5}, {"or": list("abc")}), limit=2)["results"]
    assert [row["component"] for row in result["importance"]] == ["c", "b"]
