"""A network after its reductions, ready for any probabilities."""

import numpy as np

from optbound.diagrams.frontier.probabilities import NO_OPERATIONS, between, element_table
from optbound.diagrams.frontier.sweep import Sweep
from optbound.model.systems import Network
from optbound.numerics.interval import Bounds, any_of
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget
from optbound.structure.network.core import NONE, Core
from optbound.structure.network.reduce import reduce

_SMALL = 12  # Tuning: edges and shared components of a core that is swept exactly, with nothing to choose
_FEW_LINKS, _NARROW = 40, 7  # Tuning: a network with so few links and so narrow is not reduced
_NO_CAP = 2**30  # Tuning: more states than such a core can have
_GO_ON = np.zeros(1, np.int64)


class Reduced:
    """A reduced network: its `large` cores, and a rest that is solved exactly with nothing to choose.

    The network must come from `relevant`, and not be cut off.
    """

    def __init__(self, network: Network, components: int, budget: Budget, always: bool = False) -> None:
        """A small and narrow network is swept as it is, which compiles less, unless `always` is set."""
        whole = None if always or not 0 < len(network.links) <= _FEW_LINKS else Core.of(network, components)
        if whole and (order := _narrow_order(whole)) is not None:
            self._operations, self._factor = NO_OPERATIONS, components
            self._small, self.large = [Sweep(whole, order, budget)], list[Core]()
            return
        self._operations, self._factor, cores = reduce(network, components, budget)
        self._small = [Sweep(core, np.arange(len(core.nodes)), budget) for core in cores if _is_small(core)]
        self.large = [core for core in cores if not _is_small(core)]

    def settle(self, marginals: Floats, budget: Budget) -> tuple[Floats, Bounds]:
        """The table of the elements' probabilities, and bounds on a failure outside the large cores."""
        table = element_table(marginals, self._operations)
        failures = [between(*table[self._factor].tolist())]
        for sweep in self._small:
            budget.check()
            failures.append(sweep.run(table, _NO_CAP, 0.0, budget, _GO_ON).bounds)
        return table, any_of(failures) if self._small else failures[0]


def _narrow_order(core: Core) -> Ints | None:
    order = core.breadth_first(core.terminals[:1])
    width = core.widths(order).max() * (1 + core.directed.any()) + len({*core.shared.ravel().tolist()}) // 2
    return order if width <= _NARROW else None


def _is_small(core: Core) -> bool:
    return len(core) + len({*core.shared[:_SMALL].ravel().tolist()} - {NONE}) <= _SMALL
