"""Expressions in the mission time, and the components whose probability they give."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from optbound.errors import ModelError
from optbound.model.components import Component
from optbound.model.expressions.built_ins import truth
from optbound.model.expressions.operators import OPERATORS
from optbound.numerics.interval import Bounds, Interval
from optbound.numerics.rationals import ONE, ZERO, Real
from optbound.runtime.recursion import Step, descend

Operand = Real | int  # a constant, or the index of a call in a program
TIME = 0  # the call that gives the mission time

_LAWS = ("exponential", "Weibull", "GLM")  # their last operand is a time, and they have a long-run value
_RISING = ("add", "min", "max", "mean", "exp", "log", "log10", "sqrt", "floor", "ceil")
_OVERSHOOT = Fraction(1, 10**15)  # decimals that sum to 1 may pass it as doubles


class Call(NamedTuple):
    operator: str
    operands: tuple[Operand, ...]


class Program:
    """All expressions of a model as one flat list, in which equal calls are shared and constants folded."""

    def __init__(self) -> None:
        self.calls = [Call("system-mission-time", ())]
        self._trends: list[int | None] = [1]
        self._timed = [True]
        self._known: dict[Call, Operand] = {}
        self._latest: tuple[float | None, dict[int, Real]] = (None, {})

    def call(self, operator: str, operands: Sequence[Operand]) -> Operand:
        """`operator` is "ite" or one of OPERATORS."""
        call = Call(operator, tuple(operands))
        if call not in self._known:
            self._known[call] = self._fold(call)
        return self._known[call]

    def timed(self, operand: Operand) -> bool:
        return isinstance(operand, int) and self._timed[operand]

    def trend(self, operand: Operand) -> int | None:
        """1 if it cannot fall with time, −1 if it cannot rise, 0 for a constant, None if unknown."""
        return self._trends[operand] if isinstance(operand, int) else 0

    def value(self, operand: Operand, time: float | None) -> Real:
        latest = self._latest
        if latest[0] != time:
            latest = self._latest = (time, {})
        return descend(self._evaluate(operand, time, latest[1]))

    def _fold(self, call: Call) -> Operand:
        operator, operands = call
        if operator == "ite":
            if isinstance(operands[0], Real) and truth(operands[0]).exact:
                return operands[1] if truth(operands[0]) == ONE else operands[2]
        elif all(isinstance(operand, Real) for operand in operands):
            with suppress(ModelError):  # it may lie in a branch that is never taken
                return OPERATORS[operator].function(*operands)
        self.calls.append(call)
        self._timed.append(any(map(self.timed, operands)))
        self._trends.append(self._trend_of(call))
        return len(self.calls) - 1

    def _trend_of(self, call: Call) -> int | None:
        operator, operands = call
        trends = [self.trend(operand) for operand in operands]
        constants = [operand for operand in operands if isinstance(operand, Real)]
        if operator in _LAWS:
            unrepaired = operator != "GLM" or operands[2] == ZERO
            return trends[-1] if unrepaired and all(trend == 0 for trend in trends[:-1]) else None
        if operator == "mul" or (operator == "div" and trends[0] != 0):
            if len(constants) != len(operands) - 1 or any(x.lower < 0 < x.upper for x in constants):
                return None
            signs = [math.prod(-1 if x.lower < 0 else 1 for x in constants)] * len(operands)
        elif operator in ("neg", "sub"):
            signs = [1 if operator == "sub" else -1] + [-1] * (len(operands) - 1)
        elif operator in _RISING:
            signs = [1] * len(operands)
        else:
            return None
        found = {trend and trend * sign for trend, sign in zip(trends, signs, strict=True)} - {0}
        return found.pop() if len(found) == 1 else None

    def _evaluate(self, operand: Operand, time: float | None, known: dict[int, Real]) -> Step[Real]:
        if isinstance(operand, Real):
            return operand
        if operand in known:
            return known[operand]
        operator, operands = self.calls[operand]
        if operand == TIME:
            if time is None or time == math.inf:
                raise ModelError("its expression has no long-run value; give a finite --time")
            return Real.of(time)
        if operator == "ite":
            condition = truth((yield self._evaluate(operands[0], time, known)))
            value: Real = yield self._evaluate(operands[1 if condition.upper else 2], time, known)
            if not condition.exact:
                value = value.hull((yield self._evaluate(operands[2], time, known)))
        else:
            long_run = time == math.inf and operator in _LAWS and operands[-1] == TIME
            values: list[Real | None] = []
            for item in operands[:-1] if long_run else operands:
                values.append((yield self._evaluate(item, time, known)))
            value = OPERATORS[operator].function(*values, *[None] * long_run)
        known[operand] = value
        return value


def probability(value: Real) -> Bounds:
    if value.upper < -_OVERSHOOT or value.lower > 1 + _OVERSHOOT:
        raise ModelError(f"a probability must be from 0 to 1, not {value}")
    value = value.max(ZERO).min(ONE)
    q, p = value.interval(), (1 - value).interval()
    return Bounds.of(q.lower, q.upper, p.lower, p.upper)


@dataclass(frozen=True, slots=True)
class Computed(Component):
    """Down with the probability that an expression gives at the mission time. `place` is where it stands."""

    program: Program
    operand: Operand
    place: str

    def down(self, time: float | None) -> Bounds:
        try:
            return probability(self.program.value(self.operand, time))
        except ModelError as error:
            raise ModelError(f"{self.place}: at time {time:g}, {error}") from None

    @property
    def has_life(self) -> bool:
        return self.program.trend(self.operand) == 1


@dataclass(frozen=True, slots=True)
class Frequency:
    """The frequency of an initiating event at a mission time."""

    program: Program
    operand: Operand

    def __call__(self, time: float | None) -> Interval:
        return self.program.value(self.operand, time).within(0, None, "a frequency").interval()
