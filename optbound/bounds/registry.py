"""Which methods exist, and where their code for each kind of question is."""

from functools import cache
from importlib import import_module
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
AUTOMATIC = tuple(name for name in CATALOGUE if not name.startswith("gaul-"))

# Each module lists its methods in METHODS, and is imported only when a question of its kind is asked.
_ON_SETS = tuple(
    f"unions.{name}"
    for name in ("esary_proschan", "pairing", "hunter", "second_order", "blocks", "hailperin")
)
_MODULES = {
    "gates": ("first_order", *_ON_SETS, "modular", "diagram.gates", "markov", "ageing"),
    "events": ("first_order", *_ON_SETS),
    "network": ("network.methods", "markov", "ageing"),
    "multistate": ("multistate",),
    "survival": ("repair",),
}


KINDS = tuple(_MODULES)


@cache
def methods_for(kind: str) -> dict[str, Method[Any]]:
    """The methods that have code for a kind of question, by name."""
    with clock.start_up():
        modules = [import_module(f"optbound.bounds.{name}") for name in _MODULES[kind]]
    return {method.name: method for module in modules for method in module.METHODS}
