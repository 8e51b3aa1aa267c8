"""Systems whose components, modules and top have several states, in a total or a partial order.

A set of states is a bit mask. A variable is a component or a module; the components come first.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple

from optbound.model.systems import System

MOST_STATES = 1000  # Tuning: a limit on the input; an order takes memory for each pair of states.

SetKind = Literal["cuts", "paths"]
Atom = tuple[int, int]  # the event that a variable is in a down-set of its states
Law = tuple[float, ...]  # a weight for each state; probabilities are shares of the total


def members(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


@dataclass(frozen=True)
class Order:
    """An order of states, each listed after those below it. `below[s]` is the set of those at most s."""

    names: tuple[str, ...]
    below: tuple[int, ...]

    @staticmethod
    @lru_cache
    def chain(names: tuple[str, ...]) -> Order:
        return Order(names, tuple((2 << state) - 1 for state in range(len(names))))

    @staticmethod
    @lru_cache
    def numbered(count: int) -> Order:
        return Order.chain(tuple(map(str, range(count))))

    @cached_property
    def everything(self) -> int:
        return (1 << len(self.names)) - 1

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: state for state, name in enumerate(self.names)}

    @cached_property
    def above(self) -> tuple[int, ...]:
        above = [0] * len(self.names)
        for state, lower in enumerate(self.below):
            for other in members(lower):
                above[other] |= 1 << state
        return tuple(above)

    @cached_property
    def total(self) -> bool:
        return all(lower.bit_count() == state + 1 for state, lower in enumerate(self.below))

    @cached_property
    def levels(self) -> tuple[int, ...]:
        """The states that can be missed: all but the least, if there is one."""
        return tuple(state for state, higher in enumerate(self.above) if higher != self.everything)

    def short_of(self, level: int) -> int:
        """The states that are not at least `level`. In a partial order, some are not below it either."""
        return self.everything & ~self.above[level]

    def maximal(self, states: int) -> list[int]:
        return [state for state in members(states) if self.above[state] & states == 1 << state]

    def minimal(self, states: int) -> list[int]:
        return [state for state in members(states) if self.below[state] & states == 1 << state]


class Shortfall(NamedTuple):
    """The event that a module misses a level, which is that at least `least` of its terms occur.

    A term on the side of the cuts occurs if all its atoms do, and one on the side of the paths if any does.
    """

    side: SetKind
    least: int
    terms: tuple[tuple[Atom, ...], ...]

    def occurs(self, states: Mapping[int, int]) -> bool:
        join = all if self.side == "cuts" else any
        return sum(join(lower >> states[v] & 1 for v, lower in term) for term in self.terms) >= self.least


class BarlowWu(NamedTuple):
    """One binary structure for all levels, in which an input is down when it is below the level."""

    side: SetKind
    least: int
    sets: tuple[tuple[int, ...], ...]


@dataclass(frozen=True, eq=False)
class Module:
    """A variable whose state follows from those of its inputs, by one rule or by one for each level."""

    name: str
    inputs: tuple[int, ...]
    rule: BarlowWu | Mapping[int, Shortfall]


@dataclass(frozen=True, eq=False)
class MultistateSystem(System):
    """Components with a law each, and modules over them. `orders` has an entry for each variable.

    Each module comes after its inputs, and the last is the top. Modules may share inputs, and are then
    modules in name only.
    """

    kind = "multistate"

    laws: tuple[Law, ...]
    orders: tuple[Order, ...]
    modules: tuple[Module, ...]

    @property
    def top(self) -> int:
        return len(self.orders) - 1

    @property
    def default_targets(self) -> tuple[str, ...]:
        order = self.orders[self.top]
        return tuple(order.names[level] for level in order.levels)

    @cached_property
    def used(self) -> list[int]:
        """The variables that the top depends on, itself included, in order."""
        used = {self.top}
        for variable in range(self.top, len(self.laws) - 1, -1):
            if variable in used:
                used.update(self.module(variable).inputs)
        return sorted(used)

    @cached_property
    def support(self) -> list[int]:
        return [variable for variable in self.used if variable < len(self.laws)]

    @cached_property
    def size(self) -> int:
        """Roughly the number of atoms that one level takes."""
        rules = (module.rule for module in self.modules)
        terms = (r.sets if isinstance(r, BarlowWu) else r[max(r)].terms for r in rules)
        return sum(len(term) for own in terms for term in own)

    def module(self, variable: int) -> Module:
        return self.modules[variable - len(self.laws)]

    def shortfall(self, variable: int, level: int) -> Shortfall:
        rule = self.module(variable).rule
        if not isinstance(rule, BarlowWu):
            return rule[level]
        lower, orders = (1 << level) - 1, self.orders
        terms = tuple(tuple([(i, lower & orders[i].everything) for i in inputs]) for inputs in rule.sets)
        return Shortfall(rule.side, rule.least, terms)


def state_of(order: Order, missed: Iterable[int]) -> int | None:
    """The state that misses just these levels, if there is one."""
    reached = order.everything & ~sum(1 << level for level in missed)
    state = reached.bit_length() - 1
    return state if reached and order.below[state] == reached else None
