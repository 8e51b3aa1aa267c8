"""Numbers as people and spreadsheets write them."""

import math
import re

from optbound.errors import ModelError
from optbound.formats.common.wording import quoted

_NUMBER = re.compile(
    r"([-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+))(?:[eEdD]([-+]?\d{1,4}))?[ \xa0\u202f]*(%?)", re.ASCII
)
PLAIN = re.compile(r"[0-9]++(?:\.[0-9]*+)?(?:[eE][-+]?[0-9]{1,4})?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text.strip().replace("−", "-")) is not None


def ungrouped(text: str) -> str:
    """A number without the marks between its thousands, where those cannot be taken for a decimal mark."""
    match = re.fullmatch(r"[1-9]\d{0,2}([.,' ])\d{3}((?:\1\d{3})*)((?!\1)[.,]\d+)?", text.strip())
    return text.replace(match[1], "") if match and (match[1] in "' " or match[2] or match[3]) else text


def parse_number(text: str, *, percent: bool = False) -> float:
    """A finite number, with a decimal point or comma. A percentage gives the double of its plain form."""
    match = _NUMBER.fullmatch(text.strip().replace("−", "-"))
    if match is None:
        raise ModelError(f"{quoted(text)} is not a number")
    digits, exponent, sign = match.groups()
    if _GROUPED.fullmatch(match[0]) and not percent:
        raise ModelError(f"{quoted(text)} may have a decimal comma or a thousands separator; use a point")
    value = float(f"{digits.replace(',', '.')}e{int(exponent or 0) - (2 if sign or percent else 0)}")
    if math.isinf(value):
        raise ModelError(f"{quoted(text)} is too large")
    return value + 0.0


def parse_probability(text: str, *, percent: bool = False) -> float:
    if PLAIN.fullmatch(text) and not percent and (value := float(text)) <= 1:
        return value
    value = parse_number(text.replace(",", ".") if is_number(text) else text, percent=percent)  # never 1,000
    if not 0 <= value <= 1:
        hint = "; write a percentage with its sign" if 1 < value <= 100 and "%" not in text else ""
        raise ModelError(f"a probability must be from 0 to 1, not {quoted(text.strip())}{hint}")
    return value
