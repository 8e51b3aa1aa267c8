"""Questions about a network."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from optbound.model.dependence import Assumption, Dependence
from optbound.model.gates import GateGraph
from optbound.model.systems import Network
from optbound.numerics.interval import Bounds
from optbound.questions.question import BinaryQuestion, SetList
from optbound.runtime.budget import Budget
from optbound.runtime.jit import Floats
from optbound.structure.network.arcs import Arcs
from optbound.structure.network.gates import failure_gates
from optbound.structure.network.listing import Finder, list_sets, neg_log, remainder
from optbound.structure.network.relevant import relevant

T = TypeVar("T")

_SEARCHES_PER_SET = 10
_ARCS_PER_SET = 20_000  # scanned in those searches, so that a large network lists fewer sets
_LEAST_ARCS = 2_000_000  # for any list: proving a short one complete can take many searches


class NetworkSets(NamedTuple):
    """Cuts or paths: how to find one, and how likely each component is to be down or up, also as −log."""

    find: Finder
    occurs: list[Bounds]
    weights: Floats


@dataclass(eq=False, kw_only=True)
class NetworkQuestion(BinaryQuestion):
    """How likely is some terminal to be down, or out of reach of the first?"""

    kind = "network"

    def kept(self, key: Hashable, make: Callable[[], T]) -> T:
        """Work that is done once for all the questions on this model."""
        full_key = ("network", self.model, key)
        if full_key not in self.shared:
            self.shared[full_key] = make()
        value: T = self.shared[full_key]
        return value

    @property
    def size(self) -> int:
        """The links that the model gives, for quick guesses at costs."""
        return len(self._given.links)

    @property
    def _given(self) -> Network:
        assert isinstance(self.model.system, Network)
        return self.model.system

    @property
    def network(self) -> Network:
        """The part of the model's network that can matter."""
        return self.kept("relevant", lambda: relevant(self._given))

    @property
    def arcs(self) -> Arcs:
        return self.kept("arcs", lambda: Arcs.of(self.network))

    @property
    def support(self) -> list[int]:
        return self.kept("support", lambda: [c for c in np.unique(self.arcs.component).tolist() if c >= 0])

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

    def as_gates(self, budget: Budget, most: int = 200_000) -> tuple[GateGraph, int] | None:
        """A coherent gate graph and the literal of the network's failure, if `most` nodes suffice."""
        return self.kept(("gates", most), lambda: failure_gates(self.network, most, budget))

    @cached_property
    def cut_family(self) -> NetworkSets:
        weights = neg_log(self.table[:, 1], self.table[:, 2])
        return NetworkSets(lambda given: self.arcs.cut(given)[0], list(self.marginals), weights)

    @cached_property
    def path_family(self) -> NetworkSets:
        weights = neg_log(self.table[:, 3], self.table[:, 0])
        return NetworkSets(self.arcs.path, [marginal.complement() for marginal in self.marginals], weights)

    def cuts(self, limit: int, budget: Budget) -> SetList:
        return self._listed("cuts", self.cut_family, self.path_family, limit, budget)

    def paths(self, limit: int, budget: Budget) -> SetList:
        return self._listed("paths", self.path_family, self.cut_family, limit, budget)

    def _listed(
        self, what: str, family: NetworkSets, dual: NetworkSets, limit: int, budget: Budget
    ) -> SetList:
        """The complete list, which serves all times, or else this time's most probable sets."""
        searches = int((limit + 20) * min(_SEARCHES_PER_SET, _ARCS_PER_SET / (len(self.arcs) + 1)))
        searches = max(searches, _LEAST_ARCS // (len(self.arcs) + 50))
        ones = np.ones(len(self.names))
        smallest = self.kept((what, limit), lambda: list_sets(family.find, ones, limit, searches, budget))

        def weigh() -> SetList:
            sets, branches = smallest
            if branches and np.ptp(family.weights[self.support]):
                sets, branches = list_sets(family.find, family.weights, limit, searches, budget)
            if branches and self.assumption != "independent":
                return SetList(tuple(sets), 1.0)
            return SetList(tuple(sets), remainder(branches, family.occurs, dual.find, dual.weights, budget))

        return self.kept((what, limit, self.time, self.dependence), weigh)


QUESTION = NetworkQuestion
