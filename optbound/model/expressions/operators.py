"""The operators of Open-PSA expressions, on enclosed reals. A random deviate gives its mean."""

import math
import operator
import sys
from collections.abc import Callable, Container
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

from optbound.errors import ModelError
from optbound.model.expressions import built_ins
from optbound.model.expressions.built_ins import truth
from optbound.numerics.interval import LIBM_ULPS, Interval
from optbound.numerics.rationals import ONE, ZERO, Real

PI = Real.of(Interval(math.pi, math.nextafter(math.pi, 4)))
_SEVERAL = range(1, sys.maxsize)


class Operator(NamedTuple):
    """The numbers of operands that an operator may have, and the enclosure of its value."""

    arities: Container[int]
    function: Callable[..., Real]


def _chain(function: Callable[[Real, Real], Real]) -> Operator:
    return Operator(_SEVERAL, lambda *operands: reduce(function, operands))


def _less(a: Real, b: Real) -> Real:
    return ONE if a.upper < b.lower else ZERO if a.lower >= b.upper else ZERO.hull(ONE)


def _libm(function: Callable[[float], float], x: float) -> Real:
    y = function(x)
    error = LIBM_ULPS * math.ulp(y) if x else math.ulp(y) * (y not in (0, 1))
    return Real.of(y) + Real.of(Interval(-error, error))


def _monotone(function: Callable[[float], float], x: Real) -> Real:
    ends = x.interval()
    return _libm(function, ends.lower).hull(_libm(function, ends.upper))


def _wave(function: Callable[[float], float], x: Real) -> Real:
    """sin or cos, which move no faster than their argument."""
    near = x.interval().lower
    reach = (x - Real.of(near)).upper
    return (_libm(function, near) + Real(-reach, reach)).within(-1, 1, "a sine")


def _tanh(x: Real) -> Real:
    def rising(end: Real) -> Real:
        falling = (abs(end) * -2).exp()
        return (1 - falling) / (falling + 1) * (1 if end.lower >= 0 else -1)

    return rising(Real.of(x.lower)).hull(rising(Real.of(x.upper)))


def _log10(x: Real) -> Real:
    value = x.log() / Real.of(10).log()
    whole = Real.of(round(value.lower))
    return whole if x == Real.of(10) ** whole else value


def _uniform(low: Real, high: Real) -> Real:
    if low.lower > high.upper:
        raise ModelError(f"a uniform deviate cannot run from {low} to {high}")
    return (low + high) / 2


def _normal(mean: Real, deviation: Real) -> Real:
    deviation.within(0, None, "a standard deviation")
    return mean


def _lognormal(*operands: Real) -> Real:
    """(mean, error factor, confidence level), or the (μ, σ) of the logarithm."""
    if len(operands) == 3:
        operands[1].within(1, None, "an error factor")
        operands[2].within(0, 1, "a confidence level")
        return operands[0].within(0, None, "a lognormal mean")
    sigma = operands[1].within(0, None, "a standard deviation")
    return (operands[0] + sigma * sigma / 2).exp()


def _beta(alpha: Real, beta: Real) -> Real:
    return alpha.positive("a beta shape") / (alpha + beta.positive("a beta shape"))


def _histogram(start: Real, *bins: Real) -> Real:
    """Each bin is its upper end and its value, and counts by its width."""
    ends = [start, *bins[::2]]
    widths = [(high - low).positive("the width of a bin") for low, high in pairwise(ends)]
    return reduce(operator.add, map(operator.mul, widths, bins[1::2]), ZERO) / (ends[-1] - start)


OPERATORS: dict[str, Operator] = {
    "neg": Operator({1}, operator.neg),
    "add": _chain(operator.add),
    "sub": _chain(operator.sub),
    "mul": _chain(operator.mul),
    "div": _chain(operator.truediv),
    "min": _chain(Real.min),
    "max": _chain(Real.max),
    "mean": Operator(_SEVERAL, lambda *operands: reduce(operator.add, operands) / len(operands)),
    "pi": Operator({0}, lambda: PI),
    "abs": Operator({1}, abs),
    "acos": Operator({1}, lambda x: _monotone(math.acos, x.within(-1, 1, "a cosine")).max(ZERO)),
    "asin": Operator({1}, lambda x: _monotone(math.asin, x.within(-1, 1, "a sine"))),
    "atan": Operator({1}, lambda x: _monotone(math.atan, x)),
    "cos": Operator({1}, lambda x: _wave(math.cos, x)),
    "sin": Operator({1}, lambda x: _wave(math.sin, x)),
    "tan": Operator({1}, lambda x: _wave(math.sin, x) / _wave(math.cos, x)),
    "cosh": Operator({1}, lambda x: (x.exp() + (-x).exp()) / 2),
    "sinh": Operator({1}, lambda x: (x.exp() - (-x).exp()) / 2),
    "tanh": Operator({1}, _tanh),
    "exp": Operator({1}, Real.exp),
    "log": Operator({1}, Real.log),
    "log10": Operator({1}, _log10),
    "sqrt": Operator({1}, Real.sqrt),
    "pow": Operator({2}, operator.pow),
    "mod": Operator({2}, lambda a, b: a - (a / b).rounded(math.trunc) * b),
    "ceil": Operator({1}, lambda x: x.rounded(math.ceil)),
    "floor": Operator({1}, lambda x: x.rounded(math.floor)),
    "not": Operator({1}, lambda x: 1 - truth(x)),
    "and": Operator(_SEVERAL, lambda *operands: reduce(Real.min, map(truth, operands))),
    "or": Operator(_SEVERAL, lambda *operands: reduce(Real.max, map(truth, operands))),
    "eq": Operator({2}, lambda a, b: 1 - truth(a - b)),
    "df": Operator({2}, lambda a, b: truth(a - b)),
    "lt": Operator({2}, _less),
    "gt": Operator({2}, lambda a, b: _less(b, a)),
    "leq": Operator({2}, lambda a, b: 1 - _less(b, a)),
    "geq": Operator({2}, lambda a, b: 1 - _less(a, b)),
    "exponential": Operator({2}, built_ins.exponential),
    "GLM": Operator({4}, built_ins.glm),
    "Weibull": Operator({4}, built_ins.weibull),
    "periodic-test": Operator({4, 5, 11}, built_ins.periodic_test),
    "uniform-deviate": Operator({2}, _uniform),
    "normal-deviate": Operator({2}, _normal),
    "lognormal-deviate": Operator({2, 3}, _lognormal),
    "gamma-deviate": Operator({2}, lambda k, scale: k.positive("a shape") * scale.positive("a scale")),
    "beta-deviate": Operator({2}, _beta),
    "histogram": Operator(range(3, sys.maxsize, 2), _histogram),
}
DEVIATES = frozenset(name for name in OPERATORS if name.endswith("-deviate") or name == "histogram")
