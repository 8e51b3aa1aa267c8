"""From the columns of a table, or the attributes in a graph, to components. Both are read by these rules."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Literal, TypeVar, cast

from optbound.errors import ModelError
from optbound.formats.common import fields
from optbound.formats.common.draft import Draft
from optbound.formats.common.fields import folded, is_blank, role
from optbound.formats.common.numbers import PLAIN, is_number, parse_number, parse_probability, ungrouped
from optbound.formats.common.wording import at, quoted, some
from optbound.model.components import Component, Fixed
from optbound.model.model import Model
from optbound.numerics.interval import Bounds, Interval, add_down, add_up

Owner = Literal["link", "node", "event"]
Value = str | tuple[str, ...]  # a tuple is a range
Columns = Mapping[str, Sequence[Value]]
T = TypeVar("T")

LAW_KEYS = ("life", "second_hazard", "repair", "spares", "start", "idle", "needed", "test")

_FOREIGN = {"link": "node|vertex|site", "node": "link|edge|line|branch", "event": "$"}
_ABOUT_FAILURE = re.compile(
    "fail|fault|reliab|avail|prob(?!e|lem)|outage|surviv|uptime|downtime|repair|mt[bt][fr]|lambda|hazard"
    "|^(life|spares|pf|pof|for|sla)$|missiontime|testinterval"
)
_ABOUT_DIRECTION = re.compile("direct(ion|ed)|twoway|oneway")
_ABOUT_UNIT = re.compile("(mt..|.*(rate|time|repair|value)|lambda)?units?|uom")
_ABOUT_SERVICE = re.compile("(br|link|line)?status|inservice|enabled|active|online|closed")
_ABOUT_SIZE = re.compile(
    "^([xyzgb]|lat|lon|lng|no|key|cap)$|id$|index|number|unnamed|latitude|longitude|coord|^pos|elev|size|width"
    "|length|^dist(?!urb)|miles|km|capac|cost|speed|bandwidth|delay|latency|volt|diam|demand|popul|year|date|time"
    "|lanes|count|degree|central|between|closeness|rank|cluster|alpha|opacity|resist|react"
)
_OUT_OF_SERVICE = ("0", "0.0", "false", "no", "off", "down", "open", "closed", "inactive", "planned")
_AGREE = 0.02  # Tuning: two figures for one thing, each rounded for display, differ by less
_APART = 1e-12  # Tuning: by this much, a p and a q may miss a sum of 1
_QUANTITY = re.compile(r"(.*[\d.])\s*([^\W\d].*|/.*)")


class Attributes:
    """The attributes of some links, nodes or events, as text by heading. `place` names a row in messages.

    Each list has an entry for each row, None where the row does not say: its `components`, the `shared`
    component that it fails with, and whether it is `one_way`. `laws` has the components of some rows already.
    """

    def __init__(
        self,
        columns: Columns,
        count: int,
        owner: Owner,
        place: Callable[[int], str],
        draft: Draft,
        laws: Mapping[int, Component] | None = None,
    ) -> None:
        self._columns, self._count, self._owner, self.place = columns, count, owner, place
        self._draft = draft
        self._unread = {heading: None for heading in columns if not self._applies(heading)}
        self._given = self._headed(*fields.PROBABILITIES, *fields.TIMED)
        self.gives_failures = any(map(fields.gives_failures, self._given))
        self._percent = {h: self._in_percent(h) for h in self._headed(*fields.PROBABILITIES)}
        self.components = self._plain_numbers() or self._each(self._given, self._component)
        for row, component in (laws or {}).items():
            self.components[row] = component
            if beside := [heading for heading in self._given if not _is_blank(columns[heading][row])]:
                draft.warn(f"{some(beside)} is ignored on each {owner} that has a life law")
        self.shared = self._each(self._headed("component")[-1:], _name)
        self.one_way = self._each(self._directions(), _direction)
        self._warn_of_unread()
        self._check_points()

    def states_failure(self, row: int) -> bool:
        return self.components[row] is not None or self.shared[row] is not None

    def labels(self, names: Iterable[str]) -> dict[str, str]:
        """The label of each row that has one, by these names of the rows."""
        for heading in self._headed("label")[-1:]:
            pairs = zip(names, self._columns[heading], strict=True)
            return {name: text for name, text in pairs if isinstance(text, str) and text not in ("", name)}
        return {}

    def _applies(self, heading: str) -> bool:
        if role(heading) == "directed" and self._owner != "link":
            return False
        return role(heading) is not None and not re.match(_FOREIGN[self._owner], folded(heading))

    def _headed(self, *roles: str) -> list[str]:
        return [heading for heading in self._columns if role(heading) in roles and self._applies(heading)]

    def _each(self, headings: Sequence[str], read: Callable[[dict[str, Value]], T | None]) -> list[T | None]:
        """What `read` makes of each row's values that are not blank. Equal rows are read once."""
        if not headings:
            return [None] * self._count
        rows = list(zip(*(self._columns[heading] for heading in headings), strict=True))
        made: dict[tuple[Value, ...], T | None] = dict.fromkeys(rows)
        for row in made:
            try:
                made[row] = read({h: v for h, v in zip(headings, row, strict=True) if not _is_blank(v)})
            except ModelError as error:
                raise ModelError(f"{self.place(rows.index(row))}: {error}") from None
        return list(map(made.__getitem__, rows))

    def _plain_numbers(self) -> list[Component | None]:
        """A short cut for a long column of plain probabilities. It is empty if there is anything else."""
        if len(self._given) != 1 or self._percent != {self._given[0]: False} or self._count < 100:
            return []
        [heading], values = self._given, dict.fromkeys(self._columns[self._given[0]])
        if not all(isinstance(value, str) and PLAIN.fullmatch(value) for value in values):
            return []
        numbers = list(map(float, cast(Iterable[str], values)))
        if max(numbers) > 1:
            return []
        with at(self.place(0)):
            self._bounds(heading, "0")  # checks the heading
        made = dict(zip(values, map(Fixed, map(_side(heading), numbers, numbers)), strict=True))
        return list(map(made.__getitem__, self._columns[heading]))

    def _directions(self) -> list[str]:
        headings = self._headed("directed")
        for heading in self._columns:  # as Gephi writes it
            if self._owner == "link" and not headings and folded(heading) == "type":
                kinds = {str(value).lower() for value in set(self._columns[heading])}
                headings = [heading] if kinds <= {"directed", "undirected", ""} else []
        return sorted(headings, key=lambda heading: heading != "directed")

    def _in_percent(self, heading: str) -> bool:
        """A column of availabilities such as 99.9 needs no sign, if it cannot be anything else."""
        if "%" in heading or "percent" in heading.lower():
            return True
        values = (value for value in self._columns[heading] if not _is_blank(value))
        if role(heading) == "p" and folded(heading) != "p" and _all_within(values, 50, 100):
            self._draft.note(f"{quoted(heading)} in percent")
            return True
        return False

    def _component(self, row: dict[str, Value]) -> Component | None:
        given = {h: self._bounds(h, value) for h, value in row.items() if h in self._percent}
        timed = {heading: value for heading, value in row.items() if heading not in given}
        if not given:
            return self._process(timed)
        bounds = _agreed(given)
        if timed and not _explains(timed, bounds):
            self._unread |= dict.fromkeys(timed)
        return Fixed(bounds)

    def _bounds(self, heading: str, value: Value) -> Bounds:
        if role(heading) == "either" and self._owner != "event":
            raise ModelError(f"{quoted(heading)} may be the chance of being up or down; rename it to p or q")
        fields.check_brackets(heading)
        percent = self._percent[heading]
        if isinstance(value, tuple) and len(value) == 2:
            least, most = (parse_probability(end, percent=percent) for end in value)
            if least > most:
                raise ModelError(f"the range {[least, most]} must have its smaller end first")
        else:
            least = most = parse_probability(str(value), percent=percent)
        return _side(heading)(least, most)

    def _process(self, row: dict[str, Value]) -> Component | None:
        if not any(map(fields.gives_failures, row)):
            self._unread |= dict.fromkeys(row)
            return None
        from optbound.model.laws.lives import Exponential
        from optbound.model.laws.processes import Repairable, Unrepaired

        fail, mend = _rates(row, self._draft.units)
        if True in self._draft.units:
            self._draft.note("times in hours")
        life = Exponential(Interval.of(fail))
        return Repairable(life, Exponential(Interval.of(mend))) if mend else Unrepaired(life)

    def _check_points(self) -> None:
        """Where the comma is the decimal mark, an MTBF of 8.760 is 8760."""
        values = {str(value) for heading in self._headed(*fields.TIMED) for value in self._columns[heading]}
        for heading in self._headed("mtbf", "mttr"):
            pointed = sorted({str(value) for value in self._columns[heading] if "." in value})
            doubtful = [value for value in pointed if re.match(r"[1-9]\d{0,2}\.\d{3}(?![\d.,eE])", value)]
            commas = any(re.search(r",\d+$", value) for value in values)
            if doubtful and heading not in self._unread and (commas or doubtful == pointed):
                self._draft.warn(
                    f"the point in {some(doubtful)} under {quoted(heading)} is read as a decimal point; "
                    "if it marks thousands, leave it out"
                )

    def _warn_of_unread(self) -> None:
        bare = self._owner != "event" and not all(self.components)
        unread = [heading for heading in self._unread if heading not in self._directions()]
        warn, whose = self._draft.warn, f"the {self._owner}s'"
        if numbers := [heading for heading in unread if self._may_matter(heading, bare)]:
            warn(
                f"{whose} {some(numbers, 5)} {'is' if len(numbers) == 1 else 'are'} ignored; "
                "a failure is given by p or q, or else by a failure rate or MTBF, with MTTR for repair"
            )
        for heading in unread:
            name, values = folded(heading), self._columns[heading]
            states = values if _ABOUT_SERVICE.fullmatch(name) else ()
            if out := sum(str(state).lower() in _OUT_OF_SERVICE for state in states):
                warn(f"{whose} {quoted(heading)} is ignored, but may put {out:,} out of use")
            if (
                self._given
                and _ABOUT_UNIT.fullmatch(name)
                and any(fields.is_unit(str(v)) for v in set(values))
            ):
                warn(f"{whose} {quoted(heading)} is ignored; put a unit in the heading or cell of its number")
            if self._owner == "link" and _ABOUT_DIRECTION.search(name) and not all(map(_is_blank, values)):
                warn(f"{whose} {quoted(heading)} is ignored; one-way links are marked by 'directed'")

    def _may_matter(self, heading: str, bare: bool) -> bool:
        """Whether unread values may be meant as failure data. `bare` says that some rows have none."""
        name, about_failure = folded(heading), _ABOUT_FAILURE.search(folded(heading)) or role(heading)
        # r is a reliability, unless it is red or a resistance.
        colour = name == "r" and not {"x", "g", "b"}.isdisjoint(map(folded, self._columns))
        explained = colour or _ABOUT_SIZE.search(name) or _ABOUT_SERVICE.fullmatch(name)
        if not about_failure and (explained or not bare):
            return False
        values = {str(value) for value in set(self._columns[heading]) if not _is_blank(value)}
        if about_failure:
            return any(re.search(r"\d", value) for value in values) and role(heading) != "directed"
        if fields.PHYSICAL_UNIT.search(heading.casefold()) or not values or not all(map(is_number, values)):
            return False
        fractions = _all_within(values, 0, 1) and any(0 < _number(value) < 1 for value in values)
        unexplained = self._owner == "link" and not any(self.components) and name not in ("weight", "value")
        return fractions or unexplained or _all_within(values, 90, 100)


def _side(heading: str) -> Callable[[float, float], Bounds]:
    """Bounds.from_p or Bounds.from_q, without their checks, for ends that are known to be in order."""
    if role(heading) == "p":
        return lambda least, most: Bounds(add_down(1.0, -most), add_up(1.0, -least), least, most)
    return lambda least, most: Bounds(least, most, add_down(1.0, -most), add_up(1.0, -least))


def _agreed(given: Mapping[str, Bounds]) -> Bounds:
    """The one probability that these columns state."""
    first, *others = given.values()
    if not others:
        return first
    if any(abs(other.q_lo - first.q_lo) + abs(other.q_hi - first.q_hi) > _APART for other in others):
        raise ModelError("its probabilities contradict each other; p and q must sum to 1")
    tightest = min(given.values(), key=lambda bounds: bounds.gap)
    for heading, bounds in given.items():
        # Beside q = 1e-15, a p of 1 has been rounded: the column of the smaller number has the digits.
        own, other = (bounds.p_hi, tightest.p_hi) if role(heading) == "p" else (bounds.q_hi, tightest.q_hi)
        if 0 < own < 0.5 and not math.isclose(own, other):
            return bounds
    return tightest


def _rates(row: Mapping[str, Value], units: dict[bool, str]) -> tuple[Fraction, Fraction]:
    """The failure rate, and the repair rate or 0: per hour if all `units` are stated, else as written."""
    rates: dict[bool, Fraction] = {}
    for heading, value in row.items():
        with at(quoted(heading)):
            number, unit = str(value), fields.unit_of(heading)
            if not is_number(ungrouped(number)) and (quantity := _QUANTITY.fullmatch(number.strip())):
                number, unit = quantity[1], fields.squeezed(quantity[2])
            is_rate = role(heading) in ("rate", "repair_rate")
            amount = Fraction(parse_number(ungrouped(number)))
            amount *= fields.in_hours(unit, is_rate) if unit else 1
            if "%" in number or not (1e-100 <= amount <= 1e100 or (is_rate and amount == 0)):
                raise ModelError(f"must be a number from 1e-100 to 1e100, not {quoted(value)}")
        units.setdefault(bool(unit), heading)
        if len(units) > 1:
            raise ModelError(
                f"{quoted(units[True])} has a unit but {quoted(units[False])} has none; "
                "add it to the heading, as in 'MTTR (h)' or 'failure rate (per year)'"
            )
        rate = amount if is_rate else 1 / amount
        if not math.isclose(rates.setdefault(fields.gives_failures(heading), rate), rate, rel_tol=_AGREE):
            raise ModelError(f"its {some(row, 4)} contradict each other")
    return rates.get(True, Fraction(0)), rates.get(False, Fraction(0))


def _explains(timed: Mapping[str, Value], down: Bounds) -> bool:
    """Whether a probability is the long-run unavailability that these rates and times give."""
    try:
        fail, mend = _rates(timed, {})
    except ModelError:
        return False
    return bool(mend) and math.isclose(fail / (fail + mend), down.q_hi, rel_tol=5 * _AGREE)


def _is_blank(value: Value) -> bool:
    return isinstance(value, str) and is_blank(value)


def _name(row: dict[str, Value]) -> str | None:
    return next(map(str, row.values()), None)


def _direction(row: dict[str, Value]) -> bool | None:
    return next(map(fields.one_way, row.values()), None)


def _number(value: Value) -> float:
    try:
        return parse_number(str(value).replace(",", "."))
    except ModelError:
        return math.nan


def _all_within(values: Iterable[Value], least: float, most: float) -> bool:
    """Whether there are values, and all are numbers in this range."""
    inside = (least <= _number(value) <= most for value in values)
    return next(inside, False) and all(inside)


def long_run(model: Model) -> Model:
    """MTBF and MTTR give an availability with no mission time, so a model of those needs none."""
    timed = [part for part in {id(part): part for part in model.components}.values() if part.timed]
    if not timed or not all(part.repairable for part in timed):
        return model
    return replace(model, long_run=True, notes=(*model.notes, "in the long run unless --time is given"))
