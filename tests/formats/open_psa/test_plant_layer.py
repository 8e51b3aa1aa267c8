"""Substitutions, phases and consequences, and event trees that mix formulas with expressions."""

import math
import random
from fractions import Fraction
from itertools import combinations, product

import pytest

import optbound
from tests.formats.exact import close, unreliability
from tests.formats.open_psa.mef import document, events, expression, formula, gate, group, parameter, tag
from tests.formats.open_psa.test_event_trees import ABC, START, collect, end, factor, fork, house, split, tree
from tests.formats.test_fuzz import ROUNDS, damaged, survives

Q = {"a": Fraction(0.1), "b": Fraction(0.2), "c": Fraction(0.3), "d": Fraction(0.5), "e": Fraction(0.75)}
EVENTS = events(**{name: float(q) for name, q in Q.items()})


def probability(holds):
    """Σ over the sets of failed events of their probability times `holds`, which may be a weight."""
    states = (
        {name for name, down in zip(Q, state, strict=True) if down} for state in product((0, 1), repeat=5)
    )
    return sum(
        holds(state) * math.prod(q if name in state else 1 - q for name, q in Q.items()) for state in states
    )


def encloses(model, target, truth, time=None):
    (result,) = optbound.solve(model, targets=[target], times=time, gap=1e-12, time_limit=600).results
    return (
        result.unreliability.lower
        <= truth
        <= result.unreliability.upper
        <= result.unreliability.lower + 1e-11
    )


def random_branch(rng, depth):
    """XML, and the weight with which a set of failed events reaches X. The mission time is from 0 to 1."""
    kind = rng.random()
    if not depth:
        return (end("X"), lambda state, time: 1) if kind < 0.75 else (end("Y"), lambda state, time: 0)
    (one, first), (other, second) = random_branch(rng, depth - 1), random_branch(rng, rng.randrange(depth))
    event, share = rng.choice("abc"), Fraction(rng.choice([0, 1, 3, 4, 8]), 8)
    if kind < 0.4:
        return split(event, one, other), lambda state, time: (second if event in state else first)(
            state, time
        )
    if kind < 0.5:
        return collect(event) + one, lambda state, time: (event in state) * first(state, time)
    if kind < 0.85:
        xml = fork(factor(float(share)) + one, factor(float(1 - share)) + other)
        return xml, lambda state, time: share * first(state, time) + (1 - share) * second(state, time)
    xml = fork(factor("t") + one, factor(("sub", 1, "t")) + other)
    return xml, lambda state, time: time * first(state, time) + (1 - time) * second(state, time)


def test_trees_that_mix_formulas_and_expressions_give_the_sum_over_their_paths(read):
    rng = random.Random(0)
    for _ in range(150):
        body, weight = random_branch(rng, 4)
        model = read("m.xml", document(START, EVENTS, tree(body)))
        for time in (0, 0.25, 1) if "I/X" in model.system.literals else ():
            truth = probability(lambda state, weight=weight, time=time: weight(state, Fraction(time)))
            assert encloses(model, "I/X", truth, [time]), body
            if not model.times:
                break


def test_terms_that_fall_into_no_groups(read):
    paths = [(0.5, "a"), (0.5, ("not", "a"), "b"), (0.5, ("not", "b"), "c"), (0.5, ("not", "c"), "d")]
    options = [
        tag("path", factor(w), *map(collect, rest), end("X"), state=n) for n, (w, *rest) in enumerate(paths)
    ]
    model = read("m.xml", document(START, EVENTS, tree(tag("fork", *options, functional_event="F"))))
    assert close(model, 0.5 * (0.1 + 0.9 * 0.2 + 0.8 * 0.3 + 0.7 * 0.5), "I/X")


def test_a_factor_above_one_on_every_path_is_a_frequency(read):
    body = fork(factor(0.99) + end("X"), factor(0.01) + end("Y"))
    model = read("m.xml", document(START, tree(factor(2.5) + body)))
    frequencies = [result["frequency"]["upper"] for result in optbound.solve(model).to_dict()["results"]]
    assert frequencies == pytest.approx([2.475, 0.025], rel=1e-14) and "frequency" in model.warnings[0]
    assert close(read("m.xml", document(START, tree(factor(2.5) + factor(0.1) + body))), 0.0025, "I/Y")


def test_a_gate_that_is_set_may_name_what_it_was(read):
    def twist(body):
        return tag("set-gate", formula(body), name="g")

    body = fork(
        twist(("not", "g")) + collect("g") + end("X"), twist(("not", "g")) * 2 + collect("g") + end("Y")
    )
    model = read("m.xml", document(START, ABC, gate("g", ("or", "a", "b")), tree(body)))
    assert close(model, 0.72, "I/X") and close(model, 0.28, "I/Y")


def test_what_could_be_misread_is_named(read):
    top = gate("top", ("or", ("and", "a", "h", "<true/>"), "<false/>"))
    houses = tag("define-house-event", tag("constant", value="true"), name="h") + tag(
        "define-house-event", name="h"
    )
    days = tag("define-parameter", expression(0.1), name="p", unit="days")
    model = read("m.xml", document(top, houses, days, events(a="p")))
    assert close(model, 0.1) and "'h'" in model.warnings[0] and "'days'" in model.warnings[1]
    inner = tag(
        "define-component",
        gate("both", ("and", "a", "x")),
        group("beta-factor", "ax", 0.5, [0]),
        name="S",
        role="private",
    )
    model = read("m.xml", document(gate("top", ("or", "a", "S.both")), ABC, inner))
    assert close(model, 1 - 0.9 * 0.75) and "'S.a'" in model.warnings[0]


def test_labels_are_kept(read):
    def labelled(xml, text):
        return xml.replace(">", f"><label> {text}\n here</label>", 1)

    model = read("m.xml", document(labelled(gate("top", "a"), "Top"), labelled(events(a=0.1), "Pump")))
    assert model.labels == {"top": "Top here", "a": "Pump here"}


def substitution(hypothesis, target, source=""):
    def references(names):
        return [tag("basic-event", name=name) for name in names]

    result = references(target) if isinstance(target, str) else [tag("constant", value=str(target).lower())]
    parts = [tag("source", *references(source))] * bool(source) + [tag("target", *result)]
    return tag("define-substitution", tag("hypothesis", formula(hypothesis)), *parts)


TRAINS = gate("top", ("and", ("or", "v1", "p1"), ("or", "v2", "p2"))) + events(
    v1=0.5, v2=0.5, p1=0.7, p2=0.7, hot=0.7, cold=0.9, v3=0.55
)


def test_substitutions_give_the_reference_values(read):
    valves, pumps = ("and", "v1", "v2"), ("and", "p1", "p2")

    def rule(hypothesis, target, *source):
        names = "".join(tag("basic-event", name=name) for name in source)
        text = substitution(hypothesis, "T", "S" * bool(source)).replace('"T"', f'"{target}"')
        return text.replace(tag("basic-event", name="S"), names)

    model = read(
        "m.xml", document(TRAINS, substitution(valves, False), rule(pumps, "hot"), rule("hot", "cold"))
    )
    assert close(model, 0.329175) and "as in SCRAM" in model.warnings[0]
    model = read("m.xml", document(TRAINS, rule(valves, "v3", "v2"), rule(pumps, "hot", "p1", "p2")))
    assert close(model, 0.8893375) and "union of the rewritten cuts" in model.warnings[0]


def test_random_substitutions(read):
    rng = random.Random(0)
    for _ in range(60):
        sets = [set(rng.sample("abcd", rng.randint(1, 3))) for _ in range(rng.randint(1, 4))]
        top = gate("top", ("or", *(("and", *sorted(members)) for members in sets)))
        joint, tested = rng.choice([("and", all), ("or", any)]), rng.sample("abcd", 2)
        source, target = rng.choice(["", tested[0], "".join(tested)]), rng.choice(["e", True])
        target = target if source or target == "e" else False
        model = read("m.xml", document(EVENTS, top, substitution((joint[0], *tested), target, source)))

        def applies(state, test=joint[1], tested=tested):
            return test(event in state for event in tested)

        cuts = [cut for cut in sets if not any(other < cut for other in sets)]
        if source:
            cuts = [cut - set(source) | {target} - {True} if applies(cut) else cut for cut in cuts]

        def fails(state, cuts=cuts, source=source, target=target):
            return any(cut <= state for cut in cuts) and bool(source or not applies(state) or target in state)

        lower, upper = unreliability(model)
        assert lower <= probability(fails) <= upper < lower + 1e-14


def test_a_partial_list_of_rewritten_cuts_bounds_one_side(read, monkeypatch):
    monkeypatch.setattr("optbound.formats.open_psa.substitutions.MOST_CUTS", 2)
    top = gate("top", ("or", *(("and", *pair) for pair in combinations("abc", 2))))
    model = read("m.xml", document(EVENTS, top, substitution(("and", "b", "c"), "e", "b")))
    (result,) = optbound.solve(model).results
    assert (
        result.unreliability.lower == pytest.approx(0.3 * (1 - 0.25 * 0.9))
        and result.unreliability.upper == 1
    )
    assert "lower bound only" in model.warnings[-1]


def test_rewriting_refuses_only_the_negated_targets_that_it_touches(read):
    gates = gate("x", ("xor", "a", "b")) + gate("y", ("xor", "c", "d"))
    model = read("m.xml", document(EVENTS, gates, substitution("a", "e", "a")))
    assert model.system.roots == ("y",) and "negations" in model.system.refusals["x"]


def alignment(name="Year", **phases):
    parts = (
        tag("define-phase", body, name=phase, time_fraction=share) for phase, (share, body) in phases.items()
    )
    return tag("define-alignment", *parts, name=name)


YEAR = alignment(Run=(0.75, ""), Service=(0.25, house("true")))
PHASED = gate("top", ("and", "x", ("or", "a", "h"))) + tag("define-house-event", name="h") + ABC


def test_each_phase_has_its_house_events_and_its_share_of_the_time(read):
    model = read("m.xml", document(YEAR, PHASED, events(x=("exponential", 1e-5, "t"))))
    solution = optbound.solve(model, targets="top").to_dict()
    expected = {"top@Year.Run": -0.1 * math.expm1(-0.0657), "top@Year.Service": -math.expm1(-0.0219)}
    assert {r["target"]: r["unreliability"]["upper"] for r in solution["results"]} == pytest.approx(expected)
    (mean,) = solution["phase_means"]
    assert list(mean["unreliability"].values()) == pytest.approx(
        [0.75 * 0.00635883 + 0.25 * 0.0216619] * 2, 1e-6
    )
    changed = optbound.solve(model, changes={"x": 0.5, "a": 0.25}).results
    assert [result.unreliability.upper for result in changed] == pytest.approx([0.125, 0.5])


def test_phases_set_parameters_and_each_alignment_has_its_own_total(read):
    double = tag("set-parameter", expression(("mul", 2, "p")), name="p")
    start = tag("define-initiating-event", tag("frequency", expression(4)), name="I", event_tree="T")
    phases = alignment(Low=(0.75, ""), High=(0.25, double)), alignment("Day", All=(1, ""))
    model = read(
        "m.xml", document(*phases, start, tree(collect("x") + end("X")), events(x="p"), parameter("p", 0.25))
    )
    totals = optbound.solve(model, totals="I/X").to_dict()["totals"]
    assert {t["name"]: t["frequency"]["upper"] for t in totals} == pytest.approx(
        {"I/X@Year": 1.25, "I/X@Day": 1}
    )


def consequence(name, initiator, sequence):
    return tag("define-consequence", tag("initiating-event", name=initiator), end(sequence), name=name)


def consequences(name, *members):
    references = (tag("consequence" + "-group" * member.isupper(), name=member) for member in members)
    return tag("define-consequence-group", *references, name=name)


STARTS = "".join(
    tag("define-initiating-event", tag("frequency", expression(f)), name=name, event_tree="T")
    for name, f in (("I", 2), ("J", 8))
)
GROUPS = consequence("ix", "I", "X") + consequence("iy", "I", "Y") + consequences("BOTH", "ix", "iy")
NESTED = GROUPS + consequence("jx", "J", "X") + consequences("ALL", "BOTH", "ix", "jx")


@pytest.mark.parametrize(
    ("body", "x", "both"),
    [
        (split("a", collect("b") + end("X"), end("Y")), 0.18, 0.28),
        (fork(collect("a") + end("X"), collect("b") + end("Y")), 0.1, 0.28),  # these can occur together
        (fork(factor(0.25) + end("X"), factor(0.5) + end("Y")), 0.25, 0.75),
    ],
)
def test_a_group_of_consequences_is_a_union_within_an_initiator_and_a_sum_across_them(read, body, x, both):
    model = read("m.xml", document(STARTS, ABC, tree(body), NESTED))
    totals = {t["name"]: t["frequency"]["upper"] for t in optbound.solve(model).to_dict()["totals"]}
    assert [totals[name] for name in ("ix", "BOTH", "ALL")] == pytest.approx(
        [2 * x, 2 * both, 2 * both + 8 * x]
    )
    assert len(optbound.solve(model, totals="*").results) == 4 and not model.warnings


def test_a_group_without_a_frequency_gets_a_probability(read):
    body = fork(factor(0.406) + end("X"), factor(0.594) + end("Y"))
    model = read("m.xml", document(START, tree(body), GROUPS, consequences("LOOP", "LOOP")))
    assert close(model, 1, "I/BOTH") and "cycle" in model.warnings[0]


@pytest.mark.parametrize(
    ("definitions", "message"),
    [
        ([substitution(("and", "a", ("or", "b", "c")), False)], "needs basic events"),
        ([substitution(("and", "a", "a"), False)], "twice"),
        ([substitution("top", False)], "not a basic-event"),
        ([substitution("a", True)], "no effect"),
        ([substitution("a", False, "a")], "cannot have a source"),
        ([substitution("a", "b", "b")], "both its source and its target"),
        ([substitution("a", "b", "a"), substitution("b", "c", "b")], "depend on their order"),
        ([substitution("a", "c", "a"), group("MGL", "ab", 0.1, [0.1])], "common-cause group"),
        ([alignment(A=(0.5, ""), B=(0.4, ""))], "sum to 1, not 0.9"),
        ([alignment(A=(1, ""), B=(0, ""))], "above 0"),
        ([alignment(A=(1, collect("a")))], "<collect-formula> is not applied"),
        ([alignment(A=(1, ""))] * 2, "defined twice"),
        ([alignment(**{f"P{n}": (1 / 2500, "") for n in range(2500)})], "unfold the model"),
    ],
)
def test_faults_are_refused(refused, definitions, message):
    assert message in refused("m.xml", document(ABC, gate("top", "a"), *definitions))


def test_damaged_files_give_a_model_or_a_refusal(read):
    rules = substitution(("and", "a", "b"), False) + substitution(("or", "x", "c"), "b", "x")
    body = fork(factor(0.5) + collect("top") + end("X"), factor(0.5) + split("b", end("X"), end("Y")))
    text = document(YEAR, PHASED, events(x=0.5), rules, STARTS, tree(body), NESTED)
    rng = random.Random(0)
    assert survives(read, "m.xml", text)
    assert {survives(read, "m.xml", damaged(text, rng)) for _ in range(2 * ROUNDS)} == {True, False}


def test_a_sequence_of_thousands_of_overlapping_paths_is_within_the_limit(read):
    columns = [
        tag(
            "define-branch",
            fork(factor(0.5) + collect(f"e{n}") + (on := tag("branch", name=f"B{n + 1}")), factor(0.5) + on),
            name=f"B{n}",
        )
        for n in range(12)
    ]
    body = tree(tag("branch", name="B0"), *columns, tag("define-branch", end("X"), name="B12"))
    model = read("m.xml", document(START, body, events(**{f"e{n}": 0.5 for n in range(12)})))
    assert len(model.names) == 12 + 2**12 - 1
