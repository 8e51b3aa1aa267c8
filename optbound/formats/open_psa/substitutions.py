"""Open-PSA's substitutions, which edit minimal cuts: delete terms, recovery rules and exchange events.

One without a source is declarative, and is read as SCRAM reads it: "the hypothesis implies the target" is
joined to every gate and sequence. One with a source has no such reading. There the minimal cuts are listed,
each rule is tested on each cut as it was listed, and the answer is the union of the rewritten cuts.
"""

from collections.abc import Sequence
from itertools import permutations
from typing import NamedTuple
from xml.etree.ElementTree import Element

from optbound.errors import ModelError
from optbound.formats.common import limits
from optbound.formats.common.draft import Draft
from optbound.formats.common.wording import quoted, some
from optbound.formats.open_psa.definitions import Definition, Definitions
from optbound.formats.open_psa.document import content, tag
from optbound.formats.open_psa.events import Events
from optbound.formats.open_psa.sequences import MISSION_TIME
from optbound.model.components import Fixed
from optbound.model.gates import FALSE, StructureFunction
from optbound.model.systems import Sets
from optbound.numerics.interval import UNKNOWN

MOST_CUTS = 50_000  # Tuning: that are rewritten for one target
_MOST_RULES = 1_000  # Tuning: with a source; they are checked in pairs
_SEARCH_STEPS = 20_000  # Tuning: what a long search for cuts counts against the reader's limit


class Rule(NamedTuple):
    """A substitution. Where `formula`, over `events`, holds, it `discards` the cut or adds `target`."""

    subject: str
    element: Element
    formula: Element
    events: frozenset[Definition]
    source: frozenset[Definition]
    target: frozenset[Definition]
    discards: bool


class _Rewrite(NamedTuple):
    """A rule with a source, over components. It applies to a cut that holds `least` of `hypothesis`."""

    hypothesis: frozenset[int]
    least: int
    source: frozenset[int]
    target: frozenset[int]


def read_rules(definitions: Definitions) -> list[Rule]:
    document = definitions.document
    rules = [_rule(definitions, element, scope) for element, scope in definitions.substitutions]
    names: dict[str, Rule] = {}
    for rule in rules:
        if (name := rule.element.get("name")) and names.setdefault(name, rule) is not rule:
            raise document.error(rule.element, f"{rule.subject} is defined twice")
    rewriting = [rule for rule in rules if rule.source]
    if len(rewriting) > _MOST_RULES:
        raise document.error(
            rewriting[-1].element, f"{_MOST_RULES:,} substitutions at most may have a source"
        )
    for rule, other in permutations(rewriting, 2):
        if shared := rule.target & (other.source | other.events) or rule.source & other.events:
            raise document.error(
                rule.element,
                f"{rule.subject} adds or removes {some(sorted(event.name for event in shared))}, which "
                f"{other.subject} needs, so the answer would depend on their order",
            )
    if len(rewriting) < len(rules):
        document.warn(
            "substitutions without a source are read as in SCRAM: a result is the probability that the "
            "target occurs and none of them is broken, so it is at most the one without them"
        )
    if rewriting:
        document.warn(
            "substitutions with a source rewrite the minimal cuts: a result is the probability of the union "
            "of the rewritten cuts"
        )
    return rules


def _rule(definitions: Definitions, element: Element, scope: str) -> Rule:
    document = definitions.document
    subject = tag(element) + (f" {quoted(element.get('name'))}" if element.get("name") else "")

    def refuse(cause: str) -> ModelError:
        return document.error(element, f"{subject} {cause}")

    def basic_events(references: Sequence[Element], part: str) -> frozenset[Definition]:
        if not references or any(x.tag not in ("basic-event", "event") or len(x) for x in references):
            joined = ", under one <and> or <or> at most" * (part == "hypothesis")
            raise refuse(f"needs basic events, and nothing else, in its {part}{joined}")
        found = frozenset(definitions.find(item, scope, "basic-event") for item in references)
        if len(found) < len(references):
            raise refuse(f"names an event twice in its {part}")
        return found

    tags, parts = [child.tag for child in content(element)], {child.tag: child for child in content(element)}
    if tags not in (["hypothesis", "target"], ["hypothesis", "source", "target"]):
        raise refuse("needs a <hypothesis>, perhaps a <source>, and a <target>")
    formula = document.only_child(parts["hypothesis"], "formula")
    source = basic_events(content(parts["source"]), "source") if "source" in parts else frozenset()
    joined = formula.tag in ("and", "or") or (formula.tag == "atleast" and not source)
    events = basic_events(content(formula) if joined else [formula], "hypothesis")
    body = content(parts["target"])
    constant = [child.tag for child in body] == ["constant"]
    target = frozenset() if constant else basic_events(body, "target")
    discards = constant and not document.boolean(body[0])
    if discards and source:
        raise refuse("discards the cut, so it cannot have a source")
    if not (discards or source or target):
        raise refuse("has no effect: it neither removes nor adds an event")
    if target & source:
        raise refuse("has an event in both its source and its target")
    return Rule(subject, element, formula, events, source, target, discards)


class Substitutions:
    """The rules, as they apply to the targets of one phase. `draft` has the components of all phases."""

    def __init__(self, rules: Sequence[Rule], events: Events, draft: Draft) -> None:
        self._events, self._draft = events, draft
        self._steps = 0
        self._rewrites: list[_Rewrite] = []
        builder, constraints = events.builder, []
        for rule in rules:
            self._check(rule)
            if rule.source:
                least = 1 if rule.formula.tag == "or" else len(rule.events)
                hypothesis, source, target = map(self._components, (rule.events, rule.source, rule.target))
                self._rewrites.append(_Rewrite(hypothesis, least, source, target))
            else:
                holds = events.joined(rule.formula, self._literals(rule.events))
                implied = FALSE if rule.discards else builder.all(self._literals(rule.target))
                constraints.append(builder.any((holds ^ 1, implied)))
        self._constraint = builder.all(constraints)

    def apply(self, name: str, literal: int, default: bool) -> int | str:
        """The literal of a target under the rules, or why it has none. A default one is searched longer."""
        builder = self._events.builder
        constrained = builder.all((literal, self._constraint))
        if not self._rewrites:
            return constrained
        if self._steps > limits.EVENT_TREE_STEPS:
            return "listing the cuts of the targets before it for substitutions reached the reader's limit"
        structure = builder.structure(constrained)
        support = set(structure.support)
        self._steps += len(builder.nodes) // 100 + len(support)
        rewrites = [rule for rule in self._rewrites if len(rule.hypothesis & support) >= rule.least]
        if not rewrites:
            return constrained
        if not StructureFunction(structure.graph, literal).coherent:
            return "it has negations, so substitutions with a source have no minimal cuts to rewrite"
        cuts, complete = self._minimal_cuts(structure, default)
        if not (complete or default):
            return "it has too many cuts to rewrite; substitutions are applied to such gates at the top only"
        self._steps += len(cuts) * (1 + len(rewrites) // 20)
        terms = [builder.all(map(builder.component, _rewritten(cut, rewrites))) for cut in cuts]
        if not complete:
            # What the other cuts become is not known, so they are one event of any probability.
            terms.append(self._events.fresh(f"unlisted cuts of {name}", Fixed(UNKNOWN)))
            self._events.document.warn(
                f"only {len(cuts):,} cuts of {quoted(name)} were rewritten, so it has a lower bound only"
            )
        return builder.any(terms)

    def _minimal_cuts(self, structure: StructureFunction, search: bool) -> tuple[Sets, bool]:
        """The likeliest minimal cuts, and whether they are all."""
        import numpy as np

        from optbound.diagrams.cut_sets import SetFinder
        from optbound.runtime.budget import Budget

        weights = np.zeros(len(self._draft.components))
        for index in structure.support:
            weights[index] = self._draft.components[index].down(MISSION_TIME).q_hi
        finder = SetFinder(structure, weights, dual=False)
        diagram = finder.quick_diagram(Budget())
        listing = diagram.listing(MOST_CUTS, Budget()) if diagram else None
        if listing is None and search:
            self._steps += _SEARCH_STEPS
            listing = finder.heaviest(MOST_CUTS, Budget())
        return (listing.sets, listing.count == len(listing.sets)) if listing else ((), False)

    def _check(self, rule: Rule) -> None:
        events = self._events
        for event in sorted(rule.events | rule.source | rule.target, key=lambda e: e.name):
            if event in events.initiators:
                cause = "which is an initiating event"
            elif len(events.variants.get(event, ())) > 1:
                cause = "whose probability an event tree changes"
            elif rule.source and event in events.groups:
                cause = "which is in a common-cause group; only one without a source may"
            else:
                continue
            raise events.document.error(rule.element, f"{rule.subject} names {quoted(event.name)}, {cause}")

    def _literals(self, events: frozenset[Definition]) -> list[int]:
        return [self._events.literal(event) for event in sorted(events, key=lambda event: event.name)]

    def _components(self, events: frozenset[Definition]) -> frozenset[int]:
        nodes = (self._events.builder.nodes[literal >> 1] for literal in self._literals(events))
        return frozenset(node for node in nodes if isinstance(node, int))


def _rewritten(cut: Sequence[int], rules: Sequence[_Rewrite]) -> list[int]:
    applying = [rule for rule in rules if len(rule.hypothesis.intersection(cut)) >= rule.least]
    kept = set(cut).difference(*(rule.source for rule in applying))
    return sorted(kept.union(*(rule.target for rule in applying)))
