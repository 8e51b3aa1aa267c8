"""Which modules get a decomposition and which get diagrams, and when to make a backward pass.

No bound rests on this. A decomposition is usually the cheaper. But it finds Birnbaum's measure by one
subtraction, and a diagram node by node, so diagrams have a second turn where a tiny one has lost its digits.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from optbound.analyses.importance.backward import Decomposed, backward_pass, has_ranges
from optbound.analyses.importance.measures import Forced
from optbound.diagrams.bdd.modules import ModuleBdds
from optbound.diagrams.decomposition.circuit import Decomposition
from optbound.numerics.interval import Bounds
from optbound.questions.gates import GateQuestion
from optbound.runtime import clock
from optbound.runtime.budget import Budget, OutOfMemory, OutOfTime
from optbound.runtime.cache import cached
from optbound.selection.bdd.driver import BddSearch
from optbound.selection.bdd.modules import ModuleSearch
from optbound.selection.decomposition.planning import decompose_circuit, speed, start_search
from optbound.structure.circuit import Gates

# Tuning: benchmarks/importance.py. Times are in seconds.
_PLAIN = 150  # inputs of gates; a smaller model is decomposed throughout, which does not load numba
_AT_ONCE = 0.2  # a decomposition at this price is taken without trying diagrams
_PATIENCE = 0.25  # of a higher price is first given to diagrams, which may need far less
_FOR_BUILDING = 0.85  # of the time; the rest is kept for the last pass
_FOR_DIGITS = 0.25  # of the time that is left, for the diagrams' second turn
_STRIDE = 2000  # the factor by which the gap is narrowed at once, while it is wide
_FIRST_REPORT = 0.5  # a pass is made whenever the time has doubled, so that Ctrl-C finds a result
_STEERING = Bounds.from_q(1e-3, 1e-3)  # stands in for a probability of 0 while thresholds are chosen


@dataclass
class Refinement:
    """The work on one gate graph. `shortfall` tells how many times too wide the last measures were."""

    question: GateQuestion
    budget: Budget
    shortfall: Callable[[], float]

    def passes(self) -> Iterator[Forced | None]:
        """Ever tighter, until nothing is left to gain. None only lets other targets take a turn."""
        question, budget = self.question, self.budget
        tree = self._tree = question.module_tree(budget, fold_certain=False)
        small = sum(circuit.size for circuit in tree.modules.values()) <= _PLAIN
        solutions = {top: self._decomposed(top) for top in tree.modules if small}
        if small and all(solutions.values()):
            modules = ModuleBdds(tree, question.marginals)
            for top, own in solutions.items():
                modules.offer(top, own)
            yield backward_pass(question, modules, budget)
        else:
            yield from self._with_diagrams(budget, budget.gap / 2, decompose=True)
        if _shared(question).decompositions and not has_ranges(question.table[question.support]):
            share = budget.share(_FOR_DIGITS)
            yield from self._with_diagrams(share, budget.gap * 1e-9, decompose=False)

    def _with_diagrams(self, budget: Budget, wanted: float, decompose: bool) -> Iterator[Forced | None]:
        """`wanted` is the gap of the target's own probability at which to make the first pass."""
        question, started, due = self.question, clock.now(), _FIRST_REPORT
        # A truncated diagram would leave out every path on which a certain component takes its other state.
        steering = list(question.marginals)
        for component, down in question.certain.items():
            steering[component] = _STEERING.complement() if down else _STEERING
        modules = ModuleBdds(self._tree, steering)
        search = ModuleSearch(modules, _shared(question).searches, lambda _: None, slack=False)
        yield from search.start(budget)
        share = budget.share(_FOR_BUILDING)
        try:
            turns = {top: self._turn(top) for top in modules.inexact} if decompose else {}
            while modules.inexact:
                turns = {top: turn for top, turn in turns.items() if top in modules.inexact}
                if turns and min(turns.values()) <= clock.now():
                    del turns[top := min(top for top in turns if turns[top] <= clock.now())]
                    modules.improve(top, self._decomposed(top))
                    continue
                share.check()
                until = share.within(min(turns.values(), default=math.inf) - clock.now())
                with suppress(OutOfTime):
                    if not search.refine(until, _stride(modules.bounds.gap, wanted)):
                        break
                if not modules.inexact or (modules.bounds.gap > wanted and clock.now() < started + due):
                    yield None
                    continue
                yield backward_pass(question, modules, budget)
                factor = min(max(4, 2 * self.shortfall()), 1e30)
                # Of a measure that has no digit yet, nothing says how small it is.
                wanted = min(wanted, modules.bounds.gap / factor ** (3 if factor * budget.gap > 1 else 1))
                due = max(due, 2 * (clock.now() - started))
        except (OutOfTime, OutOfMemory):
            yield backward_pass(question, modules, budget)
            raise
        yield backward_pass(question, modules, budget)

    def _turn(self, top: int) -> float:
        """The time at which a module is to be decomposed, unless diagrams have done by then."""
        circuit, prices = self._tree.modules[top], _shared(self.question).prices
        if circuit.gates not in prices:
            search = start_search(circuit, backward=True)
            prices[circuit.gates] = search.forecast(speed(self.budget)) if search else math.inf
        price = prices[circuit.gates]
        spare = self.budget.remaining() - price
        wait = min(_PATIENCE * price, spare / 4) if price > _AT_ONCE else 0.0
        return clock.now() + wait if spare >= 0 else math.inf

    def _decomposed(self, top: int) -> list[Decomposed]:
        """The module's decomposition, if there is time and memory for one."""
        circuit, known = self._tree.modules[top], _shared(self.question).decompositions
        if circuit.gates not in known and (found := decompose_circuit(circuit, self.budget, backward=True)):
            known[circuit.gates] = found
        return [Decomposed(known[circuit.gates], self.budget)] if circuit.gates in known else []


def _stride(gap: float, wanted: float) -> float | None:
    """The factor by which to narrow the gap next. The cost of a long stride is forecast far too high."""
    return min(gap / wanted, _STRIDE if gap > _STRIDE**-2 else math.inf) if wanted else None


@dataclass
class _Shared:
    """What equal modules share, whichever target or time they turn up in. A price is a guess in seconds."""

    searches: dict[Gates, BddSearch] = field(default_factory=dict)
    prices: dict[Gates, float] = field(default_factory=dict)
    decompositions: dict[Gates, Decomposition] = field(default_factory=dict)


@cached("structure")
def _shared(question: GateQuestion) -> _Shared:
    return _Shared()
