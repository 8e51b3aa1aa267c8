"""Bounds on a core's unreliability from a tree of its edges, with a table of partitions for each subtree.

A subtree's boundary is the nodes that have edges both in it and outside. A state of the subtree tells which
boundary nodes its edges join, and which of those blocks hold a terminal. The tree is a program for a stack:
an edge pushes its own table, and JOIN replaces the top two tables by that of their union.

A state is a row of bytes: eight with a bit for each block that holds a terminal, the number of blocks, and
for each boundary node its block, numbered in order of appearance. Row 0 always has one block. That is the
best state, and also stands for "the terminals are joined already". Masses have two columns as in `layer`.

The tables are pruned in the program's order. Each pruning leaves a network that is no better on the worse
side and no worse on the better, as it relies only on later edges, which are still independent.
"""

import numpy as np
from numpy.typing import NDArray

from optbound.diagrams.frontier.detours import PATHS, Detours
from optbound.diagrams.frontier.layer import MIXER, Words
from optbound.diagrams.frontier.sweep import Swept, TooWide, rounded_outward
from optbound.runtime.arrays import Floats, Ints, Ints32
from optbound.runtime.budget import Budget, Flag, OutOfTime
from optbound.runtime.jit import inner, kernel
from optbound.structure.network.adjacency import Mask, signed
from optbound.structure.network.core import Core

JOIN = -1
WIDEST = 63  # Proof: boundary nodes, so that a word has a bit for each block
_BLOCKS, _LANES = 8, 9  # Proof: the bytes of a state, as told above
_UNPRUNED = 3  # Tuning: a boundary of this many nodes has too few states to prune
_PAIR_SHARE = 0.03  # Tuning: a pair that is left out has no detour, so pairs are kept to a finer threshold

_FAILS, _WORKS = -1, -2

Bytes = NDArray[np.uint8]
Table = tuple[Words, Bytes, Floats]  # rows as words and as bytes; their masses, with the failed mass last


class JoinTree:
    """A plain core with a program that holds each of its edges once. It serves any probabilities."""

    bytes_per_state = 200  # for each pair that the cap allows: a row, its masses and its index, and the stack

    def __init__(self, core: Core, program: Ints) -> None:
        self.core, self.program = core.with_edges(program[program != JOIN]), program
        first, ends = self.core.incidence
        first_edge, last_edge = ends[first[:-1]] >> 1, ends[first[1:] - 1] >> 1
        spans, self._starts, self._nodes = _boundaries(program, self.core.ends, first_edge, last_edge)
        if not len(self._nodes):
            raise TooWide
        sizes = np.diff(self._starts)
        self.width = int(sizes.max())
        # For each boundary node of each wide subtree, paths of later edges to it from the same boundary.
        wide = np.where(sizes > _UNPRUNED, sizes, 0)
        self._detours = Detours(self.core, self._nodes[wide.repeat(sizes) > 0], *spans.repeat(wide, axis=0).T)

    def run(self, table: Floats, cap: int, threshold: float, budget: Budget, stop: Flag) -> Swept:
        """Join about `cap` pairs of states at most, and keep those with a pruning loss over `threshold`.

        The threshold is relative to the mass that has not failed. The work is counted in pairs.
        """
        starts, downs = self._detours.find(table, stop)
        leaves, detours = table[self.core.element], starts[:, :, 0].ravel()
        tree = self.program, self._starts, self._nodes, self.core.is_terminal, len(self.core.terminals)
        masses, work, peak, pruned = _run(*tree, leaves, detours, downs, threshold, cap, stop)
        if stop[0]:
            raise OutOfTime
        # Proof: in one join a mass goes through at most one sum for each row of the two tables, each pair and
        # each new row, and through four operations for each block that it loses. A row comes from a pair.
        roundings = 5 * work + 4 * len(self._nodes) + 12 * len(self.program)
        tiny = 0 if np.isin(leaves, (0, 1)).all() else 4 * WIDEST * roundings
        bounds = rounded_outward([*masses[1:].sum(axis=0)], [*masses[0]], roundings, tiny)  # only row 0 works
        return Swept(bounds, work, peak, not pruned, not pruned)


@kernel
def _boundaries(program: Ints, ends: Ints, first: Ints, last: Ints) -> tuple[Ints, Ints, Ints]:
    """For each step its subtree's first and last edge, and where its boundary starts in the list of nodes.

    `first` and `last` give each node's edges. The list is empty if a boundary is too wide.
    """
    spans, starts = np.empty((len(program), 2), np.int64), np.zeros(len(program) + 1, np.int64)
    nodes = np.empty(4 * len(program) + 2 * WIDEST, np.int64)
    stack, seen = np.empty(len(program), np.int64), np.full(len(first), -1, np.int64)
    depth = edge = top = 0
    for step in range(len(program)):
        if top + 2 * WIDEST > len(nodes):
            nodes = np.concatenate((nodes, nodes))
        if program[step] != JOIN:
            nodes[top], nodes[top + 1], spans[step, 0] = ends[edge, 0], ends[edge, 1], edge
            top, edge = top + 2, edge + 1
        else:
            depth -= 2
            spans[step, 0] = spans[stack[depth], 0]
            for subtree in stack[depth : depth + 2]:
                for node in nodes[starts[subtree] : starts[subtree + 1]]:
                    if seen[node] != step and (first[node] < spans[step, 0] or last[node] >= edge):
                        seen[node], nodes[top] = step, node
                        top += 1
            if top - starts[step] > WIDEST:
                return spans, starts, nodes[:0]
        spans[step, 1], starts[step + 1], stack[depth] = edge - 1, top, step
        depth += 1
    return spans, starts, nodes[:top]


@inner
def _place(index: Ints32, rows: Words, row: int) -> int:
    """The place in the hash index of the row's equal, or a free one. An entry is a row's number plus one."""
    mixed, half = np.uint64(0), np.uint64(32)
    for word in range(rows.shape[1]):
        mixed = (mixed ^ rows[row, word]) * MIXER
        mixed ^= mixed >> half
    place = signed((mixed * MIXER >> half) * np.uint64(len(index)) >> half)
    while index[place]:
        difference = np.uint64(0)
        for word in range(rows.shape[1]):
            difference |= rows[index[place] - 1, word] ^ rows[row, word]
        if not difference:
            break
        place = place + 1 if place + 1 < len(index) else 0
    return place


@inner
def _unite(
    a: Bytes,
    b: Bytes,
    marks: tuple[int, int],
    shared: Ints,
    source: Ints,
    all_in: bool,
    new: Bytes,
    work: Ints,
) -> int:
    """Write the union of two states to `new`. Returns its marks, or _FAILS, or _WORKS.

    `shared` has the bytes of a and b for each common node. `source` has for each node of the new boundary
    its byte of a, or minus its byte of b. `all_in` says that the two subtrees hold all the terminals.
    """
    root, name, marked = work[0], work[1], work[2]
    own = signed(a[_BLOCKS])
    blocks, count = own + b[_BLOCKS], 0
    for block in range(blocks):
        root[block], name[block] = block, -1
        marked[block] = (marks[0] >> block if block < own else marks[1] >> block - own) & 1
        count += marked[block]
    for node in range(len(shared)):
        x, y = signed(a[shared[node, 0]]), own + b[shared[node, 1]]
        while root[x] != x:
            x = root[x]
        while root[y] != y:
            y = root[y]
        if x != y:
            x, y = min(x, y), max(x, y)
            count -= marked[x] & marked[y]
            root[y], marked[x] = x, marked[x] | marked[y]
    if all_in and count <= 1:
        return _WORKS
    for block in range(blocks):
        root[block] = root[root[block]]
    mask = named = 0
    for lane in range(len(source)):
        x = root[a[source[lane]]] if source[lane] > 0 else root[own + b[-source[lane]]]
        if name[x] < 0:
            name[x], mask = named, mask | marked[x] << named
            named, count = named + 1, count - marked[x]
        new[_LANES + lane] = name[x]
    new[_BLOCKS] = named
    return _FAILS if count else mask  # a block with a terminal has left the boundary


@inner
def _cheapest_merger(state: Bytes, starts: Ints, downs: Floats, sizes: Ints) -> tuple[float, int, int]:
    """Two blocks, and a bound on the probability that later edges do not join them."""
    largest = 0
    for block in range(signed(state[_BLOCKS])):
        sizes[block] = 0
    for block in state[_LANES : _LANES + len(starts)]:
        sizes[block] += 1
        largest = signed(block) if sizes[block] > sizes[largest] else largest
    least, x, y = 1.0, 0, max(1, largest)
    for lane in range(len(starts)):
        own = signed(state[_LANES + lane])
        for path in range(PATHS if own != largest else 0):
            other, all_down = signed(state[starts[lane, path]]), downs[lane, path]
            for later in range(path + 1, PATHS):
                all_down *= downs[lane, later] if state[starts[lane, later]] == other else 1.0
            if other != own and all_down < least:
                least, x, y = all_down, min(own, other), max(own, other)
    return least, x, y


@inner
def _prune(
    table: Table, index: Ints32, starts: Ints, downs: Floats, least: float, links: Ints, work: Ints
) -> bool:
    """Merge blocks of each state while its pruning loss is at most `least`. Returns whether any was merged.

    The coarser state gets all the mass on the better side. On the worse side, by Harris's inequality, it
    gets the share in which later edges join the two blocks, and the rest fails.
    """
    (rows, lanes, masses), spare, heads, pruned = table, len(links), work[0], False
    state = lanes[spare]
    for blocks in range(len(starts) + 1):
        heads[blocks] = 0
    for row in range(1, spare):
        links[row], heads[lanes[row, _BLOCKS]] = heads[lanes[row, _BLOCKS]], row
    for blocks in range(len(starts), 1, -1):  # finest first, so that what a state is given counts
        row = heads[blocks]
        while row:
            worse, better, lost, place = masses[row, 0], masses[row, 1], 0.0, -1
            for word in range(rows.shape[1]):
                rows[spare, word] = rows[row, word]
            while place < 0 or not index[place]:
                no_detour, x, y = _cheapest_merger(state, starts, downs, work[1])
                if max(worse, better) * no_detour > least:
                    break
                lost, worse, pruned = lost + worse * no_detour, worse * (1 - no_detour), True
                for lane in range(_LANES, _LANES + len(starts)):
                    state[lane] = x if state[lane] == y else state[lane] - (state[lane] > y)
                marks = signed(rows[spare, 0])
                rows[spare, 0] = marks & (1 << y) - 1 | marks >> y + 1 << y | (marks >> y & 1) << x
                state[_BLOCKS] -= 1
                place = _place(index, rows, spare)
            if place >= 0:
                if not index[place]:
                    index[place] = row + 1
                    for word in range(rows.shape[1]):
                        rows[row, word] = rows[spare, word]
                masses[row, 0] = masses[row, 1] = 0.0
                masses[-1, 0] += lost
                masses[index[place] - 1, 0] += worse
                masses[index[place] - 1, 1] += better
            row = links[row]
    return pruned


@inner
def _match(
    a: Ints, b: Ints, new: Ints, is_terminal: Mask, lane: Ints, shared: Ints, source: Ints
) -> tuple[int, int]:
    """Fill `shared` and `source` for three boundaries, and `lane` with the new one's bytes by node.

    Returns how many nodes the first two have in common, and how many of those are terminals.
    """
    common = terminals = 0
    for node in b:
        lane[node] = 0
    for at in range(len(a)):
        lane[a[at]] = _LANES + at
    for at in range(len(b)):
        if lane[b[at]]:
            shared[common, 0], shared[common, 1] = lane[b[at]], _LANES + at
            common, terminals = common + 1, terminals + is_terminal[b[at]]
        else:
            lane[b[at]] = -_LANES - at
    for at in range(len(new)):
        source[at], lane[new[at]] = lane[new[at]], _LANES + at
    return common, terminals


@inner
def _likely_pairs(a: Floats, keys: Floats, order: Ints, least: float, taken: Ints) -> int:
    """For each row of a table, how many of the other's rows, likeliest first, pair up to `least` mass."""
    pairs = 0
    for row in range(len(taken)):
        low, high, mass = 1, len(order), max(a[row, 0], a[row, 1])
        while low < high:
            middle = (low + high) >> 1
            low, high = (middle + 1, high) if -keys[order[middle]] * mass >= least else (low, middle)
        taken[row], pairs = low, pairs + low
    return pairs


@inner
def _join(
    first: Table,
    second: Table,
    pairs: tuple[Ints, Ints, Floats],
    nodes: tuple[Ints, Ints, bool],
    new: Table,
    index: Ints32,
    work: Ints,
    stop: Flag,
) -> int:
    """Add up the pairs that are taken in the new table, and return its rows.

    The other pairs fail on the worse side, and take the second table's row 0 on the better.
    """
    (rows_a, lanes_a, a), (rows_b, lanes_b, b), (rows, lanes, masses) = first, second, new
    (taken, order, rests), (shared, source, all_in), count = pairs, nodes, 1
    index[_place(index, rows, count - 1)] = 1
    for row in range(len(taken)):
        if stop[0]:
            break
        masses[-1, 0] += a[row, 0] * rests[taken[row], 0]
        for other in order[: taken[row]]:
            worse = a[row, 0] * b[other, 0]
            better = a[row, 1] * (b[other, 1] + (0.0 if other else rests[taken[row], 1]))
            if worse == 0 and better == 0:
                continue
            rows[count, -1], both = 0, (signed(rows_a[row, 0]), signed(rows_b[other, 0]))
            marks = _unite(lanes_a[row], lanes_b[other], both, shared, source, all_in, lanes[count], work)
            target = -1 if marks == _FAILS else 0
            if marks >= 0:
                rows[count, 0] = marks
                place = _place(index, rows, count)
                if not index[place]:
                    index[place] = count = count + 1
                target = index[place] - 1
            masses[target, 0] += worse
            masses[target, 1] += better
    return count


@kernel
def _new_table(count: int, words: int) -> Table:
    """Room for so many rows, with no mass yet. Row 0 is blank."""
    rows = np.empty((count, words), np.uint64)
    for word in range(words):
        rows[0, word] = 0
    return rows, rows.view(np.uint8), np.zeros((count + 1, 2))


@inner
def _copy_live(table: Table, count: int, target: Table) -> int:
    """Copy row 0, the other rows that have mass, and the failed mass. Returns the number of rows."""
    (rows, _, masses), (to_rows, _, to_masses), kept = table, target, 0
    for row in range(count):
        if row == 0 or masses[row, 0] > 0 or masses[row, 1] > 0:
            for word in range(rows.shape[1]):
                to_rows[kept, word] = rows[row, word]
            to_masses[kept, 0], to_masses[kept, 1], kept = masses[row, 0], masses[row, 1], kept + 1
    to_masses[-1, 0], to_masses[-1, 1] = masses[-1, 0], masses[-1, 1]
    return kept


@kernel
def _run(
    program: Ints,
    starts: Ints,
    nodes: Ints,
    is_terminal: Mask,
    everyone: int,
    leaves: Floats,
    detours: Ints,
    downs: Floats,
    threshold: float,
    cap: int,
    stop: Flag,
) -> tuple[Floats, int, int, bool]:
    """Returns the last table's masses, the pairs in all and in the largest join, and whether it pruned.

    On the stack are a subtree's table, its boundary and its number of terminals.
    """
    two = signed(2)  # or numba would compile `_new_table` again for the constant
    stack = [(_new_table(two, two), nodes, 0)]
    lane, work = np.empty(len(is_terminal), np.int64), np.empty((3, 2 * WIDEST), np.int64)
    shared, source = np.empty((WIDEST, 2), np.int64), np.empty(WIDEST, np.int64)
    froms, edge, detour, total, peak, pruned = np.empty((WIDEST, PATHS), np.int64), 0, 0, 0, 0, False
    for step in range(len(program)):
        here = nodes[starts[step] : starts[step + 1]]
        if program[step] != JOIN:
            rows, lanes, masses = new = _new_table(two, two)
            x, y = signed(is_terminal[here[0]]), signed(is_terminal[here[1]])
            rows[0, 0], rows[1, 0], rows[1, 1] = x | y, x + 2 * y, 0
            lanes[0, _BLOCKS], lanes[1, _BLOCKS], lanes[1, _LANES + 1] = 1, 2, 1
            for side in range(2):
                masses[1, side], masses[0, side] = leaves[edge, 2 * side], leaves[edge, 2 * side + 1]
            stack.append((new, here, x + y))
            edge += 1
            continue
        (second, nodes_b, terminals_b), (first, nodes_a, terminals_a) = stack.pop(), stack.pop()
        (rows_a, _, a), (rows_b, _, b) = first, second
        common, twice = _match(nodes_a, nodes_b, here, is_terminal, lane, shared, source)
        terminals = terminals_a + terminals_b - twice

        keys, rests, worse, better = np.empty(len(rows_b)), np.zeros((len(b), 2)), 0.0, 0.0
        for row in range(len(rows_b)):
            keys[row] = -max(b[row, 0], b[row, 1]) if row else -np.inf
        order, taken, level = np.argsort(keys), np.empty(len(rows_a), np.int64), threshold
        for at in range(len(order) - 1, -1, -1):
            for side in range(2):
                rests[at, side] = rests[at + 1, side] + b[order[at], side]
        for row in range(len(rows_a)):
            worse, better = worse + a[row, 0], better + a[row, 1]
        while True:  # raise the threshold until the pairs fit
            least = level * better * rests[0, 1]
            pairs = _likely_pairs(a, keys, order, _PAIR_SHARE * least, taken)
            if pairs <= cap or level * _PAIR_SHARE > 1:
                break
            level = max(4 * level, 1e-3 / cap / cap)
        total, peak = total + pairs, max(peak, pairs if level == threshold else cap)
        pruned |= pairs < len(rows_a) * len(rows_b)

        words, index = (_LANES + len(here) + 7) // 8, np.zeros(2 * pairs + 4, np.int32)
        rows, lanes, masses = new = _new_table(pairs + 2, words)
        rows[0, 0], lanes[0, _BLOCKS] = terminals > 0 and len(here) > 0, len(here) > 0
        masses[-1, 0], masses[-1, 1] = a[-1, 0] + worse * b[-1, 0], a[-1, 1] + better * b[-1, 1]
        matched = shared[:common], source[: len(here)], terminals == everyone
        count = _join(first, second, (taken, order, rests), matched, new, index, work, stop)
        if stop[0]:
            break
        if len(here) > _UNPRUNED:
            for at in range(len(here) * PATHS):
                froms[at // PATHS, at % PATHS] = lane[detours[detour * PATHS + at]]
            own, detour = downs[detour : detour + len(here)], detour + len(here)
            if level:
                pruned |= _prune(new, index, froms[: len(here)], own, least, np.empty(count, np.int64), work)
        kept = _new_table(_copy_live(new, count, new), words)  # so that the large arrays are freed
        _copy_live(new, len(kept[0]), kept)
        stack.append((kept, here, terminals))
    return stack.pop()[0][2], total, peak, pruned
