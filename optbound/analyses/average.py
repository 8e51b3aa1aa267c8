"""The mean and the peak of the unavailability over [0, T], and the mean frequency of failures.

`unavailability.py` divides the period into cells, and encloses each.

The frequency needs no derivative. A component that fails at the constant rate λ_i brings a coherent system of
independent components down at the rate λ_i·p_i·B_i, with B_i its Birnbaum importance, and p_i·B_i is
Q(i down) − Q. So the mean frequency is Σ λ_i·(mean of Q with i down − mean of Q).
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np

from optbound.analyses.repeated import LEAST_GAP
from optbound.analyses.unavailability import NARROW, USELESS, Cells, Division, Unavailability
from optbound.bounds.registry import methods_for
from optbound.bounds.repair.subsystem import expected_failures
from optbound.engine.options import Options, json_number
from optbound.engine.result import Result, Status, checksum, ends
from optbound.errors import ModelError
from optbound.model.components import Component
from optbound.model.curves import failure_rate
from optbound.model.expressions.program import Frequency
from optbound.model.model import Model
from optbound.model.systems import GateSystem
from optbound.numerics.interval import UNKNOWN, Bounds, Interval
from optbound.numerics.interval_arrays import Q_HI, Q_LO
from optbound.questions.question import BinaryQuestion, Question
from optbound.questions.survival import SurvivalQuestion, beyond_one_instant, is_complete
from optbound.runtime import clock
from optbound.runtime.budget import Budget, OutOfMemory, OutOfTime

SAVED = ("unreliability", "reliability", "peak", "sil", "failure_frequency", "certified")  # in the checksum
_BANDS = (1e-1, 1e-2, 1e-3, 1e-4)  # Proof: in IEC 61508, low demand, level k needs a mean below the k-th
_DRAWN = 600  # Tuning: points of the curve
_LEAST_FREQUENCY_GAP = 1e-9  # Tuning: it is a difference of means, and so has fewer digits


@dataclass
class Average:
    """What is known so far of one target over [0, time]. `frequency` is None if it is not offered.

    Each figure is narrowed until it meets the gap or, if that is given, until `settled` holds of its name and
    its interval. The names are "mean", "complement", "peak" and "frequency".
    """

    question: BinaryQuestion
    options: Options
    settled: Callable[[str, Interval], bool] | None = None
    mean: Bounds = UNKNOWN
    peak: Interval = field(default_factory=lambda: Interval(0.0, 1.0))
    peak_time: float = 0.0
    frequency: Interval | None = None
    no_frequency: str | None = None
    certified: bool = True
    frequency_certified: bool = True
    status: Status = "time_limit"
    seconds: float = 0.0
    curve: list[tuple[float, float]] = field(default_factory=list)

    def to_result(self) -> Result:
        question, details = self.question, dict[str, Any]()
        details["peak"] = ends(self.peak) | {"time": self.peak_time}
        details["sil"] = safety_levels(self.mean)
        if self.frequency:
            upper = json_number(self.frequency.upper)
            found = {"lower": self.frequency.lower, "upper": upper, "certified": self.frequency_certified}
            details["failure_frequency"] = found
        elif self.no_frequency:
            details["no_failure_frequency"] = self.no_frequency
        saved = {"unreliability": ends(self.mean.q), "reliability": ends(self.mean.p), **details}
        details["checksum"] = checksum(saved | {"certified": self.certified}, SAVED)
        details["curve"] = [{"time": time, "unavailability": q} for time, q in self.curve]
        initiator = initiating_frequency(question)
        return Result(
            target=question.target,
            time=question.time,
            dependence=question.dependence.label,
            bounds=self.mean,
            status=self.status,
            certified=self.certified,
            seconds=self.seconds,
            chosen=("average", "average"),
            rows=[],
            frequency=initiator and initiator * self.mean.q,
            details=details,
        )

    def narrow(self, budget: Budget) -> None:
        """First the mean, then the peak and the frequency, and with any time left the mean again."""
        began, parts = clock.now(), [self.question.model.components[c] for c in self.question.support]
        self.certified = all(part.certified for part in parts)
        try:
            rates = self._offer_frequency(parts, budget)
            system = Unavailability(self.question, self.options, budget)
            self.certified = system.certified
            division = Division(system, budget)
            with suppress(OutOfTime):
                self._mean(division, budget.share(0.6))
            with suppress(OutOfTime):
                self._peak(division, budget.share(0.25))
            with suppress(OutOfTime):
                if self.frequency:
                    share = budget.share(1 / (2 if self.status == "time_limit" else 1))
                    self._by_rates(division, rates, share) if rates else self._by_moments(share)
            if self.status == "time_limit":
                self._mean(division, budget)
        except OutOfTime:
            pass
        except (OutOfMemory, MemoryError):
            self.status = "memory_limit" if self.status == "time_limit" else self.status
        finally:
            self.seconds = clock.now() - began

    def _enough(self, name: str, found: Interval, least_gap: float = LEAST_GAP) -> bool:
        if self.settled:
            return self.settled(name, found)
        return found.upper - found.lower <= max(self.options.gap, least_gap) * found.upper < math.inf

    @property
    def _useless(self) -> float:
        return USELESS / 100 if self.settled else max(USELESS, self.options.gap)

    def _mean(self, division: Division, budget: Budget) -> None:
        try:
            for mean in division.for_the_mean(budget, self._useless):
                self.mean = beyond_one_instant(self.question, mean)
                if self._enough("mean", mean.q) and self._enough("complement", mean.p):
                    break
            self.status = "converged" if self.mean.gap <= self.options.gap else "exhausted"
        finally:
            self.curve = _drawn(division.cells)

    def _peak(self, division: Division, budget: Budget) -> None:
        for peak, time in division.for_the_peak(budget, self._useless):
            self.peak_time = time
            self.peak = beyond_one_instant(self.question, Bounds.from_q(peak.lower, peak.upper)).q
            if self._enough("peak", peak):
                return

    def _offer_frequency(self, parts: list[Component], budget: Budget) -> list[Interval] | None:
        """Decides whether a frequency is offered. Returns the failure rates, if all are constant."""
        question = self.question
        if all(part.has_life for part in parts):
            return None
        known = {part: failure_rate(part, question.time or 0.0, budget) for part in set(parts)}
        rates = [rate for part in parts if (rate := known[part])]
        ageing = [question.names[c] for c in question.support if not known[question.model.components[c]]]
        if not question.coherent or not is_complete(question):
            self.no_frequency = "it needs a coherent system with all its cuts or paths"
        elif question.assumption != "independent":
            self.no_frequency = "it needs independent components"
        elif ageing and methods_for("survival")["abe"].objection(SurvivalQuestion.of(question)):
            self.no_frequency = f"{ageing[0]!r} does not fail at one constant rate, or its tests take it down"
        else:
            self.frequency = Interval(0.0, math.inf)
        return None if ageing else rates

    def _by_rates(self, division: Division, rates: list[Interval], budget: Budget) -> None:
        places = [place for place, rate in enumerate(rates) if rate.upper]
        self.frequency = last = Interval(0.0, sum(rates, Interval.of(0)).upper)
        self.frequency_certified, finer = self.certified, division.for_the_mean(budget, 0.0)
        while True:
            mean, *down = division.means_given([None, *places], budget)
            terms = (rates[place] * _rise(mean, forced) for place, forced in zip(places, down, strict=True))
            self.frequency = found = sum(terms, Interval.of(0)).clip(0, math.inf)
            stalled = not self.settled and found.upper - found.lower > 0.9 * (last.upper - last.lower)
            if self._enough("frequency", found, _LEAST_FREQUENCY_GAP) or stalled:
                return
            if len(list(islice(finer, 4))) < 2:  # a few rounds of halving, if any can gain
                return
            last = found

    def _by_moments(self, budget: Budget) -> None:
        period = SurvivalQuestion.of(self.question)
        for count, certified in expected_failures(period, budget):
            self.frequency_certified = certified
            self.frequency = (count / period.period).clip(0, math.inf)
            if self._enough("frequency", self.frequency):
                return


def average(model: Model, options: Options, budget: Budget) -> list[Result]:
    """A result for each target and time, whose unreliability is the mean unavailability up to that time."""
    found = [Average(checked(question), options) for question in options.questions(model)]
    for done, each in enumerate(found):
        try:
            each.narrow(budget.share(2 / (len(found) - done + 1)))
        except KeyboardInterrupt:
            for unfinished in found[done:]:
                unfinished.status = "interrupted"
            break
    return [each.to_result() for each in found]


def checked(question: Question) -> BinaryQuestion:
    if not isinstance(question, BinaryQuestion) or (time := question.time) is None:
        raise ModelError("--measure average needs binary components that change with time")
    if not 0 < time < math.inf:
        raise ModelError(f"--measure average needs a period of some length, but the time is {time:g}")
    return question


def safety_levels(mean: Bounds) -> dict[str, int]:
    """The safety integrity level that the interval guarantees, and the best that it allows."""
    return {end: sum(q < band for band in _BANDS) for end, q in (("lower", mean.q_hi), ("upper", mean.q_lo))}


def initiating_frequency(question: Question) -> Interval | None:
    """That of a sequence. One that changes with time cannot be taken out of the mean."""
    given = frequency_expression(question)
    return None if given and given.program.timed(given.operand) else question.frequency


def frequency_expression(question: Question) -> Frequency | None:
    system = question.model.system
    given = system.frequencies.get(question.target) if isinstance(system, GateSystem) else None
    return given if isinstance(given, Frequency) else None


def _rise(before: Bounds, after: Bounds) -> Interval:
    """By how much q has grown, from whichever of q and p tells more."""
    return (after.q - before.q).meet(before.p - after.p).clip(0, 1)


def _drawn(cells: Cells) -> list[tuple[float, float]]:
    """Points of the curve. Of too many, the lowest and the highest of each short run are kept."""
    seen = cells.seen & (cells.ends - cells.starts > NARROW * cells.ends)
    times, values = cells.times[seen].ravel(), cells.edges[seen][..., [Q_LO, Q_HI]].mean(axis=2).ravel()
    order = np.argsort(times, kind="stable")
    if len(order) > _DRAWN:
        runs = np.array_split(order, _DRAWN // 2)
        order = np.concatenate([run[np.unique([values[run].argmin(), values[run].argmax()])] for run in runs])
    return list(zip(times[order].tolist(), values[order].tolist(), strict=True))
