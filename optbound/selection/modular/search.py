"""Raise the allowance, select a plan for each end, and carry it out."""

from collections.abc import Generator, Iterator, Mapping
from dataclasses import replace
from functools import cached_property

from optbound.bounds.method import Finding
from optbound.bounds.modular.diagrams import MOST_EFFORT
from optbound.bounds.modular.module import End
from optbound.bounds.modular.plan import ENDS, Evaluator
from optbound.bounds.modular.tree import Tree
from optbound.questions.gates import GateQuestion
from optbound.runtime.budget import Budget
from optbound.selection.modular.allocation import ModulePlan, Problem, select
from optbound.selection.modular.options import exact_option, free_option, options_for
from optbound.selection.modular.scores import Estimated, Estimates, Evaluated, scoring_work
from optbound.solvers.problems import Outcome

_FIRST = 4000  # the allowance of the first round that has one
_TRIES = 2  # selections in a round that may bet on diagrams not yet built
_SEARCHED = 16  # modules with a choice, above which the automatic backend is greedy
_EVALUATED = 50_000  # the `scoring_work` up to which a named backend gets true scores
_PROBE = 1 << 18  # the effort spent on each diagram beforehand, in that case

Selected = dict[End, tuple[ModulePlan, Outcome]]


class ModularSearch:
    def __init__(self, question: GateQuestion, budget: Budget, backend: str | None) -> None:
        self._question, self._budget = question, budget
        self._tree = tree = Tree.of(question, budget)
        self._evaluator = Evaluator(tree, question.marginals)
        self._open = [module for module in tree.modules if not tree.part(module).plain]
        self._backend = backend or ("search" if len(self._open) <= _SEARCHED else "greedy")
        self._evaluated = backend is not None and tree.coherent and scoring_work(tree) <= _EVALUATED

    @cached_property
    def _estimates(self) -> Estimates:
        return Estimates(self._tree, self._question.marginals, self._budget)

    def findings(self) -> Iterator[Finding | None]:
        allowance, last = 0, None
        if len(self._open) > _SEARCHED:  # most are then small, and their diagrams are cheaper than a pass
            bets = (exact_option(self._tree, module, trying=True) for module in self._open)
            allowance = sum(option.cost for option in bets if option)
        while allowance <= 4 * MOST_EFFORT * len(self._open):
            self._budget.check()
            selected = yield from self._plans(allowance)
            plans = {end: plan for end, (plan, _) in selected.items()}
            if plans != last:
                yield (yield from self._finding(selected, allowance))
                if _all_exact(plans):
                    return
            for module in self._open if self._evaluated and not allowance else ():
                yield from self._build(module, _PROBE)
            allowance, last = max(2 * allowance, _FIRST, 2000 * len(self._open)), plans

    def _plans(self, allowance: int) -> Generator[None, None, Selected]:
        """The plans within an allowance. If a diagram proves dearer than was thought, select again."""
        for attempt in range(_TRIES + 1):
            selected = {end: self._select(end, allowance, attempt < _TRIES) for end in ENDS}
            bets = {
                option.node: option.effort
                for plan, _ in selected.values()
                for option in plan.values()
                if option.method == "exact" and option.effort
            }
            won = True
            for module, effort in bets.items():
                won &= yield from self._build(module, effort)
            if won:
                break
        return selected

    def _problem(self, end: End, allowance: float, trying: bool) -> Problem:
        options = options_for(self._tree, end, allowance, trying)
        built = (self._tree.part(module).diagrams.work is not None for module in self._open)
        if self._evaluated and all(built):
            return Evaluated(options, self._evaluator, end, self._budget)
        return Estimated(options, self._estimates, end)

    def _select(self, end: End, allowance: int, trying: bool) -> tuple[ModulePlan, Outcome]:
        exact = {module: exact_option(self._tree, module, trying) for module in self._tree.modules}
        best = {module: option for module, option in exact.items() if option}
        affordable = len(best) == len(exact) and sum(option.cost for option in best.values()) <= allowance
        if affordable and not 0 < len(self._open) <= _SEARCHED:
            return best, Outcome(optimal=True)
        if not allowance and not affordable:
            return {module: free_option(self._tree, module, end) for module in exact}, Outcome()
        problem = self._problem(end, allowance, trying)
        plan, outcome = select(problem, allowance, self._budget, self._backend)
        if affordable:
            return best, replace(outcome, optimal=True)
        return plan, replace(outcome, optimal=outcome.optimal and isinstance(problem, Evaluated))

    def _build(self, module: int, effort: int) -> Generator[None, None, bool]:
        built = self._evaluator.prepare(module, effort, self._budget)
        yield None
        return built

    def _finding(self, selected: Selected, allowance: int) -> Generator[None, None, Finding]:
        plans = {end: plan for end, (plan, _) in selected.items()}
        bounds, choice = yield from self._evaluator.carry_out(plans, self._budget)
        outcomes = [outcome for _, outcome in selected.values()]
        return Finding(
            bounds,
            {"allowance": allowance} | choice,
            backend=self._backend,
            optimal=all(outcome.optimal for outcome in outcomes),
            sharp=_all_exact(plans) and self._tree.coherent and self._question.assumption == "independent",
            variables=sum(outcome.variables for outcome in outcomes),
            constraints=sum(outcome.constraints for outcome in outcomes),
            solve_seconds=sum(outcome.seconds for outcome in outcomes),
            warnings=tuple(warning for outcome in outcomes for warning in outcome.warnings),
        )


def _all_exact(plans: Mapping[End, ModulePlan]) -> bool:
    return all(option.method == "exact" for plan in plans.values() for option in plan.values())
