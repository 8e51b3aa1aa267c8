"""What the public functions return: results that print, and turn into JSON, a table, a plot or a report."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from optbound.engine import result as engine
from optbound.engine.options import Options
from optbound.model.model import Model
from optbound.output import charts, comparisons, files, rankings, sheets, solutions, verdicts
from optbound.output.files import Place
from optbound.output.json_text import json_text
from optbound.output.meaning import explained
from optbound.output.spreadsheet import Sheet, csv_text, write_sheets
from optbound.output.text import blocks_text
from optbound.output.wording import Block, Json, spreadsheet_safe

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from optbound.analyses.compare_ranking import Tournament
    from optbound.analyses.cut_sets import CutSets
    from optbound.verification.verdicts import Check


class _Found(Protocol):
    """What an analysis returns."""

    def to_dict(self) -> dict[str, Any]: ...


class Answer(ABC):
    """What a command found. It prints as tables, in a notebook too.

    A subclass gives its JSON document, and says how that is laid out as text, sheets, charts and a page.
    """

    _sources: Sequence[str] = ()  # the files that were read, which no output may replace

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The JSON that the command writes."""

    @cached_property
    def warnings(self) -> list[str]:
        return list(self._shown().get("warnings", ()))

    def to_pandas(self) -> "DataFrame":
        """The table that `-o FILE.csv` writes, as a data frame."""
        try:
            from pandas import DataFrame
        except ImportError:
            raise ImportError("to_pandas needs pandas: install optbound with its extra `pandas`") from None
        sheet = self._sheets(self._shown())[0]
        return DataFrame(list(sheet.rows), columns=list(sheet.header))

    def save(self, path: Place) -> None:
        """Write a table if the name ends in .csv or .xlsx, and the JSON otherwise."""
        files.check_outputs([path], self._sources)
        if files.is_table(path):
            self._save_table(path)
        else:
            files.write_atomically(path, self.json() + "\n")

    def plot(self, path: Place | None = None) -> "Figure":
        """The charts as a matplotlib figure, which is saved if a path in .png, .svg or .pdf is given."""
        files.check_plot(path)
        files.check_outputs([path], self._sources)
        from optbound.output.plot import plot

        document = self._shown()
        figure = plot(document.get("model", {}).get("name", ""), [*filter(None, self._charts(document))])
        if path is not None:
            files.write_atomically(path, figure.encoded(Path(path).suffix.lower()[1:]))
        return figure

    def report(self, path: Place, time_limit: float = 10) -> None:
        """Write one self-contained HTML page. What it adds takes up to `time_limit` seconds to work out."""
        files.check_report(path)
        files.check_outputs([path], self._sources)
        files.write_atomically(path, self._page(time_limit))

    def json(self) -> str:
        return json_text(self._document)

    def csv(self) -> str:
        sheet = self._sheets(self._shown())[0]
        return csv_text([sheet.header, *sheet.rows])

    def text(self, verbose: bool = False) -> str:
        """What the command prints, with or without `--verbose`."""
        return blocks_text(self._blocks(self._shown(verbose), verbose))

    def __repr__(self) -> str:
        return self.text()

    def _repr_html_(self) -> str:
        from optbound.output.html import blocks_html

        notes = (f"Warning: {warning}" for warning in self.warnings)
        return f"<div>{blocks_html([*self._blocks(self._shown(), False), *notes])}</div>"

    def _save_table(self, path: Place) -> None:
        write_sheets(path, self._sheets(self._shown()))

    def _shown(self, verbose: bool = False) -> Json:
        """The document, without what is too long to show."""
        return self._document

    @cached_property
    def _document(self) -> Json:
        """Made once for all forms of output, since a long choice takes a while to spell out."""
        return self.to_dict()

    @abstractmethod
    def _blocks(self, document: Json, verbose: bool, /) -> Iterable[Block]: ...

    @abstractmethod
    def _sheets(self, document: Json, /) -> list[Sheet]: ...

    @abstractmethod
    def _charts(self, document: Json, /) -> Iterable[charts.Chart | None]: ...

    @abstractmethod
    def _page(self, seconds: float) -> str: ...


class _Analysis(Answer):
    """The answer of an analysis of one model. Its report is about the whole system."""

    _part: str  # the name of its document among those of a report
    _measure: str | None = None  # for `explained`

    def __init__(self, model: Model, options: Options, found: _Found) -> None:
        self.model, self.options, self._found, self._sources = model, options, found, model.sources

    @cached_property
    def results(self) -> list[Any]:
        """Those of the JSON."""
        return list(self._document["results"])

    def to_dict(self) -> dict[str, Any]:
        return explained(self.model, self._found.to_dict(), self._measure)

    def _page(self, seconds: float) -> str:
        from optbound.api.extras import report

        return report(self.model, self.options, seconds, **{self._part: self._shown()})


class Solution(_Analysis):
    """What `solve` returns.

    Its `results` have `target`, `time`, `unreliability`, `reliability`, `gap`, `status` and `certified`.
    """

    results: list[engine.Result]
    _part = "solution"
    _blocks = staticmethod(solutions.solution_blocks)
    _sheets = staticmethod(sheets.solution_sheets)

    def __init__(self, found: engine.Solution) -> None:
        super().__init__(found.model, found.options, found)
        self.results, self.warnings = found.results, found.warnings

    def _charts(self, document: Json) -> Iterable[charts.Chart | None]:
        from optbound.api.extras import leading_result

        result = leading_result(self.model, document)
        return charts.solution_charts(document, result) if result else []


class Importance(_Analysis):
    """What `importance` returns."""

    _part, _measure = "importance", "instant"
    _blocks = staticmethod(rankings.importance_blocks)
    _sheets = staticmethod(sheets.importance_sheets)
    _charts = staticmethod(charts.importance_charts)


class Served(_Analysis):
    """What `served` returns."""

    _part = "served"
    _blocks = staticmethod(rankings.served_blocks)
    _sheets = staticmethod(sheets.served_sheets)
    _charts = staticmethod(charts.served_charts)


class Cuts(_Analysis):
    """What `cuts` returns. It prints `most_shown` cuts of each target, since there may be millions."""

    most_shown = 100
    _found: "CutSets"
    _part, _measure = "cuts", "instant"
    _blocks = staticmethod(rankings.cut_blocks)
    _charts = staticmethod(charts.cut_charts)

    def _shown(self, verbose: bool = False) -> Json:
        return explained(self.model, self._found.to_dict(None if verbose else self.most_shown), self._measure)

    def _sheets(self, document: Json) -> list[Sheet]:
        from optbound.analyses import cut_table

        lists = self._found.results
        return sheets.cut_sheets(document, Sheet("cuts", cut_table.header(lists), cut_table.rows(lists)))

    def _save_table(self, path: Place) -> None:
        from optbound.analyses import cut_table

        if Path(path).suffix.lower() != ".csv":
            return super()._save_table(path)
        with files.replacing(path) as file:
            file.writelines(cut_table.csv_chunks(self._found.results, spreadsheet_safe))


class Comparison(Answer):
    """What `compare` returns. Over several models it has no `results`, but ranks the backends."""

    _blocks = staticmethod(comparisons.comparison_blocks)
    _sheets = staticmethod(sheets.comparison_sheets)
    _charts = staticmethod(charts.comparison_charts)

    def __init__(self, found: "engine.Solution | Tournament") -> None:
        self._found, self._model = found, found.model if isinstance(found, engine.Solution) else None
        self._sources = self._model.sources if self._model else ()
        self.results: list[Json] = list(self._document.get("results", ()))

    def to_dict(self) -> dict[str, Any]:
        return explained(self._model, self._found.to_dict()) if self._model else self._found.to_dict()

    def _page(self, seconds: float) -> str:
        from optbound.output.report.page import comparison_page

        return comparison_page(self._document)


class Verification(Answer):
    """What `verify` returns. It is true if the result was `accepted`; `checks` give each verdict."""

    _sheets = staticmethod(sheets.verification_sheets)

    def __init__(self, model: Model, checks: Sequence["Check"], accepted: bool, saved_by: object) -> None:
        self._name, self._sources, self._saved_by = model.name, model.sources, saved_by
        self.checks, self.accepted = list(checks), accepted

    def __bool__(self) -> bool:
        return self.accepted

    def to_dict(self) -> dict[str, Any]:
        checks = [check._asdict() for check in self.checks]
        return {"format": engine.FORMAT, "accepted": self.accepted, "checks": checks}

    def _blocks(self, document: Json, verbose: bool) -> Iterable[Block]:
        return verdicts.verdict_blocks(document["checks"], self._saved_by, verbose)

    def _charts(self, document: Json) -> Iterable[charts.Chart | None]:
        raise TypeError("verdicts have nothing to plot")

    def _page(self, seconds: float) -> str:
        from optbound.output.report.page import plain_page

        return plain_page(f"{self._name}: verification", self._blocks(self._document, True))
