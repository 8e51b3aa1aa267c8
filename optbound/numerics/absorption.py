"""The mean time until a Markov chain is absorbed, by eliminating its states one at a time.

This is the elimination of Grassmann, Taksar and Heyman. A state's rate of leaving is always the sum of its
moves and never a difference, so nothing cancels and the rounding error is relative, however stiff the chain.
"""

import math
import sys
from typing import NamedTuple

import numpy as np

from optbound.numerics.interval import Interval, widen_down, widen_up
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget


class Absorption(NamedTuple):
    """The mean time until absorption, and the probability of ending in each absorbing state."""

    time: Interval
    ends: list[Interval]


def absorption(
    start: Floats, moves: tuple[Ints, Ints, Floats], absorbing: int, start_roundings: int, budget: Budget
) -> Absorption | None:
    """The first `absorbing` states are never left. Rates may be eight roundings off. None on underflow.

    The time is infinite if the chain can reach states from which it is never absorbed.
    """
    size, (sources, targets, rates) = len(start), moves
    if any(0 < probability < sys.float_info.min for probability in start[absorbing:]):
        return None
    budget.reserve(16 * size**2)
    # The last row is the start. The last two columns are the time spent, and the state of being stuck.
    flow = np.zeros((size + 1, size + 2))
    np.add.at(flow, (sources, targets), rates)
    flow[size, :size], flow[absorbing:size, size] = start, 1.0
    outer = np.r_[:absorbing, size, size + 1]
    try:
        with np.errstate(under="raise", over="raise"):
            for state in range(size - 1, absorbing - 1, -1):
                budget.check()
                leaving = math.fsum([*flow[state, :state].tolist(), flow[state, size + 1]])
                if not leaving:
                    flow[state, size + 1] = leaving = 1.0
                rows = np.append(np.flatnonzero(flow[:state, state]), size)
                shares = flow[rows, state, None] / leaving
                first = absorbing + int(np.append(np.flatnonzero(flow[state, absorbing:state]), state)[0])
                flow[rows, first:state] += shares * flow[state, first:state]
                flow[rows[:, None], outer] += shares * flow[state, outer]
    except (FloatingPointError, OverflowError):
        return None
    # Proof: with m states left, each result is a ratio of sums of products of at most m + 1 entries (the
    # matrix-tree theorem). A step moves each entry by four roundings, so the results by 8(m + 1).
    roundings = 4 * (size + 8) ** 2 + start_roundings
    *ends, time, stuck = (
        Interval(widen_down(x, roundings), widen_up(x, roundings)) for x in flow[size, outer].tolist()
    )
    return Absorption(Interval(math.inf, math.inf) if stuck.upper else time, ends)
