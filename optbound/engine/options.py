"""The options of a run, checked once."""

import math
import re
from dataclasses import dataclass
from typing import Any

from optbound.bounds.registry import all_names
from optbound.errors import ModelError, suggest
from optbound.model.dependence import Assumption
from optbound.model.model import Model
from optbound.questions.pose import Measure, pose
from optbound.questions.question import Question, Settings
from optbound.runtime import clock
from optbound.runtime.budget import Budget, default_memory_limit, usable_cores
from optbound.solvers import backends


@dataclass(frozen=True)
class Options:
    """The keywords of `optbound.solve`, which describes them.

    `batch` sets `threads` and `neighbours`, the number of runs that share the machine's memory.
    """

    time_limit: float = 10.0
    gap: float = 1e-6
    methods: tuple[str, ...] = ()
    backend: str | None = None
    assume: Assumption | None = None
    targets: tuple[str, ...] = ()
    times: tuple[float, ...] = ()
    measure: Measure = "survival"
    memory_limit: int | None = None
    mttf: bool = False
    triplets: bool = False
    totals: tuple[str, ...] = ()
    samples: int | None = None
    seed: int = 0
    scheduler: str | None = None
    changes: tuple[tuple[str, float], ...] = ()
    threads: int = 2
    neighbours: int = 1

    def __post_init__(self) -> None:
        if not self.time_limit > 0:
            raise ModelError(f"--time-limit must be a positive number of seconds, not {self.time_limit}")
        if not 0 <= self.gap <= 1:
            raise ModelError(f"--gap must lie between 0 and 1, not {self.gap}")
        if self.memory_limit is not None and not self.memory_limit > 0:
            raise ModelError(f"--memory-limit must be positive, not {self.memory_limit}")
        if self.samples is not None and not (type(self.samples) is int and self.samples >= 2):
            raise ModelError(f"--samples must be a whole number of at least 2, not {self.samples!r}")
        if not (type(self.seed) is int and self.seed >= 0):
            raise ModelError(f"--seed must be a whole number that is not negative, not {self.seed!r}")
        for method in self.methods:
            if method not in all_names():
                raise ModelError(f"--method: there is no method {method!r}{suggest(method, all_names())}")
        if self.backend is not None:
            backends.check(self.backend)

    def budget(self) -> Budget:
        """The budget of a run that starts now."""
        memory = self.memory_limit or default_memory_limit(self.neighbours)
        return Budget(clock.now() + self.time_limit, memory, self.gap, min(self.threads, usable_cores()))

    def questions(self, model: Model) -> list[Question]:
        if not isinstance(model, Model):
            raise TypeError(
                f"expected a model from optbound.load or optbound.build, not {type(model).__name__}"
            )
        settings = Settings(self.triplets, self.scheduler)
        return pose(model, self.targets, self.times, self.assume, self.measure, settings)

    def to_dict(self) -> dict[str, Any]:
        return {
            "time_limit": json_number(self.time_limit),
            "gap": self.gap,
            "methods": list(self.methods),
            "backend": self.backend,
            "assume": self.assume,
            "targets": list(self.targets),
            "times": [json_number(time) for time in self.times],
            "measure": self.measure,
            "memory_limit": self.memory_limit,
            **({"totals": list(self.totals)} if self.totals else {}),
            **({"samples": self.samples, "seed": self.seed} if self.samples else {}),
        }


def json_number(x: float | None) -> float | str | None:
    """JSON has no infinity, so it is written "inf"."""
    return "inf" if x == math.inf else x


def parse_size(size: str | float | None) -> int | None:
    """Bytes, from a number or from text such as 4G, 512M or 1.5GiB."""
    if not isinstance(size, str):
        return None if size is None or size == math.inf else int(size)
    match = re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*(?:([KMGT])I?)?B?\s*", size.upper())
    if not match:
        raise ModelError(f"--memory-limit must be a size such as 4G or 512M, not {size!r}")
    return int(float(match[1]) * 1024 ** " KMGT".index(match[2] or " "))


def as_tuple(values: Any) -> tuple[Any, ...]:
    """Let a caller pass one name or number where a list is expected."""
    if values is None:
        return ()
    return (values,) if isinstance(values, str | int | float) else tuple(values)
