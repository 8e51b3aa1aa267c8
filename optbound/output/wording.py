"""How numbers, names and outcomes are spelled for people."""

import math
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from typing import Any, NamedTuple

Json = Mapping[str, Any]

DEPENDENCE = {
    "independent": "independent components",
    "associated": "associated components",
    "none": "nothing about dependence",
    "groups": "independent components, except inside the declared groups",
}
# For each `quantity` of a result, what its keys `unreliability` and `reliability` stand for.
QUANTITIES = {
    "unreliability": ("unreliability", "reliability"),
    "unavailability": ("unavailability", "availability"),
    "mean_unavailability": ("mean unavailability", "mean availability"),
    "sequence": ("probability of the sequence", "probability of any other"),
    "mean_sequence": ("mean probability of the sequence", "mean probability of any other"),
    "disconnection": ("probability of disconnection", "probability of connection"),
    "level": ("probability of missing the level", "probability of reaching it"),
}
EXACT = 1e-9  # Tuning: ends closer than this, relatively, are shown as one number
_MOST_DIGITS = 12  # Tuning: of a printed number, besides its leading nines


class Table(NamedTuple):
    """Cells of text. Without a header, each row is a name and its value."""

    header: list[str]
    rows: list[list[str]]

    def without_empty_columns(self) -> "Table":
        kept = [column for column in range(len(self.header)) if any(row[column] for row in self.rows)]
        return Table([self.header[c] for c in kept], [[row[c] for c in kept] for row in self.rows])


class Heading(str):
    """The title of the blocks that follow it."""


Block = Heading | Table | str  # a plain string is a paragraph


def printable(text: object) -> str:
    """Spell out control and direction characters, so that a name cannot steer a terminal."""
    if (plain := str(text)).isprintable():
        return plain
    return "".join(
        ascii(char)[1:-1] if unicodedata.category(char) in ("Cc", "Cf", "Cs", "Zl", "Zp") else char
        for char in plain
    )


def spreadsheet_safe(cell: object) -> object:
    """A cell for CSV, with an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(cell, bool):
        return str(cell).lower()
    if not isinstance(cell, str):
        return cell
    text = printable(cell)
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 3] + "..."


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def some(names: Iterable[str], most: int = 4, separator: str = ", ") -> str:
    """The first few names, and how many more there are."""
    listed = list(names)
    return separator.join(listed[:most]) + (f" and {len(listed) - most:,} more" if listed[most:] else "")


def _spelled(number: Decimal) -> str:
    if number.is_infinite():
        return "-" * number.is_signed() + "infinite"
    return f"{number:f}" if -4 <= number.adjusted() < 9 else f"{number:e}".replace("+", "")


def rounded(x: float, digits: int, upward: bool) -> str:
    if x == 0 or not math.isfinite(x):
        return f"{x:g}"
    return _spelled(Context(digits, ROUND_CEILING if upward else ROUND_FLOOR).normalize(Decimal(x)))


def figure(x: float, digits: int = 4) -> str:
    """A number that is no bound, rounded to the nearest."""
    return _spelled(Context(digits).normalize(Decimal(x))) if math.isfinite(x) else f"{x:g}"


def estimate(x: float, error: float) -> str:
    """A statistical figure, to the digits that its error leaves meaningful."""
    digits = 4
    if x and 0 < error < math.inf:
        digits = math.floor(math.log10(abs(x))) - math.floor(math.log10(error)) + 1
    return f"{_spelled(Context(min(max(digits, 2), 7)).plus(Decimal(x)))} +- {figure(error, 1)}"


def _nines(x: float) -> int:
    return math.floor(-math.log10(1 - x)) if 0.9 < x < 1 else 0


def interval(ends: Json, least: int = 7, most: int = _MOST_DIGITS) -> str:
    """Rounded outward, with enough digits to tell the ends apart and to see past leading nines."""
    lower, upper = float(ends["lower"]), float(ends["upper"])
    width = (upper - lower) / upper if 0 < upper < math.inf else 0
    needed = math.ceil(-math.log10(width)) + 2 if 1e-10 < width < math.inf else 0
    digits = min(max(least + _nines(lower), needed), most + _nines(lower), 17)
    return f"[{rounded(lower, digits, False)}, {rounded(upper, digits, True)}]"


def _agreed(ends: Json, tries: Iterable[int], zeros: bool = False) -> tuple[str, int] | None:
    """What both ends round to, and so all between them, at the first count of digits where they agree."""
    lower, upper = Decimal(float(ends["lower"])), Decimal(float(ends["upper"]))
    for digits in tries:
        context = Context(digits, ROUND_HALF_EVEN)
        if (number := context.plus(lower)) == context.plus(upper):
            number = number if zeros else number.normalize()
            padded = number.is_finite() and number.adjusted() >= digits  # its zeros would pass for digits
            return f"{number:e}".replace("+", "") if padded else _spelled(number), digits
    return None


def _all_but_equal(ends: Json) -> bool:
    lower, upper = float(ends["lower"]), float(ends["upper"])
    return lower == upper or upper - lower <= EXACT * abs(lower) < math.inf


def value(ends: Json, digits: int = 7) -> str:
    """One number, right in every digit shown, if the ends all but coincide. Otherwise the interval."""
    first = digits + _nines(float(ends["lower"])) * (float(ends["upper"]) < 1 - 1e-14)
    if _all_but_equal(ends) and (agreed := _agreed(ends, range(first, first + 3))):
        return agreed[0]
    return interval(ends, least=digits, most=_MOST_DIGITS if digits >= 7 else digits)


def brief(ends: Json, certified: bool = True) -> str:
    """For crowded tables: as many of four digits as are certain, or the interval if under two are."""
    lower, upper = float(ends["lower"]), float(ends["upper"])
    if -1e-12 < lower < 0 < upper < 1e-12:
        return f"0 +- {rounded(max(-lower, upper), 1, True)}"
    if certified and (agreed := _agreed(ends, (4, 5, 3, 2), zeros=True)):
        return agreed[0]
    return f"[{rounded(lower, 3, False)}, {rounded(upper, 3, True)}]"


def guaranteed(ends: Json) -> str:
    """One number with how many of its digits are guaranteed, or the interval if the ends differ."""
    if float(ends["lower"]) == float(ends["upper"]) in (0, 1):
        return f"{ends['lower']:g} (exactly)"
    most = min(_MOST_DIGITS + _nines(float(ends["lower"])), 15)
    if _all_but_equal(ends) and (agreed := _agreed(ends, range(most, 6, -1))):
        return f"{agreed[0]} ({agreed[1]} digits guaranteed)"
    return interval(ends)


def bound(result: Json, key: str = "unreliability", digits: int = 7) -> str:
    """`value`, except that an estimate stays an interval."""
    return value(result[key], digits) if result["certified"] else interval(result[key], digits)


def is_exact(result: Json) -> bool:
    """Whether a result or a total is so narrow that only rounding is left."""
    return bool(result["certified"] and result["gap"] <= EXACT)


def percent(share: Json | float | None) -> str:
    """A share, or an interval of shares: one number if both ends round to it, or else rounded outward."""
    if share is None:
        return ""
    lower, upper = (share["lower"], share["upper"]) if isinstance(share, Mapping) else (share, share)
    first, last = ("<0.1" if 0 < end < 5e-4 else f"{100 * end:.1f}" for end in (lower, upper))
    if first == last:
        return f"{first}%"
    first = "<0.1" if 0 < lower < 1e-3 else f"{math.floor(1000 * Fraction(lower)) / 10:.1f}"
    last = last if last == "<0.1" else f"{math.ceil(1000 * Fraction(upper)) / 10:.1f}"
    return f"{first} to {last}%"


def gap(x: float) -> str:
    return rounded(x, 2, True)


def quantities(result: Json) -> tuple[str, str]:
    return QUANTITIES[result.get("quantity", "unreliability")]


def moment(time: float | str | None) -> str:
    return "" if time is None else "long run" if time == "inf" else f"{time:.12g}"


def when(result: Json) -> str:
    """The time of a result, as the end of a sentence."""
    time, quantity = result.get("time"), result.get("quantity", "")
    if time in (None, "inf", math.inf):
        return " in the long run" if time else ""
    if quantity.startswith("mean"):
        return f" over 0 to {moment(time)}"
    return f" {'by' if quantity == 'unreliability' else 'at'} time {moment(time)}"


def subject(result: Json) -> str:
    """The target with its label. The one target of a network is known by its terminals alone."""
    target, label = str(result["target"]), result.get("label")
    if result.get("quantity") == "level":
        return f"level {target}"
    return target if not label else label if target == "top" else f"{target} ({shortened(label, 60)})"


def heading(result: Json) -> str:
    return subject(result) + when(result)


def outcome(result: Json) -> str:
    return str(result["status"]).replace("_", " ") + ", not certified" * (not result["certified"])


def several_times(results: Iterable[Json]) -> bool:
    return len({result["time"] for result in results}) > 1


def is_sequence(result: Json) -> bool:
    return "sequence" in result.get("quantity", "")


def ran(result: Json) -> Sequence[Json]:
    return [row for row in result.get("methods") or () if row["status"] == "ran"]
