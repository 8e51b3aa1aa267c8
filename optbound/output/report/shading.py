"""The colours that show criticality in a drawing."""

import math

from optbound.output.svg import label

_PALEST, _DEEPEST = (255, 245, 225), (232, 96, 52)  # Tuning: red, green and blue
_DECADES = 3  # Tuning: of criticality below 1 in the key


def depth(criticality: float) -> float:
    """From 0 to 1. The cube root keeps small shares visible."""
    return math.cbrt(min(1.0, max(0.0, criticality)))


def shade(criticality: float | None) -> str:
    if criticality is None:
        return "#eef1f5"
    mixed = (round(a + (b - a) * depth(criticality)) for a, b in zip(_PALEST, _DEEPEST, strict=True))
    return "#" + "".join(f"{channel:02x}" for channel in mixed)


def key(y: float) -> str:
    parts = [label(2, y + 12, "criticality")]
    for step in range(_DECADES + 1):
        x, criticality = 76 + 96 * step, 10.0 ** (step - _DECADES)
        parts.append(
            f'<rect class="box" x="{x}" y="{y}" width="24" height="15" fill="{shade(criticality)}"/>'
        )
        parts.append(label(x + 29, y + 12, f"{criticality:g}"))
    return "".join(parts)
