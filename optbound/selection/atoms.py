"""Candidates for Gaul's proper systems. An atom is a member that cannot be split."""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence

from optbound.questions.question import Question
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached
from optbound.structure.network.acyclic import Dag
from optbound.structure.network.members import Leads, Member, Systems, base, needed

_LOOK_AHEAD = 500  # Tuning: nodes, per arc of the cap, that may be visited to tell which ones lead to n
_MOST_MERGERS = 128  # Tuning: of atoms with one base


def atoms(dag: Dag, node: int, cap: int, budget: Budget) -> tuple[list[Member], bool]:
    """The atoms of at most `cap` arcs, and whether that is surely all of them."""
    found: list[Member] = [(arc,) for arc in dag.entering[node]]
    if cap == 1:
        return found, True
    feeders: dict[int, list[int]] = defaultdict(list)
    for arc in dag.entering[node]:
        feeders[dag.tail[arc]].append(arc)
    interiors: dict[int, list[set[int]]] = defaultdict(list)
    for feeder in feeders:
        if len(dag.entering[feeder]) >= cap:
            continue
        budget.check()
        for entrance, inner in _dominated(dag, feeder, cap - 1):
            touching = [other for other in interiors[entrance] if not other.isdisjoint(inner)]
            interiors[entrance] = [other for other in interiors[entrance] if other.isdisjoint(inner)]
            interiors[entrance].append(set(inner).union(*touching))
    leads = Leads(dag, node, _LOOK_AHEAD * cap)
    for interior in (interior for group in interiors.values() for interior in group):
        budget.check()
        arcs = {arc for other in interior for arc in (*dag.entering[other], *feeders.get(other, ()))}
        if len(arcs) <= cap and not leads.leaks(interior, arcs):
            found.append(tuple(sorted(arcs)))
    return found, leads.visits >= 0


def _dominated(dag: Dag, start: int, most: int) -> Iterator[tuple[int, list[int]]]:
    """Each node that all paths to `start` pass, with the nodes after it, while those have `most` arcs in."""
    inner: list[int] = []
    seen, border = {start}, [-start]
    while (node := -heapq.heappop(border)) and (most := most - len(dag.entering[node])) >= 0:
        inner.append(node)
        for arc in dag.entering[node]:
            if dag.tail[arc] not in seen:
                seen.add(dag.tail[arc])
                heapq.heappush(border, -dag.tail[arc])
        if len(border) == 1:
            yield -border[0], inner


def coarsest(dag: Dag, found: Sequence[Member]) -> list[Member]:
    """The largest atoms, merged by base, but for single arcs. Any two atoms are nested or disjoint."""
    if len({base(dag, atom) for atom in found if len(atom) == 1}) == len(found):
        return []
    covered: set[int] = set()
    merged: dict[int, list[int]] = defaultdict(list)
    for atom in sorted(found, key=len, reverse=True):
        if covered.isdisjoint(atom):
            covered.update(atom)
            merged[base(dag, atom)] += atom
    return [tuple(sorted(arcs)) for arcs in merged.values() if len(arcs) > 1]


def mergers(dag: Dag, found: Sequence[Member], cap: int) -> tuple[list[Member], bool]:
    """The members of two to `cap` arcs, and whether that is all of them."""
    unions: dict[int, list[Member]] = defaultdict(list)
    complete = True
    for atom in found:
        known = unions[base(dag, atom)]
        larger = [tuple(sorted(atom + other)) for other in known[-_MOST_MERGERS:] if len(atom + other) <= cap]
        complete &= len(known) + len(larger) <= _MOST_MERGERS
        known += [atom, *sorted(larger, key=len, reverse=True)[: max(1, _MOST_MERGERS - len(known))]]
    return [member for known in unions.values() for member in known if len(member) > 1], complete


@cached("structure")
def coarsest_systems(_: Question, dag: Dag, cap: int, budget: Budget) -> tuple[Systems, bool]:
    """The best systems of atoms with at most `cap` arcs, for any probabilities, and if none was missed."""
    complete = True

    def system_at(node: int) -> list[Member]:
        nonlocal complete
        found, all_atoms = atoms(dag, node, cap, budget)
        complete &= all_atoms
        return coarsest(dag, found)

    return needed(dag, system_at, budget), complete


@cached("structure")
def candidates(_: Question, dag: Dag, cap: int, on_members: bool, budget: Budget) -> tuple[Systems, bool]:
    """The members of several arcs that the cap allows, on them or on their atoms, and whether that is all."""
    allowed, complete = {}, True
    for node in range(1, dag.sink + 1):
        found, all_atoms = atoms(dag, node, cap, budget)
        offered, all_merged = mergers(dag, found, cap) if on_members else (found + coarsest(dag, found), True)
        allowed[node] = [member for member in dict.fromkeys(offered) if len(member) > 1]
        complete &= all_atoms and all_merged
    return allowed, complete
