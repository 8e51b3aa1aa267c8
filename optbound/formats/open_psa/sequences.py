"""From the paths of event trees to one literal, and perhaps a frequency, for each INITIATOR/SEQUENCE."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain, combinations, product
from typing import NamedTuple
from xml.etree.ElementTree import Element

from optbound.formats.common.wording import quoted
from optbound.formats.open_psa.context import Setting
from optbound.formats.open_psa.definitions import Definition, Definitions
from optbound.formats.open_psa.document import content, label, tag
from optbound.formats.open_psa.event_trees import Path, SequenceEnd, Walker
from optbound.formats.open_psa.events import Events
from optbound.formats.open_psa.mixtures import MOST_COMPARED, Collected, Mixture, Term, apart
from optbound.model.expressions.program import Frequency, Operand
from optbound.model.gates import FALSE, TRUE, Gate
from optbound.numerics.rationals import ONE, ZERO, Real
from optbound.runtime.recursion import reachable

MISSION_TIME = 8760.0  # Proof: 365 × 24, the year in hours that the manual gives as the default


class Start(NamedTuple):
    """An initiating event with its tree. `names` adds the groups that it is in."""

    initiator: Definition
    tree: Definition
    names: list[str]


class Sequences:
    """The sequences of one phase, which has `share` of each frequency.

    `names` gives the targets for an initiating event and the name of a sequence.
    """

    def __init__(self, definitions: Definitions, events: Events, share: float) -> None:
        self.literals: dict[str, int] = {}
        self.frequencies: dict[str, Frequency] = {}
        self.labels: dict[str, str] = {}
        self.names: dict[tuple[str, str], list[str]] = {}
        self._definitions = definitions
        self._document = definitions.document
        self._events = events
        self._share = share
        self._paths: dict[str, tuple[str, list[Path]]] = {}  # with the initiating event
        self._walker = Walker(definitions, events)
        for start in self._starts():
            self._add(start)

    def summands(self, group: Definition, names: Sequence[str]) -> tuple[str, ...]:
        """Targets whose frequencies add up to that of the union of these sequences.

        The sequences of one initiating event become a new target, INITIATOR/GROUP, if they may occur
        together or have no frequency to add.
        """
        by_initiator, summands = defaultdict(list), []
        for name in names:
            by_initiator[self._paths[name][0]].append(name)
        for initiator, own in by_initiator.items():
            paths = [self._paths[name][1] for name in own]
            few = (count := sum(map(len, paths))) <= MOST_COMPARED
            self._document.spend(count**2 // 16 if few and own[1:] else count, group.element)
            if len(own) == 1 or (few and own[0] in self.frequencies and _additive(paths)):
                summands += own
                continue
            summands.append(name := f"{initiator}/{group.name}")
            self._define(name, list(chain.from_iterable(paths)), group.element, self.frequencies.get(own[0]))
            self.labels[name] = label(group.element)
        return tuple(summands)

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
            family = reachable([initiator], holders.__getitem__)
            self._document.spend(len(family), initiator.element)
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
        frequency = self._frequency(frequency, ends, start)
        counts, initiator = Counter(end.sequence for end in ends), start.initiator.name
        for (tree, sequence, element), paths in ends.items():
            name = f"{initiator}/{sequence if counts[sequence] == 1 else f'{tree.name}.{sequence}'}"
            self._refuse_two_probabilities(name, paths, tree.element)
            self._define(name, paths, tree.element, frequency)
            self._paths[name], self.labels[name] = (initiator, paths), label(element)
            self.names.setdefault((initiator, sequence), []).append(name)

    def _define(self, name: str, paths: Sequence[Path], at: Element, frequency: Frequency | None) -> None:
        events = self._events
        if name in self.literals:
            raise self._document.error(at, f"two sequences would be named {quoted(name)}")

        def event(chance: Operand) -> int:
            owner = f"the collected expressions of {name}"
            return (
                TRUE if chance == ONE else events.fresh(name, events.expressions.component(chance, at, owner))
            )

        self.literals[name] = self._mixture(event, at).literal(self._terms(paths, at))
        if frequency is not None:
            self.frequencies[name] = frequency

    def _frequency(
        self, given: Frequency | None, ends: dict[SequenceEnd, list[Path]], start: Start
    ) -> Frequency | None:
        """The sequences' frequency. It takes over common factors that are no probabilities."""
        program, at = self._events.expressions.program, start.tree.element
        paths = list(chain.from_iterable(ends.values()))
        large = {f for f in paths[0].factors if isinstance(f[1], Real) and f[1].lower > 1}
        large = large.intersection(*(path.factors for path in paths))
        trial = self._mixture(lambda _: TRUE, at)
        weights = (term.weight for own in ends.values() for term in trial.exclusive(self._terms(own, at)))
        operands = [given.operand] if given else []
        if large and any(program.value(weight, MISSION_TIME).lower > 1 for weight in weights):
            self._document.warn(
                f"every path of {quoted(start.initiator.name)} collects a factor above 1, taken as a "
                "frequency; the probabilities of its sequences leave it out"
            )
            operands += [factor for _, factor in sorted(large, key=lambda factor: factor[0])]
            for own in ends.values():
                own[:] = [p._replace(factors=tuple(f for f in p.factors if f not in large)) for p in own]
        if operands and self._share != 1:
            operands.append(Real.of(self._share))
        return Frequency(program, program.call("mul", operands)) if operands else None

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
            events.initiators.add(event)
            operand, settings = events.expression_of(event, events.plain), {event: True}  # it has occurred
        else:
            body = document.only_child(item, "expression") if item.tag == "frequency" else item
            operand = events.expressions.operand(body, "", events.plain)
        frequency = Frequency(events.expressions.program, operand)
        if not frequency.program.timed(operand):
            with document.about(item, name):
                frequency(None)
        return frequency, settings, TRUE

    def _mixture(self, event: Callable[[Operand], int], at: Element) -> Mixture:
        events, spend = self._events, partial(self._document.spend, element=at)
        return Mixture(events.builder, events.expressions.program, event, spend)

    def _terms(self, paths: Sequence[Path], at: Element) -> list[Term]:
        """Paths with the same factors make a union, and unions with the same formula add their factors."""
        builder, call = self._events.builder, self._events.expressions.program.call
        by_factors = defaultdict(list)
        for path in paths:
            by_factors[path.factors].append(frozenset(path.formulas))
        weights: defaultdict[int, list[Operand]] = defaultdict(list)
        sources: defaultdict[int, list[Collected]] = defaultdict(list)
        for factors, collected in by_factors.items():
            formula = builder.any([builder.all(formulas) for formulas in collected])
            weight = call("mul", [ONE, *(factor for _, factor in factors)])
            if isinstance(weight, Real) and weight.upper < 0:
                raise self._document.error(at, f"the expressions that a path collects come to {weight}")
            if formula != FALSE and weight != ZERO:
                weights[formula].append(weight)
                sources[formula] += [path for path in collected if builder.all(path) != FALSE]
        return [Term(call("add", weights[f]), f, list(dict.fromkeys(sources[f]))) for f in weights]

    def _refuse_two_probabilities(self, name: str, paths: Sequence[Path], tree: Element) -> None:
        """One path cannot see a basic event both before and after its probability was set."""
        nodes, variants = self._events.builder.nodes, self._events.variants
        owners = {
            x >> 1: event for event, known in variants.items() if len(known) > 1 for x in known.values()
        }

        def inputs(index: int) -> list[int]:
            return [x >> 1 for x in node.inputs] if isinstance(node := nodes[index], Gate) else []

        for path in paths if owners else ():
            seen = reachable((x >> 1 for x in path.formulas), inputs).keys()
            self._document.spend(len(seen) // 16, tree)
            for event, count in Counter(owners[node] for node in sorted(seen & owners)).items():
                if count > 1:
                    cause = f"{quoted(name)} collects {quoted(event.name)} with two different probabilities"
                    raise self._document.error(tree, cause)


def _additive(sequences: Sequence[Sequence[Path]]) -> bool:
    """Whether the sequences' probabilities add. Paths with the same factors must exclude each other."""
    return all(
        a.factors != b.factors or apart([frozenset(a.formulas)], [frozenset(b.formulas)])
        for some, others in combinations(sequences, 2)
        for a, b in product(some, others)
    )
