"""TOML and JSON text as plain data, and the digest of what was read."""

import hashlib
import json
import re
import tomllib
from collections import Counter
from collections.abc import Mapping, Set
from contextlib import suppress
from itertools import chain
from typing import Any

from optbound.errors import ModelError
from optbound.formats.common import limits
from optbound.formats.common.wording import quoted

_TOO_DEEP = f"lists and tables are nested more than {limits.DATA_DEPTH} deep; name the inner gates instead"
_SEQUENCES = (list, tuple, range)
_KEY_PART = r"""[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\."""
_DEEP_KEY = re.compile(rf"(?:^|[\[{{,])(?:{_KEY_PART}){{{limits.DATA_DEPTH}}}", re.MULTILINE)
_LONG_LIST = re.compile(r"^[ \t]*(cuts|paths|edges|arcs)[ \t]*=[ \t]*(?=\[)", re.MULTILINE)
_NAME = r"""(?:"[^"\\\x00-\x1f\x7f]*+"|0|[1-9][0-9]{0,17}+)"""  # written alike in TOML and JSON
_NAMES = rf"\[[ \t\n]*+{_NAME}(?:[ \t\n]*+,[ \t\n]*+{_NAME})*+[ \t\n]*+\]"
_LONG = 100_000  # Tuning: characters that tomllib reads in a twentieth of a second


def parse_toml(text: str) -> dict[str, Any]:
    _refuse_long_lists(text)
    if len(text) > _LONG and (data := _with_long_list(text)):
        return data
    return _parse_toml(text)


def _with_long_list(text: str) -> dict[str, Any] | None:
    """The data, if its bulk is a plain list of lists of names. json reads that 30 times as fast."""
    key = _LONG_LIST.search(text)
    lists = re.compile(rf"\[([ \t\n]*+{_NAMES}(?:[ \t\n]*+,[ \t\n]*+{_NAMES})*+)[ \t\n]*+,?[ \t\n]*+\]")
    if key is None or (found := lists.match(text, key.end())) is None:
        return None
    mark = hashlib.sha256(text.encode()).hexdigest()  # which the text cannot hold
    with suppress(ModelError):  # the message is to give the line in the whole text
        data = _parse_toml(f'{text[: key.end()]}"{mark}"{text[found.end() :]}')
        if isinstance(system := data.get("system"), dict) and system.get(key[1]) == mark:
            system[key[1]] = json.loads(f"[{found[1]}]")
            return data
    return None


def _refuse_long_lists(text: str) -> None:
    """Refuses too many cuts or paths before time and memory go into reading them."""
    if text.count("[") > limits.SETS + 1 and (key := re.search(r"""\b(cuts|paths)"?\s*[=:]\s*\[""", text)):
        end = re.compile(r"\][\s,]*+\]").search(text, key.end())
        if text.count("[", key.end(), end.start() if end else len(text)) > limits.SETS:
            raise ModelError(f"{key[1]}: a list may have {limits.SETS:,} sets at most")


def _parse_toml(text: str) -> dict[str, Any]:
    if _DEEP_KEY.search(text):  # tomllib takes quadratic time and memory over such a key
        raise ModelError(_TOO_DEEP)
    try:
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            if "\xa0" not in text:
                raise
            return tomllib.loads(text.replace("\xa0", " "))  # pasted from a page, with no-break spaces
    except RecursionError:
        raise ModelError(_TOO_DEEP) from None
    except ValueError as error:
        raise ModelError(f"not valid TOML: {error}") from None


def parse_json(text: str) -> Any:
    _refuse_long_lists(text)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except RecursionError:
        raise ModelError(_TOO_DEEP) from None
    except json.JSONDecodeError as error:
        raise ModelError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
    except ValueError as error:
        raise ModelError(str(error)) from None


def plain(value: Any, depth: int = 0) -> Any:
    """The value in dicts with text keys, lists and Python scalars. Other objects are kept as they are."""
    if (type(value) is str and value.isascii()) or type(value) in (float, bool) or value is None:
        return value
    if isinstance(value, str):
        if re.search("[\ud800-\udfff]", value):
            raise ModelError(f"{quoted(value)} holds half of a surrogate pair, which is no character")
        return str(value)
    if isinstance(value, int):
        if value.bit_length() > 1000:
            raise ModelError("a whole number has more than 300 digits")
        return value
    if depth > limits.DATA_DEPTH:
        raise ModelError(_TOO_DEEP)
    if type(value) is list and len(value) > 100 and _ascii_lists(value):  # the bulk of a large model
        return value
    if type(value) is dict and len(value) > 100 and _ascii_tables(value):  # and its components
        return dict(value)
    if isinstance(value, _SEQUENCES):
        return [plain(item, depth + 1) for item in value]
    if type(value) is dict or isinstance(value, Mapping):
        return _without_repeats([(plain(str(key)), plain(item, depth + 1)) for key, item in value.items()])
    if isinstance(value, Set):
        return [plain(item, depth + 1) for item in sorted(value, key=str)]
    return plain(value.tolist(), depth + 1) if hasattr(value, "tolist") else value  # numpy


def _ascii_lists(value: list[Any]) -> bool:
    members = chain.from_iterable
    return (
        set(map(type, value)) == {list}
        and set(map(type, members(value))) == {str}
        and all(map(str.isascii, members(value)))
    )


def _ascii_tables(value: dict[Any, Any]) -> bool:
    """Whether it holds only tables of floats, and all keys are ASCII text."""
    tables, members = value.values(), chain.from_iterable
    return (
        set(map(type, tables)) == {dict}
        and set(map(type, members(map(dict.values, tables)))) == {float}
        and set(map(type, chain(value, members(tables)))) == {str}
        and all(map(str.isascii, chain(value, members(tables))))
    )


def digest(content: object, options: Mapping[str, Any]) -> str:
    """SHA-256 of canonical JSON. Saved results carry it, so its definition must never change."""
    canonical = json.dumps([content, options], sort_keys=True, separators=(",", ":"), default=_describe)
    return hashlib.sha256(canonical.encode()).hexdigest()


def _describe(value: Any) -> object:
    if hasattr(value, "dist"):  # a frozen scipy.stats law
        return [value.dist.name, plain(value.args), plain(value.kwds)]
    return str(value)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table = dict(pairs)
    if len(table) < len(pairs):
        repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise ModelError(f"the key {quoted(repeated)} is given twice")
    return table
