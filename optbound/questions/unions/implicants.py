"""The ways in which a system can fail, or work, and a search for the lightest of them.

An implicant is a set of literals: 2c says that component c is down, and 2c + 1 that it is up.
"""

import math
import operator
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from optbound.diagrams.cut_sets import SetFinder
from optbound.errors import Declined
from optbound.model.gates import GateBuilder
from optbound.numerics.interval import EPS
from optbound.numerics.interval_arrays import exact_upper_ends
from optbound.questions.events import EventQuestion
from optbound.questions.gates import GateQuestion
from optbound.questions.unions.lists import LIMITS, Asked, listed
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached
from optbound.structure.evaluate import down_in, lightest_by_gate
from optbound.structure.set_arrays import SetArray

Implicant = tuple[int, ...]
Lightest = tuple[Sequence[Implicant], int | None]

_ENUMERATED = 16  # Tuning: up to this many components, all states are tried
_FOUND = 1000  # Tuning: the implicants that one search returns


@dataclass(frozen=True, eq=False)
class Weights:
    """The choice of `lp`: a whole weight for each literal, or for each pair i ≤ j of `events`, row by row."""

    values: Ints
    events: Ints = field(default_factory=lambda: np.zeros(0, np.int64))


class Implicants(ABC):
    """The implicants of one event. If it occurs, so does one of them, but for a probability of `rest`.

    `exact` says that the converse holds too, so that the program's optimum is the sharp bound.
    """

    rest = 0.0
    exact = True
    _latest: tuple[bytes, Lightest] | None = None

    def lightest(self, weights: Ints, budget: Budget) -> Lightest:
        """Some of the lightest, and a lower bound on the weight of any; None if there is none."""
        latest = self._latest  # the selection and the bound ask about the same weights in turn
        if latest is None or latest[0] != weights.tobytes():
            latest = self._latest = weights.tobytes(), self._search(weights, budget)
        return latest[1]

    def markov_bound(self, table: Floats, weights: Ints, budget: Budget) -> Fraction:
        """If none weighs less than W, one occurs with a probability of at most Σ w · Pr(literal) / W."""
        if not (least := self.lightest(weights, budget)[1]):
            return Fraction(least is not None)
        literals = np.flatnonzero(weights)
        terms = map(operator.mul, weights[literals].tolist(), exact_upper_ends(table, literals))
        return min(sum(terms, Fraction(0)) / least, Fraction(1))

    @abstractmethod
    def _search(self, weights: Ints, budget: Budget) -> Lightest: ...

    def cover(self, costs: Floats, budget: Budget) -> Floats | None:
        """Cheap weights under which no implicant is lighter than 1, if some are at hand."""
        return None


class _Listed(Implicants):
    """Implicants that are written out."""

    def __init__(self, literals: SetArray, rest: float = 0.0) -> None:
        self._literals, self.rest, self.exact = literals, rest, not rest

    def _search(self, weights: Ints, budget: Budget) -> Lightest:
        # The running sum may wrap round, which the differences undo.
        loads = np.diff(np.append(0, np.cumsum(weights[self._literals.members]))[self._literals.starts])
        shuffled = np.random.default_rng(0).permutation(len(loads))  # equals should not all be alike
        order = shuffled[np.argsort(loads[shuffled], kind="stable")[:_FOUND]]
        return self._literals.take(order).tuples(), int(loads[order[0]]) if len(order) else None


class _InGraph(Implicants):
    """The minimal cuts of the graph in which each literal is a component of its own, never listed in full."""

    def __init__(self, question: GateQuestion, failure: bool) -> None:
        builder, goal = GateBuilder(), question.structure if failure else question.structure.negated()
        root = goal.copy_to(builder, lambda component, negated: builder.component(2 * component + negated))
        self._structure = builder.structure(root)
        self.exact = question.coherent  # otherwise a cut may hold a literal and its negation

    def cover(self, costs: Floats, budget: Budget) -> Floats | None:
        path = lightest_by_gate(self._structure.negated(), dict(enumerate(costs.tolist())), budget)
        return None if path is None else np.isin(np.arange(len(costs)), path).astype(np.float64)

    def _search(self, weights: Ints, budget: Budget) -> Lightest:
        unit = max(1, int(weights.max(initial=0))) / 4
        listing = SetFinder(self._structure, np.exp(-weights / unit), False).heaviest(_FOUND, budget)
        if not listing.sets:
            if listing.count == 0:
                return [], None
            raise Declined("the cuts and paths are too many to search")
        # Proof: the search compares products of at most len(weights) rounded factors, each within 64 EPS,
        # and cannot order those that underflow, which takes a weight of more than 600 units.
        load = min(*(int(weights[list(found)].sum()) for found in listing.sets), math.floor(600 * unit))
        return listing.sets, max(0, load - math.floor(unit * (len(weights) + 100) * 64 * EPS))


@cached("question")
def implicants_of(question: Asked, failure: bool, budget: Budget) -> Implicants:
    """The implicants of the system's failure, or else of its success."""
    if isinstance(question, EventQuestion):
        events = range(len(question.table))
        return _from_sets([(event,) for event in events] if failure else [events], failure)
    if isinstance(question, GateQuestion):
        given = question.system.cuts if failure else question.system.paths
        if given is not None:
            return _from_sets(given, failure)
        if len(question.support) <= _ENUMERATED:
            return _states(question, failure, budget)
        return _InGraph(question, failure)
    if not question.coherent:
        raise Declined("needs cuts and paths, or a gate graph")
    sets, rest = listed(question, "cuts" if failure else "paths", LIMITS[1], budget)
    if rest >= 1:
        raise Declined("too many cuts and paths to list")
    return _from_sets(sets, failure, rest)


def _from_sets(sets: Sequence[Sequence[int]], down: bool, rest: float = 0.0) -> Implicants:
    flat = SetArray.of(sets)
    return _Listed(SetArray(2 * flat.members + (not down), flat.starts), rest)


def _states(question: GateQuestion, failure: bool, budget: Budget) -> Implicants:
    """Every state in which the system fails, or else works. If it is coherent, only the minimal sets."""
    support = question.support
    states = np.arange(2 ** len(support))
    down = (states >> np.arange(len(support))[:, None] & 1).astype(bool)
    true = down_in(question.structure, dict(zip(support, down, strict=True)), len(states), budget) == failure
    kept, needed = true.copy(), np.ones_like(down)
    if question.coherent:
        needed = down if failure else ~down
        for bit, has in enumerate(needed):
            kept &= ~(has & true[states ^ (1 << bit)])
    literals = 2 * np.array(support, np.int64)[:, None] + ~down[:, kept]
    return _Listed(SetArray.sized(literals.T[needed[:, kept].T], needed[:, kept].sum(axis=0)))
