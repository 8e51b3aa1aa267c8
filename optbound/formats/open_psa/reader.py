"""From Open-PSA files to a model."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import partial

from optbound.formats.common.draft import Draft
from optbound.formats.common.options import LoadOptions
from optbound.formats.common.text import Files, Source
from optbound.formats.open_psa.consequences import read_consequences
from optbound.formats.open_psa.definitions import Definitions
from optbound.formats.open_psa.document import Document, label
from optbound.formats.open_psa.events import Events
from optbound.formats.open_psa.expressions import Expressions
from optbound.formats.open_psa.phases import Phase, read_phases
from optbound.formats.open_psa.sequences import MISSION_TIME, Sequences
from optbound.formats.open_psa.substitutions import Substitutions, read_rules
from optbound.model.components import Component
from optbound.model.expressions.program import Frequency, Program
from optbound.model.gates import GateBuilder
from optbound.model.model import CommonCause, Model
from optbound.model.systems import GateSystem


def read_open_psa(sources: Sequence[Source], files: Files, options: LoadOptions) -> Model:
    """The default targets are the sequences, and the gates that no gate or event tree uses."""
    draft = Draft(options)
    document = Document(files, draft.warn)
    # Sorted, so that the order in which the files were named changes nothing that a result records.
    roots = {source: document.read(source) for source in sorted(sources, key=lambda source: source.text)}
    definitions = Definitions(document, roots.values())
    reader = _Reader(definitions, ", ".join(source.name for source in sources), draft)
    if not reader.defaults:
        raise document.error(roots[sources[0]], "there is no gate or sequence to solve")
    return reader.model(roots[sources[0]].get("name") or sources[0].stem)


class _Reader:
    """The targets of every phase, collected in one gate graph."""

    def __init__(self, definitions: Definitions, file: str, draft: Draft) -> None:
        self.defaults: list[str] = []
        self._definitions, self._file, self._draft = definitions, file, draft
        self._builder, self._program = GateBuilder(), Program()
        self._rules, self._phases = read_rules(definitions), read_phases(definitions)
        self._literals: dict[str, int] = {}
        self._refusals: dict[str, str] = {}
        self._frequencies: dict[str, Frequency] = {}
        self._sequences: list[str] = []
        self._totals: defaultdict[str, list[str]] = defaultdict(list)
        self._shares: defaultdict[str, list[tuple[str, float]]] = defaultdict(list)
        self._groups: dict[str, CommonCause] = {}
        self._forms: defaultdict[str, set[int]] = defaultdict(set)  # the components of each basic event
        self._in_trees: set[str] = set()  # basic events that start an event tree, or that one sets
        self._shared: defaultdict[tuple[str, int], list[int]] = defaultdict(list)
        self._several = len({phase.alignment for phase in self._phases}) > 1
        for phase in self._phases:
            self._add(phase)

    def _add(self, phase: Phase) -> None:
        definitions, suffix, options = self._definitions, phase.suffix, self._draft.options
        add = partial(self._phase_component, suffix, Counter()) if suffix else self._draft.add
        expressions = Expressions(definitions, self._program, self._file, options.values, phase)
        events = Events(definitions, expressions, self._builder, add, options.probabilities)
        gates = definitions.of_kind["gate"]
        literals = {gate.name: events.literal(gate) for gate in gates}
        sequences = Sequences(definitions, events, phase.share)
        self._sequences += [name + suffix for name in sequences.literals]
        for name, members in read_consequences(definitions, sequences).items():
            total = f"{name}@{phase.alignment}" if self._several else name
            self._totals[total] += [member + suffix for member in members]
        for gate in gates:
            if gate.name in sequences.literals:
                raise definitions.document.error(gate.element, "a sequence has the name of this gate")
        defaults = dict.fromkeys([*sequences.literals, *(g.name for g in gates if g not in events.used)])
        literals |= sequences.literals
        substitutions = Substitutions(self._rules, events, self._draft)
        order = defaults | literals  # the default targets first, as the work on substitutions is limited
        found = {name: substitutions.apply(name, literals[name], name in defaults) for name in order}
        labels = {gate.name: label(gate.element) for gate in gates} | sequences.labels
        for name in literals:
            if isinstance(outcome := found[name], str):
                self._refusals[name + suffix] = outcome
            else:
                self._literals[name + suffix] = outcome
            if labels.get(name):
                self._draft.labels[name + suffix] = labels[name]
            if suffix:
                self._shares[f"{name}@{phase.alignment}"].append((name + suffix, phase.share))
        self.defaults += [name + suffix for name in defaults]
        self._frequencies |= {name + suffix: value for name, value in sequences.frequencies.items()}
        self._note_components(events)

    def _phase_component(self, suffix: str, uses: Counter[str], name: str, component: Component) -> int:
        """Phases share a component that is the same in them. `uses` counts the names of this phase."""
        uses[name] += 1
        earlier = self._shared[name, uses[name]]
        for index in earlier:
            if self._draft.components[index] == component:
                return index
        earlier.append(self._draft.add(name + suffix if component.timed or earlier else name, component))
        return earlier[-1]

    def _note_components(self, events: Events) -> None:
        for event, index in events.components:
            if text := label(event.element):
                self._draft.labels[self._draft.names[index]] = text
            if event not in events.groups:
                self._forms[event.name].add(index)
        self._in_trees |= {event.name for event in (*events.initiators, *events.variants)}
        for group in events.expander.groups:
            earlier = self._groups.get(group.name, group).events
            self._groups[group.name] = group._replace(events=tuple(dict.fromkeys(earlier + group.events)))

    def model(self, name: str) -> Model:
        kinds, draft = self._definitions.of_kind, self._draft
        draft.warn_of_refusals(self.defaults, self._refusals)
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
        operands = (frequency.operand for frequency in self._frequencies.values())
        timed = any(part.timed for part in draft.components) or any(map(self._program.timed, operands))
        draft.groups = list(self._groups.values())
        draft.counts = {
            "gates": len(kinds["gate"]),
            "house_events": len(kinds["house-event"]),
            "event_trees": len(kinds["event-tree"]),
            "phases": len(self._phases) if kinds["alignment"] else 0,
            "substitutions": len(self._rules),
        }
        # A basic event that is more than one component can only be replaced by reading the model again.
        split = [e for e, forms in self._forms.items() if [draft.names[index] for index in forms] != [e]]
        split += sorted(self._in_trees)
        settings = {item.name: "parameter" for item in kinds["parameter"]}
        settings |= {item.name: "house event" for item in kinds["house-event"]}
        settings |= dict.fromkeys(split, "basic event")
        return draft.model(name, system, times=(MISSION_TIME,) if timed else (), settings=settings)
