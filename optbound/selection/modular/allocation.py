"""Which option each module takes within an allowance: by Pareto search, integer program or greedily."""

import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from optbound.runtime import clock
from optbound.runtime.budget import Budget
from optbound.solvers import backends
from optbound.solvers.problems import BinaryProgram, ChoiceProblem, Constraints, Outcome, Row, SolverStats

_LONGEST = 400  # Tuning: entries in one Pareto list.


class Option(NamedTuple):
    """One way to evaluate a node, from the scores of the nodes `inputs`, and with `flattened` merged into it.

    `effort` is the work that a diagram may take.
    """

    node: int
    method: str
    cost: int
    inputs: tuple[int, ...] = ()
    flattened: tuple[int, ...] = ()
    effort: int = 0


Options = Mapping[int, Sequence[Option]]
Plan = dict[int, Option]
Join = Callable[[float, float], float]


class Allocation:
    """The problem of giving each node an option so as to maximise the root's score.

    `options` lists the nodes children first, each with a free option first. `gain` gives an option's
    coefficient in a linear objective. Unless a subclass says otherwise, a score is the sum of the gains.
    """

    def __init__(self, options: Options, gain: Callable[[Option], float]) -> None:
        self.options, self.gain = options, gain

    def score(self, option: Option, inputs: tuple[float, ...]) -> float:
        """The node's score from those of its inputs, or if it has a `join`, from them joined into one."""
        return self.gain(option) + sum(inputs)

    def join(self, node: int) -> Join | None:
        """How the inputs' scores combine, two at a time, at a node whose score only rises with them."""
        return operator.add

    def is_linear(self) -> bool:
        """Whether the sum of the gains ranks plans just as the root's score does."""
        return True

    def inputs(self, option: Option, scores: Mapping[int, float]) -> tuple[float, ...]:
        inputs: tuple[float, ...] = ()
        for child in option.inputs:
            inputs = _extended(inputs, scores[child], self.join(option.node))
        return inputs

    def value(self, plan: Plan) -> float:
        scores: dict[int, float] = {}
        for node in self.options:
            if node in plan:
                scores[node] = self.score(plan[node], self.inputs(plan[node], scores))
        return scores[node]


class _Entry(NamedTuple):
    """A partial plan in a Pareto list. Its `trail` is an option, or a tuple of trails."""

    cost: int
    scores: tuple[float, ...]
    trail: Any


def select(problem: Allocation, allowance: int, budget: Budget, backend: str) -> tuple[Plan, SolverStats]:
    """A plan within the allowance. It is called optimal if no plan has a better score."""
    started = clock.now()
    if backend not in _OWN_BACKENDS:
        posed = choice_problem([problem], allowance)
        assert isinstance(posed.problem, BinaryProgram)
        outcome = backends.solve(posed.problem, budget.share(0.5), backend)
        return posed.choice(outcome)[0], replace(
            outcome.stats, optimal=outcome.optimal and problem.is_linear()
        )
    plan, proven = _OWN_BACKENDS[backend](problem, allowance, budget)
    sizes = sum(map(len, problem.options.values())), len(problem.options) + 1
    return plan, SolverStats(backend, proven, *sizes, clock.now() - started)


def _greedily(problem: Allocation, allowance: int, budget: Budget) -> tuple[Plan, bool]:
    """Take the upgrades with the most gain for their cost, as long as they fit. Nothing is proven."""
    steps = []
    for options in problem.options.values():
        hull: list[tuple[int, float, Option]] = []
        for option in sorted((o for o in options if not o.flattened), key=lambda o: o.cost):
            point = (option.cost, problem.gain(option), option)
            if option.cost <= allowance and (not hull or point[1] > hull[-1][1]):
                while len(hull) > 1 and _slope(hull[-2], point) >= _slope(hull[-2], hull[-1]):
                    hull.pop()
                hull.append(point)
        steps += [(-_slope(a, b), b[2]) for a, b in pairwise(hull)]
    plan = {node: options[0] for node, options in problem.options.items()}
    for _, option in sorted(steps):
        if 0 <= (extra := option.cost - plan[option.node].cost) <= allowance:
            plan[option.node], allowance = option, allowance - extra
    return plan, False


def _slope(a: tuple[int, float, Option], b: tuple[int, float, Option]) -> float:
    return (b[1] - a[1]) / max(b[0] - a[0], 0.5)


def choice_problem(problems: Sequence[Allocation], allowance: int) -> ChoiceProblem[list[Plan]]:
    """One program for a plan of each problem. Each node is under one option, and a row limits their cost."""
    columns, rows = list[tuple[int, Option]](), []
    linear = [Allocation(problem.options, cache(problem.gain)) for problem in problems]
    for number, problem in enumerate(linear):
        covers, costs = {node: dict[int, float]() for node in problem.options}, {}
        for option in (o for own in problem.options.values() for o in own if o.cost <= allowance):
            for node in (option.node, *option.flattened):
                covers[node][len(columns)] = 1
            costs[len(columns)] = option.cost
            columns.append((number, option))
        rows += [*(Row(terms, 1, 1) for terms in covers.values()), Row(costs, upper=allowance)]

    def plans(outcome: Outcome) -> list[Plan]:
        chosen = [columns[column] for column in outcome.chosen]
        return [{o.node: o for owner, o in chosen if owner == number} for number in range(len(problems))]

    def solve_by(backend: str, budget: Budget) -> Outcome:
        found = [_OWN_BACKENDS[backend](problem, allowance, budget) for problem in linear]
        values = np.array([found[number][0].get(option.node) == option for number, option in columns], float)
        return Outcome(values, optimal=all(proven for _, proven in found))

    gains = np.array([linear[number].gain(option) for number, option in columns])
    start = np.array(solve_by("greedy", Budget()).chosen, np.int64)
    own = {backend: partial(solve_by, backend) for backend in _OWN_BACKENDS}
    return ChoiceProblem(BinaryProgram(gains, Constraints.of(rows), start), plans, own)


def _by_search(problem: Allocation, allowance: int, budget: Budget) -> tuple[Plan, bool]:
    """Bottom-up, keep each node's list of (cost, score).

    A dominated entry may go only if every node above has a `join`: Hunter's bound, for one, can get worse
    with better inputs. The result is proven unless a list had to be cut short.
    """
    monotone: dict[int, bool] = {}
    for node in reversed(list(problem.options)):
        rising = monotone.setdefault(node, True) and problem.join(node) is not None
        for child in problem.options[node][0].inputs:
            monotone[child] = rising
    lists: dict[int, list[_Entry]] = {}
    proven = True

    def kept(entries: list[_Entry], prune: bool) -> list[_Entry]:
        nonlocal proven
        entries.sort(key=lambda entry: (entry.cost, -sum(entry.scores)))
        if prune or len(entries) > _LONGEST:
            proven &= prune
            entries = _front(entries)
        if len(entries) > _LONGEST:
            proven = False
            entries = [entries[rank * (len(entries) - 1) // (_LONGEST - 1)] for rank in range(_LONGEST)]
        return list({entry.scores: entry for entry in reversed(entries)}.values())

    for node, options in problem.options.items():
        join, found = problem.join(node), []
        prune = monotone[node] and join is not None
        combined: dict[tuple[int, ...], list[_Entry]] = {}
        for option in options:
            if option.inputs not in combined:
                entries = [_Entry(0, (), ())]
                for child in option.inputs:
                    budget.check()
                    grown = [
                        _Entry(a.cost + b.cost, _extended(a.scores, b.scores[0], join), (a.trail, b.trail))
                        for a in entries
                        for b in lists[child]
                        if a.cost + b.cost <= allowance
                    ]
                    entries = kept(grown, prune)
                combined[option.inputs] = entries
            for cost, scores, trail in combined[option.inputs]:
                if cost + option.cost <= allowance:
                    budget.check()
                    found.append(
                        _Entry(cost + option.cost, (problem.score(option, scores),), (option, trail))
                    )
        lists[node] = kept(found, monotone[node])
    plan, trails = {}, [max(lists[node], key=lambda entry: entry.scores).trail]
    for trail in trails:
        if isinstance(trail, Option):
            plan[trail.node] = trail
        else:
            trails += trail
    return plan, proven


def _extended(scores: tuple[float, ...], score: float, join: Join | None) -> tuple[float, ...]:
    return (join(scores[0], score),) if join and scores else (*scores, score)


def _front(by_cost: list[_Entry]) -> list[_Entry]:
    """The entries that score better than all cheaper ones."""
    front = by_cost[:1]
    for entry in by_cost:
        if sum(entry.scores) > sum(front[-1].scores):
            front.append(entry)
    return front


_OWN_BACKENDS = {"greedy": _greedily, "search": _by_search}
