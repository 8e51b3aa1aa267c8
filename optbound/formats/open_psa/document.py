"""The XML of an Open-PSA model, with its includes in place."""

import os
import re
from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from optbound.errors import ModelError
from optbound.formats.common import limits
from optbound.formats.common.numbers import parse_number
from optbound.formats.common.text import Files, Source
from optbound.formats.common.wording import at, quoted
from optbound.formats.common.xml import element_lines, parse_xml
from optbound.runtime.recursion import Step, descend

CONSTANTS = ("constant", "bool", "true", "false")

_NOTES = ("label", "attributes")
_XFTA = {"open-psa": "opsa-mef", "mission-time": "system-mission-time"}  # that tool's spellings
_POINTER = re.compile(r"""xpointer\(((?:/(?:[A-Za-z][\w-]*|\*)(?:\[@name=(?:'[\w.-]*'|"[\w.-]*")\])?)+)\)""")
_ATTRIBUTES = frozenset(
    {"name", "value", "role", "type", "unit", "min", "max", "model", "level", "state", "direction"}
    | {"event-tree", "functional-event", "time-fraction", "file", "href", "xpointer", "parse", "version"}
)


class Document:
    """The parsed files of one model. It can tell where any of their elements stands.

    `steps` counts the work of unfolding the model's event trees against the reader's limit.
    """

    def __init__(self, files: Files, warn: Callable[[str], None]) -> None:
        self.warn, self.steps = warn, 0
        self._files = files
        self._roots: list[Element] = []
        self._parsed: list[tuple[Source, list[Element]]] = []
        self._included: Counter[str] = Counter()
        self._numbers: dict[Element, int] = {}

    def read(self, source: Source) -> Element:
        folder = Path(os.path.realpath(source.path.parent))
        root = descend(self._expand(source, folder, (os.path.realpath(source.path),)))
        if root.tag != "opsa-mef":
            raise self.error(root, f"an Open-PSA file starts with <opsa-mef>, not {tag(root)}")
        self._roots.append(root)
        return root

    @property
    def size(self) -> int:
        """How many elements were read."""
        return sum(len(elements) for _, elements in self._parsed)

    def identity(self, element: Element) -> int:
        """A number that this element alone has."""
        return self._numbers.setdefault(element, len(self._numbers))

    def every(self, kind: str) -> Iterable[Element]:
        return (element for root in self._roots for element in root.iter(kind))

    def place(self, element: Element) -> str:
        source, elements = next(parsed for parsed in self._parsed if element in parsed[1])
        return f"{source.name}: line {element_lines(source.text)[elements.index(element)]}"

    def error(self, element: Element, cause: object) -> ModelError:
        return ModelError(f"{self.place(element)}: {cause}")

    def about(self, element: Element, subject: str = "") -> at:
        """A context that puts the place of the element, and any subject, in front of its errors."""
        return at(lambda: f"{self.place(element)}: {subject}" if subject else self.place(element))

    def spend(self, steps: int, element: Element, foreseen: int = 0) -> None:
        """Count steps. They must stay within the limit, even with those that are `foreseen`."""
        self.steps += steps
        if self.steps + foreseen > limits.EVENT_TREE_STEPS:
            raise self.error(
                element, f"the event trees unfold to more than {limits.EVENT_TREE_STEPS:,} steps"
            )

    def attribute(self, element: Element, key: str = "name") -> str:
        value = element.get(key, "").strip()
        if not value:
            raise self.error(element, f"{tag(element)} needs the attribute {key!r}")
        return value

    def integer_in(self, element: Element, key: str) -> int:
        text = self.attribute(element, key)
        if not re.fullmatch(r"\+?[0-9]{1,18}(\.0*)?", text):
            raise self.error(element, f"{key} must be a whole number, not {quoted(text)}")
        return int(text.partition(".")[0])

    def number_in(self, element: Element, key: str) -> float:
        text = self.attribute(element, key)
        with self.about(element):
            return parse_number(text)

    def boolean(self, element: Element) -> bool:
        if element.tag in ("true", "false"):  # as XFTA writes them
            return element.tag == "true"
        if element.tag not in ("constant", "bool"):
            raise self.error(element, f"expected a <constant>, not {tag(element)}")
        text = self.attribute(element, "value")
        if text.lower() not in ("true", "false", "1", "0"):
            raise self.error(element, f"a constant is true or false, not {quoted(text)}")
        return text.lower() in ("true", "1")

    def only_child(self, element: Element, what: str) -> Element:
        children = content(element)
        if len(children) != 1:
            raise self.error(element, f"{tag(element)} must hold one {what}, but holds {len(children)}")
        return children[0]

    def _expand(self, source: Source, folder: Path, trail: tuple[str, ...]) -> Step[Element]:
        with at(source.name):
            root = parse_xml(source.text)
        elements = list(root.iter())
        self._parsed.append((source, elements))
        for element in elements:
            element.tag = _XFTA.get(element.tag, element.tag)
        for key in sorted(set().union(*[element.keys() for element in elements]) - _ATTRIBUTES):
            if not key.startswith("{"):
                self.warn(
                    f"{source.name}: the attribute {quoted(key)} is not part of Open-PSA, and is ignored"
                )
        if root.tag == "include":
            raise self.error(root, "an include cannot be the root of a file")
        for parent in elements if next(root.iter("include"), None) is not None else ():
            if parent.tag != "fallback" and parent.find("include") is not None:
                children: list[Element] = []
                for child in parent:
                    included = child.tag == "include"
                    children += (yield self._include(child, source, folder, trail)) if included else [child]
                parent[:] = children
        return root

    def _include(
        self, element: Element, source: Source, folder: Path, trail: tuple[str, ...]
    ) -> Step[list[Element]]:
        href = self.attribute(element, "file" if "file" in element.attrib else "href")
        relative = (href if "file" in element.attrib else unquote(href)).replace("\\", "/")
        path = source.path.parent / relative
        no_path = "\0" in relative or re.match(r"[A-Za-z][\w+.-]+:|//", relative)  # such as a URL
        if no_path or not Path(real := os.path.realpath(path)).is_relative_to(folder):
            raise self.error(
                element, f"cannot include {quoted(href)}: only files under the model's folder are read"
            )
        if not os.path.isfile(real):
            raise self.error(element, f"cannot include {quoted(href)}: there is no such file")
        if real in trail:
            raise self.error(element, f"{quoted(href)} includes itself")
        if element.get("parse", "xml") != "xml":
            raise self.error(element, "only XML can be included")
        self._included[real] += 1
        if self._included.total() > limits.INCLUDES or self._included[real] > limits.INCLUDES_OF_ONE_FILE:
            raise self.error(
                element,
                f"a model may have {limits.INCLUDES:,} includes, {limits.INCLUDES_OF_ONE_FILE} of one file",
            )
        root: Element = yield self._expand(self._files.open(path), folder, (*trail, real))
        if "xpointer" not in element.attrib:
            return content(root) if root.tag == "opsa-mef" else [root]
        pointer = _POINTER.fullmatch(self.attribute(element, "xpointer"))
        holder = Element("document")
        holder.append(root)
        if not (pointer and (chosen := holder.findall(f".{pointer[1]}"))):
            cause = "selects nothing" if pointer else "is not a plain path such as xpointer(/opsa-mef/*)"
            raise self.error(element, f"the pointer {quoted(element.get('xpointer'))} {cause}")
        return chosen


def content(element: Element) -> list[Element]:
    """The children that bear on the answer."""
    return [child for child in element if child.tag not in _NOTES]


def label(element: Element) -> str:
    """The description that a definition gives itself, on one line."""
    found = element.find("label")
    return "" if found is None else " ".join("".join(found.itertext()).split())


def tag(element: Element) -> str:
    return f"<{quoted(element.tag)[1:-1]}>"
