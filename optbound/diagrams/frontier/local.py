"""First bounds on a core with many terminals, in linear time, from each terminal's own surroundings."""

import numpy as np

from optbound.diagrams.frontier.detours import Detours
from optbound.numerics import interval_arrays
from optbound.numerics.interval import UNKNOWN, Bounds
from optbound.numerics.interval_arrays import ONE_RUN, above, below, table_of
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Flag
from optbound.structure.network.core import Core

_ROUNDS = 4  # Tuning: of choosing terminals that are no neighbours; each takes a good share of those left


def local_bounds(core: Core, table: Floats, stop: Flag) -> Bounds:
    return _some_isolated(core, table).meet(_each_joined(core, table, stop))


def _each_joined(core: Core, table: Floats, stop: Flag) -> Bounds:
    """The core works if each terminal is reached from an earlier one. By Harris's inequality that is at
    least as likely as if these events were independent."""
    order = core.breadth_first(core.terminals[:1])
    order = order[core.is_terminal[order]]
    ranks = np.full(len(core.nodes), len(order))
    ranks[order] = np.arange(len(order))
    _, downs = Detours(core, order[1:], high=ranks[order[1:]], ranks=ranks).find(table, stop)
    return interval_arrays.product_bound(table_of(q_hi=downs.prod(axis=1)))


def _some_isolated(core: Core, table: Floats) -> Bounds:
    """The core fails if all the edges of a terminal are down. Among terminals that are no neighbours, those
    events are independent."""
    (first, ends), better = core.incidence, table[core.element, 2:]
    edges = table_of(q_lo=below(better[:, 0], 1), p_hi=above(better[:, 1], 1))
    isolated = interval_arrays.all_of(edges[ends >> 1], first[:-1])
    shuffled = np.random.default_rng(0).random(len(isolated))
    ranks = 1 + np.argsort(np.argsort(isolated[:, 0] * (1 + shuffled)))
    free, chosen = core.is_terminal.copy(), np.zeros(len(ranks), np.bool_)
    others = core.ends[:, ::-1].ravel()[ends]
    for _ in range(_ROUNDS):
        chosen |= free & (ranks > np.maximum.reduceat((ranks * free)[others], first[:-1]))
        free &= ~chosen & ~np.logical_or.reduceat(chosen[others], first[:-1])
    if not chosen.any():
        return UNKNOWN
    return Bounds(*interval_arrays.any_of(isolated[chosen], ONE_RUN)[0].tolist()).lower_only()
