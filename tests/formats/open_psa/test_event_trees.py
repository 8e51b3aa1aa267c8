import random

import pytest

import optbound
from tests.formats.exact import close, unreliability
from tests.formats.open_psa.mef import document, events, expression, formula, gate, group, parameter, tag

ABC = events(a=0.1, b=0.2, c=0.3)
START = tag("define-initiating-event", name="I", event_tree="T")


def collect(item):
    return tag("collect-formula", formula(item))


def factor(item):
    return tag("collect-expression", expression(item))


def end(name):
    return tag("sequence", name=name)


def fork(success, failure, column="F"):
    paths = tag("path", success, state="success"), tag("path", failure, state="failure")
    return tag("fork", *paths, functional_event=column)


def split(event, success, failure, column="F"):
    return fork(collect(("not", event)) + success, collect(event) + failure, column)


def tree(body, *parts, name="T", sequences="XY"):
    columns = [tag("define-functional-event", name=column) for column in "FG"]
    ends = [tag("define-sequence", name=sequence) for sequence in sequences]
    return tag("define-event-tree", *columns, *ends, *parts, tag("initial-state", body), name=name)


def house(value):
    return tag("set-house-event", tag("constant", value=value), name="h")


@pytest.fixture
def plant(read):
    return lambda *definitions, start=START: read("m.xml", document(start, ABC, *definitions))


def test_sequences_that_partition_all_outcomes_sum_to_one(plant, instances):
    rng = random.Random(3)
    gates = gate("g", ("or", "a", "b")) + gate("h", ("xor", "b", "c")) + gate("k", ("and", "g", "c"))

    def branch(depth):
        if not depth:
            return end(rng.choice("XYZ"))
        return split(rng.choice("ghka"), branch(rng.randrange(depth)), branch(depth - 1))

    models = [plant(tree(branch(4), sequences="XYZ"), gates) for _ in range(10)]
    for model in [*models, optbound.load(instances / "tank-fire.xml")]:
        ends = [unreliability(model, target, 8760) for target in model.system.roots if "/" in target]
        lower, upper = map(sum, zip(*ends, strict=True))
        assert lower <= 1 <= upper and upper - lower < 1e-12


def test_success_branches_are_negated_exactly_and_used_gates_are_no_default_targets(plant):
    gates = gate("g", ("or", "a", "b")) + gate("h", ("or", "a", "c")) + gate("spare", "c")
    model = plant(tree(split("g", split("h", end("X"), end("Y"), "G"), end("X"))), gates)
    assert model.system.roots == ("I/X", "I/Y", "spare")
    assert close(model, 0.9 * 0.8 * 0.3, "I/Y") and close(model, 0.28, "g")


def test_set_instructions_act_forward_along_their_own_path(plant):
    gates = (
        gate("g", ("or", "a", "inner"))
        + gate("inner", ("and", "h", "b"))
        + tag("define-house-event", name="h")
    )
    rule = tag("define-rule", tag("block", house("true")), name="r")
    body = fork(
        tag("rule", name="r") + collect("g") + house("false") + collect(("not", "g")) + end("X"),
        collect("g") + end("Y"),
    )
    model = plant(tree(body), gates, rule)
    assert close(model, 0.9 * 0.2, "I/X") and close(model, 0.1, "I/Y") and close(model, 0.1, "g")


@pytest.mark.parametrize(
    ("instruction", "expected"),
    [
        (tag("set-gate", formula("c"), name="g"), 0.3),
        (tag("set-basic-event", expression(0.6), name="x"), 0.6),
        (tag("set-parameter", expression(("mul", 2, "p")), name="p"), 0.5),
    ],
)
def test_gates_events_and_parameters_can_be_set(plant, instruction, expected):
    definitions = gate("top", "g"), gate("g", "x"), events(x="p"), parameter("p", 0.25)
    model = plant(
        tree(fork(instruction + collect("top") + end("X"), collect("top") + end("Y"))), *definitions
    )
    assert close(model, expected, "I/X") and close(model, 0.25, "I/Y")


def test_conditions_see_the_initiator_its_groups_and_the_path(plant):
    failed = tag("test-functional-event", name="F", state="failure")
    choice = tag("if", tag("test-initiating-event", name="Fires"), collect("a"), collect("b"))
    shared = tag("define-branch", choice + collect("x") + end("X"), name="B")
    starts = [
        START + tag("define-initiating-event", name="J"),
        tag("define-initiating-event-group", tag("initiating-event", name="J"), name="Fires", event_tree="T"),
    ]
    body = split("c", tag("branch", name="B"), tag("branch", name="B"))
    model = plant(tree(body, shared), events(x=("ite", failed, 0.5, 0.25)), start="".join(starts))
    after = 0.3 * 0.5 + 0.7 * 0.25
    assert close(model, 0.2 * after, "I/X") and close(model, 0.1 * after, "J/X")


def test_a_linked_tree_goes_on_with_what_was_collected(plant):
    link = tag("define-sequence", tag("event-tree", name="U"), name="On")
    model = plant(tree(split("a", end("X"), end("On")), link), tree(split("b", end("X"), end("Y")), name="U"))
    assert model.system.roots == ("I/T.X", "I/U.X", "I/Y")
    assert close(model, 0.9, "I/T.X") and close(model, 0.08, "I/U.X") and close(model, 0.02, "I/Y")


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (fork(factor(0.25) + end("X"), factor(0.75) + fork(factor(0.5) + end("X"), end("Y"), "G")), 0.625),
        (fork(factor(0.1) + end("X"), factor(0.9) + end("X")), 1),
        (split("a", factor(0.75) + end("X"), factor(0.5) + end("X")), 0.9 * 0.75 + 0.1 * 0.5),
        (fork(factor(0.25) + collect("a") + end("X"), factor(0.75) + collect("b") + end("X")), 0.175),
        (split("a", end("X"), split("b", factor(0.5) + end("X"), end("X"))), 1 - 0.1 * 0.8 * 0.5),
        (factor(0.5) + split("a", collect("b") + end("X"), end("X")), 0.5 * 0.28),
    ],
)
def test_collected_expressions_multiply_along_a_path_and_add_over_paths(plant, body, expected):
    assert close(plant(tree(body)), expected, "I/X")


@pytest.mark.parametrize(
    "given", [tag("frequency", expression(2.5)), expression("f"), tag("basic-event", name="f")]
)
def test_an_initiating_event_gives_its_frequency(plant, given):
    start = tag("define-initiating-event", given, name="I", event_tree="T")
    model = plant(tree(collect("a") + end("X")), parameter("f", 2.5), events(f=2.5), start=start)
    frequency = model.system.frequencies["I/X"](None)
    assert (frequency.lower, frequency.upper) == (2.5, 2.5) and close(model, 0.1)


def test_a_test_of_an_undefined_event_is_false_with_a_warning(plant):
    model = plant(
        tree(tag("if", tag("test-initiating-event", name="J"), collect("a"), collect("b")) + end("X"))
    )
    assert close(model, 0.2) and "'J' is not defined" in model.warnings[0]


SET_A = tag("set-basic-event", expression(0.5), name="a")


@pytest.mark.parametrize(
    ("definitions", "message"),
    [
        ([tree(end("Z"))], "the sequence 'Z' is not defined"),
        ([tree(collect("a"))], "must end in"),
        (
            [tree(tag("branch", name="B"), tag("define-branch", tag("branch", name="B"), name="B"))],
            "'B' leads back",
        ),
        ([tree(end("Z"), tag("define-sequence", tag("event-tree", name="T"), name="Z"))], "'T' leads back"),
        ([tree(SET_A.replace("name", 'direction="both" name') + end("X"))], "direction 'both'"),
        ([tree(collect("a") + SET_A + collect("a") + end("X"))], "'a' with two different probabilities"),
        ([tree(SET_A + collect("a") + end("X")), group("MGL", "ab", 0.1, [0.1])], "its member 'a'"),
        ([tree(fork(end("X"), end("Y")).replace("success", "failure"))], "the same state"),
        ([tree(fork(factor(0.75) + end("X"), factor(0.5) + end("X")))], "from 0 to 1, not 1.25"),
        ([tree(tag("collect", formula("a")) + end("X"))], "<collect> is not an instruction"),
    ],
)
def test_faults_are_refused(refused, definitions, message):
    assert message in refused("m.xml", document(START, ABC, *definitions))


def test_factors_that_sum_to_one_in_decimal_may_share_a_sequence(read):
    body = fork(factor(0.9999) + collect("a") + end("X"), factor(0.0001) + collect("b") + end("X"))
    assert close(read("m.xml", document(ABC, START, tree(body))), 0.9999 * 0.1 + 0.0001 * 0.2)


def test_a_tree_that_collects_nothing_earns_a_warning(read):
    assert "collects anything" in read("m.xml", document(START, tree(fork(end("X"), end("Y"))))).warnings[0]
