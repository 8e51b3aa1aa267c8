"""All that the search may see of the modules and their evaluation. `bounds.modular` explains each part."""

from collections.abc import Generator, Mapping, Sequence
from typing import Any, Protocol

from optbound.model.systems import GateSystem
from optbound.numerics.interval import Bounds
from optbound.questions.question import End
from optbound.runtime.budget import Budget
from optbound.selection.bdd.driver import BddSearch
from optbound.selection.modular.allocation import Option
from optbound.structure.circuit import Circuit


class Module(Protocol):
    """One module, with the methods on cuts and paths that can serve it."""

    circuit: Circuit

    @property
    def system(self) -> GateSystem: ...
    @property
    def diagrams(self) -> BddSearch: ...
    @property
    def kind(self) -> str: ...
    @property
    def plain(self) -> bool: ...
    @property
    def coherent(self) -> bool: ...
    @property
    def associated(self) -> bool: ...
    @property
    def list_methods(self) -> Sequence[Any]: ...


class Tree(Protocol):
    """The modules by node, children first."""

    root: int
    coherent: bool
    components: dict[int, int]

    @property
    def modules(self) -> Mapping[int, Module]: ...
    def module(self, node: int, flattened: tuple[int, ...]) -> Module: ...
    def children(self, node: int, flattened: tuple[int, ...] = ()) -> tuple[int, ...]: ...


class Evaluator(Protocol):
    """What scores an option, and tries for an exact diagram."""

    marginals: tuple[Bounds, ...]

    @property
    def tree(self) -> Tree: ...
    def bound(self, option: Option, values: Mapping[int, Bounds], end: End, budget: Budget) -> Bounds: ...
    def prepare(self, module: int, effort: int, budget: Budget) -> Generator[None, None, bool]: ...
