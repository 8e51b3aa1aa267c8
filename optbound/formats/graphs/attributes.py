"""The attributes of a graph's links or nodes, turned into columns."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from optbound.errors import ModelError
from optbound.formats.common import limits
from optbound.formats.common.attributes import LAW_KEYS, Attributes, Owner, Value
from optbound.formats.common.draft import Draft
from optbound.formats.common.fields import folded, role
from optbound.formats.common.wording import at


def attributes_of(
    tables: Sequence[Mapping[str, Any]], owner: Owner, place: Callable[[int], str], draft: Draft
) -> Attributes:
    """From one mapping for each row. These may also hold ranges, and laws as in an instance file."""
    columns: dict[str, list[Value]] = {}
    laws, read = {}, set()
    for row, table in enumerate(tables):
        law = {}
        if any(_is_law(table.get(key)) for key in ("life", "needed")):
            from optbound.formats.instance.components import read_component  # it loads pydantic

            law = {key: table[key] for key in ("p", "q", *LAW_KEYS) if key in table}
            with at(place(row)):
                laws[row] = read_component(law, ())
        for heading, value in table.items():
            if heading not in columns:
                read.update([heading] if role(heading) or folded(heading) == "type" else [])
                if len(read) > limits.COLUMNS:
                    raise ModelError(f"there may be {limits.COLUMNS} attributes with a meaning at most")
                columns[heading] = [""] * len(tables) if heading in read else []
            if heading in law:
                continue
            text = tuple(map(str, value)) if isinstance(value, list | tuple) else str(value)
            if heading in read:
                columns[heading][row] = text
            else:  # only its values matter
                columns[heading].append(text)
    return Attributes(columns, len(tables), owner, place, draft, laws)


def _is_law(value: object) -> bool:
    return isinstance(value, Mapping) or hasattr(value, "cdf")
