"""Charts as inline SVG, so that a report needs no plotting library and no script."""

import math
from collections.abc import Iterable, Iterator

from optbound.output.charts import COLOURS, PALE, Axis, Chart
from optbound.output.html import text
from optbound.output.wording import figure, shortened

# Tuning: the layout, in pixels.
WIDTH = 880
LETTER = 7.1  # the width of an average letter
_RIGHT, _BOTTOM = 850, 48
_ROW, _PLOT_HEIGHT = 22, 230
_LONGEST_LABEL = 38  # letters


def picture(caption: str, height: float, parts: Iterable[str], note: str = "", width: float = WIDTH) -> str:
    box = f'viewBox="0 0 {width:.0f} {height:.0f}" role="img" aria-label="{text(caption)}"'
    below = f'<p class="note">{text(note)}</p>' if note else ""
    drawing = f"<svg {box}>{''.join(parts)}</svg>"
    return f"<figure><figcaption>{text(caption)}</figcaption>{drawing}{below}</figure>"


def label(x: float, y: float, words: str, anchor: str = "start", style: str = "") -> str:
    named = f' class="{style}"' if style else ""
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"{named}>{text(words)}</text>'


def svg(chart: Chart | None) -> str:
    if chart is None:
        return ""
    longest = min(_LONGEST_LABEL, max((len(bar.label) for bar in chart.bars), default=0))
    left, top = max(90, round(24 + 1.15 * LETTER * longest)), 34 if chart.bands[1:] else 10
    floor = top + (_ROW * len(chart.bars) or _PLOT_HEIGHT)

    def x_of(value: float) -> float:
        return round(left + (_RIGHT - left) * _fraction(chart.x, value), 1)

    parts = [label((left + _RIGHT) / 2, floor + 39, chart.x.label, "middle")]
    for value, spelled in _ticks(chart.x):
        parts.append(f'<path class="grid" d="M{x_of(value)} {top}V{floor}"/>')
        parts.append(label(x_of(value), floor + 17, spelled, "middle"))
    for row, bar in enumerate(chart.bars):
        middle, start = top + _ROW * (row + 0.5), x_of(bar.lower)
        parts.append(label(left - 12, middle + 4, shortened(bar.label, _LONGEST_LABEL), "end"))
        if chart.stems:
            parts.append(_stem(min(x_of(0.0), start), max(x_of(0.0), start), middle))
        ends = f"M{start} {middle - 7}v14m0 -7H{x_of(bar.upper)}m0 -7v14"
        parts.append(f'<path d="{ends}" stroke="{COLOURS[0]}" stroke-width="2" fill="none"/>')
    if y := chart.y:

        def y_of(value: float) -> float:
            return round(floor - _PLOT_HEIGHT * _fraction(y, value), 1)

        for value, spelled in _ticks(y):
            parts.append(f'<path class="grid" d="M{left} {y_of(value)}H{_RIGHT}"/>')
            parts.append(label(left - 8, y_of(value) + 4, spelled, "end"))
        parts.append(f'<g transform="rotate(-90)">{label(-(top + floor) / 2, 14, y.label, "middle")}</g>')
        for band, colour in zip(chart.bands, COLOURS, strict=False):
            outline = zip(band.x + band.x[::-1], band.upper + band.lower[::-1], strict=True)
            points = " ".join(f"{x_of(a)},{y_of(b)}" for a, b in outline)
            parts.append(f'<polygon class="band" points="{points}" fill="{colour}" stroke="{colour}"/>')
        parts += _legend(chart, left)
    wide = any(x_of(bar.upper) - x_of(bar.lower) > 3 for bar in chart.bars)
    return picture(chart.title, floor + _BOTTOM, parts, "A line spans the interval." * wide)


def _stem(start: float, end: float, middle: float) -> str:
    return f'<rect x="{start:.1f}" y="{middle - 7}" width="{end - start:.1f}" height="14" fill="{PALE}"/>'


def _legend(chart: Chart, x: float) -> Iterator[str]:
    letters = int(((_RIGHT - x) / max(len(chart.bands), 1) - 30) / LETTER)
    for band, colour in zip(chart.bands if chart.bands[1:] else (), COLOURS, strict=False):
        name = shortened(band.label, max(letters, 8))
        yield f'<rect x="{x:.1f}" y="11" width="14" height="4" fill="{colour}"/>' + label(x + 18, 17, name)
        x += 32 + LETTER * len(name)


def _fraction(axis: Axis, value: float) -> float:
    least, most, value = map(math.log if axis.log else float, (axis.least, axis.most, axis.clip(value)))
    return (value - least) / (most - least) if most > least else 0.5


def _ticks(axis: Axis) -> list[tuple[float, str]]:
    """Up to about seven round values."""
    if axis.log:
        powers = range(math.ceil(math.log10(axis.least)), math.floor(math.log10(axis.most)) + 1)
        return [(10.0**power, figure(10.0**power)) for power in powers[:: -(len(powers) // 8 + 1)]]
    rough = max((axis.most - axis.least) / 6, 1e-300)
    unit = 10.0 ** math.floor(math.log10(rough))
    step = next(unit * multiple for multiple in (1, 2, 5, 10, 20) if unit * multiple >= rough)
    counts = range(math.ceil(axis.least / step), math.floor(axis.most / step + 1e-9) + 1)
    return [(count * step, figure(count * step, 14)) for count in counts]
