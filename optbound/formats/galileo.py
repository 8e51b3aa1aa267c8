"""Static fault trees in the Galileo format."""

import re
from collections.abc import Iterator

from optbound.errors import ModelError
from optbound.formats.common.formulas import Formula, gate_system
from optbound.formats.common.numbers import parse_number, parse_probability
from optbound.formats.common.parts import Parts
from optbound.formats.common.wording import at, quoted
from optbound.model.components import Component, Fixed
from optbound.model.gates import GateBuilder
from optbound.model.laws.lives import Exponential
from optbound.model.laws.processes import Repairable, Unrepaired
from optbound.model.model import Model
from optbound.numerics.interval import Bounds, Interval

_TOKEN = re.compile(r'"[^"\n]*"|(?://|#).*|/\*(?s:.*?)(?:\*/|\Z)|[;="\n]|(?:(?!//|/\*)[^\s;="])+')
_DYNAMIC = re.compile(r"(pand|por|seq|[wch]sp|spare|[fpr]dep|mutex|\d*insp\d*|ru)\b.*")
_NEUTRAL = {"cov": 1, "res": 0, "repl": 1, "phases": 1}  # the values at which these change nothing


def read_galileo(text: str, name: str) -> Model:
    top = None
    gates: dict[str, Formula] = {}
    parts = Parts()
    for line, tokens in _statements(text):
        with at(f"line {line}"):
            subject, *rest = tokens
            if subject.lower() == "toplevel":
                if top is not None or len(rest) != 1:
                    raise ModelError("there must be one toplevel, with one name; is a semicolon missing?")
                top = rest[0].strip('"')
                continue
            if subject == "param":
                raise ModelError("param declares a parameter with no value, which is not supported")
            subject = subject.strip('"')
            if subject in gates or subject in parts.causes:
                raise ModelError(f"{quoted(subject)} is defined twice")
            with at(quoted(subject)):
                if rest[1:2] == ["="] and not _DYNAMIC.fullmatch(rest[0].lower()):
                    parts.declare(subject, _basic_event(rest))
                else:
                    gates[subject] = _gate(rest, f"line {line}")
    if top is None:
        raise ModelError('the statement toplevel "NAME"; is missing')
    builder = GateBuilder()
    events = {event: builder.component(index) for index, event in enumerate(parts.names)}
    return Model(name, gate_system(builder, gates, events, top), tuple(parts.names), tuple(parts.components))


def _statements(text: str) -> Iterator[tuple[int, list[str]]]:
    tokens: list[str] = []
    line = start = 1
    for match in _TOKEN.finditer(text.translate({0x201C: '"', 0x201D: '"'})):
        token = match[0]
        if token == '"' or (token.startswith("/*") and not token.endswith("*/")):
            raise ModelError(f"line {line}: a quote or comment is not closed")
        if token == ";":
            if tokens:
                yield start, tokens
            tokens = []
        elif token.startswith(("\n", "//", "/*", "#")):
            line += token.count("\n")
        else:
            start = start if tokens else line
            tokens.append(token)
    if tokens:
        raise ModelError(f"line {start}: the last statement has no semicolon, so the file may be cut off")


def _gate(tokens: list[str], place: str) -> Formula:
    if not tokens:
        raise ModelError("neither a gate nor a probability follows the name")
    kind, inputs = tokens[0].lower(), [token.strip('"') for token in tokens[1:]]
    if _DYNAMIC.fullmatch(kind):
        raise ModelError(f"{quoted(kind)} is a dynamic gate; only and, or and voting gates are read")
    if "=" in tokens:
        raise ModelError("a gate has no attributes; is a semicolon missing?")
    if kind in ("and", "or"):
        return Formula(kind, inputs, place)
    vote = re.fullmatch(r"([0-9]{1,9})(?:of|/)([0-9]{1,9})|vot([0-9]{1,9})", kind)
    if vote is None:
        raise ModelError(f"{quoted(tokens[0])} is not a gate; the gates are and, or, and votes such as 2of3")
    if vote[2] and int(vote[2]) != len(inputs):
        raise ModelError(f"a {kind} gate cannot have {len(inputs)} inputs")
    return Formula("atleast", inputs, place, int(vote[1] or vote[3]))


def _basic_event(tokens: list[str]) -> Component:
    if len(tokens) % 3 or set(tokens[1::3]) != {"="}:
        raise ModelError("expected attributes such as lambda=0.001; is a semicolon missing?")
    numbers = {}
    for key, text in zip(map(str.lower, tokens[::3]), tokens[2::3], strict=True):
        if key not in ("lambda", "prob", "repair", "dorm", *_NEUTRAL) or key in numbers:
            raise ModelError(
                f"the attribute {quoted(key)} is {'repeated' if key in numbers else 'not supported'}"
            )
        with at(key):
            numbers[key] = (parse_probability if key == "prob" else parse_number)(text.strip('"'))
            if not 0 <= numbers[key] <= 1e100:
                raise ModelError(f"must be from 0 to 1e100, not {text}")
            if numbers[key] != _NEUTRAL.get(key, numbers[key]):
                raise ModelError(f"only {key}={_NEUTRAL[key]} is supported")
    # dorm matters only under a spare gate.
    rate, repair = numbers.get("lambda"), numbers.get("repair")
    if "prob" in numbers and not rate and not repair:
        return Fixed(Bounds.from_q(numbers["prob"], numbers["prob"]))
    if rate is None or numbers.get("prob"):
        raise ModelError("give either prob, or lambda with or without repair")
    life = Exponential(Interval.of(rate))
    return Repairable(life, Exponential(Interval.of(repair))) if repair else Unrepaired(life)
