"""Reads the rule of one multistate module, and refuses one that is not monotone."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import product

from optbound.errors import ModelError, suggest
from optbound.formats.common import limits
from optbound.formats.common.wording import at, quoted, some
from optbound.formats.instance.multistate_schema import ModuleSpec, VectorSpec
from optbound.formats.instance.validation import dotted
from optbound.model.multistate import Atom, BarlowWu, Order, SetKind, Shortfall, members, state_of

_MOST_CHECKS = 2_000_000  # Tuning: input vectors × listed vectors, in the test that each has one state

Vector = dict[int, int]  # the state of each variable that matters


@dataclass
class Variables:
    """The components, and the modules read so far."""

    names: list[str] = field(default_factory=list)
    orders: list[Order] = field(default_factory=list)
    index: dict[str, int] = field(default_factory=dict)

    def add(self, name: str, order: Order) -> None:
        self.index[name] = len(self.names)
        self.names.append(name)
        self.orders.append(order)

    def state(self, variable: int, name: str) -> int:
        order = self.orders[variable]
        return order.index[name] if name in order.index else _state(order, name, quoted(self.names[variable]))

    def show(self, vector: Vector) -> str:
        states = ", ".join(f"{self.names[v]} = {self.orders[v].names[s]}" for v, s in vector.items())
        return f"({quoted(states, 200)[1:-1]})"

    def term(self, side: SetKind, vector: Vector) -> tuple[Atom, ...]:
        """A vector's atoms, without those that say nothing."""
        orders = self.orders
        if side == "paths":
            return tuple([(v, d) for v, s in vector.items() if (d := orders[v].short_of(s))])
        return tuple([(v, d) for v, s in vector.items() if (d := orders[v].below[s]) != orders[v].everything])


def read_rule(
    spec: ModuleSpec, order: Order | None, variables: Variables
) -> tuple[Order, BarlowWu | dict[int, Shortfall]]:
    """The module's states, which `order` gives if the file does, and its rule."""
    inputs = [variables.index[name] for name in spec.parts]
    listed = spec.cut_vectors if spec.path_vectors is None else spec.path_vectors
    if listed is None and spec.table is None:
        return _common_order(inputs, order, variables), _barlow_wu(spec, variables)
    if order is None:
        raise ModelError(
            "the key 'states' is missing: give their number, or their names with the worst first"
        )
    if listed is None:
        return order, _from_table(spec, order, variables)
    side: SetKind = "cuts" if spec.path_vectors is None else "paths"
    rule = _from_vectors(side, listed, spec.inputs, order, variables)
    if not order.total:
        _check_single_valued(rule, inputs, order, variables)
    return order, rule


def _state(order: Order, name: str, owner: str) -> int:
    if name not in order.index:
        hint = suggest(name, order.names) or f"; its states are {some(order.names, 10)}"
        raise ModelError(f"{owner} has no state {quoted(name)}{hint}")
    return order.index[name]


def _common_order(inputs: Sequence[int], order: Order | None, variables: Variables) -> Order:
    widest = max(inputs, key=lambda variable: len(variables.orders[variable].names))
    common = variables.orders[widest]
    for variable in inputs:
        own, name = variables.orders[variable], quoted(variables.names[variable])
        if not own.total:
            raise ModelError(f"the states of {name} are only partly ordered, so give vectors or a table")
        if own.names != common.names[: len(own.names)]:
            other = quoted(variables.names[widest])
            raise ModelError(f"{name} and {other} have different states, so give vectors or a table")
    if order is not None and order != common:
        raise ModelError(f"with this rule, the states are those of the inputs: {some(common.names, 10)}")
    return common


def _barlow_wu(spec: ModuleSpec, variables: Variables) -> BarlowWu:
    sets = spec.paths or spec.cuts or [spec.series or spec.parallel or []]
    least = len(sets) if spec.paths else 1
    if spec.of and spec.at_least:
        sets, least = [[name] for name in spec.of], len(spec.of) - spec.at_least + 1
        if len(sets) * min(least, spec.at_least) > limits.VOTE_SIZE:
            raise ModelError(f"{spec.at_least:,} out of {len(sets):,} is too large a vote")
    indices = tuple(tuple(variables.index[name] for name in names) for names in sets)
    return BarlowWu("paths" if spec.paths or spec.series else "cuts", least, indices)


def _vector(given: VectorSpec, columns: Sequence[str] | None, variables: Variables) -> Vector:
    if isinstance(given, list):
        if columns is None:
            raise ModelError("the key 'inputs' is missing: it names the input at each place of a list")
        if len(given) != len(columns):
            raise ModelError(f"there are {len(columns)} inputs, but this gives the states of {len(given)}")
        given = dict(zip(columns, given, strict=True))
    index = variables.index
    return {index[name]: variables.state(index[name], state) for name, state in given.items()}


def _from_vectors(
    side: SetKind,
    listed: Mapping[str, Sequence[VectorSpec]],
    columns: Sequence[str] | None,
    order: Order,
    variables: Variables,
) -> dict[int, Shortfall]:
    key = f"{side[:-1]}_vectors"
    vectors: dict[int, list[Vector]] = {}
    for name, specs in listed.items():
        level = _state(order, name, f"{key}: the result")
        if level not in order.levels:
            raise ModelError(f"{key}: {quoted(name)} is the worst state, which is always reached")
        vectors[level] = []
        for position, given in enumerate(specs):
            with at(partial(dotted, (key, name, position))):
                vectors[level].append(_vector(given, columns, variables))
    if missing := [order.names[level] for level in order.levels if level not in vectors]:
        raise ModelError(f"{key}: the level {quoted(missing[0])} is missing")
    terms = {level: tuple(variables.term(side, v) for v in vectors[level]) for level in order.levels}
    for high in order.levels:
        for low in terms.keys() & order.maximal(order.below[high] ^ 1 << high):
            narrow, wide = (low, high) if side == "cuts" else (high, low)
            if (stray := _uncovered(side, terms[narrow], terms[wide])) is not None:
                raise ModelError(
                    f"{dotted((key, order.names[narrow], stray))}: the structure is not monotone: "
                    f"{variables.show(vectors[narrow][stray])} reaches level {quoted(order.names[high])} "
                    f"but not the lower level {quoted(order.names[low])}"
                )
    return {z: Shortfall(side, 1 if side == "cuts" else len(own), own) for z, own in terms.items()}


def _uncovered(
    side: SetKind, terms: Sequence[Sequence[Atom]], others: Sequence[Sequence[Atom]]
) -> int | None:
    """The first term whose vector is neither below a cut vector nor above a path vector of `others`."""
    if not all(others):
        return None
    by_first = defaultdict(list)
    for other in others:
        by_first[other[0][0]].append(other)
    for position, term in enumerate(terms):
        own = dict(term)
        rivals = (other for variable in own for other in by_first[variable])
        if side == "cuts":
            covered = any(all(own.get(v, -1) | states == states for v, states in other) for other in rivals)
        else:
            covered = any(all(own.get(v, 0) & states == states for v, states in other) for other in rivals)
        if not covered:
            return position
    return None


def _check_single_valued(
    rule: Mapping[int, Shortfall], inputs: Sequence[int], order: Order, variables: Variables
) -> None:
    sizes = [len(variables.orders[variable].names) for variable in inputs]
    if math.prod(sizes) * (1 + sum(len(shortfall.terms) for shortfall in rule.values())) > _MOST_CHECKS:
        return
    for states in product(*map(range, sizes)):
        vector = dict(zip(inputs, states, strict=True))
        missed = [level for level, shortfall in rule.items() if shortfall.occurs(vector)]
        if state_of(order, missed) is None:
            best = order.maximal(order.everything & ~sum(1 << level for level in missed))
            named = some(order.names[state] for state in best)
            reaches = f"{named} but nothing above" if best else "no level"
            raise ModelError(f"{variables.show(vector)} has no state: it reaches {reaches}")


def _from_table(spec: ModuleSpec, order: Order, variables: Variables) -> dict[int, Shortfall]:
    if spec.inputs is None:
        raise ModelError("the key 'inputs' is missing: it names the columns of the table")
    inputs = [variables.index[name] for name in spec.inputs]
    orders = [variables.orders[variable] for variable in inputs]

    def show(states: Sequence[int]) -> str:
        return variables.show(dict(zip(inputs, states, strict=True)))

    results: dict[tuple[int, ...], int] = {}
    for position, row in enumerate(spec.table or ()):
        with at(f"table[{position}]"):
            if len(row) != len(inputs) + 1:
                raise ModelError(f"a row has the states of the {len(inputs)} inputs, then the result")
            states = tuple(_vector(row[:-1], spec.inputs, variables).values())
            if states in results:
                raise ModelError(f"{show(states)} is given twice")
            results[states] = _state(order, row[-1], "the result")
    for states in product(*(range(len(own.names)) for own in orders)):
        if states not in results:
            raise ModelError(f"table: there is no row for {show(states)}")
    steps = [[own.minimal(higher ^ 1 << s) for s, higher in enumerate(own.above)] for own in orders]
    terms: dict[int, list[tuple[Atom, ...]]] = {level: [] for level in order.levels}
    for states, result in results.items():
        gained = order.everything  # the levels that every step up reaches
        for column, state in enumerate(states):
            for step in steps[column][state]:
                better = (*states[:column], step, *states[column + 1 :])
                if not order.above[result] >> results[better] & 1:
                    raise ModelError(
                        f"table: the structure is not monotone: {show(states)} gives "
                        f"{quoted(order.names[result])}, but the better {show(better)} gives "
                        f"{quoted(order.names[results[better]])}"
                    )
                gained &= order.below[results[better]]
        for level in members(gained & ~order.below[result]):
            terms[level].append(variables.term("cuts", dict(zip(inputs, states, strict=True))))
    return {level: Shortfall("cuts", 1, tuple(own)) for level, own in terms.items()}
