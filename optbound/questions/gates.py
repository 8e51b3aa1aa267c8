"""Questions about a gate graph."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from optbound.diagrams.cut_sets import Listing, SetFinder
from optbound.model.gates import StructureFunction
from optbound.model.systems import GateSystem, Sets
from optbound.numerics.interval import Bounds, Interval
from optbound.questions.question import BinaryQuestion, SetList
from optbound.runtime.budget import Budget, OutOfTime
from optbound.runtime.cache import cached
from optbound.structure.evaluate import lightest_by_gate, suffices
from optbound.structure.factor import factored
from optbound.structure.modules import ModuleTree, split_modules
from optbound.structure.simplify import simplify

Certain = tuple[tuple[int, bool], ...]

_SMALL = 16  # Tuning: components; up to here the cuts are few enough to list before all else


@dataclass(eq=False, kw_only=True)
class GateQuestion(BinaryQuestion):
    """How likely is a gate of a fault tree, or a list of sets, to fail?"""

    kind = "gates"

    @property
    def system(self) -> GateSystem:
        assert isinstance(self.model.system, GateSystem)
        return self.model.system

    @property
    @cached("target")
    def structure(self) -> StructureFunction:
        return self.system.structure(self.target)

    def as_gates(self, budget: Budget, most: int) -> StructureFunction:
        return self.structure

    @cached_property
    def support(self) -> list[int]:
        if self.listed is not None:
            return sorted(set(chain.from_iterable(self.listed)))
        return self.structure.support

    @cached_property
    def coherent(self) -> bool:
        return self.listed is not None or self.structure.coherent

    @property
    def listed(self) -> Sets | None:
        """The cuts or the paths, if the model is a list of them."""
        return self.system.cuts if self.system.paths is None else self.system.paths

    @property
    def frequency(self) -> Interval | None:
        initiator = self.system.frequencies.get(self.target)
        return initiator(self.time) if initiator else None

    def answer(self, found: Bounds) -> Bounds:
        if self.system.paths is not None:
            return found.complement().plus_at_most(self.system.unlisted).complement()
        return found.plus_at_most(self.system.unlisted)

    @cached_property
    def listing_cost(self) -> float:
        if self.listed is not None:
            return 1e-5 * sum(map(len, self.listed))
        count = len(self.support)
        return 2e-6 * count**2 if count <= _SMALL else 0.05 + 2e-4 * count

    def cuts(self, limit: int, budget: Budget) -> SetList:
        if self.system.cuts is not None:
            return SetList(self.system.cuts, 0.0)
        return self._derived(limit, budget, dual=False)

    def paths(self, limit: int, budget: Budget) -> SetList:
        if self.system.paths is not None:
            return SetList(self.system.paths, 0.0)
        return self._derived(limit, budget, dual=True)

    def lightest_set(self, side: str, weights: NDArray[np.float64], budget: Budget) -> Sequence[int] | None:
        """A cut or path whose components' weights have a small sum, from one pass. None if there is none."""
        weight = weights.tolist()
        if self.listed is None:
            return lightest_by_gate(self._made_true_by(side), weight, budget)
        if self._lists_these(side):
            sets = budget.checking(self.listed)
            return min(sets, key=lambda members: sum([weight[c] for c in members]), default=None)
        if not all(self.listed):
            return None
        taken: set[int] = set()  # a path meets every cut, and a cut every path
        for members in budget.checking(sorted(self.listed, key=len)):
            if taken.isdisjoint(members):
                taken.add(min(members, key=weight.__getitem__))
        return sorted(taken)

    def is_set(self, side: str, members: Iterable[int]) -> bool:
        """Whether the components are a cut, or a path, minimal or not."""
        given = set(members)
        if self.listed is None:
            return self.coherent and suffices(self._made_true_by(side), given)
        if self._lists_these(side):
            return any(map(given.issuperset, self.listed))
        return not any(map(given.isdisjoint, self.listed))

    def _made_true_by(self, side: str) -> StructureFunction:
        return self.structure.negated() if side == "paths" else self.structure

    def _lists_these(self, side: str) -> bool:
        return (side == "paths") == (self.system.paths is not None)

    def simplified(self, budget: Budget) -> StructureFunction:
        """An equivalent structure with fewer gates and more modules."""
        return self._simplified((), budget)

    @cached("target")
    def _simplified(self, certain: Certain, budget: Budget) -> StructureFunction:
        return simplify(self._factored(budget), budget, dict(certain))

    @cached("target")
    def _factored(self, budget: Budget) -> StructureFunction:
        small = self.listed and factored(self.listed, self.system.paths is not None, budget)
        return small or self.structure

    @cached_property
    def certain(self) -> dict[int, bool]:
        """Whether each component of the support that has no chance of the other state is down."""
        marginals = self.marginals
        return {
            c: not marginals[c].p_hi for c in self.support if not (marginals[c].q_hi and marginals[c].p_hi)
        }

    def module_tree(self, budget: Budget, fold_certain: bool = True) -> ModuleTree:
        """The simplified graph, split into its modules."""
        return self._module_tree(tuple(self.certain.items()) if fold_certain else (), budget)

    @cached("target")
    def _module_tree(self, certain: Certain, budget: Budget) -> ModuleTree:
        return split_modules(self._simplified(certain, budget), budget)

    def finder(self, budget: Budget, dual: bool = False) -> SetFinder:
        """Derives the minimal cuts, or with `dual` the paths, from the graph."""
        return SetFinder(self.simplified(budget), self.table[:, 3 if dual else 1], dual, simplified=True)

    @cached("question")
    def _derived(self, limit: int, budget: Budget, dual: bool) -> SetList:
        # Each method asks for the same list. After a time-out, only a much larger share tries again.
        seconds, too_short = budget.remaining(), self._too_short(limit, dual)
        if seconds <= 2 * max(too_short, default=0.0):
            raise OutOfTime
        try:
            return self.with_rest(self.finder(budget, dual).heaviest(limit, budget))
        except OutOfTime:
            too_short.append(seconds)
            raise

    @cached("question")
    def _too_short(self, limit: int, dual: bool) -> list[float]:
        """The seconds that have not sufficed for a list."""
        return []

    def with_rest(self, listing: Listing) -> SetList:
        if listing.count == len(listing.sets):
            return SetList(listing.sets, 0.0)
        if listing.unlisted is None or self.assumption != "independent":
            return SetList(listing.sets, 1.0)
        return SetList(listing.sets, min(1.0, listing.unlisted))
