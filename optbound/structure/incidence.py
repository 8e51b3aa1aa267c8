"""A circuit as a network of small tables, and the greedy order in which to join them.

Each node n of the circuit has two *indices*: 2n is its value, and 2n + 1 its *count*, the number of its
inputs that are true. There is one table for each node, numbered as the nodes are, and then one for each
input of a gate. A *tree* lists pairs of tables to join; each result takes the next free number.
"""

import heapq
from dataclasses import dataclass
from itertools import combinations
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from optbound.runtime.arrays import Floats, Ints
from optbound.structure.circuit import Circuit

Tree = Ints

MOST_INDICES = 63  # of one table. Tuning: no search has brought a wider tree within reach.
_NARROW_AND, _NARROW_VOTE = 2, 3  # inputs. Tuning: a count of so few is hardly smaller than their values.


@dataclass(frozen=True, eq=False)
class Incidence:
    """The first tables of a circuit, each over one value and one count.

    `indices` and `balances` have a row for each table. An input has the balance +1 at both its indices, and
    a node has minus the number of inputs that share the index. So the balances of a set of tables add up to
    zero just when no other table has the index. The top's value has a user outside, and never balances.

    A count stops at its node's entry of `caps`. Where that is shorter, it counts the false inputs, as for an
    AND. `flips` says of a gate that it does so, and of an input that it counts when its value is false.
    """

    variables: int
    indices: Ints
    balances: Ints
    flips: Ints
    caps: Ints

    @staticmethod
    def of(circuit: Circuit) -> "Incidence":
        least, starts, inputs = circuit.arrays
        variables, widths = len(circuit.variables), starts[1:] - starts[:-1]
        nodes = variables + len(least)
        gates = np.arange(variables, nodes).repeat(widths)
        indices, balances = np.ones((2, nodes + len(inputs), 2), np.int64)
        indices[:nodes] = np.arange(2 * nodes).reshape(-1, 2)
        indices[nodes:, 0], indices[nodes:, 1] = inputs & ~1, 2 * gates + 1
        balances[:nodes] = -np.bincount(indices[nodes:].ravel(), minlength=2 * nodes).reshape(-1, 2)
        balances[nodes - 1, 0] -= 1
        caps, flips = np.zeros(nodes, np.int64), np.zeros(len(indices), np.int64)
        caps[variables:] = np.maximum(0, np.minimum(least, widths - least + 1))
        flips[variables:nodes] = widths - least + 1 < least
        flips[nodes:] = flips[gates] ^ (inputs & 1)
        return Incidence(variables, indices, balances, flips, caps)

    def __len__(self) -> int:
        return len(self.indices)

    @property
    def narrow(self) -> NDArray[np.bool_]:
        """For each index, whether it is the count of a gate with so few inputs that it is best left whole."""
        narrow, inputs = np.zeros(2 * len(self.caps), bool), -self.balances[: len(self.caps), 1]
        narrow[1::2] = inputs <= np.where(self.caps > 1, _NARROW_VOTE, _NARROW_AND)
        return narrow

    @property
    def top(self) -> int:
        """The index of the circuit's own value."""
        return 2 * len(self.caps) - 2


class Shapes(Protocol):
    """What a list of joins costs, as an evaluator knows before it runs them.

    For each table, `sizes` has its entries and `work` its multiplications. `repeats` is the factor by which
    the counts that its two parts share multiply that work. `memory` is in bytes.
    """

    joins: Tree
    sizes: Floats
    work: Floats
    repeats: Floats
    memory: float

    def boundary(self, table: int) -> list[int]:
        """The table's indices."""


def with_outsides(incidence: Incidence, tree: Tree) -> tuple[Tree, list[int]]:
    """The tree's joins and those of the pass back down it, and for each variable the table of its outside.

    The *outside* of a table is the join of all first tables that are not in it. That of a part of a join is
    the join's own outside, joined with the other part.
    """
    first, joins = len(incidence), tree.tolist()
    wanted = [table < incidence.variables for table in range(first)]
    for left, right in joins:
        wanted.append(wanted[left] or wanted[right])
    outsides = [0] * len(wanted)
    for table in range(len(wanted) - 1, first - 1, -1):
        left, right = joins[table - first]
        for part, other in ((left, right), (right, left)):
            if table == len(wanted) - 1:
                outsides[part] = other
            elif wanted[part]:
                outsides[part] = first + len(joins)
                joins.append([outsides[table], other])
    return np.array(joins, np.int64), outsides[: incidence.variables]


def min_fill(incidence: Incidence, most: int = MOST_INDICES) -> Tree | None:
    """Sum out next the index that makes the fewest new pairs of indices meet in a table.

    None if a table would have more than `most` indices. `structure.min_fill` is the compiled twin.
    """
    count, tables = 2 * len(incidence.caps), len(incidence)
    narrow = incidence.narrow.tolist()
    near: list[set[int]] = [set() for _ in range(count)]
    holders: list[list[int]] = [[] for _ in range(count)]
    for table, (value, tally) in enumerate(incidence.indices.tolist()):
        for index, other in ((value, tally), (tally, value)):
            near[index].add(other)
            holders[index].append(table)

    def key(index: int) -> tuple[int, int, int]:
        around = near[index]
        if narrow[index]:
            return 0, 0, index
        if len(around) > most:
            return most * most, most + 1, index
        return sum(b not in near[a] for a, b in combinations(around, 2)), len(around), index

    keys: list[tuple[int, int, int] | None] = [key(index) for index in range(count)]
    heap = sorted(filter(None, keys))
    inside, widths, tree = list(range(tables)), [0] * tables, []

    def outermost(table: int) -> int:
        while inside[table] != table:
            inside[table] = inside[inside[table]]
            table = inside[table]
        return table

    while heap:
        _, _, index = entry = heapq.heappop(heap)
        if entry != keys[index]:
            continue
        if (width := len(near[index])) > most:
            return None
        keys[index] = None
        joined, *others = sorted({outermost(table) for table in holders[index]}, key=lambda t: (widths[t], t))
        for other in others:
            tree.append((joined, other))
            inside[joined] = inside[other] = len(inside)
            joined = len(inside)
            inside.append(joined)
            widths.append(width)
        for other in near[index]:
            near[other] |= near[index]
            near[other] -= {index, other}
        for other in near[index]:
            keys[other] = entry = key(other)
            heapq.heappush(heap, entry)
    return np.array(tree, np.int64).reshape(-1, 2)
