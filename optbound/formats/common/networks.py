"""From named nodes and links, in whatever file they came, to a network model."""

from collections import Counter
from collections.abc import Collection, Sequence

from optbound.errors import ModelError, suggest
from optbound.formats.common.options import LoadOptions, Terminals
from optbound.formats.common.parts import Parts
from optbound.formats.common.text import canonical
from optbound.formats.common.wording import quoted, some
from optbound.model.components import Component, Fixed
from optbound.model.model import Model
from optbound.model.systems import Link, Network
from optbound.numerics.interval import Bounds


def terminal_names(terminals: Terminals, nodes: Collection[str]) -> list[str]:
    """Parts that name no node are joined again where that names one, as in "(0, 0),(2, 2)"."""
    parts = list(map(canonical, terminals.split(",") if isinstance(terminals, str) else terminals))
    with_commas = {tuple(map(str.strip, node.split(","))): node for node in nodes if "," in node}
    widths = sorted(set(map(len, with_commas)), reverse=True)
    bare = [part.strip().strip('"') for part in parts]
    names, start = [], 0
    while start < len(parts):
        known = [name for name in (parts[start], parts[start].strip(), bare[start]) if name in nodes]
        runs = [tuple(bare[start : start + width]) for width in widths]
        joined = next((run for run in runs if run in with_commas), None)
        if joined and ('"' in parts[start] or not all(part in nodes for part in joined)):
            names.append(with_commas[joined])
            start += len(joined)
        else:
            names.append(known[0] if known else parts[start].strip())
            start += 1
    return names


class NetworkBuilder:
    """A link or node fails with a component of its own, or with a named one that others may share."""

    def __init__(self, options: LoadOptions, parts: Parts | None = None) -> None:
        self.parts = parts or Parts()
        self.warnings: list[str] = []
        self._default = None if options.p is None else Fixed(Bounds.from_p(options.p, options.p))
        self._nodes: dict[str, int] = {}
        self._links: list[tuple[int, int, bool, str | int]] = []
        self._failing: dict[int, str | int] = {}
        self._awaited: dict[str, str] = {}  # shared components with no probability yet, and who named them

    def node(self, name: str) -> int:
        return self._nodes.setdefault(canonical(name), len(self._nodes))

    def link(
        self, tail: str, head: str, directed: bool, component: Component | None, shared: str | None = None
    ) -> None:
        owner = f"the link from {quoted(tail)} to {quoted(head)}" if component is None else ""
        source = self._source(f"{tail}{'->' if directed else '--'}{head}", component, shared, owner)
        self._links.append((self.node(tail), self.node(head), directed, source))

    def failing_node(self, name: str, component: Component | None, shared: str | None = None) -> None:
        self._failing[self.node(name)] = self._source(name, component, shared, f"the node {quoted(name)}")

    def network(self, terminals: Terminals | None) -> Network:
        if not self._nodes:
            raise ModelError("the network has no links")
        for shared, owner in self._awaited.items():
            if shared not in self.parts.causes:
                self.parts.declare(shared, self._fallback(owner))
        chosen = self._terminals(terminals)
        self._note_parallel_links()
        names = list(self._nodes)
        failing = {}
        for node, source in self._failing.items():
            failing[node], *others = self._causes(source)
            if others:
                raise ModelError(
                    f"the node {quoted(names[node])} cannot be in a common-cause group; links can"
                )
        links = []
        for tail, head, directed, source in self._links:
            *leading, last = self._causes(source)
            for cause in leading:  # a link with several causes of failure is a series of links
                links.append(Link(tail, len(names), cause, directed))
                tail = len(names)
                names.append(self._fresh_node(tail))
            links.append(Link(tail, head, last, directed))
        return Network(tuple(names), tuple(links), chosen, failing)

    def model(self, name: str, terminals: Terminals | None) -> Model:
        network = self.network(terminals)
        parts = self.parts
        return Model(
            name, network, tuple(parts.names), tuple(parts.components), warnings=tuple(self.warnings)
        )

    def _source(self, name: str, component: Component | None, shared: str | None, owner: str) -> str | int:
        if shared is None:
            return self.parts.add(name, component or self._fallback(owner))
        if component is None:
            self._awaited.setdefault(shared, owner)
        elif shared not in self.parts.causes:
            self.parts.declare(shared, component)
        elif self.parts.components[self.parts.causes[shared][0]] != component:
            raise ModelError(f"the component {quoted(shared)} was given another probability before")
        return shared

    def _fallback(self, owner: str) -> Component:
        if self._default is None:
            raise ModelError(
                f"{owner} has no probability; give it p or q, or fill in all such links with --p"
            )
        return self._default

    def _causes(self, source: str | int) -> Sequence[int]:
        return (source,) if isinstance(source, int) else self.parts.causes[source]

    def _fresh_node(self, index: int) -> str:
        name = f"#{index}"
        while name in self._nodes:
            name += "'"
        return name

    def _terminals(self, terminals: Terminals | None) -> tuple[int, ...]:
        if not terminals:
            raise ModelError(
                "name the nodes that must stay connected, with --terminals A,B or --terminals all"
            )
        names = terminal_names(terminals, self._nodes)
        alone = len(names) == 1
        everyone = names == ["all"] or (names[-1] == "all" and "all" not in self._nodes)
        if everyone:
            names[-1:] = self._nodes
            if alone and any(directed for _, _, directed, _ in self._links):
                self.warnings.append(
                    f"the first node, {quoted(names[0])}, is taken as the source; "
                    "name another with --terminals SOURCE,all"
                )
        for name in names:
            if name not in self._nodes:
                hint = suggest(name, self._nodes) or f"; the nodes are {some(self._nodes, 5)}"
                raise ModelError(f"the terminal {quoted(name)} is not a node{hint}")
        if len(names) < 2 and not everyone:
            raise ModelError(f"{quoted(names[0])} is the only terminal; name at least two, or all")
        return tuple(dict.fromkeys(self._nodes[name] for name in names))

    def _note_parallel_links(self) -> None:
        """Links with components of their own are noted, since a repeated row may be an oversight."""
        counts = Counter(
            (tail, head, directed) if directed or tail < head else (head, tail, directed)
            for tail, head, directed, source in self._links
            if isinstance(source, int) and tail != head
        )
        names = list(self._nodes)
        if repeated := [f"{names[a]} - {names[b]}" for (a, b, _), count in counts.items() if count > 1]:
            self.warnings.append(
                f"repeated links are taken as parallel links that fail apart: {some(repeated)}"
            )
