"""The values of gates, events and parameters at one point of an event tree, or outside any."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from optbound.formats.open_psa.definitions import Definition
from optbound.model.expressions.program import Operand

State = tuple[str, str]  # a functional event and its state; an initiating event has the state ""
Setting = Element | bool | Operand  # a gate's formula, an event's truth, a probability or a parameter


@dataclass(eq=False)
class BranchContext:
    """`settings` come from set instructions. Only `affected` definitions differ from the plain model.

    `literals` and `operands` remember what was compiled, and `trail` what is being compiled.
    """

    settings: Mapping[Definition, Setting] = field(default_factory=dict)
    states: frozenset[State] = frozenset()
    affected: frozenset[Definition] = frozenset()
    literals: dict[Definition, int] = field(default_factory=dict)
    operands: dict[Definition, Operand] = field(default_factory=dict)
    trail: dict[Definition, None] = field(default_factory=dict)
