"""Where the methods are. Each describes itself, and is imported only for the kinds of question it takes."""

from collections.abc import Iterator
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple, get_args

from optbound.bounds.method import ON_SETS, Method
from optbound.questions.question import Kind
from optbound.runtime import clock

KINDS: tuple[Kind, ...] = get_args(Kind)
_OVER_TIME: tuple[Kind, ...] = ("gates", "network", "survival")


class Line(NamedTuple):
    """A module of `bounds`, the names of its methods, and the kinds for which to import it."""

    module: str
    names: str
    kinds: tuple[Kind, ...]
    variants: str = ""  # those that run only when they are asked for by name

    @property
    def all_names(self) -> list[str]:
        return f"{self.names} {self.variants}".split()


# In the order of a result's rows. Where two lines give a name for one kind, the later one counts.
_LINES = (
    Line("first_order", "frechet max-min", ON_SETS),
    Line("unions.esary_proschan", "esary-proschan", ON_SETS),
    Line("network.disjoint_sets", "esary-proschan", ("network",)),
    Line("unions.pairing", "pairing", ON_SETS),
    Line("repair.cuts", "esary-proschan pairing", ("survival",)),
    Line("unions.hunter", "hunter", ON_SETS),
    Line("unions.second_order", "second-order", ON_SETS),
    Line("unions.blocks", "blocks", ON_SETS),
    Line("unions.hailperin", "lp", ON_SETS),
    Line("modular.method", "modular", ("gates",)),
    Line("multistate.modular", "modular", ("multistate",)),
    Line("gaul.methods", "gaul", ("network",), variants="gaul-member gaul-budget"),
    Line("repair.gaul", "gaul", ("survival",)),
    Line("diagram.gates", "diagram", ("gates",)),
    Line("diagram.network", "diagram", ("network",)),
    Line("multistate.diagram", "diagram", ("multistate",)),
    Line("decomposition", "decomposition", ("gates",)),
    Line("repair.abe", "abe", ("survival",)),
    Line("repair.markov", "markov", _OVER_TIME),
    Line("repair.static", "static", ("survival",)),
    Line("ageing", "monotone two-hazards ifra", _OVER_TIME),
)
_MODELS = {"gates": "a fault tree or a list of sets", "events": "a list of events", "network": "a network"}
_BUILT_IN = dict.fromkeys(name for line in _LINES for name in line.all_names)
_registered: list[Method[Any]] = []


def register(method: Method[Any]) -> None:
    """Add a method that lives outside the package."""
    _registered.append(method)
    methods_for.cache_clear()


def unregister(method: Method[Any]) -> None:
    _registered.remove(method)
    methods_for.cache_clear()


@cache
def methods_for(kind: str) -> dict[str, Method[Any]]:
    """The methods that accept a kind of question, by name."""
    found: list[Method[Any]] = []
    with clock.start_up():
        if kind == "multistate":
            adapt = import_module("optbound.bounds.multistate.reduction").adapt
            found += filter(None, map(adapt, methods_for("gates").values()))
        found += (method for line in _LINES if kind in line.kinds for method in _methods_in(line))
    return {method.name: method for method in (*found, *_registered) if kind in method.accepts}


def _methods_in(line: Line) -> Iterator[Method[Any]]:
    """The named classes that a module defines, and its methods behind a reduction."""
    module = import_module(f"optbound.bounds.{line.module}")
    for name, each in vars(module).items():
        if isinstance(each, Method) and not name.startswith("_"):
            yield each
        elif isinstance(each, type) and issubclass(each, Method) and each.__module__ == module.__name__:
            yield from [each()] if hasattr(each, "name") else []


def all_names() -> list[str]:
    return list(_BUILT_IN | dict.fromkeys(method.name for method in _registered))


def automatic_names(kind: str) -> tuple[str, ...]:
    """The methods that a result has a row for, unless some are asked for by name."""
    known, variants = methods_for(kind), " ".join(line.variants for line in _LINES).split()
    return tuple(n for n in all_names() if (known[n].automatic if n in known else n not in variants))


def assumes(name: str) -> str:
    """What the first method of this name assumes."""
    lines = (line for line in _LINES if name in line.all_names)
    methods = (method for source in (_registered, *map(_methods_in, lines)) for method in source)
    return next(method.assumes for method in methods if method.name == name)


def why_not_for(name: str, kind: str) -> str:
    """Why a method has no form for a kind of question."""
    if kind == "survival":
        return "bounds the state at one instant, and not a failure during a period with repair"
    kinds = {each for line in _LINES if name in line.all_names for each in line.kinds}
    if kinds == {"survival"}:
        return "bounds a failure during a period, with repair"
    if kinds == set(_OVER_TIME):
        return "needs binary components with life laws"
    models = [words for each, words in _MODELS.items() if each in kinds]
    return "needs " + (" or ".join(models) or "another model")
