"""The search for a good order of a core. It does not depend on the probabilities."""

import math
import random

from optbound.diagrams.frontier.sweep import STEP_EFFORT, Sweep, TooWide
from optbound.runtime.budget import Budget, Flag
from optbound.structure.network.order import Order, Orderer
from optbound.structure.network.reduce import Core

NARROW = 5  # a frontier of this many nodes needs neither a search for an order nor pruning
_WIDEST_BEAM = 1024
_MOST_CUTS = 40  # for a new order
_CALL_EFFORT = 1000
_CLEARLY = 3  # a ratio of two orders' costs that needs no trial


class Orders:
    """The best `order` so far with its `sweep`, and others that are worth a trial. Effort counts states."""

    def __init__(self, core: Core, budget: Budget, stop: Flag) -> None:
        self.core = core
        self.orderer = Orderer(core)
        budget.check()
        self.order = self.orderer.priced(self.orderer.around(core.terminals[:1]))
        self._directed = any(edge.directed for edge in core.edges)
        # Along one-way links, breadth first may beat a narrower order.
        self._plain = [self.order] if self._directed else []
        self.untried: list[Order] = []
        self._random = random.Random(0)
        self._searches = 0
        self._searched = 0.0  # the most effort that one round of searches got
        self.cheap_level = 0.0  # the finest sweep that was little work, where another time can start
        if self.order.width > NARROW and self.affords(effort := STEP_EFFORT * len(core.edges)):
            self.order = min(self.order, self._search(core.terminals[0], effort, stop))
        self.sweep = self.prepare(self.order, budget)

    def prepare(self, order: Order, budget: Budget) -> Sweep | None:
        try:
            return Sweep(self.core, order.nodes, budget)
        except TooWide:
            return None

    def affords(self, effort: float) -> bool:
        """Whether the effort pays for a search, and for more than was tried before."""
        return effort >= max(self._pass_effort, 1.3 * self._searched)

    def propose(self, effort: float, budget: Budget, stop: Flag) -> None:
        """Search from the ends of the best order, from terminals and from anywhere, and polish the best.

        An undirected core takes a far cheaper order at once. Others join `untried`, both ways round.
        """
        self._searched = effort
        nodes, pick = self.order.nodes, self._random.choice
        count = max(1, math.isqrt(int(effort / self._pass_effort / 3)))
        found = []
        for _ in range(count):
            starts = nodes[-1], pick(nodes), pick(self.core.terminals), pick(nodes), nodes[0], pick(nodes)
            found.append(self._search(starts[self._searches % len(starts)], 0.75 * effort / count, stop))
            self._searches += 1
        cuts = min(4 * _MOST_CUTS, int(0.25 * effort / self._pass_effort))
        found.append(self.orderer.tightened(min(self.order, *found), cuts, self._random, stop))
        distinct = sorted({order.cost: order for order in found}.values())
        best = distinct[0]
        if _CLEARLY * best.cost < self.order.cost and not self._directed:
            self.order, self.sweep = best, self.prepare(best, budget) or self.sweep
        for order in reversed(distinct[:2]):
            both = order, self.orderer.priced(order.nodes[::-1])
            self.untried += [
                each for each in both if each is not self.order and each.cost < _CLEARLY * self.order.cost
            ]
        self.untried, self._plain = self.untried[-4:] + self._plain, []

    @property
    def _pass_effort(self) -> float:
        """That of a beam of one, or of one minimum cut."""
        return len(self.core.edges) * (self.order.width + 10) / 4 + _CALL_EFFORT

    def _search(self, start: int, effort: float, stop: Flag) -> Order:
        passes = int(effort / self._pass_effort)
        cuts = min(_MOST_CUTS, 2 * passes // 3) if self.order.width > 2 * NARROW else 0
        copying = 1 + len(self.order.nodes) / 200 / (self.order.width + 10)
        beam = min(_WIDEST_BEAM, max(1, int((passes - cuts) / copying)))
        return self.orderer.tightened(self.orderer.search(start, beam, stop), cuts, self._random, stop)
