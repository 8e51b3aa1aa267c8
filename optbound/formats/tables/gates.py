"""Fault trees as tables, with a row for each gate or for each of its inputs."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from optbound.errors import ModelError
from optbound.formats.common.draft import Draft
from optbound.formats.common.fields import folded, gives_failures, is_blank, role
from optbound.formats.common.formulas import Formula
from optbound.formats.common.wording import at, quoted
from optbound.formats.tables.components import read_events
from optbound.formats.tables.rows import Row, Sheet, headed_sheet, matching
from optbound.model.components import Component

_NAME = "gate(name|id)?|parent|output|name|id|event|node"
_TYPE = "(gate)?(type|logic|kind)|operator|gate"
_INPUTS = r"(gate)?(inputs?|child(ren)?)\d*"
_LEAST = "k|m|min|atleast|votes?|threshold"
_CONNECTIVES = ("and", "or", "not", "xor", "nand", "nor")
_VOTES = ("atleast", "vote", "voting", "vot", "kofn", "kn", "koon", "moon", "koutofn", "comb", "combination")
_LEAVES = ("basic", "basicevent", "be", "event", "undeveloped", "component")


@dataclass
class _Gate:
    """A gate as its rows spell it. `cells` hold its inputs."""

    place: str
    kind: str
    least: str
    cells: list[str] = field(default_factory=list)


def gate_sheet(text: str) -> Sheet | None:
    """The table, or None if the text is not a table of gates."""
    return headed_sheet(text, _columns)


class Gates:
    """The gates of the tables read so far. Rows of basic events among them go to `events`."""

    def __init__(self, events: dict[str, Component], draft: Draft) -> None:
        self._events, self._draft = events, draft
        self._gates: dict[str, _Gate] = {}

    def read(self, sheet: Sheet, file: str) -> None:
        sheet, columns = sheet.without_repeated_header(), _columns(sheet.headings)
        assert columns is not None
        names, kinds, inputs = columns
        width = len(sheet.headings)
        if inputs[-1] < width - 1:  # otherwise the inputs may run on past the last heading
            sheet.checked_rows()
        sheet.refuse_negations("use gates of type NOT")
        least = matching(sheet.headings, _LEAST)[:1]
        labels = [column for column, heading in enumerate(sheet.headings) if role(heading) == "label"][-1:]
        leaves, name = [], ""
        for row in sheet.rows:
            cells = [cell for cell in (*map(row.cell, inputs), *row.cells[width:]) if cell]
            last, name, kind = name, row.cell(names) or name, row.cell(kinds)
            if folded(kind) in _LEAVES or (not kind and row.cell(names) and name not in self._gates):
                if not all(map(is_blank, cells)):
                    raise ModelError(
                        f"line {row.line}: {quoted(name)} has inputs, so it needs a type such as OR"
                    )
                leaves.append(row)
            else:
                with at(f"line {row.line}"):
                    gate = _Gate(f"{file}: line {row.line}", kind, "".join(map(row.cell, least)))
                    self._gate(name, gate, row, continued=name == last).cells += cells
            for label in filter(None, map(row.cell, labels)):
                self._draft.labels.setdefault(name, label)
        if leaves and any(map(gives_failures, sheet.headings)):
            logic = (kinds, *inputs, *least)
            headings = ["" if column in logic else h for column, h in enumerate(sheet.headings)]
            read_events(sheet._replace(headings=headings, rows=leaves), self._events, self._draft, names)

    def formulas(self) -> dict[str, Formula]:
        known = {*self._gates, *self._events}
        formulas = {}
        for name, gate in self._gates.items():
            inputs = [item for cell in gate.cells for item in _names(cell, known)]
            with at(gate.place):
                connective, least = _connective(gate.kind, gate.least, len(inputs))
            formulas[name] = Formula(connective, inputs, gate.place, least)
        return formulas

    def _gate(self, name: str, gate: _Gate, row: Row, continued: bool) -> _Gate:
        """The gate that a row defines, or whose inputs it goes on with."""
        if not name or (name not in self._gates and not gate.kind):
            raise ModelError(f"a gate needs a name and a type, but the row starts {quoted(row.cells[:3])}")
        first = self._gates.setdefault(name, gate)
        differs = gate.kind.lower() not in ("", first.kind.lower()) or gate.least not in ("", first.least)
        if first is not gate and (differs or not continued):
            raise ModelError(
                f"{quoted(name)} is defined twice; keep the rows of a gate together, with one type"
            )
        return first


def _columns(headings: Sequence[str]) -> tuple[int, int, list[int]] | None:
    """The columns of the names, the types and the inputs."""
    inputs = matching(headings, _INPUTS)
    if not inputs:
        return None
    names = matching(headings, _NAME)
    kinds = sorted(matching(headings, _TYPE), key=lambda column: folded(headings[column]) == "gate")[:1]
    names = sorted((c for c in names if c not in kinds), key=lambda c: "gate" not in folded(headings[c]))
    while inputs[-1] + 1 < len(headings) and not headings[inputs[-1] + 1]:
        inputs.append(inputs[-1] + 1)
    return (names[0], kinds[0], inputs) if names and kinds else None


def _names(cell: str, known: Collection[str]) -> list[str]:
    """The names in a cell. They may hold spaces if a mark parts them."""
    if cell in known:
        return [cell]
    parts = [part.strip(" '\"") for part in re.split("[,;|\n]", cell.strip("[]{}"))]
    return list(filter(None, parts)) if parts[1:] or parts[0] in known else parts[0].split()


def _connective(kind: str, least: str, count: int) -> tuple[str, int]:
    """The connective of a type of gate, with the k of a vote."""
    word = folded(kind).removesuffix("gate")
    if word in _CONNECTIVES:
        return word, 0
    vote = re.fullmatch(
        r"(?:[a-z ]*?|>=|≥)[ (]*([0-9]{1,9})(?:[ -]*(/|oo|of|out.of)[ -]*([0-9]{1,9}|n))?\)?", kind.lower()
    )
    if vote and re.match(r"\d|>=|≥|at.?least|vot|min|comb", kind.lower()) and (vote[2] or not kind.isdigit()):
        if vote[3] not in (None, "n") and int(vote[3]) != count:
            raise ModelError(f"a {kind} gate cannot have {count} inputs")
        failing = int(vote[1])
        if least.isdecimal() and least.lstrip("0") not in ("", str(failing)):
            raise ModelError(f"a {kind} gate cannot have k = {least}")
    elif word in _VOTES:
        if not re.fullmatch("[0-9]{1,9}", least):
            raise ModelError(f"{quoted(kind)} needs its number, as in 2/3 or in a column k")
        failing = int(least)
    else:
        dated = re.match(r"\d{4}-\d\d-\d\d|\d\d?-[A-Za-z]{3}", kind)
        hint = (
            "a spreadsheet has made a date of it; write 2 of 3" if dated else "use AND, OR, NOT, XOR or 2/3"
        )
        raise ModelError(f"{quoted(kind)} is not a type of gate; {hint}")
    if (word in ("koon", "moon") or (vote and vote[2] == "oo")) and 2 * failing != count + 1:
        raise ModelError(
            f"{kind} may count the inputs that must work or those that must fail; "
            f"write {count - failing + 1}/{count} for the first, or {failing}/{count} for the second"
        )
    if not failing:
        raise ModelError("a vote needs at least 1 input to fail")
    return "atleast", failing
