"""Proper systems from given candidates: node by node, or within one budget for the whole network."""

import heapq
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from optbound.bounds.gaul.evaluation import Failure, Systems, joined, needed, through, unreliability
from optbound.diagrams.frontier.probabilities import BETTER, UP, WORSE, Pair, end_of
from optbound.numerics.interval import TINY
from optbound.runtime.budget import Budget
from optbound.solvers import backends
from optbound.solvers.problems import BinaryProgram, Constraints, Outcome, Row
from optbound.structure.network.acyclic import Dag
from optbound.structure.network.atoms import Member, base, completed, last_arcs

Candidates = Mapping[int, Sequence[Member]]  # by node, the members of more than one arc
Item = tuple[int, Member]

_PACKING_STATES = 2000
_BRANCHING_WORK = 100_000  # arcs and candidates, summed over the nodes of a branch and bound


def log_of(chance: float, complement: float) -> float:
    return math.log1p(-complement) if complement < 0.5 else math.log(max(chance, TINY))


@dataclass
class Selector:
    """`proven` turns false when a search is cut short or an objective is a stand-in."""

    dag: Dag
    failure: Failure
    budget: Budget
    backend: str
    proven: bool = True
    outcomes: list[Outcome] = field(default_factory=list)

    def by_node(self, candidates: Candidates, outward: int) -> tuple[Systems, list[Pair]]:
        """The best system at each node in turn, which is best for the sink too, and the nodes' values."""
        dag, values = self.dag, [UP]
        systems: dict[int, list[Member]] = {}
        for node in range(1, dag.sink + 1):
            self.budget.check()
            offered = completed(dag, node, ()) + list(candidates.get(node, ()))
            ways = {member: through(dag, values, member, self.failure, outward) for member in offered}
            if outward == WORSE:
                chosen = [min(ways, key=lambda member: unreliability(ways[member]))]
            else:
                chosen = self._partition(node, self._gains(node, ways))
            systems[node] = completed(dag, node, chosen)
            values.append(joined([ways[member] for member in systems[node]], outward))
        return systems, values

    def within(self, candidates: Candidates, arcs: int, outward: int) -> Systems:
        """The best systems whose members of more than one arc have at most `arcs` arcs in all."""
        if outward == WORSE:
            items = (
                self._chain(candidates, arcs) if self.backend == "search" else self._flow(candidates, arcs)
            )
        elif self.backend == "search":
            items = self._branch(candidates, arcs)
        else:
            items, self.proven = self._knapsack(candidates, arcs, self._solve), False
        return _by_node(items)

    def _solve(self, objective: Sequence[float], rows: Sequence[Row], start: Sequence[int] = ()) -> list[int]:
        program = BinaryProgram(np.array(objective), Constraints.of(rows), np.array(start, np.int64))
        outcome = backends.solve(program, self.budget.within(0.8 * self.budget.remaining()), self.backend)
        self.outcomes.append(outcome)
        self.proven &= outcome.optimal
        return outcome.chosen

    def _gains(self, node: int, ways: Mapping[Member, Pair]) -> dict[Member, float]:
        """What each candidate adds to log(1 − U) in place of its last arcs, where it adds something."""
        gains = {
            member: log_of(*way) - sum(log_of(*ways[arc,]) for arc in last_arcs(self.dag, node, member))
            for member, way in ways.items()
            if len(member) > 1
        }
        return {member: gain for member, gain in gains.items() if gain > 0}

    def _disjoint(self, items: Sequence[Item]) -> list[Row]:
        users: dict[int, dict[int, float]] = {}
        for column, (node, member) in enumerate(items):
            for arc in last_arcs(self.dag, node, member):
                users.setdefault(arc, {})[column] = 1
        return [Row(terms, upper=1) for terms in users.values()]

    def _partition(self, node: int, gains: Mapping[Member, float]) -> list[Member]:
        """Set partitioning, as the packing of the members that beat single arcs."""
        members = list(gains)
        if len(members) <= 1:
            return members
        if self.backend != "search":
            rows = self._disjoint([(node, member) for member in members])
            return [members[column] for column in self._solve(list(gains.values()), rows)]
        uses = [frozenset(last_arcs(self.dag, node, member)) for member in members]
        last_use = {arc: at for at, arcs in enumerate(uses) for arc in arcs}
        best: dict[frozenset[int], tuple[float, list[Member]]] = {frozenset(): (0.0, [])}
        for at, (member, arcs) in enumerate(zip(members, uses, strict=True)):
            self.budget.check()
            options = [*best.items()]
            options += [
                (t | arcs, (g + gains[member], [*m, member])) for t, (g, m) in best.items() if not t & arcs
            ]
            spent = {arc for arc in arcs if last_use[arc] == at}
            options.sort(key=lambda option: option[1][0])
            self.proven &= len(options) <= _PACKING_STATES
            best = {taken - spent: packing for taken, packing in options[-_PACKING_STATES:]}
        return best[frozenset()][1]

    def _steps(self, candidates: Candidates) -> list[tuple[Item, int, int, float]]:
        """Every member in the order of the nodes, with its base, its price and log R."""
        return [
            (
                (node, member),
                base(self.dag, member),
                _price(member),
                log_of(*end_of(self.failure(member), WORSE)[::-1]),
            )
            for node in range(1, self.dag.sink + 1)
            for member in (*completed(self.dag, node, ()), *candidates.get(node, ()))
        ]

    def _chain(self, candidates: Candidates, arcs: int) -> list[Item]:
        """A resource-constrained shortest path, by each node's best label for each price."""
        labels: list[dict[int, tuple[float, Item | None]]] = [{} for _ in self.dag.names]
        labels[0][0] = 0.0, None
        for item, start, price, worth in self._steps(candidates):
            self.budget.check()
            reached = labels[item[0]]
            for paid, (value, _) in labels[start].items():
                if paid + price <= arcs and value + worth > reached.get(paid + price, (-math.inf,))[0]:
                    reached[paid + price] = value + worth, item
        node, items = self.dag.sink, []
        paid = max(labels[node], key=lambda paid: labels[node][paid][0])
        while step := labels[node][paid][1]:
            items.append(step)
            node, paid = base(self.dag, step[1]), paid - _price(step[1])
        return items

    def _flow(self, candidates: Candidates, arcs: int) -> list[Item]:
        """The same path as a unit flow with one budget row, starting from the best path of single arcs."""
        steps = self._steps(candidates)
        balance: list[dict[int, float]] = [{} for _ in self.dag.names]
        for column, ((node, _), start, _, _) in enumerate(steps):
            balance[node][column], balance[start][column] = 1, -1
        rows = [Row(terms, 0, 0) for terms in balance[1:-1]] + [Row(balance[-1], 1, 1)]
        rows.append(Row({column: step[2] for column, step in enumerate(steps) if step[2]}, upper=arcs))
        plain = set(self._chain({}, 0))
        start_from = [column for column, step in enumerate(steps) if step[0] in plain]
        return [steps[column][0] for column in self._solve([step[3] for step in steps], rows, start_from)]

    def _knapsack(
        self, candidates: Candidates, arcs: int, solve: Callable[[list[float], list[Row]], list[int]]
    ) -> list[Item]:
        """Pack the candidates by what each alone adds to the sink's log(1 − U), to first order."""
        dag, values = self.dag, self.by_node({}, BETTER)[1]
        weight = [0.0] * dag.sink + [1.0]  # the derivative of the sink's log(1 − U) by a node's
        gains: dict[Item, float] = {}
        for node in range(dag.sink, 0, -1):
            self.budget.check()
            offered = completed(dag, node, ()) + list(candidates.get(node, ()))
            ways = {member: through(dag, values, member, self.failure, BETTER) for member in offered}
            gains |= {(node, member): weight[node] * gain for member, gain in self._gains(node, ways).items()}
            for arc in dag.entering[node]:
                share = values[dag.tail[arc]][0] * self.failure((arc,)).p_hi / max(ways[arc,][0], TINY)
                weight[dag.tail[arc]] += weight[node] * share
        largest = max(gains.values(), default=0.0)
        items = list(gains) if 0 < largest < math.inf else []
        rows = [
            *self._disjoint(items),
            Row({at: len(member) for at, (_, member) in enumerate(items)}, upper=arcs),
        ]
        return [items[column] for column in solve([gains[item] / largest for item in items], rows)]

    def _branch(self, candidates: Candidates, arcs: int) -> list[Item]:
        """Branch and bound: a candidate is paid for or banned, and the undecided ones are taken as free."""

        def relaxed(offered: Candidates) -> tuple[Pair, list[Item]]:
            systems, values = self.by_node(offered, BETTER)
            used = needed(self.dag, systems.__getitem__, self.budget)
            return (-values[-1][0], values[-1][1]), [(n, m) for n in used for m in used[n] if len(m) > 1]

        everything = [(node, member) for node in candidates for member in candidates[node]]
        incumbent = relaxed(_by_node(self._knapsack(candidates, arcs, _greedily)))
        heap: list[tuple[Pair, list[Item], list[Item]]] = [((-math.inf, 0.0), [], [])]
        work = 0
        while heap and heap[0][0] < incumbent[0]:
            work += len(self.dag.tail) + len(everything)
            if work > _BRANCHING_WORK:
                self.proven = False
                break
            _, paid, banned = heapq.heappop(heap)
            left = arcs - sum(len(member) for _, member in paid)
            decided = {*paid, *banned}
            free = [item for item in everything if item not in decided and len(item[1]) <= left]
            value, used = relaxed(_by_node(paid + free))
            unpaid = [item for item in used if item not in decided]
            if sum(len(member) for _, member in unpaid) <= left:
                incumbent = min(incumbent, (value, used))
            elif value < incumbent[0]:
                pivot = max(unpaid, key=lambda item: len(item[1]))
                heapq.heappush(heap, (value, [*paid, pivot], banned))
                heapq.heappush(heap, (value, paid, [*banned, pivot]))
        return incumbent[1]


def _greedily(objective: list[float], rows: list[Row]) -> list[int]:
    return backends.solve(BinaryProgram(np.array(objective), Constraints.of(rows)), Budget(), "greedy").chosen


def _price(member: Member) -> int:
    return len(member) if len(member) > 1 else 0


def _by_node(items: Sequence[Item]) -> dict[int, list[Member]]:
    systems: dict[int, list[Member]] = {}
    for node, member in items:
        systems.setdefault(node, []).append(member)
    return systems
