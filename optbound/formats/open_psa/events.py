"""Open-PSA's fault-tree layer: from formulas to literals, with common-cause groups applied."""

from collections.abc import Mapping
from functools import partial
from xml.etree.ElementTree import Element

from optbound.errors import ModelError, suggest
from optbound.formats.common.common_cause import CAUSE_MODELS, Expander, first_level, fractions
from optbound.formats.common.formulas import CONNECTIVES, connect
from optbound.formats.common.numbers import parse_probability
from optbound.formats.common.parts import Parts
from optbound.formats.common.wording import cycle, quoted, some
from optbound.formats.open_psa.context import BranchContext
from optbound.formats.open_psa.definitions import EVENTS, Definition, Definitions
from optbound.formats.open_psa.document import content, tag
from optbound.formats.open_psa.expressions import Expressions
from optbound.model.common_cause import Share
from optbound.model.components import Component, Fixed
from optbound.model.expressions.program import Operand
from optbound.model.gates import FALSE, TRUE, GateBuilder
from optbound.numerics.interval import Bounds
from optbound.runtime.recursion import Step, descend

_REFERENCES = frozenset({"event", *EVENTS})


class Events:
    """`used` holds the gates that some formula names. `variants` has each basic event's other components."""

    def __init__(self, definitions: Definitions, file: str) -> None:
        self.builder = GateBuilder()
        self.parts = Parts()
        self.plain = BranchContext()
        self.expressions = Expressions(definitions, self.plain, file)
        self.used: set[Definition] = set()
        self.variants: dict[Definition, dict[Operand, int]] = {}
        self._definitions = definitions
        self._document = definitions.document
        self._numbers: dict[str, Component] = {}
        self._groups: dict[Definition, Definition] = {}
        expander = Expander(self.parts)
        for group in definitions.of_kind["CCF-group"]:
            self._expand(group, expander)

    def formula(self, element: Element, context: BranchContext) -> int:
        return descend(self._formula(element, "", context))

    def gate(self, gate: Definition) -> int:
        known = self.plain.literals.get(gate)
        return descend(self._gate(gate, self.plain)) if known is None else known

    def fresh(self, name: str, component: Component) -> int:
        return self.builder.component(self.parts.add(name, component))

    def expression_of(self, event: Definition, context: BranchContext) -> Operand:
        if not content(event.element):
            raise self._document.error(
                event.element, f"the basic event {quoted(event.name)} has no probability"
            )
        body = self._document.only_child(event.element, "expression")
        return self.expressions.operand(body, event.scope, context)

    def _formula(self, element: Element, scope: str, context: BranchContext) -> Step[int]:
        document, find = self._document, self._definitions.find
        connective = element.tag if element.tag in CONNECTIVES else None
        inputs = []
        for child in element if connective else (element,):
            if child.tag in CONNECTIVES:
                inputs.append((yield self._formula(child, scope, context)))
            elif child.tag in _REFERENCES and not len(child):
                event = find(child, scope)
                holder = context if event in context.affected else self.plain
                literal = holder.literals.get(event)
                if event.kind == "gate":
                    self.used.add(event)
                    if literal is None:
                        literal = yield self._gate(event, holder)
                elif literal is None:
                    literal = holder.literals[event] = self._leaf(event, holder)
                inputs.append(literal)
            elif child.tag in ("constant", "bool"):
                inputs.append(TRUE if document.boolean(child) else FALSE)
            elif child.tag not in ("label", "attributes"):
                hint = "" if child.tag in _REFERENCES else suggest(child.tag, CONNECTIVES | _REFERENCES)
                raise document.error(child, f"{tag(child)} is not a connective or a plain reference{hint}")
        least = document.integer_in(element, "min") if connective in ("atleast", "cardinality") else 0
        most = document.integer_in(element, "max") if connective == "cardinality" else 0
        if connective == "xor" and len(inputs) > 2:
            document.warn("an <xor> of three or more inputs is true when an odd number of them are")
        try:
            return connect(self.builder, connective, inputs, least, most) if connective else inputs[0]
        except ModelError as error:
            owner = f"gate {quoted(next(reversed(context.trail)).name)}: " if context.trail else ""
            raise document.error(element, f"{owner}{error}") from None

    def _gate(self, gate: Definition, context: BranchContext) -> Step[int]:
        if gate in context.trail:
            loop = cycle((item.name for item in context.trail), gate.name)
            raise self._document.error(gate.element, f"there is a cycle: {loop}")
        context.trail[gate] = None
        setting = context.settings.get(gate)
        if isinstance(setting, Element):
            context.literals[gate] = yield self._formula(setting, "", context)
        else:
            body = self._document.only_child(gate.element, "formula")
            context.literals[gate] = yield self._formula(body, gate.scope, context)
        del context.trail[gate]
        return context.literals[gate]

    def _leaf(self, event: Definition, context: BranchContext) -> int:
        document, setting = self._document, context.settings.get(event)
        if isinstance(setting, bool):
            return TRUE if setting else FALSE
        if event.kind == "house-event":
            given = content(event.element) and document.boolean(
                document.only_child(event.element, "constant")
            )
            return TRUE if given else FALSE
        if event in self._groups:
            if context is not self.plain:
                cause = f"an event tree changes the probability of its member {quoted(event.name)}"
                raise document.error(self._groups[event].element, f"{cause}, which is not supported")
            return self.builder.any(map(self.builder.component, self.parts.causes[event.name]))
        if context is self.plain:
            body = content(event.element)
            if len(body) == 1 and body[0].tag == "float" and not len(body[0]):
                return self.fresh(event.name, self._number(body[0], event.name))
            operand = self.expression_of(event, context)
            return self.fresh(event.name, self.expressions.component(operand, event.element, event.name))
        assert not isinstance(setting, Element)
        return self._variant(event, self.expression_of(event, context) if setting is None else setting)

    def _variant(self, event: Definition, operand: Operand) -> int:
        """With another probability, a basic event is another component."""
        if event not in self.variants:
            if event not in self.plain.literals:
                self.plain.literals[event] = self._leaf(event, self.plain)
            self.variants[event] = {self.expression_of(event, self.plain): self.plain.literals[event]}
        variants = self.variants[event]
        if operand not in variants:
            variants[operand] = self.fresh(
                event.name, self.expressions.component(operand, event.element, event.name)
            )
        return variants[operand]

    def _number(self, element: Element, name: str) -> Component:
        """Most basic events are a bare number, which needs no program."""
        text = element.get("value", "")
        if text not in self._numbers:
            try:
                q = parse_probability(text)
            except ModelError as error:
                raise self._document.error(element, f"{quoted(name)}: {error}") from None
            self._numbers[text] = Fixed(Bounds.from_q(q, q))
        return self._numbers[text]

    def _expand(self, group: Definition, expander: Expander) -> None:
        document, expressions = self._document, self.expressions
        sections = self._sections(group)
        model = next((m for m in CAUSE_MODELS if m == document.attribute(group.element, "model")), None)
        if model is None:
            known = ", ".join(CAUSE_MODELS)
            raise document.error(
                group.element, f"the model {quoted(group.element.get('model'))} is none of {known}"
            )
        members = [
            self._definitions.find(member, group.scope, "basic-event") for member in sections["members"]
        ]
        if len(members) < 2:
            raise document.error(group.element, "a common-cause group needs at least two members")
        if own := [member.name for member in members if content(member.element)]:
            document.warn(
                f"the group {quoted(group.name)} replaces the probabilities of its members {some(own)}"
            )
        self._groups.update(dict.fromkeys(members, group))

        first = first_level(model, len(members))
        factors = {}
        for level, factor in enumerate(sections["factors"], first):
            stated = document.integer_in(factor, "level") if "level" in factor.attrib else level
            if model != "beta-factor" or not 2 <= stated <= first:  # files put β at level 2 or at level n
                level = stated
            operand = expressions.operand(document.only_child(factor, "expression"), group.scope, self.plain)
            factors[level] = expressions.constant(operand, factor, "a common-cause factor")
        if sorted(factors) != list(range(first, first + len(sections["factors"]))):
            raise document.error(group.element, f"the factors' levels must run from {first} without a gap")

        total = expressions.operand(sections["distribution"][0], group.scope, self.plain)
        whole = expressions.component(total, group.element, group.name)
        try:
            levels = fractions(model, len(members), [factors[level].interval() for level in sorted(factors)])
            expander.expand(group.name, [member.name for member in members], levels, partial(Share, whole))
        except ModelError as error:
            raise document.error(group.element, f"{quoted(group.name)}: {error}") from None

    def _sections(self, group: Definition) -> Mapping[str, list[Element]]:
        sections: dict[str, list[Element]] = {"members": [], "distribution": [], "factors": []}
        for child in content(group.element):
            if child.tag not in sections and child.tag != "factor":
                raise self._document.error(child, f"{tag(child)} does not belong in a common-cause group")
            key = "factors" if child.tag == "factor" else child.tag
            sections[key] += [child] if child.tag == "factor" else content(child)
        for key, expected in (("members", "basic-event"), ("factors", "factor"), ("distribution", None)):
            items = sections[key]
            if not items or any(item.tag != expected if expected else len(items) > 1 for item in items):
                wanted = f"<{expected}> elements" if expected else "one expression"
                raise self._document.error(group.element, f"{quoted(group.name)} needs <{key}> with {wanted}")
        return sections
