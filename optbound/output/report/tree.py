"""A drawing of a fault tree or a multistate system, with the top on the left.

A large one is opened from the top along its most critical branches, until the page is full.
"""

import heapq
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from optbound.model.gates import Gate
from optbound.model.model import Model
from optbound.model.multistate import MultistateSystem
from optbound.model.systems import GateSystem
from optbound.output.html import text
from optbound.output.report.shading import key, shade
from optbound.output.svg import LETTER, WIDTH, label, picture
from optbound.output.wording import counted, shortened

# Tuning: what is still legible on a page.
_MOST_ROWS, _MOST_COLUMNS, _MOST_INPUTS = 36, 6, 8
_ROW, _HEIGHT, _SPACE = 27, 22, 22  # pixels
_LONGEST_NAME = 28
_SHRUNK = 1.25  # how much wider than the page a drawing may be before it is scaled to fit


class _Node(NamedTuple):
    """A gate or a component. `weight` is the greatest criticality at or under it."""

    name: str
    operator: str
    inputs: Sequence[int]
    weight: float | None


@dataclass
class _Box:
    """One appearance of a node in the drawing."""

    node: _Node
    column: int
    remark: str = ""
    children: list["_Box"] = field(default_factory=list)
    y: float = 0.0


def gate_drawing(model: Model, system: GateSystem, target: str, criticality: Mapping[str, float]) -> str:
    graph, root = system.graph, system.literals[target]
    names = {literal: name for name, literal in reversed([*system.literals.items()])} | {root: target}
    weights: dict[int, float] = {}
    for index in graph.below(root) if criticality else ():
        node = graph.nodes[index]
        if isinstance(node, Gate):
            weights[index] = max((weights[x >> 1] for x in node.inputs if not x & 1), default=0.0)
        else:
            weights[index] = criticality.get(model.names[node], 0.0)

    def look_up(literal: int) -> _Node:
        node, weight, negation = graph.nodes[literal >> 1], weights.get(literal >> 1), "NOT " * (literal & 1)
        weight = 0.0 if weight and negation else weight  # a failure under a negation does no harm
        if not isinstance(node, Gate):
            return _Node(model.names[node], negation.strip(), (), weight)
        if not node.inputs:
            return _Node(target, "ALWAYS" if negation else "NEVER", (), weight)
        count = len(node.inputs)
        operator = "OR" if node.least == 1 else "AND" if node.least == count else f"{node.least} of {count}"
        if literal not in names and literal ^ 1 in names:  # the negation of a named gate
            name = "NOT " + names[literal ^ 1]
            return _Node(name, "NOT " * (not negation) + operator, node.inputs, weight)
        return _Node(names.get(literal, ""), negation + operator, node.inputs, weight)

    note = "The inputs of a gate stand to its right. "
    note += "A gate has the shade of the most critical event under it." * bool(criticality)
    return _drawing(f"The tree of {target}", root, look_up, model.labels, note)


def multistate_drawing(model: Model, system: MultistateSystem) -> str:
    def look_up(variable: int) -> _Node:
        states = f"({len(system.orders[variable].names)} states)"
        if variable < len(system.laws):
            return _Node(f"{model.names[variable]} {states}", "", (), None)
        return _Node(f"{system.module(variable).name} {states}", "", system.module(variable).inputs, None)

    note = "The state of each module follows from those of its inputs, to its right."
    return _drawing("The modules of the system", system.top, look_up, model.labels, note)


def _unfolded(root: int, look_up: Callable[[int], _Node], columns: int) -> tuple[list[_Box], bool]:
    """The boxes, parents first, and whether they show everything."""
    boxes = [_Box(look_up(root), 0)]
    waiting, opened, rows, complete = [(0.0, 0, 0)], set(), 1, True
    while waiting:
        box = boxes[heapq.heappop(waiting)[-1]]
        count = len(box.node.inputs)
        room = _MOST_ROWS - rows + 1
        if not count:
            continue
        if box.node.inputs in opened and box.node.name:
            box.remark = "inputs drawn elsewhere"
            continue
        if box.column + 1 == columns or room < min(count, 4):
            box.remark, complete = counted(count, "input"), False
            continue
        opened.add(box.node.inputs)
        inputs = sorted(map(look_up, box.node.inputs), key=lambda node: -(node.weight or 0))
        most = min(room, _MOST_INPUTS if box.column else _MOST_INPUTS + 4)
        for node in inputs if count <= most else inputs[: most - 1]:
            box.children.append(_Box(node, box.column + 1))
            priority = -(node.weight or 0) / 2**box.column  # between equals, the top comes first
            heapq.heappush(waiting, (priority, box.column, len(boxes)))
            boxes.append(box.children[-1])
        if count > most:
            box.children.append(_Box(_Node("", "", (), None), box.column + 1, f"{count - most + 1:,} more"))
            boxes.append(box.children[-1])
            complete = False
        rows += len(box.children) - 1
    return boxes, complete


def _drawing(
    title: str, root: int, look_up: Callable[[int], _Node], labels: Mapping[str, str], note: str
) -> str:
    for columns in range(_MOST_COLUMNS, 1, -1):
        boxes, complete = _unfolded(root, look_up, columns)
        widths = _widths(boxes)
        starts = [1 + sum(widths[:column]) + _SPACE * column for column in range(len(widths))]
        right = max(
            WIDTH, *(starts[box.column] + _wanted(box) + 12 + LETTER * len(box.remark) for box in boxes)
        )
        if right <= _SHRUNK * WIDTH:
            break
    stack, height = [boxes[0]], 2.0
    while stack:
        box = stack.pop()
        stack += reversed(box.children)
        if not box.children:
            box.y, height = height + _HEIGHT / 2, height + _ROW
    for box in reversed(boxes):
        if box.children:
            box.y = (box.children[0].y + box.children[-1].y) / 2
    parts = []
    for box in boxes:
        x, width, node = starts[box.column], widths[box.column], box.node
        for child in box.children:
            parts.append(
                f'<path class="wire" d="M{x + width:.1f} {box.y}h{_SPACE / 2}V{child.y}h{_SPACE / 2}"/>'
            )
        if node.name or node.operator:
            width = width if box.children else _wanted(box)
            parts.append(_box(box, x, width, labels.get(node.name, "")))
            x += width + 6
        aside = box.remark or labels.get(node.name, "") * (not box.children)
        if aside and (letters := int((right - x) / (LETTER * (1.15 if aside.isupper() else 1)))) > 6:
            parts.append(label(x + 2, box.y + 4, shortened(aside, letters), style="aside"))
    if boxes[0].node.weight is not None:
        parts.append(key(height + 10))
        height += 30
    part = "its top and its most critical branches" if boxes[0].node.weight is not None else "its top"
    return picture(title if complete else f"{title}: {part}", height, parts, note, right)


def _wanted(box: _Box) -> float:
    name = shortened(box.node.name, _LONGEST_NAME)
    capitals = sum(map(str.isupper, name)) * 0.2
    return 18 + LETTER * (len(name) + capitals + 1.35 * len(box.node.operator))


def _widths(boxes: Sequence[_Box]) -> list[float]:
    """Of the columns. A box with nothing to its right has a width of its own."""
    return [
        max((_wanted(box) for box in boxes if box.column == column and box.children), default=0.0)
        for column in range(max(box.column for box in boxes) + 1)
    ]


def _box(box: _Box, x: float, width: float, description: str) -> str:
    node, name = box.node, shortened(box.node.name, _LONGEST_NAME)
    corner = 3 if node.inputs else _HEIGHT / 2
    return (
        f"<g><title>{text(': '.join(filter(None, (node.name or node.operator, description))))}</title>"
        f'<rect class="box" x="{x:.1f}" y="{box.y - _HEIGHT / 2}" width="{width:.1f}" height="{_HEIGHT}" '
        f'rx="{corner}" fill="{shade(node.weight)}"/>'
        + (
            label(x + 8, box.y + 4, name) + label(x + width - 6, box.y + 4, node.operator, "end", "operator")
            if node.inputs
            else label(x + 9, box.y + 4, f"{node.operator} {name}".strip())
        )
        + "</g>"
    )
