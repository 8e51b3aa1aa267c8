"""`gaul`, and its two variants with stricter limits on the members."""

from collections.abc import Iterator, Sequence
from typing import ClassVar

from optbound.bounds.gaul.evaluation import Members, Systems, bound, needed
from optbound.bounds.method import Declined, Finding, Method
from optbound.diagrams.frontier.probabilities import BETTER, WORSE
from optbound.errors import InfeasibleChoice
from optbound.numerics.interval import ALWAYS, UNKNOWN, Bounds
from optbound.questions.network import NetworkQuestion
from optbound.questions.question import Choice
from optbound.runtime.budget import Budget
from optbound.selection.frontier.schedule import loss
from optbound.selection.gaul import Candidates, Selector
from optbound.solvers import backends
from optbound.structure.network.acyclic import Dag, orientation, oriented, topological_order
from optbound.structure.network.atoms import Member, atoms, check_proper, coarsest, mergers
from optbound.structure.network.relevant import cut_off

SIDES = {"lower": WORSE, "upper": BETTER}  # the ends of the reliability
_PATIENCE = 2  # rounds that gain nothing end the search,
_LONG_ROUND = 300_000  # once arcs × cap is this large
_UNLIMITED = Budget()
_DIRECTIONS = ("forward", "backward")
_LISTED_IN_FULL = 1000  # arcs; the choice for a larger network leaves out the members of one arc


def dag_of(question: NetworkQuestion, budget: Budget = _UNLIMITED) -> tuple[Dag, list[int] | None]:
    """For two terminals that are not cut off: the network, or an acyclic part with the order that gave it."""

    def orient() -> tuple[Dag, list[int] | None]:
        natural = topological_order(question.arcs)
        budget.check()
        order = natural or orientation(question.arcs)
        budget.check()
        dag = oriented(question.arcs, order, question.network.nodes, question.names)
        assert dag is not None
        return dag, None if natural else order

    return question.kept("dag", orient)


def coarsest_systems(dag: Dag, cap: int, budget: Budget) -> tuple[Systems, bool]:
    """The best systems of atoms with at most `cap` arcs, for any probabilities, and if none was missed."""
    complete = True

    def system_at(node: int) -> list[Member]:
        nonlocal complete
        found, whole = atoms(dag, node, cap, budget.check)
        complete &= whole
        return coarsest(dag, found)

    return needed(dag, system_at, budget), complete


class Gaul(Method[NetworkQuestion]):
    """L_n = max L_b R_D ≤ R_n ≤ U_n = 1 − ∏ (1 − U_b R_D), over the members D, with bases b, at node n.

    For two terminals and independent components. With cycles, or components that arcs share, only L holds.
    Atoms may have 1, 2, 4, … arcs, and the largest, merged by base, are the best choice. Each round is
    near-linear in the arcs. W. Gaul, Reliability-estimation in stochastic graphs with time-associated
    arc-set reliability performance processes.
    """

    name = "gaul"
    backends = ("search", *backends.BINARY)
    anytime = True
    limit: ClassVar[str] = "atom"  # what the cap is on

    def objection(self, question: NetworkQuestion) -> str | None:
        if len(question.network.terminals) != 2:
            return "needs a network with two terminals"
        return None if question.assumption == "independent" else "needs independent components"

    def cost(self, question: NetworkQuestion) -> float:
        return 0.015 + 2.5e-6 * question.size

    def search(self, question: NetworkQuestion, budget: Budget, backend: str | None) -> Iterator[Finding]:
        if cut_off(question.network):
            yield Finding(ALWAYS, sharp=True)
            return
        dag, _ = dag_of(question, budget)
        members = [_members(question, each, budget) for each in (dag, dag.reversed)]
        losses: list[float] = []
        # Only `gaul` goes on to the whole network as one member, where there is nothing left to choose.
        for power in range(max(1, (len(dag.tail) - 1).bit_length() + (self.limit == "atom"))):
            yield (finding := self._finding(question, members, 2**power, budget, backend or "search"))
            losses.append(loss(finding.bounds))
            stalled = len(losses) > _PATIENCE and losses[-1] > 0.99 * losses[-1 - _PATIENCE]
            if stalled and len(dag.tail) << power >= _LONG_ROUND:
                return

    def finding(
        self, question: NetworkQuestion, cap: int, budget: Budget, backend: str = "search"
    ) -> Finding:
        """The best bounds under one cap."""
        if cut_off(question.network):
            raise Declined("the terminals are not connected")
        dag, _ = dag_of(question, budget)
        members = [_members(question, each, budget) for each in (dag, dag.reversed)]
        return self._finding(question, members, cap, budget, backend)

    def evaluate(self, question: NetworkQuestion, choice: Choice) -> Bounds:
        if cut_off(question.network):
            return ALWAYS
        bounds = UNKNOWN
        try:
            dag = _chosen_dag(question, choice)
            if "upper" in choice and ("order" in choice or dag.shares_components):
                raise InfeasibleChoice("the upper bound needs no cycles and no shared components")
            for side in SIDES.keys() & choice.keys():
                directed = (dag, dag.reversed)[_DIRECTIONS.index(choice[side]["direction"])]
                systems = read_systems(directed, choice[side]["members"])
                failure = _members(question, directed, Budget())
                bounds = bounds.meet(bound(directed, systems, failure, SIDES[side], Budget()))
        except InfeasibleChoice:
            raise
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise InfeasibleChoice(f"the choice does not fit the network: {error!r}") from None
        return bounds

    def _finding(
        self, question: NetworkQuestion, members: Sequence[Members], cap: int, budget: Budget, backend: str
    ) -> Finding:
        dag, order = dag_of(question)
        sides = ["lower"] if order or dag.shares_components else list(SIDES)
        selectors = [Selector(each.dag, each, budget, backend) for each in members]
        choice: Choice = {"cap": {self.limit: cap}}
        bounds, complete = UNKNOWN, True
        for side in sides:
            tried = []
            for selector in selectors:
                systems, whole = self._select(question, selector, cap, SIDES[side])
                tried.append((bound(selector.dag, systems, selector.failure, SIDES[side], budget), systems))
                complete &= whole
            at = int(tried[0][0].meet(tried[1][0]) != tried[0][0])
            bounds = bounds.meet(tried[at][0])
            choice[side] = {
                "direction": _DIRECTIONS[at],
                "members": write_systems(members[at].dag, tried[at][1]),
            }
        if order:
            choice["order"] = [question.network.nodes[node] for node in order]
        if not complete:
            choice["thinned"] = True
        outcomes = [outcome for selector in selectors for outcome in selector.outcomes]
        return Finding(
            bounds,
            choice,
            backend=backend,
            optimal=all(s.proven and m.exact for s, m in zip(selectors, members, strict=True)),
            variables=sum(outcome.variables for outcome in outcomes) or None,
            constraints=sum(outcome.constraints for outcome in outcomes) or None,
            solve_seconds=sum(outcome.seconds for outcome in outcomes),
            warnings=tuple(dict.fromkeys(warning for outcome in outcomes for warning in outcome.warnings)),
        )

    def _select(
        self, question: NetworkQuestion, selector: Selector, cap: int, outward: int
    ) -> tuple[Systems, bool]:
        """The systems, and whether no candidate was left out."""
        dag = selector.dag
        if selector.backend in ("search", "greedy"):
            return question.kept(("coarsest", dag, cap), lambda: coarsest_systems(dag, cap, selector.budget))
        candidates, complete = self._candidates(question, selector, cap)
        return selector.by_node(candidates, outward)[0], complete

    def _offers(self, dag: Dag, found: list[Member], cap: int) -> tuple[list[Member], bool]:
        return [member for member in dict.fromkeys(found + coarsest(dag, found)) if len(member) > 1], True

    def _candidates(self, question: NetworkQuestion, selector: Selector, cap: int) -> tuple[Candidates, bool]:
        def gather() -> tuple[Candidates, bool]:
            candidates, complete = {}, True
            for node in range(1, selector.dag.sink + 1):
                found, all_atoms = atoms(selector.dag, node, cap, selector.budget.check)
                candidates[node], all_offers = self._offers(selector.dag, found, cap)
                complete &= all_atoms and all_offers
            return candidates, complete

        return question.kept((self.name, selector.dag, cap), gather)


class GaulMember(Gaul):
    """Gaul's bounds with the cap on each merged member. U is then a set partitioning at each node."""

    name = "gaul-member"
    limit = "member"

    def _offers(self, dag: Dag, found: list[Member], cap: int) -> tuple[list[Member], bool]:
        return mergers(dag, found, cap)

    def _select(
        self, question: NetworkQuestion, selector: Selector, cap: int, outward: int
    ) -> tuple[Systems, bool]:
        candidates, complete = self._candidates(question, selector, cap)
        return selector.by_node(candidates, outward)[0], complete


class GaulBudget(GaulMember):
    """Gaul's bounds with one cap, for each side, on the arcs of all members that are more than one arc.

    L is then a resource-constrained shortest path. U takes a branch and bound, or on the other backends a
    knapsack of estimated gains, which is never called optimal.
    """

    name = "gaul-budget"
    limit = "network"

    def _select(
        self, question: NetworkQuestion, selector: Selector, cap: int, outward: int
    ) -> tuple[Systems, bool]:
        candidates, complete = self._candidates(question, selector, cap)
        return selector.within(candidates, cap, outward), complete


def _members(question: NetworkQuestion, dag: Dag, budget: Budget) -> Members:
    return Members(dag, question.marginals, question.kept("shapes", dict), budget)


def _chosen_dag(question: NetworkQuestion, choice: Choice) -> Dag:
    if "order" not in choice:
        natural, order = dag_of(question)
        if order:
            raise InfeasibleChoice("a network with cycles needs an order of its nodes")
        return natural
    index = {name: node for node, name in enumerate(question.network.nodes)}
    dag = oriented(
        question.arcs, [index[name] for name in choice["order"]], question.network.nodes, question.names
    )
    if dag is None:
        raise InfeasibleChoice("no path from the source to the sink follows the order")
    return dag


def write_systems(dag: Dag, systems: Systems) -> dict[str, list[list[str]]]:
    """The members by the names of their nodes and arcs."""
    if len(dag.tail) <= _LISTED_IN_FULL:
        listed = needed(dag, lambda node: systems.get(node, ()), Budget())
    else:
        listed = {node: [member for member in systems[node] if len(member) > 1] for node in systems}
    return {
        dag.names[node]: [[dag.labels[arc] for arc in member] for member in listed[node]]
        for node in sorted(listed)
        if listed[node]
    }


def read_systems(dag: Dag, written: dict[str, list[list[str]]]) -> Systems:
    nodes = {name: node for node, name in enumerate(dag.names)}
    arcs = {label: arc for arc, label in enumerate(dag.labels)}
    systems = {
        nodes[name]: [tuple(sorted(arcs[label] for label in member)) for member in members]
        for name, members in written.items()
    }
    for node, members in systems.items():
        check_proper(dag, node, members)
    return systems
