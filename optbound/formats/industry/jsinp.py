"""JSInp, the JSON file that SAPHIRE writes for its solver SAPHSOLVE: one event tree with its fault trees.

The keys of the plant are an event's id, and (tree, gate id) for a gate.
"""

import math
from collections.abc import Iterator
from typing import Any

from optbound.errors import ModelError
from optbound.formats.common.data import parse_json, plain
from optbound.formats.common.draft import Draft
from optbound.formats.common.numbers import parse_number
from optbound.formats.common.text import Source
from optbound.formats.common.wording import at, quoted
from optbound.formats.industry.plant import Event, Gate, Input, Plant, Target, valued
from optbound.formats.industry.saphire import CONSTANTS, Top, add_sequence, gate_type
from optbound.model.model import Model

Record = dict[str, Any]

# Proof: SAPHIRE packs an entry of a sequence from the tree's id in the low 18 bits, the phase, which is
# always 1, above them, and in the top bit whether the system succeeded.
_TREE, _PHASE, _SUCCESS = (1 << 18) - 1, 1 << 18, 1 << 31
_INPUTS = {"gateinput": False, "compgateinput": True, "eventinput": False, "compeventinput": True}


def read_jsinp(source: Source, draft: Draft) -> Model:
    plant = Plant(draft, source.stem, source.name, "SAPHIRE")
    with at(source.name):
        data = parse_json(source.text)
        if isinstance(data, dict) and "saphireresults" in data:
            raise ModelError(
                "this is a JSCut file of SAPHSOLVE's results; give the JSInp file that it solved"
            )
        job = data.get("saphiresolveinput") if isinstance(data, dict) else None
        if not isinstance(job, dict):
            raise ModelError("a JSInp file needs the key 'saphiresolveinput'")
        for record in _records(job, "eventlist"):
            _add_event(plant, record)
        tops = _add_trees(plant, job)
        for record in _records(job, "sequencelist"):
            _add_sequence(plant, record, tops)
    plant.defaults = plant.defaults or [top.name for top in tops.values()]
    return plant.model()


def _add_event(plant: Plant, record: Record) -> None:
    key, name = _id(record, "id"), _text(record, "name")
    with at(f"event {key}"):
        if key in plant.events or not name:
            raise ModelError("its id is given twice" if name else "it has no name")
        kind, subject = _text(record, "calctype").upper(), f"{plant.file}: {quoted(name)}"
        if name in CONSTANTS:
            plant.gates[key] = Gate(name, CONSTANTS[name], (), plant.file)
            event = Event(name, None)
        elif record.get("evworkspacepair") not in (None, {"ph": 1, "mt": 1}):
            event = Event(name, None, f"{subject} is of another phase or model type")
        elif kind == "I":
            event = Event(name, None, f"{subject} has the calculation type I, to ignore it")
        elif kind in ("T", "F"):
            event = Event(name, kind == "T")
        elif record.get("value") is None:
            event = Event(name, None)
        else:
            event = valued(name, _number(record["value"]), plant.file, _text(record, "initf").upper() == "I")
        plant.events[key] = event


def _add_trees(plant: Plant, job: Record) -> dict[int, Top]:
    systems = {_id(record, "id"): record for record in _records(job, "sysgatelist")}
    tops: dict[int, Top] = {}
    gates = {}
    for record in _records(job, "faulttreelist"):
        header = record.get("ftheader")
        if not isinstance(header, dict):
            raise ModelError("a fault tree has no 'ftheader'")
        tree = _id(header, "ftid")
        with at(f"fault tree {tree}"):
            if tree in tops or tree not in systems:
                raise ModelError("it is given twice" if tree in tops else "'sysgatelist' does not list it")
            gates[tree] = list(_records(record, "gatelist"))
            logic = (tree, _id(header, "gtid")) if gates[tree] else None
            name, flag = _text(systems[tree], "name") or str(tree), _text(systems[tree], "gatet").upper()
            tops[tree] = Top(name, logic, _id(header, "evid"), flag)
            if (flag == "Y" or not logic) and tops[tree].event not in plant.events:
                raise ModelError(f"its event {tops[tree].event} is not in 'eventlist'")
    # The event that stands for a tree holds a placeholder, so a gate that names it means the tree.
    stand_ins = {_id(r, "id") for r in _records(job, "eventlist") if r.get("corrgate") not in (None, 0, "0")}
    transfers = {top.event: top for top in tops.values() if top.logic and top.event in stand_ins}
    for tree, top in tops.items():
        for record in gates[tree]:
            _add_gate(plant, tree, top, record, transfers)
    for gate in plant.gates.values():
        for below in [below for below, _ in gate.inputs if below not in plant.gates]:
            if below not in plant.events:
                what = f"gate {below[1]}" if isinstance(below, tuple) else f"event {below}"
                raise ModelError(f"{quoted(gate.name)} names the {what}, which is not defined")
    for top in tops.values():
        if top.logic and top.logic not in plant.gates:
            raise ModelError(f"the top gate of {quoted(top.name)} is not among its gates")
        plant.offer(top.name, Target(top.logic or top.event))
    return tops


def _add_gate(plant: Plant, tree: int, top: Top, record: Record, transfers: dict[int, Top]) -> None:
    number = _id(record, "gateid")
    name, refusal = f"{top.name}, gate {number}", ""
    with at(name):
        inputs: list[Input] = []
        for field, negated in _INPUTS.items():
            for key in _ids(record, field):
                if "gate" in field:
                    inputs.append(((tree, key), negated))
                elif key in transfers:
                    inputs.append((transfers[key].logic, negated))
                    refusal = refusal or transfers[key].refusal_as_transfer(plant)
                else:
                    inputs.append((key, negated))
        if "numinputs" in record and _id(record, "numinputs") != len(inputs):
            raise ModelError(f"'numinputs' is {record['numinputs']}, but {len(inputs)} inputs are listed")
        kind = _text(record, "gatetype").lower()
        connective, least = gate_type(kind, len(inputs))
        if not connective:
            refusal = f"{plant.file}: {quoted(name)} has the unknown type {quoted(kind)}"
        if not inputs:
            refusal = f"{plant.file}: {quoted(name)} has no inputs"
        plant.define((tree, number), Gate(name, connective or kind, inputs, plant.file, least, refusal))


def _add_sequence(plant: Plant, record: Record, tops: dict[int, Top]) -> None:
    number = _id(record, "seqid")
    with at(f"sequence {number}"):
        initiator, entries = _id(record, "initid"), _ids(record, "logiclist")
        if initiator not in plant.events:
            raise ModelError(f"its initiator {initiator} is not in 'eventlist'")
        if "numlogic" in record and _id(record, "numlogic") != len(entries):
            raise ModelError(f"'numlogic' is {record['numlogic']}, but {len(entries)} systems are listed")
        systems, refusal = [], ""
        for entry in entries:
            entry += 2 * _SUCCESS * (-_SUCCESS <= entry < 0)  # written as a signed number
            if entry & ~(_TREE | _SUCCESS) != _PHASE:
                refusal = f"{plant.file}: the entry {entry} of its logic is of another phase or model type"
            elif entry & _TREE not in tops:
                raise ModelError(f"its fault tree {entry & _TREE} is not in 'faulttreelist'")
            else:
                systems.append((tops[entry & _TREE], bool(entry & _SUCCESS)))
        add_sequence(plant, f"{plant.events[initiator].name}/{number}", initiator, systems, refusal)


def _records(holder: Record, key: str) -> Iterator[Record]:
    records = holder.get(key) or []
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        raise ModelError(f"{key!r} must be a list of records")
    return filter(None, records)


def _ids(record: Record, key: str) -> list[int]:
    values = record.get(key) or []
    if not isinstance(values, list):
        raise ModelError(f"{key!r} must be a list of ids")
    return [value if type(value) is int else _id({key: value}, key) for value in values]


def _id(record: Record, key: str) -> int:
    """SAPHIRE writes some ids as numbers, and some as text."""
    value = record.get(key)
    if type(value) is int:
        return value
    if not (isinstance(value, str) and value.isascii() and value.strip().isdigit() and len(value) < 20):
        raise ModelError(f"{key!r} must be a whole number, not {quoted(value)}")
    return int(value)


def _text(record: Record, key: str) -> str:
    value = record.get(key, "")
    if not isinstance(value, str | int):
        raise ModelError(f"{key!r} must be text, not {quoted(value)}")
    return str(plain(value)).strip()


def _number(value: object) -> float:
    return value + 0.0 if type(value) is float and math.isfinite(value) else parse_number(str(value))
