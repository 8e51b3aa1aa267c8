"""The search of `modular`: raise the allowance, and select an option for each module and end within it."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from optbound.questions.question import ENDS, End
from optbound.runtime.budget import Budget
from optbound.runtime.steps import finish
from optbound.selection.modular.allocation import Allocation, Plan, choice_problem, select
from optbound.selection.modular.options import MOST_EFFORT, exact_option, free_option, options_for
from optbound.selection.modular.scores import Estimates, Evaluated, scoring_work
from optbound.selection.modular.views import Evaluator
from optbound.solvers.problems import ChoiceProblem, SolverStats

# Tuning: benchmarks/modular_choice.py.
_FIRST = 4000  # the allowance of the first round that has one
_TRIES = 2  # selections in a round that may bet on diagrams not yet built
_SEARCHED = 16  # modules with a choice, above which the automatic backend is greedy
_EVALUATED = 50_000  # the `scoring_work` up to which a named backend gets true scores
_PROBE = 1 << 18  # the effort spent on each diagram beforehand, in that case


@dataclass(frozen=True)
class Selection:
    """An option for each end and module, within the allowance for each end."""

    options: dict[End, Plan]
    allowance: int
    stats: SolverStats

    @property
    def exact(self) -> bool:
        return all(option.method == "exact" for plan in self.options.values() for option in plan.values())


class ModularSearch:
    """The rounds for one question. A module is open, or has a choice, unless it is series or parallel."""

    def __init__(self, evaluator: Evaluator, budget: Budget, backend: str | None) -> None:
        self._evaluator, self._budget = evaluator, budget
        self._tree = tree = evaluator.tree
        self._open = [node for node, module in tree.modules.items() if not module.plain]
        self._backend = backend or ("search" if len(self._open) <= _SEARCHED else "greedy")
        self._evaluated = backend is not None and tree.coherent and scoring_work(tree) <= _EVALUATED

    def selections(self) -> Iterator[Selection | None]:
        """Each new selection, until one is exact. None lets other methods take a turn."""
        allowance, last = 0, None
        if len(self._open) > _SEARCHED:  # most are then small, and their diagrams are cheaper than a pass
            bets = (exact_option(self._tree, node, trying=True) for node in self._open)
            allowance = sum(option.cost for option in bets if option)
        while allowance <= 4 * MOST_EFFORT * len(self._open):
            self._budget.check()
            selection = yield from self._round(allowance)
            yield selection if selection.options != last else None
            if selection.exact:
                return
            for node in self._open if self._evaluated and not allowance else ():
                yield from self._evaluator.prepare(node, _PROBE, self._budget)
            allowance, last = max(2 * allowance, _FIRST, 2000 * len(self._open)), selection.options

    def choice_problems(self) -> list[ChoiceProblem[Selection]]:
        """One round as a program, with half the allowance that the best options would take."""
        if not self._open:
            return []
        for node in self._open:
            finish(self._evaluator.prepare(node, _PROBE, self._budget))
        menu = options_for(self._tree, "upper", 2 * _PROBE, trying=False)
        best = (exact_option(self._tree, n, False) or max(menu[n], key=lambda o: o.cost) for n in self._open)
        allowance = max(_FIRST, sum(option.cost for option in best) // 2)
        problem = choice_problem([self._allocation(end, allowance, False) for end in ENDS], allowance)

        def selection(plans: list[Plan]) -> Selection:
            return Selection(dict(zip(ENDS, plans, strict=True)), allowance, SolverStats())

        return [problem.then(selection)]

    def _round(self, allowance: int) -> Generator[None, None, Selection]:
        """If a diagram proves dearer than was thought, select again."""
        for attempt in range(_TRIES + 1):
            plans, stats, built = {}, SolverStats(self._backend), True
            for end in ENDS:
                yield None
                plans[end], own = self._select(end, allowance, attempt < _TRIES)
                stats += own
            bets = {o.node: o.effort for plan in plans.values() for o in plan.values() if o.method == "exact"}
            for node, effort in bets.items():
                if effort:
                    built &= yield from self._evaluator.prepare(node, effort, self._budget)
            if built:
                break
        return Selection(plans, allowance, stats)

    def _select(self, end: End, allowance: int, trying: bool) -> tuple[Plan, SolverStats]:
        """The plan that is exact everywhere if it fits, and else the backend's."""
        exact = {node: exact_option(self._tree, node, trying) for node in self._tree.modules}
        best = {node: option for node, option in exact.items() if option}
        affordable = len(best) == len(exact) and sum(option.cost for option in best.values()) <= allowance
        if affordable and not 0 < len(self._open) <= _SEARCHED:
            return best, SolverStats(optimal=True)
        if not allowance and not affordable:
            return {node: free_option(self._tree, node, end) for node in exact}, SolverStats(optimal=False)
        allocation = self._allocation(end, allowance, trying)
        plan, stats = select(allocation, allowance, self._budget, self._backend)
        if affordable:
            return best, replace(stats, optimal=True)
        return plan, replace(stats, optimal=stats.optimal and isinstance(allocation, Evaluated))

    def _allocation(self, end: End, allowance: float, trying: bool) -> Allocation:
        options = options_for(self._tree, end, allowance, trying)
        if self._evaluated and all(self._tree.modules[node].diagrams.exact for node in self._open):
            return Evaluated(options, self._evaluator, end, self._budget)
        return Allocation(options, lambda option: -self._estimates.loss(option, end))

    @cached_property
    def _estimates(self) -> Estimates:
        return Estimates(self._tree, self._evaluator.marginals, self._budget)
