"""Charts as inline SVG, so that a report needs no plotting library and no script."""

import math

from optbound.output.charts import Axis, Chart
from optbound.output.html import text

COLOURS = ("#1d5fa7", "#c2571a", "#2c7a4b", "#7b4aa3", "#a3284e", "#5d6670")

_WIDTH, _RIGHT, _TOP, _BOTTOM = 820, 780, 12, 48
_ROW, _PLOT_HEIGHT, _LONGEST_LABEL = 24, 230, 26


def svg(chart: Chart) -> str:
    left = 200 if chart.bars else 90
    floor = _TOP + (_ROW * len(chart.bars) or _PLOT_HEIGHT)
    parts = []

    def x_of(value: float) -> float:
        return round(left + (_RIGHT - left) * _fraction(chart.x, value), 1)

    for value, label in _ticks(chart.x):
        parts.append(f'<path class="grid" d="M{x_of(value)} {_TOP}V{floor}"/>')
        parts.append(_label(x_of(value), floor + 17, label, "middle"))
    parts.append(_label((left + _RIGHT) / 2, floor + 39, chart.x.label, "middle"))
    for row, bar in enumerate(chart.bars):
        middle, start = _TOP + _ROW * (row + 0.5), x_of(bar.lower)
        short = bar.label if len(bar.label) <= _LONGEST_LABEL else "…" + bar.label[1 - _LONGEST_LABEL :]
        parts.append(_label(left - 12, middle + 4, short, "end"))
        parts.append(
            f'<rect x="{start - 1.5}" y="{middle - 6}" width="{x_of(bar.upper) - start + 3:.1f}" height="12" '
            f'fill="{COLOURS[0] if bar.leading else "#9db4cc"}"/>'
        )
    if y := chart.y:

        def y_of(value: float) -> float:
            return round(floor - _PLOT_HEIGHT * _fraction(y, value), 1)

        for value, label in _ticks(y):
            parts.append(f'<path class="grid" d="M{left} {y_of(value)}H{_RIGHT}"/>')
            parts.append(_label(left - 8, y_of(value) + 4, label, "end"))
        for rank, (band, colour) in enumerate(zip(chart.bands, COLOURS, strict=False)):
            outline = [
                *zip(band.x, band.upper, strict=True),
                *reversed([*zip(band.x, band.lower, strict=True)]),
            ]
            points = " ".join(f"{x_of(a)},{y_of(b)}" for a, b in outline)
            parts.append(f'<polygon class="band" points="{points}" fill="{colour}" stroke="{colour}"/>')
            if len(chart.bands) > 1:
                parts.append(_label(left + 10, floor - 10 - 16 * rank, band.label, "start", colour))
    box = f'viewBox="0 0 {_WIDTH} {floor + _BOTTOM}" role="img" aria-label="{text(chart.title)}"'
    return f"<figure><figcaption>{text(chart.title)}</figcaption><svg {box}>{''.join(parts)}</svg></figure>"


def _label(x: float, y: float, words: str, anchor: str, colour: str = "#333") -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}" fill="{colour}">{text(words)}</text>'


def _fraction(axis: Axis, value: float) -> float:
    least, most, value = map(math.log if axis.log else float, (axis.least, axis.most, axis.clip(value)))
    return (value - least) / (most - least) if most > least else 0.5


def _ticks(axis: Axis) -> list[tuple[float, str]]:
    """Up to about seven round values."""
    if axis.log:
        powers = range(math.ceil(math.log10(axis.least)), math.floor(math.log10(axis.most)) + 1)
        return [(10.0**power, f"1e{power}" if power else "1") for power in powers[:: -(len(powers) // 8 + 1)]]
    rough = max((axis.most - axis.least) / 6, 1e-300)
    unit = 10.0 ** math.floor(math.log10(rough))
    step = next(unit * multiple for multiple in (1, 2, 5, 10, 20) if unit * multiple >= rough)
    counts = range(math.ceil(axis.least / step), math.floor(axis.most / step + 1e-9) + 1)
    return [(count * step, f"{count * step:.14g}") for count in counts]
