"""Where a sweep's states store a node or a shared component, from the first edge that has it to the last."""

import heapq

import numpy as np

from optbound.runtime.arrays import Ints
from optbound.runtime.budget import Budget
from optbound.structure.network.core import NONE


class Places:
    """Places for the `holders`, of which each edge has a row. A new holder takes the lowest that is free.

    Each array has the shape of `holders`, and speaks of the holder in that cell: its `place`, its `first` and
    its `last` edge, and whether this edge `opens` or `closes` it. An empty cell has NONE throughout.
    """

    def __init__(self, holders: Ints, budget: Budget) -> None:
        cells = np.nonzero(holders != NONE)
        edges, named = cells[0].tolist(), holders[cells].tolist()
        last = dict(zip(named, edges, strict=True))
        given: dict[int, tuple[int, int, int]] = {}
        free: list[int] = []
        taken: list[tuple[int, int]] = []  # until which edge, and the place
        for edge, holder in budget.checking(zip(edges, named, strict=True)):
            if holder not in given:
                while taken and taken[0][0] < edge:
                    heapq.heappush(free, heapq.heappop(taken)[1])
                place = heapq.heappop(free) if free else len(taken)
                heapq.heappush(taken, (last[holder], place))
                given[holder] = place, edge, last[holder]
        self.count = len(free) + len(taken)
        table = np.full((3, *holders.shape), NONE)
        table[:, cells[0], cells[1]] = np.transpose([given[holder] for holder in named])
        self.place, self.first, self.last = table
        self.opens, self.closes = table[1:] == np.arange(len(holders))[:, None]
