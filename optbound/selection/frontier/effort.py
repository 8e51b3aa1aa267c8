"""What a pass costs, and what it leaves open.

Effort is counted in the states of a sweep, never in seconds, so that a longer run repeats a shorter one.
"""

import math

from optbound.diagrams.frontier.passes import Layout, Pass
from optbound.diagrams.frontier.sweep import Sweep
from optbound.numerics.interval import TINY, Bounds

# Tuning: by benchmarks/networks.py.
GROWTH = 3  # of the effort from one pass to the next
RETURN = 0.7  # the log gap falls about as this power of the effort, and of the threshold
NARROW = 5  # a frontier of this many nodes needs neither a search for an order nor pruning
STEP_EFFORT = 150  # what a step of a sweep costs besides its states
_PAIR_EFFORT, _JOIN_EFFORT = 6, 50  # what a tree costs for each pair of states, and for each edge


def log_gap(bounds: Bounds) -> float:
    """log(upper / lower) of the reliability, which adds up over cores."""
    if bounds.q_hi < 0.5:
        return math.log1p((bounds.q_hi - bounds.q_lo) / bounds.p_lo)
    return math.log(bounds.p_hi + TINY) - math.log(bounds.p_lo + TINY)


def effort_of(done: Pass) -> float:
    diagram = done.layout.diagram
    each = 1 + diagram.words / 16 if isinstance(diagram, Sweep) else _PAIR_EFFORT
    return done.swept.work * each + fixed_effort(done.layout)


def fixed_effort(layout: Layout) -> float:
    """The part of a pass's effort that no threshold changes."""
    return len(layout.minor.graph) * (STEP_EFFORT if isinstance(layout.diagram, Sweep) else _JOIN_EFFORT)
