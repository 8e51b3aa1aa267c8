"""Questions about a network."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from optbound.model.dependence import Assumption, Dependence
from optbound.model.gates import StructureFunction
from optbound.model.systems import Network
from optbound.numerics.interval import Bounds
from optbound.numerics.interval_arrays import P_HI, P_LO, Q_HI, Q_LO
from optbound.questions.question import BinaryQuestion, SetList
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached
from optbound.runtime.jit import Floats, Ints
from optbound.structure.network.arcs import Arcs
from optbound.structure.network.gates import failure_gates
from optbound.structure.network.listing import Branch, Set, list_sets, neg_log, remainder
from optbound.structure.network.relevant import PERFECT, relevant

# Tuning: how much searching one list of sets is worth.
_SEARCHES_PER_SET = 10
_ARCS_PER_SET = 20_000  # scanned in those searches, so that a large network lists fewer sets
_LEAST_ARCS = 2_000_000  # for any list: proving a short one complete can take many searches


@dataclass(eq=False, kw_only=True)
class NetworkQuestion(BinaryQuestion):
    """How likely is some terminal to be down, or out of reach of the sources?

    A `side` is "cuts" or "paths". A member of a set occurs when it is down for cuts, and up for paths.
    """

    kind = "network"

    @property
    def size(self) -> int:
        """The links that the model gives, for quick guesses at costs."""
        return len(self._given.links)

    @property
    def _given(self) -> Network:
        assert isinstance(self.model.system, Network)
        return self.model.system

    @property
    @cached("structure")
    def network(self) -> Network:
        """The part of the model's network that can matter, with one source."""
        return relevant(self._given)

    @property
    @cached("structure")
    def arcs(self) -> Arcs:
        return Arcs.of(self.network)

    @property
    @cached("structure")
    def support(self) -> list[int]:
        components: list[int] = np.flatnonzero(self._uses).tolist()
        return components

    @property
    @cached("structure")
    def _uses(self) -> Ints:
        """For each component, the links and nodes that it serves."""
        own = np.array(list(self.network.node_components.values()), np.int64)
        return np.bincount(np.append(self.network.columns[2], own) + 1)[1:]

    @cached_property
    def assumption(self) -> Assumption:
        plain = self.dependence == Dependence()  # spares a pass over a large network
        return "independent" if plain else self.dependence.among(self.support)

    @property
    def coherent(self) -> bool:
        return True

    @property
    def listing_cost(self) -> float:
        return 0.02 + 1e-3 * min(self.size, 1000)

    @cached("structure")
    def as_gates(self, budget: Budget, most: int = 200_000) -> StructureFunction | None:
        """The network's failure as a coherent gate graph, if `most` nodes suffice."""
        return failure_gates(self.network, most, budget)

    def occurs(self, side: str, component: int) -> Bounds:
        marginal = self.marginals[component]
        return marginal if side == "cuts" else marginal.complement()

    @cached("time")
    def weights(self, side: str) -> Floats:
        """For each component, −log of the greatest probability that it occurs."""
        high, low = (Q_HI, P_LO) if side == "cuts" else (P_HI, Q_LO)
        return neg_log(self.table[:, high], self.table[:, low])

    def is_set(self, side: str, members: Iterable[int]) -> bool:
        """Whether the components are a cut, or a path, minimal or not."""
        up = np.full(len(self.names), side == "cuts")
        up[list(members)] = side == "paths"
        return self.arcs.works(up) == (side == "paths")

    def lightest_set(self, side: str, weights: Floats, budget: Budget) -> Set | None:
        """A cut or path whose components' weights have a small sum, or None if all sums are infinite.

        It is the lightest for two terminals and no shared components.
        """
        budget.check()
        return self.arcs.cut(weights)[0] if side == "cuts" else self.arcs.path(weights)

    def cuts(self, limit: int, budget: Budget) -> SetList:
        return self._listed("cuts", limit, budget)

    def paths(self, limit: int, budget: Budget) -> SetList:
        return self._listed("paths", limit, budget)

    @cached("question")
    def _listed(self, side: str, limit: int, budget: Budget) -> SetList:
        """The complete list, which serves all times, or else this time's most probable sets."""
        sets, branches = self._smallest(side, limit, budget)
        if branches and np.ptp(self.weights(side)[self.support]):
            sets, branches = self._search(side, self.weights(side), limit, budget)
        if branches and self.assumption != "independent":
            return SetList(tuple(sets), 1.0)
        dual = "paths" if side == "cuts" else "cuts"
        find_dual = partial(self.lightest_set, dual, budget=budget)
        rest = remainder(
            branches, partial(self.occurs, side), find_dual, self.weights(dual), self._searches(limit), budget
        )
        return SetList(tuple(sets), rest)

    @cached("structure")
    def _smallest(self, side: str, limit: int, budget: Budget) -> tuple[list[Set], list[Branch]]:
        return self._search(side, np.ones(len(self.names)), limit, budget)

    def _search(
        self, side: str, weights: Floats, limit: int, budget: Budget
    ) -> tuple[list[Set], list[Branch]]:
        find = partial(self.lightest_set, side, budget=budget)
        minimal = partial(self._minimal, side, budget=budget)
        return list_sets(find, minimal, weights, limit, self._searches(limit), budget)

    def _searches(self, limit: int) -> int:
        searches = int((limit + 20) * min(_SEARCHES_PER_SET, _ARCS_PER_SET / (len(self.arcs) + 1)))
        return max(searches, _LEAST_ARCS // (len(self.arcs) + 50))

    def _minimal(self, side: str, members: Set, budget: Budget) -> Set:
        """A set that `lightest_set` found, without the members that it can spare.

        That set has no arc to spare, but a component may serve several arcs, a cut of one terminal may hold
        a smaller cut of another, and a perfect link may shorten a path.
        """
        doubtful = len(self.network.terminals) > 2 if side == "cuts" else PERFECT in self.arcs.component
        if doubtful or self._uses.max(initial=0) > 1:
            for member in members:
                budget.check()
                if self.is_set(side, fewer := tuple(other for other in members if other != member)):
                    members = fewer
        return members
