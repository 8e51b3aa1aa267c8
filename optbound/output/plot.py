"""Charts as one matplotlib figure."""

import io
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from optbound.output.charts import COLOURS, PALE, Chart
from optbound.output.wording import printable, shortened


class Plot(Figure):
    """A figure that a notebook shows even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        return self.encoded("png")

    def encoded(self, kind: str) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format=kind, dpi=130)
        return picture.getvalue()


def plot(title: str, charts: Sequence[Chart]) -> Plot:
    heights = [1.2 + 0.25 * len(chart.bars) if chart.bars else 3.0 for chart in charts]
    figure = Plot(figsize=(8, sum(heights) + 0.5), layout="constrained")
    figure.suptitle(_plain(title))
    if charts:
        grid = figure.add_gridspec(len(charts), height_ratios=heights)
        for row, chart in enumerate(charts):
            _draw(figure.add_subplot(grid[row]), chart)
    return figure


def _plain(name: str) -> str:
    """Names stay text: matplotlib reads what stands between dollar signs as mathematics."""
    return printable(name).replace("$", r"\$")


def _draw(axes: Axes, chart: Chart) -> None:
    axes.set_title(_plain(chart.title), loc="left", fontsize="medium")
    axes.ticklabel_format(useOffset=False)
    axes.set(xlabel=chart.x.label, xscale="log" if chart.x.log else "linear", xlim=chart.x[1:3])
    axes.grid(color="#e3e6ea")
    axes.set_axisbelow(True)
    for row, bar in enumerate(chart.bars):
        ends = [chart.x.clip(bar.lower), chart.x.clip(bar.upper)]
        if chart.stems:
            axes.plot([chart.x.clip(0), ends[0]], [-row] * 2, color=PALE, linewidth=7, solid_capstyle="butt")
        axes.plot(ends, [-row] * 2, "|-", color=COLOURS[0], linewidth=1.5, markersize=9, markeredgewidth=1.5)
    if chart.y is None:
        names = [_plain(shortened(bar.label, 40)) for bar in chart.bars]
        axes.set_yticks(range(0, -len(chart.bars), -1), names)
        axes.set_ylim(0.4 - len(chart.bars), 0.6)
    else:
        axes.set(ylabel=chart.y.label, yscale="log" if chart.y.log else "linear", ylim=chart.y[1:3])
    for band, colour in zip(chart.bands, COLOURS, strict=False):
        name = _plain(band.label)
        axes.fill_between(
            band.x, band.lower, band.upper, facecolor=f"{colour}40", edgecolor=colour, label=name
        )
    if len(chart.bands) > 1:
        axes.legend()
