"""The search for a cheap tree that fits in memory. It spends on a tree about what a better one can save.

Every decision rests on counts of work and on seeds, never on the clock.
"""

from functools import partial

import numpy as np

from optbound.diagrams.decomposition.circuit import MOST_CONDITIONED, Decomposition, prepared
from optbound.runtime.budget import Budget, OutOfMemory
from optbound.selection.decomposition import costs
from optbound.selection.decomposition.anneal import anneal
from optbound.selection.decomposition.conditioning import best_node, covering
from optbound.selection.decomposition.core import Core
from optbound.selection.decomposition.exact import SECONDS_PER_SUBTREE, ExactSubtrees
from optbound.solvers import backends
from optbound.solvers.problems import BinaryProgram, SolverStats
from optbound.structure.circuit import Circuit
from optbound.structure.incidence import Incidence, Tree

# Tuning, on the Aralia and `hard` trees. For each round of annealing: its sweeps, its first β, and the factor
# by which it and the later rounds usually divide a high cost. The last round repeats.
_ROUNDS = ((100, 4.0, 2.0**12), (400, 2.5, 8.0), (2000, 2.0, 2.5), (10_000, 1.5, 1.5), (40_000, 1.0, 1.2))
_PER_ROTATION, _PER_TABLE = 4e-8, 2e-6  # seconds: of the annealer for each first table, and of its setting up
_MOST_ROTATED = 8000  # first tables; of more, most are absorbed before the annealer sees them
_WORTH = 0.7  # a round may cost this share of the one core's time that it is likely to save
_TWO_SEEDS = 0.02  # seconds; a longer round is made twice, side by side
_CACHE = 2.0**25  # bytes; conditioning that costs little goes on down to here
_CONDITIONING = 1.4  # the overhead that is borne, and expected, to bring far larger tables down
_FOR_THREADS = 1.6  # and one that gives the second core work
_SLIGHT = 1.15  # such an overhead is made up for by the cache


class TreeSearch:
    """The best tree so far for one circuit, and the nodes that it is conditioned on.

    It will be run `uses` times, on `lanes` vectors of probabilities each, with a `backward` pass or without.
    """

    def __init__(
        self,
        circuit: Circuit,
        incidence: Incidence,
        tree: Tree,
        compiled: bool,
        backward: bool = False,
        lanes: int = 1,
        uses: int = 1,
    ) -> None:
        self.circuit, self.incidence, self.tree, self.compiled = circuit, incidence, tree, compiled
        self.conditioned: list[int] = []
        self.searched = False
        self.rounds, self.spent = 0, 0.0  # of annealing, and their seconds as forecast
        self._gain = np.inf  # the last round's, which the next will hardly pass
        self._measure = partial(prepared, incidence, compiled, backward)
        self._lanes, self._uses = lanes * uses, uses
        self.shapes = self._measure(tree)
        self.seconds = costs.seconds(self.shapes, compiled, self._lanes)  # on one core, all cases and uses

    def decomposition(self) -> Decomposition:
        return Decomposition(
            self.circuit,
            self.incidence,
            self.tree,
            self.conditioned,
            compiled=self.compiled,
            searched=self.searched,
            seconds=self.seconds / self._uses,
            ready=self.shapes,
        )

    @property
    def round_seconds(self) -> float:
        tables = len(self.incidence)
        return tables * _PER_TABLE + self._round[0] * min(tables, _MOST_ROTATED) * _PER_ROTATION

    @property
    def pays(self) -> bool:
        """Whether another round is likely to save more than it costs."""
        overhead = costs.overhead(self.shapes, True, self._lanes) * 2 ** len(self.conditioned)
        saving = (self.seconds - overhead) * (1 - 1 / min(self._round[2], self._gain))
        return self.compiled and self.round_seconds < _WORTH * saving

    def forecast(self, speed: float, luck: float = 1.0) -> float:
        """The time that search and evaluation still need, if evaluation is `speed` times as fast as one core.

        The usual gain of the search is raised to the power `luck`.
        """
        seconds = self.seconds / speed * (_CONDITIONING if self.shapes.memory > 16 * _CACHE else 1.0)
        if not self.pays:
            return seconds
        return self.round_seconds + seconds / float(min(self._round[2], self._gain) ** luck)

    def anneal(self, budget: Budget, at_least: int = 0) -> None:
        """One round, or the given one if that is later."""
        self.rounds = max(self.rounds, at_least)
        before = self.seconds
        self._anneal(*self._round[:2], 2 if self.round_seconds > _TWO_SEEDS else 1, budget)
        self._gain = max(before / self.seconds, 1 + 2.0**-self.rounds)
        self.spent += self.round_seconds
        self.rounds += 1

    def reconfigure(self, budget: Budget) -> bool:
        """Replace subtrees by the best ones. Says whether the tree is proven best over its absorbed parts."""
        subtrees = ExactSubtrees(Core(self.incidence, self.tree, self.shapes))
        tree, best = subtrees.improved(30 + _WORTH * self.seconds / SECONDS_PER_SUBTREE, budget)
        self._offer(tree)
        return best

    def fit(self, memory: float, budget: Budget, least_cases: int = 1, anneal: bool = True) -> None:
        """Condition on one node after another, and let the tree adapt to each."""
        while len(self.conditioned) < MOST_CONDITIONED:
            forced = self.shapes.memory > memory or 2 ** len(self.conditioned) < least_cases
            one_job = not self.conditioned and self._lanes == 1
            for_threads = one_job and self.compiled and self.seconds > _TWO_SEEDS
            if not (forced or for_threads or self.shapes.memory > _CACHE):
                break
            budget.check()
            best = best_node(self.incidence, self.shapes)
            for_memory = _CONDITIONING if self.shapes.memory > 16 * _CACHE else _SLIGHT
            bearable = _FOR_THREADS if for_threads else for_memory
            if best is None or (best[1] > bearable and not forced):
                break
            self.condition([*self.conditioned, best[0]])
            if anneal and best[1] > 1.05 and self.seconds > 100 * len(self.incidence) * _PER_TABLE:
                sweeps = min(0.015 * self.seconds / (len(self.incidence) * _PER_ROTATION), _ROUNDS[2][0])
                self._anneal(int(sweeps) + 10, 6.0, 2, budget)
        if self.shapes.memory > memory:
            raise OutOfMemory

    def covering(self, memory: float) -> tuple[BinaryProgram, list[int]]:
        """The covering program for a limit in bytes, and the nodes of its columns."""
        most = self.shapes.sizes.max()
        while True:
            program, nodes = covering(self.incidence, self.shapes, most)
            start = [] if program.start is None else [nodes[column] for column in program.start]
            # Another cover may need more room than the greedy one, so leave some.
            if self._measure(self.tree, start).memory <= (0.7 if start else 1) * memory or most < 16:
                return program, nodes
            most /= 2

    def cover(self, memory: float, budget: Budget, backend: str) -> SolverStats:
        """Condition on the nodes that a backend chooses."""
        program, nodes = self.covering(memory)
        share = budget.within(max(2.0, min(self.seconds, budget.remaining()) / 4))
        outcome = backends.solve(program, share, backend)
        self.condition([nodes[column] for column in outcome.chosen])
        return outcome.stats

    def condition(self, nodes: list[int]) -> None:
        self.conditioned, self.shapes = nodes, self._measure(self.tree, nodes)
        self.seconds = costs.seconds(self.shapes, self.compiled, self._lanes) * 2 ** len(nodes)

    @property
    def _round(self) -> tuple[int, float, float]:
        return _ROUNDS[min(self.rounds, len(_ROUNDS) - 1)]

    def _anneal(self, sweeps: int, hottest: float, seeds: int, budget: Budget) -> None:
        core = Core(self.incidence, self.tree, self.shapes)
        jobs = [partial(anneal, core, sweeps, hottest, 2 * self.rounds + seed) for seed in range(seeds)]
        trees = budget.run(jobs, quick=seeds == 1)
        budget.check()
        for tree in trees:
            self._offer(tree)

    def _offer(self, tree: Tree) -> None:
        shapes = self._measure(tree, self.conditioned)
        seconds = costs.seconds(shapes, self.compiled, self._lanes) * 2 ** len(self.conditioned)
        if seconds < self.seconds:
            self.tree, self.shapes, self.seconds, self.searched = tree, shapes, seconds, True
