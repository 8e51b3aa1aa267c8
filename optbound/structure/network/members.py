"""Gaul's proper systems and their members.

A member at node n is a set of arcs that is entered at one node, its base, and leads to n. Its inner nodes
have all their incoming arcs in it, and all their outgoing ones that can lead to n. A proper system at n has
members with no arc in common that cover the arcs into n.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence

from optbound.errors import InfeasibleChoice
from optbound.runtime.budget import Budget
from optbound.structure.network.acyclic import Dag

Member = tuple[int, ...]  # arcs, in order
Systems = Mapping[int, Sequence[Member]]  # by node; an arc that no member covers is a member of its own


def base(dag: Dag, member: Member) -> int:
    return dag.tail[member[0]] if len(member) == 1 else min(map(dag.tail.__getitem__, member))


def last_arcs(dag: Dag, node: int, member: Member) -> list[int]:
    return [arc for arc in member if dag.head[arc] == node]


def completed(dag: Dag, node: int, members: Sequence[Member]) -> list[Member]:
    """The members, and a single arc for each arc into the node that they leave out."""
    if not members:
        return [(arc,) for arc in dag.entering[node]]
    covered = {arc for member in members for arc in member}
    return [*members, *((arc,) for arc in dag.entering[node] if arc not in covered)]


class Leads:
    """A test of whether a node leads to the `goal`. Out of `visits` it says yes, so a member is refused."""

    def __init__(self, dag: Dag, goal: int, visits: float = math.inf) -> None:
        self.dag, self.goal, self.visits = dag, goal, visits
        self.astray: set[int] = set()

    def __call__(self, start: int) -> bool:
        dag, seen, pending = self.dag, {start}, [start]
        while pending:
            node = pending.pop()
            self.visits -= 1
            if node == self.goal or self.visits < 0:
                return True
            if node < self.goal and dag.level[node] < dag.level[self.goal] and node not in self.astray:
                ahead = {dag.head[arc] for arc in dag.leaving[node]} - seen
                seen |= ahead
                pending += ahead
        self.astray |= seen
        return False

    def leaks(self, inner: Iterable[int], arcs: set[int]) -> bool:
        """Whether an arc from an inner node that is not among `arcs` can lead to the goal."""
        leaving, head = self.dag.leaving, self.dag.head
        return any(arc not in arcs and self(head[arc]) for node in inner for arc in leaving[node])


def check_proper(dag: Dag, node: int, members: Sequence[Member]) -> None:
    """Refuse members that `completed` would not make a proper system of."""
    place = f"at node {dag.names[node]!r}"
    if len({arc for member in members for arc in member}) < sum(map(len, members)):
        raise InfeasibleChoice(f"{place}, an arc is used twice")
    leads = Leads(dag, node)
    for member in members:
        arcs, heads = set(member), {dag.head[arc] for arc in member}
        inner = heads - {node}
        if node not in heads or {dag.tail[arc] for arc in member} != inner | {base(dag, member)}:
            raise InfeasibleChoice(f"{place}, a member does not lead from one base to the node")
        if not all(arcs.issuperset(dag.entering[other]) for other in inner) or leads.leaks(inner, arcs):
            raise InfeasibleChoice(f"{place}, a path enters or leaves a member midway")


def needed(dag: Dag, system_at: Callable[[int], Sequence[Member]], budget: Budget) -> dict[int, list[Member]]:
    """The completed systems of the nodes on which the sink's value rests, the sink first."""
    systems, wanted = {}, {dag.sink}
    for node in budget.checking(range(dag.sink, 0, -1)):
        if node in wanted:
            systems[node] = completed(dag, node, system_at(node))
            wanted.update([base(dag, member) for member in systems[node]])
    return systems
