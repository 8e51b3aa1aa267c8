"""MAR-D, SAPHIRE's text export of a whole project, with one file for each kind of record.

SAPHIRE folds names to upper case, and so do the keys of the plant.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from optbound.errors import ModelError
from optbound.formats.common.draft import Draft
from optbound.formats.common.text import Files, Source
from optbound.formats.common.wording import at, quoted, some
from optbound.formats.industry.event_table import read_event_table
from optbound.formats.industry.mard_events import Entry, read_entry
from optbound.formats.industry.mard_files import Project, Row
from optbound.formats.industry.plant import Event, Gate, Key, Plant, Target
from optbound.formats.industry.saphire import CONSTANTS, Top, add_sequence, gate_type
from optbound.model.model import Model
from optbound.numerics.interval import Bounds

_ADVICE = "; add the project's .BEI file, or a table with the columns NAME and Prob"
_FLAG_SETS = {".fta": slice(21, 23), ".sqa": slice(19, 21)}  # the columns Def Flags and Used Flags


def read_mard(sources: Sequence[Source], tables: Sequence[Source], files: Files, draft: Draft) -> Model:
    project = Project(sources, files, draft)
    main = next((s for suffix in (".mard", ".ftl") for s in sources if s.suffix == suffix), None)
    if main is None or not (project.has(".ftl") or project.has(".sql")):
        lack = "".join(f"; {warning}" for warning in draft.warnings)
        raise ModelError(
            f"{(main or sources[0]).name}: a MAR-D model needs its logic, "
            f"from an .FTL file or a .MARD index that names one{lack}"
        )
    plant = Plant(draft, main.stem, main.name, "SAPHIRE", _ADVICE)
    entries = _read_events(plant, project)
    for table in tables:
        read_event_table(plant, table)
    _read_gates(plant, project)
    roots = plant.roots()
    tops = _mark_trees(plant, project, entries)
    _read_sequences(plant, project, tops, entries)
    plant.defaults = plant.defaults or roots or list(plant.targets)
    _read_labels(plant, project)
    _warn(plant, project, entries)
    return plant.model()


def _read_events(plant: Plant, project: Project) -> dict[str, Entry]:
    entries: dict[str, Entry] = {}
    for row in project.rows(".bei"):
        with at(row.place):
            entry = read_entry(row.cells, row.place)
        name = entry.event.name
        old = entries.setdefault(name.upper(), entry)
        if (old.event.value, old.flag) != (entry.event.value, entry.flag):
            why = f"{row.place}: {quoted(name)} has several rows that differ, as for phases or model types"
            entries[name.upper()] = Entry(Event(name, None, why), entry.flag)
    plant.events.update((key, entry.event) for key, entry in entries.items())
    return entries


def _read_gates(plant: Plant, project: Project) -> None:
    transfers: dict[str, Gate] = {}
    for place, (name, kind, *inputs) in _statements(project):
        signed = [(word.removeprefix("/").upper(), word.startswith("/")) for word in inputs]
        with at(place):
            connective, least = gate_type(kind.lower(), len(inputs))
            if kind == "TRAN" and inputs:
                raise ModelError("a transfer has no inputs")
        if kind == "TRAN":
            why = f"{place}: the transfer {quoted(name)} leads to a tree that the export does not have"
            transfers.setdefault(name.upper(), Gate(name, "or", (), place, refusal=why))
            continue
        refusal = ""
        if not connective:
            refusal = f"{place}: {quoted(name)} has the gate type {quoted(kind)}, which is not read"
        elif not inputs:
            refusal = f"{place}: the gate {quoted(name)} has no inputs"
        plant.define(name.upper(), Gate(name, connective or kind, signed, place, least, refusal))
    for key, gate in plant.gates.items():
        plant.offer(gate.name, Target(key))
    for place, names, rows in project.sections(".ftl"):
        if rows and names and (key := names[0].upper()) not in plant.gates:  # its event is only a placeholder
            why = f"{place}: the tree {quoted(key)} has no gate of its name"
            plant.events[key] = Event(names[0], None, why)
    used = plant.used()
    constants = {name: Gate(name, value, (), plant.file) for name, value in CONSTANTS.items()}
    for key, gate in (transfers | constants).items():
        if key in used:
            plant.gates.setdefault(key, gate)


def _statements(project: Project) -> Iterator[tuple[str, list[str]]]:
    """Each gate as its name, its type in upper case, and its inputs."""
    for section in project.sections(".ftl"):
        statements: list[tuple[str, list[str]]] = []
        for place, text in section.rows:
            name, *words = text.split()
            if not words:
                raise ModelError(f"{place}: a gate is its name, then its type, then its inputs")
            if words[0].upper() != "CONT":
                statements.append((place, [name, words[0].upper(), *words[1:]]))
            elif statements and statements[-1][1][0].upper() == name.upper():
                statements[-1][1].extend(words[1:])
            else:
                raise ModelError(f"{place}: CONT must follow the gate {quoted(name)}")
        yield from statements


def _mark_trees(plant: Plant, project: Project, entries: dict[str, Entry]) -> dict[Key, Top]:
    """Refuse the trees that flag sets or rules change, and give each gate as a sequence would see it."""
    changed = {row.cells[0].upper(): why for row in project.rows(".fta") if (why := _flag_set(row, ".fta"))}
    changed |= {names[0]: why for names, why in _rules(project, ".fty").items() if names}
    everywhere = next(iter(_rules(project, ".fas").values()), "")
    tops = {}
    for key, gate in plant.gates.items():
        entry = entries.get(str(key), Entry(Event(gate.name, None)))
        if isinstance(entry.event.value, bool):
            changed[str(key)] = f"{gate.place}: the gate {quoted(gate.name)} is also set as a house event"
        tops[key] = Top(gate.name, key, ("event", key), entry.flag)
        plant.events["event", key] = entry.event
    for key, gate in plant.gates.items():
        flags = (tops[below].refusal_as_transfer(plant) for below, _ in gate.inputs if below in tops)
        if refusal := gate.refusal or changed.get(str(key)) or everywhere or next(filter(None, flags), ""):
            plant.gates[key] = gate._replace(refusal=refusal)
    return tops


def _read_sequences(plant: Plant, project: Project, tops: dict[Key, Top], entries: dict[str, Entry]) -> None:
    initiators = {row.cells[0].upper(): row.cells[1].upper() for row in project.rows(".eta") if row.cells[1:]}
    attributes = {
        (section.names[0].upper(), row.cells[0].upper()): row
        for section in project.sections(".sqa")
        for row in section.rows
        if section.names
    }
    rules = _rules(project, ".sqy") | _rules(project, ".ety")
    everywhere = next(iter(_rules(project, ".fay").values()), "")
    for section in project.sections(".sql"):
        words = " ".join(row.text for row in section.rows).upper()
        if len(section.names) < 2 or not words.endswith("."):
            raise ModelError(
                f"{section.place}: a sequence is PROJECT, TREE, NAME=, its systems, and a full stop"
            )
        systems = []
        for word in words[:-1].split():
            key = word.removeprefix("/")
            if key in CONSTANTS:
                plant.gates.setdefault(key, Gate(key, CONSTANTS[key], (), plant.file))
            systems.append((tops.get(key) or Top(key, None, key, ""), word.startswith("/")))
        name, (tree, sequence) = "/".join(section.names[:2]), map(str.upper, section.names[:2])
        row = attributes.get((tree, sequence))
        refusal = (row and _flag_set(row, ".sqa")) or rules.get((tree, sequence)) or rules.get((tree,))
        with at(section.place):
            add_sequence(plant, name, initiators.get(tree) or None, systems, refusal or everywhere)
        if row and (end_state := "".join(row.cells[1:2])).strip("-"):
            plant.end_states.setdefault(end_state, []).append(name)


def _flag_set(row: Row, suffix: str) -> str:
    name = next((cell for cell in row.cells[_FLAG_SETS[suffix]] if cell.strip("-E")), "")
    refusal = f"{row.place}: {quoted(row.cells[0])} uses the flag set {quoted(name)}, which is not applied"
    return refusal if name else ""


def _rules(project: Project, suffix: str) -> dict[tuple[str, ...], str]:
    """A refusal for each section that holds recovery rules. In rules, a bar starts a remark."""
    return {
        tuple(map(str.upper, section.names[: 1 + (suffix == ".sqy")])): (
            f"{section.place}: {quoted('/'.join(section.names) or 'the project')} has recovery rules, "
            "which edit cut sets and are not applied"
        )
        for section in project.sections(suffix)
        if any(not row.text.startswith("|") for row in section.rows)
    }


def _read_labels(plant: Plant, project: Project) -> None:
    for suffix in (".bed", ".gtd", ".ftd"):
        for name, *rest in (row.cells for row in project.rows(suffix)):
            if rest and rest[0]:
                plant.labels[name.upper()] = rest[0]
    for section in project.sections(".sqd"):
        for name, *rest in (row.cells for row in section.rows):
            if rest and rest[0] and section.names:
                plant.labels[Target(f"{section.names[0]}/{name}")] = rest[0]


def _warn(plant: Plant, project: Project, entries: dict[str, Entry]) -> None:
    warn, used, caveats = plant.draft.warn, plant.used(), defaultdict(list)
    for key, entry in entries.items():
        if entry.caveat and key in used and key not in plant.gates:
            caveats[entry.caveat].append(entry.event.name)
    warn(*(caveat.format(some(names)) for caveat, names in caveats.items()))
    trees = {row.cells[0].upper() for row in project.rows(".ftd")}
    sequences = (gate for key, gate in plant.gates.items() if isinstance(key, Target))
    trees.update(str(top) for sequence in sequences for top, _ in sequence.inputs)
    bare = (plant.events.get(key) for key in sorted(trees & used - plant.gates.keys()))
    if certain := [event.name for event in bare if event and event.value == Bounds.from_q(1, 1)]:
        warn(f"the export has no logic for {some(certain)}, and gives the probability 1 instead")
    if changes := [row.cells[0] for row in project.rows(".csa")]:
        warn(f"change sets are not applied; the project has {some(changes)}")
    if project.has(".etl") and not project.has(".sql"):
        warn("event trees are read from the .SQL file only; link them in SAPHIRE, and export it")
    if project.has(".sql") and not project.has(".sqa"):
        warn("without the .SQA file, the sequences' flag sets and end states are not known")
    if any(section.names == ["TREE"] and "TREE" not in plant.gates for section in project.sections(".ftl")):
        warn("CAFTA's export to MAR-D can alter votes and drop inputs; its .ftp export is safer")
