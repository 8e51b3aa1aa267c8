"""The course of `decomposition` on one question: what to search, what to evaluate, and when to stand back."""

import math
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from optbound.diagrams.decomposition.circuit import Decomposition, Evaluation
from optbound.diagrams.decomposition.modules import ModuleSums
from optbound.errors import Declined
from optbound.questions.gates import GateQuestion
from optbound.questions.question import Choice
from optbound.questions.sequences import shared_values
from optbound.runtime import clock
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached
from optbound.selection.decomposition.conditioning import likely_first
from optbound.selection.decomposition.description import Solved, describe
from optbound.selection.decomposition.planning import room, speed, start_search
from optbound.selection.decomposition.search import TreeSearch
from optbound.solvers.problems import SolverStats
from optbound.structure.circuit import Gates

if TYPE_CHECKING:
    from optbound.diagrams.decomposition.cluster import Cluster

# Tuning, on the Aralia, `hard` and `plant` cases. Times are in seconds.
_CHEAP = 0.01  # a module is evaluated again and again at this price
_AT_ONCE = 0.2  # up to this price the other methods are not asked first
_PATIENCE = 0.3  # beyond it they first get this share of the price, since they may need far less
_MARGIN = 1.6  # the price must fit this many times into the time that is left
_LONG_SHOT = 30  # a search that is unlikely to succeed gets this much less time than they do
_SIMPLIFYING = 5e-5  # for each component of a target
_REPORT, _BATCH = 0.1, 0.25  # between two findings, and for the cases that a thread is given at once
_COVERING = ("cp-sat", "cbc", "highs", "scip")


class Stage(NamedTuple):
    """How far the work has come: the modules' values, with their record and how they were chosen."""

    values: ModuleSums
    choice: Callable[[], Choice]
    stats: SolverStats
    sharp: bool


@dataclass(eq=False)
class Plan:
    """The search for one circuit, which is None if it is hopeless, and what came of it."""

    search: TreeSearch | None
    stats: SolverStats
    greedy_cost: float = 0.0
    decomposition: Decomposition | None = None

    @property
    def chosen(self) -> Decomposition:
        assert self.decomposition
        return self.decomposition


@dataclass
class Library:
    """The plans of a run, by backend and circuit. Equal modules of other targets and times share one."""

    plans: dict[tuple[str | None, Gates], Plan] = field(default_factory=dict)
    shares: dict[str, bool] = field(default_factory=dict)  # whether a target uses `sequences`
    simplified: int = 0  # the components of the targets so far


@dataclass
class Progress:
    """What the scheduler and `diagram` may know of the work on a question."""

    postponement: float = 0.0
    solved: dict[Gates, Decomposition] = field(default_factory=dict)  # circuits that it can solve at once


@cached("structure")
def _library(question: GateQuestion) -> Library:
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

    def stages(self) -> Generator[Stage | None, None, None]:
        question, budget = self._question, self._budget
        if question.settings.scheduler:
            _check_scheduler(question, question.settings.scheduler)
        if stage := self._shared_stage():
            yield stage
            if stage.sharp:
                return
        values = ModuleSums(question.module_tree(budget), question.marginals)
        try:
            left = yield from self._cheap_modules(values)
            while left:
                top = left.pop(0)
                if top in self._plans:
                    yield from self._decompose(self._plans[top])
                    yield from self._evaluate(top, values, left)
                else:
                    values.multiply(top)
            yield self._stage(values, complete=True)
        finally:
            self._progress.postponement = 0.0
            if self._cluster:
                self._cluster.close()

    def _shared_stage(self) -> Stage | None:
        """The answer without a simplification of the target's own, if that would cost more than it saves."""
        question, known = self._question, _library(self._question)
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
            plan.decomposition = plan.decomposition or search.decomposition()
            self._finish(top, values)
        stage = self._stage(values, complete=True, shared=True)
        self._plans = {}
        return stage

    def _anneal(self, plan: Plan, search: TreeSearch) -> None:
        began = clock.now()
        self._searched += search.round_seconds
        search.anneal(self._budget)
        plan.stats = SolverStats(self._backend or "anneal", False, seconds=clock.now() - began) + plan.stats

    def _plan(self, top: int, values: ModuleSums) -> Plan:
        circuit, plans = values.tree.modules[top], _library(self._question).plans
        if (plan := plans.get((self._backend, circuit.gates))) is None:
            began = clock.now()
            search = start_search(circuit, self._uses, left=self._budget.remaining())
            stats = SolverStats(self._backend or "greedy", False, seconds=clock.now() - began)
            plan = Plan(search, stats, float(search.shapes.work.sum()) if search else math.inf)
            plans[self._backend, circuit.gates] = plan
        self._plans[top] = plan
        return plan

    def _decompose(self, plan: Plan) -> Iterator[None]:
        """Search as long as it pays, and condition. Stands back for the other methods before long steps."""
        budget, backend = self._budget, self._backend
        if (search := plan.search) is None:
            raise Declined("its tables would be far too large")
        if backend in ("anneal", "search") and not search.rounds and not plan.decomposition:
            began = clock.now()
            best = backend == "search" and search.reconfigure(budget.share(1 / 2))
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
        search.fit(room(search, budget), budget, cases, anneal=backend in (None, "anneal"))
        plan.decomposition = search.decomposition()

    def _cheap_modules(self, values: ModuleSums) -> Generator[None, None, list[int]]:
        """Evaluate the modules that cost little, and return those that do not or that lie above such."""
        left: dict[int, None] = {}
        due = clock.now() + _REPORT
        for count, (top, circuit) in enumerate(values.tree.modules.items()):
            ready = not left or left.keys().isdisjoint(circuit.variables)
            if circuit.is_product:
                values.multiply(top)
            elif self._is_cheap(plan := self._plan(top, values)):
                yield from self._decompose(plan)
                if ready:
                    self._finish(top, values)
            else:
                ready = False
            if not ready:
                left[top] = None
            if not count & 15 and clock.now() > due:
                yield
                self._budget.check()
                due = clock.now() + _REPORT
        return list(left)

    def _is_cheap(self, plan: Plan) -> bool:
        if (search := plan.search) is None:
            return False
        return not search.compiled or (search.seconds < _CHEAP * self._uses and not search.pays)

    def _stand_back(self, search: TreeSearch, searching: bool) -> Generator[None, None, bool]:
        """Let the other methods have their due before the next step. Says whether that is to be a search."""
        budget, address = self._budget, self._question.settings.scheduler
        if address and not self._cluster and search.seconds > _CHEAP * self._uses and not searching:
            from optbound.diagrams.decomposition.cluster import Cluster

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

    def _evaluate(self, top: int, values: ModuleSums, left: list[int]) -> Iterator[Stage | None]:
        """Run the module's cases, the likely ones first, and report the interval as it narrows."""
        decomposition, budget = self._plans[top].chosen, self._budget
        if decomposition.seconds / self._speed / len(decomposition.cases) > 3 * budget.remaining() + _CHEAP:
            raise Declined(f"it would need about {decomposition.seconds / self._speed:.2g} s")
        evaluation = decomposition.evaluation(values.table(top))
        order = likely_first(decomposition.circuit, decomposition.conditioned, values.table(top))
        began, before, spent = clock.now(), len(evaluation.finished), 0.0
        self._progress.postponement = -1.0
        cases = [case for case in order if case not in evaluation.finished]
        with closing(self._run(evaluation, cases)) as steps:
            for _ in steps:
                if evaluation.complete or clock.now() < began + _REPORT:
                    continue
                spent += clock.now() - began
                done = len(evaluation.finished) - before
                if done > 1 and spent * (len(cases) - done) > 2 * done * budget.remaining():
                    self._progress.postponement = math.inf  # it is too slow after all
                yield self._partial_stage(top, values, left)
                began = clock.now()
        self._progress.postponement = 0.0
        self._finish(top, values)

    def _run(self, evaluation: Evaluation, cases: list[int]) -> Generator[None, None, None]:
        decomposition = evaluation.decomposition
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

    def _finish(self, top: int, values: ModuleSums) -> None:
        decomposition = self._plans[top].chosen
        values.evaluate(top, decomposition, decomposition.cases, self._budget)
        if values.evaluations[top].corners.sharp:
            self._progress.solved[decomposition.circuit.gates] = decomposition

    def _partial_stage(self, top: int, values: ModuleSums, left: list[int]) -> Stage | None:
        """The interval from the finished cases, if the modules that are left cost little."""
        later = [self._plans[each].decomposition for each in left if each in self._plans]
        if not all(each and each.seconds < 10 * _CHEAP for each in later):
            return None
        for each in (top, *left):
            if decomposition := each in self._plans and self._plans[each].decomposition:
                values.evaluate(each, decomposition, () if each == top else decomposition.cases, self._budget)
            else:
                values.multiply(each)
        return self._stage(values)

    def _stage(self, values: ModuleSums, complete: bool = False, shared: bool = False) -> Stage:
        sharp = complete and all(each.corners.sharp for each in values.evaluations.values())
        solved = []
        for top, each in values.evaluations.items():
            cases = None if each.complete else sorted(each.finished)
            solved.append(Solved(top, each.decomposition, cases, self._plans[top].greedy_cost))
        plans = sorted(dict.fromkeys(self._plans.values()), key=lambda plan: -plan.greedy_cost)
        stats = sum((plan.stats for plan in plans), SolverStats())
        stats += SolverStats(warnings=tuple(self._cluster.warnings if self._cluster else ()))
        return Stage(values, partial(describe, self._question, values.tree, solved, shared), stats, sharp)

    @property
    def _speed(self) -> float:
        return max(speed(self._budget), self._cluster.threads if self._cluster else 0)

    @property
    def _alone(self) -> bool:
        """Whether no other method has an answer."""
        return all(end.method == "decomposition" for end in self._question.best.values())
