"""Factoring: a small gate graph for a long list of cuts or paths that has structure.

A family of sets is the sets without x, together with x joined to each set of a second family. Splitting so
on one component after another, and sharing equal families, gives the list's zero-suppressed diagram (Minato,
1993). Each of its nodes is read as the gates "without, or x and with". Every order of the components gives
the same function, so no bound rests on `_order`; it only decides the size.
"""

import numpy as np
from numpy.typing import NDArray

from optbound.model.gates import FALSE, TRUE, GateBuilder, StructureFunction
from optbound.model.systems import Sets
from optbound.numerics.index_arrays import renumbered
from optbound.runtime.arrays import Ints
from optbound.runtime.budget import Budget
from optbound.structure.set_arrays import SetArray

Codes = NDArray[np.uint64]

# Tuning, from benchmarks/classical.py.
_FEWEST = 1000  # sets; a shorter list is left as it is
_SHRINKS = 6  # members of the list for each node, below which it counts as having no structure
_MOST_COMPONENTS, _MOST_NODES = 5000, 60_000
_FEW_NODES = 500  # up to here no better order is sought
_ORDER_WORK = 12_000_000  # members that the search for an order may look at, a second or so


def factored(sets: Sets, paths: bool, budget: Budget) -> StructureFunction | None:
    """The structure that has these minimal cuts or `paths`, or None if it would not be small."""
    if len(sets) < _FEWEST or not all(sets):
        return None
    flat = SetArray.of(sets)
    counts = np.bincount(flat.members)
    if np.count_nonzero(counts) > _MOST_COMPONENTS:
        return None
    most = min(_MOST_NODES, len(flat.members) // _SHRINKS)
    if (nodes := _diagram(flat, np.argsort(-counts, kind="stable"), most, budget)) is None:
        return None
    if len(nodes) > _FEW_NODES:
        nodes = _diagram(flat, _order(flat.members, flat.owners, budget), len(nodes), budget) or nodes
    builder = GateBuilder()
    either, both = (builder.all, builder.any) if paths else (builder.any, builder.all)
    literals = [TRUE, FALSE] if paths else [FALSE, TRUE]
    for component, without, with_ in budget.checking(nodes):
        literals.append(either([literals[without], both([builder.component(component), literals[with_]])]))
    return builder.structure(literals[-1])


def _diagram(sets: SetArray, order: Ints, most: int, budget: Budget) -> list[list[int]] | None:
    """The nodes (component, without, with), children first, or None if there are more than `most`.

    They are numbered from 2; 0 is no set, and 1 the empty set.
    """
    count = len(order)
    levels = np.sort(sets.owners * count + np.argsort(order)[sets.members]) % count
    # First a trie: `reached` is each set's node so far, and an edge is (level, parent, child).
    reached, live = np.zeros(len(sets), np.int64), np.arange(len(sets))
    depth, edges, made = 0, [], 1
    while len(live := live[sets.sizes[live] > depth]):
        budget.check()
        keys, child = np.unique(
            reached[live] * count + levels[sets.starts[live] + depth], return_inverse=True
        )
        edges.append(np.stack([keys % count, keys // count, made + np.arange(len(keys))]))
        reached[live], made, depth = made + child, made + len(keys), depth + 1
    # Then, from the last level up, the family under each node of the trie takes in its edge of that level.
    family = np.zeros(made, np.int64)
    family[reached] = 1
    trie, nodes = np.concatenate(edges, axis=1), list[list[int]]()
    trie = trie[:, np.argsort(-trie[0])]
    for level, parents, children in np.split(trie, np.flatnonzero(np.diff(trie[0])) + 1, axis=1):
        budget.check()
        keys, node = np.unique(family[parents] * (most + 2) + family[children], return_inverse=True)
        if len(nodes) + len(keys) > most:
            return None
        family[parents] = 2 + len(nodes) + node
        nodes += np.column_stack([np.full(len(keys), order[level[0]]), *np.divmod(keys, most + 2)]).tolist()
    return nodes


def _order(members: Ints, owners: Ints, budget: Budget) -> Ints:
    """Split next on the component that leaves the fewest and smallest distinct families.

    A set is known by the sum of its members' random codes, and a family by the sum of its sets' mixed codes.
    """
    counts = np.bincount(members)
    count, order, work = len(counts), [], 0
    codes = np.random.default_rng(0).integers(2**64, size=count, dtype=np.uint64)
    code = _sums(owners, codes[members])
    family = np.zeros(len(code), np.int64)
    while len(members) and (work := work + len(members)) <= _ORDER_WORK:
        budget.check()
        mixed, sizes = _mixed(code), np.bincount(family)
        known = _sums(family, mixed)
        split = renumbered(family[owners] * count + members)  # one number for each family and member of it
        held = np.bincount(split)
        whose, which = np.zeros((2, len(held)), np.int64)
        whose[split], which[split] = family[owners], members
        with_, taken = (_sums(split, own) for own in (_mixed(code[owners] - codes[members]), mixed[owners]))
        parts, of = np.append(with_, known[whose] - taken), np.tile(which, 2)
        new = np.unique(parts + codes[of], return_index=True)[1]
        new = new[~np.isin(parts[new], known) & (parts[new] != 0)]
        added = np.bincount(of[new], np.sqrt(np.append(held, sizes[whose] - held)[new]), count)
        removed = np.bincount(which, np.sqrt(sizes[whose]), count)
        order.append(best := int(np.where(removed > 0, added - removed, np.inf).argmin()))
        # Split on it, and keep one of each lot of equal families.
        holders, family = owners[members == best], 2 * family
        family[holders] += 1
        code[holders] -= codes[best]
        kept = np.isin(family, np.unique(_sums(family, _mixed(code)), return_index=True)[1]) & (code != 0)
        live = kept[owners] & (members != best)
        members, owners = members[live], (np.cumsum(kept) - 1)[owners[live]]
        family, code = renumbered(family[kept]), code[kept]
    counts[order] = counts.max() + len(order) - np.arange(len(order))
    return np.argsort(-counts, kind="stable")


def _sums(groups: Ints, codes: Codes) -> Codes:
    sums = np.zeros(groups.max() + 1, np.uint64)
    np.add.at(sums, groups, codes)
    return sums


def _mixed(codes: Codes) -> Codes:
    codes = (codes ^ codes >> np.uint64(31)) * np.uint64(0x9E3779B97F4A7C15)
    return codes ^ codes >> np.uint64(29)
