"""From the paths of event trees to one literal, and perhaps a frequency, for each INITIATOR/SEQUENCE."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple
from xml.etree.ElementTree import Element

from optbound.errors import ModelError
from optbound.formats.common.wording import quoted
from optbound.formats.open_psa.context import Setting
from optbound.formats.open_psa.definitions import Definition, Definitions
from optbound.formats.open_psa.document import content, tag
from optbound.formats.open_psa.event_trees import Path, Walker
from optbound.formats.open_psa.events import Events
from optbound.model.expressions.program import Frequency, Operand
from optbound.model.gates import FALSE, TRUE, Gate
from optbound.numerics.rationals import ONE, ZERO, Real


class Start(NamedTuple):
    """An initiating event with its tree. `names` adds the groups that it is in."""

    initiator: Definition
    tree: Definition
    names: list[str]


class Sequences:
    def __init__(self, definitions: Definitions, events: Events) -> None:
        self.literals: dict[str, int] = {}
        self.frequencies: dict[str, Frequency] = {}
        self._definitions = definitions
        self._document = definitions.document
        self._events = events
        self._walker = Walker(definitions, events)
        for start in self._starts():
            self._add(start)

    def _tree_of(self, definition: Definition) -> Definition | None:
        if "event-tree" not in definition.element.attrib:
            return None
        return self._definitions.find(definition.element, kind="event-tree", key="event-tree")

    def _starts(self) -> Iterator[Start]:
        document, kinds = self._document, self._definitions.of_kind
        holders = defaultdict(list)
        for group in kinds["initiating-event-group"]:
            for member in content(group.element):
                if member.tag not in ("initiating-event", "initiating-event-group"):
                    raise document.error(member, f"{tag(member)} is not an initiating event")
                holders[self._definitions.find(member)].append(group)
        entered = {link.get("name", "").strip() for link in document.every("event-tree")}
        for initiator in kinds["initiating-event"]:
            family, seen = [initiator], {initiator}
            for item in family:
                family += [group for group in dict.fromkeys(holders[item]) if group not in seen]
                seen.update(holders[item])
            self._walker.run_until_done(len(family), initiator.element)
            trees = {tree for item in family if (tree := self._tree_of(item))}
            if len(trees) > 1:
                raise document.error(
                    initiator.element, f"{quoted(initiator.name)} is given several event trees"
                )
            if not trees:
                document.warn(f"the initiating event {quoted(initiator.name)} has no event tree")
            for tree in trees:
                entered.add(tree.name)
                yield Start(initiator, tree, [item.name for item in family])
        for tree in kinds["event-tree"]:
            if tree.name not in entered:
                document.warn(f"no initiating event starts {quoted(tree.name)}; its sequences go by its name")
                yield Start(tree, tree, [])

    def _add(self, start: Start) -> None:
        frequency, settings, literal = self._entry(start)
        ends = self._walker.walk(start.tree, start.names, settings, literal)
        walked = (path for paths in ends.values() for path in paths)
        if len(ends) > 1 and not any(path.formulas[1:] or path.factors for path in walked):
            self._document.warn(
                f"no path of {quoted(start.tree.name)} collects anything, so its sequences are all alike"
            )
        counts = Counter(end.sequence for end in ends)
        for (tree, sequence), paths in ends.items():
            name = (
                f"{start.initiator.name}/{sequence if counts[sequence] == 1 else f'{tree.name}.{sequence}'}"
            )
            if name in self.literals:
                raise self._document.error(tree.element, f"two sequences would be named {quoted(name)}")
            self._refuse_two_probabilities(name, paths, tree.element)
            self.literals[name] = self._literal(name, paths, tree.element)
            if frequency is not None:
                self.frequencies[name] = frequency

    def _entry(self, start: Start) -> tuple[Frequency | None, dict[Definition, Setting], int]:
        """What an initiating event gives its sequences: a frequency, settings and a first literal."""
        document, events, element = self._document, self._events, start.initiator.element
        if start.initiator is start.tree or not content(element):
            return None, {}, TRUE
        item = document.only_child(element, "frequency")
        name = quoted(start.initiator.name)
        if item.tag in ("consequence", "consequence-group"):
            document.warn(f"{name} follows from a consequence, whose frequency is not computed")
            return None, {}, TRUE
        if item.tag == "gate":
            document.warn(f"{name} is a gate, so its sequences' probabilities include that of the gate")
            return None, {}, events.formula(item, events.plain)
        settings: dict[Definition, Setting] = {}
        if item.tag == "basic-event":
            event = self._definitions.find(item)
            operand, settings = events.expression_of(event, events.plain), {event: True}  # it has occurred
        else:
            body = document.only_child(item, "expression") if item.tag == "frequency" else item
            operand = events.expressions.operand(body, "", events.plain)
        frequency = Frequency(events.expressions.program, operand)
        if not frequency.program.timed(operand):
            try:
                frequency(None)
            except ModelError as error:
                raise document.error(item, f"{name}: {error}") from None
        return frequency, settings, TRUE

    def _literal(self, name: str, paths: Sequence[Path], tree: Element) -> int:
        """The union of the paths' formulas; with factors w, an event of probability Σ w P(formula)."""
        builder, expressions = self._events.builder, self._events.expressions
        call = expressions.program.call
        by_factors = defaultdict(list)
        for path in paths:
            by_factors[path.factors].append(path.formulas)
        terms: defaultdict[int, list[Operand]] = defaultdict(list)
        sources: defaultdict[int, list[tuple[int, ...]]] = defaultdict(list)
        for factors, collected in by_factors.items():
            formula = builder.any([builder.all(formulas) for formulas in collected])
            weight = call("mul", [ONE, *(factor for _, factor in factors)])
            if formula != FALSE and weight != ZERO:
                terms[formula].append(weight)
                sources[formula] += collected
        exclusive = all(self._apart(a, b, tree) for a, b in combinations(sources.values(), 2))

        # Each term gets a new event as its factor. Where terms can overlap, those events exclude each other.
        options, unchosen = [], TRUE
        left: Operand = ONE
        sums = {formula: call("add", weights) for formula, weights in terms.items()}
        # Largest last: decimals that sum to 1 may pass it as doubles, which a small remainder would magnify.
        for formula, weight in sorted(sums.items(), key=lambda term: _size(term[1])):
            chance = call("div", (weight, left))
            owner = f"the collected expressions of {name}"
            chosen = (
                TRUE
                if chance == ONE
                else self._events.fresh(name, expressions.component(chance, tree, owner))
            )
            options.append(builder.all((formula, chosen, unchosen)))
            if not exclusive:
                left, unchosen = call("sub", (left, weight)), builder.all((unchosen, chosen ^ 1))
        return builder.any(options)

    def _apart(self, some: list[tuple[int, ...]], others: list[tuple[int, ...]], tree: Element) -> bool:
        """Whether each of some paths collects the negation of a formula from each of the others."""
        self._walker.run_until_done(len(some) * len(others) // 4 + 1, tree)
        negations = [{literal ^ 1 for literal in formulas} for formulas in some]
        return not any(negated.isdisjoint(formulas) for negated in negations for formulas in others)

    def _refuse_two_probabilities(self, name: str, paths: Sequence[Path], tree: Element) -> None:
        """One path cannot see a basic event both before and after its probability was set."""
        events, nodes = self._events, self._events.builder.nodes
        owners = {
            x >> 1: event
            for event, known in events.variants.items()
            if len(known) > 1
            for x in known.values()
        }
        for path in paths if owners else ():
            seen = {literal >> 1 for literal in path.formulas}
            pending = list(seen)
            while pending:
                if isinstance(node := nodes[pending.pop()], Gate):
                    fresh = {literal >> 1 for literal in node.inputs} - seen
                    seen |= fresh
                    pending += fresh
            self._walker.run_until_done(len(seen) // 16, tree)
            for event, count in Counter(owners[node] for node in sorted(seen & owners.keys())).items():
                if count > 1:
                    cause = f"{quoted(name)} collects {quoted(event.name)} with two different probabilities"
                    raise self._document.error(tree, cause)


def _size(weight: Operand) -> Fraction:
    return weight.upper if isinstance(weight, Real) else Fraction(1)
