"""Which option each module takes within an allowance: by Pareto search, integer program or greedily."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from optbound.runtime import clock
from optbound.runtime.budget import Budget
from optbound.solvers import backends
from optbound.solvers.problems import BinaryProgram, Constraints, Outcome, Row

_LONGEST = 400  # entries in one Pareto list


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


ModulePlan = dict[int, Option]
Join = Callable[[float, float], float]


class Problem(ABC):
    """Maximise the root's score. `options` lists the nodes children first, each with a free option first."""

    def __init__(self, options: Mapping[int, Sequence[Option]]) -> None:
        self.options = options

    @abstractmethod
    def score(self, option: Option, inputs: tuple[float, ...]) -> float:
        """The node's score from those of its inputs, or if it has a `join`, from them joined into one."""

    @abstractmethod
    def join(self, node: int) -> Join | None:
        """How the inputs' scores combine, two at a time, at a node whose score only rises with them."""

    @abstractmethod
    def gain(self, option: Option) -> float:
        """The option's coefficient in a linear objective."""

    @property
    @abstractmethod
    def linear(self) -> bool:
        """Whether the sum of the gains ranks plans just as the root's score does."""

    def inputs(self, option: Option, scores: Mapping[int, float]) -> tuple[float, ...]:
        inputs: tuple[float, ...] = ()
        for child in option.inputs:
            inputs = _extended(inputs, scores[child], self.join(option.node))
        return inputs

    def value(self, plan: ModulePlan) -> float:
        scores: dict[int, float] = {}
        for node in self.options:
            if node in plan:
                scores[node] = self.score(plan[node], self.inputs(plan[node], scores))
        return scores[node]


class _Entry(NamedTuple):
    cost: int
    scores: tuple[float, ...]
    trail: Any  # an option, or a pair of trails


def select(problem: Problem, allowance: int, budget: Budget, backend: str) -> tuple[ModulePlan, Outcome]:
    """A plan within the allowance. The outcome is optimal if no plan has a better score."""
    started = clock.now()
    if backend not in ("search", "greedy"):
        return _by_program(problem, allowance, budget, backend)
    plan, proven = (
        _by_search(problem, allowance, budget) if backend == "search" else (greedy(problem, allowance), False)
    )
    return plan, Outcome(
        optimal=proven,
        backend=backend,
        variables=sum(map(len, problem.options.values())),
        constraints=len(problem.options) + 1,
        seconds=clock.now() - started,
    )


def greedy(problem: Problem, allowance: int) -> ModulePlan:
    """Take the upgrades with the most gain for their cost, as long as they fit."""
    steps = []
    for options in problem.options.values():
        hull: list[tuple[int, float, Option]] = []
        for option in sorted((o for o in options if not o.flattened), key=lambda o: o.cost):
            point = (option.cost, problem.gain(option), option)
            if option.cost <= allowance and (not hull or point[1] > hull[-1][1]):
                while len(hull) > 1 and _yield(hull[-2], point) >= _yield(hull[-2], hull[-1]):
                    hull.pop()
                hull.append(point)
        steps += [(-_yield(a, b), b[2]) for a, b in pairwise(hull)]
    plan = {node: options[0] for node, options in problem.options.items()}
    for _, option in sorted(steps):
        if 0 <= (extra := option.cost - plan[option.node].cost) <= allowance:
            plan[option.node], allowance = option, allowance - extra
    return plan


def _yield(a: tuple[int, float, Option], b: tuple[int, float, Option]) -> float:
    return (b[1] - a[1]) / max(b[0] - a[0], 0.5)


def _by_program(problem: Problem, allowance: int, budget: Budget, backend: str) -> tuple[ModulePlan, Outcome]:
    """Set partitioning, with each node under one option, and one knapsack row."""
    options = [option for own in problem.options.values() for option in own if option.cost <= allowance]
    covers: dict[int, dict[int, float]] = {node: {} for node in problem.options}
    for column, option in enumerate(options):
        for node in (option.node, *option.flattened):
            covers[node][column] = 1
    rows = [Row(terms, 1, 1) for terms in covers.values()]
    rows.append(Row({column: option.cost for column, option in enumerate(options)}, upper=allowance))
    start = greedy(problem, allowance)
    ones = np.flatnonzero([start[option.node] == option for option in options])
    program = BinaryProgram(np.array(list(map(problem.gain, options))), Constraints.of(rows), ones)
    outcome = backends.solve(program, budget.within(0.5 * budget.remaining()), backend)
    plan = {options[column].node: options[column] for column in outcome.chosen}
    return plan, replace(outcome, optimal=outcome.optimal and problem.linear)


def _by_search(problem: Problem, allowance: int, budget: Budget) -> tuple[ModulePlan, bool]:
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
    front = by_cost[:1]
    for entry in by_cost:
        if sum(entry.scores) > sum(front[-1].scores):
            front.append(entry)
    return front
