"""The decomposition of one circuit, and the guaranteed bounds that its joins give."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optbound.diagrams.decomposition.compiled import CompiledJoins
from optbound.diagrams.decomposition.corners import Corners
from optbound.diagrams.decomposition.plain import PlainJoins
from optbound.errors import InfeasibleChoice
from optbound.numerics.conditionals import Conditionals
from optbound.numerics.interval import EPS, TINY, Bounds
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget
from optbound.structure.circuit import Circuit
from optbound.structure.incidence import MOST_INDICES, Incidence, Tree, min_fill, with_outsides
from optbound.structure.min_fill import min_fill as compiled_min_fill

Sums = tuple[Floats, float]  # what one case adds to each output, and the most roundings of a term

MOST_CONDITIONED = 20  # Tuning: a million cases
# Tuning: lanes are run together up to this many bytes, which stay in the cache.
_LANE_BYTES, _MOST_LANES = 2**22, 128
_BINATE_WORK = 2.0**24  # Tuning: multiplications to spend on the corners of ranges that both help and harm
_THREADED = 2.0**22  # Tuning: multiplications and entries that are worth starting threads for
_REMEMBERED = 32  # Tuning: evaluations


def greedy_tree(incidence: Incidence, compiled: bool, most: int = MOST_INDICES) -> Tree | None:
    return (compiled_min_fill if compiled else min_fill)(incidence, most)


def prepared(
    incidence: Incidence, compiled: bool, backward: bool, tree: Tree, conditioned: Sequence[int] = ()
) -> PlainJoins | CompiledJoins:
    """The joins of a tree, and with `backward` those of the pass back down it, ready to run."""
    joins, outputs = with_outsides(incidence, tree) if backward else (tree, [2 * len(tree)])
    return (CompiledJoins if compiled else PlainJoins)(incidence, joins, outputs, conditioned)


class Decomposition:
    """A circuit with a tree of joins, and the nodes to condition on. It serves any probabilities.

    Bit k of a *case* is the value of the k-th conditioned node. The cases' results add up to the whole.
    `searched` is false for the greedy tree, which needs no record. `seconds` is a guess at one evaluation.
    `ready` may be the same joins, already prepared.
    """

    exact = True

    def __init__(
        self,
        circuit: Circuit,
        incidence: Incidence,
        tree: Tree,
        conditioned: Sequence[int] = (),
        *,
        compiled: bool = False,
        searched: bool = True,
        seconds: float = 0.0,
        ready: Any = None,
    ) -> None:
        first = len(incidence)
        used = np.sort(tree, axis=None)
        if len(tree) != first - 1 or not np.array_equal(used, np.arange(2 * first - 2)):
            raise InfeasibleChoice("the joins do not use each table once")
        if (tree.max(axis=1) >= np.arange(first, 2 * first - 1)).any():
            raise InfeasibleChoice("a join uses a table that is not made yet")
        inner = {node for node in conditioned if 0 <= node < len(incidence.caps) - 1}
        if len(conditioned) > min(MOST_CONDITIONED, len(inner)):
            raise InfeasibleChoice("the conditioned nodes must be a few distinct nodes below the top")
        self.circuit, self.incidence, self.tree = circuit, incidence, tree
        self.conditioned = list(conditioned)
        self.compiled, self.searched, self.seconds = compiled, searched, seconds
        self.cases = range(2 ** len(conditioned))
        self._joins: dict[bool, PlainJoins | CompiledJoins] = {}
        if ready is not None and ready.joins is tree and ready.fixed == self.conditioned:
            self._joins[False] = ready
        self._evaluations: dict[bytes, Evaluation] = {}
        self._threads = 0  # that have memory for their tables

    @cached_property
    def record(self) -> dict[str, Any]:
        record: dict[str, Any] = {"evaluator": "compiled" if self.compiled else "plain"}
        if self.searched:
            record["joins"] = " ".join(map("{}+{}".format, *self.tree.T.tolist()))
        return record | ({"conditioned": self.conditioned} if self.conditioned else {})

    @staticmethod
    def read(record: Any, circuit: Circuit) -> Decomposition:
        if not isinstance(record, dict) or record.get("evaluator") not in ("plain", "compiled"):
            raise InfeasibleChoice("a decomposition must name its evaluator")
        incidence, compiled = Incidence.of(circuit), record["evaluator"] == "compiled"
        conditioned = record.get("conditioned", [])
        if not isinstance(conditioned, list) or any(type(node) is not int for node in conditioned):
            raise InfeasibleChoice("the conditioned nodes must be a list of numbers")
        try:
            pairs = [[int(table) for table in join.split("+")] for join in record.get("joins", "").split()]
            spelled = np.array(pairs, np.int64).reshape(len(pairs), 2)
        except (AttributeError, ValueError, OverflowError):
            raise InfeasibleChoice("the joins must be pairs of tables, such as 3+7") from None
        tree = spelled if "joins" in record else greedy_tree(incidence, compiled)
        if tree is None:
            raise InfeasibleChoice("the module has no greedy tree")
        return Decomposition(
            circuit, incidence, tree, conditioned, compiled=compiled, searched="joins" in record
        )

    def joins(self, backward: bool = False) -> PlainJoins | CompiledJoins:
        if backward not in self._joins:
            self._joins[backward] = prepared(
                self.incidence, self.compiled, backward, self.tree, self.conditioned
            )
        return self._joins[backward]

    def run(
        self,
        weights: Floats,
        cases: Sequence[int],
        budget: Budget,
        clip: bool = False,
        backward: bool = False,
    ) -> list[Sums]:
        """These cases for each lane of `weights`, side by side, in the layout of `PlainJoins.run`."""
        joins, lanes = self.joins(backward), weights.shape[2]
        step = min(int(_LANE_BYTES / joins.memory), _MOST_LANES, lanes)
        step = step if step >= min(4, lanes) else 1
        starts = range(0, lanes, step)
        values = [{node: case >> k & 1 for k, node in enumerate(self.conditioned)} for case in cases]
        jobs = [
            partial(joins.run, weights[:, :, lane : lane + step], each, clip=clip)
            for each in values
            for lane in starts
        ]
        budget.check()
        quick = (joins.work.sum() + 16 * joins.sizes.sum()) * lanes * len(cases) < _THREADED
        if not quick and not self._threads:
            budget.reserve(joins.memory * step)
            self._threads = max(1, int(budget.spare_memory() / (joins.memory * step)))
        parts = replace(budget, threads=min(budget.threads, self._threads)).run(jobs, quick)
        results = []
        for place, each in enumerate(values):
            found, roundings = zip(*parts[place * len(starts) : (place + 1) * len(starts)], strict=True)
            sums = np.concatenate(found, axis=3)
            for node, value in each.items() if backward else ():
                if node < self.incidence.variables:  # its outside is known for this state only
                    sums[node, :, 1 - value] = 0.0
            results.append((sums, max(roundings)))
        return results

    def release(self) -> None:
        """Give back the memory of the tables."""
        self._threads = 0
        for joins in self._joins.values():
            joins.release()

    def evaluation(self, table: Floats) -> Evaluation:
        """The evaluation for a row of Bounds for each variable, with the cases that it has finished."""
        key = table.tobytes()
        if (found := self._evaluations.get(key)) is None:
            if len(self._evaluations) >= _REMEMBERED:
                self._evaluations.clear()
            found = self._evaluations[key] = Evaluation(self, table)
        return found

    def bound(self, table: Floats, budget: Budget | None = None) -> Bounds:
        evaluation = self.evaluation(table)
        evaluation.run(self.cases, budget or Budget())
        return evaluation.bounds

    def conditionals(self, table: Floats, budget: Budget | None = None) -> Conditionals:
        """Bounds on the circuit's probability when each variable is down, and when it is up."""
        evaluation = Evaluation(self, table, backward=True)
        evaluation.run(self.cases, budget or Budget())
        lower, upper = evaluation.ends()
        rows = np.stack([lower[:, 1], upper[:, 1], lower[:, 0], upper[:, 0]], axis=2)
        return Conditionals.of(rows[:, 1], rows[:, 0])


class Evaluation:
    """The sums of one decomposition for one table of probabilities, case by case.

    No term is negative, so the finished cases bound both the probability and its complement from below.
    """

    def __init__(self, decomposition: Decomposition, table: Floats, backward: bool = False) -> None:
        self.decomposition, self._backward = decomposition, backward
        self._products = float(decomposition.joins(backward).work.sum()) * len(decomposition.cases)
        self.corners = Corners.of(table, decomposition.circuit, _BINATE_WORK / max(self._products, 2.0**16))
        self.finished: dict[int, Sums] = {}
        self._possible: NDArray[np.bool_] | None = None  # where a sum that came out as zero may not be

    @property
    def complete(self) -> bool:
        return len(self.finished) == len(self.decomposition.cases)

    def run(self, cases: Iterable[int], budget: Budget) -> None:
        """Finish these cases. Others may have been put in `finished` by a cluster."""
        decomposition, corners = self.decomposition, self.corners
        if cases := [case for case in dict.fromkeys(cases) if case not in self.finished]:
            found = decomposition.run(corners.weights, cases, budget, corners.clip, self._backward)
            self.finished.update(zip(cases, found, strict=True))
        if self.complete and self._possible is None:
            possible = self._total() > 0
            if not possible.all() and corners.may_underflow:
                # With weights of 0 and 1, and sums clipped at 1, the joins say exactly what can happen.
                marks = np.ceil(corners.weights)
                for sums, _ in decomposition.run(marks, decomposition.cases, budget, True, self._backward):
                    possible |= sums > 0
            self._possible = possible
            decomposition.release()

    def ends(self) -> tuple[Floats, Floats]:
        """Lower and upper bounds, by output, state of the top, and state of the output's variable."""
        total, corners = self._total(), self.corners
        # Proof: the cases are added one by one, and four more roundings are made below. A product that
        # underflows errs by less than TINY / 2, and reaches an output times a probability.
        roundings = max((r for _, r in self.finished.values()), default=0) + len(self.finished) + 4
        error, lost = roundings * EPS + corners.error, TINY * (self._products + 2)
        if not error < 0.01:
            return np.zeros(total.shape[:3]), np.ones(total.shape[:3])
        lower = np.maximum(0.0, total.min(axis=3) * (1 - error) - lost)
        if self._possible is None:
            return lower, np.ones_like(lower)
        return lower, np.where(self._possible.any(axis=3), total.max(axis=3) * (1 + error) + lost, 0.0)

    @property
    def bounds(self) -> Bounds:
        if not self.finished:
            return Bounds.of()
        (p_lo, q_lo), (p_hi, q_hi) = (end[0, :, 0].tolist() for end in self.ends())
        return Bounds.of(q_lo, q_hi, p_lo, p_hi)

    def _total(self) -> Floats:
        first, *others = (self.finished[case][0] for case in sorted(self.finished))
        return sum(others, first)
