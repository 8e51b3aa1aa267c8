"""The course of `decomposition` on one question: what to search, what to evaluate, and when to stand back.

Nothing here can make a bound false. The bounds come from `tree.ModuleValues`.
"""

import math
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

from optbound.bounds.decomposition.module import MOST_CONDITIONED, Decomposition
from optbound.bounds.decomposition.planning import decomposition_of, room, speed, start_search
from optbound.bounds.decomposition.sequences import shared_values
from optbound.bounds.decomposition.tree import ModuleValues
from optbound.bounds.method import Finding
from optbound.errors import Declined
from optbound.model.gates import Gate
from optbound.questions.gates import GateQuestion
from optbound.runtime import clock
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached
from optbound.selection.decomposition.conditioning import likely_first
from optbound.selection.decomposition.description import Solved, describe
from optbound.selection.decomposition.search import TreeSearch
from optbound.solvers.problems import SolverStats

if TYPE_CHECKING:
    from optbound.bounds.decomposition.cluster import Cluster

# Tuning, on the Aralia, `hard` and `plant` cases. Times are in seconds.
_CHEAP = 0.01  # a module is evaluated again and again at this price
_AT_ONCE = 0.2  # up to this price the other methods are not asked first
_PATIENCE = 0.3  # beyond it they first get this share of the price, since they may need far less
_MARGIN = 1.6  # the price must fit this many times into the time that is left
_LONG_SHOT = 30  # a search that is unlikely to succeed gets this much less time than they do
_SIMPLIFYING = 5e-5  # for each component of a target
_REPORT, _BATCH = 0.1, 0.25  # between two findings, and for the cases that a thread is given at once
_COVERING = ("cp-sat", "cbc", "highs", "scip")

Gates = tuple[Gate, ...]


@dataclass
class Plan:
    """The search for one circuit, which is None if it is hopeless, and what came of it."""

    search: TreeSearch | None
    stats: SolverStats
    greedy_cost: float = 0.0
    decomposition: Decomposition | None = None


@dataclass
class Library:
    """The plans of a run, by backend and circuit. Equal modules of other targets and times share one."""

    plans: dict[tuple[str | None, Gates], Plan] = field(default_factory=dict)
    in_use: bool = False  # whether some question has been answered
    shares: dict[str, bool] = field(default_factory=dict)  # whether a target uses `sequences`
    simplified: int = 0  # the components of the targets so far


@dataclass
class Progress:
    """What the scheduler and `diagram` may know of the work on a question."""

    postponement: float = 0.0
    solved: dict[Gates, Decomposition] = field(default_factory=dict)


@cached("structure")
def library(question: GateQuestion) -> Library:
    return Library()


@cached("question")
def progress(question: GateQuestion) -> Progress:
    return Progress()


@cached("structure")
def _check_scheduler(question: GateQuestion, address: str) -> None:
    """A wrong address is an error even where the model needs no cluster."""
    from optbound.runtime.cluster import connect

    connect(address).close()


class Solving:
    """Plans every module of a question, and evaluates them, the inner ones first."""

    def __init__(self, question: GateQuestion, budget: Budget, backend: str | None) -> None:
        self._question, self._budget, self._backend = question, budget, backend
        self._progress, self._uses = progress(question), max(1, len(question.curve))
        self._searched = 0.0  # seconds, as forecast
        self._cluster: Cluster | None = None
        self._plans: dict[int, Plan] = {}

    def findings(self) -> Iterator[Finding | None]:
        question, budget = self._question, self._budget
        if question.settings.scheduler:
            _check_scheduler(question, question.settings.scheduler)
        if finding := self._shared_finding():
            yield finding
            if finding.sharp:
                return
        values = ModuleValues.of(question.module_tree(budget), question.marginals)
        try:
            left = yield from self._cheap_modules(values)
            while left:
                top = left.pop(0)
                if top in self._plans:
                    yield from self._decompose(top, values)
                    yield from self._evaluate(top, values, left)
                else:
                    values.multiply(top)
            yield self._finding(values, complete=True)
        finally:
            self._progress.postponement = 0.0
            if self._cluster:
                self._cluster.close()

    def _shared_finding(self) -> Finding | None:
        """The answer without a simplification of the target's own, if that would cost more than it saves."""
        question, known = self._question, library(self._question)
        if question.target not in known.shares:
            # Simplifying all targets at once pays when that much has been spent on single ones.
            due = known.simplified > len(question.names) and question.target in question.system.roots
            known.shares[question.target] = due
            known.simplified += len(question.support)
        if self._backend or not known.shares[question.target]:
            return None
        values = shared_values(question, self._budget)
        for top, circuit in values.tree.modules.items():
            if circuit.is_product:
                values.multiply(top)
                continue
            plan = self._plan(top, values)
            search, price = plan.search, _SIMPLIFYING * len(question.support)
            while search and search.pays and search.spent + search.forecast(self._uses) < price:
                self._anneal(plan, search)
            if not search or (search.compiled and search.seconds > price * self._uses):
                del self._plans[top]
                return None
            plan.decomposition = plan.decomposition or decomposition_of(circuit, search, self._uses)
            self._finish(top, values)
        finding = self._finding(values, complete=True, shared=True)
        self._plans = {}
        return finding

    def _anneal(self, plan: Plan, search: TreeSearch) -> None:
        began = clock.now()
        self._searched += search.round_seconds
        search.anneal(self._budget)
        plan.stats = SolverStats(self._backend or "anneal", False, seconds=clock.now() - began) + plan.stats

    def _plan(self, top: int, values: ModuleValues) -> Plan:
        circuit, plans = values.tree.modules[top], library(self._question).plans
        if (plan := plans.get((self._backend, circuit.gates))) is None:
            began = clock.now()
            search = start_search(circuit, self._uses, left=self._budget.remaining())
            stats = SolverStats(self._backend or "greedy", False, seconds=clock.now() - began)
            plan = Plan(search, stats, float(search.shapes.work.sum()) if search else math.inf)
            plans[self._backend, circuit.gates] = plan
        self._plans[top] = plan
        return plan

    def _decompose(self, top: int, values: ModuleValues) -> Iterator[None]:
        """Search as long as it pays, and condition. Stands back for the other methods before long steps."""
        plan, budget, backend = self._plans[top], self._budget, self._backend
        if (search := plan.search) is None:
            raise Declined("its tables would be far too large")
        if backend in ("anneal", "search") and not search.rounds and not plan.decomposition:
            began = clock.now()
            best = backend == "search" and search.reconfigure(budget.within(budget.remaining() / 2))
            if backend == "anneal":
                search.anneal(budget, at_least=1)
            plan.stats = SolverStats(backend, best, seconds=plan.stats.seconds + clock.now() - began)
        while True:
            searching = not plan.decomposition and search.pays and backend not in ("greedy", "search")
            searching = yield from self._stand_back(search, searching)
            if plan.decomposition:  # perhaps by another question, meanwhile
                return
            if not searching:
                break
            self._anneal(plan, search)
        if backend in _COVERING:
            plan.stats = search.cover(room(search, budget), budget, backend)
        cases = 4 * self._cluster.threads if self._cluster and backend not in _COVERING else 1
        search.fit(room(search, budget), MOST_CONDITIONED, budget, cases, anneal=backend in (None, "anneal"))
        plan.decomposition = decomposition_of(values.tree.modules[top], search, self._uses)

    def _cheap_modules(self, values: ModuleValues) -> Generator[None, None, list[int]]:
        """Evaluate the modules that cost little, and return those that do not or that lie above such."""
        left: dict[int, None] = {}
        due = clock.now() + _REPORT
        for count, (top, circuit) in enumerate(values.tree.modules.items()):
            ready = not left or left.keys().isdisjoint(circuit.variables)
            if circuit.is_product:
                values.multiply(top)
            else:
                plan = self._plan(top, values)
                search = plan.search
                cheap = search and (
                    not search.compiled or (search.seconds < _CHEAP * self._uses and not search.pays)
                )
                if cheap:
                    yield from self._decompose(top, values)
                    if ready:
                        self._finish(top, values)
                ready = ready and bool(cheap)
            if not ready:
                left[top] = None
            if not count & 15 and clock.now() > due:
                yield
                self._budget.check()
                due = clock.now() + _REPORT
        return list(left)

    def _stand_back(self, search: TreeSearch, searching: bool) -> Generator[None, None, bool]:
        """Let the other methods have their due before the next step. Says whether that is to be a search."""
        budget, address = self._budget, self._question.settings.scheduler
        if address and not self._cluster and search.seconds > _CHEAP * self._uses and not searching:
            from optbound.bounds.decomposition.cluster import Cluster

            self._cluster = Cluster(address)
        pace = self._speed * self._uses
        price = search.forecast(pace) if searching else search.seconds / pace
        step = self._searched + (search.round_seconds if searching else price)
        usual, lucky = _MARGIN * price, search.forecast(pace, luck=2.0) if searching else math.inf
        glance = searching and not search.rounds and lucky < _AT_ONCE and step < budget.remaining() / 100
        if glance or not search.compiled or self._searched + price <= min(_AT_ONCE, budget.remaining() / 2):
            return searching
        if usual <= budget.remaining():
            self._progress.postponement = step if searching else _PATIENCE * price
        else:
            self._progress.postponement = _LONG_SHOT * step if lucky <= budget.remaining() else math.inf
        hopeless = self._progress.postponement == math.inf
        yield
        if hopeless and not self._alone:
            raise Declined(f"it would need about {price:.2g} s")
        self._progress.postponement = 0.0
        return searching and search.round_seconds < budget.remaining() / 3

    def _evaluate(self, top: int, values: ModuleValues, left: list[int]) -> Iterator[Finding | None]:
        """Run the module's cases, the likely ones first, and report the interval as it narrows."""
        decomposition, budget = self._plans[top].decomposition, self._budget
        assert decomposition
        if decomposition.seconds / self._speed / len(decomposition.cases) > 3 * budget.remaining() + _CHEAP:
            raise Declined(f"it would need about {decomposition.seconds / self._speed:.2g} s")
        evaluation = decomposition.evaluation(values.table(top))
        order = likely_first(decomposition.circuit, decomposition.conditioned, values.table(top))
        began, before, spent = clock.now(), len(evaluation.finished), 0.0
        self._progress.postponement = -1.0
        with closing(
            self._cases(top, values, [case for case in order if case not in evaluation.finished])
        ) as steps:
            for _ in steps:
                if evaluation.complete or clock.now() < began + _REPORT:
                    continue
                spent += clock.now() - began
                done = len(evaluation.finished)
                if (
                    spent * (len(order) - done) > 2 * (done - before) * budget.remaining()
                    and done > before + 1
                ):
                    self._progress.postponement = math.inf  # it is too slow after all
                yield self._partial_finding(top, values, left)
                began = clock.now()
        self._progress.postponement = 0.0
        self._finish(top, values)

    def _cases(self, top: int, values: ModuleValues, cases: list[int]) -> Generator[None, None, None]:
        decomposition = self._plans[top].decomposition
        assert decomposition
        evaluation = decomposition.evaluation(values.table(top))
        try:
            if self._cluster and self._cluster.threads and len(cases) > 1:
                yield from self._cluster.spread(evaluation, cases, self._budget)
            each = decomposition.seconds / len(decomposition.cases)
            batch = self._budget.threads * max(1, round(_BATCH / each))
            for start in range(0, len(cases), batch):
                evaluation.run(cases[start : start + batch], self._budget)
                yield
        finally:
            decomposition.release()

    def _finish(self, top: int, values: ModuleValues) -> None:
        decomposition = self._plans[top].decomposition
        assert decomposition
        values.evaluate(top, decomposition, decomposition.cases, self._budget)
        if values.evaluations[top].corners.sharp:
            self._progress.solved[decomposition.circuit.gates] = decomposition

    def _partial_finding(self, top: int, values: ModuleValues, left: list[int]) -> Finding | None:
        """The interval from the finished cases, if the modules that are left cost little."""
        later = [self._plans[each].decomposition for each in left if each in self._plans]
        if not all(each and each.seconds < 10 * _CHEAP for each in later):
            return None
        for each in (top, *left):
            if decomposition := each in self._plans and self._plans[each].decomposition:
                values.evaluate(each, decomposition, () if each == top else decomposition.cases, self._budget)
            else:
                values.multiply(each)
        return self._finding(values)

    def _finding(self, values: ModuleValues, complete: bool = False, shared: bool = False) -> Finding:
        library(self._question).in_use |= complete
        sharp = complete and all(each.corners.sharp for each in values.evaluations.values())
        solved = [
            Solved(
                top,
                each.decomposition,
                None if each.complete else sorted(each.finished),
                self._plans[top].greedy_cost,
            )
            for top, each in values.evaluations.items()
        ]
        plans = sorted(
            {id(plan): plan for plan in self._plans.values()}.values(), key=lambda plan: -plan.greedy_cost
        )
        stats = sum((plan.stats for plan in plans), SolverStats())
        stats += SolverStats(warnings=tuple(self._cluster.warnings if self._cluster else ()))
        return Finding(
            values.bounds,
            partial(describe, values.tree, self._question.names, solved, shared),
            stats=stats,
            sharp=sharp,
        )

    @property
    def _speed(self) -> float:
        return max(speed(self._budget), self._cluster.threads if self._cluster else 0)

    @property
    def _alone(self) -> bool:
        """Whether no other method has an answer."""
        return all(end.method == "decomposition" for end in self._question.best.values())
