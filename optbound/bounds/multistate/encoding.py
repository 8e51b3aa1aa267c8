"""A multistate event as a gate graph over binary components, so that every binary method serves.

For nested down-sets D_1 ⊂ … ⊂ D_k of an independent variable X, take the independent binary components
"X ∈ D_j, given X ∈ D_(j+1)". Then X ∈ D_j when components j to k are all down, a cut vector becomes a cut,
and any intersection of cut vectors keeps its probability. Paths are dual. Otherwise each atom is a binary
component, in a group with those that it depends on.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from optbound.bounds.modular.module import Inputs, Module, restricted, with_top_gate
from optbound.model.dependence import Assumption, Dependence, Group
from optbound.model.gates import FALSE, TRUE, GateBuilder
from optbound.model.multistate import Atom, Law, Order, SetKind, members
from optbound.numerics.interval import Bounds
from optbound.numerics.interval_arrays import above, below, table_of
from optbound.questions.multistate import MultistateQuestion
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached
from optbound.structure.circuit import cut_out
from optbound.structure.multistate import Formula, is_associated


class Split(NamedTuple):
    """A binary component, which is `down` in some states of a variable and `up` in others.

    Its probabilities are conditional on being in either. The states in `shown` name it.
    """

    variable: int
    down: int
    up: int
    shown: int


def encode(
    question: MultistateQuestion,
    formula: Formula,
    side: SetKind | None,
    dependence: Dependence,
    laws: Mapping[int, Law],
    budget: Budget,
) -> tuple[Module, Inputs]:
    """A coherent graph that keeps the cut vectors or the path vectors, as `side` says, and its inputs.

    With None, partially ordered states are encoded exactly, with negations. `laws` has those of the leaves
    that are modules.
    """
    system, places = question.system, {variable: place for place, variable in enumerate(formula.atoms)}
    among = restricted(dependence, places) if len(places) > 1 else Dependence()
    assumption, groups = among.assumption, list(among.groups)  # by place, for all the splits of a leaf
    builder, literals, splits = GateBuilder(), dict[Atom, int](), list[Split]()

    def law_of(variable: int) -> Law:
        return laws.get(variable) or system.laws[variable]

    def component(variable: int, down: int, up: int, shown: int) -> int:
        splits.append(Split(variable, down, up, shown))
        return builder.component(len(splits) - 1)

    for variable, place in budget.checking(places.items()):
        order, sets = system.orders[variable], sorted(formula.atoms[variable])
        everything, literal = order.everything, FALSE
        free = among.assumption == "independent" and place not in among.group_of
        if free and all(a & b == a for a, b in pairwise(sets)):
            if side == "paths":
                for smaller, own in pairwise([0, *sets]):
                    step = component(variable, own ^ smaller, everything ^ own, own)
                    literal = literals[variable, own] = builder.any((literal, step)) if smaller else step
            else:
                for larger, own in pairwise([everything, *reversed(sets)]):
                    step = component(variable, own, larger ^ own, own)
                    literal = literals[variable, own] = builder.all((literal, step)) if literal else step
        elif free and side is None:  # the state is the first whose component is down
            no_earlier, states = TRUE, []
            for state in range(len(order.names)):
                step = component(variable, 1 << state, everything & ~((2 << state) - 1), 1 << state)
                states.append(builder.all((no_earlier, step)))
                no_earlier = builder.all((no_earlier, step ^ 1))
            literals |= {(variable, own): builder.any(states[s] for s in members(own)) for own in sets}
        else:
            literals |= {(variable, own): component(variable, own, everything ^ own, own) for own in sets}
            kind: Assumption = "associated" if is_associated(order, law_of(variable)) else "none"
            if free:
                groups.append(Group(question.name(variable), kind, (place,)))
            elif kind == "none" and (home := among.group_of.get(place)) is not None:
                groups[home] = replace(groups[home], assumption=kind)
            elif kind == "none":
                assumption = kind
    top = with_top_gate(builder.structure(formula.build(builder, literals)))
    budget.check()
    circuit = cut_out(top.graph.nodes, top.root >> 1)
    used = [splits[c] for node in circuit.variables if isinstance(c := top.graph.nodes[node], int)]
    inside = restricted(Dependence(assumption, tuple(groups)), (places[s.variable] for s in used))
    # Levels of a Barlow–Wu module, and modules of one design, share their diagram.
    module = _modules(question).setdefault((len(used), circuit.gates, inside), Module(circuit, inside))

    def names() -> tuple[str, ...]:
        return tuple(question.name(v) + _label(system.orders[v], shown, side) for v, _, _, shown in used)

    return module, Inputs(_bounds(used, law_of), names)


@cached("structure")
def _modules(question: MultistateQuestion) -> dict[object, Module]:
    return {}


def _bounds(splits: list[Split], law_of: Callable[[int], Law]) -> tuple[Bounds, ...]:
    down = np.array([_weight(law_of(split.variable), split.down) for split in splits])
    up = np.array([_weight(law_of(split.variable), split.up) for split in splits])
    up[(down == 0) & (up == 0)] = 1.0  # its condition never holds, so any probability will do
    q, p = down / (down + up), up / (down + up)
    # Proof: four roundings, in a law's weights, in their sum, in adding the two sums, and in the quotient.
    table = table_of(below(q, 4), above(q, 4) * (down > 0), below(p, 4), above(p, 4) * (up > 0))
    return tuple(map(Bounds._make, table.tolist()))


def _weight(law: Law, states: int) -> float:
    lowest = states & -states
    if states & (states + lowest):  # they are not consecutive
        return math.fsum([law[state] for state in members(states)])
    return math.fsum(law[lowest.bit_length() - 1 : states.bit_length()])


@lru_cache
def _label(order: Order, states: int, side: SetKind | None) -> str:
    if side != "paths":
        return "<=" + "|".join(order.names[state] for state in order.maximal(states))
    return ">=" + "|".join(order.names[state] for state in order.minimal(order.everything ^ states))
