"""Questions about a network."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optbound.model.dependence import Assumption, Dependence
from optbound.model.gates import StructureFunction
from optbound.model.systems import Network
from optbound.numerics.interval_arrays import P_HI, P_LO, Q_HI, Q_LO
from optbound.questions.question import BinaryQuestion, SetList
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached
from optbound.structure.network.arcs import Arcs, Set
from optbound.structure.network.gates import failure_gates
from optbound.structure.network.listing import Branch, list_sets, neg_log, remainder
from optbound.structure.network.relevant import relevant, uses_of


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
        components: list[int] = np.flatnonzero(uses_of(self.network)).tolist()
        return components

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

    @cached("time")
    def weights(self, side: str) -> Floats:
        """For each component, −log of the greatest probability that it occurs."""
        high, low = (Q_HI, P_LO) if side == "cuts" else (P_HI, Q_LO)
        return neg_log(self.table[:, high], self.table[:, low])

    def is_set(self, side: str, members: Iterable[int]) -> bool:
        return self.arcs.is_set(side, members, len(self.names))

    def lightest_set(self, side: str, weights: Floats, budget: Budget) -> Set | None:
        budget.check()
        return self.arcs.lightest_set(side, weights)

    def cuts(self, limit: int, budget: Budget) -> SetList:
        return self._listed("cuts", limit, budget)

    def paths(self, limit: int, budget: Budget) -> SetList:
        return self._listed("paths", limit, budget)

    @cached("question")
    def _listed(self, side: str, limit: int, budget: Budget) -> SetList:
        """The complete list, which serves all times, or else this time's most probable sets."""
        sets, branches = self._smallest(side, limit, budget)
        if branches and np.ptp(self.weights(side)[self.support]):
            sets, branches = list_sets(self.network, self.arcs, side, self.weights(side), limit, budget)
        if branches and self.assumption != "independent":
            return SetList(tuple(sets), 1.0)
        dual_weights = self.weights("paths" if side == "cuts" else "cuts")
        rest = remainder(self.arcs, side, branches, self.marginals, dual_weights, limit, budget)
        return SetList(tuple(sets), rest)

    @cached("structure")
    def _smallest(self, side: str, limit: int, budget: Budget) -> tuple[list[Set], list[Branch]]:
        return list_sets(self.network, self.arcs, side, np.ones(len(self.names)), limit, budget)
