"""Draws of the deviates, and the probabilities that they give. Plain floating point: no bound rests on it."""

from collections.abc import Callable
from functools import reduce
from statistics import NormalDist
from typing import Any

import numpy as np

from optbound.errors import ModelError
from optbound.model.common_cause import HazardShare, Share
from optbound.model.components import Component, Nominal
from optbound.model.expressions.built_ins import SAME_INSTANT, in_full
from optbound.model.expressions.operators import DEVIATES
from optbound.model.expressions.program import Computed, Operand, Program, Uncertain
from optbound.model.expressions.uncertain import UncertainFraction
from optbound.runtime.arrays import Floats
from optbound.runtime.recursion import Step, descend


def is_uncertain(component: Component) -> bool:
    if isinstance(component, Share):
        return isinstance(component.fraction, UncertainFraction) or is_uncertain(component.whole)
    if isinstance(component, Computed):
        return component.program.uncertain(component.operand)
    return isinstance(component, Nominal) and component.source is not None and is_uncertain(component.source)


class Draws:
    """One batch of samples. A deviate's values depend only on the seed, the batch and the deviate itself.

    So all targets and times see the same samples.
    """

    def __init__(self, count: int, seed: int, batch: int) -> None:
        self.count, self._seed = count, (seed, batch)
        self._untimed: dict[tuple[Program, int], Floats] = {}

    def down(self, component: Component, time: float | None) -> Floats:
        """The probability of being down in each sample. A draw outside [0, 1] is moved to the nearer end."""
        if not is_uncertain(component):
            bounds = component.down(time)
            return np.full(self.count, (bounds.q_lo + bounds.q_hi) / 2)
        if isinstance(component, Nominal):
            assert component.source is not None
            return self.down(component.source, time)
        if isinstance(component, Share):
            whole, fraction = self.down(component.whole, time), component.fraction
            share: Any = fraction.upper
            if isinstance(fraction, UncertainFraction):
                share = self.value(fraction.program, fraction.operand, time).clip(0, 1)
            if not isinstance(component, HazardShare):
                return np.asarray(share * whole)
            with np.errstate(all="ignore"):
                return np.asarray(np.nan_to_num(-np.expm1(share * np.log1p(-whole))))
        assert isinstance(component, Computed)
        return self.value(component.program, component.operand, time).clip(0, 1)

    def value(self, program: Program, operand: Operand, time: float | None) -> Floats:
        with np.errstate(all="ignore"):
            values = np.broadcast_to(descend(self._evaluate(program, operand, time, {})), self.count)
        if np.isnan(values).any():
            why = "as by the logarithm of a negative draw"
            raise ModelError(f"a sample makes its expression undefined, {why}")
        return values

    def _evaluate(
        self, program: Program, operand: Operand, time: float | None, timed: dict[tuple[Program, int], Floats]
    ) -> Step[Any]:
        index = operand.call if isinstance(operand, Uncertain) else operand
        if not isinstance(index, int):
            return np.float64(index.lower)
        known = timed if program.timed(index) else self._untimed
        if (program, index) not in known:
            operator, operands = program.calls[index]
            values = []
            for item in operands:
                values.append((yield self._evaluate(program, item, time, timed)))
            if operator in DEVIATES:
                found = _draw(np.random.default_rng([*self._seed, index]), self.count, operator, values)
            else:
                found = _apply(operator, values) if operands else np.float64(time or 0.0)
            known[program, index] = np.asarray(found, np.float64)
        return known[program, index]


def _draw(rng: np.random.Generator, count: int, operator: str, values: list[Any]) -> Any:
    if operator == "histogram":  # a bin is drawn by its width, and gives its value
        edges = np.broadcast_arrays(values[0], *values[1::2], np.empty(count))[:-1]
        point = edges[0] + rng.random(count) * (edges[-1] - edges[0])
        return np.select([point <= edge for edge in edges[1:]], values[2::2], values[-1])
    first, second = values[:2]
    if operator == "uniform-deviate":
        return first + rng.random(count) * (second - first)
    if operator == "normal-deviate":
        return first + rng.standard_normal(count) * second
    if operator == "lognormal-deviate" and len(values) == 2:
        return np.exp(first + rng.standard_normal(count) * second)
    if operator == "lognormal-deviate":
        if not np.all((values[2] > 0.5) & (values[2] < 1)):
            raise ModelError("the confidence level of an error factor must lie above 0.5 and below 1")
        sigma = np.log(second) / np.vectorize(NormalDist().inv_cdf)(values[2])
        return first * np.exp(sigma * rng.standard_normal(count) - sigma * sigma / 2)
    if not np.all((first > 0) & (second > 0)):
        raise ModelError(f"a sample gives a {operator} a parameter that is not positive")
    return rng.gamma(first, second, count) if operator == "gamma-deviate" else rng.beta(first, second, count)


def _glm(demand: Any, rate: Any, repair: Any, time: Any) -> Any:
    rate, total = np.maximum(rate, 0), np.maximum(rate, 0) + np.maximum(repair, 0)
    down = demand * np.exp(-total * time) - rate / total * np.expm1(-total * time)
    return np.where(total > 0, down, demand)


def _periodic_test(*arguments: Any) -> Any:
    """`PeriodicTest.at`, on the probabilities of being failed unnoticed and of being under repair."""
    time = arguments[-1]
    rate, test_rate, repair, period, first, shock, duration, available, coverage, botched = (
        np.maximum(x, 0) for x in in_full(arguments[:-1], 0.0, 1.0)
    )
    slack = float(SAME_INSTANT) * time
    tests = np.ceil((time - slack - first) / period) - 1  # that are followed by another before the time
    if len(arguments) == 4:
        return _glm(0.0, rate, 0.0, np.where(tests < 0, time, time - first - tests * period))
    started, tests = tests >= 0, np.maximum(np.floor((time + slack - first) / period), 0)
    phase = np.maximum(time - first - tests * period, 0)

    def matrix(span: Any, from_up: list[Any], from_failed: list[Any]) -> Any:
        waiting, apart = np.exp(-repair * span), np.abs(repair - rate)
        rise = np.where(apart > 0, -np.expm1(-apart * span) / apart, span)
        mended = (1 - botched) * repair * np.exp(-np.minimum(rate, repair) * span) * rise
        entries = np.broadcast_arrays(*from_up, *from_failed, mended, 1 - waiting - mended, waiting)
        return np.stack(entries, axis=-1).reshape(*entries[0].shape, 3, 3)

    def running(span: Any) -> Any:
        fails = _glm(0.0, rate, 0.0, span)
        return matrix(span, [1 - fails, fails, 0], [0, 1, 0])

    def testing(span: Any, usable: Any) -> Any:
        fails = _glm(shock, test_rate, 0.0, span)
        tested = [(1 - fails) * usable, fails * (1 - coverage) + (1 - fails) * (1 - usable), fails * coverage]
        return matrix(span, tested, [0, 1 - coverage, coverage])

    state, cycle = running(first), testing(duration, 1) @ running(np.maximum(period - duration, 0))
    left = np.nan_to_num(tests, posinf=0)
    while np.any(left):
        state = np.where((left % 2 == 1)[..., None, None], state @ cycle, state)
        left, cycle = left // 2, cycle @ cycle
    during = state @ testing(phase, 1.0 * (available != 0))
    after = state @ testing(duration, 1) @ running(np.maximum(phase - duration, 0))
    down = np.where(phase <= duration + slack, during[..., 0, 1:].sum(-1), after[..., 0, 1:].sum(-1))
    return np.where(started, down, _glm(0.0, rate, 0.0, time))


def _apply(operator: str, values: list[Any]) -> Any:
    """An operator that is not listed has its name in NumPy. A binary one is applied from left to right."""
    function = _FUNCTIONS.get(operator) or getattr(np, operator)
    return reduce(function, values) if getattr(function, "nin", 0) == 2 else function(*values)


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{f"a{name}": getattr(np, f"arc{name}") for name in ("cos", "sin", "tan")},
    "neg": np.negative,
    "sub": np.subtract,
    "mul": np.multiply,
    "div": np.divide,
    "min": np.minimum,
    "max": np.maximum,
    "mean": lambda *values: sum(values) / len(values),
    "pow": np.power,
    "mod": np.fmod,
    "not": np.logical_not,
    "and": lambda *values: reduce(np.logical_and, values, True),
    "or": lambda *values: reduce(np.logical_or, values, False),
    "eq": np.equal,
    "df": np.not_equal,
    "lt": np.less,
    "gt": np.greater,
    "leq": np.less_equal,
    "geq": np.greater_equal,
    "ite": np.where,
    "exponential": lambda rate, time: _glm(0.0, rate, 0.0, time),
    "GLM": _glm,
    "Weibull": lambda scale, shape, shift, time: -np.expm1(-((np.maximum(time - shift, 0) / scale) ** shape)),
    "periodic-test": _periodic_test,
}
