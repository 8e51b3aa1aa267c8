"""The text file that CAFTA writes for its solver FTREX: gates, then targets, then probabilities.

Names are compared without regard to case, so the keys of the plant are in upper case.
"""

import re
from collections.abc import Iterator, Sequence

from optbound.errors import ModelError, suggest
from optbound.formats.common.draft import Draft
from optbound.formats.common.numbers import is_number, parse_number
from optbound.formats.common.text import Source, canonical
from optbound.formats.common.wording import at, quoted, some
from optbound.formats.industry.event_table import read_event_table
from optbound.formats.industry.plant import Event, Gate, Plant, Target, valued
from optbound.model.model import Model

_TYPE = re.compile(r"[+*]|[0-9]{1,9}")
_CUT_OFFS = ("LIMIT", "MAXSIZE")  # the logic is complete, so these are not needed
_ADVICE = "; export the tree with its IMPORT section, or add a table with the columns NAME and Prob"

Line = tuple[int, bool, list[str]]  # its number, whether it is indented, and its words


def read_ftp(source: Source, tables: Sequence[Source], draft: Draft) -> Model:
    plant = Plant(draft, source.stem, source.name, "FTREX", _ADVICE)
    lines = _lines(source.text)
    _read_gates(plant, lines)
    wanted = _read_commands(plant, lines)
    for table in tables:
        read_event_table(plant, table)
    for key, gate in plant.gates.items():
        plant.offer(gate.name, Target(key))
    if both := [e.name for key, e in plant.events.items() if key in plant.gates and e.value is not None]:
        draft.warn(f"the values given for the gates {some(both)} are ignored")
    for place, name in wanted:
        if name.upper() not in plant.gates:
            raise ModelError(
                f"{place}: PROCESS names {quoted(name)}, which is no gate{suggest(name, plant.targets)}"
            )
        plant.defaults.append(plant.gates[name.upper()].name)
    plant.defaults = plant.defaults or plant.roots()
    return plant.model()


def _lines(text: str) -> Iterator[Line]:
    """The lines that are no remarks. An indent that all of them share is no indent."""
    lines = []
    for number, line in enumerate(canonical(text).split("\n"), 1):
        words = line.partition(";")[0].split()
        if words and not words[0].startswith("*"):
            lines.append((number, len(line) - len(line.lstrip()), words))
    margin = lines[0][1] if lines else 0
    return ((number, indent > margin, words) for number, indent, words in lines)


def _read_gates(plant: Plant, lines: Iterator[Line]) -> None:
    statements: list[tuple[int, list[str]]] = []
    for number, indented, words in lines:
        if len(words) == 1 and words[0].upper() == "ENDTREE":
            break
        # An input may be all digits, so only the indent tells "A 2 B" from the start of a vote.
        if words[1:2] in (["+"], ["*"]) or (not indented and words[1:] and _TYPE.fullmatch(words[1])):
            statements.append((number, words))
        elif statements and indented:
            statements[-1][1].extend(words)
        else:
            raise ModelError(
                f"{plant.file}: line {number}: a gate is NAME, then +, * or a number, then its inputs; "
                "indent a line that goes on with the inputs of the one above"
            )
    else:
        raise ModelError(f"{plant.file}: the line ENDTREE is missing, so the file may be cut off")
    for number, (name, kind, *inputs) in statements:
        place = f"{plant.file}: line {number}"
        if name.startswith("-") or {"+", "*", "-"}.intersection(inputs):
            raise ModelError(f"{place}: a sign stands where a name should")
        signed = [(word.removeprefix("-").upper(), word.startswith("-")) for word in inputs]
        for word in inputs:
            spelling = word.removeprefix("-")
            plant.events.setdefault(spelling.upper(), Event(spelling, None))
        connective = {"+": "or", "*": "and"}.get(kind, "atleast")
        plant.define(name.upper(), Gate(name, connective, signed, place, int(kind) if kind.isdigit() else 0))


def _read_commands(plant: Plant, lines: Iterator[Line]) -> list[tuple[str, str]]:
    """Read the probabilities, and give the names after PROCESS, each with its place."""
    section, wanted = "", []
    imported: dict[str, tuple[float, list[str]]] = {}
    for number, _, words in lines:
        place = f"{plant.file}: line {number}"
        if words[0].upper() in ("PROCESS", "IMPORT", *_CUT_OFFS):
            section, *words = words[0].upper(), *words[1:]
            if not words or section in _CUT_OFFS:
                continue
        if section == "PROCESS":
            wanted += [(place, name) for word in words for name in word.split(",") if name]
            continue
        marks = [word.upper() for word in words[2:]]
        if section != "IMPORT" or not is_number(words[0]) or not words[1:] or marks not in ([], ["I"]):
            raise ModelError(
                f"{place}: {quoted(' '.join(words))} is not read; after ENDTREE come PROCESS, LIMIT "
                "and IMPORT with its lines of a value, a name, and I for an initiator"
            )
        with at(place):
            value = parse_number(words[0])
        key = words[1].upper()
        if imported.setdefault(key, (value, marks)) != (value, marks):
            raise ModelError(f"{place}: {quoted(words[1])} was given another value before")
        plant.events[key] = valued(words[1], value, place, initiator=bool(marks))
    return wanted
