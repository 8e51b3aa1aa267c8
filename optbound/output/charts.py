"""What the charts show. `svg` and `plot` draw them."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from optbound.output import wording
from optbound.output.wording import Json, printable

_MOST_BANDS = 6
_MOST_BARS = 30


class Axis(NamedTuple):
    label: str
    least: float
    most: float
    log: bool = False

    def clip(self, value: float) -> float:
        return min(max(value, self.least), self.most)


class Bar(NamedTuple):
    label: str
    lower: float
    upper: float
    leading: bool


class Band(NamedTuple):
    """A line where the two edges coincide."""

    label: str
    x: list[float]
    lower: list[float]
    upper: list[float]


@dataclass
class Chart:
    """Bars along `x`, or bands over `x` and `y`."""

    title: str
    x: Axis
    y: Axis | None = None
    bars: list[Bar] = field(default_factory=list)
    bands: list[Band] = field(default_factory=list)


def leading_result(solution: Json) -> Json:
    """The result to show in detail: the largest unreliability at the latest time."""
    result: Json = max(
        solution["results"], key=lambda r: (float(r["time"] or 0), r["unreliability"]["upper"])
    )
    return result


def all_charts(solution: Json) -> list[Chart]:
    if not solution["results"]:
        return []
    result = leading_result(solution)
    charts = (over_time(solution), by_target(solution), by_method(solution, result), gap_history(result))
    return [chart for chart in charts if chart]


def by_method(solution: Json, result: Json) -> Chart:
    side = (
        "unreliability"
        if result["unreliability"]["upper"] <= result["reliability"]["upper"]
        else "reliability"
    )
    bars = [_bar("answer", result[side], True)]
    for row in result["methods"]:
        if row["status"] == "ran":
            label = row["name"] + (f" ({row['backend']})" if "solve_seconds" in row else "")
            bars.append(_bar(label, row[side], False))
    quantity = wording.quantities(solution)[side == "reliability"]
    return Chart("Each method's interval", _axis_for(quantity, bars), bars=bars)


def by_target(solution: Json) -> Chart | None:
    results = [r for r in solution["results"] if r["time"] == leading_result(solution)["time"]]
    if len(results) < 2:
        return None
    results.sort(key=lambda result: -result["unreliability"]["upper"])
    bars = [_bar(printable(r["target"]), r["unreliability"], True) for r in results[:_MOST_BARS]]
    title = "The targets" if len(bars) == len(results) else f"The {len(bars)} likeliest targets"
    return Chart(title, _axis_for(wording.quantities(solution)[0], bars), bars=bars)


def gap_history(result: Json) -> Chart | None:
    x, gaps = [0.0], [1.0]
    for step in result["history"]:
        x += [step["seconds"]] * 2
        gaps += [gaps[-1], max(step["gap"], 1e-16)]
    if len(x) == 1:
        return None
    end = max(1.05 * x[-1], result["seconds"], 1e-3)
    x, gaps = [*x, end], [*gaps, gaps[-1]]
    y = Axis("gap", 10 ** math.floor(math.log10(min(gaps[-1], 0.5))), 1.0, log=True)
    return Chart(
        "The gap against running time", Axis("seconds", 0.0, end), y, bands=[Band("", x, gaps, gaps)]
    )


def over_time(solution: Json) -> Chart | None:
    curves = defaultdict(list)
    for result in solution["results"]:
        if isinstance(result["time"], int | float):
            curves[printable(result["target"])].append((result["time"], *result["reliability"].values()))
    bands = [Band(name, *map(list, zip(*curve, strict=True))) for name, curve in curves.items() if curve[1:]]
    if not bands:
        return None
    quantity, least = wording.quantities(solution)[1], min(min(band.lower) for band in bands[:_MOST_BANDS])
    title = f"The {quantity} band over mission time"
    title += f" (the first {_MOST_BANDS} targets)" if bands[_MOST_BANDS:] else ""
    y = Axis(quantity, max(0.0, min(least - 0.05 * (1 - least), 1 - 1e-12)), 1.0)
    return Chart(title, Axis("mission time", bands[0].x[0], bands[0].x[-1]), y, bands=bands[:_MOST_BANDS])


def _bar(label: str, ends: Json, leading: bool) -> Bar:
    return Bar(label, ends["lower"], ends["upper"], leading)


def _axis_for(label: str, bars: list[Bar]) -> Axis:
    """Spans the ends that say something. A bar that reaches 0 or 1 runs off the edge."""
    values = [end for bar in bars for end in (bar.lower, bar.upper) if 1e-300 < end < 1] or [0.0, 1.0]
    least, most = min(values), max(values)
    if least and most > 30 * least:
        return Axis(label, least / 2, min(1.0, 2 * most), log=True)
    margin = 0.08 * max(most - least, 0.01 * most)
    return Axis(label, max(0.0, least - margin), min(1.0, most + margin))
