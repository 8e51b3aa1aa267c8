"""Common-cause fractions whose factors are uncertain."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import comb

from optbound.model.expressions.program import Operand, Program
from optbound.numerics.interval import Interval
from optbound.numerics.rationals import ONE, Real


@dataclass(frozen=True, slots=True)
class UncertainFraction(Interval):
    """A fraction with the factors at their means, and the expression from which it is drawn."""

    program: Program
    operand: Operand


def uncertain_fractions(
    levels: dict[int, Interval], model: str, size: int, program: Program, factors: Sequence[Operand]
) -> dict[int, Interval]:
    """The fractions of a group of `size`, by the number of members that fail, made ready for sampling."""
    if not any(map(program.uncertain, factors)):
        return levels
    call = program.call

    def fraction(level: int) -> Operand:
        if model == "beta-factor":
            return call("sub", (ONE, factors[0])) if level == 1 else factors[0]
        if model == "phi-factor":
            return factors[level - 1]
        if model == "MGL":
            stops = [call("sub", (ONE, factor)) for factor in factors[level - 1 : level]]
            share = call("mul", (*factors[: level - 1], *stops))
        else:
            weights = [call("mul", (Real.of(k), factor)) for k, factor in enumerate(factors, 1)]
            share = call("div", (weights[level - 1], call("add", weights)))
        return call("div", (share, Real.of(comb(size - 1, level - 1))))

    return {k: UncertainFraction(mean.lower, mean.upper, program, fraction(k)) for k, mean in levels.items()}
