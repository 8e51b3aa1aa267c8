"""Guaranteed lower and upper bounds on system reliability."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from optbound.errors import ModelError
from optbound.version import __version__

if TYPE_CHECKING:
    from optbound.api.answers import Solution
    from optbound.api.functions import compare, cuts, importance, served, solve, verify
    from optbound.formats.graphs.reader import from_networkx
    from optbound.formats.instance.reader import build
    from optbound.formats.load import load
    from optbound.model.model import Model

__all__ = [
    "Model",
    "ModelError",
    "Solution",
    "__version__",
    "build",
    "compare",
    "cuts",
    "from_networkx",
    "importance",
    "load",
    "served",
    "solve",
    "verify",
]

# Imported on first use, so that `optbound --help` loads neither numpy nor pydantic.
_HOMES = {
    "Model": "model.model",
    "Solution": "api.answers",
    "build": "formats.instance.reader",
    "from_networkx": "formats.graphs.reader",
    "load": "formats.load",
} | dict.fromkeys(("solve", "importance", "served", "cuts", "compare", "verify"), "api.functions")


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'optbound' has no attribute {name!r}")
    return getattr(import_module(f"optbound.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
