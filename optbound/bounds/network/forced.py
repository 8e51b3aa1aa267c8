"""A network's unreliability with each component forced down and forced up, for the importance measures."""

from collections.abc import Iterator
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from optbound.diagrams.frontier.backward import forward_and_back
from optbound.diagrams.frontier.passes import Minor
from optbound.diagrams.frontier.probabilities import element_table
from optbound.diagrams.frontier.sweep import Sweep
from optbound.numerics.interval import ALWAYS, NEVER, Bounds
from optbound.questions.network import NetworkQuestion
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget
from optbound.selection.frontier.layouts import OrderSearch
from optbound.structure.network.core import Core
from optbound.structure.network.relevant import cut_off

_FIRST_CAP, _GROWTH = 64, 4  # Tuning: of the states in a layer
_SEARCH_EFFORT = 0.4  # Tuning: for the order, for each state that the cap allows


class Forced(NamedTuple):
    """The unreliability; for each component, rows of Bounds on it when forced, and on their difference."""

    bounds: Bounds
    down: Floats
    up: Floats
    birnbaum: Floats


def forced_bounds(question: NetworkQuestion, budget: Budget) -> Iterator[Forced]:
    """Ever tighter bounds, until they are exact. The components must be independent."""
    network, size = question.network, len(question.names)

    def forced(bounds: Bounds, elements: list[int], down: Floats | Bounds, up: Floats | Bounds) -> Forced:
        rows, birnbaum = np.tile(bounds, (2, size + 1, 1)), np.zeros((size + 1, 2))  # and the perfect element
        rows[0, elements], rows[1, elements], birnbaum[elements, 1] = down, up, 1.0
        return Forced(bounds, rows[0, :size], rows[1, :size], birnbaum[:size])

    if not network.links:  # cut off, or one terminal that may have a component
        own = [] if cut_off(network) else question.support
        bounds = question.marginals[own[0]] if own else ALWAYS if cut_off(network) else NEVER
        yield forced(bounds, own, ALWAYS, NEVER)
        return
    table = element_table(question.table)
    (search,) = budget.run([partial(OrderSearch, Minor(core := Core.of(network, size)))])
    for cap in (_FIRST_CAP * _GROWTH**power for power in count()):
        budget.run([partial(search.propose, _SEARCH_EFFORT * cap * len(core), budget)])
        sweep = Sweep(core, search.order.nodes, budget)
        whole, down, up, exact = forward_and_back(sweep, table, cap, budget)
        yield forced(Bounds(*whole.tolist()), sweep.elements, down, up)
        if exact:
            return
