"""Lists of cuts as a table with one row for each cut, and one column for each of its components.

The CSV is put together with array operations, since it may have ten million rows.
"""

import csv
import io
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optbound.analyses.cut_sets import CutList
from optbound.engine.options import json_number
from optbound.runtime.arrays import Floats

# Tuning: the digits of each figure in the CSV, and its rounding.
_FORMS = ((12, 0), (6, 0), (12, -1), (12, 1))
_SHIFT = 0.51  # Proof: past the half by more than the error of scaling, which is under 1e-14 of 1e12
_POWERS = np.array([float(f"1e{power}") for power in (*range(200), *range(-200, 0))])
_TRIPLES = np.array([list(b"%03d" % number) for number in range(1000)], np.uint8)


def header(lists: Sequence[CutList]) -> list[str]:
    width = max((int(cuts.sets.sizes.max(initial=1)) for cuts in lists), default=1)
    components = [f"component_{number}" for number in range(1, width + 1)]
    return ["target", "time", "probability", "share", "lower", "upper", *components]


def rows(lists: Sequence[CutList]) -> Iterator[list[Any]]:
    width = len(header(lists))
    for cuts in lists:
        question, columns = cuts.question, _figures(cuts)
        for span, part in cuts.sets.chunks():
            for rank, members in enumerate(part.tuples(), span.start):
                row = [question.target, json_number(question.time)]
                row += [None if values is None else values.item(rank) for values in columns]
                row += [question.names[member] for member in members]
                yield row + [None] * (width - len(row))


def _figures(cuts: CutList) -> list[Floats | None]:
    """The middle of each cut's interval, unless the model lacks probabilities; its share; and its ends."""
    middle = None if cuts.question.model.missing else (cuts.lower + cuts.upper) / 2
    return [middle, cuts.shares, cuts.lower, cuts.upper]


def csv_chunks(lists: Sequence[CutList], safe: Callable[[object], object]) -> Iterator[bytes]:
    """The same table as `rows`, after its header, with the ends rounded outward. `safe` escapes a name."""
    headings = header(lists)
    yield ",".join(headings).encode() + b"\n"
    width = sum(heading.startswith("component") for heading in headings)
    endings = np.array([b"," * (width - size) + b"\n" for size in range(width + 1)], object)
    for cuts in lists:
        question, figures = cuts.question, _figures(cuts)
        names = np.empty(len(question.names), object)
        for index in question.support:
            names[index] = _cells(["", safe(question.names[index])])
        start = np.frombuffer(_cells([safe(question.target), json_number(question.time)]), np.uint8)
        for span, part in cuts.sets.chunks():
            columns = [np.broadcast_to(start, (len(part), len(start)))]
            blank = np.full((len(part), 1), ord(","), np.uint8)
            for values, form in zip(figures, _FORMS, strict=True):
                columns.append(blank if values is None else _numbers(values[span], *form))
            text = np.hstack(columns)
            # Each row is its figures, its names in the model's order, and its ending.
            members = np.sort(part.owners * len(names) + part.members) - part.owners * len(names)
            places = part.starts + 2 * np.arange(len(part) + 1)
            pieces = np.empty(places[-1], object)
            pieces[places[:-1]] = text.view(f"S{text.shape[1]}").ravel().astype(object)
            pieces[np.arange(len(members)) + 2 * part.owners + 1] = names[members]
            pieces[places[1:] - 1] = endings[part.sizes]
            yield b"".join(pieces.tolist())


def _cells(cells: Sequence[object]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue()[:-1].encode("utf-8", "backslashreplace")


def _numbers(values: Floats, digits: int, direction: int) -> NDArray[np.uint8]:
    """A row of characters such as ",1.23456e-007" for each value, rounded down, to the nearest, or up.

    `digits` is a multiple of 3.
    """
    least = values * (1 - 1e-11 * (direction < 0) * (values != 1))  # rounded down, 1e-2 starts with a 9
    exponents = np.floor(np.log10(np.where(values > 0, least, 1.0))).astype(np.int64)
    half = (digits - 1 - exponents) // 2  # the whole power of ten could overflow
    shift = direction * _SHIFT * ((values > 0) & (values != 1))
    scaled = np.rint(values * _POWERS[half] * _POWERS[digits - 1 - exponents - half] + shift).astype(np.int64)
    carried = scaled >= 10**digits
    scaled, exponents = np.where(carried, (scaled + 9 * (direction > 0)) // 10, scaled), exponents + carried
    text = np.empty((len(values), digits + 7), np.uint8)
    for column in range(digits - 1, 1, -3):
        scaled, triple = np.divmod(scaled, 1000)
        text[:, column : column + 3] = _TRIPLES[triple]
    text[:, 0], text[:, 1], text[:, 2] = ord(","), text[:, 2], ord(".")
    text[:, -5], text[:, -4] = ord("e"), np.where(exponents < 0, ord("-"), ord("+"))
    text[:, -3:] = _TRIPLES[np.abs(exponents)]
    return text
