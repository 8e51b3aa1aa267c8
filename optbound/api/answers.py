"""What the public functions return: results that print, and turn into JSON, a table, a plot or a report.

Each form is imported when it is asked for, since a small run takes less time than importing them all.
"""

import os
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from optbound.engine import result as engine
from optbound.engine.options import Options
from optbound.model.model import Model
from optbound.output.files import (
    check_outputs,
    check_plot,
    check_report,
    is_table,
    replacing,
    write_atomically,
)
from optbound.output.json_text import json_text
from optbound.output.meaning import explained
from optbound.output.text import blocks_text
from optbound.output.wording import Block, Json, spreadsheet_safe

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from optbound.analyses.cut_sets import CutSets
    from optbound.output.charts import Chart
    from optbound.output.spreadsheet import Sheet
    from optbound.verification.verdicts import Check

Place = str | os.PathLike[str]


class _Found(Protocol):
    """What an analysis returns."""

    def to_dict(self) -> dict[str, Any]: ...


class Answer(ABC):
    """What a command found. It prints as tables, in a notebook too."""

    warnings: list[str]

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The JSON that the command writes."""

    def to_pandas(self) -> "DataFrame":
        """The table that `-o FILE.csv` writes, as a data frame."""
        try:
            from pandas import DataFrame
        except ImportError:
            raise ImportError("to_pandas needs pandas: install optbound with its extra `pandas`") from None
        sheet = self._sheets()[0]
        return DataFrame(list(sheet.rows), columns=list(sheet.header))

    def save(self, path: Place) -> None:
        """Write a table if the name ends in .csv or .xlsx, and the JSON otherwise."""
        check_outputs([os.fspath(path)], self._sources())
        if is_table(path):
            self._save_table(Path(path))
        else:
            write_atomically(Path(path), self.json() + "\n")

    def plot(self, path: Place | None = None) -> "Figure":
        """The charts as a matplotlib figure, which is saved if a path in .png, .svg or .pdf is given."""
        check_plot(None if path is None else Path(path))
        from optbound.output.plot import plot

        document = self._shown()
        figure = plot(document.get("model", {}).get("name", ""), [*filter(None, self._charts(document))])
        if path is not None:
            check_outputs([os.fspath(path)], self._sources())
            write_atomically(Path(path), figure.encoded(Path(path).suffix.lower()[1:]))
        return figure

    def report(self, path: Place, time_limit: float = 10) -> None:
        """Write one self-contained HTML page. What it adds takes up to `time_limit` seconds to work out."""
        check_report(Path(path))
        check_outputs([os.fspath(path)], self._sources())
        write_atomically(Path(path), self._page(time_limit))

    def json(self) -> str:
        return json_text(self._document)

    def csv(self) -> str:
        from optbound.output.spreadsheet import csv_text

        return csv_text(*self._sheets()[0][1:])

    def text(self, verbose: bool = False) -> str:
        """What the command prints, with or without `--verbose`."""
        return blocks_text(self._blocks(self._shown(verbose), verbose))

    def __repr__(self) -> str:
        return self.text()

    def _repr_html_(self) -> str:
        from optbound.output.html import blocks_html

        notes = (f"Warning: {warning}" for warning in self.warnings)
        return f"<div>{blocks_html([*self._blocks(self._shown(), False), *notes])}</div>"

    def _save_table(self, path: Path) -> None:
        from optbound.output.spreadsheet import write_sheets

        write_sheets(path, self._sheets())

    def _shown(self, verbose: bool = False) -> Json:
        """The document, without what is too long to show."""
        return self._document

    @cached_property
    def _document(self) -> Json:
        """Made once for all forms of output, since a long choice takes a while to spell out."""
        return self.to_dict()

    @abstractmethod
    def _sources(self) -> Sequence[str]: ...

    @abstractmethod
    def _blocks(self, document: Json, verbose: bool) -> Iterable[Block]: ...

    @abstractmethod
    def _sheets(self) -> list["Sheet"]: ...

    @abstractmethod
    def _charts(self, document: Json) -> Iterable["Chart | None"]: ...

    @abstractmethod
    def _page(self, seconds: float) -> str: ...


class Solution(Answer, engine.Solution):
    """What `solve` returns.

    Its `results` have `target`, `time`, `unreliability`, `reliability`, `gap`, `status` and `certified`.
    """

    def to_dict(self) -> dict[str, Any]:
        return explained(self.model, engine.Solution.to_dict(self))

    def _sources(self) -> Sequence[str]:
        return self.model.sources

    def _blocks(self, document: Json, verbose: bool) -> Iterable[Block]:
        from optbound.output.solutions import solution_blocks

        return solution_blocks(document, verbose)

    def _sheets(self) -> list["Sheet"]:
        from optbound.output.sheets import solution_sheets

        return solution_sheets(self._document)

    def _charts(self, document: Json) -> Iterable["Chart | None"]:
        from optbound.api.extras import leading_result
        from optbound.output import charts

        result = leading_result(self.model, document)
        if result is None:
            return []
        overview = [
            charts.saw_tooth(result) or charts.over_time(document["results"]),
            charts.by_target(document),
        ]
        return overview if any(overview) else [charts.by_method(result), charts.gap_history(result)]

    def _page(self, seconds: float) -> str:
        from optbound.api.extras import report

        return report(self.model, self.options, seconds, solution=self._document)


class _Analysis(Answer):
    """The answer of an analysis of one model, other than `solve`."""

    def __init__(self, model: Model, options: Options, found: "_Found") -> None:
        self._model, self._options, self._found = model, options, found
        self.warnings = list(self._shown()["warnings"])

    @property
    def results(self) -> list[Json]:
        """Those of the JSON."""
        return list(self._document["results"])

    def to_dict(self) -> dict[str, Any]:
        return explained(self._model, self._found.to_dict(), "instant")

    def _sources(self) -> Sequence[str]:
        return self._model.sources

    def _report(self, seconds: float, **known: Json) -> str:
        from optbound.api.extras import report

        return report(self._model, self._options, seconds, **known)


class Importance(_Analysis):
    """What `importance` returns."""

    def _blocks(self, document: Json, verbose: bool) -> Iterable[Block]:
        from optbound.output.rankings import importance_blocks

        return importance_blocks(document, verbose)

    def _sheets(self) -> list["Sheet"]:
        from optbound.output.sheets import importance_sheets

        return importance_sheets(self._document)

    def _charts(self, document: Json) -> Iterable["Chart | None"]:
        from optbound.output.charts import MOST_CHARTS, of_importance
        from optbound.output.solutions import named_totals

        return map(of_importance, [*named_totals(document), *document["results"]][:MOST_CHARTS])

    def _page(self, seconds: float) -> str:
        return self._report(seconds, importance=self._document)


class Cuts(_Analysis):
    """What `cuts` returns. It prints `most_shown` cuts of each target, since there may be millions."""

    _found: "CutSets"
    most_shown = 100

    def _shown(self, verbose: bool = False) -> Json:
        return explained(self._model, self._found.to_dict(None if verbose else self.most_shown), "instant")

    def _blocks(self, document: Json, verbose: bool) -> Iterable[Block]:
        from optbound.output.rankings import cut_blocks

        return cut_blocks(document)

    def _sheets(self) -> list["Sheet"]:
        from optbound.output.sheets import cut_sheets
        from optbound.output.spreadsheet import Sheet

        return cut_sheets(self._shown(), Sheet("cuts", self._found.header, self._found.rows()))

    def _save_table(self, path: Path) -> None:
        if path.suffix.lower() != ".csv":
            return super()._save_table(path)
        with replacing(path) as file:
            file.writelines(self._found.csv_chunks(spreadsheet_safe))

    def _charts(self, document: Json) -> Iterable["Chart | None"]:
        from optbound.output.charts import MOST_CHARTS, of_cuts

        return map(of_cuts, document["results"][:MOST_CHARTS])

    def _page(self, seconds: float) -> str:
        return self._report(seconds, cuts=self._shown())


class Served(_Analysis):
    """What `served` returns."""

    def to_dict(self) -> dict[str, Any]:
        return explained(self._model, self._found.to_dict())

    def _blocks(self, document: Json, verbose: bool) -> Iterable[Block]:
        from optbound.output.rankings import served_blocks

        return served_blocks(document)

    def _sheets(self) -> list["Sheet"]:
        from optbound.output.sheets import served_sheets

        return served_sheets(self._document)

    def _charts(self, document: Json) -> Iterable["Chart | None"]:
        from optbound.output.charts import MOST_CHARTS, of_nodes

        return map(of_nodes, document["results"][:MOST_CHARTS])

    def _page(self, seconds: float) -> str:
        return self._report(seconds, served=self._document)


class Comparison(Answer):
    """What `compare` returns. Without a model, it ranks the backends over several."""

    def __init__(self, model: Model | None, found: "_Found") -> None:
        self._model, self._found = model, found
        self.warnings = list(self._document["warnings"])

    @property
    def results(self) -> list[Json]:
        """Those of the JSON."""
        return list(self._document.get("results", ()))

    def to_dict(self) -> dict[str, Any]:
        return explained(self._model, self._found.to_dict()) if self._model else self._found.to_dict()

    def _sources(self) -> Sequence[str]:
        return self._model.sources if self._model else ()

    def _blocks(self, document: Json, verbose: bool) -> Iterable[Block]:
        from optbound.output.comparisons import comparison_blocks

        return comparison_blocks(document, verbose)

    def _sheets(self) -> list["Sheet"]:
        from optbound.output.sheets import comparison_sheets

        return comparison_sheets(self._document)

    def _charts(self, document: Json) -> Iterable["Chart | None"]:
        from optbound.output.charts import of_comparison

        return of_comparison(document)

    def _page(self, seconds: float) -> str:
        from optbound.output.report.page import comparison_page

        return comparison_page(self._document)


class Verification(Answer):
    """What `verify` returns. It is true if the result was `accepted`; `checks` give each verdict."""

    def __init__(self, model: Model, checks: Sequence["Check"], saved_by: object) -> None:
        from optbound.verification.verdicts import accepted

        self._model, self._saved_by, self.checks, self.warnings = model, saved_by, list(checks), []
        self.accepted = accepted(checks)

    def __bool__(self) -> bool:
        return self.accepted

    def to_dict(self) -> dict[str, Any]:
        checks = [check._asdict() for check in self.checks]
        return {"format": engine.FORMAT, "accepted": self.accepted, "checks": checks}

    def _sources(self) -> Sequence[str]:
        return self._model.sources

    def _blocks(self, document: Json, verbose: bool) -> Iterable[Block]:
        from optbound.output.verdicts import verdict_blocks

        return verdict_blocks(document["checks"], self._saved_by, verbose)

    def _sheets(self) -> list["Sheet"]:
        from optbound.output.sheets import verification_sheets

        return verification_sheets(self.to_dict())

    def _charts(self, document: Json) -> Iterable["Chart | None"]:
        raise TypeError("verdicts have nothing to plot")

    def _page(self, seconds: float) -> str:
        from optbound.output.report.page import plain_page

        return plain_page(f"{self._model.name}: verification", self._blocks(self.to_dict(), True))
