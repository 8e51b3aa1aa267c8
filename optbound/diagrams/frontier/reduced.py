"""A network after its reductions, ready for any probabilities."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from optbound.diagrams.frontier.probabilities import between, chances
from optbound.diagrams.frontier.sweep import Sweep
from optbound.model.systems import Network
from optbound.numerics.interval import UNKNOWN, Bounds, any_of
from optbound.runtime.budget import Budget
from optbound.runtime.jit import Floats
from optbound.selection.frontier.orders import Orders
from optbound.structure.network.reduce import Core, reduce

_SMALL = 12  # edges and switches of a core that is swept exactly, with nothing to choose
_QUICK_SWEEPS = (2**10, 0.0), (2**15, 2.0**-24)  # caps and thresholds: exact if that is easy
_GO_ON = np.zeros(1, np.int64)


class Reduced:
    """For a network that `relevant` gave and that is not cut off. `large` cores are left to the caller."""

    def __init__(self, network: Network, components: int, budget: Budget) -> None:
        self._plan = reduce(network, components, budget)
        self._small = [Sweep(core, core.nodes, budget) for core in self._plan.cores if _is_small(core)]
        self.large = [core for core in self._plan.cores if not _is_small(core)]
        self._orders: list[Orders] = []

    def settle(self, marginals: Sequence[Bounds], budget: Budget) -> tuple[Floats, Bounds]:
        """The registers' chances, and bounds on a failure outside the large cores."""
        table = chances(self._plan, marginals)
        failures = [between(*table[self._plan.factor].tolist())]
        for sweep in self._small:
            budget.check()
            failures.append(sweep.run(table, 2**_SMALL, 0.0, budget, _GO_ON).bounds)
        return table, any_of(failures) if self._small else failures[0]

    def orders(self, budget: Budget) -> list[Orders]:
        if self.large and not self._orders:
            self._orders = budget.run([partial(Orders, core, budget) for core in self.large])
        return self._orders

    def quickly(self, marginals: Sequence[Bounds], budget: Budget) -> tuple[Bounds, bool]:
        """Bounds on the network's failure with a fixed effort, and whether they are exact."""
        table, settled = self.settle(marginals, budget)
        if not self.large:
            return settled, True
        sweeps = [orders.sweep for orders in self.orders(budget) if orders.sweep]
        if len(sweeps) < len(self.large):
            return UNKNOWN, False
        for cap, threshold in _QUICK_SWEEPS:
            swept = budget.run([partial(sweep.run, table, cap, threshold, budget) for sweep in sweeps])
            if all(each.whole for each in swept):
                break
        return any_of([settled, *(each.bounds for each in swept)]), all(each.exact for each in swept)


def _is_small(core: Core) -> bool:
    switches = {switch for edge in core.edges[:_SMALL] for switch in edge.switches}
    return len(core.edges) + len(switches) <= _SMALL
