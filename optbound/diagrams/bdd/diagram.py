"""Binary decision diagrams of circuits: building one, and enclosing its probability."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from optbound.diagrams.bdd import apply
from optbound.numerics.interval import TINY, Bounds, widen_down, widen_up
from optbound.runtime.arrays import Floats, Ints, Ints32
from optbound.runtime.budget import Flag, OutOfMemory, OutOfTime
from optbound.runtime.jit import kernel
from optbound.structure.circuit import Circuit

_BYTES_PER_NODE = 128  # Tuning: over all buffers, the finished diagram and its evaluation.
_MOST_NODES = 1 << 29  # Proof: edges (2 for a node) and slots (3 for a pair) then fit in 32 bits.
_NEVER = np.zeros(1, np.int64)


@dataclass(frozen=True, eq=False)
class Diagram:
    """A reduced, ordered BDD as rows of (level, low edge, high edge), children first.

    `order` gives the variable at each level. An edge is twice a row, plus one when negated. The high edge is
    taken when the variable is true. Row 0 is the constant false.
    """

    rows: Ints32
    root: int
    order: Ints

    def probability(self, table: Floats) -> Bounds:
        """Encloses the probability of true, for independent variables with these rows of Bounds."""
        ends = np.empty((2 * len(self.rows), 2))  # numpy asks for huge pages, and numba does not
        _enclose(self.rows, table[self.order], ends)
        (q_lo, q_hi), (p_lo, p_hi) = ends[self.root].tolist(), ends[self.root ^ 1].tolist()
        if self.root < 2:
            return Bounds(q_lo, q_hi, p_lo, p_hi)
        # Proof: each level rounds a product and a sum, and its corner is itself within one rounding.
        roundings, underflows = 3 * len(self.order), 2 * len(self.rows)
        return Bounds.of(
            widen_down(q_lo, roundings, underflows),
            q_hi and widen_up(q_hi, roundings, underflows),
            widen_down(p_lo, roundings, underflows),
            p_hi and widen_up(p_hi, roundings, underflows),
        )


@dataclass(frozen=True, eq=False)
class Truncation:
    """What a build may leave out; `apply` explains the terms.

    `chances` has the (q, p) of each variable, and `thresholds` one value for each gate.
    """

    chances: Floats
    thresholds: Floats
    upward: bool = False
    charge: float = 0.0
    heaviest: bool = False


class Build(NamedTuple):
    """A diagram, or None if the work allowed did not suffice. `estimates` has each node's rough (q, p)."""

    diagram: Diagram | None
    exact: bool
    slack: float
    work: int
    estimates: Floats


def build(
    circuit: Circuit,
    order: Ints,
    truncation: Truncation | None,
    most_work: int,
    memory: float,
    stop: Flag = _NEVER,
) -> Build:
    """The circuit's diagram, exact without a truncation. A unit of work is one pair of operands.

    The outcome depends on `memory` (bytes) and `stop` only through OutOfMemory and OutOfTime.
    """
    count = len(circuit.variables)
    truncation = truncation or Truncation(np.full((count, 2), 0.5), np.zeros(len(circuit.gates)))
    room = count + 2 + int(min(most_work, max(memory / _BYTES_PER_NODE, 1024), _MOST_NODES))
    pairs = 2 * room if room < 1 << 16 else max(1 << 17, room // 4)
    queue = pairs + 2 * apply.CHUNK * (count + 1)  # each level may leave a chunk part empty
    state, slack = np.zeros(apply.STATUS + 1, np.int64), np.zeros(1)
    heads, counts, heap = np.zeros((3, count + 1), np.int32)
    space = apply.Workspace(
        nodes=np.empty(room, apply.NODE),
        unique=np.empty(4 * room + 64, np.int64),
        queued=np.empty(queue, apply.PAIR),
        distinct=np.empty(queue, apply.PAIR),
        seen=np.empty(4 * queue + 8, np.int32),
        expanded=np.empty(3 * room, np.int32),
        heads=heads,
        counts=counts,
        heap=heap,
        chances=truncation.chances[order],
        state=state,
        slack=slack,
        stop=stop,
        most_work=most_work,
        heaviest=truncation.heaviest,
    )
    levels = np.empty(count, np.int64)
    levels[order] = np.arange(count)
    estimates = np.empty((count + len(circuit.gates), 2))
    root = apply.build_circuit(
        space, *circuit.arrays, levels, truncation.upward, truncation.thresholds, truncation.charge, estimates
    )
    status, work = state[apply.STATUS], int(state[apply.WORK])
    if status == apply.STOPPED:
        raise OutOfTime
    if status == apply.OUT_OF_ROOM and room < most_work:
        raise OutOfMemory
    if status != apply.DONE:
        return Build(None, False, 0.0, work, estimates)
    rows = space.nodes[: state[apply.NODES]].view(np.int32).reshape(-1, 8)[:, :3].copy()
    # Proof: a charge is a reach times a probability, sums over at most `work` pairs of products over levels.
    charged = widen_up(slack[0], 6 * count + 4 * work, 8.0 * work * work) if state[apply.CHARGES] else 0.0
    return Build(Diagram(rows, root, order), not state[apply.CUTS], charged, work, estimates)


@kernel
def _enclose(rows: Ints32, table: Floats, ends: Floats) -> None:
    """Fill `ends` with the least and greatest probability of each edge. `table` has a row for each level.

    Each node takes the worse of its variable's two corners, which holds for any value between them.
    """
    ends[0, 0] = ends[0, 1] = 0.0
    ends[1, 0] = ends[1, 1] = 1.0
    for row in range(1, len(rows)):
        level = rows[row, 0]
        q_lo, q_hi, p_lo, p_hi = table[level, 0], table[level, 1], table[level, 2], table[level, 3]
        for negated in range(2):
            low, high = rows[row, 1] ^ negated, rows[row, 2] ^ negated
            up, down = ends[low, 0], ends[high, 0]
            ends[2 * row + negated, 0] = min(q_lo * down + p_hi * up, q_hi * down + p_lo * up)
            up, down = ends[low, 1], ends[high, 1]
            most = max(q_lo * down + p_hi * up, q_hi * down + p_lo * up)
            if not most and ((q_hi > 0 and down > 0) or (p_hi > 0 and up > 0)):
                most = TINY  # so that only what cannot happen has an upper end of zero
            ends[2 * row + negated, 1] = most
