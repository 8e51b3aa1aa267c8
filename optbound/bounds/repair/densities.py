"""The integrands of the moments: the rate of system failures at one, two or three instants."""

from dataclasses import dataclass, field

import numpy as np

from optbound.diagrams.bdd.failure_rates import DOWN, FAILING, UP, Tuples
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget


@dataclass(frozen=True)
class Density:
    """The joint rate of system failures at some instants, from an exact diagram.

    The *marks* are each component's probabilities of being up, down or failing at those instants. `kinds`
    gives each variable's row of them; like components share one.
    """

    tuples: Tuples
    kinds: Ints = field(compare=False)  # in the cache, the tuples tell it from others

    @property
    def work(self) -> int:
        """About the nanoseconds for one point."""
        return int(self.tuples.work + 20 * 4**self.tuples.instants * (self.kinds.max(initial=0) + 1))

    def at(self, marks: Floats, magnitudes: bool, budget: Budget) -> Floats:
        """Its value at each point. With `magnitudes`, a bound for all complex marks that are no larger."""
        return np.asarray(self.tuples.sweep(marks, self.kinds, magnitudes, budget)[-1])


@dataclass(frozen=True)
class Excess(Density):
    """An upper bound on Σ ω_i·B_i, from diagrams that lie above and below the system's function.

    B_i ≤ U(i down) − L(i up) = (U − L) + a_i·∂_i U + q_i·∂_i L, even if neither diagram is coherent.
    """

    lower: Tuples

    @property
    def work(self) -> int:
        return 2 * super().work + self.lower.work

    def at(self, marks: Floats, magnitudes: bool, budget: Budget) -> Floats:
        ends = []
        for tuples, mark in ((self.tuples, UP), (self.lower, DOWN)):
            weighted = marks.copy()
            weighted[:, FAILING] *= marks[:, mark]
            ends.append(tuples.sweep(weighted, self.kinds, magnitudes, budget))
        (upper, upper_slope), (lower, lower_slope) = ends
        failures = np.bincount(self.kinds, minlength=len(marks)) @ marks[:, FAILING]
        apart = upper + lower if magnitudes else upper - lower
        return np.asarray(failures * apart + upper_slope + lower_slope)
