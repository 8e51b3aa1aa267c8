"""How a result spreads when the model's uncertain values are drawn at random. Statistical, not guaranteed."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from optbound.analyses.average import frequency_expression, initiating_frequency
from optbound.analyses.repeated import Vectors
from optbound.analyses.unavailability import POINTS, Division, Unavailability, crude_weights
from optbound.engine.options import Options
from optbound.errors import ModelError
from optbound.model.curves import curve_of
from optbound.model.expressions.sampling import Draws, is_uncertain
from optbound.model.model import Model
from optbound.numerics.quadrature import gauss
from optbound.questions.question import BinaryQuestion, Question
from optbound.questions.survival import is_complete
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget, OutOfMemory, OutOfTime
from optbound.runtime.cache import cached

Known = dict[str, Vectors]  # by target, for all its times

_LEVELS = (0.05, 0.5, 0.95)  # Tuning: of the quantiles, as the manual gives them
_ENTRIES = 1 << 21  # Tuning: times × samples × components, evaluated at once
_BATCH = 1024  # Tuning: samples drawn at once; changing it changes what a seed gives
_GAP = 1e-4  # Tuning: for one sample, far below the sampling error
_RANGE = 1e-3  # Tuning: a component whose interval is wider than this, relative, has a range


@dataclass
class Uncertainty:
    """The samples of one result. `errors` says how far each may be off. A sequence has `frequencies`."""

    requested: int
    seed: int
    values: list[Floats] = field(default_factory=list)
    errors: list[Floats] = field(default_factory=list)
    frequencies: list[Floats] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        entry = self.heading(count := sum(map(len, self.values)))
        if count > 1:
            entry |= statistics(np.concatenate(self.values))
            entry["evaluation_error"] = float(np.concatenate(self.errors).mean())
        if count > 1 and self.frequencies:
            entry["frequency"] = statistics(np.concatenate(self.frequencies))
        return entry

    def heading(self, count: int) -> dict[str, Any]:
        entry = {"samples": count if count > 1 else 0, "seed": self.seed, "guaranteed": False}
        return entry | ({"requested": self.requested} if count < self.requested else {})


def of_total(sequences: Sequence[Uncertainty]) -> dict[str, Any]:
    """The key `uncertainty` of a sum of frequencies, which is formed sample by sample."""
    terms = [np.concatenate([np.zeros(0), *each.frequencies]) for each in sequences]
    count = min(map(len, terms))
    total = np.sum([term[:count] for term in terms], axis=0)
    return sequences[0].heading(count) | ({"frequency": statistics(total)} if count > 1 else {})


def statistics(values: Floats) -> dict[str, Any]:
    """The mean and the quantiles, each with its standard error.

    The share of the samples below a quantile is binomial, so its error is read off nearby quantiles.
    """
    scale = float(values.max()) or 1.0  # the squares of tiny values would underflow
    deviation = float((values / scale).std(ddof=1)) * scale
    quantiles, errors = {}, {}
    for level in _LEVELS:
        step = math.sqrt(level * (1 - level) / len(values))
        below, at, above = np.quantile(values, [max(level - step, 0), level, min(level + step, 1)]).tolist()
        quantiles[str(level)], errors[str(level)] = at, (above - below) / 2
    return {
        "mean": float(values.mean()),
        "mean_error": deviation / math.sqrt(len(values)),
        "standard_deviation": deviation,
        "quantiles": quantiles,
        "quantile_errors": errors,
    }


def check_uncertain(model: Model, options: Options) -> list[BinaryQuestion]:
    """The questions to sample. Raises ModelError unless each sample gives each of them one value."""
    questions = options.questions(model)
    if any(map(_is_uncertain, questions)):
        return list(map(_checked, questions))
    raise ModelError(
        "--samples: nothing that the targets depend on is uncertain; give a value as a distribution, "
        "or in Open-PSA as a deviate"
    )


def uncertainty(model: Model, options: Options, budget: Budget) -> list[Uncertainty]:
    """The samples of each target and time. All see the same draws, and if time runs out about as many."""
    assert options.samples is not None
    questions = check_uncertain(model, options)
    found = [Uncertainty(options.samples, options.seed) for _ in questions]
    with suppress(OutOfTime, OutOfMemory, KeyboardInterrupt):
        samplers, vectors = [], Known()
        for done, (question, each) in enumerate(zip(questions, found, strict=True)):
            share = replace(budget.share(1 / (len(questions) - done)), gap=_GAP)
            samplers.append(_Sampler(question, each, options, vectors, share))
        for batch, first in enumerate(range(0, options.samples, _BATCH)):
            draws, count = Draws(_BATCH, options.seed, batch), min(_BATCH, options.samples - first)
            budget.reserve(24 * first * len(questions))
            steps = [sampler.steps(draws, count, budget) for sampler in samplers]
            while steps:
                steps = [step for step in steps if next(step, False)]
    return found


class _Sampler:
    """The evaluator of one question on draws. A mean over time is a sum over the nodes of Gauss rules."""

    def __init__(
        self, question: BinaryQuestion, found: Uncertainty, options: Options, known: Known, budget: Budget
    ) -> None:
        self.question, self.found, self.initiator = question, found, frequency_expression(question)
        self.times: tuple[Any, ...] = (question.time,)
        self.weights = self.crude = np.ones(1)
        if options.measure == "average":
            self.initiator = self.initiator if initiating_frequency(question) else None
            division = Division(Unavailability(question, options, budget), budget)
            next((mean for mean in division.for_the_mean(budget) if mean.gap <= _GAP), None)
            starts, ends = division.cells.starts, division.cells.ends
            real = ends - starts > 1e-12 * ends
            starts, widths = starts[real, None], (ends - starts)[real, None]
            self.times = tuple((starts + widths * gauss(POINTS)[0]).ravel().tolist())
            shares = widths / widths.sum()
            self.weights, self.crude = (shares * gauss(POINTS)[1]).ravel(), (shares * crude_weights()).ravel()
        if question.target not in known:
            count = found.requested * len(self.times)
            known[question.target] = Vectors(question, options, _GAP, count, budget)
        self.vectors = known[question.target]

    def steps(self, draws: Draws, count: int, budget: Budget) -> Iterator[bool]:
        """Adds the first `count` of the draws to `found`, in steps that let other questions take a turn."""
        size = 1 if self.vectors.slow and len(self.times) == 1 else count
        together = max(1, _ENTRIES // (draws.count * max(1, len(self.question.support))))
        parts = [slice(at, at + together) for at in range(0, len(self.times), together)]
        first_table = self._table(draws, parts[0], budget)
        for first in range(0, count, size):
            some, answers = slice(first, min(first + size, count)), list[Floats]()
            for part in parts:
                table = (self._table(draws, part, budget) if answers else first_table)[:, some]
                flat = table.reshape(table.shape[0] * table.shape[1], table.shape[2])
                answers.append(np.reshape(self.vectors.values(flat, budget), (2, *table.shape[:2])))
            values, errors = np.concatenate(answers, axis=1).transpose(0, 2, 1)
            mean = values @ self.weights
            if self.initiator:
                frequency = draws.value(self.initiator.program, self.initiator.operand, self.question.time)
                self.found.frequencies.append(mean * frequency[some].clip(0))
            self.found.errors.append(errors @ self.weights + np.abs(mean - values @ self.crude))
            self.found.values.append(mean)
            yield True

    def _table(self, draws: Draws, part: slice, budget: Budget) -> Floats:
        """The probability of being down, by time, by sample and by component of the support."""
        question, columns = self.question, dict[int, Floats]()
        table = np.empty((len(question.support), len(self.times[part]), draws.count))
        for place, c in enumerate(question.support):
            component = question.model.components[c]
            try:
                if id(component) not in columns:  # equal components can still differ in their deviates
                    columns[id(component)] = self._column(c, draws, part, budget)
            except ModelError as error:
                raise ModelError(f"component {question.names[c]!r}: {error}") from None
            table[place] = columns[id(component)]
        return table.transpose(1, 2, 0)

    def _column(self, index: int, draws: Draws, part: slice, budget: Budget) -> Floats:
        component = self.question.model.components[index]
        if len(self.times) > 1 and not is_uncertain(component):
            return _centres(self.question, index, self.times, budget)[part, None]
        return np.array([draws.down(component, time) for time in budget.checking(self.times[part])])


@cached("question")
def _centres(question: BinaryQuestion, index: int, times: tuple[float, ...], budget: Budget) -> Floats:
    """The probability of a component that is not uncertain, at all these times at once."""
    curve = curve_of(question.model.components[index], question.time or 0.0, budget)
    return np.asarray(curve.over(np.array(times), np.array(times), budget).table[:, :2].mean(axis=1))


def _is_uncertain(question: Question) -> bool:
    if (initiator := frequency_expression(question)) and initiator.program.uncertain(initiator.operand):
        return True
    return any(is_uncertain(question.model.components[c]) for c in getattr(question, "support", ()))


def _checked(question: Question) -> BinaryQuestion:
    if question.kind == "survival":
        raise ModelError("--samples: with repair, ask for --measure availability or --measure average")
    if not isinstance(question, BinaryQuestion):
        raise ModelError("--samples needs a system of binary components")
    one_value = "--samples needs one value for each sample"
    if question.assumption != "independent" or not is_complete(question):
        raise ModelError(f"{one_value}, and so independent components and a complete list of cuts or paths")
    for c in question.support:
        part = question.model.components[c]
        if not part.timed and (bounds := part.down(None)).gap > _RANGE and bounds.q_hi > 1e-290:
            advice = "make it a uniform distribution"
            raise ModelError(f"{one_value}, but {question.names[c]!r} has a range; {advice}")
    return question
