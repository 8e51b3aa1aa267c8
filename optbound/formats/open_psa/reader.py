"""From Open-PSA files to a model."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from optbound.formats.common.options import LoadOptions
from optbound.formats.common.parts import Parts
from optbound.formats.common.text import Files, Source
from optbound.formats.common.wording import some
from optbound.formats.open_psa.consequences import read_consequences
from optbound.formats.open_psa.definitions import Definitions
from optbound.formats.open_psa.document import Document, label
from optbound.formats.open_psa.events import Events
from optbound.formats.open_psa.expressions import Expressions
from optbound.formats.open_psa.phases import Phase, PhaseParts, read_phases
from optbound.formats.open_psa.sequences import MISSION_TIME, Sequences
from optbound.formats.open_psa.substitutions import Substitutions, read_rules
from optbound.model.components import Fixed
from optbound.model.expressions.program import Frequency, Program
from optbound.model.gates import GateBuilder
from optbound.model.model import CommonCause, Model
from optbound.model.systems import GateSystem
from optbound.numerics.interval import UNKNOWN


def read_open_psa(sources: Sequence[Source], files: Files, options: LoadOptions) -> Model:
    """The default targets are the sequences, and the gates that no gate or event tree uses."""
    document = Document(files)
    # Sorted, so that the order in which the files were named changes nothing that a result records.
    roots = {source: document.read(source) for source in sorted(sources, key=lambda source: source.text)}
    definitions = Definitions(document, roots.values())
    reader = _Reader(definitions, ", ".join(source.name for source in sources), options)
    if not reader.defaults:
        raise document.error(roots[sources[0]], "there is no gate or sequence to solve")
    return reader.model(roots[sources[0]].get("name") or sources[0].stem)


class _Reader:
    """Collects the targets of every phase in one gate graph."""

    def __init__(self, definitions: Definitions, file: str, options: LoadOptions) -> None:
        self.defaults: list[str] = []
        self._definitions, self._file, self._options = definitions, file, options
        self._builder, self._parts, self._program = GateBuilder(), Parts(), Program()
        self._rules, self._phases = read_rules(definitions), read_phases(definitions)
        self._literals: dict[str, int] = {}
        self._refusals: dict[str, str] = {}
        self._frequencies: dict[str, Frequency] = {}
        self._sequences: list[str] = []
        self._totals: defaultdict[str, list[str]] = defaultdict(list)
        self._shares: defaultdict[str, list[tuple[str, float]]] = defaultdict(list)
        self._labels: dict[str, str] = {}
        self._groups: dict[str, CommonCause] = {}
        self._forms: defaultdict[str, set[int]] = defaultdict(set)  # the components of each basic event
        self._in_trees: set[str] = set()  # basic events that start an event tree, or that one sets
        self._shared: dict[tuple[str, int], list[int]] = {}
        self._steps = 0
        self._several = len({phase.alignment for phase in self._phases}) > 1
        for phase in self._phases:
            self._add(phase)

    def _add(self, phase: Phase) -> None:
        definitions, suffix = self._definitions, phase.suffix
        parts = PhaseParts(self._parts, self._shared, suffix) if suffix else self._parts
        expressions = Expressions(definitions, self._program, self._file, self._options.values, phase)
        events = Events(definitions, expressions, self._builder, parts, self._options.probabilities)
        gates = definitions.of_kind["gate"]
        literals = {gate.name: events.gate(gate) for gate in gates}
        sequences = Sequences(definitions, events, phase.share, self._steps)
        self._sequences += [name + suffix for name in sequences.literals]
        for name, members in read_consequences(definitions, sequences).items():
            total = f"{name}@{phase.alignment}" if self._several else name
            self._totals[total] += [member + suffix for member in members]
        for gate in gates:
            if gate.name in sequences.literals:
                raise definitions.document.error(gate.element, "a sequence has the name of this gate")
        defaults = dict.fromkeys([*sequences.literals, *(g.name for g in gates if g not in events.used)])
        literals |= sequences.literals
        substitutions = Substitutions(self._rules, events, self._parts, MISSION_TIME)
        found = {
            name: substitutions.apply(name, literals[name], name in defaults) for name in defaults | literals
        }
        labels = {gate.name: label(gate.element) for gate in gates} | sequences.labels
        for name in literals:
            if isinstance(outcome := found[name], str):
                self._refusals[name + suffix] = outcome
            else:
                self._literals[name + suffix] = outcome
            if labels.get(name):
                self._labels[name + suffix] = labels[name]
            if suffix:
                self._shares[f"{name}@{phase.alignment}"].append((name + suffix, phase.share))
        self.defaults += [name + suffix for name in defaults]
        self._frequencies |= {name + suffix: value for name, value in sequences.frequencies.items()}
        self._steps = sequences.steps
        self._note_components(events, parts)

    def _note_components(self, events: Events, parts: Parts) -> None:
        for event, index in events.components:
            if text := label(event.element):
                self._labels[self._parts.names[index]] = text
            if event not in events.groups:
                self._forms[event.name].add(index)
        self._in_trees |= {event.name for event in (*events.initiators, *events.variants)}
        for group in parts.groups:
            earlier = self._groups.get(group.name, group).events
            self._groups[group.name] = group._replace(events=tuple(dict.fromkeys(earlier + group.events)))

    def model(self, name: str) -> Model:
        document, kinds, parts = self._definitions.document, self._definitions.of_kind, self._parts
        reasons = defaultdict(list)
        for target in (target for target in self.defaults if target in self._refusals):
            reasons[self._refusals[target]].append(target)
        for reason, targets in reasons.items():
            document.warn(f"{some(targets)} cannot be solved: {reason}")
        system = GateSystem(
            self._builder.graph(),
            self._literals,
            tuple(target for target in self.defaults if target in self._literals),
            frequencies=self._frequencies,
            sequences=tuple(self._sequences),
            totals={total: tuple(members) for total, members in self._totals.items()},
            refusals=self._refusals,
            phases={target: tuple(shares) for target, shares in self._shares.items()},
        )
        timed = any(component.timed for component in parts.components) or any(
            self._program.timed(frequency.operand) for frequency in self._frequencies.values()
        )
        counts = Counter(
            gates=len(kinds["gate"]),
            house_events=len(kinds["house-event"]),
            event_trees=len(kinds["event-tree"]),
            phases=len(self._phases) * bool(kinds["alignment"]),
            substitutions=len(self._rules),
        )
        # A basic event that is more than one component can only be replaced by reading the model again.
        split = [e for e, forms in self._forms.items() if [parts.names[index] for index in forms] != [e]]
        split += sorted(self._in_trees)
        settings = {item.name: "parameter" for item in kinds["parameter"]}
        settings |= {item.name: "house event" for item in kinds["house-event"]}
        unknown = Fixed(UNKNOWN)
        return Model(
            name=name,
            system=system,
            names=tuple(parts.names),
            components=tuple(parts.components),
            times=(MISSION_TIME,) if timed else (),
            warnings=tuple(document.warnings),
            labels=self._labels,
            counts=dict(+counts),
            common_cause=tuple(self._groups.values()),
            missing=tuple(
                sorted(i for forms in self._forms.values() for i in forms if parts.components[i] == unknown)
            ),
            settings=settings | dict.fromkeys(split, "basic event"),
        )
