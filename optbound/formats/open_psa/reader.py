"""From Open-PSA files to a model."""

from collections.abc import Sequence

from optbound.formats.common.text import Files, Source
from optbound.formats.open_psa.definitions import Definitions
from optbound.formats.open_psa.document import Document
from optbound.formats.open_psa.events import Events
from optbound.formats.open_psa.sequences import Sequences
from optbound.model.model import Model
from optbound.model.systems import GateSystem

MISSION_TIME = 8760.0  # a year in hours


def read_open_psa(sources: Sequence[Source], files: Files) -> Model:
    """The default targets are the sequences, and the gates that no gate or event tree uses."""
    document = Document(files)
    # Sorted, so that the order in which the files were named changes nothing that a result records.
    roots = {source: document.read(source) for source in sorted(sources, key=lambda source: source.text)}
    definitions = Definitions(document, roots.values())
    events = Events(definitions, ", ".join(source.name for source in sources))
    gates = definitions.of_kind["gate"]
    literals = {gate.name: events.gate(gate) for gate in gates}
    sequences = Sequences(definitions, events)
    targets = (*sequences.literals, *(gate.name for gate in gates if gate not in events.used))
    if not targets:
        raise document.error(roots[sources[0]], "there is no gate or sequence to solve")
    for gate in gates:
        if gate.name in sequences.literals:
            raise document.error(gate.element, "a sequence has the name of this gate")
    system = GateSystem(
        events.builder.graph(), literals | sequences.literals, targets, frequencies=sequences.frequencies
    )
    timed = any(component.timed for component in events.parts.components) or any(
        frequency.program.timed(frequency.operand) for frequency in sequences.frequencies.values()
    )
    return Model(
        name=roots[sources[0]].get("name") or sources[0].path.stem,
        system=system,
        names=tuple(events.parts.names),
        components=tuple(events.parts.components),
        times=(MISSION_TIME,) if timed else (),
        warnings=tuple(document.warnings),
    )
