"""A plant model as SAPHIRE and CAFTA describe it, and its translation into a gate graph.

Whatever cannot be read without a guess is marked with a refusal. The mark passes up through the gates, so
it costs only the targets above it.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from optbound.errors import ModelError
from optbound.formats.common import limits
from optbound.formats.common.draft import MISSING, Draft
from optbound.formats.common.formulas import connect
from optbound.formats.common.wording import at, cycle, quoted, some
from optbound.model.components import Fixed
from optbound.model.expressions.program import Frequency, Program
from optbound.model.gates import FALSE, TRUE, GateBuilder
from optbound.model.model import Model
from optbound.model.systems import GateSystem
from optbound.numerics.interval import Bounds, Interval
from optbound.numerics.rationals import Real
from optbound.runtime.recursion import Step, descend

Key = Hashable  # what a file's gates call a gate or an event
Input = tuple[Key, bool]  # with whether it enters negated

_MOST_STEPS = 5 * limits.EVENT_TREE_STEPS  # Tuning: inputs joined again, once for each initiator below
_EXACT_SUCCESS = (
    "success branches are negated exactly and no cut-off is applied, so the figures will differ from those "
    "of {}, which approximates both"
)


class Event(NamedTuple):
    """A basic event, house event or initiator. Its `value` is a probability, a state or a frequency.

    Where there is no value, `refusal` may say why.
    """

    name: str
    value: Bounds | bool | Interval | None
    refusal: str = ""


class Gate(NamedTuple):
    """A gate: a connective of `formulas.connect`, "true" or "false". `least` is the k of "atleast"."""

    name: str
    connective: str
    inputs: Sequence[Input]
    place: str
    least: int = 0
    refusal: str = ""


class Target(NamedTuple):
    """A gate that can be solved. A sequence names its initiator; other gates may have some below them."""

    key: Key
    initiator: Key | None = None
    sequence: bool = False


@dataclass
class Plant:
    """The gates, events and targets that a reader collects. A key is looked up among the gates first.

    `program` made the files, and `advice` tells how to supply probabilities that they lack.
    """

    draft: Draft
    name: str
    file: str
    program: str
    advice: str = ""
    events: dict[Key, Event] = field(default_factory=dict)
    gates: dict[Key, Gate] = field(default_factory=dict)
    targets: dict[str, Target] = field(default_factory=dict)
    defaults: list[str] = field(default_factory=list)
    end_states: dict[str, list[str]] = field(default_factory=dict)
    labels: dict[Key, str] = field(default_factory=dict)

    def define(self, key: Key, gate: Gate) -> None:
        """Add a gate, which may have been defined in the same way before."""
        old = self.gates.setdefault(key, gate)
        if old is not gate and _shape(old) != _shape(gate):
            raise ModelError(f"{gate.place}: {quoted(gate.name)} is defined differently in {old.place}")

    def offer(self, name: str, target: Target) -> None:
        if self.targets.setdefault(name, target) != target:
            raise ModelError(f"{self.file}: two gates or sequences are named {quoted(name)}")

    def used(self) -> set[Key]:
        """The gates and events that some gate uses."""
        return {key for gate in self.gates.values() for key, _ in gate.inputs}

    def roots(self) -> list[str]:
        used = self.used()
        return [gate.name for key, gate in self.gates.items() if key not in used]

    def model(self) -> Model:
        return _Translation(self).model()


def valued(name: str, value: float, place: str, initiator: bool = False) -> Event:
    """The event of this probability or frequency. A negative one is how CAFTA writes that there is none."""
    if value < 0:
        return Event(name, None, f"{place}: {quoted(name)} has the value {value:g}, and so no probability")
    if initiator:
        return Event(name, Interval.of(value))
    if value > 1:
        return Event(name, None, f"{place}: {quoted(name)} is no initiator, but has the value {value:g}")
    return Event(name, Bounds.from_q(value, value))


def _shape(gate: Gate) -> object:
    return gate.connective, gate.least, sorted(gate.inputs, key=repr)


class _Node(NamedTuple):
    """A gate or event: its literal when no initiator occurs, and the initiators below it."""

    literal: int
    initiators: frozenset[Key] = frozenset()
    refusal: str = ""


class _Translation:
    """The literals, frequencies and refusals into which the targets of a plant are turned."""

    def __init__(self, plant: Plant) -> None:
        self._plant, self._draft, self._builder = plant, plant.draft, GateBuilder()
        self._nodes: dict[Key, _Node] = {}
        self._given: dict[tuple[Key, Key], int] = {}
        self._trail: dict[Key, None] = {}
        self._steps = 0
        self._houses: dict[str, str] = {}
        self._literals: dict[str, int] = {}
        self._frequencies: dict[str, Frequency] = {}
        self._refusals: dict[str, str] = {}
        self._splits: dict[str, tuple[str, ...]] = {}

    def model(self) -> Model:
        plant, defaults = self._plant, dict.fromkeys(self._plant.defaults)
        for name, target in plant.targets.items():
            self._add(name, target, name in defaults)
        wanted = [part for name in defaults for part in self._splits.get(name, (name,))]
        if not wanted:
            raise ModelError(f"{plant.file}: there is no gate or sequence to solve")
        if self._refusals.keys() >= set(wanted) and all(x <= TRUE for x in self._literals.values()):
            raise ModelError(self._refusals[wanted[0]])
        sequences = [name for name in wanted if self._is_sequence(name)]
        system = GateSystem(
            self._builder.graph(),
            self._literals,
            tuple(name for name in wanted if name in self._literals),
            frequencies=self._frequencies,
            sequences=tuple(sequences),
            totals={name: tuple(members) for name, members in plant.end_states.items()} | self._splits,
            refusals=self._refusals,
        )
        graph, solved = system.graph, [self._literals[name] for name in sequences if name in self._literals]
        gates = (node for index in graph.below(*solved) if not isinstance(node := graph.nodes[index], int))
        if any(x > TRUE and x & 1 for x in [*solved, *(x for gate in gates for x in gate.inputs)]):
            self._draft.warn(_EXACT_SUCCESS.format(plant.program))
        self._draft.warn_of_refusals(wanted, self._refusals)
        named = (gate for key, gate in plant.gates.items() if not isinstance(key, Target))
        self._draft.counts["gates"] = sum(bool(gate.inputs) for gate in named)
        return self._draft.model(plant.name, system, settings=self._houses)

    def _is_sequence(self, name: str) -> bool:
        """A gate above an initiator counts as a sequence, and so does each part into which one is split."""
        target = self._plant.targets.get(name)
        return target is None or target.sequence or bool(self._nodes[target.key].initiators)

    def _add(self, name: str, target: Target, default: bool) -> None:
        """Give a target its literal, which is conditional on the initiator if there is one."""
        plant, key = self._plant, target.key
        node = self._nodes.get(key) or descend(self._node(key))
        if label := plant.labels.get(key):
            self._draft.labels[name] = label
        initiators = node.initiators if target.initiator is None else node.initiators | {target.initiator}
        names = {plant.events[initiator].name: initiator for initiator in initiators}
        if node.refusal:
            self._refusals[name] = node.refusal
        elif not initiators:
            self._literals[name] = node.literal
        elif target.sequence and node.initiators - {target.initiator}:
            self._refusals[name] = f"its fault trees hold an initiator; it has {some(sorted(names))}"
        elif not target.sequence and node.literal != FALSE:
            self._refusals[name] = (
                f"it can occur both with and without the initiator {quoted(min(names))}, "
                "so it is neither a probability nor a frequency"
            )
        elif len(initiators) == 1:
            self._conditional(name, key, *initiators)
        elif default:
            self._splits[name] = tuple(f"{initiator}/{name}" for initiator in sorted(names))
            for initiator, part in zip(sorted(names), self._splits[name], strict=True):
                if part in plant.targets:
                    raise ModelError(f"{plant.file}: two gates or sequences are named {quoted(part)}")
                self._conditional(part, key, names[initiator])
        else:
            self._refusals[name] = "it has several initiators, which only a top gate may have"

    def _conditional(self, name: str, key: Key, initiator: Key) -> None:
        frequency = self._plant.events[initiator].value
        assert isinstance(frequency, Interval)
        self._literals[name] = descend(self._literal_given(key, initiator))
        self._frequencies[name] = Frequency(Program(), Real.of(frequency))

    def _node(self, key: Key) -> Step[_Node]:
        gate = self._plant.gates.get(key)
        if gate is None:
            self._nodes[key] = self._leaf(key)
            return self._nodes[key]
        if key in self._trail:
            gates = self._plant.gates
            loop = cycle((gates[above].name for above in self._trail), gate.name)
            raise ModelError(f"{gate.place}: there is a cycle: {loop}")
        self._trail[key] = None
        literals, initiators, refusal = [], frozenset[Key](), gate.refusal
        for below, negated in gate.inputs:
            node = self._nodes.get(below) or (yield self._node(below))
            literals.append(node.literal ^ negated)
            refusal = refusal or node.refusal
            if node.initiators and not node.initiators <= initiators:
                initiators = initiators | node.initiators if initiators else node.initiators
                self._spend(len(initiators) // 16, gate)
        del self._trail[key]
        self._nodes[key] = _Node(FALSE if refusal else self._join(gate, literals), initiators, refusal)
        return self._nodes[key]

    def _leaf(self, key: Key) -> _Node:
        plant = self._plant
        name, value, refusal = plant.events.get(key) or Event(str(key), None)
        if isinstance(value, Interval):
            return _Node(FALSE, frozenset([key]))
        if isinstance(value, bool):
            self._houses[name] = "house event"
            return _Node(TRUE if self._draft.options.values.get(name, value) else FALSE)
        if value is None and self._draft.options.probabilities:
            lack = f"{plant.file}: the event {quoted(name)} has no probability{plant.advice}"
            return _Node(FALSE, refusal=refusal or lack)
        index = self._draft.add(name, MISSING if value is None else Fixed(value))
        if label := plant.labels.get(key):
            self._draft.labels[self._draft.names[index]] = label
        return _Node(self._builder.component(index))

    def _literal_given(self, key: Key, initiator: Key) -> Step[int]:
        """The literal when this initiator occurs, and no other."""
        if initiator not in self._nodes[key].initiators:
            return self._nodes[key].literal
        gate = self._plant.gates.get(key)
        if gate is None:
            return TRUE
        if (key, initiator) not in self._given:
            self._spend(len(gate.inputs), gate)
            literals = []
            for below, negated in gate.inputs:
                literals.append((yield self._literal_given(below, initiator)) ^ negated)
            self._given[key, initiator] = self._join(gate, literals)
        return self._given[key, initiator]

    def _join(self, gate: Gate, literals: Sequence[int]) -> int:
        if not literals and gate.connective in ("true", "false"):
            return TRUE if gate.connective == "true" else FALSE
        with at(f"{gate.place}: {quoted(gate.name)}"):
            return connect(self._builder, gate.connective, literals, gate.least)

    def _spend(self, steps: int, gate: Gate) -> None:
        self._steps += steps
        if self._steps > _MOST_STEPS:
            raise ModelError(f"{gate.place}: the initiators unfold the tree to over {_MOST_STEPS:,} inputs")
