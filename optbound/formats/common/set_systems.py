"""From a list of cuts or paths to a gate system."""

from collections.abc import Iterable, Sequence
from functools import cache, cached_property
from itertools import chain

from optbound.errors import ModelError
from optbound.formats.common.draft import Draft
from optbound.model.gates import Gate, GateBuilder, GateGraph
from optbound.model.systems import GateSystem, Sets
from optbound.structure.absorb import absorb


def unlisted(complete: bool | None, dropped: float | None) -> float:
    """A bound on the probability of the sets that a list leaves out."""
    if complete and dropped:
        raise ModelError("a complete list cannot have dropped sets")
    return dropped if dropped is not None else float(complete is False)


def set_system(draft: Draft, sets: Sequence[Sequence[str]], *, paths: bool, rest: float) -> GateSystem:
    """The system of these cuts or paths over the declared names."""
    causes = draft.causes
    if all(len(indices) == 1 for indices in causes.values()):
        index = {name: indices[0] for name, indices in causes.items()}.__getitem__
        return listed_system(draft, (map(index, names) for names in sets), len(sets), paths, rest)
    if paths:
        written_out = ([i for name in names for i in causes[name]] for names in sets)
        return listed_system(draft, written_out, len(sets), paths, rest)
    # Written out over common-cause events, the cuts would multiply.
    builder = GateBuilder()
    down = {name: builder.any(map(builder.component, indices)) for name, indices in causes.items()}
    top = builder.any([builder.all([down[name] for name in names]) for names in sets])
    draft.counts["cuts"] = len(sets)
    return GateSystem(builder.graph(), {"top": top}, ("top",), unlisted=rest)


def listed_system(
    draft: Draft, sets: Iterable[Iterable[int]], count: int, paths: bool, rest: float
) -> GateSystem:
    """The system of `count` cuts or paths of components. `rest` bounds the probability of those left out."""
    minimal = absorb(sets)
    draft.counts["absorbed_sets"] = count - len(minimal)
    graph = _SetGraph(minimal, paths)
    cuts, kept_paths = (None, minimal) if paths else (minimal, None)
    return GateSystem(graph, {"top": graph.top}, ("top",), cuts, kept_paths, rest)


class _SetGraph(GateGraph):
    """The gates of minimal cuts or paths. They are made on first use, as the set methods never need them."""

    _sets: Sets
    _paths: bool

    def __init__(self, sets: Sets, paths: bool) -> None:
        vars(self).update(_sets=sets, _paths=paths)

    @property
    def top(self) -> int:
        """The last node, after one for each component and for each set of several."""
        sizes, components = list(map(len, self._sets)), set(chain.from_iterable(self._sets))
        return 2 * (len(components) + len(sizes) - sizes.count(1) + (len(sizes) > 1))

    @cached_property
    def nodes(self) -> tuple[Gate | int, ...]:
        builder = GateBuilder()
        inner, outer = (builder.any, builder.all) if self._paths else (builder.all, builder.any)
        literal = cache(builder.component)
        top = outer([inner(map(literal, members)) for members in self._sets])
        assert top == self.top
        return builder.graph().nodes
