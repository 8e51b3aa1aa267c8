"""A document as JSON text."""

import json

_DEEPEST = 6  # Tuning: levels that are indented
_ON_ONE_LINE = ("choice", "earlier_choice")


def json_text(value: object, depth: int = 0) -> str:
    """Indented for people. Choices and plain records stay on one line, which is also far faster to write."""
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list | tuple) else ()
    if depth == _DEEPEST or not any(isinstance(item, dict | list | tuple) for item in items):
        return json.dumps(value, allow_nan=False)
    if isinstance(value, dict):
        opening, closing = "{}"
        lines = [
            f"{json.dumps(str(key))}: {json_text(item, _DEEPEST if key in _ON_ONE_LINE else depth + 1)}"
            for key, item in value.items()
        ]
    else:
        opening, closing = "[]"
        lines = [json_text(item, depth + 1) for item in items]
    margin = "\n" + " " * depth
    return f"{opening}{margin} " + f",{margin} ".join(lines) + margin + closing
