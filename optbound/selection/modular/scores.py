"""Two ways to score the options: by cheap estimates, or by evaluating them."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from optbound.numerics.interval import ALWAYS, NEVER, Bounds
from optbound.questions.question import End
from optbound.runtime.budget import Budget
from optbound.selection.bdd.gate_weights import module_weights
from optbound.selection.modular.allocation import Allocation, Join, Option, Options
from optbound.selection.modular.views import Evaluator, Tree

# Tuning: benchmarks/modular_choice.py. What a method leaves of the Esary–Proschan bound's error, if not all.
_REMAINS = {"pairing": 0.7, "hunter": 0.5}
_FAR = 1e4  # stands for an infinite logarithm


class Estimates:
    """Rough figures for each module's (q, p) and its effect on the top, which score options cheaply."""

    def __init__(self, tree: Tree, marginals: Sequence[Bounds], budget: Budget) -> None:
        self._tree = tree
        middles = [((q_lo + q_hi) / 2, (p_lo + p_hi) / 2) for q_lo, q_hi, p_lo, p_hi in marginals]
        self._chances = {node: middles[component] for node, component in tree.components.items()}
        circuits = {node: module.circuit for node, module in tree.modules.items()}
        weights = module_weights(circuits, self._chances, budget)
        self._typical = {
            module: sum(self._chances[v][0] for v in circuit.variables) / max(1, len(circuit.variables))
            for module, circuit in circuits.items()
        }
        effects = {module: weights[module] * min(self._chances[module]) for module in tree.modules}
        most = max(effects.values()) or 1.0
        self._effects = {module: max(effect / most, 1e-6) for module, effect in effects.items()}

    def loss(self, option: Option, end: End) -> float:
        """About how much of the top's bound is lost through this option."""
        modules = (option.node, *option.flattened)
        return sum(self._effects[module] * self._error(module, option, end) for module in modules)

    def _error(self, module: int, option: Option, end: End) -> float:
        if option.method == "exact":
            return 0.0
        if option.method == "diagram":
            return math.pow(min(0.4, 10 * self._tree.modules[module].circuit.size / option.effort), 0.8)
        own = self._tree.module(option.node, option.flattened)
        method = next((each for each in own.list_methods if each.name == option.method), None)
        if method is None:
            return 1.0
        (q, p), typical = self._chances[module], self._typical[module]
        union, member = (q, typical) if method.side_for(end) == "cuts" else (p, 1 - typical)
        crowding = union**4 if method.needs_association else union
        return 0.01 + min(1.0, _REMAINS.get(option.method, 1.0) * min(0.8, 0.01 + 2 * member) + crowding)


class Evaluated(Allocation):
    """An allocation in a coherent tree, whose options are scored by evaluating them.

    A module's score is the log-odds of its bound, negated for an upper one. A gain is the change in the top's
    log p, or under a parallel top log q, when one option enters the plan that is best at every module taken
    alone. Through series modules alone, or parallel ones, gains add up.
    """

    def __init__(self, options: Options, evaluator: Evaluator, end: End, budget: Budget) -> None:
        super().__init__(options, self._gain)
        self._evaluator, self._tree, self._end, self._budget = evaluator, evaluator.tree, end, budget
        self._sign = 1.0 if end == "lower" else -1.0

    def score(self, option: Option, inputs: tuple[float, ...]) -> float:
        bounds = [_from_log_odds(self._sign * score) for score in inputs]
        if self.join(option.node):  # the first input stands for all, and the others for nothing
            neutral = NEVER if self._tree.modules[option.node].kind == "series" else ALWAYS
            bounds += [neutral] * (len(option.inputs) - 1)
        values = dict(zip(option.inputs, bounds, strict=True))
        point = self._evaluator.bound(option, values, self._end, self._budget)
        return self._sign * (_log(point.q_hi) - _log(point.p_hi))

    def join(self, node: int) -> Join | None:
        module = self._tree.modules[node]
        if not module.plain:
            return None
        sign = self._sign if module.kind == "series" else -self._sign
        return lambda a, b: sign * float(np.logaddexp.reduce([sign * a, sign * b, sign * (a + b)]))

    def _gain(self, option: Option) -> float:
        plan = {node: own for node, own in self._reference.items() if node not in option.flattened}
        return self._objective(plan | {option.node: option}) - self._objective(self._reference)

    def is_linear(self) -> bool:
        under = {self._tree.root: set[str]()}
        for module in reversed(list(self._tree.modules)):
            for child in self._tree.children(module):
                under[child] = under[module] | {self._tree.modules[module].kind}
        kind = self._tree.modules[self._tree.root].kind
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
        sign = -self._sign if self._tree.modules[self._tree.root].kind == "parallel" else self._sign
        return sign * float(np.logaddexp(0.0, sign * self.value(plan)))


def scoring_work(tree: Tree) -> float:
    """About what true scores take: each option is evaluated on each plan for the modules below it."""
    plans, work = dict[int, float](), 0.0
    for node, module in tree.modules.items():
        below = math.prod(plans[child] for child in tree.children(node))
        plans[node] = min(_FAR, below * (1 if module.plain else 6))
        work += 0 if module.plain else plans[node] * (100 + module.circuit.size**2 / 10)
    return work


def _log(x: float) -> float:
    return math.log(x) if x else -_FAR


def _from_log_odds(log_odds: float) -> Bounds:
    odds = math.exp(-abs(log_odds))
    rare = Bounds.from_q(odds / (1 + odds), odds / (1 + odds))
    return rare if log_odds < 0 else rare.complement()
