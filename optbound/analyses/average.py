"""The mean and the peak of the unavailability over [0, T], and the mean frequency of failures.

The period is divided at the tests, and then wherever a finer division narrows the answer most.
`unavailability.py` encloses each cell.

The frequency needs no derivative. A component that fails at the constant rate λ_i brings a coherent system of
independent components down at the rate λ_i·p_i·B_i, with B_i its Birnbaum importance, and p_i·B_i is
Q(i down) − Q. So the mean frequency is Σ λ_i·(mean of Q with i down − mean of Q).
"""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from optbound.analyses.claims import Verdict, apart, inside, judged
from optbound.analyses.unavailability import NARROW, Cells, Unavailability
from optbound.engine.options import Options, json_number
from optbound.engine.result import Result, Status, checksum, ends
from optbound.errors import ModelError
from optbound.model.expressions.built_ins import SAME_INSTANT
from optbound.model.laws.curves import failure_rate
from optbound.model.model import Model
from optbound.numerics.interval import UNKNOWN, Bounds, Interval, widen_down, widen_up
from optbound.numerics.interval_arrays import Q_HI, Q_LO
from optbound.questions.question import BinaryQuestion, Question
from optbound.questions.survival import SurvivalQuestion, beyond_one_instant, is_complete
from optbound.runtime import clock
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget, OutOfMemory, OutOfTime

_BANDS = (1e-1, 1e-2, 1e-3, 1e-4)  # IEC 61508, low demand: level k needs a mean below the k-th
_LEAST_GAP = 1e-12  # Tuning: rounding is reached about here
_FLOOR = 1e-290  # Tuning: so is underflow
_USELESS = 1 / 50  # Tuning: dividing stops when it could gain less than this of the interval's width
_MOST_CELLS = 1 << 21  # Tuning: about 400 MB
_PEAK_CELLS = 2000  # Tuning: that the peak may add, beside four times those of the mean
_DRAWN = 600  # points of the curve
_SAVED = ("unreliability", "reliability", "peak", "sil", "failure_frequency", "certified")
_ANY = Interval(0.0, math.inf)


@dataclass
class Average:
    """What is known so far of one target over [0, time]. `frequency` is None if it is not offered."""

    question: BinaryQuestion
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
        details["sil"] = _levels(self.mean)
        if self.frequency:
            upper = json_number(self.frequency.upper)
            found = {"lower": self.frequency.lower, "upper": upper, "certified": self.frequency_certified}
            details["failure_frequency"] = found
        elif self.no_frequency:
            details["no_failure_frequency"] = self.no_frequency
        saved = {"unreliability": ends(self.mean.q), "reliability": ends(self.mean.p), **details}
        details["checksum"] = checksum(saved | {"certified": self.certified}, _SAVED)
        details["curve"] = [{"time": time, "unavailability": q} for time, q in self.curve]
        initiator = _initiator(question)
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

    def to_dict(self) -> dict[str, Any]:
        return self.to_result().to_dict()


def average(model: Model, options: Options, budget: Budget) -> list[Result]:
    """A result for each target and time, whose unreliability is the mean unavailability up to that time."""
    found = [Average(checked(question)) for question in options.questions(model)]
    for done, each in enumerate(found):
        try:
            _Search(each, options).run(budget.within(2 * budget.remaining() / (len(found) - done + 1)))
        except KeyboardInterrupt:
            for unfinished in found[done:]:
                unfinished.status = "interrupted"
            break
    return [each.to_result() for each in found]


def prove_again(
    saved: Mapping[str, Any], model: Model, options: Options, budget: Budget
) -> tuple[Verdict, str]:
    """Check one saved result, by solving until each interval lies inside the saved one."""
    [question] = replace(options, targets=(saved["target"],), times=(saved["time"],)).questions(model)
    mean = Bounds(*(saved[side][end] for side in _SAVED[:2] for end in ("lower", "upper")))
    initiator = _initiator(question)
    complaints = {
        "the intervals were altered": saved["checksum"] != checksum(saved, _SAVED),
        "the stated dependence is not the one used": saved["dependence"] != question.dependence.label,
        "the safety integrity levels do not follow from the interval": saved["sil"] != _levels(mean),
        "the gap is smaller than that of the interval": not saved["gap"] >= mean.gap,
        "it is wrongly called converged": saved["status"] == "converged" and not mean.gap <= options.gap,
        "the frequency does not follow from the interval": "frequency" in saved
        and not (initiator and inside(initiator * mean.q, _interval(saved["frequency"]))),
    }
    if complaint := next((words for words, true in complaints.items() if true), None):
        return "rejected", complaint
    mean = Bounds.of(*mean)  # each side holds the other to account
    claims = {"mean": mean.q, "complement": mean.p, "peak": _interval(saved["peak"])}
    if "failure_frequency" in saved:
        claims["frequency"] = _interval(saved["failure_frequency"])
    found = Average(checked(question))
    _Search(found, options, claims).run(replace(budget, gap=options.gap))
    if (saved["certified"] and not found.certified) or (
        "frequency" in claims and saved["failure_frequency"]["certified"] and not found.frequency_certified
    ):
        return "rejected", "it is wrongly called certified"
    proved = {
        "mean": found.mean.q,
        "complement": found.mean.p,
        "peak": found.peak,
        "frequency": found.frequency,
    }
    verdicts = [judged(f"the {name}", proved[name] or _ANY, claim) for name, claim in claims.items()]
    return min(verdicts, key=lambda verdict: ("rejected", "unconfirmed", "reproved").index(verdict[0]))


def checked(question: Question) -> BinaryQuestion:
    if not isinstance(question, BinaryQuestion) or question.time is None:
        raise ModelError("--measure average needs binary components that change with time")
    if not 0 < question.time < math.inf:
        raise ModelError(
            f"--measure average needs a period of some length, but the time is {question.time:g}"
        )
    return question


class Division:
    """Cells that cover the period. Those not yet looked at have the bounds that hold throughout."""

    def __init__(self, system: Unavailability, budget: Budget) -> None:
        self.system, self.throughout = system, system.throughout(budget)
        starts, count = system.jumps[:-1], len(system.jumps) - 1
        rows, edges = np.tile(self.throughout, (count, 1)), np.tile(self.throughout, (count, 3, 1))
        self.cells = Cells(starts, system.jumps[1:], rows, rows, np.full(count, math.inf), edges)

    def mean(self, means: Floats | None = None) -> Bounds:
        """Over the period, from the means over the cells."""
        weights = (self.cells.ends - self.cells.starts) / self.system.jumps[-1]
        columns = (self.cells.means if means is None else means) * weights[:, None]
        q_lo, q_hi, p_lo, p_hi = map(math.fsum, columns.T.tolist())
        lost = len(weights)
        lower, upper = (
            [widen_down(x, 4, lost) for x in (q_lo, p_lo)],
            [widen_up(x, 4, lost) for x in (q_hi, p_hi)],
        )
        return Bounds.of(lower[0], upper[0], lower[1], upper[1])

    def for_the_mean(self, budget: Budget, useless: float = _USELESS) -> Iterator[Bounds]:
        """Ever narrower means, for as long as dividing can gain."""
        while True:
            mean = self.mean()
            known = mean.meet(self.throughout)
            yield (mean := mean if known.empty else known)
            side = mean.q if mean.q_hi < mean.p_hi else mean.p
            weights = (self.cells.ends - self.cells.starts) / self.system.jumps[-1]
            fresh = self.cells.gains == math.inf
            gains = np.where(fresh, math.inf, np.where(self._divisible, self.cells.gains, 0.0) * weights)
            enough = max(useless * (side.upper - side.lower), _LEAST_GAP * side.upper / 100, _FLOOR)
            if not gains.sum() > enough or len(gains) > _MOST_CELLS:
                return
            self._refine(gains, gains >= gains.mean() / 2, budget)

    def for_the_peak(self, budget: Budget, useless: float) -> Iterator[tuple[Interval, float]]:
        """Ever narrower peaks, each with a time at which its lower end is reached.

        Jumps within rounding of each other count as one, so the cell between them is left out.
        """
        most = _PEAK_CELLS + 5 * len(self.cells.starts)
        while True:
            cells = self.cells
            real = cells.ends - cells.starts > 4 * float(SAME_INSTANT) * cells.ends
            lows = np.where(real[:, None], cells.edges[..., Q_LO], 0.0)
            highs, lower = np.where(real, cells.ranges[:, Q_HI], 0.0), float(lows.max())
            best = np.unravel_index(lows.argmax(), lows.shape)
            time = cells.ends[best[0]] if best[1] == 2 else cells.times[best]
            yield Interval(lower, max(lower, min(float(highs.max()), self.throughout.q_hi))), float(time)
            # No division can bring the upper end below that of a single instant.
            floor = float(
                np.where(real[:, None] & (cells.gains < math.inf)[:, None], cells.edges[..., Q_HI], 0).max()
            )
            excess = np.where(self._divisible | (cells.gains == math.inf), highs - floor, 0.0)
            enough = max(useless * (floor - lower), _LEAST_GAP * floor, _FLOOR)
            if not excess.max() > enough or len(excess) > most:
                return
            self._refine(excess, excess >= excess.max() / 2, budget)

    @property
    def _divisible(self) -> Any:
        widths = self.cells.ends - self.cells.starts
        return (widths > 4 * NARROW * self.cells.ends) & (widths > _FLOOR)

    def _refine(self, ranks: Floats, wanted: Any, budget: Budget) -> None:
        """Halve the wanted cells of the highest ranks, or look at them if they are new."""
        cells, batch = self.cells, self.system.batch
        chosen = np.flatnonzero(wanted)
        chosen = chosen[np.argsort(-ranks[chosen], kind="stable")[: max(batch // 2, 1 + len(ranks) // 64)]]
        starts, ends = cells.starts[chosen], cells.ends[chosen]
        halved = cells.gains[chosen] < math.inf
        middles = starts + (ends - starts) / 2
        starts, ends = (
            np.append(starts, middles[halved]),
            np.append(np.where(halved, middles, ends), ends[halved]),
        )
        parts = [Cells(*(np.delete(column, chosen, axis=0) for column in cells))]
        parts += [self.system.cells(starts[some], ends[some], budget) for some in _slices(len(starts), batch)]
        self.cells = Cells(*map(np.concatenate, zip(*parts, strict=True)))


class _Search:
    """Fills in an `Average`: its mean, then its peak, then its frequency.

    Each is narrowed until it meets the gap or, given `claims`, until it settles the claim of its name.
    """

    def __init__(
        self, found: Average, options: Options, claims: Mapping[str, Interval] | None = None
    ) -> None:
        self.found, self.question, self.options, self.claims = found, found.question, options, claims
        self.gap = max(options.gap, _LEAST_GAP)
        self.useless = max(_USELESS, options.gap) if claims is None else _USELESS / 100

    def run(self, budget: Budget) -> None:
        found, began = self.found, clock.now()
        found.certified = all(self.question.model.components[c].certified for c in self.question.support)
        try:
            rates = self._rates(budget)
            system = Unavailability(self.question, self.options, budget)
            found.certified = system.certified
            division = Division(system, budget)
            with suppress(OutOfTime):
                self._mean(division, budget.within(0.6 * budget.remaining()))
            with suppress(OutOfTime):
                self._peak(division, budget.within(0.25 * budget.remaining()))
            with suppress(OutOfTime):
                if found.frequency:
                    share = budget.within(budget.remaining() / (2 if found.status == "time_limit" else 1))
                    self._by_rates(division, rates, share) if rates else self._by_moments(share)
            if found.status == "time_limit":
                self._mean(division, budget)
        except OutOfTime:
            pass
        except (OutOfMemory, MemoryError):
            found.status = "memory_limit" if found.status == "time_limit" else found.status
        finally:
            found.seconds = clock.now() - began

    def _settles(self, name: str, proved: Interval, gap: float | None = None) -> bool:
        if self.claims is None:
            return proved.upper < math.inf and proved.upper - proved.lower <= (gap or self.gap) * proved.upper
        return (
            name not in self.claims or inside(proved, self.claims[name]) or apart(proved, self.claims[name])
        )

    def _mean(self, division: Division, budget: Budget) -> None:
        found = self.found
        try:
            for mean in division.for_the_mean(budget, self.useless):
                found.mean = beyond_one_instant(self.question, mean)
                if self.claims is None and mean.gap <= self.gap:
                    break
                if (
                    self.claims
                    and self._settles("mean", found.mean.q)
                    and self._settles("complement", found.mean.p)
                ):
                    break
            found.status = "converged" if found.mean.gap <= self.options.gap else "exhausted"
        finally:
            found.curve = _drawn(division.cells)

    def _peak(self, division: Division, budget: Budget) -> None:
        found = self.found
        for peak, found.peak_time in division.for_the_peak(budget, self.useless):
            found.peak = beyond_one_instant(self.question, Bounds.from_q(peak.lower, peak.upper)).q
            if self._settles("peak", found.peak if self.claims else peak):
                return

    def _rates(self, budget: Budget) -> list[Interval] | None:
        """Decides whether a frequency is offered. Returns the failure rates, if all are constant."""
        found, question = self.found, self.question
        parts = [question.model.components[c] for c in question.support]
        if all(part.has_life for part in parts):
            return None
        known = {part: failure_rate(part, question.time or 0.0, budget) for part in set(parts)}
        rates = [rate for part in parts if (rate := known[part])]
        if not question.coherent or not is_complete(question):
            found.no_frequency = "it needs a coherent system with all its cuts or paths"
        elif question.assumption != "independent":
            found.no_frequency = "it needs independent components"
        elif len(rates) < len(parts) and _abe().objection(SurvivalQuestion.of(question)):
            name = next(
                question.names[c] for c, part in zip(question.support, parts, strict=True) if not known[part]
            )
            found.no_frequency = f"{name!r} does not fail at one constant rate, or its tests take it down"
        else:
            found.frequency = _ANY
        return rates if len(rates) == len(parts) else None

    def _by_rates(self, division: Division, rates: list[Interval], budget: Budget) -> None:
        system, places = division.system, [place for place, rate in enumerate(rates) if rate.upper]
        found, finer = self.found, division.for_the_mean(budget, 0.0)
        found.frequency, found.frequency_certified = (
            Interval(0.0, sum(rates, Interval.of(0)).upper),
            found.certified,
        )
        while True:
            cells, mean = division.cells, division.mean()
            budget.reserve(32 * len(cells.starts) * len(places))
            parts = [
                system.means(cells.starts[some], cells.ends[some], [None, *places], budget)[1]
                for some in _slices(len(cells.starts), system.batch)
            ]
            mean, *down = (division.mean(np.concatenate(means)) for means in zip(*parts, strict=True))
            terms = (rates[place] * _rise(mean, forced) for place, forced in zip(places, down, strict=True))
            last, found.frequency = found.frequency, sum(terms, Interval.of(0)).clip(0, math.inf)
            stalled = found.frequency.upper - found.frequency.lower > 0.9 * (last.upper - last.lower)
            if self._settles("frequency", found.frequency, max(self.gap, 1e-9)) or (
                stalled and not self.claims
            ):
                return
            if len([mean for mean, _ in zip(finer, range(3), strict=False)]) < 2:
                return

    def _by_moments(self, budget: Budget) -> None:
        from optbound.bounds.repair.abe import expected_failures

        found, period = self.found, SurvivalQuestion.of(self.question)
        for count, found.frequency_certified in expected_failures(period, budget):
            found.frequency = (count / period.period).clip(0, math.inf)
            if self._settles("frequency", found.frequency):
                return


def _abe() -> Any:
    with clock.start_up():
        from optbound.bounds.repair.abe import Abe
    return Abe()


def _rise(before: Bounds, after: Bounds) -> Interval:
    """By how much q has grown, from whichever of q and p tells more."""
    by_q, by_p = after.q - before.q, before.p - after.p
    return by_q.clip(by_p.lower, by_p.upper).clip(0, 1)


def _levels(mean: Bounds) -> dict[str, int]:
    """The safety integrity level that the interval guarantees, and the best that it allows."""
    return {end: sum(q < band for band in _BANDS) for end, q in (("lower", mean.q_hi), ("upper", mean.q_lo))}


def _initiator(question: Question) -> Interval | None:
    """A sequence's initiating frequency. One that changes with time cannot be taken out of the mean."""
    return question.frequency if question.frequency == question.at(0.0).frequency else None


def _interval(saved: Mapping[str, Any]) -> Interval:
    return Interval(float(saved["lower"]), float(saved["upper"]))


def _slices(count: int, size: int) -> list[slice]:
    return [slice(first, first + size) for first in range(0, count, size)]


def _drawn(cells: Cells) -> list[tuple[float, float]]:
    """Points of the curve. Of too many, the lowest and the highest of each short run are kept."""
    seen = (cells.gains < math.inf) & (cells.ends - cells.starts > NARROW * cells.ends)
    times, values = cells.times[seen].ravel(), cells.edges[seen][..., [Q_LO, Q_HI]].mean(axis=2).ravel()
    order = np.argsort(times, kind="stable")
    if len(order) > _DRAWN:
        runs = np.array_split(order, _DRAWN // 2)
        order = np.concatenate([run[np.unique([values[run].argmin(), values[run].argmax()])] for run in runs])
    return list(zip(times[order].tolist(), values[order].tolist(), strict=True))
