"""The one place where settings for a core become bounds. Any settings that it accepts give true ones."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from optbound.diagrams.frontier.sweep import Sweep, Swept
from optbound.diagrams.frontier.tree import JOIN, JoinTree
from optbound.errors import InfeasibleChoice
from optbound.numerics.interval import Bounds
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget, Flag
from optbound.structure.connected import piece_of
from optbound.structure.network.core import Core


class Minor(NamedTuple):
    """The `graph` that a diagram is built on: a core, or its `kept` edges with the others up or down.

    An edge that is up is contracted, which makes it perfect both ways, and so can only help.
    """

    graph: Core
    kept: Ints | None = None
    others_up: bool = False

    @staticmethod
    def of(core: Core, kept: Ints, others_up: bool) -> Minor:
        if len(kept) and (kept[0] < 0 or kept[-1] >= len(core) or (np.diff(kept) <= 0).any()):
            raise InfeasibleChoice("the links that are kept must be links of their part, in order")
        if others_up:
            merged = piece_of(np.delete(core.ends, kept, axis=0), len(core.nodes))
            terminals = np.array(list(dict.fromkeys(merged[core.terminals].tolist())))
            core = replace(core, ends=merged[core.ends], terminals=terminals)
        graph = core.with_edges(kept[core.ends[kept, 0] != core.ends[kept, 1]])
        if not len(graph.terminals) == len(core.terminals) > 1:
            raise InfeasibleChoice("the links that are kept must touch the terminals, and keep them apart")
        return Minor(graph, kept, others_up)


class Layout(NamedTuple):
    """A minor with the order or the tree in which its edges are decided."""

    minor: Minor
    diagram: Sweep | JoinTree

    @staticmethod
    def line(minor: Minor, order: Ints, budget: Budget) -> Layout:
        if not _is_permutation(order, len(minor.graph.nodes)):
            raise InfeasibleChoice("an order must list the linked nodes of its part once each")
        return Layout(minor, Sweep(minor.graph, order, budget))

    @staticmethod
    def tree(minor: Minor, program: Ints) -> Layout:
        depths = np.cumsum(np.where(program == JOIN, -1, 1))
        if (
            not _is_permutation(program[program != JOIN], len(minor.graph))
            or not depths.min() == depths[-1] == 1
        ):
            raise InfeasibleChoice("a tree must join the links of its part, once each")
        if not minor.graph.plain:
            raise InfeasibleChoice("a tree needs two-way links that share no component")
        return Layout(minor, JoinTree(minor.graph, program))

    def run(self, table: Floats, cap: int, threshold: float, budget: Budget, stop: Flag) -> Pass:
        if not (cap >= 1 and 0 <= threshold <= 1):
            raise InfeasibleChoice("a sweep needs at least one state, and a threshold between 0 and 1")
        return Pass(self, cap, threshold, self.diagram.run(table, cap, threshold, budget, stop))


class Pass(NamedTuple):
    """One run of a layout, as it can be repeated. `swept` speaks of the minor, and `bounds` of the core."""

    layout: Layout
    cap: int
    threshold: float
    swept: Swept

    @property
    def bounds(self) -> Bounds:
        minor, own = self.layout.minor, self.swept.bounds
        return own if minor.kept is None else own.lower_only() if minor.others_up else own.upper_only()


def _is_permutation(items: Ints, size: int) -> bool:
    return np.array_equal(np.sort(items), np.arange(size))
