"""The rows of a MAR-D .BEI file, which give each basic event a calculation type and its numbers."""

from collections.abc import Sequence
from typing import NamedTuple

from optbound.errors import ModelError
from optbound.formats.common.numbers import parse_number
from optbound.formats.common.wording import quoted
from optbound.formats.industry.plant import Event, valued
from optbound.numerics.interval import Bounds, Interval

_COLUMNS = 12  # Proof: a row has so many in SAPHIRE 7; later versions add more
_ENTERED = ("1", "N")
_FORMULAS = {"2": "3", "3": "3", "4": "5", "5": "5", "6": "7", "7": "7"}  # older types by their successors
_COMPUTED = ("C", "R", "S")  # by a plug-in, a common-cause model, or the tree of that name
_UNTESTED = ("E", "G", "H", "J", "V", "X")  # also computed, but no public project has them
_AGREEMENT = 2e-3  # Tuning: the inputs and SAPHIRE's result are each rounded to four digits


class Entry(NamedTuple):
    """An event with its process flag. `caveat` is a warning, in which {} stands for the event's name."""

    event: Event
    flag: str = ""
    caveat: str = ""


def read_entry(cells: Sequence[str], place: str) -> Entry:
    if len(cells) < _COLUMNS - 1 or not cells[0]:
        raise ModelError(f"a row of event data has a name and {_COLUMNS} columns or more, not {len(cells)}")
    name, kind, flag = cells[0], cells[1].upper(), cells[10].upper()
    initiator = cells[9].upper() in ("I", "Y")
    if kind in ("T", "F"):
        return Entry(Event(name, kind == "T"), flag)
    entered, rate, tau, mission = map(_number, cells[5:9])
    stored = _number(cells[12]) if len(cells) > 12 else None  # scripts write 0, for SAPHIRE to fill in

    def refused(why: str) -> Entry:
        return Entry(Event(name, None, f"{place}: {quoted(name)} {why}"), flag)

    if kind in _ENTERED:
        if entered is None:
            return refused("has no probability")
        return Entry(valued(name, entered, place, initiator), flag)
    if kind not in (*_FORMULAS, *_COMPUTED, *_UNTESTED):
        return refused(f"has the calculation type {quoted(kind)}, which is not read")
    q = _formula(_FORMULAS[kind], rate, tau, mission) if kind in _FORMULAS else None
    if q is None:
        if not stored:
            return refused(f"of calculation type {kind} has no probability: SAPHIRE has not computed it")
        caveat = "the probability that SAPHIRE computed for {} is taken as it stands, to four digits"
        return Entry(valued(name, stored, place, initiator), flag, caveat * (kind in _UNTESTED))
    caveat = ""
    if stored and abs(stored - q.upper) > _AGREEMENT * q.upper:
        if kind != "3":
            return refused(f"of calculation type {kind} comes to {q.upper:.4g}, but SAPHIRE has {stored:.4g}")
        caveat = "the probability of {} is worked out from the rate, and is not the one that SAPHIRE stored"
    return Entry(Event(name, q if initiator else Bounds.from_q(q.lower, q.upper)), flag, caveat)


def _number(cell: str) -> float | None:
    """Dashes, as in ------E----, mean that there is no value."""
    return parse_number(cell) if cell.upper().strip("-E") else None


def _formula(kind: str, rate: float | None, tau: float | None, mission: float | None) -> Interval | None:
    """None if a number is lacking. A mission time of 0 stands for the project's default."""
    numbers = {"3": [mission], "5": [tau, mission], "7": [tau]}[kind]
    if rate is None or not 0 <= rate < 1e100 or not all(x and 1e-100 < x < 1e100 for x in numbers):
        return None
    exposure = Interval.of(rate) * (tau or 0.0)
    if kind == "3":  # no repair
        q = -(-Interval.of(rate) * (mission or 0.0)).expm1()
    elif kind == "5":  # repaired in a mean time of τ
        q = exposure / (exposure + 1) * -(-(exposure + 1) / (tau or 1.0) * (mission or 0.0)).expm1()
    elif exposure.upper > 1e-3:  # tested every τ: the mean over an interval
        q = (-exposure).expm1() / exposure + 1
    else:  # its series alternates, so two partial sums enclose it
        x = exposure
        fourth = x / 2 * (1 - x / 3 * (1 - x / 4 * (1 - x / 5)))
        q = Interval(fourth.lower, (fourth + x * x * x * x * x / 720).upper)
    return q.clip(0, 1)
