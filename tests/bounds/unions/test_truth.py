"""What the property test on small gate graphs misses: events, thinning, partial lists, forged choices."""

import copy
import json
import math
import os
import random
from fractions import Fraction

import pytest

import optbound
from optbound.bounds.unions import method, pairing, second_order
from optbound.errors import InfeasibleChoice
from optbound.questions.pose import pose
from optbound.questions.unions import family, implicants, labels, lists
from optbound.runtime.budget import Budget, OutOfTime
from optbound.selection.unions import blocks, candidates, search, subsets
from optbound.solvers import packing
from tests.bounds.unions.helpers import METHODS, any_down, cut_model, event_model, last_finding
from tests.oracle import SETTINGS, check_method, holds, random_case, random_law

ROUNDS = int(os.environ.get("OPTBOUND_FUZZ", "1"))


def quick(name):
    return "greedy" if name == "blocks" else None


@pytest.mark.parametrize("dependence", ["associated", "none"])
@pytest.mark.parametrize("name", METHODS)
def test_events(name, dependence):
    rng = random.Random(name + dependence)
    for _ in range(15 * ROUNDS):
        events = list(range(rng.randint(1, 6)))
        law = random_law(rng, events, dependence)
        joint = [
            [float(sum(w for state, w in law.items() if {i, j} <= state)) for j in events] for i in events
        ]
        singles = [joint[i][i] for i in events]
        if any(float(p) in (0, 1) and p not in (0, 1) for p in moments(law, events)):
            continue  # rounded to a certainty, which is taken at its word
        question = pose(event_model(singles, joint if rng.random() < 0.8 else None, dependence))[0]
        findings = check_method(METHODS[name], question, 1 - law.get(frozenset(), 0), quick(name))
        assert findings or METHODS[name].objection(question)


def moments(law, events):
    return [Fraction(sum(w for state, w in law.items() if {i, j} <= state)) for i in events for j in events]


@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize("name", ["pairing", "hunter", "second-order", "blocks", "lp"])
def test_as_if_the_system_were_large(name, setting, monkeypatch):
    """With every cap tiny, small systems take the ways of large ones: thinned, truncated, never listed."""
    for module, constant, value in [
        (candidates, "_ROUNDS", (6, 24)),
        (candidates, "_SPARSE", 0),
        (candidates, "_FEW", 2),
        (candidates, "_MOST_EDGES", 1),
        (pairing, "_QUICK", 1),
        (labels, "_MOST_NAMED", 3),
        (family, "_CHUNK", 8),
        (method, "LIMITS", (2, 5)),
        (lists, "LIMITS", (2, 5)),
        (search, "LIMITS", (2, 5)),
        (second_order, "_SHORT", 0),
        (second_order, "_ROUNDS", (6, 24)),
        (subsets, "ENUMERATED", 1),
        (blocks, "_CANDIDATES", (3, 2, 2)),
        (packing, "_CORE_ITEMS", 3),
        (implicants, "_ENUMERATED", 0),
    ]:
        monkeypatch.setattr(module, constant, value)
    rng = random.Random(name + setting)
    cases = [random_case(rng, setting, most=8) for _ in range(10 * ROUNDS)]
    answered = [check_method(METHODS[name], case.question, case.truth) for case in cases]
    assert any(answered) or setting == "none"


def mutated(rng, choice):
    """The choice with one entry dropped, doubled, swapped for another or replaced by nonsense."""
    choice = copy.deepcopy(choice)
    places, pending = [], [choice]
    while pending:
        holder = pending.pop()
        for key in list(holder) if isinstance(holder, dict) else range(len(holder)):
            places.append((holder, key))
            if isinstance(holder[key], dict | list):
                pending.append(holder[key])
    if places:
        (holder, key), (other, other_key) = rng.choice(places), rng.choice(places)
        action = rng.randrange(4)
        if action == 0:
            del holder[key]
        elif action == 1 and isinstance(holder, list):
            holder.append(holder[key])
        elif action == 2:
            holder[key] = copy.deepcopy(other[other_key])
        else:
            holder[key] = rng.choice([None, -1, 0, 1, 7, 2**70, 0.5, "c0", [], {}, [[]], True])
    return json.loads(json.dumps(choice))


@pytest.mark.parametrize("name", [name for name in METHODS if name != "esary-proschan"])
def test_a_forged_choice_is_refused_or_still_true(name):
    rng, refused = random.Random(name), 0
    for _ in range(12 * ROUNDS):
        case = random_case(rng, "independent", rng.choice(["cuts", "paths", "coherent"]))
        question = case.question
        choice = check_method(METHODS[name], question, case.truth, quick(name))[-1].choice
        for _ in range(12):
            try:
                assert holds(METHODS[name].evaluate(question, mutated(rng, choice)), case.truth)
            except InfeasibleChoice:
                refused += 1
    assert refused


A, B, C = ["1", "2"], ["1", "3"], ["2", "3"]


@pytest.mark.parametrize(
    ("name", "choice", "message"),
    [
        ("pairing", {"cuts": {"pairs": [[A, B], [B, C]]}}, "used twice"),
        ("pairing", {"cuts": {"pairs": [[A, ["1"]]]}}, "not among"),
        ("hunter", {"cuts": {"tree": [[A, B], [B, C], [C, A]]}}, "cycle"),
        ("hunter", {"cuts": {"tree": [[A, B], [B, A]]}}, "cycle"),
        ("blocks", {"cuts": {"blocks": [[A, B]], "trees": [[B, C]]}}, "used twice"),
        ("second-order", {"cuts": {"likeliest": 3, "subset": [A, A]}}, "used twice"),
        ("max-min", {"cut": ["1"]}, "not a cut"),
        ("frechet", {"path": ["1"]}, "not a path"),
        ("lp", {"upper": {"down": {"1": -1}}}, "whole number"),
    ],
)
def test_infeasible_choices(name, choice, message):
    with pytest.raises(InfeasibleChoice, match=message):
        METHODS[name].evaluate(pose(cut_model([A, B, C], 0.3))[0], choice)


def test_independence_between_groups_is_used():
    cuts, q = [[1, 3], [2, 4], [1, 4]], [0.1, 0.2, 0.1, 0.05]
    groups = {name: {"dependence": "associated", "members": list(name)} for name in ("12", "34")}
    model = cut_model(cuts, q, groups=groups)
    for name in ("esary-proschan", "pairing", "hunter", "blocks"):
        assert any_down(cuts, q) <= last_finding(name, model).bounds.q_hi <= 0.025
        assert last_finding(name, model, assume="associated").bounds.q_hi > 0.1


def test_probabilities_that_no_law_has_are_refused():
    """Any two of these events can be disjoint, but not all three."""
    joint = [[0.4 * (i == j) for j in range(3)] for i in range(3)]
    with pytest.raises(optbound.ModelError, match=r"no distribution .* events 1, 2, 3"):
        last_finding("lp", event_model([0.4] * 3, joint))


@pytest.mark.parametrize("scale", [1, 1e-15])
def test_a_broken_triangle_is_refused(scale):
    """The first event all but equals both of the others, which are disjoint."""
    joint = [[scale * p for p in row] for row in [[0.1, 0.0501, 0.0501], [0.0501, 0.1, 0], [0.0501, 0, 0.1]]]
    with pytest.raises(optbound.ModelError, match="no distribution"):
        last_finding("lp", event_model([0.1 * scale] * 3, joint))


def test_data_on_the_edge_of_the_possible_is_not_refused():
    joint = [[0.1 * (i == j) for j in range(10)] for i in range(10)]
    (result,) = optbound.solve(event_model([0.1] * 10, joint), gap=0).results
    assert result.unreliability.lower == pytest.approx(1)


@pytest.mark.parametrize("backend", ["highs", "cbc"])
@pytest.mark.parametrize("rare", [1e-7, 1e-12, 1e-20, 1e-100])
def test_lp_is_sharp_far_below_the_tolerance_of_its_solver(rare, backend):
    cuts = cut_model([[1], [2], [3], [4, 5]], [rare, 3 * rare, 2 * rare, rare, 0.5], dependence="none")
    system = {"kind": "fault-tree", "top": "one", "gates": {"one": {"xor": ["a", "b"]}}}
    components = {"a": {"q": rare}, "b": {"q": 3 * rare}}
    either = optbound.build({"format": 1, "dependence": "none", "components": components, "system": system})
    for model, ends in [(cuts, (3, 7)), (either, (2, 4))]:
        finding = last_finding("lp", model, backend)
        assert (finding.bounds.q_lo / rare, finding.bounds.q_hi / rare) == pytest.approx(ends)
        assert finding.stats.optimal and finding.sharp


def test_enumerating_the_states_keeps_to_the_deadline():
    question = pose(cut_model([[1, 2], [2, 3]], 0.1))[0]
    with pytest.raises(OutOfTime):
        implicants.implicants_of(question, False, Budget(deadline=-math.inf))


@pytest.mark.parametrize("name", ["pairing", "blocks", "second-order"])
def test_a_choice_that_could_not_be_evaluated_in_time_is_not_made(name, monkeypatch):
    monkeypatch.setattr(candidates, "_SECONDS_PER_MEMBER", 1e4)
    steps = METHODS[name].search(pose(cut_model([A, B, C], 0.3))[0], Budget().within(1e3), None)
    with pytest.raises(OutOfTime):
        next(filter(None, steps))


def test_first_order_bounds_on_a_deep_graph():
    gates = {f"g{i}": {"and" if i % 2 else "or": [f"c{i}", f"g{i + 1}"]} for i in range(3000)}
    components = {f"c{i}": {"q": 0.25} for i in range(3000)} | {"g3000": {"q": 0.25}}
    system = {"kind": "fault-tree", "top": "g0", "gates": gates}
    model = optbound.build({"format": 1, "components": components, "system": system})
    for name, upper in [("frechet", 0.5), ("max-min", 0.4375)]:
        bounds = last_finding(name, model).bounds
        assert (bounds.q_lo, bounds.q_hi) == pytest.approx((0.25, upper))
