"""Proper systems from given candidates: node by node, or within one budget for the whole network."""

import heapq
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal

import numpy as np

from optbound.diagrams.frontier.members import Failure, joined, through, unreliability
from optbound.diagrams.frontier.probabilities import BETTER, UP, WORSE, Pair, end_of
from optbound.numerics.interval import TINY
from optbound.questions.question import Question
from optbound.runtime.budget import Budget
from optbound.selection import atoms
from optbound.solvers import backends
from optbound.solvers.problems import (
    BinaryProgram,
    ChoiceProblem,
    Constraints,
    Outcome,
    Row,
    SolverStats,
    indicator,
)
from optbound.structure.network.acyclic import Dag
from optbound.structure.network.members import Member, Systems, base, completed, last_arcs, needed

Candidates = Mapping[int, Sequence[Member]]  # by node, the members of more than one arc
Item = tuple[int, Member]
Limit = Literal["atom", "member", "network"]  # what a cap on the arcs is on

_PACKING_STATES = 2000  # Tuning: partial packings at one node
_BRANCHING_WORK = 100_000  # Tuning: arcs and candidates, summed over the nodes of a branch and bound


def _log(chance: float, complement: float) -> float:
    return math.log1p(-complement) if complement < 0.5 else math.log(max(chance, TINY))


@dataclass
class Selector:
    """The choices on one network. They are not optimal if a search is cut short or a gain is estimated."""

    question: Question
    dag: Dag
    failure: Failure
    budget: Budget
    backend: str
    stats: SolverStats = field(default_factory=SolverStats)
    thinned: bool = False  # some candidates were not offered

    def systems(self, limit: Limit, cap: int, outward: int) -> Systems:
        if limit == "atom" and self.backend in ("search", "greedy"):
            systems, complete = atoms.coarsest_systems(self.question, self.dag, cap, self.budget)
            self.thinned |= not complete
            return systems
        candidates = self.candidates(limit, cap)
        return (
            self.within(candidates, cap, outward)
            if limit == "network"
            else self.by_node(candidates, outward)[0]
        )

    def candidates(self, limit: Limit, cap: int) -> Candidates:
        candidates, complete = atoms.candidates(self.question, self.dag, cap, limit != "atom", self.budget)
        self.thinned |= not complete
        return candidates

    def by_node(self, candidates: Candidates, outward: int) -> tuple[Systems, list[Pair]]:
        """The best system at each node in turn, which is best for the sink too, and the nodes' values."""
        dag, values = self.dag, [UP]
        systems: dict[int, list[Member]] = {}
        for node in range(1, dag.sink + 1):
            self.budget.check()
            ways = self._ways(node, candidates, values, outward)
            if outward == WORSE:
                chosen = [min(ways, key=lambda member: unreliability(ways[member]))]
            else:
                chosen = self._partition(node, self._gains(node, ways))
            systems[node] = completed(dag, node, chosen)
            values.append(joined([ways[member] for member in systems[node]], outward))
        return systems, values

    def within(self, candidates: Candidates, arcs: int, outward: int) -> Systems:
        """The best systems whose members of more than one arc have at most `arcs` arcs in all."""
        if self.backend == "search":
            return _by_node((self._chain if outward == WORSE else self._branch)(candidates, arcs))
        if outward == BETTER:
            self.stats += SolverStats(optimal=False)
        items, program = (self._flow if outward == WORSE else self._knapsack)(candidates, arcs)
        return _taken(items, self._solved(program))

    def packing(self, candidates: Candidates) -> ChoiceProblem[Systems] | None:
        """The partitionings at all the nodes as one program, with the gains that the best systems leave."""
        values = self.by_node(candidates, BETTER)[1]
        gains = {node: self._gains(node, self._ways(node, candidates, values, BETTER)) for node in candidates}
        items = [(node, member) for node in gains for member in gains[node]]

        def search(budget: Budget) -> Outcome:
            own = replace(self, budget=budget, backend="search", stats=SolverStats())
            best = {(node, member) for node in gains for member in own._partition(node, gains[node])}
            return _answer(items, best, own.stats.optimal is not False)

        program = _program([gains[node][member] for node, member in items], self._disjoint(items))
        return ChoiceProblem(program, partial(_taken, items), {"search": search}) if items else None

    def flow(self, candidates: Candidates, arcs: int) -> ChoiceProblem[Systems]:
        """The choice of `within` for the upper end, as one program."""
        items, program = self._flow(candidates, arcs)

        def search(budget: Budget) -> Outcome:
            return _answer(items, {*replace(self, budget=budget)._chain(candidates, arcs)}, True)

        return ChoiceProblem(program, partial(_taken, items), {"search": search})

    def _ways(
        self, node: int, candidates: Candidates, values: list[Pair], outward: int
    ) -> dict[Member, Pair]:
        offered = completed(self.dag, node, ()) + list(candidates.get(node, ()))
        return {member: through(self.dag, values, member, self.failure, outward) for member in offered}

    def _solved(self, program: BinaryProgram) -> Outcome:
        outcome = backends.solve(program, self.budget.share(0.8), self.backend)
        self.stats += outcome.stats
        return outcome

    def _gains(self, node: int, ways: Mapping[Member, Pair]) -> dict[Member, float]:
        """What each candidate adds to log(1 − U) in place of its last arcs, where it adds something."""
        gains = {
            member: _log(*way) - sum(_log(*ways[arc,]) for arc in last_arcs(self.dag, node, member))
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
            return [members[column] for column in self._solved(_program([*gains.values()], rows)).chosen]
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
            if len(options) > _PACKING_STATES:
                self.stats += SolverStats(optimal=False)
            best = {taken - spent: packing for taken, packing in options[-_PACKING_STATES:]}
        return best[frozenset()][1]

    def _steps(self, candidates: Candidates) -> Iterator[tuple[Item, int, int, float]]:
        """Every member in the order of the nodes, with its base, its price and log R."""
        for node in range(1, self.dag.sink + 1):
            for member in (*completed(self.dag, node, ()), *candidates.get(node, ())):
                down, up = end_of(self.failure(member), WORSE)
                yield (node, member), base(self.dag, member), _price(member), _log(up, down)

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

    def _flow(self, candidates: Candidates, arcs: int) -> tuple[Sequence[Item], BinaryProgram]:
        """The path of `_chain` as a unit flow with one budget row, starting from the best of single arcs."""
        items, bases, prices, worths = zip(*self._steps(candidates), strict=True)
        balance: list[dict[int, float]] = [{} for _ in self.dag.names]
        for column, (node, _) in enumerate(items):
            balance[node][column], balance[bases[column]][column] = 1, -1
        rows = [Row(terms, 0, 0) for terms in balance[1:-1]] + [Row(balance[-1], 1, 1)]
        rows.append(Row({column: price for column, price in enumerate(prices) if price}, upper=arcs))
        return items, _program(worths, rows, _answer(items, {*self._chain({}, 0)}, False).chosen)

    def _knapsack(self, candidates: Candidates, arcs: int) -> tuple[Sequence[Item], BinaryProgram]:
        """Pack the candidates by what each alone adds to the sink's log(1 − U), to first order."""
        dag, values = self.dag, self.by_node({}, BETTER)[1]
        weight = [0.0] * dag.sink + [1.0]  # the derivative of the sink's log(1 − U) by a node's
        gains: dict[Item, float] = {}
        for node in range(dag.sink, 0, -1):
            self.budget.check()
            ways = self._ways(node, candidates, values, BETTER)
            gains |= {(node, member): weight[node] * gain for member, gain in self._gains(node, ways).items()}
            for arc in dag.entering[node]:
                share = values[dag.tail[arc]][0] * self.failure((arc,)).p_hi / max(ways[arc,][0], TINY)
                weight[dag.tail[arc]] += weight[node] * share
        largest = max(gains.values(), default=0.0)
        items = list(gains) if 0 < largest < math.inf else []
        cost = Row({at: len(member) for at, (_, member) in enumerate(items)}, upper=arcs)
        return items, _program([gains[item] / largest for item in items], [*self._disjoint(items), cost])

    def _branch(self, candidates: Candidates, arcs: int) -> list[Item]:
        """Branch and bound: a candidate is paid for or banned, and the undecided ones are taken as free."""

        def relaxed(offered: Candidates) -> tuple[Pair, list[Item]]:
            systems, values = self.by_node(offered, BETTER)
            used = needed(self.dag, systems.__getitem__, self.budget)
            return (-values[-1][0], values[-1][1]), [(n, m) for n in used for m in used[n] if len(m) > 1]

        everything = [(node, member) for node in candidates for member in candidates[node]]
        items, knapsack = self._knapsack(candidates, arcs)
        incumbent = relaxed(_taken(items, backends.solve(knapsack, Budget(), "greedy")))
        heap: list[tuple[Pair, list[Item], list[Item]]] = [((-math.inf, 0.0), [], [])]
        work = 0
        while heap and heap[0][0] < incumbent[0]:
            work += len(self.dag.tail) + len(everything)
            if work > _BRANCHING_WORK:
                self.stats += SolverStats(optimal=False)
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


def _program(objective: Sequence[float], rows: Sequence[Row], start: Sequence[int] = ()) -> BinaryProgram:
    return BinaryProgram(np.array(objective), Constraints.of(rows), np.array(start, np.int64))


def _answer(items: Sequence[Item], taken: set[Item], optimal: bool) -> Outcome:
    return Outcome(indicator([at for at, item in enumerate(items) if item in taken], len(items)), optimal)


def _taken(items: Sequence[Item], outcome: Outcome) -> Systems:
    return _by_node([items[column] for column in outcome.chosen])


def _price(member: Member) -> int:
    return len(member) if len(member) > 1 else 0


def _by_node(items: Sequence[Item]) -> dict[int, list[Member]]:
    systems: dict[int, list[Member]] = {}
    for node, member in items:
        systems.setdefault(node, []).append(member)
    return systems
