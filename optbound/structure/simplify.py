"""Rewrites that keep a gate graph's function and make it smaller and more modular.

The result has only AND gates and votes: an OR is a negated AND of negations. That halves the rules.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from functools import cached_property

from optbound.model.gates import FALSE, TRUE, Gate, GateBuilder, GateGraph
from optbound.runtime.budget import Budget

_MOST_ROUNDS = 12
_MOST_FACTS = 4096  # shared nodes whose values are tracked, which keeps a pass linear

Rule = Callable[[GateBuilder, int, Gate, list[int]], int]


class _Draft:
    """A graph on its way to being simple, with what every rule needs to know of it."""

    def __init__(self, graph: GateGraph, root: int) -> None:
        self.graph, self.root = graph, root
        self.reached = graph.below(root)
        self.gates = [(i, node) for i in self.reached if i and isinstance(node := graph.nodes[i], Gate)]

    @cached_property
    def parents(self) -> Counter[int]:
        return Counter([literal >> 1 for _, gate in self.gates for literal in gate.inputs])

    @cached_property
    def private_ands(self) -> dict[int, tuple[int, ...]]:
        """The inputs of each AND that has one parent, by its literal."""
        parents = self.parents
        return {2 * index: gate.inputs for index, gate in self.gates if parents[index] == 1 and is_and(gate)}

    def rewritten(self, rule: Rule, constants: Mapping[int, bool], budget: Budget) -> "_Draft":
        """Copy the graph bottom-up. The rule gives each gate's new literal; `new` maps the old literals."""
        builder, nodes = GateBuilder(), self.graph.nodes
        new = [FALSE, TRUE] * len(nodes)
        for count, index in enumerate(self.reached):
            if not count & 4095:
                budget.check()
            node = nodes[index]
            if isinstance(node, int):
                literal = int(constants[node]) if node in constants else builder.component(node)
            else:
                literal = rule(builder, index, node, new) if index else FALSE
            new[2 * index], new[2 * index + 1] = literal, literal ^ 1
        return _Draft(builder.graph(), new[self.root])


def simplify(
    graph: GateGraph, root: int, constants: Mapping[int, bool], budget: Budget
) -> tuple[GateGraph, int]:
    """An equivalent graph and root, given the components whose state is certain."""
    draft = _Draft(graph, root).rewritten(_without_ors, constants, budget)
    for _ in range(_MOST_ROUNDS):
        size = draft.parents.total()
        if size == len(draft.parents):  # a tree, in which every gate is a module already
            return draft.graph, draft.root
        for make_rule in (_flatten, _use_context, _factor, _merge_twins):
            budget.check()
            if rule := make_rule(draft):
                draft = draft.rewritten(rule, {}, budget)
        if draft.parents.total() > 0.99 * size:
            break
    if rule := _flatten(draft):
        draft = draft.rewritten(rule, {}, budget)
    return draft.graph, draft.root


def is_and(gate: Gate) -> bool:
    return gate.least == len(gate.inputs)


def _vote(builder: GateBuilder, least: int, inputs: list[int]) -> int:
    if least == len(inputs):
        return builder.all(inputs)
    if least - inputs.count(TRUE) == 1:
        return builder.all([literal ^ 1 for literal in inputs if literal != TRUE]) ^ 1
    return builder.at_least(least, inputs)


def _without_ors(builder: GateBuilder, index: int, gate: Gate, new: list[int]) -> int:
    return _vote(builder, gate.least, [new[literal] for literal in gate.inputs])


def _edited(edits: Mapping[int, Gate]) -> Rule | None:
    """The rule that puts other gates, over old literals, in the place of some."""
    if not edits:
        return None
    return lambda builder, index, gate, new: _without_ors(builder, index, edits.get(index, gate), new)


def _flatten(draft: _Draft) -> Rule | None:
    """a ∧ (b ∧ c) = a ∧ b ∧ c, where nothing else uses the inner gate."""
    gates, inner = draft.gates, draft.private_ands
    edits: dict[int, Gate] = {}
    for index, gate in reversed(gates):
        if index not in edits and is_and(gate) and not inner.keys().isdisjoint(gate.inputs):
            inputs, pending = [], list(gate.inputs)
            while pending:
                literal = pending.pop()
                if literal in inner:
                    pending += inner[literal]
                    edits[literal >> 1] = Gate(0, ())
                else:
                    inputs.append(literal)
            edits[index] = Gate(len(inputs), tuple(inputs))
    return _edited(edits)


def _use_context(draft: _Draft) -> Rule | None:
    """a ∧ f(a) = a ∧ f(true), at any depth.

    An input of an AND matters only while the inputs before it are true. A gate may take as facts the
    literals that are so implied along every path to it. Sets of facts are bit masks.
    """
    graph, root, gates = draft.graph, draft.root, draft.gates
    shared = [index for index, count in draft.parents.most_common(_MOST_FACTS) if count > 1]
    if not shared:
        return None
    bit = {2 * index + sign: 1 << (2 * rank + sign) for rank, index in enumerate(shared) for sign in (0, 1)}
    implied = dict(bit)
    for index, gate in gates:
        if is_and(gate):
            mask = implied.get(2 * index, 0)
            for literal in gate.inputs:
                mask |= implied.get(literal, 0)
            implied[2 * index] = mask

    def telling_first(literal: int) -> tuple[int, int]:
        return (0 if isinstance(graph.nodes[literal >> 1], int) else 1 + (literal & 1)), literal

    facts = {root >> 1: 0}
    edits = {}
    for index, gate in reversed(gates):
        if index not in facts:
            continue
        known, conjunction = facts.pop(index), is_and(gate)
        inputs, edited = [], False
        for literal in sorted(gate.inputs, key=telling_first):
            if literal in bit and known & (bit[literal] | bit[literal ^ 1]):
                inputs.append(TRUE if known & bit[literal] else FALSE)
                edited = True
                continue
            inputs.append(literal)
            if isinstance(graph.nodes[literal >> 1], Gate):
                facts[literal >> 1] = facts.get(literal >> 1, known) & known
            if conjunction and literal in implied:
                known |= implied[literal]
        if edited:
            edits[index] = Gate(gate.least, tuple(inputs))
    return _edited(edits)


def _factor(draft: _Draft) -> Rule | None:
    """(a ∧ b) ∨ (a ∧ c) = a ∧ (b ∨ c), and dually, where nothing else uses the inner gates."""
    gates, parents = draft.gates, draft.parents
    terms = {literal + 1: inputs for literal, inputs in draft.private_ands.items()}
    plans: dict[int, list[list[int]]] = {}
    for index, gate in gates:
        own = [literal for literal in gate.inputs if literal in terms]
        if len(own) > 1 and is_and(gate):
            counts = Counter(factor for term in own for factor in terms[term] if parents[factor >> 1] > 1)
            by_factor = defaultdict(list)
            for term in own:
                by_factor[max(terms[term], key=counts.__getitem__)].append(term)
            if groups := [group for group in by_factor.values() if len(group) > 1]:
                plans[index] = groups

    def rule(builder: GateBuilder, index: int, gate: Gate, new: list[int]) -> int:
        if index not in plans:
            return _without_ors(builder, index, gate, new)
        grouped = {term for group in plans[index] for term in group}
        inputs = [new[literal] for literal in gate.inputs if literal not in grouped]
        for group in plans[index]:
            common = set(terms[group[0]]).intersection(*(terms[term] for term in group))
            none = builder.all(
                [builder.all([new[x] for x in terms[t] if x not in common]) ^ 1 for t in group]
            )
            inputs.append(builder.all([none ^ 1, *(new[x] for x in common)]) ^ 1)
        return builder.all(inputs)

    return rule if plans else None


def _merge_twins(draft: _Draft) -> Rule | None:
    """Inputs that always occur together, in several ANDs, get a gate of their own. It is often a module."""
    users, parents = defaultdict(list), draft.parents
    for index, gate in draft.gates:
        for literal in gate.inputs if is_and(gate) else ():
            if parents[literal >> 1] > 1:
                users[literal].append(index)
    twins = defaultdict(list)
    for literal, indices in users.items():
        if len(indices) > 1:
            twins[tuple(indices)].append(literal)
    plans = defaultdict(list)
    for together, group in twins.items():
        for index in together if len(group) > 1 else ():
            plans[index].append(group)

    def rule(builder: GateBuilder, index: int, gate: Gate, new: list[int]) -> int:
        if index not in plans:
            return _without_ors(builder, index, gate, new)
        grouped = {literal for group in plans[index] for literal in group}
        merged = [builder.all([new[literal] for literal in group]) for group in plans[index]]
        return builder.all(merged + [new[literal] for literal in gate.inputs if literal not in grouped])

    return rule if plans else None
