"""Two ways to score the options: by cheap estimates, or by evaluating them."""

import math
import operator
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from optbound.bounds.modular.module import End, side_for
from optbound.bounds.modular.plan import Evaluator, at_end
from optbound.bounds.modular.tree import Tree
from optbound.numerics.interval import ALWAYS, NEVER, Bounds
from optbound.runtime.budget import Budget
from optbound.selection.bdd.gate_weights import first_estimates, importances
from optbound.selection.modular.allocation import Join, Option, Problem

Options = Mapping[int, Sequence[Option]]
Chance = tuple[float, float]  # roughly q, and p

# What a method typically leaves of the Esary–Proschan bound's error, on a list of improbable sets.
_REMAINS = {"esary-proschan": 1.0, "pairing": 0.7, "hunter": 0.5, "second-order": 1.0}
_FAR = 1e4  # stands for an infinite logarithm


class Estimates:
    """Roughly, each module's probability and its effect on the top's."""

    def __init__(self, tree: Tree, marginals: Sequence[Bounds], budget: Budget) -> None:
        self._tree = tree
        self._chances: dict[int, Chance] = {}
        self._typical: dict[int, float] = {}
        effects = {}
        for module in tree.modules:
            budget.check()
            circuit = tree.part(module).circuit
            for variable in circuit.variables:
                if (component := tree.component(variable)) is not None:
                    q_lo, q_hi, p_lo, p_hi = marginals[component]
                    self._chances[variable] = (q_lo + q_hi) / 2, (p_lo + p_hi) / 2
            inputs = [self._chances[variable] for variable in circuit.variables]
            estimates = first_estimates(circuit, np.array(inputs).reshape(-1, 2))
            self._chances[module] = estimates[-1, 0].item(), estimates[-1, 1].item()
            effects[module] = importances(circuit, estimates)[: len(inputs)].tolist()
            self._typical[module] = sum(q for q, _ in inputs) / max(1, len(inputs))
        effect = {tree.root: 1.0}
        for module in reversed(tree.modules):
            for variable, own in zip(tree.part(module).circuit.variables, effects[module], strict=True):
                effect[variable] = effect[module] * own
        stakes = {module: effect[module] * min(self._chances[module]) for module in tree.modules}
        most = max(stakes.values()) or 1.0
        self._stakes = {module: max(stake / most, 1e-6) for module, stake in stakes.items()}

    def loss(self, option: Option, end: End) -> float:
        """About how much of the top's bound is lost through this option."""
        modules = (option.node, *option.flattened)
        return sum(self._stakes[module] * self._error(module, option, end) for module in modules)

    def _error(self, module: int, option: Option, end: End) -> float:
        if option.method == "exact":
            return 0.0
        if option.method == "diagram":
            return math.pow(min(0.4, 10 * self._tree.part(module).size / option.effort), 0.8)
        side, (q, p) = side_for(option.method, end), self._chances[module]
        if side is None:
            return 1.0
        union, member = (q, self._typical[module]) if side == "cuts" else (p, 1 - self._typical[module])
        crowding = union if option.method in ("hunter", "second-order") else union**4
        return 0.01 + min(1.0, _REMAINS[option.method] * min(0.8, 0.01 + 2 * member) + crowding)


class Estimated(Problem):
    """The estimated losses add up. This is a surrogate for the bound, and takes no evaluation."""

    linear = True

    def __init__(self, options: Options, estimates: Estimates, end: End) -> None:
        super().__init__(options)
        self._estimates, self._end = estimates, end

    def score(self, option: Option, inputs: tuple[float, ...]) -> float:
        return self.gain(option) + sum(inputs)

    def join(self, node: int) -> Join:
        return operator.add

    def gain(self, option: Option) -> float:
        return -self._estimates.loss(option, self._end)


class Evaluated(Problem):
    """A module's score is the log-odds of its true bound, negated for an upper one. For coherent trees.

    A gain is the change in the top's log p, or under a parallel top log q, when one option enters the plan
    that is best at every module taken alone. Through series modules alone, or parallel ones, gains add up.
    """

    def __init__(self, options: Options, evaluator: Evaluator, end: End, budget: Budget) -> None:
        super().__init__(options)
        self._evaluator, self._tree, self._end, self._budget = evaluator, evaluator.tree, end, budget
        self._sign = 1.0 if end == "lower" else -1.0

    def score(self, option: Option, inputs: tuple[float, ...]) -> float:
        bounds = [_from_log_odds(self._sign * score) for score in inputs]
        if self.join(option.node):  # the first input stands for all, and the others for nothing
            neutral = NEVER if self._tree.part(option.node).kind == "series" else ALWAYS
            bounds += [neutral] * (len(option.inputs) - 1)
        values = dict(zip(option.inputs, bounds, strict=True))
        point = at_end(self._evaluator.step(option, values, self._end, self._budget).bounds, self._end)
        return self._sign * (_log(point.q_hi) - _log(point.p_hi))

    def join(self, node: int) -> Join | None:
        part = self._tree.part(node)
        if not part.plain:
            return None
        sign = self._sign if part.kind == "series" else -self._sign
        return lambda a, b: sign * float(np.logaddexp.reduce([sign * a, sign * b, sign * (a + b)]))

    def gain(self, option: Option) -> float:
        plan = {node: own for node, own in self._reference.items() if node not in option.flattened}
        return self._objective(plan | {option.node: option}) - self._objective(self._reference)

    @cached_property
    def linear(self) -> bool:
        under = {self._tree.root: set[str]()}
        for module in reversed(self._tree.modules):
            for child in self._tree.children(module):
                under[child] = under[module] | {self._tree.part(module).kind}
        kind = self._tree.part(self._tree.root).kind
        allowed = {kind} & {"series", "parallel"}
        finite = all(abs(self.gain(option)) < _FAR / 20 for own in self.options.values() for option in own)
        return finite and all(under[node] <= allowed for node, own in self.options.items() if len(own) > 1)

    @cached_property
    def _reference(self) -> dict[int, Option]:
        plan, scores = {}, dict[int, float]()
        for node, options in self.options.items():
            inputs = self.inputs(options[0], scores)
            scores[node], plan[node] = max((self.score(o, inputs), o) for o in options if not o.flattened)
        return plan

    def _objective(self, plan: dict[int, Option]) -> float:
        sign = -self._sign if self._tree.part(self._tree.root).kind == "parallel" else self._sign
        return sign * float(np.logaddexp(0.0, sign * self.value(plan)))


def scoring_work(tree: Tree) -> float:
    """About what true scores take: each option is evaluated on each plan for the modules below it."""
    plans, work = dict[int, float](), 0.0
    for module in tree.modules:
        part = tree.part(module)
        plans[module] = min(
            _FAR, math.prod(plans[child] for child in tree.children(module)) * (1 if part.plain else 6)
        )
        work += 0 if part.plain else plans[module] * (100 + part.size**2 / 10)
    return work


def _log(x: float) -> float:
    return math.log(x) if x else -_FAR


def _from_log_odds(log_odds: float) -> Bounds:
    odds = math.exp(-abs(log_odds))
    rare = Bounds.from_q(odds / (1 + odds), odds / (1 + odds))
    return rare if log_odds < 0 else rare.complement()
