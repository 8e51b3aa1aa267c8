"""Checks instance data against a pydantic model, and words what is wrong."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain
from typing import Annotated, Any, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    WrapValidator,
    model_validator,
)
from pydantic_core import ErrorDetails

from optbound.errors import ModelError, suggest
from optbound.formats.common import limits
from optbound.formats.common.wording import quoted

M = TypeVar("M", bound=BaseModel)
Place = Sequence[str | int]


def _as_name(value: object) -> object:
    return str(value) if type(value) is int else value


# A whole number serves as a name, since the literature numbers its components.
Name = Annotated[str, Field(min_length=1), BeforeValidator(_as_name, json_schema_input_type=str | int)]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Probability = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=1)]
Count = Annotated[int, Field(strict=True, ge=0)]
Flag = Annotated[bool, Field(strict=True)]

_EXPECTED = {
    "bool_type": "true or false",
    "dict_type": "a table",
    "finite_number": "a finite number",
    "float_type": "a number",
    "int_type": "a whole number",
    "list_type": "a list",
    "model_attributes_type": "a table",
    "model_type": "a table",
    "string_type": "text",
    "tuple_type": "a list",
}
_COMPARISONS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}


def in_bulk(least: int, most: int) -> WrapValidator:
    """Passes a long list of lists of names at once, if each has from `least` to `most` and all are text."""

    def check(value: Any, one_by_one: Callable[[Any], Any]) -> Any:
        long = type(value) is list and 100 < len(value) <= limits.SETS and set(map(type, value)) == {list}
        sized = long and least <= min(map(len, value)) and max(map(len, value)) <= most
        members = chain.from_iterable
        named = sized and set(map(type, members(value))) == {str} and all(members(value))
        return value if named else one_by_one(value)

    return WrapValidator(check)


class Table(BaseModel):
    """The base of every table of an instance file. An unknown key is an error that offers the nearest."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if isinstance(data, dict):
            refuse_unknown(data, [field.alias or name for name, field in cls.model_fields.items()])
        return data


def refuse_unknown(keys: Iterable[str], known: Sequence[str]) -> None:
    for key in keys:
        if key not in known:
            hint = suggest(str(key), known) or f"; the keys here are {', '.join(known)}"
            raise ModelError(f"unknown key {quoted(key)}{hint}")


def validate(table: type[M], data: object, place: Place = ()) -> M:
    """`data` as a `table`, or a ModelError that gives the place of the first fault, below `place`."""
    try:
        return table.model_validate(data)
    except ValidationError as error:
        faults = [(_locate(data, fault), fault) for fault in error.errors(include_url=False)[:50]]
    # Each arm of a union reports a fault. The arm that got deepest, past its type check, was the one meant.
    rivals = [pair for pair in faults if pair[0][: len(faults[0][0])] == faults[0][0]]
    path, fault = max(rivals, key=lambda pair: (len(pair[0]), not pair[1]["type"].endswith("_type")))
    where = dotted([*place, *path])
    raise ModelError(f"{where}: {_cause(fault)}" if where else _cause(fault))


def dotted(place: Place) -> str:
    """A place in the data, such as `system.cuts[2]`."""
    parts = (
        f"[{part}]"
        if isinstance(part, int)
        else f".{part if re.fullmatch(r'[-A-Za-z0-9_]{1,80}', part) else quoted(part)}"
        for part in place
    )
    return "".join(parts).removeprefix(".")


def _locate(data: Any, fault: ErrorDetails) -> list[str | int]:
    """The fault's place, without the labels that pydantic adds for the arms of unions."""
    path = []
    steps = fault["loc"][:-1] if fault["type"] == "missing" else fault["loc"]
    for step in steps:
        in_list = isinstance(data, list | tuple) and isinstance(step, int) and step < len(data)
        if in_list or (isinstance(data, Mapping) and step in data):
            path.append(step)
            data = data[step]
    return path


def _cause(fault: ErrorDetails) -> str:
    kind, context, given = fault["type"], fault.get("ctx", {}), fault["input"]
    if kind == "value_error":
        return str(context["error"])
    if kind == "missing":
        last = fault["loc"][-1]
        return f"the key {last!r} is missing" if isinstance(last, str) else "the list is too short"
    if kind in ("too_short", "string_too_short") and context["min_length"] == 1:
        return "must not be empty"
    if kind in ("too_short", "too_long"):
        side, limit = ("least", "min_length") if kind == "too_short" else ("most", "max_length")
        return f"must have at {side} {context[limit]:,} items"
    for comparison, words in _COMPARISONS.items():
        if comparison in context:
            return f"must be {words} {context[comparison]:g}, not {quoted(given)}"
    if expected := context.get("expected") or _EXPECTED.get(kind):
        return f"must be {expected}, not {quoted(given)}"
    return f"{fault['msg'][:1].lower()}{fault['msg'][1:]}, not {quoted(given)}"
