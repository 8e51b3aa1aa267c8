"""`diagram` for networks."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from optbound.bounds.method import Finding, ReplayedMethod
from optbound.bounds.network.groups import merged
from optbound.diagrams.frontier.local import local_bounds
from optbound.diagrams.frontier.passes import Layout, Minor, Pass
from optbound.diagrams.frontier.reduced import Reduced
from optbound.diagrams.frontier.sweep import Sweep, TooWide
from optbound.errors import InfeasibleChoice
from optbound.model.dependence import Dependence
from optbound.numerics.interval import ALWAYS, UNKNOWN, Bounds, any_of
from optbound.questions.network import NetworkQuestion
from optbound.questions.question import Choice
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget, Flag
from optbound.runtime.cache import cached
from optbound.selection.frontier.refine import Progress, Refinement, rounds
from optbound.structure.network.core import Core
from optbound.structure.network.opposite import made_two_way, opposite_pairs
from optbound.structure.network.relevant import cut_off

_SLOW = 30_000  # Tuning: links, from which the first bounds come before the first pass


class Diagram(ReplayedMethod[NetworkQuestion]):
    """Reduce the network, then sum up each remaining core by the ways in which a few nodes can be joined.

    The edges are decided along a line or a tree. A state that is pruned hands its probability to a better
    one: all of it for the lower end of the unreliability, and for the upper end the share in which later
    edges make up the difference. With few terminals, contracting the edges that hardly matter gives a lower
    end, and deleting them an upper one. Exact when nothing is pruned or left out. Needs independent
    components or groups. The cost is the number of states, for an exact answer exponential in the width.

    The sweep is that of Sekine, Imai and Tani (1995) and of Hardy, Lucet and Limnios (2007).
    """

    name, assumes, accepts = "diagram", "independent components, or independent groups of them", ("network",)
    anytime = True

    def objection(self, question: NetworkQuestion) -> str | None:
        usable = "independent" in (question.assumption, question.dependence.assumption)
        return None if usable else f"needs {self.assumes}"

    def cost(self, question: NetworkQuestion) -> float:
        return 1e-4 + 5e-7 * question.size

    def search(
        self, question: NetworkQuestion, budget: Budget, backend: str | None
    ) -> Iterator[Finding | None]:
        if cut_off(question.network):
            yield Finding(ALWAYS, {"sweeps": []}, sharp=True)
            return
        reduced, table, settled = _prepared(question, budget)
        parts = [Refinement(progress, table) for progress in _progress(question, reduced)]
        local: dict[int, Bounds] = {}

        def known() -> Bounds:
            swept = [(at, done.bounds) for at, part in enumerate(parts) for done in part.best]
            return _together(settled, len(parts), [*local.items(), *swept])

        def finding() -> Finding:
            passes = [(at, done) for at, part in enumerate(parts) for done in part.best]
            sharp = question.assumption == "independent" and all(part.exact for part in parts)
            return Finding(known(), partial(_to_json, question, [*local], passes), sharp=sharp)

        for at, part in enumerate(parts):
            if question.size > _SLOW and not part.few_terminals:
                (local[at],) = budget.run([partial(local_bounds, part.core, table)])
        if not parts or local or (settled.q_lo and question.size > _SLOW):
            yield finding()
        for _ in rounds(parts, known, budget):
            found = finding()
            yield found if found.bounds != UNKNOWN or all(part.best for part in parts) else None

    def evaluate(self, question: NetworkQuestion, choice: Choice) -> Bounds:
        if cut_off(question.network):
            return ALWAYS
        budget = Budget()
        reduced, table, settled = _prepared(question, budget)
        cores = dict(enumerate(reduced.large))
        try:
            local = _integers(choice.get("local", [])).tolist()
            jobs = [(at, partial(local_bounds, cores[at], table)) for at in local]
            for entry in choice["sweeps"]:
                at, cap = _integers([entry["part"], entry["states"]]).tolist()
                layout = _layout_from_json(question, cores[at], entry, budget)
                jobs.append((at, partial(_replay, layout, table, cap, float(entry["threshold"]), budget)))
        except InfeasibleChoice:
            raise
        except (AttributeError, KeyError, OverflowError, TypeError, ValueError, TooWide) as error:
            raise InfeasibleChoice(f"the sweeps do not fit the network: {error!r}") from None
        found = budget.run([job for _, job in jobs])
        return _together(settled, len(cores), [(at, each) for (at, _), each in zip(jobs, found, strict=True)])


def _prepared(question: NetworkQuestion, budget: Budget) -> tuple[Reduced, Floats, Bounds]:
    """The reduced network, the table of its elements, and the bounds on all but its large cores."""
    network, marginals = merged(question)
    reduced = _reduced(question, question.dependence, opposite_pairs(network, marginals).tobytes(), budget)
    return reduced, *reduced.settle(marginals, budget)


@cached("structure")
def _reduced(question: NetworkQuestion, dependence: Dependence, pairs: bytes, budget: Budget) -> Reduced:
    """`pairs` are the opposite links, which depend on the probabilities, as bytes for the cache's key."""
    network = made_two_way(merged(question)[0], np.frombuffer(pairs, np.int64).reshape(-1, 2))
    return Reduced(network, len(question.names), budget)


@cached("structure")
def _progress(question: NetworkQuestion, reduced: Reduced) -> list[Progress]:
    return [Progress(core) for core in reduced.large]


def _together(settled: Bounds, cores: int, found: list[tuple[int, Bounds]]) -> Bounds:
    """Bounds on the network from what is settled, and from any number of bounds on each large core."""
    best = [UNKNOWN] * cores
    for at, bounds in found:
        best[at] = best[at].meet(bounds)
    return any_of([settled, *best])


def _replay(layout: Layout, table: Floats, cap: int, threshold: float, budget: Budget, stop: Flag) -> Bounds:
    return layout.run(table, cap, threshold, budget, stop).bounds


def _to_json(question: NetworkQuestion, local: list[int], passes: list[tuple[int, Pass]]) -> Choice:
    names, sweeps = question.network.nodes, []
    for at, ((minor, diagram), cap, threshold, _) in passes:
        entry: Choice = {"part": at, "states": cap, "threshold": threshold, "width": diagram.width}
        if isinstance(diagram, Sweep):
            entry["order"] = [names[node] for node in minor.graph.nodes[diagram.order].tolist()]
        else:
            entry["tree"] = diagram.program.tolist()
        if minor.kept is not None:
            entry |= {"kept": minor.kept.tolist(), "others": "up" if minor.others_up else "down"}
        sweeps.append(entry)
    return {"sweeps": sweeps, "local": local} if local else {"sweeps": sweeps}


def _layout_from_json(question: NetworkQuestion, core: Core, entry: Choice, budget: Budget) -> Layout:
    minor = Minor(core)
    if "kept" in entry:
        minor = Minor.of(core, _integers(entry["kept"]), {"up": True, "down": False}[entry["others"]])
    if "tree" in entry:
        return Layout.tree(minor, _integers(entry["tree"]))
    index = {question.network.nodes[node]: at for at, node in enumerate(minor.graph.nodes.tolist())}
    return Layout.line(minor, _integers([index[name] for name in entry["order"]]), budget)


def _integers(saved: Any) -> Ints:
    if not all(type(each) is int for each in saved):
        raise TypeError("expected whole numbers")
    return np.array(saved, np.int64)
