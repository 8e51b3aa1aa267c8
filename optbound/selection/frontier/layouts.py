"""The search for a good layout of one graph: an order of its nodes, or a tree of its edges."""

import math
import random

from optbound.diagrams.frontier.passes import Layout, Minor, Pass
from optbound.diagrams.frontier.sweep import MOST_SLOTS
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget, Flag
from optbound.selection.frontier.beam import Order, Orderer
from optbound.selection.frontier.effort import NARROW, RETURN, STEP_EFFORT, effort_of, log_gap
from optbound.selection.frontier.trees import Tree, TreeSearch, program_of

# Tuning: by benchmarks/networks.py. Efforts are in states, as in `effort`.
_WIDEST_BEAM = 1024
_MOST_CUTS = 40  # for a new order
_CALL_EFFORT = 1000
_CLEARLY = 3  # a ratio of two orders' costs that needs no trial
_LONG = 400  # edges, from which a tree is worth trying
_HUGE = 50_000  # edges, from which a tree needs no comparison with an order
_MOST_LANES = 2 * 10**8  # edges times the width, beyond which even a first sweep takes minutes
_TREE_GAIN = 3  # the ratio of prices that makes up for a tree's slower steps
_VISIT_EFFORT = 4  # of one move in annealing
_FIRST_PASSES, _ENOUGH_PASSES, _MOST_RUNS = 100, 2500, 12  # of annealing


class OrderSearch:
    """The best `order` of a graph so far, and others that are worth a trial."""

    def __init__(self, minor: Minor, stop: Flag) -> None:
        self.minor, self._graph = minor, minor.graph
        self._orderer = Orderer(self._graph)
        self.order = self._orderer.priced(self._graph.breadth_first(self._graph.terminals[:1]))
        self._directed = bool(self._graph.directed.any())
        # Along one-way links, breadth first may beat a narrower order.
        self._plain = [self.order] if self._directed else []
        self._untried: list[Order] = []
        self._random = random.Random(0)
        self._searches = 0
        self._searched = 0.0  # the most effort that one round of searches got
        self.layout: Layout | None = None
        if self.order.width > NARROW and self._affords(effort := STEP_EFFORT * len(self._graph)):
            self.order = _cheapest(self.order, self._search(self._graph.terminals[0], effort, stop))

    @property
    def width(self) -> int:
        return self.order.width

    def prepare(self, order: Order, budget: Budget) -> Layout | None:
        fits = order.width < MOST_SLOTS - 1 and order.width * len(self._graph) <= _MOST_LANES
        return Layout.line(self.minor, order.nodes, budget) if fits else None

    def improve(self, effort: float, passes: list[Pass], table: Floats, budget: Budget, stop: Flag) -> None:
        """Seek other orders, try them on an earlier, coarser pass, and adopt one that does better."""
        if self.width <= (NARROW if passes else 3 * NARROW):
            return
        coarse = [done for done in passes if 8 * effort_of(done) <= effort]
        self.propose(effort / 2 if coarse else effort, budget, stop)
        if not (coarse and self.layout and self._untried):
            return
        model = coarse[-1]

        def score(layout: Layout) -> float:
            tried = model
            if layout is not model.layout:
                tried = layout.run(table, 4 * model.swept.peak + 16, model.threshold, budget, stop)
            return float(log_gap(tried.swept.bounds) * (tried.swept.work + 1) ** RETURN)

        to_beat = score(self.layout)
        trials = effort / 2 / (model.swept.work + 2 * STEP_EFFORT * len(self._graph))
        for _ in range(min(int(trials), len(self._untried))):
            layout = self.prepare(order := self._untried.pop(), budget)
            if layout and (found := score(layout)) < to_beat:
                self.order, self.layout, to_beat = order, layout, found

    def _affords(self, effort: float) -> bool:
        """Whether the effort pays for a search, and for more than was tried before."""
        return effort >= max(self._pass_effort, 1.3 * self._searched)

    def propose(self, effort: float, budget: Budget, stop: Flag) -> None:
        """Search from the ends of the best order, from terminals and from anywhere, and polish the best.

        An undirected graph takes a far cheaper order at once. Others are kept for a trial, both ways round.
        """
        if self.width <= NARROW or not self._affords(effort):
            return
        self._searched = effort
        nodes, terminals = self.order.nodes.tolist(), self._graph.terminals.tolist()
        count = max(1, math.isqrt(int(effort / self._pass_effort / 3)))
        found, pick = [], self._random.choice
        for _ in range(count):
            starts = nodes[-1], pick(nodes), pick(terminals), pick(nodes), nodes[0], pick(nodes)
            found.append(self._search(starts[self._searches % len(starts)], 0.75 * effort / count, stop))
            self._searches += 1
        cuts = min(4 * _MOST_CUTS, int(0.25 * effort / self._pass_effort))
        found.append(self._orderer.tightened(_cheapest(self.order, *found), cuts, self._random, stop))
        distinct = [order for _, order in sorted({order.cost: order for order in found}.items())]
        best = distinct[0]
        if _CLEARLY * best.cost < self.order.cost and not self._directed:
            self.order, self.layout = best, self.layout and (self.prepare(best, budget) or self.layout)
        for order in reversed(distinct[:2]):
            both = order, self._orderer.priced(order.nodes[::-1])
            self._untried += [
                each for each in both if each is not self.order and each.cost < _CLEARLY * self.order.cost
            ]
        self._untried, self._plain = self._untried[-4:] + self._plain, []

    @property
    def _pass_effort(self) -> float:
        """That of a beam of one, or of one minimum cut."""
        return len(self._graph) * (self.width + 10) / 4 + _CALL_EFFORT

    def _search(self, start: int, effort: float, stop: Flag) -> Order:
        passes = int(effort / self._pass_effort)
        cuts = min(_MOST_CUTS, 2 * passes // 3) if self.width > 2 * NARROW else 0
        copying = 1 + len(self.order.nodes) / 200 / (self.width + 10)
        beam = min(_WIDEST_BEAM, max(1, int((passes - cuts) / copying)))
        return self._orderer.tightened(self._orderer.search(start, beam, stop), cuts, self._random, stop)


class TreeAnnealing:
    """The best tree of a graph so far. It and the trees that it started from are annealed again in turn."""

    def __init__(self, minor: Minor, search: TreeSearch, starts: list[Tree]) -> None:
        self.minor, self._search, self._starts = minor, search, starts
        self._tree, self._runs = min(starts, key=lambda tree: tree.price), 0
        self.layout = Layout.tree(minor, program_of(self._tree.children))

    @property
    def width(self) -> int:
        return self.layout.diagram.width

    def improve(self, effort: float, passes: list[Pass], table: Floats, budget: Budget, stop: Flag) -> None:
        best, affordable = self._tree, int(effort / _VISIT_EFFORT / (self._tree.movable + 1))
        if affordable < 3 * _FIRST_PASSES or self.width <= NARROW:
            return
        runs = max(len(self._starts), min(_MOST_RUNS, affordable // _ENOUGH_PASSES))
        for _ in range(runs):
            start, self._runs = [*self._starts, best][self._runs % (len(self._starts) + 1)], self._runs + 1
            tree = self._search.annealed(start, affordable // runs, self._runs, stop)
            best = tree if tree.price < best.price else best
        if best is not self._tree:
            self._tree, self.layout = best, Layout.tree(self.minor, program_of(best.children))


LayoutSearch = OrderSearch | TreeAnnealing


def layout_search(minor: Minor, table: Floats, budget: Budget, stop: Flag) -> LayoutSearch:
    """A tree where the graph allows one and it is clearly cheaper, and else an order."""
    graph = minor.graph
    trees = TreeSearch(graph, table[graph.element, 0]) if graph.plain and len(graph) >= _LONG else None
    greedy = trees.first(stop) if trees else None
    if trees and greedy and len(graph) >= _HUGE:
        return TreeAnnealing(minor, trees, [greedy])
    orders = OrderSearch(minor, stop)
    if trees and len(graph) < _HUGE:
        line = trees.first(stop, orders.order.nodes)
        starts = [trees.annealed(tree, _FIRST_PASSES, 0, stop) for tree in (greedy, line) if tree]
        if starts:
            best = min(tree.price for tree in starts)
            if not line or orders.width <= 2 * NARROW or _TREE_GAIN * best < line.price:
                return TreeAnnealing(minor, trees, starts)
    orders.layout = orders.prepare(orders.order, budget)
    return orders


def _cheapest(*orders: Order) -> Order:
    return min(orders, key=lambda order: order.cost)
