"""What a batch consists of, and the record that each job leaves."""

import hashlib
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from optbound.analyses import solve
from optbound.analyses.totals import plan_totals, requested_totals
from optbound.engine.options import Options
from optbound.engine.result import FORMAT, heading
from optbound.errors import ModelError
from optbound.formats.load import MODEL_SUFFIXES, is_model_file, load
from optbound.model.model import Model
from optbound.model.summary import meaning
from optbound.model.targets import matching_sequences, select_targets
from optbound.output.meaning import explained
from optbound.version import __version__

Record = dict[str, Any]  # `file`, `target`, `status`, and either `error` or the keys of a solution


@dataclass(frozen=True, eq=False)
class Job:
    """A model file, or with `target` one part of it. `keywords` are those of `load`."""

    file: str
    target: str | None
    options: Options
    keywords: Mapping[str, Any]

    @property
    def key(self) -> tuple[str, str | None]:
        return self.file, self.target

    def read(self) -> Model:
        return load(self.file, **self.keywords)

    def stamp(self, sources: Sequence[str]) -> str | None:
        """Changes with the files, the options and the version, any of which makes a saved record stale."""
        try:
            contents = [hashlib.sha256(Path(source).read_bytes()).hexdigest() for source in sources]
        except OSError:
            return None
        options = [self.options.to_dict(), self.options.mttf, self.options.changes]
        settings = [__version__, options, self.keywords, contents]
        return hashlib.sha256(json.dumps(settings, sort_keys=True).encode()).hexdigest()

    def opening(self, model: Model) -> Record:
        """The first keys of a good record. They are made where the files are."""
        return self._record("ok") | {"sources": model.sources, "stamp": self.stamp(model.sources)}

    def failure(self, error: BaseException | str) -> Record:
        message = str(error) if isinstance(error, ModelError | str) else f"{type(error).__name__}: {error}"
        return self._record("failed") | {"format": FORMAT, "error": message}

    def _record(self, status: str) -> Record:
        return {"file": self.file, "target": self.target, "status": status}

    def solve(self, model: Model) -> Record:
        """A pattern of `--total` or a name of `--set` need only occur in some file of a batch.

        Those that this model lacks are listed as `unmatched`. The record of one target names the totals that
        it is `part_of`.
        """
        options, unmatched = self._options_for(model)
        extra: Record = {"unmatched": unmatched} if unmatched else {}
        if self.target:
            totals = requested_totals(model, options.totals)
            extra |= {"part_of": [t.name for t in totals if self.target in t.sequences]} if totals else {}
            options = replace(options, targets=(self.target,), totals=())
        elif self.options.totals and not (options.totals or options.targets):
            return heading(model, options, model.warnings) | {"results": []} | extra
        solution = solve.run(model, options)
        return explained(solution.model, solution.to_dict()) | extra

    def _options_for(self, model: Model) -> tuple[Options, list[str]]:
        options = self.options
        totals = tuple(pattern for pattern in options.totals if matching_sequences(model.system, pattern))
        known = {*model.names, *model.settings, *(m for group in model.common_cause for m in group.members)}
        changes = tuple(change for change in options.changes if change[0] in known)
        unmatched = [f"--total {pattern!r}" for pattern in options.totals if pattern not in totals]
        unmatched += [f"--set {name!r}" for name, _ in options.changes if name not in known]
        return replace(options, totals=totals, changes=changes), unmatched

    def run(self) -> Record:
        try:
            model = self.read()
            return self.opening(model) | self.solve(model)
        except Exception as error:
            return self.failure(error)

    def split(self, sequences_only: bool) -> list["Job"]:
        """One job for each target. A file that cannot be read stays whole, and fails as a job."""
        try:
            model = self.read()
            options = self._options_for(model)[0]
            wanted = plan_totals(model, options.targets, options.totals).targets
            targets = wanted if self.options.totals else select_targets(model.system, wanted)
        except ModelError:
            return [self]
        has_sequences = any(meaning(model, target).kind == "sequence" for target in targets)
        if len(targets) < 2 or (sequences_only and not has_sequences):
            return [self]
        return [replace(self, target=target) for target in targets]


def model_files(paths: Iterable[str], leave_out: Iterable[Path]) -> list[str]:
    """Each file that is named, and each model file in or below a folder that is, once."""
    skipped = {path.resolve() for path in leave_out}
    files: dict[Path, str] = {}
    for path in map(Path, paths):
        if not path.is_dir():
            files.setdefault(path.resolve(), str(path))
            continue
        for folder, subfolders, names in os.walk(path):
            subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
            for file in (Path(folder, name) for name in sorted(names) if not name.startswith(".")):
                if is_model_file(file) and file.resolve() not in skipped:
                    files.setdefault(file.resolve(), str(file))
    if not files:
        raise ModelError(f"no model file was found; their names end in {', '.join(sorted(MODEL_SUFFIXES))}")
    return list(files.values())
