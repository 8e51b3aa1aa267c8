"""From named nodes and links, in whatever file they came, to a network model."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cache, partial
from itertools import chain
from typing import cast

from optbound.errors import ModelError, suggest
from optbound.formats.common.attributes import Attributes
from optbound.formats.common.draft import MISSING, Draft
from optbound.formats.common.names import look_alikes
from optbound.formats.common.options import Terminals
from optbound.formats.common.reach import out_of_reach
from optbound.formats.common.text import canonical
from optbound.formats.common.wording import at, quoted, some
from optbound.model.components import Component, Fixed
from optbound.model.systems import Links, Network
from optbound.numerics.interval import Bounds

Words = Callable[[], str]  # for a message, should there be one

_EQUIPMENT = re.compile(
    r"(cable|line|link|fib(er|re)|pipe|transformer|trafo|switch|breaker|router|server|pump|valve|overhead"
    r"|underground|aerial|buried|radio|microwave|copper|road|bus|substation)s?",
    re.IGNORECASE,
)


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
    """The nodes and links of a network, as a reader adds them.

    A link or node fails with a component of its own, or with a named one that others may share.
    """

    def __init__(self, draft: Draft) -> None:
        self.draft, p = draft, draft.options.p
        self.nodes: dict[str, int] = {}
        self.awaited: dict[str, Words] = {}  # shared components with no probability yet, and who named them
        self._default = None if p is None else Fixed(Bounds.from_p(p, p))
        self._tails: list[int] = []
        self._heads: list[int] = []
        self._directed: list[bool] = []
        self._causes: list[str | int] = []  # for each link, the index of its component, or a shared name
        self._failing: dict[int, str | int] = {}

    def node(self, name: str) -> int:
        return self.nodes.setdefault(canonical(name), len(self.nodes))

    def add_links(
        self,
        tails: Sequence[str],
        heads: Sequence[str],
        directed: Sequence[bool],
        components: Sequence[Component | None],
        shared: Sequence[str | None],
        place: Callable[[int], str] | None,
    ) -> None:
        """Each argument has an entry for each link. `place` names a link in messages."""
        directed = [False] * len(tails) if self.draft.options.undirected else directed
        ends = list(map(cache(self.node), chain.from_iterable(zip(tails, heads, strict=True))))
        self._tails += ends[::2]
        self._heads += ends[1::2]
        self._directed += directed
        arrows = ("->" if one_way else "--" for one_way in directed)
        names = list(map("".join, zip(tails, arrows, heads, strict=True)))
        known = [component or self._default for component in components]
        if not any(shared) and all(known):  # the bulk of a large network
            self._causes += self.draft.add_all(names, cast(list[Component], known))
            return
        for row, (name, component, sharing) in enumerate(zip(names, components, shared, strict=True)):
            with at(partial(place, row) if place else ""):
                owner = partial(link_words, tails[row], heads[row])
                self._causes.append(self._cause(name, component, sharing, owner))

    def read_links(
        self, tails: Sequence[str], heads: Sequence[str], rows: Attributes, directed: bool, lines: bool = True
    ) -> None:
        """The links of a table, whose `lines` are named in messages, or of a graph.

        `directed` holds for those that do not say.
        """
        one_way = [directed if stated is None else stated for stated in rows.one_way]
        self.add_links(tails, heads, one_way, rows.components, rows.shared, rows.place if lines else None)
        self.draft.labels |= rows.labels(
            self.draft.names[c] if isinstance(c, int) else c for c in self._causes
        )
        self._note_types(rows, "links")

    def read_nodes(self, names: Sequence[str], rows: Attributes, has_entry: Callable[[int], bool]) -> None:
        """Nodes that can fail, from a table or graph. A row `has_entry` for that, if only a blank one."""
        blank = []
        for row, name in enumerate(names):
            if rows.states_failure(row):
                with at(rows.place(row)):
                    self.failing_node(name, rows.components[row], rows.shared[row])
            elif rows.gives_failures and has_entry(row):
                blank.append(name)
        if blank:
            self.draft.warn(f"nodes whose probability is blank are taken never to fail: {some(blank)}")
        self._note_types(rows, "nodes")

    def failing_node(self, name: str, component: Component | None, shared: str | None = None) -> None:
        node, words = self.node(name), f"the node {quoted(name)}"
        if node in self._failing:
            raise ModelError(f"{words} is given twice")
        self._failing[node] = self._cause(name, component, shared, lambda: words)

    def share(self, name: str, component: Component) -> None:
        """Give its probability to a component that links or nodes name."""
        if name not in self.draft.causes:
            self.draft.declare(name, component)
        elif self.draft.components[self.draft.causes[name][0]] != component:
            raise ModelError(
                f"the component {quoted(name)} was given another probability before; all that name it "
                "fail as one, so if it is a kind of equipment, head its column 'kind'"
            )

    def network(self, terminals: Terminals | None, sources: Terminals | None) -> Network:
        if not self.nodes:
            raise ModelError("the network has no links")
        for shared, owner in self.awaited.items():
            if shared not in self.draft.causes:
                self.draft.declare(shared, self._fallback(owner))
        names = list(self.nodes)
        fed, count = self._terminals(terminals, sources)
        self.draft.warn(*look_alikes(names, "nodes"), *self._parallel_links(names))
        failing = {node: self._only_cause(cause, names[node]) for node, cause in self._failing.items()}
        links = self._links(names)
        network = Network(tuple(names), links, fed, failing, count)
        self.draft.warn(*out_of_reach(network))
        self.draft.counts |= self._counts(links)
        return network

    def _cause(self, name: str, component: Component | None, shared: str | None, owner: Words) -> str | int:
        if shared is None:
            return self.draft.add(name, component or self._fallback(owner))
        if component is not None:
            self.share(shared, component)
        elif shared not in self.draft.causes:
            self.awaited.setdefault(shared, owner)
        return shared

    def _fallback(self, owner: Words) -> Component:
        if self._default is None and self.draft.options.probabilities:
            last = next(reversed(self.draft.warnings), "")
            unread = f"; note that {last}" if " ignored" in last else ""
            raise ModelError(
                f"{owner()} has no probability; give it p or q, or fill in all such links with --p{unread}"
            )
        return self._default or MISSING

    def _rows(self) -> Iterator[tuple[int, int, bool, str | int]]:
        return zip(self._tails, self._heads, self._directed, self._causes, strict=True)

    def _indices(self, cause: str | int) -> Sequence[int]:
        return (cause,) if isinstance(cause, int) else self.draft.causes[cause]

    def _only_cause(self, cause: str | int, node: str) -> int:
        first, *others = self._indices(cause)
        if others:
            raise ModelError(f"the node {quoted(node)} cannot be in a common-cause group; links can")
        return first

    def _links(self, names: list[str]) -> Links:
        """A link with several causes of failure becomes a series of links, whose nodes join `names`."""
        if not self.draft.groups:
            own = [c if isinstance(c, int) else self.draft.causes[c][0] for c in self._causes]
            return Links(self._tails, self._heads, own, self._directed)
        links = Links([], [], [], [])
        for tail, head, one_way, cause in self._rows():
            causes = self._indices(cause)
            between = range(len(names), len(names) + len(causes) - 1)
            names += map(self._fresh_node, between)
            links.tails.extend([tail, *between])
            links.heads.extend([*between, head])
            links.components.extend(causes)
            links.directed.extend([one_way] * len(causes))
        return links

    def _fresh_node(self, index: int) -> str:
        name = f"#{index}"
        while name in self.nodes:
            name += "'"
        return name

    def _counts(self, links: Links) -> dict[str, int]:
        uses = Counter(chain(self._causes, self._failing.values()) if self.draft.causes else ())
        defaulted = sum(self.draft.components[i] is self._default for i in links.components if self._default)
        return {
            "nodes": len(self.nodes),
            "links": len(self._causes),
            "one_way_links": sum(self._directed),
            "default_links": defaulted,
            "sharing_links": sum(uses[cause] > 1 for cause in self._causes) if uses else 0,
        }

    def _terminals(
        self, terminals: Terminals | None, sources: Terminals | None
    ) -> tuple[tuple[int, ...], int]:
        """The terminals, with the sources first, and how many the sources are."""
        if not terminals and not sources:
            raise ModelError(
                "name the nodes that must stay connected, with --terminals A,B or --terminals all"
            )
        feeding = self._found(terminal_names(sources or [], self.nodes), "source")
        names = terminal_names(terminals or "all", self.nodes)
        everyone = names == ["all"] or (names[-1] == "all" and "all" not in self.nodes)
        if names == ["all"] and not feeding and any(self._directed):
            self.draft.warn(
                f"the first node, {quoted(next(iter(self.nodes)))}, is taken as the source; "
                "name another with --terminals SOURCE,all"
            )
        if len(names) < 2 and not everyone and not feeding:
            raise ModelError(f"{quoted(names[0])} is the only terminal; name at least two, or all")
        named = self._found(names[:-1] if everyone else names, "terminal")
        frail = self._failing.keys() & feeding if len(feeding) > 1 else ()
        if both := [name for name in names if self.nodes.get(name) in frail]:
            self.draft.warn(
                f"a terminal that is also a source need not be up while another source is: {some(both)}"
            )
        chosen = tuple(dict.fromkeys(chain(feeding, named, self.nodes.values() if everyone else ())))
        if len(chosen) == len(feeding):
            raise ModelError("every terminal is a source; name the nodes to be fed with --terminals")
        return chosen, len(feeding) or 1

    def _found(self, names: Sequence[str], what: str) -> list[int]:
        for name in names:
            if name not in self.nodes:
                hint = suggest(name, self.nodes) or f"; the nodes are {some(self.nodes, 5)}"
                raise ModelError(f"the {what} {quoted(name)} is not a node{hint}")
        return list(dict.fromkeys(self.nodes[name] for name in names))

    def _parallel_links(self, names: Sequence[str]) -> list[str]:
        """Links with components of their own are noted, since a repeated row may be an oversight."""
        size = len(names)
        pairs = [
            2 * (tail * size + head) + one_way if one_way or tail < head else 2 * (head * size + tail)
            for tail, head, one_way, cause in self._rows()
            if tail != head and isinstance(cause, int)
        ]
        if len(set(pairs)) == len(pairs):
            return []
        ends = [divmod(pair // 2, size) for pair, count in Counter(pairs).items() if count > 1]
        repeated = some(f"{names[tail]} - {names[head]}" for tail, head in ends)
        return [f"repeated links are taken as parallel links that fail apart: {repeated}"]

    def _note_types(self, rows: Attributes, what: str) -> None:
        """A `component` may be a kind of equipment, or the number of a connected piece of the graph."""
        if not any(rows.shared):
            return
        everywhere, valued = all(rows.shared), all(rows.components)

        def is_doubtful(name: str) -> bool:
            a_piece = name.isdigit() and everywhere and (what == "nodes" or len(counts) == 1)
            a_kind = everywhere and valued and not re.search(r"\d", name)
            return a_piece or a_kind or _EQUIPMENT.fullmatch(name) is not None

        counts = Counter(rows.shared)
        kinds = [name for name, count in counts.items() if name and count > 1 and is_doubtful(name)]
        if kinds:
            self.draft.warn(
                f"all {what} with the same component fail as one: {some(kinds)}; "
                "if that is not meant, head the column 'kind'"
            )


def link_words(tail: str, head: str) -> str:
    return f"the link from {quoted(tail)} to {quoted(head)}"
