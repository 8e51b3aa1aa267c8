"""What the charts show. `svg` and `plot` draw them."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from optbound.output import wording
from optbound.output.solutions import named_totals, prominence
from optbound.output.wording import Json, printable

COLOURS = ("#1d5fa7", "#c2571a", "#2c7a4b", "#7b4aa3", "#a3284e", "#5d6670", "#a88a00", "#13909b", "#222222")
PALE = "#b9cde3"

_MOST_CHARTS = 4  # Tuning: of one kind, on one page
_MOST_BANDS, _MOST_BARS = 6, 20  # Tuning: in one chart


class Axis(NamedTuple):
    """A labelled range of values, on a linear or a logarithmic scale."""

    label: str
    least: float
    most: float
    log: bool = False

    def clip(self, value: float) -> float:
        return min(max(value, self.least), self.most)


class Bar(NamedTuple):
    """An interval with its name."""

    label: str
    lower: float
    upper: float


class Band(NamedTuple):
    """The area between two curves; a line where they coincide."""

    label: str
    x: list[float]
    lower: list[float]
    upper: list[float]


@dataclass
class Chart:
    """Bars along `x`, or bands over `x` and `y`. With `stems`, a bar leads up to each interval."""

    title: str
    x: Axis
    y: Axis | None = None
    bars: list[Bar] = field(default_factory=list)
    bands: list[Band] = field(default_factory=list)
    stems: bool = False


def solution_charts(solution: Json, subject: Json) -> list[Chart | None]:
    """An overview of the results if there are several or they have a curve, or else the subject's methods."""
    overview = [saw_tooth(subject) or over_time(solution["results"]), by_target(solution)]
    return overview if any(overview) else [by_method(subject), gap_history(subject)]


def importance_charts(document: Json) -> list[Chart | None]:
    return [*map(of_importance, [*named_totals(document), *document["results"]][:_MOST_CHARTS])]


def cut_charts(document: Json) -> list[Chart | None]:
    return [*map(_of_cuts, document["results"][:_MOST_CHARTS])]


def served_charts(document: Json) -> list[Chart | None]:
    return [*map(of_nodes, document["results"][:_MOST_CHARTS])]


def comparison_charts(document: Json) -> list[Chart | None]:
    return [*_profiles(document), *map(by_method, document.get("results", ())[:_MOST_CHARTS])]


def _bar(label: str, ends: Json) -> Bar:
    return Bar(printable(label), float(ends["lower"]), float(ends["upper"]))


def _ranking(title: str, quantity: str, bars: Sequence[Bar], log: bool = True) -> Chart | None:
    """The first bars, from zero, or on a logarithmic axis if they differ too much for that."""
    shown = list(bars[:_MOST_BARS])
    values = [end for bar in shown for end in (bar.lower, bar.upper) if 1e-300 < abs(end) < math.inf]
    if not values:
        return None
    least, most = min(values), max(values)
    title += f": the first {len(shown)}" if len(shown) < len(bars) else ""
    if log and 0 < 100 * least < most:
        axis = Axis(quantity, 10 ** math.floor(math.log10(least / 1.5)), 1.5 * most, log=True)
    else:
        axis = Axis(quantity, min(0.0, 1.04 * least), max(0.0, 1.04 * most))
    return Chart(title, axis, bars=shown, stems=True)


def by_target(solution: Json) -> Chart | None:
    latest = max((float(result["time"] or 0) for result in solution["results"]), default=0)
    results = [result for result in solution["results"] if float(result["time"] or 0) == latest]
    results.sort(key=prominence, reverse=True)
    results = [result for result in results if prominence(result)[:2] == prominence(results[0])[:2]]
    if len(results) < 2:
        return None
    has_frequency, is_sequence, _ = prominence(results[0])
    key = "frequency" if has_frequency else "unreliability"
    noun = "Sequences" if is_sequence else "Levels" if results[0]["quantity"] == "level" else "Targets"
    bars = [_bar(result["target"], result[key]) for result in results]
    if has_frequency:
        return _ranking(f"{noun} by frequency", key, bars)
    return _ranking(f"{noun} by probability", wording.quantities(results[0])[0], bars)


def of_importance(result: Json) -> Chart | None:
    bars = [_bar(row["component"], row["criticality"]) for row in result["importance"] if row["criticality"]]
    bars = [bar for bar in bars if bar.lower or bar.upper]
    title = f"Criticality for {wording.subject(result)}"
    return _ranking(title, "criticality (Fussell-Vesely)", bars, log=False)


def _of_cuts(result: Json) -> Chart | None:
    bars = [_bar(", ".join(cut["components"]), cut["probability"]) for cut in result["cuts"]]
    return _ranking(f"Minimal cuts of {wording.heading(result)}", "probability", bars)


def of_nodes(result: Json) -> Chart | None:
    bars = [_bar(row["node"], row["unreliability"]) for row in result["nodes"]]
    return _ranking("The worst served nodes", wording.quantities(result)[0], bars)


def by_method(result: Json) -> Chart | None:
    """A bar that reaches 0 or 1 runs off the edge."""
    side = min(("unreliability", "reliability"), key=lambda side: result[side]["upper"])
    bars = [_bar("answer", result[side])]
    for row in wording.ran(result):
        bars.append(_bar(row["name"] + (f" ({row['backend']})" if "solve_seconds" in row else ""), row[side]))
    label = wording.quantities(result)[side == "reliability"]
    values = [end for bar in bars for end in (bar.lower, bar.upper) if 1e-300 < end < 1] or [0.0, 1.0]
    least, most = min(values), max(values)
    margin = 0.08 * max(most - least, 0.01 * most)
    axis = Axis(label, max(0.0, least - margin), min(1.0, most + margin))
    if least and most > 30 * least:
        axis = Axis(label, least / 2, min(1.0, 2 * most), log=True)
    return Chart("Each method's interval", axis, bars=bars) if bars[1:] else None


def gap_history(result: Json) -> Chart | None:
    x, gaps = [0.0], [1.0]
    for step in result.get("history", ()):
        x += [step["seconds"]] * 2
        gaps += [gaps[-1], max(step["gap"], 1e-16)]
    if len(set(gaps)) < 3:
        return None
    end = max(1.05 * x[-1], result["seconds"], 1e-3)
    x, gaps = [*x, end], [*gaps, gaps[-1]]
    y = Axis("gap", 10 ** math.floor(math.log10(min(gaps[-1], 0.5))), 1.0, log=True)
    band = Band("", x, gaps, gaps)
    return Chart("The gap against running time", Axis("seconds", 0.0, end), y, bands=[band])


def over_time(results: Sequence[Json]) -> Chart | None:
    curves = defaultdict(list)
    for result in results:
        if isinstance(result["time"], int | float):
            ends = result["unreliability"]
            curves[printable(result["target"])].append((result["time"], ends["lower"], ends["upper"]))
    bands = [Band(name, *map(list, zip(*curve, strict=True))) for name, curve in curves.items() if curve[1:]]
    if not bands:
        return None
    quantity = wording.quantities(results[0])[0]
    title = f"The {quantity} over mission time"
    title += f": the first {_MOST_BANDS} targets" if bands[_MOST_BANDS:] else ""
    return _over_time(title, quantity, bands[:_MOST_BANDS])


def saw_tooth(result: Json) -> Chart | None:
    """The unavailability between tests and repairs, with its mean."""
    points = result.get("curve", ())
    if len(points) < 2:
        return None
    x, y = ([point[key] for point in points] for key in ("time", "unavailability"))
    mean = result["unreliability"]
    bands = [
        Band("at each time", x, y, y),
        Band("mean", [x[0], x[-1]], [mean["lower"]] * 2, [mean["upper"]] * 2),
    ]
    return _over_time("The unavailability over time", "unavailability", bands)


def _over_time(title: str, quantity: str, bands: list[Band]) -> Chart:
    y = Axis(quantity, 0.0, min(1.0, 1.05 * max(max(band.upper) for band in bands)) or 1.0)
    return Chart(title, Axis("time", bands[0].x[0], bands[0].x[-1]), y, bands=bands)


def _profiles(document: Json) -> list[Chart]:
    """Dolan and Moré's performance profiles, as step curves."""
    charts = []
    for profile in document.get("profile", ()):
        end = 1.5 * max([10 / 1.5, *(ratio for curve in profile["curves"] for ratio in curve["ratios"])])
        bands = []
        for curve in profile["curves"]:
            x, y = [1.0], [0.0]
            for ratio, share in zip(curve["ratios"], curve["shares"], strict=True):
                x, y = [*x, ratio, ratio], [*y, y[-1], share]
            bands.append(Band(curve["backend"], [*x, end], [*y, y[-1]], [*y, y[-1]]))
        title = f"Performance profile: {profile['method']}, {wording.counted(profile['problems'], 'problem')}"
        x_axis = Axis("time, as a multiple of the fastest proof", 1.0, end, log=True)
        charts.append(Chart(title, x_axis, Axis("share proven optimal", 0.0, 1.02), bands=bands))
    return charts
