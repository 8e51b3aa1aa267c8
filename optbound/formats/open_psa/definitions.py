"""What an Open-PSA model defines, and how its names resolve."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from xml.etree.ElementTree import Element

from optbound.errors import suggest
from optbound.formats.common import limits
from optbound.formats.common.wording import quoted
from optbound.formats.open_psa.document import Document, content, tag

EVENTS = ("gate", "basic-event", "house-event")
REFERENCES = frozenset({"event", "parameter", *EVENTS})
TESTS = ("test-initiating-event", "test-functional-event")

_SCOPED = {f"define-{kind}": kind for kind in (*EVENTS, "parameter")}
_GLOBAL = {
    f"define-{kind}": kind
    for kind in (
        *("CCF-group", "event-tree", "rule", "alignment"),
        *("initiating-event", "initiating-event-group", "consequence", "consequence-group"),
    )
}
_CONTAINERS = ("opsa-mef", "model-data", "define-fault-tree", "define-component")
_UNUSED = ("define-extern-library", "define-extern-function")


@dataclass(eq=False, slots=True)
class Definition:
    """A named element of the model, such as a gate.

    `name` is unique: it is the full path of a private element. `scope` is "" or ends in a dot.
    """

    kind: str
    name: str
    element: Element
    scope: str
    private: bool = False


class Definitions:
    """The definitions of a model by kind. Substitutions need no name, and are listed with their scope."""

    def __init__(self, document: Document, roots: Iterable[Element]) -> None:
        self.document = document
        self.of_kind: defaultdict[str, list[Definition]] = defaultdict(list)
        self.substitutions: list[tuple[Element, str]] = []
        self._tables: defaultdict[str, dict[str, Definition]] = defaultdict(dict)
        for root in roots:
            self._collect(root, "", False, 0)
        for group in self.of_kind["CCF-group"]:
            for member in group.element.iterfind("members/basic-event"):
                self._define_member(group, member)

    def find(
        self, reference: Element, scope: str = "", kind: str | None = None, key: str = "name"
    ) -> Definition:
        """What a reference names. Its own container comes first, then public names, then outer containers."""
        kind = kind or reference.tag
        if kind == "event":
            kind = reference.get("type", kind).strip()
        space = "event" if kind in EVENTS or reference.tag == "event" else kind
        name = reference.get(key, "")
        table = self._tables[space]
        found = table.get(scope + name) or table.get(name)
        if found is not None and kind in (found.kind, "event"):
            return found
        name = self.document.attribute(reference, key)
        candidates = list(self._candidates(space, name, scope))
        for found in candidates:
            if kind in (found.kind, "event"):
                return found
        if candidates:
            cause = f"{quoted(name)} is a {candidates[0].kind}, not a {quoted(kind)[1:-1]}"
        else:
            names = {definition.name for definition in table.values()}
            private = sorted(other for other in names if other.endswith(f".{name}"))
            hint = f"; did you mean the private {quoted(private[0])}?" if private else suggest(name, names)
            cause = f"the {quoted(kind)[1:-1]} {quoted(name)} is not defined{hint}"
        raise self.document.error(reference, cause)

    @cached_property
    def users(self) -> dict[Definition | None, list[Definition]]:
        """The gates, basic events and parameters that name each definition; under None, those with a test."""
        users: dict[Definition | None, list[Definition]] = defaultdict(list)
        for kind in ("gate", "basic-event", "parameter", "CCF-group"):
            for user in self.of_kind[kind]:
                for element in user.element.iter():
                    if element.tag in TESTS:
                        users[None].append(user)
                    elif element.tag in REFERENCES and element is not user.element:
                        used = self.find(element, user.scope)
                        if kind == "CCF-group" and used.kind == "basic-event":
                            users[user].append(used)  # a member takes its probability from the group
                        else:
                            users[used].append(user)
        return users

    def _candidates(self, space: str, name: str, scope: str) -> Iterator[Definition]:
        outer = [scope[: end + 1] for end in reversed(range(len(scope) - 1)) if scope[end] == "."]
        table = self._tables[space]
        return (table[prefix + name] for prefix in (scope, "", *outer) if prefix + name in table)

    def _collect(self, container: Element, scope: str, private: bool, depth: int) -> None:
        document = self.document
        if depth > limits.CONTAINER_DEPTH:
            raise document.error(container, f"containers are nested more than {limits.CONTAINER_DEPTH} deep")
        for element in content(container):
            kind = _SCOPED.get(element.tag)
            if kind is not None:
                self._define(kind, element, scope, self._private(element, private))
            elif element.tag in _GLOBAL:
                hidden = element.tag == "define-CCF-group" and self._private(element, private)
                self._define(_GLOBAL[element.tag], element, scope, hidden)
            elif element.tag in _CONTAINERS:
                inner = f"{scope}{document.attribute(element)}." if "define" in element.tag else scope
                self._collect(element, inner, self._private(element, private), depth + 1)
            elif element.tag in _UNUSED:
                document.warn(f"{tag(element)} is not used: it changes no gate or sequence")
            elif element.tag == "define-substitution":
                self.substitutions.append((element, scope))
            else:
                hint = suggest(element.tag, ["define-substitution", *_SCOPED, *_GLOBAL, *_CONTAINERS])
                raise document.error(element, f"{tag(element)} does not belong in {tag(container)}{hint}")

    def _define_member(self, group: Definition, member: Element) -> None:
        """A group may be all that defines its members, and those of a private group are private."""
        name = self.document.attribute(member)
        other = next(self._candidates("event", name, group.scope), None)
        outside = other and other.scope != group.scope and content(other.element)
        if outside and group.private and "." not in name:
            self.document.warn(
                f"the member {quoted(name)} of the private group {quoted(group.name)} is taken as "
                f"{quoted(group.scope + name)}, and not as the {quoted(name)} that is defined outside"
            )
            other = None
        if other is None:
            self._define("basic-event", member, group.scope, group.private)

    def _private(self, element: Element, inherited: bool) -> bool:
        role = element.get("role")
        if role is None:
            return inherited
        if role.strip() not in ("private", "public"):
            raise self.document.error(element, f"a role is private or public, not {quoted(role)}")
        return role.strip() == "private"

    def _define(self, kind: str, element: Element, scope: str, private: bool) -> None:
        short = self.document.attribute(element)
        table = self._tables["event" if kind in EVENTS else kind]
        path = scope + short
        new = Definition(kind, path if private else short, element, scope, private)
        old = table.get(new.name) or table.get(path)
        if old and kind == old.kind == "house-event" and bool(content(element)) != bool(content(old.element)):
            self.document.warn(
                f"the house event {quoted(short)} is defined with a value and without; the value holds"
            )
        if old is None:
            self.of_kind[kind].append(new)
        elif kind == "alignment":
            raise self.document.error(element, f"the alignment {quoted(short)} is defined twice")
        elif old.kind == kind and old.name == new.name and (not content(element) or _same(old, new)):
            new = old
        elif old.kind == kind and old.name == new.name and not content(old.element):  # only declared so far
            old.element, old.scope, new = element, scope, old
        else:
            first = self.document.place(old.element)
            raise self.document.error(element, f"{quoted(short)} is defined differently in {first}")
        table[path] = table[new.name] = new


def _same(old: Definition, new: Definition) -> bool:
    """Whether a repeated definition says the same. In another container, its names may mean others."""

    def shape(definition: Definition) -> Iterator[tuple[str, dict[str, str], int]]:
        yield "", {**definition.element.attrib, "role": ""}, 0
        for child in content(definition.element):
            yield from ((element.tag, element.attrib, len(element)) for element in child.iter())

    if old.scope != new.scope and any(element.tag in REFERENCES for element in new.element.iter()):
        return False
    return all(a == b for a, b in zip_longest(shape(old), shape(new)))
