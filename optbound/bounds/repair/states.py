"""The Markov chain of a system whose laws are made of exponential stages."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import NDArray

from optbound.model.components import Component, Fixed
from optbound.model.gates import StructureFunction
from optbound.model.laws.processes import Phases, Repairable, Unrepaired
from optbound.numerics.interval import EPS, TINY, Bounds
from optbound.numerics.uniformisation import Chain
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget
from optbound.structure.evaluate import down_in

Parts = Mapping[int, Component]
State = tuple[int, tuple[int, ...]]  # a byte for each component's phase, and the queue for the crews

_FAILED, _UNSEEN = 0, 1  # absorbing states
_BATCH = 20_000  # Tuning: moves generated between looks at the clock
_STILL = Phases(0, ((), ()), (False, True))


def phases_of(part: Component) -> Phases | None:
    if isinstance(part, Fixed):
        return _STILL
    return part.phases if isinstance(part, Unrepaired | Repairable) else None


def state_count(parts: Parts) -> float:
    """The most states there can be if no repair waits; infinite if there is no chain."""
    return math.prod(float(len(p.down)) if (p := phases_of(part)) else math.inf for part in parts.values())


def corners(parts: Parts, coherent: bool = True) -> list[dict[int, Component]]:
    """The parts with each range of probabilities at its best end, and then, if any is wide, at its worst.

    Without coherence no end is the best, so q and p both take their least values, and then their greatest.
    """
    ranges = {c: part.bounds for c, part in parts.items() if isinstance(part, Fixed)}
    least, most = dict(parts), dict(parts)
    for c, (q_lo, q_hi, p_lo, p_hi) in ranges.items():
        first, second = (p_hi, p_lo) if coherent else (p_lo, p_hi)
        least[c], most[c] = Fixed(Bounds(q_lo, q_lo, first, first)), Fixed(Bounds(q_hi, q_hi, second, second))
    narrow = all(b.q_hi - b.q_lo <= EPS * b.q_lo and b.p_hi - b.p_lo <= EPS * b.p_lo for b in ranges.values())
    return [least] if narrow else [least, most]


@dataclass(frozen=True, eq=False)
class Space:
    """The states of a chain and their moves. Two absorbing ones come first: failed, and not kept."""

    start: Floats
    moves: tuple[Ints, Ints, Floats]
    down: NDArray[np.bool_]
    start_roundings: int
    starts_up: bool  # surely, and in a state that was kept

    @property
    def complete(self) -> bool:
        return not (self.start[_UNSEEN] or (self.moves[1] == _UNSEEN).any())

    def safe_until(self, time: float) -> bool:
        """Whether the structure alone rules out a failure."""
        return self.starts_up and (time == 0 or bool((self.moves[1] > _UNSEEN).all()))

    @cached_property
    def survival_chain(self) -> Chain:
        """Watches having failed, being up among the states kept, and having left them unfailed."""
        watch = np.zeros((3, len(self.start)))
        watch[0, _FAILED] = watch[1, 2:] = watch[2, _UNSEEN] = 1
        return Chain(self.start, self.moves, watch, start_roundings=self.start_roundings)

    def moment_chain(self) -> Chain:
        """Watches being down at the start, then π1, π2 and π3: each failure also feeds the next copy."""
        size, (sources, targets, rates) = len(self.start), self.moves
        fails = ~self.down[sources] & self.down[targets]
        blocks = [(sources + j * size, targets + j * size, rates) for j in range(4)]
        for j in range(3):
            blocks.append((sources[fails] + j * size, targets[fails] + (j + 1) * size, rates[fails]))
        sources, targets, rates = map(np.concatenate, zip(*blocks, strict=True))
        start = np.concatenate([self.start, np.zeros(3 * size), [self.start @ self.down]])
        watch = np.zeros((4, len(start)))
        watch[0, -1], watch[1:, size:-1] = 1, np.eye(3).repeat(size, axis=1)
        exits = np.append(np.tile(np.bincount(self.moves[0], self.moves[2], size), 4), 0.0)
        return Chain(start, (sources, targets, rates), watch, exits, self.start_roundings + size)


@dataclass(eq=False)
class Explorer:
    """A search for a chain's states. It goes breadth first, so those with the fewest failures are kept.

    The components in `pool` share `crews` crews, first come first served. With `absorb`, the first system
    failure ends the process.
    """

    structure: StructureFunction
    parts: Parts
    absorb: bool
    pool: Sequence[int] = ()
    crews: int = 0

    def __post_init__(self) -> None:
        self.phases = [phases for part in self.parts.values() if (phases := phases_of(part))]
        self.pooled = [c in self.pool for c in self.parts]
        self._down = np.zeros((len(self.parts), 256), np.bool_)
        for row, phases in zip(self._down, self.phases, strict=True):
            row[: len(phases.down)] = phases.down

    def space(self, most: int, budget: Budget) -> Space:
        found: dict[State, int] = {}
        states: list[State] = []
        down = [True, False]

        def place(arrivals: list[State]) -> list[int]:
            budget.check()
            new = [state for state in dict.fromkeys(arrivals) if state not in found]
            lumped = {}
            for state, failed in zip(new, self._failed(new), strict=True):
                if failed and self.absorb:
                    lumped[state] = _FAILED
                elif len(states) < most:
                    found[state] = len(down)
                    states.append(state)
                    down.append(failed)
            return [found.get(state) or lumped.get(state, _UNSEEN) for state in arrivals]

        first_states, probabilities = self._starts()
        first_places = place(first_states)
        done, batches = 0, list[Floats]()
        while done < len(states):
            budget.reserve(100 * _BATCH * (1 + len(batches)))
            sources, arrivals, rates = list[int](), list[State](), list[float]()
            while done < len(states) and len(rates) < _BATCH:
                for arrival, rate in self._moves(states[done]):
                    sources.append(done + 2)
                    arrivals.append(arrival)
                    rates.append(rate)
                done += 1
            batches.append(_merged(sources, place(arrivals), rates))
        columns = np.concatenate([*batches, np.zeros((0, 3))]).T
        moves = columns[0].astype(np.int64), columns[1].astype(np.int64), columns[2]
        start = np.bincount(np.array(first_places, np.int64), probabilities, len(down)).astype(np.float64)
        roundings = 3 * len(self.parts) + len(probabilities)
        return Space(start, moves, np.array(down), roundings, min(first_places, default=_FAILED) > _UNSEEN)

    def _starts(self) -> tuple[list[State], list[float]]:
        options, queue = [], []
        for i, (part, phases) in enumerate(zip(self.parts.values(), self.phases, strict=True)):
            if isinstance(part, Fixed):
                options.append([end for end in ((0, part.bounds.p_lo), (1, part.bounds.q_lo)) if end[1]])
            else:
                options.append([(phases.start, 1.0)])
                queue += [i] * (self.pooled[i] and phases.down[phases.start])
        states, probabilities = [], []
        for picks in product(*options):
            states.append((int.from_bytes(bytes(phase for phase, _ in picks), "little"), tuple(queue)))
            # One that underflows must not pass for impossible: it can decide a mean time.
            probabilities.append(max(math.prod(probability for _, probability in picks), TINY))
        return states, probabilities

    def _moves(self, state: State) -> list[tuple[State, float]]:
        code, queue = state
        moves, idle = [], queue[self.crews :]
        for i, phase in enumerate(code.to_bytes(len(self.phases), "little")):
            if i in idle:
                continue
            _, onward, down = self.phases[i]
            for following, rate in onward[phase]:
                after = queue
                if self.pooled[i] and down[phase] != down[following]:
                    after = (*queue, i) if down[following] else tuple(j for j in queue if j != i)
                    after = (*sorted(after[: self.crews]), *after[self.crews :])
                moves.append(((code + ((following - phase) << 8 * i), after), rate))
        return moves

    def _failed(self, states: list[State]) -> list[bool]:
        count = len(self.phases)
        codes = np.frombuffer(b"".join([code.to_bytes(count, "little") for code, _ in states]), np.uint8)
        down = self._down[np.arange(count)[:, None], codes.reshape(len(states), count).T]
        by_component = dict(zip(self.parts, down, strict=True))
        return list(down_in(self.structure, by_component, len(states), Budget()).tolist())


def _merged(sources: list[int], targets: list[int], rates: list[float]) -> Floats:
    """Rows of (source, target, rate), with one move at most from each state into each absorbing one."""
    rows: list[tuple[int, int, float]] = []
    absorbed: dict[tuple[int, int], list[float]] = {}
    for source, target, rate in zip(sources, targets, rates, strict=True):
        if target > _UNSEEN:
            rows.append((source, target, rate))
        else:
            absorbed.setdefault((source, target), []).append(rate)
    rows += [(*ends, math.fsum(terms)) for ends, terms in absorbed.items()]
    return np.array(rows, np.float64).reshape(-1, 3)
