"""Bounds from one cut and one path. They need no list, so they answer on a gate graph of any size."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from optbound.bounds.method import ON_SETS, ChoiceMethod
from optbound.errors import InfeasibleChoice
from optbound.numerics.interval import ALWAYS, UNKNOWN, Bounds, add_down, add_up, all_of
from optbound.numerics.interval_arrays import P_HI, Q_LO, complement, sum_up
from optbound.questions.events import EventQuestion
from optbound.questions.gates import GateQuestion
from optbound.questions.question import Choice
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached
from optbound.selection.selected import Selected
from optbound.structure.evaluate import frechet_by_gate

if TYPE_CHECKING:
    from optbound.questions.network import NetworkQuestion

    WithSets = GateQuestion | NetworkQuestion
    Asked = WithSets | EventQuestion

_SIDES = {"cut": "cuts", "path": "paths"}
_FEW_COMPONENTS = 30  # Tuning: up to here all the sets are listed in milliseconds, and the best is taken.
_LISTED = 2000  # Tuning: of those sets


@dataclass(frozen=True)
class CutAndPath:
    """A cut and a path, each as component indices or None."""

    cut: tuple[int, ...] | None = None
    path: tuple[int, ...] | None = None


class OneCutOnePath(ChoiceMethod["Asked", CutAndPath]):
    """A system fails at least as often as any one cut is down, and works as often as any one path is up."""

    accepts = ON_SETS

    @abstractmethod
    def weights(self, events: NDArray[np.float64]) -> NDArray[np.float64]:
        """For rows of bounds on events, each one's share of a sum that is least for the best set."""

    @abstractmethod
    def all_occur(self, events: Sequence[Bounds]) -> Bounds:
        """A lower bound on the probability that all the events occur."""

    def without_choice(self, question: WithSets, budget: Budget) -> Bounds:
        return UNKNOWN

    def cost(self, question: Asked) -> float:
        if isinstance(question, EventQuestion):
            return 0.2 * question.listing_cost
        if not isinstance(question, GateQuestion):
            return 5e-4 + 1e-6 * question.size
        if question.listed is not None:
            return 0.02 * question.listing_cost
        return 2e-4 + 1e-6 * len(question.system.graph.nodes)

    def select(self, question: Asked, budget: Budget, backend: str | None) -> Iterator[Selected[CutAndPath]]:
        choice = CutAndPath()
        if isinstance(question, EventQuestion) or not question.coherent:
            yield Selected(choice)
            return
        weights = {"path": self.weights(complement(question.table)), "cut": self.weights(question.table)}
        for key, weight in weights.items():
            members = question.lightest_set(_SIDES[key], weight, budget)
            if members is not None:
                choice = replace(choice, **{key: tuple(members)})
            yield Selected(choice)
        if not isinstance(question, GateQuestion) or len(question.support) > _FEW_COMPONENTS:
            return
        for key, weight in weights.items():
            sets = (question.cuts if key == "cut" else question.paths)(_LISTED, budget).sets
            # Weights are rounded, so near equals are told apart by the bounds themselves.
            near = sorted(sets, key=lambda members: weight[list(members)].sum())[:_FEW_COMPONENTS]
            if candidates := [each for each in (getattr(choice, key), *near) if each is not None]:
                best = max(candidates, key=lambda each: self._all_of(question, key, each).tightness("lower"))
                choice = replace(choice, **{key: best})
            yield Selected(choice)

    def bound(self, question: Asked, choice: CutAndPath, budget: Budget) -> Bounds:
        if isinstance(question, EventQuestion):
            absent = [Bounds(*row).complement() for row in question.table.tolist()]
            likeliest = Bounds.of(max((event.p_lo for event in absent), default=0.0))
            return self.all_occur(absent).complement().meet(likeliest)
        bounds = self.without_choice(question, budget)
        for key, members in (("cut", choice.cut), ("path", choice.path)):
            if members is None:
                continue
            if not _is_set(question, key, members):
                raise InfeasibleChoice(f"the components listed are not a {key}")
            found = self._all_of(question, key, members)
            bounds = bounds.meet(found if key == "cut" else found.complement())
        return bounds

    def to_json(self, question: Asked, choice: CutAndPath) -> Choice:
        sets = {"cut": choice.cut, "path": choice.path}
        return {key: [question.model.names[c] for c in own] for key, own in sets.items() if own is not None}

    def from_json(self, question: Asked, saved: Choice) -> CutAndPath:
        index, sets = {name: c for c, name in enumerate(question.model.names)}, {}
        for key in _SIDES.keys() & saved.keys():
            names = saved[key]
            if not isinstance(names, list) or not all(isinstance(n, str) and n in index for n in names):
                raise InfeasibleChoice(f"the {key} must be a list of components")
            sets[key] = tuple(sorted({index[name] for name in names}))
        return CutAndPath(**sets)

    def _all_of(self, question: WithSets, key: str, members: Sequence[int]) -> Bounds:
        """That all of a cut is down, or all of a path is up."""
        events = [question.marginals[member] for member in sorted(set(members))]
        return self.all_occur(events if key == "cut" else [event.complement() for event in events])


@cached("target")
def _is_set(question: WithSets, key: str, members: tuple[int, ...]) -> bool:
    return question.is_set(_SIDES[key], members)


class Frechet(OneCutOnePath):
    """max_paths (1 − Σ q) ≤ R ≤ min_cuts Σ p, under any dependence.

    The same inequalities are also applied gate by gate, which covers negations. Linear in the graph.
    Fréchet, Fundamenta Mathematicae 25 (1935).
    """

    name, assumes = "frechet", "nothing"
    module_cost = 0.0

    def objection(self, question: Asked) -> str | None:
        return None

    def weights(self, events: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.ascontiguousarray(events[:, P_HI])

    def all_occur(self, events: Sequence[Bounds]) -> Bounds:
        if not events:
            return ALWAYS
        rarest, *others = sorted(events, key=lambda event: (event.q_lo, -event.p_hi))
        missed = sum_up(event.p_hi for event in others)
        return Bounds.of(q_lo=add_down(rarest.q_lo, -missed), p_hi=add_up(missed, rarest.p_hi))

    def without_choice(self, question: WithSets, budget: Budget) -> Bounds:
        if isinstance(question, GateQuestion) and question.listed is None:
            return _by_gate(question, budget)
        return UNKNOWN  # on a list, the cut and the path say as much


@cached("question")
def _by_gate(question: GateQuestion, budget: Budget) -> Bounds:
    return frechet_by_gate(question.structure, question.marginals, budget)


class MaxMin(OneCutOnePath):
    """max_paths ∏ p ≤ R ≤ 1 − max_cuts ∏ q, for associated components.

    Linear in the graph. Barlow and Proschan, Statistical Theory of Reliability and Life Testing (1975).
    """

    name, assumes = "max-min", "a coherent system of associated components"
    module_cost = 0.0

    def objection(self, question: Asked) -> str | None:
        if isinstance(question, EventQuestion):
            return "needs associated events" if question.assumption == "none" else None
        if not question.coherent:
            return "needs a coherent system, with no negation"
        return "needs associated components" if question.assumption == "none" else None

    def weights(self, events: NDArray[np.float64]) -> NDArray[np.float64]:
        """−log q, from whichever of q and p holds more digits."""
        with np.errstate(divide="ignore"):
            weights = -np.where(events[:, P_HI] < 0.5, np.log1p(-events[:, P_HI]), np.log(events[:, Q_LO]))
        return np.minimum(weights, 1e9)

    def all_occur(self, events: Sequence[Bounds]) -> Bounds:
        return all_of(events).lower_only()
