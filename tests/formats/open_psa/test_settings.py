"""What `--set` replaces in an Open-PSA model."""

import pytest

from optbound import ModelError
from optbound.analyses.changes import changed
from tests.formats.open_psa.mef import document, events, expression, formula, gate, parameter, tag


def tree(*instructions, frequency=""):
    path = *instructions, tag("collect-formula", formula("g")), tag("sequence", name="S")
    return tag("define-initiating-event", frequency, name="I", event_tree="T") + tag(
        "define-event-tree", tag("define-sequence", name="S"), tag("initial-state", *path), name="T"
    )


@pytest.mark.parametrize("body", [("and", "start", "b"), "b"])
def test_the_basic_event_of_an_initiator_takes_its_frequency_along(read, body):
    started = tree(frequency=tag("basic-event", name="start"))
    model = read("m.xml", document(started, gate("g", body), events(start=0.1, b=0.2)))
    assert changed(model, {"start": 0.5}).system.frequencies["I/S"](None).lower == 0.5


def test_a_path_keeps_the_probability_that_it_sets_even_if_that_was_the_plain_one(read):
    setting = tree(tag("set-basic-event", expression(0.2), name="b"))
    model = changed(read("m.xml", document(setting, gate("g", "b"), events(b=0.2))), {"b": 0.5})
    graph, literals = model.system.graph, model.system.literals
    down = {name: model.components[graph.nodes[x >> 1]].bounds.q_lo for name, x in literals.items()}
    assert down == {"g": 0.5, "I/S": 0.2}


def test_a_name_of_both_a_parameter_and_a_house_event_is_refused(read):
    house = tag("define-house-event", name="h")
    model = read("m.xml", document(gate("g", ("or", "b", "h")), house, parameter("h", 0.3), events(b="h")))
    with pytest.raises(ModelError, match="'h' is both a parameter and a house event"):
        changed(model, {"h": 0})


def test_an_initiator_may_have_the_name_of_the_parameter_that_it_stands_for(read):
    started = tree(frequency=tag("basic-event", name="f"))
    model = read("m.xml", document(started, gate("g", "b"), events(f="f", b=0.2), parameter("f", 2)))
    assert changed(model, {"f": 3}).system.frequencies["I/S"](None).lower == 3
