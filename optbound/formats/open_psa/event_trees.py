"""Walks an Open-PSA event tree, and gives what each path collects on its way to a sequence."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple
from xml.etree.ElementTree import Element

from optbound.errors import suggest
from optbound.formats.common import limits
from optbound.formats.common.wording import quoted
from optbound.formats.open_psa.context import BranchContext, Setting, State
from optbound.formats.open_psa.definitions import TESTS, Definition, Definitions
from optbound.formats.open_psa.document import content, tag
from optbound.formats.open_psa.events import Events
from optbound.model.expressions.built_ins import truth
from optbound.model.expressions.program import Operand
from optbound.runtime.recursion import Step, descend, reachable

_SETS = ("set-house-event", "set-gate", "set-basic-event", "set-parameter")
_INSTRUCTIONS = (*_SETS, "collect-formula", "collect-expression", "if", "block", "rule", "event-tree")
_ENDS = ("fork", "sequence", "branch")
_PARTS = ("define-functional-event", "define-sequence", "define-branch", "initial-state")


class Path(NamedTuple):
    """A way through an event tree so far. Each factor carries the number of the step that collected it."""

    context: BranchContext
    formulas: tuple[int, ...] = ()
    factors: tuple[tuple[int, Operand], ...] = ()
    links: tuple[Definition, ...] = ()


class SequenceEnd(NamedTuple):
    """Where a path ends: a sequence, with the tree and the element that define it."""

    tree: Definition
    sequence: str
    element: Element


class Walker:
    """The event trees of one phase, which it unfolds into paths."""

    def __init__(self, definitions: Definitions, events: Events) -> None:
        self._definitions = definitions
        self._document = definitions.document
        self._events = events
        self._sizes: dict[Element, int] = {}
        self._open: set[Element] = set()
        self._ends: dict[SequenceEnd, list[Path]] = {}
        self._contexts: dict[object, BranchContext] = {(frozenset(), frozenset()): events.plain}
        self._parts = {tree: self._index(tree) for tree in definitions.of_kind["event-tree"]}
        self._tested = self._tests()

    def walk(
        self, tree: Definition, initiators: Iterable[str], settings: Mapping[Definition, Setting], start: int
    ) -> dict[SequenceEnd, list[Path]]:
        """The paths to each sequence, in the order of the sequences' definitions. `start` is a literal."""
        self._ends = defaultdict(list)
        self._document.spend(0, tree.element, foreseen=descend(self._least_steps(self._start(tree), tree)))
        states = frozenset((name, "") for name in initiators)
        descend(self._tree(tree, Path(self._context(settings, states, tree.element), (start,))))
        trees = [tree, *(end.tree for end in self._ends)]
        sequences = {home: self._parts[home]["define-sequence"] for home in trees}
        defined = (SequenceEnd(home, *item) for home, own in sequences.items() for item in own.items())
        return {end: self._ends[end] for end in defined if end in self._ends}

    def _start(self, tree: Definition) -> Element:
        return self._parts[tree]["initial-state"][""]

    def _least_steps(self, holder: Element, tree: Definition) -> Step[int]:
        """Counts without unfolding, so that a tree that explodes is refused at once. It leaves out <if>."""
        if holder not in self._sizes:
            self._sizes[holder] = steps = 0  # the walk reports a cycle
            for child in content(holder):
                home, inner = tree, child
                if child.tag in ("branch", "sequence"):
                    home, inner = self._part(tree, child.tag, child)
                elif child.tag == "rule":
                    inner = self._definitions.find(child).element
                elif child.tag == "event-tree":
                    home = self._definitions.find(child)
                    inner = self._start(home)
                steps += child.tag not in ("fork", "sequence")
                if inner is not child or child.tag in ("fork", "path", "block"):
                    steps += yield self._least_steps(inner, home)
            self._sizes[holder] = min(steps, limits.EVENT_TREE_STEPS + 1)
        return self._sizes[holder]

    def _index(self, tree: Definition) -> dict[str, dict[str, Element]]:
        parts: dict[str, dict[str, Element]] = {kind: {} for kind in _PARTS}
        for child in content(tree.element):
            if child.tag not in parts:
                raise self._document.error(child, f"{tag(child)} does not belong in an event tree")
            name = "" if child.tag == "initial-state" else self._document.attribute(child)
            if parts[child.tag].setdefault(name, child) is not child:
                raise self._document.error(child, f"{tag(child)} {quoted(name)} is given twice")
        if not parts["initial-state"]:
            raise self._document.error(tree.element, f"{quoted(tree.name)} has no <initial-state>")
        return parts

    def _tests(self) -> frozenset[State]:
        """The states that some expression asks about. A misspelt one is false, which earns a warning."""
        document, kinds = self._document, self._definitions.of_kind
        starts = {item.name for item in (*kinds["initiating-event"], *kinds["initiating-event-group"])}
        columns = {name for parts in self._parts.values() for name in parts["define-functional-event"]}
        tested = set()
        for test in (test for kind in TESTS for test in document.every(kind)):
            name, functional = document.attribute(test), test.tag == "test-functional-event"
            if name not in (known := columns if functional else starts):
                document.warn(f"{tag(test)} is false, as {quoted(name)} is not defined{suggest(name, known)}")
            tested.add((name, document.attribute(test, "state") if functional else ""))
        return frozenset(tested)

    def _context(
        self, settings: Mapping[Definition, Setting], states: frozenset[State], at: Element
    ) -> BranchContext:
        states &= self._tested
        key = (frozenset((item, value, type(value)) for item, value in settings.items()), states)
        self._document.spend(len(settings) // 8, at)
        if key not in self._contexts:
            users = self._definitions.users
            changed = [*settings, *(users.get(None, ()) if states else ())]
            affected = reachable(changed, lambda item: users.get(item, ()))
            self._document.spend(len(affected), at)
            self._contexts[key] = BranchContext(settings, states, frozenset(affected))
        return self._contexts[key]

    def _inside(self, element: Element, step: Step[Path | None]) -> Step[Path | None]:
        """Take a step into a named tree, branch or rule, which must not lead back to itself."""
        if element in self._open:
            raise self._document.error(element, f"{quoted(element.get('name'))} leads back to itself")
        self._open.add(element)
        result: Path | None = yield step
        self._open.remove(element)
        return result

    def _tree(self, tree: Definition, path: Path) -> Step[None]:
        yield self._inside(tree.element, self._branch(self._start(tree), tree, path))

    def _part(
        self, tree: Definition, kind: str, reference: Element, key: str = "name"
    ) -> tuple[Definition, Element]:
        """The definition of a branch, column or sequence. A sequence may stand in one other tree."""
        name, own = self._document.attribute(reference, key), self._parts[tree][f"define-{kind}"]
        if name in own:
            return tree, own[name]
        homes = [other for other, parts in self._parts.items() if name in parts["define-sequence"]]
        if kind != "sequence" or len(homes) != 1:
            raise self._document.error(
                reference, f"the {kind} {quoted(name)} is not defined{suggest(name, own)}"
            )
        return homes[0], self._parts[homes[0]]["define-sequence"][name]

    def _branch(self, branch: Element, tree: Definition, path: Path) -> Step[None]:
        document = self._document
        *instructions, end = content(branch) or [branch]
        if end.tag not in _ENDS:
            raise document.error(branch, f"{tag(branch)} must end in a <fork>, <sequence> or <branch>")
        document.spend(1 + (len(path.formulas) + len(path.factors)) // 16, branch)
        path = yield self._instructions(instructions, path)
        if path.links:
            raise document.error(branch, "an <event-tree> link belongs in the definition of a sequence")
        if end.tag == "fork":
            for child, context in self._paths(end, tree, path.context):
                yield self._branch(child, tree, path._replace(context=context))
        elif content(end):
            raise document.error(end, f"{tag(end)} cannot hold other elements")
        elif end.tag == "branch":
            _, named = self._part(tree, "branch", end)
            yield self._inside(named, self._branch(named, tree, path))
        else:
            home, sequence = self._part(tree, "sequence", end)
            path = yield self._instructions(content(sequence), path)
            if not path.links:
                self._ends[SequenceEnd(home, document.attribute(sequence), sequence)].append(path)
            for linked in path.links:
                yield self._tree(linked, path._replace(links=()))

    def _paths(
        self, fork: Element, tree: Definition, context: BranchContext
    ) -> Iterator[tuple[Element, BranchContext]]:
        document = self._document
        column = document.attribute(self._part(tree, "functional-event", fork, "functional-event")[1])
        others = frozenset(state for state in context.states if state[0] != column or not state[1])
        children = content(fork)
        if not children or any(child.tag != "path" for child in children):
            raise document.error(fork, "a <fork> must hold <path> elements")
        if len({document.attribute(child, "state") for child in children}) < len(children):
            raise document.error(fork, f"two paths of the fork on {quoted(column)} have the same state")
        for child in children:
            states = others | {(column, document.attribute(child, "state"))}
            yield child, self._context(context.settings, states, child)

    def _instructions(self, instructions: Iterable[Element], path: Path) -> Step[Path]:
        document, events = self._document, self._events
        for instruction in instructions:
            document.spend(1 + (len(path.formulas) + len(path.factors)) // 256, instruction)
            if instruction.tag == "collect-formula":
                literal = events.formula(document.only_child(instruction, "formula"), path.context)
                path = path._replace(formulas=(*path.formulas, literal))
            elif instruction.tag == "collect-expression":
                factor = self._operand(document.only_child(instruction, "expression"), path)
                path = path._replace(factors=(*path.factors, (document.steps, factor)))
            elif instruction.tag in _SETS:
                path = path._replace(context=self._set(instruction, path))
            elif instruction.tag == "block":
                path = yield self._instructions(content(instruction), path)
            elif instruction.tag == "if":
                path = yield self._instructions(self._chosen(instruction, path), path)
            elif instruction.tag == "rule":
                rule = self._definitions.find(instruction).element
                path = yield self._inside(rule, self._instructions(content(rule), path))
            elif instruction.tag == "event-tree":
                path = path._replace(links=(*path.links, self._definitions.find(instruction)))
            else:
                hint = suggest(instruction.tag, _INSTRUCTIONS)
                raise document.error(instruction, f"{tag(instruction)} is not an instruction{hint}")
        return path

    def _operand(self, element: Element, path: Path) -> Operand:
        return self._events.expressions.operand(element, "", path.context)

    def _chosen(self, choice: Element, path: Path) -> list[Element]:
        children = content(choice)
        if len(children) not in (2, 3):
            raise self._document.error(choice, "<if> holds a condition and one or two instructions")
        operand = self._operand(children[0], path)
        condition = truth(self._events.expressions.constant(operand, choice, "the condition of <if>"))
        if not condition.exact:
            raise self._document.error(choice, "the condition of <if> is too close to call")
        return children[1:2] if condition.upper else children[2:]

    def _set(self, instruction: Element, path: Path) -> BranchContext:
        document = self._document
        if (way := instruction.get("direction", "forward").strip()) != "forward":
            raise document.error(
                instruction, f"{tag(instruction)} with direction {quoted(way)} is not applied"
            )
        target = self._definitions.find(instruction, kind=instruction.tag.removeprefix("set-"))
        body = document.only_child(instruction, "value")
        setting: Setting = (body,)
        if target.kind == "house-event":
            setting = document.boolean(body)
        elif target.kind != "gate":
            setting = self._operand(body, path)
        elif target in (
            self._definitions.find(item) for item in body.iter() if item.tag in ("gate", "event")
        ):
            earlier = path.context.settings.get(target)
            setting = (*(earlier if isinstance(earlier, tuple) else (None,)), body)
            document.spend(len(setting), instruction)
        return self._context({**path.context.settings, target: setting}, path.context.states, instruction)
