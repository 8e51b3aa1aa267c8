"""The structure of a multistate system: its independent modules, and its events as binary formulas."""

from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import combinations

from optbound.model.dependence import Dependence
from optbound.model.gates import FALSE, GateBuilder
from optbound.model.multistate import Atom, Law, MultistateSystem, Order, Shortfall
from optbound.structure.self_contained import self_contained

_MOST_UP_SETS = 500  # Tuning: the test for association takes every pair of them.


def is_associated(order: Order, law: Law) -> bool:
    """Whether Pr(V ∩ W) ≥ Pr(V) Pr(W) for all up-sets, exactly. False too if there are too many to try."""
    return order.total or _tested(order, law)


@lru_cache(maxsize=1024)
def _tested(order: Order, law: Law) -> bool:
    exact = [Fraction(weight) for weight in law]
    scale = max(weight.denominator for weight in exact)
    weights = {0: 0}  # of each up-set, as integers
    for state in reversed(range(len(law))):
        higher, own = order.above[state] ^ 1 << state, int(exact[state] * scale)
        weights |= {up | 1 << state: weight + own for up, weight in weights.items() if up & higher == higher}
        if len(weights) > _MOST_UP_SETS:
            return False
    total = weights[order.everything]
    return all(weights[a & b] * total >= weights[a] * weights[b] for a, b in combinations(weights, 2))


def independent_modules(system: MultistateSystem, dependence: Dependence) -> list[int]:
    """The top, after the modules that can stand in for all below them as one independent variable.

    Those have totally ordered states, share no input with the rest, and split no group.
    """
    inputs = {v: system.module(v).inputs for v in system.used if v >= len(system.laws)}
    group_of = {c: dependence.group_of[c] for c in system.support if c in dependence.group_of}
    modules = self_contained(inputs, group_of)
    return [*(m for m in modules if m != system.top and system.orders[m].total), system.top]


@dataclass(frozen=True, eq=False)
class Formula:
    """The event `goal` in terms of atoms of some variables, its leaves.

    `shortfalls` has the levels of modules that it goes through, and `atoms` the down-sets that each leaf
    is tested for.
    """

    orders: tuple[Order, ...]
    goal: Atom
    shortfalls: dict[tuple[int, int], Shortfall]
    atoms: dict[int, set[int]]

    def build(self, builder: GateBuilder, literals: dict[Atom, int]) -> int:
        """The event's literal, given those of the leaves' atoms. Adds the other atoms to `literals`."""
        missed: dict[tuple[int, int], int] = {}

        def literal(atom: Atom) -> int:
            if atom not in literals:
                levels = _levels(self.orders[atom[0]], atom[1])
                literals[atom] = builder.all([missed[atom[0], z] for z in levels]) if atom[1] else FALSE
            return literals[atom]

        for key in sorted(self.shortfalls):
            side, least, terms = self.shortfalls[key]
            join = builder.all if side == "cuts" else builder.any
            missed[key] = builder.at_least(least, [join(map(literal, term)) for term in terms])
        return literal(self.goal)


def unfold(system: MultistateSystem, goal: Atom, leaves: Container[int] = ()) -> Formula:
    """The formula of an event of a module, down to the components and to the other modules in `leaves`."""
    shortfalls, atoms = {}, defaultdict(set)
    seen, pending = {goal}, [goal]
    while pending:
        variable, states = pending.pop()
        if not 0 < states < system.orders[variable].everything:
            continue
        if variable < len(system.laws) or (variable in leaves and variable != goal[0]):
            atoms[variable].add(states)
            continue
        for level in _levels(system.orders[variable], states):
            if (variable, level) not in shortfalls:
                shortfalls[variable, level] = shortfall = system.shortfall(variable, level)
                fresh = set().union(*shortfall.terms) - seen
                seen |= fresh
                pending += fresh
    return Formula(system.orders, goal, shortfalls, dict(sorted(atoms.items())))


def _levels(order: Order, states: int) -> list[int]:
    """A variable is in a down-set if it misses all these levels."""
    return order.minimal(order.everything & ~states)
