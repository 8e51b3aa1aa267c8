"""Kernels that build a binary decision diagram (BDD) of a circuit, leaving out what is improbable.

An edge is twice a node's index, plus one when negated; edge 0 is false, and no low edge is negated.
Every gate is built from one operation, AND, done level by level, so that the probability r of reaching a
pair of operands is known before the pair is expanded. With a the less probable operand and b the other:

    put in place of a ∧ b      errs          estimated loss
    false                      downward      r · P(a)
    a                          upward        r · P(a) · P(not b)

A pair is cut in the wanted direction when its loss is under the gate's threshold. It may also be cut in
the other direction if the most it can cost, r · P(a) or r · min(P(a), P(not b)), is under the top's
threshold. That cost is added to the slack. The diagram then bounds the circuit's function, except on an
event whose probability is at most the slack.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optbound.runtime.arrays import Floats, Ints, Ints32, prefetch
from optbound.runtime.jit import inner, kernel

NODE = np.dtype([("level", "i4"), ("low", "i4"), ("high", "i4"), ("moved", "i4"), ("q", "f8"), ("p", "f8")])
PAIR = np.dtype([("f", "i4"), ("g", "i4"), ("next", "i4"), ("slot", "i4"), ("reach", "f8")])

# Entries of Workspace.state.
NODES, MASK, WORK, CUTS, CHARGES, COLLECT_AT, STATUS = range(7)
DONE, OUT_OF_WORK, OUT_OF_ROOM, STOPPED = range(4)

_MIX = np.uint64(0x9E3779B97F4A7C15)  # 2^64 over the golden ratio

# Tuning: benchmarks/diagrams.py.
CHUNK = 32  # waiting pairs that lie together, so that a large queue is read and written in runs
_LEAST_COLLECTED = 1 << 16  # new nodes between two collections of garbage
_CACHED = 1 << 12  # slots of a table that needs no prefetching
_NARROW_VOTE = 6  # inputs, up to which the tallies of a vote need no guard
_AHEAD = 12  # how far loops look ahead to hide the latency of memory


class Workspace(NamedTuple):
    """Buffers for one build. They are large, but only the part that gets touched takes memory."""

    nodes: NDArray[Any]
    unique: Ints  # open addressing; an entry is 32 bits of hash and a node's index
    queued: NDArray[Any]  # pairs waiting for their level, in a linked list of chunks for each
    distinct: NDArray[Any]  # the pairs of the current level
    seen: Ints32  # hash table over `distinct`
    expanded: Ints32  # (low, high, level) of each pair; ~n stands for the result of pair n
    heads: Ints32
    counts: Ints32
    heap: Ints32  # the levels at which pairs wait
    chances: Floats  # (q, p) of each level's variable
    state: Ints
    slack: Floats
    stop: Ints
    most_work: int
    heaviest: bool  # weigh by the heaviest path instead of the sum over paths


@inner
def _hash(a: int, b: int, c: int) -> int:
    mixed = (np.uint64(a) << np.uint64(32) | np.uint64(b)) * _MIX
    mixed = ((mixed ^ (mixed >> np.uint64(29))) + np.uint64(c)) * _MIX
    return int(np.int64(mixed >> np.uint64(33)))


@inner
def _chance(nodes: NDArray[Any], edge: int) -> Any:
    node = nodes[edge >> 1]
    return (node.p, node.q) if edge & 1 else (node.q, node.p)


@inner
def _rehash(space: Workspace, room: int) -> None:
    size = 64
    while size < 2 * room:
        size *= 2
    unique, nodes, mask = space.unique, space.nodes, size - 1
    space.state[MASK] = mask
    for slot in range(size):
        unique[slot] = 0
    for index in range(1, space.state[NODES]):
        ahead = nodes[min(index + _AHEAD, space.state[NODES] - 1)]
        prefetch(unique, _hash(ahead.low, ahead.high, ahead.level) & mask)
        code = _hash(nodes[index].low, nodes[index].high, nodes[index].level)
        slot = code & mask
        while unique[slot]:
            slot = (slot + 1) & mask
        unique[slot] = code << 32 | index


@inner
def _collect(space: Workspace, roots: Ints) -> None:
    """Drop the nodes that no root reaches. Children keep their place before their parents."""
    nodes, count = space.nodes, space.state[NODES]
    for index in range(count):
        nodes[index].moved = 0
    for root in roots:
        nodes[root >> 1].moved = 1
    for index in range(count - 1, 0, -1):
        if nodes[index].moved:
            nodes[nodes[index].low >> 1].moved = nodes[nodes[index].high >> 1].moved = 1
    nodes[0].moved = 0
    kept = 1
    for index in range(1, count):
        node = nodes[index]
        if node.moved:
            node.moved = 2 * kept
            target = nodes[kept]
            target.low, target.high = nodes[node.low >> 1].moved, nodes[node.high >> 1].moved | node.high & 1
            target.level, target.q, target.p = node.level, node.q, node.p
            kept += 1
    for index in range(len(roots)):
        roots[index] = nodes[roots[index] >> 1].moved | roots[index] & 1
    space.state[NODES] = kept
    space.state[COLLECT_AT] = 3 * kept + len(roots) + _LEAST_COLLECTED


@inner
def _sift(heap: Ints32, size: int, level: int) -> None:
    """Put a level in the place of the heap's first."""
    at = 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and heap[child + 1] < heap[child]:
            child += 1
        if heap[child] >= level:
            break
        heap[at] = heap[child]
        at = child
    heap[at] = level


@inner
def _gather(space: Workspace, level: int, total: int, free: int) -> tuple[int, int]:
    """Move a level's waiting pairs to `distinct`, merging equal ones, and number them from `total`.

    Returns how many they are, and the new head of the list of free chunks.
    """
    queued, distinct, seen, expanded = space.queued, space.distinct, space.seen, space.expanded
    heads, counts, heaviest = space.heads, space.counts, space.heaviest
    mask = 3
    while mask < 2 * counts[level]:
        mask = 2 * mask + 1
    for slot in range(mask + 1):
        seen[slot] = -1
    chunk, size, width = heads[level], ((counts[level] - 1) & (CHUNK - 1)) + 1, 0
    counts[level] = 0
    while chunk >= 0:
        following = queued[chunk].next
        if mask > _CACHED:
            for entry in range(chunk, chunk + size):
                prefetch(seen, _hash(queued[entry].f, queued[entry].g, level) & mask)
                prefetch(expanded, queued[entry].slot)
                prefetch(queued, max(following, 0) + entry - chunk)
        for entry in range(chunk, chunk + size):
            pair = queued[entry]
            slot = _hash(pair.f, pair.g, level) & mask
            while seen[slot] >= 0 and (distinct[seen[slot]].f != pair.f or distinct[seen[slot]].g != pair.g):
                slot = (slot + 1) & mask
            if seen[slot] < 0:
                seen[slot] = width
                distinct[width].f, distinct[width].g, distinct[width].reach = pair.f, pair.g, 0.0
                width += 1
            first = distinct[seen[slot]]
            first.reach = max(first.reach, pair.reach) if heaviest else first.reach + pair.reach
            expanded[pair.slot] = ~(total + seen[slot])
        queued[chunk].next, free, chunk, size = free, chunk, following, CHUNK
    return width, free


@inner
def _truncated(
    nodes: NDArray[Any],
    f: int,
    g: int,
    reach: float,
    upward: bool,
    threshold: float,
    charge: float,
    heaviest: bool,
) -> tuple[int, float]:
    """The rule at the top of this file: the edge to put in place of f ∧ g, and its cost. −1 is none."""
    (fq, fp), (gq, gp) = _chance(nodes, f), _chance(nodes, g)
    a, of_a = (f, fq) if fp >= gp else (g, gq)
    not_b = min(fp, gp)
    down = reach * min(fq, gq)
    up = reach * not_b * (1.0 if heaviest else min(fq, gq))
    if (up if upward else down) < threshold:
        return a if upward else 0, -1.0
    cost = down if upward else reach * min(not_b, of_a)
    if cost < charge:
        return 0 if upward else a, cost
    return -1, -1.0


@inner
def _expand(space: Workspace, f: int, g: int, upward: bool, threshold: float, charge: float) -> int:
    """Fill `expanded` with the pairs below (f, g), top level first. Returns their number."""
    nodes, queued, distinct = space.nodes, space.queued, space.distinct
    expanded, heads, counts, heap, state = space.expanded, space.heads, space.counts, space.heap, space.state
    heaviest = space.heaviest
    level = min(nodes[f >> 1].level, nodes[g >> 1].level)
    distinct[0].f, distinct[0].g, distinct[0].reach = f, g, 1.0
    width, total, levels, used, free = 1, 0, 0, 0, -1
    while True:
        state[WORK] += width
        if total + width > len(expanded) // 3 or used + 2 * width + CHUNK * len(heads) > len(queued):
            state[STATUS] = OUT_OF_ROOM
        if state[WORK] > space.most_work:
            state[STATUS] = OUT_OF_WORK
        if space.stop[0]:
            state[STATUS] = STOPPED
        if state[STATUS]:
            return 0
        for index in range(width):
            if index + _AHEAD < width:
                far, near = distinct[index + _AHEAD], distinct[index + _AHEAD // 2]
                for edge, nearer in ((far.f, near.f), (far.g, near.g)):
                    prefetch(nodes, edge >> 1)
                    prefetch(nodes, nodes[nearer >> 1].low >> 1)
                    prefetch(nodes, nodes[nearer >> 1].high >> 1)
            f, g, reach = distinct[index].f, distinct[index].g, distinct[index].reach
            at = 3 * (total + index)
            expanded[at + 2] = level
            result, cost = _truncated(nodes, f, g, reach, upward, threshold, charge, heaviest)
            if cost >= 0:
                space.slack[0] += cost
                state[CHARGES] += 1
            if result >= 0:
                expanded[at] = expanded[at + 1] = result
                state[CUTS] += 1
                continue
            left, right = nodes[f >> 1], nodes[g >> 1]
            for branch in range(2):
                a = f if left.level != level else (left.high if branch else left.low) ^ (f & 1)
                b = g if right.level != level else (right.high if branch else right.low) ^ (g & 1)
                a, b = min(a, b), max(a, b)
                if a == 0 or a ^ 1 == b:
                    expanded[at + branch] = 0
                elif a == 1 or a == b:
                    expanded[at + branch] = b
                else:
                    below = min(nodes[a >> 1].level, nodes[b >> 1].level)
                    if not counts[below]:
                        heads[below] = -1
                        place = levels
                        levels += 1
                        while place and heap[(place - 1) // 2] > below:
                            heap[place] = heap[(place - 1) // 2]
                            place = (place - 1) // 2
                        heap[place] = below
                    if not counts[below] & (CHUNK - 1):
                        chunk = free
                        if chunk < 0:
                            chunk = used
                            used += CHUNK
                        else:
                            free = queued[chunk].next
                            prefetch(queued, max(free, 0))
                        queued[chunk].next, heads[below] = heads[below], chunk
                    entry = heads[below] + (counts[below] & (CHUNK - 1))
                    pair = queued[entry]
                    pair.f, pair.g, pair.slot = a, b, at + branch
                    pair.reach = reach * space.chances[level, 1 - branch]
                    counts[below] += 1
        total += width
        if not levels:
            return total

        level = heap[0]
        levels -= 1
        _sift(heap, levels, heap[levels])
        width, free = _gather(space, level, total, free)


@inner
def _children(expanded: Ints32, at: int) -> Any:
    low, high = np.int64(expanded[at]), np.int64(expanded[at + 1])
    return expanded[3 * ~low] if low < 0 else low, expanded[3 * ~high] if high < 0 else high


@inner
def _reduce(space: Workspace, total: int) -> int:
    """Turn the expanded pairs into nodes, bottom-up. Returns the edge of the first."""
    nodes, unique, expanded, state = space.nodes, space.unique, space.expanded, space.state
    count = state[NODES]
    mask = state[MASK]
    for at in range(3 * total - 3, -1, -3):
        if not at & 0xFFFF and space.stop[0]:
            state[STATUS] = STOPPED
            return 0
        level = expanded[at + 2]
        if at >= 3 * _AHEAD and expanded[at + 2 - 3 * _AHEAD] == level:
            low, high = _children(expanded, at - 3 * _AHEAD)
            prefetch(unique, _hash(low & ~1, high ^ (low & 1), level) & mask)
            prefetch(nodes, low >> 1)
            prefetch(nodes, high >> 1)
        low, high = _children(expanded, at)
        if low == high:
            expanded[at] = low
            continue
        negated = low & 1
        low, high = low ^ negated, high ^ negated
        code = _hash(low, high, level)
        slot = code & mask
        while unique[slot]:
            if unique[slot] >> 32 == code:
                node = nodes[unique[slot] & 0xFFFFFFFF]
                if node.low == low and node.high == high and node.level == level:
                    break
            slot = (slot + 1) & mask
        if not unique[slot]:
            unique[slot] = code << 32 | count
            node = nodes[count]
            count += 1
            node.level, node.low, node.high = level, low, high
            q, p = space.chances[level, 0], space.chances[level, 1]
            (low_q, low_p), (high_q, high_p) = _chance(nodes, low), _chance(nodes, high)
            if space.heaviest:
                node.q, node.p = max(q * high_q, p * low_q), max(q * high_p, p * low_p)
            else:
                node.q, node.p = q * high_q + p * low_q, q * high_p + p * low_p
        expanded[at] = 2 * (unique[slot] & 0xFFFFFFFF) | negated
    state[NODES] = count
    return int(expanded[0])


@kernel
def build_circuit(
    space: Workspace,
    least: Ints,
    starts: Ints,
    inputs: Ints,
    levels: Ints,
    upward: bool,
    thresholds: Floats,
    charge: float,
    estimates: Floats,
) -> int:
    """The edge of the circuit's last gate, erring in one direction. Only its nodes remain in the store.

    Slot 2·node + d of `edges` holds a node's diagram that errs upward if d is 1; a negated input needs the
    opposite direction. `estimates` receives the (q, p) of each node's diagram.
    """
    nodes, state = space.nodes, space.state
    variables, count = len(levels), len(levels) + len(least)
    widest = 0
    for gate in range(len(least)):
        widest = max(widest, starts[gate + 1] - starts[gate])
    edges = np.zeros(2 * count + 2 * widest + 1, np.int64)
    operands, tally = edges[2 * count : 2 * count + widest], edges[2 * count + widest :]
    relaxed = np.zeros(widest)
    users = np.zeros(2 * count, np.int64)
    exact = np.ones(2 * count, np.int64)
    users[2 * count - 2 + upward] = 1
    for slot in range(2 * count - 1, 2 * variables - 1, -1):
        if users[slot]:
            for at in range(starts[slot // 2 - variables], starts[slot // 2 - variables + 1]):
                users[inputs[at] ^ (slot & 1)] += 1

    nodes[0].level, nodes[0].low, nodes[0].high, nodes[0].q, nodes[0].p = variables, 0, 0, 0.0, 1.0
    for variable in range(variables):
        node, level = nodes[variable + 1], levels[variable]
        node.level, node.low, node.high = level, 0, 1
        node.q, node.p = space.chances[level, 0], space.chances[level, 1]
        edges[2 * variable] = edges[2 * variable + 1] = 2 * variable + 2
        estimates[variable, 0], estimates[variable, 1] = node.q, node.p
    state[NODES], state[COLLECT_AT] = variables + 1, len(edges) + _LEAST_COLLECTED
    _rehash(space, state[NODES])

    for slot in range(2 * variables, 2 * count):
        if not users[slot]:
            continue
        gate, up = slot // 2 - variables, bool(slot & 1)
        size, needed, cuts = starts[gate + 1] - starts[gate], least[gate], state[CUTS]
        for index in range(size):
            literal = inputs[starts[gate] + index]
            source = literal ^ (slot & 1)
            # Sorting these keys puts the operand with the deepest top variable last.
            operands[index] = np.int64(nodes[edges[source] >> 1].level) << 32 | edges[source] ^ (literal & 1)
            exact[slot] &= exact[source]
            users[source] -= 1
            if not users[source]:
                edges[source] = 0
        _sort(operands, size)
        threshold = thresholds[gate]
        for index in range(size):
            operands[index] &= 0xFFFFFFFF
            # An error in a partial AND survives only if the variables that are still to come are true.
            relaxed[index] = threshold
            node = nodes[operands[index] >> 1]
            if threshold and needed == size and node.low == 0 and node.high == 1 and not space.heaviest:
                threshold /= max(_chance(nodes, operands[index])[0], 1e-300)
        if up and users[slot - 1] and exact[slot - 1]:
            edges[slot] = edges[slot - 1]
            continue
        tally[0] = 1  # tally[k]: at least k of the operands so far
        for taken in range(1, size + 1):
            for k in range(min(taken, needed), max(0, needed - size + taken - 1), -1):
                if state[NODES] > state[COLLECT_AT]:
                    _collect(space, edges)
                    _rehash(space, min(len(nodes), 2 * state[NODES]))
                # (operand ∧ tally[k − 1]) ∨ (guard ∧ tally[k]), in three ANDs. The guard "not operand"
                # changes nothing, but keeps the tallies from meeting, which would make a wide vote slow.
                operand = operands[size - taken]
                guard = operand ^ 1 if size > _NARROW_VOTE and exact[slot] else 1
                edge = first = 0
                for stage in range(3):
                    if stage == 0:
                        edge, other = operand, tally[k - 1]
                    elif stage == 1:
                        first, edge, other = edge, guard, tally[k]
                    else:
                        edge, other = edge ^ 1, first ^ 1
                    if edge == 0 or other == 0 or edge ^ 1 == other:
                        edge = 0
                    elif min(edge, other) == 1 or edge == other:
                        edge = max(edge, other)
                    else:
                        total = _expand(space, edge, other, up != (stage == 2), relaxed[size - taken], charge)
                        if state[NODES] + total > len(nodes) and not state[STATUS]:
                            state[STATUS] = OUT_OF_ROOM
                        if state[STATUS]:
                            return 0
                        if 2 * (state[NODES] + total) > state[MASK]:
                            _rehash(space, min(len(nodes), 3 * state[NODES] // 2 + total))
                        edge = _reduce(space, total)
                        if state[STATUS]:
                            return 0
                tally[k] = edge ^ 1
            operands[size - taken] = tally[max(0, needed - size + taken - 1)] = 0
            tally[0] = 1
        edges[slot], tally[needed] = tally[needed], 0
        exact[slot] &= state[CUTS] == cuts
        estimates[slot // 2, 0], estimates[slot // 2, 1] = _chance(nodes, edges[slot])
    top = edges[2 * count - 2 + upward : 2 * count - 1 + upward]
    _collect(space, top)
    return int(top[0])


@inner
def _sort(values: Ints, size: int) -> None:
    """Shell sort, which compiles far faster than numpy's sort."""
    step = 1
    while 3 * step + 1 < size:
        step = 3 * step + 1
    while step:
        for index in range(step, size):
            value, at = values[index], index
            while at >= step and values[at - step] > value:
                values[at] = values[at - step]
                at -= step
            values[at] = value
        step //= 3
