"""The cuts or paths of a large fault tree of independent components, listed module by module.

A series or parallel module is worked out exactly. Any other gets a list over its own inputs, of which the
modules below it are some. That list is the minimal sets of a BDD of the module. If the exact BDD is too
large, an upper bound takes one that is true whenever the module fails: its minimal sets are cuts or parts of
cuts, and cover every failure. A lower bound takes one that is true only when the module fails.

A module may also be split into *cases*, each of which fixes the states of a few inputs. This is pivotal
decomposition: the probabilities of the cases weigh the bounds on their lists.

For paths, read "works" for "fails" and "up" for "down" throughout.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from optbound.diagrams.bdd.truncated import BddRecord
from optbound.diagrams.cases import FEW_SETS, Case, Fixed, sets_in_case
from optbound.errors import InfeasibleChoice
from optbound.model.dependence import Dependence
from optbound.model.gates import Gate, Polarity
from optbound.numerics import interval_arrays as arrays
from optbound.numerics.interval import ALWAYS, NEVER, UNKNOWN, Bounds, Interval, all_of, any_of
from optbound.numerics.interval_arrays import Q_HI
from optbound.questions.question import Choice
from optbound.questions.unions.family import Family
from optbound.questions.unions.labels import Labels
from optbound.questions.unions.lists import LIMITS, Asked, Lists, family_store, has_modules
from optbound.questions.unions.sets import SetFamily
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached
from optbound.runtime.once import once
from optbound.structure.circuit import Circuit


@dataclass(frozen=True, eq=False)
class Module:
    """A module whose `circuit` is true when it fails, and whose variables are true when its inputs do.

    `row` and `inputs` are rows of the side's table. `exactly` gives the probability of a series or parallel
    module, and is None for any other.
    """

    name: str
    row: int
    inputs: Ints
    input_names: Sequence[str]
    circuit: Circuit
    exactly: Callable[[Iterator[Bounds]], Bounds] | None


class ModularSide(NamedTuple):
    """A module tree, read for its cuts or for its paths. `table` has a row of Bounds for each node.

    `modules` are those whose rows are still unknown, children first, and `top` is the system's row.
    """

    table: Floats
    modules: list[Module]
    top: int

    def to_list(self, table: Floats) -> Iterator[Module]:
        """The modules that need lists. The caller fills in their rows of `table`, and this the others'."""
        for module in self.modules:
            if module.exactly:
                table[module.row] = module.exactly(_rows(table, module.inputs))
            else:
                yield module


@cached("question")
def modular_side(question: Asked, side: str, budget: Budget) -> ModularSide:
    """Negate each module that is reached negated. The graph is coherent, so none is reached both ways."""
    if not has_modules(question):
        raise InfeasibleChoice("modules need a coherent gate graph of independent components")
    tree, dual = question.module_tree(budget), side == "paths"
    nodes, signs = tree.graph.nodes, tree.signs()
    table = np.tile(np.array(UNKNOWN), (len(nodes), 1))
    table[0] = ALWAYS if (tree.root == 1) != dual else NEVER
    leaves = {row: node for row, node in enumerate(nodes) if isinstance(node, int)}
    marginals = question.table[list(leaves.values())]
    table[list(leaves)] = arrays.complement(marginals) if dual else marginals
    names = {row: question.names[component] for row, component in leaves.items()}
    first, sizes, unknown = dict(names), dict.fromkeys(leaves, 1), dict[int, Module]()
    for number, (row, circuit) in enumerate(budget.checking(tree.modules.items()), 1):
        inputs, count = circuit.variables, len(circuit.variables)
        first[row], sizes[row] = first[inputs[0]], sum(sizes[each] for each in inputs)
        names[row] = f"module {number} ({first[row]} and {sizes[row] - 1} more)"
        *flips, negated = (
            (node not in leaves and signs[node] == Polarity.NEGATIVE) != dual for node in (*inputs, row)
        )
        gates = [
            Gate(k, tuple(x ^ (x < 2 * count and flips[x >> 1]) for x in own)) for k, own in circuit.gates
        ]
        top = Gate(1, (2 * (count + len(gates) - 1) + negated,))
        exactly = (any_of if negated else all_of) if circuit.is_product else None
        own = Circuit(inputs, (*gates, top))
        if any(sign != Polarity.POSITIVE for sign in own.signs):
            raise InfeasibleChoice("a module is not coherent")
        if exactly and unknown.keys().isdisjoint(inputs):
            table[row] = exactly(_rows(table, np.array(inputs)))
        else:
            unknown[row] = Module(names[row], row, np.array(inputs), [names[x] for x in inputs], own, exactly)
    return ModularSide(table, list(unknown.values()), tree.root >> 1)


Lister = Callable[[Module, Floats], Sequence[Case]]


class ModuleLists(Lists):
    """One list for each case of each module. They serve for an `upper` bound, or else for a lower one.

    `lister` gives a module's cases from a table of its inputs. There a module below has its *ceiling*, the
    sum over its sets, since the method's own bound on it is not yet known.
    """

    def __init__(
        self, question: Asked, side: str, upper: bool, limit: int, lister: Lister, budget: Budget
    ) -> None:
        self.question, self.side, self._upper, self._limit = question, side, upper, limit
        self._modular = modular_side(question, side, budget)
        self._cases: dict[Module, Sequence[Case]] = {}
        table = self._modular.table.copy()
        for module in self._modular.to_list(table):
            rows = table[module.inputs]
            self._cases[module] = cases = lister(module, rows)
            _check(module, cases, rows, upper)
            sums = (_probability(case.fixed, rows).q * min(1.0, case.total) for case in cases)
            table[module.row] = Bounds.of(q_hi=arrays.sum_up(each.upper for each in sums))
        self._pieces = [(module, case) for module, cases in self._cases.items() for case in cases]
        self.final = all(c.bdd.exact and len(c.sets) <= FEW_SETS and not c.unlisted for _, c in self._pieces)

    @cached_property
    def labels(self) -> list[Labels]:
        return [Labels(len(case.sets), case.sets, module.input_names) for module, case in self._pieces]

    def families(self, upper: bool, unions: list[Bounds], budget: Budget) -> Iterator[Family]:
        if upper != self._upper:
            raise InfeasibleChoice("these lists serve for the other end")
        table = self._modular.table.copy()
        for module in self._modular.to_list(table):
            rows, cases = table[module.inputs], self._cases[module]
            if upper:  # what a list leaves out was weighed with the ceilings
                rows = arrays.meet(rows, arrays.table_of(q_hi=cases[0].weights))
            # The module fails more often as its inputs do, so one corner of their ranges gives each end.
            point, terms = arrays.corner(rows, upper), []
            for case in cases:
                yield _family(family_store(self.question), case, point, self._limit, budget)
                # The unlisted sets are associated with the listed ones, as in Esary and Proschan's bound.
                union = any_of([unions[-1], Bounds.of(q_hi=case.unlisted if upper else 1.0)])
                terms.append((_probability(case.fixed, point), union))
            q = p = Interval.of(0.0)
            for weight, union in sorted(terms):  # a saved choice does not keep the order of the cases
                q, p = q + weight.q * union.q, p + weight.q * union.p
            found = Bounds.from_sides(q, p)
            table[module.row] = found.upper_only() if upper else found.lower_only()
        unions.append(Bounds(*table[self._modular.top].tolist()))

    def to_json(self, choices: Sequence[Choice]) -> Choice:
        """The longest list stands where a whole system's would, and the others under `modules`."""
        states = ("up", "down") if self.side == "cuts" else ("down", "up")
        entries = []
        for (module, case), choice in zip(self._pieces, choices, strict=True):
            entry: Choice = {"module": module.name, "sets": len(case.sets)}
            if case.fixed:
                entry["given"] = {module.input_names[x]: states[occurs] for x, occurs in case.fixed}
            if case.unlisted and self._upper:
                entry["rest"] = case.unlisted
            if case is self._cases[module][0]:
                entry["diagram"] = case.bdd.record.to_json()
            entries.append(entry | choice)
        main = entries.pop(max(range(len(entries)), key=lambda k: entries[k]["sets"])) if entries else {}
        return {"limit": self._limit} | main | {"modules": entries}


@once
def _family(store: object, case: Case, point: Floats, limit: int, budget: Budget) -> Family:
    family = SetFamily(case.sets, point, Dependence(), upper=True)  # a point is its own corner
    family.brief = limit <= LIMITS[1]
    return family


def read_lists(
    question: Asked, side: str, upper: bool, limit: int, saved: Choice
) -> tuple[ModuleLists, list[Choice]]:
    """The reverse of `ModuleLists.to_json`."""
    others = saved["modules"]
    if not isinstance(others, list) or not all(isinstance(entry, dict) for entry in others):
        raise InfeasibleChoice("`modules` must be a list of tables")
    by_module: dict[str, list[Choice]] = {}
    for entry in (saved, *others):
        by_module.setdefault(str(entry.get("module")), []).append(entry)
    choices: list[Choice] = []

    def lister(module: Module, rows: Floats) -> list[Case]:
        entries = by_module.get(module.name, [])
        record = next((entry["diagram"] for entry in entries if "diagram" in entry), None)
        bdd = BddRecord.from_json(record, upper).rebuild(module.circuit, Dependence(), Budget())
        choices.extend(entries)
        given = [_read_fixed(module, side, entry.get("given", {})) for entry in entries]
        cases = [sets_in_case(bdd, fixed, rows[:, Q_HI], limit, Budget()) for fixed in given]
        if None in cases:
            raise InfeasibleChoice(f"{module.name} has too many sets to list")
        return [case for case in cases if case]

    return ModuleLists(question, side, upper, limit, lister, Budget()), choices


def _read_fixed(module: Module, side: str, given: Any) -> Fixed:
    index = {name: place for place, name in enumerate(module.input_names)}
    if not isinstance(given, dict) or not all(k in index and v in ("down", "up") for k, v in given.items()):
        raise InfeasibleChoice(f"`given` must say of some inputs of {module.name} that they are up or down")
    return tuple((index[name], (state == "down") == (side == "cuts")) for name, state in given.items())


def _check(module: Module, cases: Sequence[Case], rows: Floats, upper: bool) -> None:
    """Each BDD must err in the right direction only, and each state must lie in exactly one case."""
    for case in cases:
        bdd = case.bdd
        if bdd.circuit is not module.circuit or bdd.slack or not (bdd.exact or bdd.settings.upward == upper):
            raise InfeasibleChoice(f"the diagram does not bound {module.name} from this side")
        if bdd is not cases[0].bdd or not np.array_equal(case.weights, rows[:, Q_HI]):
            raise InfeasibleChoice(f"a list of {module.name} is for another diagram or other probabilities")
    states = [dict(case.fixed) for case in cases]
    disjoint = all(any(b.get(x, a[x]) != a[x] for x in a) for a, b in combinations(states, 2))
    repeats = any(len(own) < len(case.fixed) for own, case in zip(states, cases, strict=True))
    if repeats or not disjoint or sum(Fraction(1, 2 ** len(own)) for own in states) != 1:
        raise InfeasibleChoice(f"the cases of {module.name} overlap, or leave out a state")


def _probability(fixed: Fixed, rows: Floats) -> Bounds:
    states = ((Bounds(*rows[x].tolist()), occurs) for x, occurs in fixed)
    return all_of(row if occurs else row.complement() for row, occurs in states)


def _rows(table: Floats, rows: Ints) -> Iterator[Bounds]:
    return map(Bounds._make, table[rows].tolist())
