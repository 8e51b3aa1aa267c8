"""XML without entities, and the lines of its elements."""

import re
from contextlib import suppress
from xml.etree.ElementTree import Element, ParseError, fromstring
from xml.parsers import expat

from optbound.errors import ModelError
from optbound.formats.common.wording import quoted

_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*>")


def parse_xml(text: str) -> Element:
    """The root element. Tags lose their namespaces."""
    text = _without_declaration(text)
    if "<!ENTITY" in text:
        _refuse_entities(text)
    try:
        root = fromstring(text)
    except ParseError as error:
        cause = expat.ErrorString(error.code)
        if cause in (expat.errors.XML_ERROR_NO_ELEMENTS, expat.errors.XML_ERROR_UNCLOSED_TOKEN):
            cause = "the file ends too early, so it may be cut off"
        line, column = error.position
        raise ModelError(f"line {line}, column {column + 1}: not valid XML: {cause}") from None
    if "xmlns" in text:
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
    return root


def element_lines(text: str) -> list[int]:
    """The line of each element, in document order. It takes a second parse, so it is for messages only."""
    lines: list[int] = []
    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda *_: lines.append(parser.CurrentLineNumber)
    parser.Parse(_without_declaration(text), True)
    return lines


def _without_declaration(text: str) -> str:
    """The text is decoded already, and blank lines before a declaration are a common slip."""
    match = _DECLARATION.match(text)
    return re.sub(r"[^\n]", " ", match[0]) + text[match.end() :] if match else text


def _refuse_entities(text: str) -> None:
    def refuse(name: str, *_: object) -> None:
        raise ModelError(
            f"line {parser.CurrentLineNumber}: the entity {quoted(name)} is declared, but XML entities are "
            "not expanded; write its text out, or use XInclude"
        )

    parser = expat.ParserCreate()
    parser.EntityDeclHandler = refuse
    with suppress(expat.ExpatError):  # the real parse stops at the same place, and reports it
        parser.Parse(text, True)
