"""Which methods exist, and where their code for each kind of question is."""

from functools import cache
from importlib import import_module
from inspect import isabstract, isclass
from typing import Any, NamedTuple

from optbound.bounds.method import Method
from optbound.runtime import clock


class Entry(NamedTuple):
    assumes: str
    needs: str  # the reason given for a kind of question that the method has no code for


_INSTANT = "needs the components' probabilities at one instant"
_GAUL = Entry(
    "independent links; the lower end also needs an acyclic directed network",
    "needs an acyclic directed network",
)

CATALOGUE = {
    "frechet": Entry("nothing", _INSTANT),
    "max-min": Entry("a coherent system of associated components", _INSTANT),
    "esary-proschan": Entry("a coherent system of associated components", "needs cuts or paths"),
    "pairing": Entry("a coherent system of associated components", "needs cuts or paths"),
    "hunter": Entry("a coherent system; tight only when joint probabilities are known", _INSTANT),
    "second-order": Entry("a coherent system; tight only when joint probabilities are known", _INSTANT),
    "blocks": Entry("a coherent system of associated components", _INSTANT),
    "lp": Entry("nothing", _INSTANT),
    "modular": Entry(
        "mutually independent modules", "needs a gate graph or a multistate system, at one instant"
    ),
    "gaul": _GAUL,
    "gaul-member": _GAUL,
    "gaul-budget": _GAUL,
    "diagram": Entry("independent components", "needs independent components, at one instant"),
    "decomposition": Entry(
        "independent components", "needs a gate graph or a multistate system, at one instant"
    ),
    "abe": Entry(
        "independent repairable components that never wait for a crew", "needs repairable components"
    ),
    "markov": Entry("few independent components with exponential laws", "needs components with life laws"),
    "static": Entry("independent repairable components", "needs repairable components"),
    "monotone": Entry(
        "a coherent system without repair, or survival over a period", "needs a curve over time"
    ),
    "two-hazards": Entry(
        "independent unrepaired components, some with a second hazard", "needs components with life laws"
    ),
    "ifra": Entry("independent unrepaired components that age", "needs components with life laws"),
}
# The other forms of Gaul's choice cannot beat the first, so `solve` runs them only by name.
AUTOMATIC = [name for name in CATALOGUE if not name.startswith("gaul-")]

# Each module is imported only when a question of its kind is asked. A later one overrides an earlier one.
_UNIONS = ("esary_proschan", "pairing", "hunter", "second_order", "blocks", "hailperin")
_ON_SETS = ("first_order", *(f"unions.{name}" for name in _UNIONS))
_MODULES: dict[str, tuple[str, ...]] = {
    "gates": (
        *_ON_SETS,
        "modular",
        "modular.method",
        "diagram.gates",
        "decomposition.method",
        "repair.markov",
        "ageing",
    ),
    "events": _ON_SETS,
    "network": (
        *_ON_SETS,
        "network.disjoint_sets",
        "gaul.methods",
        "diagram.network",
        "network.methods",
        "first_order",
        "repair.markov",
        "ageing",
    ),
    "multistate": ("multistate", "modular.multistate", "diagram.multistate"),
    "survival": (
        *(f"repair.{name}" for name in ("static", "abe", "markov", "cuts", "gaul")),
        "ageing",
    ),
}
KINDS = tuple(_MODULES)
_registered: list[Method[Any]] = []


def automatic_names(kind: str) -> tuple[str, ...]:
    return tuple(AUTOMATIC)


def all_names() -> list[str]:
    return list(CATALOGUE)


def why_not_for(name: str, kind: str) -> str:
    return CATALOGUE[name].needs


def register(method: Method[Any]) -> None:
    """Add a method that lives outside the package."""
    _registered.append(method)
    CATALOGUE[method.name] = Entry(method.assumes, "does not take this kind of model")
    if method.automatic:
        AUTOMATIC.append(method.name)
    methods_for.cache_clear()


def unregister(method: Method[Any]) -> None:
    _registered.remove(method)
    del CATALOGUE[method.name]
    AUTOMATIC[:] = [name for name in AUTOMATIC if name != method.name]
    methods_for.cache_clear()


def _module(name: str) -> Any:
    try:
        return import_module(f"optbound.bounds.{name}")
    except ModuleNotFoundError as error:
        if not f"optbound.bounds.{name}".startswith(error.name or "?"):
            raise
        return None


@cache
def methods_for(kind: str) -> dict[str, Method[Any]]:
    """The methods that accept a kind of question, by name."""
    found: list[Method[Any]] = []
    with clock.start_up():
        if kind == "multistate" and (reduction := _module("multistate.reduction")):
            found += filter(None, map(reduction.adapt, methods_for("gates").values()))
        for name in _MODULES[kind]:
            module = _module(name)
            old = name not in _ON_SETS or kind != "network"
            found += getattr(module, "METHODS", ()) if old and (kind, name) != ("survival", "ageing") else ()
            for each in vars(module).values() if module else ():
                if isclass(each) and issubclass(each, Method) and not isabstract(each):
                    each = (
                        each()
                        if each.__module__.startswith(module.__name__) and hasattr(each, "name")
                        else None
                    )
                if isinstance(each, Method) and kind in each.accepts:
                    found.append(each)
    return {method.name: method for method in (*found, *(m for m in _registered if kind in m.accepts))}
