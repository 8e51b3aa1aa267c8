"""The nodes of a network that are likeliest to be cut off from its sources.

Every node has an upper bound, spread from the nodes that were solved. The nodes with the highest ones are
solved in turn, each as a question of its own, until those at the top are all solved.
"""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from optbound.analyses.changes import changed
from optbound.diagrams.frontier.spread import Spread
from optbound.engine.options import Options, json_number
from optbound.engine.race import Race
from optbound.engine.result import Document, ends
from optbound.engine.scheduler import run_until_done
from optbound.errors import ModelError
from optbound.model.model import Model
from optbound.model.systems import Network
from optbound.numerics.interval import UNKNOWN, Bounds
from optbound.questions.network import NetworkQuestion
from optbound.questions.question import Question
from optbound.questions.survival import SurvivalQuestion
from optbound.runtime import clock
from optbound.runtime.budget import Budget, OutOfTime
from optbound.structure.network.relevant import cut_off, with_one_source

_FIRST_GAP, _TIGHTENING = 0.03, 30  # Tuning: the order of the nodes is found on coarse intervals first


def served(model: Model, options: Options, budget: Budget | None = None, limit: int = 10) -> Document:
    """For each time, the worst served terminals, and a bound for the others. The first is always a source."""
    model = changed(model, options.changes)
    if not isinstance(network := model.system, Network) or len(set(network.terminals)) <= network.sources:
        raise ModelError("the worst served nodes need a network with a source and other terminals")
    if limit < 1:
        raise ModelError(f"the limit must be at least 1, not {limit}")
    questions, budget, results = options.questions(model), budget or options.budget(), []
    for done, question in enumerate(questions):
        ranking, started = _Ranking(_for_each_node(question, options), network, options, limit), clock.now()
        try:
            status = ranking.refine(budget.share(1 / (len(questions) - done)))
        except OutOfTime:
            status = "time_limit"
        except KeyboardInterrupt:
            status = "interrupted"
        results.append(ranking.to_dict() | {"status": status, "seconds": clock.now() - started})
        if status == "interrupted":
            break
    return Document(model, options, model.warnings, {"results": results})


def _for_each_node(question: Question, options: Options) -> Question:
    """With a terminal out of reach, no repair matters to the whole network. It still does to each node."""
    over_a_period = options.measure == "survival" and any(c.repairable for c in question.model.components)
    if over_a_period and isinstance(question, NetworkQuestion) and cut_off(question.network):
        return SurvivalQuestion.of(question)
    return question


class _Ranking:
    """What is known of each node at one time."""

    def __init__(self, question: Question, network: Network, options: Options, limit: int) -> None:
        self._question, self._network, self._options, self._limit = question, network, options, limit
        self._sources = network.terminals[: network.sources]
        self._nodes = np.setdiff1d(network.terminals, self._sources)
        self._solved: dict[int, Bounds] = {}
        self._uppers = np.ones(len(network.nodes) + 1)
        self._certified = True

    def refine(self, budget: Budget) -> str:
        question, network, spread = self._question, with_one_source(self._network), None
        question.prepare(budget)
        independent = question.dependence.among(range(len(question.model.names))) == "independent"
        if independent and isinstance(question, NetworkQuestion):
            (spread,) = budget.run([partial(Spread, network, question.table)])
        # `tried` has the nodes that were solved to this gap, and `final` those that no method can narrow.
        gap, tried, final = max(_FIRST_GAP, self._options.gap), set[int](), set[int]()
        while True:
            if spread:
                known = {node: bounds.q_hi for node, bounds in self._solved.items()}
                self._uppers = spread.upper_ends(known | {network.terminals[0]: 0.0})
            top = self._nodes[np.argsort(-self._uppers[self._nodes], kind="stable")[: self._limit]].tolist()
            wide = [node for node in top if node not in final and self._bounds(node).gap > self._options.gap]
            if not wide:
                converged = all(self._bounds(node).gap <= self._options.gap for node in top)
                return "converged" if converged else "exhausted"
            budget.check()
            if not (due := [node for node in wide if node not in tried and self._bounds(node).gap > gap]):
                gap, tried = max(gap / _TIGHTENING, self._options.gap), set()
                continue
            # A node at the end of a spur fails with the node where the spur begins, so that one comes first.
            node = spread.last_in_mesh(due[0]) if spread else due[0]
            if node in self._solved or node in (*self._sources, network.terminals[0]):
                node = due[0]
            shares = len(due) if self._solved.keys() >= {*top} else 4 * len(due)  # the top may yet change
            share = budget.share(1 / shares)
            race = self._solve(node, replace(share, gap=gap))
            tried.add(node)
            if race.finished and not share.expired() and race.bounds.gap > gap:
                final.add(node)

    def to_dict(self) -> dict[str, Any]:
        names, question = self._network.nodes, self._question
        lowers = np.zeros(len(self._uppers))
        lowers[[*self._solved]] = [bounds.q_lo for bounds in self._solved.values()]
        ranked = self._nodes[np.argsort(-(lowers + self._uppers)[self._nodes], kind="stable")]
        others = ranked[self._limit :]
        most = float(self._uppers[others].max(initial=0.0))
        rows = [
            {"node": names[node], "unreliability": ends(bounds.q), "reliability": ends(bounds.p)}
            | {"gap": bounds.gap, "certain": bounds.q_lo >= most}
            for node in ranked[: self._limit].tolist()
            for bounds in [self._bounds(node)]
        ]
        return {
            "target": question.target,
            "time": json_number(question.time),
            "sources": [names[node] for node in self._sources],
            "certified": self._certified and question.certified,
            "nodes": rows,
            "others": {"count": len(others), "upper": most},
        }

    def _bounds(self, node: int) -> Bounds:
        return self._solved.get(node, UNKNOWN).meet(Bounds.from_q(0.0, self._uppers[node]))

    def _solve(self, node: int, budget: Budget) -> Race:
        """With a cache of its own, which goes when the node is done."""
        system = replace(self._network, terminals=(*self._sources, node))
        question = self._question.derived(model=replace(self._question.model, system=system), shared={})
        race = Race(question, replace(self._options, gap=budget.gap), clock.now())
        interrupted = run_until_done([race], budget)
        self._solved[node] = self._solved.get(node, UNKNOWN).meet(question.answer(race.bounds))
        self._uppers[node] = min(self._uppers[node], self._solved[node].q_hi)
        self._certified &= all(end.certified for end in question.best.values())
        if interrupted:
            raise KeyboardInterrupt
        return race
