"""The plain evaluator: joins tables with numpy alone. It is also the definition of a join.

A table holds the probability that a part of the circuit agrees with each joint state of its *boundary*, the
indices that it shares with the rest (see `structure.incidence`). Where its balance at a count is positive,
it *gives*: the state is how many of its own inputs count. Where it is negative, it holds the gate and
*takes*: the state is how many of the inputs outside count. Joining multiplies entries and adds products.
Nothing is subtracted, so the rounding error is bounded before any number is seen.
"""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optbound.runtime.budget import Flag, OutOfTime
from optbound.structure.incidence import Incidence, Tree

Array = NDArray[Any]
Table = tuple[list[int], Array]  # its indices; its entries, with an axis for the lanes and one for each index


class PlainJoins:
    """A list of joins, ready to be run for several *lanes* (vectors of probabilities) at once.

    `outputs` are the tables wanted, and `fixed` the nodes whose value each run is given. `roundings` is the
    most that a term goes through. The other figures are those of `Shapes`.
    """

    def __init__(
        self, incidence: Incidence, joins: Tree, outputs: Sequence[int], fixed: Sequence[int]
    ) -> None:
        self.joins, self.fixed = joins, list(fixed)
        self._incidence, self._joins, self._outputs = incidence, joins.tolist(), outputs
        self._caps: list[int] = incidence.caps.tolist()
        rows = zip(incidence.indices.tolist(), incidence.balances.tolist(), strict=True)
        gone = {2 * node for node in fixed}
        self._balances = [{i: d for i, d in zip(*row, strict=True) if d and i not in gone} for row in rows]
        figures = [(4.0, 0.0, 0.0)] * len(incidence)
        self.roundings = 0.0
        for left, right in self._joins:
            a, b = self._balances[left], self._balances[right]
            joined, terms, repeat, triples = a | b, 1.0, 1.0, 1.0
            for index in a.keys() & b.keys():
                joined[index] += a[index]
                if not joined[index]:
                    terms *= self._states(index, a[index])
                    del joined[index]
                elif index & 1:
                    count = len(self._triples(index, a[index], b[index])[0])
                    repeat, triples = repeat * count / self._states(index, joined[index]), triples * count
            self._balances.append(joined)
            size = math.prod([self._states(*item) for item in joined.items()], start=1.0)
            figures.append((size, size * terms * repeat, repeat))
            self.roundings += terms + triples  # Proof: a product, a sum of `terms`, and sums over triples.
        self.sizes, self.work, self.repeats = np.array(figures).T
        self.memory = 8 * float(self.sizes.sum() + 3 * self.sizes.max() * self.repeats.max())

    def boundary(self, table: int) -> list[int]:
        return list(self._balances[table])

    def release(self) -> None:
        """Nothing is kept between runs."""

    def run(
        self, weights: Array, case: Mapping[int, int], stop: Flag, clip: bool = False
    ) -> tuple[Array, float]:
        """The outputs, by output, state of the top, state of any other index, and lane; and `roundings`.

        `weights[variable, state, lane]` are the probabilities, as doubles or as fractions. `case` has the
        values of the fixed nodes. With `clip`, no entry exceeds 1.
        """
        lanes, first = weights.shape[2], len(self._incidence)
        tables = [self._first_table(table, weights, case) for table in range(first)]
        for left, right in self._joins:
            if stop[0]:
                raise OutOfTime
            indices, entries = self._join(left, right, tables)
            tables.append((indices, np.minimum(entries, 1) if clip else entries))
        found = np.zeros((len(self._outputs), 2, 2, lanes), weights.dtype)
        for place, table in enumerate(self._outputs):
            indices, entries = tables[table]
            entries = np.moveaxis(entries, (1 + indices.index(self._incidence.top), 0), (0, -1))
            found[place] = entries.reshape(2, -1, entries.shape[-1])
        return found, self.roundings

    def _states(self, index: int, balance: int) -> int:
        return min(self._caps[index >> 1], abs(balance)) + 1 if index & 1 else 2

    def _triples(self, index: int, a: int, b: int) -> list[Array]:
        states = self._states(index, a), self._states(index, b), self._states(index, a + b)
        return _triples(states, 0 if a < 0 else 1 if b < 0 else 2, self._caps[index >> 1])

    def _first_table(self, table: int, weights: Array, case: Mapping[int, int]) -> Table:
        incidence, indices = self._incidence, list(self._balances[table])
        value, count = incidence.indices[table].tolist()
        cap, flip = self._caps[count >> 1], int(incidence.flips[table])
        if table < incidence.variables:
            entries = weights[table].T[:, :, None]
        elif table < len(self._caps):
            entries = np.array([[[v ^ flip == (c >= cap) for c in range(cap + 1)] for v in (0, 1)]], int)
        else:
            entries = np.array(
                [[[min(cap, v ^ flip) == c for c in range(min(cap, 1) + 1)] for v in (0, 1)]], int
            )
        entries = entries[:, case[value >> 1]] if value >> 1 in case else entries
        return indices, (entries if count in indices else entries[..., 0]).astype(weights.dtype)

    def _join(self, left: int, right: int, tables: list[Table]) -> Table:
        (in_a, a), (in_b, b), kept = tables[left], tables[right], self._balances[len(tables)]
        shared = [i for i in in_a if i in in_b and i in kept]
        summed = [i for i in in_a if i not in kept]
        only_a, only_b = [i for i in in_a if i not in in_b], [i for i in in_b if i not in in_a]
        counts = {
            i: self._triples(i, self._balances[left][i], self._balances[right][i]) for i in shared if i & 1
        }
        for index, (of_a, of_b, _) in counts.items():
            a, b = a.take(of_a, 1 + in_a.index(index)), b.take(of_b, 1 + in_b.index(index))
        a = a.transpose(0, *[1 + in_a.index(i) for i in shared + only_a + summed])
        b = b.transpose(0, *[1 + in_b.index(i) for i in shared + summed + only_b])
        s, m = 1 + len(shared), 1 + len(shared) + len(only_a)
        shape, terms = a.shape[1:m] + b.shape[s + len(summed) :], math.prod(a.shape[m:])
        batch = math.prod(a.shape[1:s])
        entries = a.reshape(len(a), batch, -1, terms) @ b.reshape(len(b), batch, terms, -1)
        entries = entries.reshape(len(entries), *shape)
        for index, (_, _, starts) in counts.items():
            entries = np.add.reduceat(entries, starts, 1 + shared.index(index))
        return shared + only_a + only_b, entries


@lru_cache(256)
def _triples(states: tuple[int, int, int], total: int, cap: int) -> list[Array]:
    """The states of a shared count that go together, in the left table, the right one and the result.

    The one at place `total` is the capped sum of the other two: that of the table that takes, or else of the
    result. They are sorted by the result's state, for which only the start of each run is given.
    """
    first, second = states[:total] + states[total + 1 :]
    triples = list(np.divmod(np.arange(first * second), second))
    triples.insert(total, np.minimum(triples[0] + triples[1], cap))
    left, right, result = np.array(triples)[:, triples[2].argsort(kind="stable")]
    return [left, right, result.searchsorted(np.arange(states[2]))]
