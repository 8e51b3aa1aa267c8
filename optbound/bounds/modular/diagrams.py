"""Diagrams as the treatment of one module: their bounds, and their entry in a saved choice."""

from optbound.bounds.method import Finding
from optbound.bounds.reductions import integer_in
from optbound.diagrams.bdd.truncated import FIXED_ORDER, BddRecord, BoundingBdd, exact_bdds
from optbound.errors import InfeasibleChoice
from optbound.model.dependence import Dependence
from optbound.numerics.interval import Bounds
from optbound.questions.question import Choice, End
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget
from optbound.structure.circuit import Circuit
from optbound.structure.orders import NAMED_ORDERS


def finding(bdd: BoundingBdd, table: Floats, effort: int, truncated: bool) -> Finding:
    """The record is spelled out unless the diagram is the exact one in the fixed order."""
    own = bdd.settings
    choice: Choice = {"order": own.name, "effort": max(effort, 8 * bdd.work)}
    choice |= {"threshold": own.threshold} if truncated else {}
    if own.name == FIXED_ORDER and bdd.exact and not bdd.grouped:
        return Finding(bdd.bound(table), choice)
    record = bdd.record
    return Finding(bdd.bound(table), lambda: choice | {"diagram": record.to_json()})


def replay(circuit: Circuit, dependence: Dependence, table: Floats, end: End, saved: Choice) -> Bounds:
    budget, name = Budget(), saved.get("order")
    if "diagram" in saved:
        record = BddRecord.from_json(saved["diagram"], upward=end == "upper")
        return record.rebuild(circuit, dependence, budget).bound(table)
    if saved.get("threshold") or not isinstance(name, str) or name not in NAMED_ORDERS:
        raise InfeasibleChoice("the order and the thresholds of a diagram are not spelled out")
    effort = integer_in(saved, "effort", 1, 1 << 62)
    for bdd in exact_bdds(circuit, effort, budget, [name], dependence, table):
        return bdd.bound(table)
    raise InfeasibleChoice(f"the diagram takes more than an effort of {effort}")
