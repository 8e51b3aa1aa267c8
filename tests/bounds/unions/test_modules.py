"""The classical bounds module by module, with sizes so small that tiny trees go the way of large ones."""

import copy
import random
from fractions import Fraction

import pytest

import optbound
from optbound.bounds.unions import second_order
from optbound.errors import InfeasibleChoice
from optbound.questions.pose import pose
from optbound.questions.unions import modules
from optbound.runtime.budget import Budget
from optbound.selection.unions import cases, search
from optbound.selection.unions.cases import Stage
from tests.bounds.unions.helpers import METHODS
from tests.bounds.unions.test_truth import ROUNDS, mutated
from tests.oracle import check_method, holds, random_case

NAMES = ["esary-proschan", "pairing", "hunter", "second-order", "blocks"]


@pytest.fixture(autouse=True)
def tiny(monkeypatch):
    for module, constant, value in [
        (search, "FEW_COMPONENTS", 0),
        (search, "STAGES", (Stage(2, 1, 1, 4), Stage(2, 3, 0.5, 64), Stage(50, 5, 0, 1 << 14))),
        (search, "_ONE_SIDE", 0),
        (modules, "FEW_SETS", 1),
        (cases, "FEW_SETS", 1),
        (cases, "_LEAST_WORK", 4),
        (second_order, "_SHORT", 0),
    ]:
        monkeypatch.setattr(module, constant, value)


def tangled(rng):
    """A coherent tree in which some module is neither series nor parallel."""
    while True:
        case = random_case(rng, "independent", "coherent", most=9)
        if any(not m.exactly for m in modules.modular_side(case.question, "cuts", Budget()).modules):
            return case


def entries(choice):
    return [
        entry
        for side in ("cuts", "paths")
        if side in choice
        for entry in (choice[side], *choice[side]["modules"])
    ]


@pytest.mark.parametrize("name", NAMES)
def test_against_enumeration(name):
    rng, seen = random.Random(name), set()
    for rank in range(12 * ROUNDS):
        case = tangled(rng) if rank % 4 else random_case(rng, "independent", "coherent", most=9)
        findings = check_method(
            METHODS[name], case.question, case.truth, "greedy" if name == "blocks" else None
        )
        assert findings
        seen.update(
            key
            for finding in findings
            for entry in entries(finding.choice)
            for key in (*entry, *entry.get("diagram", ()))
        )
    assert {"given", "diagram", "thresholds"} <= seen and ("rest" in seen) == METHODS[name].upper


@pytest.mark.parametrize("name", ["pairing", "second-order"])
def test_a_forged_choice_is_refused_or_still_true(name):
    rng, refused = random.Random(name), 0
    for _ in range(6 * ROUNDS):
        case = tangled(rng)
        choice = check_method(METHODS[name], case.question, case.truth)[-1].choice
        for _ in range(20):
            try:
                assert holds(METHODS[name].evaluate(case.question, mutated(rng, choice)), case.truth)
            except InfeasibleChoice:
                refused += 1
    assert refused


def test_the_cases_must_hold_every_state_once():
    components = {name: {"q": 0.5} for name in "abcde"}
    system = {"kind": "fault-tree", "top": "top", "gates": {"top": {"at_least": 3, "of": list(components)}}}
    (question,) = pose(optbound.build({"format": 1, "components": components, "system": system}))
    choice = {"cuts": check_method(METHODS["pairing"], question, Fraction(1, 2))[-1].choice["cuts"]}
    last = max(
        range(len(choice["cuts"]["modules"])), key=lambda k: "diagram" not in choice["cuts"]["modules"][k]
    )
    for times in (0, 2):
        forged = copy.deepcopy(choice)
        forged["cuts"]["modules"] += [forged["cuts"]["modules"].pop(last)] * times
        with pytest.raises(InfeasibleChoice, match="overlap, or leave out"):
            METHODS["pairing"].evaluate(question, forged)


def test_the_order_of_the_saved_cases_does_not_change_the_rounding():
    rng, method = random.Random(0), METHODS["esary-proschan"]
    system = {"kind": "fault-tree", "top": "top", "gates": {"top": {"at_least": 4, "of": list("abcdefg")}}}
    for _ in range(8):
        components = {name: {"q": rng.random() / 2} for name in "abcdefg"}
        (question,) = pose(optbound.build({"format": 1, "components": components, "system": system}))
        *_, last = filter(None, method.search(question, Budget(), None))
        last.choice["cuts"]["modules"].reverse()
        assert (
            len(last.choice["cuts"]["modules"]) > 2 and method.evaluate(question, last.choice) == last.bounds
        )
