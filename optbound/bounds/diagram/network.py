"""`diagram` for networks."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from optbound.bounds.method import Declined, Finding, Method
from optbound.bounds.network.groups import merged_marginals, merged_network
from optbound.diagrams.frontier.reduced import Reduced
from optbound.diagrams.frontier.sweep import Sweep, TooWide
from optbound.errors import InfeasibleChoice
from optbound.numerics.interval import ALWAYS, UNKNOWN, Bounds, any_of
from optbound.questions.network import NetworkQuestion
from optbound.questions.question import Choice
from optbound.runtime.budget import Budget, Flag, OutOfMemory, OutOfTime
from optbound.runtime.jit import Floats
from optbound.selection.frontier.refine import Refinement
from optbound.selection.frontier.schedule import loss
from optbound.structure.network.reduce import Core
from optbound.structure.network.relevant import cut_off

_SLOW = 10_000  # links, from which other methods get a turn before the first sweep


class Diagram(Method[NetworkQuestion]):
    """Reduce the network, then sweep each remaining core edge by edge, keeping the frontier's states.

    A state that is pruned hands its probability to its sibling, in which the last edge is up: all of it for
    the upper bound on reliability, and for the lower bound the share in which later edges make up for that
    one. Exact when nothing is pruned. Needs independent components or groups. The cost is the number of
    states kept, which for an exact answer grows exponentially with the frontier's width.

    The sweep is that of Sekine, Imai and Tani (1995) and of Hardy, Lucet and Limnios (2007).
    """

    name = "diagram"
    anytime = True
    replayed = True

    def objection(self, question: NetworkQuestion) -> str | None:
        usable = "independent" in (question.assumption, question.dependence.assumption)
        return None if usable else "needs independent components, or independent groups of them"

    def cost(self, question: NetworkQuestion) -> float:
        return 1e-4 + 2e-6 * question.size

    def search(
        self, question: NetworkQuestion, budget: Budget, backend: str | None
    ) -> Iterator[Finding | None]:
        if cut_off(question.network):
            yield Finding(ALWAYS, {"sweeps": []}, sharp=True)
            return
        reduced = _reduced(question, budget)
        table, settled = reduced.settle(merged_marginals(question), budget)

        if question.size > _SLOW:
            yield None
        parts = [Refinement(orders, table) for orders in reduced.orders(budget)]
        shortfall = math.inf
        while True:
            unfinished = [part for part in parts if not part.done]
            worst = max((loss(part.bounds) for part in unfinished), default=0.0)
            chosen = [part for part in unfinished if 8 * loss(part.bounds) >= worst]
            jobs = [job for part in chosen for job in part.jobs(shortfall, budget)]
            endings = budget.run([partial(_attempt, job) for job in jobs])
            for part in chosen:
                part.collect()
            bounds = any_of([settled, *(part.bounds for part in parts)])
            sharp = question.assumption == "independent" and all(part.exact for part in parts)
            if bounds != UNKNOWN or all(part.best for part in parts):
                yield Finding(bounds, _choice(question, parts), sharp=sharp)
            for ending in filter(None, endings):
                raise ending
            if all(part.done for part in parts):
                break
            budget.check()
            shortfall = max(1.0, bounds.gap / budget.gap) if budget.gap else math.inf
        if any(part.full for part in parts):
            raise OutOfMemory
        if not all(part.best for part in parts):
            raise Declined("no order of the links has a frontier narrow enough")

    def evaluate(self, question: NetworkQuestion, choice: Choice) -> Bounds:
        if cut_off(question.network):
            return ALWAYS
        reduced = _reduced(question, Budget())
        table, settled = reduced.settle(merged_marginals(question), Budget())
        index = {name: node for node, name in enumerate(question.network.nodes)}
        found = dict.fromkeys(range(len(reduced.large)), UNKNOWN)
        try:
            for entry in choice["sweeps"]:
                at, order = entry["part"], [index[name] for name in entry["order"]]
                found[at] = found[at].meet(
                    _replay(reduced.large[at], order, entry["states"], entry["threshold"], table)
                )
        except (KeyError, IndexError, TypeError, TooWide) as error:
            raise InfeasibleChoice(f"the sweeps do not fit the network: {error!r}") from None
        return any_of([settled, *found.values()])


def _reduced(question: NetworkQuestion, budget: Budget) -> Reduced:
    key = "reduced", question.dependence
    return question.kept(key, lambda: Reduced(merged_network(question), len(question.names), budget))


def _attempt(job: Callable[[Flag], None], stop: Flag) -> Exception | None:
    """A job that runs out of time or memory must not cost the others their results."""
    try:
        if stop[0]:
            raise OutOfTime
        job(stop)
    except (OutOfTime, OutOfMemory) as ending:
        return ending
    return None


def _choice(question: NetworkQuestion, parts: list[Refinement]) -> Choice:
    names = question.network.nodes
    sweeps = [
        {"part": at, "states": cap, "threshold": threshold, "order": [names[node] for node in order]}
        for at, part in enumerate(parts)
        for order, cap, threshold, _ in part.best
    ]
    return {"sweeps": sweeps}


def _replay(core: Core, order: Sequence[int], cap: Any, threshold: Any, table: Floats) -> Bounds:
    """An order that leaves nodes out takes them to be down, so it bounds one side only."""
    if not (isinstance(cap, int) and cap >= 1 and 0 <= threshold <= 1):
        raise InfeasibleChoice("a sweep needs at least one state, and a threshold between 0 and 1")
    kept = core.among(order)
    if sorted(order) != kept.nodes or not set(order).issuperset(core.terminals):
        raise InfeasibleChoice("an order must list linked nodes of its part once each, and all its terminals")
    budget = Budget()
    run = partial(Sweep(kept, order, budget).run, table, cap, float(threshold), budget)
    bounds = budget.run([run])[0].bounds
    return bounds if len(kept.edges) == len(core.edges) else bounds.upper_only()
