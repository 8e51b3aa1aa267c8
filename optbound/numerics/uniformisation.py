"""Enclosed transient probabilities of continuous-time Markov chains, by uniformisation.

With Λ above every exit rate, exp(Qt) = Σ Poisson(k; Λt)·Pᵏ where P = I + Q/Λ is non-negative. Nothing is
subtracted, so the rounding error is relative, and is bounded by counting operations.
"""

import math
import threading
from collections.abc import Sequence
from typing import Any

import numpy as np

from optbound.numerics.interval import EPS, Interval, widen_down, widen_up
from optbound.runtime import clock
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget

_SMALL = 64  # Tuning: up to this many states, dense matrices beat sparse ones
_MOST_DENSE = 2048  # Tuning: states of a matrix that is squared
_SQUARED_FROM = 32.0  # Tuning: the mean number of jumps in the step that is then squared
_CUT = 1e-305  # Proof: Poisson weights below this are dropped, and `lost` in `Chain.at` covers them


class Chain:
    """A Markov chain: a start vector, moves with their rates, and rows of `watch` that add up states.

    `exits` are the rates of leaving each state. They may be less than the moves' total if the surplus feeds
    at most three further copies of the states, as when moments are wanted. Rates may be eight roundings
    off, and `start` may be `start_roundings` off.
    """

    def __init__(
        self,
        start: Floats,
        moves: tuple[Ints, Ints, Floats],
        watch: Floats,
        exits: Floats | None = None,
        start_roundings: int = 0,
    ) -> None:
        self.start, self.moves, self.watch, self.start_roundings = start, moves, watch, start_roundings
        sources, targets, rates = moves
        self.size = len(start)
        self.exits = np.bincount(sources, rates, self.size) if exits is None else exits
        self.speed = 1.25 * float(self.exits.max()) or 1.0  # the margin keeps 1 − exit/Λ accurate
        out_degree, in_degree = (int(np.bincount(ends, minlength=1).max()) for ends in (sources, targets))
        # Proof: 1 − exit/Λ ≥ 1/5 magnifies the error of the exit rate, a sum of rates, fourfold. A state's
        # next value is a sum over its arrivals. The rest is for the rates themselves and the weight.
        self._step_roundings = 5 * out_degree + in_degree + 64
        self._lock = threading.Lock()  # two methods may share the steps
        self._vector = start
        self._watched = [watch @ start]

    def stiff(self, time: float) -> bool:
        """Whether the bound on the rounding error grows large enough to matter."""
        return self.speed * time > 1e6

    def work(self, time: float) -> float:
        """About the nanoseconds that `at` takes."""
        return min(self._works(time))

    def at(self, time: float, budget: Budget) -> list[Interval]:
        jumps = self.speed * time
        if not jumps < 1e15:
            return [Interval(0.0, math.inf)] * len(self.watch)
        stepping, squaring = self._works(time)
        values, roundings = (self._step if stepping <= squaring else self._square)(jumps, budget)
        roundings += self.size + self.start_roundings
        if roundings * EPS > 0.25:
            return [Interval(0.0, math.inf)] * len(values)
        lost = Interval(-1.0, 1.0) * (1e-300 * (jumps + 1000) ** 4)  # to the dropped weights and underflow
        return [
            (Interval(widen_down(x, roundings), widen_up(x, roundings)) + lost).clip(0, math.inf)
            for x in map(float, values)
        ]

    def _works(self, time: float) -> tuple[float, float]:
        jumps, entries = self.speed * time, len(self.moves[2]) + self.size
        stepping = (jumps + 40 * math.sqrt(jumps) + 200) * (2 * entries + 8000)
        squaring = 400 * (entries * self.size + 5000) + math.log2(2 + jumps) * self.size**3 / 8
        return stepping, squaring if self.size <= _MOST_DENSE and jumps > _SQUARED_FROM else math.inf

    def _transposed(self) -> Any:
        sources, targets, rates = self.moves
        states = np.arange(self.size)
        places = np.append(targets, states), np.append(sources, states)
        entries = np.append(rates / self.speed, 1 - self.exits / self.speed)
        if self.size <= _SMALL:
            matrix = np.zeros((self.size, self.size))
            np.add.at(matrix, places, entries)
            return matrix
        with clock.start_up():
            from scipy.sparse import csr_array
        return csr_array((entries, places), shape=(self.size, self.size))

    def _step(self, jumps: float, budget: Budget) -> tuple[Floats, float]:
        """The steps are kept, so the other times of a curve cost next to nothing."""
        budget.reserve(200 * jumps)
        weights = _poisson(jumps)
        with self._lock:
            matrix: Any = self._transposed() if len(self._watched) < len(weights) else None
            while len(self._watched) < len(weights):
                budget.check()
                vector = matrix @ self._vector
                self._vector, self._watched[len(self._watched) :] = vector, [self.watch @ vector]
        return weights @ np.array(self._watched[: len(weights)]), len(weights) * self._step_roundings

    def _square(self, jumps: float, budget: Budget) -> tuple[Floats, float]:
        budget.reserve(32 * self.size**2)
        squarings = math.ceil(math.log2(jumps / _SQUARED_FROM))
        weights, matrix = _poisson(jumps / 2**squarings), self._transposed()
        power, total = np.eye(self.size), np.zeros((self.size, self.size))
        for weight in weights:
            budget.check()
            total += weight * power
            power = matrix @ power
        for _ in range(squarings):
            budget.check()
            total = total @ total
        roundings = 2.0**squarings * (len(weights) * self._step_roundings + self.size)
        return self.watch @ (total @ self.start), roundings + self.size


def chain_of(
    start: int, moves: Sequence[Sequence[tuple[int, float]]], watch: Sequence[Sequence[bool]]
) -> Chain:
    """A chain from each state's list of (next state, rate)."""
    flat = np.array([(i, *move) for i, row in enumerate(moves) for move in row], np.float64).reshape(-1, 3)
    ends = flat[:, :2].astype(np.int64)
    return Chain(np.eye(len(moves))[start], (ends[:, 0], ends[:, 1], flat[:, 2]), np.array(watch, np.float64))


def _poisson(mean: float) -> Floats:
    """The weights from 0 up to where the rest is below 1e-300, by ratios outward from the mode."""
    mode = int(mean)
    above = np.cumprod(mean / np.arange(mode + 1, mode + 40 * math.sqrt(mean) + 200))
    below = np.cumprod(np.arange(mode, 0, -1) / mean)[::-1]
    weights: Floats = np.concatenate([below, [1.0], above[above > _CUT]])
    return weights / float(weights.sum())
