"""The report's charts as one PNG or SVG file, drawn by matplotlib."""

import io

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from optbound.output import wording
from optbound.output.charts import Chart, all_charts, leading_result
from optbound.output.svg import COLOURS
from optbound.output.wording import Json


def plot(solution: Json, kind: str) -> bytes:
    charts, picture = all_charts(solution), io.BytesIO()
    heights = [1.2 + 0.25 * len(chart.bars) if chart.bars else 3.0 for chart in charts]
    with rc_context({"text.parse_math": False, "axes.formatter.useoffset": False}):  # names stay text
        figure = Figure(figsize=(8, sum(heights) + 0.5), layout="constrained")
        subject = f": {wording.heading(leading_result(solution))}" if charts else ""
        figure.suptitle(wording.printable(solution["model"]["name"] + subject))
        if charts:
            grid = figure.add_gridspec(len(charts), height_ratios=heights)
            for row, chart in enumerate(charts):
                _draw(figure.add_subplot(grid[row]), chart)
        figure.savefig(picture, format=kind, dpi=130)
    return picture.getvalue()


def _draw(axes: Axes, chart: Chart) -> None:
    axes.set_title(chart.title, loc="left", fontsize="medium")
    axes.set(xlabel=chart.x.label, xscale="log" if chart.x.log else "linear", xlim=chart.x[1:3])
    axes.grid(color="#e3e6ea")
    axes.set_axisbelow(True)
    for row, bar in enumerate(chart.bars):
        ends = [chart.x.clip(bar.lower), chart.x.clip(bar.upper)]
        colour = COLOURS[0] if bar.leading else "#9db4cc"
        axes.plot(ends, [-row] * 2, "|-", color=colour, linewidth=7, markersize=11, solid_capstyle="butt")
    if chart.y is None:
        axes.set_yticks(range(0, -len(chart.bars), -1), [bar.label[-40:] for bar in chart.bars])
        axes.set_ylim(0.4 - len(chart.bars), 0.6)
    else:
        axes.set(ylabel=chart.y.label, yscale="log" if chart.y.log else "linear", ylim=chart.y[1:3])
    for band, colour in zip(chart.bands, COLOURS, strict=False):
        axes.fill_between(
            band.x, band.lower, band.upper, facecolor=f"{colour}40", edgecolor=colour, label=band.label
        )
    if len(chart.bands) > 1:
        axes.legend()
    if chart.x.log or (chart.y and chart.y.log):  # the default labels of a log axis are mathematical text
        axis = axes.xaxis if chart.x.log else axes.yaxis
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter("")
