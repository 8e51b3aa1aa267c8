"""The compiled evaluator. It makes the joins that `plain` defines, in pieces that fit the cache.

Each index of a join is a *digit* that runs through triples of states: of the larger table A, of the smaller
table B, and of the result C. The join adds A · B to C for every combination of the digits. Some digits are
unrolled into lists of offsets, which make a piece, and an odometer steps through the others. All tables lie
in one array, with the lanes (vectors of probabilities) innermost.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from optbound.runtime.arrays import Floats, Ints, Ints32
from optbound.runtime.budget import Flag, OutOfTime
from optbound.runtime.jit import bare_kernel, inner
from optbound.structure.incidence import MOST_INDICES, Incidence, Tree

# Tuning, on nus9601 and cea9601.
_ROW, _DEPTH, _PIECE = 512, 16, 1024  # the most offsets along a vector, along its sum, and in other lists
_SHORTEST_ROW = 16  # a shorter one is not worth copying into a vector

_WIDTH, _LEFT, _RIGHT, _OFFSET, _USES, _CLASS, _NEXT_FREE, _FIRST = range(8)  # what is noted of a table
_INDEX, _BALANCE, _STATES = range(3)  # and of each of its indices, the innermost first
# A digit has its strides in A, B and C at places 0 to 2. `_TOTAL` is the one of the three whose state is the
# capped sum of the other two, or -1 if all agree. `_BASE` is the number of states of the later of those two.
_TOTAL, _BASE, _CAP, _TRIPLES, _GROUP, _AT, _KEY = range(3, 10)
_OUTER, _ALONG, _SUMMED, _ACROSS = range(4)


class CompiledJoins:
    """The counterpart of `PlainJoins`. `memory` is infinite if a table has too many indices."""

    def __init__(
        self, incidence: Incidence, joins: Tree, outputs: Sequence[int], fixed: Sequence[int]
    ) -> None:
        self.joins, self.fixed = joins, list(fixed)
        self._incidence, self._outputs, first = incidence, np.array(outputs), len(incidence)
        self._case = np.full(len(incidence.caps), -1)
        self._case[list(fixed)] = 0
        count = first + len(joins)
        self._notes = np.zeros((count, 8), np.int64)
        self._notes[first:, _LEFT : _RIGHT + 1] = joins
        self._notes[:, _USES] = np.bincount(np.append(joins, self._outputs), minlength=count)
        self._axes = np.empty((2 * first + (len(joins) + 2) * MOST_INDICES, 3), np.int32)
        self.sizes, self.work, self.repeats = np.zeros((3, count))
        self._room = _lay_out(
            incidence.indices,
            incidence.balances,
            incidence.caps,
            self._case,
            self._notes,
            self._axes,
            self.sizes,
            self.work,
            self.repeats,
            np.zeros(2 * len(incidence.caps), np.int64),
            np.zeros(64, np.int64),
        )
        self.memory = 8 * self._room
        self._arenas: list[Floats] = []  # kept between runs, one for each thread

    def boundary(self, table: int) -> list[int]:
        first = self._notes[table, _FIRST]
        indices: list[int] = self._axes[first : first + self._notes[table, _WIDTH], _INDEX].tolist()
        return indices

    def release(self) -> None:
        self._arenas.clear()

    def run(
        self, weights: Floats, case: Mapping[int, int], stop: Flag, clip: bool = False
    ) -> tuple[Floats, float]:
        incidence, lanes, room = self._incidence, weights.shape[2], int(self._room)
        try:
            arena = self._arenas.pop()
        except IndexError:
            arena = np.empty(0)
        if len(arena) < room * lanes:
            arena = np.empty(room * lanes)
        values = self._case.copy()
        values[list(case)] = list(case.values())
        roundings = _join(
            incidence.indices,
            incidence.flips,
            incidence.caps,
            values,
            np.ascontiguousarray(weights),
            self._notes,
            self._axes,
            arena,
            clip,
            stop,
            np.empty((2 * MOST_INDICES + 2, 10), np.int64),
            np.empty((4, 3, _PIECE), np.uint64),
            np.empty((_DEPTH + 1, max(_ROW, lanes) + 8)),
            np.empty((2, _DEPTH + 4), np.int64),
            np.empty(_DEPTH + 4),
            np.empty((2, (2 * int(incidence.caps.max()) + 4) * lanes)),
        )
        if roundings < 0:
            raise OutOfTime
        found = arena[: room * lanes].reshape(-1, lanes)[self._places].reshape(-1, 2, 2, lanes)
        self._arenas.append(arena)
        return found, roundings

    @cached_property
    def _places(self) -> Ints:
        """Where each output lies, for each state of the top and of its other index, if it has one."""
        notes = self._notes[self._outputs]
        top_first = self._axes[notes[:, _FIRST], _INDEX] == self._incidence.top
        strides = np.where(top_first[:, None], (1, 2), (2, 1))
        strides[:, 1] *= notes[:, _WIDTH] - 1
        places: Ints = notes[:, _OFFSET, None] + strides @ ((0, 0, 1, 1), (0, 1, 0, 1))
        return places


@bare_kernel
def _lay_out(
    indices: Ints,
    balances: Ints,
    caps: Ints,
    case: Ints,
    notes: Ints,
    axes: Ints32,
    sizes: Floats,
    work: Floats,
    repeats: Floats,
    marks: Ints,
    free: Ints,
) -> float:
    """Find each table's indices and its place in the array, and return the entries that the array needs.

    A result has first the indices of A alone, so that they run along a vector, then those of B alone, then
    the shared ones. A table's place is used again, for one of like size, after its last use.
    """
    room, filled, width = 0.0, 0, 0
    for table in range(len(notes)):
        filled += width
        notes[table, _FIRST], width, size, terms, repeat = filled, 0, 1.0, 1.0, 1.0
        a, b = notes[table, _LEFT], notes[table, _RIGHT]
        if sizes[a] < sizes[b]:
            a, b = b, a
        notes[table, _LEFT], notes[table, _RIGHT] = a, b
        if table < len(indices):
            for side in range(2):
                index = indices[table, side]
                states = min(caps[index >> 1], abs(balances[table, side])) + 1 if side else 2
                if states > 1 and (side or case[index >> 1] < 0):
                    axes[filled + width, _INDEX] = index
                    axes[filled + width, _BALANCE] = balances[table, side]
                    axes[filled + width, _STATES] = states
                    width += 1
                    size *= states
            notes[table, _WIDTH], sizes[table] = width, size
            continue
        for k in range(notes[b, _WIDTH]):
            marks[axes[notes[b, _FIRST] + k, _INDEX]] = k + 1
        for turn in range(3):
            source = b if turn == 1 else a
            for k in range(notes[source, _FIRST], notes[source, _FIRST] + notes[source, _WIDTH]):
                index, balance = axes[k, _INDEX], np.int64(axes[k, _BALANCE])
                states, mark = np.int64(axes[k, _STATES]), marks[index]
                if turn == 0 and mark:
                    marks[index] = -mark
                    continue
                if turn == 1 and mark > 0:
                    marks[index] = 0
                elif turn == 2 and mark:
                    marks[index], own = 0, balance
                    balance += axes[notes[b, _FIRST] - mark - 1, _BALANCE]
                    other = axes[notes[b, _FIRST] - mark - 1, _STATES]
                    if index & 1 and balance:
                        joined = min(caps[index >> 1], abs(balance)) + 1
                        repeat *= other if own < 0 else states if balance < 0 else states * other / joined
                        states = joined
                    elif not balance:
                        terms *= states
                        continue
                elif turn:
                    continue
                axes[filled + width, _INDEX], axes[filled + width, _BALANCE] = index, balance
                axes[filled + width, _STATES] = states
                width += 1
                size *= states
        notes[table, _WIDTH], sizes[table] = width, size
        work[table], repeats[table] = size * terms * repeat, repeat
        if width > MOST_INDICES:
            return np.inf
        rank = 0
        while rank < 62 and 1 << rank < size:
            rank += 1
        notes[table, _CLASS] = rank
        if free[rank]:
            notes[table, _OFFSET], free[rank] = notes[free[rank], _OFFSET], notes[free[rank], _NEXT_FREE]
        else:
            notes[table, _OFFSET] = min(room, 2.0**62)
            room += max(size, 1 << rank)
        for _ in range(2):
            notes[a, _USES] -= 1
            if a >= len(indices) and not notes[a, _USES]:
                notes[a, _NEXT_FREE], free[notes[a, _CLASS]] = free[notes[a, _CLASS]], a
            a = b
    return room


@inner
def _triple(digits: Ints, digit: int, number: int) -> tuple[int, int, int, int]:
    """The offsets in A, B and C of a digit's triple, and 1 if an earlier triple has the same place in C."""
    total, a, b, c = digits[digit, _TOTAL], number, number, number
    again = number > 0 and not digits[digit, 2]
    if total >= 0:
        base, cap = digits[digit, _BASE], digits[digit, _CAP]
        major, minor = number // base, number % base
        both = min(cap, major + minor)
        a, b, c = major, minor, both
        if total < 2:
            a, b, c = (minor, both, major) if total else (both, minor, major)
        again = minor > 0 if total < 2 else major + minor > cap or (major > 0 and minor < base - 1)
    return a * digits[digit, 0], b * digits[digit, 1], c * digits[digit, 2], 1 if again else 0


@inner
def _describe(table: int, caps: Ints, notes: Ints, axes: Ints32, digits: Ints, lanes: int) -> int:
    """Fill in the digits of a join, those with the shortest strides first, and return their number."""
    count = 0
    for role in range(3):
        source = notes[table, _LEFT + role] if role < 2 else table
        stride = lanes
        for k in range(notes[source, _FIRST], notes[source, _FIRST] + notes[source, _WIDTH]):
            index, states, digit = axes[k, _INDEX], axes[k, _STATES], 0
            while digit < count and digits[digit, _AT] != index:
                digit += 1
            if digit == count:
                count += 1
                digits[digit, 0] = digits[digit, 1] = digits[digit, 2] = 0
                digits[digit, _AT], digits[digit, _KEY], digits[digit, _TOTAL] = index, stride, 2
                digits[digit, _TRIPLES], digits[digit, _CAP] = 1, caps[index >> 1]
            digits[digit, role], digits[digit, _KEY] = stride, min(stride, digits[digit, _KEY])
            if role < 2 and axes[k, _BALANCE] < 0:
                digits[digit, _TOTAL] = role
            if role != digits[digit, _TOTAL]:
                digits[digit, _TRIPLES] *= states
                if role < 2:
                    digits[digit, _BASE] = states
            digits[digit, _GROUP] = states
            stride *= states
    for digit in range(count):
        if not (digits[digit, _AT] & 1 and digits[digit, 0] and digits[digit, 1] and digits[digit, 2]):
            digits[digit, _TOTAL], digits[digit, _TRIPLES] = -1, digits[digit, _GROUP]
        digits[digit, _GROUP] = digits[digit, _AT] = 0
        while digit and digits[digit - 1, _KEY] > digits[digit, _KEY]:
            for field in range(10):
                later = digits[digit, field]
                digits[digit, field], digits[digit - 1, field] = digits[digit - 1, field], later
            digit -= 1
    return count


@inner
def _unroll(digits: Ints, digit: int, group: int, lists: NDArray[np.uint64], length: int) -> int:
    """Take a digit into a group's lists of offsets, and return their new length."""
    digits[digit, _GROUP] = group
    for number in range(1, digits[digit, _TRIPLES]):
        offsets = _triple(digits, digit, number)
        for role in range(3):
            for k in range(length):
                lists[group, role, number * length + k] = lists[group, role, k] + np.uint64(offsets[role])
    return int(length * digits[digit, _TRIPLES])


@inner
def _scalar_piece(
    a: Floats, b: Floats, c: Floats, lists: NDArray[np.uint64], along: int, depth: int, sums: Floats
) -> None:
    """Add one piece of A · B to C, entry by entry, with the lanes as the vector."""
    for m in range(along):
        at_a, at_b, at_c = lists[_ALONG, 0, m], lists[_ALONG, 1, m], lists[_ALONG, 2, m]
        if len(sums) == 1:
            total = 0.0
            for k in range(depth):
                total += a[at_a + lists[_SUMMED, 0, k]] * b[at_b + lists[_SUMMED, 1, k]]
            c[at_c] += total
            continue
        for lane in range(len(sums)):
            sums[lane] = 0.0
        for k in range(depth):
            from_a, from_b = at_a + lists[_SUMMED, 0, k], at_b + lists[_SUMMED, 1, k]
            for lane in range(len(sums)):
                sums[lane] += a[from_a + np.uint64(lane)] * b[from_b + np.uint64(lane)]
        for lane in range(len(sums)):
            c[at_c + np.uint64(lane)] += sums[lane]


@inner
def _vector_piece(
    a: Floats,
    b: Floats,
    c: Floats,
    lists: NDArray[np.uint64],
    along: int,
    depth: int,
    across: int,
    rows: Floats,
    picks: Ints,
    factors: Floats,
) -> None:
    """Copy rows of A side by side, and add multiples of them to rows of C, skipping the many zeros."""
    live = 0
    for k in range(depth):
        for n in range(across):
            if b[lists[_ACROSS, 1, n] + lists[_SUMMED, 1, k]]:
                break
        else:
            continue
        source, copy, offsets, filled = a[lists[_SUMMED, 0, k] :], rows[live], lists[_ALONG, 0], False
        for m in range(along):
            copy[m] = source[offsets[m]]
        for m in range(along):
            filled |= copy[m] != 0
        picks[0, live] = k
        live += filled
    for n in range(across if live else 0):
        used, at_c = 0, lists[_ACROSS, 2, n]
        for row in range(live):
            factors[used], picks[1, used] = b[lists[_ACROSS, 1, n] + lists[_SUMMED, 1, picks[0, row]]], row
            used += factors[used] != 0
        for k in range(used, used + 3):
            factors[k], picks[1, k] = 0.0, 0
        for k in range(0, used, 4):
            f0, f1, f2, f3 = factors[k], factors[k + 1], factors[k + 2], factors[k + 3]
            r0, r1 = rows[picks[1, k]], rows[picks[1, k + 1]]
            r2, r3 = rows[picks[1, k + 2]], rows[picks[1, k + 3]]
            for m in range(along):
                c[at_c + np.uint64(m)] += (f0 * r0[m] + f1 * r1[m]) + (f2 * r2[m] + f3 * r3[m])


@inner
def _first_table(
    table: int, indices: Ints, flips: Ints, caps: Ints, case: Ints, weights: Floats, entries: Floats
) -> None:
    fixed, cap, place = case[indices[table, 0] >> 1], caps[indices[table, 1] >> 1], 0
    for count in range((cap if table < len(caps) else min(cap, 1)) + 1):
        for value in range(max(fixed, 0), 1 if fixed == 0 else 2):
            counted = value ^ flips[table]
            agrees = counted == (count >= cap) if table < len(caps) else min(cap, counted) == count
            for lane in range(weights.shape[2]):
                entries[place] = weights[table, value, lane] if table < len(weights) else 1.0 * agrees
                place += 1


@bare_kernel
def _join(
    indices: Ints,
    flips: Ints,
    caps: Ints,
    case: Ints,
    weights: Floats,
    notes: Ints,
    axes: Ints32,
    arena: Floats,
    clip: bool,
    stop: Flag,
    digits: Ints,
    lists: NDArray[np.uint64],
    rows: Floats,
    picks: Ints,
    factors: Floats,
    firsts: Floats,
) -> float:
    """Make all the joins. Returns the most roundings of a term, or -1 if it was stopped.

    The arrays from `digits` on are working space. A first table is made in `firsts` when it is needed.
    """
    lanes, roundings = weights.shape[2], 0.0
    for group in range(4):
        lists[group, 0, 0] = lists[group, 1, 0] = lists[group, 2, 0] = 0
    for table in range(len(indices), len(notes)):
        a = b = c = arena[notes[table, _OFFSET] * lanes :]
        for role in range(2):
            source, a = notes[table, _LEFT + role], b
            b = arena[notes[source, _OFFSET] * lanes :]
            if source < len(indices):
                b = firsts[role]
                _first_table(source, indices, flips, caps, case, weights, b)
        count = _describe(table, caps, notes, axes, digits, lanes)
        along = depth = across = 1
        for digit in range(count if lanes == 1 else 0):  # the innermost indices of C that are A's alone
            if not digits[digit, 1] and digits[digit, 2] == along and along * digits[digit, _TRIPLES] <= _ROW:
                along = _unroll(digits, digit, _ALONG, lists, along)
        vector = along >= _SHORTEST_ROW
        pieces, additions = 1, 1.0
        for digit in range(count):
            triples = digits[digit, _TRIPLES]
            if digits[digit, _GROUP]:
                continue
            if not digits[digit, 2] and depth * triples <= (_DEPTH if vector else _PIECE):
                depth = _unroll(digits, digit, _SUMMED, lists, depth)
                continue
            if not digits[digit, 2] or digits[digit, _TOTAL] >= 0:
                additions *= triples
            if vector and not digits[digit, 0] and across * triples <= _PIECE:
                across = _unroll(digits, digit, _ACROSS, lists, across)
            elif not vector and digits[digit, 2] and along * triples <= _PIECE // 4:
                along = _unroll(digits, digit, _ALONG, lists, along)
            else:
                pieces *= triples
        # Proof: a term is rounded as a product, in the sum of its piece, and at each addition to its entry.
        roundings += 3 + additions * ((depth + 3) // 4) if vector else depth + additions
        at_a = at_b = at_c = again = 0
        for _ in range(pieces):
            if stop[0]:
                return -1.0
            piece = c[at_c:]
            for n in range(0 if again else across if vector else along):
                at = lists[_ACROSS if vector else _ALONG, 2, n]
                for m in range(along if vector else lanes):
                    piece[at + np.uint64(m)] = 0.0
            if vector:
                _vector_piece(a[at_a:], b[at_b:], piece, lists, along, depth, across, rows, picks, factors)
            else:
                _scalar_piece(a[at_a:], b[at_b:], piece, lists, along, depth, rows[0, :lanes])
            for n in range((across if vector else along) if clip else 0):
                at = lists[_ACROSS if vector else _ALONG, 2, n]
                for m in range(along if vector else lanes):
                    piece[at + np.uint64(m)] = min(1.0, piece[at + np.uint64(m)])
            for digit in range(count):
                if digits[digit, _GROUP] == _OUTER:
                    old = _triple(digits, digit, digits[digit, _AT])
                    following = digits[digit, _AT] + 1
                    digits[digit, _AT] = 0 if following == digits[digit, _TRIPLES] else following
                    new = _triple(digits, digit, digits[digit, _AT])
                    at_a, at_b = at_a + new[0] - old[0], at_b + new[1] - old[1]
                    at_c, again = at_c + new[2] - old[2], again + new[3] - old[3]
                    if digits[digit, _AT]:
                        break
    return roundings
