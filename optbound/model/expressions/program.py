"""Expressions in the mission time and in random deviates, and the components whose probability they give."""

import math
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from optbound.errors import ModelError
from optbound.model.components import Component, Fixed
from optbound.model.expressions.built_ins import failure_rate, truth
from optbound.model.expressions.operators import DEVIATES, OPERATORS
from optbound.numerics.interval import Bounds, Interval
from optbound.numerics.rationals import ONE, ZERO, Real
from optbound.runtime.recursion import Step, descend

Operand = Real | int  # a constant, or the index of a call in a program
TIME = 0  # the call that gives the mission time

_LAWS = ("exponential", "Weibull", "GLM")  # their last operand is a time, and they have a long-run value
_RISING = ("add", "min", "max", "mean", "exp", "log", "log10", "sqrt", "floor", "ceil")
_OVERSHOOT = Fraction(1, 10**15)  # Tuning: decimals that sum to 1 may pass it as doubles


class Call(NamedTuple):
    """One step of a program. Its operands are constants, or earlier steps."""

    operator: str
    operands: tuple[Operand, ...]


@dataclass(frozen=True, slots=True)
class Uncertain(Real):
    """A constant with its deviates at their means. `call` is the call of the program that gave it."""

    call: int


class Program:
    """All expressions of a model as one flat list, in which equal calls are shared and constants folded."""

    def __init__(self) -> None:
        self.calls = [Call("system-mission-time", ())]
        self._trends: list[int | None] = [1]
        self._timed = [True]
        self._uncertain = [False]
        self._known: dict[tuple[Call, Hashable], Operand] = {}
        self._latest: tuple[float | Real | None, dict[int, Real]] = (None, {})

    def call(self, operator: str, operands: Sequence[Operand]) -> Operand:
        """`operator` is "ite" or one of OPERATORS."""
        return self.deviate(operator, operands, None)

    def deviate(self, operator: str, operands: Sequence[Operand], key: Hashable) -> Operand:
        """A call that may be random. All uses of one `key` with the same operands get the same draw."""
        call = Call(operator, tuple(operands))
        if (call, key) not in self._known:
            self._known[call, key] = self._fold(call)
        return self._known[call, key]

    def uncertain(self, operand: Operand) -> bool:
        """Whether it depends on a deviate."""
        return self._uncertain[operand] if isinstance(operand, int) else isinstance(operand, Uncertain)

    def timed(self, operand: Operand) -> bool:
        return isinstance(operand, int) and self._timed[operand]

    def trend(self, operand: Operand) -> int | None:
        """1 if it cannot fall with time, −1 if it cannot rise, 0 for a constant, None if unknown."""
        return self._trends[operand] if isinstance(operand, int) else 0

    def as_law(self, operand: int) -> tuple[str | None, list[Real]]:
        """A call's operator and numbers. The operator is None unless the time alone follows the numbers."""
        operator, operands = self.calls[operand]
        numbers = [number for number in operands if isinstance(number, Real)]
        return operator if operands == (*numbers, TIME) else None, numbers

    def value(self, operand: Operand, time: float | Real | None) -> Real:
        """Encloses the operand at a time, or over a range of times, with the deviates at their means."""
        latest = self._latest
        if latest[0] != time:
            latest = self._latest = (time, {})
        return descend(self._evaluate(operand, time, latest[1]))

    def _fold(self, call: Call) -> Operand:
        operator, operands = call
        uncertain = operator in DEVIATES or any(map(self.uncertain, operands))
        value: Operand | None = None
        if operator == "ite":
            if isinstance(operands[0], Real) and truth(operands[0]).exact:
                value = operands[1] if truth(operands[0]) == ONE else operands[2]
                uncertain = self.uncertain(operands[0])
        elif all(isinstance(operand, Real) for operand in operands):
            with suppress(ModelError):  # it may lie in a branch that is never taken
                value = OPERATORS[operator].function(*operands)
        if value is not None and not uncertain:
            return value
        self.calls.append(call)
        self._timed.append(any(map(self.timed, operands)))
        self._uncertain.append(uncertain or any(map(self.uncertain, operands)))
        self._trends.append(self._trend_of(call))
        index = len(self.calls) - 1
        if isinstance(value, Real) and not self._timed[index]:
            return Uncertain(value.lower, value.upper, index)
        return index

    def _trend_of(self, call: Call) -> int | None:
        operator, operands = call
        trends = [self.trend(operand) for operand in operands]
        constants = [operand for operand in operands if isinstance(operand, Real)]
        if operator in _LAWS:
            unrepaired = operator != "GLM" or (isinstance(operands[2], Real) and operands[2].upper == 0)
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

    def _evaluate(self, operand: Operand, time: float | Real | None, known: dict[int, Real]) -> Step[Real]:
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
            long_run = bool(time == math.inf) and operator in _LAWS and operands[-1] == TIME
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
    return Bounds.from_sides(value.interval(), (1 - value).interval())


@dataclass(frozen=True, slots=True)
class Computed(Component):
    """A component that is down with the probability that an expression gives at the mission time.

    `place` is where it stands in the file. `failure_rate` is the constant rate at which it fails while it
    is up, if it is known to have one.
    """

    program: Program
    operand: Operand
    place: str
    failure_rate: Interval | None = None

    def down(self, time: float | None) -> Bounds:
        try:
            return probability(self.program.value(self.operand, time))
        except ModelError as error:
            raise ModelError(f"{self.place}: at time {time:g}, {error}") from None

    @property
    def has_life(self) -> bool:
        return self.program.trend(self.operand) == 1


def component_of(program: Program, operand: Operand, place: str) -> Component:
    """The component that is down with the probability `operand`.

    A plain exponential or Weibull law becomes a life, for which more methods are open.
    """
    source = Computed(program, operand, place) if program.uncertain(operand) else None
    if not isinstance(operand, int) or not program.timed(operand):
        return Fixed(probability(program.value(operand, None)), source=source)
    operator, numbers = program.as_law(operand)
    if not operator or not all(0 <= x.lower <= x.upper <= 1e100 for x in numbers):
        return Computed(program, operand, place)

    from optbound.model.laws.lives import Exponential, Weibull  # they bring in numpy
    from optbound.model.laws.processes import Unrepaired

    if operator == "exponential" and numbers[0].lower >= 1e-100:
        return Unrepaired(Exponential(numbers[0].interval()), source=source)
    if operator == "Weibull":
        scale, shape, shift = (number.interval() for number in numbers)
        doubles = scale.lower == scale.upper and shape.lower == shape.upper
        if doubles and shift.upper == 0 and scale.lower >= 1e-100 and 0.02 <= shape.lower <= 1e4:
            return Unrepaired(Weibull(shape.lower, scale.lower), source=source)
    return Computed(program, operand, place, failure_rate(operator, numbers))


@dataclass(frozen=True, slots=True)
class Frequency:
    """The frequency of an initiating event at a mission time."""

    program: Program
    operand: Operand

    def __call__(self, time: float | None) -> Interval:
        return self.program.value(self.operand, time).within(0, None, "a frequency").interval()
