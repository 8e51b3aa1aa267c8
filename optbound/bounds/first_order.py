"""Bounds from one cut and one path. They need no list, so they answer on a gate graph of any size."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence

from optbound.bounds.method import Finding, Method
from optbound.bounds.unions.method import FEW_COMPONENTS, LIMITS, listed, objection_to, sides_of
from optbound.errors import InfeasibleChoice
from optbound.model.systems import Sets
from optbound.numerics import interval_arrays
from optbound.numerics.interval import UNKNOWN, Bounds, add_down, add_up, all_of
from optbound.questions.events import EventQuestion
from optbound.questions.gates import GateQuestion
from optbound.questions.question import Choice
from optbound.runtime.budget import Budget
from optbound.structure.evaluate import frechet_by_gate, lightest_by_gate, suffices

Asked = GateQuestion | EventQuestion

_KEYS = {"cuts": "cut", "paths": "path"}


class OneCutOnePath(Method[Asked]):
    """The system is at least as likely to fail as any cut is to be down, and dually for paths."""

    @abstractmethod
    def weight(self, event: Bounds) -> float:
        """An event's share of a sum that is least for the best set."""

    @abstractmethod
    def all_occur(self, events: Sequence[Bounds]) -> Bounds:
        """A lower bound on the probability that all the events occur."""

    def _unchosen(self, question: GateQuestion, budget: Budget) -> Bounds:
        return UNKNOWN

    def cost(self, question: Asked) -> float:
        if isinstance(question, EventQuestion) or question.listed is not None:
            return 0.2 * question.listing_cost
        return 1e-6 * len(question.graph.nodes)

    def search(self, question: Asked, budget: Budget, backend: str | None) -> Iterator[Finding | None]:
        if isinstance(question, EventQuestion):
            yield Finding(self.evaluate(question, {}))
            return
        bounds = self._unchosen(question, budget)
        choice: Choice = {}
        if bounds != UNKNOWN or not question.coherent:
            yield Finding(bounds)
        for side, members in self._sets(question, budget) if question.coherent else ():
            bounds = bounds.meet(self._from_set(question, side, members))
            choice = choice | {_KEYS[side]: [question.names[member] for member in members]}
            yield Finding(bounds, choice)

    def evaluate(self, question: Asked, choice: Choice) -> Bounds:
        if isinstance(question, EventQuestion):
            events = [Bounds(*row).complement() for row in question.table.tolist()]
            likeliest = Bounds.of(max((event.p_lo for event in events), default=0.0))
            return self.all_occur(events).complement().meet(likeliest)
        bounds = self._unchosen(question, Budget())
        index = {name: component for component, name in enumerate(question.names)}
        for side, key in _KEYS.items():
            if (names := choice.get(key)) is None:
                continue
            if not isinstance(names, list) or not all(isinstance(n, str) and n in index for n in names):
                raise InfeasibleChoice(f"the {key} must be a list of components")
            members = {index[name] for name in names}
            if not question.coherent or not _suffices(question, side, members):
                raise InfeasibleChoice(f"the components listed are not a {key}")
            bounds = bounds.meet(self._from_set(question, side, sorted(members)))
        return bounds

    def _sets(self, question: GateQuestion, budget: Budget) -> Iterator[tuple[str, Sequence[int]]]:
        """For each side a good set from one pass, and then in a small system the best of all."""
        given, sides, passed = question.listed, sides_of(question), []
        for side in sides:
            budget.check()
            weights = {c: self.weight(_event(question, side, c)) for c in question.support}
            members: Sequence[int] | None
            if given is None:
                members = lightest_by_gate(question.graph, _goal(question, side), weights, budget)
            else:
                members = _lightest(given, weights) if side == sides[0] else _light_blocker(given, weights)
            if members is not None:
                passed.append((side, weights, members))
                yield side, members
        for side, weights, members in passed if len(question.support) <= FEW_COMPONENTS else ():
            sets = listed(question, side, LIMITS[1], budget).sets
            # Weights are rounded, so near equals are told apart by the bounds themselves.
            near = sorted(sets, key=lambda s: sum(map(weights.__getitem__, s)))[:FEW_COMPONENTS]
            best = max(
                [members, *near],
                key=lambda s: _strength(self.all_occur([_event(question, side, c) for c in s])),
            )
            if best is not members:
                yield side, best

    def _from_set(self, question: GateQuestion, side: str, members: Sequence[int]) -> Bounds:
        bounds = self.all_occur([_event(question, side, member) for member in members])
        return bounds if side == "cuts" else bounds.complement()


class Frechet(OneCutOnePath):
    """max_paths (1 − Σ q) ≤ R ≤ min_cuts Σ p, under any dependence.

    The same inequalities are also applied gate by gate, which covers negations. Linear in the graph.
    Fréchet, Fundamenta Mathematicae 25 (1935).
    """

    name = "frechet"

    def objection(self, question: Asked) -> str | None:
        return None

    def weight(self, event: Bounds) -> float:
        return event.p_hi

    def all_occur(self, events: Sequence[Bounds]) -> Bounds:
        if not events:
            return Bounds.of(q_lo=1.0)
        rarest, *others = sorted(events, key=lambda event: (event.q_lo, -event.p_hi))
        missed = interval_arrays.sum_up(event.p_hi for event in others)
        return Bounds.of(q_lo=add_down(rarest.q_lo, -missed), p_hi=add_up(missed, rarest.p_hi))

    def _unchosen(self, question: GateQuestion, budget: Budget) -> Bounds:
        if question.listed is not None:  # the cut and the path say as much
            return UNKNOWN
        return frechet_by_gate(question.graph, question.root, question.marginals, budget)


class MaxMin(OneCutOnePath):
    """max_paths ∏ p ≤ R ≤ 1 − max_cuts ∏ q, for associated components.

    Linear in the graph. Barlow and Proschan, Statistical Theory of Reliability and Life Testing (1975).
    """

    name = "max-min"

    def objection(self, question: Asked) -> str | None:
        return objection_to(question, needs_association=True)

    def weight(self, event: Bounds) -> float:
        if event.p_hi < 0.5:
            return -math.log1p(-event.p_hi)
        return -math.log(event.q_lo) if event.q_lo else 1e9

    def all_occur(self, events: Sequence[Bounds]) -> Bounds:
        return all_of(events).lower_only()


def _lightest(sets: Sets, weights: Mapping[int, float]) -> Sequence[int] | None:
    return min(sets, key=lambda members: sum([weights.get(c, 0.0) for c in members]), default=None)


def _light_blocker(sets: Sets, weights: Mapping[int, float]) -> list[int] | None:
    """A light set that meets all the given ones: a path for cuts, and a cut for paths."""
    if not all(sets):
        return None
    taken: set[int] = set()
    for members in sorted(sets, key=len):
        if taken.isdisjoint(members):
            taken.add(min(members, key=weights.__getitem__))
    return sorted(taken)


def _suffices(question: GateQuestion, side: str, members: set[int]) -> bool:
    if (given := question.listed) is None:
        return suffices(question.graph, _goal(question, side), members)
    if side == sides_of(question)[0]:
        return any(map(members.issuperset, given))
    return not any(map(members.isdisjoint, given))


def _strength(bounds: Bounds) -> tuple[float, float]:
    return bounds.q_lo, -bounds.p_hi


def _goal(question: GateQuestion, side: str) -> int:
    return question.root ^ (side == "paths")


def _event(question: GateQuestion, side: str, component: int) -> Bounds:
    return question.marginals[component] if side == "cuts" else question.marginals[component].complement()


METHODS = (Frechet(), MaxMin())
