"""The values of gates, events and parameters at one point of an event tree, or outside any."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from optbound.formats.open_psa.definitions import Definition
from optbound.model.expressions.program import Operand

State = tuple[str, str]  # a functional event and its state; an initiating event has the state ""
# A gate's formulas, of which each may name the gate to mean the one before; None is the gate's own.
Formulas = tuple[Element | None, ...]
Setting = Formulas | bool | Operand  # of a gate, of an event's truth, or of a probability or parameter


@dataclass(eq=False)
class BranchContext:
    """What holds at one point of an event tree: the `settings` of set instructions, and the `states` so far.

    Only the `affected` definitions differ from the plain model.
    `literals` and `operands` remember what was compiled, and `trail` what is being compiled.
    """

    settings: Mapping[Definition, Setting] = field(default_factory=dict)
    states: frozenset[State] = frozenset()
    affected: frozenset[Definition] = frozenset()
    literals: dict[Definition, int] = field(default_factory=dict)
    operands: dict[Definition, Operand] = field(default_factory=dict)
    trail: dict[Definition, None] = field(default_factory=dict)
