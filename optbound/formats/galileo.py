"""Static fault trees in the Galileo format."""

import re
from collections.abc import Iterator

from optbound.errors import ModelError
from optbound.formats.common.draft import MISSING, Draft
from optbound.formats.common.formulas import Formula, gate_system
from optbound.formats.common.names import look_alikes
from optbound.formats.common.numbers import parse_number, parse_probability
from optbound.formats.common.options import LoadOptions
from optbound.formats.common.wording import at, quoted, some
from optbound.formats.instance.components import read_component
from optbound.model.components import Component, Fixed
from optbound.model.laws.lives import Exponential
from optbound.model.laws.processes import Repairable, Unrepaired
from optbound.model.model import Model
from optbound.numerics.interval import Bounds, Interval

_TOKEN = re.compile(r'"[^"\n]*"|(?://|#).*|/\*(?s:.*?)(?:\*/|\Z)|[;="\n]|(?:(?!//|/\*)[^\s;="])+')
_DYNAMIC = re.compile(r"(pand|por|seq|[wch]sp|spare|[fpr]dep|mutex|\d*insp\d*|ru)\b.*")
_NEUTRAL = {"cov": 1, "res": 0, "repl": 1}  # the values at which these change nothing
# The other lives, by their attributes. These mean what they do in Storm.
_LAWS = {
    frozenset({"lambda", "phases"}): ("gamma", {"lambda": "rate", "phases": "shape"}),
    frozenset({"rate", "shape"}): ("weibull", {"rate": "scale", "shape": "shape"}),
    frozenset({"mean", "stddev"}): ("lognormal", {"mean": "mu", "stddev": "sigma"}),
}
_ATTRIBUTES = {"prob", "repair", "dorm", *_NEUTRAL}.union(*_LAWS)


def read_galileo(text: str, name: str, options: LoadOptions) -> Model:
    top = None
    given: dict[str, dict[str, float]] = {}
    gates: dict[str, Formula] = {}
    draft = Draft(options)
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
            if subject in gates or subject in draft.causes:
                raise ModelError(f"{quoted(subject)} is defined twice")
            with at(quoted(subject)):
                if rest[1:2] == ["="] and not _DYNAMIC.fullmatch(rest[0].lower()):
                    given[subject] = _attributes(rest)
                    draft.declare(subject, _basic_event(given[subject]))
                elif not rest and not options.probabilities:
                    draft.declare(subject, MISSING)
                else:
                    gates[subject] = _gate(rest, f"line {line}")
    if top is None:
        raise ModelError('the statement toplevel "NAME"; is missing')
    draft.unquantified = not draft.names and not options.probabilities
    _explain(given, draft)
    system = gate_system(draft, gates, [top])
    draft.warn(*look_alikes([event for event in draft.names if len(event) > 1], "events"))
    if idle := [event for event in draft.names if event not in draft.used]:
        draft.warn(f"no gate uses the events {some(idle)}")
    return draft.model(name, system)


def _explain(given: dict[str, dict[str, float]], draft: Draft) -> None:
    """Say how those attributes were read that other programs read otherwise."""
    if both := [name for name, numbers in given.items() if "prob" in numbers and numbers.get("lambda")]:
        draft.warn(f"{some(both)} fail at the rate lambda, though prob=0 may mean that they never fail")
    if small := [name for name, numbers in given.items() if numbers.get("rate", 1) < 1]:
        draft.warn(
            f"the Weibull rate of {some(small)} is taken as a scale, a time, as Storm does; "
            "if it is a rate, write its reciprocal"
        )
    if any("shape" in numbers for numbers in given.values()):
        draft.note("a Weibull rate as its scale")
    if any("stddev" in numbers for numbers in given.values()):
        draft.note("mean and stddev as those of the logarithm")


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


def _attributes(tokens: list[str]) -> dict[str, float]:
    """The attributes of a basic event that matter."""
    if len(tokens) % 3 or set(tokens[1::3]) != {"="}:
        raise ModelError("expected attributes such as lambda=0.001; is a semicolon missing?")
    numbers = {}
    for key, text in zip(map(str.lower, tokens[::3]), tokens[2::3], strict=True):
        if key not in _ATTRIBUTES or key in numbers:
            fault = "repeated" if key in numbers else "not supported"
            raise ModelError(f"the attribute {quoted(key)} is {fault}")
        with at(key):
            numbers[key] = (parse_probability if key == "prob" else parse_number)(text.strip('"'))
            if key != "mean" and not 0 <= numbers[key] <= 1e100:
                raise ModelError(f"must be from 0 to 1e100, not {text}")
            if numbers[key] != _NEUTRAL.get(key, numbers[key]):
                raise ModelError(f"only {key}={_NEUTRAL[key]} is supported")
            if key == "phases" and not numbers[key].is_integer():
                raise ModelError(f"must be a whole number, not {text}")
    idle = {"dorm", *_NEUTRAL, *["phases"] * (numbers.get("phases") == 1)}  # dorm matters under a spare gate
    return {key: number for key, number in numbers.items() if key not in idle}


def _basic_event(numbers: dict[str, float]) -> Component:
    rate, repair = numbers.get("lambda"), numbers.get("repair")
    keys = frozenset(numbers.keys() - {"repair", "prob"})
    if "prob" in numbers and keys <= {"lambda"} and not rate and not repair:
        return Fixed(Bounds.from_q(numbers["prob"], numbers["prob"]))
    if numbers.get("prob") or (keys != {"lambda"} and keys not in _LAWS):
        raise ModelError(
            f"{some(numbers, 5) or 'this'} is not supported as it stands; give prob, or one of lambda, "
            "lambda with phases, rate with shape and mean with stddev, with or without repair"
        )
    if keys in _LAWS:
        law, names = _LAWS[keys]
        table: dict[str, object] = {"life": {"law": law, **{names[key]: numbers[key] for key in keys}}}
        if repair:
            table["repair"] = {"law": "exponential", "rate": repair}
        return read_component(table, ())
    life = Exponential(Interval.of(numbers["lambda"]))
    return Repairable(life, Exponential(Interval.of(repair))) if repair else Unrepaired(life)
