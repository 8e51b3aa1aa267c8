"""An event whose probability is Σ w P(F), for the paths of a sequence that collect factors w and formulas F.

Each factor becomes a new independent event. Terms whose formulas exclude each other can simply be joined by
OR. Terms whose formulas can hold together get new events that exclude each other, which is possible while
their factors sum to 1 at most.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, combinations
from typing import NamedTuple

from optbound.model.expressions.program import Operand, Program
from optbound.model.gates import GateBuilder
from optbound.numerics.rationals import ONE, ZERO, Real
from optbound.runtime.recursion import Step, descend

MOST_COMPARED = 500  # Tuning: paths that are compared in all pairs; more would pass the limit of steps

Collected = frozenset[int]  # the literals that one path collects


class Term(NamedTuple):
    """One term w P(F) of the sum. Its `formula` is the union of `paths`."""

    weight: Operand
    formula: int
    paths: Sequence[Collected] = ()


def apart(some: Sequence[Collected], others: Sequence[Collected]) -> bool:
    """Whether each of some paths collects the negation of a formula from each of the others."""
    negations = [{literal ^ 1 for literal in path} for path in some]
    return not any(negated.isdisjoint(path) for negated in negations for path in others)


@dataclass
class Mixture:
    """A builder of such events. `event` makes a new event of a probability, and `spend` counts steps."""

    builder: GateBuilder
    program: Program
    event: Callable[[Operand], int]
    spend: Callable[[int], None]

    def literal(self, terms: Sequence[Term]) -> int:
        return self._joined(self.exclusive(terms), ONE)

    def exclusive(self, terms: Sequence[Term]) -> list[Term]:
        """Terms with the same sum whose formulas exclude each other."""
        return descend(self._exclusive(terms))

    def _exclusive(self, terms: Sequence[Term]) -> Step[list[Term]]:
        if all(self._apart(a, b) for a, b in combinations(terms, 2)):
            return list(terms)
        total = self.program.call("add", [term.weight for term in terms])
        if (isinstance(total, Real) and total.upper <= 1) or sum(len(t.paths) for t in terms) > MOST_COMPARED:
            return [self._stacked([[term] for term in terms])]
        is_apart = [[self._apart(a, b) for b in terms[:i]] for i, a in enumerate(terms)]
        if len(parts := _connected(terms, is_apart, by=False)) > 1:
            found = []
            for part in parts:
                found += yield self._exclusive(part)
            return found
        if len(parts := _connected(terms, is_apart, by=True)) > 1:
            layers = []
            for part in parts:
                layers.append((yield self._exclusive(part)))
            return [self._stacked(layers)]
        # The terms fall into no groups, so take the two cases of a formula that parts some of them.
        counts = Counter(chain.from_iterable(path for term in terms for path in term.paths))
        pivot = max(sorted(counts), key=lambda literal: counts[literal] * counts[literal ^ 1])
        found = []
        for case in (pivot, pivot ^ 1):
            left = [t._replace(paths=[p - {case} for p in t.paths if case ^ 1 not in p]) for t in terms]
            for term in (yield self._exclusive([term for term in left if term.paths])):
                found.append(Term(term.weight, self.builder.all((case, term.formula))))
        return found

    def _apart(self, one: Term, other: Term) -> bool:
        self.spend(len(one.paths) * len(other.paths) // 4 + 1)
        return apart(one.paths, other.paths)

    def _stacked(self, layers: Sequence[Sequence[Term]]) -> Term:
        """One term for several lists of exclusive terms. New events choose a list, by its greatest weight."""
        call, builder = self.program.call, self.builder
        heights = [
            call("max", [t.weight for t in layer]) if layer[1:] else layer[0].weight for layer in layers
        ]
        # The largest is chosen last, so that each small weight is close to the probability of its own event.
        order = sorted(range(len(layers)), key=lambda i: _size(heights[i]), reverse=True)
        total, literal = heights[order[0]], self._joined(layers[order[0]], heights[order[0]])
        for i in order[1:]:
            total = call("add", (total, heights[i]))
            chosen, own = self._fraction(heights[i], total), self._joined(layers[i], heights[i])
            literal = builder.any((builder.all((chosen, own)), builder.all((chosen ^ 1, literal))))
        return Term(total, literal)

    def _joined(self, terms: Sequence[Term], height: Operand) -> int:
        builder = self.builder
        return builder.any([builder.all((t.formula, self._fraction(t.weight, height))) for t in terms])

    def _fraction(self, part: Operand, total: Operand) -> int:
        """A new event of probability part / total. Where the total is 0, any probability will do."""
        call = self.program.call
        if part is total or total is ONE:
            return self.event(ONE if part is total else part)
        return self.event(call("ite", (total, call("div", (part, total)), ZERO)))


def _connected(terms: Sequence[Term], is_apart: Sequence[Sequence[bool]], by: bool) -> list[list[Term]]:
    """The connected parts of the graph that joins two terms if their being apart equals `by`."""
    left, parts = list(range(len(terms))), []
    while left:
        part, left = left[:1], left[1:]
        for i in part:
            near = {j for j in left if is_apart[max(i, j)][min(i, j)] == by}
            part += sorted(near)
            left = [j for j in left if j not in near]
        parts.append([terms[i] for i in part])
    return parts


def _size(weight: Operand) -> Fraction:
    return weight.upper if isinstance(weight, Real) else Fraction(1)
