"""`--report` and `--plot`."""

from argparse import Namespace
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

from optbound.engine.options import Options
from optbound.errors import ModelError
from optbound.model.model import Model
from optbound.output.files import write_atomically
from optbound.output.wording import Json
from optbound.runtime import clock

_KEPT_FOR_THE_REPORT = 0.15  # of the time limit
_MOST_FOR_THE_REPORT = 6.0  # seconds


class Pictures:
    """Checks the options before the run, and writes the files after it."""

    def __init__(self, args: Namespace, options: Options) -> None:
        self._report, self._plot, self._options = args.report, args.plot, options
        self._kind = Path(args.plot or "").suffix.lower()[1:]
        if args.plot is not None and self._kind not in ("png", "svg"):
            raise ModelError(f"--plot: {args.plot!r} must end in .png or .svg")
        if args.plot and not find_spec("matplotlib"):
            raise ModelError("--plot needs matplotlib: install optbound with its extra `plot`")
        self._started = clock.now()

    @property
    def options_for_the_answer(self) -> Options:
        """A report's cuts and backend comparison come out of the same time limit."""
        limit = self._options.time_limit
        kept = min(_KEPT_FOR_THE_REPORT * limit, _MOST_FOR_THE_REPORT) if self._report else 0
        return replace(self._options, time_limit=limit - kept)

    def save(self, model: Model, solution: Json) -> None:
        if self._report:
            from optbound.analyses.extras import gather
            from optbound.output.report import page

            left = self._options.time_limit - (clock.now() - self._started)
            extras = gather(model, self._options, solution, min(left, _MOST_FOR_THE_REPORT))
            write_atomically(self._report, page(solution, extras))
        if self._plot:
            from optbound.output.plot import plot

            write_atomically(self._plot, plot(solution, self._kind))
