"""Rewrites that keep a gate graph's function and make it smaller and more modular.

Each rule is a function that looks at a draft of the graph and returns the gates to build differently.
The result has only AND gates and votes: an OR is a negated AND of negations. That halves the rules.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial

from optbound.model.gates import FALSE, TRUE, Gate, GateBuilder, GateGraph, StructureFunction, reached
from optbound.runtime.budget import Budget

_MOST_ROUNDS = 12  # Tuning: most graphs stop shrinking after two or three
_MOST_FACTS = 4096  # Tuning: shared nodes whose values are tracked, which keeps a pass linear

Edit = Callable[[GateBuilder, list[int]], int]  # builds a gate's new literal, given those of the old ones


class _Draft:
    """A graph on its way to being simple, with what every rule needs to know of it.

    All drafts of a graph share one builder, so that a rewrite need not touch the gates that stay as they are.
    """

    def __init__(self, builder: GateBuilder, roots: list[int], inputs: list[tuple[int, ...]]) -> None:
        self.builder, self.nodes, self.roots, self._inputs = builder, builder.nodes, roots, inputs
        inputs += [() if isinstance(node, int) else node.inputs for node in self.nodes[len(inputs) :]]
        self.reached = reached(inputs, roots)
        self.gates: list[tuple[int, Gate]] = [(i, self.nodes[i]) for i in self.reached if inputs[i]]  # type: ignore[misc]

    @staticmethod
    def of(
        nodes: Sequence[Gate | int],
        indices: list[int],
        roots: Sequence[int],
        constants: Mapping[int, bool],
        budget: Budget,
    ) -> "_Draft":
        """A copy of these nodes, with constants for some components."""
        builder, new = GateBuilder(), {FALSE: FALSE, TRUE: TRUE}
        for index in budget.checking(indices):
            node = nodes[index]
            if isinstance(node, int):
                literal = int(constants[node]) if node in constants else builder.component(node)
            else:
                literal = _vote(builder, node.least, [new[x] for x in node.inputs])
            new[2 * index], new[2 * index + 1] = literal, literal ^ 1
        return _Draft(builder, [new[root] for root in roots], [])

    @cached_property
    def parents(self) -> Counter[int]:
        """How often each node is used, by a gate or as a root."""
        return Counter([x >> 1 for _, gate in self.gates for x in gate.inputs] + [x >> 1 for x in self.roots])

    @cached_property
    def private_ands(self) -> dict[int, tuple[int, ...]]:
        """The inputs of each AND that has one parent, by its literal."""
        parents = self.parents
        return {
            2 * i: inputs for i, (least, inputs) in self.gates if parents[i] == 1 and least == len(inputs)
        }

    def rewritten(self, edits: Mapping[int, Edit], budget: Budget) -> "_Draft":
        """Build the edited gates anew, and those above them. `new` maps the old literals."""
        builder, new, changed = self.builder, list(range(2 * len(self.nodes))), set[int]()
        for index, gate in budget.checking(self.gates):
            if index in edits:
                literal = edits[index](builder, new)
            elif changed.isdisjoint(gate.inputs):
                continue
            else:
                literal = _vote(builder, gate.least, [new[x] for x in gate.inputs])
            new[2 * index], new[2 * index + 1] = literal, literal ^ 1
            changed.update((2 * index, 2 * index + 1))
        return _Draft(builder, [new[root] for root in self.roots], self._inputs)


def simplify(
    structure: StructureFunction, budget: Budget, constants: Mapping[int, bool] | None = None
) -> StructureFunction:
    """An equivalent structure, given the components whose state is certain."""
    graph, (root,) = simplify_all(structure.graph, [structure.root], constants or {}, budget)
    return StructureFunction(graph, root)


def simplify_all(
    graph: GateGraph, roots: Sequence[int], constants: Mapping[int, bool], budget: Budget
) -> tuple[GateGraph, list[int]]:
    """The same for several roots at once. What they share stays shared."""
    draft = first = _Draft.of(graph.nodes, graph.below(*roots), roots, constants, budget)
    for _ in range(_MOST_ROUNDS):
        size = draft.parents.total()
        if size == len(draft.parents):  # a tree, in which every gate is a module already
            break
        for rule in (_flatten, _use_context, _factor, _merge_twins):
            budget.check()
            if edits := rule(draft):
                draft = draft.rewritten(edits, budget)
        if draft.parents.total() > 0.99 * size:
            draft = draft.rewritten(edits, budget) if (edits := _flatten(draft)) else draft
            break
    if draft is not first:  # leave the discarded gates behind
        draft = _Draft.of(draft.nodes, draft.reached, draft.roots, {}, budget)
    return draft.builder.graph(), draft.roots


def is_and(gate: Gate) -> bool:
    return gate.least == len(gate.inputs)


def _vote(builder: GateBuilder, least: int, inputs: list[int]) -> int:
    """A gate without ORs."""
    if least == len(inputs):
        return builder.all(inputs)
    if least - inputs.count(TRUE) == 1:
        return builder.all([literal ^ 1 for literal in inputs if literal != TRUE]) ^ 1
    return builder.at_least(least, inputs)


def _edited(gates: Mapping[int, Gate]) -> dict[int, Edit]:
    """The edits that put other gates, over old literals, in the place of some."""

    def edit(gate: Gate, builder: GateBuilder, new: list[int]) -> int:
        return _vote(builder, gate.least, [new[literal] for literal in gate.inputs])

    return {index: partial(edit, gate) for index, gate in gates.items()}


def _flatten(draft: _Draft) -> dict[int, Edit]:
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


def _use_context(draft: _Draft) -> dict[int, Edit]:
    """a ∧ f(a) = a ∧ f(true), at any depth.

    An input of an AND matters only while the inputs before it are true. A gate may take as facts the
    literals that are so implied along every path to it. Sets of facts are bit masks.
    """
    nodes, gates = draft.nodes, draft.gates
    shared = [index for index, count in draft.parents.most_common(_MOST_FACTS) if count > 1]
    if not shared:
        return {}
    bit = {2 * index + sign: 1 << (2 * rank + sign) for rank, index in enumerate(shared) for sign in (0, 1)}
    implied = dict(bit)
    for index, gate in gates:
        if is_and(gate):
            mask = implied.get(2 * index, 0)
            for literal in gate.inputs:
                mask |= implied.get(literal, 0)
            implied[2 * index] = mask

    # The inputs that tell most go first: components, then ANDs, then ORs.
    late = 2 * len(nodes)
    rank_of = list(range(late))
    for index, _ in gates:
        rank_of[2 * index] += late
        rank_of[2 * index + 1] += 2 * late
    facts = {root >> 1: 0 for root in draft.roots}
    edits = {}
    for index, gate in reversed(gates):
        if index not in facts:
            continue
        known, conjunction = facts.pop(index), is_and(gate)
        inputs, edited = [], False
        for literal in sorted(gate.inputs, key=rank_of.__getitem__):
            if literal in bit and known & (bit[literal] | bit[literal ^ 1]):
                inputs.append(TRUE if known & bit[literal] else FALSE)
                edited = True
                continue
            inputs.append(literal)
            if rank_of[literal] >= late:
                facts[literal >> 1] = facts.get(literal >> 1, known) & known
            if conjunction and literal in implied:
                known |= implied[literal]
        if edited:
            edits[index] = Gate(gate.least, tuple(inputs))
    return _edited(edits)


def _factor(draft: _Draft) -> dict[int, Edit]:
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

    def edit(index: int, gate: Gate, builder: GateBuilder, new: list[int]) -> int:
        grouped = {term for group in plans[index] for term in group}
        inputs = [new[literal] for literal in gate.inputs if literal not in grouped]
        for group in plans[index]:
            common = set(terms[group[0]]).intersection(*(terms[term] for term in group))
            none = builder.all(
                [builder.all([new[x] for x in terms[t] if x not in common]) ^ 1 for t in group]
            )
            inputs.append(builder.all([none ^ 1, *(new[x] for x in common)]) ^ 1)
        return builder.all(inputs)

    return {index: partial(edit, index, gate) for index, gate in draft.gates if index in plans}


def _merge_twins(draft: _Draft) -> dict[int, Edit]:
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

    def edit(index: int, gate: Gate, builder: GateBuilder, new: list[int]) -> int:
        grouped = {literal for group in plans[index] for literal in group}
        merged = [builder.all([new[literal] for literal in group]) for group in plans[index]]
        return builder.all(merged + [new[literal] for literal in gate.inputs if literal not in grouped])

    return {index: partial(edit, index, gate) for index, gate in draft.gates if index in plans}
