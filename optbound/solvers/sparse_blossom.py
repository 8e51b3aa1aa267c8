"""The `search` backend for matchings: Edmonds' algorithm, driven by a heap of events.

The libraries revisit the whole graph for every augmentation. Here an alternating tree grows from every free
vertex at once, and an augmentation takes down only the trees that it joins, so that on a sparse graph the
work stays local. Galil, Efficient algorithms for finding maximum matching in graphs, ACM Computing
Surveys 18 (1986).

Arc 2e runs along edge e and arc 2e + 1 against it. A node is a vertex or a blossom, and has a column in the
state `s`. A dual is DUAL + RATE · now, so advancing the time `now` changes the duals of all trees at once.
Weights are multiples of four, which keeps every dual and every time whole.
"""

import heapq

import numpy as np

from optbound.runtime.arrays import Ints
from optbound.runtime.budget import Budget, Flag
from optbound.runtime.jit import inner, kernel
from optbound.solvers.problems import Matching, Outcome, indicator, rescaled

_BITS = 54  # Tuning: of the weights; the keys of events must stay below NEVER

# The rows of the state. Tuning: their order is free, but MARK is the last.
DUAL, RATE = 0, 1
LABEL = 2  # OUTER, INNER or 0, for a node that no blossom contains
# A vertex's outermost node is OWNER[GROUP[vertex]]. A blossom takes over the NAME of its largest child as
# its group, so that nesting renames few vertices.
GROUP, OWNER, NAME = 3, 4, 5
MATE = 6  # of a vertex: its matched arc, or -1
BASE = 7  # the vertex that is matched outside the node, or not at all
ENTRY = 8  # of an inner node: its arc towards the root
PARENT, SIZE = 9, 10
FIRST = 11  # the child that holds the base
NEXT, LINK = 12, 13  # the next child round the parent's cycle, and the arc to it
ROOT, BEFORE, AFTER = 14, 15, 16  # a vertex's tree, and the ring of that tree's vertices
DUE = 17  # the key of the node's live entry in the heap
MARK = 18
OUTER, INNER = 1, -1
FLIP, GROW, SHRINK = 0, 1, 2  # an event's key is 4 · time + kind, which orders simultaneous ones
NEVER = 2**62


def solve(problem: Matching, seconds: float) -> Outcome:
    head = np.ascontiguousarray(problem.edges[:, ::-1]).ravel()
    tail = problem.edges.ravel()
    arcs, starts = np.argsort(tail), np.append(0, np.cumsum(np.bincount(tail)))
    weights = 4 * np.rint(rescaled(problem.weights, _BITS)).astype(np.int64)
    vertices = len(starts) - 1
    s = np.zeros((MARK + 1, 2 * vertices), np.int64, order="F")
    s[[MATE, PARENT]], s[SIZE] = -1, 1
    s[[BASE, GROUP, OWNER, NAME, ROOT, BEFORE, AFTER]] = np.arange(2 * vertices)
    np.maximum.at(s[DUAL], tail, weights.repeat(2) // 2)
    adjacent = np.column_stack([arcs, head[arcs], weights[arcs >> 1]])
    stacks = np.zeros((3, 4 * vertices + 1), np.int64)
    (finished,) = Budget().within(seconds).run([lambda stop: _match(s, head, starts, adjacent, stacks, stop)])
    matched = s[MATE, :vertices]
    return Outcome(indicator(matched[matched >= 0] >> 1, len(problem.weights)), finished)


@kernel
def _match(s: Ints, head: Ints, starts: Ints, adjacent: Ints, stacks: Ints, stop: Flag) -> bool:
    """The matching is optimal once no tree is left, for then every free vertex has a dual of zero."""
    vertices = len(starts) - 1
    unused, relabelled, room = stacks[0], stacks[1], stacks[2]
    for blossom in range(vertices, 2 * vertices - 1):
        _push(unused, blossom)
    events = [(NEVER, NEVER, NEVER)]  # key, ticket, node
    now = ticket = root = 0
    _start(s, starts, adjacent, relabelled)
    while not stop[0]:
        for place in range(1, relabelled[0] + 1):
            node = relabelled[place]
            label = s[LABEL, _top(s, s[BASE, node])]
            if node >= vertices and s[PARENT, node] < 0:
                _set_rate(s, node, 2 * label, now)
                s[DUE, node] = 2 * s[DUAL, node] + GROW if label == INNER else NEVER
                if label == INNER:
                    heapq.heappush(events, (s[DUE, node], ticket, node))
            for i in range(0 if s[RATE, s[BASE, node]] == -label else _leaves(s, node, room)):
                v = room[i]
                _set_rate(s, v, -label, now)
                _enrol(s, v, root if label and s[MATE, v] >= 0 else v)
                s[DUE, v], ticket = NEVER if label == INNER else 4 * now, ticket + 1
                if label != INNER:
                    heapq.heappush(events, (s[DUE, v], ticket, v))
        relabelled[0] = 0
        key, _, v = heapq.heappop(events)
        if key == NEVER:
            return True
        if key != s[DUE, v]:
            continue
        now = key >> 2
        if v >= vertices:
            root, s[DUE, v] = s[ROOT, s[BASE, v]], NEVER
            _expand(s, head, v, relabelled, room)
            _push(unused, v)
            continue
        # The entry says only that nothing happens at this vertex sooner. It is looked at again afterwards.
        s[DUE, v], arc = _next_event(s, starts, adjacent, v)
        if s[DUE, v] < NEVER:
            ticket += 1
            heapq.heappush(events, (s[DUE, v], ticket, v))
        if s[DUE, v] > key:
            continue
        kind = s[DUE, v] & 3
        if s[LABEL, _top(s, v)] != OUTER:
            v, arc = head[arc], arc ^ 1
        root = s[ROOT, v]
        if kind == FLIP:
            _flip(s, head, v, arc, relabelled, room)
            if arc >= 0:
                _flip(s, head, head[arc], arc ^ 1, relabelled, room)
        elif kind == SHRINK:
            _shrink(s, head, arc, _pop(unused), now, relabelled, room)
        else:
            reached = _top(s, head[arc])
            partner = _top(s, head[s[MATE, s[BASE, reached]]])
            s[LABEL, reached], s[ENTRY, reached], s[LABEL, partner] = INNER, arc ^ 1, OUTER
            _push(relabelled, reached)
            _push(relabelled, partner)
    return False


@inner
def _start(s: Ints, starts: Ints, adjacent: Ints, roots: Ints) -> None:
    """Lower each dual as far as it goes, match along tight edges, and label the vertices left with a dual."""
    for v in range(len(starts) - 1):
        if s[MATE, v] < 0:
            s[DUAL, v] = 0
            for k in range(starts[v], starts[v + 1]):
                s[DUAL, v] = max(s[DUAL, v], adjacent[k, 2] - s[DUAL, adjacent[k, 1]])
            for k in range(starts[v], starts[v + 1]):
                arc, w = adjacent[k, 0], adjacent[k, 1]
                if s[MATE, w] < 0 and s[DUAL, v] + s[DUAL, w] == adjacent[k, 2]:
                    s[MATE, v], s[MATE, w] = arc, arc ^ 1
                    break
    for v in range(len(starts) - 1):
        if s[MATE, v] < 0 and s[DUAL, v] > 0:
            s[LABEL, v] = OUTER
            _push(roots, v)


@inner
def _push(stack: Ints, item: int) -> None:
    """A stack keeps its length in its first place."""
    stack[0] += 1
    stack[stack[0]] = item


@inner
def _pop(stack: Ints) -> int:
    stack[0] -= 1
    item: int = stack[stack[0] + 1]
    return item


@inner
def _next_event(s: Ints, starts: Ints, adjacent: Ints, v: int) -> tuple[int, int]:
    """The key and the arc of the first edge at a vertex to become tight, or -1 if its dual runs out first."""
    own = _top(s, v)
    key, arc = 4 * s[DUAL, v] + FLIP if s[LABEL, own] == OUTER else NEVER, -1
    for k in range(starts[v], starts[v + 1]):
        w = adjacent[k, 1]
        speed = -s[RATE, v] - s[RATE, w]
        if speed < 1:
            continue
        time = (s[DUAL, v] + s[DUAL, w] - adjacent[k, 2]) >> (speed - 1)
        if 4 * time >= key or _top(s, w) == own:
            continue
        if speed == 2:
            kind = SHRINK if s[ROOT, v] == s[ROOT, w] else FLIP
        else:
            kind = GROW if s[MATE, s[BASE, _top(s, w) if s[RATE, v] else own]] >= 0 else FLIP
        if 4 * time + kind < key:
            key, arc = 4 * time + kind, adjacent[k, 0]
    return key, arc


@inner
def _enrol(s: Ints, vertex: int, root: int) -> None:
    """Move a vertex to the ring of a root, or of itself alone."""
    s[AFTER, s[BEFORE, vertex]], s[BEFORE, s[AFTER, vertex]] = s[AFTER, vertex], s[BEFORE, vertex]
    s[BEFORE, vertex] = s[AFTER, vertex] = vertex
    s[ROOT, vertex], s[BEFORE, vertex], s[AFTER, vertex] = root, root, s[AFTER, root]
    s[BEFORE, s[AFTER, root]] = vertex
    s[AFTER, root] = vertex


@inner
def _top(s: Ints, vertex: int) -> int:
    node: int = s[OWNER, s[GROUP, vertex]]
    return node


@inner
def _set_rate(s: Ints, node: int, rate: int, now: int) -> None:
    s[DUAL, node] += (s[RATE, node] - rate) * now
    s[RATE, node] = rate


@inner
def _leaves(s: Ints, node: int, room: Ints) -> int:
    """Put a node's vertices at the start of `room`, and return their number."""
    room[0], done, count = node, 0, 1
    while done < count:
        if s[SIZE, room[done]] == 1:
            done += 1
            continue
        first = s[FIRST, room[done]]
        room[done] = first
        child = s[NEXT, first]
        while child != first:
            room[count], count, child = child, count + 1, s[NEXT, child]
    return count


@inner
def _upward(s: Ints, node: int) -> int:
    """The arc from a node of the tree towards the root, or -1."""
    arc: int = s[ENTRY, node] if s[LABEL, node] == INNER else s[MATE, s[BASE, node]]
    return arc


@inner
def _shrink(s: Ints, head: Ints, arc: int, blossom: int, now: int, relabelled: Ints, room: Ints) -> None:
    """Make a blossom of the cycle that an arc between two outer nodes closes."""
    left, right = _top(s, head[arc ^ 1]), _top(s, head[arc])
    s[MARK, -1] += 1  # the last column is never a node, and counts the calls
    top, other = left, right
    while top < 0 or s[MARK, top] != s[MARK, -1]:
        if top >= 0:
            s[MARK, top] = s[MARK, -1]
            top = _top(s, head[_upward(s, top)]) if _upward(s, top) >= 0 else -1
        top, other = other, top
    s[NEXT, left], s[LINK, left] = right, arc
    while left != top:
        above = _top(s, head[_upward(s, left)])
        s[NEXT, above], s[LINK, above], left = left, _upward(s, left) ^ 1, above
    while right != top:
        above = _top(s, head[_upward(s, right)])
        s[NEXT, right], s[LINK, right], right = above, _upward(s, right), above
    largest, child, count, size = top, s[NEXT, top], 1, s[SIZE, top]
    while child != top:
        largest = child if s[SIZE, child] > s[SIZE, largest] else largest
        child, count, size = s[NEXT, child], count + 1, size + s[SIZE, child]
    for _ in range(count):
        child = s[NEXT, child]
        if s[SIZE, child] > 1:
            _set_rate(s, child, 0, now)
            s[DUE, child] = NEVER
        if s[LABEL, child] == INNER:
            _push(relabelled, child)
        s[PARENT, child], s[LABEL, child] = blossom, 0
        for i in range(0 if child == largest else _leaves(s, child, room)):
            s[GROUP, room[i]] = s[NAME, largest]
    s[DUAL, blossom], s[RATE, blossom], s[LABEL, blossom], s[PARENT, blossom] = 0, 0, OUTER, -1
    s[FIRST, blossom], s[BASE, blossom], s[SIZE, blossom] = top, s[BASE, top], size
    s[NAME, blossom], s[OWNER, s[NAME, largest]] = s[NAME, largest], blossom
    _push(relabelled, blossom)


@inner
def _even_stretch(s: Ints, blossom: int, child: int) -> tuple[int, int]:
    """The ends of the way between a child and the first that has an even length, in the cycle's direction."""
    first = node = s[FIRST, blossom]
    odd = False
    while node != child:
        node, odd = s[NEXT, node], not odd
    return (child, first) if odd else (first, child)


@inner
def _expand(s: Ints, head: Ints, blossom: int, relabelled: Ints, room: Ints) -> None:
    """Open an inner blossom. The even way through it stays in the tree."""
    s[LABEL, blossom], child = 0, s[FIRST, blossom]
    while s[PARENT, child] == blossom:
        s[PARENT, child], s[OWNER, s[NAME, child]] = -1, child
        for i in range(0 if s[NAME, child] == s[NAME, blossom] else _leaves(s, child, room)):
            s[GROUP, room[i]] = s[NAME, child]
        _push(relabelled, child)
        child = s[NEXT, child]
    entered = _top(s, head[s[ENTRY, blossom] ^ 1])
    s[LABEL, entered], s[ENTRY, entered] = INNER, s[ENTRY, blossom]
    node, last = _even_stretch(s, blossom, entered)
    forward = node == entered
    while node != last:
        middle = s[NEXT, node]
        beside = s[NEXT, middle] if forward else node
        s[LABEL, middle], s[LABEL, beside] = OUTER, INNER
        s[ENTRY, beside] = s[LINK, middle] ^ 1 if forward else s[LINK, node]
        node = s[NEXT, middle]


@inner
def _flip(s: Ints, head: Ints, vertex: int, arc: int, relabelled: Ints, rebased: Ints) -> None:
    """Match a vertex by `arc`, or free it for -1, alternate the path to its root, and take the tree down."""
    member = vertex
    while s[LABEL, _top(s, member)] or s[AFTER, member] != vertex:
        if s[LABEL, _top(s, member)]:
            s[LABEL, _top(s, member)] = 0
            _push(relabelled, _top(s, member))
        else:
            member = s[AFTER, member]
    rebased[0] = 0  # nodes, each with the vertex that is to be its base
    _push(rebased, _top(s, vertex))
    _push(rebased, vertex)
    upward = s[MATE, s[BASE, _top(s, vertex)]]
    s[MATE, vertex] = arc
    while upward >= 0:
        arc = s[ENTRY, _top(s, head[upward])]
        upward = s[MATE, s[BASE, _top(s, head[arc])]]
        for end in (arc, arc ^ 1):
            s[MATE, head[end]] = end ^ 1
            _push(rebased, _top(s, head[end]))
            _push(rebased, head[end])
    while rebased[0]:
        child = base = _pop(rebased)
        outermost = _pop(rebased)
        while child != outermost:
            blossom = s[PARENT, child]
            node, last = _even_stretch(s, blossom, child)
            forward = node == child
            while node != last:
                left = s[NEXT, node] if forward else node
                arc, node = s[LINK, left], s[NEXT, s[NEXT, node]]
                s[MATE, head[arc ^ 1]], s[MATE, head[arc]] = arc, arc ^ 1
                _push(rebased, left)
                _push(rebased, head[arc ^ 1])
                _push(rebased, s[NEXT, left])
                _push(rebased, head[arc])
            s[FIRST, blossom], s[BASE, blossom], child = child, base, blossom
