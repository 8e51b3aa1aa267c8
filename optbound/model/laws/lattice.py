"""A component's alternation of lives and repairs, with durations rounded to multiples of a step.

Events of step j stand for those around the time j·step. The rounding keeps every mean, so one-time
quantities are second-order accurate even when repairs are far shorter than the step.
"""

from typing import NamedTuple

import numpy as np

from optbound.model.laws.lives import Law
from optbound.numerics.convolution import convolve, masses
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget


class Course(NamedTuple):
    """A component's future, jointly with its *marks*: that it was down, or failing, at some earlier steps."""

    weight: float  # the probability of the marks alone
    pending: Floats  # after step j, still in the repair that was under way at the last mark
    first: Floats  # the next cycle starts in step j
    fails: Floats  # in step j
    down: Floats  # during step j: the mean of before and after


class Lattice:
    """One component's cycles: a life and then a repair, or with a `spare` the longer of the two."""

    def __init__(
        self, life: Law, repair: Law | None, spare: bool, step: float, count: int, budget: Budget
    ) -> None:
        lives = life.rounded(step, count, budget)
        repairs = repair.rounded(step, count, budget) if repair else (np.zeros(count + 1), np.ones(count + 1))
        self.spare, self.life, self.unrepaired = spare, masses(lives), repairs[1]
        self.repair = masses(repairs)
        if spare:
            cycle = masses((lives[0] * repairs[0], lives[1] + lives[0] * repairs[1]))
            fails, down = self.life * (self.unrepaired + self.repair / 2), lives[0] * self.unrepaired
            self._ended = _during(lives[0], 0.0)
        else:
            cycle = convolve(self.life, self.repair)
            fails, down = self.life, convolve(self.life, self.unrepaired)
        self._renewals = _renewals(cycle, budget)
        self._fails, self._down = convolve(self._renewals, fails), convolve(self._renewals, down)

    def begin(self, down: float) -> Course:
        """From new, or with probability `down` from the start of a repair."""
        # The first life is spent with the spare idle, so the first cycle starts when it ends.
        new = self.life if self.spare else np.append(1.0, np.zeros(len(self.life) - 1))
        return self._follow(1.0, (1 - down) * new + down * self.repair, down * self.unrepaired, down)

    def given_down(self, course: Course, step: int) -> Course:
        if self.spare:
            begun = convolve(course.first[: step + 1], self._renewals[: step + 1]) * self._ended[step::-1]
        else:
            begun = np.append(course.fails[:step], course.fails[step] / 2)
        return self._resume(float(course.down[step]), course.pending + convolve(self.unrepaired, begun), step)

    def given_failure(self, course: Course, step: int) -> Course:
        if self.spare:
            pending = convolve(
                self.unrepaired,
                convolve(course.first[: step + 1], self._renewals[: step + 1]) * self.life[step::-1],
            )
        else:
            pending = course.fails[step] * np.roll(self.unrepaired, step)
        return self._resume(float(course.fails[step]), pending, step)

    def _resume(self, weight: float, pending: Floats, step: int) -> Course:
        pending[:step] = weight
        return self._follow(weight, _before(pending, weight) - pending, pending, weight)

    def _follow(self, weight: float, first: Floats, pending: Floats, before: float) -> Course:
        down = _during(pending + convolve(first, self._down), before)
        return Course(weight, pending, first, convolve(first, self._fails), down)


def _during(after: Floats, first: float) -> Floats:
    return (after + _before(after, first)) / 2


def _before(after: Floats, first: float) -> Floats:
    return np.concatenate(([first], after[:-1]))


def _renewals(cycle: Floats, budget: Budget) -> Floats:
    """The power series 1 / (1 − cycle), by Newton's iteration, which doubles its length each time."""
    series = np.array([1 / (1 - cycle[0])])
    while len(series) < len(cycle):
        budget.check()
        excess = convolve(cycle[: 2 * len(series)], series)[len(series) :]
        series = np.append(series, convolve(excess, series))
    return series
