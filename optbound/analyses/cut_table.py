"""Lists of cuts as a table with one row for each cut, and one column for each of its components.

The CSV is put together with array operations, since it may have ten million rows.
"""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from optbound.engine.options import json_number

if TYPE_CHECKING:
    from optbound.analyses.cut_sets import CutList

Safe = Callable[[object], object]  # makes a cell harmless for a spreadsheet

_DIGITS = 12  # of a probability in the CSV, rounded to the nearest
_SHARE_DIGITS = 6
_TRIPLES = np.array([list(b"%03d" % number) for number in range(1000)], np.uint8)


def header(lists: Sequence[CutList]) -> list[str]:
    width = max((int(cuts.sets.sizes.max(initial=1)) for cuts in lists), default=1)
    components = [f"component_{number}" for number in range(1, width + 1)]
    return ["target", "time", "lower", "upper", "share", *components]


def rows(lists: Sequence[CutList]) -> Iterator[list[Any]]:
    width = len(header(lists))
    for cuts in lists:
        question, shares = cuts.question, cuts.shares
        for first, end in cuts.sets.chunks():
            for rank, members in enumerate(cuts.sets.part(first, end).tuples(), first):
                figures = [
                    cuts.lower.item(rank),
                    cuts.upper.item(rank),
                    None if shares is None else shares.item(rank),
                ]
                row = [question.target, json_number(question.time), *figures]
                row += [question.names[member] for member in members]
                yield row + [None] * (width - len(row))


def csv_chunks(lists: Sequence[CutList], safe: Safe) -> Iterator[bytes]:
    """The same table as `rows`, after its header."""
    headings = header(lists)
    yield ",".join(headings).encode() + b"\n"
    width = sum(heading.startswith("component") for heading in headings)
    endings = np.array([b"," * (width - size) + b"\n" for size in range(width + 1)], object)
    for cuts in lists:
        question, shares = cuts.question, cuts.shares
        names = np.empty(len(question.names), object)
        for index in question.support:
            names[index] = _cells(["", safe(question.names[index])])
        start = np.frombuffer(_cells([safe(question.target), json_number(question.time)]), np.uint8)
        for first, end in cuts.sets.chunks():
            part = cuts.sets.part(first, end)
            columns = [np.broadcast_to(start, (len(part), len(start)))]
            columns += [_numbers(values[first:end], _DIGITS) for values in (cuts.lower, cuts.upper)]
            blank = np.full((len(part), 1), ord(","), np.uint8)
            text = np.hstack(
                [*columns, blank if shares is None else _numbers(shares[first:end], _SHARE_DIGITS)]
            )
            # Each row is its figures, its names in the model's order, and its ending.
            row_of = np.repeat(np.arange(len(part)), part.sizes)
            members = np.sort(row_of * len(names) + part.members) - row_of * len(names)
            places = part.starts + 2 * np.arange(len(part) + 1)
            pieces = np.empty(places[-1], object)
            pieces[places[:-1]] = text.view(f"S{text.shape[1]}").ravel().astype(object)
            pieces[np.arange(len(members)) + 2 * row_of + 1] = names[members]
            pieces[places[1:] - 1] = endings[part.sizes]
            yield b"".join(pieces.tolist())


def _cells(cells: Sequence[object]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue()[:-1].encode("utf-8", "backslashreplace")


def _numbers(values: NDArray[np.float64], digits: int) -> NDArray[np.uint8]:
    """A row of characters such as ",1.23456e-007" for each value. `digits` is a multiple of 3."""
    exponents = np.floor(np.log10(np.where(values > 0, values, 1.0))).astype(np.int64)
    half = (digits - 1 - exponents) // 2  # the whole power of ten could overflow
    scaled = np.rint(values * 10.0**half * 10.0 ** (digits - 1 - exponents - half)).astype(np.int64)
    carried = scaled >= 10**digits
    scaled, exponents = np.where(carried, scaled // 10, scaled), exponents + carried
    text = np.empty((len(values), digits + 7), np.uint8)
    for column in range(digits - 1, 1, -3):
        scaled, triple = np.divmod(scaled, 1000)
        text[:, column : column + 3] = _TRIPLES[triple]
    text[:, 0], text[:, 1], text[:, 2] = ord(","), text[:, 2], ord(".")
    text[:, -5], text[:, -4] = ord("e"), np.where(exponents < 0, ord("-"), ord("+"))
    text[:, -3:] = _TRIPLES[np.abs(exponents)]
    return text
